#include "suite.h"

#include <string.h>

const suite SUITE_P256 = {
    .algorithm = KEYRR_ALGORITHM_ECDSAP256SHA256,
    .is_ecdsa = true,
    .secret_len = 32,
    .public_len = 64,
};
const suite SUITE_P384 = {
    .algorithm = KEYRR_ALGORITHM_ECDSAP384SHA384,
    .is_ecdsa = true,
    .secret_len = 48,
    .public_len = 96,
};
const suite SUITE_ED25519 = {
    .algorithm = KEYRR_ALGORITHM_ED25519,
    .secret_len = 32,
    .public_len = 32,
};
const suite SUITE_ED448 = {
    .algorithm = KEYRR_ALGORITHM_ED448,
    .secret_len = 57,
    .public_len = 57,
};

/* A keyrr key is a DNSKEY record. Here its owner and flags play no part. */
static const uint8_t ROOT[] = {0};
enum { DNSKEY_PROTOCOL = 3, DNSKEY_HEADER_LEN = 4 };

bool public_key_equal(const public_key *a, const public_key *b) {
    return a->suite == b->suite && memcmp(a->octets, b->octets, a->suite->public_len) == 0;
}

/* An encoded point is y, little-endian, and then the sign of x in the last bit (RFC 8032, sections
 * 5.1.2 and 5.2.2). Libraries disagree about three kinds of encoding:
 *
 * - y is 1 or p - 1, so that x is 0 and has no sign;
 * - y is p or more;
 * - on Ed448, one of the seven spare bits before the sign is set.
 *
 * In the first two, the 16 octets before the last are all zeros or all ones. Testing for just that
 * needs no arithmetic, and catches an honest point with a chance of 2^-127. */
bool is_disputed_point(const suite *kind, const uint8_t *encoded) {
    enum { SIGN_BIT = 0x80, OCTETS_COMPARED = 16 };
    size_t last = kind->public_len - 1;
    if (kind == &SUITE_ED448 && (encoded[last] & ~SIGN_BIT) != 0)
        return true;
    bool is_all_zeros = true;
    bool is_all_ones = true;
    for (size_t i = last - OCTETS_COMPARED; i < last; i++) {
        is_all_zeros = is_all_zeros && encoded[i] == 0x00;
        is_all_ones = is_all_ones && encoded[i] == 0xff;
    }
    return is_all_zeros || is_all_ones;
}

keyrr_key *verifier_load(const keyrr_key_cache *cache, const public_key *public) {
    const suite *kind = public->suite;
    if (!kind->is_ecdsa && is_disputed_point(kind, public->octets))
        return NULL;
    uint8_t rdata[DNSKEY_HEADER_LEN + MAX_PUBLIC_LEN] = {
        KEYRR_FLAG_ZONE >> 8,
        KEYRR_FLAG_ZONE & 0xff,
        DNSKEY_PROTOCOL,
        kind->algorithm,
    };
    memcpy(&rdata[DNSKEY_HEADER_LEN], public->octets, kind->public_len);
    keyrr_key *key = NULL;
    keyrr_status status = keyrr_key_cache_load(cache, NULL, ROOT, sizeof ROOT, rdata,
                                               DNSKEY_HEADER_LEN + kind->public_len, &key);
    return status == KEYRR_OK ? key : NULL;
}

static bool has_public_key(const keyrr_key *key, const public_key *expected) {
    public_key own = {.suite = expected->suite};
    size_t len;
    return keyrr_key_to_field(key, own.octets, sizeof own.octets, &len) == KEYRR_OK &&
           public_key_equal(&own, expected);
}

bool signing_key_load(const suite *kind, keyrr_bytes secret, const public_key *public,
                      signing_key *out) {
    *out = (signing_key){0};
    keyrr_status status = keyrr_key_from_secret(ROOT, sizeof ROOT, KEYRR_FLAG_ZONE, kind->algorithm,
                                                secret.data, secret.len, &out->usual);
    if (status == KEYRR_OK)
        status = keyrr_key_with_deterministic_nonces(out->usual, &out->deterministic);
    if (status == KEYRR_OK && (public == NULL || has_public_key(out->usual, public)))
        return true;
    signing_key_free(out);
    return false;
}

void signing_key_free(signing_key *self) {
    keyrr_key_free(self->usual);
    keyrr_key_free(self->deterministic);
    *self = (signing_key){0};
}

bool pad_number(keyrr_bytes number, uint8_t *out, size_t len) {
    while (number.len > len && number.data[0] == 0) {
        number.data++;
        number.len--;
    }
    if (number.len > len)
        return false;
    memset(out, 0, len - number.len);
    if (number.len > 0)
        memcpy(out + len - number.len, number.data, number.len);
    return true;
}
