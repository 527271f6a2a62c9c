/* Signing, verifying, loading a curve, and Diffie-Hellman. */
#include "bench.h"

enum { BATCH = 256 };

/* A key on a random curve of prime order, from PARI/GP. */
static const char *const random_curve[NUMBERS] = {
    "bd6f5f1a36915d3a395b32520b021f2c2fa5d3981e196069644ef9180c948c19",
    "bd6f5f1a36915d3a395b32520b021f2d396a7a3738ce2a76bc54aaa860856317",
    "99be220aea86eae0e0ad571d7e0d91c6ab06bf87c8ca5599e666526b8e8d21dc",
    "abc4a0ea59209d18f5637e10effe1166610686307d4802ccdbfebbebd4264b86",
    "b0b64afde58971f4b7e799510b8765aa1c6f6e0e9d0f17540d129605f1288eda",
    "b0b64afde58971f4b7e799510b8765aa1c6f6e0e9d0f17540d129605f1288eda",
};

static blob rdata_on(const char *curve) {
    const char *const *n = random_curve;
    if (strcmp(curve, "random 256") != 0)
        return json_hex(ecc_vector(curve), "rdata");
    return blob_from_hex(
        format("010003044020%s20%s20%s20%s20%s20%s", n[P], n[Q], n[A], n[B], n[G], n[Y]));
}

static void our_sign(signer *s, const uint8_t *data, uint8_t *out, size_t *len) {
    CHECK_OK(keyrr_sign(s->key, data, MESSAGE_LEN, out, 512, len));
}

static bool our_verify(signer *s, const uint8_t *data, const uint8_t *signature, size_t len) {
    return keyrr_verify(s->other, data, MESSAGE_LEN, signature, len) == KEYRR_OK;
}

/* It signs with a prepared key. */
static signer *our_signer(keyrr_key *key, bool verifies_prepared) {
    signer *s = test_alloc(sizeof *s);
    *s = (signer){.sign = our_sign,
                  .verify = our_verify,
                  .key = key,
                  .other = verifies_prepared ? key : public_half(key)};
    CHECK_OK(keyrr_key_prepare(key));
    return s;
}

static void sign_one(void *state, unsigned i) {
    signer *s = state;
    s->sign(s, test_message(i), s->signatures[i % MESSAGES], &s->lens[i % MESSAGES]);
}

static void verify_one(void *state, unsigned i) {
    signer *s = state;
    CHECK(s->verify(s, test_message(i), s->signatures[i % MESSAGES], s->lens[i % MESSAGES]));
}

static task signing(signer *s) {
    return (task){sign_one, s, 1};
}

static task verifying(signer *s) {
    for (unsigned i = 0; i < MESSAGES; i++)
        sign_one(s, i);
    return (task){verify_one, s, 1};
}

static void three_rows(const char *label, keyrr_key *key, signer *peer) {
    compare(format("%s sign", label), signing(our_signer(key, true)), signing(peer));
    compare(format("%s verify", label), verifying(our_signer(key, false)), verifying(peer));
    compare(format("%s verify, prepared", label), verifying(our_signer(key, true)),
            verifying(peer));
}

static keyrr_key *like_vector(const char *key_name) {
    return MAKE(key, keyrr_key_generate_like,
                key_from(blob_from_name("example"), rdata_on(key_name)));
}

static keyrr_rrset rrsets[BATCH];
static uint8_t rrsigs[BATCH * 128];

static void sign_batch(void *key, unsigned i) {
    CHECK_OK(keyrr_rrset_sign_many(key, rrsets, BATCH, NOW, NOW + i, rrsigs, sizeof rrsigs,
                                   &(size_t){0}));
}

static void sign_rrset(void *key, unsigned i) {
    CHECK_OK(keyrr_rrset_sign(key, &rrsets[i % BATCH], NOW, NOW + i, rrsigs, sizeof rrsigs,
                              &(size_t){0}));
}

static void verify_rrset(void *key, unsigned i) {
    enum { SIZE = 18 + 9 + 64 };
    CHECK_OK(keyrr_rrset_verify(key, &rrsets[i % BATCH], rrsigs + i % BATCH * SIZE, SIZE, NOW));
}

static void load_key(void *state, unsigned i) {
    const blob *rdata = state;
    keyrr_key *key;
    (void)i;
    CHECK_OK(keyrr_key_from_rdata(NULL, (const uint8_t *)"", 1, rdata->data, rdata->len, &key));
    keyrr_key_free(key);
}

