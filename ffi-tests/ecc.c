/* Algorithm 4: vectors from PARI/GP and NIST, named curves, inspection and policy. */
#include "support/fixtures.h"

static const blob root = {(const uint8_t *)"", 1};
static const json *vectors;
static keyrr_policy *widest;

static const json *vector(const char *wanted) {
    JSON_EACH(entry, json_get(vectors, "keys"))
        if (strcmp(json_text(entry, "name"), wanted) == 0)
            return entry;
    check_failed(__FILE__, __LINE__, wanted);
}

static keyrr_key *load(const keyrr_policy *policy, blob rdata) {
    return MAKE(key, keyrr_key_from_rdata, policy, ARG(root), ARG(rdata));
}

static uint64_t curve_get(const keyrr_key *key, uint32_t property) {
    uint64_t value;
    CHECK_OK(keyrr_curve_get(MAKE(curve, keyrr_key_curve, key), property, &value));
    return value;
}

static void check_verdict(const keyrr_key *key, const json *c) {
    CHECK_STATUS(keyrr_verify(key, ARG(json_hex(c, "data")), ARG(json_hex(c, "signature"))),
                 json_bool(c, "valid") ? KEYRR_OK : KEYRR_ERR_BAD_SIGNATURE);
}

static void check_signing(const keyrr_key *signer, const keyrr_key *verifier) {
    blob data = blob_of("data"), signature = OUTPUT(keyrr_sign, signer, ARG(data));
    CHECK_OK(keyrr_verify(verifier, ARG(data), ARG(signature)));
    CHECK_STATUS(keyrr_verify(verifier, ARG(flipped(data, 3)), ARG(signature)),
                 KEYRR_ERR_BAD_SIGNATURE);
    CHECK(!same(signature, OUTPUT(keyrr_sign, signer, ARG(data))));
}

static void check_key(const keyrr_policy *policy, const json *entry) {
    check_context("key %s", json_text(entry, "name"));
    blob rdata = json_hex(entry, "rdata");
    keyrr_key *key = load(policy, rdata);
    CHECK(keyrr_key_tag(key) == json_number(entry, "key_tag"));
    CHECK(same(rdata, OUTPUT(keyrr_key_to_rdata, key)));
    CHECK(curve_get(key, KEYRR_CURVE_FIELD_BITS) == json_number(entry, "field_bits"));
    CHECK(curve_get(key, KEYRR_CURVE_DEGREE) == json_number(entry, "degree"));
    for (int prepared = 0; prepared < 2; prepared++) {
        JSON_EACH(c, json_get(entry, "signatures"))
            check_verdict(key, c);
        CHECK_OK(keyrr_key_prepare(key));
    }
    check_signing(MAKE(key, keyrr_key_with_secret, key, ARG(json_hex(entry, "secret"))), key);

    keyrr_key *fresh = MAKE(key, keyrr_key_generate_like, key);
    blob fresh_rdata = OUTPUT(keyrr_key_to_rdata, fresh);
    check_signing(fresh, load(policy, fresh_rdata));
    REFUSE(KEYRR_ERR_KEY_MISMATCH, key, keyrr_key_with_secret, key,
           ARG(OUTPUT(keyrr_key_to_secret, fresh)));

    /* No form of a curve is shorter than ours, which leads the field of a key that we make. */
    blob curve = OUTPUT(keyrr_curve_to_wire, MAKE(curve, keyrr_key_curve, key));
    size_t y_len = (strlen(json_text(json_get(entry, "decoded"), "y_w")) - 1) / 2;
    CHECK(4 + curve.len + 1 + y_len <= rdata.len && memcmp(fresh_rdata.data + 4, ARG(curve)) == 0);
}

static void every_vector_key_behaves_as_listed(void) {
    /* Under Valgrind the widest key alone would take an hour. */
    uint64_t most_bits =
        getenv("KEYRR_TEST_FIELD_BITS") ? strtoul(getenv("KEYRR_TEST_FIELD_BITS"), NULL, 10) : 6400;
    size_t count = 0;
    JSON_EACH(entry, json_get(vectors, "keys")) {
        uint64_t bits = json_number(entry, "field_bits");
        if (bits > 640)
            REFUSE(KEYRR_ERR_LIMIT, key, keyrr_key_from_rdata, NULL, ARG(root),
                   ARG(json_hex(entry, "rdata")));
        if (bits <= most_bits)
            check_key(bits > 640 ? widest : NULL, entry);
        count++;
    }
    CHECK(count == 71);
}

static void the_s_flag_needs_a_registered_curve(void) {
    const json *entry = json_get(vectors, "predefined");
    keyrr_policy *policy = MAKE(policy, keyrr_policy_new);
    REFUSE(KEYRR_ERR_UNKNOWN_CURVE, key, keyrr_key_from_rdata, policy, ARG(root),
           ARG(json_hex(entry, "rdata")));
    keyrr_curve *curve = MAKE(curve, keyrr_curve_from_wire, NULL, ARG(json_hex(entry, "curve")));
    CHECK_OK(
        keyrr_policy_set_predefined_curve(policy, (uint8_t)json_number(entry, "index"), curve));
    check_key(policy, entry);
}

