/* A bounded cache of RRSIGs, which threads share.
 *
 * An RRSIG is filed under a hash of all that it covers. A changed RRset thus misses by itself, and
 * nothing needs to be told of an update or a zone transfer. */
#ifndef KEYRR_NAMED_CACHE_H
#define KEYRR_NAMED_CACHE_H

#include <keyrr.h>

#include <isc/mem.h>

/* The seconds for which an RRSIG is reused. */
enum { CACHE_LIFETIME = 86400 };

typedef struct {
    uint8_t sha256[32];
    const keyrr_key *signer;
} cache_name;

typedef struct rrsig_cache rrsig_cache;

/* It holds at most `entries` RRSIGs. */
rrsig_cache *cache_new(isc_mem_t *memory, uint32_t entries);
void cache_free(rrsig_cache *self);

/* Sets `out->sha256`. The letter case of the owner makes no difference. */
bool cache_hash_rrset(const keyrr_rrset *rrset, cache_name *out);

/* Copies the RRSIG to `out` and returns its length, or 0 unless a fresh one is held and fits. */
size_t cache_get(rrsig_cache *self, const cache_name *name, uint64_t now, uint8_t *out, size_t cap);

void cache_put(rrsig_cache *self, const cache_name *name, uint64_t now, keyrr_bytes rrsig);

#endif
