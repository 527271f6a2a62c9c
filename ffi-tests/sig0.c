/* SIG(0): what nsupdate signed, every algorithm in both directions, and forgeries. */
#include "support/fixtures.h"

static keyrr_transaction *client, *server;

static keyrr_credential *pair(const keyrr_key *ours, const keyrr_key *theirs) {
    return MAKE(credential, keyrr_credential_from_keys, ours, theirs ? public_half(theirs) : NULL);
}

static void recorded_verdicts_hold(void) {
    size_t count = 0;
    JSON_EACH(c, json_get(json_vectors("sig0.json"), "cases")) {
        check_context("%s", json_text(c, "note"));
        const char *why = json_bool(c, "valid") ? "" : json_text(c, "why");
        keyrr_keyring *keyring =
            keyring_with(pair(NULL, key_from(json_hex(c, "owner"), json_hex(c, "key_rdata"))));
        CHECK_STATUS(keyrr_transaction_verify_request(server, keyring, ARG(json_hex(c, "wire")),
                                                      json_number(c, "now")),
                     *why == '\0'                ? KEYRR_OK
                     : !strcmp(why, "key")       ? KEYRR_ERR_NOT_FOUND
                     : !strcmp(why, "expired")   ? KEYRR_ERR_EXPIRED
                     : !strcmp(why, "signature") ? KEYRR_ERR_BAD_SIGNATURE
                                                 : KEYRR_ERR_NOT_YET_VALID);
        count++;
    }
    CHECK(count == 21);
}

static void every_algorithm_signs_requests_and_streams_of_replies(void) {
    static const uint8_t algorithms[] = {4, 8, 10, 13, 14, 15, 16};
    for (size_t i = 0; i < COUNT(algorithms); i++) {
        keyrr_key *asker = new_key("Client.test", 512, algorithms[i]),
                  *answerer = new_key("ns.test", 512, algorithms[i]);
        message *request = sign_request(client, pair(asker, answerer), soa_query(), NOW);
        CHECK_OK(keyrr_transaction_verify_request(server, keyring_with(pair(answerer, asker)),
                                                  ARG(wire(request)), NOW));
        CHECK(strcmp(TEXT(keyrr_transaction_to_text, server, KEYRR_TRANSACTION_IDENTITY),
                     "client.test.") == 0);
        blob first = wire(sign_reply(server, reply_to(request), NOW));
        blob second = wire(sign_reply(server, reply_to(request), NOW));
        CHECK_STATUS(keyrr_transaction_verify_reply(client, ARG(second), NOW),
                     KEYRR_ERR_BAD_SIGNATURE);
        CHECK_OK(keyrr_transaction_verify_reply(client, ARG(first), NOW));
        CHECK_STATUS(keyrr_transaction_verify_reply(client, ARG(wire(reply_to(request))), NOW),
                     KEYRR_ERR_UNSIGNED);
        CHECK_OK(keyrr_transaction_verify_reply(client, ARG(second), NOW));

        /* A reply is tied to its request. */
        sign_request(client, pair(asker, answerer), soa_query(), NOW + 1);
        CHECK_STATUS(keyrr_transaction_verify_reply(client, ARG(first), NOW),
                     KEYRR_ERR_BAD_SIGNATURE);
    }
}

static void no_protected_bit_can_change(void) {
    keyrr_key *key = new_key("client.test", 512, 4);
    keyrr_keyring *keyring = keyring_with(pair(NULL, key));
    message *request = sign_request(client, pair(key, NULL), soa_query(), NOW);
    size_t class_start = soa_query()->len + 3;
    for (size_t bit = 0; bit < 8 * request->len; bit++) {
        check_context("bit %zu", bit);
        bool class_or_ttl = bit / 8 >= class_start && bit / 8 < class_start + 6;
        blob changed = flipped(wire(request), bit);
        CHECK((keyrr_transaction_verify_request(server, keyring, ARG(changed), NOW) == KEYRR_OK) ==
              class_or_ttl);
    }
    message *reply = sign_reply(server, reply_to(request), NOW);
    CHECK(rcode(reply) == NOTAUTH && get16(reply, 10) == 0);
}

