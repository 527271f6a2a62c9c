/* A search for the keys that cost most to refuse, and inputs that must cost in step with their
 * size. */
#include "bench.h"

#include <openssl/bn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static message rdata;
static double worst;
static char worst_case[64];

static void put_number(const BIGNUM *n) {
    uint8_t octets[800];
    int size = BN_num_bytes(n) <= 64 ? BN_num_bytes(n) : (BN_num_bytes(n) + 15) / 16 * 16;
    put(&rdata, &(uint8_t){(uint8_t)(size <= 64 ? size : 60 + size / 16)}, 1);
    put(&rdata, octets, (size_t)BN_bn2binpad(n, octets, size));
}

static BIGNUM *prime_above(int bits, int twos) {
    BIGNUM *p = BN_new(), *step = BN_new();
    CHECK(BN_set_bit(p, bits - 1) && BN_add_word(p, 1) && BN_set_bit(step, twos));
    while (BN_check_prime(p, NULL, NULL) != 1)
        BN_add(p, p, step);
    return p;
}

/* The cheaper of two loads, so that a pause of the machine does not count. */
static void time_load(const char *label) {
    double best = 1e9;
    for (int i = 0; i < 2 && best > worst; i++) {
        keyrr_key *key;
        double start = seconds();
        keyrr_key_from_rdata(NULL, (const uint8_t *)"", 1, rdata.data, rdata.len, &key);
        best = seconds() - start < best ? seconds() - start : best;
        keyrr_key_free(key);
    }
    if (best > worst)
        worst = best, snprintf(worst_case, sizeof worst_case, "%s", label);
}

static void report(const char *family) {
    print_row(format("hostile %s: %s", family, worst_case), 1e3 * worst, 50);
    worst = 0;
}

/* A key that is sound until G turns out not to have order Q. It has FMT 0, or FMT 2, or
 * FMT 1 with every coefficient 1. */
static void try_field(const BIGNUM *p, unsigned degree, int q_bits, bool dense) {
    static BIGNUM *primes[6401];
    bool odd = BN_is_odd(p);
    BIGNUM *ones = BN_new();
    for (unsigned i = 0; i <= degree; i++)
        BN_set_bit(ones, (int)i * (BN_num_bits(p) - !odd));
    for (uint8_t g = 1; g <= 4; g++) {
        rdata.len = 0;
        put(&rdata, (uint8_t[]){1, 0, 3, 4, (uint8_t)(odd << 6 | (degree > 1) << (dense ? 3 : 4))},
            5);
        if (odd)
            put_number(p);
        if (dense)
            put_number(ones);
        else if (degree > 1)
            put16(&rdata, degree);
        put_number(primes[q_bits] ? primes[q_bits] : (primes[q_bits] = prime_above(q_bits, 1)));
        put(&rdata, (uint8_t[]){1, 1, 1, 1, 2, g, 1, 2, g, 0}, 10);
        time_load(format("P of %d bits, DEG %u", BN_num_bits(p), degree));
    }
}

static void search_small_p(bool dense) {
    static const unsigned small[] = {2, 3, 5, 7, 11, 13, 17, 31, 61, 127, 251, 257, 4093, 65537};
    BIGNUM *p = BN_new(), *size = BN_new();
    for (size_t i = 0; i < COUNT(small); i++) {
        unsigned most = 0;
        for (BN_set_word(p, small[i]), BN_copy(size, p); BN_num_bits(size) <= 640; most++)
            BN_mul_word(size, small[i]);
        for (unsigned degree = most; degree > most - 12; degree--)
            try_field(p, degree, 520, dense);
        try_field(p, most / 2, 160, dense);
    }
    report(dense ? "FMT 1, dense" : "FMT 2, small P");
}

static void search(void) {
    search_small_p(false);
    search_small_p(true);
    for (int bits = 20; bits <= 320; bits += bits / 3)
        for (int twos = 1; twos < bits; twos += bits - 14)
            try_field(prime_above(bits, twos), (unsigned)(640 / bits), 520, false);
    report("FMT 2, large P");
    try_field(prime_above(640, 620), 1, 639, false);
    report("2^620 divides P - 1");
    try_field(prime_above(640, 1), 1, 2000, false);
    report("huge Q");

    JSON_EACH(entry, json_get(json_vectors("ecc.json"), "keys")) {
        rdata = *message_from(json_hex(entry, "rdata"));
        time_load(json_text(entry, "name"));
    }
    report("valid key");
    for (unsigned len = 256; len <= 16384; len *= 4) {
        rdata = *message_from(
            blob_from_hex(format("02000302%04x80%0*d01000102000105", len, 2 * (int)len - 4, 0)));
        time_load(format("prime of %u bits", 8 * len));
    }
    report("DH");
}

