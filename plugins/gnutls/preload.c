/* A library for LD_PRELOAD that makes and checks the signatures for which Knot calls GnuTLS: those
 * of DNSSEC's algorithms 13 to 16. Each function here hands any other call on, untouched. */
#include "keys.h"

#include "../common/der.h"
#include "../common/report.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

#define EXPORTED __attribute__((visibility("default")))

enum { CACHE_OCTETS = 16 << 20 };
enum { COUNT_SIGNED, COUNT_VERIFIED, COUNT_REJECTED, COUNT_FAILED, COUNT_PASSED_ON };

static report totals = {
    .plugin = "GnuTLS preload",
    .labels[COUNT_SIGNED] = "signed",
    .labels[COUNT_VERIFIED] = "verified",
    .labels[COUNT_REJECTED] = "rejected",
    .labels[COUNT_FAILED] = "failed",
    .labels[COUNT_PASSED_ON] = "left to GnuTLS",
};

/* GnuTLS's own functions. We are linked against it, so they are there. */
static __typeof__(gnutls_privkey_sign_data2) *gnutls_own_sign;
static __typeof__(gnutls_pubkey_verify_data2) *gnutls_own_verify;
static __typeof__(gnutls_privkey_deinit) *gnutls_own_deinit;

/* If it cannot be made it stays NULL, no key loads through it, and GnuTLS does the verifying. */
static keyrr_key_cache *cache;

static void set_up(void) {
    gnutls_own_sign = dlsym(RTLD_NEXT, "gnutls_privkey_sign_data2");
    gnutls_own_verify = dlsym(RTLD_NEXT, "gnutls_pubkey_verify_data2");
    gnutls_own_deinit = dlsym(RTLD_NEXT, "gnutls_privkey_deinit");
    keyrr_key_cache_new(CACHE_OCTETS, &cache);
    report_start_from_environment(&totals);
}

/* Each entry point calls this too, since another library's constructor may reach us first. */
__attribute__((constructor)) static void start(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_up);
}

__attribute__((destructor)) static void finish(void) {
    report_write(&totals);
}

/* NULL unless the algorithm is one of DNSSEC's, and the system's policy lets it be used freely. */
static const suite *suite_for(gnutls_sign_algorithm_t algorithm) {
    if (gnutls_fips140_mode_enabled() || !gnutls_sign_is_secure(algorithm))
        return NULL;
    switch (algorithm) {
    case GNUTLS_SIGN_ECDSA_SHA256:
        return &SUITE_P256;
    case GNUTLS_SIGN_ECDSA_SHA384:
        return &SUITE_P384;
    case GNUTLS_SIGN_EDDSA_ED25519:
        return &SUITE_ED25519;
    case GNUTLS_SIGN_EDDSA_ED448:
        return &SUITE_ED448;
    default:
        return NULL;
    }
}

static int sign(const suite *kind, const keyrr_key *key, const gnutls_datum_t *data,
                gnutls_datum_t *out) {
    uint8_t signature[MAX_SIGNATURE_LEN];
    size_t len;
    if (keyrr_sign(key, data->data, data->size, signature, sizeof signature, &len) != KEYRR_OK)
        return GNUTLS_E_PK_SIGN_FAILED;
    uint8_t *encoded = gnutls_malloc(kind->is_ecdsa ? DER_MAX_LEN(kind->secret_len) : len);
    if (encoded == NULL)
        return GNUTLS_E_MEMORY_ERROR;
    if (kind->is_ecdsa)
        len = der_encode(signature, kind->secret_len, encoded);
    else
        memcpy(encoded, signature, len);
    *out = (gnutls_datum_t){encoded, (unsigned)len};
    return GNUTLS_E_SUCCESS;
}

EXPORTED int gnutls_privkey_sign_data2(gnutls_privkey_t handle, gnutls_sign_algorithm_t algorithm,
                                       unsigned flags, const gnutls_datum_t *data,
                                       gnutls_datum_t *signature) {
    start();
    const suite *kind = suite_for(algorithm);
    bool has_known_flags = flags == 0 || flags == GNUTLS_PRIVKEY_FLAG_REPRODUCIBLE;
    const signing_key *signer = NULL;
    if (kind != NULL && has_known_flags && handle != NULL && data != NULL && signature != NULL)
        signer = find_signing_key(handle, kind);
    if (signer == NULL) {
        report_count(&totals, COUNT_PASSED_ON);
        return gnutls_own_sign(handle, algorithm, flags, data, signature);
    }

    bool is_reproducible = flags == GNUTLS_PRIVKEY_FLAG_REPRODUCIBLE;
    const keyrr_key *key = is_reproducible ? signer->deterministic : signer->usual;
    int result = sign(kind, key, data, signature);
    report_count(&totals, result == GNUTLS_E_SUCCESS ? COUNT_SIGNED : COUNT_FAILED);
    return result;
}

/* Writes a signature as the DNS carries it. One in an unusual encoding is for GnuTLS to judge. */
static bool read_signature(const suite *kind, const gnutls_datum_t *encoded, uint8_t *out) {
    if (kind->is_ecdsa) {
        keyrr_bytes der = {encoded->data, encoded->size};
        return der_decode(der, kind->secret_len, out) == DER_OK;
    }
    if (encoded->size != 2 * kind->secret_len || is_disputed_point(kind, encoded->data))
        return false;
    memcpy(out, encoded->data, encoded->size);
    return true;
}

static keyrr_key *load_verifier(gnutls_pubkey_t handle, const suite *kind) {
    public_key public;
    if (!read_public_key(handle, &public) || public.suite != kind)
        return NULL;
    return verifier_load(cache, &public);
}

EXPORTED int gnutls_pubkey_verify_data2(gnutls_pubkey_t handle, gnutls_sign_algorithm_t algorithm,
                                        unsigned flags, const gnutls_datum_t *data,
                                        const gnutls_datum_t *encoded) {
    start();
    const suite *kind = suite_for(algorithm);
    uint8_t signature[MAX_SIGNATURE_LEN];
    keyrr_key *key = NULL;
    if (kind != NULL && flags == 0 && handle != NULL && data != NULL && encoded != NULL &&
        read_signature(kind, encoded, signature))
        key = load_verifier(handle, kind);
    if (key == NULL) {
        report_count(&totals, COUNT_PASSED_ON);
        return gnutls_own_verify(handle, algorithm, flags, data, encoded);
    }

    keyrr_status status =
        keyrr_verify(key, data->data, data->size, signature, 2 * kind->secret_len);
    keyrr_key_free(key);
    if (status == KEYRR_OK) {
        report_count(&totals, COUNT_VERIFIED);
        return GNUTLS_E_SUCCESS;
    }
    report_count(&totals, status == KEYRR_ERR_BAD_SIGNATURE ? COUNT_REJECTED : COUNT_FAILED);
    return GNUTLS_E_PK_SIG_VERIFY_FAILED;
}

EXPORTED void gnutls_privkey_deinit(gnutls_privkey_t handle) {
    start();
    forget_signing_key(handle);
    gnutls_own_deinit(handle);
}
