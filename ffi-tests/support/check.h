/* What every C test shares: checks that stop at the first failure, and test data. */
#ifndef CHECK_H
#define CHECK_H

#include <keyrr.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Names the case that a later failure belongs to. */
void check_context(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void check_failed(const char *file, int line, const char *what);
void check_status(const char *file, int line, const char *call, keyrr_status got,
                  keyrr_status want);

#define CHECK(condition) ((condition) ? (void)0 : check_failed(__FILE__, __LINE__, #condition))
#define CHECK_STATUS(call, want) check_status(__FILE__, __LINE__, #call, (call), (want))
#define CHECK_OK(call) CHECK_STATUS(call, KEYRR_OK)
/* The last error's text has these words. */
#define CHECK_MESSAGE(words) CHECK(strstr(keyrr_last_error(), (words)) != NULL)

/* Runs one test function, and prints "ok" or "skipped" with its name. */
#define RUN(test) run_test(#test, test)
void run_test(const char *test_name, void (*test)(void));
/* The running test lacks its data, and is about to return. */
void skip_test(const char *why);

/* Octets that live until the program ends. */
typedef struct {
    const uint8_t *data;
    size_t len;
} blob;

/* Spreads a blob over a pointer and a length parameter. It evaluates `b` twice. */
#define ARG(b) (b).data, (b).len

void *test_alloc(size_t size); /* zeroed, and freed at exit */
blob blob_from_hex(const char *hex);
blob blob_from_name(const char *text);
blob blob_from_file(const char *path); /* a NUL follows the data */
bool blob_equals(blob expected, const void *data, size_t len);

#endif
