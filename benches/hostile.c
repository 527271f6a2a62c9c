/* A search for the keys that cost most to refuse, and inputs that must cost in step with their
 * size. */
#include "bench.h"

#include <openssl/bn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_FIELD_BITS = 640, BOUND_MILLISECONDS = 25 };

/* The dearest key of a family so far. */
static struct {
    double seconds;
    char label[64];
} worst;

/* A length octet and a number, as the draft has them. Past 64 octets, sizes go by 16. */
static void put_number(message *rdata, const BIGNUM *n) {
    uint8_t octets[800];
    int size = BN_num_bytes(n);
    int length_octet = size;
    if (size > 64) {
        size = (size + 15) / 16 * 16;
        length_octet = 60 + size / 16;
    }
    put(rdata, &(uint8_t){(uint8_t)length_octet}, 1);
    put(rdata, octets, (size_t)BN_bn2binpad(n, octets, size));
}

/* The least prime of `bits` bits for which 2^`twos` divides P - 1. */
static BIGNUM *prime_above(int bits, int twos) {
    BIGNUM *p = BN_new();
    BIGNUM *step = BN_new();
    CHECK(BN_set_bit(p, bits - 1) && BN_add_word(p, 1) && BN_set_bit(step, twos));
    while (BN_check_prime(p, NULL, NULL) != 1)
        BN_add(p, p, step);
    return p;
}

static double seconds_to_load(blob rdata) {
    keyrr_key *key;
    double start = cpu_seconds();
    keyrr_key_from_rdata(NULL, (const uint8_t *)"", 1, ARG(rdata), &key);
    double taken = cpu_seconds() - start;
    keyrr_key_free(key);
    return taken;
}

/* A key is the worst only if three loads say so, so that a pause of the machine does not count. */
static void time_load(const char *label, blob rdata) {
    double least = seconds_to_load(rdata);
    for (int again = 0; again < 2 && least > worst.seconds; again++) {
        double taken = seconds_to_load(rdata);
        if (taken < least)
            least = taken;
    }
    if (least > worst.seconds) {
        worst.seconds = least;
        snprintf(worst.label, sizeof worst.label, "%s", label);
    }
}

static void report(const char *family) {
    print_row(format("hostile %s: %s", family, worst.label), 1e3 * worst.seconds,
              BOUND_MILLISECONDS);
    worst.seconds = 0;
}

/* The draft's FMT. */
typedef enum { PRIME_FIELD = 0, EXPLICIT_POLYNOMIAL = 1, IMPLICIT_POLYNOMIAL = 2 } field_format;

/* The polynomial whose coefficients are all 1, packed as the draft says. */
static BIGNUM *all_ones(const BIGNUM *p, unsigned degree) {
    int coefficient_bits = BN_is_odd(p) ? BN_num_bits(p) : 1;
    BIGNUM *ones = BN_new();
    for (unsigned i = 0; i <= degree; i++)
        BN_set_bit(ones, (int)i * coefficient_bits);
    return ones;
}

/* Keys that are sound until G turns out not to have order Q. */
static void try_field(field_format fmt, const BIGNUM *p, unsigned degree, int q_bits) {
    static BIGNUM *prime_of_size[6401];
    static message rdata;
    if (prime_of_size[q_bits] == NULL)
        prime_of_size[q_bits] = prime_above(q_bits, 1);

    for (uint8_t g = 1; g <= 4; g++) {
        const uint8_t flags_protocol_algorithm[] = {1, 0, 3, 4};
        const uint8_t format_octet = (uint8_t)(BN_is_odd(p) << 6 | fmt << 3);
        /* Each with its length: A and B are 1, and G and Y depend on g. */
        const uint8_t a_b_g_y[] = {1, 1, 1, 1, 2, g, 1, 2, g, 0};
        rdata.len = 0;
        put(&rdata, flags_protocol_algorithm, sizeof flags_protocol_algorithm);
        put(&rdata, &format_octet, 1);
        if (BN_is_odd(p))
            put_number(&rdata, p);
        if (fmt == EXPLICIT_POLYNOMIAL)
            put_number(&rdata, all_ones(p, degree));
        if (fmt == IMPLICIT_POLYNOMIAL)
            put16(&rdata, degree);
        put_number(&rdata, prime_of_size[q_bits]);
        put(&rdata, a_b_g_y, sizeof a_b_g_y);
        time_load(format("P of %d bits, DEG %u", BN_num_bits(p), degree), wire(&rdata));
    }
}

