/* The exports for keys and signatures, with each argument spoilt in turn. */
#include "support/misuse.h"

static blob owner, data;
static keyrr_policy *policy;
static keyrr_curve *curve;
static keyrr_key *key;
static uint64_t value;

static keyrr_status refuse_to_sign(void *context, const uint8_t *in, size_t in_len, uint8_t *out,
                                   size_t out_len) {
    return (void)context, (void)in, (void)in_len, (void)out, (void)out_len, -1;
}

static keyrr_status refuse_in_der(void *context, const uint8_t *in, size_t in_len, uint8_t *out,
                                  size_t cap, size_t *out_len) {
    (void)out_len;
    return refuse_to_sign(context, in, in_len, out, cap);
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

static void bare_secrets_and_digests(void) {
    blob secret = OUTPUT(keyrr_key_to_secret, new_key("a", 256, 15));
    blob signature = OUTPUT(keyrr_sign_digest, key, ARG(data));
    MISUSE(keyrr_key_from_secret(BYTES(owner), 256, N(15, 8), BYTES(secret), NEW(key)));
    MISUSE(keyrr_key_with_deterministic_nonces(P(key), NEW(key)));
    MISUSE(keyrr_key_with_der_signer(P(key), P(refuse_in_der), NULL, NEW(key)));
    MISUSE(keyrr_sign_digest(P(key), BYTES(data), OUT));
    MISUSE(keyrr_verify_digest(P(key), BYTES(data), BYTES(signature)));
}

static void what_a_validator_calls(void) {
    keyrr_rrset set = {{ARG(owner)}, 16, 1, 0, &(keyrr_bytes){ARG(data)}, 1};
    blob rrsig = OUTPUT(keyrr_rrset_sign, key, &set, NOW, NOW);
    blob ds = OUTPUT(keyrr_key_to_ds, key, 2);
    keyrr_status result;
    MISUSE(keyrr_rrset_verify_many(P(key), P(RRSET), P(&((keyrr_bytes){BYTES(rrsig)})), length(1),
                                   TIME, P(&result)));
    MISUSE(keyrr_key_match_ds(P(key), BYTES(ds)));
    MISUSE(keyrr_nsec3_hash(BYTES(owner), BYTES(data), N(1, UINT16_MAX), OUT));

    keyrr_key_cache *cache = MAKE(key_cache, keyrr_key_cache_new, 1 << 20);
    blob rdata = OUTPUT(keyrr_key_to_rdata, new_key("a", 256, 13));
    MISUSE(keyrr_key_cache_new(N(1 << 20, 0), NEW(key_cache)));
    MISUSE(keyrr_key_cache_load(P(cache), OPTIONAL(policy), BYTES(owner), BYTES(rdata), NEW(key)));
    MISUSE(keyrr_key_cache_get(P(cache), N(KEYRR_KEY_CACHE_KEYS, 0), P(&value)));
    keyrr_key_cache_free(NULL);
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
    RUN(bare_secrets_and_digests);
    RUN(what_a_validator_calls);
}
