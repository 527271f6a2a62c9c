/* TKEY's general rules, Diffie-Hellman and deletion. A test's name starts with its section. */
#include "support/tkey-messages.h"

static site s;
static keyrr_key *client_dh;

static const char *name_of(const keyrr_credential *credential) {
    return TEXT(keyrr_name_to_text, ARG(OUTPUT(keyrr_credential_name, credential)));
}

static message *dh_query(const char *owner) {
    return tkey_query(owner, tkey_fields(2), client_dh);
}

static void s2_1_names_are_unique_and_under_the_domain(void) {
    CHECK(
        !strcmp(name_of(negotiate(&s, s.bootstrap, "789.Resolver")), "789.resolver.server.test."));
    CHECK(refusal(&s, dh_client(&s, s.bootstrap, "789.resolver")) == BADNAME);
    CHECK(refusal(&s, dh_client(&s, s.bootstrap, format("%063d.%063d.%063d.%050d", 1, 2, 3, 4))) ==
          BADNAME);
    const char *first = name_of(negotiate(&s, s.bootstrap, NULL)),
               *second = name_of(negotiate(&s, s.bootstrap, NULL));
    CHECK(strcmp(first, second) != 0 && !strcmp(first + 32, ".server.test."));
}

static void s2_3_any_hmac_will_do(void) {
    static const char *const hashes[] = {"md5", "sha1", "sha224", "sha256", "sha384", "sha512"};
    for (size_t i = 0; i < COUNT(hashes); i++) {
        keyrr_tkey_client *client = dh_client(&s, s.bootstrap, NULL);
        keyrr_credential *key;
        CHECK_OK(keyrr_tkey_client_set_algorithm(client, format("hmac-%s", hashes[i])));
        CHECK_OK(run(&s, client, NOW, &key));
        CHECK(strstr(TEXT(keyrr_credential_to_clause, key), hashes[i]) != NULL);
        CHECK_OK(use_key(s.keyring, key, NOW));
    }
    keyrr_tkey_record fields = tkey_fields(2);
    fields.algorithm = (keyrr_bytes){NAME("gss-tsig")};
    CHECK(tkey_error(ask_signed(&s, tkey_query("a", fields, client_dh))) == BADALG);
}

static void s2_4_times_wrap_and_lifetimes_are_capped(void) {
    const uint64_t wrap = (UINT64_C(1) << 32) - 100;
    keyrr_tkey_client *client = dh_client(&s, s.bootstrap, NULL);
    keyrr_credential *key;
    CHECK_STATUS(keyrr_tkey_client_set_lifetime(client, UINT32_C(1) << 31), KEYRR_ERR_ARGUMENT);
    CHECK_STATUS(keyrr_tkey_server_set_max_lifetime(s.tkey, UINT32_C(1) << 31), KEYRR_ERR_ARGUMENT);
    CHECK_OK(keyrr_tkey_client_set_lifetime(client, INT32_MAX));
    CHECK_OK(run(&s, client, wrap, &key));
    CHECK(keyrr_credential_expiration(key) == wrap + 86400);
    CHECK_OK(use_key(s.keyring, key, wrap + 86399));

    /* A copy with no expiry of its own shows what the server thinks. */
    const char *path = format("%s/key", scratch_directory());
    write_file(path, blob_of(TEXT(keyrr_credential_to_clause, key)));
    CHECK_STATUS(
        use_key(s.keyring, MAKE(credential, keyrr_credential_from_clause_file, path), wrap + 86400),
        KEYRR_ERR_EXPIRED);
    message *m = soa_query();
    CHECK_STATUS(keyrr_transaction_sign_request(s.transaction, key, wrap + 86400, m->data, m->len,
                                                512, &m->len),
                 KEYRR_ERR_EXPIRED);

    keyrr_tkey_record fields = tkey_fields(2);
    fields.inception = NOW + 1000;
    CHECK(tkey_of(ask_signed(&s, tkey_query("later", fields, client_dh))).inception == NOW + 1000);
    CHECK_OK(keyrr_transaction_sign_request(
        s.transaction,
        MAKE(credential, keyrr_keyring_find, s.keyring, NAME("later.server.test"), NOW), NOW + 1000,
        m->data, soa_query()->len, 512, &m->len));
    fields.expiration = NOW - 1;
    CHECK(tkey_error(ask_signed(&s, tkey_query(".", fields, client_dh))) == BADTIME);
    fields.inception = fields.expiration = 0;
    CHECK(tkey_of(ask_signed(&s, tkey_query(".", fields, client_dh))).expiration == NOW + 86400);
}

