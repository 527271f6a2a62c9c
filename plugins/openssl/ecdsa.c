/* ECDSA, on a bare digest or on a message that another provider hashes for us. */
#include "provider.h"

#include "../common/der.h"

#include <openssl/evp.h>

/* OpenSSL 3.2 brought this parameter. Programs may set it on 3.0 too. */
#define PARAM_NONCE_TYPE "nonce-type"
enum { NONCE_RANDOM = 0, NONCE_RFC_6979 = 1 };

typedef struct {
    const provider *provider;
    char *properties; /* for fetching the digest; may be NULL */
    imported_key *key;
    EVP_MD *digest;    /* NULL until one is named */
    size_t digest_len; /* 0 allows any */
    EVP_MD_CTX *hash;  /* NULL for a bare digest */
    bool is_hashing;   /* while it is, the digest may not change */
    unsigned nonce_type;
} operation;

static void operation_free(void *context) {
    operation *self = context;
    key_assign(&self->key, NULL);
    EVP_MD_CTX_free(self->hash);
    EVP_MD_free(self->digest);
    OPENSSL_free(self->properties);
    OPENSSL_free(self);
}

static void *operation_new(void *context, const char *properties) {
    operation *self = OPENSSL_zalloc(sizeof *self);
    if (self == NULL)
        return NULL;
    self->provider = context;
    if (properties != NULL) {
        self->properties = OPENSSL_strdup(properties);
        if (self->properties == NULL) {
            operation_free(self);
            return NULL;
        }
    }
    return self;
}

static bool copy_hashing(operation *copy, const operation *original) {
    if (original->digest != NULL && !EVP_MD_up_ref(original->digest))
        return false;
    copy->digest = original->digest;
    copy->digest_len = original->digest_len;
    copy->is_hashing = original->is_hashing;
    if (original->hash == NULL)
        return true;
    copy->hash = EVP_MD_CTX_new();
    return copy->hash != NULL && EVP_MD_CTX_copy_ex(copy->hash, original->hash);
}

static void *operation_copy(void *context) {
    const operation *original = context;
    operation *copy = operation_new((void *)original->provider, original->properties);
    if (copy == NULL)
        return NULL;
    key_assign(&copy->key, original->key);
    copy->nonce_type = original->nonce_type;
    if (!copy_hashing(copy, original)) {
        operation_free(copy);
        return NULL;
    }
    return copy;
}

/* The default provider of OpenSSL 3.0 takes SHAKE here, and that of 3.5 does not. */
static bool suits_ecdsa(const EVP_MD *digest) {
#if OPENSSL_VERSION_PREREQ(3, 4)
    if (EVP_MD_xof(digest))
        return false;
#endif
    return EVP_MD_get_size(digest) >= 0;
}

static bool choose_digest(operation *self, const char *name, const char *properties) {
    EVP_MD *digest = EVP_MD_fetch(self->provider->library, name, properties);
    if (digest == NULL || !suits_ecdsa(digest)) {
        ERR_raise_data(ERR_LIB_PROV, PROV_R_INVALID_DIGEST, "%s is no digest for ECDSA", name);
        EVP_MD_free(digest);
        return false;
    }
    if (self->is_hashing) {
        bool is_same = EVP_MD_is_a(digest, EVP_MD_get0_name(self->digest));
        if (!is_same)
            ERR_raise_data(ERR_LIB_PROV, PROV_R_DIGEST_NOT_ALLOWED, "%s, in mid-message", name);
        EVP_MD_free(digest);
        return is_same;
    }
    EVP_MD_free(self->digest);
    self->digest = digest;
    self->digest_len = (size_t)EVP_MD_get_size(digest);
    return true;
}

static bool set_digest(operation *self, const OSSL_PARAM params[]) {
    char name[64], query[256];
    char *name_buffer = name, *query_buffer = query;
    const OSSL_PARAM *digest = OSSL_PARAM_locate_const(params, OSSL_SIGNATURE_PARAM_DIGEST);
    const OSSL_PARAM *properties = OSSL_PARAM_locate_const(params, OSSL_SIGNATURE_PARAM_PROPERTIES);
    if (digest == NULL)
        return true;
    if (!OSSL_PARAM_get_utf8_string(digest, &name_buffer, sizeof name))
        return false;
    if (properties == NULL)
        return choose_digest(self, name, self->properties);
    return OSSL_PARAM_get_utf8_string(properties, &query_buffer, sizeof query) &&
           choose_digest(self, name, query);
}

