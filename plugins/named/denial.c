#include "denial.h"

#include <string.h>

#include <dns/fixedname.h>

enum { TYPE_NXNAME = 128, MAX_LABEL = 63, MAX_OCTET = 0xff };

/* A name in wire format and in lower case. `octets[0]` is the length of its first label. */
typedef struct {
    uint8_t octets[KEYRR_NAME_SIZE];
    size_t len;
} wire_name;

static void insert_octet(wire_name *name, size_t offset, uint8_t octet) {
    memmove(&name->octets[offset + 1], &name->octets[offset], name->len - offset);
    name->octets[offset] = octet;
    name->len++;
}

static void remove_octet(wire_name *name, size_t offset) {
    name->len--;
    memmove(&name->octets[offset], &name->octets[offset + 1], name->len - offset);
}

/* Steps to the first name below: a.example. becomes \000.a.example., if there is room. */
static bool step_down(wire_name *name) {
    if (name->len + 2 > KEYRR_NAME_SIZE)
        return false;
    insert_octet(name, 0, 0);
    insert_octet(name, 0, 1);
    return true;
}

/* Steps to the next name with the same parent: a.example. becomes a\000.example., or b.example. if
 * there is no room (RFC 4471, section 3.1.2). After the last such name, it steps to the parent and
 * returns false. */
static bool step_aside(wire_name *name) {
    uint8_t *label_len = &name->octets[0];
    if (*label_len < MAX_LABEL && name->len < KEYRR_NAME_SIZE) {
        insert_octet(name, 1 + *label_len, 0);
        ++*label_len;
        return true;
    }
    while (*label_len > 0 && name->octets[*label_len] == MAX_OCTET) {
        remove_octet(name, *label_len);
        --*label_len;
    }
    if (*label_len == 0) {
        remove_octet(name, 0);
        return false;
    }
    uint8_t *last = &name->octets[*label_len];
    ++*last;
    if (*last == 'A') /* capitals sort as small letters do */
        *last = 'Z' + 1;
    return true;
}

/* The name that follows in canonical order, or the origin if none can. The names below a zone cut
 * are the child's, and are passed over. */
static wire_name successor(const dns_name_t *name, const dns_name_t *origin, name_state state) {
    dns_fixedname_t storage;
    dns_name_t *lower = dns_fixedname_initname(&storage);
    dns_name_downcase(name, lower, NULL); /* a fixed name has room for any other */
    wire_name next = {.len = lower->length};
    memcpy(next.octets, lower->ndata, next.len);

    if (state != NAME_ZONE_CUT && step_down(&next))
        return next;
    while (next.len > origin->length)
        if (step_aside(&next))
            break;
    return next;
}

isc_result_t denial_make(const source *zone, const dns_name_t *name, denial *out) {
    type_set types = {0};
    isc_result_t result = source_describe(zone, name, &out->state, &types);
    if (result != ISC_R_SUCCESS)
        return result;
    if (out->state == NAME_OCCLUDED)
        return ISC_R_NOTFOUND;
    type_set_add(&types, dns_rdatatype_rrsig);
    type_set_add(&types, dns_rdatatype_nsec);
    if (out->state == NAME_MISSING)
        type_set_add(&types, TYPE_NXNAME);
    if (dns_name_equal(name, zone->origin))
        type_set_add(&types, dns_rdatatype_dnskey);

    zone_ttls ttls;
    result = source_ttls(zone, &ttls);
    if (result != ISC_R_SUCCESS)
        return result;

    wire_name next = successor(name, zone->origin, out->state);
    memcpy(out->octets, next.octets, next.len);
    size_t bitmap_len = dns_nsec_compressbitmap(&out->octets[next.len], types.bits, types.highest);
    out->rdata = (keyrr_bytes){out->octets, next.len + bitmap_len};
    out->nsec = (keyrr_rrset){
        .owner = {name->ndata, name->length},
        .rtype = dns_rdatatype_nsec,
        .rclass = dns_db_class(zone->db),
        .ttl = ttls.negative,
        .rdata = &out->rdata,
        .count = 1,
    };
    return ISC_R_SUCCESS;
}