static void one_message_costs_two_checks(void) {
    /* Swapping two 16-bit words of a key keeps its tag. */
    keyrr_key *key = new_key("client.test", 512, 15);
    keyrr_keyring *keyring = MAKE(keyring, keyrr_keyring_new);
    for (size_t other = 6; other <= 8; other += 2) {
        blob rdata = OUTPUT(keyrr_key_to_rdata, key);
        uint16_t *words = (uint16_t *)(uintptr_t)rdata.data, first = words[2];
        words[2] = words[other];
        words[other] = first;
        CHECK_OK(keyrr_keyring_add(
            keyring, pair(NULL, key_from(blob_from_name("client.test"), rdata)), NOW));
    }
    CHECK_OK(keyrr_keyring_add(keyring, pair(NULL, key), NOW));
    CHECK_STATUS(keyrr_keyring_add(keyring, pair(NULL, key), NOW), KEYRR_ERR_EXISTS);
    blob request = wire(sign_request(client, pair(key, NULL), soa_query(), NOW));
    CHECK_STATUS(keyrr_transaction_verify_request(server, keyring, ARG(request), NOW),
                 KEYRR_ERR_BAD_SIGNATURE);
    CHECK_OK(keyrr_keyring_set_limit(keyring, KEYRR_LIMIT_SIG0_CHECKS, 3));
    CHECK_OK(keyrr_transaction_verify_request(server, keyring, ARG(request), NOW));
    CHECK_OK(keyrr_keyring_remove(keyring, NAME("CLIENT.test")));
    CHECK_STATUS(keyrr_transaction_verify_request(server, keyring, ARG(request), NOW),
                 KEYRR_ERR_NOT_FOUND);
}

static void one_key_of_a_name_can_be_removed(void) {
    keyrr_key *old = new_key("client.test", 512, 15), *current = new_key("client.test", 512, 13);
    keyrr_keyring *keyring = keyring_with(pair(old, old));
    CHECK_OK(keyrr_keyring_add(keyring, pair(current, current), NOW));
    CHECK_OK(keyrr_keyring_remove_sig0_key(keyring, public_half(old)));
    CHECK_STATUS(keyrr_keyring_remove_sig0_key(keyring, old), KEYRR_ERR_NOT_FOUND);
    CHECK_STATUS(use_key(keyring, pair(old, old), NOW), KEYRR_ERR_NOT_FOUND);
    CHECK_OK(use_key(keyring, pair(current, current), NOW));
}

/* The KEY RRset of client.test. NULL stands for a KEY that is of no use. */
typedef struct {
    keyrr_key *keys[3];
    bool is_broken;
} zone;

static keyrr_status look_up_key(void *context, const uint8_t *owner, size_t len, size_t index,
                                keyrr_credential **out) {
    const zone *z = context;
    if (z->is_broken)
        return KEYRR_ERR_IO;
    if (!blob_equals(blob_from_name("client.test"), owner, len) || index == COUNT(z->keys))
        return KEYRR_ERR_NOT_FOUND;
    if (z->keys[index] == NULL)
        return KEYRR_OK;
    return keyrr_credential_from_keys(NULL, public_half(z->keys[index]), out);
}

static keyrr_status signed_by(const keyrr_key *key, const keyrr_keyring *keyring) {
    message *request = sign_request(client, pair(key, NULL), soa_query(), NOW);
    return keyrr_transaction_verify_request(server, keyring, ARG(wire(request)), NOW);
}

static void the_host_looks_keys_up_in_its_zones(void) {
    const uint16_t no_authentication = 0x8000;
    keyrr_key *good = new_key("Client.test", 512, 13);
    keyrr_key *forbidden = new_key("client.test", 512 | no_authentication, 15);
    static zone z;
    z = (zone){.keys = {NULL, forbidden, good}};
    keyrr_keyring *keyring = MAKE(keyring, keyrr_keyring_new);
    CHECK_OK(keyrr_keyring_set_sig0_lookup(keyring, look_up_key, &z));
    CHECK_STATUS(keyrr_keyring_set_sig0_lookup(keyring, look_up_key, &z), KEYRR_ERR_STATE);

    CHECK_OK(signed_by(good, keyring));
    CHECK(!strcmp(TEXT(keyrr_transaction_to_text, server, KEYRR_TRANSACTION_IDENTITY),
                  "client.test."));
    CHECK_STATUS(signed_by(forbidden, keyring), KEYRR_ERR_KEY_MISMATCH);
    CHECK(keyrr_transaction_error(server) == NOTAUTH);
    CHECK_STATUS(signed_by(new_key("other.test", 512, 15), keyring), KEYRR_ERR_NOT_FOUND);
    CHECK(!strcmp(TEXT(keyrr_transaction_to_text, server, KEYRR_TRANSACTION_CLAIMED_KEY),
                  "other.test."));

    z.keys[2] = NULL;
    CHECK_STATUS(signed_by(good, keyring), KEYRR_ERR_NOT_FOUND);
    z.is_broken = true;
    CHECK_STATUS(signed_by(good, keyring), KEYRR_ERR_IO);
    CHECK(keyrr_transaction_error(server) == SERVFAIL);
}

int main(void) {
    client = MAKE(transaction, keyrr_transaction_new);
    server = MAKE(transaction, keyrr_transaction_new);
    RUN(recorded_verdicts_hold);
    RUN(every_algorithm_signs_requests_and_streams_of_replies);
    RUN(no_protected_bit_can_change);
    RUN(one_message_costs_two_checks);
    RUN(one_key_of_a_name_can_be_removed);
    RUN(the_host_looks_keys_up_in_its_zones);
}