static bool set_digest_len(operation *self, const OSSL_PARAM params[]) {
    const OSSL_PARAM *param = OSSL_PARAM_locate_const(params, OSSL_SIGNATURE_PARAM_DIGEST_SIZE);
    size_t len;
    if (param == NULL)
        return true;
    if (!OSSL_PARAM_get_size_t(param, &len) || (self->is_hashing && len != self->digest_len))
        return false;
    self->digest_len = len;
    return true;
}

static bool set_nonce_type(operation *self, const OSSL_PARAM params[]) {
    const OSSL_PARAM *param = OSSL_PARAM_locate_const(params, PARAM_NONCE_TYPE);
    unsigned type;
    if (param == NULL)
        return true;
    if (!OSSL_PARAM_get_uint(param, &type) || (type != NONCE_RANDOM && type != NONCE_RFC_6979)) {
        ERR_raise_data(ERR_LIB_PROV, PROV_R_NOT_SUPPORTED, PARAM_NONCE_TYPE " is neither 0 nor 1");
        return false;
    }
    self->nonce_type = type;
    return true;
}

static int set_params(void *context, const OSSL_PARAM params[]) {
    return set_digest(context, params) && set_digest_len(context, params) &&
           set_nonce_type(context, params);
}

static const OSSL_PARAM *settable_params(void *context, void *provider_context) {
    static const OSSL_PARAM settable[] = {
        OSSL_PARAM_utf8_string(OSSL_SIGNATURE_PARAM_DIGEST, NULL, 0),
        OSSL_PARAM_utf8_string(OSSL_SIGNATURE_PARAM_PROPERTIES, NULL, 0),
        OSSL_PARAM_size_t(OSSL_SIGNATURE_PARAM_DIGEST_SIZE, NULL),
        OSSL_PARAM_uint(PARAM_NONCE_TYPE, NULL),
        OSSL_PARAM_END,
    };
    (void)context;
    (void)provider_context;
    return settable;
}

/* What a certificate calls ECDSA with this digest, if it can be said. */
static int signature_nid(const EVP_MD *digest) {
    static const struct {
        int digest, signature;
    } PAIRS[] = {
        {NID_sha1, NID_ecdsa_with_SHA1},         {NID_sha224, NID_ecdsa_with_SHA224},
        {NID_sha256, NID_ecdsa_with_SHA256},     {NID_sha384, NID_ecdsa_with_SHA384},
        {NID_sha512, NID_ecdsa_with_SHA512},     {NID_sha3_224, NID_ecdsa_with_SHA3_224},
        {NID_sha3_256, NID_ecdsa_with_SHA3_256}, {NID_sha3_384, NID_ecdsa_with_SHA3_384},
        {NID_sha3_512, NID_ecdsa_with_SHA3_512},
    };
    for (size_t i = 0; digest != NULL && i < sizeof PAIRS / sizeof PAIRS[0]; i++)
        if (EVP_MD_get_type(digest) == PAIRS[i].digest)
            return PAIRS[i].signature;
    return NID_undef;
}

static int get_params(void *context, OSSL_PARAM params[]) {
    const operation *self = context;
    const char *digest_name = self->digest != NULL ? EVP_MD_get0_name(self->digest) : "";
    OSSL_PARAM *request = OSSL_PARAM_locate(params, OSSL_SIGNATURE_PARAM_DIGEST);
    if (request != NULL && !OSSL_PARAM_set_utf8_string(request, digest_name))
        return 0;
    request = OSSL_PARAM_locate(params, OSSL_SIGNATURE_PARAM_DIGEST_SIZE);
    if (request != NULL && !OSSL_PARAM_set_size_t(request, self->digest_len))
        return 0;
    request = OSSL_PARAM_locate(params, PARAM_NONCE_TYPE);
    if (request != NULL && !OSSL_PARAM_set_uint(request, self->nonce_type))
        return 0;
    return give_algorithm_id(params, signature_nid(self->digest));
}

