/* Reads a zone's data, in the very version from which named made its response. */
#ifndef KEYRR_NAMED_SOURCE_H
#define KEYRR_NAMED_SOURCE_H

#include "zones.h"

#include <dns/db.h>
#include <dns/rdataset.h>
#include <ns/client.h>

typedef struct {
    ns_client_t *client;
    dns_db_t *db;
    dns_dbversion_t *version;
    const dns_name_t *origin;
    const zone_keys *keys;
} source;

/* Which zone a name at a zone cut is meant to be in. */
typedef enum { SIDE_CHILD, SIDE_PARENT } cut_side;

/* Finds the zone of a name among those that the query consulted. It is false unless that zone has
 * keys in `zones` and no signatures of its own. */
bool source_find(const zone_table *zones, ns_client_t *client, const dns_name_t *name,
                 cut_side side, source *out);

/* An RRset for which the zone is authoritative, perhaps through a wildcard. Glue, the NS of a
 * delegation and the CNAME of a DNAME are ISC_R_NOTFOUND. The caller disassociates `out`. */
isc_result_t source_rrset(const source *self, const dns_name_t *owner, dns_rdatatype_t type,
                          dns_rdataset_t *out);

typedef enum {
    NAME_MISSING,
    NAME_PRESENT,  /* itself, through a wildcard, or as an empty non-terminal */
    NAME_ZONE_CUT, /* it has the NS of a delegation */
    NAME_OCCLUDED, /* it is below a zone cut or a DNAME */
} name_state;

/* One bit for each type, as dns_nsec_setbit keeps them. */
typedef struct {
    uint8_t bits[65536 / 8];
    dns_rdatatype_t highest;
} type_set;

void type_set_add(type_set *self, dns_rdatatype_t type);

/* Says what the zone has at a name, and adds the types there to `types`. */
isc_result_t source_describe(const source *self, const dns_name_t *name, name_state *state,
                             type_set *types);

typedef struct {
    dns_ttl_t soa;
    dns_ttl_t negative;
} zone_ttls;

isc_result_t source_ttls(const source *self, zone_ttls *out);

#endif
