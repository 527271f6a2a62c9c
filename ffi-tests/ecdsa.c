/* Keys from a secret alone, ECDSA on bare digests, RFC 6979, and signers that answer in DER. */
#include "support/rrsets.h"

static const uint8_t ecdsa_algorithms[] = {4, 13, 14};

static keyrr_key *from_secret(uint8_t algorithm, blob secret) {
    return MAKE(key, keyrr_key_from_secret, NAME("example"), 256, algorithm, ARG(secret));
}

static keyrr_key *deterministic(const keyrr_key *key) {
    return MAKE(key, keyrr_key_with_deterministic_nonces, key);
}

static void a_secret_alone_gives_the_key_that_bind_made(void) {
    size_t count = 0;
    JSON_EACH(entry, json_get(json_vectors("rrsig.json"), "keys")) {
        blob rdata = json_hex(entry, "rdata");
        uint8_t algorithm = rdata.data[3];
        if (algorithm < 13 || json_find(entry, "path") == NULL)
            continue;
        const char *path = format("tests/data/keyfiles/%s", json_text(entry, "path"));
        blob secret = OUTPUT(keyrr_key_to_secret, MAKE(key, keyrr_key_from_files, NULL, path));
        uint16_t flags = (uint16_t)(rdata.data[0] << 8 | rdata.data[1]);
        keyrr_key *key = MAKE(key, keyrr_key_from_secret, NAME("a"), flags, algorithm, ARG(secret));
        CHECK(same(rdata, OUTPUT(keyrr_key_to_rdata, key)));
        CHECK(same(secret, OUTPUT(keyrr_key_to_secret, key)));
        count++;
    }
    CHECK(count >= 4);
}

static void a_secret_out_of_range_is_refused(void) {
    blob q = blob_from_hex("ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551");
    blob zero = blob_from_hex("0000");
    REFUSE(KEYRR_ERR_BAD_KEY, key, keyrr_key_from_secret, NAME("a"), 256, 13, ARG(q));
    REFUSE(KEYRR_ERR_BAD_KEY, key, keyrr_key_from_secret, NAME("a"), 256, 13, ARG(zero));
    REFUSE(KEYRR_ERR_BAD_KEY, key, keyrr_key_from_secret, NAME("a"), 256, 14, NULL, 0);
    REFUSE(KEYRR_ERR_BAD_KEY, key, keyrr_key_from_secret, NAME("a"), 256, 15, q.data, 31);
    REFUSE(KEYRR_ERR_BAD_KEY, key, keyrr_key_from_secret, NAME("a"), 256, 16, ARG(q));
    REFUSE(KEYRR_ERR_UNSUPPORTED, key, keyrr_key_from_secret, NAME("a"), 256, 4, ARG(q));
    REFUSE(KEYRR_ERR_UNSUPPORTED, key, keyrr_key_from_secret, NAME("a"), 256, 8, ARG(q));
    /* A scalar may have lost its leading zeros, as in some key files. */
    CHECK(OUTPUT(keyrr_key_to_secret, from_secret(13, blob_from_hex("01"))).len == 32);
}

/* Sections A.2.5 and A.2.6, for the message "sample". */
static void the_examples_of_rfc_6979_come_out(void) {
    blob sample = blob_of("sample");
    keyrr_key *p256 = deterministic(from_secret(
        13, blob_from_hex("c9afa9d845ba75166b5c215767b1d6934e50c3db36e89b127b8a622b120f6721")));
    CHECK(same(OUTPUT(keyrr_sign, p256, ARG(sample)),
               blob_from_hex("efd48b2aacb6a8fd1140dd9cd45e81d69d2c877b56aaf991c34d0ea84eaf3716"
                             "f7cb1c942d657c41d436c7a1b6e29f65f3e900dbb9aff4064dc4ab2f843acda8")));

    keyrr_key *p384 = deterministic(
        from_secret(14, blob_from_hex("6b9d3dad2e1b8c1c05b19875b6659f4de23c3b667bf297ba"
                                      "9aa47740787137d896d5724e4c70a825f872c9ea60d2edf5")));
    CHECK(same(OUTPUT(keyrr_sign, p384, ARG(sample)),
               blob_from_hex("94edbb92a5ecb8aad4736e56c691916b3f88140666ce9fa7"
                             "3d64c4ea95ad133c81a648152e44acf96e36dd1e80fabe46"
                             "99ef4aeb15f178cea1fe40db2603138f130e740a19624526"
                             "203b6351d0a3a94fa329c145786e679e7b82c71a38628ac8")));
    blob sha1 = blob_from_hex("8151325dcdbae9e0ff95f9f9658432dbedfdb209");
    CHECK(same(OUTPUT(keyrr_sign_digest, p384, ARG(sha1)),
               blob_from_hex("ec748d839243d6fbef4fc5c4859a7dffd7f3abddf7201454"
                             "0c16d73309834fa37b9ba002899f6fda3a4a9386790d4eb2"
                             "a3bcfa947beef4732bf247ac17f71676cb31a847b9ff0cbc"
                             "9c9ed4c1a5b3facf26f49ca031d4857570ccb5ca4424a443")));
}

