/* Taking keys back: revoke, reload, and the list that shows what is left. */
#include "support/memory-store.h"

#include <stdatomic.h>

static const char *path;

static keyrr_credential *with_secret(const char *key_name, const char *secret) {
    return MAKE(credential, keyrr_credential_from_secret, NAME(key_name), "hmac-sha256",
                ARG(blob_of(secret)));
}

static const char *clause(const keyrr_credential *key) {
    return TEXT(keyrr_credential_to_clause, key);
}

static keyrr_status reload(const site *s, const char *text) {
    write_file(path, blob_of(text));
    return keyrr_keyring_reload(s->keyring, path, NOW);
}

static void a_revocation_ends_a_whole_chain_and_nothing_else(void) {
    site s = new_site();
    keyrr_credential *other = new_secret("other", "hmac-sha1");
    CHECK_OK(keyrr_keyring_add(s.keyring, other, NOW));
    keyrr_credential *parent = negotiate(&s, s.bootstrap, NULL);
    keyrr_credential *child = negotiate(&s, parent, NULL);
    keyrr_credential *unrelated = negotiate(&s, other, NULL);

    CHECK_OK(keyrr_keyring_revoke(s.keyring, "Bootstrap", NOW));
    CHECK_STATUS(use_key(s.keyring, parent, NOW), KEYRR_ERR_NOT_FOUND);
    CHECK_STATUS(use_key(s.keyring, child, NOW), KEYRR_ERR_NOT_FOUND);
    CHECK_OK(use_key(s.keyring, unrelated, NOW));
    CHECK_OK(use_key(s.keyring, negotiate(&s, s.bootstrap, NULL), NOW));
}

static void removing_a_key_leaves_those_that_were_made_under_it(void) {
    site s = new_site();
    keyrr_credential *child = negotiate(&s, s.bootstrap, NULL);
    CHECK_OK(keyrr_keyring_remove(s.keyring, NAME("bootstrap")));
    CHECK_OK(use_key(s.keyring, child, NOW));
}

static void a_revocation_reaches_every_server_whatever_its_clock(void) {
    memory_store *store = new_store();
    site a = site_on(store), b = site_on(store);
    keyrr_credential *key, *none;
    CHECK_OK(run(&b, dh_client(&b, b.bootstrap, "old"), NOW + 200, &key));
    CHECK_OK(keyrr_keyring_revoke(a.keyring, "bootstrap.", NOW));

    /* b may use its copy for a few seconds more, but not to make a key that outlasts it. */
    CHECK_STATUS(run(&b, dh_client(&b, key, NULL), NOW + 200, &none), KEYRR_ERR_REFUSED);
    CHECK_STATUS(use_key(a.keyring, key, NOW), KEYRR_ERR_NOT_FOUND);
    CHECK_STATUS(use_key(b.keyring, key, NOW + 205), KEYRR_ERR_NOT_FOUND);

    CHECK_OK(run(&b, dh_client(&b, b.bootstrap, "old"), NOW - 200, &key));
    CHECK_OK(use_key(a.keyring, key, NOW));

    store->down = true;
    CHECK_STATUS(keyrr_keyring_revoke(a.keyring, "bootstrap.", NOW), KEYRR_ERR_IO);
}

static keyrr_status revoke_now(void *keyring, const char *identity, uint16_t mode,
                               const uint8_t *key_name, size_t len) {
    (void)mode, (void)key_name, (void)len;
    return keyrr_keyring_revoke(keyring, identity, NOW);
}

static void a_key_that_is_being_granted_does_not_slip_through(void) {
    site sites[] = {new_site(), site_on(new_store())};
    for (size_t i = 0; i < COUNT(sites); i++) {
        site *s = &sites[i];
        keyrr_credential *parent = negotiate(s, s->bootstrap, NULL);
        CHECK_OK(keyrr_tkey_server_set_filter(s->tkey, revoke_now, s->keyring));
        CHECK(refusal(s, dh_client(s, parent, NULL)) == REFUSED && negotiated_keys(s, NOW) == 0);
    }
}

static void a_reload_revokes_what_is_gone_or_changed(void) {
    site s = new_site();
    keyrr_credential *kept = with_secret("kept", "1"), *gone = with_secret("gone", "2");
    keyrr_credential *leaked = with_secret("changed", "3"), *fresh = with_secret("changed", "4");
    CHECK_OK(reload(&s, format("%s%s%s", clause(kept), clause(gone), clause(leaked))));
    CHECK_STATUS(use_key(s.keyring, s.bootstrap, NOW), KEYRR_ERR_NOT_FOUND);
    keyrr_credential *of_kept = negotiate(&s, kept, NULL), *of_gone = negotiate(&s, gone, NULL);
    keyrr_credential *of_leaked = negotiate(&s, negotiate(&s, leaked, NULL), NULL);

    CHECK_OK(reload(&s, format("%s%s", clause(fresh), clause(kept))));
    CHECK_OK(use_key(s.keyring, of_kept, NOW));
    CHECK_STATUS(use_key(s.keyring, gone, NOW), KEYRR_ERR_NOT_FOUND);
    CHECK_STATUS(use_key(s.keyring, of_gone, NOW), KEYRR_ERR_NOT_FOUND);
    CHECK_STATUS(use_key(s.keyring, leaked, NOW), KEYRR_ERR_BAD_SIGNATURE);
    CHECK_STATUS(use_key(s.keyring, of_leaked, NOW), KEYRR_ERR_NOT_FOUND);
    CHECK_OK(use_key(s.keyring, negotiate(&s, fresh, NULL), NOW));
}

