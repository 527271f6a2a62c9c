/* TSIG in both roles: recorded exchanges of BIND and Knot, streams, and forgeries. */
#include "support/fixtures.h"

#include <ctype.h>

static keyrr_transaction *client, *server;

static keyrr_status authenticate(const keyrr_keyring *keyring, blob request, uint64_t now) {
    return keyrr_transaction_verify_request(server, keyring, ARG(request), now);
}

static keyrr_status check_reply(const message *reply, uint64_t now) {
    return keyrr_transaction_verify_reply(client, reply->data, reply->len, now);
}

/* Where the MAC's size stands in a message whose algorithm name is not compressed. */
static size_t mac_place(const message *m) {
    record tsig;
    CHECK(find_record(m, TYPE_TSIG, &tsig) == 3);
    size_t at = tsig.rdata;
    CHECK(read_name(m, &at, &tsig.owner));
    return at + 8;
}

static blob mac_of(const message *m) {
    return (blob){m->data + mac_place(m) + 2, get16(m, mac_place(m))};
}

/* A recorded message as it was before its TSIG. */
static message *before_signing(const json *recorded) {
    message *m = without_last_record(message_from(json_hex(recorded, "wire")));
    uint64_t id = json_number(json_get(recorded, "tsig"), "original_id");
    memcpy(m->data, (uint8_t[]){(uint8_t)(id >> 8), (uint8_t)id}, 2);
    return m;
}

static keyrr_credential *recorded_key(const json *c, const char *secret, size_t mac_len) {
    const char *algorithm = json_text(c, "algorithm_text");
    algorithm = format("%.*s-%zu", (int)strcspn(algorithm, "."), algorithm, 8 * mac_len);
    return MAKE(credential, keyrr_credential_from_secret, ARG(json_hex(c, "key_name")), algorithm,
                ARG(json_hex(c, secret)));
}

static keyrr_status status_of(uint64_t error, bool at_client) {
    keyrr_status unauthenticated = at_client         ? KEYRR_ERR_UNSIGNED
                                   : error == BADKEY ? KEYRR_ERR_NOT_FOUND
                                                     : KEYRR_ERR_BAD_SIGNATURE;
    return error == 0          ? KEYRR_OK
           : error == BADTIME  ? KEYRR_ERR_CLOCK
           : error == BADTRUNC ? KEYRR_ERR_SHORT_MAC
                               : unauthenticated;
}

static void recorded_exchanges_replay_in_both_roles(void) {
    size_t count = 0;
    JSON_EACH(c, json_get(json_vectors("tsig.json"), "cases")) {
        check_context("%s, against %s", json_text(c, "note"), json_text(c, "server"));
        const json *request = json_get(c, "messages")->first, *tsig = json_get(request, "tsig");
        blob mac = json_hex(tsig, "mac");
        uint64_t error = json_number(json_get(request->next, "tsig"), "error");
        keyrr_credential *key = recorded_key(c, "secret", mac.len);
        CHECK(same(mac, mac_of(sign_request(client, key, before_signing(request),
                                            json_number(tsig, "time_signed")))));

        /* Knot says BADSIG to every truncated MAC; RFC 8945 does not. */
        bool other_secret = json_find(c, "server_secret") != NULL,
             as_we_would = error != BADSIG || other_secret;
        keyrr_keyring *keyring = keyring_with(
            error == BADKEY ? new_secret("another", "hmac-md5")
                            : recorded_key(c, other_secret ? "server_secret" : "secret",
                                           error == BADTRUNC ? 32 : mac.len));
        CHECK_STATUS(authenticate(keyring, json_hex(request, "wire"), json_number(c, "now")),
                     status_of(as_we_would ? error : 0, false));

        for (const json *reply = request->next; reply != NULL; reply = reply->next) {
            const json *theirs = json_get(reply, "tsig");
            uint64_t time =
                error == BADTIME ? json_number(c, "now") : json_number(theirs, "time_signed");
            CHECK_STATUS(check_reply(message_from(json_hex(reply, "wire")), time),
                         status_of(error, true));
            CHECK(keyrr_transaction_error(client) == error);
            if (error == BADTIME)
                CHECK_MESSAGE("1000 seconds");
            if (as_we_would)
                CHECK(same(json_hex(theirs, "mac"),
                           mac_of(sign_reply(server, before_signing(reply), time))));
        }
        count++;
    }
    CHECK(count == 84);
}

/* The ID, and the case of the letters of the TSIG's two names. */
static bool is_unprotected(const message *m, size_t bit) {
    size_t at = bit / 8, start = without_last_record(m)->len;
    record tsig;
    find_record(m, TYPE_TSIG, &tsig);
    bool in_name =
        at >= start && (at < tsig.rdata - 10 || (at >= tsig.rdata && at < mac_place(m) - 8));
    return at < 2 || (in_name && bit % 8 == 2 && isalpha(m->data[at]));
}

