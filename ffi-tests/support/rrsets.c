#include "rrsets.h"

enum { MAX_RDATA = 64 };

keyrr_bytes bytes_of(blob b) {
    return (keyrr_bytes){b.data, b.len};
}

keyrr_rrset a_record(const char *owner) {
    static const keyrr_bytes address = {(const uint8_t *)"\xc0\0\2\1", 4};
    return (keyrr_rrset){.owner = bytes_of(blob_from_name(owner)),
                         .rtype = 1,
                         .rclass = 1,
                         .ttl = 300,
                         .rdata = &address,
                         .count = 1};
}

keyrr_rrset *a_records(size_t count) {
    keyrr_rrset *sets = test_alloc(count * sizeof *sets);
    for (size_t i = 0; i < count; i++)
        sets[i] = a_record(format("%s%zu.Example", i % 2 ? "*." : "", i));
    return sets;
}

keyrr_rrset rrset_of(const json *c) {
    keyrr_bytes *rdata = test_alloc(MAX_RDATA * sizeof *rdata);
    keyrr_rrset set = {.owner = bytes_of(json_hex(c, "owner")),
                       .rtype = (uint16_t)json_number(c, "type"),
                       .rclass = (uint16_t)json_number(c, "class"),
                       .ttl = (uint32_t)json_number(c, "ttl"),
                       .rdata = rdata};
    JSON_EACH(item, json_get(c, "rdata")) {
        CHECK(set.count < MAX_RDATA);
        rdata[set.count++] = bytes_of(blob_from_hex(item->text));
    }
    return set;
}

blob rrsig_by(const keyrr_key *key, const keyrr_rrset *set) {
    return OUTPUT(keyrr_rrset_sign, key, set, NOW - 10, NOW + 10);
}

keyrr_bytes *rrsigs_by(const keyrr_key *key, const keyrr_rrset *sets, size_t count) {
    blob all = OUTPUT(keyrr_rrset_sign_many, key, sets, count, NOW - 10, NOW + 10);
    size_t size = all.len / count;
    keyrr_bytes *rrsigs = test_alloc(count * sizeof *rrsigs);
    for (size_t i = 0; i < count; i++)
        rrsigs[i] = (keyrr_bytes){all.data + i * size, size};
    return rrsigs;
}
