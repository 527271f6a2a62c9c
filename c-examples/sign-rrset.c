/* Signs an RRset at a key's owner, and prints it with its RRSIG as lines of a zone.
 *
 *     sign-rrset KEY_FILE */
#include <keyrr.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static void must(keyrr_status status) {
    if (status != KEYRR_OK) {
        fprintf(stderr, "sign-rrset: %s\n", keyrr_last_error());
        exit(1);
    }
}

/* In the generic form of RFC 3597, which every zone parser reads. */
static void print_record(const char *owner, const char *type, keyrr_bytes rdata) {
    printf("%s 3600 IN %s \\# %zu ", owner, type, rdata.len);
    for (size_t i = 0; i < rdata.len; i++)
        printf("%02x", rdata.data[i]);
    putchar('\n');
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: sign-rrset KEY_FILE\n", stderr);
        return 2;
    }
    keyrr_key *key;
    uint8_t owner[KEYRR_NAME_SIZE], rrsig[4096];
    size_t owner_len, rrsig_len;
    must(keyrr_key_from_files(NULL, argv[1], &key));
    must(keyrr_key_owner(key, owner, sizeof owner, &owner_len));

    static const uint8_t addresses[2][4] = {{192, 0, 2, 2}, {192, 0, 2, 1}};
    const keyrr_bytes rdata[] = {{addresses[0], 4}, {addresses[1], 4}};
    const keyrr_rrset rrset = {
        .owner = {owner, owner_len},
        .rtype = 1,
        .rclass = 1,
        .ttl = 3600,
        .rdata = rdata,
        .count = 2,
    };
    uint64_t now = (uint64_t)time(NULL);
    must(keyrr_rrset_sign(key, &rrset, now - 3600, now + 14 * 86400, rrsig, sizeof rrsig,
                          &rrsig_len));

    char name[KEYRR_NAME_TEXT_SIZE];
    size_t name_len;
    must(keyrr_name_to_text(owner, owner_len, name, sizeof name, &name_len));
    print_record(name, "A", rdata[0]);
    print_record(name, "A", rdata[1]);
    print_record(name, "RRSIG", (keyrr_bytes){rrsig, rrsig_len});
    keyrr_key_free(key);
}
