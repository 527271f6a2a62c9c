/* keyrr: the key layer of a DNS server. SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * These rules hold for every function below.
 *
 * Statuses   KEYRR_OK is success. After anything else keyrr_last_error() names the cause, and
 *            nothing has changed unless the function says so.
 * Arguments  The handle comes first, then the inputs, the time, and last the outputs. A pointer
 *            and its length may be NULL and 0. A NULL policy means the defaults. Any other NULL
 *            is KEYRR_ERR_ARGUMENT, unless the function allows it. Inputs and outputs do not
 *            overlap. No pointer is kept after the call, callbacks and their contexts aside:
 *            a context must last until every handle that came to hold it is freed.
 * Buffers    Output goes to `out, cap, len`. If `cap` is too small the status is KEYRR_ERR_SPACE,
 *            `out` is untouched and `*len` is a size that is enough; pass NULL and 0 to ask. After
 *            any other failure `*len` is 0. Text ends in a NUL, which that size counts and the
 *            `*len` of a success does not.
 * Handles    A handle returned through `**out` is yours, and is NULL after a failure. Free it
 *            with its _free function, in any order. Freeing NULL does nothing.
 * Threads    Threads may share a handle in all calls that take it as const. A call that takes it
 *            without const needs it to itself.
 * Names      Domain names are in uncompressed wire format. Time is in Unix seconds.
 * Process    There is no init call. The library prints nothing, starts no thread, opens no
 *            socket, and keeps working after fork and across dlopen and dlclose.
 */

#ifndef KEYRR_H
#define KEYRR_H

/* Written by cbindgen from src/ffi. Change it there, then run `make header`. */

#include <stddef.h>
#include <stdint.h>

#define KEYRR_VERSION "1.1.0"
#define KEYRR_VERSION_MAJOR 1
#define KEYRR_VERSION_MINOR 1
#define KEYRR_VERSION_PATCH 0

// Success.
#define KEYRR_OK 0

// An argument is NULL or out of range.
#define KEYRR_ERR_ARGUMENT 1

// The output buffer is too small.
#define KEYRR_ERR_SPACE 2

// The input does not parse.
#define KEYRR_ERR_MALFORMED 3

// A key or curve parses but is unsound.
#define KEYRR_ERR_BAD_KEY 4

// The algorithm or operation is not implemented.
#define KEYRR_ERR_UNSUPPORTED 5

// No curve has this name or index.
#define KEYRR_ERR_UNKNOWN_CURVE 6

// A bound on size, count or work was reached.
#define KEYRR_ERR_LIMIT 7

// The policy forbids it.
#define KEYRR_ERR_POLICY 8

// The key has no private half.
#define KEYRR_ERR_NO_SECRET 9

// A signature or MAC does not verify.
#define KEYRR_ERR_BAD_SIGNATURE 10

// The validity period is over.
#define KEYRR_ERR_EXPIRED 11

// The validity period has not begun.
#define KEYRR_ERR_NOT_YET_VALID 12

// The key is not the one that is needed.
#define KEYRR_ERR_KEY_MISMATCH 13

// The operating system reported a failure.
#define KEYRR_ERR_IO 14

// A caught panic: always a bug in keyrr.
#define KEYRR_ERR_INTERNAL 15

// The RRSIG covers another type than the RRset has.
#define KEYRR_ERR_WRONG_TYPE 16

// The RRset's owner is outside the signer's zone.
#define KEYRR_ERR_WRONG_SIGNER 17

// The RRSIG's labels count does not fit the RRset's owner.
#define KEYRR_ERR_WRONG_LABELS 18

// The key lacks the zone flag, or its protocol is not 3.
#define KEYRR_ERR_NOT_ZONE_KEY 19

// The name or file is taken.
#define KEYRR_ERR_EXISTS 20

// No key has this name.
#define KEYRR_ERR_NOT_FOUND 21

// The handle is not in a state for this call.
#define KEYRR_ERR_STATE 22

// The message has no TSIG or SIG(0) of its own.
#define KEYRR_ERR_UNSIGNED 23

// The message is authentic, but the two clocks are too far apart.
#define KEYRR_ERR_CLOCK 24

// The MAC is right, but cut shorter than the key allows.
#define KEYRR_ERR_SHORT_MAC 25

// No verdict yet: the exchange needs another message.
#define KEYRR_ERR_PENDING 26

// The message is not part of this exchange.
#define KEYRR_ERR_UNRELATED 27

// The reply was truncated: ask again over TCP.
#define KEYRR_ERR_TRUNCATED 28

// The peer answered with an error.
#define KEYRR_ERR_REFUSED 29

// The GSS-API library reported a failure.
#define KEYRR_ERR_GSS 30

// The flag of a key that signs a zone.
#define KEYRR_FLAG_ZONE 256

// The flag of a host's KEY, for SIG(0) and TKEY.
#define KEYRR_FLAG_HOST 512

// The flag that a key-signing key has beside KEYRR_FLAG_ZONE.
#define KEYRR_FLAG_SEP 1

// Diffie-Hellman, for TKEY.
#define KEYRR_ALGORITHM_DH 2

// Any elliptic curve, with SHA-1. Validators do not know it.
#define KEYRR_ALGORITHM_ECC 4

// RSA with SHA-256.
#define KEYRR_ALGORITHM_RSASHA256 8

// RSA with SHA-512.
#define KEYRR_ALGORITHM_RSASHA512 10

// ECDSA on P-256: the usual choice.
#define KEYRR_ALGORITHM_ECDSAP256SHA256 13

// ECDSA on P-384.
#define KEYRR_ALGORITHM_ECDSAP384SHA384 14

// Ed25519.
#define KEYRR_ALGORITHM_ED25519 15

// Ed448.
#define KEYRR_ALGORITHM_ED448 16

// ML-DSA-44, which is post-quantum. Its specification is still a draft.
#define KEYRR_ALGORITHM_MLDSA44 18

// A TKEY mode: the server picks the key, and encrypts it to the client's RSA key.
#define KEYRR_TKEY_SERVER_ASSIGNED 1

// A TKEY mode: Diffie-Hellman.
#define KEYRR_TKEY_DIFFIE_HELLMAN 2

// A TKEY mode: GSS-API, for GSS-TSIG.
#define KEYRR_TKEY_GSS 3

// A TKEY mode: the client picks the key, and encrypts it to the server's RSA key.
#define KEYRR_TKEY_RESOLVER_ASSIGNED 4

// A TKEY mode: deletion.
#define KEYRR_TKEY_DELETE 5

// A buffer of this size holds any name in wire format.
#define KEYRR_NAME_SIZE 255

// A buffer of this size holds any name as text, with its NUL.
#define KEYRR_NAME_TEXT_SIZE 1024

// keyrr_curve_get: a KEYRR_FIELD_ constant.
#define KEYRR_CURVE_FIELD 1

