/* An OpenSSL 3 provider for ECDSA on P-256 and P-384, Ed25519 and Ed448.
 *
 * It offers signatures, and key managers that can only import. openssl.cnf prefers the signatures
 * and avoids the key managers. Keys are thus made, read, written and used for key exchange by the
 * provider that always had them, and OpenSSL hands us a copy at a key's first signature. If we
 * decline the copy, OpenSSL goes back to the key's own provider. */
#include "provider.h"

#include "../common/report.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include <openssl/crypto.h>
#include <openssl/objects.h>

enum { DEFAULT_CACHE_MEGABYTES = 16, MAX_CACHE_MEGABYTES = 2047 };

/* A process may load the provider into several library contexts. They share one report. */
static report totals = {
    .plugin = "provider",
    .labels[COUNT_SIGNED] = "signed",
    .labels[COUNT_VERIFIED] = "verified",
    .labels[COUNT_REJECTED] = "rejected",
    .labels[COUNT_FAILED] = "failed",
    .labels[COUNT_DECLINED] = "left to OpenSSL",
};

static void start_report(void) {
    report_start_from_environment(&totals);
}

__attribute__((destructor)) static void finish_report(void) {
    report_write(&totals);
}

void provider_count(unsigned counter) {
    report_count(&totals, counter);
}

static int fail(void) {
    ERR_raise_data(ERR_LIB_PROV, ERR_R_OPERATION_FAIL, "keyrr: %s", keyrr_last_error());
    provider_count(COUNT_FAILED);
    return 0;
}

int signing_outcome(keyrr_status status) {
    if (status != KEYRR_OK)
        return fail();
    provider_count(COUNT_SIGNED);
    return 1;
}

int verifying_outcome(keyrr_status status) {
    switch (status) {
    case KEYRR_OK:
        provider_count(COUNT_VERIFIED);
        return 1;
    case KEYRR_ERR_BAD_SIGNATURE:
        provider_count(COUNT_REJECTED);
        return 0;
    default:
        return fail();
    }
}

/* The DER of SEQUENCE { OBJECT IDENTIFIER }, or nothing for NID_undef. */
bool give_algorithm_id(OSSL_PARAM params[], int nid) {
    enum { HEADERS_LEN = 4, MAX_OID_LEN = 16 };
    OSSL_PARAM *request = OSSL_PARAM_locate(params, OSSL_SIGNATURE_PARAM_ALGORITHM_ID);
    if (request == NULL)
        return true;
    if (nid == NID_undef)
        return OSSL_PARAM_set_octet_string(request, "", 0);

    const ASN1_OBJECT *oid = OBJ_nid2obj(nid);
    size_t len = OBJ_length(oid);
    if (len == 0 || len > MAX_OID_LEN)
        return false;
    uint8_t der[HEADERS_LEN + MAX_OID_LEN] = {
        V_ASN1_CONSTRUCTED | V_ASN1_SEQUENCE,
        (uint8_t)(2 + len),
        V_ASN1_OBJECT,
        (uint8_t)len,
    };
    memcpy(&der[HEADERS_LEN], OBJ_get0_data(oid), len);
    return OSSL_PARAM_set_octet_string(request, der, HEADERS_LEN + len);
}

#define KEYS_PROPERTIES "provider=keyrr,keyrr.keys=yes"
#define SIGNATURE_PROPERTIES "provider=keyrr,keyrr.sign=yes"

static const OSSL_ALGORITHM KEY_MANAGERS[] = {
    {"EC:id-ecPublicKey:1.2.840.10045.2.1", KEYS_PROPERTIES, EC_KEYS, "keyrr's copy of an EC key"},
    {"ED25519:1.3.101.112", KEYS_PROPERTIES, ED25519_KEYS, "keyrr's copy of an Ed25519 key"},
    {"ED448:1.3.101.113", KEYS_PROPERTIES, ED448_KEYS, "keyrr's copy of an Ed448 key"},
    {0},
};

static const OSSL_ALGORITHM SIGNATURES[] = {
    {"ECDSA", SIGNATURE_PROPERTIES, ECDSA, "keyrr's ECDSA on P-256 and P-384"},
    {"ED25519:1.3.101.112", SIGNATURE_PROPERTIES, EDDSA, "keyrr's Ed25519"},
    {"ED448:1.3.101.113", SIGNATURE_PROPERTIES, EDDSA, "keyrr's Ed448"},
    {0},
};

