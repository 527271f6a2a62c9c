/* Two servers on one store, which is in memory here. */
#include "support/memory-store.h"

static memory_store *shared;
static site a, b;

static void start(void) {
    shared = new_store();
    a = site_on(shared);
    b = site_on(shared);
}

static keyrr_credential *trusted_everywhere(const char *key_name) {
    keyrr_credential *key = new_secret(key_name, "hmac-sha256");
    CHECK_OK(keyrr_keyring_add(a.keyring, key, NOW));
    CHECK_OK(keyrr_keyring_add(b.keyring, key, NOW));
    return key;
}

static void cap_everywhere(uint32_t keys) {
    CHECK_OK(keyrr_keyring_set_limit(a.keyring, KEYRR_LIMIT_KEYS_PER_CREATOR, keys));
    CHECK_OK(keyrr_keyring_set_limit(b.keyring, KEYRR_LIMIT_KEYS_PER_CREATOR, keys));
}

static void a_key_spans_servers_and_its_deletion_arrives_in_time(void) {
    start();
    keyrr_credential *key = negotiate(&a, a.bootstrap, "Shared"), *none;
    CHECK(store_find(shared, NAME("shared.server.test"))->expiration == NOW + 3600);
    shared->key_look_ups = shared->note_look_ups = 0;
    for (int i = 0; i < 5; i++)
        CHECK_OK(use_key(b.keyring, key, NOW + (unsigned)i));
    CHECK(shared->key_look_ups == 1 && shared->note_look_ups == 1);
    CHECK_OK(run(&b, deleter(b.bootstrap, "shared.server.test"), NOW, &none));
    CHECK_STATUS(use_key(b.keyring, key, NOW), KEYRR_ERR_NOT_FOUND);
    CHECK_STATUS(use_key(a.keyring, key, NOW + 5), KEYRR_ERR_NOT_FOUND);
}

static void the_store_decides_who_has_a_name(void) {
    start();
    keyrr_credential *first = negotiate(&a, a.bootstrap, "race"), *none;
    CHECK(refusal(&b, dh_client(&b, b.bootstrap, "RACE")) == BADNAME);
    CHECK_OK(use_key(b.keyring, first, NOW));
    CHECK_OK(run(&b, deleter(first, NULL), NOW, &none));
    keyrr_credential *second = negotiate(&a, a.bootstrap, "race");
    CHECK_OK(use_key(a.keyring, second, NOW));
    CHECK_OK(use_key(b.keyring, second, NOW));
}

static void while_the_store_is_down_only_configured_keys_last(void) {
    start();
    keyrr_credential *key = negotiate(&a, a.bootstrap, NULL);
    shared->down = true;
    CHECK(refusal(&a, dh_client(&a, a.bootstrap, NULL)) == SERVFAIL &&
          negotiated_keys(&a, NOW) == 1);
    CHECK(refusal(&a, deleter(key, NULL)) == SERVFAIL);
    CHECK_OK(use_key(a.keyring, a.bootstrap, NOW + 5));
    CHECK_STATUS(use_key(a.keyring, key, NOW + 5), KEYRR_ERR_IO);
    shared->down = false;
    CHECK_OK(use_key(a.keyring, key, NOW + 5));
}

static void a_flood_of_names_is_no_flood_of_look_ups(void) {
    start();
    keyrr_credential *key = negotiate(&a, a.bootstrap, NULL);
    shared->key_look_ups = shared->note_look_ups = 0;
    for (int i = 0; i < 300; i++)
        CHECK_STATUS(use_key(a.keyring, new_secret(format("%d", i), "hmac-md5"), NOW + 9),
                     i < 100 ? KEYRR_ERR_NOT_FOUND : KEYRR_ERR_LIMIT);
    CHECK(shared->key_look_ups == 100 && shared->note_look_ups == 0);
    CHECK_OK(use_key(a.keyring, key, NOW + 9)); /* a key that is held is not starved */
}

