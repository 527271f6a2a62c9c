#include "message.h"

#include <string.h>

#include <dns/rdata.h>
#include <dns/rdatalist.h>
#include <isc/buffer.h>

void *message_allocate(dns_message_t *message, size_t size) {
    isc_buffer_t *buffer = NULL;
    isc_buffer_allocate(message->mctx, &buffer, (unsigned)size);
    void *memory = isc_buffer_base(buffer);
    dns_message_takebuffer(message, &buffer);
    return memory;
}

keyrr_rrset message_view(dns_message_t *message, const dns_name_t *owner, dns_rdataset_t *set) {
    keyrr_bytes *rdata = message_allocate(message, dns_rdataset_count(set) * sizeof *rdata);
    keyrr_rrset rrset = {
        .owner = {owner->ndata, owner->length},
        .rtype = set->type,
        .rclass = set->rdclass,
        .ttl = set->ttl,
        .rdata = rdata,
    };
    for (isc_result_t more = dns_rdataset_first(set); more == ISC_R_SUCCESS;
         more = dns_rdataset_next(set)) {
        dns_rdata_t record = DNS_RDATA_INIT;
        dns_rdataset_current(set, &record);
        rdata[rrset.count++] = (keyrr_bytes){record.data, record.length};
    }
    return rrset;
}

/* The section's entry for a name, or NULL. */
static dns_name_t *find_name(dns_message_t *message, dns_section_t section,
                             const dns_name_t *owner) {
    dns_name_t *name = ISC_LIST_HEAD(message->sections[section]);
    while (name != NULL && !dns_name_equal(name, owner))
        name = ISC_LIST_NEXT(name, link);
    return name;
}

static isc_result_t list_records(dns_message_t *message, const keyrr_rrset *rrset,
                                 dns_rdatalist_t *list) {
    list->rdclass = rrset->rclass;
    list->type = rrset->rtype;
    list->ttl = rrset->ttl;
    for (size_t i = 0; i < rrset->count; i++) {
        dns_rdata_t *record = NULL;
        isc_result_t result = dns_message_gettemprdata(message, &record);
        if (result != ISC_R_SUCCESS)
            return result;
        keyrr_bytes rdata = rrset->rdata[i];
        isc_region_t region = {message_allocate(message, rdata.len), (unsigned)rdata.len};
        memcpy(region.base, rdata.data, rdata.len);
        dns_rdata_fromregion(record, list->rdclass, list->type, &region);
        ISC_LIST_APPEND(list->rdata, record, link);
    }
    return ISC_R_SUCCESS;
}

isc_result_t message_add(dns_message_t *message, dns_section_t section, const keyrr_rrset *rrset,
                         dns_rdatatype_t covers) {
    dns_name_t owner;
    isc_region_t wire = {(uint8_t *)rrset->owner.data, (unsigned)rrset->owner.len};
    dns_name_init(&owner, NULL);
    dns_name_fromregion(&owner, &wire);

    isc_result_t result;
    dns_name_t *name = find_name(message, section, &owner);
    if (name == NULL) {
        result = dns_message_gettempname(message, &name);
        if (result != ISC_R_SUCCESS)
            return result;
        dns_name_copy(&owner, name);
        dns_message_addname(message, name, section);
    }

    dns_rdatalist_t *list = NULL;
    result = dns_message_gettemprdatalist(message, &list);
    if (result != ISC_R_SUCCESS)
        return result;
    list->covers = covers;
    result = list_records(message, rrset, list);
    if (result != ISC_R_SUCCESS)
        return result;

    dns_rdataset_t *set = NULL;
    result = dns_message_gettemprdataset(message, &set);
    if (result != ISC_R_SUCCESS)
        return result;
    dns_rdatalist_tordataset(list, set);
    ISC_LIST_APPEND(name->list, set, link);
    return ISC_R_SUCCESS;
}

bool message_has(dns_message_t *message, dns_section_t section, const dns_name_t *owner,
                 dns_rdatatype_t type, dns_rdatatype_t covers) {
    dns_name_t *name = find_name(message, section, owner);
    return name != NULL && dns_message_findtype(name, type, covers, NULL) == ISC_R_SUCCESS;
}

const dns_name_t *message_owner_of(dns_message_t *message, dns_section_t section,
                                   dns_rdatatype_t type) {
    dns_name_t *name = ISC_LIST_HEAD(message->sections[section]);
    while (name != NULL && dns_message_findtype(name, type, 0, NULL) != ISC_R_SUCCESS)
        name = ISC_LIST_NEXT(name, link);
    return name;
}

/* The name stays, since others may point into it. Without RRsets it is not rendered. */
void message_remove(dns_message_t *message, dns_section_t section, const dns_name_t *owner,
                    dns_rdatatype_t type) {
    dns_name_t *name = find_name(message, section, owner);
    dns_rdataset_t *set = NULL;
    if (name == NULL || dns_message_findtype(name, type, 0, &set) != ISC_R_SUCCESS)
        return;
    ISC_LIST_UNLINK(name->list, set, link);
    dns_rdataset_disassociate(set);
    dns_message_puttemprdataset(message, &set);
}
