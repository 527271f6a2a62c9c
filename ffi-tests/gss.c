/* TKEY mode 3 and GSS-TSIG over special/mock-gss.c. `make interop` has real Kerberos. */
#include "special/mock-gss.h"
#include "support/memory-store.h"
#include "support/tkey-messages.h"

#include <dlfcn.h>

static site s;
static mock_settings *mock;

static keyrr_tkey_client *client_of(int rounds) {
    return MAKE(tkey_client, keyrr_tkey_client_new_gss, format("DNS@%d", rounds));
}

static keyrr_credential *established(void) {
    keyrr_credential *key;
    CHECK_OK(run(&s, client_of(1), NOW, &key));
    return key;
}

static message *with_token(const char *owner, const char *token) {
    keyrr_tkey_record fields = tkey_fields(3);
    fields.algorithm = (keyrr_bytes){NAME("gss-tsig")};
    fields.key_data = (keyrr_bytes){ARG(blob_of(token))};
    return tkey_query(owner, fields, NULL);
}

static void several_rounds_end_in_a_signed_reply(void) {
    static const char *const algorithms[] = {"gss-tsig", "gss.microsoft.com"};
    for (size_t i = 0; i < COUNT(algorithms); i++) {
        keyrr_tkey_client *client = client_of(3);
        keyrr_credential *key;
        CHECK_OK(keyrr_tkey_client_set_algorithm(client, algorithms[i]));
        CHECK_STATUS(run(&s, client, NOW, &key), KEYRR_ERR_PENDING);
        CHECK_STATUS(run(&s, client, NOW, &key), KEYRR_ERR_PENDING);
        message *reply = answer_at(&s, query_of(client, NOW), 0, NOW);
        CHECK(!strcmp(TEXT(keyrr_transaction_to_text, s.transaction, KEYRR_TRANSACTION_IDENTITY),
                      "tester@MOCK"));
        REFUSE(KEYRR_ERR_UNSIGNED, credential, keyrr_tkey_client_reply, client,
               ARG(wire(without_last_record(reply))), NOW);
        key = MAKE(credential, keyrr_tkey_client_reply, client, ARG(wire(reply)), NOW);
        CHECK(keyrr_credential_expiration(key) == NOW + 600);
        CHECK_OK(use_key(s.keyring, key, NOW));
        CHECK_OK(run(&s, deleter(key, NULL), NOW, &key));
    }
}

static void the_tkey_may_be_an_answer_or_under_tsig(void) {
    message *query = with_token("windows", "\1");
    query->data[7] = query->data[11]--;
    CHECK(tkey_error(answer_at(&s, query, 0, NOW)) == 0);
    CHECK(tkey_error(answer_at(&s, query, 0, NOW)) == BADNAME);
    CHECK(tkey_error(ask_signed(&s, with_token("signed", "\1"))) == 0);
    CHECK(tkey_error(answer_at(&s, tkey_query("hmac", tkey_fields(3), NULL), 0, NOW)) == BADALG);
}

static void unfinished_contexts_are_capped_and_released(void) {
    int before = mock->alive;
    for (int i = 0; i < 300; i++)
        CHECK(tkey_error(answer_at(&s, with_token(format("%d", i), "\5"), 0, NOW)) == 0);
    CHECK(mock->alive == before + 256);
    CHECK(tkey_error(answer_at(&s, with_token("299", "bad"), 0, NOW + 59)) == BADKEY &&
          mock->alive == before + 255);
    CHECK(strstr(TEXT(keyrr_transaction_to_text, s.transaction, KEYRR_TRANSACTION_OUTCOME),
                 "the mock objects"));
    for (int round = 1; round <= 10; round++)
        CHECK(tkey_error(answer_at(&s, with_token("endless", "\5"), 0, NOW + 60)) ==
              (round < 10 ? 0 : BADKEY));
    CHECK(mock->alive == before);
}