static void a_cap_and_a_wrong_value_reach_the_store_too(void) {
    start();
    CHECK_OK(keyrr_keyring_set_limit(a.keyring, KEYRR_LIMIT_KEYS_PER_CREATOR, 2));
    keyrr_credential *evicted = negotiate(&a, a.bootstrap, "1"),
                     *kept = negotiate(&a, a.bootstrap, "2");
    negotiate(&a, a.bootstrap, "3");
    CHECK_STATUS(use_key(b.keyring, evicted, NOW), KEYRR_ERR_NOT_FOUND);
    store_find(shared, NAME("2.server.test"))->value =
        store_find(shared, NAME("3.server.test"))->value;
    CHECK_STATUS(use_key(b.keyring, kept, NOW), KEYRR_ERR_IO);
}

static void making_room_spares_a_newer_key_of_the_same_name(void) {
    start();
    cap_everywhere(1);
    keyrr_credential *alice = trusted_everywhere("alice"), *bob = trusted_everywhere("bob"), *none;
    negotiate(&a, alice, "reused");
    CHECK_OK(run(&b, deleter(alice, "reused.server.test"), NOW, &none));
    keyrr_credential *of_bob = negotiate(&b, bob, "reused");
    negotiate(&a, alice, "next"); /* a still holds its copy of Alice's first key */
    CHECK_OK(use_key(a.keyring, of_bob, NOW + 5));
    CHECK_OK(use_key(b.keyring, of_bob, NOW + 5));
}

static void a_server_whose_clock_is_behind_takes_a_new_key(void) {
    start();
    CHECK_OK(use_key(b.keyring, negotiate(&a, a.bootstrap, NULL), NOW - 1));
    CHECK_OK(use_key(b.keyring, negotiate(&a, a.bootstrap, NULL), NOW - 299));
}

static void *use_after_its_lease(void *key) {
    CHECK_OK(use_key(a.keyring, key, NOW + 9));
    return NULL;
}

