/* ECDSA signatures between the DNS's form, which is r and s in `half` octets each, and the DER of
 * SEQUENCE { r INTEGER, s INTEGER } (RFC 3279, section 2.2.3). `half` is at most 48. */
#ifndef KEYRR_PLUGINS_DER_H
#define KEYRR_PLUGINS_DER_H

#include <keyrr.h>

/* Three tags with their lengths, and a zero before each number whose top bit is set. */
#define DER_MAX_LEN(half) (3 * 2 + 2 * ((half) + 1))

/* Writes at most DER_MAX_LEN(half) octets, and returns how many. */
size_t der_encode(const uint8_t *signature, size_t half, uint8_t *out);

typedef enum {
    DER_OK,
    DER_TOO_LARGE, /* well formed, but r or s does not fit */
    DER_MALFORMED, /* not the one shortest encoding of two numbers that are not negative */
} der_result;

der_result der_decode(keyrr_bytes der, size_t half, uint8_t *signature);

#endif
