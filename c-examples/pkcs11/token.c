#include "token.h"

#include <dlfcn.h>
#include <p11-kit/pkcs11.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_SLOTS = 64, MAX_NUMBER = 512, SHA256_LEN = 32 };

struct token {
    const char *token_label, *key_label, *pin;
    void *module;
    CK_FUNCTION_LIST *calls;
    CK_SLOT_ID slot;
    CK_SESSION_HANDLE session; /* keeps the process logged in */
    CK_OBJECT_HANDLE public_key, private_key;
    CK_KEY_TYPE key_type;
};

static bool succeeded(CK_RV result, const char *function) {
    if (result != CKR_OK)
        fprintf(stderr, "%s failed with 0x%lx\n", function, result);
    return result == CKR_OK;
}

#define CALL(t, function, ...) succeeded((t)->calls->function(__VA_ARGS__), #function)

static bool initialize(token *t) {
    CK_C_INITIALIZE_ARGS with_threads = {.flags = CKF_OS_LOCKING_OK};
    CK_RV result = t->calls->C_Initialize(&with_threads);
    if (result != CKR_CRYPTOKI_ALREADY_INITIALIZED)
        return succeeded(result, "C_Initialize");
    /* Some modules do not notice a fork, and still have the parent's state. */
    return CALL(t, C_Finalize, NULL) && CALL(t, C_Initialize, &with_threads);
}

static bool find_slot(token *t) {
    CK_SLOT_ID slots[MAX_SLOTS];
    CK_ULONG count = MAX_SLOTS;
    if (!CALL(t, C_GetSlotList, CK_TRUE, slots, &count))
        return false;
    CK_TOKEN_INFO info;
    char padded[sizeof info.label + 1];
    snprintf(padded, sizeof padded, "%-*s", (int)sizeof info.label, t->token_label);
    for (CK_ULONG i = 0; i < count; i++) {
        t->slot = slots[i];
        if (t->calls->C_GetTokenInfo(t->slot, &info) == CKR_OK &&
            memcmp(info.label, padded, sizeof info.label) == 0)
            return true;
    }
    fprintf(stderr, "no token has the label %s\n", t->token_label);
    return false;
}

static bool find_key(token *t, CK_OBJECT_CLASS half, CK_OBJECT_HANDLE *out) {
    CK_ATTRIBUTE wanted[] = {{CKA_CLASS, &half, sizeof half},
                             {CKA_LABEL, (void *)t->key_label, strlen(t->key_label)}};
    CK_ULONG count;
    if (!CALL(t, C_FindObjectsInit, t->session, wanted, 2) ||
        !CALL(t, C_FindObjects, t->session, out, 1, &count) ||
        !CALL(t, C_FindObjectsFinal, t->session))
        return false;
    if (count == 0)
        fprintf(stderr, "no key pair has the label %s\n", t->key_label);
    return count == 1;
}

static bool read_attribute(token *t, CK_ATTRIBUTE *attribute) {
    return CALL(t, C_GetAttributeValue, t->session, t->public_key, attribute, 1);
}

static bool log_in(token *t) {
    CK_ATTRIBUTE type = {CKA_KEY_TYPE, &t->key_type, sizeof t->key_type};
    return initialize(t) && find_slot(t) &&
           CALL(t, C_OpenSession, t->slot, CKF_SERIAL_SESSION, NULL, NULL, &t->session) &&
           CALL(t, C_Login, t->session, CKU_USER, (CK_UTF8CHAR *)t->pin, strlen(t->pin)) &&
           find_key(t, CKO_PUBLIC_KEY, &t->public_key) &&
           find_key(t, CKO_PRIVATE_KEY, &t->private_key) && read_attribute(t, &type);
}

static bool load_module(token *t, const char *path) {
    t->module = dlopen(path, RTLD_NOW);
    CK_C_GetFunctionList get_calls = NULL;
    if (t->module != NULL)
        get_calls = (CK_C_GetFunctionList)dlsym(t->module, "C_GetFunctionList");
    if (get_calls == NULL) {
        fprintf(stderr, "%s\n", dlerror());
        return false;
    }
    return succeeded(get_calls(&t->calls), "C_GetFunctionList");
}

token *token_open(const char *module_path, const char *token_label, const char *key_label,
                  const char *pin) {
    token *t = malloc(sizeof *t);
    if (t == NULL)
        return NULL;
    *t = (token){.token_label = token_label, .key_label = key_label, .pin = pin};
    if (!load_module(t, module_path) || !log_in(t)) {
        token_close(t);
        return NULL;
    }
    return t;
}

keyrr_status token_after_fork(token *t) {
    return log_in(t) ? KEYRR_OK : KEYRR_ERR_IO;
}

void token_close(token *t) {
    if (t->calls != NULL)
        t->calls->C_Finalize(NULL);
    if (t->module != NULL)
        dlclose(t->module);
    free(t);
}

