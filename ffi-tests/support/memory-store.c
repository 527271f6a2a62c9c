#include "memory-store.h"

#include <unistd.h>

/* A status that keyrr has no name for. */
enum { STORE_IS_DOWN = -1 };

static blob copy_of(blob original) {
    return (blob){memcpy(test_alloc(original.len), ARG(original)), original.len};
}

static bool is_note(const uint8_t *key_name, size_t len) {
    static const char domain[] = "\5keyrr\7invalid";
    return len > sizeof domain && !memcmp(key_name + len - sizeof domain, domain, sizeof domain);
}

/* An entry whose name is empty is free. */
store_entry *store_find(memory_store *store, const uint8_t *key_name, size_t len) {
    for (size_t i = 0; i < COUNT(store->entries); i++)
        if (blob_equals(store->entries[i].name, key_name, len))
            return &store->entries[i];
    return NULL;
}

void store_put(memory_store *store, blob key_name, blob value, uint64_t expiration) {
    store_entry *free_entry = store_find(store, NULL, 0);
    CHECK(free_entry != NULL && value.len <= 65536);
    *free_entry = (store_entry){copy_of(key_name), copy_of(value), expiration};
}

size_t stored_keys(const memory_store *store) {
    size_t count = 0;
    for (size_t i = 0; i < COUNT(store->entries); i++) {
        blob key_name = store->entries[i].name;
        count += key_name.len > 0 && !is_note(ARG(key_name));
    }
    return count;
}

static keyrr_status add(void *context, const uint8_t *key_name, size_t len, const uint8_t *value,
                        size_t value_len, uint64_t expiration) {
    memory_store *store = context;
    keyrr_status status = KEYRR_ERR_EXISTS;
    pthread_mutex_lock(&store->lock);
    if (store->down) {
        status = STORE_IS_DOWN;
    } else if (store_find(store, key_name, len) == NULL) {
        store_put(store, (blob){key_name, len}, (blob){value, value_len}, expiration);
        status = store->repeats_adds ? KEYRR_ERR_EXISTS : KEYRR_OK;
    }
    pthread_mutex_unlock(&store->lock);
    return status;
}

static keyrr_status get(void *context, const uint8_t *key_name, size_t len, uint8_t *out,
                        size_t cap, size_t *out_len) {
    memory_store *store = context;
    keyrr_status status = KEYRR_ERR_NOT_FOUND;
    if (store->microseconds_per_get > 0)
        usleep(store->microseconds_per_get);
    pthread_mutex_lock(&store->lock);
    if (is_note(key_name, len))
        store->note_look_ups++;
    else
        store->key_look_ups++;
    store_entry *entry = store_find(store, key_name, len);
    if (store->down) {
        status = STORE_IS_DOWN;
    } else if (entry != NULL) {
        CHECK(entry->value.len <= cap);
        memcpy(out, ARG(entry->value));
        *out_len = entry->value.len;
        status = KEYRR_OK;
    }
    pthread_mutex_unlock(&store->lock);
    return status;
}

static keyrr_status forget(void *context, const uint8_t *key_name, size_t len) {
    memory_store *store = context;
    keyrr_status status = KEYRR_ERR_NOT_FOUND;
    pthread_mutex_lock(&store->lock);
    store_entry *entry = store_find(store, key_name, len);
    if (store->down) {
        status = STORE_IS_DOWN;
    } else if (entry != NULL) {
        entry->name.len = 0;
        status = KEYRR_OK;
    }
    pthread_mutex_unlock(&store->lock);
    return status;
}

memory_store *new_store(void) {
    memory_store *store = test_alloc(sizeof *store);
    CHECK(pthread_mutex_init(&store->lock, NULL) == 0);
    return store;
}

void attach_store(const keyrr_keyring *keyring, memory_store *store) {
    CHECK_OK(keyrr_keyring_set_store(keyring, add, get, forget, store));
}

site site_on(memory_store *store) {
    site s = new_site();
    attach_store(s.keyring, store);
    return s;
}
