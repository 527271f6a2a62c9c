/* How a test steers mock-gss.c, through that library's variable `mock`. */
#ifndef MOCK_GSS_H
#define MOCK_GSS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    /* What the library counts. */
    int alive, tokens_accepted;

    const char *client;
    bool expired;
    /* The mechanism has no export. */
    bool cannot_export;
    /* An export fails, and takes the context with it. */
    bool export_fails;
    bool import_fails;
    /* As for a client that has not asked for replay detection. */
    bool misses_copies;
    bool all_out_of_sequence;
    /* Octets that are added to the server's tokens, and to exported contexts. */
    size_t token_padding, context_padding;
} mock_settings;

#endif
