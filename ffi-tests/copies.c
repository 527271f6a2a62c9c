/* Second copies of messages, and the limits on what a peer may claim. */
#include "support/memory-store.h"
#include "support/tkey-messages.h"

static site s;

static keyrr_status verify(const keyrr_keyring *keyring, const message *request, uint64_t now) {
    return keyrr_transaction_verify_request(s.transaction, keyring, ARG(wire(request)), now);
}

static message *update(const keyrr_credential *key, uint8_t id, uint64_t now) {
    message *m = soa_query();
    m->data[1] = id;
    m->data[2] = OPCODE_UPDATE << 3;
    return sign_request(MAKE(transaction, keyrr_transaction_new), key, m, now);
}

/* A copy with the changes that a TSIG does not notice: another ID, and its name in upper case. */
static message *disguised(const message *original, uint8_t id) {
    message *copy = message_from(wire(original));
    copy->data[0] = id;
    uint8_t *key_name = memmem(copy->data, copy->len, "bootstrap", 9);
    CHECK(key_name != NULL);
    key_name[id % 9] ^= 0x20;
    return copy;
}

static void copies_of_a_query_for_a_random_name_make_one_key(void) {
    CHECK_OK(keyrr_keyring_set_limit(s.keyring, KEYRR_LIMIT_KEYS_PER_CREATOR, 3));
    keyrr_credential *older = negotiate(&s, s.bootstrap, NULL);
    keyrr_tkey_client *client = dh_client(&s, s.bootstrap, NULL);
    message *query = query_of(client, NOW);
    for (uint8_t i = 0; i < 10; i++)
        CHECK(tkey_error(answer_at(&s, disguised(query, i), KEYRR_OVER_TCP, NOW + 30u * i)) == 0);
    CHECK(negotiated_keys(&s, NOW) == 2);
    CHECK_OK(use_key(s.keyring, older, NOW));

    /* A client whose reply was lost asks again, and gets that one key. */
    keyrr_credential *key;
    CHECK_OK(run(&s, client, NOW, &key));
    CHECK_OK(use_key(s.keyring, key, NOW));
    CHECK(negotiated_keys(&s, NOW) == 2);
}

static void a_query_acts_once_across_servers_and_restarts(void) {
    memory_store *store = new_store();
    site a = site_on(store), b = site_on(store);
    message *query = query_of(dh_client(&a, a.bootstrap, NULL), NOW);
    CHECK(tkey_error(answer_at(&a, query, KEYRR_OVER_TCP, NOW)) == 0);
    CHECK(tkey_error(answer_at(&b, query, KEYRR_OVER_TCP, NOW)) == BADNAME);
    CHECK(stored_keys(store) == 1);

    const char *path = format("%s/keys", scratch_directory());
    site restarted = new_site();
    CHECK(tkey_error(answer_at(&s, query, KEYRR_OVER_TCP, NOW)) == 0);
    CHECK_OK(keyrr_keyring_save(s.keyring, path, NOW));
    CHECK_OK(keyrr_keyring_load(restarted.keyring, path, NOW));
    CHECK(tkey_error(answer_at(&restarted, query, KEYRR_OVER_TCP, NOW)) == BADNAME);
    CHECK(negotiated_keys(&restarted, NOW) == 1);
}

static void a_copy_of_a_deletion_spares_the_next_key_of_that_name(void) {
    negotiate(&s, s.bootstrap, "a");
    message *deletion = query_of(deleter(s.bootstrap, "a.server.test"), NOW);
    CHECK(tkey_error(answer_at(&s, deletion, KEYRR_OVER_TCP, NOW)) == 0);
    keyrr_credential *next = negotiate(&s, s.bootstrap, "a");
    CHECK(tkey_error(answer_at(&s, deletion, KEYRR_OVER_TCP, NOW)) == BADNAME);
    CHECK_OK(use_key(s.keyring, next, NOW));
}

static void a_query_that_met_an_outage_may_be_sent_again(void) {
    memory_store *store = new_store();
    site a = site_on(store);
    message *query = query_of(dh_client(&a, a.bootstrap, NULL), NOW);
    store->down = true;
    CHECK(rcode(answer_at(&a, query, KEYRR_OVER_TCP, NOW)) == SERVFAIL);
    store->down = false;
    CHECK(tkey_error(answer_at(&a, query, KEYRR_OVER_TCP, NOW)) == 0);
}

static void updates_are_remembered_once_the_limit_is_set(void) {
    message *first = update(s.bootstrap, 1, NOW);
    CHECK_OK(verify(s.keyring, first, NOW));
    CHECK_OK(verify(s.keyring, first, NOW));

    CHECK_OK(keyrr_keyring_set_limit(s.keyring, KEYRR_LIMIT_REPLAY_RECORDS, 100));
    CHECK_OK(verify(s.keyring, first, NOW));
    CHECK_STATUS(verify(s.keyring, disguised(first, 9), NOW + 300), KEYRR_ERR_BAD_SIGNATURE);
    CHECK_MESSAGE("replay");
    CHECK_OK(verify(s.keyring, update(s.bootstrap, 2, NOW), NOW));
    CHECK_OK(use_key(s.keyring, s.bootstrap, NOW)); /* a query may come twice */
    CHECK_OK(use_key(s.keyring, s.bootstrap, NOW));

    /* ECDSA signs one update in many ways. */
    keyrr_key *key = new_key("host.test", 512, 13);
    keyrr_credential *host = MAKE(credential, keyrr_credential_from_keys, key, key);
    CHECK_OK(keyrr_keyring_add(s.keyring, host, NOW));
    CHECK_OK(verify(s.keyring, update(host, 1, NOW), NOW));
    CHECK_STATUS(verify(s.keyring, update(host, 1, NOW), NOW), KEYRR_ERR_BAD_SIGNATURE);
}