static void threads_refresh_a_held_key_under_a_flood(void) {
    start();
    keyrr_credential *key = negotiate(&a, a.bootstrap, NULL);
    CHECK_OK(keyrr_keyring_set_limit(a.keyring, KEYRR_LIMIT_STORE_LOOKUPS, 1));
    CHECK_STATUS(use_key(a.keyring, new_secret("1", "hmac-md5"), NOW + 9), KEYRR_ERR_NOT_FOUND);
    CHECK_STATUS(use_key(a.keyring, new_secret("2", "hmac-md5"), NOW + 9), KEYRR_ERR_LIMIT);
    shared->microseconds_per_get = 50000;
    pthread_t threads[4];
    for (size_t i = 0; i < COUNT(threads); i++)
        CHECK(pthread_create(&threads[i], NULL, use_after_its_lease, key) == 0);
    for (size_t i = 0; i < COUNT(threads); i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
}

static void the_cap_holds_across_servers(void) {
    start();
    cap_everywhere(3);
    keyrr_credential *keys[8];
    for (size_t i = 0; i < COUNT(keys); i++)
        keys[i] = negotiate(i % 2 ? &a : &b, a.bootstrap, NULL);
    CHECK(stored_keys(shared) == 3);
    for (size_t i = 0; i < COUNT(keys); i++)
        CHECK_STATUS(use_key(a.keyring, keys[i], NOW + 5), i < 5 ? KEYRR_ERR_NOT_FOUND : KEYRR_OK);
}

static void a_sig0_key_can_be_removed_while_the_store_is_down(void) {
    start();
    keyrr_key *key = new_key("client.test", 512, 15);
    keyrr_credential *both = MAKE(credential, keyrr_credential_from_keys, key, key);
    CHECK_OK(keyrr_keyring_add(a.keyring, both, NOW));
    shared->down = true;
    CHECK_OK(keyrr_keyring_remove(a.keyring, NAME("client.test")));
    CHECK_STATUS(use_key(a.keyring, both, NOW), KEYRR_ERR_NOT_FOUND);
}

static void loaded_keys_go_into_the_store_unless_it_saw_their_end(void) {
    site alone = new_site();
    const char *path = format("%s/keys", scratch_directory());
    keyrr_credential *kept = negotiate(&alone, alone.bootstrap, "kept");
    keyrr_credential *deleted = negotiate(&alone, alone.bootstrap, "deleted"), *none;
    CHECK_OK(keyrr_keyring_save(alone.keyring, path, NOW));

    start();
    CHECK_OK(keyrr_keyring_load(a.keyring, path, NOW));
    CHECK_OK(use_key(a.keyring, kept, NOW + 60));
    CHECK_OK(use_key(b.keyring, kept, NOW + 60));
    CHECK_OK(run(&b, deleter(deleted, NULL), NOW + 60, &none));
    CHECK_OK(keyrr_keyring_load(b.keyring, path, NOW + 60));
    CHECK_STATUS(use_key(b.keyring, deleted, NOW + 60), KEYRR_ERR_NOT_FOUND);

    /* The same holds where the store comes after the keys. */
    memory_store *later = new_store();
    attach_store(alone.keyring, later);
    CHECK_OK(use_key(alone.keyring, kept, NOW + 60));
    CHECK_OK(use_key(site_on(later).keyring, kept, NOW + 60));
}

static void an_add_that_the_store_repeats_still_grants_the_key(void) {
    start();
    shared->repeats_adds = true;
    CHECK_OK(use_key(b.keyring, negotiate(&a, a.bootstrap, "once"), NOW));
    CHECK(refusal(&b, dh_client(&b, b.bootstrap, "once")) == BADNAME && stored_keys(shared) == 1);
}

static void a_value_of_release_1_opens(void) {
    start();
    blob value = blob_from_file("tests/data/release-1/store-value");
    store_put(shared, blob_from_name("stored.server.test"), value, NOW + 3600);
    keyrr_credential *none, *key = MAKE(credential, keyrr_credential_from_clause_file,
                                        "tests/data/release-1/stored.conf");
    CHECK_OK(use_key(a.keyring, key, NOW - 1));
    keyrr_credential *child = negotiate(&b, key, "child");
    CHECK(!strcmp(TEXT(keyrr_transaction_to_text, b.transaction, KEYRR_TRANSACTION_IDENTITY),
                  "bootstrap."));
    CHECK_OK(run(&a, deleter(key, "child.server.test"), NOW, &none));
    CHECK_STATUS(use_key(a.keyring, child, NOW), KEYRR_ERR_NOT_FOUND);
    CHECK_OK(keyrr_keyring_revoke(a.keyring, "bootstrap.", NOW));
    CHECK_STATUS(use_key(b.keyring, key, NOW + 5), KEYRR_ERR_NOT_FOUND);
}

int main(void) {
    RUN(a_key_spans_servers_and_its_deletion_arrives_in_time);
    RUN(the_store_decides_who_has_a_name);
    RUN(while_the_store_is_down_only_configured_keys_last);
    RUN(a_flood_of_names_is_no_flood_of_look_ups);
    RUN(a_cap_and_a_wrong_value_reach_the_store_too);
    RUN(making_room_spares_a_newer_key_of_the_same_name);
    RUN(a_server_whose_clock_is_behind_takes_a_new_key);
    RUN(threads_refresh_a_held_key_under_a_flood);
    RUN(the_cap_holds_across_servers);
    RUN(a_sig0_key_can_be_removed_while_the_store_is_down);
    RUN(loaded_keys_go_into_the_store_unless_it_saw_their_end);
    RUN(an_add_that_the_store_repeats_still_grants_the_key);
    RUN(a_value_of_release_1_opens);
}
