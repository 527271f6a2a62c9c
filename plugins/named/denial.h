/* The NSEC records of compact denial of existence (RFC 9824). Each speaks of its owner alone: its
 * next name is the very next that could exist. */
#ifndef KEYRR_NAMED_DENIAL_H
#define KEYRR_NAMED_DENIAL_H

#include "source.h"

#include <dns/nsec.h>

typedef struct {
    name_state state;
    keyrr_rrset nsec; /* it points to the name and to the two fields below */
    keyrr_bytes rdata;
    uint8_t octets[DNS_NSEC_BUFFERSIZE];
} denial;

/* Makes the NSEC of a name in the zone. An occluded name has none, and is ISC_R_NOTFOUND. */
isc_result_t denial_make(const source *zone, const dns_name_t *name, denial *out);

#endif
