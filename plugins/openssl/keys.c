/* The key managers. An import that fails raises no error: it is how a key is left to OpenSSL. */
#include "provider.h"

#include <string.h>

#include <openssl/bn.h>
#include <openssl/ec.h>
#include <openssl/objects.h>

static void *key_new(void *context) {
    imported_key *key = OPENSSL_zalloc(sizeof *key);
    if (key == NULL)
        return NULL;
    atomic_init(&key->references, 1);
    key->provider = context;
    return key;
}

static void key_free(void *keydata) {
    imported_key *key = keydata;
    if (key == NULL || atomic_fetch_sub(&key->references, 1) > 1)
        return;
    keyrr_key_free(key->verifier);
    signing_key_free(&key->signer);
    OPENSSL_free(key);
}

void key_assign(imported_key **slot, imported_key *key) {
    if (key != NULL)
        atomic_fetch_add(&key->references, 1);
    key_free(*slot);
    *slot = key;
}

bool key_adopt(imported_key **slot, imported_key *key) {
    if (key != NULL)
        key_assign(slot, key);
    /* A key with no parameters at all is never offered for import, and has no suite. */
    if (*slot != NULL && (*slot)->suite != NULL)
        return true;
    key_assign(slot, NULL);
    ERR_raise(ERR_LIB_PROV, PROV_R_NO_KEY_SET);
    return false;
}

bool key_can_sign(const imported_key *key, size_t room, size_t needed) {
    if (room < needed) {
        ERR_raise(ERR_LIB_PROV, PROV_R_OUTPUT_BUFFER_TOO_SMALL);
        return false;
    }
    if (key->signer.usual == NULL) {
        ERR_raise(ERR_LIB_PROV, PROV_R_NOT_A_PRIVATE_KEY);
        return false;
    }
    return true;
}

bool key_can_verify(const imported_key *key) {
    if (key->verifier == NULL) {
        ERR_raise(ERR_LIB_PROV, PROV_R_NOT_A_PUBLIC_KEY);
        return false;
    }
    return true;
}

static int key_has(const void *keydata, int selection) {
    const imported_key *key = keydata;
    if (key == NULL || key->suite == NULL)
        return 0;
    if ((selection & OSSL_KEYMGMT_SELECT_PUBLIC_KEY) != 0 && key->verifier == NULL)
        return 0;
    if ((selection & OSSL_KEYMGMT_SELECT_PRIVATE_KEY) != 0 && key->signer.usual == NULL)
        return 0;
    return 1;
}

/* Takes the halves that there are. `secret.data` is NULL without a private one. */
static bool take_halves(imported_key *key, const suite *kind, const public_key *public,
                        keyrr_bytes secret) {
    if (key->suite != NULL || (public == NULL && secret.data == NULL))
        return false;
    if (secret.data != NULL && !signing_key_load(kind, secret, public, &key->signer))
        return false;
    if (public != NULL) {
        key->public = *public;
        key->verifier = verifier_load(key->provider->cache, public);
        if (key->verifier == NULL) {
            signing_key_free(&key->signer);
            return false;
        }
    }
    key->suite = kind;
    return true;
}

/* The octets of a parameter, or NULL and 0. */
static keyrr_bytes find_octets(const OSSL_PARAM params[], const char *name) {
    const OSSL_PARAM *param = OSSL_PARAM_locate_const(params, name);
    if (param == NULL || param->data_type != OSSL_PARAM_OCTET_STRING)
        return (keyrr_bytes){NULL, 0};
    return (keyrr_bytes){param->data, param->data_size};
}

static bool import_edwards(imported_key *key, const suite *kind, const OSSL_PARAM params[]) {
    keyrr_bytes point = find_octets(params, OSSL_PKEY_PARAM_PUB_KEY);
    if (point.len != kind->public_len)
        return false;
    public_key public = {.suite = kind};
    memcpy(public.octets, point.data, point.len);
    return take_halves(key, kind, &public, find_octets(params, OSSL_PKEY_PARAM_PRIV_KEY));
}

/* The NID of the key's curve. A curve that is spelled out, and is none that OpenSSL knows, has
 * no name. */
