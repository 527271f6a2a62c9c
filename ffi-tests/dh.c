/* Diffie-Hellman keys, and the secrets that named derived. */
#include "support/fixtures.h"

static keyrr_key *side_key(const json *side) {
    return key_from(blob_from_name(json_text(side, "name")), json_hex(side, "key_rdata"));
}

static void both_sides_derive_the_secret_of_named(void) {
    size_t count = 0, with_zeros = 0;
    JSON_EACH(exchange, json_get(json_vectors("tkey-bind.json"), "exchanges")) {
        check_context("%s", json_text(exchange, "id"));
        const json *sides[] = {json_get(exchange, "client"), json_get(exchange, "server")};
        blob query = json_hex(sides[0], "nonce"), server = json_hex(sides[1], "nonce");
        for (int i = 0; i < 2; i++) {
            keyrr_key *ours = MAKE(key, keyrr_key_with_secret, side_key(sides[i]),
                                   ARG(json_hex(sides[i], "private")));
            keyrr_key *theirs = side_key(sides[1 - i]);
            CHECK(same(json_hex(exchange, "secret"),
                       OUTPUT(keyrr_tkey_derive, ours, theirs, ARG(query), ARG(server))));
        }
        count++;
        with_zeros += json_number(exchange, "leading_zeros") > 0;
    }
    CHECK(count == 16 && with_zeros > 0);
}

static void every_group_agrees_with_itself_and_no_other(void) {
    static const uint32_t sizes[] = {768, 1024, 1536, 2048, 3072, 4096, 6144, 8192};
    keyrr_key *other = NULL;
    for (size_t i = 0; i < COUNT(sizes); i++) {
        keyrr_key *a = MAKE(key, keyrr_key_generate, NAME("a"), 512, KEYRR_ALGORITHM_DH, sizes[i]);
        keyrr_key *b = MAKE(key, keyrr_key_generate_like, a), *a_public = public_half(a),
                  *b_public = public_half(b);
        blob field = OUTPUT(keyrr_key_to_field, a);
        CHECK(key_get(b, KEYRR_KEY_BITS) == sizes[i]);
        CHECK(i >= 3 || memcmp(field.data, (uint8_t[]){0, 1, (uint8_t)(i + 1), 0, 0}, 5) == 0);
        CHECK(same(OUTPUT(keyrr_tkey_derive, a, b_public, NULL, 0, NULL, 0),
                   OUTPUT(keyrr_tkey_derive, b, a_public, NULL, 0, NULL, 0)));
        size_t len;
        CHECK_STATUS(keyrr_tkey_derive(a_public, b, NULL, 0, NULL, 0, NULL, 0, &len),
                     KEYRR_ERR_NO_SECRET);
        if (other != NULL)
            CHECK_STATUS(keyrr_tkey_derive(a, other, NULL, 0, NULL, 0, NULL, 0, &len),
                         KEYRR_ERR_KEY_MISMATCH);
        other = b;
    }
}

static void unsound_keys_are_refused_by_name(void) {
    const char *ones = format("%0128d", 0);
    memset((char *)ones, 'f', 128);
    const struct {
        const char *field, *words;
        keyrr_status status;
    } cases[] = {
        {"000101"
         "0000"
         "000101",
         "public value", KEYRR_ERR_BAD_KEY},
        {"000101"
         "0000"
         "0000",
         "public value", KEYRR_ERR_BAD_KEY},
        {"000101"
         "000101"
         "000105",
         "generator", KEYRR_ERR_BAD_KEY},
        {"000104"
         "0000"
         "000105",
         "group 4", KEYRR_ERR_BAD_KEY},
        {"0003010101"
         "000102"
         "000105",
         "reserved", KEYRR_ERR_MALFORMED},
        {"000101"
         "0000"
         "00010500",
         "stray", KEYRR_ERR_MALFORMED},
        {"000101"
         "0000"
         "0002",
         "cut short", KEYRR_ERR_MALFORMED},
        {format("0040%s000102000105", ones), "not prime", KEYRR_ERR_BAD_KEY},
        {format("0040%s0001020040%.126sfe", ones, ones), "public value", KEYRR_ERR_BAD_KEY},
        {format("040101%02046d01000102000105", 0), "8193 bits", KEYRR_ERR_LIMIT},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        check_context("case %zu", i);
        REFUSE(cases[i].status, key, keyrr_key_from_field, NULL, NAME("a"), 512, 2,
               ARG(blob_from_hex(cases[i].field)));
        CHECK_MESSAGE(cases[i].words);
    }
}

int main(void) {
    RUN(both_sides_derive_the_secret_of_named);
    RUN(every_group_agrees_with_itself_and_no_other);
    RUN(unsound_keys_are_refused_by_name);
}