// keyrr_curve_get: the base-2 logarithm of the field's size, rounded up.
#define KEYRR_CURVE_FIELD_BITS 2

// keyrr_curve_get: the field's degree over GF(P).
#define KEYRR_CURVE_DEGREE 3

// keyrr_curve_get: the estimated strength.
#define KEYRR_CURVE_SECURITY_BITS 4

// keyrr_curve_get: the KEYRR_WEAK_ bits of what lowers the strength.
#define KEYRR_CURVE_WEAKNESSES 5

// GF(P).
#define KEYRR_FIELD_PRIME 1

// GF(2^N).
#define KEYRR_FIELD_BINARY 2

// GF(P^D) for an odd P.
#define KEYRR_FIELD_EXTENSION 3

// The curve is supersingular, or has a low embedding degree.
#define KEYRR_WEAK_EMBEDDING_DEGREE 1

// Q is P.
#define KEYRR_WEAK_ANOMALOUS 2

// The field's degree is composite.
#define KEYRR_WEAK_COMPOSITE_DEGREE 4

// keyrr_key_get: the flags field.
#define KEYRR_KEY_FLAGS 1

// keyrr_key_get: the algorithm's number.
#define KEYRR_KEY_ALGORITHM 2

// keyrr_key_get: the size of the modulus or field, or 0 for an unknown algorithm.
#define KEYRR_KEY_BITS 3

// keyrr_key_get: the estimated strength.
#define KEYRR_KEY_SECURITY_BITS 4

// keyrr_key_get: 1 with a private half or an external signer, else 0.
#define KEYRR_KEY_HAS_SECRET 5

// A setting: 25 for KEY or 48 for DNSKEY. If unset, a key with the zone flag is a DNSKEY.
#define KEYRR_KEY_RECORD_TYPE 32

// A setting: the TTL in the .key file.
#define KEYRR_KEY_TTL 33

// A setting: when the key was made. This and the next seven are the times of a .private file.
#define KEYRR_KEY_CREATED 34

// A setting: when the key enters the zone.
#define KEYRR_KEY_PUBLISH 35

// A setting: when it starts to sign.
#define KEYRR_KEY_ACTIVATE 36

// A setting: when it is revoked.
#define KEYRR_KEY_REVOKE 37

// A setting: when it stops signing.
#define KEYRR_KEY_INACTIVE 38

// A setting: when it leaves the zone.
#define KEYRR_KEY_DELETE 39

// A setting: when its CDS and CDNSKEY enter the zone.
#define KEYRR_KEY_SYNC_PUBLISH 40

// A setting: when they leave.
#define KEYRR_KEY_SYNC_DELETE 41

// The value of a setting or time that there is none of.
#define KEYRR_UNSET 18446744073709551615ull

// keyrr_key_to_text: the .key file, which is also a line for a zone.
#define KEYRR_KEY_TEXT_PUBLIC 1

// keyrr_key_to_text: the .private file.
#define KEYRR_KEY_TEXT_PRIVATE 2

// keyrr_key_to_text: the name of those files without its suffix, such as "Kexample.+013+12345".
#define KEYRR_KEY_TEXT_FILE_NAME 3

// keyrr_key_to_text: lines that explain the key to a person. Their wording may change.
#define KEYRR_KEY_TEXT_DESCRIPTION 4

// keyrr_key_cache_get: how many keys it holds.
#define KEYRR_KEY_CACHE_KEYS 1

// keyrr_key_cache_get: how many have earned a lasting place, and a table if their algorithm has one.
#define KEYRR_KEY_CACHE_BUSY_KEYS 2

// keyrr_key_cache_get: the octets that count against its bound.
#define KEYRR_KEY_CACHE_OCTETS 3

// Negotiated keys in all: 65536 by default. A creator that has none is then refused.
#define KEYRR_LIMIT_KEYS 1

// Negotiated keys of one creator, on all the servers of a store: 1024 by default. Its key that expires
// first makes room. If a negotiated key signs the query, the key that goes is that one, one that it
// descends from, or one that was made under it.
#define KEYRR_LIMIT_KEYS_PER_CREATOR 2

// Public-key checks for one SIG(0): 2 by default.
#define KEYRR_LIMIT_SIG0_CHECKS 3

// Seconds for which a key from the store is used without asking again: 5 by default.
#define KEYRR_LIMIT_STORE_SECONDS 4

// Store look-ups a second for names that are not held: 100 by default.
#define KEYRR_LIMIT_STORE_LOOKUPS 5

// How many authentic UPDATEs to remember, to refuse a second copy. Off until it is set.
#define KEYRR_LIMIT_REPLAY_RECORDS 6

// Seconds between the signing of a request and `now`, whatever fudge or SIG(0) period the request
// claims. Off until it is set.
#define KEYRR_LIMIT_CLOCK_SKEW 7

// The least size in bits of an HMAC's hash: 160 refuses HMAC-MD5, and 224 refuses HMAC-SHA1 too. Off
// until it is set.
#define KEYRR_LIMIT_MIN_HASH_BITS 8

// keyrr_transaction_to_text: who sent the request, to authorize by. That is a name in lower case
// with its last dot, or a GSS principal, which never ends in one. A negotiated key has the
// identity of its creator.
#define KEYRR_TRANSACTION_IDENTITY 1

// keyrr_transaction_to_text: the name of the key that signed the request.
#define KEYRR_TRANSACTION_KEY_NAME 2

// keyrr_transaction_to_text: what keyrr_tkey_server_answer did, in words for a log.
#define KEYRR_TRANSACTION_OUTCOME 3

// keyrr_transaction_to_text: the key name that the request gave, authentic or not: for a log only.
#define KEYRR_TRANSACTION_CLAIMED_KEY 4

// A buffer of this size holds any identity or key name, with its NUL.
#define KEYRR_IDENTITY_SIZE 1024

// The `udp_size` of a query that came over TCP.
#define KEYRR_OVER_TCP 0

// What authenticates a message: a TSIG secret, a GSS context, or the keys of SIG(0).
typedef struct keyrr_credential keyrr_credential;

// A checked algorithm 4 curve with its base point. Keys on one curve share its tables.
typedef struct keyrr_curve keyrr_curve;

// A KEY or DNSKEY record, perhaps with its private half. It never changes.
typedef struct keyrr_key keyrr_key;

// Public keys that a validator meets again and again. No call on it ever waits for another thread.
typedef struct keyrr_key_cache keyrr_key_cache;

// The key records of a text, and a place among them.
typedef struct keyrr_key_reader keyrr_key_reader;

// Configured TSIG keys, trusted SIG(0) keys and negotiated keys. It does its own locking, so calls
// that change it take it as const, and threads may make them at any time.
typedef struct keyrr_keyring keyrr_keyring;

// Limits and choices that apply when keys and curves are loaded.
typedef struct keyrr_policy keyrr_policy;