static void replays_and_expired_contexts_are_told_apart(void) {
    keyrr_credential *key = established();
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new);
    message *query = sign_request(client, key, soa_query(), NOW), *next = soa_query();
    CHECK_OK(keyrr_transaction_verify_request(s.transaction, s.keyring, ARG(wire(query)), NOW));
    CHECK_STATUS(keyrr_transaction_verify_request(s.transaction, s.keyring, ARG(wire(query)), NOW),
                 KEYRR_ERR_BAD_SIGNATURE);
    mock->expired = true;
    CHECK_STATUS(keyrr_transaction_verify_request(s.transaction, s.keyring, ARG(wire(query)), NOW),
                 KEYRR_ERR_EXPIRED);
    CHECK(keyrr_transaction_error(s.transaction) == BADKEY);
    CHECK_STATUS(
        keyrr_transaction_sign_request(client, key, NOW, next->data, next->len, 512, &(size_t){0}),
        KEYRR_ERR_EXPIRED);
    mock->expired = false;
    CHECK_OK(use_key(s.keyring, established(), NOW));
}

static void contexts_are_saved_where_they_can_be_exported(void) {
    const char *path = format("%s/keys", scratch_directory());
    keyrr_credential *key = established();
    for (int cannot = 0; cannot < 2; cannot++) {
        mock->cannot_export = cannot;
        keyrr_keyring *restarted = MAKE(keyring, keyrr_keyring_new);
        CHECK_OK(keyrr_keyring_save(s.keyring, path, NOW));
        CHECK_OK(keyrr_keyring_load(restarted, path, NOW));
        CHECK_STATUS(use_key(restarted, key, NOW), cannot ? KEYRR_ERR_NOT_FOUND : KEYRR_OK);
        CHECK_OK(use_key(s.keyring, key, NOW));
    }
    mock->cannot_export = false;
}

static site gss_site(memory_store *store) {
    site own = store != NULL ? site_on(store) : new_site();
    CHECK_OK(keyrr_tkey_server_set_keytab(own.tkey, "keytab"));
    return own;
}

static void a_failed_export_leaves_the_context_usable(void) {
    const char *path = format("%s/keys", scratch_directory());
    s = gss_site(NULL);
    keyrr_credential *key = established();
    mock->export_fails = true;
    CHECK_STATUS(keyrr_keyring_save(s.keyring, path, NOW), KEYRR_ERR_GSS);
    mock->export_fails = false;
    CHECK_OK(use_key(s.keyring, key, NOW));

    mock->import_fails = true;
    CHECK_OK(keyrr_keyring_save(s.keyring, path, NOW));
    CHECK(use_key(s.keyring, key, NOW) != KEYRR_OK);
    mock->import_fails = false;
    CHECK_OK(use_key(s.keyring, key, NOW));
}

static void a_large_context_fits_in_a_store(void) {
    memory_store *store = new_store();
    s = gss_site(store);
    mock->context_padding = 200000;
    keyrr_credential *key = established();
    mock->context_padding = 0;
    CHECK_OK(use_key(gss_site(store).keyring, key, NOW));
}

static void a_repeated_update_is_refused_whatever_the_client_asked_for(void) {
    memory_store *store = new_store();
    s = gss_site(store);
    site other = gss_site(store);
    keyrr_credential *key = established();
    message *update = soa_query();
    update->data[2] = OPCODE_UPDATE << 3;
    blob request = wire(sign_request(MAKE(transaction, keyrr_transaction_new), key, update, NOW));

    mock->misses_copies = true;
    CHECK_OK(keyrr_transaction_verify_request(s.transaction, s.keyring, ARG(request), NOW));
    CHECK_STATUS(keyrr_transaction_verify_request(s.transaction, s.keyring, ARG(request), NOW),
                 KEYRR_ERR_BAD_SIGNATURE);
    CHECK_STATUS(keyrr_transaction_verify_request(s.transaction, other.keyring, ARG(request), NOW),
                 KEYRR_ERR_BAD_SIGNATURE);
    mock->misses_copies = false;

    mock->all_out_of_sequence = true;
    CHECK_STATUS(use_key(s.keyring, key, NOW), KEYRR_ERR_BAD_SIGNATURE);
    mock->all_out_of_sequence = false;
}

static void only_a_named_kerberos_client_gets_a_key(void) {
    s = gss_site(NULL);
    static const char *const clients[] = {"WELLKNOWN/ANONYMOUS@MOCK", "bootstrap.", "a\nb@MOCK"};
    for (size_t i = 0; i < COUNT(clients); i++) {
        mock->client = clients[i];
        CHECK(refusal(&s, client_of(1)) == BADKEY);
    }
    mock->client = "tester@MOCK";

    int tokens_before = mock->tokens_accepted;
    keyrr_tkey_record fields = tkey_fields(3);
    fields.algorithm = (keyrr_bytes){NAME("gss-tsig")};
    fields.key_data = (keyrr_bytes){ARG(blob_from_hex("4e544c4d535350000100000007820000"))};
    CHECK(tkey_error(answer_at(&s, tkey_query("ntlm", fields, NULL), 0, NOW)) == BADKEY);
    CHECK(mock->tokens_accepted == tokens_before && negotiated_keys(&s, NOW) == 0);
}

