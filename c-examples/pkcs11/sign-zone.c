/* Signs a small zone with a key in a token, and prints it. Threads sign half of its hosts, and a
 * forked child signs the rest. The PIN is the first line of standard input.
 *
 *     pkcs11-sign-zone MODULE TOKEN_LABEL KEY_LABEL ZONE */
#include "../../c-common/common.h"
#include "token.h"

#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TYPE_A = 1, TYPE_NS = 2, TYPE_NSEC = 47 };
enum { HOSTS = 8, THREADS = HOSTS / 2, TTL = 3600, MAX_RDATA = 1024 };

static keyrr_key *key;
static name zone;

/* In the generic form of RFC 3597, which every zone parser reads. */
static void print_record(const name *owner, uint16_t rtype, keyrr_bytes rdata) {
    char text[KEYRR_NAME_TEXT_SIZE];
    size_t text_len;
    must(keyrr_name_to_text(owner->wire, owner->len, text, sizeof text, &text_len));
    flockfile(stdout);
    printf("%s %d IN TYPE%u \\# %zu ", text, TTL, rtype, rdata.len);
    for (size_t i = 0; i < rdata.len; i++)
        printf("%02x", rdata.data[i]);
    putchar('\n');
    funlockfile(stdout);
}

static void print_signed(const name *owner, uint16_t rtype, const void *data, size_t len) {
    const keyrr_bytes rdata = {data, len};
    const keyrr_rrset rrset = {
        .owner = {owner->wire, owner->len},
        .rtype = rtype,
        .rclass = CLASS_IN,
        .ttl = TTL,
        .rdata = &rdata,
        .count = 1,
    };
    uint8_t rrsig[MAX_RDATA];
    size_t rrsig_len;
    must(keyrr_rrset_sign(key, &rrset, now() - 3600, now() + 14 * 86400, rrsig, sizeof rrsig,
                          &rrsig_len));
    print_record(owner, rtype, rdata);
    print_record(owner, TYPE_RRSIG, (keyrr_bytes){rrsig, rrsig_len});
}

static void print_nsec(const name *owner, const name *next, const uint8_t *bitmap, size_t len) {
    uint8_t rdata[MAX_RDATA];
    memcpy(rdata, next->wire, next->len);
    memcpy(rdata + next->len, bitmap, len);
    print_signed(owner, TYPE_NSEC, rdata, next->len + len);
}

/* The hosts are named 0, 1, 2 and so on. After the last comes the apex. */
static name host_name(size_t number) {
    if (number == HOSTS)
        return zone;
    name host = {.wire = {1, (uint8_t)('0' + number)}, .len = 2 + zone.len};
    if (host.len > sizeof host.wire)
        fail("the zone's name is too long");
    memcpy(host.wire + 2, zone.wire, zone.len);
    return host;
}

static void print_apex(void) {
    static const uint8_t server[] = "\2ns\7example\3net";
    static const uint8_t soa[] = "\2ns\7example\3net\0\5admin\7example\3net\0"
                                 "\0\0\0\1\0\0\x0e\x10\0\0\x02\x58\0\1\x51\x80\0\0\x0e\x10";
    static const uint8_t ns_soa_rrsig_nsec_dnskey[] = {0, 7, 0x22, 0, 0, 0, 0, 0x03, 0x80};
    uint8_t dnskey[MAX_RDATA];
    size_t dnskey_len;
    must(keyrr_key_to_rdata(key, dnskey, sizeof dnskey, &dnskey_len));
    name first = host_name(0);
    print_signed(&zone, TYPE_SOA, soa, sizeof soa - 1);
    print_signed(&zone, TYPE_NS, server, sizeof server);
    print_signed(&zone, TYPE_DNSKEY, dnskey, dnskey_len);
    print_nsec(&zone, &first, ns_soa_rrsig_nsec_dnskey, sizeof ns_soa_rrsig_nsec_dnskey);
}

static void *print_host(void *argument) {
    static const uint8_t a_rrsig_nsec[] = {0, 6, 0x40, 0, 0, 0, 0, 0x03};
    size_t number = *(size_t *)argument;
    name host = host_name(number);
    name next = host_name(number + 1);
    const uint8_t address[] = {192, 0, 2, (uint8_t)(1 + number)};
    print_signed(&host, TYPE_A, address, sizeof address);
    print_nsec(&host, &next, a_rrsig_nsec, sizeof a_rrsig_nsec);
    return NULL;
}

static void print_hosts_on_threads(size_t first) {
    pthread_t threads[THREADS];
    size_t numbers[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        numbers[i] = first + i;
        if (pthread_create(&threads[i], NULL, print_host, &numbers[i]) != 0)
            fail("cannot start a thread");
    }
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}

/* No thread is inside the module at the fork: it could leave one of the module's locks held. */
static void print_hosts_in_a_child(token *t, size_t first) {
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        if (token_after_fork(t) != KEYRR_OK)
            fail("the child cannot use the token");
        print_hosts_on_threads(first);
        exit(0);
    }
    int status;
    if (child < 0 || waitpid(child, &status, 0) != child || status != 0)
        fail("the child failed");
}

int main(int argc, char **argv) {
    char pin[256];
    if (argc != 5 || fgets(pin, sizeof pin, stdin) == NULL)
        fail("usage: pkcs11-sign-zone MODULE TOKEN_LABEL KEY_LABEL ZONE <PIN_FILE");
    pin[strcspn(pin, "\n")] = '\0';
    zone = name_from(argv[4]);
    token *t = token_open(argv[1], argv[2], argv[3], pin);
    if (t == NULL)
        fail("cannot use the token");
    must(token_key(t, zone.wire, zone.len, KEYRR_FLAG_ZONE | KEYRR_FLAG_SEP, &key));

    print_apex();
    print_hosts_in_a_child(t, 0);
    print_hosts_on_threads(THREADS);

    keyrr_key_free(key);
    token_close(t);
}