// The client of one TKEY exchange.
typedef struct keyrr_tkey_client keyrr_tkey_client;

// Answers TKEY queries, and keeps the keys that it grants in a keyring. Set it up, then share it.
typedef struct keyrr_tkey_server keyrr_tkey_server;

// The authentication of one request and its replies, at either end. Keep one for each thread or
// connection: the next request reuses it.
typedef struct keyrr_transaction keyrr_transaction;

// KEYRR_OK or a KEYRR_ERR_ constant. Later releases may add constants, and renumber none.
typedef int32_t keyrr_status;

// Signs `data`, which is not hashed yet, and fills all of `signature` as the DNS carries it.
// Any status but KEYRR_OK becomes KEYRR_ERR_IO. Threads that share the key call it at once.
typedef keyrr_status (*keyrr_sign_callback)(void *context,
                                            const uint8_t *data,
                                            size_t data_len,
                                            uint8_t *signature,
                                            size_t signature_len);

// Signs `data`, which is not hashed yet, with ECDSA. It writes the signature in DER to `out`, where
// `cap` is enough for any, and its size to `*len`. Otherwise it is like keyrr_sign_callback.
typedef keyrr_status (*keyrr_der_sign_callback)(void *context,
                                                const uint8_t *data,
                                                size_t data_len,
                                                uint8_t *out,
                                                size_t cap,
                                                size_t *len);

// Borrowed octets.
typedef struct {
    const uint8_t *data;
    size_t len;
} keyrr_bytes;

// Records in any order and letter case; `rdata` has `count` entries, with no compressed names.
// Duplicates count once. There are 1 to 65535 records, of 16 MiB at most.
typedef struct {
    keyrr_bytes owner;
    uint16_t rtype;
    uint16_t rclass;
    uint32_t ttl;
    const keyrr_bytes *rdata;
    size_t count;
} keyrr_rrset;

// Finds the KEY of `name` that has the place `index` in its RRset, from 0 to at most 15. It sets
// `*out` to a new credential from keyrr_credential_from_keys, which keyrr frees, or it returns
// KEYRR_ERR_NOT_FOUND after the last. For a KEY that is of no use, leave `*out` NULL and return
// KEYRR_OK. Any other status makes the reply SERVFAIL. The name is in lower case, and is a stranger's
// choice. Threads call it at once, with no lock held.
typedef keyrr_status (*keyrr_sig0_lookup_callback)(void *context,
                                                   const uint8_t *name,
                                                   size_t name_len,
                                                   size_t index,
                                                   keyrr_credential **out);

// Gets one key of a keyring. `identity` is the creator of a negotiated key, and otherwise the key's
// name. `sig0_key` is the trusted key of SIG(0), or NULL for a TSIG key. All three last only for the
// call, which may use the keyring. Any status but KEYRR_OK ends the listing with a failure.
typedef keyrr_status (*keyrr_keyring_list_callback)(void *context,
                                                    const keyrr_credential *credential,
                                                    const char *identity,
                                                    const keyrr_key *sig0_key);

// Adds a value if the name is absent, in one atomic step, or returns KEYRR_ERR_EXISTS. The name
// should become free again at `expiration`.
typedef keyrr_status (*keyrr_store_add_callback)(void *context,
                                                 const uint8_t *name,
                                                 size_t name_len,
                                                 const uint8_t *value,
                                                 size_t value_len,
                                                 uint64_t expiration);

// Writes a name's value, which `cap` is enough for, or returns KEYRR_ERR_NOT_FOUND.
typedef keyrr_status (*keyrr_store_get_callback)(void *context,
                                                 const uint8_t *name,
                                                 size_t name_len,
                                                 uint8_t *out,
                                                 size_t cap,
                                                 size_t *len);

// Removes a name, or returns KEYRR_ERR_NOT_FOUND.
typedef keyrr_status (*keyrr_store_remove_callback)(void *context,
                                                    const uint8_t *name,
                                                    size_t name_len);

// The fields of a TKEY record. `algorithm` is a name, and the times are mod 2^32.
typedef struct {
    keyrr_bytes algorithm;
    uint32_t inception;
    uint32_t expiration;
    uint16_t mode;
    uint16_t error;
    keyrr_bytes key_data;
    keyrr_bytes other_data;
} keyrr_tkey_record;

// Sees a key before it is granted or deleted. Any status but KEYRR_OK makes the reply REFUSED.
// `identity` is as for KEYRR_TRANSACTION_IDENTITY. Threads that share the server call it at once.
typedef keyrr_status (*keyrr_tkey_filter_callback)(void *context,
                                                   const char *identity,
                                                   uint16_t mode,
                                                   const uint8_t *name,
                                                   size_t name_len);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "1.1.0". KEYRR_VERSION is the header's.
const char *keyrr_version(void);

// The processor's features that the arithmetic uses, such as "clmul adx avx2", or "portable".
keyrr_status keyrr_cpu_features(char *out, size_t cap, size_t *len);

// The name of a status, such as "KEYRR_ERR_LIMIT". Never NULL.
const char *keyrr_status_name(keyrr_status status);

// What this thread's last failure was, in one line that names the field, line or limit.
// It never holds a secret. The text is valid until this thread's next call. Never NULL.
const char *keyrr_last_error(void);

// Converts a name from zone-file text to wire format. The last dot is optional.
keyrr_status keyrr_name_from_text(const char *text, uint8_t *out, size_t cap, size_t *len);

// Converts a name from wire format to printable ASCII, escaped as in a zone file.
keyrr_status keyrr_name_to_text(const uint8_t *name,
                                size_t name_len,
                                char *out,
                                size_t cap,
                                size_t *len);

// Makes a policy with the defaults.
keyrr_status keyrr_policy_new(keyrr_policy **out);

// Largest algorithm 4 field: 640 bits by default, at most the format's 6400. Checking a key takes
// about the cube of its size, so raise it only for keys that you trust.
keyrr_status keyrr_policy_set_max_field_bits(keyrr_policy *policy, uint32_t bits);

// Keys and curves whose estimated strength is below `bits` get KEYRR_ERR_POLICY. The default is 0.
keyrr_status keyrr_policy_set_min_security_bits(keyrr_policy *policy, uint32_t bits);

// How many signatures keyrr_rrset_verify_any may check: 8 by default, and at least 1.
keyrr_status keyrr_policy_set_max_signature_checks(keyrr_policy *policy, uint32_t count);

// With `enabled` 0, keys of this algorithm get KEYRR_ERR_POLICY. All start as 1.
keyrr_status keyrr_policy_set_algorithm_enabled(keyrr_policy *policy,
                                                uint8_t algorithm,
                                                uint32_t enabled);

// Gives a meaning to algorithm 4 keys with the S flag and `index`, from 0 to 127.
keyrr_status keyrr_policy_set_predefined_curve(keyrr_policy *policy,
                                               uint8_t index,
                                               const keyrr_curve *curve);

