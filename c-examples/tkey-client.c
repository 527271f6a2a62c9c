/* Agrees on a key with a server on 127.0.0.1, signs a query with it, and deletes it. */
#include "support/example.h"

#include <unistd.h>

static const char usage[] =
    "usage: tkey-client -p PORT (-k KEY_CLAUSE_FILE | -i OWN_KEY_FILE -t SERVER_KEY_FILE)\n"
    "                   [-m MODE] [-K KEY_FILE] [-a ALGORITHM]\n"
    "  -m 2 (default) takes a DH key for its group, -m 1 our RSA key and -m 4 the server's";

static const char *port;
static message query, reply;

static keyrr_key *load(const char *path) {
    keyrr_key *key;
    must(keyrr_key_from_files(NULL, path, &key));
    return key;
}

/* Returns the new key, or NULL after a deletion. */
static keyrr_credential *exchange(uint16_t mode, const keyrr_credential *credential,
                                  const keyrr_key *key, const char *algorithm) {
    keyrr_tkey_client *client;
    keyrr_credential *granted;
    must(keyrr_tkey_client_new(mode, credential, key, &client));
    if (algorithm != NULL)
        must(keyrr_tkey_client_set_algorithm(client, algorithm));
    must(keyrr_tkey_client_query(client, now(), query.data, sizeof query.data, &query.len));
    ask("127.0.0.1", port, &query, &reply);
    must(keyrr_tkey_client_reply(client, reply.data, reply.len, now(), &granted));
    keyrr_tkey_client_free(client);
    return granted;
}

static keyrr_status signed_query(const keyrr_credential *credential) {
    const name zone = name_from("example.test");
    keyrr_transaction *transaction;
    start_message(&query, 1, 0);
    add_question(&query, &zone, TYPE_SOA, CLASS_IN);
    must(keyrr_transaction_new(&transaction));
    must(keyrr_transaction_sign_request(transaction, credential, now(), query.data, query.len,
                                        sizeof query.data, &query.len));
    ask("127.0.0.1", port, &query, &reply);
    keyrr_status status = keyrr_transaction_verify_reply(transaction, reply.data, reply.len, now());
    keyrr_transaction_free(transaction);
    return status;
}

int main(int argc, char **argv) {
    const char *clauses = NULL, *algorithm = NULL;
    keyrr_key *ours = NULL, *theirs = NULL, *key = NULL;
    uint16_t mode = KEYRR_TKEY_DIFFIE_HELLMAN;
    for (int option; (option = getopt(argc, argv, "p:k:i:t:m:K:a:")) != -1;) {
        if (option == 'p')
            port = optarg;
        else if (option == 'k')
            clauses = optarg;
        else if (option == 'i')
            ours = load(optarg);
        else if (option == 't')
            theirs = load(optarg);
        else if (option == 'm')
            mode = (uint16_t)atoi(optarg);
        else if (option == 'K')
            key = load(optarg);
        else if (option == 'a')
            algorithm = optarg;
        else
            fail(usage);
    }
    if (port == NULL || (clauses == NULL && ours == NULL))
        fail(usage);

    keyrr_credential *bootstrap;
    if (clauses != NULL)
        must(keyrr_credential_from_clause_file(clauses, &bootstrap));
    else
        must(keyrr_credential_from_keys(ours, theirs, &bootstrap));

    keyrr_credential *granted = exchange(mode, bootstrap, key, algorithm);
    name own;
    char text[KEYRR_NAME_TEXT_SIZE];
    size_t len;
    must(keyrr_credential_name(granted, own.wire, sizeof own.wire, &own.len));
    must(keyrr_name_to_text(own.wire, own.len, text, sizeof text, &len));
    printf("-> a mode %d exchange under %s gave the key %s\n", mode, ours ? "SIG(0)" : "TSIG",
           text);

    must(signed_query(granted));
    puts("-> the key signed a query, and verified the reply");
    exchange(KEYRR_TKEY_DELETE, granted, NULL, NULL);
    if (signed_query(granted) == KEYRR_OK)
        fail("the key still works");
    printf("-> deleted it; now %s\n", keyrr_last_error());

    keyrr_credential_free(granted);
    keyrr_credential_free(bootstrap);
    keyrr_key_free(key);
    keyrr_key_free(theirs);
    keyrr_key_free(ours);
}
