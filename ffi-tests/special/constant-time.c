/* Run under Valgrind: marks every secret as undefined, so that a branch or an address that depends
 * on one is an error. The library is the optimised one that gets installed.
 *
 *     constant-time native|portable */
#include "../support/rrsets.h"
#include "../support/tkey-messages.h"

#include <sys/random.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <valgrind/memcheck.h>

static bool tainting;
static unsigned tainted_draws;

/* Stands in for the C library's, so that keys and nonces are secret from their birth. */
ssize_t getrandom(void *out, size_t len, unsigned flags) {
    ssize_t written = syscall(SYS_getrandom, out, len, flags);
    if (tainting && written > 0) {
        VALGRIND_MAKE_MEM_UNDEFINED(out, written);
        tainted_draws++;
    }
    return written;
}

static blob secret_copy(blob plain) {
    void *copy = memcpy(test_alloc(plain.len), plain.data, plain.len);
    VALGRIND_MAKE_MEM_UNDEFINED(copy, plain.len);
    return (blob){copy, plain.len};
}

/* Shows that the marks got as far as `octets`. */
static bool is_secret(blob octets) {
    uint8_t marks[8];
    return VALGRIND_GET_VBITS(octets.data + octets.len - 8, marks, 8) == 1 && marks[3] != 0;
}

static void generate_and_sign(const keyrr_key *model, size_t batch) {
    static const keyrr_bytes empty;
    keyrr_rrset sets[32];
    for (size_t i = 0; i < batch; i++)
        sets[i] = (keyrr_rrset){{NAME("a")}, 99, 1, 0, &empty, 1};
    keyrr_key *key = MAKE(key, keyrr_key_generate_like, model), *verifier = public_half(key);
    blob secret = OUTPUT(keyrr_key_to_secret, key);
    CHECK(is_secret(secret));
    key = MAKE(key, keyrr_key_with_secret, verifier, ARG(secret));
    blob signature = OUTPUT(keyrr_sign, key, NULL, 0);
    CHECK_OK(keyrr_verify(verifier, NULL, 0, ARG(signature)));
    blob rrsigs = OUTPUT(keyrr_rrset_sign_many, key, sets, batch, NOW, NOW);
    CHECK_OK(keyrr_rrset_verify(verifier, sets, rrsigs.data, rrsigs.len / batch, NOW));
}

static void every_kind_of_field(void) {
    static const char *const kinds =
        "|secp160r1|brainpoolP256r1|P-521|B-233|K-283|binary/alternate-c|binary/all-ones|"
        "ternary/trinomial|ext/7^67|ext/257^23|ext/65537^11|ext/m61^3|ext/wide^2|";
    size_t count = 0;
    JSON_EACH(entry, json_get(json_vectors("ecc.json"), "keys"))
        if (strstr(kinds, format("|%s|", json_text(entry, "name"))) != NULL) {
            bool slow = strpbrk(json_text(entry, "name"), "/5") != NULL;
            generate_and_sign(key_from(blob_from_name("a"), json_hex(entry, "rdata")),
                              slow ? 2 : 32);
            count++;
        }
    CHECK(count == 13);
}

static void algorithms_13_to_16(void) {
    for (uint8_t algorithm = 13; algorithm <= 16; algorithm++)
        generate_and_sign(new_key("a", 256, algorithm), 32);
}

/* RFC 6979 on a bare digest and in a batch. secp160r1 refuses half of its candidates. */
static void deterministic_nonces(void) {
    keyrr_curve *curve = MAKE(curve, keyrr_curve_from_name, "secp160r1");
    blob secret = secret_copy(blob_of("a scalar of just thirty-two octs"));
    const keyrr_key *pairs[] = {
        MAKE(key, keyrr_key_generate_on_curve, NAME("example"), 256, curve),
        MAKE(key, keyrr_key_from_secret, NAME("example"), 256, 13, ARG(secret)),
        MAKE(key, keyrr_key_from_secret, NAME("example"), 256, 14, ARG(secret)),
    };
    keyrr_rrset *sets = a_records(32);
    blob digest = blob_of("twenty octets, SHA-1");
    for (size_t i = 0; i < COUNT(pairs); i++) {
        keyrr_key *key = MAKE(key, keyrr_key_with_deterministic_nonces, pairs[i]);
        CHECK(is_secret(OUTPUT(keyrr_key_to_secret, key)));
        blob signature = OUTPUT(keyrr_sign_digest, key, ARG(digest));
        CHECK_OK(keyrr_verify_digest(key, ARG(digest), ARG(signature)));
        keyrr_bytes *rrsigs = rrsigs_by(key, sets, 32);
        CHECK_OK(keyrr_rrset_verify(key, sets, ARG(rrsigs[0]), NOW));
    }
}

