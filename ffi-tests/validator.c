/* What a validator needs beside one RRSIG's check: batches, searches, DS and the hash of NSEC3. */
#include "support/rrsets.h"

/* Checks that a batch gets the verdicts that its RRsets get alone. Returns how many fail. */
static size_t check_batch(const keyrr_key *key, const keyrr_rrset *sets, const keyrr_bytes *rrsigs,
                          size_t count, uint64_t now) {
    keyrr_status *results = test_alloc(count * sizeof *results);
    keyrr_status overall = keyrr_rrset_verify_many(key, sets, rrsigs, count, now, results);
    const char *message = format("%s", keyrr_last_error());
    keyrr_key *unprepared = public_half(key);
    size_t failures = 0;
    for (size_t i = 0; i < count; i++) {
        CHECK_STATUS(keyrr_rrset_verify(unprepared, &sets[i], ARG(rrsigs[i]), now), results[i]);
        if (results[i] != KEYRR_OK && failures++ == 0)
            CHECK(overall == results[i] && strstr(message, format("RRset %zu:", i)) != NULL);
    }
    CHECK(failures > 0 || overall == KEYRR_OK);
    return failures;
}

/* Spoils every seventh pair, each in one of six ways. Returns how many it spoilt. */
static size_t spoil_some(keyrr_rrset *sets, keyrr_bytes *rrsigs, size_t count) {
    enum { SIGNATURE_START = 18 + sizeof "\7example" };
    size_t spoilt = 0;
    for (size_t i = 3; i < count; i += 7) {
        uint8_t *rrsig = (uint8_t *)rrsigs[i].data;
        size_t signature_len = rrsigs[i].len - SIGNATURE_START;
        switch (spoilt++ % 6) {
        case 0:
            rrsig[SIGNATURE_START + i % signature_len] ^= 1;
            break;
        case 1:
            sets[i].rtype = 28;
            break;
        case 2:
            memset(rrsig + SIGNATURE_START, 0, signature_len);
            break;
        case 3:
            rrsigs[i].len--;
            break;
        case 4:
            sets[i].count = 0;
            break;
        default:
            rrsigs[i] = rrsigs[i - 2];
        }
    }
    return spoilt;
}

static void each_verdict_of_a_batch_is_the_one_alone(void) {
    static const struct {
        uint8_t algorithm;
        size_t count;
    } batches[] = {{13, 1},  {13, 5},  {13, 310}, {4, 45}, {8, 45},
                   {14, 45}, {15, 45}, {16, 12},  {18, 12}};
    for (size_t b = 0; b < COUNT(batches); b++) {
        size_t count = batches[b].count;
        check_context("algorithm %u, %zu RRsets", batches[b].algorithm, count);
        keyrr_key *key = new_key("example", 256, batches[b].algorithm);
        for (int prepared = 0; prepared < 2; prepared++) {
            keyrr_rrset *sets = a_records(count);
            keyrr_bytes *rrsigs = rrsigs_by(key, sets, count);
            CHECK(check_batch(key, sets, rrsigs, count, NOW) == 0);
            CHECK(check_batch(key, sets, rrsigs, count, NOW + 11) == count);
            size_t spoilt = spoil_some(sets, rrsigs, count);
            CHECK(check_batch(key, sets, rrsigs, count, NOW) == spoilt);
            CHECK_OK(keyrr_key_prepare(key));
        }
        CHECK_OK(keyrr_rrset_verify_many(key, NULL, NULL, 0, NOW, NULL));
    }
}

/* With the secret 1 the key is the base point, so the two halves of a sum can meet. */
static void a_batch_under_the_base_point_verifies(void) {
    enum { BATCH = 256 };
    keyrr_key *key = MAKE(key, keyrr_key_from_secret, NAME("example"), 256, 13, (uint8_t[]){1}, 1);
    CHECK_OK(keyrr_key_prepare(key));
    keyrr_rrset *sets = a_records(BATCH);
    CHECK(check_batch(key, sets, rrsigs_by(key, sets, BATCH), BATCH, NOW) == 0);
}

