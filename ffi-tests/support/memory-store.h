/* A key store in memory, which threads may share and a test can break. */
#ifndef MEMORY_STORE_H
#define MEMORY_STORE_H

#include "fixtures.h"

#include <pthread.h>

typedef struct {
    blob name, value;
    uint64_t expiration;
} store_entry;

typedef struct {
    pthread_mutex_t lock;
    store_entry entries[512];
    /* Every call fails. */
    bool down;
    /* Every add is made twice and gives the second answer, as when the first was lost. */
    bool repeats_adds;
    unsigned microseconds_per_get;
    /* The gets of keys, and those of keyrr's own notes. */
    int key_look_ups, note_look_ups;
} memory_store;

memory_store *new_store(void);
void attach_store(const keyrr_keyring *keyring, memory_store *store);
/* A new site on the store. */
site site_on(memory_store *store);
store_entry *store_find(memory_store *store, const uint8_t *key_name, size_t len);
void store_put(memory_store *store, blob key_name, blob value, uint64_t expiration);
/* How many entries are keys, and not notes. */
size_t stored_keys(const memory_store *store);

#endif
