/* What keys hold on the heap, with the allocator's overhead. */
#include "bench.h"

#include <malloc.h>

static double heap(void) {
    struct mallinfo2 info = mallinfo2();
    return (double)(info.uordblks + info.hblkhd);
}

static void key_rows(const char *label, const keyrr_key *model) {
    enum { KEYS = 50 };
    keyrr_key *keys[KEYS];
    blob rdata = OUTPUT(keyrr_key_to_rdata, model);
    CHECK_OK(keyrr_key_prepare(model));
    double start = heap();
    for (int i = 0; i < KEYS; i++)
        CHECK_OK(keyrr_key_from_rdata(NULL, (const uint8_t *)"\7example", 9, ARG(rdata), &keys[i]));
    print_row(format("memory: a public key, %s", label), (heap() - start) / KEYS, 2 << 10);
    for (int i = 0; i < KEYS; i++)
        CHECK_OK(keyrr_key_prepare(keys[i]));
    print_row(format("memory: a prepared key, %s", label), (heap() - start) / KEYS, 512 << 10);
    for (int i = 0; i < KEYS; i++)
        keyrr_key_free(keys[i]);
}

/* A cache of busy keys, against the octets that it says it holds. */
static void cache_row(uint8_t algorithm) {
    enum { KEYS = 20, USES = 64 };
    blob rdata[KEYS + 1], signatures[KEYS + 1];
    for (int i = 0; i <= KEYS; i++) {
        keyrr_key *key = new_key("a", 256, algorithm);
        rdata[i] = OUTPUT(keyrr_key_to_rdata, key);
        signatures[i] = OUTPUT(keyrr_sign, key, NULL, 0);
    }
    keyrr_key_cache *cache = MAKE(key_cache, keyrr_key_cache_new, 16 << 20);
    double start = 0;
    for (int i = 0; i <= KEYS; i++) {
        keyrr_key *key;
        CHECK_OK(keyrr_key_cache_load(cache, NULL, (const uint8_t *)"", 1, ARG(rdata[i]), &key));
        for (int use = 0; use < USES; use++)
            CHECK_OK(keyrr_verify(key, NULL, 0, ARG(signatures[i])));
        keyrr_key_free(key);
        /* The first key also builds the curve's own table. */
        if (i == 0)
            start = heap();
    }
    double each = (heap() - start) / KEYS;
    uint64_t charged;
    CHECK_OK(keyrr_key_cache_get(cache, KEYRR_KEY_CACHE_OCTETS, &charged));
    print_row(format("memory: a busy key in a cache, algorithm %u", algorithm), each,
              (double)charged / (KEYS + 1));
}

/* Each key needs a query of its own, and the server remembers that query too. */
static void negotiated_key_row(void) {
    enum { KEYS = 1000, SECRET_LEN = 96 };
    site s = new_site();
    message *reply = answer_at(&s, query_of(dh_client(&s, s.bootstrap, NULL), NOW), 0, NOW);
    message *queries[KEYS];
    for (int i = 0; i < KEYS; i++)
        queries[i] = query_of(dh_client(&s, s.bootstrap, NULL), NOW);
    double start = heap();
    for (int i = 0; i < KEYS; i++)
        CHECK_OK(keyrr_tkey_server_answer(s.tkey, s.transaction, queries[i]->data, queries[i]->len,
                                          0, NOW, reply->data, sizeof reply->data, &reply->len));
    double each = (heap() - start) / KEYS;
    CHECK(negotiated_keys(&s, NOW) == KEYS + 1);
    print_row("memory: a negotiated key, less its secret", each - SECRET_LEN, 512);
}

void bench_memory(void) {
    if (!wanted("memory"))
        return;
    heading("Octets", "keyrr", "bound");
    key_rows("brainpoolP256r1",
             key_from(blob_from_name("a"), json_hex(ecc_vector("brainpoolP256r1"), "rdata")));
    for (uint8_t algorithm = 13; algorithm <= 16; algorithm++)
        key_rows(format("algorithm %u", algorithm), new_key("a", 256, algorithm));
    for (uint8_t algorithm = 13; algorithm <= 16; algorithm++)
        cache_row(algorithm);
    cache_row(18);
    negotiated_key_row();
}