/* The greatest degree that the default policy admits. */
static unsigned greatest_degree(unsigned p) {
    BIGNUM *size = BN_new();
    unsigned degree = 0;
    BN_set_word(size, p);
    while (BN_num_bits(size) <= MAX_FIELD_BITS) {
        BN_mul_word(size, p);
        degree++;
    }
    return degree;
}

static void search_small_p(field_format fmt) {
    static const unsigned small[] = {2, 3, 5, 7, 11, 13, 17, 31, 61, 127, 251, 257, 4093, 65537};
    BIGNUM *p = BN_new();
    for (size_t i = 0; i < COUNT(small); i++) {
        unsigned most = greatest_degree(small[i]);
        BN_set_word(p, small[i]);
        for (unsigned degree = most; degree > most - 12; degree--)
            try_field(fmt, p, degree, 520);
        try_field(fmt, p, most / 2, 160);
    }
}

static void search_large_p(void) {
    for (int bits = 20; bits <= MAX_FIELD_BITS / 2; bits += bits / 3) {
        unsigned degree = (unsigned)(MAX_FIELD_BITS / bits);
        for (int twos = 1; twos < bits; twos += bits - 14)
            try_field(IMPLICIT_POLYNOMIAL, prime_above(bits, twos), degree, 520);
    }
}

static void search(void) {
    search_small_p(IMPLICIT_POLYNOMIAL);
    report("FMT 2, small P");
    search_small_p(EXPLICIT_POLYNOMIAL);
    report("FMT 1, dense");
    search_large_p();
    report("FMT 2, large P");
    try_field(PRIME_FIELD, prime_above(MAX_FIELD_BITS, 620), 1, MAX_FIELD_BITS - 1);
    report("2^620 divides P - 1");
    try_field(PRIME_FIELD, prime_above(MAX_FIELD_BITS, 1), 1, 2000);
    report("huge Q");

    JSON_EACH(entry, json_get(json_vectors("ecc.json"), "keys"))
        time_load(json_text(entry, "name"), json_hex(entry, "rdata"));
    report("valid key");
    for (unsigned len = 256; len <= 16384; len *= 4) {
        /* The prime is 0x80..01, the generator 2 and the public value 5. */
        const char *hex = format("02000302%04x80%0*d01000102000105", len, 2 * (int)len - 4, 0);
        time_load(format("prime of %u bits", 8 * len), blob_from_hex(hex));
    }
    report("DH");
}

static void pointers(void *state, unsigned i) {
    static keyrr_transaction *server;
    static keyrr_keyring *keyring;
    if (server == NULL) {
        server = MAKE(transaction, keyrr_transaction_new);
        keyring = MAKE(keyring, keyrr_keyring_new);
    }
    (void)i;
    CHECK_STATUS(keyrr_transaction_verify_request(server, keyring, ARG(wire(state)), NOW),
                 KEYRR_ERR_UNSIGNED);
}

/* Each question's name is a pointer to the one before. */
static task chained_questions(unsigned count) {
    message *m = soa_query();
    unsigned target = 12;
    for (unsigned i = 1; i < count; i++) {
        unsigned start = (unsigned)m->len;
        put16(m, 0xc000 | target);
        put16(m, 1); /* type A */
        put16(m, 1); /* class IN */
        /* A pointer has 14 bits. */
        if (start < 0x3fff)
            target = start;
    }
    m->data[4] = (uint8_t)(count >> 8);
    m->data[5] = (uint8_t)count;
    return (task){pointers, m, count};
}

static void sign_large(void *set, unsigned i) {
    static keyrr_key *key;
    uint8_t out[128];
    if (key == NULL)
        key = new_key(".", 256, 13);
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
        double start = cpu_seconds();
        CHECK(OUTPUT(keyrr_sign, key, NULL, 0).len == 256);
        print_row(row, 1e3 * (cpu_seconds() - start), 5);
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
