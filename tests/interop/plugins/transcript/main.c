/* Prints what a library says of many signatures and calls. The tests compare a run on a plug-in
 * with a run without it.
 *
 *     transcript openssl | gnutls | openssl-rfc6979 | gnutls-rfc6979 */
#include "cases.h"

#include <openssl/ec.h>
#include <openssl/evp.h>

const curve CURVES[CURVE_COUNT] = {
    {"P-256", "SHA256", 32, GNUTLS_ECC_CURVE_SECP256R1, GNUTLS_SIGN_ECDSA_SHA256},
    {"P-384", "SHA384", 48, GNUTLS_ECC_CURVE_SECP384R1, GNUTLS_SIGN_ECDSA_SHA384},
    {"ED25519", NULL, 32, GNUTLS_ECC_CURVE_ED25519, GNUTLS_SIGN_EDDSA_ED25519},
    {"ED448", NULL, 57, GNUTLS_ECC_CURVE_ED448, GNUTLS_SIGN_EDDSA_ED448},
};

BN_CTX *workspace(void) {
    static BN_CTX *shared;
    if (shared == NULL) {
        shared = BN_CTX_new();
        BN_CTX_start(shared);
    }
    return shared;
}

BIGNUM *number(void) {
    return BN_CTX_get(workspace());
}

blob filled(uint8_t octet, size_t len) {
    return (blob){memset(test_alloc(len + 1), octet, len), len};
}

blob join(blob first, blob second) {
    uint8_t *both = test_alloc(first.len + second.len + 1);
    memcpy(both, first.data, first.len);
    memcpy(both + first.len, second.data, second.len);
    return (blob){both, first.len + second.len};
}

blob hash(const char *digest, blob data, size_t out_len) {
    const EVP_MD *md = EVP_get_digestbyname(digest);
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    uint8_t *out = test_alloc(out_len + EVP_MAX_MD_SIZE);
    CHECK(EVP_DigestInit(context, md) && EVP_DigestUpdate(context, ARG(data)));
    if ((EVP_MD_get_flags(md) & EVP_MD_FLAG_XOF) != 0) {
        CHECK(EVP_DigestFinalXOF(context, out, out_len));
    } else {
        CHECK(EVP_DigestFinal(context, out, NULL));
        out_len = (size_t)EVP_MD_get_size(md);
    }
    EVP_MD_CTX_free(context);
    return (blob){out, out_len};
}

void print_hex(const char *label, blob data) {
    printf("%s: ", label);
    for (size_t i = 0; i < data.len; i++)
        printf("%02x", data.data[i]);
    printf("\n");
}

/* Secret 1 starts with a zero octet, and secret 2 with a set bit. */
blob secret_of(const curve *on, unsigned n) {
    blob secret = hash("SHAKE256", filled((uint8_t)n, 1), on->len);
    if (n == 1 || n == 2)
        secret = join(filled(n == 1 ? 0x00 : 0x80, 1), (blob){secret.data, on->len - 1});
    return secret;
}

blob public_key_of(const curve *on, blob secret) {
    size_t len = 1 + 2 * on->len;
    uint8_t *out = test_alloc(len);
    if (on->digest == NULL) {
        EVP_PKEY *key = EVP_PKEY_new_raw_private_key_ex(NULL, on->name, NULL, ARG(secret));
        CHECK(EVP_PKEY_get_raw_public_key(key, out, &len));
        EVP_PKEY_free(key);
        return (blob){out, len};
    }
    EC_GROUP *group = EC_GROUP_new_by_curve_name(EC_curve_nist2nid(on->name));
    EC_POINT *point = EC_POINT_new(group);
    BIGNUM *scalar = BN_bin2bn(secret.data, (int)secret.len, number());
    CHECK(EC_POINT_mul(group, point, scalar, NULL, NULL, NULL));
    CHECK(EC_POINT_point2oct(group, point, POINT_CONVERSION_UNCOMPRESSED, out, len, NULL) == len);
    EC_POINT_free(point);
    EC_GROUP_free(group);
    return (blob){out, len};
}

void mutations(signed_message input, judge *print_verdict) {
    const blob whole = input.signature;
    char label[64];
    for (size_t i = 0; i < whole.len; i++) {
        static const uint8_t MASKS[] = {0x01, 0x80};
        for (size_t mask = 0; mask < sizeof MASKS; mask++) {
            uint8_t *changed = memcpy(test_alloc(whole.len), whole.data, whole.len);
            changed[i] ^= MASKS[mask];
            input.signature = (blob){changed, whole.len};
            snprintf(label, sizeof label, "octet %zu xor %#x", i, MASKS[mask]);
            print_verdict(label, &input);
        }
        input.signature = (blob){whole.data, i};
        snprintf(label, sizeof label, "cut to %zu", i);
        print_verdict(label, &input);
    }
    input.signature = join(whole, filled(0, 1));
    print_verdict("one more octet", &input);
    input.signature = whole;
    input.message = join(input.message, filled(0, 1));
    print_verdict("another message", &input);
}

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        void (*print)(void);
    } PARTS[] = {
        {"openssl", openssl_transcript},
        {"gnutls", gnutls_transcript},
        {"openssl-rfc6979", openssl_deterministic_signatures},
        {"gnutls-rfc6979", gnutls_deterministic_signatures},
    };
    for (size_t i = 0; argc == 2 && i < sizeof PARTS / sizeof PARTS[0]; i++) {
        if (strcmp(argv[1], PARTS[i].name) == 0) {
            PARTS[i].print();
            return 0;
        }
    }
    fputs("usage: transcript openssl | gnutls | openssl-rfc6979 | gnutls-rfc6979\n", stderr);
    return 2;
}