static void algorithm_18(void) {
    generate_and_sign(new_key("a", 256, 18), 2);
}

static blob derived;

static void diffie_hellman(void) {
    keyrr_key *ours = new_key("a", 512, 2), *theirs = public_half(new_key("b", 512, 2));
    derived = OUTPUT(keyrr_tkey_derive, ours, theirs, NULL, 0, NULL, 0);
    CHECK(is_secret(derived));
}

static void mac_comparison(void) {
    blob secrets[] = {secret_copy(blob_of("the right secret")),
                      secret_copy(blob_of("the wrong secret"))};
    static const char *const algorithms[] = {"hmac-md5", "hmac-sha256", "hmac-sha512-256"};
    for (size_t i = 0; i < COUNT(algorithms); i++) {
        keyrr_credential *right = MAKE(credential, keyrr_credential_from_secret, NAME("a"),
                                       algorithms[i], ARG(secrets[0]));
        keyrr_credential *wrong = MAKE(credential, keyrr_credential_from_secret, NAME("a"),
                                       algorithms[i], ARG(secrets[1]));
        CHECK_OK(use_key(keyring_with(right), right, NOW));
        CHECK_STATUS(use_key(keyring_with(right), wrong, NOW), KEYRR_ERR_BAD_SIGNATURE);
    }
}

/* The marks go in with the ciphertext, and so are on the padded block that comes out. */
static void rsa_unpadding(void) {
    site s = new_site();
    keyrr_key *rsa =
        MAKE(key, keyrr_key_from_files, NULL, "tests/data/release-1/Krelease.test.+008+55021.key");
    CHECK_OK(keyrr_tkey_server_add_key(s.tkey, rsa));
    CHECK_OK(keyrr_tkey_server_set_mode_enabled(s.tkey, KEYRR_TKEY_RESOLVER_ASSIGNED, 1));
    message *sound = query_of(MAKE(tkey_client, keyrr_tkey_client_new, 4, s.bootstrap, rsa), NOW);
    record r;
    keyrr_tkey_record fields;
    CHECK(find_record(sound, TYPE_TKEY, &r) == 3);
    CHECK_OK(keyrr_tkey_from_rdata(sound->data + r.rdata, r.end - r.rdata, &fields));
    blob blocks[] = {{ARG(fields.key_data)}, flipped((blob){ARG(fields.key_data)}, 1000)};
    for (size_t i = 0; i < COUNT(blocks); i++) {
        fields.key_data = (keyrr_bytes){ARG(secret_copy(blocks[i]))};
        CHECK(tkey_error(ask_signed(&s, tkey_query(format("%zu", i), fields, rsa))) == 0);
    }
}

static void a_deliberate_leak_is_caught(void) {
    static volatile uint8_t table[256];
    CHECK(VALGRIND_COUNT_ERRORS == 0);
    fputs("The next report from Valgrind is expected.\n", stderr);
    table[derived.data[0]]++;
    CHECK(VALGRIND_COUNT_ERRORS > 0);
}

int main(int argc, char **argv) {
    char features[64];
    CHECK(argc == 2 && RUNNING_ON_VALGRIND);
    CHECK_OK(keyrr_cpu_features(features, sizeof features, &(size_t){0}));
    printf("back end: %s\n", features);
#ifdef __x86_64__
    CHECK(strcmp(argv[1], "native") != 0 ||
          (strstr(features, "clmul") && strstr(features, "avx2")));
#endif
    CHECK(strcmp(argv[1], "portable") != 0 || strcmp(features, "portable") == 0);

    RUN(rsa_unpadding);
    RUN(mac_comparison);
    tainting = true;
    RUN(diffie_hellman);
    RUN(algorithms_13_to_16);
    RUN(deterministic_nonces);
    RUN(algorithm_18);
    RUN(every_kind_of_field);
    CHECK(tainted_draws > 0);
    RUN(a_deliberate_leak_is_caught);
}
