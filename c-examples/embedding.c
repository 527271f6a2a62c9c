/* Answers the DNS requests of one TCP connection, which is on standard input and output.
 *
 *     embedding KEY_CLAUSE_FILE */
#include <keyrr.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { HEADER_LEN = 12, MAX_MESSAGE = 65535, NOERROR = 0, REFUSED = 5 };

static keyrr_keyring *keyring;  /* one for all threads */
static keyrr_tkey_server *tkey; /* one for all threads */

static void must(keyrr_status status) {
    if (status != KEYRR_OK) {
        fprintf(stderr, "embedding: %s\n", keyrr_last_error());
        exit(1);
    }
}

static void set_up(const char *key_file) {
    must(keyrr_keyring_new(&keyring));
    /* Call this again whenever the file has changed. */
    must(keyrr_keyring_reload(keyring, key_file, (uint64_t)time(NULL)));

    /* A client that has one of those keys may negotiate more, by Diffie-Hellman. */
    static const uint8_t domain[] = "\6server\4test";
    keyrr_key *dh;
    must(keyrr_key_generate(domain, sizeof domain, KEYRR_FLAG_HOST, KEYRR_ALGORITHM_DH, 2048, &dh));
    must(keyrr_tkey_server_new(keyring, domain, sizeof domain, &tkey));
    must(keyrr_tkey_server_add_key(tkey, dh));
    keyrr_key_free(dh);
}

/* Your own code goes here. It writes at most `cap` octets, and returns how many. `identity` is NULL
 * unless the request is authentic. This one sends a bare header, and refuses strangers. */
static size_t build_reply(const uint8_t *request, const char *identity, uint8_t *reply,
                          size_t cap) {
    if (cap < HEADER_LEN)
        return 0;
    memset(reply, 0, HEADER_LEN);
    memcpy(reply, request, 2);             /* the ID */
    reply[2] = 0x80 | (request[2] & 0x79); /* QR, and the request's opcode and RD */
    reply[3] = identity != NULL ? NOERROR : REFUSED;
    fprintf(stderr, "a request from %s\n", identity != NULL ? identity : "a stranger");
    return HEADER_LEN;
}

/* Returns the size of the reply, or 0 to send none. */
static size_t answer(keyrr_transaction *transaction, const uint8_t *request, size_t request_len,
                     uint8_t reply[MAX_MESSAGE]) {
    uint64_t now = (uint64_t)time(NULL);
    size_t len;

    /* keyrr answers a TKEY query from start to end. */
    keyrr_status status = keyrr_tkey_server_answer(tkey, transaction, request, request_len,
                                                   KEYRR_OVER_TCP, now, reply, MAX_MESSAGE, &len);
    if (status != KEYRR_ERR_UNRELATED)
        return status == KEYRR_OK ? len : 0;

    /* For any other request, it says who asks. */
    status = keyrr_transaction_verify_request(transaction, keyring, request, request_len, now);
    if (status == KEYRR_ERR_UNRELATED || request_len < HEADER_LEN)
        return 0;
    char identity[KEYRR_IDENTITY_SIZE];
    bool authentic = status == KEYRR_OK;
    if (authentic)
        must(keyrr_transaction_to_text(transaction, KEYRR_TRANSACTION_IDENTITY, identity,
                                       sizeof identity, &len));

    /* Then it signs the reply, or puts into it the error that the request has earned. */
    size_t cap = MAX_MESSAGE - keyrr_transaction_room(transaction);
    size_t unsigned_len = build_reply(request, authentic ? identity : NULL, reply, cap);
    status = keyrr_transaction_sign_reply(transaction, now, reply, unsigned_len, MAX_MESSAGE, &len);
    return status == KEYRR_OK ? len : 0;
}

/* Over TCP, each message comes after its length. */
static bool read_message(uint8_t message[MAX_MESSAGE], size_t *len) {
    uint8_t prefix[2];
    if (fread(prefix, 1, 2, stdin) != 2)
        return false;
    *len = (size_t)(prefix[0] << 8 | prefix[1]);
    return fread(message, 1, *len, stdin) == *len;
}

static bool write_message(const uint8_t *message, size_t len) {
    uint8_t prefix[2] = {(uint8_t)(len >> 8), (uint8_t)len};
    return fwrite(prefix, 1, 2, stdout) == 2 && fwrite(message, 1, len, stdout) == len &&
           fflush(stdout) == 0;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: embedding KEY_CLAUSE_FILE\n", stderr);
        return 2;
    }
    set_up(argv[1]);

    keyrr_transaction *transaction; /* one for each thread or connection */
    must(keyrr_transaction_new(&transaction));
    static uint8_t request[MAX_MESSAGE], reply[MAX_MESSAGE];
    size_t request_len;
    while (read_message(request, &request_len)) {
        size_t reply_len = answer(transaction, request, request_len, reply);
        if (reply_len == 0 || !write_message(reply, reply_len))
            break;
    }

    keyrr_transaction_free(transaction);
    keyrr_tkey_server_free(tkey);
    keyrr_keyring_free(keyring);
    return 0;
}
