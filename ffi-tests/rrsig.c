/* RRSIGs: what BIND, ldns, Knot and the RFCs signed, batches, and each way to fail. */
#include "support/rrsets.h"

static const uint8_t signing_algorithms[] = {4, 8, 10, 13, 14, 15, 16, 18};

static uint32_t get32(const uint8_t *p) {
    return (uint32_t)p[0] << 24 | (uint32_t)p[1] << 16 | (uint32_t)p[2] << 8 | p[3];
}

static keyrr_status expected(const json *c) {
    static const struct {
        const char *why;
        keyrr_status status;
    } reasons[] = {{"labels", KEYRR_ERR_WRONG_LABELS},
                   {"key", KEYRR_ERR_KEY_MISMATCH},
                   {"expired", KEYRR_ERR_EXPIRED},
                   {"not-yet-valid", KEYRR_ERR_NOT_YET_VALID},
                   {"signature", KEYRR_ERR_BAD_SIGNATURE}};
    for (size_t i = 0; i < COUNT(reasons) && !json_bool(c, "valid"); i++)
        if (strcmp(reasons[i].why, json_text(c, "why")) == 0)
            return reasons[i].status;
    CHECK(json_bool(c, "valid"));
    return KEYRR_OK;
}

/* Returns how many cases it checked, each with its key unprepared and prepared. */
static size_t check_file(const json *file) {
    size_t count = 0, index = 0;
    JSON_EACH(entry, json_get(file, "keys")) {
        keyrr_key *key;
        blob rdata = json_hex(entry, "rdata");
        keyrr_status loaded =
            keyrr_key_from_rdata(NULL, ARG(json_hex(entry, "owner")), ARG(rdata), &key);
        if (loaded != KEYRR_OK)
            CHECK_MESSAGE("the modulus has 512 bits");
        for (int prepared = 0; key != NULL && prepared < 2; prepared++) {
            CHECK(keyrr_key_tag(key) == json_number(entry, "key_tag"));
            JSON_EACH(c, json_get(file, "cases")) {
                if (json_number(c, "key") != index)
                    continue;
                check_context("key %zu: %s", index, json_text(c, "note"));
                keyrr_rrset set = rrset_of(c);
                CHECK_STATUS(
                    keyrr_rrset_verify(key, &set, ARG(json_hex(c, "rrsig")), json_number(c, "now")),
                    expected(c));
                count += (size_t)prepared;
            }
            CHECK_OK(keyrr_key_prepare(key));
        }
        if (key != NULL && json_find(entry, "ds") != NULL)
            JSON_EACH(ds, json_get(entry, "ds")) {
                blob listed = blob_from_hex(ds->text);
                CHECK(same(listed, OUTPUT(keyrr_key_to_ds, key, listed.data[3])));
            }
        keyrr_key_free(key);
        index++;
    }
    return count;
}

static void recorded_verdicts_hold(void) {
    CHECK(check_file(json_vectors("rrsig.json")) == 587);
}

static void published_signatures_hold(void) {
    const json *outside = json_outside_vectors("rrsig-public.json");
    if (outside != NULL)
        CHECK(check_file(outside) == 84);
}

static void deterministic_signatures_are_those_of_bind(void) {
    const json *file = json_vectors("rrsig.json");
    size_t count = 0;
    JSON_EACH(c, json_get(file, "cases")) {
        blob rrsig = json_hex(c, "rrsig");
        keyrr_rrset set = rrset_of(c);
        uint8_t algorithm = rrsig.data[2];
        if (!json_bool(c, "valid") || strcmp(json_text(c, "signer"), "bind") || algorithm == 13 ||
            algorithm == 14)
            continue;
        check_context("%s", json_text(c, "note"));
        const char *path =
            json_text(json_at(json_get(file, "keys"), json_number(c, "key")), "path");
        keyrr_key *key =
            MAKE(key, keyrr_key_from_files, NULL, format("tests/data/keyfiles/%s", path));
        uint64_t inception = get32(rrsig.data + 12),
                 period = (uint32_t)(get32(rrsig.data + 8) - inception);
        set.ttl = get32(rrsig.data + 4);
        blob ours = OUTPUT(keyrr_rrset_sign, key, &set, inception, inception + period);
        /* An expanded wildcard is another owner, and the case of a signer's name is not signed. */
        size_t start = 18 + OUTPUT(keyrr_key_owner, key).len;
        if (ours.data[3] == rrsig.data[3]) {
            CHECK(ours.len == rrsig.len && memcmp(ours.data, rrsig.data, 18) == 0);
            CHECK(memcmp(ours.data + start, rrsig.data + start, ours.len - start) == 0);
            count++;
        }
    }
    CHECK(count > 50);
}

