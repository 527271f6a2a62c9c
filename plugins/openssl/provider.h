/* What the files of the provider share. */
#ifndef KEYRR_OPENSSL_PROVIDER_H
#define KEYRR_OPENSSL_PROVIDER_H

#include "../common/suite.h"

#include <stdatomic.h>

#include <openssl/core.h>
#include <openssl/core_dispatch.h>
#include <openssl/core_names.h>
#include <openssl/err.h>
#include <openssl/params.h>
#include <openssl/proverr.h>

/* An entry of a dispatch table. The conditional makes the compiler check the function's type. */
#define DISPATCH(id, type, function)                                                               \
    { OSSL_FUNC_##id, (void (*)(void))(1 ? (function) : (OSSL_FUNC_##type##_fn *)NULL) }

typedef struct {
    OSSL_LIB_CTX *library; /* it mirrors the application's, and supplies the digests */
    keyrr_key_cache *cache;
} provider;

enum { COUNT_SIGNED, COUNT_VERIFIED, COUNT_REJECTED, COUNT_FAILED, COUNT_DECLINED };

void provider_count(unsigned counter);

/* Counts the outcome of signing, and returns it as OpenSSL expects: 1, or 0 with an error. */
int signing_outcome(keyrr_status status);

/* The same for verifying. Nothing but KEYRR_OK gives 1. */
int verifying_outcome(keyrr_status status);

/* Our copy of a key that another provider keeps. It does not change after its import. */
typedef struct {
    atomic_uint references;
    const provider *provider;
    const suite *suite;
    public_key public;   /* set if there is a verifier */
    keyrr_key *verifier; /* NULL without a public half */
    signing_key signer;  /* NULLs without a private half */
} imported_key;

/* Makes `*slot` a reference to `key`, and drops the one that it held. Either may be NULL. */
void key_assign(imported_key **slot, imported_key *key);

/* Takes up the key of an operation that starts. NULL means the key of the one before. */
bool key_adopt(imported_key **slot, imported_key *key);

/* These put an error on OpenSSL's queue when they return false. */
bool key_can_sign(const imported_key *key, size_t room, size_t needed);
bool key_can_verify(const imported_key *key);

/* Answers a request for the AlgorithmIdentifier of a certificate, if `params` has one. */
bool give_algorithm_id(OSSL_PARAM params[], int nid);

extern const OSSL_DISPATCH EC_KEYS[], ED25519_KEYS[], ED448_KEYS[], ECDSA[], EDDSA[];

#endif
