/* For `make interop`: BIND's libdns as the client of a Diffie-Hellman exchange, which then signs a
 * query with the new key. It uses keyrr for nothing.
 *
 *     libdns-client PORT SECRET_OF_THE_KEY_bootstrap DH_KEY_FILE */
#include "../../c-common/common.h"

#include <dns/fixedname.h>
#include <dns/message.h>
#include <dns/rdataset.h>
#include <dns/tkey.h>
#include <dns/tsig.h>
#include <dst/dst.h>
#include <isc/mem.h>
#include <isc/result.h>

static isc_mem_t *memory;
static const char *port;

static void check(isc_result_t result) {
    if (result != ISC_R_SUCCESS)
        fail(isc_result_totext(result));
}

static dns_name_t *named(const char *text) {
    dns_name_t *out = dns_fixedname_initname(malloc(sizeof(dns_fixedname_t)));
    check(dns_name_fromstring(out, text, 0, NULL));
    return out;
}

/* Signs and sends a query, and returns the reply once its TSIG has verified. */
static dns_message_t *exchange(dns_message_t *query, dns_tsigkey_t *key) {
    static message sent, received;
    isc_buffer_t buffer, *request_tsig = NULL;
    dns_compress_t compression;
    isc_buffer_init(&buffer, sent.data, sizeof sent.data);
    check(dns_message_settsigkey(query, key));
    check(dns_compress_init(&compression, -1, memory));
    check(dns_message_renderbegin(query, &compression, &buffer));
    for (dns_section_t section = DNS_SECTION_QUESTION; section <= DNS_SECTION_ADDITIONAL; section++)
        check(dns_message_rendersection(query, section, 0));
    check(dns_message_renderend(query));
    sent.len = isc_buffer_usedlength(&buffer);
    ask("127.0.0.1", port, &sent, &received);

    dns_message_t *reply = NULL;
    dns_message_create(memory, DNS_MESSAGE_INTENTPARSE, &reply);
    isc_buffer_init(&buffer, received.data, (unsigned)received.len);
    isc_buffer_add(&buffer, (unsigned)received.len);
    check(dns_message_getquerytsig(query, memory, &request_tsig));
    check(dns_message_setquerytsig(reply, request_tsig));
    check(dns_message_settsigkey(reply, key));
    check(dns_message_parse(reply, &buffer, DNS_MESSAGEPARSE_CLONEBUFFER));
    check(dns_tsig_verify(&buffer, reply, NULL, NULL));
    return reply;
}

int main(int argc, char **argv) {
    if (argc != 4)
        fail("usage: libdns-client PORT SECRET DH_KEY_FILE");
    port = argv[1];
    isc_mem_create(&memory);
    check(dst_lib_init(memory, NULL));

    dst_key_t *dh = NULL;
    dns_tsigkey_t *bootstrap = NULL, *granted = NULL;
    check(dst_key_fromnamedfile(argv[3], NULL, DST_TYPE_PUBLIC | DST_TYPE_PRIVATE | DST_TYPE_KEY,
                                memory, &dh));
    check(dns_tsigkey_create(named("bootstrap."), DNS_TSIG_HMACSHA256_NAME,
                             (unsigned char *)argv[2], (int)strlen(argv[2]), false, NULL, 0, 0,
                             memory, NULL, &bootstrap));

    static char nonce_octets[] = "a nonce";
    isc_buffer_t nonce;
    isc_buffer_init(&nonce, nonce_octets, sizeof nonce_octets);
    isc_buffer_add(&nonce, sizeof nonce_octets);
    dns_message_t *query = NULL, *soa = NULL;
    dns_message_create(memory, DNS_MESSAGE_INTENTRENDER, &query);
    check(
        dns_tkey_builddhquery(query, dh, named("libdns."), DNS_TSIG_HMACSHA256_NAME, &nonce, 3600));
    check(
        dns_tkey_processdhresponse(query, exchange(query, bootstrap), dh, &nonce, &granted, NULL));

    dns_name_t *owner = NULL;
    dns_rdataset_t *question = NULL;
    dns_message_create(memory, DNS_MESSAGE_INTENTRENDER, &soa);
    check(dns_message_gettempname(soa, &owner));
    check(dns_message_gettemprdataset(soa, &question));
    dns_name_copy(named("example.test."), owner);
    dns_rdataset_makequestion(question, dns_rdataclass_in, dns_rdatatype_soa);
    ISC_LIST_APPEND(owner->list, question, link);
    dns_message_addname(soa, owner, DNS_SECTION_QUESTION);
    _Exit(exchange(soa, granted)
              ->rcode); /* libisc's exit handler would object to what is not freed */
}
