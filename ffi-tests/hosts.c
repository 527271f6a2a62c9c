/* What a host may do to the process around keyrr: fork beside a busy thread, deny getrandom, and
 * load an allocator that is not its malloc. Each case runs every algorithm that aws-lc serves. */
#include "support/rrsets.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>
#include <sys/wait.h>
#include <unistd.h>

#if __has_include(<linux/seccomp.h>)
#define HAVE_SECCOMP
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#endif

enum { CHILD_SECONDS = 300 };

/* jemalloc has this, and aws-lc frees through it if any library of the process does. Under named,
 * whose malloc is the C library's, that is a crash. */
void sdallocx(void *memory, size_t size, int flags);
void sdallocx(void *memory, size_t size, int flags) {
    (void)memory, (void)size, (void)flags;
    check_failed(__FILE__, __LINE__, "memory from malloc was given to sdallocx");
}

static keyrr_key *signers[5];
static keyrr_key *dh;
static site rsa_site;

static void load_keys(void) {
    signers[0] =
        MAKE(key, keyrr_key_from_files, NULL, "tests/data/release-1/Krelease.test.+008+55021.key");
    signers[1] = new_key("a", 256, 13);
    signers[2] = new_key("a", 256, 14);
    signers[3] = new_key("a", 256, 15);
    signers[4] = new_key("a", 256, 18);
    dh = MAKE(key, keyrr_key_generate, NAME("a"), 512, 2, 1024);
    rsa_site = new_site();
    CHECK_OK(keyrr_tkey_server_add_key(rsa_site.tkey, signers[0]));
    CHECK_OK(keyrr_tkey_server_set_mode_enabled(rsa_site.tkey, KEYRR_TKEY_RESOLVER_ASSIGNED, 1));
}

static void sign_and_verify(const keyrr_key *key) {
    uint8_t signature[4096];
    size_t len;
    CHECK_OK(keyrr_sign(key, NULL, 0, signature, sizeof signature, &len));
    CHECK_OK(keyrr_verify(key, NULL, 0, signature, len));
    CHECK_STATUS(keyrr_verify(key, signature, 1, signature, len), KEYRR_ERR_BAD_SIGNATURE);
}

static void use_every_key(void) {
    for (size_t i = 0; i < COUNT(signers); i++)
        sign_and_verify(signers[i]);
    uint8_t secret[128];
    CHECK_OK(keyrr_tkey_derive(dh, dh, NULL, 0, NULL, 0, secret, sizeof secret, &(size_t){0}));
}

/* The client encrypts with RSA, and the server decrypts. */
static keyrr_status transport_a_secret(void) {
    keyrr_tkey_client *client = MAKE(tkey_client, keyrr_tkey_client_new,
                                     KEYRR_TKEY_RESOLVER_ASSIGNED, rsa_site.bootstrap, signers[0]);
    return run(&rsa_site, client, NOW, &(keyrr_credential *){NULL});
}

/* The exit status of a child that cannot make its case. */
enum { NO_SECCOMP = 77 };

/* Runs `work` in a child, which must get through exit and its destructors. */
static void in_a_child(void (*work)(void)) {
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        alarm(CHILD_SECONDS);
        work();
        exit(0);
    }
    int status;
    CHECK(child > 0 && waitpid(child, &status, 0) == child);
    if (WIFEXITED(status) && WEXITSTATUS(status) == NO_SECCOMP)
        skip_test("system calls cannot be filtered here");
    else
        CHECK(status == 0);
}

static atomic_bool stopping;
static pthread_barrier_t warmed_up;

static void *keep_signing(void *key) {
    sign_and_verify(key);
    pthread_barrier_wait(&warmed_up);
    while (!stopping)
        sign_and_verify(key);
    return NULL;
}

static void a_child_works_whatever_another_thread_was_doing(void) {
    const struct {
        keyrr_key *busy_with;
        int children;
    } rounds[] = {{signers[0], 8}, {signers[4], 2}};
    for (size_t i = 0; i < COUNT(rounds); i++) {
        pthread_t thread;
        stopping = false;
        CHECK(pthread_barrier_init(&warmed_up, NULL, 2) == 0);
        CHECK(pthread_create(&thread, NULL, keep_signing, rounds[i].busy_with) == 0);
        pthread_barrier_wait(&warmed_up);
        for (int child = 0; child < rounds[i].children; child++)
            in_a_child(use_every_key);
        stopping = true;
        CHECK(pthread_join(thread, NULL) == 0 && pthread_barrier_destroy(&warmed_up) == 0);
    }
}

/* Makes getrandom fail from now on, or ends the child: Valgrind and qemu have no filters. */
static void deny_getrandom(void) {
#ifdef HAVE_SECCOMP
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_getrandom, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {COUNT(steps), steps};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
        syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, 0, &filter) == 0) {
        CHECK(syscall(SYS_getrandom, &(char){0}, 1, 0) == -1 && errno == EPERM);
        return;
    }
#endif
    exit(NO_SECCOMP);
}

/* Denied before its first use, the generator reads /dev/urandom. */
static void work_without_getrandom(void) {
    deny_getrandom();
    load_keys();
    use_every_key();
    CHECK_OK(transport_a_secret());
    sign_and_verify(new_key("a", 256, 8));
}

static void everything_works_where_getrandom_was_never_allowed(void) {
    in_a_child(work_without_getrandom);
}

static void fail_without_randomness(void) {
    deny_getrandom();
    static const uint8_t algorithms[] = {2, 8, 13, 15, 18};
    for (size_t i = 0; i < COUNT(algorithms); i++)
        REFUSE(KEYRR_ERR_IO, key, keyrr_key_generate, NAME("a"), 256, algorithms[i], 0);
    uint8_t signature[4096];
    size_t len;
    CHECK_STATUS(keyrr_sign(signers[1], NULL, 0, signature, sizeof signature, &len), KEYRR_ERR_IO);
    CHECK_STATUS(keyrr_sign(signers[4], NULL, 0, signature, sizeof signature, &len), KEYRR_ERR_IO);
    for (size_t i = 0; i < COUNT(signers); i++)
        sign_and_verify(MAKE(key, keyrr_key_with_deterministic_nonces, signers[i]));
    sign_and_verify(signers[0]);
}

static void what_needs_randomness_says_so_once_it_is_denied(void) {
    in_a_child(fail_without_randomness);
}

static void nothing_is_freed_through_another_allocator(void) {
    use_every_key();
    CHECK_OK(transport_a_secret());
}

int main(void) {
    RUN(everything_works_where_getrandom_was_never_allowed);
    load_keys();
    RUN(nothing_is_freed_through_another_allocator);
    RUN(what_needs_randomness_says_so_once_it_is_denied);
    RUN(a_child_works_whatever_another_thread_was_doing);
}
