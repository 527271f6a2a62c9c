/* Talks to the program of docs/embedding.md.
 *
 *     embedding PROGRAM */
#include "../support/fixtures.h"

#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static int connection;
static keyrr_credential *known;

static pid_t start(const char *program) {
    const char *key_file = format("%s/keys.conf", scratch_directory());
    write_file(key_file, blob_of(TEXT(keyrr_credential_to_clause, known)));
    int ends[2];
    CHECK(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0);
    pid_t pid = fork();
    CHECK(pid >= 0);
    if (pid == 0) {
        dup2(ends[1], STDIN_FILENO);
        dup2(ends[1], STDOUT_FILENO);
        execl(program, program, key_file, (char *)NULL);
        _exit(127);
    }
    close(ends[1]);
    connection = ends[0];
    return pid;
}

static message *exchange(const message *query) {
    message *reply = test_alloc(sizeof *reply);
    ask_on(connection, query, reply);
    return reply;
}

static void check_is_served(const keyrr_credential *credential) {
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new);
    message *reply = exchange(sign_request(client, credential, soa_query(), now()));
    CHECK(rcode(reply) == NOERROR);
    CHECK_OK(keyrr_transaction_verify_reply(client, reply->data, reply->len, now()));
}

static void a_known_key_gets_a_signed_reply(void) {
    check_is_served(known);
}

static void a_stranger_is_refused(void) {
    CHECK(rcode(exchange(soa_query())) == REFUSED);
}

static void an_unknown_key_gets_badkey(void) {
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new);
    keyrr_credential *unknown = new_secret("unknown", "hmac-sha256");
    message *reply = exchange(sign_request(client, unknown, soa_query(), now()));
    CHECK(rcode(reply) == NOTAUTH);
    CHECK(keyrr_transaction_verify_reply(client, reply->data, reply->len, now()) != KEYRR_OK);
    CHECK(keyrr_transaction_error(client) == BADKEY);
}

static void a_negotiated_key_works(void) {
    keyrr_key *dh =
        MAKE(key, keyrr_key_generate, NAME("client"), KEYRR_FLAG_HOST, KEYRR_ALGORITHM_DH, 2048);
    keyrr_tkey_client *client =
        MAKE(tkey_client, keyrr_tkey_client_new, KEYRR_TKEY_DIFFIE_HELLMAN, known, dh);
    message *reply = exchange(query_of(client, now()));
    check_is_served(
        MAKE(credential, keyrr_tkey_client_reply, client, reply->data, reply->len, now()));
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    known = new_secret("known", "hmac-sha256");
    pid_t pid = start(argv[1]);
    RUN(a_known_key_gets_a_signed_reply);
    RUN(a_stranger_is_refused);
    RUN(an_unknown_key_gets_badkey);
    RUN(a_negotiated_key_works);

    int status;
    close(connection);
    CHECK(waitpid(pid, &status, 0) == pid && status == 0);
}
