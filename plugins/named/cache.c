/* The hash picks a bucket of four entries, which are kept with the most recently used first. A
 * flood of queries for random names therefore does not push out the SOA that each of them needs. */
#include "cache.h"

#include <string.h>

#include <isc/md.h>
#include <isc/mutex.h>
#include <isc/util.h>

enum { WAYS = 4, LOCKS = 64 };

typedef struct {
    cache_name name;
    uint64_t signed_at;
    size_t len;
    uint8_t rrsig[];
} entry;

typedef struct {
    entry *ways[WAYS];
} bucket;

struct rrsig_cache {
    isc_mem_t *memory;
    isc_mutex_t locks[LOCKS]; /* lock i guards the buckets whose index is i mod LOCKS */
    size_t bucket_count;
    bucket buckets[];
};

rrsig_cache *cache_new(isc_mem_t *memory, uint32_t entries) {
    size_t bucket_count = entries / WAYS;
    size_t size = sizeof(rrsig_cache) + bucket_count * sizeof(bucket);
    rrsig_cache *self = isc_mem_allocate(memory, size);
    memset(self, 0, size);
    self->memory = memory;
    self->bucket_count = bucket_count;
    for (size_t i = 0; i < LOCKS; i++)
        isc_mutex_init(&self->locks[i]);
    return self;
}

static void free_entry(rrsig_cache *self, entry *old) {
    if (old != NULL)
        isc_mem_free(self->memory, old);
}

void cache_free(rrsig_cache *self) {
    for (size_t i = 0; i < self->bucket_count; i++)
        for (size_t way = 0; way < WAYS; way++)
            free_entry(self, self->buckets[i].ways[way]);
    for (size_t i = 0; i < LOCKS; i++)
        isc_mutex_destroy(&self->locks[i]);
    isc_mem_free(self->memory, self);
}

/* The length goes first, so that no two lists of fields give the same input. */
static bool hash_field(isc_md_t *hash, const void *data, size_t len) {
    return isc_md_update(hash, (const uint8_t *)&len, sizeof len) == ISC_R_SUCCESS &&
           isc_md_update(hash, data, len) == ISC_R_SUCCESS;
}

static bool hash_rrset(isc_md_t *hash, const keyrr_rrset *rrset) {
    uint8_t owner[KEYRR_NAME_SIZE];
    for (size_t i = 0; i < rrset->owner.len; i++) {
        uint8_t octet = rrset->owner.data[i]; /* the length of a label is below 'A' */
        owner[i] = octet >= 'A' && octet <= 'Z' ? (uint8_t)(octet - 'A' + 'a') : octet;
    }
    const uint32_t header[] = {rrset->rtype, rrset->rclass, rrset->ttl};
    if (!hash_field(hash, owner, rrset->owner.len) || !hash_field(hash, header, sizeof header))
        return false;
    for (size_t i = 0; i < rrset->count; i++)
        if (!hash_field(hash, rrset->rdata[i].data, rrset->rdata[i].len))
            return false;
    return true;
}

bool cache_hash_rrset(const keyrr_rrset *rrset, cache_name *out) {
    unsigned len = sizeof out->sha256;
    isc_md_t *hash = isc_md_new();
    bool is_done = isc_md_init(hash, ISC_MD_SHA256) == ISC_R_SUCCESS && hash_rrset(hash, rrset) &&
                   isc_md_final(hash, out->sha256, &len) == ISC_R_SUCCESS;
    isc_md_free(hash);
    return is_done;
}

/* The key tag keeps the RRSIGs of one RRset from crowding into one bucket. */
static size_t bucket_index(const rrsig_cache *self, const cache_name *name) {
    uint32_t word;
    memcpy(&word, name->sha256, sizeof word);
    return (word + keyrr_key_tag(name->signer)) % self->bucket_count;
}

/* The way that holds `name`, or WAYS. */
static size_t find(const bucket *self, const cache_name *name) {
    for (size_t way = 0; way < WAYS; way++) {
        const entry *held = self->ways[way];
        if (held != NULL && held->name.signer == name->signer &&
            memcmp(held->name.sha256, name->sha256, sizeof name->sha256) == 0)
            return way;
    }
    return WAYS;
}

/* Drops the pointer at `way`, and puts `newest` at the front. */
static void move_to_front(bucket *self, size_t way, entry *newest) {
    memmove(&self->ways[1], &self->ways[0], way * sizeof self->ways[0]);
    self->ways[0] = newest;
}

/* An RRSIG from the future, after the clock was set back, is not fresh either. */
static bool is_fresh(const entry *held, uint64_t now) {
    return held->signed_at <= now && now < held->signed_at + CACHE_LIFETIME;
}

size_t cache_get(rrsig_cache *self, const cache_name *name, uint64_t now, uint8_t *out,
                 size_t cap) {
    if (self->bucket_count == 0)
        return 0;
    size_t len = 0;
    size_t index = bucket_index(self, name);
    bucket *own = &self->buckets[index];

    LOCK(&self->locks[index % LOCKS]);
    size_t way = find(own, name);
    entry *held = way < WAYS ? own->ways[way] : NULL;
    if (held != NULL && is_fresh(held, now) && held->len <= cap) {
        len = held->len;
        memcpy(out, held->rrsig, len);
        move_to_front(own, way, held);
    }
    UNLOCK(&self->locks[index % LOCKS]);
    return len;
}

void cache_put(rrsig_cache *self, const cache_name *name, uint64_t now, keyrr_bytes rrsig) {
    if (self->bucket_count == 0)
        return;
    entry *newest = isc_mem_allocate(self->memory, sizeof *newest + rrsig.len);
    newest->name = *name;
    newest->signed_at = now;
    newest->len = rrsig.len;
    memcpy(newest->rrsig, rrsig.data, rrsig.len);
    size_t index = bucket_index(self, name);
    bucket *own = &self->buckets[index];

    LOCK(&self->locks[index % LOCKS]);
    size_t way = find(own, name);
    if (way == WAYS)
        way = WAYS - 1;
    entry *replaced = own->ways[way];
    move_to_front(own, way, newest);
    UNLOCK(&self->locks[index % LOCKS]);
    free_entry(self, replaced);
}