static void s2_5_other_modes_get_badmode(void) {
    static const uint16_t modes[] = {0, 1, 3, 4, 6, 65535};
    for (size_t i = 0; i < COUNT(modes); i++)
        CHECK(tkey_error(ask_signed(&s, tkey_query("a", tkey_fields(modes[i]), client_dh))) ==
              BADMODE);
}

static void s2_8_rdlen_must_fit_the_fields(void) {
    keyrr_tkey_record fields = tkey_fields(2), read;
    fields.key_data = (keyrr_bytes){(const uint8_t *)"abc", 3};
    blob rdata = OUTPUT(keyrr_tkey_to_rdata, &fields),
         longer = blob_from_hex("0b686d61632d73686132353600"
                                "6b49d200"
                                "6b49e010"
                                "0002"
                                "0000"
                                "0003616263"
                                "0000"
                                "00");
    CHECK(blob_equals(rdata, longer.data, longer.len - 1));
    for (size_t len = 0; len <= longer.len; len++)
        CHECK_STATUS(keyrr_tkey_from_rdata(longer.data, len, &read),
                     len == rdata.len ? KEYRR_OK : KEYRR_ERR_MALFORMED);
    message *query = without_last_record(tkey_query("a", fields, NULL));
    add_record(query, 3,
               &(record){.owner = name_from("a"), .rtype = TYPE_TKEY, .rclass = CLASS_ANY},
               ARG(longer));
    CHECK(rcode(ask_signed(&s, query)) == FORMERR);
}

static void s3_a_query_has_one_tkey(void) {
    message *two = dh_query("a"),
            *misnamed = without_last_record(tkey_query("a", tkey_fields(5), NULL));
    message *none = message_from(wire(misnamed));
    add_tkey(two, 3, "a", tkey_fields(2));
    add_tkey(misnamed, 3, "b", tkey_fields(5));
    CHECK(rcode(ask_signed(&s, two)) == FORMERR && rcode(ask_signed(&s, none)) == FORMERR);
    CHECK(rcode(ask_signed(&s, misnamed)) == FORMERR && negotiated_keys(&s, NOW) == 0);
    uint8_t out[512];
    CHECK_STATUS(keyrr_tkey_server_answer(s.tkey, s.transaction, ARG(wire(soa_query())), 512, NOW,
                                          out, sizeof out, &(size_t){0}),
                 KEYRR_ERR_UNRELATED);
}

static void s3_queries_are_authenticated(void) {
    for (uint16_t mode = 1; mode <= 5; mode += mode == 2 ? 2 : 1) {
        CHECK_OK(keyrr_tkey_server_set_mode_enabled(s.tkey, mode, 1));
        CHECK(rcode(answer_at(&s, tkey_query("a", tkey_fields(mode), client_dh), 0, NOW)) ==
              NOTAUTH);
    }
    keyrr_credential *key;
    keyrr_tkey_client *stranger = dh_client(&s, new_secret("a.server.test", "hmac-sha256"), "a");
    CHECK_STATUS(run(&s, stranger, NOW, &key), KEYRR_ERR_UNSIGNED);
    CHECK(keyrr_tkey_client_error(stranger) == BADKEY && negotiated_keys(&s, NOW) == 0);

    /* No cut of a sound query does anything either. */
    message *query = query_of(dh_client(&s, s.bootstrap, "a"), NOW);
    while (--query->len >= 19)
        CHECK(rcode(answer_at(&s, query, 0, NOW)) == FORMERR);
    CHECK(negotiated_keys(&s, NOW) == 0);
}

