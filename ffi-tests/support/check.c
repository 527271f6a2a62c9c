#include "check.h"

#include <stdarg.h>
#include <stddef.h>

static _Thread_local char context[256];

void check_context(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
}

void check_failed(const char *file, int line, const char *what) {
    fprintf(stderr, "%s:%d: FAILED: %s\n  in: %s\n  last error: %s\n", file, line, what, context,
            keyrr_last_error());
    exit(1);
}

void check_status(const char *file, int line, const char *call, keyrr_status got,
                  keyrr_status want) {
    if (got != want) {
        fprintf(stderr, "got %s, want %s\n", keyrr_status_name(got), keyrr_status_name(want));
        check_failed(file, line, call);
    }
}

static const char *reason_to_skip;

void skip_test(const char *why) {
    reason_to_skip = why;
}

void run_test(const char *test_name, void (*test)(void)) {
    check_context("%s", test_name);
    reason_to_skip = NULL;
    test();
    if (reason_to_skip != NULL)
        printf("skipped %s: %s\n", test_name, reason_to_skip);
    else
        printf("ok %s\n", test_name);
    fflush(stdout);
}

static struct block {
    struct block *next;
    max_align_t data[];
} * blocks;

__attribute__((destructor)) static void free_blocks(void) {
    while (blocks != NULL) {
        struct block *next = blocks->next;
        free(blocks);
        blocks = next;
    }
}

void *test_alloc(size_t size) {
    struct block *block = calloc(1, sizeof *block + size);
    CHECK(block != NULL);
    block->next = __atomic_exchange_n(&blocks, block, __ATOMIC_RELAXED);
    return block->data;
}

blob blob_from_hex(const char *hex) {
    size_t len = strlen(hex) / 2;
    CHECK(strspn(hex, "0123456789abcdefABCDEF") == 2 * len && hex[2 * len] == '\0');
    uint8_t *data = test_alloc(len);
    for (size_t i = 0; i < len; i++) {
        char digits[] = {hex[2 * i], hex[2 * i + 1], '\0'};
        data[i] = (uint8_t)strtoul(digits, NULL, 16);
    }
    return (blob){data, len};
}

blob blob_from_name(const char *text) {
    uint8_t *data = test_alloc(KEYRR_NAME_SIZE);
    size_t len;
    CHECK_OK(keyrr_name_from_text(text, data, KEYRR_NAME_SIZE, &len));
    return (blob){data, len};
}

blob blob_from_file(const char *path) {
    FILE *file = fopen(path, "rb");
    if (file == NULL)
        perror(path);
    CHECK(file != NULL && fseek(file, 0, SEEK_END) == 0);
    size_t len = (size_t)ftell(file);
    uint8_t *data = test_alloc(len + 1);
    rewind(file);
    CHECK(fread(data, 1, len, file) == len && fclose(file) == 0);
    return (blob){data, len};
}

bool blob_equals(blob expected, const void *data, size_t len) {
    return expected.len == len && (len == 0 || memcmp(expected.data, data, len) == 0);
}
