/* The exports for authentication, with each argument spoilt in turn, and handles in wrong states.
 */
#include "support/misuse.h"

static blob owner, data;
static keyrr_key *key;

static keyrr_status store_add(void *context, const uint8_t *n, size_t n_len, const uint8_t *v,
                              size_t v_len, uint64_t end) {
    return (void)context, (void)n, (void)n_len, (void)v, (void)v_len, (void)end, KEYRR_OK;
}
static keyrr_status overlong_get(void *context, const uint8_t *n, size_t n_len, uint8_t *out,
                                 size_t cap, size_t *out_len) {
    return (void)context, (void)n, (void)n_len, (void)out, *out_len = cap + 1, KEYRR_OK;
}
static keyrr_status store_remove(void *context, const uint8_t *n, size_t n_len) {
    return (void)context, (void)n, (void)n_len, KEYRR_OK;
}
static keyrr_status allow(void *context, const char *identity, uint16_t mode, const uint8_t *n,
                          size_t n_len) {
    return (void)context, (void)identity, (void)mode, (void)n, (void)n_len, KEYRR_OK;
}

static keyrr_status ignore_key(void *context, const keyrr_credential *credential,
                               const char *identity, const keyrr_key *sig0_key) {
    return (void)context, (void)credential, (void)identity, (void)sig0_key, KEYRR_OK;
}
static keyrr_status find_none(void *context, const uint8_t *n, size_t n_len, size_t index,
                              keyrr_credential **out) {
    return (void)context, (void)n, (void)n_len, (void)index, (void)out, KEYRR_ERR_NOT_FOUND;
}

static void credentials_and_keyrings(void) {
    keyrr_credential *secret = new_secret("example", "hmac-sha1");
    keyrr_keyring *keyring = keyring_with(secret);
    blob clause = OUTPUT(keyrr_credential_to_clause, secret);
    const char *path = format("%s/file", scratch_directory());
    write_file(path, clause);
    MISUSE(keyrr_credential_from_secret(BYTES(owner), STRING("hmac-md5"), BYTES(data),
                                        NEW(credential)));
    MISUSE(keyrr_credential_from_clause_file(STRING(path), NEW(credential)));
    MISUSE(keyrr_credential_from_keys(P(key), NULL, NEW(credential)));
    MISUSE(keyrr_credential_name(P(secret), OUT));
    MISUSE(keyrr_credential_to_clause(P(secret), OUT));
    MISUSE(keyrr_keyring_new(NEW(keyring)));
    MISUSE(keyrr_keyring_set_limit(P(keyring), N(KEYRR_LIMIT_KEYS, 0), N(UINT32_MAX, 0)));
    MISUSE_TO(KEYRR_ERR_EXISTS, keyrr_keyring_add(P(keyring), P(secret), TIME));
    MISUSE_TO(KEYRR_ERR_EXISTS, keyrr_keyring_add_clauses(P(keyring), BYTES(clause)));
    MISUSE_TO(KEYRR_ERR_EXISTS, keyrr_keyring_add_clause_file(P(keyring), STRING(path)));
    MISUSE(keyrr_keyring_find(P(keyring), BYTES(owner), TIME, NEW(credential)));
    MISUSE(keyrr_keyring_list(P(keyring), TIME, P(ignore_key), NULL));
    MISUSE(keyrr_keyring_reload(P(keyring), STRING(path), TIME));
    MISUSE(keyrr_keyring_revoke(P(keyring), STRING("example."), TIME));
    MISUSE_TO(KEYRR_ERR_NOT_FOUND, keyrr_keyring_remove_sig0_key(P(keyring), P(key)));
    MISUSE(keyrr_keyring_set_sig0_lookup(P(keyring), P(find_none), NULL));
    MISUSE(keyrr_keyring_remove(P(keyring), BYTES(owner)));
    MISUSE(keyrr_keyring_expire(P(keyring), TIME, P(&len)));
    MISUSE(keyrr_keyring_save(P(keyring), P(N(path, "")), TIME));
    MISUSE(keyrr_keyring_load(P(keyring), STRING(path), TIME));
    MISUSE(
        keyrr_keyring_set_store(P(keyring), P(store_add), P(overlong_get), P(store_remove), NULL));

    CHECK_STATUS(keyrr_keyring_set_store(keyring, store_add, overlong_get, store_remove, NULL),
                 KEYRR_ERR_STATE);
    REFUSE(KEYRR_ERR_IO, credential, keyrr_keyring_find, keyring, ARG(owner), NOW);
    REFUSE(KEYRR_ERR_NO_SECRET, credential, keyrr_credential_from_keys, public_half(key), NULL);
    keyrr_credential *one_way = MAKE(credential, keyrr_credential_from_keys, key, NULL);
    CHECK_STATUS(keyrr_keyring_add(keyring, one_way, NOW), KEYRR_ERR_ARGUMENT);
    CHECK_STATUS(keyrr_credential_to_clause(one_way, NULL, 0, &len), KEYRR_ERR_UNSUPPORTED);
    REFUSE(KEYRR_ERR_ARGUMENT, tkey_client, keyrr_tkey_client_new, KEYRR_TKEY_DELETE, one_way,
           NULL);
}

