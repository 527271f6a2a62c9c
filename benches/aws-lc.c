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

static size_t digest(const signer *s, const uint8_t *data, uint8_t *out) {
    (s->kind == 14 ? lc_SHA384 : lc_SHA256)(data, MESSAGE_LEN, out);
    return s->kind == 14 ? 48 : 32;
}

static void sign(signer *s, const uint8_t *data, uint8_t *out, size_t *len) {
    uint8_t hash[48];
    unsigned written = 64;
    CHECK(s->kind == 15 ? lc_ED25519_sign(out, data, MESSAGE_LEN, s->key)
                        : (s->kind == 8 ? lc_RSA_sign : lc_ECDSA_sign)(
                              NID_SHA256, hash, digest(s, data, hash), out, &written, s->key));
    *len = written;
}

static bool verify(signer *s, const uint8_t *data, const uint8_t *signature, size_t len) {
    uint8_t hash[48];
    return s->kind == 15 ? lc_ED25519_verify(data, MESSAGE_LEN, signature, s->other)
                         : (s->kind == 8 ? lc_RSA_verify : lc_ECDSA_verify)(
                               NID_SHA256, hash, digest(s, data, hash), signature, len, s->key);
}

signer *aws_lc_signer(uint8_t algorithm) {
    signer *s = test_alloc(sizeof *s);
    *s = (signer){.sign = sign, .verify = verify, .kind = algorithm};
    if (algorithm == 15)
        lc_ED25519_keypair(s->other = test_alloc(32), s->key = test_alloc(64));
    else if (algorithm == 8)
        CHECK(lc_RSA_generate_key_ex(s->key = lc_RSA_new(), 2048, lc_BN_bin2bn("\1\0\1", 3, NULL),
                                     NULL));
    else
        CHECK(lc_EC_KEY_generate_key(
            s->key = lc_EC_KEY_new_by_curve_name(algorithm == 13 ? NID_P256 : NID_P384)));
    return s;
}
