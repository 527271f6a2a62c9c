/* Makes RRSIGs, or takes them from the cache. */
#include "signer.h"

#include "message.h"

#include <isc/log.h>
#include <ns/log.h>

enum {
    /* An RRSIG starts this long before it is made, for validators whose clocks are behind. */
    BACKDATING = 3600,
    /* It is reused for CACHE_LIFETIME, so at least a week is left whenever it is sent. */
    VALIDITY = CACHE_LIFETIME + 7 * 86400,
    /* The fixed fields, the signer's name, and the largest signature: that of ML-DSA-44. */
    MAX_RRSIG = 18 + KEYRR_NAME_SIZE + 2420,
};

/* Writes the RRSIG by `name->signer`, and returns its length, or 0 after a failure. */
static size_t obtain_rrsig(signer *self, ns_client_t *client, const keyrr_rrset *rrset,
                           const cache_name *name, uint8_t out[MAX_RRSIG]) {
    uint64_t now = client->now;
    size_t len = cache_get(self->cache, name, now, out, MAX_RRSIG);
    if (len > 0) {
        report_count(&self->report, COUNT_CACHED);
        return len;
    }
    keyrr_status status = keyrr_rrset_sign(name->signer, rrset, now - BACKDATING, now + VALIDITY,
                                           out, MAX_RRSIG, &len);
    if (status != KEYRR_OK) {
        ns_client_log(client, NS_LOGCATEGORY_QUERY_ERRORS, NS_LOGMODULE_HOOKS, ISC_LOG_ERROR,
                      "keyrr: key %u cannot sign: %s", keyrr_key_tag(name->signer),
                      keyrr_last_error());
        return 0;
    }
    cache_put(self->cache, name, now, (keyrr_bytes){out, len});
    report_count(&self->report, COUNT_SIGNED);
    return len;
}

isc_result_t signer_add_rrsigs(signer *self, const source *zone, dns_section_t section,
                               const keyrr_rrset *rrset, dns_ttl_t ttl) {
    cache_name name;
    if (!cache_hash_rrset(rrset, &name))
        return ISC_R_CRYPTOFAILURE;

    uint8_t octets[MAX_KEYS_PER_ZONE][MAX_RRSIG];
    keyrr_bytes rdata[MAX_KEYS_PER_ZONE];
    keyrr_rrset rrsigs = {
        .owner = rrset->owner,
        .rtype = dns_rdatatype_rrsig,
        .rclass = rrset->rclass,
        .ttl = ttl,
        .rdata = rdata,
    };
    for (size_t i = 0; i < zone->keys->count; i++) {
        const zone_key *key = &zone->keys->keys[i];
        if (!zone_key_signs(zone->keys, key, rrset->rtype))
            continue;
        name.signer = key->key;
        size_t len = obtain_rrsig(self, zone->client, rrset, &name, octets[i]);
        if (len == 0)
            return ISC_R_CRYPTOFAILURE;
        rdata[rrsigs.count++] = (keyrr_bytes){octets[i], len};
    }
    return message_add(zone->client->message, section, &rrsigs, rrset->rtype);
}
