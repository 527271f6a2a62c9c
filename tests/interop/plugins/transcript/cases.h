/* Signatures to judge, sound and unsound. They are the same in every run, and are made with plain
 * arithmetic, which no plug-in takes part in. */
#ifndef CASES_H
#define CASES_H

#include "../../../../ffi-tests/support/check.h"

#include <gnutls/gnutls.h>
#include <openssl/bn.h>

typedef struct {
    const char *name;   /* OpenSSL's */
    const char *digest; /* NULL for EdDSA */
    size_t len;         /* of a secret, and of half a signature */
    gnutls_ecc_curve_t gnutls_curve;
    gnutls_sign_algorithm_t gnutls_algorithm;
} curve;

enum { CURVE_COUNT = 4 };
extern const curve CURVES[CURVE_COUNT];

/* ECDSA has its key as an uncompressed point, and its signature in DER. */
typedef struct {
    const curve *curve;
    blob key, message, signature;
} signed_message;

/* Prints a line with the label and a library's verdict. */
typedef void judge(const char *label, const signed_message *input);

void ecdsa_cases(const curve *on, judge *print_verdict);
void eddsa_cases(const curve *on, judge *print_verdict);
/* The input with each octet of its signature changed, cut off there, and with one more. */
void mutations(signed_message input, judge *print_verdict);

/* The `n`th secret of a curve, and its public key. */
blob secret_of(const curve *on, unsigned n);
blob public_key_of(const curve *on, blob secret);

blob join(blob first, blob second);
blob filled(uint8_t octet, size_t len);
/* `out_len` matters only to SHAKE. */
blob hash(const char *digest, blob data, size_t out_len);
void print_hex(const char *label, blob data);

/* Numbers that live until the program ends. */
BIGNUM *number(void);
BN_CTX *workspace(void);

void openssl_transcript(void);
void openssl_deterministic_signatures(void);
void gnutls_transcript(void);
void gnutls_deterministic_signatures(void);

#endif
