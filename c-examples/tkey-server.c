/* A small DNS server with TKEY, TSIG and SIG(0). This file is all of its use of keyrr. */
#include "support/example.h"

#include <unistd.h>
#ifdef WITH_REDIS
#include "redis/store.h"
#endif

static const char usage[] =
    "usage: tkey-server -p PORT -d DOMAIN [OPTION]...\n"
    "  -p PORT             on 127.0.0.1; 0 picks a free one\n"
    "  -d DOMAIN           what the names of new keys end in\n"
    "  -k KEY_CLAUSE_FILE  TSIG keys; may be repeated\n"
    "  -K KEY_FILE         a DH key, or an RSA key for mode 4; may be repeated. With no DH key,\n"
    "                      the server makes one of 2048 bits\n"
    "  -f                  make a fresh DH key for each exchange\n"
    "  -t KEY_FILE         a client's SIG(0) key to trust; may be repeated\n"
    "  -i KEY_FILE         the key that signs replies to those clients\n"
    "  -g KEYTAB           accept GSS-TSIG\n"
    "  -s FILE             keep negotiated keys in this file\n"
#ifdef WITH_REDIS
    "  -r PORT             share negotiated keys through Redis on this port of 127.0.0.1\n"
#endif
    ;

static keyrr_keyring *keyring;
static keyrr_tkey_server *tkey;
static keyrr_transaction *transaction;
static const char *saved_keys;

static bool text_of(uint32_t form, char out[static 2048]) {
    size_t len;
    return keyrr_transaction_to_text(transaction, form, out, 2048, &len) == KEYRR_OK;
}

static void log_request(const char *kind, const char *why) {
    char identity[2048], key[2048], outcome[2048];
    snprintf(outcome, sizeof outcome, "%s", why); /* the last error lasts until the next call */
    if (text_of(KEYRR_TRANSACTION_IDENTITY, identity) && text_of(KEYRR_TRANSACTION_KEY_NAME, key))
        fprintf(stderr, "%s from %s (key %s): %s\n", kind, identity, key, outcome);
    else
        fprintf(stderr, "%s from a stranger: %s\n", kind, outcome);
}

static void save_keys(void) {
    if (saved_keys != NULL && keyrr_keyring_save(keyring, saved_keys, now()) != KEYRR_OK)
        fprintf(stderr, "cannot save the keys: %s\n", keyrr_last_error());
}

static void handle(const message *request, bool tcp, message *reply) {
    char text[2048];

    /* keyrr answers a TKEY query from start to end. */
    keyrr_status status = keyrr_tkey_server_answer(tkey, transaction, request->data, request->len,
                                                   tcp ? KEYRR_OVER_TCP : MAX_UDP, now(),
                                                   reply->data, sizeof reply->data, &reply->len);
    if (status != KEYRR_ERR_UNRELATED) {
        bool answered = status == KEYRR_OK && text_of(KEYRR_TRANSACTION_OUTCOME, text);
        log_request("TKEY", answered ? text : keyrr_last_error());
        if (text_of(KEYRR_TRANSACTION_IDENTITY, text))
            save_keys();
        return;
    }

    /* Anything else takes two calls: find out who asks, and sign our own reply. */
    status =
        keyrr_transaction_verify_request(transaction, keyring, request->data, request->len, now());
    if (status == KEYRR_ERR_UNRELATED || request->len < 12)
        return;
    bool is_update = opcode(request) == OPCODE_UPDATE;
    bool allowed = status == KEYRR_OK || (status == KEYRR_ERR_UNSIGNED && !is_update);
    log_request(is_update ? "update" : "query", allowed ? "allowed" : keyrr_last_error());

    size_t limit = zone_reply(request, tcp, !allowed, keyrr_transaction_room(transaction), reply),
           len;
    if (keyrr_transaction_sign_reply(transaction, now(), reply->data, reply->len, limit, &len) ==
        KEYRR_OK)
        reply->len = len;
    else
        fprintf(stderr, "the reply goes unsigned: %s\n", keyrr_last_error());
}

