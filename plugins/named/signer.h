/* One instance of the plug-in: what a `plugin` statement makes, until the next reload. */
#ifndef KEYRR_NAMED_SIGNER_H
#define KEYRR_NAMED_SIGNER_H

#include "../common/report.h"
#include "cache.h"
#include "source.h"

#include <dns/message.h>

enum { COUNT_SIGNED, COUNT_CACHED, COUNT_DENIALS, COUNT_FAILED };

typedef struct {
    isc_mem_t *memory;
    zone_table zones;
    rrsig_cache *cache;
    report report;
} signer;

/* Adds the RRSIGs of an RRset to a section of the response. They are sent with `ttl`, which for
 * the SOA of a negative answer is below the RRset's own. */
isc_result_t signer_add_rrsigs(signer *self, const source *zone, dns_section_t section,
                               const keyrr_rrset *rrset, dns_ttl_t ttl);

/* Turns the response that named is about to send into that of a signed zone. */
isc_result_t signer_complete_response(signer *self, ns_client_t *client);

#endif