static void a_round_that_was_truncated_works_over_tcp(void) {
    s = gss_site(NULL);
    mock->token_padding = 600;
    int tokens_before = mock->tokens_accepted;
    keyrr_tkey_client *client = client_of(2);
    keyrr_credential *key;
    for (int round = 1; round <= 2; round++) {
        message *reply = answer_at(&s, query_of(client, NOW), 512, NOW);
        REFUSE(KEYRR_ERR_TRUNCATED, credential, keyrr_tkey_client_reply, client, ARG(wire(reply)),
               NOW);
        CHECK(negotiated_keys(&s, NOW) == 0);
        CHECK_STATUS(run(&s, client, NOW, &key), round == 1 ? KEYRR_ERR_PENDING : KEYRR_OK);
    }
    mock->token_padding = 0;
    CHECK(mock->tokens_accepted == tokens_before + 2); /* Kerberos takes a token only once */
    CHECK_OK(use_key(s.keyring, key, NOW));
}

static void no_key_outlasts_the_ticket(void) {
    s = gss_site(NULL);
    keyrr_credential *child = negotiate(&s, established(), NULL);
    CHECK(keyrr_credential_expiration(child) == NOW + 900);
    CHECK(keyrr_credential_expiration(negotiate(&s, child, NULL)) == NOW + 900);
}

static void a_principal_can_be_revoked(void) {
    s = gss_site(NULL);
    keyrr_credential *key = established();
    CHECK_OK(keyrr_keyring_revoke(s.keyring, "tester@MOCK", NOW));
    CHECK_STATUS(use_key(s.keyring, key, NOW), KEYRR_ERR_NOT_FOUND);
    CHECK_OK(use_key(s.keyring, established(), NOW));
}

static void without_kerberos_the_rest_works_and_gss_says_why(const char *program) {
    const char *directory = scratch_directory();
    write_file(format("%s/libgssapi_krb5.so.2", directory), blob_of("not a library"));
    write_file(format("%s/libgssapi.so.3", directory), blob_of("not a library"));
    /* In a cross build, TEST_RUNNER is the emulator. */
    CHECK(system(format("LD_LIBRARY_PATH='%s' $TEST_RUNNER '%s' without", directory, program)) ==
          0);
}

int main(int argc, char **argv) {
    s = new_site();
    if (argc > 1) {
        CHECK_STATUS(keyrr_tkey_server_set_keytab(s.tkey, "keytab"), KEYRR_ERR_UNSUPPORTED);
        REFUSE(KEYRR_ERR_UNSUPPORTED, tkey_client, keyrr_tkey_client_new_gss, "DNS@1");
        CHECK_MESSAGE("libgssapi_krb5.so.2");
        return use_key(s.keyring, negotiate(&s, s.bootstrap, NULL), NOW);
    }
    void *library = dlopen("libgssapi_krb5.so.2", RTLD_NOW);
    CHECK(library != NULL && (mock = dlsym(library, "mock")) != NULL);
    CHECK_OK(keyrr_tkey_server_set_keytab(s.tkey, "keytab"));
    RUN(several_rounds_end_in_a_signed_reply);
    RUN(the_tkey_may_be_an_answer_or_under_tsig);
    RUN(unfinished_contexts_are_capped_and_released);
    RUN(replays_and_expired_contexts_are_told_apart);
    RUN(contexts_are_saved_where_they_can_be_exported);
    RUN(a_failed_export_leaves_the_context_usable);
    RUN(a_large_context_fits_in_a_store);
    RUN(a_repeated_update_is_refused_whatever_the_client_asked_for);
    RUN(only_a_named_kerberos_client_gets_a_key);
    RUN(a_round_that_was_truncated_works_over_tcp);
    RUN(no_key_outlasts_the_ticket);
    RUN(a_principal_can_be_revoked);
    without_kerberos_the_rest_works_and_gss_says_why(argv[0]);
}
