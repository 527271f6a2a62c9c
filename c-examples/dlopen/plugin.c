/* A plug-in that embeds keyrr. Link it with libkeyrr.a and
 *
 *     -Wl,--exclude-libs,ALL   so that it exports none of keyrr's functions, and
 *     -Wl,-z,nodelete          so that threads that called it may outlive dlclose. */
#include <keyrr.h>

static const uint8_t owner[] = "\6plugin\4test";

/* Signs and verifies with a new key. Returns NULL, or what went wrong. */
const char *plugin_self_test(uint8_t algorithm) {
    uint8_t signature[256];
    size_t len;
    keyrr_key *key;
    keyrr_status status =
        keyrr_key_generate(owner, sizeof owner, KEYRR_FLAG_ZONE, algorithm, 0, &key);
    if (status == KEYRR_OK)
        status = keyrr_sign(key, owner, sizeof owner, signature, sizeof signature, &len);
    if (status == KEYRR_OK)
        status = keyrr_verify(key, owner, sizeof owner, signature, len);
    keyrr_key_free(key);
    return status == KEYRR_OK ? NULL : keyrr_last_error();
}
