#include "zones.h"

#include <string.h>

#include <dns/rdatatype.h>

enum { INITIAL_TABLE_BITS = 4, DNSKEY_ALGORITHM_OFFSET = 3 };

void zone_table_init(zone_table *self, isc_mem_t *memory) {
    *self = (zone_table){.memory = memory};
    isc_ht_init(&self->by_origin, memory, INITIAL_TABLE_BITS, ISC_HT_CASE_INSENSITIVE);
}

static void free_key(isc_mem_t *memory, zone_key *key) {
    void *dnskey = (void *)key->dnskey.data;
    if (dnskey != NULL)
        isc_mem_free(memory, dnskey);
    keyrr_key_free(key->key);
}

void zone_table_destroy(zone_table *self) {
    isc_ht_destroy(&self->by_origin);
    while (self->first != NULL) {
        zone_keys *zone = self->first;
        self->first = zone->next;
        for (size_t i = 0; i < zone->count; i++)
            free_key(self->memory, &zone->keys[i]);
        isc_mem_put(self->memory, zone, sizeof *zone);
    }
}

static zone_keys *find(const zone_table *self, const uint8_t *origin, size_t len) {
    void *zone = NULL;
    if (isc_ht_find(self->by_origin, origin, (uint32_t)len, &zone) != ISC_R_SUCCESS)
        return NULL;
    return zone;
}

const zone_keys *zone_table_find(const zone_table *self, const dns_name_t *origin) {
    return find(self, origin->ndata, origin->length);
}

static zone_keys *find_or_add(zone_table *self, const uint8_t *origin, size_t len) {
    zone_keys *zone = find(self, origin, len);
    if (zone != NULL)
        return zone;
    zone = isc_mem_get(self->memory, sizeof *zone);
    *zone = (zone_keys){.next = self->first};
    self->first = zone;
    isc_ht_add(self->by_origin, origin, (uint32_t)len, zone); /* fails only for a name it has */
    return zone;
}

/* Fills in `out`, which is to be freed even after a failure. */
static const char *load_key(isc_mem_t *memory, const char *path, zone_key *out) {
    uint64_t flags;
    size_t len;
    if (keyrr_key_from_files(NULL, path, &out->key) != KEYRR_OK ||
        keyrr_key_get(out->key, KEYRR_KEY_FLAGS, &flags) != KEYRR_OK)
        return keyrr_last_error();
    if ((flags & KEYRR_FLAG_ZONE) == 0)
        return "the key lacks the zone flag";
    /* Asking for a signature's size shows whether the key can sign. */
    if (keyrr_sign(out->key, NULL, 0, NULL, 0, &len) != KEYRR_ERR_SPACE)
        return keyrr_last_error();

    if (keyrr_key_to_rdata(out->key, NULL, 0, &len) != KEYRR_ERR_SPACE)
        return keyrr_last_error();
    uint8_t *dnskey = isc_mem_allocate(memory, len);
    out->dnskey.data = dnskey;
    if (keyrr_key_to_rdata(out->key, dnskey, len, &out->dnskey.len) != KEYRR_OK)
        return keyrr_last_error();
    out->algorithm = dnskey[DNSKEY_ALGORITHM_OFFSET];
    out->is_ksk = (flags & KEYRR_FLAG_SEP) != 0;
    return NULL;
}

static const char *add_to_its_zone(zone_table *self, const zone_key *key) {
    uint8_t origin[KEYRR_NAME_SIZE];
    size_t len;
    if (keyrr_key_owner(key->key, origin, sizeof origin, &len) != KEYRR_OK)
        return keyrr_last_error();
    zone_keys *zone = find_or_add(self, origin, len);
    for (size_t i = 0; i < zone->count; i++) {
        keyrr_bytes other = zone->keys[i].dnskey;
        if (other.len == key->dnskey.len && memcmp(other.data, key->dnskey.data, other.len) == 0)
            return "the key is listed twice";
    }
    if (zone->count == MAX_KEYS_PER_ZONE)
        return "a zone has at most 8 keys";
    zone->keys[zone->count++] = *key;
    return NULL;
}

const char *zone_table_add_key(zone_table *self, const char *path) {
    zone_key key = {0};
    const char *refusal = load_key(self->memory, path, &key);
    if (refusal == NULL)
        refusal = add_to_its_zone(self, &key);
    if (refusal != NULL)
        free_key(self->memory, &key);
    return refusal;
}

/* A KSK signs DNSKEY, CDS and CDNSKEY (RFC 7344, section 4.1), and a ZSK signs the rest. Every
 * RRset needs a signature of each algorithm (RFC 4035, section 2.2), so a key also does the other
 * kind's work if its algorithm has no key of that kind. */
bool zone_key_signs(const zone_keys *zone, const zone_key *key, dns_rdatatype_t type) {
    bool wants_ksk =
        type == dns_rdatatype_dnskey || type == dns_rdatatype_cds || type == dns_rdatatype_cdnskey;
    if (key->is_ksk == wants_ksk)
        return true;
    for (size_t i = 0; i < zone->count; i++) {
        const zone_key *other = &zone->keys[i];
        if (other->algorithm == key->algorithm && other->is_ksk == wants_ksk)
            return false;
    }
    return true;
}
