/* A forwarder: a request and its reply each lose one signature and get another. */
#include "support/fixtures.h"

static message *without_signature(const message *m) {
    return message_from(OUTPUT(keyrr_message_without_signature, m->data, m->len));
}

static void a_request_and_its_reply_change_keys(void) {
    keyrr_credential *client_key = new_secret("client", "hmac-sha256");
    keyrr_credential *upstream_key = new_secret("forwarder", "hmac-sha512");
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new);
    keyrr_transaction *front = MAKE(transaction, keyrr_transaction_new);
    keyrr_transaction *back = MAKE(transaction, keyrr_transaction_new);
    keyrr_transaction *upstream = MAKE(transaction, keyrr_transaction_new);

    message *request = sign_request(client, client_key, soa_query(), NOW);
    CHECK_OK(keyrr_transaction_verify_request(front, keyring_with(client_key), request->data,
                                              request->len, NOW));
    message *forwarded = without_signature(request);
    CHECK(same(wire(forwarded), wire(soa_query())));
    forwarded = sign_request(back, upstream_key, forwarded, NOW);
    CHECK_OK(keyrr_transaction_verify_request(upstream, keyring_with(upstream_key), forwarded->data,
                                              forwarded->len, NOW));

    message *reply = sign_reply(upstream, reply_to(soa_query()), NOW);
    CHECK_OK(keyrr_transaction_verify_reply(back, reply->data, reply->len, NOW));
    reply = sign_reply(front, without_signature(reply), NOW);
    CHECK_OK(keyrr_transaction_verify_reply(client, reply->data, reply->len, NOW));
}

static void a_sig0_comes_off_and_an_unsigned_message_stays(void) {
    keyrr_key *key = new_key("client", KEYRR_FLAG_HOST, 15);
    keyrr_credential *credential = MAKE(credential, keyrr_credential_from_keys, key, NULL);
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new);
    message *request = sign_request(client, credential, soa_query(), NOW);
    CHECK(same(wire(without_signature(request)), wire(soa_query())));
    CHECK(same(wire(without_signature(soa_query())), wire(soa_query())));
}

/* An UPDATE of the zone a. that adds a CNAME there. `rdata` starts with its length. */
static blob update_with(const char *rdata) {
    const char *header = "000128000001000000010000";
    const char *zone = "01610000060001";
    const char *record_head = "c00c000500010000003c";
    return blob_from_hex(format("%s%s%s%s", header, zone, record_head, rdata));
}

static void pointers_in_rdata_are_expanded_or_refused(void) {
    message *expanded = without_signature(message_from(update_with("00040162c00c")));
    CHECK(same(wire(expanded), update_with("00050162016100")));

    const char *into_header = "0002c000", *to_itself = "0002c01f", *past_the_end = "0002c021";
    const char *bad[] = {into_header, to_itself, past_the_end};
    for (size_t i = 0; i < COUNT(bad); i++) {
        blob update = update_with(bad[i]);
        uint8_t out[512];
        size_t len;
        CHECK_STATUS(keyrr_message_without_signature(ARG(update), out, sizeof out, &len),
                     KEYRR_ERR_MALFORMED);
        CHECK_MESSAGE("compression pointer");
    }
}

int main(void) {
    RUN(a_request_and_its_reply_change_keys);
    RUN(a_sig0_comes_off_and_an_unsigned_message_stays);
    RUN(pointers_in_rdata_are_expanded_or_refused);
}