// Frees a policy.
void keyrr_policy_free(keyrr_policy *policy);

// A NIST P, K or B curve, secp160r1, secp256k1 or a Brainpool r1 curve, by any usual name in any
// letter case: "P-256", "prime256v1", "sect233r1", "brainpoolP384r1".
keyrr_status keyrr_curve_from_name(const char *name, keyrr_curve **out);

// Reads and checks a curve. `wire` is an algorithm 4 key field from its flags octet through G.
keyrr_status keyrr_curve_from_wire(const keyrr_policy *policy,
                                   const uint8_t *wire,
                                   size_t len,
                                   keyrr_curve **out);

// Makes a curve from its equation: checks the number of `points`, takes its large prime factor
// as Q, and picks G. Numbers are decimal or start with "0x". Elements may be polynomials such as
// "2*x^5 - x + 1". `polynomial` is NULL for GF(P). `c` is NULL but for Z^2 + CZ = W^3 + AW + B,
// with P = 2. `alternate` is 1 for that equation and for Z^2 = W^3 + AW^2 + B, with P = 3.
keyrr_status keyrr_curve_from_equation(const keyrr_policy *policy,
                                       const char *p,
                                       const char *polynomial,
                                       const char *a,
                                       const char *b,
                                       const char *c,
                                       uint32_t alternate,
                                       const char *points,
                                       keyrr_curve **out);

// Writes what keyrr_curve_from_wire takes, in the shortest form.
keyrr_status keyrr_curve_to_wire(const keyrr_curve *curve, uint8_t *out, size_t cap, size_t *len);

// Writes the name of the curve, however it was loaded, or "" if it has none.
keyrr_status keyrr_curve_name(const keyrr_curve *curve, char *out, size_t cap, size_t *len);

// Reads a KEYRR_CURVE_ property.
keyrr_status keyrr_curve_get(const keyrr_curve *curve, uint32_t property, uint64_t *value);

// Frees a curve. Keys and policies that use it keep working.
void keyrr_curve_free(keyrr_curve *curve);

// Reads and checks KEY or DNSKEY RDATA. A key of an unknown algorithm loads, for its tag and DS.
keyrr_status keyrr_key_from_rdata(const keyrr_policy *policy,
                                  const uint8_t *owner,
                                  size_t owner_len,
                                  const uint8_t *rdata,
                                  size_t rdata_len,
                                  keyrr_key **out);

// Reads and checks a key field that came without flags, protocol and algorithm.
keyrr_status keyrr_key_from_field(const keyrr_policy *policy,
                                  const uint8_t *owner,
                                  size_t owner_len,
                                  uint16_t flags,
                                  uint8_t algorithm,
                                  const uint8_t *field,
                                  size_t field_len,
                                  keyrr_key **out);

// `path` names X.key, X.private, X.pem or just X. Reads X.key, and the private half if it is there.
// A private half of another key is KEYRR_ERR_KEY_MISMATCH, and a file above 256 KiB KEYRR_ERR_LIMIT.
keyrr_status keyrr_key_from_files(const keyrr_policy *policy,
                                  const char *path,
                                  keyrr_key **out);

// Reads the contents of a .key file, and of a .private or .pem file unless that is NULL and 0.
keyrr_status keyrr_key_from_text(const keyrr_policy *policy,
                                 const char *public_text,
                                 size_t public_text_len,
                                 const char *private_text,
                                 size_t private_text_len,
                                 keyrr_key **out);

// The key pair of algorithm 13 to 16 or 18 that has this secret, as keyrr_key_to_secret writes it.
// A scalar out of range, or a seed of the wrong size, is KEYRR_ERR_BAD_KEY.
keyrr_status keyrr_key_from_secret(const uint8_t *owner,
                                   size_t owner_len,
                                   uint16_t flags,
                                   uint8_t algorithm,
                                   const uint8_t *secret,
                                   size_t secret_len,
                                   keyrr_key **out);

// A fresh key pair of algorithm 2, 8, 10, 13 to 16 or 18. `bits` is 0 for the default, or 2048 to
// 4096 in steps of 128 for RSA, or 768, 1024, 1536, 2048, 3072, 4096, 6144 or 8192 for DH.
keyrr_status keyrr_key_generate(const uint8_t *owner,
                                size_t owner_len,
                                uint16_t flags,
                                uint8_t algorithm,
                                uint32_t bits,
                                keyrr_key **out);

// A fresh key pair of algorithm 4.
keyrr_status keyrr_key_generate_on_curve(const uint8_t *owner,
                                         size_t owner_len,
                                         uint16_t flags,
                                         const keyrr_curve *curve,
                                         keyrr_key **out);

// A fresh key pair with the owner, flags, algorithm and curve, group or size of `model`. An RSA
// size is rounded up to one that keyrr_key_generate takes.
keyrr_status keyrr_key_generate_like(const keyrr_key *model, keyrr_key **out);

// A new handle: `key` with its secret (a big-endian scalar or exponent, or the seed of EdDSA or
// ML-DSA), checked against it. Another key's secret is KEYRR_ERR_KEY_MISMATCH.
keyrr_status keyrr_key_with_secret(const keyrr_key *key,
                                   const uint8_t *secret,
                                   size_t secret_len,
                                   keyrr_key **out);

// A new handle: `key` with signatures that depend on the key and the data alone. For ECDSA they are
// those of RFC 6979, whose hash for a bare digest is the SHA-1 or SHA-2 of that size, or failing that
// the algorithm's. ML-DSA uses its deterministic variant, and RSA and EdDSA do not change. A key with
// an external signer is KEYRR_ERR_UNSUPPORTED.
keyrr_status keyrr_key_with_deterministic_nonces(const keyrr_key *key,
                                                 keyrr_key **out);

// A new handle: `key` with its signing done by `sign`, as for an HSM. Each signature is verified
// before it is used.
keyrr_status keyrr_key_with_signer(const keyrr_key *key,
                                   keyrr_sign_callback sign,
                                   void *context,
                                   keyrr_key **out);

// Like keyrr_key_with_signer, for a key of algorithm 4, 13 or 14 and a signer that answers in DER.
// An answer that is not DER makes the signing call KEYRR_ERR_MALFORMED.
keyrr_status keyrr_key_with_der_signer(const keyrr_key *key,
                                       keyrr_der_sign_callback sign,
                                       void *context,
                                       keyrr_key **out);

// Spends memory on tables for a key that will be used many times. Results do not change.
keyrr_status keyrr_key_prepare(const keyrr_key *key);

// Frees a key, and wipes its secret once nothing else holds it.
void keyrr_key_free(keyrr_key *key);

// The key tag, or 0 for NULL.
uint16_t keyrr_key_tag(const keyrr_key *key);

// Reads a KEYRR_KEY_ property or setting.
keyrr_status keyrr_key_get(const keyrr_key *key, uint32_t property, uint64_t *value);