static void no_protected_bit_can_change(void) {
    keyrr_credential *key = new_secret("key.test", "hmac-sha256-128");
    keyrr_keyring *keyring = keyring_with(key);
    message *request = sign_request(client, key, soa_query(), NOW);
    for (size_t bit = 0; bit < 8 * request->len; bit++) {
        check_context("bit %zu of the request", bit);
        CHECK((authenticate(keyring, flipped(wire(request), bit), NOW) == KEYRR_OK) ==
              is_unprotected(request, bit));
    }
    CHECK_OK(authenticate(keyring, wire(request), NOW));
    message *reply = sign_reply(server, reply_to(request), NOW);
    for (size_t bit = 0; bit < 8 * reply->len; bit++) {
        check_context("bit %zu of the reply", bit);
        sign_request(client, key, soa_query(), NOW);
        blob changed = flipped(wire(reply), bit);
        CHECK((keyrr_transaction_verify_reply(client, ARG(changed), NOW) == KEYRR_OK) ==
              is_unprotected(reply, bit));
    }
    CHECK_OK(check_reply(reply, NOW)); /* the last forgery left the client waiting */
}

static message *with_mac_size(const message *m, size_t size) {
    record tsig;
    find_record(m, TYPE_TSIG, &tsig);
    size_t place = mac_place(m), old = get16(m, place), rdlen = tsig.end - tsig.rdata - old + size;
    message *changed = message_from((blob){m->data, place});
    changed->data[tsig.rdata - 1] = (uint8_t)rdlen;
    put16(changed, (unsigned)size);
    put(changed, m->data + place + 2, size);
    put(changed, m->data + place + 2 + old, 6);
    return changed;
}

/* The request fails with `status`, and the reply has this RCODE, TSIG error and size of MAC. */
static void check_refusal(const keyrr_keyring *keyring, const message *request, keyrr_status status,
                          unsigned code, size_t mac_len) {
    CHECK_STATUS(authenticate(keyring, wire(request), NOW), status);
    CHECK_STATUS(
        keyrr_transaction_to_text(server, KEYRR_TRANSACTION_IDENTITY, NULL, 0, &(size_t){0}),
        KEYRR_ERR_UNSIGNED);
    message *reply = sign_reply(server, reply_to(request), NOW);
    CHECK(keyrr_transaction_error(server) == code && rcode(reply) == (code < 16 ? code : NOTAUTH));
    CHECK(code < 16 ? get16(reply, 10) == 0 : mac_of(reply).len == mac_len);
}

static void forgeries_are_refused_and_never_signed_over(void) {
    keyrr_credential *key = new_secret("aaa", "hmac-sha256");
    keyrr_keyring *keyring = keyring_with(key);
    CHECK_OK(keyrr_keyring_add(keyring, new_secret("aac", "hmac-sha256"), NOW));
    message *good = sign_request(client, key, soa_query(), NOW);
    size_t start = soa_query()->len;

    check_refusal(keyring, soa_query(), KEYRR_ERR_UNSIGNED, NOERROR, 0);
    check_refusal(keyring, with_mac_size(good, 0), KEYRR_ERR_MALFORMED, FORMERR, 0);
    check_refusal(keyring, with_mac_size(good, 15), KEYRR_ERR_MALFORMED, FORMERR, 0);
    check_refusal(keyring, with_mac_size(good, 33), KEYRR_ERR_MALFORMED, FORMERR, 0);
    check_refusal(keyring, with_mac_size(good, 16), KEYRR_ERR_SHORT_MAC, BADTRUNC, 32);
    check_refusal(keyring, message_from(flipped(wire(good), 8 * (start + 3) + 6)),
                  KEYRR_ERR_BAD_SIGNATURE, BADSIG, 0);
    check_refusal(keyring, sign_request(client, new_secret("aaa", "hmac-sha1"), soa_query(), NOW),
                  KEYRR_ERR_KEY_MISMATCH, BADKEY, 0);

    /* The MAC is checked before the time and the truncation. */
    message *late = sign_request(client, key, soa_query(), NOW - 301);
    check_refusal(keyring, with_mac_size(late, 16), KEYRR_ERR_CLOCK, BADTIME, 32);
    check_refusal(keyring, message_from(flipped(wire(late), 8 * (mac_place(late) + 2))),
                  KEYRR_ERR_BAD_SIGNATURE, BADSIG, 0);
    CHECK_OK(authenticate(keyring, wire(late), NOW - 1));

    message *twice = message_from(wire(good)), *not_last = message_from(wire(good)),
            *as_answer = message_from(wire(good));
    put(twice, good->data + start, good->len - start);
    twice->data[11]++;
    add_record(not_last, 3, &(record){.owner = name_from("."), .rtype = TYPE_OPT}, "", 0);
    as_answer->data[7] = as_answer->data[11]--;
    check_refusal(keyring, twice, KEYRR_ERR_MALFORMED, FORMERR, 0);
    check_refusal(keyring, not_last, KEYRR_ERR_MALFORMED, FORMERR, 0);
    check_refusal(keyring, as_answer, KEYRR_ERR_MALFORMED, FORMERR, 0);

    CHECK_OK(authenticate(keyring, wire(good), NOW));
    message *reply = sign_reply(server, reply_to(good), NOW);
    CHECK_STATUS(authenticate(keyring, wire(reply), NOW), KEYRR_ERR_UNRELATED);
    check_refusal(keyring, message_from(flipped(wire(reply), 16)), KEYRR_ERR_BAD_SIGNATURE, BADSIG,
                  0);
}

