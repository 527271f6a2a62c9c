/* Two servers on one store, which is in memory here. */
#include "support/fixtures.h"

typedef struct {
    struct entry {
        blob name, value;
    } entries[16];
    bool down;
    int look_ups;
} store;

static blob copy(const uint8_t *data, size_t len) {
    return (blob){memcpy(test_alloc(len), data, len), len};
}

static struct entry *find(store *s, const uint8_t *key_name, size_t len) {
    for (size_t i = 0; i < COUNT(s->entries); i++)
        if (blob_equals(s->entries[i].name, key_name, len))
            return &s->entries[i];
    return NULL;
}

static keyrr_status add(void *s, const uint8_t *key_name, size_t len, const uint8_t *value,
                        size_t value_len, uint64_t expiration) {
    CHECK(expiration == NOW + 3600);
    if (((store *)s)->down || find(s, key_name, len) != NULL)
        return ((store *)s)->down ? -1 : KEYRR_ERR_EXISTS;
    *find(s, NULL, 0) = (struct entry){copy(key_name, len), copy(value, value_len)};
    return KEYRR_OK;
}

static keyrr_status get(void *s, const uint8_t *key_name, size_t len, uint8_t *out, size_t cap,
                        size_t *out_len) {
    struct entry *entry = find(s, key_name, len);
    ((store *)s)->look_ups++;
    if (((store *)s)->down || entry == NULL)
        return ((store *)s)->down ? -1 : KEYRR_ERR_NOT_FOUND;
    CHECK((*out_len = entry->value.len) <= cap);
    memcpy(out, ARG(entry->value));
    return KEYRR_OK;
}

static keyrr_status forget(void *s, const uint8_t *key_name, size_t len) {
    struct entry *entry = find(s, key_name, len);
    if (((store *)s)->down || entry == NULL)
        return ((store *)s)->down ? -1 : KEYRR_ERR_NOT_FOUND;
    entry->name.len = 0;
    return KEYRR_OK;
}

static store *shared;
static site a, b;

static void start(void) {
    shared = test_alloc(sizeof *shared);
    a = new_site();
    b = new_site();
    CHECK_OK(keyrr_keyring_set_store(a.keyring, add, get, forget, shared));
    CHECK_OK(keyrr_keyring_set_store(b.keyring, add, get, forget, shared));
}

static void a_key_spans_servers_and_its_deletion_arrives_in_time(void) {
    start();
    keyrr_credential *key = negotiate(&a, a.bootstrap, "Shared"), *none;
    for (int i = 0; i < 5; i++)
        CHECK_OK(use_key(b.keyring, key, NOW + (unsigned)i));
    CHECK(shared->look_ups == 1);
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
    for (int i = 0; i < 300; i++)
        CHECK_STATUS(use_key(a.keyring, new_secret(format("%d", i), "hmac-md5"), NOW + 9),
                     i < 100 ? KEYRR_ERR_NOT_FOUND : KEYRR_ERR_LIMIT);
    CHECK(shared->look_ups == 100);
    CHECK_OK(use_key(a.keyring, key, NOW + 9)); /* a key that is held is not starved */
}

static void a_cap_and_a_wrong_value_reach_the_store_too(void) {
    start();
    CHECK_OK(keyrr_keyring_set_limit(a.keyring, KEYRR_LIMIT_KEYS_PER_CREATOR, 2));
    keyrr_credential *evicted = negotiate(&a, a.bootstrap, "1"),
                     *kept = negotiate(&a, a.bootstrap, "2");
    negotiate(&a, a.bootstrap, "3");
    CHECK_STATUS(use_key(b.keyring, evicted, NOW), KEYRR_ERR_NOT_FOUND);
    find(shared, NAME("2.server.test"))->value = find(shared, NAME("3.server.test"))->value;
    CHECK_STATUS(use_key(b.keyring, kept, NOW), KEYRR_ERR_IO);
}

int main(void) {
    RUN(a_key_spans_servers_and_its_deletion_arrives_in_time);
    RUN(the_store_decides_who_has_a_name);
    RUN(while_the_store_is_down_only_configured_keys_last);
    RUN(a_flood_of_names_is_no_flood_of_look_ups);
    RUN(a_cap_and_a_wrong_value_reach_the_store_too);
}