static void transactions(void) {
    keyrr_credential *secret = new_secret("example", "hmac-sha1");
    keyrr_keyring *keyring = keyring_with(secret);
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new),
                      *server = MAKE(transaction, keyrr_transaction_new);
    blob query = wire(soa_query()), plain = wire(reply_to(soa_query()));
    MISUSE(keyrr_transaction_new(NEW(transaction)));
    CHECK_STATUS(keyrr_transaction_verify_reply(client, ARG(plain), NOW), KEYRR_ERR_STATE);
    MISUSE(keyrr_transaction_sign_request(P(client), P(secret), TIME, IN_PLACE(query)));
    blob request = wire(sign_request(client, secret, soa_query(), NOW));
    for (keyrr_transaction *const *not_answering = (keyrr_transaction *[]){client, server, NULL};
         *not_answering; not_answering++) {
        CHECK_STATUS(keyrr_transaction_sign_reply(*not_answering, NOW, memcpy(buffer, ARG(plain)),
                                                  plain.len, 512, &len),
                     KEYRR_ERR_STATE);
        CHECK_STATUS(keyrr_transaction_skip_reply(*not_answering, ARG(plain)), KEYRR_ERR_STATE);
    }
    MISUSE(keyrr_transaction_verify_request(P(server), P(keyring), BYTES(request), TIME));
    CHECK_OK(keyrr_transaction_verify_request(server, keyring, ARG(request), NOW));
    CHECK_STATUS(keyrr_transaction_verify_reply(server, ARG(plain), NOW), KEYRR_ERR_STATE);
    blob reply = wire(sign_reply(server, message_from(plain), NOW));
    MISUSE(keyrr_transaction_sign_reply(P(server), TIME, IN_PLACE(plain)));
    MISUSE(keyrr_transaction_skip_reply(P(server), BYTES(plain)));
    MISUSE(keyrr_transaction_verify_reply(P(client), BYTES(reply), TIME));
    MISUSE(keyrr_transaction_to_text(P(server), N(KEYRR_TRANSACTION_KEY_NAME, 0), OUT));
    MISUSE_TO(KEYRR_ERR_NOT_FOUND, keyrr_tkey_accept_deletion(P(keyring), P(client), TIME));
}

