/* Asks a server on loopback for signed answers, and prints how many it gives for each second of its
 * own CPU. It fails if an answer is missing, is an error, or has no RRSIG.
 *
 *     queries PORT PID COUNT at | below NAME
 *
 * Each query is for an address: that of NAME itself, or those of 0.NAME, 1.NAME and so on. */
#include "../../c-common/common.h"

#include <arpa/inet.h>
#include <sys/socket.h>
#include <time.h>

enum { SOCKETS = 8, IN_FLIGHT_EACH = 4, PATIENCE_SECONDS = 20 };
enum { TYPE_A = 1, SECTION_ADDITIONAL = 3, EDNS_SIZE = 1232, EDNS_FLAG_DO = 0x8000 };
enum { HEADER_LEN = 12, FLAGS_OFFSET = 2, FLAG_TRUNCATED = 0x0200 };

static int connect_by_udp(uint16_t port) {
    struct sockaddr_in server = {.sin_family = AF_INET, .sin_port = htons(port)};
    server.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
    int fd = socket(AF_INET, SOCK_DGRAM, 0);
    if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) != 0 ||
        connect(fd, (struct sockaddr *)&server, sizeof server) != 0)
        fail("no socket");
    return fd;
}

static name name_below(const char *parent, unsigned label) {
    char text[KEYRR_NAME_SIZE];
    snprintf(text, sizeof text, "%u.%s", label, parent);
    return name_from(text);
}

static void send_query(int fd, const name *owner) {
    const record opt = {
        .owner = name_from("."),
        .rtype = TYPE_OPT,
        .rclass = EDNS_SIZE,
        .ttl = EDNS_FLAG_DO,
    };
    message query;
    start_message(&query, 0, 0);
    add_question(&query, owner, TYPE_A, CLASS_IN);
    add_record(&query, SECTION_ADDITIONAL, &opt, "", 0);
    if (send(fd, query.data, query.len, 0) < 0)
        fail("a query could not be sent");
}

static bool has_rrsig(const message *reply) {
    size_t at = HEADER_LEN;
    record next;
    if (!read_record(reply, &at, true, &next))
        return false;
    while (read_record(reply, &at, false, &next))
        if (next.rtype == TYPE_RRSIG)
            return true;
    return false;
}

static void await_answer(int fd) {
    message reply;
    ssize_t len = recv(fd, reply.data, sizeof reply.data, 0);
    if (len < HEADER_LEN)
        fail("no answer");
    reply.len = (size_t)len;
    bool is_truncated = (get16(&reply, FLAGS_OFFSET) & FLAG_TRUNCATED) != 0;
    if (is_truncated || rcode(&reply) != NOERROR || !has_rrsig(&reply))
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
    if (argc != 6)
        fail("usage: queries PORT PID COUNT at | below NAME");
    uint16_t port = (uint16_t)atoi(argv[1]);
    pid_t server = atoi(argv[2]);
    unsigned count = (unsigned)atoi(argv[3]);
    bool is_below = strcmp(argv[4], "below") == 0;
    const char *target = argv[5];

    /* A server picks the thread for a query by its source port. */
    int sockets[SOCKETS];
    for (size_t i = 0; i < SOCKETS; i++)
        sockets[i] = connect_by_udp(port);

    double before = cpu_seconds(server);
    unsigned sent = 0;
    for (unsigned answered = 0; answered < count; answered++) {
        for (; sent < count && sent < answered + SOCKETS * IN_FLIGHT_EACH; sent++) {
            name owner = is_below ? name_below(target, sent) : name_from(target);
            send_query(sockets[sent % SOCKETS], &owner);
        }
        await_answer(sockets[answered % SOCKETS]);
    }
    printf("%.0f\n", count / (cpu_seconds(server) - before));
}
