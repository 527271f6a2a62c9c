/* OpenSSL and ldns, each with its contexts made beforehand, as a careful server would. */
#include "bench.h"

#include <ldns/ldns.h>
#include <openssl/bn.h>
#include <openssl/ec.h>
#include <openssl/evp.h>

static unsigned digest(signer *s, const uint8_t *data, uint8_t *out) {
    const EVP_MD *hash = EVP_PKEY_CTX_get_app_data(s->key);
    unsigned len;
    CHECK(EVP_Digest(data, MESSAGE_LEN, out, &len, hash, NULL) == 1);
    return len;
}

static void sign_digest(signer *s, const uint8_t *data, uint8_t *out, size_t *len) {
    uint8_t hash[64];
    *len = MAX_SIGNATURE;
    CHECK(EVP_PKEY_sign(s->key, out, len, hash, digest(s, data, hash)) == 1);
}

static bool verify_digest(signer *s, const uint8_t *data, const uint8_t *signature, size_t len) {
    uint8_t hash[64];
    return EVP_PKEY_verify(s->other, signature, len, hash, digest(s, data, hash)) == 1;
}

static void sign_whole(signer *s, const uint8_t *data, uint8_t *out, size_t *len) {
    *len = MAX_SIGNATURE;
    CHECK(EVP_DigestSign(s->key, out, len, data, MESSAGE_LEN) == 1);
}

static bool verify_whole(signer *s, const uint8_t *data, const uint8_t *signature, size_t len) {
    return EVP_DigestVerify(s->other, signature, len, data, MESSAGE_LEN) == 1;
}

signer *openssl_signer(const char *kind, const char *hash) {
    signer *s = test_alloc(sizeof *s);
    if (hash == NULL) {
        EVP_PKEY *key = EVP_PKEY_Q_keygen(NULL, NULL, kind);
        *s = (signer){.sign = sign_whole,
                      .verify = verify_whole,
                      .key = EVP_MD_CTX_new(),
                      .other = EVP_MD_CTX_new()};
        CHECK(EVP_DigestSignInit(s->key, NULL, NULL, NULL, key) == 1 &&
              EVP_DigestVerifyInit(s->other, NULL, NULL, NULL, key) == 1);
        return s;
    }
    EVP_PKEY *key = strcmp(kind, "RSA") == 0 ? EVP_PKEY_Q_keygen(NULL, NULL, kind, (size_t)2048)
                                             : EVP_PKEY_Q_keygen(NULL, NULL, "EC", kind);
    EVP_MD *md = EVP_MD_fetch(NULL, hash, NULL);
    *s = (signer){.sign = sign_digest,
                  .verify = verify_digest,
                  .key = EVP_PKEY_CTX_new(key, NULL),
                  .other = EVP_PKEY_CTX_new(key, NULL)};
    CHECK(EVP_PKEY_sign_init(s->key) == 1 && EVP_PKEY_CTX_set_signature_md(s->key, md) == 1);
    CHECK(EVP_PKEY_verify_init(s->other) == 1 && EVP_PKEY_CTX_set_signature_md(s->other, md) == 1);
    EVP_PKEY_CTX_set_app_data(s->key, md);
    return s;
}

signer *openssl_signer_of(uint8_t algorithm) {
    switch (algorithm) {
    case KEYRR_ALGORITHM_RSASHA256:
        return openssl_signer("RSA", "SHA256");
    case KEYRR_ALGORITHM_ECDSAP256SHA256:
        return openssl_signer("P-256", "SHA256");
    case KEYRR_ALGORITHM_ECDSAP384SHA384:
        return openssl_signer("P-384", "SHA384");
    case KEYRR_ALGORITHM_ED25519:
        return openssl_signer("ED25519", NULL);
    default:
        return openssl_signer("ED448", NULL);
    }
}