static void digests_of_every_size_sign_and_verify_as_a_peer_says(void) {
    size_t count = 0;
    JSON_EACH(entry, json_get(json_vectors("deterministic.json"), "keys")) {
        keyrr_key *bare = key_from(blob_from_name("a"), json_hex(entry, "rdata"));
        keyrr_key *prepared = public_half(bare);
        CHECK_OK(keyrr_key_prepare(prepared));
        keyrr_key *hedged = MAKE(key, keyrr_key_with_secret, bare, ARG(json_hex(entry, "secret")));
        JSON_EACH(c, json_get(entry, "cases")) {
            blob digest = json_hex(c, "digest");
            blob signature = json_hex(c, "signature");
            check_context("%s, digest %s", json_text(entry, "name"), json_text(c, "digest"));
            CHECK(same(signature, OUTPUT(keyrr_sign_digest, deterministic(hedged), ARG(digest))));
            blob fresh = OUTPUT(keyrr_sign_digest, hedged, ARG(digest));
            CHECK(!same(signature, fresh));

            const keyrr_key *verifiers[] = {bare, prepared};
            for (size_t i = 0; i < COUNT(verifiers); i++) {
                CHECK_OK(keyrr_verify_digest(verifiers[i], ARG(digest), ARG(signature)));
                CHECK_OK(keyrr_verify_digest(verifiers[i], ARG(digest), ARG(fresh)));
                CHECK_STATUS(
                    keyrr_verify_digest(verifiers[i], ARG(flipped(digest, 7)), ARG(signature)),
                    KEYRR_ERR_BAD_SIGNATURE);
            }
            count++;
        }
    }
    CHECK(count == 55);
}

static void an_empty_digest_is_the_integer_zero(void) {
    blob zero = blob_from_hex("00");
    for (size_t i = 0; i < COUNT(ecdsa_algorithms); i++) {
        keyrr_key *key = new_key("a", 256, ecdsa_algorithms[i]);
        blob signature = OUTPUT(keyrr_sign_digest, key, NULL, 0);
        for (int prepared = 0; prepared < 2; prepared++) {
            CHECK_OK(keyrr_verify_digest(key, NULL, 0, ARG(signature)));
            CHECK_OK(keyrr_verify_digest(key, ARG(zero), ARG(signature)));
            CHECK_OK(keyrr_key_prepare(key));
        }
    }
}

static void a_deterministic_batch_is_its_signatures_one_by_one(void) {
    enum { BATCH = 40 };
    static const uint8_t algorithms[] = {4, 8, 13, 14, 15, 16, 18};
    keyrr_rrset *sets = a_records(BATCH);
    sets[7] = sets[6];
    for (size_t a = 0; a < COUNT(algorithms); a++) {
        keyrr_key *key = deterministic(new_key("example", 256, algorithms[a]));
        keyrr_bytes *rrsigs = rrsigs_by(key, sets, BATCH);
        for (size_t i = 0; i < BATCH; i++)
            CHECK(blob_equals(rrsig_by(key, &sets[i]), ARG(rrsigs[i])));
    }
}

static void only_ecdsa_keys_take_a_digest(void) {
    uint8_t octets[64] = {1};
    size_t len;
    keyrr_key *eddsa = new_key("a", 256, 15);
    CHECK_STATUS(keyrr_sign_digest(eddsa, octets, 32, NULL, 0, &len), KEYRR_ERR_UNSUPPORTED);
    CHECK_STATUS(keyrr_verify_digest(eddsa, octets, 32, octets, 64), KEYRR_ERR_UNSUPPORTED);
    keyrr_key *public = public_half(new_key("a", 256, 13));
    CHECK_STATUS(keyrr_sign_digest(public, octets, 32, NULL, 0, &len), KEYRR_ERR_NO_SECRET);
    CHECK_STATUS(keyrr_verify_digest(public, octets, 32, octets, 63), KEYRR_ERR_BAD_SIGNATURE);
}

