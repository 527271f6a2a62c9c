#include "tkey-messages.h"

keyrr_tkey_record tkey_fields(uint16_t mode) {
    return (keyrr_tkey_record){.algorithm = {NAME("hmac-sha256")},
                               .inception = NOW,
                               .expiration = NOW + 3600,
                               .mode = mode};
}

void add_tkey(message *m, int section, const char *owner, keyrr_tkey_record fields) {
    blob rdata = OUTPUT(keyrr_tkey_to_rdata, &fields);
    add_record(m, section,
               &(record){.owner = name_from(owner), .rtype = TYPE_TKEY, .rclass = CLASS_ANY},
               ARG(rdata));
}

message *tkey_query(const char *owner, keyrr_tkey_record fields, const keyrr_key *key) {
    message *m = test_alloc(sizeof *m);
    name asked = name_from(owner);
    start_message(m, 7, 0);
    add_question(m, &asked, TYPE_TKEY, CLASS_ANY);
    add_tkey(m, 3, owner, fields);
    if (key != NULL)
        add_record(m, 3,
                   &(record){.owner = name_from("client"), .rtype = TYPE_KEY, .rclass = CLASS_IN},
                   ARG(OUTPUT(keyrr_key_to_rdata, key)));
    return m;
}

message *ask_signed(const site *s, message *query) {
    keyrr_transaction *client = MAKE(transaction, keyrr_transaction_new);
    message *reply =
        answer_at(s, sign_request(client, s->bootstrap, query, NOW), KEYRR_OVER_TCP, NOW);
    CHECK_OK(keyrr_transaction_verify_reply(client, reply->data, reply->len, NOW));
    return reply;
}

keyrr_tkey_record tkey_of(const message *reply) {
    record r;
    keyrr_tkey_record fields;
    CHECK(find_record(reply, TYPE_TKEY, &r) == 1 && r.ttl == 0 && r.rclass == CLASS_ANY);
    CHECK_OK(keyrr_tkey_from_rdata(reply->data + r.rdata, r.end - r.rdata, &fields));
    return fields;
}

uint16_t tkey_error(const message *reply) {
    CHECK(rcode(reply) == NOERROR);
    return tkey_of(reply).error;
}
