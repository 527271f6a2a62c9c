/* Writes the files that every later release has to open, from throwaway keys. `make baseline` runs
 * it, and ffi-tests/releases.c reads them.
 *
 *     write-release FOLDER */
#include "../support/memory-store.h"

static void write_key_pairs(const char *folder) {
    size_t written = 0;
    for (unsigned algorithm = 1; algorithm <= UINT8_MAX; algorithm++) {
        uint16_t flags = algorithm == KEYRR_ALGORITHM_DH ? KEYRR_FLAG_HOST : KEYRR_FLAG_ZONE;
        keyrr_key *key;
        if (keyrr_key_generate(NAME("release.test"), flags, (uint8_t)algorithm, 0, &key) !=
            KEYRR_OK)
            continue;
        CHECK_OK(keyrr_key_to_files(key, folder));
        keyrr_key_free(key);
        written++;
    }
    CHECK(written >= 7);

    static const char *const curves[] = {"P-256", "K-233"};
    for (size_t i = 0; i < COUNT(curves); i++) {
        keyrr_curve *curve = MAKE(curve, keyrr_curve_from_name, curves[i]);
        keyrr_key *key =
            MAKE(key, keyrr_key_generate_on_curve, NAME("release.test"), KEYRR_FLAG_HOST, curve);
        CHECK_OK(keyrr_key_to_files(key, folder));
    }
}

static void write_clause(const char *folder, const char *file, const keyrr_credential *key) {
    write_file(format("%s/%s", folder, file), blob_of(TEXT(keyrr_credential_to_clause, key)));
}

/* The key "bootstrap" negotiates "parent" at NOW, and that one negotiates "child". */
static void write_keyring(const char *folder) {
    site s = new_site();
    keyrr_credential *parent = negotiate(&s, s.bootstrap, "parent");
    keyrr_credential *child = negotiate(&s, parent, "child");
    CHECK_OK(keyrr_keyring_save(s.keyring, format("%s/keyring", folder), NOW));
    write_clause(folder, "child.conf", child);
}

/* "bootstrap" negotiates "revoked", is revoked, and then negotiates "stored". The store still has
 * the first key, as it would if another server had granted that. Each entry becomes a file
 * NAME.value. */
static void write_store(const char *folder) {
    memory_store *store = new_store();
    site granter = site_on(store), revoker = site_on(store);
    write_clause(folder, "revoked.conf", negotiate(&granter, granter.bootstrap, "revoked"));
    CHECK_OK(keyrr_keyring_revoke(revoker.keyring, "bootstrap.", NOW));
    write_clause(folder, "stored.conf", negotiate(&revoker, revoker.bootstrap, "stored"));
    CHECK(stored_keys(store) == 2);

    for (size_t i = 0; i < COUNT(store->entries); i++) {
        const store_entry *entry = &store->entries[i];
        if (entry->name.len > 0)
            write_file(format("%s/%svalue", folder, TEXT(keyrr_name_to_text, ARG(entry->name))),
                       entry->value);
    }
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    write_key_pairs(argv[1]);
    write_keyring(argv[1]);
    write_store(argv[1]);
}
