/* Moves RRsets into and out of named's response. The message owns all that is made here, and
 * frees it once it is sent. */
#ifndef KEYRR_NAMED_MESSAGE_H
#define KEYRR_NAMED_MESSAGE_H

#include <keyrr.h>

#include <dns/message.h>
#include <dns/rdataset.h>

/* Memory that lasts as long as the message. Like all of named's, it cannot fail to come. */
void *message_allocate(dns_message_t *message, size_t size);

/* The RRset of `set`, whose RDATA it borrows. */
keyrr_rrset message_view(dns_message_t *message, const dns_name_t *owner, dns_rdataset_t *set);

/* Adds a copy of an RRset. `covers` is 0 unless it is one of RRSIGs. */
isc_result_t message_add(dns_message_t *message, dns_section_t section, const keyrr_rrset *rrset,
                         dns_rdatatype_t covers);

bool message_has(dns_message_t *message, dns_section_t section, const dns_name_t *owner,
                 dns_rdatatype_t type, dns_rdatatype_t covers);

/* The owner of the section's first RRset of this type, or NULL. */
const dns_name_t *message_owner_of(dns_message_t *message, dns_section_t section,
                                   dns_rdatatype_t type);

/* Removes an RRset, if it is there. */
void message_remove(dns_message_t *message, dns_section_t section, const dns_name_t *owner,
                    dns_rdatatype_t type);

#endif