// A new handle: `key` with a setting changed. `value` may be KEYRR_UNSET.
keyrr_status keyrr_key_with_setting(const keyrr_key *key,
                                    uint32_t property,
                                    uint64_t value,
                                    keyrr_key **out);

// Writes the key's owner.
keyrr_status keyrr_key_owner(const keyrr_key *key, uint8_t *out, size_t cap, size_t *len);

// The curve of an algorithm 4 key. For any other the status is KEYRR_ERR_UNSUPPORTED.
keyrr_status keyrr_key_curve(const keyrr_key *key, keyrr_curve **out);

// Writes the RDATA, exactly as it came.
keyrr_status keyrr_key_to_rdata(const keyrr_key *key, uint8_t *out, size_t cap, size_t *len);

// Writes the key field: the RDATA without flags, protocol and algorithm.
keyrr_status keyrr_key_to_field(const keyrr_key *key, uint8_t *out, size_t cap, size_t *len);

// Writes DS RDATA. `digest_type` is 1 (SHA-1), 2 (SHA-256) or 4 (SHA-384).
keyrr_status keyrr_key_to_ds(const keyrr_key *key,
                             uint8_t digest_type,
                             uint8_t *out,
                             size_t cap,
                             size_t *len);

// Writes what keyrr_key_with_secret takes.
keyrr_status keyrr_key_to_secret(const keyrr_key *key, uint8_t *out, size_t cap, size_t *len);

// Writes the key in a KEYRR_KEY_TEXT_ form.
keyrr_status keyrr_key_to_text(const keyrr_key *key,
                               uint32_t form,
                               char *out,
                               size_t cap,
                               size_t *len);

// Writes the .key file and, if the key holds its secret or came with a .private file, that file
// with mode 0600. Each appears atomically, and keeps the comments and unknown lines that it was
// read with. Files of this same key are replaced; another key's are KEYRR_ERR_EXISTS.
keyrr_status keyrr_key_to_files(const keyrr_key *key, const char *directory);

// Finds the KEY, DNSKEY and CDNSKEY records in a text of up to 256 MiB: a zone, the output of dig,
// or the trust anchors of BIND or Unbound. Other records are skipped, and so is $INCLUDE. `origin`
// completes a zone's relative names; if it is NULL and 0 they are taken to be absolute. A text with
// no key record is KEYRR_ERR_MALFORMED, and one with more than 100000 KEYRR_ERR_LIMIT.
keyrr_status keyrr_key_reader_new(const uint8_t *origin,
                                  size_t origin_len,
                                  const char *text,
                                  size_t text_len,
                                  keyrr_key_reader **out);

// Checks and returns the next key. After the last one the status is KEYRR_ERR_NOT_FOUND. A key that
// is refused is passed, so the next call goes on after it. An RSA key of a size that keyrr does not
// verify with loads as one of an unknown algorithm does: for its tag and DS.
keyrr_status keyrr_key_reader_next(keyrr_key_reader *reader,
                                   const keyrr_policy *policy,
                                   keyrr_key **out);

// Frees a reader. The keys that it returned stay valid.
void keyrr_key_reader_free(keyrr_key_reader *reader);

// Makes a cache that holds at most `max_octets`, which is 65536 or more. A quarter of that is for
// newcomers, and the rest for busy keys, of which an elliptic-curve one takes about 32 KB.
keyrr_status keyrr_key_cache_new(size_t max_octets, keyrr_key_cache **out);

// Gives what keyrr_key_from_rdata gives, and shares the work with earlier keys that had the same
// algorithm and key field. Once those have checked 64 signatures they get a compact table, if the
// cache has room. keyrr_key_prepare leaves them alone. Algorithms 2 and 4 are not cached.
keyrr_status keyrr_key_cache_load(const keyrr_key_cache *cache,
                                  const keyrr_policy *policy,
                                  const uint8_t *owner,
                                  size_t owner_len,
                                  const uint8_t *rdata,
                                  size_t rdata_len,
                                  keyrr_key **out);

// Reads a KEYRR_KEY_CACHE_ property. It is KEYRR_ERR_STATE while another thread is adding a key.
keyrr_status keyrr_key_cache_get(const keyrr_key_cache *cache, uint32_t property, uint64_t *value);

// Frees a cache. The keys that came from it go on working.
void keyrr_key_cache_free(keyrr_key_cache *cache);

// Hashes and signs `data` as the key's algorithm says. All signatures of a key have one size.
keyrr_status keyrr_sign(const keyrr_key *key,
                        const uint8_t *data,
                        size_t data_len,
                        uint8_t *out,
                        size_t cap,
                        size_t *len);

// Checks a signature over `data`. One of the wrong size is KEYRR_ERR_BAD_SIGNATURE too.
keyrr_status keyrr_verify(const keyrr_key *key,
                          const uint8_t *data,
                          size_t data_len,
                          const uint8_t *signature,
                          size_t signature_len);

// Signs a digest of any size with ECDSA, which uses as many of its leading bits as the group's order
// has. The signature is as the DNS carries it. A key that is not of algorithm 4, 13 or 14, or that
// has an external signer, is KEYRR_ERR_UNSUPPORTED.
keyrr_status keyrr_sign_digest(const keyrr_key *key,
                               const uint8_t *digest,
                               size_t digest_len,
                               uint8_t *out,
                               size_t cap,
                               size_t *len);

// Checks an ECDSA signature, as the DNS carries it, over a digest of any size.
keyrr_status keyrr_verify_digest(const keyrr_key *key,
                                 const uint8_t *digest,
                                 size_t digest_len,
                                 const uint8_t *signature,
                                 size_t signature_len);

// Writes RRSIG RDATA. The signer's name is the key's owner, and the RRset lies in that zone. The
// key has the zone flag. `expiration` is less than 2^31 seconds after `inception`.
keyrr_status keyrr_rrset_sign(const keyrr_key *key,
                              const keyrr_rrset *rrset,
                              uint64_t inception,
                              uint64_t expiration,
                              uint8_t *out,
                              size_t cap,
                              size_t *len);

// Writes `count` RRSIG RDATAs, all of one size, end to end. A few hundred at a time are several
// times faster than one by one. If an RRset is refused, the message has its index.
keyrr_status keyrr_rrset_sign_many(const keyrr_key *key,
                                   const keyrr_rrset *rrsets,
                                   size_t count,
                                   uint64_t inception,
                                   uint64_t expiration,
                                   uint8_t *out,
                                   size_t cap,
                                   size_t *len);

// Checks RRSIG RDATA as RFC 4035, section 5.3.1 says. The failures, in the order of the checks:
// KEYRR_ERR_MALFORMED, _WRONG_TYPE, _WRONG_LABELS, _KEY_MISMATCH, _NOT_ZONE_KEY, _WRONG_SIGNER,
// _NOT_YET_VALID, _EXPIRED, _UNSUPPORTED and _BAD_SIGNATURE. Zone cuts, revocation and the proof
// that a wildcard applies are yours to check.
keyrr_status keyrr_rrset_verify(const keyrr_key *key,
                                const keyrr_rrset *rrset,
                                const uint8_t *rrsig,
                                size_t rrsig_len,
                                uint64_t now);

