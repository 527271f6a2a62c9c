/* Decides what a response lacks, and adds it: the zone's keys, a denial, the DS of a referral, and
 * an RRSIG for each authoritative RRset.
 *
 * The keys never sign what is in the response. They sign what the zone holds for that name and
 * type, so that nothing from a cache, a policy or another plug-in can obtain a signature. */
#include "signer.h"

#include "denial.h"
#include "message.h"

#include <string.h>

/* The EDNS flag "Compact Answers OK" (RFC 9824, section 5.1). */
enum { EDNS_FLAG_CO = 0x4000 };

static bool wants_dnssec(const ns_client_t *client) {
    return (client->attributes & NS_CLIENTATTR_WANTDNSSEC) != 0;
}

static isc_result_t add_signed(signer *self, const source *zone, dns_section_t section,
                               const keyrr_rrset *rrset) {
    isc_result_t result = message_add(zone->client->message, section, rrset, 0);
    if (result != ISC_R_SUCCESS || !wants_dnssec(zone->client))
        return result;
    return signer_add_rrsigs(self, zone, section, rrset, rrset->ttl);
}

static bool contains(const keyrr_rrset *rrset, keyrr_bytes wanted) {
    for (size_t i = 0; i < rrset->count; i++) {
        keyrr_bytes rdata = rrset->rdata[i];
        if (rdata.len == wanted.len && memcmp(rdata.data, wanted.data, rdata.len) == 0)
            return true;
    }
    return false;
}

/* Answers with the DNSKEYs that are `published` in the zone, and those of the signing keys. */
static isc_result_t answer_with_keys(signer *self, const source *zone,
                                     const keyrr_rrset *published) {
    dns_message_t *message = zone->client->message;
    size_t most = published->count + zone->keys->count;
    keyrr_bytes *rdata = message_allocate(message, most * sizeof *rdata);
    keyrr_rrset all = *published;
    all.rdata = rdata;
    for (size_t i = 0; i < published->count; i++)
        rdata[i] = published->rdata[i];
    for (size_t i = 0; i < zone->keys->count; i++)
        if (!contains(published, zone->keys->keys[i].dnskey))
            rdata[all.count++] = zone->keys->keys[i].dnskey;

    message_remove(message, DNS_SECTION_ANSWER, zone->origin, dns_rdatatype_dnskey);
    message_remove(message, DNS_SECTION_AUTHORITY, zone->origin, dns_rdatatype_soa);
    return add_signed(self, zone, DNS_SECTION_ANSWER, &all);
}

/* Serves a query for the DNSKEYs of a signed zone, and leaves any other alone. */
static isc_result_t complete_keys(signer *self, ns_client_t *client) {
    const dns_name_t *name = client->query.qname;
    dns_message_t *message = client->message;
    source zone;
    if (client->query.qtype != dns_rdatatype_dnskey ||
        !source_find(&self->zones, client, name, SIDE_CHILD, &zone) ||
        !dns_name_equal(name, zone.origin))
        return ISC_R_SUCCESS;

    if (message_has(message, DNS_SECTION_AUTHORITY, name, dns_rdatatype_soa, 0)) {
        zone_ttls ttls;
        isc_result_t result = source_ttls(&zone, &ttls);
        if (result != ISC_R_SUCCESS)
            return result;
        const keyrr_rrset none = {
            .owner = {name->ndata, name->length},
            .rtype = dns_rdatatype_dnskey,
            .rclass = message->rdclass,
            .ttl = ttls.soa,
        };
        return answer_with_keys(self, &zone, &none);
    }

    /* With neither a denial nor an answer, named has refused or rate-limited the query. */
    dns_rdataset_t set;
    if (!message_has(message, DNS_SECTION_ANSWER, name, dns_rdatatype_dnskey, 0) ||
        source_rrset(&zone, name, dns_rdatatype_dnskey, &set) != ISC_R_SUCCESS)
        return ISC_R_SUCCESS;
    keyrr_rrset published = message_view(message, name, &set);
    isc_result_t result = answer_with_keys(self, &zone, &published);
    dns_rdataset_disassociate(&set);
    return result;
}

