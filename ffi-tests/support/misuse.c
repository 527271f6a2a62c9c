#include "misuse.h"

int target, seen;
outcome expected;
uint8_t buffer[MAX_MESSAGE];
size_t len;
static void *made;
static void (*release)(void *);

bool spoil(outcome then) {
    if (++seen == target)
        expected = then;
    return seen == target;
}

/* The slot starts out as garbage, and must be NULL after a failure. */
void *slot(void (*free_it)(void *)) {
    release = free_it;
    made = &made;
    return &made;
}

void judge(const char *call, keyrr_status status, keyrr_status unspoilt) {
    check_context("spoilt argument %d of %s", target, call);
    CHECK(status != KEYRR_ERR_INTERNAL && (expected != ANY_ERROR || status != KEYRR_OK));
    if (expected <= SPACE_ERROR)
        CHECK_STATUS(status, expected == ARGUMENT_ERROR ? KEYRR_ERR_ARGUMENT
                             : expected == SPACE_ERROR  ? KEYRR_ERR_SPACE
                                                        : unspoilt);
    CHECK(status == KEYRR_OK || made == NULL);
    if (made != NULL)
        release(made);
    made = NULL;
}

size_t length(size_t own) {
    return spoil(NO_CRASH) ? 0 : spoil(ANY_ERROR) ? SIZE_MAX : own;
}
size_t capacity(size_t own, size_t small) {
    return spoil(SPACE_ERROR) ? small : own;
}
