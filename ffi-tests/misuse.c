/* Every export with each of its arguments spoilt in turn, and handles in wrong states.
 * abi/check.sh fails if an export is missing here. */
#include "support/fixtures.h"

/* What a spoilt argument must lead to. */
typedef enum { NOTHING_SPOILT, ARGUMENT_ERROR, SPACE_ERROR, ANY_ERROR, NO_CRASH } outcome;

static int target, seen;
static outcome wanted;
static uint8_t buffer[MAX_MESSAGE];
static size_t len;
static void *made;
static void (*release)(void *);

static bool spoil(outcome then) {
    if (++seen == target)
        wanted = then;
    return seen == target;
}

/* The slot starts out as garbage, and must be NULL after a failure. */
static void *slot(void (*free_it)(void *)) {
    release = free_it;
    made = &made;
    return &made;
}

static void judge(const char *call, keyrr_status status, keyrr_status unspoilt) {
    check_context("spoilt argument %d of %s", target, call);
    CHECK(status != KEYRR_ERR_INTERNAL && (wanted != ANY_ERROR || status != KEYRR_OK));
    if (wanted <= SPACE_ERROR)
        CHECK_STATUS(status, wanted == ARGUMENT_ERROR ? KEYRR_ERR_ARGUMENT
                             : wanted == SPACE_ERROR  ? KEYRR_ERR_SPACE
                                                      : unspoilt);
    CHECK(status == KEYRR_OK || made == NULL);
    if (made != NULL)
        release(made);
    made = NULL;
}

static size_t length(size_t own) {
    return spoil(NO_CRASH) ? 0 : spoil(ANY_ERROR) ? SIZE_MAX : own;
}
static size_t capacity(size_t own, size_t small) {
    return spoil(SPACE_ERROR) ? small : own;
}

