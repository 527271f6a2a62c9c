#include "der.h"

#include "suite.h"

#include <string.h>

enum { TAG_INTEGER = 0x02, TAG_SEQUENCE = 0x30, TOP_BIT = 0x80, MAX_LENGTH_OCTETS = 2 };

/* Writes an INTEGER in its shortest form, with a zero before a top bit that is set (X.690, section
 * 8.3), and returns its length. */
static size_t encode_integer(const uint8_t *number, size_t len, uint8_t *out) {
    while (len > 1 && number[0] == 0) {
        number++;
        len--;
    }
    size_t padding = (number[0] & TOP_BIT) != 0 ? 1 : 0;
    out[0] = TAG_INTEGER;
    out[1] = (uint8_t)(padding + len);
    out[2] = 0;
    memcpy(&out[2 + padding], number, len);
    return 2 + padding + len;
}

size_t der_encode(const uint8_t *signature, size_t half, uint8_t *out) {
    size_t len = encode_integer(signature, half, &out[2]);
    len += encode_integer(&signature[half], half, &out[2 + len]);
    out[0] = TAG_SEQUENCE;
    out[1] = (uint8_t)len; /* at most 102, so it takes the short form */
    return 2 + len;
}

/* Moves the first `len` octets of `rest` to `out`. */
static bool take(keyrr_bytes *rest, size_t len, keyrr_bytes *out) {
    if (len > rest->len)
        return false;
    *out = (keyrr_bytes){rest->data, len};
    rest->data += len;
    rest->len -= len;
    return true;
}

/* Takes an element with that tag, whose length must be in its shortest form (X.690, section 10.1).
 */
static bool take_element(keyrr_bytes *rest, uint8_t tag, keyrr_bytes *contents) {
    keyrr_bytes header;
    if (!take(rest, 2, &header) || header.data[0] != tag)
        return false;
    if (header.data[1] < TOP_BIT)
        return take(rest, header.data[1], contents);

    keyrr_bytes digits;
    size_t count = header.data[1] - TOP_BIT;
    if (count == 0 || count > MAX_LENGTH_OCTETS || !take(rest, count, &digits))
        return false;
    size_t len = 0;
    for (size_t i = 0; i < count; i++)
        len = len << 8 | digits.data[i];
    bool is_shortest = digits.data[0] != 0 && len >= TOP_BIT;
    return is_shortest && take(rest, len, contents);
}

static bool take_integer(keyrr_bytes *rest, keyrr_bytes *number) {
    if (!take_element(rest, TAG_INTEGER, number) || number->len == 0)
        return false;
    bool is_negative = (number->data[0] & TOP_BIT) != 0;
    bool has_spare_zero = number->len > 1 && number->data[0] == 0 && number->data[1] < TOP_BIT;
    return !is_negative && !has_spare_zero;
}

der_result der_decode(keyrr_bytes der, size_t half, uint8_t *signature) {
    keyrr_bytes sequence, r, s;
    if (!take_element(&der, TAG_SEQUENCE, &sequence) || der.len != 0)
        return DER_MALFORMED;
    if (!take_integer(&sequence, &r) || !take_integer(&sequence, &s) || sequence.len != 0)
        return DER_MALFORMED;
    if (!pad_number(r, signature, half) || !pad_number(s, &signature[half], half))
        return DER_TOO_LARGE;
    return DER_OK;
}