// Sets `results[i]` to what keyrr_rrset_verify says of `rrsets[i]` and `rrsigs[i]`, and returns the
// first failure, whose index is in the message. With a prepared key, a few hundred at a time are
// faster than one by one. More than 2^20 are KEYRR_ERR_LIMIT, and leave `results` untouched.
keyrr_status keyrr_rrset_verify_many(const keyrr_key *key,
                                     const keyrr_rrset *rrsets,
                                     const keyrr_bytes *rrsigs,
                                     size_t count,
                                     uint64_t now,
                                     keyrr_status *results);

// Finds a key and an RRSIG that verify, among at most 1024 of each, and writes their indices
// unless those pointers are NULL. The status is KEYRR_ERR_LIMIT once the policy's signature checks
// are spent, KEYRR_ERR_UNSIGNED with no RRSIG, and else that of the pair that got furthest.
keyrr_status keyrr_rrset_verify_any(const keyrr_policy *policy,
                                    const keyrr_key *const *keys,
                                    size_t key_count,
                                    const keyrr_rrset *rrset,
                                    const keyrr_bytes *rrsigs,
                                    size_t rrsig_count,
                                    uint64_t now,
                                    size_t *key_index,
                                    size_t *rrsig_index);

// Checks that DS RDATA is of this key, under its owner. The failures are KEYRR_ERR_KEY_MISMATCH,
// _UNSUPPORTED for a digest type other than 1, 2 and 4, and _MALFORMED, as for a digest of the wrong size.
keyrr_status keyrr_key_match_ds(const keyrr_key *key,
                                const uint8_t *ds,
                                size_t ds_len);

// Writes the 20 octets of RFC 5155's hash of a name, in any letter case. The salt has at most 255
// octets. `iterations` is the record's field, and more than 2500 are KEYRR_ERR_LIMIT.
keyrr_status keyrr_nsec3_hash(const uint8_t *name,
                              size_t name_len,
                              const uint8_t *salt,
                              size_t salt_len,
                              uint16_t iterations,
                              uint8_t *out,
                              size_t cap,
                              size_t *len);

// A TSIG key. `algorithm` is "hmac-md5", "hmac-sha1", "hmac-sha224", "hmac-sha256", "hmac-sha384"
// or "hmac-sha512". With a suffix, as in "hmac-sha256-128", MACs are cut to that many bits.
keyrr_status keyrr_credential_from_secret(const uint8_t *name,
                                          size_t name_len,
                                          const char *algorithm,
                                          const uint8_t *secret,
                                          size_t secret_len,
                                          keyrr_credential **out);

// The first TSIG key of a file: a key clause such as tsig-keygen writes, the configuration of
// dhcpd, Knot, NSD or Kea, `algorithm:name:secret`, or either of an old pair of K*+157 files.
keyrr_status keyrr_credential_from_clause_file(const char *path, keyrr_credential **out);

// SIG(0) between two ends: `ours` signs what is sent, and `theirs` checks what arrives. One may be
// NULL, and that direction is then not authenticated. TKEY needs both.
keyrr_status keyrr_credential_from_keys(const keyrr_key *ours,
                                        const keyrr_key *theirs,
                                        keyrr_credential **out);

// Writes, in lower case, the name of a TSIG key, or else the owner of `theirs`, or else of `ours`.
keyrr_status keyrr_credential_name(const keyrr_credential *credential,
                                   uint8_t *out,
                                   size_t cap,
                                   size_t *len);

// The first second in which a negotiated key is not valid. KEYRR_UNSET for any other, or NULL.
uint64_t keyrr_credential_expiration(const keyrr_credential *credential);

// Writes the key clause of an HMAC key, with its secret, as named, dig and nsupdate take it.
keyrr_status keyrr_credential_to_clause(const keyrr_credential *credential,
                                        char *out,
                                        size_t cap,
                                        size_t *len);

// Frees a credential, and wipes its secret once nothing else holds it.
void keyrr_credential_free(keyrr_credential *credential);

// Makes an empty keyring.
keyrr_status keyrr_keyring_new(keyrr_keyring **out);

// Sets a KEYRR_LIMIT_ to 1 or more.
keyrr_status keyrr_keyring_set_limit(const keyrr_keyring *keyring, uint32_t limit, uint32_t value);

// Adds a TSIG key, or KEYRR_ERR_EXISTS if its name is taken. A configured key takes its name from a
// negotiated one. For SIG(0), trusts `theirs` and signs replies to it with `ours`.
keyrr_status keyrr_keyring_add(const keyrr_keyring *keyring,
                               const keyrr_credential *credential,
                               uint64_t now);

// Adds every key clause in the text of a key file or a named.conf, or none of them. Other statements
// are skipped, `include` among them. A text with no key clause is KEYRR_ERR_MALFORMED.
keyrr_status keyrr_keyring_add_clauses(const keyrr_keyring *keyring,
                                       const char *clauses,
                                       size_t clauses_len);

// keyrr_keyring_add_clauses on the contents of a file.
keyrr_status keyrr_keyring_add_clause_file(const keyrr_keyring *keyring, const char *path);

// The TSIG key of this name, or KEYRR_ERR_NOT_FOUND if there is none or it has expired.
keyrr_status keyrr_keyring_find(const keyrr_keyring *keyring,
                                const uint8_t *name,
                                size_t name_len,
                                uint64_t now,
                                keyrr_credential **out);

// Removes the TSIG key and the SIG(0) keys of this name. A transaction under way keeps its key, and
// keys that were negotiated under these stay: see keyrr_keyring_revoke.
keyrr_status keyrr_keyring_remove(const keyrr_keyring *keyring,
                                  const uint8_t *name,
                                  size_t name_len);

// Stops trusting one SIG(0) key, or KEYRR_ERR_NOT_FOUND. The other keys of its name stay.
keyrr_status keyrr_keyring_remove_sig0_key(const keyrr_keyring *keyring, const keyrr_key *key);

// Also trusts the SIG(0) keys that `lookup` finds, as in your zones. A keyring takes one look-up, once.
keyrr_status keyrr_keyring_set_sig0_lookup(const keyrr_keyring *keyring,
                                           keyrr_sig0_lookup_callback lookup,
                                           void *context);

// Calls `visit` for every configured key, trusted SIG(0) key and unexpired negotiated key, in the order
// of their names. With a store, the negotiated keys are those that this keyring has granted or used.
keyrr_status keyrr_keyring_list(const keyrr_keyring *keyring,
                                uint64_t now,
                                keyrr_keyring_list_callback visit,
                                void *context);