/* Sets the CO flag in the response. named echoes no flag but DO, so the OPT record is made here,
 * and named is told not to make another. */
static isc_result_t echo_compact_ok(ns_client_t *client) {
    if ((client->attributes & NS_CLIENTATTR_WANTOPT) == 0 || client->opt != NULL)
        return ISC_R_SUCCESS;
    isc_result_t result = ns_client_addopt(client, client->message, &client->opt);
    if (result != ISC_R_SUCCESS)
        return result;
    client->opt->ttl |= EDNS_FLAG_CO;
    client->attributes &= ~NS_CLIENTATTR_WANTOPT;
    return ISC_R_SUCCESS;
}

static bool takes_compact_answers(const ns_client_t *client) {
    return (client->extflags & EDNS_FLAG_CO) != 0;
}

/* Proves a negative answer, which is about the last name of any CNAME chain. */
static isc_result_t complete_denial(signer *self, ns_client_t *client) {
    dns_message_t *message = client->message;
    const dns_name_t *name = client->query.qname;
    const dns_name_t *origin = message_owner_of(message, DNS_SECTION_AUTHORITY, dns_rdatatype_soa);
    source zone;
    if (origin == NULL || !dns_name_issubdomain(name, origin) ||
        !source_find(&self->zones, client, origin, SIDE_CHILD, &zone) ||
        !dns_name_equal(origin, zone.origin) ||
        message_has(message, DNS_SECTION_AUTHORITY, name, dns_rdatatype_nsec, 0))
        return ISC_R_SUCCESS;

    denial proof;
    isc_result_t result = denial_make(&zone, name, &proof);
    if (result != ISC_R_SUCCESS)
        return result;
    report_count(&self->report, COUNT_DENIALS);

    /* Each NSEC says that its owner has an NSEC and an RRSIG, so those two cannot be denied. */
    dns_rdatatype_t type = client->query.qtype;
    if (type == dns_rdatatype_nsec || type == dns_rdatatype_rrsig) {
        message->rcode = dns_rcode_noerror;
        message_remove(message, DNS_SECTION_AUTHORITY, origin, dns_rdatatype_soa);
        if (type == dns_rdatatype_nsec)
            return add_signed(self, &zone, DNS_SECTION_ANSWER, &proof.nsec);
        return signer_add_rrsigs(self, &zone, DNS_SECTION_ANSWER, &proof.nsec, proof.nsec.ttl);
    }

    /* To any other validator, an NSEC at the name is proof that the name exists. */
    if (!takes_compact_answers(client))
        message->rcode = dns_rcode_noerror;
    return add_signed(self, &zone, DNS_SECTION_AUTHORITY, &proof.nsec);
}

/* Adds to a referral the child's DS, or the proof that it has none. */
static isc_result_t complete_referral(signer *self, ns_client_t *client, const dns_name_t *cut) {
    dns_message_t *message = client->message;
    source zone;
    if (!source_find(&self->zones, client, cut, SIDE_PARENT, &zone) ||
        message_has(message, DNS_SECTION_AUTHORITY, cut, dns_rdatatype_ds, 0) ||
        message_has(message, DNS_SECTION_AUTHORITY, cut, dns_rdatatype_nsec, 0))
        return ISC_R_SUCCESS;

    dns_rdataset_t set;
    if (source_rrset(&zone, cut, dns_rdatatype_ds, &set) == ISC_R_SUCCESS) {
        keyrr_rrset ds = message_view(message, cut, &set);
        isc_result_t result = add_signed(self, &zone, DNS_SECTION_AUTHORITY, &ds);
        dns_rdataset_disassociate(&set);
        return result;
    }

    /* A referral from the cache may lead to a cut further down, which is not this zone's. */
    denial proof;
    isc_result_t result = denial_make(&zone, cut, &proof);
    if (result == ISC_R_NOTFOUND || (result == ISC_R_SUCCESS && proof.state != NAME_ZONE_CUT))
        return ISC_R_SUCCESS;
    if (result != ISC_R_SUCCESS)
        return result;
    report_count(&self->report, COUNT_DENIALS);
    return add_signed(self, &zone, DNS_SECTION_AUTHORITY, &proof.nsec);
}

