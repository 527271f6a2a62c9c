/* Malformed DER, numbers at the ends of their range, and sums that meet the special cases of the
 * group law. A signature (r, s) of the digest e is valid under Q if r is the x of (eG + rQ) / s. */
#include "cases.h"

#include <openssl/ec.h>

enum { INTEGER = 0x02, SEQUENCE = 0x30, USES_FOR_A_TABLE = 100 };

typedef struct {
    const curve *curve;
    judge *print_verdict;
    EC_GROUP *group;
    const BIGNUM *order;
    blob message;
    BIGNUM *e;
} setting;

static blob element(uint8_t tag, blob contents) {
    blob length = filled((uint8_t)contents.len, 1);
    if (contents.len > 0xff)
        length = join(join(filled(0x82, 1), filled((uint8_t)(contents.len >> 8), 1)), length);
    else if (contents.len > 0x7f)
        length = join(filled(0x81, 1), length);
    return join(join(filled(tag, 1), length), contents);
}

/* The contents of an INTEGER. */
static blob digits(const BIGNUM *value) {
    size_t len = (size_t)BN_num_bits(value) / 8 + 1;
    uint8_t *out = test_alloc(len);
    BN_bn2binpad(value, out, (int)len);
    return (blob){out, len};
}

static blob der_of_digits(blob r, blob s) {
    return element(SEQUENCE, join(element(INTEGER, r), element(INTEGER, s)));
}

static blob der(const BIGNUM *r, const BIGNUM *s) {
    return der_of_digits(digits(r), digits(s));
}

static BIGNUM *small(unsigned value) {
    BIGNUM *out = number();
    BN_set_word(out, value);
    return out;
}

static BIGNUM *sum(const BIGNUM *a, const BIGNUM *b) {
    BIGNUM *out = number();
    CHECK(BN_add(out, a, b));
    return out;
}

static BIGNUM *negated(const setting *in, const BIGNUM *a) {
    BIGNUM *out = number();
    CHECK(BN_mod_sub(out, in->order, a, in->order, workspace()));
    return out;
}

static BIGNUM *product(const setting *in, const BIGNUM *a, const BIGNUM *b) {
    BIGNUM *out = number();
    CHECK(BN_mod_mul(out, a, b, in->order, workspace()));
    return out;
}

static BIGNUM *quotient(const setting *in, const BIGNUM *a, const BIGNUM *b) {
    return product(in, a, BN_mod_inverse(number(), b, in->order, workspace()));
}

static BIGNUM *nth_scalar(const setting *in, unsigned n) {
    return BN_bin2bn(secret_of(in->curve, n).data, (int)in->curve->len, number());
}

static BIGNUM *r_of_nonce(const setting *in, const BIGNUM *k) {
    blob point = public_key_of(in->curve, digits(k));
    return product(in, BN_bin2bn(point.data + 1, (int)in->curve->len, number()), small(1));
}

static signed_message signed_by(const setting *in, const BIGNUM *d, const BIGNUM *k) {
    BIGNUM *r = r_of_nonce(in, k);
    BIGNUM *s = quotient(in, sum(in->e, product(in, r, d)), k);
    return (signed_message){in->curve, public_key_of(in->curve, digits(d)), in->message, der(r, s)};
}

/* Asks often enough for the key to get its table, so that both ways of verifying are seen. */
static void judge_repeatedly(const setting *in, const char *label, signed_message input) {
    for (unsigned i = 0; i < USES_FOR_A_TABLE; i++)
        in->print_verdict(label, &input);
}

static void encodings(const setting *in, signed_message input, blob r, blob s) {
    blob first = element(INTEGER, r), second = element(INTEGER, s);
    blob body = join(first, second);
    blob zero = filled(0, 1);
    blob long_first = join(blob_from_hex("0281"), (blob){first.data + 1, first.len - 1});
    const struct {
        const char *label;
        blob signature;
    } cases[] = {
        {"a spare zero in r", der_of_digits(join(zero, r), s)},
        {"a spare zero in s", der_of_digits(r, join(zero, s))},
        {"r is negative", der_of_digits(join(filled(0xff, 1), r), s)},
        {"s is -1", der_of_digits(r, filled(0xff, 1))},
        {"r is empty", der_of_digits(filled(0, 0), s)},
        {"r has 200 octets", der_of_digits(filled(1, 200), s)},
        {"s has 300 octets", der_of_digits(r, filled(1, 300))},
        {"one number", element(SEQUENCE, first)},
        {"three numbers", element(SEQUENCE, join(body, second))},
        {"no numbers", element(SEQUENCE, filled(0, 0))},
        {"a long length for r", element(SEQUENCE, join(long_first, second))},
        {"a long length", join(join(blob_from_hex("3081"), filled((uint8_t)body.len, 1)), body)},
        {"a longer length",
         join(join(blob_from_hex("308200"), filled((uint8_t)body.len, 1)), body)},
        {"an indefinite length", join(join(blob_from_hex("3080"), body), filled(0, 2))},
        {"a huge length", join(blob_from_hex("3088ffffffffffffffff"), body)},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        input.signature = cases[i].signature;
        in->print_verdict(cases[i].label, &input);
    }
}

