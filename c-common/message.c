/* Reads and writes DNS messages. */
#include "common.h"

uint16_t get16(const message *m, size_t at) {
    return (uint16_t)(m->data[at] << 8 | m->data[at + 1]);
}

void put(message *m, const void *data, size_t len) {
    if (len > sizeof m->data - m->len)
        fail("a message is too long");
    memcpy(m->data + m->len, data, len);
    m->len += len;
}

void put16(message *m, unsigned value) {
    put(m, (uint8_t[]){(uint8_t)(value >> 8), (uint8_t)value}, 2);
}

bool read_name(const message *m, size_t *at, name *out) {
    size_t place = *at;
    bool jumped = false;
    out->len = 0;
    for (int steps = 0; steps < 256 && place < m->len; steps++) {
        size_t len = m->data[place];
        if (len >= 0xc0 && place + 2 <= m->len) {
            *at = jumped ? *at : place + 2;
            jumped = true;
            place = get16(m, place) & 0x3fff;
            continue;
        }
        if (len > 63 || place + 1 + len > m->len || out->len + 1 + len > sizeof out->wire)
            return false;
        memcpy(out->wire + out->len, m->data + place, 1 + len);
        out->len += 1 + len;
        place += 1 + len;
        *at = jumped ? *at : place;
        if (len == 0)
            return true;
    }
    return false;
}

bool read_record(const message *m, size_t *at, bool is_question, record *out) {
    size_t fixed = is_question ? 4 : 10;
    if (!read_name(m, at, &out->owner) || *at + fixed > m->len)
        return false;
    out->rtype = get16(m, *at);
    out->rclass = get16(m, *at + 2);
    out->ttl = is_question ? 0 : (uint32_t)get16(m, *at + 4) << 16 | get16(m, *at + 6);
    out->rdata = *at + fixed;
    *at = out->end = out->rdata + (is_question ? 0 : get16(m, *at + 8));
    return out->end <= m->len;
}

void start_message(message *m, unsigned id, unsigned flags) {
    m->len = 0;
    put16(m, id);
    put16(m, flags);
    put(m, (uint8_t[8]){0}, 8);
}

static void add_head(message *m, int section, const name *owner, uint16_t rtype, uint16_t rclass) {
    m->data[5 + 2 * section]++;
    put(m, owner->wire, owner->len);
    put16(m, rtype);
    put16(m, rclass);
}

void add_question(message *m, const name *owner, uint16_t rtype, uint16_t rclass) {
    add_head(m, 0, owner, rtype, rclass);
}

void add_record(message *m, int section, const record *head, const void *rdata, size_t len) {
    add_head(m, section, &head->owner, head->rtype, head->rclass);
    put16(m, head->ttl >> 16);
    put16(m, head->ttl);
    put16(m, (unsigned)len);
    put(m, rdata, len);
}