/* Runs the call as it is, and then once for each way to spoil it. */
#define MISUSE_TO(unspoilt, call)                                                                  \
    for (target = 0; target == 0 || target <= seen; target++)                                      \
    seen = 0, wanted = NOTHING_SPOILT, judge(#call, call, unspoilt)
#define MISUSE(call) MISUSE_TO(KEYRR_OK, call)

#define P(pointer) (spoil(ARGUMENT_ERROR) ? NULL : (pointer))
#define OPTIONAL(pointer) (spoil(NO_CRASH) ? NULL : (pointer))
#define N(good, bad) (spoil(ANY_ERROR) ? (bad) : (good))
#define TIME (spoil(NO_CRASH) ? 0 : spoil(NO_CRASH) ? UINT64_MAX : NOW)
#define STRING(text)                                                                               \
    (spoil(ARGUMENT_ERROR) ? NULL : spoil(ANY_ERROR) ? "" : spoil(NO_CRASH) ? "\xff" : (text))
#define BYTES(b) (const void *)P((b).data), length((b).len)
#define OUT (void *)P(buffer), capacity(sizeof buffer, 1), P(&len)
#define IN_PLACE(b)                                                                                \
    P(memcpy(buffer, ARG(b))), length((b).len), capacity(sizeof buffer, (b).len), P(&len)
#define NEW(type) P((keyrr_##type **)slot((void (*)(void *))keyrr_##type##_free))

static blob owner, data;
static keyrr_policy *policy;
static keyrr_curve *curve;
static keyrr_key *key;
static uint64_t value;

static keyrr_status refuse_to_sign(void *context, const uint8_t *in, size_t in_len, uint8_t *out,
                                   size_t out_len) {
    return (void)context, (void)in, (void)in_len, (void)out, (void)out_len, -1;
}
static keyrr_status store_add(void *context, const uint8_t *n, size_t n_len, const uint8_t *v,
                              size_t v_len, uint64_t end) {
    return (void)context, (void)n, (void)n_len, (void)v, (void)v_len, (void)end, KEYRR_OK;
}
static keyrr_status overlong_get(void *context, const uint8_t *n, size_t n_len, uint8_t *out,
                                 size_t cap, size_t *out_len) {
    return (void)context, (void)n, (void)n_len, (void)out, *out_len = cap + 1, KEYRR_OK;
}
static keyrr_status store_remove(void *context, const uint8_t *n, size_t n_len) {
    return (void)context, (void)n, (void)n_len, KEYRR_OK;
}
static keyrr_status allow(void *context, const char *identity, uint16_t mode, const uint8_t *n,
                          size_t n_len) {
    return (void)context, (void)identity, (void)mode, (void)n, (void)n_len, KEYRR_OK;
}

static void calls_without_a_status_take_null(void) {
    CHECK(keyrr_version() && keyrr_status_name(INT32_MIN) && keyrr_last_error());
    CHECK(keyrr_key_tag(NULL) == 0 && keyrr_credential_expiration(NULL) == KEYRR_UNSET);
    CHECK(!keyrr_transaction_room(NULL) && !keyrr_transaction_error(NULL) &&
          !keyrr_tkey_client_error(NULL));
    keyrr_policy_free(NULL), keyrr_curve_free(NULL), keyrr_key_free(NULL),
        keyrr_credential_free(NULL);
    keyrr_keyring_free(NULL), keyrr_transaction_free(NULL), keyrr_tkey_client_free(NULL),
        keyrr_tkey_server_free(NULL);
}

static void names_policies_and_curves(void) {
    keyrr_policy *changed = MAKE(policy, keyrr_policy_new);
    blob curve_wire = OUTPUT(keyrr_curve_to_wire, curve);
    MISUSE(keyrr_cpu_features(OUT));
    MISUSE(keyrr_name_from_text(STRING("a"), OUT));
    MISUSE(keyrr_name_to_text(BYTES(owner), OUT));
    MISUSE(keyrr_policy_new(NEW(policy)));
    MISUSE(keyrr_policy_set_max_field_bits(P(changed), N(N(640, 0), 6401)));
    MISUSE(keyrr_policy_set_min_security_bits(P(changed), UINT32_MAX));
    MISUSE(keyrr_policy_set_max_signature_checks(P(changed), N(1, 0)));
    MISUSE(keyrr_policy_set_algorithm_enabled(P(changed), 255, N(0, 2)));
    MISUSE(keyrr_policy_set_predefined_curve(P(changed), N(127, 128), P(curve)));
    MISUSE(keyrr_curve_from_name(STRING("P-192"), NEW(curve)));
    MISUSE(keyrr_curve_from_wire(OPTIONAL(policy), BYTES(curve_wire), NEW(curve)));
    MISUSE(keyrr_curve_from_equation(
        OPTIONAL(policy), STRING("2"), OPTIONAL("x^163+x^7+x^6+x^3+1"), STRING("1"), STRING("1"),
        N(NULL, "x^"), N(0, 2), STRING("0x800000000000000000004021145C1981B33F14BDE"), NEW(curve)));
    MISUSE(keyrr_curve_to_wire(P(curve), OUT));
    MISUSE(keyrr_curve_name(P(curve), OUT));
    MISUSE(keyrr_curve_get(P(curve), N(KEYRR_CURVE_DEGREE, 0), P(&value)));
}

static void keys(void) {
    const char *directory = scratch_directory();
    const char *path =
        format("%s/%s", directory, TEXT(keyrr_key_to_text, key, KEYRR_KEY_TEXT_FILE_NAME));
    blob rdata = OUTPUT(keyrr_key_to_rdata, key), field = OUTPUT(keyrr_key_to_field, key),
         secret = OUTPUT(keyrr_key_to_secret, key);
    blob public_text = OUTPUT(keyrr_key_to_text, key, 1),
         private_text = OUTPUT(keyrr_key_to_text, key, 2);
    MISUSE(keyrr_key_from_rdata(OPTIONAL(policy), BYTES(owner), BYTES(rdata), NEW(key)));
    MISUSE(keyrr_key_from_field(OPTIONAL(policy), BYTES(owner), 256, N(4, 13), BYTES(field),
                                NEW(key)));
    MISUSE(
        keyrr_key_from_text(OPTIONAL(policy), BYTES(public_text), BYTES(private_text), NEW(key)));
    CHECK_OK(keyrr_key_to_files(key, directory));
    MISUSE(keyrr_key_to_files(P(key), STRING(directory)));
    MISUSE(keyrr_key_from_files(OPTIONAL(policy), STRING(path), NEW(key)));
    MISUSE(keyrr_key_generate(BYTES(owner), 256, N(N(15, 0), 4), N(0, UINT32_MAX), NEW(key)));
    MISUSE(keyrr_key_generate_on_curve(BYTES(owner), 256, P(curve), NEW(key)));
    MISUSE(keyrr_key_generate_like(P(key), NEW(key)));
    MISUSE(keyrr_key_with_secret(P(key), BYTES(secret), NEW(key)));
    MISUSE(keyrr_key_with_signer(P(key), P(refuse_to_sign), NULL, NEW(key)));
    MISUSE(keyrr_key_with_setting(P(key), N(KEYRR_KEY_DELETE, KEYRR_KEY_BITS),
                                  N(NOW, UINT64_MAX - 1), NEW(key)));
    MISUSE(keyrr_key_prepare(P(key)));
    MISUSE(keyrr_key_get(P(key), N(KEYRR_KEY_BITS, UINT32_MAX), P(&value)));
    MISUSE(keyrr_key_owner(P(key), OUT));
    MISUSE(keyrr_key_curve(P(key), NEW(curve)));
    MISUSE(keyrr_key_to_rdata(P(key), OUT));
    MISUSE(keyrr_key_to_field(P(key), OUT));
    MISUSE(keyrr_key_to_ds(P(key), N(2, 0), OUT));
    MISUSE(keyrr_key_to_secret(P(key), OUT));
    MISUSE(keyrr_key_to_text(P(key), N(KEYRR_KEY_TEXT_PRIVATE, 0), OUT));
    CHECK_STATUS(keyrr_key_to_secret(public_half(key), NULL, 0, &len), KEYRR_ERR_NO_SECRET);
    CHECK_STATUS(keyrr_key_to_text(public_half(key), KEYRR_KEY_TEXT_PRIVATE, NULL, 0, &len),
                 KEYRR_ERR_NO_SECRET);
    REFUSE(KEYRR_ERR_UNSUPPORTED, curve, keyrr_key_curve, new_key("a", 256, 13));
}

#define RRSET                                                                                      \
    (&(keyrr_rrset){{BYTES(owner)}, 16, 1, 0, P(&((keyrr_bytes){BYTES(data)})), length(1)})

static void signatures(void) {
    blob signature = OUTPUT(keyrr_sign, key, ARG(data));
    keyrr_rrset set = {{ARG(owner)}, 16, 1, 0, &(keyrr_bytes){ARG(data)}, 1};
    blob rrsig = OUTPUT(keyrr_rrset_sign, key, &set, NOW, NOW);
    MISUSE(keyrr_sign(P(key), BYTES(data), OUT));
    MISUSE(keyrr_verify(P(key), BYTES(data), BYTES(signature)));
    MISUSE(keyrr_rrset_sign(P(key), P(RRSET), TIME, TIME, OUT));
    MISUSE(keyrr_rrset_sign_many(P(key), P(RRSET), length(1), TIME, TIME, OUT));
    MISUSE(keyrr_rrset_verify(P(key), P(RRSET), BYTES(rrsig), TIME));
    MISUSE(keyrr_rrset_verify_any(OPTIONAL(policy), P(((const keyrr_key *[]){P(key)})), length(1),
                                  P(RRSET), P(&((keyrr_bytes){BYTES(rrsig)})), length(1), TIME,
                                  OPTIONAL(&len), OPTIONAL(&len)));
}

static void credentials_and_keyrings(void) {
    keyrr_credential *secret = new_secret("example", "hmac-sha1");
    keyrr_keyring *keyring = keyring_with(secret);
    blob clause = OUTPUT(keyrr_credential_to_clause, secret);
    const char *path = format("%s/file", scratch_directory());
    write_file(path, clause);
    MISUSE(keyrr_credential_from_secret(BYTES(owner), STRING("hmac-md5"), BYTES(data),
                                        NEW(credential)));
    MISUSE(keyrr_credential_from_clause_file(STRING(path), NEW(credential)));
    MISUSE(keyrr_credential_from_keys(P(key), NULL, NEW(credential)));
    MISUSE(keyrr_credential_name(P(secret), OUT));
    MISUSE(keyrr_credential_to_clause(P(secret), OUT));
    MISUSE(keyrr_keyring_new(NEW(keyring)));
    MISUSE(keyrr_keyring_set_limit(P(keyring), N(KEYRR_LIMIT_KEYS, 0), N(UINT32_MAX, 0)));
    MISUSE_TO(KEYRR_ERR_EXISTS, keyrr_keyring_add(P(keyring), P(secret), TIME));
    MISUSE_TO(KEYRR_ERR_EXISTS, keyrr_keyring_add_clauses(P(keyring), BYTES(clause)));
    MISUSE_TO(KEYRR_ERR_EXISTS, keyrr_keyring_add_clause_file(P(keyring), STRING(path)));
    MISUSE(keyrr_keyring_find(P(keyring), BYTES(owner), TIME, NEW(credential)));
    MISUSE(keyrr_keyring_remove(P(keyring), BYTES(owner)));
    MISUSE(keyrr_keyring_expire(P(keyring), TIME, P(&len)));
    MISUSE(keyrr_keyring_save(P(keyring), P(N(path, "")), TIME));
    MISUSE(keyrr_keyring_load(P(keyring), STRING(path), TIME));
    MISUSE(
        keyrr_keyring_set_store(P(keyring), P(store_add), P(overlong_get), P(store_remove), NULL));

    CHECK_STATUS(keyrr_keyring_set_store(keyring, store_add, overlong_get, store_remove, NULL),
                 KEYRR_ERR_STATE);
    REFUSE(KEYRR_ERR_IO, credential, keyrr_keyring_find, keyring, ARG(owner), NOW);
    REFUSE(KEYRR_ERR_NO_SECRET, credential, keyrr_credential_from_keys, public_half(key), NULL);
    keyrr_credential *one_way = MAKE(credential, keyrr_credential_from_keys, key, NULL);
    CHECK_STATUS(keyrr_keyring_add(keyring, one_way, NOW), KEYRR_ERR_ARGUMENT);
    CHECK_STATUS(keyrr_credential_to_clause(one_way, NULL, 0, &len), KEYRR_ERR_UNSUPPORTED);
    REFUSE(KEYRR_ERR_ARGUMENT, tkey_client, keyrr_tkey_client_new, KEYRR_TKEY_DELETE, one_way,
           NULL);
}

static void transactions(void) {
    keyrr_credential *secret = new_secret("example", "hmac-sha1");
    keyrr_keyring *keyring = keyring_with(secret);
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new),
                      *server = MAKE(transaction, keyrr_transaction_new);
    blob query = wire(soa_query()), plain = wire(reply_to(soa_query()));
    MISUSE(keyrr_transaction_new(NEW(transaction)));
    CHECK_STATUS(keyrr_transaction_verify_reply(client, ARG(plain), NOW), KEYRR_ERR_STATE);
    MISUSE(keyrr_transaction_sign_request(P(client), P(secret), TIME, IN_PLACE(query)));
    blob request = wire(sign_request(client, secret, soa_query(), NOW));
    for (keyrr_transaction *const *not_answering = (keyrr_transaction *[]){client, server, NULL};
         *not_answering; not_answering++) {
        CHECK_STATUS(keyrr_transaction_sign_reply(*not_answering, NOW, memcpy(buffer, ARG(plain)),
                                                  plain.len, 512, &len),
                     KEYRR_ERR_STATE);
        CHECK_STATUS(keyrr_transaction_skip_reply(*not_answering, ARG(plain)), KEYRR_ERR_STATE);
    }
    MISUSE(keyrr_transaction_verify_request(P(server), P(keyring), BYTES(request), TIME));
    CHECK_OK(keyrr_transaction_verify_request(server, keyring, ARG(request), NOW));
    CHECK_STATUS(keyrr_transaction_verify_reply(server, ARG(plain), NOW), KEYRR_ERR_STATE);
    blob reply = wire(sign_reply(server, message_from(plain), NOW));
    MISUSE(keyrr_transaction_sign_reply(P(server), TIME, IN_PLACE(plain)));
    MISUSE(keyrr_transaction_skip_reply(P(server), BYTES(plain)));
    MISUSE(keyrr_transaction_verify_reply(P(client), BYTES(reply), TIME));
    MISUSE(keyrr_transaction_to_text(P(server), N(KEYRR_TRANSACTION_KEY_NAME, 0), OUT));
    MISUSE_TO(KEYRR_ERR_NOT_FOUND, keyrr_tkey_accept_deletion(P(keyring), P(client), TIME));
}