static int find_curve(const OSSL_PARAM params[]) {
    const OSSL_PARAM *param = OSSL_PARAM_locate_const(params, OSSL_PKEY_PARAM_GROUP_NAME);
    const char *name = NULL;
    if (param == NULL || !OSSL_PARAM_get_utf8_string_ptr(param, &name) || name == NULL)
        return NID_undef;
    if (strcmp(name, SN_X9_62_prime256v1) == 0)
        return NID_X9_62_prime256v1;
    if (strcmp(name, SN_secp384r1) == 0)
        return NID_secp384r1;
    return EC_curve_nist2nid(name);
}

/* Reads a point in any form of SEC 1, section 2.3.3. OpenSSL expands the rarer ones for us. */
static bool read_point(OSSL_LIB_CTX *library, int curve, keyrr_bytes encoded, public_key *out) {
    size_t full_len = 1 + out->suite->public_len;
    if (encoded.len == full_len && encoded.data[0] == POINT_CONVERSION_UNCOMPRESSED) {
        memcpy(out->octets, &encoded.data[1], out->suite->public_len);
        return true;
    }
    uint8_t full[1 + MAX_PUBLIC_LEN];
    EC_GROUP *group = EC_GROUP_new_by_curve_name_ex(library, NULL, curve);
    EC_POINT *point = group != NULL ? EC_POINT_new(group) : NULL;
    size_t written = 0;
    if (point != NULL && EC_POINT_oct2point(group, point, encoded.data, encoded.len, NULL))
        written = EC_POINT_point2oct(group, point, POINT_CONVERSION_UNCOMPRESSED, full, sizeof full,
                                     NULL);
    bool is_read = written == full_len; /* the point at infinity is shorter */
    if (is_read)
        memcpy(out->octets, &full[1], out->suite->public_len);
    EC_POINT_free(point);
    EC_GROUP_free(group);
    return is_read;
}

static bool read_scalar(const OSSL_PARAM *param, uint8_t *out, size_t len) {
    BIGNUM *scalar = BN_secure_new();
    if (scalar == NULL)
        return false;
    BN_set_flags(scalar, BN_FLG_CONSTTIME);
    bool is_read = OSSL_PARAM_get_BN(param, &scalar) && BN_bn2binpad(scalar, out, (int)len) > 0;
    BN_clear_free(scalar);
    return is_read;
}

/* A provider for hardware, such as tpm2, may export the public half of a key that can sign. We
 * could not sign with that copy, and OpenSSL does not go back once we have taken it. OpenSSL's own
 * keys always say how their curve is encoded, so we take a lone public half only with that. */
static bool may_have_hidden_half(const OSSL_PARAM params[]) {
    return OSSL_PARAM_locate_const(params, OSSL_PKEY_PARAM_PRIV_KEY) == NULL &&
           OSSL_PARAM_locate_const(params, OSSL_PKEY_PARAM_EC_ENCODING) == NULL;
}

static bool import_weierstrass(imported_key *key, const OSSL_PARAM params[]) {
    int curve = find_curve(params);
    if (curve != NID_X9_62_prime256v1 && curve != NID_secp384r1)
        return false;
    if (may_have_hidden_half(params))
        return false;
    const suite *kind = curve == NID_secp384r1 ? &SUITE_P384 : &SUITE_P256;

    public_key point = {.suite = kind};
    const public_key *public = NULL; /* BIND gives a private key alone */
    keyrr_bytes encoded = find_octets(params, OSSL_PKEY_PARAM_PUB_KEY);
    if (encoded.data != NULL) {
        if (!read_point(key->provider->library, curve, encoded, &point))
            return false;
        public = &point;
    }

    const OSSL_PARAM *scalar = OSSL_PARAM_locate_const(params, OSSL_PKEY_PARAM_PRIV_KEY);
    if (scalar == NULL)
        return take_halves(key, kind, public, (keyrr_bytes){NULL, 0});
    uint8_t secret[MAX_SECRET_LEN];
    bool is_taken = read_scalar(scalar, secret, kind->secret_len) &&
                    take_halves(key, kind, public, (keyrr_bytes){secret, kind->secret_len});
    OPENSSL_cleanse(secret, sizeof secret);
    return is_taken;
}

static int import_outcome(bool is_taken) {
    if (!is_taken)
        provider_count(COUNT_DECLINED);
    return is_taken;
}

