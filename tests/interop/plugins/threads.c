/* Threads sign and verify through OpenSSL or GnuTLS, with keys that they share and with keys that
 * come and go. After each round it prints the kilobytes that are allocated.
 *
 *     threads openssl | gnutls ROUNDS KEYS_A_ROUND */
#include "../../../ffi-tests/support/check.h"

#include <malloc.h>
#include <pthread.h>

#include <gnutls/abstract.h>
#include <openssl/evp.h>

enum { THREADS = 4, CURVES = 4, ROOM = 128 };

typedef struct {
    void *(*generate)(unsigned curve);
    /* Signs, and checks that the signature verifies for its message and for no other. */
    void (*exercise)(void *key, unsigned curve);
    void (*free)(void *key);
} library;

static const uint8_t MESSAGE[] = "a message";

static void *openssl_generate(unsigned curve) {
    static const struct {
        const char *type, *group;
    } KINDS[CURVES] = {{"EC", "P-256"}, {"EC", "P-384"}, {"ED25519", NULL}, {"ED448", NULL}};
    return EVP_PKEY_Q_keygen(NULL, NULL, KINDS[curve].type, KINDS[curve].group);
}

static void openssl_exercise(void *key, unsigned curve) {
    (void)curve;
    uint8_t signature[ROOM];
    size_t len = sizeof signature;
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    CHECK(EVP_DigestSignInit(context, NULL, NULL, NULL, key) == 1);
    CHECK(EVP_DigestSign(context, signature, &len, MESSAGE, sizeof MESSAGE) == 1);
    for (size_t cut = 0; cut < 2; cut++) {
        CHECK(EVP_MD_CTX_reset(context) && EVP_DigestVerifyInit(context, NULL, NULL, NULL, key));
        int verdict = EVP_DigestVerify(context, signature, len, MESSAGE, sizeof MESSAGE - cut);
        CHECK(verdict == (cut == 0));
    }
    EVP_MD_CTX_free(context);
}

static void openssl_free(void *key) {
    EVP_PKEY_free(key);
}

static const struct {
    gnutls_ecc_curve_t curve;
    gnutls_sign_algorithm_t algorithm;
} SCHEMES[CURVES] = {
    {GNUTLS_ECC_CURVE_SECP256R1, GNUTLS_SIGN_ECDSA_SHA256},
    {GNUTLS_ECC_CURVE_SECP384R1, GNUTLS_SIGN_ECDSA_SHA384},
    {GNUTLS_ECC_CURVE_ED25519, GNUTLS_SIGN_EDDSA_ED25519},
    {GNUTLS_ECC_CURVE_ED448, GNUTLS_SIGN_EDDSA_ED448},
};

static void *gnutls_generate(unsigned curve) {
    gnutls_privkey_t key;
    gnutls_ecc_curve_t id = SCHEMES[curve].curve;
    CHECK(gnutls_privkey_init(&key) == 0);
    gnutls_pk_algorithm_t type = gnutls_ecc_curve_get_pk(id);
    CHECK(gnutls_privkey_generate(key, type, GNUTLS_CURVE_TO_BITS(id), 0) == 0);
    return key;
}

static void gnutls_exercise(void *key, unsigned curve) {
    gnutls_sign_algorithm_t algorithm = SCHEMES[curve].algorithm;
    gnutls_datum_t message = {(uint8_t *)MESSAGE, sizeof MESSAGE}, signature;
    gnutls_pubkey_t public;
    CHECK(gnutls_pubkey_init(&public) == 0 && gnutls_pubkey_import_privkey(public, key, 0, 0) == 0);
    CHECK(gnutls_privkey_sign_data2(key, algorithm, 0, &message, &signature) == 0);
    CHECK(gnutls_pubkey_verify_data2(public, algorithm, 0, &message, &signature) == 0);
    message.size--;
    CHECK(gnutls_pubkey_verify_data2(public, algorithm, 0, &message, &signature) < 0);
    gnutls_free(signature.data);
    gnutls_pubkey_deinit(public);
}

static void gnutls_release(void *key) {
    gnutls_privkey_deinit(key);
}

static library host;
static void *shared_keys[CURVES];
static unsigned keys_a_round;

static void *work(void *unused) {
    for (unsigned i = 0; i < keys_a_round / THREADS; i++) {
        unsigned curve = i % CURVES;
        void *key = host.generate(curve);
        host.exercise(key, curve);
        host.exercise(shared_keys[curve], curve);
        host.free(key);
    }
    return unused;
}

int main(int argc, char **argv) {
    CHECK(argc == 4);
    if (strcmp(argv[1], "openssl") == 0)
        host = (library){openssl_generate, openssl_exercise, openssl_free};
    else
        host = (library){gnutls_generate, gnutls_exercise, gnutls_release};
    keys_a_round = (unsigned)atoi(argv[3]);
    for (unsigned curve = 0; curve < CURVES; curve++)
        shared_keys[curve] = host.generate(curve);

    for (int round = 0; round < atoi(argv[2]); round++) {
        pthread_t threads[THREADS];
        for (size_t i = 0; i < THREADS; i++)
            CHECK(pthread_create(&threads[i], NULL, work, NULL) == 0);
        for (size_t i = 0; i < THREADS; i++)
            CHECK(pthread_join(threads[i], NULL) == 0);
        struct mallinfo2 heap = mallinfo2();
        printf("%zu\n", (heap.uordblks + heap.hblkhd) / 1024);
    }
    for (unsigned curve = 0; curve < CURVES; curve++)
        host.free(shared_keys[curve]);
}
