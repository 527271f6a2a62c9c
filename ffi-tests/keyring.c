/* The keyring: key clauses, caps, expiry and saved files. */
#include "support/fixtures.h"

#include <pthread.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static keyrr_status add(const keyrr_keyring *keyring, const char *clauses) {
    return keyrr_keyring_add_clauses(keyring, clauses, strlen(clauses));
}

static const char *clause_of(const keyrr_keyring *keyring, const char *key_name) {
    return TEXT(keyrr_credential_to_clause,
                MAKE(credential, keyrr_keyring_find, keyring, NAME(key_name), NOW));
}

static void clauses_load_from_a_named_conf(void) {
    keyrr_keyring *keyring = MAKE(keyring, keyrr_keyring_new);
    CHECK_OK(
        add(keyring,
            "\xef\xbb\xbf# key \"not\" {\r\noptions { directory \"/a { b\"; allow-update { key "
            "one; }; };\r\n"
            "/* key \"nor\" {\n*/ KEY One. { secret \"YWJj\n ZA==\"; // a remark\n Algorithm "
            "HMAC-SHA256-128; };\n"
            "view v { key \"t\\\"wo\"{algorithm \"hmac-md5.sig-alg.reg.int\";secret Y//h;}; };"));
    CHECK(!strcmp(clause_of(keyring, "ONE"),
                  "key \"one.\" {\n\talgorithm hmac-sha256-128;\n\tsecret \"YWJjZA==\";\n};\n"));
    const char *second = clause_of(keyring, "t\\\"wo");
    CHECK(!strcmp(second, "key \"t\\\"wo.\" {\n\talgorithm hmac-md5;\n\tsecret \"Y//h\";\n};\n"));
    REFUSE(KEYRR_ERR_NOT_FOUND, credential, keyrr_keyring_find, keyring, NAME("nor"), NOW);
    CHECK_STATUS(add(keyring, second), KEYRR_ERR_EXISTS);
}

static void a_broken_clause_names_its_line_and_adds_nothing(void) {
    static const struct {
        const char *text, *words;
        keyrr_status status;
    } cases[] = {
        {"key b {\nalgorithm hmac-sha3;\nsecret c2VjcmV0; };", "line 3: the algorithm",
         KEYRR_ERR_UNSUPPORTED},
        {"key b { algorithm hmac-sha1-72; secret c2VjcmV0; };", "80 to 160 bits",
         KEYRR_ERR_BAD_KEY},
        {"key b { algorithm hmac-sha1;\nsecret c2VjcmV0!;\n};", "line 3: the secret",
         KEYRR_ERR_MALFORMED},
        {"key b { algorithm hmac-sha1; secret \"\"; };", "empty", KEYRR_ERR_BAD_KEY},
        {"key b { algorithm hmac-sha1; };", "has no secret", KEYRR_ERR_MALFORMED},
        {"key b { algorithm hmac-sha1; secret \"c2VjcmV0; };", "quote", KEYRR_ERR_MALFORMED},
        {"key b { algorithm hmac-sha1 secret c2VjcmV0; };", "expected `;`", KEYRR_ERR_MALFORMED},
        {"key { algorithm hmac-sha1; secret c2VjcmV0; };", "key NAME", KEYRR_ERR_MALFORMED},
        {"key b", "ends within", KEYRR_ERR_MALFORMED},
        {"/* key", "comment", KEYRR_ERR_MALFORMED},
        {"key A { algorithm hmac-sha1; secret c2VjcmV0; };", "already", KEYRR_ERR_EXISTS},
    };
    keyrr_keyring *keyring = MAKE(keyring, keyrr_keyring_new);
    for (size_t i = 0; i < COUNT(cases); i++) {
        check_context("case %zu", i);
        CHECK_STATUS(
            add(keyring, format("key a { algorithm hmac-sha1; secret YQ==; };\n%s", cases[i].text)),
            cases[i].status);
        CHECK_MESSAGE(cases[i].words);
        CHECK(strstr(keyrr_last_error(), "c2Vj") == NULL);
        REFUSE(KEYRR_ERR_NOT_FOUND, credential, keyrr_keyring_find, keyring, NAME("a"), NOW);
    }
    CHECK_STATUS(add(keyring, "options { };"), KEYRR_ERR_MALFORMED);
}

