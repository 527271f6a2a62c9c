/* The cases on which implementations of RFC 8032 are known to part: points of small or mixed order,
 * encodings that are not canonical, and an S that is not reduced. */
#include "cases.h"

enum { SIGN_BIT = 0x80, MESSAGES = 8, USES_FOR_A_TABLE = 100 };

typedef struct {
    const curve *curve;
    judge *print_verdict;
    bool is_448;
    BIGNUM *prime, *order;
    BIGNUM *scalar; /* the secret a, for A = aB */
    blob key;
} setting;

static blob encode(const setting *in, const BIGNUM *value, uint8_t sign) {
    size_t len = in->curve->len;
    uint8_t *out = test_alloc(len);
    CHECK(BN_bn2lebinpad(value, out, (int)len) > 0);
    out[len - 1] |= sign;
    return (blob){out, len};
}

static BIGNUM *decode(blob octets) {
    return BN_lebin2bn(octets.data, (int)octets.len, number());
}

static blob scheme_hash(const setting *in, blob data) {
    return hash(in->is_448 ? "SHAKE256" : "SHA512", data, 2 * in->curve->len);
}

/* RFC 8032, sections 5.1.5 and 5.2.5. */
static BIGNUM *secret_scalar(const setting *in, blob seed) {
    BIGNUM *scalar = decode((blob){scheme_hash(in, seed).data, in->curve->len});
    int top = in->is_448 ? 447 : 254;
    BN_mask_bits(scalar, top);
    BN_set_bit(scalar, top);
    for (int bit = 0; bit < (in->is_448 ? 2 : 3); bit++)
        BN_clear_bit(scalar, bit);
    return scalar;
}

/* The point plus the one of order 2, which is (-x, -y). */
static blob with_torsion(const setting *in, blob point) {
    uint8_t sign = point.data[point.len - 1] & SIGN_BIT;
    BIGNUM *y = decode(point);
    BN_clear_bit(y, (int)(8 * point.len - 1));
    CHECK(BN_sub(y, in->prime, y));
    return encode(in, y, sign ^ SIGN_BIT);
}

/* S = r + ka, where k is the hash of the points as they are given. */
static BIGNUM *response(const setting *in, const signed_message *input, blob commitment,
                        const BIGNUM *nonce) {
    blob domain = blob_from_hex(in->is_448 ? "53696745643434380000" : ""); /* "SigEd448", 0, 0 */
    blob hashed = join(join(domain, commitment), join(input->key, input->message));
    BIGNUM *s = number();
    CHECK(BN_mod_mul(s, decode(scheme_hash(in, hashed)), in->scalar, in->order, workspace()));
    CHECK(BN_mod_add(s, s, nonce, in->order, workspace()));
    return s;
}

/* Whether torsion cancels depends on the hash, so several messages are tried. */
static void judge_signatures(const setting *in, const char *label, blob key, blob commitment,
                             const BIGNUM *nonce) {
    for (size_t i = 0; i < MESSAGES; i++) {
        signed_message input = {.curve = in->curve, .key = key, .message = filled('m', i)};
        input.signature = join(commitment, encode(in, response(in, &input, commitment, nonce), 0));
        in->print_verdict(label, &input);
    }
}

/* Points of small order, with either sign, and with y or y + p. Some are no points at all. */
static size_t odd_points(const setting *in, blob out[32]) {
    size_t count = 0;
    for (uint8_t sign = 0; sign < 2; sign++) {
        for (unsigned offset = 0; offset < 3; offset++) {
            BIGNUM *y = number();
            BN_set_word(y, offset);
            out[count++] = encode(in, y, sign * SIGN_BIT); /* 0, 1 and 2 */
            CHECK(BN_add(y, y, in->prime) && BN_sub_word(y, 1));
            out[count++] = encode(in, y, sign * SIGN_BIT); /* p - 1, p and p + 1 */
        }
    }
    if (!in->is_448) {
        blob order_8 =
            blob_from_hex("26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05");
        out[count++] = order_8;
        out[count++] = with_torsion(in, order_8);
    }
    return count;
}

static void commitments(const setting *in) {
    blob mixed = with_torsion(in, in->key);
    judge_signatures(in, "valid", in->key, in->key, in->scalar);
    judge_signatures(in, "R has mixed order", in->key, mixed, in->scalar);
    judge_signatures(in, "A has mixed order", mixed, in->key, in->scalar);
    judge_signatures(in, "both have mixed order", mixed, mixed, in->scalar);
    if (in->is_448) {
        size_t last = in->key.len - 1;
        blob padded = join((blob){in->key.data, last}, filled(in->key.data[last] | 1, 1));
        judge_signatures(in, "R has a spare bit set", in->key, padded, in->scalar);
        judge_signatures(in, "A has a spare bit set", padded, in->key, in->scalar);
    }

    blob points[32];
    char label[64];
    for (size_t i = 0, count = odd_points(in, points); i < count; i++) {
        snprintf(label, sizeof label, "R is odd point %zu", i);
        judge_signatures(in, label, in->key, points[i], number());
    }
}

/* Under a key of small order a is 0, so anyone can sign. */
static void odd_keys(const setting *in) {
    setting keyless = *in;
    keyless.scalar = number();
    blob points[32];
    char label[64];
    size_t count = odd_points(in, points);
    for (size_t i = 0; i < count; i++) {
        snprintf(label, sizeof label, "A is odd point %zu", i);
        judge_signatures(&keyless, label, points[i], in->key, in->scalar);
        for (size_t j = 0; j < count; j += 2)
            judge_signatures(&keyless, label, points[i], points[j], number());
        judge_signatures(&keyless, label, points[i], in->key, in->scalar);
    }
}

void eddsa_cases(const curve *on, judge *print_verdict) {
    setting in = {.curve = on, .print_verdict = print_verdict, .is_448 = on->len == 57};
    in.prime = number();
    in.order = number();
    if (in.is_448) {
        BN_set_bit(in.prime, 224);
        BN_sub_word(in.prime, 1);
        BN_lshift(in.prime, in.prime, 224);
        BN_sub_word(in.prime, 1);
        BN_dec2bn(&in.order,
                  "-13818066809895115352007386748515426880336692474882178609894547503885");
    } else {
        BN_set_bit(in.prime, 255);
        BN_sub_word(in.prime, 19);
        BN_dec2bn(&in.order, "27742317777372353535851937790883648493");
    }
    BIGNUM *power = number();
    BN_set_bit(power, in.is_448 ? 446 : 252);
    CHECK(BN_add(in.order, in.order, power));
    in.scalar = secret_scalar(&in, secret_of(on, 0));
    in.key = public_key_of(on, secret_of(on, 0));

    commitments(&in);
    signed_message input = {.curve = on, .key = in.key, .message = filled('m', 40)};
    BIGNUM *s = response(&in, &input, in.key, in.scalar);
    input.signature = join(in.key, encode(&in, s, 0));
    mutations(input, print_verdict);
    CHECK(BN_add(s, s, in.order));
    input.signature = join(in.key, encode(&in, s, 0));
    print_verdict("S is not reduced", &input);

    /* The two keys are asked about often enough to get their tables. */
    for (unsigned uses = 0; uses < USES_FOR_A_TABLE; uses += MESSAGES)
        judge_signatures(&in, "A has mixed order", with_torsion(&in, in.key), in.key, in.scalar);
    commitments(&in);
    odd_keys(&in);
}