static void ranges(const setting *in, signed_message input, const BIGNUM *r, const BIGNUM *s) {
    const BIGNUM *last = negated(in, small(1));
    const BIGNUM *r_values[] = {r, small(0), small(1), last, in->order, sum(r, in->order)};
    const BIGNUM *s_values[] = {s,    negated(in, s), small(0),         small(1),
                                last, in->order,      sum(s, in->order)};
    char label[64];
    for (size_t i = 0; i < sizeof r_values / sizeof r_values[0]; i++) {
        for (size_t j = 0; j < sizeof s_values / sizeof s_values[0]; j++) {
            input.signature = der(r_values[i], s_values[j]);
            snprintf(label, sizeof label, "r number %zu with s number %zu", i, j);
            in->print_verdict(label, &input);
        }
    }
}

/* A valid signature with s = 1, whose point R has the first x from `least` up: Q = (R - eG) / r. */
static signed_message with_x_from(const setting *in, const BIGNUM *least) {
    EC_POINT *point = EC_POINT_new(in->group);
    const BIGNUM *x = least;
    while (!EC_POINT_set_compressed_coordinates(in->group, point, x, 0, NULL))
        x = sum(x, small(1));
    BIGNUM *r = product(in, x, small(1));
    BIGNUM *of_generator = quotient(in, negated(in, in->e), r);
    CHECK(EC_POINT_mul(in->group, point, of_generator, point, quotient(in, small(1), r), NULL));
    size_t len = 1 + 2 * in->curve->len;
    uint8_t *key = test_alloc(len);
    CHECK(EC_POINT_point2oct(in->group, point, POINT_CONVERSION_UNCOMPRESSED, key, len, NULL));
    EC_POINT_free(point);
    return (signed_message){in->curve, {key, len}, in->message, der(r, small(1))};
}

void ecdsa_cases(const curve *on, judge *print_verdict) {
    setting in = {.curve = on, .print_verdict = print_verdict, .message = filled('m', 40)};
    in.group = EC_GROUP_new_by_curve_name(EC_curve_nist2nid(on->name));
    in.order = EC_GROUP_get0_order(in.group);
    in.e = BN_bin2bn(hash(on->digest, in.message, 0).data, (int)on->len, number());

    BIGNUM *d = nth_scalar(&in, 0), *k = nth_scalar(&in, 3);
    BIGNUM *r = r_of_nonce(&in, k);
    BIGNUM *s = quotient(&in, sum(in.e, product(&in, r, d)), k);
    signed_message valid = signed_by(&in, d, k);
    print_verdict("valid", &valid);
    ranges(&in, valid, r, s);
    encodings(&in, valid, digits(r), digits(s));
    mutations(valid, print_verdict);
    judge_repeatedly(&in, "valid", valid);
    ranges(&in, valid, r, s);

    judge_repeatedly(&in, "valid: the key is G", signed_by(&in, small(1), k));
    judge_repeatedly(&in, "valid: the key is -G", signed_by(&in, negated(&in, small(1)), k));
    judge_repeatedly(&in, "valid: eG is rQ", signed_by(&in, quotient(&in, in.e, r), k));
    judge_repeatedly(&in, "valid: r is small", with_x_from(&in, small(1)));
    judge_repeatedly(&in, "valid: x is above n", with_x_from(&in, sum(in.order, small(1))));

    signed_message infinite = signed_by(&in, quotient(&in, negated(&in, in.e), r), k);
    infinite.signature = der(r, s);
    judge_repeatedly(&in, "the sum is infinity", infinite);

    valid.key = join((blob){valid.key.data, valid.key.len - 1}, filled(0, 1));
    print_verdict("the key is off the curve", &valid);
    EC_GROUP_free(in.group);
}