static void s3_replies_are_authenticated_by_an_earlier_key(void) {
    keyrr_key *ours = new_key("client.test", 512, 4), *theirs = new_key("ns.test", 512, 15);
    keyrr_credential *asker = MAKE(credential, keyrr_credential_from_keys, ours, theirs), *key;
    CHECK_OK(keyrr_keyring_add(s.keyring, MAKE(credential, keyrr_credential_from_keys, NULL, ours),
                               NOW));
    CHECK_STATUS(run(&s, dh_client(&s, asker, NULL), NOW, &key), KEYRR_ERR_UNSIGNED);
    CHECK(negotiated_keys(&s, NOW) == 0); /* the server had no key to sign with */
    CHECK_OK(keyrr_keyring_remove(s.keyring, NAME("client.test")));
    CHECK_OK(keyrr_keyring_add(s.keyring,
                               MAKE(credential, keyrr_credential_from_keys, theirs, ours), NOW));

    keyrr_tkey_client *client = dh_client(&s, asker, "a");
    message *query = query_of(client, NOW), *reply = answer_at(&s, query, 0, NOW);
    keyrr_credential *granted =
        MAKE(credential, keyrr_keyring_find, s.keyring, NAME("a.server.test"), NOW);
    blob forgeries[] = {
        wire(without_last_record(reply)),
        flipped(wire(reply), 0),
        flipped(wire(reply), 800),
        wire(query),
        wire(sign_request(s.transaction, granted, without_last_record(reply), NOW)),
        blob_of("junk"),
    };
    for (size_t i = 0; i < COUNT(forgeries); i++)
        CHECK(keyrr_tkey_client_reply(client, ARG(forgeries[i]), NOW, &key) != KEYRR_OK &&
              key == NULL);
    CHECK_OK(use_key(
        s.keyring, MAKE(credential, keyrr_tkey_client_reply, client, ARG(wire(reply)), NOW), NOW));
    REFUSE(KEYRR_ERR_STATE, credential, keyrr_tkey_client_reply, client, ARG(wire(reply)), NOW);
}

static void s4_1_the_reply_has_both_keys_and_a_nonce(void) {
    for (uint32_t fresh = 0; fresh < 2; fresh++) {
        CHECK_OK(keyrr_tkey_server_set_fresh_dh(s.tkey, fresh));
        message *reply = ask_signed(&s, dh_query(format("%u", fresh)));
        record echo, own;
        CHECK(find_record(reply, TYPE_KEY, &echo) == 1 &&
              read_record(reply, &(size_t){echo.end}, false, &own));
        CHECK(blob_equals(OUTPUT(keyrr_key_to_rdata, client_dh), reply->data + echo.rdata,
                          echo.end - echo.rdata));
        blob rdata = {reply->data + own.rdata, own.end - own.rdata};
        CHECK(same(rdata, OUTPUT(keyrr_key_to_rdata, s.group)) == !fresh);
        keyrr_bytes nonce = tkey_of(reply).key_data;
        blob secret = OUTPUT(keyrr_tkey_derive, client_dh, key_from(blob_from_name("a"), rdata),
                             NULL, 0, ARG(nonce));
        CHECK_OK(use_key(s.keyring,
                         MAKE(credential, keyrr_credential_from_secret,
                              NAME(format("%u.server.test", fresh)), "hmac-sha256", ARG(secret)),
                         NOW));
    }
    CHECK(tkey_error(ask_signed(&s, tkey_query("a", tkey_fields(2), NULL))) == FORMERR);
    CHECK(tkey_error(ask_signed(&s, tkey_query("a", tkey_fields(2), new_key("a", 512, 15)))) ==
          FORMERR);
    CHECK(tkey_error(ask_signed(&s, tkey_query("a", tkey_fields(2), new_key("a", 512, 2)))) ==
          BADKEY);
}

