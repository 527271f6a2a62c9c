/* The zone example.test., which has an SOA and forgets every update. */
#include "example.h"

#include <ctype.h>

enum { FLAG_RESPONSE = 0x8000, FLAG_AUTHORITY = 0x0400, FLAG_TRUNCATED = 0x0200, OPT_LEN = 11 };

static const record apex = {
    .owner = {"\7example\4test", 14}, .rtype = TYPE_SOA, .rclass = CLASS_IN, .ttl = 300};
static const uint8_t soa[] = "\2ns\7example\4test\0"
                             "\12hostmaster\7example\4test\0"
                             "\0\0\0\1"
                             "\0\0\x0e\x10"
                             "\0\0\2\x58"
                             "\0\1\x51\x80"
                             "\0\0\1\x2c";

static bool in_zone(const name *owner) {
    size_t at = 0;
    while (owner->len - at > apex.owner.len)
        at += 1u + owner->wire[at];
    bool same = owner->len - at == apex.owner.len;
    for (size_t i = 0; same && i < apex.owner.len; i++)
        same = tolower(owner->wire[at + i]) == apex.owner.wire[i];
    return same;
}

/* The EDNS size in the records from `at` on, or 0. */
static size_t edns_size(const message *request, size_t at) {
    record r;
    while (read_record(request, &at, false, &r))
        if (r.rtype == TYPE_OPT)
            return r.rclass < 512 ? 512 : r.rclass < MAX_UDP ? r.rclass : MAX_UDP;
    return 0;
}

size_t zone_reply(const message *request, bool tcp, bool refuse, size_t room, message *reply) {
    record question;
    size_t at = 12;
    bool asks = get16(request, 4) == 1 && read_record(request, &at, true, &question);
    size_t edns = asks ? edns_size(request, at) : 0, limit = tcp ? MAX_MESSAGE : edns ? edns : 512;
    unsigned code = !asks                                                                 ? FORMERR
                    : opcode(request) != OPCODE_QUERY && opcode(request) != OPCODE_UPDATE ? NOTIMP
                    : refuse || !in_zone(&question.owner)                                 ? REFUSED
                                                                                          : NOERROR;
    bool has_soa = code == NOERROR && opcode(request) == OPCODE_QUERY;
    unsigned flags = FLAG_RESPONSE | (get16(request, 2) & 0x7900) | (has_soa ? FLAG_AUTHORITY : 0);
    start_message(reply, get16(request, 0), flags | code);
    if (asks)
        add_question(reply, &question.owner, question.rtype, question.rclass);

    size_t soa_len = has_soa ? apex.owner.len + 10 + sizeof soa - 1 : 0;
    if (reply->len + soa_len + (edns ? OPT_LEN : 0) + room > limit) {
        reply->data[2] |= FLAG_TRUNCATED >> 8;
    } else if (has_soa) {
        bool is_answer = question.rtype == TYPE_SOA && question.owner.len == apex.owner.len;
        add_record(reply, is_answer ? 1 : 2, &apex, soa, sizeof soa - 1);
    }
    if (edns)
        add_record(reply, 3, &(record){.owner = {"", 1}, .rtype = TYPE_OPT, .rclass = MAX_UDP}, "",
                   0);
    return limit;
}