/* A record with the owner, algorithm and tag of `key`, and these flags, but another key field. */
static keyrr_key *with_the_tag_of(const keyrr_key *key, uint16_t flags, blob field) {
    uint8_t *rdata = test_alloc(4 + field.len);
    rdata[2] = 3;
    rdata[3] = (uint8_t)key_get(key, KEYRR_KEY_ALGORITHM);
    rdata[0] = (uint8_t)(flags >> 8);
    rdata[1] = (uint8_t)flags;
    memcpy(rdata + 4, ARG(field));
    for (uint32_t filler = 0; field.len >= 2 && filler <= UINT16_MAX; filler++) {
        rdata[4] = (uint8_t)(filler >> 8);
        rdata[5] = (uint8_t)filler;
        uint32_t sum = 0;
        for (size_t i = 0; i < 4 + field.len; i++)
            sum += (uint32_t)rdata[i] << (i % 2 ? 0 : 8);
        if ((uint16_t)(sum + (sum >> 16)) == keyrr_key_tag(key))
            break;
    }
    keyrr_key *twin = key_from(blob_from_name("example"), (blob){rdata, 4 + field.len});
    CHECK(keyrr_key_tag(twin) == keyrr_key_tag(key));
    return twin;
}

static void a_search_passes_over_useless_keys_with_the_same_tag(void) {
    /* A record with no key has only its flags to make a tag with. */
    enum { NO_KEY_ZONE = 0xc100, PROTOCOL_AND_ALGORITHM = 0x030f };
    keyrr_key *right;
    uint16_t flags;
    do {
        right = new_key("example", 256, 15);
        flags = (uint16_t)(keyrr_key_tag(right) - PROTOCOL_AND_ALGORITHM);
    } while ((flags & NO_KEY_ZONE) != NO_KEY_ZONE || flags > keyrr_key_tag(right));
    blob other_field = OUTPUT(keyrr_key_to_field, new_key("example", 256, 15));
    const keyrr_key *keys[] = {with_the_tag_of(right, flags, blob_of("")),
                               with_the_tag_of(right, KEYRR_FLAG_HOST, other_field),
                               with_the_tag_of(right, KEYRR_FLAG_ZONE, other_field), right};
    keyrr_rrset set = a_record("example");
    keyrr_bytes rrsig = bytes_of(rrsig_by(right, &set));

    /* Only the last two keys cost a signature check. */
    keyrr_policy *policy = MAKE(policy, keyrr_policy_new);
    CHECK_OK(keyrr_policy_set_max_signature_checks(policy, 2));
    size_t found;
    CHECK_OK(keyrr_rrset_verify_any(policy, keys, 4, &set, &rrsig, 1, NOW, &found, NULL));
    CHECK(found == 3);
    CHECK_STATUS(keyrr_rrset_verify_any(policy, keys, 3, &set, &rrsig, 1, NOW, NULL, NULL),
                 KEYRR_ERR_BAD_SIGNATURE);
    CHECK_STATUS(keyrr_rrset_verify_any(policy, keys, 2, &set, &rrsig, 1, NOW, NULL, NULL),
                 KEYRR_ERR_UNSUPPORTED);
    CHECK_STATUS(keyrr_rrset_verify_any(policy, keys + 1, 1, &set, &rrsig, 1, NOW, NULL, NULL),
                 KEYRR_ERR_NOT_ZONE_KEY);
}

