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
    "  -k KEY_CLAUSE_FILE  TSIG keys; may be repeated. If there is one file, SIGHUP reloads it\n"
    "  -K KEY_FILE         a DH key, or an RSA key for mode 4; may be repeated. With no DH key,\n"
    "                      the server makes one of 2048 bits\n"
    "  -f                  make a fresh DH key for each exchange\n"
    "  -t KEY_FILE         a client's SIG(0) key to trust; may be repeated\n"
    "  -i KEY_FILE         the key that signs replies to those clients\n"
    "  -g KEYTAB           accept GSS-TSIG\n"
    "  -s FILE             keep negotiated keys in this file\n"
#ifdef WITH_REDIS
    "  -r PORT | SOCKET    share negotiated keys through Redis, on this port of 127.0.0.1 or this\n"
    "                      Unix socket. REDISCLI_AUTH may hold a password, and REDIS_USER a user\n"
#endif
    ;

enum { MAX_FILES = 64, TEXT_SIZE = 2048 };

typedef struct {
    const char *paths[MAX_FILES];
    size_t count;
} files;

static struct {
    uint16_t port;
    const char *domain, *reply_key, *keytab, *saved_keys, *redis;
    files clauses, server_keys, client_keys;
    bool fresh_dh;
} settings;

static keyrr_keyring *keyring;
static keyrr_tkey_server *tkey;
static keyrr_transaction *transaction;

static bool text_of(uint32_t form, char out[static TEXT_SIZE]) {
    size_t len;
    return keyrr_transaction_to_text(transaction, form, out, TEXT_SIZE, &len) == KEYRR_OK;
}

static void log_request(const char *kind, const char *why) {
    char identity[TEXT_SIZE], key[TEXT_SIZE], outcome[TEXT_SIZE];
    snprintf(outcome, sizeof outcome, "%s", why); /* the last error lasts until the next call */
    if (text_of(KEYRR_TRANSACTION_IDENTITY, identity) && text_of(KEYRR_TRANSACTION_KEY_NAME, key))
        fprintf(stderr, "%s from %s (key %s): %s\n", kind, identity, key, outcome);
    else if (text_of(KEYRR_TRANSACTION_CLAIMED_KEY, key))
        fprintf(stderr, "%s from a stranger (claims key %s): %s\n", kind, key, outcome);
    else
        fprintf(stderr, "%s from a stranger: %s\n", kind, outcome);
}

static void save_keys(void) {
    if (settings.saved_keys == NULL)
        return;
    if (keyrr_keyring_save(keyring, settings.saved_keys, now()) != KEYRR_OK)
        fprintf(stderr, "cannot save the keys: %s\n", keyrr_last_error());
}

/* Keys that were negotiated under a secret that is gone or has changed end with it. */
static void reload_keys(void) {
    if (settings.clauses.count != 1) {
        fputs("cannot reload: that takes exactly one -k\n", stderr);
    } else if (keyrr_keyring_reload(keyring, settings.clauses.paths[0], now()) != KEYRR_OK) {
        fprintf(stderr, "cannot reload: %s\n", keyrr_last_error());
    } else {
        save_keys();
        fputs("reloaded the keys\n", stderr);
    }
}

/* keyrr answers a TKEY query from start to end. Returns false for any other message. */
static bool answer_tkey(const message *request, bool tcp, message *reply) {
    keyrr_status status = keyrr_tkey_server_answer(tkey, transaction, request->data, request->len,
                                                   tcp ? KEYRR_OVER_TCP : MAX_UDP, now(),
                                                   reply->data, sizeof reply->data, &reply->len);
    if (status == KEYRR_ERR_UNRELATED)
        return false;
    char outcome[TEXT_SIZE], identity[TEXT_SIZE];
    bool answered = status == KEYRR_OK && text_of(KEYRR_TRANSACTION_OUTCOME, outcome);
    log_request("TKEY", answered ? outcome : keyrr_last_error());
    bool is_authentic = text_of(KEYRR_TRANSACTION_IDENTITY, identity);
    if (is_authentic)
        save_keys();
    return true;
}

/* Anything else takes two calls: find out who asks, and sign our own reply. */
static void answer_other(const message *request, bool tcp, message *reply) {
    keyrr_status status =
        keyrr_transaction_verify_request(transaction, keyring, request->data, request->len, now());
    if (status == KEYRR_ERR_UNRELATED || request->len < 12)
        return;
    bool is_update = opcode(request) == OPCODE_UPDATE;
    bool allowed = status == KEYRR_OK || (status == KEYRR_ERR_UNSIGNED && !is_update);
    log_request(is_update ? "update" : "query", allowed ? "allowed" : keyrr_last_error());

    size_t limit = zone_reply(request, tcp, !allowed, keyrr_transaction_room(transaction), reply);
    size_t len;
    status = keyrr_transaction_sign_reply(transaction, now(), reply->data, reply->len, limit, &len);
    if (status == KEYRR_OK)
        reply->len = len;
    else
        fprintf(stderr, "the reply goes unsigned: %s\n", keyrr_last_error());
}

