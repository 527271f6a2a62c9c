/* TKEY queries made by hand, and what their replies say. */
#ifndef TKEY_MESSAGES_H
#define TKEY_MESSAGES_H

#include "fixtures.h"

/* For hmac-sha256 and an hour from NOW. */
keyrr_tkey_record tkey_fields(uint16_t mode);
void add_tkey(message *m, int section, const char *owner, keyrr_tkey_record fields);
/* Unsigned. `key` may be NULL. */
message *tkey_query(const char *owner, keyrr_tkey_record fields, const keyrr_key *key);
/* Signs with the site's bootstrap key, asks over TCP, and checks that the reply is signed. */
message *ask_signed(const site *s, message *query);
keyrr_tkey_record tkey_of(const message *reply);
/* The error of a TKEY under a NOERROR header. */
uint16_t tkey_error(const message *reply);

#endif
