/* One thread that serves UDP and TCP on loopback. No client can make it wait. */
#include "example.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netinet/in.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

/* One more pushes out the connection that has been quiet for longest. */
enum { MAX_CONNECTIONS = 128 };

typedef struct {
    uint8_t prefix[2];
    message request;
    size_t received; /* of the prefix and the request */
    uint64_t last_turn;
} connection;

static volatile sig_atomic_t stopping, reloading;
static message reply;

static void stop(int number) {
    stopping = number;
}

static void hang_up(int number) {
    reloading = number;
}

static int bound(int type, struct sockaddr_in *address) {
    int fd = socket(AF_INET, type | SOCK_NONBLOCK, 0), on = type == SOCK_STREAM;
    socklen_t len = sizeof *address;
    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    if (bind(fd, (void *)address, len) == 0 && getsockname(fd, (void *)address, &len) == 0 &&
        (type == SOCK_DGRAM || listen(fd, SOMAXCONN) == 0))
        return fd;
    close(fd);
    return -1;
}

static void open_sockets(uint16_t port, int *udp, int *tcp) {
    for (int tries = port == 0 ? 16 : 1; tries > 0; tries--) {
        struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(port)};
        address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
        if ((*tcp = bound(SOCK_STREAM, &address)) < 0)
            break;
        if ((*udp = bound(SOCK_DGRAM, &address)) >= 0) {
            fprintf(stderr, "listening on 127.0.0.1 port %u\n", ntohs(address.sin_port));
            return;
        }
        close(*tcp);
    }
    fail(strerror(errno));
}

static void serve_datagram(int fd, handler *handle) {
    static message request;
    struct sockaddr_in client;
    socklen_t client_len = sizeof client;
    ssize_t len = recvfrom(fd, request.data, sizeof request.data, 0, (void *)&client, &client_len);
    if (len < 0)
        return;
    request.len = (size_t)len;
    handle(&request, false, &reply);
    if (reply.len > 0)
        sendto(fd, reply.data, reply.len, 0, (void *)&client, client_len);
}

/* Returns false when the connection is to be closed. */
static bool serve_stream(int fd, connection *c, handler *handle) {
    ssize_t len = c->received < 2 ? read(fd, c->prefix + c->received, 2 - c->received)
                                  : read(fd, c->request.data + c->received - 2,
                                         c->request.len + 2 - c->received);
    if (len <= 0)
        return len < 0 && errno == EAGAIN;
    c->received += (size_t)len;
    c->request.len = (size_t)(c->prefix[0] << 8 | c->prefix[1]);
    if (c->received < 2 + c->request.len)
        return true;
    c->received = 0;
    handle(&c->request, true, &reply);
    return reply.len > 0 && send_framed(fd, &reply);
}

void serve(uint16_t port, handler *handle, void (*reload)(void)) {
    static connection connections[MAX_CONNECTIONS];
    struct pollfd fds[MAX_CONNECTIONS + 2], *udp = &fds[MAX_CONNECTIONS], *tcp = udp + 1;
    for (int i = 0; i < MAX_CONNECTIONS + 2; i++)
        fds[i] = (struct pollfd){.fd = -1, .events = POLLIN};

    signal(SIGPIPE, SIG_IGN);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = stop}, NULL);
    sigaction(SIGINT, &(struct sigaction){.sa_handler = stop}, NULL);
    sigaction(SIGHUP, &(struct sigaction){.sa_handler = hang_up}, NULL);
    open_sockets(port, &udp->fd, &tcp->fd);

    /* The time-out catches a signal that comes just before the wait. */
    for (uint64_t turn = 1; !stopping; turn++) {
        if (reloading) {
            reloading = 0;
            reload();
        }
        if (poll(fds, MAX_CONNECTIONS + 2, 500) <= 0)
            continue;
        if (udp->revents)
            serve_datagram(udp->fd, handle);
        int quietest = 0;
        for (int i = 0; i < MAX_CONNECTIONS; i++) {
            if (fds[i].revents) {
                connections[i].last_turn = turn;
                if (!serve_stream(fds[i].fd, &connections[i], handle)) {
                    close(fds[i].fd);
                    fds[i].fd = -1;
                    connections[i].last_turn = 0;
                }
            }
            quietest = connections[i].last_turn < connections[quietest].last_turn ? i : quietest;
        }
        int accepted = tcp->revents ? accept4(tcp->fd, NULL, NULL, SOCK_NONBLOCK) : -1;
        if (accepted >= 0) {
            if (fds[quietest].fd >= 0)
                close(fds[quietest].fd);
            fds[quietest].fd = accepted;
            connections[quietest].received = 0;
            connections[quietest].last_turn = turn;
        }
    }
    for (int i = 0; i < MAX_CONNECTIONS + 2; i++)
        if (fds[i].fd >= 0)
            close(fds[i].fd);
}
