/* keyrr beside other Rust libraries, which benches/peers makes into a shared library. */
#include "bench.h"

#include <dlfcn.h>

static bool (*peer_task)(const char *library, uint8_t algorithm, bool verifies, task *out);

static void single_rows(const char *library, uint8_t algorithm) {
    keyrr_key *key = new_key("a", 256, algorithm);
    const char *label = format("%s: %u", library, algorithm);
    task sign, verify;
    CHECK(peer_task(library, algorithm, false, &sign));
    CHECK(peer_task(library, algorithm, true, &verify));
    compare(format("%s sign", label), signing(our_signer(key, true)), sign);
    compare(format("%s verify", label), verifying(our_signer(key, false)), verify);
    compare(format("%s verify, prepared", label), verifying(our_signer(key, true)), verify);
}

void bench_peers(const char *path) {
    void *peers = dlopen(path, RTLD_NOW);
    check_context("loading %s", path);
    CHECK(peers != NULL);
    peer_task = dlsym(peers, "peer_task");
    CHECK(peer_task != NULL);

    heading("Microseconds", "keyrr", "peer");
    for (uint8_t algorithm = 13; algorithm <= 15; algorithm++)
        single_rows("graviola", algorithm);
    single_rows("ed25519-dalek", 15);
    task batch;
    if (peer_task("ed25519-simd", 15, true, &batch))
        compare("ed25519-simd: 15 verify, in a batch of 256", verifying_a_batch(15), batch);
    else
        puts("  ed25519-simd: skipped, since it needs AVX-512 IFMA");
}