static void a_key_removed_in_use_finishes_that_use(void) {
    keyrr_credential *key = new_secret("key", "hmac-sha256");
    keyrr_keyring *keyring = keyring_with(key);
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new),
                      *server = MAKE(transaction, keyrr_transaction_new);
    message *query = sign_request(client, key, soa_query(), NOW);
    CHECK_OK(keyrr_transaction_verify_request(server, keyring, ARG(wire(query)), NOW));
    CHECK_OK(keyrr_keyring_remove(keyring, NAME("key")));
    message *reply = sign_reply(server, reply_to(query), NOW);
    CHECK_OK(keyrr_transaction_verify_reply(client, ARG(wire(reply)), NOW));
    CHECK_STATUS(keyrr_transaction_verify_request(server, keyring, ARG(wire(query)), NOW),
                 KEYRR_ERR_NOT_FOUND);

    /* Nor does a transaction carry a key from one keyring to another. */
    CHECK_OK(keyrr_transaction_verify_request(server, keyring_with(key), ARG(wire(query)), NOW));
    CHECK_STATUS(keyrr_transaction_verify_request(server, keyring, ARG(wire(query)), NOW),
                 KEYRR_ERR_NOT_FOUND);
}

static void one_creator_cannot_evict_another(void) {
    site s = new_site();
    keyrr_credential *second = new_secret("second", "hmac-sha1"),
                     *third = new_secret("third", "hmac-sha1");
    CHECK_OK(keyrr_keyring_add(s.keyring, second, NOW));
    CHECK_OK(keyrr_keyring_add(s.keyring, third, NOW));
    CHECK_OK(keyrr_keyring_set_limit(s.keyring, KEYRR_LIMIT_KEYS, 5));
    CHECK_OK(keyrr_keyring_set_limit(s.keyring, KEYRR_LIMIT_KEYS_PER_CREATOR, 3));
    keyrr_credential *modest = negotiate(&s, second, NULL),
                     *oldest = negotiate(&s, s.bootstrap, NULL), *newest = oldest;
    for (int i = 0; i < 10; i++)
        newest = negotiate(&s, newest, NULL); /* a chain of keys has one creator */
    CHECK(negotiated_keys(&s, NOW) == 4);
    CHECK_STATUS(use_key(s.keyring, oldest, NOW), KEYRR_ERR_NOT_FOUND);

    negotiate(&s, second, NULL);
    CHECK(refusal(&s, dh_client(&s, third, NULL)) == REFUSED);
    CHECK_OK(use_key(s.keyring, modest, NOW));
    CHECK_OK(use_key(s.keyring, newest, NOW));
    CHECK_OK(run(&s, dh_client(&s, third, NULL), NOW + 3600, &newest));
    CHECK(negotiated_keys(&s, NOW + 3600) == 1);
}

static void a_negotiated_key_cannot_push_out_its_siblings(void) {
    site s = new_site();
    CHECK_OK(keyrr_keyring_set_limit(s.keyring, KEYRR_LIMIT_KEYS_PER_CREATOR, 3));
    keyrr_credential *first = negotiate(&s, s.bootstrap, NULL);
    keyrr_credential *second = negotiate(&s, s.bootstrap, NULL);
    keyrr_credential *greedy = negotiate(&s, s.bootstrap, NULL);
    for (int i = 0; i < 10; i++)
        greedy = negotiate(&s, greedy, NULL);
    CHECK(negotiated_keys(&s, NOW) == 3);
    CHECK_OK(use_key(s.keyring, first, NOW));
    CHECK_OK(use_key(s.keyring, second, NOW));
    CHECK_OK(use_key(s.keyring, greedy, NOW));
}

typedef struct {
    site s;
    const char *path;
} saver;

static void *negotiate_and_save(void *context) {
    const saver *shared = context;
    site own = shared->s;
    own.transaction = MAKE(transaction, keyrr_transaction_new);
    for (int i = 0; i < 15; i++) {
        keyrr_credential *key = negotiate(&own, own.bootstrap, NULL);
        keyrr_keyring *loaded = MAKE(keyring, keyrr_keyring_new);
        CHECK_OK(keyrr_keyring_save(own.keyring, shared->path, NOW));
        CHECK_OK(keyrr_keyring_load(loaded, shared->path, NOW));
        CHECK_OK(use_key(loaded, key, NOW));
    }
    return NULL;
}