static void pointers(void *state, unsigned i) {
    static keyrr_transaction *server;
    static keyrr_keyring *keyring;
    if (server == NULL)
        server = MAKE(transaction, keyrr_transaction_new),
        keyring = MAKE(keyring, keyrr_keyring_new);
    (void)i;
    CHECK_STATUS(keyrr_transaction_verify_request(server, keyring, ARG(wire(state)), NOW),
                 KEYRR_ERR_UNSIGNED);
}

/* Each question's name is a pointer to the one before. */
static task chained_questions(unsigned count) {
    message *m = soa_query();
    for (unsigned i = 1, last = 12; i < count;
         i++, last = m->len - 6 < 0x3fff ? (unsigned)m->len - 6 : last)
        put16(m, 0xc000 | last), put16(m, 1), put16(m, 1);
    m->data[4] = (uint8_t)(count >> 8), m->data[5] = (uint8_t)count;
    return (task){pointers, m, count};
}

static void sign_large(void *set, unsigned i) {
    static keyrr_key *key;
    uint8_t out[128];
    key = key ? key : new_key(".", 256, 13);
    CHECK_OK(keyrr_rrset_sign(key, set, NOW, NOW + i, out, sizeof out, &(size_t){0}));
}

static task large_rrset(unsigned count) {
    keyrr_bytes *records = test_alloc(count * sizeof *records);
    keyrr_rrset *set = test_alloc(sizeof *set);
    for (unsigned i = 0; i < count; i++)
        records[i] = (keyrr_bytes){NAME(format("N%010u.Example", i * 2654435761u))};
    *set = (keyrr_rrset){{NAME("example")}, 2, 1, 0, records, count};
    return (task){sign_large, set, count};
}

static void add_clauses(void *text, unsigned i) {
    keyrr_keyring *keyring;
    (void)i;
    CHECK_OK(keyrr_keyring_new(&keyring));
    CHECK_OK(keyrr_keyring_add_clauses(keyring, text, strlen(text)));
    keyrr_keyring_free(keyring);
}

static task clause_file(unsigned count) {
    char *text = test_alloc(64 * count), *end = text;
    for (unsigned i = 0; i < count; i++)
        end += sprintf(end, "key k%u { algorithm hmac-sha256; secret YWJj; };\n", i);
    return (task){add_clauses, text, count};
}

/* RSA is the one that draws on aws-lc's generator, which a child must seed again. */
static void first_signature_in_a_child(const char *row) {
    keyrr_key *key = new_key("a", 256, 8);
    CHECK(OUTPUT(keyrr_sign, key, NULL, 0).len == 256);
    if (fork() == 0) {
        double start = seconds();
        CHECK(OUTPUT(keyrr_sign, key, NULL, 0).len == 256);
        print_row(row, 1e3 * (seconds() - start), 5);
        _exit(0);
    }
    int status;
    CHECK(wait(&status) > 0 && status == 0);
}

void bench_hostile(void) {
    heading("Milliseconds", "keyrr", "bound");
    if (wanted("the first RSA signature after fork"))
        first_signature_in_a_child("the first RSA signature after fork");
    if (!wanted("hostile"))
        return;
    heading("Milliseconds for the worst key found", "keyrr", "bound");
    /* In a child, whose peak memory starts from what this process has now. */
    if (fork() == 0) {
        struct rusage before, after;
        getrusage(RUSAGE_SELF, &before);
        search();
        getrusage(RUSAGE_SELF, &after);
        print_row("hostile keys: MiB that the whole search added",
                  (double)(after.ru_maxrss - before.ru_maxrss) / 1024, 16);
        _exit(0);
    }
    int status;
    CHECK(wait(&status) > 0 && status == 0);

    heading("Microseconds for each item", "of 1000", "of 10000");
    compare("hostile size: chained compression pointers", chained_questions(1000),
            chained_questions(10000));
    compare("hostile size: records of an RRset", large_rrset(1000), large_rrset(10000));
    compare("hostile size: key clauses", clause_file(1000), clause_file(10000));
}
