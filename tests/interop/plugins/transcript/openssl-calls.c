/* The transcript of OpenSSL's EVP calls. */
#include "cases.h"

#include <openssl/core_names.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>

enum { ROOM = 256 };
static const char STOCK[] = "provider=default";
static const blob NONE = {NULL, 0};

/* NULL if OpenSSL refuses the key. Either half may be NONE. */
static EVP_PKEY *make_key(const curve *on, blob public, blob secret) {
    OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
    if (on->digest != NULL)
        OSSL_PARAM_BLD_push_utf8_string(builder, OSSL_PKEY_PARAM_GROUP_NAME, on->name, 0);
    if (public.data != NULL)
        OSSL_PARAM_BLD_push_octet_string(builder, OSSL_PKEY_PARAM_PUB_KEY, ARG(public));
    if (secret.data != NULL && on->digest != NULL) {
        BIGNUM *scalar = BN_bin2bn(secret.data, (int)secret.len, number());
        OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_PRIV_KEY, scalar);
    } else if (secret.data != NULL) {
        OSSL_PARAM_BLD_push_octet_string(builder, OSSL_PKEY_PARAM_PRIV_KEY, ARG(secret));
    }
    OSSL_PARAM *params = OSSL_PARAM_BLD_to_param(builder);
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, on->digest ? "EC" : on->name, NULL);
    EVP_PKEY *key = NULL;
    CHECK(EVP_PKEY_fromdata_init(context) == 1);
    EVP_PKEY_fromdata(context, &key, EVP_PKEY_KEYPAIR, params);
    EVP_PKEY_CTX_free(context);
    OSSL_PARAM_free(params);
    OSSL_PARAM_BLD_free(builder);
    return key;
}

/* How a message is signed or verified. `properties` is STOCK, or NULL for the configuration's. */
typedef struct {
    EVP_PKEY *key;
    const char *digest;
    const char *properties;
    const OSSL_PARAM *params;
} method;

/* It is empty after a failure. */
static blob sign(method with, blob message) {
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    uint8_t *out = test_alloc(ROOM);
    size_t len = ROOM;
    if (EVP_DigestSignInit_ex(context, NULL, with.digest, NULL, with.properties, with.key,
                              with.params) != 1 ||
        EVP_DigestSign(context, out, &len, ARG(message)) != 1)
        len = 0;
    EVP_MD_CTX_free(context);
    return (blob){out, len};
}

enum { NOT_STARTED = -100 };

static int verify(method with, blob message, blob signature) {
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    int verdict = NOT_STARTED;
    if (with.key != NULL && EVP_DigestVerifyInit_ex(context, NULL, with.digest, NULL,
                                                    with.properties, with.key, with.params) == 1)
        verdict = EVP_DigestVerify(context, ARG(signature), ARG(message));
    EVP_MD_CTX_free(context);
    ERR_clear_error();
    return verdict;
}

static void print_verdict(const char *label, const signed_message *input) {
    method with = {.key = make_key(input->curve, input->key, NONE), .digest = input->curve->digest};
    int verdict = verify(with, input->message, input->signature);
    printf("%s, %s: %d\n", input->curve->name, label, verdict);
    EVP_PKEY_free(with.key);
}

/* Each side verifies what the other signs. */
static void cross_check(const char *label, EVP_PKEY *key, const char *digest) {
    method configured = {.key = key, .digest = digest};
    method stock = {.key = key, .digest = digest, .properties = STOCK};
    blob message = filled('m', 1000);
    int ours = verify(stock, message, sign(configured, message));
    int theirs = verify(configured, message, sign(stock, message));
    printf("%s with %s: %d %d\n", label, digest != NULL ? digest : "no digest", ours, theirs);
}

static void print_algorithm_id(EVP_PKEY *key, const char *digest) {
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    EVP_PKEY_CTX *inner;
    uint8_t id[ROOM];
    OSSL_PARAM request[] = {OSSL_PARAM_octet_string(OSSL_SIGNATURE_PARAM_ALGORITHM_ID, id, ROOM),
                            OSSL_PARAM_END};
    if (EVP_DigestSignInit_ex(context, &inner, digest, NULL, NULL, key, NULL) == 1 &&
        EVP_PKEY_CTX_get_params(inner, request) == 1 && request[0].return_size > 0)
        print_hex("algorithm-id", (blob){id, request[0].return_size});
    EVP_MD_CTX_free(context);
}

