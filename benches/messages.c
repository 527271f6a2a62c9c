/* TSIG, large keyrings, threads, and a whole TKEY exchange beside named's. */
#include "bench.h"

#include <pthread.h>
#include <time.h>
#include <unistd.h>

enum { REQUESTS = 1 << 16, REQUEST_SIZE = 128 };

typedef struct {
    keyrr_keyring *keyring;
    uint8_t (*requests)[REQUEST_SIZE];
    size_t request_len;
    unsigned mask;
} workload;

static keyrr_credential *numbered_key(unsigned number) {
    uint8_t key_name[16];
    keyrr_credential *key;
    snprintf((char *)key_name, sizeof key_name, "\7%07u\4keys", number % 10000000);
    CHECK_OK(keyrr_credential_from_secret(key_name, 14, "hmac-sha256", key_name, 14, &key));
    return key;
}

/* A keyring of `keys`, and requests under `active` of them, a power of 2, picked at random. */
static workload *workload_of(unsigned keys, unsigned active) {
    workload *w = test_alloc(sizeof *w);
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new);
    const message *query = soa_query();
    *w = (workload){MAKE(keyring, keyrr_keyring_new), test_alloc(active * REQUEST_SIZE), 0,
                    active - 1};
    for (unsigned i = 0; i < keys; i++) {
        keyrr_credential *key = numbered_key(i);
        CHECK_OK(keyrr_keyring_add(w->keyring, key, NOW));
        keyrr_credential_free(key);
    }
    for (unsigned i = 0; i < active; i++) {
        keyrr_credential *key = numbered_key((unsigned)random() % keys);
        memcpy(w->requests[i], query->data, query->len);
        CHECK_OK(keyrr_transaction_sign_request(client, key, NOW, w->requests[i], query->len,
                                                REQUEST_SIZE, &w->request_len));
        keyrr_credential_free(key);
    }
    return w;
}

/* The reply is the query with QR set. */
static void answer_one(void *state, unsigned i) {
    static _Thread_local keyrr_transaction *server;
    const workload *w = state;
    uint8_t reply[REQUEST_SIZE];
    if (server == NULL)
        server = MAKE(transaction, keyrr_transaction_new);
    CHECK_OK(keyrr_transaction_verify_request(server, w->keyring, w->requests[i & w->mask],
                                              w->request_len, NOW));
    memcpy(reply, w->requests[i & w->mask], 30);
    reply[2] |= 0x80; /* QR */
    reply[11] = 0;    /* no TSIG yet */
    CHECK_OK(keyrr_transaction_sign_reply(server, NOW, reply, 30, sizeof reply, &(size_t){0}));
}

static void sign_one(void *key, unsigned i) {
    uint8_t out[64];
    CHECK_OK(keyrr_sign(key, test_message(i), MESSAGE_LEN, out, sizeof out, &(size_t){0}));
}

static void sign_with_aws_lc(void *state, unsigned i) {
    uint8_t out[64];
    ((signer *)state)->sign(state, test_message(i), out, &(size_t){0});
}

typedef struct {
    task each;
    unsigned calls, threads;
} crowd;

static void *repeat(void *state) {
    const crowd *c = state;
    for (unsigned i = 0, start = (unsigned)random(); i < c->calls; i++)
        c->each.run(c->each.state, start + i);
    return NULL;
}

static void run_crowd(void *state, unsigned i) {
    const crowd *c = state;
    pthread_t threads[2];
    (void)i;
    for (unsigned t = 0; t < c->threads; t++)
        CHECK(pthread_create(&threads[t], NULL, repeat, state) == 0);
    for (unsigned t = 0; t < c->threads; t++)
        pthread_join(threads[t], NULL);
}

static void compare_threads(const char *row, task each, unsigned calls) {
    compare_elapsed(row, (task){run_crowd, &(crowd){each, calls, 2}, 2 * calls},
                    (task){run_crowd, &(crowd){each, calls, 1}, calls});
}

