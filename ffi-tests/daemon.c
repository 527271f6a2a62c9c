/* Life in a daemon: threads on the same keys, fork, and small stacks. */
#include "support/fixtures.h"

#include <pthread.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { THREADS = 4, STACK_SIZE = 128 << 10 };

static void on_threads(int count, void *(*work)(void *), void *argument) {
    pthread_t threads[THREADS];
    pthread_attr_t small;
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, STACK_SIZE) == 0);
    for (int i = 0; i < count; i++)
        CHECK(pthread_create(&threads[i], &small, work, argument) == 0);
    for (int i = 0; i < count; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
}

static int balance; /* keys granted less keys deleted */

static void *contend(void *shared) {
    site s = *(site *)shared;
    s.transaction = MAKE(transaction, keyrr_transaction_new);
    for (int i = 0; i < 100; i++) {
        keyrr_credential *key;
        keyrr_tkey_client *client = dh_client(&s, s.bootstrap, format("%d", i % 3));
        if (run(&s, client, NOW, &key) == KEYRR_OK) {
            __atomic_fetch_add(&balance, 1, __ATOMIC_RELAXED);
            keyrr_status used =
                use_key(s.keyring, key, NOW); /* it may be gone, or another's by now */
            CHECK(used == KEYRR_OK || used == KEYRR_ERR_NOT_FOUND ||
                  used == KEYRR_ERR_BAD_SIGNATURE);
        } else {
            CHECK(keyrr_tkey_client_error(client) == BADNAME);
        }
        if (run(&s, deleter(s.bootstrap, format("%d.server.test", (i + 1) % 3)), NOW, &key) ==
            KEYRR_OK)
            __atomic_fetch_sub(&balance, 1, __ATOMIC_RELAXED);
    }
    return NULL;
}

static void threads_negotiate_use_and_delete_the_same_keys(void) {
    site s = new_site();
    on_threads(THREADS, contend, &s);
    CHECK(negotiated_keys(&s, NOW) == (size_t)balance);
}

/* Prepares the key while others may be using it. */
static void *exercise(void *key) {
    static const keyrr_bytes empty;
    keyrr_rrset sets[9];
    blob owner = OUTPUT(keyrr_key_owner, key);
    for (size_t i = 0; i < COUNT(sets); i++)
        sets[i] = (keyrr_rrset){{ARG(owner)}, (uint16_t)(100 + i), 1, 0, &empty, 1};
    for (int prepared = 0; prepared < 2; prepared++) {
        blob all = OUTPUT(keyrr_rrset_sign_many, key, sets, COUNT(sets), NOW, NOW);
        CHECK_OK(keyrr_rrset_verify(key, sets, all.data, all.len / COUNT(sets), NOW));
        CHECK_OK(keyrr_key_prepare(key));
    }
    return NULL;
}

static void threads_share_a_key(void) {
    static const uint8_t algorithms[] = {4, 8, 13, 14, 15, 16, 18};
    for (size_t i = 0; i < COUNT(algorithms); i++)
        on_threads(THREADS, exercise, new_key("example", 256, algorithms[i]));
}

static void *everything(void *unused) {
    const json *vectors = json_vectors("ecc.json");
    JSON_EACH(entry, json_get(vectors, "keys"))
        if (json_number(entry, "field_bits") <= 640) {
            keyrr_key *fresh = MAKE(key, keyrr_key_generate_like,
                                    key_from(blob_from_name("a"), json_hex(entry, "rdata")));
            exercise(fresh);
            CHECK(OUTPUT(keyrr_key_to_text, fresh, KEYRR_KEY_TEXT_DESCRIPTION).len > 0);
        }
    JSON_EACH(entry, json_get(vectors, "bad_keys"))
        CHECK(keyrr_key_from_rdata(NULL, NAME("a"), ARG(json_hex(entry, "rdata")),
                                   &(keyrr_key *){NULL}) != KEYRR_OK);
    for (uint8_t algorithm = 13; algorithm <= 16; algorithm++)
        exercise(new_key("a", 256, algorithm));
    keyrr_key *rsa = new_key("a", 256, 10);
    exercise(rsa);
    CHECK_OK(keyrr_key_to_files(rsa, scratch_directory()));
    MAKE(key, keyrr_key_generate, NAME("a"), 512, 2, 4096);
    MAKE(key, keyrr_key_generate, NAME("a"), 512, 2, 8192);
    return unused;
}

static void every_kind_of_key_works_on_a_small_stack(void) {
    on_threads(1, everything, NULL);
}

static void children_never_repeat_a_nonce_or_a_key(void) {
    enum { CHILDREN = 4, KINDS = 6, SAMPLE = 24 };
    uint8_t(*samples)[SAMPLE] = mmap(NULL, (CHILDREN + 1) * KINDS * SAMPLE, PROT_READ | PROT_WRITE,
                                     MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    keyrr_key *signers[] = {new_key("a", 256, 4), new_key("a", 256, 13)};
    keyrr_key *models[] = {signers[0], new_key("a", 256, 15), new_key("a", 512, 2),
                           new_key("a", 256, 8)};
    for (int child = 0; child <= CHILDREN; child++) {
        pid_t pid = child < CHILDREN ? fork() : 0; /* the parent goes last */
        for (int kind = 0; pid == 0 && kind < KINDS; kind++) {
            keyrr_key *key =
                kind < 2 ? signers[kind] : MAKE(key, keyrr_key_generate_like, models[kind - 2]);
            blob out =
                kind < 2 ? OUTPUT(keyrr_sign, key, NULL, 0) : OUTPUT(keyrr_key_to_secret, key);
            memcpy(samples[child * KINDS + kind], out.data, SAMPLE);
        }
        if (pid == 0 && child < CHILDREN)
            _exit(0);
        int status = 0;
        CHECK(pid == 0 || (waitpid(pid, &status, 0) == pid && status == 0));
    }
    for (int i = 0; i < (CHILDREN + 1) * KINDS; i++)
        for (int j = 0; j < i; j++)
            CHECK(memcmp(samples[i], samples[j], SAMPLE) != 0);
}

int main(void) {
    RUN(children_never_repeat_a_nonce_or_a_key);
    RUN(threads_negotiate_use_and_delete_the_same_keys);
    RUN(threads_share_a_key);
    RUN(every_kind_of_key_works_on_a_small_stack);
}