static void digests(const curve *on, EVP_PKEY *key) {
    static const char *const DIGESTS[] = {NULL,        "SHA1",     "SHA224",     "SHA256",
                                          "SHA384",    "SHA512",   "SHA3-224",   "SHA3-256",
                                          "SHA3-384",  "SHA3-512", "SHA512-256", "MD5",
                                          "RIPEMD160", "SHAKE128", "unknown"};
    for (size_t i = 0; i < sizeof DIGESTS / sizeof DIGESTS[0]; i++) {
        cross_check(on->name, key, DIGESTS[i]);
        print_algorithm_id(key, DIGESTS[i]);
    }
}

static void cross_check_bare(EVP_PKEY *key, const EVP_MD *declared, blob digest) {
    const char *const sides[] = {NULL, STOCK};
    for (size_t side = 0; side < 2; side++) {
        EVP_PKEY_CTX *signing = EVP_PKEY_CTX_new_from_pkey(NULL, key, sides[side]);
        EVP_PKEY_CTX *verifying = EVP_PKEY_CTX_new_from_pkey(NULL, key, sides[1 - side]);
        CHECK(EVP_PKEY_sign_init(signing) == 1 && EVP_PKEY_verify_init(verifying) == 1);
        if (declared != NULL)
            CHECK(EVP_PKEY_CTX_set_signature_md(side == 0 ? signing : verifying, declared));
        uint8_t signature[ROOM] = {0};
        size_t len = ROOM;
        int made = EVP_PKEY_sign(signing, signature, &len, ARG(digest));
        int verdict = EVP_PKEY_verify(verifying, signature, len, ARG(digest));
        printf("a bare digest of %zu: %d %d\n", digest.len, made, verdict);
        EVP_PKEY_CTX_free(signing);
        EVP_PKEY_CTX_free(verifying);
    }
}

static void bare_digests(EVP_PKEY *key) {
    static const size_t LENGTHS[] = {0, 1, 20, 31, 32, 33, 47, 48, 49, 64, 200};
    for (size_t i = 0; i < sizeof LENGTHS / sizeof LENGTHS[0]; i++) {
        cross_check_bare(key, NULL, filled(0x00, LENGTHS[i]));
        cross_check_bare(key, NULL, filled(0xff, LENGTHS[i]));
        cross_check_bare(key, NULL, hash("SHAKE256", filled(0, 1), LENGTHS[i]));
        cross_check_bare(key, EVP_sha256(), filled(0x5a, LENGTHS[i]));
    }
}

static void refuse_bare_digest(EVP_PKEY *key) {
    blob digest = filled(0x5a, 64);
    uint8_t signature[ROOM];
    size_t len = ROOM;
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_pkey(NULL, key, NULL);
    CHECK(EVP_PKEY_sign_init(context) != 1 ||
          EVP_PKEY_sign(context, signature, &len, ARG(digest)) != 1);
    EVP_PKEY_CTX_free(context);
}

/* The calls for a whole message that OpenSSL 3.4 brought. */
static void message_calls(const curve *on, EVP_PKEY *key) {
#if OPENSSL_VERSION_PREREQ(3, 4)
    blob message = filled('m', 10);
    uint8_t signature[ROOM];
    size_t len = ROOM;
    EVP_SIGNATURE *algorithm = EVP_SIGNATURE_fetch(NULL, on->name, NULL);
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_pkey(NULL, key, NULL);
    CHECK(EVP_PKEY_sign_message_init(context, algorithm, NULL) == 1);
    CHECK(EVP_PKEY_sign(context, signature, &len, ARG(message)) == 1);
    print_hex("signature of a message", (blob){signature, len});
    CHECK(EVP_PKEY_verify_message_init(context, algorithm, NULL) == 1);
    CHECK(EVP_PKEY_verify(context, signature, len, ARG(message)) == 1);
    CHECK(EVP_PKEY_verify(context, signature, len, message.data, message.len - 1) == 0);
    EVP_PKEY_CTX_free(context);
    EVP_SIGNATURE_free(algorithm);
#else
    (void)on;
    (void)key;
#endif
}

/* One context is asked for a size, given too little room, copied, and started again. It outlives
 * the caller's reference to the key. */
static void context_life(const curve *on, EVP_PKEY *key) {
    method stock = {.key = key, .digest = on->digest, .properties = STOCK};
    blob message = filled('m', 10);
    uint8_t out[ROOM];
    size_t len = 0;
    EVP_MD_CTX *context = EVP_MD_CTX_new(), *copy = EVP_MD_CTX_new();
    EVP_PKEY *twin = EVP_PKEY_dup(key);
    CHECK(EVP_DigestSignInit_ex(context, NULL, on->digest, NULL, NULL, twin, NULL) == 1);
    EVP_PKEY_free(twin);
    CHECK(EVP_DigestSign(context, NULL, &len, ARG(message)) == 1);
    printf("size: %zu\n", len);
    CHECK(EVP_MD_CTX_copy_ex(copy, context) == 1);
    len--;
    printf("too little room: %d\n", EVP_DigestSign(context, out, &len, ARG(message)));
    EVP_MD_CTX_free(context);

    len = ROOM;
    CHECK(EVP_DigestSign(copy, out, &len, ARG(message)) == 1);
    printf("by a copy: %d\n", verify(stock, message, (blob){out, len}));
    len = ROOM;
    CHECK(EVP_DigestSignInit(copy, NULL, NULL, NULL, NULL) == 1);
    CHECK(EVP_DigestSign(copy, out, &len, ARG(message)) == 1);
    printf("started again: %d\n", verify(stock, message, (blob){out, len}));
    EVP_MD_CTX_free(copy);
}