static void handle(const message *request, bool tcp, message *reply) {
    if (!answer_tkey(request, tcp, reply))
        answer_other(request, tcp, reply);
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

static void add_path(files *list, const char *path) {
    if (list->count == MAX_FILES)
        fail("an option is repeated too often");
    list->paths[list->count++] = path;
}

/* Returns false for a wrong command line. */
static bool read_options(int argc, char **argv) {
    const char *port = "";
    for (int option; (option = getopt(argc, argv, "p:d:k:K:ft:i:g:s:r:h")) != -1;) {
        if (option == 'p')
            port = optarg;
        else if (option == 'd')
            settings.domain = optarg;
        else if (option == 'k')
            add_path(&settings.clauses, optarg);
        else if (option == 'K')
            add_path(&settings.server_keys, optarg);
        else if (option == 'f')
            settings.fresh_dh = true;
        else if (option == 't')
            add_path(&settings.client_keys, optarg);
        else if (option == 'i')
            settings.reply_key = optarg;
        else if (option == 'g')
            settings.keytab = optarg;
        else if (option == 's')
            settings.saved_keys = optarg;
        else if (option == 'r')
            settings.redis = optarg;
        else if (option == 'h')
            exit(fputs(usage, stdout) == EOF);
        else
            return false;
    }
    char *end;
    unsigned long number = strtoul(port, &end, 10);
    settings.port = (uint16_t)number;
    bool has_port = end != port && *end == '\0' && number <= UINT16_MAX;
    return has_port && settings.domain != NULL && optind == argc;
}

static void set_up_tkey(void) {
    const name domain = name_from(settings.domain);
    must(keyrr_tkey_server_new(keyring, domain.wire, domain.len, &tkey));
    must(keyrr_tkey_server_set_mode_enabled(tkey, KEYRR_TKEY_SERVER_ASSIGNED, 1));
    must(keyrr_tkey_server_set_fresh_dh(tkey, settings.fresh_dh));
    if (settings.keytab != NULL)
        must(keyrr_tkey_server_set_keytab(tkey, settings.keytab));

    bool has_dh = false;
    for (size_t i = 0; i < settings.server_keys.count; i++)
        has_dh |= add_server_key(load(settings.server_keys.paths[i]));
    if (!has_dh) {
        keyrr_key *key;
        must(keyrr_key_generate(domain.wire, domain.len, KEYRR_FLAG_HOST, KEYRR_ALGORITHM_DH, 0,
                                &key));
        add_server_key(key);
    }
}

static void fill_keyring(void) {
    /* A reload tells the keyring that these are all the keys. It then leaves out saved keys whose
     * secret was changed while the server was down. */
    if (settings.clauses.count == 1)
        must(keyrr_keyring_reload(keyring, settings.clauses.paths[0], now()));
    else
        for (size_t i = 0; i < settings.clauses.count; i++)
            must(keyrr_keyring_add_clause_file(keyring, settings.clauses.paths[i]));
    for (size_t i = 0; i < settings.client_keys.count; i++)
        trust(settings.client_keys.paths[i], settings.reply_key);

    if (settings.redis != NULL) {
#ifdef WITH_REDIS
        redis_settings redis = {.address = settings.redis,
                                .user = getenv("REDIS_USER"),
                                .password = getenv("REDISCLI_AUTH")};
        must(redis_store_attach(keyring, redis));
#else
        fail("-r is for build/examples/tkey-server-redis");
#endif
    }
    if (settings.saved_keys != NULL) {
        keyrr_status loaded = keyrr_keyring_load(keyring, settings.saved_keys, now());
        if (loaded != KEYRR_ERR_NOT_FOUND)
            must(loaded);
    }
}

int main(int argc, char **argv) {
    if (!read_options(argc, argv)) {
        fputs(usage, stderr);
        return 2;
    }
    must(keyrr_keyring_new(&keyring));
    must(keyrr_transaction_new(&transaction));
    set_up_tkey();
    fill_keyring();

    serve(settings.port, handle, reload_keys);

    save_keys();
    keyrr_tkey_server_free(tkey);
    keyrr_transaction_free(transaction);
    keyrr_keyring_free(keyring);
    fputs("stopped\n", stderr);
}
