/* keyrr: the key layer of a DNS server. SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * These rules hold for every function below.
 *
 * Statuses   KEYRR_OK is success. After anything else keyrr_last_error() names the cause, and
 *            nothing has changed unless the function says so.
 * Arguments  The handle comes first, then the inputs, the time, and last the outputs. A pointer
 *            and its length may be NULL and 0. A NULL policy means the defaults. Any other NULL
 *            is KEYRR_ERR_ARGUMENT, unless the function allows it. Inputs and outputs do not
 *            overlap. No pointer is kept after the call, callbacks and their contexts aside.
 * Buffers    Output goes to `out, cap, len`. If `cap` is too small the status is KEYRR_ERR_SPACE,
 *            `out` is untouched and `*len` is a size that is enough; pass NULL and 0 to ask. Text
 *            ends in a NUL, which that size counts and the `*len` of a success does not.
 * Handles    A handle returned through `**out` is yours, and is NULL after a failure. Free it
 *            with its _free function, in any order. Freeing NULL does nothing.
 * Threads    Threads may share a handle in all calls that take it as const. A call that takes it
 *            without const needs it to itself.
 * Names      Domain names are in uncompressed wire format. Time is in Unix seconds.
 * Process    There is no init call. The library prints nothing, starts no thread, opens no
 *            socket, and keeps working after fork and across dlopen and dlclose.
 */

#ifndef KEYRR_H
#define KEYRR_H

/* Written by cbindgen from src/ffi. Change it there, then run `make header`. */

#include <stddef.h>
#include <stdint.h>

#define KEYRR_VERSION "1.0.0"
#define KEYRR_VERSION_MAJOR 1
#define KEYRR_VERSION_MINOR 0
#define KEYRR_VERSION_PATCH 0

/**
 * A buffer of this size holds any name in wire format.
 */
#define KEYRR_NAME_SIZE 255

/**
 * A buffer of this size holds any name as text, with its NUL.
 */
#define KEYRR_NAME_TEXT_SIZE 1024

/**
 * KEYRR_OK or a KEYRR_ERR_ constant. Later releases may add constants, and renumber none.
 */
typedef int32_t keyrr_status;

/**
 * Success.
 */
#define KEYRR_OK 0

/**
 * An argument is NULL or out of range.
 */
#define KEYRR_ERR_ARGUMENT 1

/**
 * The output buffer is too small.
 */
#define KEYRR_ERR_SPACE 2

/**
 * The input does not parse.
 */
#define KEYRR_ERR_MALFORMED 3

/**
 * A key or curve parses but is unsound.
 */
#define KEYRR_ERR_BAD_KEY 4

/**
 * The algorithm or operation is not implemented.
 */
#define KEYRR_ERR_UNSUPPORTED 5

/**
 * No curve has this name or index.
 */
#define KEYRR_ERR_UNKNOWN_CURVE 6

/**
 * A bound on size, count or work was reached.
 */
#define KEYRR_ERR_LIMIT 7

/**
 * The policy forbids it.
 */
#define KEYRR_ERR_POLICY 8

/**
 * The key has no private half.
 */
#define KEYRR_ERR_NO_SECRET 9

/**
 * A signature or MAC does not verify.
 */
#define KEYRR_ERR_BAD_SIGNATURE 10

/**
 * The validity period is over.
 */
#define KEYRR_ERR_EXPIRED 11

/**
 * The validity period has not begun.
 */
#define KEYRR_ERR_NOT_YET_VALID 12

/**
 * The key is not the one that is needed.
 */
#define KEYRR_ERR_KEY_MISMATCH 13

/**
 * The operating system reported a failure.
 */
#define KEYRR_ERR_IO 14

/**
 * A caught panic: always a bug in keyrr.
 */
#define KEYRR_ERR_INTERNAL 15

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's version, such as "1.0.0". KEYRR_VERSION is the header's.
 */
const char *keyrr_version(void);

/**
 * The name of a status, such as "KEYRR_ERR_LIMIT". Never NULL.
 */
const char *keyrr_status_name(keyrr_status status);

/**
 * What this thread's last failure was, in one line that names the field, line or limit.
 * It never holds a secret. The text is valid until this thread's next call. Never NULL.
 */
const char *keyrr_last_error(void);

/**
 * Converts a name from zone-file text to wire format. The last dot is optional.
 */
keyrr_status keyrr_name_from_text(const char *text, uint8_t *out, size_t cap, size_t *len);

/**
 * Converts a name from wire format to printable ASCII, escaped as in a zone file.
 */
keyrr_status keyrr_name_to_text(const uint8_t *name,
                                size_t name_len,
                                char *out,
                                size_t cap,
                                size_t *len);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* KEYRR_H */