static void a_reply_that_does_not_fit_grants_nothing(void) {
    const char *long_name = format("%060d", 0);
    keyrr_tkey_client *client = dh_client(&s, s.bootstrap, long_name);
    message *reply = answer_at(&s, query_of(client, NOW), 4096, NOW);
    CHECK(reply->len <= 512 && negotiated_keys(&s, NOW) == 0);
    REFUSE(KEYRR_ERR_TRUNCATED, credential, keyrr_tkey_client_reply, client, ARG(wire(reply)), NOW);
    CHECK_OK(run(&s, client, NOW, &(keyrr_credential *){NULL}));

    message *query = dh_query(format("%s.edns", long_name));
    add_record(query, 3, &(record){.owner = name_from("."), .rtype = TYPE_OPT, .rclass = 1232}, "",
               0);
    sign_request(s.transaction, s.bootstrap, query, NOW);
    CHECK(answer_at(&s, query, 512, NOW)->data[2] & 2);
    reply = answer_at(&s, query, 4096, NOW);
    CHECK(tkey_error(reply) == 0 && find_record(reply, TYPE_OPT, &(record){0}) == 3);
}

static void s4_2_only_the_creator_or_the_key_deletes_it(void) {
    keyrr_credential *other = new_secret("other", "hmac-sha1"), *none;
    CHECK_OK(keyrr_keyring_add(s.keyring, other, NOW));
    keyrr_credential *a = negotiate(&s, s.bootstrap, "a"), *b = negotiate(&s, s.bootstrap, "b");
    CHECK(refusal(&s, deleter(other, "a.server.test")) == REFUSED);
    CHECK(refusal(&s, deleter(b, "a.server.test")) == REFUSED);
    CHECK(refusal(&s, deleter(other, NULL)) == BADNAME);
    CHECK_OK(run(&s, deleter(a, NULL), NOW, &none));
    CHECK_OK(run(&s, deleter(s.bootstrap, "b.server.test"), NOW, &none));
    CHECK(none == NULL && negotiated_keys(&s, NOW) == 0);
    CHECK(refusal(&s, deleter(s.bootstrap, "b.server.test")) == BADNAME);
    CHECK_STATUS(use_key(s.keyring, a, NOW), KEYRR_ERR_NOT_FOUND);
    CHECK_OK(use_key(s.keyring, other, NOW));
}

static void s5_1_a_spontaneous_deletion_needs_the_right_server(void) {
    keyrr_credential *key = negotiate(&s, s.bootstrap, "a"),
                     *other = new_secret("other", "hmac-sha1");
    keyrr_keyring *own = keyring_with(key);
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new);
    CHECK_OK(keyrr_keyring_add(s.keyring, other, NOW));
    for (int round = 0; round < 3; round++) {
        message *query = sign_request(client, round == 0 ? other : s.bootstrap, soa_query(), NOW),
                *reply = reply_to(query);
        CHECK_OK(keyrr_transaction_verify_request(s.transaction, s.keyring, ARG(wire(query)), NOW));
        CHECK_OK(keyrr_tkey_announce_deletion(key, reply->data, reply->len, 512, &reply->len));
        if (round != 1)
            sign_reply(s.transaction, reply, NOW);
        CHECK_STATUS(keyrr_transaction_verify_reply(client, ARG(wire(reply)), NOW),
                     round == 1 ? KEYRR_ERR_UNSIGNED : KEYRR_OK);
        CHECK_STATUS(keyrr_tkey_accept_deletion(own, client, NOW),
                     round == 2 ? KEYRR_OK : KEYRR_ERR_NOT_FOUND);
    }
    REFUSE(KEYRR_ERR_NOT_FOUND, credential, keyrr_keyring_find, own, NAME("a.server.test"), NOW);
}

