#include <keyrr.h>
#include <stdio.h>

int main(void) {
    static const uint8_t owner[] = "\7example\3com", text[] = "hello";
    uint8_t signature[64];
    size_t len;
    keyrr_key *key;

    keyrr_status status = keyrr_key_generate(owner, sizeof owner, KEYRR_FLAG_ZONE,
                                             KEYRR_ALGORITHM_ECDSAP256SHA256, 0, &key);
    if (status == KEYRR_OK)
        status = keyrr_sign(key, text, sizeof text, signature, sizeof signature, &len);
    if (status == KEYRR_OK)
        status = keyrr_verify(key, text, sizeof text, signature, len);
    if (status == KEYRR_OK)
        printf("key %u signed and verified\n", keyrr_key_tag(key));
    else
        fprintf(stderr, "%s: %s\n", keyrr_status_name(status), keyrr_last_error());
    keyrr_key_free(key);
    return status != KEYRR_OK;
}
