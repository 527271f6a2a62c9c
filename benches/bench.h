/* The benchmark's harness. Both sides of a row run in turn, and each keeps its best pass. */
#ifndef BENCH_H
#define BENCH_H

#include "../ffi-tests/support/process.h"

/* Does one operation. `i` counts up, to vary the message. */
typedef struct {
    void (*run)(void *state, unsigned i);
    void *state;
    unsigned per_call; /* operations in one call, if more than 1 */
} task;

bool wanted(const char *row);
double cpu_seconds(void); /* of this thread */
void heading(const char *title, const char *left, const char *right);
/* Prints the microseconds of CPU that each side takes, and how many times faster the left is.
 * Returns that ratio, or 0 if the row is not wanted. */
double compare(const char *row, task left, task right);
/* The same by the clock on the wall, for tasks with threads. */
double compare_elapsed(const char *row, task left, task right);
void print_row(const char *row, double left, double right);
const json *ecc_vector(const char *key_name);

enum { MESSAGES = 64, MESSAGE_LEN = 100, MAX_SIGNATURE = 512 };
const uint8_t *test_message(unsigned i);

/* A signer of some library, with a signature of each message. */
typedef struct signer {
    void (*sign)(struct signer *, const uint8_t *data, uint8_t *out, size_t *len);
    bool (*verify)(struct signer *, const uint8_t *data, const uint8_t *signature, size_t len);
    void *key, *other;
    int kind;
    uint8_t signatures[MESSAGES][MAX_SIGNATURE];
    size_t lens[MESSAGES];
} signer;

/* keyrr, which signs with a prepared key. */
signer *our_signer(keyrr_key *key, bool verifies_prepared);
task signing(signer *s);
task verifying(signer *s);
/* 256 RRsets, with a prepared key. */
task verifying_a_batch(uint8_t algorithm);

/* A fresh pair on the curve of a key of ecc.json, or on "random 256". */
keyrr_key *key_on(const char *curve);
signer *openssl_signer(const char *curve_or_algorithm, const char *hash);
/* For algorithm 8 or 13 to 16. */
signer *openssl_signer_of(uint8_t algorithm);
signer *aws_lc_signer(uint8_t algorithm);
enum { P, Q, A, B, G, Y, NUMBERS };
task openssl_curve_check(const char *const hex[NUMBERS]);
task openssl_dh(void);
task openssl_two_hmacs(size_t request_len, size_t reply_len);
task ldns_rrset(bool verifies);

/* The chart has these ratios to OpenSSL, for algorithms 13 to 16. */
typedef enum { SIGN, SIGN_IN_A_BATCH, VERIFY_PREPARED, VERIFY_IN_A_BATCH, OPERATIONS } operation;
void chart_add(uint8_t algorithm, operation measured, double ratio);
void chart_write(const char *path);

void bench_signatures(void);
void bench_rrsets(void);
void bench_messages(void);
void bench_memory(void);
void bench_hostile(void);
void bench_peers(const char *path);

#endif