static const OSSL_PARAM *gettable_params(void *context, void *provider_context) {
    static const OSSL_PARAM gettable[] = {
        OSSL_PARAM_octet_string(OSSL_SIGNATURE_PARAM_ALGORITHM_ID, NULL, 0),
        OSSL_PARAM_utf8_string(OSSL_SIGNATURE_PARAM_DIGEST, NULL, 0),
        OSSL_PARAM_size_t(OSSL_SIGNATURE_PARAM_DIGEST_SIZE, NULL),
        OSSL_PARAM_uint(PARAM_NONCE_TYPE, NULL),
        OSSL_PARAM_END,
    };
    (void)context;
    (void)provider_context;
    return gettable;
}

static int digest_start(void *context, void *key, const OSSL_PARAM params[]) {
    operation *self = context;
    self->is_hashing = false;
    return key_adopt(&self->key, key) && set_params(self, params);
}

static bool can_take_digest(const operation *self, size_t len) {
    if (self->digest_len == 0 || self->digest_len == len)
        return true;
    ERR_raise(ERR_LIB_PROV, PROV_R_INVALID_DIGEST_LENGTH);
    return false;
}

/* With a NULL `out`, it tells the size that is enough. */
static int digest_sign(void *context, uint8_t *out, size_t *len, size_t room, const uint8_t *digest,
                       size_t digest_len) {
    const operation *self = context;
    if (self->key == NULL)
        return 0;
    size_t half = self->key->suite->secret_len;
    if (out == NULL) {
        *len = DER_MAX_LEN(half);
        return 1;
    }
    if (!key_can_sign(self->key, room, DER_MAX_LEN(half)) || !can_take_digest(self, digest_len))
        return 0;

    const signing_key *signer = &self->key->signer;
    const keyrr_key *key =
        self->nonce_type == NONCE_RFC_6979 ? signer->deterministic : signer->usual;
    uint8_t signature[MAX_SIGNATURE_LEN];
    size_t signature_len;
    keyrr_status status =
        keyrr_sign_digest(key, digest, digest_len, signature, sizeof signature, &signature_len);
    if (status == KEYRR_OK)
        *len = der_encode(signature, half, out);
    return signing_outcome(status);
}

/* Like the default provider, it returns -1 for malformed DER and for a key with no public half. */
static int digest_verify(void *context, const uint8_t *der, size_t der_len, const uint8_t *digest,
                         size_t digest_len) {
    const operation *self = context;
    if (self->key == NULL || !can_take_digest(self, digest_len))
        return 0;
    if (!key_can_verify(self->key))
        return -1;
    size_t half = self->key->suite->secret_len;
    uint8_t signature[MAX_SIGNATURE_LEN];
    der_result form = der_decode((keyrr_bytes){der, der_len}, half, signature);
    if (form != DER_OK) {
        provider_count(COUNT_REJECTED);
        return form == DER_MALFORMED ? -1 : 0;
    }
    return verifying_outcome(
        keyrr_verify_digest(self->key->verifier, digest, digest_len, signature, 2 * half));
}

static int message_start(void *context, const char *digest_name, void *key,
                         const OSSL_PARAM params[]) {
    operation *self = context;
    if (!digest_start(self, key, params))
        return 0;
    if (digest_name != NULL && !choose_digest(self, digest_name, self->properties))
        return 0;
    if (self->hash == NULL)
        self->hash = EVP_MD_CTX_new();
    if (self->hash == NULL || !EVP_DigestInit_ex2(self->hash, self->digest, params)) {
        EVP_MD_CTX_free(self->hash);
        self->hash = NULL;
        return 0;
    }
    self->is_hashing = true;
    return 1;
}

static int message_add(void *context, const uint8_t *data, size_t len) {
    operation *self = context;
    return self->hash != NULL && EVP_DigestUpdate(self->hash, data, len);
}

