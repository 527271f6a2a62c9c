/* TKEY mode 3 and GSS-TSIG over special/mock-gss.c. `make interop` has real Kerberos. */
#include "support/tkey-messages.h"

#include <dlfcn.h>

static site s;
static int *alive, *expired, *cannot_export;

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
    int before = *alive;
    for (int i = 0; i < 300; i++)
        CHECK(tkey_error(answer_at(&s, with_token(format("%d", i), "\5"), 0, NOW)) == 0);
    CHECK(*alive == before + 256);
    CHECK(tkey_error(answer_at(&s, with_token("299", "bad"), 0, NOW + 59)) == BADKEY &&
          *alive == before + 255);
    CHECK(strstr(TEXT(keyrr_transaction_to_text, s.transaction, KEYRR_TRANSACTION_OUTCOME),
                 "the mock objects"));
    for (int round = 1; round <= 10; round++)
        CHECK(tkey_error(answer_at(&s, with_token("endless", "\5"), 0, NOW + 60)) ==
              (round < 10 ? 0 : BADKEY));
    CHECK(*alive == before);
}

static void replays_and_expired_contexts_are_told_apart(void) {
    keyrr_credential *key = established();
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new);
    message *query = sign_request(client, key, soa_query(), NOW), *next = soa_query();
    CHECK_OK(keyrr_transaction_verify_request(s.transaction, s.keyring, ARG(wire(query)), NOW));
    CHECK_STATUS(keyrr_transaction_verify_request(s.transaction, s.keyring, ARG(wire(query)), NOW),
                 KEYRR_ERR_BAD_SIGNATURE);
    *expired = 1;
    CHECK_STATUS(keyrr_transaction_verify_request(s.transaction, s.keyring, ARG(wire(query)), NOW),
                 KEYRR_ERR_EXPIRED);
    CHECK(keyrr_transaction_error(s.transaction) == BADKEY);
    CHECK_STATUS(
        keyrr_transaction_sign_request(client, key, NOW, next->data, next->len, 512, &(size_t){0}),
        KEYRR_ERR_EXPIRED);
    *expired = 0;
    CHECK_OK(use_key(s.keyring, established(), NOW));
}

static void contexts_are_saved_where_they_can_be_exported(void) {
    const char *path = format("%s/keys", scratch_directory());
    keyrr_credential *key = established();
    for (*cannot_export = 0; *cannot_export < 2; ++*cannot_export) {
        keyrr_keyring *restarted = MAKE(keyring, keyrr_keyring_new);
        CHECK_OK(keyrr_keyring_save(s.keyring, path, NOW));
        CHECK_OK(keyrr_keyring_load(restarted, path, NOW));
        CHECK_STATUS(use_key(restarted, key, NOW), *cannot_export ? KEYRR_ERR_NOT_FOUND : KEYRR_OK);
        CHECK_OK(use_key(s.keyring, key, NOW));
    }
}

static void without_kerberos_the_rest_works_and_gss_says_why(const char *program) {
    const char *directory = scratch_directory();
    write_file(format("%s/libgssapi_krb5.so.2", directory), blob_of("not a library"));
    write_file(format("%s/libgssapi.so.3", directory), blob_of("not a library"));
    CHECK(system(format("LD_LIBRARY_PATH='%s' '%s' without", directory, program)) == 0);
}

int main(int argc, char **argv) {
    s = new_site();
    if (argc > 1) {
        CHECK_STATUS(keyrr_tkey_server_set_keytab(s.tkey, "keytab"), KEYRR_ERR_UNSUPPORTED);
        REFUSE(KEYRR_ERR_UNSUPPORTED, tkey_client, keyrr_tkey_client_new_gss, "DNS@1");
        CHECK_MESSAGE("libgssapi_krb5.so.2");
        return use_key(s.keyring, negotiate(&s, s.bootstrap, NULL), NOW);
    }
    void *mock = dlopen("libgssapi_krb5.so.2", RTLD_NOW);
    CHECK(mock != NULL && (alive = dlsym(mock, "mock_alive")) != NULL);
    expired = dlsym(mock, "mock_expired");
    cannot_export = dlsym(mock, "mock_cannot_export");
    CHECK_OK(keyrr_tkey_server_set_keytab(s.tkey, "keytab"));
    RUN(several_rounds_end_in_a_signed_reply);
    RUN(the_tkey_may_be_an_answer_or_under_tsig);
    RUN(unfinished_contexts_are_capped_and_released);
    RUN(replays_and_expired_contexts_are_told_apart);
    RUN(contexts_are_saved_where_they_can_be_exported);
    without_kerberos_the_rest_works_and_gss_says_why(argv[0]);
}