static void derive(void *state, unsigned i) {
    keyrr_key **keys = state;
    uint8_t out[256];
    CHECK_OK(keyrr_tkey_derive(keys[0], keys[1], test_message(i), 16, test_message(i + 1), 16, out,
                               sizeof out, &(size_t){0}));
}

void bench_signatures(void) {
    static const char *const curves[][2] = {{"secp160r1", "secp160r1"},
                                            {"brainpoolP256r1", "brainpoolP256r1"},
                                            {"random 256", "brainpoolP256r1"},
                                            {"B-233", "sect233r1"},
                                            {"K-283", "sect283k1"}};
    static const keyrr_bytes address = {(const uint8_t *)"\xc0\0\2\1", 4};
    for (int i = 0; i < BATCH; i++)
        rrsets[i] = (keyrr_rrset){{NAME(format("host%d.example", i))}, 1, 1, 3600, &address, 1};
    keyrr_key *p256 = new_key("example", 256, 13), *dh = new_key("a", 512, 2);
    signer *openssl_p256 = openssl_signer("P-256", "SHA256");

    heading("Microseconds", "keyrr", "OpenSSL");
    /* First, since a curve that some key holds is not checked again. */
    blob unknown_rdata = rdata_on("random 256"), named_rdata = rdata_on("brainpoolP256r1");
    task check = openssl_curve_check(random_curve);
    compare("load a key and check its unknown 256-bit curve", (task){load_key, &unknown_rdata, 1},
            check);
    compare("load a key on a named curve, against that check", (task){load_key, &named_rdata, 1},
            check);
    for (size_t i = 0; i < COUNT(curves); i++)
        three_rows(format("algorithm 4, %s", curves[i][0]), like_vector(curves[i][0]),
                   openssl_signer(curves[i][1], "SHA1"));
    three_rows("algorithm 13", p256, openssl_p256);
    three_rows("algorithm 14", new_key("a", 256, 14), openssl_signer("P-384", "SHA384"));
    three_rows("algorithm 8", new_key("a", 256, 8), openssl_signer("RSA", "SHA256"));
    three_rows("algorithm 15", new_key("a", 256, 15), openssl_signer("ED25519", NULL));
    three_rows("algorithm 16", new_key("a", 256, 16), openssl_signer("ED448", NULL));
    compare("algorithm 13, each of 256 RRsets [avx512]", (task){sign_batch, p256, BATCH},
            signing(openssl_p256));
    compare("random 256, each of 256 RRsets, against P-256 [avx512]",
            (task){sign_batch, like_vector("random 256"), BATCH}, signing(openssl_p256));
    compare("keyrr_tkey_derive, 2048 bits [avx512]",
            (task){derive, (keyrr_key *[]){dh, MAKE(key, keyrr_key_generate_like, dh)}, 1},
            openssl_dh());

    heading("Microseconds", "keyrr", "aws-lc");
    static const uint8_t algorithms[] = {8, 13, 14, 15};
    for (size_t i = 0; i < COUNT(algorithms); i++)
        three_rows(format("algorithm %u", algorithms[i]), new_key("a", 256, algorithms[i]),
                   aws_lc_signer(algorithms[i]));

    heading("Microseconds", "keyrr", "ldns");
    compare("algorithm 13, sign an RRset", (task){sign_rrset, p256, 1}, ldns_rrset(false));
    sign_batch(p256, 0);
    compare("algorithm 13, verify an RRset", (task){verify_rrset, public_half(p256), 1},
            ldns_rrset(true));

    heading("Microseconds, all in keyrr", "brainpool", "GF(P^D)");
    keyrr_key *brainpool = like_vector("brainpoolP256r1");
    JSON_EACH(entry, json_get(json_vectors("ecc.json"), "keys")) {
        const char *label = json_text(entry, "name");
        bool extension = json_number(entry, "degree") > 1 &&
                         strcmp(json_text(json_get(entry, "decoded"), "p"), "2");
        if (!extension || json_number(entry, "field_bits") > 260 ||
            strchr(label, '/') != strrchr(label, '/'))
            continue;
        keyrr_key *key = like_vector(label);
        compare(format("%s sign", label), signing(our_signer(brainpool, true)),
                signing(our_signer(key, true)));
        compare(format("%s verify", label), verifying(our_signer(brainpool, false)),
                verifying(our_signer(key, false)));
    }
}
