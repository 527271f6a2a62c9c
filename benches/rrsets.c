/* RRsets one by one and in batches, and a validator that makes its key anew for each signature. */
#include "../ffi-tests/support/rrsets.h"
#include "bench.h"

enum { BATCH = 256, MAX_RRSIG = 160 };

/* A key, and a batch of RRsets that it has signed. */
typedef struct {
    const keyrr_key *key;
    keyrr_rrset *rrsets;
    keyrr_bytes *rrsigs;
    blob rdata;
} zone;

static zone *new_zone(const keyrr_key *key) {
    zone *z = test_alloc(sizeof *z);
    CHECK_OK(keyrr_key_prepare(key));
    z->key = key;
    z->rrsets = a_records(BATCH);
    z->rrsigs = rrsigs_by(key, z->rrsets, BATCH);
    z->rdata = OUTPUT(keyrr_key_to_rdata, key);
    return z;
}

static void sign_batch(void *state, unsigned i) {
    static uint8_t out[BATCH * MAX_RRSIG];
    const zone *z = state;
    CHECK_OK(keyrr_rrset_sign_many(z->key, z->rrsets, BATCH, NOW, NOW + i, out, sizeof out,
                                   &(size_t){0}));
}

static void verify_batch(void *state, unsigned i) {
    const zone *z = state;
    keyrr_status results[BATCH];
    CHECK_OK(keyrr_rrset_verify_many(z->key, z->rrsets, z->rrsigs, BATCH, NOW + i % 2, results));
}

static void sign_one(void *state, unsigned i) {
    const zone *z = state;
    uint8_t out[MAX_RRSIG];
    CHECK_OK(keyrr_rrset_sign(z->key, &z->rrsets[i % BATCH], NOW, NOW + i, out, sizeof out,
                              &(size_t){0}));
}

static void verify_one(void *state, unsigned i) {
    const zone *z = state;
    CHECK_OK(keyrr_rrset_verify(z->key, &z->rrsets[i % BATCH], ARG(z->rrsigs[i % BATCH]), NOW));
}

task verifying_a_batch(uint8_t algorithm) {
    return (task){verify_batch, new_zone(new_key("example", 256, algorithm)), BATCH};
}

static void batch_rows(void) {
    heading("Microseconds for an RRset, and for a bare signature", "keyrr", "OpenSSL");
    for (uint8_t algorithm = 13; algorithm <= 16; algorithm++) {
        zone *z = new_zone(new_key("example", 256, algorithm));
        signer *peer = openssl_signer_of(algorithm);
        const char *row = format("algorithm %u sign, in a batch of 256", algorithm);
        chart_add(algorithm, SIGN_IN_A_BATCH,
                  compare(row, (task){sign_batch, z, BATCH}, signing(peer)));
        row = format("algorithm %u verify, in a batch of 256", algorithm);
        chart_add(algorithm, VERIFY_IN_A_BATCH,
                  compare(row, (task){verify_batch, z, BATCH}, verifying(peer)));
    }
    compare("random 256 sign, in a batch, against P-256",
            (task){sign_batch, new_zone(key_on("random 256")), BATCH},
            signing(openssl_signer_of(13)));
}

static void ldns_rows(void) {
    heading("Microseconds", "keyrr", "ldns");
    zone *z = new_zone(new_key("example", 256, 13));
    compare("algorithm 13, sign an RRset", (task){sign_one, z, 1}, ldns_rrset(false));
    z->key = public_half(z->key);
    compare("algorithm 13, verify an RRset", (task){verify_one, z, 1}, ldns_rrset(true));
}

/* The signatures that earn a key its table, and more keys than the cache has room for. */
enum { PRICE = 64, FLOOD = 256, CACHE_OCTETS = 256 << 10 };

typedef struct {
    keyrr_key_cache *cache; /* NULL for none */
    const zone *zones;
    unsigned next;
} validator;