static void a_reload_that_fails_changes_nothing(void) {
    memory_store *store = new_store();
    site s = site_on(store);
    keyrr_credential *child = negotiate(&s, s.bootstrap, NULL), *added = with_secret("added", "1");
    CHECK_STATUS(reload(&s, format("%skey broken {", clause(added))), KEYRR_ERR_MALFORMED);
    CHECK(keyrr_keyring_reload(s.keyring, format("%s.absent", path), NOW) != KEYRR_OK);
    store->down = true;
    CHECK_STATUS(reload(&s, clause(added)), KEYRR_ERR_IO);
    store->down = false;
    CHECK_OK(use_key(s.keyring, s.bootstrap, NOW));
    CHECK_OK(use_key(s.keyring, child, NOW + 5));
    CHECK_STATUS(use_key(s.keyring, added, NOW), KEYRR_ERR_NOT_FOUND);
}

static site busy;
static atomic_bool is_reloading;

static void *keep_asking(void *request) {
    keyrr_transaction *server = MAKE(transaction, keyrr_transaction_new);
    while (is_reloading) {
        CHECK_OK(keyrr_transaction_verify_request(server, busy.keyring, ARG(wire(request)), NOW));
        sched_yield();
    }
    return NULL;
}

static void no_request_fails_during_a_reload(void) {
    busy = new_site();
    message *request = sign_request(busy.transaction, busy.bootstrap, soa_query(), NOW);
    pthread_t asker;
    is_reloading = true;
    CHECK(pthread_create(&asker, NULL, keep_asking, request) == 0);
    for (int i = 0; i < 200; i++) {
        const char *changing = clause(with_secret("changing", format("%d", i)));
        CHECK_OK(reload(&busy, format("%s%s", changing, clause(busy.bootstrap))));
    }
    is_reloading = false;
    CHECK(pthread_join(asker, NULL) == 0);
}

static void a_saved_file_brings_no_revoked_key_back(void) {
    const char *saved = format("%s/keys", scratch_directory());
    site before = new_site();
    keyrr_credential *key = negotiate(&before, before.bootstrap, NULL);
    CHECK_OK(keyrr_keyring_save(before.keyring, saved, NOW));
    CHECK_OK(keyrr_keyring_revoke(before.keyring, "bootstrap.", NOW));
    CHECK_OK(keyrr_keyring_load(before.keyring, saved, NOW));
    CHECK_STATUS(use_key(before.keyring, key, NOW), KEYRR_ERR_NOT_FOUND);

    /* The secret changes while the server is down. It may load before or after its reload. */
    for (int loads_first = 0; loads_first < 2; loads_first++) {
        for (int has_changed = 0; has_changed < 2; has_changed++) {
            site after = {.keyring = MAKE(keyring, keyrr_keyring_new)};
            keyrr_credential *now =
                has_changed ? with_secret("bootstrap", "new") : before.bootstrap;
            if (loads_first)
                CHECK_OK(keyrr_keyring_load(after.keyring, saved, NOW));
            CHECK_OK(reload(&after, clause(now)));
            CHECK_OK(keyrr_keyring_load(after.keyring, saved, NOW));
            CHECK_STATUS(use_key(after.keyring, key, NOW),
                         has_changed ? KEYRR_ERR_NOT_FOUND : KEYRR_OK);
        }
    }
}

static keyrr_status add_line(void *context, const keyrr_credential *key, const char *identity,
                             const keyrr_key *sig0_key) {
    const char **listing = context;
    const char *key_name = TEXT(keyrr_name_to_text, ARG(OUTPUT(keyrr_credential_name, key)));
    uint64_t end = keyrr_credential_expiration(key);
    const char *kind = sig0_key != NULL ? "SIG(0)" : "configured";
    if (end != KEYRR_UNSET)
        kind = format("%d", (int)(end - NOW));
    *listing = format("%s%s %s %s\n", *listing, key_name, identity, kind);
    return KEYRR_OK;
}

static void the_list_has_each_key_with_its_creator_and_expiry(void) {
    site s = new_site();
    negotiate(&s, negotiate(&s, s.bootstrap, "a"), "b");
    keyrr_key *host = new_key("host.test", 512, 15);
    CHECK_OK(keyrr_keyring_add(s.keyring, MAKE(credential, keyrr_credential_from_keys, NULL, host),
                               NOW));
    const char *lasting = "bootstrap. bootstrap. configured\nhost.test. host.test. SIG(0)\n";
    const char *negotiated = "a.server.test. bootstrap. 3600\nb.server.test. bootstrap. 3600\n";

    const char *listing = "";
    CHECK_OK(keyrr_keyring_list(s.keyring, NOW, add_line, &listing));
    CHECK(!strcmp(listing, format("%s%s", negotiated, lasting)));
    listing = "";
    CHECK_OK(keyrr_keyring_list(s.keyring, NOW + 3600, add_line, &listing));
    CHECK(!strcmp(listing, lasting));
}

int main(void) {
    path = format("%s/keys.conf", scratch_directory());
    RUN(a_revocation_ends_a_whole_chain_and_nothing_else);
    RUN(removing_a_key_leaves_those_that_were_made_under_it);
    RUN(a_revocation_reaches_every_server_whatever_its_clock);
    RUN(a_key_that_is_being_granted_does_not_slip_through);
    RUN(a_reload_revokes_what_is_gone_or_changed);
    RUN(a_reload_that_fails_changes_nothing);
    RUN(no_request_fails_during_a_reload);
    RUN(a_saved_file_brings_no_revoked_key_back);
    RUN(the_list_has_each_key_with_its_creator_and_expiry);
}
