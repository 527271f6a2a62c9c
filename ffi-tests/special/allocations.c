/* Signing and verifying take nothing from the heap, once a key has been used. It stands in for the
 * allocator of the GNU C library, so it needs that library. */
#include "../support/rrsets.h"

#include <errno.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

static volatile size_t allocations;

void *malloc(size_t size) {
    allocations++;
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size) {
    allocations++;
    return __libc_calloc(count, size);
}

void *realloc(void *memory, size_t size) {
    allocations++;
    return __libc_realloc(memory, size);
}

int posix_memalign(void **out, size_t alignment, size_t size) {
    allocations++;
    *out = __libc_memalign(alignment, size);
    return *out == NULL ? ENOMEM : 0;
}

static size_t allocations_of_a_round(const keyrr_key *signer, const keyrr_key *verifier,
                                     const keyrr_rrset *set) {
    uint8_t out[4096];
    size_t len;
    size_t before = allocations;
    CHECK_OK(keyrr_sign(signer, ARG(set->owner), out, sizeof out, &len));
    CHECK_OK(keyrr_verify(verifier, ARG(set->owner), out, len));
    CHECK_OK(keyrr_rrset_sign(signer, set, NOW, NOW, out, sizeof out, &len));
    CHECK_OK(keyrr_rrset_verify(verifier, set, out, len, NOW));
    CHECK_OK(keyrr_rrset_verify_any(NULL, &verifier, 1, set, &(keyrr_bytes){out, len}, 1, NOW, NULL,
                                    NULL));
    return allocations - before;
}

static void check_steady(const keyrr_key *signer, const keyrr_key *verifier) {
    enum { WARM_UP = 25, ROUNDS = 25 };
    keyrr_rrset set = a_record("www.example");
    for (int i = 0; i < WARM_UP; i++)
        allocations_of_a_round(signer, verifier, &set);
    for (int i = 0; i < ROUNDS; i++)
        CHECK(allocations_of_a_round(signer, verifier, &set) == 0);
}

static void the_library_is_counted(void) {
    keyrr_policy *policy;
    size_t before = allocations;
    CHECK_OK(keyrr_policy_new(&policy));
    CHECK(allocations > before);
    keyrr_policy_free(policy);
}

static void the_steady_state_allocates_nothing(void) {
    static const uint8_t algorithms[] = {13, 14, 15, 16, 18};
    keyrr_key_cache *cache = MAKE(key_cache, keyrr_key_cache_new, 1 << 20);
    for (size_t i = 0; i < COUNT(algorithms); i++) {
        check_context("algorithm %u", algorithms[i]);
        keyrr_key *key = new_key("example", 256, algorithms[i]);
        blob rdata = OUTPUT(keyrr_key_to_rdata, key);
        check_steady(key, public_half(key));
        check_steady(MAKE(key, keyrr_key_with_deterministic_nonces, key),
                     MAKE(key, keyrr_key_cache_load, cache, NULL, NAME("example"), ARG(rdata)));
        CHECK_OK(keyrr_key_prepare(key));
        check_steady(key, key);
    }
}

int main(void) {
    RUN(the_library_is_counted);
    RUN(the_steady_state_allocates_nothing);
}