static void cross_check_halves(const char *label, const curve *on, blob public, blob secret) {
    EVP_PKEY *key = make_key(on, public, secret);
    if (key != NULL)
        cross_check(label, key, on->digest);
    EVP_PKEY_free(key);
}

static void unusual_keys(const curve *on) {
    blob secret = secret_of(on, 1);
    blob public = public_key_of(on, secret);
    cross_check_halves("no secret", on, public, NONE);
    cross_check_halves("no public half", on, NONE, secret);
    cross_check_halves("halves of two keys", on, public, secret_of(on, 2));
    if (on->digest == NULL)
        return;
    cross_check_halves("neither half", on, NONE, NONE);
    cross_check_halves("infinity", on, filled(0, 1), secret);
    cross_check_halves("a secret above the order", on, public, filled(0xff, on->len));

    EVP_PKEY *key = make_key(on, public, secret);
    CHECK(EVP_PKEY_set_utf8_string_param(key, OSSL_PKEY_PARAM_EC_POINT_CONVERSION_FORMAT,
                                         "compressed"));
    cross_check("compressed", key, on->digest);
    EVP_PKEY_free(key);
}

void openssl_transcript(void) {
    for (const curve *on = CURVES; on < CURVES + CURVE_COUNT; on++) {
        if (on->digest != NULL)
            ecdsa_cases(on, print_verdict);
        else
            eddsa_cases(on, print_verdict);
        blob secret = secret_of(on, 0);
        EVP_PKEY *key = make_key(on, public_key_of(on, secret), secret);
        if (on->digest != NULL) {
            bare_digests(key);
        } else {
            print_hex("signature", sign((method){.key = key}, filled(0, 0)));
            refuse_bare_digest(key);
            message_calls(on, key);
        }
        digests(on, key);
        context_life(on, key);
        unusual_keys(on);
        EVP_PKEY_free(key);
    }

    static const char *const OTHERS[] = {"P-521", "P-224", "secp256k1", "brainpoolP256r1"};
    for (size_t i = 0; i < sizeof OTHERS / sizeof OTHERS[0]; i++) {
        EVP_PKEY *key = EVP_PKEY_Q_keygen(NULL, NULL, "EC", OTHERS[i]);
        cross_check(OTHERS[i], key, "SHA256");
        EVP_PKEY_free(key);
    }
}

static void check_digest_stays(method with) {
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    EVP_PKEY_CTX *inner;
    CHECK(EVP_DigestSignInit_ex(context, &inner, with.digest, NULL, NULL, with.key, NULL) == 1);
    CHECK(EVP_PKEY_CTX_set_signature_md(inner, EVP_sha512()) <= 0);
    EVP_MD_CTX_free(context);
}

/* Only the provider passes this on OpenSSL 3.0, which ignores the parameters that are used here. */
void openssl_deterministic_signatures(void) {
    unsigned nonce_type = 1, unknown_type = 2;
    const OSSL_PARAM rfc_6979[] = {OSSL_PARAM_uint("nonce-type", &nonce_type), OSSL_PARAM_END};
    const OSSL_PARAM unknown[] = {OSSL_PARAM_uint("nonce-type", &unknown_type), OSSL_PARAM_END};
    const OSSL_PARAM context[] = {OSSL_PARAM_octet_string("context-string", "x", 1),
                                  OSSL_PARAM_END};
    for (const curve *on = CURVES; on < CURVES + CURVE_COUNT; on++) {
        for (unsigned n = 0; n < 8; n++) {
            blob message = filled('m', n);
            method with = {.key = make_key(on, NONE, secret_of(on, n)), .digest = on->digest};
            blob first = sign(with, message), second = sign(with, message);
            CHECK(blob_equals(first, ARG(second)) == (on->digest == NULL));
            with.params = on->digest != NULL ? unknown : context;
            CHECK(sign(with, message).len == 0);
            check_digest_stays(with);
            with.params = rfc_6979;
            print_hex(on->name, sign(with, message));
            EVP_PKEY_free(with.key);
        }
    }
}
