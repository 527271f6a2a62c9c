/* Calls an export with each of its arguments spoilt in turn. abi/check.sh fails if an export is in
 * none of the misuse*.c files. */
#ifndef MISUSE_H
#define MISUSE_H

#include "fixtures.h"

/* What a spoilt argument must lead to. */
typedef enum { NOTHING_SPOILT, ARGUMENT_ERROR, SPACE_ERROR, ANY_ERROR, NO_CRASH } outcome;

extern int target, seen;
extern outcome expected;
extern uint8_t buffer[MAX_MESSAGE];
extern size_t len;

bool spoil(outcome then);
void *slot(void (*free_it)(void *));
void judge(const char *call, keyrr_status status, keyrr_status unspoilt);
size_t length(size_t own);
size_t capacity(size_t own, size_t small);

/* Runs the call as it is, and then once for each way to spoil it. */
#define MISUSE_TO(unspoilt, call)                                                                  \
    for (target = 0; target == 0 || target <= seen; target++)                                      \
    seen = 0, expected = NOTHING_SPOILT, judge(#call, call, unspoilt)
#define MISUSE(call) MISUSE_TO(KEYRR_OK, call)

#define P(pointer) (spoil(ARGUMENT_ERROR) ? NULL : (pointer))
#define OPTIONAL(pointer) (spoil(NO_CRASH) ? NULL : (pointer))
#define N(good, bad) (spoil(ANY_ERROR) ? (bad) : (good))
#define TIME (spoil(NO_CRASH) ? 0 : spoil(NO_CRASH) ? UINT64_MAX : NOW)
#define STRING(text)                                                                               \
    (spoil(ARGUMENT_ERROR) ? NULL : spoil(ANY_ERROR) ? "" : spoil(NO_CRASH) ? "\xff" : (text))
#define BYTES(b) (const void *)P((b).data), length((b).len)
#define OUT (void *)P(buffer), capacity(sizeof buffer, 1), P(&len)
#define IN_PLACE(b)                                                                                \
    P(memcpy(buffer, ARG(b))), length((b).len), capacity(sizeof buffer, (b).len), P(&len)
#define NEW(type) P((keyrr_##type **)slot((void (*)(void *))keyrr_##type##_free))

#endif