static void a_zone_may_be_named_like_a_wildcard(void) {
    static const char *const owners[] = {"*.example", "a.*.example", "*.*.example"};
    const keyrr_key *key = new_key("*.example", 256, 13);
    for (size_t i = 0; i < COUNT(owners); i++) {
        keyrr_rrset set = a_record(owners[i]);
        keyrr_bytes rrsig = bytes_of(rrsig_by(key, &set));
        CHECK_OK(keyrr_rrset_verify(key, &set, ARG(rrsig), NOW));
        CHECK_OK(keyrr_rrset_verify_any(NULL, &key, 1, &set, &rrsig, 1, NOW, NULL, NULL));
    }

    /* The apex is no wildcard of its zone, so its RRSIG serves no other name. */
    keyrr_rrset apex = a_record("*.example");
    keyrr_rrset below = a_record("a.*.example");
    keyrr_rrset beside = a_record("a.example");
    blob rrsig = rrsig_by(key, &apex);
    CHECK_STATUS(keyrr_rrset_verify(key, &below, ARG(rrsig), NOW), KEYRR_ERR_WRONG_LABELS);
    CHECK_STATUS(keyrr_rrset_verify(key, &beside, ARG(rrsig), NOW), KEYRR_ERR_WRONG_SIGNER);
}

static void a_ds_matches_its_key_and_no_other(void) {
    static const uint8_t digest_types[] = {1, 2, 4};
    keyrr_key *key = new_key("eXample", 257, 13);
    blob rdata = OUTPUT(keyrr_key_to_rdata, key);
    keyrr_key *lower_case = key_from(blob_from_name("example"), rdata);
    keyrr_key *elsewhere = key_from(blob_from_name("elsewhere"), rdata);
    for (size_t i = 0; i < COUNT(digest_types); i++) {
        blob ds = OUTPUT(keyrr_key_to_ds, key, digest_types[i]);
        CHECK_OK(keyrr_key_match_ds(lower_case, ARG(ds)));
        CHECK_STATUS(keyrr_key_match_ds(elsewhere, ARG(ds)), KEYRR_ERR_KEY_MISMATCH);
        for (size_t octet = 0; octet < ds.len; octet++) {
            keyrr_status refusal = octet == 3 ? KEYRR_ERR_UNSUPPORTED : KEYRR_ERR_KEY_MISMATCH;
            CHECK_STATUS(keyrr_key_match_ds(key, ARG(flipped(ds, 8 * octet))), refusal);
            CHECK_STATUS(keyrr_key_match_ds(key, ds.data, octet), KEYRR_ERR_MALFORMED);
        }
    }
}

static void nsec3_hashes_are_those_of_bind(void) {
    blob salt = blob_from_hex("aabb");
    CHECK(same(OUTPUT(keyrr_nsec3_hash, NAME("eXample"), ARG(salt), 3),
               blob_from_hex("a2145bddc1733c4e12c9b7bb815b784362d54c60")));
    CHECK(same(OUTPUT(keyrr_nsec3_hash, NAME("."), NULL, 0, 0),
               blob_from_hex("5ba93c9db0cff93f52b521d7420e43f6eda2784f")));

    uint8_t long_salt[256] = {0};
    uint8_t out[20];
    size_t len;
    CHECK_OK(keyrr_nsec3_hash(NAME("a"), long_salt, 255, 2500, out, sizeof out, &len));
    CHECK_STATUS(keyrr_nsec3_hash(NAME("a"), NULL, 0, 2501, out, sizeof out, &len),
                 KEYRR_ERR_LIMIT);
    CHECK_STATUS(keyrr_nsec3_hash(NAME("a"), long_salt, 256, 0, out, sizeof out, &len),
                 KEYRR_ERR_ARGUMENT);
}

int main(void) {
    RUN(each_verdict_of_a_batch_is_the_one_alone);
    RUN(a_batch_under_the_base_point_verifies);
    RUN(a_search_passes_over_useless_keys_with_the_same_tag);
    RUN(a_zone_may_be_named_like_a_wildcard);
    RUN(a_ds_matches_its_key_and_no_other);
    RUN(nsec3_hashes_are_those_of_bind);
}