// Makes the configured TSIG keys exactly those of the file and its includes, in one step. A key that
// is gone or has changed is revoked, as by keyrr_keyring_revoke. The file may have any format that
// keyrr_credential_from_clause_file reads. After a bad file the keys are as they were.
keyrr_status keyrr_keyring_reload(const keyrr_keyring *keyring,
                                  const char *path,
                                  uint64_t now);

// Ends every key that `identity` has negotiated so far, through any chain and on every server of
// the store. It may negotiate again if it can still authenticate. `identity` is as for
// KEYRR_TRANSACTION_IDENTITY. Save the keyring afterwards if you keep it in a file.
keyrr_status keyrr_keyring_revoke(const keyrr_keyring *keyring, const char *identity, uint64_t now);

// Wipes the negotiated keys that have expired, and counts the rest. Expired keys are refused, and
// are wiped as new ones arrive, even if you never call this.
keyrr_status keyrr_keyring_expire(const keyrr_keyring *keyring, uint64_t now, size_t *count);

// Writes the negotiated keys, with their secrets, to a file: atomically, and with mode 0600.
keyrr_status keyrr_keyring_save(const keyrr_keyring *keyring, const char *path, uint64_t now);

// Adds the keys of a saved file, but for those that have expired or been revoked, or whose names are
// taken. With a store, they go into it. A missing file is KEYRR_ERR_NOT_FOUND. A damaged one is
// KEYRR_ERR_MALFORMED, and adds nothing.
keyrr_status keyrr_keyring_load(const keyrr_keyring *keyring,
                                const char *path,
                                uint64_t now);

// Frees a keyring. A TKEY server that uses it keeps it alive.
void keyrr_keyring_free(keyrr_keyring *keyring);

// Keeps negotiated keys in your store, for several servers to share. A keyring takes one store,
// once. The callbacks get names in lower case and values that hold secrets. Threads call them at
// once, with no lock held. Any status that is not listed for them means that the store is down.
// Keys that the keyring already holds go into the store. Names under keyrr.invalid. are keyrr's own
// notes, such as revocations: keep them as you keep keys, until their expiration.
keyrr_status keyrr_keyring_set_store(const keyrr_keyring *keyring,
                                     keyrr_store_add_callback add,
                                     keyrr_store_get_callback get,
                                     keyrr_store_remove_callback remove,
                                     void *context);

// Makes a transaction.
keyrr_status keyrr_transaction_new(keyrr_transaction **out);

// As a server: starts on a request, and authenticates its TSIG or SIG(0). Only KEYRR_OK lets you
// trust it. After KEYRR_ERR_UNSIGNED, answer as to a stranger. After KEYRR_ERR_UNRELATED the message
// is a reply: drop it. After any other failure, pass a reply with no answer in it to
// keyrr_transaction_sign_reply, which makes it the right refusal.
keyrr_status keyrr_transaction_verify_request(keyrr_transaction *transaction,
                                              const keyrr_keyring *keyring,
                                              const uint8_t *request,
                                              size_t request_len,
                                              uint64_t now);

// As a server: the most octets that keyrr_transaction_sign_reply adds. 0 for NULL.
size_t keyrr_transaction_room(const keyrr_transaction *transaction);

// As a server: signs the next reply in place, as the request was signed. The `message_len` octets of
// `message`, which has room for `cap`, become `*len`. If the request was refused, this sets the
// RCODE and adds the TSIG that says why. If it was unsigned, the reply stays so.
keyrr_status keyrr_transaction_sign_reply(keyrr_transaction *transaction,
                                          uint64_t now,
                                          uint8_t *message,
                                          size_t message_len,
                                          size_t cap,
                                          size_t *len);

// As a server: lets a reply in the middle of a TSIG stream go unsigned, up to 99 in a row. The first
// and the last must be signed.
// DEPRECATED: RFC 8945 (5.3.1) forbids sending such a reply, and named refuses a transfer that has
// one. Call keyrr_transaction_sign_reply on every message.
keyrr_status keyrr_transaction_skip_reply(keyrr_transaction *transaction,
                                          const uint8_t *reply,
                                          size_t reply_len);

// As a client: starts on a request, and signs it in place, as keyrr_transaction_sign_reply does.
// KEYRR_ERR_EXPIRED means that a negotiated key has run out, and that it is time for another.
keyrr_status keyrr_transaction_sign_request(keyrr_transaction *transaction,
                                            const keyrr_credential *credential,
                                            uint64_t now,
                                            uint8_t *message,
                                            size_t message_len,
                                            size_t cap,
                                            size_t *len);

// As a client: authenticates the next reply. A failure leaves the transaction waiting for the real
// one. In a TSIG stream, KEYRR_ERR_PENDING is for an unsigned message that a later one will vouch
// for; a stream is whole only if its last message gives KEYRR_OK.
keyrr_status keyrr_transaction_verify_reply(keyrr_transaction *transaction,
                                            const uint8_t *reply,
                                            size_t reply_len,
                                            uint64_t now);

// The extended RCODE that the request is refused with, or that the last reply's TSIG had: 16 for
// BADSIG, 17 for BADKEY, 18 for BADTIME, 22 for BADTRUNC. After keyrr_tkey_server_answer it is also the
// code of a refusal in the reply's header or TKEY. 0 if there is none, or for NULL.
uint16_t keyrr_transaction_error(const keyrr_transaction *transaction);

// Writes a KEYRR_TRANSACTION_ text. Without an authentic request, the first two are
// KEYRR_ERR_UNSIGNED. So is the fourth for a request that names no key.
keyrr_status keyrr_transaction_to_text(const keyrr_transaction *transaction,
                                       uint32_t form,
                                       char *out,
                                       size_t cap,
                                       size_t *len);

// Frees a transaction.
void keyrr_transaction_free(keyrr_transaction *transaction);

// For a forwarder: writes a request or reply anew without its TSIG or SIG(0), if it has one, so
// that another key can sign it. This authenticates nothing: verify the message first.
//
// The ID, the flags and the other records stay, and names keep their letter case. Names in RDATA
// are expanded and owners are compressed afresh, so the output may be longer than the input, and no
// name in it depends on the ID or on the next signature. Authorize by the output. A compression
// pointer that leads forward or into the header is KEYRR_ERR_MALFORMED. A message that expands to
// more than 1 MiB, or is written as more than 65535 octets, is KEYRR_ERR_LIMIT.
keyrr_status keyrr_message_without_signature(const uint8_t *message,
                                             size_t message_len,
                                             uint8_t *out,
                                             size_t cap,
                                             size_t *len);

// Reads TKEY RDATA, which the fields must fill exactly. `*out` points into `rdata`.
keyrr_status keyrr_tkey_from_rdata(const uint8_t *rdata, size_t rdata_len, keyrr_tkey_record *out);

// Writes TKEY RDATA.
keyrr_status keyrr_tkey_to_rdata(const keyrr_tkey_record *record,
                                 uint8_t *out,
                                 size_t cap,
                                 size_t *len);

