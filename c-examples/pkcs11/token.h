/* A key pair in a PKCS #11 token, as a keyrr_key. Copy token.c and token.h into your signer. */
#ifndef TOKEN_H
#define TOKEN_H

#include <keyrr.h>

typedef struct token token;

/* Loads the module, logs in, and finds the key pair with this label: RSA, P-256 or Ed25519. On a
 * failure it says why on stderr, and returns NULL. The strings must outlive the token. */
token *token_open(const char *module_path, const char *token_label, const char *key_label,
                  const char *pin);

/* A key of algorithm 8, 13 or 15 that signs in the token. Threads may share it. */
keyrr_status token_key(token *t, const uint8_t *owner, size_t owner_len, uint16_t flags,
                       keyrr_key **out);

/* A child of fork calls this before it signs, since PKCS #11 lets it inherit nothing. The keys
 * that token_key made go on working. */
keyrr_status token_after_fork(token *t);

/* Free the token's keys first. */
void token_close(token *t);

#endif
