/* The zones that are signed, each with its keys. */
#ifndef KEYRR_NAMED_ZONES_H
#define KEYRR_NAMED_ZONES_H

#include <keyrr.h>

#include <dns/name.h>
#include <isc/ht.h>
#include <isc/mem.h>

enum { MAX_KEYS_PER_ZONE = 8 };

typedef struct {
    keyrr_key *key;
    keyrr_bytes dnskey;
    uint8_t algorithm;
    bool is_ksk;
} zone_key;

typedef struct zone_keys {
    zone_key keys[MAX_KEYS_PER_ZONE];
    size_t count;
    struct zone_keys *next;
} zone_keys;

/* It is filled while the configuration loads, and only read afterwards. */
typedef struct {
    isc_mem_t *memory;
    isc_ht_t *by_origin;
    zone_keys *first;
} zone_table;

void zone_table_init(zone_table *self, isc_mem_t *memory);
void zone_table_destroy(zone_table *self);

/* Loads a key pair for the zone that owns it. Returns NULL, or else why it is refused. */
const char *zone_table_add_key(zone_table *self, const char *path);

/* NULL if no key has this owner. */
const zone_keys *zone_table_find(const zone_table *self, const dns_name_t *origin);

/* Whether a key of the zone signs RRsets of this type. */
bool zone_key_signs(const zone_keys *zone, const zone_key *key, dns_rdatatype_t type);

#endif
