/* The files that each release wrote, in tests/data/release-*, still open and work.
 * special/write-release.c says what is in them. */
#include "support/memory-store.h"

#include <glob.h>

static void for_each_path(const char *pattern, size_t at_least, void (*check)(const char *path)) {
    glob_t found;
    CHECK(glob(pattern, 0, NULL, &found) == 0 && found.gl_pathc >= at_least);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        check_context("%s", found.gl_pathv[i]);
        check(found.gl_pathv[i]);
    }
    globfree(&found);
}

static void check_key_pair(const char *path) {
    keyrr_key *key = MAKE(key, keyrr_key_from_files, NULL, path);
    const char *file_name = TEXT(keyrr_key_to_text, key, KEYRR_KEY_TEXT_FILE_NAME);
    CHECK(strstr(path, file_name) != NULL);
    CHECK(
        same(blob_from_file(path), blob_of(TEXT(keyrr_key_to_text, key, KEYRR_KEY_TEXT_PRIVATE))));

    keyrr_key *verifier = public_half(key);
    if (key_get(key, KEYRR_KEY_ALGORITHM) == KEYRR_ALGORITHM_DH) {
        CHECK(OUTPUT(keyrr_tkey_derive, key, verifier, NULL, 0, NULL, 0).len >= 32);
    } else {
        blob signature = OUTPUT(keyrr_sign, key, NULL, 0);
        CHECK_OK(keyrr_verify(verifier, NULL, 0, ARG(signature)));
    }
}

static void check_key_pairs(const char *folder) {
    for_each_path(format("%s/*.private", folder), 9, check_key_pair);
}

static void check_keyring(const char *folder) {
    site s = new_site();
    CHECK_OK(keyrr_keyring_load(s.keyring, format("%s/keyring", folder), NOW));
    CHECK(negotiated_keys(&s, NOW) == 2);

    keyrr_credential *child =
        MAKE(credential, keyrr_credential_from_clause_file, format("%s/child.conf", folder));
    negotiate(&s, child, NULL);
    const char *identity =
        TEXT(keyrr_transaction_to_text, s.transaction, KEYRR_TRANSACTION_IDENTITY);
    CHECK(strcmp(identity, "bootstrap.") == 0);

    keyrr_credential *parent =
        MAKE(credential, keyrr_keyring_find, s.keyring, NAME("parent.server.test"), NOW);
    CHECK(keyrr_credential_expiration(parent) == NOW + 3600);
    CHECK_OK(run(&s, deleter(parent, "child.server.test"), NOW, &(keyrr_credential *){NULL}));
}

static memory_store *store;

static void put_into_store(const char *path) {
    const char *file = strrchr(path, '/') + 1;
    int name_len = (int)(strlen(file) - strlen(".value"));
    store_put(store, blob_from_name(format("%.*s", name_len, file)), blob_from_file(path),
              NOW + 3600);
}

static void check_store(const char *folder) {
    store = new_store();
    for_each_path(format("%s/*.value", folder), 3, put_into_store);
    site s = site_on(store);

    keyrr_credential *stored =
        MAKE(credential, keyrr_credential_from_clause_file, format("%s/stored.conf", folder));
    keyrr_credential *revoked =
        MAKE(credential, keyrr_credential_from_clause_file, format("%s/revoked.conf", folder));
    CHECK_OK(use_key(s.keyring, stored, NOW));
    CHECK_STATUS(use_key(s.keyring, revoked, NOW), KEYRR_ERR_NOT_FOUND);
}

static void key_pairs_of_every_release_work(void) {
    for_each_path("tests/data/release-*", 2, check_key_pairs);
}

static void saved_keyrings_of_every_release_work(void) {
    for_each_path("tests/data/release-*", 2, check_keyring);
}

/* Release 1 kept no notes, and store.c has its one value. */
static void stores_of_every_release_work(void) {
    for_each_path("tests/data/release-*.*", 1, check_store);
}

int main(void) {
    RUN(key_pairs_of_every_release_work);
    RUN(saved_keyrings_of_every_release_work);
    RUN(stores_of_every_release_work);
}