static void check_curve(void *state, unsigned i) {
    BIGNUM **n = state;
    BN_CTX *context = BN_CTX_new();
    EC_GROUP *group = EC_GROUP_new_curve_GFp(n[P], n[A], n[B], context);
    EC_POINT *point = EC_POINT_new(group);
    CHECK(BN_check_prime(n[P], context, NULL) == 1 && BN_check_prime(n[Q], context, NULL) == 1);
    CHECK(EC_POINT_set_compressed_coordinates(group, point, n[G], (int)(i & 1), context) == 1);
    CHECK(EC_GROUP_set_generator(group, point, n[Q], NULL) == 1 &&
          EC_GROUP_check(group, context) == 1);
    CHECK(EC_POINT_set_compressed_coordinates(group, point, n[Y], 0, context) == 1);
    EC_POINT_free(point);
    EC_GROUP_free(group);
    BN_CTX_free(context);
}

task openssl_curve_check(const char *const hex[NUMBERS]) {
    static BIGNUM *numbers[NUMBERS];
    for (int i = 0; i < NUMBERS; i++)
        CHECK(BN_hex2bn(&numbers[i], hex[i]) > 0);
    return (task){check_curve, numbers, 1};
}

static void exponentiate(void *state, unsigned i) {
    static BIGNUM *p, *x, *y, *out;
    static BN_CTX *context;
    static BN_MONT_CTX *montgomery;
    (void)state, (void)i;
    if (p == NULL) {
        p = BN_get_rfc3526_prime_2048(NULL);
        x = BN_new();
        y = BN_new();
        out = BN_new();
        context = BN_CTX_new();
        montgomery = BN_MONT_CTX_new();
        CHECK(BN_rand(x, 256, 0, 0) && BN_rand_range(y, p) &&
              BN_MONT_CTX_set(montgomery, p, context));
    }
    CHECK(BN_mod_exp_mont_consttime(out, y, x, p, context, montgomery) == 1);
}

task openssl_dh(void) {
    return (task){exponentiate, NULL, 1};
}

static EVP_MAC_CTX *hmac;

static void two_hmacs(void *state, unsigned i) {
    static uint8_t data[512];
    const size_t *lens = state;
    data[0] = (uint8_t)i;
    for (int side = 0; side < 2; side++)
        CHECK(EVP_MAC_init(hmac, NULL, 0, NULL) && EVP_MAC_update(hmac, data, lens[side]) &&
              EVP_MAC_final(hmac, data + 2, &(size_t){0}, 32));
}

task openssl_two_hmacs(size_t request_len, size_t reply_len) {
    static size_t lens[2];
    lens[0] = request_len;
    lens[1] = reply_len;
    hmac = EVP_MAC_CTX_new(EVP_MAC_fetch(NULL, "HMAC", NULL));
    CHECK(EVP_MAC_init(
        hmac, test_message(0), 32,
        (OSSL_PARAM[]){OSSL_PARAM_utf8_string("digest", "SHA256", 6), OSSL_PARAM_END}));
    return (task){two_hmacs, lens, 1};
}

static ldns_rr_list *records, *rrsigs;
static ldns_key_list *keys;

static void ldns_sign_one(void *state, unsigned i) {
    (void)state;
    ldns_rr_set_ttl(ldns_rr_list_rr(records, 0), i);
    ldns_rr_list_deep_free(rrsigs);
    CHECK((rrsigs = ldns_sign_public(records, keys)) != NULL);
}

static void ldns_verify_one(void *dnskey, unsigned i) {
    (void)i;
    CHECK(ldns_verify_rrsig(records, ldns_rr_list_rr(rrsigs, 0), dnskey) == LDNS_STATUS_OK);
}

task ldns_rrset(bool verifies) {
    ldns_key *key = ldns_key_new_frm_algorithm(LDNS_SIGN_ECDSAP256SHA256, 256);
    ldns_rr *address;
    ldns_key_set_pubkey_owner(key, ldns_dname_new_frm_str("example."));
    ldns_key_set_keytag(key, ldns_calc_keytag(ldns_key2rr(key)));
    CHECK(ldns_key_list_push_key(keys = ldns_key_list_new(), key));
    CHECK(ldns_rr_new_frm_str(&address, "host.example. 3600 IN A 192.0.2.1", 0, NULL, NULL) ==
          LDNS_STATUS_OK);
    CHECK(ldns_rr_list_push_rr(records = ldns_rr_list_new(), address));
    ldns_sign_one(NULL, 3600);
    return (task){verifies ? ldns_verify_one : ldns_sign_one, ldns_key2rr(key), 1};
}
