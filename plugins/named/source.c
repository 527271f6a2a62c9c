#include "source.h"

#include <dns/clientinfo.h>
#include <dns/fixedname.h>
#include <dns/nsec.h>
#include <dns/rdata.h>
#include <dns/rdatasetiter.h>
#include <dns/soa.h>
#include <isc/util.h>

static bool encloses(const dns_name_t *origin, const dns_name_t *name, cut_side side) {
    if (side == SIDE_PARENT && dns_name_equal(name, origin))
        return false;
    return dns_name_issubdomain(name, origin);
}

bool source_find(const zone_table *zones, ns_client_t *client, const dns_name_t *name,
                 cut_side side, source *out) {
    *out = (source){.client = client};
    for (ns_dbversion_t *consulted = ISC_LIST_HEAD(client->query.activeversions); consulted != NULL;
         consulted = ISC_LIST_NEXT(consulted, link)) {
        const dns_name_t *origin = dns_db_origin(consulted->db);
        if (!dns_db_iszone(consulted->db) || !encloses(origin, name, side))
            continue;
        if (out->origin != NULL && out->origin->labels >= origin->labels)
            continue;
        out->db = consulted->db;
        out->version = consulted->version;
        out->origin = origin;
    }
    if (out->origin == NULL)
        return false;
    out->keys = zone_table_find(zones, out->origin);
    return out->keys != NULL && !dns_db_issecure(out->db);
}

/* What a look-up found, beside its result. */
typedef struct {
    dns_dbnode_t *node;
    dns_fixedname_t name;
    dns_rdataset_t set;
} finding;

static isc_result_t look_up(const source *self, const dns_name_t *name, dns_rdatatype_t type,
                            finding *out) {
    dns_clientinfomethods_t methods;
    dns_clientinfo_t asker;
    dns_clientinfomethods_init(&methods, ns_client_sourceip);
    dns_clientinfo_init(&asker, self->client, NULL);
    out->node = NULL;
    dns_rdataset_init(&out->set);
    return dns_db_findext(self->db, name, self->version, type, 0, self->client->now, &out->node,
                          dns_fixedname_initname(&out->name), &methods, &asker, &out->set, NULL);
}

static void release(const source *self, finding *found) {
    if (dns_rdataset_isassociated(&found->set))
        dns_rdataset_disassociate(&found->set);
    if (found->node != NULL)
        dns_db_detachnode(self->db, &found->node);
}

isc_result_t source_rrset(const source *self, const dns_name_t *owner, dns_rdatatype_t type,
                          dns_rdataset_t *out) {
    finding found;
    isc_result_t result = look_up(self, owner, type, &found);
    bool is_found = result == ISC_R_SUCCESS && dns_rdataset_isassociated(&found.set);
    dns_rdataset_init(out);
    if (is_found)
        dns_rdataset_clone(&found.set, out);
    release(self, &found);
    return is_found ? ISC_R_SUCCESS : ISC_R_NOTFOUND;
}

void type_set_add(type_set *self, dns_rdatatype_t type) {
    dns_nsec_setbit(self->bits, type, 1);
    self->highest = ISC_MAX(self->highest, type);
}

/* At a zone cut the parent speaks of NS and DS alone (RFC 4034, section 4.1.2). */
static isc_result_t add_types(const source *self, dns_dbnode_t *node, name_state state,
                              type_set *types) {
    dns_rdatasetiter_t *iterator = NULL;
    isc_result_t result =
        dns_db_allrdatasets(self->db, node, self->version, 0, self->client->now, &iterator);
    if (result != ISC_R_SUCCESS)
        return result;
    for (result = dns_rdatasetiter_first(iterator); result == ISC_R_SUCCESS;
         result = dns_rdatasetiter_next(iterator)) {
        dns_rdataset_t set;
        dns_rdataset_init(&set);
        dns_rdatasetiter_current(iterator, &set);
        if (state != NAME_ZONE_CUT || set.type == dns_rdatatype_ns || set.type == dns_rdatatype_ds)
            type_set_add(types, set.type);
        dns_rdataset_disassociate(&set);
    }
    dns_rdatasetiter_destroy(&iterator);
    return result == ISC_R_NOMORE ? ISC_R_SUCCESS : result;
}

isc_result_t source_describe(const source *self, const dns_name_t *name, name_state *state,
                             type_set *types) {
    finding found;
    isc_result_t result = look_up(self, name, dns_rdatatype_any, &found);
    switch (result) {
    case ISC_R_SUCCESS:
        *state = NAME_PRESENT;
        result = add_types(self, found.node, *state, types);
        break;
    case DNS_R_NXRRSET:
    case DNS_R_EMPTYNAME:
    case DNS_R_EMPTYWILD:
        *state = NAME_PRESENT;
        result = ISC_R_SUCCESS;
        break;
    case DNS_R_NXDOMAIN:
        *state = NAME_MISSING;
        result = ISC_R_SUCCESS;
        break;
    case DNS_R_DELEGATION:
    case DNS_R_ZONECUT:
    case DNS_R_DNAME:
        if (dns_name_equal(name, dns_fixedname_name(&found.name))) {
            *state = NAME_ZONE_CUT;
            result = add_types(self, found.node, *state, types);
        } else {
            *state = NAME_OCCLUDED;
            result = ISC_R_SUCCESS;
        }
        break;
    default:
        break;
    }
    release(self, &found);
    return result;
}

isc_result_t source_ttls(const source *self, zone_ttls *out) {
    dns_rdataset_t soa;
    isc_result_t result = source_rrset(self, self->origin, dns_rdatatype_soa, &soa);
    if (result != ISC_R_SUCCESS)
        return result;
    result = dns_rdataset_first(&soa);
    if (result == ISC_R_SUCCESS) {
        dns_rdata_t record = DNS_RDATA_INIT;
        dns_rdataset_current(&soa, &record);
        out->soa = soa.ttl;
        out->negative = ISC_MIN(soa.ttl, dns_soa_getminimum(&record)); /* RFC 9077 */
    }
    dns_rdataset_disassociate(&soa);
    return result;
}
