/* TKEY modes 1 and 4. A test's name starts with its section. */
#include "support/tkey-messages.h"

static site s;
static keyrr_key *client_rsa, *server_rsa;

/* The same modulus under other flags and another algorithm. */
static keyrr_key *relabelled(const keyrr_key *key, uint8_t algorithm) {
    return MAKE(key, keyrr_key_from_field, NULL, NAME("any"), 256, algorithm,
                ARG(OUTPUT(keyrr_key_to_field, key)));
}

static keyrr_credential *granted(uint16_t mode, const keyrr_key *key, const char *key_name) {
    keyrr_tkey_client *client = MAKE(tkey_client, keyrr_tkey_client_new, mode, s.bootstrap, key);
    keyrr_credential *out;
    CHECK_OK(keyrr_tkey_client_set_name(client, NAME(key_name)));
    CHECK_OK(run(&s, client, NOW, &out));
    return out;
}

static void s4_4_the_server_encrypts_to_any_rsa_key(void) {
    static const uint8_t algorithms[] = {1, 5, 7, 8, 10};
    blob d = OUTPUT(keyrr_key_to_secret, client_rsa);
    for (size_t i = 0; i < COUNT(algorithms); i++) {
        keyrr_key *key =
            MAKE(key, keyrr_key_with_secret, relabelled(client_rsa, algorithms[i]), ARG(d));
        CHECK_OK(use_key(s.keyring, granted(1, key, "."), NOW));
    }
    message *reply = ask_signed(&s, tkey_query("a", tkey_fields(1), client_rsa));
    CHECK(tkey_of(reply).key_data.len == 256 && find_record(reply, TYPE_KEY, &(record){0}) == 3);
    REFUSE(KEYRR_ERR_NO_SECRET, tkey_client, keyrr_tkey_client_new, 1, s.bootstrap,
           public_half(client_rsa));
}

static void s6_the_key_must_be_able_to_encrypt(void) {
    keyrr_key *small =
        key_from(blob_from_name("a"), blob_from_hex(format("020003080103ff%0252d01", 0)));
    CHECK(tkey_error(ask_signed(&s, tkey_query("b", tkey_fields(1), NULL))) == FORMERR);
    CHECK(tkey_error(ask_signed(&s, tkey_query("b", tkey_fields(1), new_key("a", 512, 13)))) ==
          BADKEY);
    CHECK(tkey_error(ask_signed(&s, tkey_query("b", tkey_fields(1), small))) == BADKEY);
    CHECK_STATUS(keyrr_tkey_server_add_key(s.tkey, small), KEYRR_ERR_BAD_KEY);
}

static void s4_5_the_client_picks_the_name_and_the_secret(void) {
    keyrr_credential *key = granted(4, relabelled(server_rsa, 5), "mine.client.test");
    CHECK(same(OUTPUT(keyrr_credential_name, key), blob_from_name("mine.client.test")));
    CHECK_OK(use_key(s.keyring, key, NOW));
    CHECK(refusal(&s, MAKE(tkey_client, keyrr_tkey_client_new, 4, s.bootstrap, client_rsa)) ==
          FORMERR);
    CHECK(tkey_error(ask_signed(&s, tkey_query("bootstrap", tkey_fields(4), server_rsa))) ==
          BADNAME);
    CHECK(tkey_error(ask_signed(&s, tkey_query("empty", tkey_fields(4), server_rsa))) == FORMERR);
}

static void s4_5_bad_padding_looks_like_success(void) {
    const char *secrets[2];
    for (int i = 0; i < 2; i++) {
        keyrr_tkey_record fields = tkey_fields(4);
        fields.key_data = (keyrr_bytes){ARG(blob_from_hex(format("%0512d", 2)))};
        fields.expiration += (uint32_t)i; /* or it would be a second copy */
        CHECK(tkey_error(ask_signed(&s, tkey_query("guess", fields, server_rsa))) == 0);
        secrets[i] = TEXT(keyrr_credential_to_clause,
                          MAKE(credential, keyrr_keyring_find, s.keyring, NAME("guess"), NOW));
        CHECK_OK(keyrr_keyring_remove(s.keyring, NAME("guess")));
    }
    CHECK(strcmp(secrets[0], secrets[1]) == 0); /* as with good padding, one input has one key */
}

static void a_copy_of_a_query_does_not_bring_a_deleted_key_back(void) {
    keyrr_tkey_client *client =
        MAKE(tkey_client, keyrr_tkey_client_new, 4, s.bootstrap, server_rsa);
    message *query = query_of(client, NOW);
    keyrr_credential *key, *none;
    CHECK_OK(run(&s, client, NOW, &key));
    CHECK_OK(run(&s, deleter(key, NULL), NOW, &none));
    CHECK(tkey_error(answer_at(&s, query, KEYRR_OVER_TCP, NOW + 300)) == BADNAME);
    CHECK_STATUS(use_key(s.keyring, key, NOW + 300), KEYRR_ERR_NOT_FOUND);
}

static void a_negotiated_name_keeps_no_configured_key_out(void) {
    keyrr_credential *squatter = granted(4, server_rsa, "admin");
    keyrr_credential *admin = new_secret("admin", "hmac-sha256");
    CHECK_OK(keyrr_keyring_add(s.keyring, admin, NOW));
    CHECK_OK(use_key(s.keyring, admin, NOW));
    CHECK_STATUS(use_key(s.keyring, squatter, NOW), KEYRR_ERR_BAD_SIGNATURE);

    granted(4, server_rsa, "clause");
    blob clause = blob_of(TEXT(keyrr_credential_to_clause, new_secret("clause", "hmac-sha1")));
    CHECK_OK(keyrr_keyring_add_clauses(s.keyring, (const char *)clause.data, clause.len));
    CHECK_OK(use_key(s.keyring, new_secret("clause", "hmac-sha1"), NOW));
}

int main(void) {
    s = new_site();
    client_rsa = new_key("client.test", 512, 8);
    server_rsa = new_key("server.test", 512, 8);
    CHECK_OK(keyrr_tkey_server_add_key(s.tkey, server_rsa));
    CHECK_OK(keyrr_tkey_server_set_mode_enabled(s.tkey, KEYRR_TKEY_SERVER_ASSIGNED, 1));
    CHECK_OK(keyrr_tkey_server_set_mode_enabled(s.tkey, KEYRR_TKEY_RESOLVER_ASSIGNED, 1));
    RUN(s4_4_the_server_encrypts_to_any_rsa_key);
    RUN(s6_the_key_must_be_able_to_encrypt);
    RUN(s4_5_the_client_picks_the_name_and_the_secret);
    RUN(s4_5_bad_padding_looks_like_success);
    RUN(a_copy_of_a_query_does_not_bring_a_deleted_key_back);
    RUN(a_negotiated_name_keeps_no_configured_key_out);
}
