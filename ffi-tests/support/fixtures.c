#include "fixtures.h"

#include <ftw.h>
#include <stdarg.h>

static struct kept {
    struct kept *next;
    void *handle;
    void (*release)(void *);
} * kept;

static void release_all(void) {
    for (; kept != NULL; kept = kept->next)
        kept->release(kept->handle);
}

void keep_until_exit(void *handle, void (*release)(void *)) {
    struct kept *entry = test_alloc(sizeof *entry);
    *entry = (struct kept){NULL, handle, release};
    if ((entry->next = __atomic_exchange_n(&kept, entry, __ATOMIC_RELAXED)) == NULL)
        atexit(release_all);
}

bool same(blob a, blob b) {
    return blob_equals(a, b.data, b.len);
}

const char *format(const char *pattern, ...) {
    va_list arguments;
    char *text;
    va_start(arguments, pattern);
    CHECK(vasprintf(&text, pattern, arguments) >= 0);
    va_end(arguments);
    keep_until_exit(text, free);
    return text;
}

blob blob_of(const char *text) {
    return (blob){(const uint8_t *)text, strlen(text)};
}

blob flipped(blob original, size_t bit) {
    uint8_t *copy = memcpy(test_alloc(original.len), original.data, original.len);
    copy[bit / 8] ^= (uint8_t)(0x80 >> bit % 8);
    return (blob){copy, original.len};
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place) {
    (void)status, (void)type, (void)place;
    return remove(path);
}

static void remove_tree(void *path) {
    nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_directory(void) {
    char *path = mkdtemp((char *)format("%s/keyrr-test-XXXXXX", getenv("TMPDIR") ?: "/tmp"));
    CHECK(path != NULL);
    keep_until_exit(path, remove_tree);
    return path;
}

void write_file(const char *path, blob contents) {
    FILE *file = fopen(path, "wb");
    CHECK(file != NULL && fwrite(contents.data, 1, contents.len, file) == contents.len);
    CHECK(fclose(file) == 0);
}

uint64_t key_get(const keyrr_key *key, uint32_t property) {
    uint64_t value;
    CHECK_OK(keyrr_key_get(key, property, &value));
    return value;
}

keyrr_key *key_from(blob owner, blob rdata) {
    return MAKE(key, keyrr_key_from_rdata, NULL, ARG(owner), ARG(rdata));
}

keyrr_key *public_half(const keyrr_key *key) {
    return key_from(OUTPUT(keyrr_key_owner, key), OUTPUT(keyrr_key_to_rdata, key));
}

keyrr_key *new_key(const char *owner, uint16_t flags, uint8_t algorithm) {
    if (algorithm != KEYRR_ALGORITHM_ECC)
        return MAKE(key, keyrr_key_generate, NAME(owner), flags, algorithm, 0);
    keyrr_curve *curve = MAKE(curve, keyrr_curve_from_name, "K-233");
    return MAKE(key, keyrr_key_generate_on_curve, NAME(owner), flags, curve);
}

keyrr_credential *new_secret(const char *key_name, const char *algorithm) {
    blob secret = blob_of(format("the secret of %s", key_name));
    return MAKE(credential, keyrr_credential_from_secret, NAME(key_name), algorithm, ARG(secret));
}

keyrr_keyring *keyring_with(const keyrr_credential *credential) {
    keyrr_keyring *keyring = MAKE(keyring, keyrr_keyring_new);
    CHECK_OK(keyrr_keyring_add(keyring, credential, NOW));
    return keyring;
}

message *message_from(blob octets) {
    message *m = test_alloc(sizeof *m);
    put(m, ARG(octets));
    return m;
}

blob wire(const message *m) {
    return (blob){m->data, m->len};
}

message *soa_query(void) {
    message *m = test_alloc(sizeof *m);
    name zone = name_from("Example.test");
    start_message(m, 0x1234, 0);
    add_question(m, &zone, TYPE_SOA, CLASS_IN);
    return m;
}

message *reply_to(const message *request) {
    message *m = test_alloc(sizeof *m);
    record question;
    CHECK(read_record(request, &(size_t){12}, true, &question));
    start_message(m, get16(request, 0), 0x8000 | get16(request, 2));
    add_question(m, &question.owner, question.rtype, question.rclass);
    return m;
}

int find_record(const message *m, uint16_t rtype, record *out) {
    size_t at = 12;
    for (int section = 0; section < 4; section++)
        for (size_t i = 0; i < get16(m, 4 + 2 * (size_t)section); i++) {
            CHECK(read_record(m, &at, section == 0, out));
            if (section > 0 && out->rtype == rtype)
                return section;
        }
    return 0;
}

message *without_last_record(const message *m) {
    size_t at = 12, questions = get16(m, 4),
           count = questions + get16(m, 6) + get16(m, 8) + get16(m, 10);
    for (size_t i = 0; i + 1 < count; i++)
        CHECK(read_record(m, &at, i < questions, &(record){0}));
    message *shorter = message_from((blob){m->data, at});
    CHECK(shorter->data[11]-- > 0);
    return shorter;
}

message *sign_request(keyrr_transaction *client, const keyrr_credential *credential, message *m,
                      uint64_t now) {
    CHECK_OK(keyrr_transaction_sign_request(client, credential, now, m->data, m->len,
                                            sizeof m->data, &m->len));
    return m;
}

message *sign_reply(keyrr_transaction *server, message *m, uint64_t now) {
    size_t cap = m->len + keyrr_transaction_room(server);
    CHECK_OK(keyrr_transaction_sign_reply(server, now, m->data, m->len, cap, &m->len));
    return m;
}

keyrr_status use_key(const keyrr_keyring *keyring, const keyrr_credential *credential,
                     uint64_t now) {
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new);
    keyrr_transaction *server = MAKE(transaction, keyrr_transaction_new);
    message *query = sign_request(client, credential, soa_query(), now);
    keyrr_status verdict =
        keyrr_transaction_verify_request(server, keyring, query->data, query->len, now);
    if (verdict == KEYRR_OK) {
        message *reply = sign_reply(server, reply_to(query), now);
        CHECK_OK(keyrr_transaction_verify_reply(client, reply->data, reply->len, now));
    }
    return verdict;
}