/* After a CNAME, the authority section may hold the zone's own NS beside the referral's. */
static isc_result_t complete_referrals(signer *self, ns_client_t *client) {
    if (!client->query.isreferral)
        return ISC_R_SUCCESS;
    for (dns_name_t *owner = ISC_LIST_HEAD(client->message->sections[DNS_SECTION_AUTHORITY]);
         owner != NULL; owner = ISC_LIST_NEXT(owner, link)) {
        if (dns_message_findtype(owner, dns_rdatatype_ns, 0, NULL) != ISC_R_SUCCESS ||
            !dns_name_issubdomain(client->query.qname, owner))
            continue;
        isc_result_t result = complete_referral(self, client, owner);
        if (result != ISC_R_SUCCESS)
            return result;
    }
    return ISC_R_SUCCESS;
}

static bool lacks_rrsig(const dns_name_t *owner, const dns_rdataset_t *sent) {
    bool is_record = sent->type != 0 && sent->type != dns_rdatatype_rrsig;
    bool is_hidden = (sent->attributes & DNS_RDATASETATTR_RENDERED) != 0; /* as filter-aaaa does */
    return is_record && !is_hidden &&
           dns_message_findtype(owner, dns_rdatatype_rrsig, sent->type, NULL) != ISC_R_SUCCESS;
}

/* A wildcard's answer is signed under the name that was asked for (RFC 9824, section 3.3). */
static isc_result_t sign_if_authoritative(signer *self, ns_client_t *client, dns_section_t section,
                                          const dns_name_t *owner, const dns_rdataset_t *sent) {
    cut_side side = sent->type == dns_rdatatype_ds ? SIDE_PARENT : SIDE_CHILD;
    source zone;
    dns_rdataset_t held;
    if (!source_find(&self->zones, client, owner, side, &zone) ||
        source_rrset(&zone, owner, sent->type, &held) != ISC_R_SUCCESS)
        return ISC_R_SUCCESS;
    keyrr_rrset rrset = message_view(client->message, owner, &held);
    isc_result_t result = signer_add_rrsigs(self, &zone, section, &rrset, sent->ttl);
    dns_rdataset_disassociate(&held);
    return result;
}

static isc_result_t sign_section(signer *self, ns_client_t *client, dns_section_t section) {
    for (dns_name_t *owner = ISC_LIST_HEAD(client->message->sections[section]); owner != NULL;
         owner = ISC_LIST_NEXT(owner, link)) {
        for (dns_rdataset_t *sent = ISC_LIST_HEAD(owner->list); sent != NULL;
             sent = ISC_LIST_NEXT(sent, link)) {
            if (!lacks_rrsig(owner, sent))
                continue;
            isc_result_t result = sign_if_authoritative(self, client, section, owner, sent);
            if (result != ISC_R_SUCCESS)
                return result;
        }
    }
    return ISC_R_SUCCESS;
}

isc_result_t signer_complete_response(signer *self, ns_client_t *client) {
    isc_result_t result = complete_keys(self, client);
    if (result != ISC_R_SUCCESS || !wants_dnssec(client))
        return result;

    result = complete_denial(self, client);
    if (result == ISC_R_SUCCESS)
        result = complete_referrals(self, client);
    for (dns_section_t section = DNS_SECTION_ANSWER; section <= DNS_SECTION_ADDITIONAL; section++)
        if (result == ISC_R_SUCCESS)
            result = sign_section(self, client, section);

    source zone;
    if (result == ISC_R_SUCCESS && takes_compact_answers(client) &&
        source_find(&self->zones, client, client->query.qname, SIDE_CHILD, &zone))
        result = echo_compact_ok(client);
    return result;
}
