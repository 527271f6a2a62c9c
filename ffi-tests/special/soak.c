/* 100,000 exchanges with the example server on loopback, in which its memory must not grow.
 *
 *     soak TKEY_SERVER */
#include "../support/process.h"

static long resident_kib(pid_t pid) {
    long pages;
    FILE *file = fopen(format("/proc/%d/statm", pid), "r");
    CHECK(file != NULL && fscanf(file, "%*d %ld", &pages) == 1 && fclose(file) == 0);
    return 4 * pages;
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    const char *port = free_port(), *clauses = format("%s/keys", scratch_directory());
    keyrr_credential *bootstrap = new_secret("bootstrap", "hmac-sha256");
    write_file(clauses, OUTPUT(keyrr_credential_to_clause, bootstrap));
    pid_t server =
        start_process(format("exec %s -p %s -d test -k %s", argv[1], port, clauses), "listening");
    keyrr_key *dh = new_key("client", 512, KEYRR_ALGORITHM_DH);
    int fd = connect_to("127.0.0.1", port);
    long settled = 0;
    for (int count = 1; count <= 100000; count++) {
        keyrr_credential_free(negotiate_on(fd, bootstrap, dh));
        if (count % 10000 == 0) {
            long kib = resident_kib(server);
            printf("%6d exchanges: %ld KiB\n", count, kib);
            settled = settled ? settled : kib;
            CHECK(kib <= settled + 256);
        }
    }
    stop_process(server);
}
