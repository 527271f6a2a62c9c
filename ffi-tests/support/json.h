/* Enough of JSON to read the test vectors. Anything unexpected fails the test. */
#ifndef JSON_H
#define JSON_H

#include "check.h"

typedef struct json {
    const char *key;          /* its name in the parent object */
    const char *text;         /* a string, number, true or false; NULL for anything else */
    const struct json *first; /* of the members or items */
    const struct json *next;
} json;

#define JSON_EACH(item, parent) for (const json *item = (parent)->first; item; item = item->next)

/* Reads a file of tests/data. */
const json *json_vectors(const char *name);
/* Reads a file of $KEYRR_OUTSIDE_VECTORS. Without that variable, it marks the test as skipped and
 * returns NULL. */
const json *json_outside_vectors(const char *name);

const json *json_find(const json *object, const char *key); /* NULL if absent or null */
const json *json_get(const json *object, const char *key);
const json *json_at(const json *array, size_t index);
const char *json_text(const json *object, const char *key);
uint64_t json_number(const json *object, const char *key);
bool json_bool(const json *object, const char *key);
blob json_hex(const json *object, const char *key);

#endif