/* An external signer whose answer is the blob in `context`. */
static keyrr_status replay(void *context, const uint8_t *data, size_t data_len, uint8_t *out,
                           size_t cap, size_t *len) {
    (void)data, (void)data_len;
    const blob *answer = context;
    memcpy(out, answer->data, answer->len < cap ? answer->len : cap);
    *len = answer->len;
    return KEYRR_OK;
}

static size_t put_der_integer(uint8_t *out, const uint8_t *digits, size_t len) {
    while (len > 1 && digits[0] == 0) {
        digits++;
        len--;
    }
    size_t sign_len = digits[0] >> 7;
    out[0] = 0x02;
    out[1] = (uint8_t)(sign_len + len);
    out[2] = 0;
    memcpy(out + 2 + sign_len, digits, len);
    return 2 + sign_len + len;
}

static blob to_der(blob signature) {
    size_t half = signature.len / 2;
    uint8_t *der = test_alloc(signature.len + 8);
    size_t len = 2;
    len += put_der_integer(der + len, signature.data, half);
    len += put_der_integer(der + len, signature.data + half, half);
    der[0] = 0x30;
    der[1] = (uint8_t)(len - 2);
    return (blob){der, len};
}

static void an_answer_in_der_is_converted(void) {
    for (size_t a = 0; a < COUNT(ecdsa_algorithms); a++) {
        keyrr_key *inside = new_key("a", 256, ecdsa_algorithms[a]);
        blob answer;
        keyrr_key *key = MAKE(key, keyrr_key_with_der_signer, public_half(inside), replay, &answer);
        /* Goes on until an R has had a leading zero to lose. */
        bool was_short = false;
        for (int round = 0; round < 16 || !was_short; round++) {
            blob signature = OUTPUT(keyrr_sign, inside, NULL, 0);
            was_short |= signature.data[0] == 0;
            if (round >= 16 && !was_short)
                continue;
            answer = to_der(signature);
            CHECK(same(signature, OUTPUT(keyrr_sign, key, NULL, 0)));
        }
    }
}

static void a_wrong_answer_in_der_is_refused(void) {
    keyrr_key *inside = new_key("a", 256, 13);
    blob good = to_der(OUTPUT(keyrr_sign, inside, NULL, 0));
    blob answer;
    keyrr_key *key = MAKE(key, keyrr_key_with_der_signer, public_half(inside), replay, &answer);
    uint8_t out[64];
    size_t len;
    for (size_t kept = 0; kept < good.len; kept++) {
        answer = (blob){good.data, kept};
        CHECK_STATUS(keyrr_sign(key, NULL, 0, out, sizeof out, &len), KEYRR_ERR_MALFORMED);
    }
    for (size_t bit = 0; bit < 8 * good.len; bit += 3) {
        answer = flipped(good, bit);
        keyrr_status status = keyrr_sign(key, NULL, 0, out, sizeof out, &len);
        CHECK(status == KEYRR_ERR_MALFORMED || status == KEYRR_ERR_BAD_SIGNATURE);
    }
    answer = (blob){test_alloc(200), 200};
    CHECK_STATUS(keyrr_sign(key, NULL, 0, out, sizeof out, &len), KEYRR_ERR_IO);

    CHECK_STATUS(keyrr_sign_digest(key, NULL, 0, out, sizeof out, &len), KEYRR_ERR_UNSUPPORTED);
    REFUSE(KEYRR_ERR_UNSUPPORTED, key, keyrr_key_with_deterministic_nonces, key);
    REFUSE(KEYRR_ERR_UNSUPPORTED, key, keyrr_key_with_der_signer, new_key("a", 256, 15), replay,
           NULL);
}

int main(void) {
    RUN(a_secret_alone_gives_the_key_that_bind_made);
    RUN(a_secret_out_of_range_is_refused);
    RUN(the_examples_of_rfc_6979_come_out);
    RUN(digests_of_every_size_sign_and_verify_as_a_peer_says);
    RUN(an_empty_digest_is_the_integer_zero);
    RUN(a_deterministic_batch_is_its_signatures_one_by_one);
    RUN(only_ecdsa_keys_take_a_digest);
    RUN(an_answer_in_der_is_converted);
    RUN(a_wrong_answer_in_der_is_refused);
}
