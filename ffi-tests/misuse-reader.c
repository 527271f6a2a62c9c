/* The exports of the key reader, with each argument spoilt in turn. */
#include "support/misuse.h"

#define RECORD "@ DNSKEY 256 3 200 AAAA\n"

static void readers(void) {
    blob origin = blob_from_name("example");
    blob text = blob_of(RECORD RECORD RECORD RECORD RECORD);
    keyrr_key_reader *reader =
        MAKE(key_reader, keyrr_key_reader_new, ARG(origin), (const char *)text.data, text.len);
    keyrr_policy *policy = MAKE(policy, keyrr_policy_new);
    MISUSE(keyrr_key_reader_new(BYTES(origin), BYTES(text), NEW(key_reader)));
    MISUSE(keyrr_key_reader_next(P(reader), OPTIONAL(policy), NEW(key)));
    keyrr_key_reader_free(NULL);
}

int main(void) {
    RUN(readers);
}
