/* keyrr's copies of GnuTLS's keys. */
#ifndef KEYRR_GNUTLS_KEYS_H
#define KEYRR_GNUTLS_KEYS_H

#include "../common/suite.h"

#include <gnutls/abstract.h>

/* Reads a public key, if it is on one of our curves and the system's policy allows that curve. */
bool read_public_key(gnutls_pubkey_t handle, public_key *out);

/* The copy of a private key, which is made at its first use and lasts until it is forgotten. It is
 * NULL for a key that is not ours to use, as one in a token is not. */
const signing_key *find_signing_key(gnutls_privkey_t handle, const suite *kind);

/* Wipes the copy, if there is one. */
void forget_signing_key(gnutls_privkey_t handle);

#endif