static void every_bad_key_is_refused(void) {
    size_t count = 0;
    JSON_EACH(entry, json_get(vectors, "bad_keys")) {
        check_context("bad key: %s", json_text(entry, "note"));
        keyrr_key *key;
        keyrr_status status =
            keyrr_key_from_rdata(NULL, ARG(root), ARG(json_hex(entry, "rdata")), &key);
        const char *kind = status == KEYRR_ERR_MALFORMED || status == KEYRR_ERR_BAD_KEY ? "invalid"
                           : status == KEYRR_ERR_LIMIT                                  ? "limit"
                           : status == KEYRR_ERR_UNKNOWN_CURVE ? "unknown-curve"
                                                               : "accepted";
        CHECK(key == NULL && strcmp(kind, json_text(entry, "error")) == 0);
        count++;
    }
    CHECK(count == 79);
}

/* A polynomial as keyrr prints it: mod 7, "x^4 - 2*x - 1" becomes "x^4 + 5*x + 6". */
static const char *with_residues(const char *polynomial, uint64_t p) {
    const char *minus = strstr(polynomial, " - ");
    if (minus == NULL)
        return polynomial;
    char *rest;
    unsigned long size = strtoul(minus + 3, &rest, 10);
    bool bare_power = *rest == 'x';
    return format("%.*s + %lu%s%s", (int)(minus - polynomial), polynomial,
                  (unsigned long)p - (bare_power ? 1 : size), bare_power ? "*" : "",
                  with_residues(rest, p));
}

/* Each of these searches passes whole families of reducible polynomials. */
static void fmt_2_finds_the_polynomials_that_pari_does(void) {
    size_t keys = 0, fields = 0;
    JSON_EACH(entry, json_get(json_vectors("fmt2.json"), "fields")) {
        const char *polynomial = json_text(entry, "polynomial");
        check_context("%s", polynomial);
        const char *expected = with_residues(polynomial, json_number(entry, "P"));

        /* A curve whose A and B are zero is singular, and the refusal names its field. */
        blob singular = blob_from_hex(
            format("5002%04x%04x14800000000000000000000000000000000000012b"
                   "000000",
                   (unsigned)json_number(entry, "P"), (unsigned)json_number(entry, "degree")));
        REFUSE(KEYRR_ERR_BAD_KEY, curve, keyrr_curve_from_wire, NULL, ARG(singular));
        CHECK_MESSAGE(format("polynomial %s: A, B and C make the curve singular", expected));
        fields++;

        const json *pair = json_find(entry, "key");
        if (pair == NULL)
            continue;
        keyrr_key *key = load(NULL, json_hex(pair, "rdata"));
        CHECK(strstr(TEXT(keyrr_key_to_text, key, KEYRR_KEY_TEXT_DESCRIPTION), expected) != NULL);
        CHECK_OK(keyrr_verify(key, ARG(json_hex(pair, "data")), ARG(json_hex(pair, "signature"))));
        check_signing(MAKE(key, keyrr_key_with_secret, key, ARG(json_hex(pair, "secret"))), key);
        keys++;
    }
    CHECK(fields == 8 && keys == 3);
}

static void nist_vectors_hold(void) {
    const json *file = json_outside_vectors("nist-ecdsa-sha1.json");
    if (file == NULL)
        return;
    JSON_EACH(c, json_get(file, "cases")) {
        check_context("NIST %s", json_text(c, "curve"));
        keyrr_key *key = load(NULL, json_hex(c, "rdata"));
        CHECK(strcmp(TEXT(keyrr_curve_name, MAKE(curve, keyrr_key_curve, key)),
                     json_text(c, "curve")) == 0);
        check_verdict(key, c);
        if (json_find(c, "secret") != NULL)
            check_signing(MAKE(key, keyrr_key_with_secret, key, ARG(json_hex(c, "secret"))), key);
    }
}

static void named_curves_are_those_of_the_vectors(void) {
    static const char *const aliases[][2] = {
        {"P-256", "PRIME256v1"},
        {"P-521", "secp521r1"},
        {"P-224", "nistp224"},
        {"secp256k1", "SECP256K1"},
        {"B-163", "sect163r2"},
        {"K-283", "k283"},
        {"brainpoolP512r1", "brainpoolp512r1"},
    };
    for (size_t i = 0; i < COUNT(aliases); i++) {
        keyrr_curve *named = MAKE(curve, keyrr_curve_from_name, aliases[i][1]);
        blob curve = OUTPUT(keyrr_curve_to_wire, named);
        CHECK(strcmp(TEXT(keyrr_curve_name, named), aliases[i][0]) == 0);
        CHECK(memcmp(json_hex(vector(aliases[i][0]), "rdata").data + 4, ARG(curve)) == 0);
    }
    REFUSE(KEYRR_ERR_UNKNOWN_CURVE, curve, keyrr_curve_from_name, "P-257");
}

