/* Asks a server on loopback for signed answers, and prints how many it gives for each second of its
 * own CPU. It fails if an answer is missing, is an error, or has no RRSIG.
 *
 *     queries PORT PID COUNT NAME
 *
 * Query number n is for the address of n.NAME. If NAME starts with "=", each is for the rest of it.
 */
#include <keyrr.h>

#include <arpa/inet.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

enum { SOCKETS = 8, IN_FLIGHT_EACH = 4, PATIENCE_SECONDS = 20 };
enum { HEADER_LEN = 12, FLAGS_OFFSET = 2, TRUNCATED = 0x0200, RCODE = 0x000f };

_Noreturn static void fail(const char *why) {
    fprintf(stderr, "queries: %s\n", why);
    exit(1);
}

static int connect_to(uint16_t port) {
    struct sockaddr_in server = {.sin_family = AF_INET, .sin_port = htons(port)};
    server.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
    int fd = socket(AF_INET, SOCK_DGRAM, 0);
    if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) != 0 ||
        connect(fd, (struct sockaddr *)&server, sizeof server) != 0)
        fail("no socket");
    return fd;
}

static void ask(int fd, const char *pattern, unsigned n) {
    static const uint8_t HEADER[HEADER_LEN] = {0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1};
    static const uint8_t TAIL[] = {
        0, 1, 0,  1,                           /* type A, class IN */
        0, 0, 41, 4, 208, 0, 0, 0x80, 0, 0, 0, /* OPT: 1232 octets, with the DO flag */
    };
    char text[KEYRR_NAME_SIZE];
    if (pattern[0] == '=')
        snprintf(text, sizeof text, "%s", pattern + 1);
    else
        snprintf(text, sizeof text, "%u.%s", n, pattern);

    uint8_t query[HEADER_LEN + KEYRR_NAME_SIZE + sizeof TAIL];
    size_t name_len;
    if (keyrr_name_from_text(text, &query[HEADER_LEN], KEYRR_NAME_SIZE, &name_len) != KEYRR_OK)
        fail(keyrr_last_error());
    memcpy(query, HEADER, HEADER_LEN);
    memcpy(&query[HEADER_LEN + name_len], TAIL, sizeof TAIL);
    if (send(fd, query, HEADER_LEN + name_len + sizeof TAIL, 0) < 0)
        fail("a query could not be sent");
}

/* It looks for the type and class of an RRSIG, which nothing else in these answers resembles. */
static bool has_rrsig(const uint8_t *answer, size_t len) {
    static const uint8_t TYPE_AND_CLASS[] = {0, 46, 0, 1};
    return memmem(answer, len, TYPE_AND_CLASS, sizeof TYPE_AND_CLASS) != NULL;
}

static void await_answer(int fd) {
    uint8_t answer[1232];
    ssize_t len = recv(fd, answer, sizeof answer, 0);
    if (len < HEADER_LEN)
        fail("no answer");
    unsigned flags = (unsigned)answer[FLAGS_OFFSET] << 8 | answer[FLAGS_OFFSET + 1];
    if ((flags & (TRUNCATED | RCODE)) != 0 || !has_rrsig(answer, (size_t)len))
        fail("an answer is not a signed one");
}

static double cpu_seconds(pid_t process) {
    clockid_t clock;
    struct timespec used;
    if (clock_getcpuclockid(process, &clock) != 0 || clock_gettime(clock, &used) != 0)
        fail("no such process");
    return (double)used.tv_sec + (double)used.tv_nsec * 1e-9;
}

int main(int argc, char **argv) {
    if (argc != 5)
        fail("usage: queries PORT PID COUNT NAME");
    pid_t server = atoi(argv[2]);
    unsigned count = (unsigned)atoi(argv[3]);
    /* A server picks the thread for a query by its source port. */
    int sockets[SOCKETS];
    for (size_t i = 0; i < SOCKETS; i++)
        sockets[i] = connect_to((uint16_t)atoi(argv[1]));

    double before = cpu_seconds(server);
    unsigned sent = 0;
    for (unsigned answered = 0; answered < count; answered++) {
        for (; sent < count && sent < answered + SOCKETS * IN_FLIGHT_EACH; sent++)
            ask(sockets[sent % SOCKETS], argv[4], sent);
        await_answer(sockets[answered % SOCKETS]);
    }
    printf("%.0f\n", count / (cpu_seconds(server) - before));
}
