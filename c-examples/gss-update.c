/* Adds a TXT record to a zone by dynamic update, with the user's Kerberos ticket.
 *
 *     gss-update ADDRESS PORT DNS@SERVER_NAME ZONE NAME TEXT */
#include "support/example.h"

static message query, reply;

static keyrr_credential *negotiate(const char *address, const char *port, const char *service) {
    keyrr_tkey_client *client;
    keyrr_credential *key;
    keyrr_status status;
    must(keyrr_tkey_client_new_gss(service, &client));
    do {
        must(keyrr_tkey_client_query(client, now(), query.data, sizeof query.data, &query.len));
        ask(address, port, &query, &reply);
        status = keyrr_tkey_client_reply(client, reply.data, reply.len, now(), &key);
    } while (status == KEYRR_ERR_PENDING);
    must(status);
    keyrr_tkey_client_free(client);
    return key;
}

int main(int argc, char **argv) {
    if (argc != 7 || strlen(argv[6]) > 255)
        fail("usage: gss-update ADDRESS PORT DNS@SERVER_NAME ZONE NAME TEXT");
    const name zone = name_from(argv[4]);
    const record txt = {
        .owner = name_from(argv[5]), .rtype = TYPE_TXT, .rclass = CLASS_IN, .ttl = 300};
    uint8_t rdata[256] = {(uint8_t)strlen(argv[6])};
    memcpy(rdata + 1, argv[6], rdata[0]);

    /* A long-lived program keeps the key until signing says KEYRR_ERR_EXPIRED. */
    keyrr_credential *key = negotiate(argv[1], argv[2], argv[3]);
    keyrr_transaction *transaction;
    start_message(&query, 1, OPCODE_UPDATE << 11);
    add_question(&query, &zone, TYPE_SOA, CLASS_IN);
    add_record(&query, 2, &txt, rdata, 1u + rdata[0]);
    must(keyrr_transaction_new(&transaction));
    must(keyrr_transaction_sign_request(transaction, key, now(), query.data, query.len,
                                        sizeof query.data, &query.len));
    ask(argv[1], argv[2], &query, &reply);
    must(keyrr_transaction_verify_reply(transaction, reply.data, reply.len, now()));
    printf("the server's authentic answer is RCODE %u\n", rcode(&reply));

    keyrr_transaction_free(transaction);
    keyrr_credential_free(key);
    return rcode(&reply) != NOERROR;
}
