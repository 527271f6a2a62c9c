/* The export for forwarders, with each argument spoilt in turn. */
#include "support/misuse.h"

static void forwarding(void) {
    blob query = wire(soa_query());
    MISUSE(keyrr_message_without_signature(BYTES(query), OUT));
}

int main(void) {
    RUN(forwarding);
}
