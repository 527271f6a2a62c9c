/* The cache of prepared keys: its verdicts, its bound, and who keeps a place in it. */
#include "support/rrsets.h"

#include <pthread.h>

/* The verifications that earn a key its table, and a cache with room for two tables. */
enum { PRICE = 64, SMALL = 100000 };

/* A key's record, and a signature of no data by it. */
typedef struct {
    blob rdata;
    blob signature;
} sample;

static sample new_sample(uint8_t algorithm) {
    keyrr_key *key = new_key("example", 256, algorithm);
    return (sample){OUTPUT(keyrr_key_to_rdata, key), OUTPUT(keyrr_sign, key, NULL, 0)};
}

static uint64_t cache_get(const keyrr_key_cache *cache, uint32_t property) {
    uint64_t value;
    CHECK_OK(keyrr_key_cache_get(cache, property, &value));
    return value;
}

/* Makes the key anew for each signature, as a validator does. */
static void use(const keyrr_key_cache *cache, sample s, int times) {
    static const uint8_t owner[] = "\7example";
    for (int i = 0; i < times; i++) {
        keyrr_key *key;
        CHECK_OK(keyrr_key_cache_load(cache, NULL, owner, sizeof owner, ARG(s.rdata), &key));
        CHECK_OK(keyrr_verify(key, NULL, 0, ARG(s.signature)));
        keyrr_key_free(key);
    }
}

static void a_key_gets_its_table_once_it_has_paid(void) {
    keyrr_key_cache *cache = MAKE(key_cache, keyrr_key_cache_new, SMALL);
    sample s = new_sample(13);
    use(cache, s, PRICE - 1);
    CHECK(cache_get(cache, KEYRR_KEY_CACHE_KEYS) == 1);
    CHECK(cache_get(cache, KEYRR_KEY_CACHE_BUSY_KEYS) == 0);
    uint64_t bare = cache_get(cache, KEYRR_KEY_CACHE_OCTETS);
    use(cache, s, 1);
    CHECK(cache_get(cache, KEYRR_KEY_CACHE_BUSY_KEYS) == 1);
    uint64_t table = cache_get(cache, KEYRR_KEY_CACHE_OCTETS) - bare;
    CHECK(table > 16000 && table <= 32000);
}

static void verdicts_are_the_same_before_and_after(void) {
    enum { BATCH = 40 };
    static const uint8_t algorithms[] = {4, 8, 13, 14, 15, 16, 18};
    keyrr_key_cache *cache = MAKE(key_cache, keyrr_key_cache_new, 1 << 20);
    keyrr_rrset *sets = a_records(BATCH);
    for (size_t a = 0; a < COUNT(algorithms); a++) {
        keyrr_key *signer = new_key("example", 256, algorithms[a]);
        keyrr_bytes *rrsigs = rrsigs_by(signer, sets, BATCH);
        rrsigs[9] = rrsigs[7];
        blob rdata = OUTPUT(keyrr_key_to_rdata, signer);
        keyrr_key *key = MAKE(key, keyrr_key_cache_load, cache, NULL, NAME("example"), ARG(rdata));
        for (int round = 0; round < 2; round++) {
            keyrr_status results[BATCH];
            CHECK_STATUS(keyrr_rrset_verify_many(key, sets, rrsigs, BATCH, NOW, results),
                         KEYRR_ERR_BAD_SIGNATURE);
            for (size_t i = 0; i < BATCH; i++) {
                CHECK(results[i] == (i == 9 ? KEYRR_ERR_BAD_SIGNATURE : KEYRR_OK));
                CHECK_STATUS(keyrr_rrset_verify(key, &sets[i], ARG(rrsigs[i]), NOW), results[i]);
            }
        }
    }
    /* Algorithm 4 is not cached. */
    CHECK(cache_get(cache, KEYRR_KEY_CACHE_BUSY_KEYS) == COUNT(algorithms) - 1);
}

