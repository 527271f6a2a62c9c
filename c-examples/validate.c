/* Validates an answer from a DS down: the DS vouches for a key, that key for the zone's keys, and
 * one of those for the answer.
 *
 *     validate ADDRESS PORT ZONE DS_DIGEST_IN_HEX NAME TYPE_NUMBER */
#include "support/example.h"

#include <strings.h>

static bool has_digest(const keyrr_key *key, const char *digest) {
    uint8_t type = strlen(digest) == 40 ? 1 : strlen(digest) == 64 ? 2 : 4, ds[64];
    char hex[2 * sizeof ds + 1];
    size_t len;
    must(keyrr_key_to_ds(key, type, ds, sizeof ds, &len));
    for (size_t i = 4; i < len; i++)
        sprintf(&hex[2 * (i - 4)], "%02x", ds[i]);
    return strcasecmp(hex, digest) == 0;
}

static void verify(const keyrr_key *const *keys, size_t count, const answer *found,
                   const char *what) {
    size_t used;
    must(keyrr_rrset_verify_any(NULL, keys, count, &found->rrset, found->rrsigs, found->rrsig_count,
                                now(), &used, NULL));
    printf("%s: valid under key %u\n", what, keyrr_key_tag(keys[used]));
}

int main(int argc, char **argv) {
    if (argc != 7)
        fail("usage: validate ADDRESS PORT ZONE DS_DIGEST_IN_HEX NAME TYPE_NUMBER");
    static answer dnskeys, wanted;
    const name zone = name_from(argv[3]), owner = name_from(argv[5]);
    look_up(argv[1], argv[2], &zone, TYPE_DNSKEY, &dnskeys);
    look_up(argv[1], argv[2], &owner, (uint16_t)atoi(argv[6]), &wanted);

    keyrr_key *keys[MAX_RECORDS];
    const keyrr_key *anchor = NULL;
    size_t count = 0;
    for (size_t i = 0; i < dnskeys.rrset.count; i++) {
        keyrr_bytes rdata = dnskeys.rdata[i];
        /* A key that is refused vouches for nothing, and does not spoil the others. */
        if (keyrr_key_from_rdata(NULL, zone.wire, zone.len, rdata.data, rdata.len, &keys[count]) !=
            KEYRR_OK)
            continue;
        if (has_digest(keys[count], argv[4]))
            anchor = keys[count];
        count++;
    }
    if (anchor == NULL)
        fail("no key of the zone has that digest");
    verify(&anchor, 1, &dnskeys, "the zone's keys");
    verify((const keyrr_key *const *)keys, count, &wanted, argv[5]);
    while (count > 0)
        keyrr_key_free(keys[--count]);
}