static void s5_1_another_server_with_keys_of_the_same_names_is_not_trusted(void) {
    site other = new_site();
    CHECK_OK(keyrr_keyring_remove(other.keyring, NAME("bootstrap")));
    other.bootstrap = MAKE(credential, keyrr_credential_from_secret, NAME("bootstrap"),
                           "hmac-sha256", ARG(blob_of("another secret")));
    CHECK_OK(keyrr_keyring_add(other.keyring, other.bootstrap, NOW));
    keyrr_keyring *own = keyring_with(negotiate(&s, s.bootstrap, "a"));
    keyrr_credential *namesake = negotiate(&other, other.bootstrap, "a");

    const keyrr_credential *signers[] = {other.bootstrap, namesake};
    for (size_t i = 0; i < COUNT(signers); i++) {
        keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new);
        message *query = sign_request(client, signers[i], soa_query(), NOW);
        message *reply = reply_to(query);
        CHECK_OK(keyrr_transaction_verify_request(other.transaction, other.keyring,
                                                  ARG(wire(query)), NOW));
        CHECK_OK(keyrr_tkey_announce_deletion(namesake, reply->data, reply->len, 512, &reply->len));
        sign_reply(other.transaction, reply, NOW);
        CHECK_OK(keyrr_transaction_verify_reply(client, ARG(wire(reply)), NOW));
        CHECK_STATUS(keyrr_tkey_accept_deletion(own, client, NOW), KEYRR_ERR_NOT_FOUND);
    }
    MAKE(credential, keyrr_keyring_find, own, NAME("a.server.test"), NOW);
}

static void a_reply_that_is_cut_anywhere_under_tc_is_truncated(void) {
    keyrr_tkey_client *client = dh_client(&s, s.bootstrap, "a");
    message *reply = answer_at(&s, query_of(client, NOW), KEYRR_OVER_TCP, NOW);
    message *cut = message_from(wire(reply));
    keyrr_transaction *plain = MAKE(transaction, keyrr_transaction_new);
    sign_request(plain, s.bootstrap, soa_query(), NOW);
    cut->data[2] |= 2;
    while (--cut->len >= 12) {
        REFUSE(KEYRR_ERR_TRUNCATED, credential, keyrr_tkey_client_reply, client, ARG(wire(cut)),
               NOW);
        CHECK_STATUS(keyrr_transaction_verify_reply(plain, ARG(wire(cut)), NOW),
                     KEYRR_ERR_TRUNCATED);
    }
    REFUSE(KEYRR_ERR_MALFORMED, credential, keyrr_tkey_client_reply, client, reply->data, 100, NOW);
    MAKE(credential, keyrr_tkey_client_reply, client, ARG(wire(reply)), NOW);
}

static void after_badtime_the_query_has_a_fresh_time(void) {
    const uint64_t behind = NOW - 1000;
    keyrr_tkey_client *client = dh_client(&s, s.bootstrap, "a");
    message *first = query_of(client, behind);
    CHECK(same(wire(first), wire(query_of(client, NOW))));
    message *reply = answer_at(&s, first, KEYRR_OVER_TCP, NOW);
    REFUSE(KEYRR_ERR_CLOCK, credential, keyrr_tkey_client_reply, client, ARG(wire(reply)), behind);
    CHECK(keyrr_tkey_client_error(client) == BADTIME);
    keyrr_credential *key;
    CHECK_OK(run(&s, client, NOW, &key));
    CHECK_OK(use_key(s.keyring, key, NOW));
}