static void each_load_has_its_own_owner_flags_and_policy(void) {
    keyrr_key_cache *cache;
    CHECK_OK(keyrr_key_cache_new(SMALL, &cache));
    sample s = new_sample(13);
    use(cache, s, 1);
    blob ksk = flipped(s.rdata, 15);
    keyrr_key *key = MAKE(key, keyrr_key_cache_load, cache, NULL, NAME("other"), ARG(ksk));
    keyrr_key *plain = key_from(blob_from_name("other"), ksk);
    CHECK(same(OUTPUT(keyrr_key_to_ds, key, 2), OUTPUT(keyrr_key_to_ds, plain, 2)));

    keyrr_policy *policy = MAKE(policy, keyrr_policy_new);
    CHECK_OK(keyrr_policy_set_min_security_bits(policy, 129));
    REFUSE(KEYRR_ERR_POLICY, key, keyrr_key_cache_load, cache, policy, NAME("a"), ARG(s.rdata));
    CHECK_OK(keyrr_policy_set_min_security_bits(policy, 0));
    CHECK_OK(keyrr_policy_set_algorithm_enabled(policy, 13, 0));
    REFUSE(KEYRR_ERR_POLICY, key, keyrr_key_cache_load, cache, policy, NAME("a"), ARG(s.rdata));
    REFUSE(KEYRR_ERR_BAD_KEY, key, keyrr_key_cache_load, cache, NULL, NAME("a"),
           ARG(flipped(s.rdata, 100)));
    CHECK(cache_get(cache, KEYRR_KEY_CACHE_KEYS) == 1);

    keyrr_key_cache_free(cache);
    for (int i = 0; i <= PRICE; i++)
        CHECK_OK(keyrr_verify(key, NULL, 0, ARG(s.signature)));
}

/* Whether using the key adds nothing to a cache that has room for newcomers. */
static bool is_kept(const keyrr_key_cache *cache, sample s) {
    uint64_t keys = cache_get(cache, KEYRR_KEY_CACHE_KEYS);
    use(cache, s, 1);
    return cache_get(cache, KEYRR_KEY_CACHE_KEYS) == keys;
}

static void a_flood_of_fresh_keys_leaves_the_busy_ones(void) {
    keyrr_key_cache *cache = MAKE(key_cache, keyrr_key_cache_new, SMALL);
    sample busy = new_sample(13);
    use(cache, busy, PRICE);
    for (int i = 0; i < 200; i++) {
        use(cache, new_sample(13), 1);
        CHECK(cache_get(cache, KEYRR_KEY_CACHE_BUSY_KEYS) == 1);
        CHECK(cache_get(cache, KEYRR_KEY_CACHE_OCTETS) <= SMALL);
    }
    CHECK(cache_get(cache, KEYRR_KEY_CACHE_KEYS) < 30);
}

static void a_key_earns_its_table_during_a_flood(void) {
    keyrr_key_cache *cache = MAKE(key_cache, keyrr_key_cache_new, SMALL);
    sample steady = new_sample(13);
    for (int i = 0; i < PRICE; i++) {
        use(cache, steady, 1);
        for (int fresh = 0; fresh < 4; fresh++)
            use(cache, new_sample(13), 1);
    }
    CHECK(cache_get(cache, KEYRR_KEY_CACHE_BUSY_KEYS) == 1);
}

static void only_an_idle_key_loses_its_table(void) {
    keyrr_key_cache *cache = MAKE(key_cache, keyrr_key_cache_new, SMALL);
    sample steady = new_sample(13);
    sample idle = new_sample(13);
    sample rival = new_sample(13);
    use(cache, steady, PRICE);
    use(cache, idle, PRICE);
    for (int round = 0; round < 10; round++) {
        use(cache, rival, PRICE);
        use(cache, steady, 1);
        CHECK(cache_get(cache, KEYRR_KEY_CACHE_BUSY_KEYS) == 2);
        CHECK(cache_get(cache, KEYRR_KEY_CACHE_OCTETS) <= SMALL);
    }
    CHECK(cache_get(cache, KEYRR_KEY_CACHE_KEYS) == 2);
    CHECK(is_kept(cache, steady) && is_kept(cache, rival) && !is_kept(cache, idle));
}

enum { THREADS = 4, SHARED_KEYS = 24 };
static sample shared_samples[SHARED_KEYS];

static void *validate(void *cache) {
    for (int i = 0; i < 200; i++)
        use(cache, shared_samples[i % 2 ? i % 3 : i / 2 % SHARED_KEYS], 1);
    return NULL;
}

static void threads_share_a_cache(void) {
    keyrr_key_cache *cache = MAKE(key_cache, keyrr_key_cache_new, SMALL);
    for (size_t i = 0; i < SHARED_KEYS; i++)
        shared_samples[i] = new_sample(i % 2 ? 13 : 15);
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        CHECK(pthread_create(&threads[i], NULL, validate, cache) == 0);
    for (size_t i = 0; i < THREADS; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
    CHECK(cache_get(cache, KEYRR_KEY_CACHE_BUSY_KEYS) > 0);
    CHECK(cache_get(cache, KEYRR_KEY_CACHE_OCTETS) <= SMALL);
}

int main(void) {
    RUN(a_key_gets_its_table_once_it_has_paid);
    RUN(verdicts_are_the_same_before_and_after);
    RUN(each_load_has_its_own_owner_flags_and_policy);
    RUN(a_flood_of_fresh_keys_leaves_the_busy_ones);
    RUN(a_key_earns_its_table_during_a_flood);
    RUN(only_an_idle_key_loses_its_table);
    RUN(threads_share_a_cache);
}