// The keying material of a TKEY Diffie-Hellman exchange. `ours` has its secret. The TKEY client and
// server below do this for you.
keyrr_status keyrr_tkey_derive(const keyrr_key *ours,
                               const keyrr_key *theirs,
                               const uint8_t *query_data,
                               size_t query_len,
                               const uint8_t *server_data,
                               size_t server_len,
                               uint8_t *out,
                               size_t cap,
                               size_t *len);

// As a server: adds to any reply, in place and before it is signed, a TKEY that tells the client
// that this negotiated key is deleted. Remove the key from your keyring yourself.
keyrr_status keyrr_tkey_announce_deletion(const keyrr_credential *credential,
                                          uint8_t *message,
                                          size_t message_len,
                                          size_t cap,
                                          size_t *len);

// As a client: removes from `keyring` the key that the last reply of `transaction` deletes. That
// reply must have verified, and be from the server that the key was negotiated with. If there is no
// such key the status is KEYRR_ERR_NOT_FOUND.
keyrr_status keyrr_tkey_accept_deletion(const keyrr_keyring *keyring,
                                        const keyrr_transaction *transaction,
                                        uint64_t now);

// Starts an exchange in mode 1, 2, 4 or 5, which `credential` authenticates. `key` is, in
//   mode 1: your RSA key, with its secret;
//   mode 2: NULL for a fresh key in RFC 3526's group of 2048 bits, or a public DH key for a fresh
//           key in its group, or a DH key with its secret, to be used as it is;
//   mode 4: the server's RSA key;
//   mode 5: NULL.
keyrr_status keyrr_tkey_client_new(uint16_t mode,
                                   const keyrr_credential *credential,
                                   const keyrr_key *key,
                                   keyrr_tkey_client **out);

// Starts an exchange in mode 3, with the user's Kerberos ticket. `service` is "DNS@host", or a
// principal such as "DNS/host@REALM". Without a GSS-API library the status is KEYRR_ERR_UNSUPPORTED.
// Kerberos itself may talk to its KDC during keyrr_tkey_client_query.
keyrr_status keyrr_tkey_client_new_gss(const char *service,
                                       keyrr_tkey_client **out);

// Before the query: the name to ask for, or to delete. By default a new key gets a random name, and
// a deletion is of the credential itself.
keyrr_status keyrr_tkey_client_set_name(keyrr_tkey_client *client,
                                        const uint8_t *name,
                                        size_t name_len);

// Before the query: the algorithm of the key. The default is "hmac-sha256", or "gss-tsig" in mode 3,
// or that of the credential in mode 5. BIND grants only "hmac-md5" in mode 2.
keyrr_status keyrr_tkey_client_set_algorithm(keyrr_tkey_client *client,
                                             const char *algorithm);

// Before the query: the seconds of validity to ask for. The default is 3600.
keyrr_status keyrr_tkey_client_set_lifetime(keyrr_tkey_client *client, uint32_t seconds);

// Writes the query. Until a reply is taken it is the same one, so that you can send it again. After the
// server has refused its time, it is a new one with the time `now`. Use TCP: few replies fit in UDP.
keyrr_status keyrr_tkey_client_query(keyrr_tkey_client *client,
                                     uint64_t now,
                                     uint8_t *out,
                                     size_t cap,
                                     size_t *len);

// Takes a reply. On success `*out` is the new key, or NULL after a deletion. KEYRR_ERR_PENDING means
// that GSS needs another round: make and send the next query. A forged, unrelated or truncated reply
// leaves the client waiting. An authentic one ends the exchange, with KEYRR_ERR_REFUSED if it says no.
keyrr_status keyrr_tkey_client_reply(keyrr_tkey_client *client,
                                     const uint8_t *reply,
                                     size_t reply_len,
                                     uint64_t now,
                                     keyrr_credential **out);

// The extended RCODE in the last reply's header, TKEY or TSIG: 19 for BADMODE, 20 for BADNAME, 21 for
// BADALG, and so on. 0 if there is none, or for NULL.
uint16_t keyrr_tkey_client_error(const keyrr_tkey_client *client);

// Frees a client, and wipes its secrets.
void keyrr_tkey_client_free(keyrr_tkey_client *client);

// Makes a server whose keys are named under `domain`. Modes 2, 3 and 5 start enabled; mode 2 needs a
// DH key, and mode 3 a keytab.
keyrr_status keyrr_tkey_server_new(const keyrr_keyring *keyring,
                                   const uint8_t *domain,
                                   size_t domain_len,
                                   keyrr_tkey_server **out);

// Adds a DH key, whose group clients may then use, or an RSA key of 2048 bits or more for mode 4.
// Either has its secret.
keyrr_status keyrr_tkey_server_add_key(keyrr_tkey_server *server, const keyrr_key *key);

// With `enabled` 0, a mode gets BADMODE.
keyrr_status keyrr_tkey_server_set_mode_enabled(keyrr_tkey_server *server,
                                                uint16_t mode,
                                                uint32_t enabled);

// With `fresh` 1, each exchange gets a new DH key in the group of the one that was added. That costs
// a second exponentiation, and leaves no long-lived secret to attack. The default is 0.
keyrr_status keyrr_tkey_server_set_fresh_dh(keyrr_tkey_server *server,
                                            uint32_t fresh);

// The most seconds that a key lasts: 86400 by default, and less than 2^31.
keyrr_status keyrr_tkey_server_set_max_lifetime(keyrr_tkey_server *server, uint32_t seconds);

// Accepts GSS clients of any principal in this keytab file. Without a GSS-API library the status is
// KEYRR_ERR_UNSUPPORTED.
keyrr_status keyrr_tkey_server_set_keytab(keyrr_tkey_server *server, const char *path);

// Lets `filter` refuse requests.
keyrr_status keyrr_tkey_server_set_filter(keyrr_tkey_server *server,
                                          keyrr_tkey_filter_callback filter,
                                          void *context);

// Authenticates a TKEY query, acts on it, and writes the whole signed reply, which may be a refusal.
// `transaction` then says who asked and what came of it. Any other message is KEYRR_ERR_UNRELATED.
// `udp_size` is KEYRR_OVER_TCP, or the most that you send over UDP; the query's EDNS size, or 512
// without one, also bounds the reply. `cap` is at least `udp_size` and 512, or 65535 over TCP.
keyrr_status keyrr_tkey_server_answer(const keyrr_tkey_server *server,
                                      keyrr_transaction *transaction,
                                      const uint8_t *request,
                                      size_t request_len,
                                      uint16_t udp_size,
                                      uint64_t now,
                                      uint8_t *out,
                                      size_t cap,
                                      size_t *len);

// Frees a server, and its unfinished GSS negotiations.
void keyrr_tkey_server_free(keyrr_tkey_server *server);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* KEYRR_H */