static keyrr_key *load(const char *path) {
    keyrr_key *key;
    must(keyrr_key_from_files(NULL, path, &key));
    return key;
}

/* Takes over the key, and says whether it is for Diffie-Hellman. */
static bool add_server_key(keyrr_key *key) {
    uint64_t algorithm;
    must(keyrr_key_get(key, KEYRR_KEY_ALGORITHM, &algorithm));
    must(keyrr_tkey_server_add_key(tkey, key));
    if (algorithm != KEYRR_ALGORITHM_DH)
        must(keyrr_tkey_server_set_mode_enabled(tkey, KEYRR_TKEY_RESOLVER_ASSIGNED, 1));
    keyrr_key_free(key);
    return algorithm == KEYRR_ALGORITHM_DH;
}

static void trust(const char *client_path, const char *own_path) {
    keyrr_key *theirs = load(client_path), *ours = own_path != NULL ? load(own_path) : NULL;
    keyrr_credential *credential;
    must(keyrr_credential_from_keys(ours, theirs, &credential));
    must(keyrr_keyring_add(keyring, credential, now()));
    keyrr_credential_free(credential);
    keyrr_key_free(theirs);
    keyrr_key_free(ours);
}

int main(int argc, char **argv) {
    static const char options[] = "p:d:k:K:ft:i:g:s:r:h";
    const char *last[128] = {NULL};
    for (int option; (option = getopt(argc, argv, options)) != -1;)
        last[option] = optarg != NULL ? optarg : "";
    char *end = NULL;
    unsigned long port = last['p'] != NULL ? strtoul(last['p'], &end, 10) : 0;
    if (last['h'] || last['?'] || !last['d'] || end == last['p'] || *end || port > 65535 ||
        optind < argc) {
        fputs(usage, last['h'] ? stdout : stderr);
        return last['h'] ? 0 : 2;
    }

    const name domain = name_from(last['d']);
    must(keyrr_keyring_new(&keyring));
    must(keyrr_transaction_new(&transaction));
    must(keyrr_tkey_server_new(keyring, domain.wire, domain.len, &tkey));
    must(keyrr_tkey_server_set_mode_enabled(tkey, KEYRR_TKEY_SERVER_ASSIGNED, 1));
    must(keyrr_tkey_server_set_fresh_dh(tkey, last['f'] != NULL));
    if (last['g'] != NULL)
        must(keyrr_tkey_server_set_keytab(tkey, last['g']));

    bool has_dh = false;
    optind = 1;
    for (int option; (option = getopt(argc, argv, options)) != -1;) {
        if (option == 'k')
            must(keyrr_keyring_add_clause_file(keyring, optarg));
        else if (option == 'K')
            has_dh |= add_server_key(load(optarg));
        else if (option == 't')
            trust(optarg, last['i']);
    }
    if (!has_dh) {
        keyrr_key *key;
        must(keyrr_key_generate(domain.wire, domain.len, KEYRR_FLAG_HOST, KEYRR_ALGORITHM_DH, 0,
                                &key));
        add_server_key(key);
    }

    if (last['r'] != NULL) {
#ifdef WITH_REDIS
        must(redis_store_attach(keyring, atoi(last['r'])));
#else
        fail("-r is for build/examples/tkey-server-redis");
#endif
    }
    saved_keys = last['s'];
    keyrr_status loaded =
        saved_keys != NULL ? keyrr_keyring_load(keyring, saved_keys, now()) : KEYRR_OK;
    must(loaded == KEYRR_ERR_NOT_FOUND ? KEYRR_OK : loaded);

    serve((uint16_t)port, handle);

    save_keys();
    keyrr_tkey_server_free(tkey);
    keyrr_transaction_free(transaction);
    keyrr_keyring_free(keyring);
    fputs("stopped\n", stderr);
}