site new_site(void) {
    site s = {.bootstrap = new_secret("bootstrap", "hmac-sha256")};
    keyrr_key *dh = MAKE(key, keyrr_key_generate, NAME("server.test"), KEYRR_FLAG_HOST,
                         KEYRR_ALGORITHM_DH, 768);
    s.group = public_half(dh);
    s.keyring = keyring_with(s.bootstrap);
    s.transaction = MAKE(transaction, keyrr_transaction_new);
    s.tkey = MAKE(tkey_server, keyrr_tkey_server_new, s.keyring, NAME("server.test"));
    CHECK_OK(keyrr_tkey_server_add_key(s.tkey, dh));
    return s;
}

message *answer_at(const site *s, const message *query, uint16_t udp_size, uint64_t now) {
    message *reply = test_alloc(sizeof *reply);
    CHECK_OK(keyrr_tkey_server_answer(s->tkey, s->transaction, query->data, query->len, udp_size,
                                      now, reply->data, sizeof reply->data, &reply->len));
    return reply;
}

message *query_of(keyrr_tkey_client *client, uint64_t now) {
    return message_from(OUTPUT(keyrr_tkey_client_query, client, now));
}

keyrr_status run(const site *s, keyrr_tkey_client *client, uint64_t now,
                 keyrr_credential **granted) {
    message *reply = answer_at(s, query_of(client, now), KEYRR_OVER_TCP, now);
    keyrr_status status = keyrr_tkey_client_reply(client, reply->data, reply->len, now, granted);
    keep_until_exit(*granted, (void (*)(void *))keyrr_credential_free);
    return status;
}

keyrr_tkey_client *dh_client(const site *s, const keyrr_credential *credential,
                             const char *key_name) {
    keyrr_tkey_client *client =
        MAKE(tkey_client, keyrr_tkey_client_new, KEYRR_TKEY_DIFFIE_HELLMAN, credential, s->group);
    if (key_name != NULL)
        CHECK_OK(keyrr_tkey_client_set_name(client, NAME(key_name)));
    return client;
}

keyrr_credential *negotiate(const site *s, const keyrr_credential *credential,
                            const char *key_name) {
    keyrr_credential *granted;
    CHECK_OK(run(s, dh_client(s, credential, key_name), NOW, &granted));
    return granted;
}

uint16_t refusal(const site *s, keyrr_tkey_client *client) {
    CHECK_STATUS(run(s, client, NOW, &(keyrr_credential *){NULL}), KEYRR_ERR_REFUSED);
    return keyrr_tkey_client_error(client);
}

keyrr_tkey_client *deleter(const keyrr_credential *credential, const char *key_name) {
    keyrr_tkey_client *client =
        MAKE(tkey_client, keyrr_tkey_client_new, KEYRR_TKEY_DELETE, credential, NULL);
    if (key_name != NULL)
        CHECK_OK(keyrr_tkey_client_set_name(client, NAME(key_name)));
    return client;
}

size_t negotiated_keys(const site *s, uint64_t now) {
    size_t count;
    CHECK_OK(keyrr_keyring_expire(s->keyring, now, &count));
    return count;
}