static void batches_of_any_size_verify(void) {
    static keyrr_rrset sets[300];
    for (size_t i = 0; i < COUNT(sets); i++)
        sets[i] = a_record(format("%s%zu.Example", i % 2 ? "*." : "", i));
    for (size_t a = 0; a < COUNT(signing_algorithms); a++) {
        keyrr_key *key = new_key("example", 256, signing_algorithms[a]),
                  *verifier = public_half(key);
        size_t size = rrsig_by(key, sets).len, len = 1;
        CHECK_OK(keyrr_rrset_sign_many(key, NULL, 0, NOW, NOW, NULL, 0, &len));
        CHECK(len == 0);
        for (size_t count = 2; count <= 16; count += 7) {
            blob all = OUTPUT(keyrr_rrset_sign_many, key, sets, count, NOW, NOW + 1);
            CHECK(all.len == count * size);
            for (size_t i = 0; i < count; i++)
                CHECK_OK(keyrr_rrset_verify(verifier, &sets[i], all.data + i * size, size, NOW));
        }
    }
    keyrr_key *key = new_key("example", 256, 13);
    blob all = OUTPUT(keyrr_rrset_sign_many, key, sets, COUNT(sets), NOW, NOW + 1);
    for (size_t i = 0, size = all.len / COUNT(sets); i < COUNT(sets); i++)
        CHECK_OK(keyrr_rrset_verify(key, &sets[i], all.data + i * size, size, NOW));
    sets[280] = a_record("elsewhere");
    CHECK_STATUS(keyrr_rrset_sign_many(key, sets, COUNT(sets), NOW, NOW, (void *)all.data, all.len,
                                       &(size_t){0}),
                 KEYRR_ERR_WRONG_SIGNER);
    CHECK_MESSAGE("RRset 280");
}

static void each_failure_has_its_own_status(void) {
    keyrr_key *key = new_key("b.example", 256, 4), *host = new_key("b.example", 512, 13);
    keyrr_rrset set = a_record("a.b.example"), other = set, outside = a_record("a.bb.example");
    blob rrsig = rrsig_by(key, &set);
    other.rtype = 28;
    CHECK_OK(keyrr_rrset_verify(key, &set, ARG(rrsig), NOW + 10 + (UINT64_C(1) << 32)));
    CHECK_STATUS(keyrr_rrset_verify(key, &other, ARG(rrsig), NOW), KEYRR_ERR_WRONG_TYPE);
    CHECK_STATUS(keyrr_rrset_verify(key, &outside, ARG(rrsig), NOW), KEYRR_ERR_WRONG_SIGNER);
    CHECK_STATUS(keyrr_rrset_verify(key, &set, ARG(flipped(rrsig, 29)), NOW),
                 KEYRR_ERR_WRONG_LABELS);
    CHECK_STATUS(keyrr_rrset_verify(key, &set, ARG(flipped(rrsig, 30)), NOW),
                 KEYRR_ERR_WRONG_LABELS);
    CHECK_STATUS(keyrr_rrset_verify(host, &set, ARG(rrsig), NOW), KEYRR_ERR_KEY_MISMATCH);
    CHECK_STATUS(keyrr_rrset_verify(key, &set, ARG(rrsig), NOW - 11), KEYRR_ERR_NOT_YET_VALID);
    CHECK_STATUS(keyrr_rrset_verify(key, &set, ARG(rrsig), NOW + 11), KEYRR_ERR_EXPIRED);
    CHECK_STATUS(keyrr_rrset_verify(key, &set, rrsig.data, 20, NOW), KEYRR_ERR_MALFORMED);
    CHECK_STATUS(keyrr_rrset_verify(key, &set, rrsig.data, rrsig.len - 1, NOW),
                 KEYRR_ERR_BAD_SIGNATURE);

    uint8_t *relabelled = (uint8_t *)rrsig.data;
    memcpy(relabelled + 16, (uint8_t[]){keyrr_key_tag(host) >> 8, keyrr_key_tag(host) & 0xff}, 2);
    relabelled[2] = 13;
    CHECK_STATUS(keyrr_rrset_verify(host, &set, ARG(rrsig), NOW), KEYRR_ERR_NOT_ZONE_KEY);

    uint8_t out[256];
    size_t len;
    CHECK_STATUS(keyrr_rrset_sign(host, &set, NOW, NOW, out, sizeof out, &len),
                 KEYRR_ERR_NOT_ZONE_KEY);
    CHECK_STATUS(keyrr_rrset_sign(public_half(key), &set, NOW, NOW, out, sizeof out, &len),
                 KEYRR_ERR_NO_SECRET);
    CHECK_STATUS(keyrr_rrset_sign(key, &set, NOW, NOW - 1, out, sizeof out, &len),
                 KEYRR_ERR_ARGUMENT);
    other.rtype = 2; /* an NS whose name is a compression pointer */
    CHECK_STATUS(keyrr_rrset_sign(key, &other, NOW, NOW, out, sizeof out, &len),
                 KEYRR_ERR_MALFORMED);
}