static void tkey(void) {
    site s = new_site();
    keyrr_key *dh = MAKE(key, keyrr_key_generate_like, s.group);
    keyrr_credential *granted = negotiate(&s, s.bootstrap, NULL);
    keyrr_tkey_record fields = {.algorithm = {ARG(owner)}};
    blob rdata = OUTPUT(keyrr_tkey_to_rdata, &fields), plain = wire(reply_to(soa_query()));
    MISUSE(keyrr_tkey_from_rdata(BYTES(rdata), P(&fields)));
    MISUSE(keyrr_tkey_to_rdata(
        P(&((keyrr_tkey_record){{BYTES(owner)}, 0, 0, 0, 0, {BYTES(data)}, {BYTES(data)}})), OUT));
    MISUSE(keyrr_tkey_derive(P(N(dh, key)), P(N(s.group, key)), BYTES(data), BYTES(data), OUT));
    MISUSE(keyrr_tkey_announce_deletion(P(N(granted, s.bootstrap)), IN_PLACE(plain)));

    keyrr_tkey_client *client = dh_client(&s, s.bootstrap, NULL);
    MISUSE(keyrr_tkey_client_new(N(N(N(2, 0), 3), 5), P(s.bootstrap), OPTIONAL(N(s.group, key)),
                                 NEW(tkey_client)));
    MISUSE(keyrr_tkey_client_new_gss(P("DNS@1"), NEW(tkey_client)));
    MISUSE(keyrr_tkey_client_set_name(P(client), BYTES(owner)));
    MISUSE(keyrr_tkey_client_set_algorithm(P(client), STRING(N("hmac-sha1", "gss-tsig"))));
    MISUSE(keyrr_tkey_client_set_lifetime(P(client), N(60, 0)));
    REFUSE(KEYRR_ERR_STATE, credential, keyrr_tkey_client_reply, client, ARG(plain), NOW);
    MISUSE(keyrr_tkey_client_query(P(client), TIME, OUT));
    CHECK_STATUS(keyrr_tkey_client_set_name(client, ARG(owner)), KEYRR_ERR_STATE);
    CHECK_STATUS(keyrr_tkey_client_set_algorithm(client, "hmac-md5"), KEYRR_ERR_STATE);
    CHECK_STATUS(keyrr_tkey_client_set_lifetime(client, 1), KEYRR_ERR_STATE);
    blob query = wire(query_of(client, NOW)),
         reply = wire(answer_at(&s, message_from(query), 0, NOW));
    MISUSE(keyrr_tkey_client_reply(P(client), BYTES(reply), TIME, NEW(credential)));
    CHECK_STATUS(keyrr_tkey_client_query(client, NOW, NULL, 0, &len), KEYRR_ERR_STATE);

    MISUSE(keyrr_tkey_server_new(P(s.keyring), BYTES(owner), NEW(tkey_server)));
    MISUSE(keyrr_tkey_server_add_key(P(s.tkey), P(N(N(dh, key), s.group))));
    MISUSE(keyrr_tkey_server_set_mode_enabled(P(s.tkey), N(1, 6), N(1, 2)));
    MISUSE(keyrr_tkey_server_set_fresh_dh(P(s.tkey), N(1, 2)));
    MISUSE(keyrr_tkey_server_set_max_lifetime(P(s.tkey), N(1, 0)));
    MISUSE(keyrr_tkey_server_set_keytab(P(s.tkey), STRING("keytab")));
    MISUSE(keyrr_tkey_server_set_filter(P(s.tkey), P(allow), NULL));
    MISUSE(keyrr_tkey_server_answer(P(s.tkey), P(s.transaction), BYTES(query),
                                    spoil(NO_CRASH) ? 1 : 0, TIME, OUT));
}