/* The server's CPU microseconds for one exchange, over `count` of them. */
static double exchange_cost(pid_t server, int fd, const keyrr_credential *bootstrap,
                            const keyrr_key *dh, int count) {
    clockid_t clock;
    struct timespec before, after;
    CHECK(clock_getcpuclockid(server, &clock) == 0 && clock_gettime(clock, &before) == 0);
    for (int i = 0; i < count; i++)
        keyrr_credential_free(negotiate_on(fd, bootstrap, dh));
    CHECK(clock_gettime(clock, &after) == 0);
    return (1e6 * (double)(after.tv_sec - before.tv_sec) +
            1e-3 * (double)(after.tv_nsec - before.tv_nsec)) /
           count;
}

static void compare_with_named(const char *row) {
    const char *directory = scratch_directory(), *ports[] = {free_port(), free_port()};
    keyrr_credential *bootstrap = new_secret("bootstrap", "hmac-sha256");
    keyrr_key *own = new_key("server.test", 512, 2), *dh = new_key("client.test", 512, 2);
    CHECK_OK(keyrr_key_to_files(own, directory));
    write_file(
        format("%s/named.conf", directory),
        blob_of(format(
            "options { directory \"%s\"; pid-file none; session-keyfile none; recursion no;\n"
            "listen-on port %s { 127.0.0.1; }; listen-on-v6 { none; }; dnssec-validation no;\n"
            "tkey-dhkey \"server.test.\" %u; tkey-domain \"server.test.\"; }; controls { };\n%s",
            directory, ports[1], keyrr_key_tag(own), TEXT(keyrr_credential_to_clause, bootstrap))));
    pid_t servers[] = {
        start_process(format("exec build/examples/tkey-server -p %s -d server.test -k "
                             "%s/named.conf -K %s/K*.key",
                             ports[0], directory, directory),
                      "listening"),
        start_process(
            format("PATH=$PATH:/usr/sbin exec named -g -4 -n 1 -c %s/named.conf", directory),
            " running\n"),
    };
    int fds[] = {connect_to("127.0.0.1", ports[0]), connect_to("127.0.0.1", ports[1])};
    double best[] = {1e9, 1e9};
    for (int round = 0; round < 20; round++) {
        double cost = exchange_cost(servers[round % 2], fds[round % 2], bootstrap, dh, 30);
        best[round % 2] = cost < best[round % 2] ? cost : best[round % 2];
    }
    print_row(row, best[0], best[1]);
    for (int i = 0; i < 2; i++) {
        close(fds[i]);
        stop_process(servers[i]);
    }
}

void bench_messages(void) {
    task ten = {answer_one, workload_of(10, REQUESTS), 1};
    heading("Microseconds", "two HMACs", "keyrr");
    /* Each covers the message and 45 octets of the TSIG, and the second the first MAC too. */
    compare("TSIG: check a request and sign its reply", openssl_two_hmacs(30 + 45, 34 + 30 + 45),
            ten);

    heading("Microseconds", "ten keys", "a million");
    const char *few = "TSIG: requests under 256 of the keys";
    const char *many = "TSIG: requests under 65536 of the keys";
    if (wanted(few) || wanted(many)) {
        workload *large = workload_of(1000000, REQUESTS);
        workload hot = *large;
        hot.mask = 255;
        compare(few, ten, (task){answer_one, &hot, 1});
        compare(many, ten, (task){answer_one, large, 1});
    }

    heading("Microseconds of wall time for each", "2 threads", "1 thread");
    compare_threads("threads: aws-lc, which writes nothing shared",
                    (task){sign_with_aws_lc, aws_lc_signer(15), 1}, 2000);
    compare_threads("threads: sign with one key", (task){sign_one, new_key("a", 256, 13), 1}, 1000);
    compare_threads("threads: TSIG under one key", (task){answer_one, workload_of(1, 1), 1}, 30000);
    compare_threads("threads: TSIG under 1000 keys", (task){answer_one, workload_of(1000, 4096), 1},
                    30000);

    heading("Microseconds of the server's CPU", "keyrr", "named");
    if (wanted("a TKEY exchange at 2048 bits"))
        compare_with_named("a TKEY exchange at 2048 bits");
}
