/* Algorithm 18, against its draft's example and a second implementation. */
#include "support/rrsets.h"

enum { MLDSA44 = KEYRR_ALGORITHM_MLDSA44, SIGNATURE_LEN = 2420 };

static keyrr_key *from_seed(blob seed) {
    return MAKE(key, keyrr_key_from_secret, NAME("example.com"), 257, MLDSA44, ARG(seed));
}

/* The signature starts with a hash that commits to the key, the data and all the rest of it. */
static void the_example_of_the_draft_comes_out(void) {
    uint8_t seed[32];
    for (size_t i = 0; i < sizeof seed; i++)
        seed[i] = (uint8_t)i;
    keyrr_key *key = MAKE(key, keyrr_key_with_deterministic_nonces, from_seed((blob){seed, 32}));
    CHECK(keyrr_key_tag(key) == 59829);
    blob ds =
        blob_from_hex("e9b51202812cb1a22af04380e2f72d91c06c14eb1a918cf30037a8a9c67497e9264b4bfa");
    CHECK(same(ds, OUTPUT(keyrr_key_to_ds, key, 2)));

    static const uint8_t exchange[] = "\0\12\4mail\7example\3com";
    keyrr_rrset mx = {
        {NAME("example.com")}, 15, 1, 3600, &(keyrr_bytes){exchange, sizeof exchange}, 1};
    blob rrsig = OUTPUT(keyrr_rrset_sign, key, &mx, 1438207200, 1440021600);
    blob start = blob_from_hex("91dc921f3c01ecd7ed8d048017bb2709e29abb7368aa92cd835ea1fde1d957c2");
    CHECK(blob_equals(start, rrsig.data + rrsig.len - SIGNATURE_LEN, start.len));
    CHECK_OK(keyrr_rrset_verify(public_half(key), &mx, ARG(rrsig), 1440021600));
}

static void keys_and_signatures_are_those_of_a_peer(void) {
    size_t count = 0;
    JSON_EACH(entry, json_get(json_vectors("mldsa.json"), "keys")) {
        keyrr_key *hedged = from_seed(json_hex(entry, "seed"));
        keyrr_key *fixed = MAKE(key, keyrr_key_with_deterministic_nonces, hedged);
        keyrr_key *public = public_half(hedged);
        CHECK(same(json_hex(entry, "field"), OUTPUT(keyrr_key_to_field, hedged)));
        JSON_EACH(c, json_get(entry, "cases")) {
            blob data = json_hex(c, "data");
            blob signature = json_hex(c, "signature");
            CHECK_OK(keyrr_verify(public, ARG(data), ARG(signature)));
            CHECK(same(signature, OUTPUT(keyrr_sign, fixed, ARG(data))) ==
                  json_bool(c, "deterministic"));
            blob fresh = OUTPUT(keyrr_sign, hedged, ARG(data));
            CHECK(!same(signature, fresh));
            CHECK_OK(keyrr_verify(public, ARG(data), ARG(fresh)));
            for (size_t bit = 0; bit < 8 * signature.len; bit += 211)
                CHECK_STATUS(keyrr_verify(public, ARG(data), ARG(flipped(signature, bit))),
                             KEYRR_ERR_BAD_SIGNATURE);
            count++;
        }
        const json *other = json_get(entry, "with_context");
        CHECK_STATUS(
            keyrr_verify(public, ARG(json_hex(other, "data")), ARG(json_hex(other, "signature"))),
            KEYRR_ERR_BAD_SIGNATURE);
    }
    CHECK(count == 4);
}

static void wrong_sizes_and_seeds_are_refused(void) {
    keyrr_key *key = new_key("a", 256, MLDSA44);
    blob rdata = OUTPUT(keyrr_key_to_rdata, key);
    blob seed = OUTPUT(keyrr_key_to_secret, key);
    REFUSE(KEYRR_ERR_MALFORMED, key, keyrr_key_from_rdata, NULL, NAME("a"), rdata.data,
           rdata.len - 1);
    REFUSE(KEYRR_ERR_BAD_KEY, key, keyrr_key_with_secret, key, seed.data, seed.len - 1);
    REFUSE(KEYRR_ERR_KEY_MISMATCH, key, keyrr_key_with_secret, key, ARG(flipped(seed, 0)));
    REFUSE(KEYRR_ERR_ARGUMENT, key, keyrr_key_generate, NAME("a"), 256, MLDSA44, 2048);
    CHECK_STATUS(keyrr_sign(public_half(key), NULL, 0, NULL, 0, &(size_t){0}), KEYRR_ERR_NO_SECRET);
}

static void the_policy_applies(void) {
    blob rdata = OUTPUT(keyrr_key_to_rdata, new_key("a", 256, MLDSA44));
    keyrr_policy *policy = MAKE(policy, keyrr_policy_new);
    CHECK_OK(keyrr_policy_set_min_security_bits(policy, 128));
    MAKE(key, keyrr_key_from_rdata, policy, NAME("a"), ARG(rdata));
    CHECK_OK(keyrr_policy_set_algorithm_enabled(policy, MLDSA44, 0));
    REFUSE(KEYRR_ERR_POLICY, key, keyrr_key_from_rdata, policy, NAME("a"), ARG(rdata));
    CHECK_MESSAGE("MLDSA44");
}

static void its_files_hold_the_seed(void) {
    keyrr_key *key = from_seed(blob_of("a seed of just thirty-two octets"));
    blob public_text = OUTPUT(keyrr_key_to_text, key, KEYRR_KEY_TEXT_PUBLIC);
    const char *private_text = TEXT(keyrr_key_to_text, key, KEYRR_KEY_TEXT_PRIVATE);
    CHECK(strstr(
        private_text,
        "Algorithm: 18 (MLDSA44)\nPrivateKey: YSBzZWVkIG9mIGp1c3QgdGhpcnR5LXR3byBvY3RldHM=\n"));
    keyrr_key *read = MAKE(key, keyrr_key_from_text, NULL, (const char *)public_text.data,
                           public_text.len, private_text, strlen(private_text));
    CHECK(same(OUTPUT(keyrr_key_to_secret, key), OUTPUT(keyrr_key_to_secret, read)));
}

static void it_signs_messages(void) {
    keyrr_key *key = new_key("host.example", KEYRR_FLAG_HOST, MLDSA44);
    keyrr_keyring *keyring =
        keyring_with(MAKE(credential, keyrr_credential_from_keys, NULL, public_half(key)));
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new);
    keyrr_transaction *server = MAKE(transaction, keyrr_transaction_new);
    message *query = sign_request(client, MAKE(credential, keyrr_credential_from_keys, key, NULL),
                                  soa_query(), NOW);
    CHECK_OK(keyrr_transaction_verify_request(server, keyring, query->data, query->len, NOW));
    query->data[13] ^= 1;
    CHECK_STATUS(keyrr_transaction_verify_request(server, keyring, query->data, query->len, NOW),
                 KEYRR_ERR_BAD_SIGNATURE);
}

int main(void) {
    RUN(the_example_of_the_draft_comes_out);
    RUN(keys_and_signatures_are_those_of_a_peer);
    RUN(wrong_sizes_and_seeds_are_refused);
    RUN(the_policy_applies);
    RUN(its_files_hold_the_seed);
    RUN(it_signs_messages);
}