static void handles_outlive_what_they_came_from(void) {
    keyrr_keyring *keyring;
    keyrr_credential *secret;
    site s = new_site();
    CHECK_OK(keyrr_keyring_new(&keyring));
    CHECK_OK(keyrr_credential_from_secret(ARG(owner), "hmac-sha1", ARG(data), &secret));
    CHECK_OK(keyrr_keyring_add(keyring, secret, NOW));
    s.tkey = MAKE(tkey_server, keyrr_tkey_server_new, keyring, ARG(owner));
    keyrr_tkey_client *client = deleter(secret, NULL);
    keyrr_credential_free(secret);
    keyrr_keyring_free(keyring);
    CHECK(refusal(&s, client) == BADNAME);
}

int main(void) {
    owner = blob_from_name("example");
    data = blob_of("\3abc");
    policy = MAKE(policy, keyrr_policy_new);
    curve = MAKE(curve, keyrr_curve_from_name, "secp160r1");
    key = MAKE(key, keyrr_key_generate_on_curve, ARG(owner), 256, curve);
    RUN(calls_without_a_status_take_null);
    RUN(names_policies_and_curves);
    RUN(keys);
    RUN(signatures);
    RUN(credentials_and_keyrings);
    RUN(transactions);
    RUN(tkey);
    RUN(handles_outlive_what_they_came_from);
}