static int ec_import(void *key, int selection, const OSSL_PARAM params[]) {
    (void)selection;
    return import_outcome(import_weierstrass(key, params));
}

static int ed25519_import(void *key, int selection, const OSSL_PARAM params[]) {
    (void)selection;
    return import_outcome(import_edwards(key, &SUITE_ED25519, params));
}

static int ed448_import(void *key, int selection, const OSSL_PARAM params[]) {
    (void)selection;
    return import_outcome(import_edwards(key, &SUITE_ED448, params));
}

static const OSSL_PARAM *ec_import_types(int selection) {
    static const OSSL_PARAM types[] = {
        OSSL_PARAM_utf8_string(OSSL_PKEY_PARAM_GROUP_NAME, NULL, 0),
        OSSL_PARAM_octet_string(OSSL_PKEY_PARAM_PUB_KEY, NULL, 0),
        OSSL_PARAM_BN(OSSL_PKEY_PARAM_PRIV_KEY, NULL, 0),
        OSSL_PARAM_END,
    };
    (void)selection;
    return types;
}

static const OSSL_PARAM *edwards_import_types(int selection) {
    static const OSSL_PARAM types[] = {
        OSSL_PARAM_octet_string(OSSL_PKEY_PARAM_PUB_KEY, NULL, 0),
        OSSL_PARAM_octet_string(OSSL_PKEY_PARAM_PRIV_KEY, NULL, 0),
        OSSL_PARAM_END,
    };
    (void)selection;
    return types;
}

/* OpenSSL asks our copy, and not the original, which digest to use if the caller names none. */
static int ec_get_params(void *key, OSSL_PARAM params[]) {
    (void)key;
    OSSL_PARAM *request = OSSL_PARAM_locate(params, OSSL_PKEY_PARAM_DEFAULT_DIGEST);
    return request == NULL || OSSL_PARAM_set_utf8_string(request, SN_sha256);
}

static const OSSL_PARAM *ec_gettable_params(void *context) {
    static const OSSL_PARAM gettable[] = {
        OSSL_PARAM_utf8_string(OSSL_PKEY_PARAM_DEFAULT_DIGEST, NULL, 0),
        OSSL_PARAM_END,
    };
    (void)context;
    return gettable;
}

static const char *ec_operation_name(int operation) {
    return operation == OSSL_OP_SIGNATURE ? "ECDSA" : NULL;
}

const OSSL_DISPATCH EC_KEYS[] = {
    DISPATCH(KEYMGMT_NEW, keymgmt_new, key_new),
    DISPATCH(KEYMGMT_FREE, keymgmt_free, key_free),
    DISPATCH(KEYMGMT_HAS, keymgmt_has, key_has),
    DISPATCH(KEYMGMT_IMPORT, keymgmt_import, ec_import),
    DISPATCH(KEYMGMT_IMPORT_TYPES, keymgmt_import_types, ec_import_types),
    DISPATCH(KEYMGMT_GET_PARAMS, keymgmt_get_params, ec_get_params),
    DISPATCH(KEYMGMT_GETTABLE_PARAMS, keymgmt_gettable_params, ec_gettable_params),
    DISPATCH(KEYMGMT_QUERY_OPERATION_NAME, keymgmt_query_operation_name, ec_operation_name),
    {0},
};

const OSSL_DISPATCH ED25519_KEYS[] = {
    DISPATCH(KEYMGMT_NEW, keymgmt_new, key_new),
    DISPATCH(KEYMGMT_FREE, keymgmt_free, key_free),
    DISPATCH(KEYMGMT_HAS, keymgmt_has, key_has),
    DISPATCH(KEYMGMT_IMPORT, keymgmt_import, ed25519_import),
    DISPATCH(KEYMGMT_IMPORT_TYPES, keymgmt_import_types, edwards_import_types),
    {0},
};

const OSSL_DISPATCH ED448_KEYS[] = {
    DISPATCH(KEYMGMT_NEW, keymgmt_new, key_new),
    DISPATCH(KEYMGMT_FREE, keymgmt_free, key_free),
    DISPATCH(KEYMGMT_HAS, keymgmt_has, key_has),
    DISPATCH(KEYMGMT_IMPORT, keymgmt_import, ed448_import),
    DISPATCH(KEYMGMT_IMPORT_TYPES, keymgmt_import_types, edwards_import_types),
    {0},
};