static void the_transaction_has_the_code_of_a_refusal(void) {
    negotiate(&s, s.bootstrap, "a");
    CHECK(keyrr_transaction_error(s.transaction) == NOERROR);
    refusal(&s, dh_client(&s, s.bootstrap, "a"));
    CHECK(keyrr_transaction_error(s.transaction) == BADNAME);
    ask_signed(&s, tkey_query("a", tkey_fields(6), NULL));
    CHECK(keyrr_transaction_error(s.transaction) == BADMODE);
    refusal(&s, deleter(negotiate(&s, s.bootstrap, "b"), "a.server.test"));
    CHECK(keyrr_transaction_error(s.transaction) == REFUSED);
    answer_at(&s, dh_query("unsigned"), KEYRR_OVER_TCP, NOW);
    CHECK(keyrr_transaction_error(s.transaction) == NOTAUTH);
}

static void an_unknown_edns_version_gets_badvers(void) {
    message *query = dh_query("a");
    record opt = {.owner = name_from("."), .rtype = TYPE_OPT, .rclass = 1232, .ttl = 1 << 16};
    add_record(query, 3, &opt, "", 0);
    message *reply = ask_signed(&s, query);
    CHECK(find_record(reply, TYPE_OPT, &opt) == 3 && opt.ttl == 1 << 24 && rcode(reply) == 0);
    CHECK(negotiated_keys(&s, NOW) == 0);
}

static keyrr_status only_this_name(void *allowed, const char *identity, uint16_t mode,
                                   const uint8_t *key_name, size_t len) {
    CHECK(!strcmp(identity, "bootstrap."));
    return mode == KEYRR_TKEY_DIFFIE_HELLMAN && blob_equals(blob_from_name(allowed), key_name, len)
               ? KEYRR_OK
               : 77;
}

static void the_host_can_refuse(void) {
    CHECK_OK(keyrr_tkey_server_set_filter(s.tkey, only_this_name, "a.server.test"));
    CHECK(refusal(&s, dh_client(&s, s.bootstrap, "b")) == REFUSED);
    CHECK(refusal(&s, deleter(negotiate(&s, s.bootstrap, "A"), NULL)) == REFUSED);
    CHECK(strstr(TEXT(keyrr_transaction_to_text, s.transaction, KEYRR_TRANSACTION_OUTCOME),
                 "the filter") != NULL);
}

#define RUN_AT_NEW_SITE(test) (s = new_site(), RUN(test))

int main(void) {
    client_dh = MAKE(key, keyrr_key_generate_like, new_site().group);
    RUN_AT_NEW_SITE(s2_1_names_are_unique_and_under_the_domain);
    RUN_AT_NEW_SITE(s2_3_any_hmac_will_do);
    RUN_AT_NEW_SITE(s2_4_times_wrap_and_lifetimes_are_capped);
    RUN_AT_NEW_SITE(s2_5_other_modes_get_badmode);
    RUN_AT_NEW_SITE(s2_8_rdlen_must_fit_the_fields);
    RUN_AT_NEW_SITE(s3_a_query_has_one_tkey);
    RUN_AT_NEW_SITE(s3_queries_are_authenticated);
    RUN_AT_NEW_SITE(s3_replies_are_authenticated_by_an_earlier_key);
    RUN_AT_NEW_SITE(s4_1_the_reply_has_both_keys_and_a_nonce);
    RUN_AT_NEW_SITE(a_reply_that_does_not_fit_grants_nothing);
    RUN_AT_NEW_SITE(s4_2_only_the_creator_or_the_key_deletes_it);
    RUN_AT_NEW_SITE(s5_1_a_spontaneous_deletion_needs_the_right_server);
    RUN_AT_NEW_SITE(s5_1_another_server_with_keys_of_the_same_names_is_not_trusted);
    RUN_AT_NEW_SITE(a_reply_that_is_cut_anywhere_under_tc_is_truncated);
    RUN_AT_NEW_SITE(after_badtime_the_query_has_a_fresh_time);
    RUN_AT_NEW_SITE(the_transaction_has_the_code_of_a_refusal);
    RUN_AT_NEW_SITE(an_unknown_edns_version_gets_badvers);
    RUN_AT_NEW_SITE(the_host_can_refuse);
}
