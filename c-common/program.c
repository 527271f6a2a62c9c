/* Failing, the clock, and names from the command line. */
#include "common.h"

#include <errno.h>
#include <time.h>

static const char *program_name(void) {
#ifdef __linux__
    return program_invocation_short_name;
#else
    return getprogname();
#endif
}

void fail(const char *why) {
    fprintf(stderr, "%s: %s\n", program_name(), why);
    exit(1);
}

void must(keyrr_status status) {
    if (status != KEYRR_OK)
        fail(keyrr_last_error());
}

uint64_t now(void) {
    return (uint64_t)time(NULL);
}

name name_from(const char *text) {
    name out;
    must(keyrr_name_from_text(text, out.wire, sizeof out.wire, &out.len));
    return out;
}
