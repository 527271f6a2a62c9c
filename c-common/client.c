/* Asks a server over TCP. */
#include "common.h"

#include <errno.h>
#include <netdb.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <unistd.h>

int connect_to(const char *address, const char *port) {
    struct addrinfo hints = {.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM}, *server;
    if (getaddrinfo(address, port, &hints, &server) != 0)
        fail("the address or port is not a number");
    struct timeval patience = {.tv_sec = 10};
    int fd = socket(server->ai_family, SOCK_STREAM, 0);
    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    if (connect(fd, server->ai_addr, server->ai_addrlen) != 0)
        fail(strerror(errno));
    freeaddrinfo(server);
    return fd;
}

bool send_framed(int fd, const message *m) {
    uint8_t prefix[2] = {(uint8_t)(m->len >> 8), (uint8_t)m->len};
    struct iovec parts[2] = {{prefix, sizeof prefix}, {(void *)m->data, m->len}};
    struct msghdr both = {.msg_iov = parts, .msg_iovlen = 2};
    return sendmsg(fd, &both, MSG_NOSIGNAL) == (ssize_t)(sizeof prefix + m->len);
}

static bool receive_framed(int fd, message *m) {
    uint8_t prefix[2];
    if (recv(fd, prefix, sizeof prefix, MSG_WAITALL) != sizeof prefix)
        return false;
    m->len = (size_t)(prefix[0] << 8 | prefix[1]);
    return m->len >= 12 && recv(fd, m->data, m->len, MSG_WAITALL) == (ssize_t)m->len;
}

void ask_on(int fd, const message *query, message *reply) {
    if (!send_framed(fd, query) || !receive_framed(fd, reply))
        fail("the server did not answer");
}

void ask(const char *address, const char *port, const message *query, message *reply) {
    int fd = connect_to(address, port);
    ask_on(fd, query, reply);
    close(fd);
}

/* Copies RDATA, and expands the names of the types that servers compress: NS, CNAME, SOA, PTR, MX.
 */
static keyrr_bytes keep(const message *reply, const record *r, message *storage) {
    bool mx = r->rtype == 15 && r->rdata + 2 <= r->end;
    int names = r->rtype == TYPE_SOA ? 2 : r->rtype == 2 || r->rtype == 5 || r->rtype == 12 || mx;
    size_t start = storage->len, at = r->rdata + (mx ? 2 : 0);
    put(storage, reply->data + r->rdata, at - r->rdata);
    for (name inner; names > 0; names--) {
        if (!read_name(reply, &at, &inner) || at > r->end)
            fail("the reply does not parse");
        put(storage, inner.wire, inner.len);
    }
    put(storage, reply->data + at, r->end - at);
    return (keyrr_bytes){storage->data + start, storage->len - start};
}

void look_up(const char *address, const char *port, const name *owner, uint16_t rtype,
             answer *out) {
    static message query, reply;
    const record dnssec_ok = {
        .owner = name_from("."), .rtype = TYPE_OPT, .rclass = 1232, .ttl = 0x8000};
    start_message(&query, 1, 0);
    add_question(&query, owner, rtype, CLASS_IN);
    add_record(&query, 3, &dnssec_ok, "", 0);
    ask(address, port, &query, &reply);

    out->rrset = (keyrr_rrset){{owner->wire, owner->len}, rtype, CLASS_IN, 0, out->rdata, 0};
    size_t at = 12, questions = get16(&reply, 4);
    for (size_t i = 0; i < questions + get16(&reply, 6); i++) {
        record r;
        if (!read_record(&reply, &at, i < questions, &r))
            fail("the reply does not parse");
        if (i >= questions && r.rtype == rtype && out->rrset.count < MAX_RECORDS)
            out->rdata[out->rrset.count++] = keep(&reply, &r, &out->storage);
        else if (i >= questions && r.rtype == TYPE_RRSIG && out->rrsig_count < MAX_RECORDS)
            out->rrsigs[out->rrsig_count++] = keep(&reply, &r, &out->storage);
    }
}