static const OSSL_ALGORITHM *query_operation(void *context, int operation, int *no_store) {
    (void)context;
    *no_store = 0;
    switch (operation) {
    case OSSL_OP_KEYMGMT:
        return KEY_MANAGERS;
    case OSSL_OP_SIGNATURE:
        return SIGNATURES;
    default:
        return NULL;
    }
}

static const OSSL_PARAM *gettable_params(void *context) {
    static const OSSL_PARAM gettable[] = {
        OSSL_PARAM_utf8_ptr(OSSL_PROV_PARAM_NAME, NULL, 0),
        OSSL_PARAM_utf8_ptr(OSSL_PROV_PARAM_VERSION, NULL, 0),
        OSSL_PARAM_utf8_ptr(OSSL_PROV_PARAM_BUILDINFO, NULL, 0),
        OSSL_PARAM_int(OSSL_PROV_PARAM_STATUS, NULL),
        OSSL_PARAM_END,
    };
    (void)context;
    return gettable;
}

static bool give_text(OSSL_PARAM params[], const char *name, const char *text) {
    OSSL_PARAM *request = OSSL_PARAM_locate(params, name);
    return request == NULL || OSSL_PARAM_set_utf8_ptr(request, text);
}

static int get_params(void *context, OSSL_PARAM params[]) {
    (void)context;
    OSSL_PARAM *status = OSSL_PARAM_locate(params, OSSL_PROV_PARAM_STATUS);
    if (status != NULL && !OSSL_PARAM_set_int(status, 1))
        return 0;
    return give_text(params, OSSL_PROV_PARAM_NAME, "keyrr") &&
           give_text(params, OSSL_PROV_PARAM_VERSION, keyrr_version()) &&
           give_text(params, OSSL_PROV_PARAM_BUILDINFO, "for " OPENSSL_VERSION_TEXT);
}

static void teardown(void *context) {
    provider *self = context;
    keyrr_key_cache_free(self->cache);
    OSSL_LIB_CTX_free(self->library);
    OPENSSL_free(self);
}

/* A value from our section of openssl.cnf, or NULL. */
static const char *setting(const OSSL_CORE_HANDLE *handle, const OSSL_DISPATCH *core,
                           const char *name) {
    char *value = NULL;
    OSSL_PARAM request[] = {OSSL_PARAM_utf8_ptr(name, &value, 0), OSSL_PARAM_END};
    for (; core->function_id != 0; core++)
        if (core->function_id == OSSL_FUNC_CORE_GET_PARAMS)
            OSSL_FUNC_core_get_params(core)(handle, request);
    return value;
}

/* OpenSSL 3.0 goes on without a provider that fails to start, and drops its error. So the cause
 * goes to standard error. */
static bool make_cache(const char *size, keyrr_key_cache **out) {
    uint32_t megabytes = DEFAULT_CACHE_MEGABYTES;
    if (size != NULL && (!parse_number(size, MAX_CACHE_MEGABYTES, &megabytes) || megabytes == 0)) {
        fprintf(stderr, "keyrr: cache_megabytes is not a number from 1 to %d\n",
                MAX_CACHE_MEGABYTES);
        return false;
    }
    if (keyrr_key_cache_new((size_t)megabytes << 20, out) != KEYRR_OK) {
        fprintf(stderr, "keyrr: %s\n", keyrr_last_error());
        return false;
    }
    return true;
}

__attribute__((visibility("default"))) int OSSL_provider_init(const OSSL_CORE_HANDLE *handle,
                                                              const OSSL_DISPATCH *core,
                                                              const OSSL_DISPATCH **out,
                                                              void **context) {
    static const OSSL_DISPATCH functions[] = {
        DISPATCH(PROVIDER_QUERY_OPERATION, provider_query_operation, query_operation),
        DISPATCH(PROVIDER_GETTABLE_PARAMS, provider_gettable_params, gettable_params),
        DISPATCH(PROVIDER_GET_PARAMS, provider_get_params, get_params),
        DISPATCH(PROVIDER_TEARDOWN, provider_teardown, teardown),
        {0},
    };
    static pthread_once_t report_started = PTHREAD_ONCE_INIT;

    provider *self = OPENSSL_zalloc(sizeof *self);
    if (self == NULL)
        return 0;
    if (make_cache(setting(handle, core, "cache_megabytes"), &self->cache))
        self->library = OSSL_LIB_CTX_new_child(handle, core);
    if (self->library == NULL) {
        teardown(self);
        return 0;
    }
    pthread_once(&report_started, start_report);
    *out = functions;
    *context = self;
    return 1;
}