/* Each of the three mechanisms answers as the DNS carries the signature. */
static bool sign_in(const token *t, CK_SESSION_HANDLE session, CK_BYTE *data, CK_ULONG data_len,
                    CK_BYTE *signature, CK_ULONG *signature_len) {
    CK_MECHANISM mechanism = {.mechanism =
                                  t->key_type == CKK_RSA ? CKM_SHA256_RSA_PKCS : CKM_EDDSA};
    CK_BYTE digest[SHA256_LEN];
    if (t->key_type == CKK_EC) {
        /* Not every token has CKM_ECDSA_SHA256, so hashing is a step of its own. */
        CK_MECHANISM sha256 = {.mechanism = CKM_SHA256};
        CK_ULONG digest_len = sizeof digest;
        if (!CALL(t, C_DigestInit, session, &sha256) ||
            !CALL(t, C_Digest, session, data, data_len, digest, &digest_len))
            return false;
        mechanism.mechanism = CKM_ECDSA;
        data = digest;
        data_len = digest_len;
    }
    return CALL(t, C_SignInit, session, &mechanism, t->private_key) &&
           CALL(t, C_Sign, session, data, data_len, signature, signature_len);
}

/* A session serves one thread at a time, so each signature has its own. */
static keyrr_status sign(void *context, const uint8_t *data, size_t data_len, uint8_t *signature,
                         size_t signature_len) {
    const token *t = context;
    CK_SESSION_HANDLE session;
    if (!CALL(t, C_OpenSession, t->slot, CKF_SERIAL_SESSION, NULL, NULL, &session))
        return KEYRR_ERR_IO;
    CK_ULONG written = signature_len;
    bool is_signed = sign_in(t, session, (CK_BYTE *)data, data_len, signature, &written);
    CALL(t, C_CloseSession, session);
    return is_signed && written == signature_len ? KEYRR_OK : KEYRR_ERR_IO;
}

/* A DNSKEY's algorithm and key field. */
typedef struct {
    uint8_t algorithm;
    uint8_t octets[1 + UINT8_MAX + MAX_NUMBER];
    size_t len;
} key_field;

/* RFC 3110: the exponent's length, the exponent and the modulus. */
static bool read_rsa_field(token *t, key_field *field) {
    CK_ATTRIBUTE exponent = {CKA_PUBLIC_EXPONENT, field->octets + 1, UINT8_MAX};
    if (!read_attribute(t, &exponent))
        return false;
    field->octets[0] = (uint8_t)exponent.ulValueLen;
    CK_ATTRIBUTE modulus = {CKA_MODULUS, field->octets + 1 + exponent.ulValueLen, MAX_NUMBER};
    if (!read_attribute(t, &modulus))
        return false;
    field->len = 1 + exponent.ulValueLen + modulus.ulValueLen;
    return true;
}

/* The key field is the last `len` octets of the point, which follow a DER header in most tokens,
 * and the octet 4 for P-256. */
static bool read_point_field(token *t, size_t len, key_field *field) {
    enum { MAX_PREFIX = 3 };
    uint8_t encoded[MAX_NUMBER];
    CK_ATTRIBUTE point = {CKA_EC_POINT, encoded, sizeof encoded};
    if (!read_attribute(t, &point) || point.ulValueLen < len || point.ulValueLen > len + MAX_PREFIX)
        return false;
    memcpy(field->octets, encoded + point.ulValueLen - len, len);
    field->len = len;
    return true;
}

static bool read_field(token *t, key_field *field) {
    switch (t->key_type) {
    case CKK_RSA:
        field->algorithm = KEYRR_ALGORITHM_RSASHA256;
        return read_rsa_field(t, field);
    case CKK_EC:
        field->algorithm = KEYRR_ALGORITHM_ECDSAP256SHA256;
        return read_point_field(t, 64, field);
    case CKK_EC_EDWARDS:
        field->algorithm = KEYRR_ALGORITHM_ED25519;
        return read_point_field(t, 32, field);
    default:
        return false;
    }
}

keyrr_status token_key(token *t, const uint8_t *owner, size_t owner_len, uint16_t flags,
                       keyrr_key **out) {
    *out = NULL;
    key_field field;
    if (!read_field(t, &field)) {
        fprintf(stderr, "%s is no RSA, P-256 or Ed25519 key\n", t->key_label);
        return KEYRR_ERR_UNSUPPORTED;
    }
    keyrr_key *public_half;
    keyrr_status status = keyrr_key_from_field(NULL, owner, owner_len, flags, field.algorithm,
                                               field.octets, field.len, &public_half);
    /* keyrr verifies each signature that the token makes, and a prepared key does that faster. */
    if (status == KEYRR_OK)
        status = keyrr_key_prepare(public_half);
    if (status == KEYRR_OK)
        status = keyrr_key_with_signer(public_half, sign, t, out);
    keyrr_key_free(public_half);
    return status;
}
