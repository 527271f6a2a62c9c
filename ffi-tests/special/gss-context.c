/* For `make interop`: keeps a Kerberos context in a file between two runs, and then uses it from
 * several threads at once.
 *
 *     gss-context PORT negotiate|use FILE */
#include "../support/fixtures.h"

#include <pthread.h>

static const char *port;
static keyrr_credential *key;

static void *use(void *unused) {
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new);
    message *reply = soa_query();
    for (int i = 0; i < 10; i++) {
        ask("127.0.0.1", port, sign_request(client, key, soa_query(), now()), reply);
        CHECK_OK(keyrr_transaction_verify_reply(client, reply->data, reply->len, now()));
    }
    return unused;
}

int main(int argc, char **argv) {
    CHECK(argc == 4);
    port = argv[1];
    keyrr_keyring *keyring = MAKE(keyring, keyrr_keyring_new);
    if (strcmp(argv[2], "negotiate") == 0) {
        keyrr_tkey_client *client =
            MAKE(tkey_client, keyrr_tkey_client_new_gss, "DNS@ns.example.test");
        message *reply = soa_query();
        CHECK_OK(keyrr_tkey_client_set_name(client, NAME("kept")));
        ask("127.0.0.1", port, query_of(client, now()), reply);
        CHECK_OK(keyrr_keyring_add(
            keyring,
            MAKE(credential, keyrr_tkey_client_reply, client, reply->data, reply->len, now()),
            now()));
        CHECK_OK(keyrr_keyring_save(keyring, argv[3], now()));
        return 0;
    }
    CHECK_OK(keyrr_keyring_load(keyring, argv[3], now()));
    key = MAKE(credential, keyrr_keyring_find, keyring, NAME("kept"), now());
    pthread_t threads[3];
    for (size_t i = 0; i < COUNT(threads); i++)
        CHECK(pthread_create(&threads[i], NULL, use, NULL) == 0);
    for (size_t i = 0; i < COUNT(threads); i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
}
