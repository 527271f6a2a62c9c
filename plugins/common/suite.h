/* The algorithms that the provider and the preloaded library take over, and their keys. */
#ifndef KEYRR_PLUGINS_SUITE_H
#define KEYRR_PLUGINS_SUITE_H

#include <keyrr.h>

#include <stdbool.h>

enum { MAX_SECRET_LEN = 57, MAX_PUBLIC_LEN = 2 * 57, MAX_SIGNATURE_LEN = 2 * 57 };

typedef struct {
    uint8_t algorithm;
    bool is_ecdsa;
    size_t secret_len; /* also that of a coordinate, and of each half of a signature */
    size_t public_len;
} suite;

extern const suite SUITE_P256, SUITE_P384, SUITE_ED25519, SUITE_ED448;

/* A public key as the DNS carries it: x and y for ECDSA, or the encoded point for EdDSA. */
typedef struct {
    const suite *suite;
    uint8_t octets[MAX_PUBLIC_LEN];
} public_key;

bool public_key_equal(const public_key *a, const public_key *b);

/* Whether this is one of the encodings of EdDSA points that libraries read differently, or is near
 * one. No honest signer makes it, so the host's own library can keep the verdict at no cost. */
bool is_disputed_point(const suite *kind, const uint8_t *encoded);

/* Loads a key for verifying. Returns NULL if the host's own library should have it: one that keyrr
 * refuses, or a disputed point. */
keyrr_key *verifier_load(const keyrr_key_cache *cache, const public_key *public);

typedef struct {
    keyrr_key *usual;
    keyrr_key *deterministic; /* for RFC 6979 */
} signing_key;

/* Fails unless the secret is sound, and belongs to `public` if that is not NULL. */
bool signing_key_load(const suite *kind, keyrr_bytes secret, const public_key *public,
                      signing_key *out);
void signing_key_free(signing_key *self);

/* Writes a big-endian number in exactly `len` octets, if it fits. */
bool pad_number(keyrr_bytes number, uint8_t *out, size_t len);

#endif