static void a_key_is_in_the_file_after_its_own_save(void) {
    saver shared = {new_site(), format("%s/keys", scratch_directory())};
    pthread_t threads[4];
    for (size_t i = 0; i < COUNT(threads); i++)
        CHECK(pthread_create(&threads[i], NULL, negotiate_and_save, &shared) == 0);
    for (size_t i = 0; i < COUNT(threads); i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
}

static void saved_keys_come_back_with_creator_and_expiry(void) {
    site before = new_site(), after = new_site();
    const char *path = format("%s/keys", scratch_directory());
    CHECK_STATUS(keyrr_keyring_load(after.keyring, path, NOW), KEYRR_ERR_NOT_FOUND);
    keyrr_credential *parent = negotiate(&before, before.bootstrap, "parent");
    keyrr_credential *child = negotiate(&before, parent, "child");
    CHECK_OK(keyrr_keyring_save(before.keyring, path, NOW));
    struct stat status;
    CHECK(stat(path, &status) == 0 && (status.st_mode & 0777) == 0600);

    blob file = blob_from_file(path);
    CHECK(memmem(ARG(file), "the secret of", 13) == NULL); /* no configured key */
    for (size_t i = 0; i < file.len; i += 7) {
        blob damaged = i % 2 ? flipped(file, 8 * i) : (blob){file.data, i};
        write_file(path, damaged);
        CHECK_STATUS(keyrr_keyring_load(after.keyring, path, NOW), KEYRR_ERR_MALFORMED);
        CHECK(negotiated_keys(&after, NOW) == 0 && same(damaged, blob_from_file(path)));
    }
    write_file(path, file);
    CHECK_OK(keyrr_keyring_load(after.keyring, path, NOW + 3600));
    CHECK(negotiated_keys(&after, NOW) == 0);
    CHECK_OK(keyrr_keyring_set_limit(after.keyring, KEYRR_LIMIT_KEYS, 1));
    CHECK_OK(keyrr_keyring_load(after.keyring, path, NOW));
    CHECK_OK(use_key(after.keyring, child, NOW + 3599));
    CHECK_OK(run(&after, deleter(parent, "child.server.test"), NOW, &child));
    CHECK(!strcmp(TEXT(keyrr_transaction_to_text, after.transaction, KEYRR_TRANSACTION_IDENTITY),
                  "bootstrap."));
    CHECK(negotiated_keys(&after, NOW + 3599) == 1 && negotiated_keys(&after, NOW + 3600) == 0);
}

static void a_kill_leaves_a_whole_file(void) {
    site s = new_site();
    const char *path = format("%s/keys", scratch_directory());
    negotiate(&s, s.bootstrap, "kept");
    CHECK_OK(keyrr_keyring_save(s.keyring, path, NOW));
    for (unsigned delay = 0; delay < 4000; delay += 400) {
        pid_t child = fork();
        while (child == 0)
            keyrr_keyring_save(s.keyring, path, NOW);
        usleep(delay);
        CHECK(kill(child, SIGKILL) == 0 && waitpid(child, NULL, 0) == child);
        keyrr_keyring *loaded = MAKE(keyring, keyrr_keyring_new);
        CHECK_OK(keyrr_keyring_load(loaded, path, NOW));
        CHECK(!strcmp(clause_of(loaded, "kept.server.test"),
                      clause_of(s.keyring, "kept.server.test")));
    }
}

static void the_keyring_of_release_1_opens(void) {
    site s = new_site();
    CHECK_OK(keyrr_keyring_load(s.keyring, "tests/data/release-1/keyring", NOW));
    keyrr_credential *key =
        MAKE(credential, keyrr_credential_from_clause_file, "tests/data/release-1/child.conf");
    CHECK(negotiated_keys(&s, NOW + 3599) == 2);
    negotiate(&s, key, NULL);
    CHECK(!strcmp(TEXT(keyrr_transaction_to_text, s.transaction, KEYRR_TRANSACTION_IDENTITY),
                  "bootstrap."));
    keyrr_credential *parent =
        MAKE(credential, keyrr_keyring_find, s.keyring, NAME("parent.server.test"), NOW);
    CHECK(keyrr_credential_expiration(parent) == NOW + 3600);
    CHECK_OK(run(&s, deleter(parent, "child.server.test"), NOW, &key));
}

int main(void) {
    RUN(clauses_load_from_a_named_conf);
    RUN(a_broken_clause_names_its_line_and_adds_nothing);
    RUN(a_key_removed_in_use_finishes_that_use);
    RUN(one_creator_cannot_evict_another);
    RUN(a_negotiated_key_cannot_push_out_its_siblings);
    RUN(a_key_is_in_the_file_after_its_own_save);
    RUN(saved_keys_come_back_with_creator_and_expiry);
    RUN(a_kill_leaves_a_whole_file);
    RUN(the_keyring_of_release_1_opens);
}
