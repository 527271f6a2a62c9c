/* RRsets and RRSIGs for the tests. What these return lives until the program ends. */
#ifndef RRSETS_H
#define RRSETS_H

#include "fixtures.h"

keyrr_bytes bytes_of(blob b);
/* One address record. */
keyrr_rrset a_record(const char *owner);
/* `count` address records, each under a name of its own below example. */
keyrr_rrset *a_records(size_t count);
/* The RRset of a case of rrsig.json. */
keyrr_rrset rrset_of(const json *c);
/* An RRSIG that is valid for ten seconds either side of NOW. */
blob rrsig_by(const keyrr_key *key, const keyrr_rrset *set);
/* Such an RRSIG for each RRset, made in one batch. */
keyrr_bytes *rrsigs_by(const keyrr_key *key, const keyrr_rrset *sets, size_t count);

#endif
