/* Keys, messages and servers for the tests. What these return lives until the program ends. */
#ifndef FIXTURES_H
#define FIXTURES_H

#include "../../c-common/common.h"
#include "json.h"

#define NOW UINT64_C(1800000000)
#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { TYPE_SIG = 24, TYPE_KEY = 25, TYPE_TKEY = 249, TYPE_TSIG = 250, CLASS_ANY = 255 };
enum {
    SERVFAIL = 2,
    NOTAUTH = 9,
    BADSIG = 16,
    BADKEY,
    BADTIME,
    BADMODE,
    BADNAME,
    BADALG,
    BADTRUNC
};

/* Frees a handle at exit. */
void keep_until_exit(void *handle, void (*release)(void *));

/* Calls a function whose last parameter is a new handle: MAKE(key, keyrr_key_generate_like, model).
 */
#define MAKE(type, ...)                                                                            \
    ({                                                                                             \
        keyrr_##type *made_;                                                                       \
        CHECK_OK(CALL_WITH(__VA_ARGS__, &made_));                                                  \
        keep_until_exit(made_, (void (*)(void *))keyrr_##type##_free);                             \
        made_;                                                                                     \
    })
#define CALL_WITH(function, ...) function(__VA_ARGS__)

/* The same, where it must fail with `status` and leave the handle NULL. */
#define REFUSE(status, type, ...)                                                                  \
    ({                                                                                             \
        keyrr_##type *made_ = (void *)&made_;                                                      \
        CHECK_STATUS(CALL_WITH(__VA_ARGS__, &made_), status);                                      \
        CHECK(made_ == NULL && keyrr_last_error()[0] != '\0');                                     \
    })

/* Calls a function that ends in `out, cap, len`: first for the size, and then with just that.
 * It evaluates the arguments twice. */
#define OUTPUT(function, ...)                                                                      \
    ({                                                                                             \
        size_t size_;                                                                              \
        CHECK_STATUS(function(__VA_ARGS__, NULL, 0, &size_), KEYRR_ERR_SPACE);                     \
        void *data_ = test_alloc(size_);                                                           \
        CHECK_OK(function(__VA_ARGS__, data_, size_, &size_));                                     \
        (blob){data_, size_};                                                                      \
    })
#define TEXT(...) ((const char *)OUTPUT(__VA_ARGS__).data)
#define NAME(text) ARG(blob_from_name(text))

bool same(blob a, blob b);
const char *format(const char *pattern, ...) __attribute__((format(printf, 1, 2)));
blob blob_of(const char *text);
blob flipped(blob original, size_t bit);
const char *scratch_directory(void); /* new and empty; removed at exit */
void write_file(const char *path, blob contents);

uint64_t key_get(const keyrr_key *key, uint32_t property);
keyrr_key *key_from(blob owner, blob rdata);
keyrr_key *public_half(const keyrr_key *key);
keyrr_key *new_key(const char *owner, uint16_t flags, uint8_t algorithm); /* 4 is on K-233 */
keyrr_credential *new_secret(const char *key_name, const char *algorithm);
keyrr_keyring *keyring_with(const keyrr_credential *credential);

message *message_from(blob wire);
blob wire(const message *m);
message *soa_query(void);
message *reply_to(const message *request); /* its header and question */
/* The first record of a type after the questions, and the section that it is in, or 0. */
int find_record(const message *m, uint16_t rtype, record *out);
message *without_last_record(const message *m);

message *sign_request(keyrr_transaction *client, const keyrr_credential *credential, message *m,
                      uint64_t now);
message *sign_reply(keyrr_transaction *server, message *m, uint64_t now);
/* Has `credential` sign a query, `keyring` check it, and the reply go back. Returns the server's
 * verdict. */
keyrr_status use_key(const keyrr_keyring *keyring, const keyrr_credential *credential,
                     uint64_t now);

/* A server of server.test. with a DH key of 768 bits, and a client key that it knows. */
typedef struct {
    keyrr_keyring *keyring;
    keyrr_tkey_server *tkey;
    keyrr_transaction *transaction;
    keyrr_credential *bootstrap;
    keyrr_key *group; /* the public half of its DH key */
} site;

site new_site(void);
message *answer_at(const site *s, const message *query, uint16_t udp_size, uint64_t now);
message *query_of(keyrr_tkey_client *client, uint64_t now);
/* One round over TCP. `*granted` is the new key, or NULL. */
keyrr_status run(const site *s, keyrr_tkey_client *client, uint64_t now,
                 keyrr_credential **granted);
/* A DH client for the key `key_name`.server.test., or for a random name if that is NULL. */
keyrr_tkey_client *dh_client(const site *s, const keyrr_credential *credential,
                             const char *key_name);
keyrr_credential *negotiate(const site *s, const keyrr_credential *credential,
                            const char *key_name);
/* Runs a client that must be refused, and returns the code. */
uint16_t refusal(const site *s, keyrr_tkey_client *client);
keyrr_tkey_client *deleter(const keyrr_credential *credential, const char *key_name);
size_t negotiated_keys(const site *s, uint64_t now);

#endif
