/* A statistical timing test, for the kernels that Valgrind cannot run: ADX and AVX-512.
 *
 * Each operation runs in random order with one fixed secret and with fresh ones, and Welch's t
 * compares the two sets of times. To fix the nonces too, getrandom is replaced. */
#include "../support/fixtures.h"

#include <math.h>
#include <sys/random.h>
#include <time.h>

enum { SAMPLES = 20000 };
static const double THRESHOLD = 6;
static uint64_t generator;

ssize_t getrandom(void *out, size_t len, unsigned flags) {
    (void)flags;
    for (size_t i = 0; i < len; i++)
        ((uint8_t *)out)[i] = (uint8_t)((generator = generator * 6364136223846793005u + 1) >> 56);
    return (ssize_t)len;
}

static const keyrr_key *peer;
static uint8_t out[2048];

static void sign(const keyrr_key *key) {
    CHECK_OK(keyrr_sign(key, NULL, 0, out, sizeof out, &(size_t){0}));
}

static void sign_eight(const keyrr_key *key) {
    static const keyrr_bytes empty;
    keyrr_rrset sets[8];
    for (size_t i = 0; i < COUNT(sets); i++)
        sets[i] = (keyrr_rrset){{(const uint8_t *)"\1a", 3}, 99, 1, 0, &empty, 1};
    CHECK_OK(
        keyrr_rrset_sign_many(key, sets, COUNT(sets), NOW, NOW, out, sizeof out, &(size_t){0}));
}

static void derive(const keyrr_key *key) {
    CHECK_OK(keyrr_tkey_derive(key, peer, NULL, 0, NULL, 0, out, sizeof out, &(size_t){0}));
}

static void leak(const keyrr_key *key) {
    CHECK_OK(keyrr_key_to_secret(key, out, sizeof out, &(size_t){0}));
    for (volatile int i = 0; i < 2000 * (out[9] & 1); i++)
        ;
    sign(key);
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The slowest tenth, which is the machine's doing, is left out. */
static double welch(const double *times, const bool *fixed) {
    static double sorted[SAMPLES];
    qsort(memcpy(sorted, times, sizeof sorted), SAMPLES, sizeof *sorted, ascending);
    double n[2] = {0}, sum[2] = {0}, squares[2] = {0}, variance = 0;
    for (int i = 0; i < SAMPLES; i++)
        if (times[i] <= sorted[SAMPLES * 9 / 10]) {
            n[fixed[i]]++;
            sum[fixed[i]] += times[i];
            squares[fixed[i]] += times[i] * times[i];
        }
    for (int side = 0; side < 2; side++)
        variance += (squares[side] / n[side] - pow(sum[side] / n[side], 2)) / n[side];
    return fabs(sum[0] / n[0] - sum[1] / n[1]) / sqrt(variance);
}

static bool leaks(const char *label, const keyrr_key *model, void (*operation)(const keyrr_key *)) {
    static double times[SAMPLES];
    static bool fixed[SAMPLES];
    for (int i = 0; i < SAMPLES; i++) {
        keyrr_key *key;
        struct timespec start, end;
        fixed[i] = random() & 1;
        generator = (uint64_t)random() * !fixed[i];
        CHECK_OK(keyrr_key_generate_like(model, &key));
        clock_gettime(CLOCK_MONOTONIC, &start);
        operation(key);
        clock_gettime(CLOCK_MONOTONIC, &end);
        times[i] =
            1e9 * (double)(end.tv_sec - start.tv_sec) + (double)(end.tv_nsec - start.tv_nsec);
        keyrr_key_free(key);
    }
    double t = welch(times, fixed);
    printf("%-34s t = %5.1f\n", label, t);
    return t > THRESHOLD;
}

int main(void) {
    char features[64];
    CHECK_OK(keyrr_cpu_features(features, sizeof features, &(size_t){0}));
    printf("back end: %s; a t above %.0f is a leak\n", features, THRESHOLD);
    keyrr_key *p256 = new_key("a", 256, 13), *ternary = NULL;
    keyrr_curve *small = MAKE(curve, keyrr_curve_from_name, "secp160r1");
    JSON_EACH(entry, json_get(json_vectors("ecc.json"), "keys"))
        if (strcmp(json_text(entry, "name"), "ternary/trinomial") == 0)
            ternary = key_from(blob_from_name("a"), json_hex(entry, "rdata"));
    peer = new_key("b", 512, 2);

    int found =
        leaks("sign, 3 limbs", MAKE(key, keyrr_key_generate_on_curve, NAME("a"), 256, small), sign);
    found += leaks("sign, 4 limbs", p256, sign);
    found += leaks("sign, 6 limbs", new_key("a", 256, 14), sign);
    found += leaks("sign, eight lanes", p256, sign_eight);
    found += leaks("sign, eight lanes of P-384", new_key("a", 256, 14), sign_eight);
    found += leaks("sign, Ed25519", new_key("a", 256, 15), sign);
    found += leaks("sign, eight of Ed25519", new_key("a", 256, 15), sign_eight);
    found += leaks("sign, GF(3^109)", ternary, sign);
    found += leaks("Diffie-Hellman", peer, derive);
    CHECK(leaks("a deliberate leak", p256, leak) && found == 0);
}