static void the_field_travels_without_a_header(void) {
    keyrr_key *key = load(NULL, json_hex(vector("ext/m61^3"), "rdata"));
    keyrr_key *bare = MAKE(key, keyrr_key_from_field, NULL, ARG(root), 256, 4,
                           ARG(OUTPUT(keyrr_key_to_field, key)));
    CHECK(same(OUTPUT(keyrr_key_to_rdata, key), OUTPUT(keyrr_key_to_rdata, bare)));
}

static void weak_curves_load_and_say_so(void) {
    static const struct {
        const char *name;
        uint64_t field, weaknesses;
    } cases[] = {
        {"P-256", KEYRR_FIELD_PRIME, 0},
        {"B-233", KEYRR_FIELD_BINARY, 0},
        {"c2pnb176v1", KEYRR_FIELD_BINARY, KEYRR_WEAK_COMPOSITE_DEGREE},
        {"binary/alternate", KEYRR_FIELD_BINARY, KEYRR_WEAK_EMBEDDING_DEGREE},
        {"ext/m31^7", KEYRR_FIELD_EXTENSION, 0},
    };
    keyrr_policy *strict = MAKE(policy, keyrr_policy_new);
    CHECK_OK(keyrr_policy_set_min_security_bits(strict, 88));
    for (size_t i = 0; i < COUNT(cases); i++) {
        check_context("%s", cases[i].name);
        blob rdata = json_hex(vector(cases[i].name), "rdata");
        keyrr_key *key = load(NULL, rdata);
        CHECK(curve_get(key, KEYRR_CURVE_FIELD) == cases[i].field);
        CHECK(curve_get(key, KEYRR_CURVE_WEAKNESSES) == cases[i].weaknesses);
        if (cases[i].weaknesses == 0)
            load(strict, rdata);
        else
            REFUSE(KEYRR_ERR_POLICY, key, keyrr_key_from_rdata, strict, ARG(root), ARG(rdata));
    }
    CHECK(key_get(load(NULL, json_hex(vector("P-256"), "rdata")), KEYRR_KEY_SECURITY_BITS) == 128);
}

static void an_anomalous_curve_has_no_strength(void) {
    /* PARI/GP found that this curve has P points. */
    const char *p = "70152078591883340073777147605468457078936595071247";
    keyrr_curve *curve =
        MAKE(curve, keyrr_curve_from_equation, NULL, p, NULL, "0", "3", NULL, 0, p);
    keyrr_key *key = MAKE(key, keyrr_key_generate_on_curve, ARG(root), 256, curve);
    CHECK(curve_get(key, KEYRR_CURVE_WEAKNESSES) == KEYRR_WEAK_ANOMALOUS);
    CHECK(curve_get(key, KEYRR_CURVE_SECURITY_BITS) == 0);
    check_signing(key, public_half(key));
}

static void a_curve_comes_from_its_equation_and_its_true_order(void) {
    const char *polynomial = "x^163 + x^7 + x^6 + x^3 + 1";
    keyrr_curve *curve = MAKE(curve, keyrr_curve_from_equation, NULL, "2", polynomial, "1", "1",
                              NULL, 0, "0x800000000000000000004021145C1981B33F14BDE");
    keyrr_key *key = MAKE(key, keyrr_key_generate_on_curve, ARG(root), 256, curve);
    CHECK(strstr(TEXT(keyrr_key_to_text, key, KEYRR_KEY_TEXT_DESCRIPTION),
                 "0x4000000000000000000020108a2e0cc0d99f8a5ef"));
    check_signing(key, public_half(key));
    /* That of B-163. */
    REFUSE(KEYRR_ERR_BAD_KEY, curve, keyrr_curve_from_equation, NULL, "2", polynomial, "1", "1",
           NULL, 0, "0x80000000000000000000525FCEFCE182548469866");
    CHECK_MESSAGE("number of points");
}

int main(void) {
    vectors = json_vectors("ecc.json");
    widest = MAKE(policy, keyrr_policy_new);
    CHECK_OK(keyrr_policy_set_max_field_bits(widest, 6400));
    RUN(every_bad_key_is_refused);
    RUN(the_s_flag_needs_a_registered_curve);
    RUN(fmt_2_finds_the_polynomials_that_pari_does);
    RUN(nist_vectors_hold);
    RUN(named_curves_are_those_of_the_vectors);
    RUN(the_field_travels_without_a_header);
    RUN(weak_curves_load_and_say_so);
    RUN(an_anomalous_curve_has_no_strength);
    RUN(a_curve_comes_from_its_equation_and_its_true_order);
    RUN(every_vector_key_behaves_as_listed);
}