static bool finish_hash(operation *self, uint8_t digest[EVP_MAX_MD_SIZE], unsigned *len) {
    self->is_hashing = false;
    return self->hash != NULL && EVP_DigestFinal_ex(self->hash, digest, len);
}

static int message_sign(void *context, uint8_t *out, size_t *len, size_t room) {
    uint8_t digest[EVP_MAX_MD_SIZE] = {0};
    unsigned digest_len = 0;
    if (out != NULL && !finish_hash(context, digest, &digest_len))
        return 0;
    return digest_sign(context, out, len, room, digest, digest_len);
}

static int message_verify(void *context, const uint8_t *der, size_t der_len) {
    uint8_t digest[EVP_MAX_MD_SIZE];
    unsigned digest_len;
    if (!finish_hash(context, digest, &digest_len))
        return 0;
    return digest_verify(context, der, der_len, digest, digest_len);
}

/* The parameters of the hash are its own provider's business. */

static int get_hash_params(void *context, OSSL_PARAM params[]) {
    const operation *self = context;
    return self->hash != NULL && EVP_MD_CTX_get_params(self->hash, params);
}

static int set_hash_params(void *context, const OSSL_PARAM params[]) {
    const operation *self = context;
    return self->hash != NULL && EVP_MD_CTX_set_params(self->hash, params);
}

static const OSSL_PARAM *gettable_hash_params(void *context) {
    const operation *self = context;
    return self->digest != NULL ? EVP_MD_gettable_ctx_params(self->digest) : NULL;
}

static const OSSL_PARAM *settable_hash_params(void *context) {
    const operation *self = context;
    return self->digest != NULL ? EVP_MD_settable_ctx_params(self->digest) : NULL;
}

const OSSL_DISPATCH ECDSA[] = {
    DISPATCH(SIGNATURE_NEWCTX, signature_newctx, operation_new),
    DISPATCH(SIGNATURE_DUPCTX, signature_dupctx, operation_copy),
    DISPATCH(SIGNATURE_FREECTX, signature_freectx, operation_free),
    DISPATCH(SIGNATURE_SIGN_INIT, signature_sign_init, digest_start),
    DISPATCH(SIGNATURE_SIGN, signature_sign, digest_sign),
    DISPATCH(SIGNATURE_VERIFY_INIT, signature_verify_init, digest_start),
    DISPATCH(SIGNATURE_VERIFY, signature_verify, digest_verify),
    DISPATCH(SIGNATURE_DIGEST_SIGN_INIT, signature_digest_sign_init, message_start),
    DISPATCH(SIGNATURE_DIGEST_SIGN_UPDATE, signature_digest_sign_update, message_add),
    DISPATCH(SIGNATURE_DIGEST_SIGN_FINAL, signature_digest_sign_final, message_sign),
    DISPATCH(SIGNATURE_DIGEST_VERIFY_INIT, signature_digest_verify_init, message_start),
    DISPATCH(SIGNATURE_DIGEST_VERIFY_UPDATE, signature_digest_verify_update, message_add),
    DISPATCH(SIGNATURE_DIGEST_VERIFY_FINAL, signature_digest_verify_final, message_verify),
    DISPATCH(SIGNATURE_GET_CTX_PARAMS, signature_get_ctx_params, get_params),
    DISPATCH(SIGNATURE_GETTABLE_CTX_PARAMS, signature_gettable_ctx_params, gettable_params),
    DISPATCH(SIGNATURE_SET_CTX_PARAMS, signature_set_ctx_params, set_params),
    DISPATCH(SIGNATURE_SETTABLE_CTX_PARAMS, signature_settable_ctx_params, settable_params),
    DISPATCH(SIGNATURE_GET_CTX_MD_PARAMS, signature_get_ctx_md_params, get_hash_params),
    DISPATCH(SIGNATURE_GETTABLE_CTX_MD_PARAMS, signature_gettable_ctx_md_params,
             gettable_hash_params),
    DISPATCH(SIGNATURE_SET_CTX_MD_PARAMS, signature_set_ctx_md_params, set_hash_params),
    DISPATCH(SIGNATURE_SETTABLE_CTX_MD_PARAMS, signature_settable_ctx_md_params,
             settable_hash_params),
    {0},
};