static void a_search_stops_at_its_budget(void) {
    const keyrr_key *keys[] = {new_key("example", 256, 13), new_key("example", 256, 15)};
    keyrr_rrset set = a_record("example");
    blob good = rrsig_by(keys[1], &set);
    keyrr_bytes rrsigs[10];
    for (size_t i = 0; i < COUNT(rrsigs); i++)
        rrsigs[i] = bytes_of(i == 9 ? good : flipped(good, 8 * (good.len - 40) + i));
    size_t key, rrsig;
    CHECK_STATUS(keyrr_rrset_verify_any(NULL, keys, 2, &set, rrsigs, 10, NOW, &key, &rrsig),
                 KEYRR_ERR_LIMIT);
    CHECK_STATUS(keyrr_rrset_verify_any(NULL, keys, 2, &set, rrsigs, 8, NOW, NULL, NULL),
                 KEYRR_ERR_BAD_SIGNATURE);
    CHECK_STATUS(keyrr_rrset_verify_any(NULL, keys, 1, &set, rrsigs, 10, NOW, NULL, NULL),
                 KEYRR_ERR_KEY_MISMATCH);
    CHECK_STATUS(keyrr_rrset_verify_any(NULL, keys, 2, &set, NULL, 0, NOW, NULL, NULL),
                 KEYRR_ERR_UNSIGNED);

    keyrr_policy *policy = MAKE(policy, keyrr_policy_new);
    CHECK_OK(keyrr_policy_set_max_signature_checks(policy, 10));
    CHECK_OK(keyrr_rrset_verify_any(policy, keys, 2, &set, rrsigs, 10, NOW, &key, &rrsig));
    CHECK(key == 1 && rrsig == 9);
    CHECK_OK(keyrr_policy_set_algorithm_enabled(policy, 15, 0));
    CHECK_STATUS(keyrr_rrset_verify_any(policy, keys, 2, &set, rrsigs, 10, NOW, NULL, NULL),
                 KEYRR_ERR_POLICY);
    REFUSE(KEYRR_ERR_POLICY, key, keyrr_key_from_rdata, policy, NAME("a"),
           ARG(OUTPUT(keyrr_key_to_rdata, keys[1])));
}

static void other_algorithms_load_for_their_tag_and_ds(void) {
    keyrr_key *md5 = key_from(blob_from_name("a"), blob_from_hex("010003010103aabbccdd"));
    keyrr_key *unknown = key_from(blob_from_name("a"), blob_from_hex("010003fd0102"));
    CHECK(keyrr_key_tag(md5) == 0xbbcc && keyrr_key_tag(unknown) == 0x0100 + 0x03fd + 0x0102);
    CHECK(OUTPUT(keyrr_key_to_ds, unknown, 4).len == 52);
    CHECK_STATUS(keyrr_key_to_ds(unknown, 3, NULL, 0, &(size_t){0}), KEYRR_ERR_UNSUPPORTED);
    CHECK_STATUS(keyrr_verify(md5, NULL, 0, NULL, 0), KEYRR_ERR_UNSUPPORTED);
    CHECK_STATUS(keyrr_sign(unknown, NULL, 0, NULL, 0, &(size_t){0}), KEYRR_ERR_UNSUPPORTED);
    REFUSE(KEYRR_ERR_UNSUPPORTED, key, keyrr_key_generate_like, unknown);
    REFUSE(KEYRR_ERR_UNSUPPORTED, key, keyrr_key_generate, NAME("a"), 256, 5, 2048);
    REFUSE(KEYRR_ERR_ARGUMENT, key, keyrr_key_generate, NAME("a"), 256, 8, 1024);
}

static keyrr_status hsm(void *inside, const uint8_t *data, size_t data_len, uint8_t *out,
                        size_t out_len) {
    return keyrr_sign(inside, data, data_len, out, out_len, &(size_t){0});
}

static void an_external_signer_is_used_and_checked(void) {
    keyrr_key *inside = new_key("example", 256, 13), *verifier = public_half(inside);
    keyrr_rrset set = a_record("example");
    blob rrsig = rrsig_by(MAKE(key, keyrr_key_with_signer, verifier, hsm, inside), &set);
    CHECK_OK(keyrr_rrset_verify(verifier, &set, ARG(rrsig), NOW));
    uint8_t out[64];
    keyrr_key *wrong = MAKE(key, keyrr_key_with_signer, verifier, hsm, new_key("example", 256, 13));
    CHECK_STATUS(keyrr_sign(wrong, NULL, 0, out, sizeof out, &(size_t){0}),
                 KEYRR_ERR_BAD_SIGNATURE);
    keyrr_key *failing = MAKE(key, keyrr_key_with_signer, verifier, hsm, NULL);
    CHECK_STATUS(keyrr_sign(failing, NULL, 0, out, sizeof out, &(size_t){0}), KEYRR_ERR_IO);
}

int main(void) {
    RUN(recorded_verdicts_hold);
    RUN(published_signatures_hold);
    RUN(deterministic_signatures_are_those_of_bind);
    RUN(batches_of_any_size_verify);
    RUN(each_failure_has_its_own_status);
    RUN(a_search_stops_at_its_budget);
    RUN(other_algorithms_load_for_their_tag_and_ds);
    RUN(an_external_signer_is_used_and_checked);
}
