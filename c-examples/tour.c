/* Makes algorithm 4 keys over all three kinds of field, signs and verifies with them, and derives
 * the secret of a TKEY Diffie-Hellman exchange. */
#include <keyrr.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const uint8_t owner[] = "\7example\4test";

static void expect(keyrr_status status, keyrr_status wanted) {
    if (status != wanted) {
        fprintf(stderr, "%s: %s\n", keyrr_status_name(status), keyrr_last_error());
        exit(1);
    }
}

/* The key as a stranger gets it: RDATA, which is checked in full. */
static keyrr_key *public_half(const keyrr_key *key) {
    uint8_t rdata[1024];
    size_t len;
    keyrr_key *copy;
    expect(keyrr_key_to_rdata(key, rdata, sizeof rdata, &len), KEYRR_OK);
    expect(keyrr_key_from_rdata(NULL, owner, sizeof owner, rdata, len, &copy), KEYRR_OK);
    return copy;
}

static void sign_on(keyrr_curve *curve) {
    uint8_t message[] = "pay 10 to Alice", signature[256];
    char description[4096];
    size_t len;
    keyrr_key *key;

    expect(keyrr_key_generate_on_curve(owner, sizeof owner, KEYRR_FLAG_ZONE, curve, &key),
           KEYRR_OK);
    keyrr_key *verifier = public_half(key);
    expect(
        keyrr_key_to_text(key, KEYRR_KEY_TEXT_DESCRIPTION, description, sizeof description, &len),
        KEYRR_OK);
    fputs(description, stdout);

    expect(keyrr_sign(key, message, sizeof message, signature, sizeof signature, &len), KEYRR_OK);
    expect(keyrr_verify(verifier, message, sizeof message, signature, len), KEYRR_OK);
    printf("-> signed \"%s\" in %zu octets, and verified it\n", (char *)message, len);
    message[4] = '9';
    expect(keyrr_verify(verifier, message, sizeof message, signature, len),
           KEYRR_ERR_BAD_SIGNATURE);
    printf("-> rejected \"%s\": %s\n\n", (char *)message, keyrr_last_error());

    keyrr_key_free(verifier);
    keyrr_key_free(key);
    keyrr_curve_free(curve);
}

static void derive(void) {
    static const uint8_t query_nonce[] = "from the client", server_nonce[] = "from the server";
    uint8_t secrets[2][256];
    size_t lens[2];
    keyrr_key *keys[2];

    expect(keyrr_key_generate(owner, sizeof owner, KEYRR_FLAG_HOST, KEYRR_ALGORITHM_DH, 2048,
                              &keys[0]),
           KEYRR_OK);
    expect(keyrr_key_generate_like(keys[0], &keys[1]), KEYRR_OK);
    for (int side = 0; side < 2; side++) {
        keyrr_key *theirs = public_half(keys[1 - side]);
        expect(keyrr_tkey_derive(keys[side], theirs, query_nonce, sizeof query_nonce, server_nonce,
                                 sizeof server_nonce, secrets[side], sizeof secrets[side],
                                 &lens[side]),
               KEYRR_OK);
        keyrr_key_free(theirs);
    }
    if (lens[0] != lens[1] || memcmp(secrets[0], secrets[1], lens[0]) != 0)
        exit(1);
    printf("-> two Diffie-Hellman keys derived one secret of %zu octets\n", lens[0]);
    keyrr_key_free(keys[0]);
    keyrr_key_free(keys[1]);
}

int main(void) {
    keyrr_curve *curve;
    expect(keyrr_curve_from_name("brainpoolP256r1", &curve), KEYRR_OK);
    sign_on(curve);
    expect(keyrr_curve_from_name("B-233", &curve), KEYRR_OK);
    sign_on(curve);
    /* Over GF((2^61 - 1)^3). PARI/GP counted the points. */
    expect(keyrr_curve_from_equation(NULL, "0x1fffffffffffffff", "x^3 - 5", "-3", "x + 91", NULL, 0,
                                     "12259964326927110850916040263357164235024294017456570909",
                                     &curve),
           KEYRR_OK);
    sign_on(curve);
    derive();
}