static void an_unsigned_reply_or_an_echo_is_never_success(void) {
    message *request = sign_request(client, new_secret("key", "hmac-sha1"), soa_query(), NOW);
    CHECK_STATUS(check_reply(reply_to(request), NOW), KEYRR_ERR_UNSIGNED);
    CHECK_STATUS(check_reply(message_from(flipped(wire(request), 16)), NOW), KEYRR_ERR_UNSIGNED);
    CHECK_STATUS(check_reply(request, NOW), KEYRR_ERR_UNRELATED);
    CHECK_STATUS(keyrr_transaction_sign_request(client, new_secret("key", "hmac-sha1"), NOW,
                                                request->data, request->len, sizeof request->data,
                                                &(size_t){0}),
                 KEYRR_ERR_ARGUMENT);
    CHECK_MESSAGE("already signed");
}

static void a_stream_may_skip_99_messages_and_no_more(void) {
    keyrr_credential *key = new_secret("key", "hmac-sha512");
    message *request = sign_request(client, key, soa_query(), NOW), *plain = reply_to(request);
    CHECK_OK(authenticate(keyring_with(key), wire(request), NOW));
    CHECK_STATUS(keyrr_transaction_skip_reply(server, plain->data, plain->len), KEYRR_ERR_STATE);
    for (int round = 0; round < 2; round++) {
        CHECK_OK(check_reply(sign_reply(server, reply_to(request), NOW), NOW));
        for (int i = 0; i < 100; i++) {
            CHECK_STATUS(keyrr_transaction_skip_reply(server, plain->data, plain->len),
                         i < 99 ? KEYRR_OK : KEYRR_ERR_UNSIGNED);
            CHECK_STATUS(check_reply(plain, NOW), i < 99 ? KEYRR_ERR_PENDING : KEYRR_ERR_UNSIGNED);
        }
    }
    CHECK_OK(check_reply(sign_reply(server, reply_to(request), NOW), NOW));
    /* A message that the server did not send spoils the next MAC. */
    CHECK_STATUS(check_reply(plain, NOW), KEYRR_ERR_PENDING);
    CHECK_STATUS(check_reply(sign_reply(server, reply_to(request), NOW), NOW),
                 KEYRR_ERR_BAD_SIGNATURE);
}

static void a_short_buffer_changes_nothing(void) {
    keyrr_credential *key = new_secret("key", "hmac-sha256");
    message *request = sign_request(client, key, soa_query(), NOW), *reply = reply_to(request);
    CHECK_OK(authenticate(keyring_with(key), wire(request), NOW));
    size_t need = reply->len + keyrr_transaction_room(server), len;
    CHECK_STATUS(keyrr_transaction_sign_reply(server, NOW, reply->data, reply->len, need - 1, &len),
                 KEYRR_ERR_SPACE);
    CHECK(len == need && same(wire(reply), wire(reply_to(request))));
    CHECK_OK(check_reply(sign_reply(server, reply, NOW), NOW));
    CHECK(reply->len == need);
}

int main(void) {
    client = MAKE(transaction, keyrr_transaction_new);
    server = MAKE(transaction, keyrr_transaction_new);
    RUN(recorded_exchanges_replay_in_both_roles);
    RUN(no_protected_bit_can_change);
    RUN(forgeries_are_refused_and_never_signed_over);
    RUN(an_unsigned_reply_or_an_echo_is_never_success);
    RUN(a_stream_may_skip_99_messages_and_no_more);
    RUN(a_short_buffer_changes_nothing);
}