static void validate(keyrr_key_cache *cache, const zone *z, unsigned i) {
    static const uint8_t owner[] = "\7example";
    keyrr_key *key;
    if (cache != NULL)
        CHECK_OK(keyrr_key_cache_load(cache, NULL, owner, sizeof owner, ARG(z->rdata), &key));
    else
        CHECK_OK(keyrr_key_from_rdata(NULL, owner, sizeof owner, ARG(z->rdata), &key));
    CHECK_OK(keyrr_rrset_verify(key, &z->rrsets[i], ARG(z->rrsigs[i]), NOW));
    keyrr_key_free(key);
}

static void meet_a_busy_key(void *state, unsigned i) {
    const validator *v = state;
    validate(v->cache, v->zones, i % BATCH);
}

static void meet_a_fresh_key(void *state, unsigned i) {
    validator *v = state;
    (void)i;
    validate(v->cache, &v->zones[v->next++ % FLOOD], 0);
}

/* The dearest flood: each key is dropped as soon as it has got its table. */
static void meet_a_key_that_just_pays(void *state, unsigned i) {
    const validator *v = state;
    keyrr_key_cache *empty = NULL;
    if (v->cache != NULL)
        CHECK_OK(keyrr_key_cache_new(CACHE_OCTETS, &empty));
    for (unsigned use = 0; use < PRICE; use++)
        validate(empty, v->zones, (i + use) % BATCH);
    keyrr_key_cache_free(empty);
}

static zone *fresh_zones(uint8_t algorithm) {
    zone *zones = test_alloc(FLOOD * sizeof *zones);
    keyrr_rrset *rrsets = a_records(1);
    for (size_t i = 0; i < FLOOD; i++) {
        keyrr_key *key = new_key("example", 256, algorithm);
        zones[i] = (zone){key, rrsets, rrsigs_by(key, rrsets, 1), OUTPUT(keyrr_key_to_rdata, key)};
    }
    return zones;
}

static void cache_row(const char *row, void (*meet)(void *, unsigned), const zone *zones,
                      unsigned per_call) {
    validator with = {.cache = MAKE(key_cache, keyrr_key_cache_new, CACHE_OCTETS), .zones = zones};
    validator without = {.zones = zones};
    compare(row, (task){meet, &with, per_call}, (task){meet, &without, per_call});
}

/* A key of a cache, with the compact table that it has earned, beside a prepared key. */
static void compact_table_rows(void) {
    heading("Microseconds to verify, by the size of the table", "compact", "full");
    keyrr_key_cache *cache = MAKE(key_cache, keyrr_key_cache_new, CACHE_OCTETS);
    for (uint8_t algorithm = 13; algorithm <= 16; algorithm++) {
        keyrr_key *key = new_key("example", 256, algorithm);
        blob rdata = OUTPUT(keyrr_key_to_rdata, key);
        signer *compact = our_signer(key, true);
        compact->other = MAKE(key, keyrr_key_cache_load, cache, NULL, NAME("example"), ARG(rdata));
        compare(format("cache: the table for %u", algorithm), verifying(compact),
                verifying(our_signer(key, true)));
    }
}

static void cache_rows(void) {
    heading("Microseconds to make a key and verify an RRset", "cache", "none");
    for (uint8_t algorithm = 13; algorithm <= 16; algorithm++) {
        zone *z = new_zone(new_key("example", 256, algorithm));
        cache_row(format("cache: a busy key of %u", algorithm), meet_a_busy_key, z, 1);
        cache_row(format("cache: keys of %u that verify once", algorithm), meet_a_fresh_key,
                  fresh_zones(algorithm), 1);
        cache_row(format("cache: keys of %u that verify 64 times", algorithm),
                  meet_a_key_that_just_pays, z, PRICE);
    }
}

void bench_rrsets(void) {
    batch_rows();
    ldns_rows();
    cache_rows();
    compact_table_rows();
}
