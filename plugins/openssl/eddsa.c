/* Ed25519 and Ed448: pure, with no context, on a whole message. */
#include "provider.h"

#include <openssl/evp.h>
#include <openssl/objects.h>

/* OpenSSL 3.2 brought these parameters, for the other variants of RFC 8032. */
#define PARAM_INSTANCE "instance"
#define PARAM_CONTEXT "context-string"

typedef struct {
    imported_key *key;
} operation;

static void *operation_new(void *provider_context, const char *properties) {
    (void)provider_context;
    (void)properties;
    return OPENSSL_zalloc(sizeof(operation));
}

static void *operation_copy(void *context) {
    const operation *original = context;
    operation *copy = OPENSSL_zalloc(sizeof *copy);
    if (copy != NULL)
        key_assign(&copy->key, original->key);
    return copy;
}

static void operation_free(void *context) {
    operation *self = context;
    key_assign(&self->key, NULL);
    OPENSSL_free(self);
}

static int algorithm_nid(const operation *self) {
    if (self->key == NULL)
        return NID_undef;
    return self->key->suite == &SUITE_ED25519 ? NID_ED25519 : NID_ED448;
}

static bool is_pure(const operation *self, const OSSL_PARAM params[]) {
    if (OSSL_PARAM_locate_const(params, OSSL_SIGNATURE_PARAM_DIGEST) != NULL)
        return false;
    const OSSL_PARAM *context = OSSL_PARAM_locate_const(params, PARAM_CONTEXT);
    if (context != NULL && context->data_size != 0)
        return false;
    const OSSL_PARAM *instance = OSSL_PARAM_locate_const(params, PARAM_INSTANCE);
    if (instance == NULL)
        return true;
    char name[16];
    char *buffer = name;
    return OSSL_PARAM_get_utf8_string(instance, &buffer, sizeof name) &&
           OPENSSL_strcasecmp(name, OBJ_nid2sn(algorithm_nid(self))) == 0;
}

/* A request for another variant must fail, or a signature of the wrong kind would pass. */
static int set_params(void *context, const OSSL_PARAM params[]) {
    if (is_pure(context, params))
        return 1;
    ERR_raise_data(ERR_LIB_PROV, PROV_R_NOT_SUPPORTED,
                   "keyrr has only pure EdDSA, with no context");
    return 0;
}

static const OSSL_PARAM *settable_params(void *context, void *provider_context) {
    static const OSSL_PARAM settable[] = {
        OSSL_PARAM_utf8_string(PARAM_INSTANCE, NULL, 0),
        OSSL_PARAM_octet_string(PARAM_CONTEXT, NULL, 0),
        OSSL_PARAM_END,
    };
    (void)context;
    (void)provider_context;
    return settable;
}

static int get_params(void *context, OSSL_PARAM params[]) {
    return give_algorithm_id(params, algorithm_nid(context));
}

static const OSSL_PARAM *gettable_params(void *context, void *provider_context) {
    static const OSSL_PARAM gettable[] = {
        OSSL_PARAM_octet_string(OSSL_SIGNATURE_PARAM_ALGORITHM_ID, NULL, 0),
        OSSL_PARAM_END,
    };
    (void)context;
    (void)provider_context;
    return gettable;
}

static int start(void *context, const char *digest_name, void *key, const OSSL_PARAM params[]) {
    operation *self = context;
    if (digest_name != NULL && digest_name[0] != '\0') {
        ERR_raise(ERR_LIB_PROV, PROV_R_INVALID_DIGEST);
        return 0;
    }
    return key_adopt(&self->key, key) && set_params(self, params);
}

#if OPENSSL_VERSION_PREREQ(3, 4)
static int message_start(void *context, void *key, const OSSL_PARAM params[]) {
    return start(context, NULL, key, params);
}
#endif

/* With a NULL `out`, it tells the size. */
static int sign(void *context, uint8_t *out, size_t *len, size_t room, const uint8_t *data,
                size_t data_len) {
    const operation *self = context;
    if (self->key == NULL)
        return 0;
    size_t needed = 2 * self->key->suite->secret_len;
    if (out == NULL) {
        *len = needed;
        return 1;
    }
    if (!key_can_sign(self->key, room, needed))
        return 0;
    return signing_outcome(keyrr_sign(self->key->signer.usual, data, data_len, out, needed, len));
}

static int verify_by_default_provider(const operation *self, keyrr_bytes signature,
                                      keyrr_bytes data) {
    static const char PROPERTIES[] = "provider=default";
    OSSL_LIB_CTX *library = self->key->provider->library;
    const public_key *public = &self->key->public;
    provider_count(COUNT_DECLINED);

    EVP_PKEY *key =
        EVP_PKEY_new_raw_public_key_ex(library, OBJ_nid2sn(algorithm_nid(self)), PROPERTIES,
                                       public->octets, public->suite->public_len);
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    bool is_valid =
        key != NULL && context != NULL &&
        EVP_DigestVerifyInit_ex(context, NULL, NULL, library, PROPERTIES, key, NULL) == 1 &&
        EVP_DigestVerify(context, signature.data, signature.len, data.data, data.len) == 1;
    EVP_MD_CTX_free(context);
    EVP_PKEY_free(key);
    return is_valid;
}

static int verify(void *context, const uint8_t *signature, size_t signature_len,
                  const uint8_t *data, size_t data_len) {
    const operation *self = context;
    if (self->key == NULL || !key_can_verify(self->key))
        return 0;
    /* A signature starts with the point R. */
    const suite *kind = self->key->suite;
    if (signature_len == 2 * kind->secret_len && is_disputed_point(kind, signature))
        return verify_by_default_provider(self, (keyrr_bytes){signature, signature_len},
                                          (keyrr_bytes){data, data_len});
    return verifying_outcome(
        keyrr_verify(self->key->verifier, data, data_len, signature, signature_len));
}

const OSSL_DISPATCH EDDSA[] = {
    DISPATCH(SIGNATURE_NEWCTX, signature_newctx, operation_new),
    DISPATCH(SIGNATURE_DUPCTX, signature_dupctx, operation_copy),
    DISPATCH(SIGNATURE_FREECTX, signature_freectx, operation_free),
    DISPATCH(SIGNATURE_DIGEST_SIGN_INIT, signature_digest_sign_init, start),
    DISPATCH(SIGNATURE_DIGEST_SIGN, signature_digest_sign, sign),
    DISPATCH(SIGNATURE_DIGEST_VERIFY_INIT, signature_digest_verify_init, start),
    DISPATCH(SIGNATURE_DIGEST_VERIFY, signature_digest_verify, verify),
#if OPENSSL_VERSION_PREREQ(3, 4)
    DISPATCH(SIGNATURE_SIGN_MESSAGE_INIT, signature_sign_message_init, message_start),
    DISPATCH(SIGNATURE_SIGN, signature_sign, sign),
    DISPATCH(SIGNATURE_VERIFY_MESSAGE_INIT, signature_verify_message_init, message_start),
    DISPATCH(SIGNATURE_VERIFY, signature_verify, verify),
#endif
    DISPATCH(SIGNATURE_GET_CTX_PARAMS, signature_get_ctx_params, get_params),
    DISPATCH(SIGNATURE_GETTABLE_CTX_PARAMS, signature_gettable_ctx_params, gettable_params),
    DISPATCH(SIGNATURE_SET_CTX_PARAMS, signature_set_ctx_params, set_params),
    DISPATCH(SIGNATURE_SETTABLE_CTX_PARAMS, signature_settable_ctx_params, settable_params),
    {0},
};