static void a_full_memory_lets_no_copy_through_and_keeps_nobody_out(void) {
    keyrr_credential *other = new_secret("other", "hmac-sha1");
    CHECK_OK(keyrr_keyring_add(s.keyring, other, NOW));
    CHECK_OK(keyrr_keyring_set_limit(s.keyring, KEYRR_LIMIT_REPLAY_RECORDS, 4));
    for (uint8_t id = 0; id < 50; id++)
        CHECK_OK(verify(s.keyring, update(s.bootstrap, id, NOW), NOW));
    for (uint8_t id = 0; id < 50; id++)
        CHECK_STATUS(verify(s.keyring, update(s.bootstrap, id, NOW), NOW), KEYRR_ERR_BAD_SIGNATURE);
    CHECK_OK(verify(s.keyring, update(other, 1, NOW - 10), NOW));
}

static void the_skew_that_a_peer_claims_can_be_capped(void) {
    keyrr_key *key = new_key("host.test", 512, 15);
    keyrr_credential *host = MAKE(credential, keyrr_credential_from_keys, key, key);
    CHECK_OK(keyrr_keyring_add(s.keyring, host, NOW));
    message *by_tsig = update(s.bootstrap, 1, NOW), *by_sig0 = update(host, 1, NOW);
    CHECK_OK(verify(s.keyring, by_tsig, NOW + 300));
    CHECK_OK(verify(s.keyring, by_sig0, NOW + 300));

    CHECK_OK(keyrr_keyring_set_limit(s.keyring, KEYRR_LIMIT_CLOCK_SKEW, 30));
    for (int way = -1; way <= 1; way += 2) {
        uint64_t inside = (uint64_t)((int64_t)NOW + 30 * way);
        uint64_t outside = (uint64_t)((int64_t)NOW + 31 * way);
        CHECK_OK(verify(s.keyring, by_tsig, inside));
        CHECK_OK(verify(s.keyring, by_sig0, inside));
        CHECK_STATUS(verify(s.keyring, by_tsig, outside), KEYRR_ERR_CLOCK);
        CHECK(keyrr_transaction_error(s.transaction) == BADTIME);
        CHECK(verify(s.keyring, by_sig0, outside) != KEYRR_OK);
    }
}

static void hmac_md5_can_be_refused(void) {
    keyrr_credential *md5 = new_secret("old", "hmac-md5");
    CHECK_OK(keyrr_keyring_add(s.keyring, md5, NOW));
    CHECK_OK(keyrr_keyring_set_limit(s.keyring, KEYRR_LIMIT_MIN_HASH_BITS, 160));
    CHECK_STATUS(verify(s.keyring, update(md5, 1, NOW), NOW), KEYRR_ERR_POLICY);
    CHECK(keyrr_transaction_error(s.transaction) == BADKEY);
    keyrr_tkey_client *client = dh_client(&s, s.bootstrap, NULL);
    CHECK_OK(keyrr_tkey_client_set_algorithm(client, "hmac-md5"));
    CHECK(refusal(&s, client) == BADALG);
}

static const char *claimed_key(void) {
    return TEXT(keyrr_transaction_to_text, s.transaction, KEYRR_TRANSACTION_CLAIMED_KEY);
}

static void the_claimed_key_is_there_for_a_log(void) {
    char text[KEYRR_IDENTITY_SIZE];
    size_t len;
    CHECK_OK(verify(s.keyring, update(s.bootstrap, 1, NOW), NOW));
    CHECK(!strcmp(claimed_key(), "bootstrap."));
    CHECK_STATUS(verify(s.keyring, update(new_secret("a\\010b", "hmac-sha1"), 1, NOW), NOW),
                 KEYRR_ERR_NOT_FOUND);
    CHECK(!strcmp(claimed_key(), "a\\010b."));
    CHECK_STATUS(keyrr_transaction_to_text(s.transaction, KEYRR_TRANSACTION_KEY_NAME, text,
                                           sizeof text, &len),
                 KEYRR_ERR_UNSIGNED);
    CHECK_STATUS(verify(s.keyring, soa_query(), NOW), KEYRR_ERR_UNSIGNED);
    CHECK_STATUS(keyrr_transaction_to_text(s.transaction, KEYRR_TRANSACTION_CLAIMED_KEY, text,
                                           sizeof text, &len),
                 KEYRR_ERR_UNSIGNED);
}

#define RUN_AT_NEW_SITE(test) (s = new_site(), RUN(test))

int main(void) {
    RUN_AT_NEW_SITE(copies_of_a_query_for_a_random_name_make_one_key);
    RUN_AT_NEW_SITE(a_query_acts_once_across_servers_and_restarts);
    RUN_AT_NEW_SITE(a_copy_of_a_deletion_spares_the_next_key_of_that_name);
    RUN_AT_NEW_SITE(a_query_that_met_an_outage_may_be_sent_again);
    RUN_AT_NEW_SITE(updates_are_remembered_once_the_limit_is_set);
    RUN_AT_NEW_SITE(a_full_memory_lets_no_copy_through_and_keeps_nobody_out);
    RUN_AT_NEW_SITE(the_skew_that_a_peer_claims_can_be_capped);
    RUN_AT_NEW_SITE(hmac_md5_can_be_refused);
    RUN_AT_NEW_SITE(the_claimed_key_is_there_for_a_log);
}
