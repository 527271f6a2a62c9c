/* The transcript of the two GnuTLS calls that Knot makes. */
#include "cases.h"

#include <gnutls/abstract.h>

static gnutls_datum_t datum(blob octets) {
    return (gnutls_datum_t){(uint8_t *)octets.data, (unsigned)octets.len};
}

typedef struct {
    gnutls_datum_t x, y;
} point;

static point point_of(const curve *on, blob key) {
    if (on->digest == NULL)
        return (point){.x = datum(key)};
    return (point){.x = datum((blob){key.data + 1, on->len}),
                   .y = datum((blob){key.data + 1 + on->len, on->len})};
}

static int verify(const signed_message *input, gnutls_sign_algorithm_t algorithm) {
    gnutls_pubkey_t key;
    point public = point_of(input->curve, input->key);
    gnutls_datum_t message = datum(input->message), signature = datum(input->signature);
    CHECK(gnutls_pubkey_init(&key) == 0);
    int verdict =
        gnutls_pubkey_import_ecc_raw(key, input->curve->gnutls_curve, &public.x, &public.y);
    if (verdict == 0)
        verdict = gnutls_pubkey_verify_data2(key, algorithm, 0, &message, &signature);
    gnutls_pubkey_deinit(key);
    return verdict;
}

static void print_verdict(const char *label, const signed_message *input) {
    int verdict = verify(input, input->curve->gnutls_algorithm);
    printf("%s, %s: %d\n", input->curve->name, label, verdict);
}

static gnutls_privkey_t private_key(const curve *on, blob secret) {
    gnutls_privkey_t key;
    point public = point_of(on, public_key_of(on, secret));
    gnutls_datum_t scalar = datum(secret);
    CHECK(gnutls_privkey_init(&key) == 0);
    CHECK(gnutls_privkey_import_ecc_raw(key, on->gnutls_curve, &public.x, &public.y, &scalar) == 0);
    return key;
}

/* It is empty after a failure. */
static blob sign(gnutls_privkey_t key, gnutls_sign_algorithm_t algorithm, unsigned flags,
                 blob message) {
    gnutls_datum_t data = datum(message), signature;
    if (gnutls_privkey_sign_data2(key, algorithm, flags, &data, &signature) != 0)
        return filled(0, 0);
    blob copy = join((blob){signature.data, signature.size}, filled(0, 0));
    gnutls_free(signature.data);
    return copy;
}

/* Each algorithm with each key, whether or not they belong together. */
static void algorithms(const curve *on) {
    static const gnutls_sign_algorithm_t ALGORITHMS[] = {
        GNUTLS_SIGN_ECDSA_SHA256,  GNUTLS_SIGN_ECDSA_SHA384, GNUTLS_SIGN_ECDSA_SHA512,
        GNUTLS_SIGN_EDDSA_ED25519, GNUTLS_SIGN_EDDSA_ED448,  GNUTLS_SIGN_RSA_SHA256,
        GNUTLS_SIGN_UNKNOWN};
    blob secret = secret_of(on, 0);
    gnutls_privkey_t key = private_key(on, secret);
    signed_message input = {.curve = on, .key = public_key_of(on, secret)};
    input.message = filled('m', 1000);
    for (size_t i = 0; i < sizeof ALGORITHMS / sizeof ALGORITHMS[0]; i++) {
        input.signature = sign(key, ALGORITHMS[i], 0, input.message);
        printf("%s, algorithm %d: %d %d %d\n", on->name, ALGORITHMS[i], input.signature.len > 0,
               verify(&input, ALGORITHMS[i]), verify(&input, on->gnutls_algorithm));
    }
    gnutls_privkey_deinit(key);
}

/* The key behind one handle is replaced, as it is when an address comes back unnoticed. */
static void one_handle_for_two_keys(const curve *on) {
    gnutls_x509_privkey_t inner;
    gnutls_privkey_t handle;
    CHECK(gnutls_x509_privkey_init(&inner) == 0 && gnutls_privkey_init(&handle) == 0);
    for (unsigned n = 0; n < 2; n++) {
        point public = point_of(on, public_key_of(on, secret_of(on, n)));
        gnutls_datum_t scalar = datum(secret_of(on, n));
        CHECK(gnutls_x509_privkey_import_ecc_raw(inner, on->gnutls_curve, &public.x, &public.y,
                                                 &scalar) == 0);
        if (n == 0)
            CHECK(gnutls_privkey_import_x509(handle, inner, 0) == 0);
        print_hex("by one handle", sign(handle, on->gnutls_algorithm,
                                        GNUTLS_PRIVKEY_FLAG_REPRODUCIBLE, filled('m', 1)));
    }
    gnutls_privkey_deinit(handle);
    gnutls_x509_privkey_deinit(inner);
}

void gnutls_transcript(void) {
    for (const curve *on = CURVES; on < CURVES + CURVE_COUNT; on++) {
        if (on->digest != NULL)
            ecdsa_cases(on, print_verdict);
        else
            eddsa_cases(on, print_verdict);
        algorithms(on);
        one_handle_for_two_keys(on);
    }
    gnutls_privkey_deinit(NULL);
    gnutls_deterministic_signatures();
}

void gnutls_deterministic_signatures(void) {
    for (const curve *on = CURVES; on < CURVES + CURVE_COUNT; on++) {
        for (unsigned n = 0; n < 8; n++) {
            gnutls_privkey_t key = private_key(on, secret_of(on, n));
            print_hex(on->name, sign(key, on->gnutls_algorithm, GNUTLS_PRIVKEY_FLAG_REPRODUCIBLE,
                                     filled('m', n)));
            gnutls_privkey_deinit(key);
        }
    }
}
