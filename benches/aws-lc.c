/* aws-lc called directly. Its headers would clash with OpenSSL's, so its functions are declared
 * here, under the prefix that its Rust crate gives them. */
#include "bench.h"

#define STRING(prefix) #prefix
#define SYMBOL(prefix, function) __asm__(STRING(prefix) #function)
#define DECLARE(type, function, ...) type lc_##function(__VA_ARGS__) SYMBOL(AWS_LC_PREFIX, function)

DECLARE(void *, SHA256, const uint8_t *, size_t, uint8_t *);
DECLARE(void *, SHA384, const uint8_t *, size_t, uint8_t *);
DECLARE(void *, EC_KEY_new_by_curve_name, int);
DECLARE(int, EC_KEY_generate_key, void *);
DECLARE(int, ECDSA_sign, int, const uint8_t *, size_t, uint8_t *, unsigned *, void *);
DECLARE(int, ECDSA_verify, int, const uint8_t *, size_t, const uint8_t *, size_t, void *);
DECLARE(void *, BN_bin2bn, const char *, size_t, void *);
DECLARE(void *, RSA_new, void);
DECLARE(int, RSA_generate_key_ex, void *, int, void *, void *);
DECLARE(int, RSA_sign, int, const uint8_t *, size_t, uint8_t *, unsigned *, void *);
DECLARE(int, RSA_verify, int, const uint8_t *, size_t, const uint8_t *, size_t, void *);
DECLARE(void, ED25519_keypair, uint8_t *, uint8_t *);
DECLARE(int, ED25519_sign, uint8_t *, const uint8_t *, size_t, const uint8_t *);
DECLARE(int, ED25519_verify, const uint8_t *, size_t, const uint8_t *, const uint8_t *);

enum { NID_P256 = 415, NID_SHA256 = 672, NID_P384 = 715 };

typedef struct {
    uint8_t octets[48];
    size_t len;
} digest;

static digest hash(const signer *s, const uint8_t *data) {
    digest d;
    if (s->kind == KEYRR_ALGORITHM_ECDSAP384SHA384) {
        lc_SHA384(data, MESSAGE_LEN, d.octets);
        d.len = 48;
    } else {
        lc_SHA256(data, MESSAGE_LEN, d.octets);
        d.len = 32;
    }
    return d;
}

static void sign_digest(signer *s, const uint8_t *data, uint8_t *out, size_t *len) {
    digest d = hash(s, data);
    unsigned written;
    if (s->kind == KEYRR_ALGORITHM_RSASHA256)
        CHECK(lc_RSA_sign(NID_SHA256, d.octets, d.len, out, &written, s->key));
    else
        CHECK(lc_ECDSA_sign(0, d.octets, d.len, out, &written, s->key));
    *len = written;
}

static bool verify_digest(signer *s, const uint8_t *data, const uint8_t *signature, size_t len) {
    digest d = hash(s, data);
    if (s->kind == KEYRR_ALGORITHM_RSASHA256)
        return lc_RSA_verify(NID_SHA256, d.octets, d.len, signature, len, s->key);
    return lc_ECDSA_verify(0, d.octets, d.len, signature, len, s->key);
}

static void sign_ed25519(signer *s, const uint8_t *data, uint8_t *out, size_t *len) {
    CHECK(lc_ED25519_sign(out, data, MESSAGE_LEN, s->key));
    *len = 64;
}

static bool verify_ed25519(signer *s, const uint8_t *data, const uint8_t *signature, size_t len) {
    return len == 64 && lc_ED25519_verify(data, MESSAGE_LEN, signature, s->other);
}

signer *aws_lc_signer(uint8_t algorithm) {
    signer *s = test_alloc(sizeof *s);
    *s = (signer){.sign = sign_digest, .verify = verify_digest, .kind = algorithm};
    if (algorithm == KEYRR_ALGORITHM_ED25519) {
        *s = (signer){.sign = sign_ed25519,
                      .verify = verify_ed25519,
                      .key = test_alloc(64),
                      .other = test_alloc(32)};
        lc_ED25519_keypair(s->other, s->key);
    } else if (algorithm == KEYRR_ALGORITHM_RSASHA256) {
        s->key = lc_RSA_new();
        CHECK(lc_RSA_generate_key_ex(s->key, 2048, lc_BN_bin2bn("\1\0\1", 3, NULL), NULL));
    } else {
        bool is_p256 = algorithm == KEYRR_ALGORITHM_ECDSAP256SHA256;
        s->key = lc_EC_KEY_new_by_curve_name(is_p256 ? NID_P256 : NID_P384);
        CHECK(lc_EC_KEY_generate_key(s->key));
    }
    return s;
}