static void tkey(void) {
    site s = new_site();
    keyrr_key *dh = MAKE(key, keyrr_key_generate_like, s.group);
    keyrr_credential *granted = negotiate(&s, s.bootstrap, NULL);
    keyrr_tkey_record fields = {.algorithm = {ARG(owner)}};
    blob rdata = OUTPUT(keyrr_tkey_to_rdata, &fields), plain = wire(reply_to(soa_query()));
    MISUSE(keyrr_tkey_from_rdata(BYTES(rdata), P(&fields)));
    MISUSE(keyrr_tkey_to_rdata(
        P(&((keyrr_tkey_record){{BYTES(owner)}, 0, 0, 0, 0, {BYTES(data)}, {BYTES(data)}})), OUT));
    MISUSE(keyrr_tkey_derive(P(N(dh, key)), P(N(s.group, key)), BYTES(data), BYTES(data), OUT));
    MISUSE(keyrr_tkey_announce_deletion(P(N(granted, s.bootstrap)), IN_PLACE(plain)));

    keyrr_tkey_client *client = dh_client(&s, s.bootstrap, NULL);
    MISUSE(keyrr_tkey_client_new(N(N(N(2, 0), 3), 5), P(s.bootstrap), OPTIONAL(N(s.group, key)),
                                 NEW(tkey_client)));
    MISUSE(keyrr_tkey_client_new_gss(P("DNS@1"), NEW(tkey_client)));
    MISUSE(keyrr_tkey_client_set_name(P(client), BYTES(owner)));
    MISUSE(keyrr_tkey_client_set_algorithm(P(client), STRING(N("hmac-sha1", "gss-tsig"))));
    MISUSE(keyrr_tkey_client_set_lifetime(P(client), N(60, 0)));
    REFUSE(KEYRR_ERR_STATE, credential, keyrr_tkey_client_reply, client, ARG(plain), NOW);
    MISUSE(keyrr_tkey_client_query(P(client), TIME, OUT));
    CHECK_STATUS(keyrr_tkey_client_set_name(client, ARG(owner)), KEYRR_ERR_STATE);
    CHECK_STATUS(keyrr_tkey_client_set_algorithm(client, "hmac-md5"), KEYRR_ERR_STATE);
    CHECK_STATUS(keyrr_tkey_client_set_lifetime(client, 1), KEYRR_ERR_STATE);
    blob query = wire(query_of(client, NOW)),
         reply = wire(answer_at(&s, message_from(query), 0, NOW));
    MISUSE(keyrr_tkey_client_reply(P(client), BYTES(reply), TIME, NEW(credential)));
    CHECK_STATUS(keyrr_tkey_client_query(client, NOW, NULL, 0, &len), KEYRR_ERR_STATE);

    MISUSE(keyrr_tkey_server_new(P(s.keyring), BYTES(owner), NEW(tkey_server)));
    MISUSE(keyrr_tkey_server_add_key(P(s.tkey), P(N(N(dh, key), s.group))));
    MISUSE(keyrr_tkey_server_set_mode_enabled(P(s.tkey), N(1, 6), N(1, 2)));
    MISUSE(keyrr_tkey_server_set_fresh_dh(P(s.tkey), N(1, 2)));
    MISUSE(keyrr_tkey_server_set_max_lifetime(P(s.tkey), N(1, 0)));
    MISUSE(keyrr_tkey_server_set_keytab(P(s.tkey), STRING("keytab")));
    MISUSE(keyrr_tkey_server_set_filter(P(s.tkey), P(allow), NULL));
    MISUSE(keyrr_tkey_server_answer(P(s.tkey), P(s.transaction), BYTES(query),
                                    spoil(NO_CRASH) ? 1 : 0, TIME, OUT));
}

static void handles_outlive_what_they_came_from(void) {
    keyrr_keyring *keyring;
    keyrr_credential *secret;
    site s = new_site();
    CHECK_OK(keyrr_keyring_new(&keyring));
    CHECK_OK(keyrr_credential_from_secret(ARG(owner), "hmac-sha1", ARG(data), &secret));
    CHECK_OK(keyrr_keyring_add(keyring, secret, NOW));
    s.tkey = MAKE(tkey_server, keyrr_tkey_server_new, keyring, ARG(owner));
    keyrr_tkey_client *client = deleter(secret, NULL);
    keyrr_credential_free(secret);
    keyrr_keyring_free(keyring);
    CHECK(refusal(&s, client) == BADNAME);
}

int main(void) {
    owner = blob_from_name("example");
    data = blob_of("\3abc");
    keyrr_curve *curve = MAKE(curve, keyrr_curve_from_name, "secp160r1");
    key = MAKE(key, keyrr_key_generate_on_curve, ARG(owner), 256, curve);
    RUN(credentials_and_keyrings);
    RUN(transactions);
    RUN(tkey);
    RUN(handles_outlive_what_they_came_from);
}
