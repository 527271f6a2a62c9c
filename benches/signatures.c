/* Signing, verifying, loading a curve, and Diffie-Hellman. */
#include "bench.h"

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
    CHECK_OK(keyrr_sign(s->key, data, MESSAGE_LEN, out, MAX_SIGNATURE, len));
}

static bool our_verify(signer *s, const uint8_t *data, const uint8_t *signature, size_t len) {
    return keyrr_verify(s->other, data, MESSAGE_LEN, signature, len) == KEYRR_OK;
}

signer *our_signer(keyrr_key *key, bool verifies_prepared) {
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

task signing(signer *s) {
    return (task){sign_one, s, 1};
}

task verifying(signer *s) {
    for (unsigned i = 0; i < MESSAGES; i++)
        sign_one(s, i);
    return (task){verify_one, s, 1};
}

/* The ratios of the rows that the chart shows. */
typedef struct {
    double sign, verify_prepared;
} ratios;

static ratios three_rows(const char *label, keyrr_key *key, signer *peer) {
    ratios found;
    found.sign = compare(format("%s sign", label), signing(our_signer(key, true)), signing(peer));
    compare(format("%s verify", label), verifying(our_signer(key, false)), verifying(peer));
    found.verify_prepared = compare(format("%s verify, prepared", label),
                                    verifying(our_signer(key, true)), verifying(peer));
    return found;
}

keyrr_key *key_on(const char *curve) {
    return MAKE(key, keyrr_key_generate_like, key_from(blob_from_name("example"), rdata_on(curve)));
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

/* These go first, since a curve that some key holds is not checked again. */
static void loading_rows(void) {
    blob unknown = rdata_on("random 256");
    blob named = rdata_on("brainpoolP256r1");
    task check = openssl_curve_check(random_curve);
    compare("load a key and check its unknown 256-bit curve", (task){load_key, &unknown, 1}, check);
    compare("load a key on a named curve, against that check", (task){load_key, &named, 1}, check);
}

static void openssl_rows(void) {
    static const struct {
        const char *ours, *theirs;
    } curves[] = {{"secp160r1", "secp160r1"},
                  {"brainpoolP256r1", "brainpoolP256r1"},
                  {"random 256", "brainpoolP256r1"},
                  {"B-233", "sect233r1"},
                  {"K-283", "sect283k1"}};
    heading("Microseconds", "keyrr", "OpenSSL");
    loading_rows();
    for (size_t i = 0; i < COUNT(curves); i++)
        three_rows(format("algorithm 4, %s", curves[i].ours), key_on(curves[i].ours),
                   openssl_signer(curves[i].theirs, "SHA1"));
    three_rows("algorithm 8", new_key("a", 256, 8), openssl_signer_of(8));
    for (uint8_t algorithm = 13; algorithm <= 16; algorithm++) {
        ratios found = three_rows(format("algorithm %u", algorithm), new_key("a", 256, algorithm),
                                  openssl_signer_of(algorithm));
        chart_add(algorithm, SIGN, found.sign);
        chart_add(algorithm, VERIFY_PREPARED, found.verify_prepared);
    }
    keyrr_key *dh_keys[] = {new_key("a", 512, 2), new_key("b", 512, 2)};
    compare("keyrr_tkey_derive, 2048 bits", (task){derive, dh_keys, 1}, openssl_dh());
}

static void aws_lc_rows(void) {
    static const uint8_t algorithms[] = {8, 13, 14, 15};
    heading("Microseconds", "keyrr", "aws-lc");
    for (size_t i = 0; i < COUNT(algorithms); i++)
        three_rows(format("algorithm %u", algorithms[i]), new_key("a", 256, algorithms[i]),
                   aws_lc_signer(algorithms[i]));
}

/* The plain keys of ecc.json over extension fields of odd characteristic, up to 260 bits. */
static bool is_extension_key(const json *entry) {
    const char *label = json_text(entry, "name");
    bool is_variant = strchr(label, '/') != strrchr(label, '/');
    bool is_binary = strcmp(json_text(json_get(entry, "decoded"), "p"), "2") == 0;
    return json_number(entry, "degree") > 1 && !is_binary && !is_variant &&
           json_number(entry, "field_bits") <= 260;
}

static void extension_rows(void) {
    heading("Microseconds, all in keyrr", "brainpool", "GF(P^D)");
    keyrr_key *brainpool = key_on("brainpoolP256r1");
    JSON_EACH(entry, json_get(json_vectors("ecc.json"), "keys")) {
        if (!is_extension_key(entry))
            continue;
        const char *label = json_text(entry, "name");
        keyrr_key *key = key_on(label);
        compare(format("%s sign", label), signing(our_signer(brainpool, true)),
                signing(our_signer(key, true)));
        compare(format("%s verify", label), verifying(our_signer(brainpool, false)),
                verifying(our_signer(key, false)));
    }
}

void bench_signatures(void) {
    openssl_rows();
    aws_lc_rows();
    extension_rows();
}
