/* What the examples, the tests and the benchmarks share that is not keyrr's job: DNS messages, and
 * a client that sends them. A real server has its own of each. */
#ifndef COMMON_H
#define COMMON_H

#include <keyrr.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_MESSAGE = 65535, MAX_UDP = 4096, MAX_RECORDS = 32 };
enum { TYPE_SOA = 6, TYPE_TXT = 16, TYPE_OPT = 41, TYPE_RRSIG = 46, TYPE_DNSKEY = 48 };
enum { CLASS_IN = 1, OPCODE_QUERY = 0, OPCODE_UPDATE = 5 };
enum { NOERROR = 0, FORMERR = 1, NOTIMP = 4, REFUSED = 5 };

typedef struct {
    uint8_t wire[KEYRR_NAME_SIZE];
    size_t len;
} name;

typedef struct {
    uint8_t data[MAX_MESSAGE];
    size_t len;
} message;

/* program.c */
_Noreturn void fail(const char *why);
void must(keyrr_status status); /* exits with keyrr's message */
uint64_t now(void);
name name_from(const char *text);

/* message.c */
typedef struct {
    name owner;
    uint16_t rtype, rclass;
    uint32_t ttl;
    size_t rdata, end; /* places in the message */
} record;

uint16_t get16(const message *m, size_t at);
void put(message *m, const void *data, size_t len);
void put16(message *m, unsigned value);
bool read_name(const message *m, size_t *at, name *out);
bool read_record(const message *m, size_t *at, bool is_question, record *out);
void start_message(message *m, unsigned id, unsigned flags);
void add_question(message *m, const name *owner, uint16_t rtype, uint16_t rclass);
/* `section` is 1 for the answer, 2 for authority or updates, and 3 for additional records. */
void add_record(message *m, int section, const record *head, const void *rdata, size_t len);
static inline unsigned opcode(const message *m) {
    return m->data[2] >> 3 & 15;
}
static inline unsigned rcode(const message *m) {
    return m->data[3] & 15;
}

/* client.c */
typedef struct {
    keyrr_rrset rrset;
    keyrr_bytes rdata[MAX_RECORDS], rrsigs[MAX_RECORDS];
    size_t rrsig_count;
    message storage;
} answer;

int connect_to(const char *address, const char *port); /* by TCP */
bool send_framed(int fd, const message *m);            /* after its two-octet length */
void ask_on(int fd, const message *query, message *reply);
void ask(const char *address, const char *port, const message *query, message *reply);
void look_up(const char *address, const char *port, const name *owner, uint16_t rtype, answer *out);

#endif
