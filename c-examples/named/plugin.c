/* A query plug-in for BIND 9.18 that signs the answers of an unsigned zone as they leave:
 *
 *     plugin query "/path/named-plugin.so" { "/path/Kexample.test.+013+12345" };
 *
 * The zone publishes that key's DNSKEY. Only positive answers are signed. */
#include <keyrr.h>

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <dns/message.h>
#include <dns/rdata.h>
#include <dns/rdatalist.h>
#include <dns/rdataset.h>
#include <isc/buffer.h>
#include <isc/log.h>
#include <ns/client.h>
#include <ns/hooks.h>
#include <ns/log.h>
#include <ns/query.h>

enum { MAX_RRSIG = 2048, EARLY = 3600, VALIDITY = 7 * 86400 };

/* Writes the RRSIG of an RRset into `out`. An RRset outside the key's zone gets none. */
static bool sign(const keyrr_key *key, const dns_name_t *owner, dns_rdataset_t *set,
                 isc_buffer_t *out) {
    keyrr_bytes *rdata = calloc(dns_rdataset_count(set), sizeof *rdata);
    keyrr_rrset rrset = {
        {owner->ndata, owner->length}, set->type, set->rdclass, set->ttl, rdata, 0};
    if (rdata == NULL)
        return false;
    for (isc_result_t more = dns_rdataset_first(set); more == ISC_R_SUCCESS;
         more = dns_rdataset_next(set)) {
        dns_rdata_t record = DNS_RDATA_INIT;
        dns_rdataset_current(set, &record);
        rdata[rrset.count++] = (keyrr_bytes){record.data, record.length};
    }
    uint64_t now = (uint64_t)time(NULL);
    size_t len;
    keyrr_status status =
        keyrr_rrset_sign(key, &rrset, now - EARLY, now + VALIDITY, out->base, out->length, &len);
    free(rdata);
    isc_buffer_add(out, status == KEYRR_OK ? (unsigned)len : 0);
    return status == KEYRR_OK;
}

/* The message owns all that is made here, and frees it once it is sent. */
static void add_rrsig(const keyrr_key *key, dns_message_t *message, dns_name_t *owner,
                      dns_rdataset_t *set) {
    isc_buffer_t *buffer = NULL;
    isc_region_t rrsig;
    isc_buffer_allocate(message->mctx, &buffer, MAX_RRSIG);
    bool signed_it = sign(key, owner, set, buffer);
    isc_buffer_usedregion(buffer, &rrsig);
    dns_message_takebuffer(message, &buffer);

    dns_rdata_t *rdata = NULL;
    dns_rdatalist_t *list = NULL;
    dns_rdataset_t *signatures = NULL;
    if (!signed_it || dns_message_gettemprdata(message, &rdata) != ISC_R_SUCCESS ||
        dns_message_gettemprdatalist(message, &list) != ISC_R_SUCCESS ||
        dns_message_gettemprdataset(message, &signatures) != ISC_R_SUCCESS)
        return;
    dns_rdata_fromregion(rdata, set->rdclass, dns_rdatatype_rrsig, &rrsig);
    list->rdclass = set->rdclass;
    list->type = dns_rdatatype_rrsig;
    list->covers = set->type;
    list->ttl = set->ttl;
    ISC_LIST_APPEND(list->rdata, rdata, link);
    dns_rdatalist_tordataset(list, signatures);
    ISC_LIST_APPEND(owner->list, signatures, link);
}

static ns_hookresult_t before_sending(void *query, void *key, isc_result_t *result) {
    const query_ctx_t *context = query;
    dns_message_t *message = context->client->message;
    (void)result;
    if (!context->authoritative || !(context->client->attributes & NS_CLIENTATTR_WANTDNSSEC))
        return NS_HOOK_CONTINUE;
    for (dns_name_t *owner = ISC_LIST_HEAD(message->sections[DNS_SECTION_ANSWER]); owner != NULL;
         owner = ISC_LIST_NEXT(owner, link))
        for (dns_rdataset_t *set = ISC_LIST_HEAD(owner->list); set != NULL;
             set = ISC_LIST_NEXT(set, link))
            if (set->type != dns_rdatatype_rrsig &&
                dns_message_findtype(owner, dns_rdatatype_rrsig, set->type, NULL) != ISC_R_SUCCESS)
                add_rrsig(key, message, owner, set);
    return NS_HOOK_CONTINUE;
}

/* `parameters` is the key file's path, with white space and perhaps quotes around it. */
static keyrr_key *load(const char *parameters, const char *file, unsigned long line,
                       isc_log_t *log) {
    static const char around[] = " \t\r\n\";";
    const char *start = parameters != NULL ? parameters + strspn(parameters, around) : "";
    size_t len = strlen(start);
    while (len > 0 && strchr(around, start[len - 1]) != NULL)
        len--;
    char *path = strndup(start, len);
    keyrr_key *key;
    /* Asking for a signature's size shows whether the key can sign. */
    if (keyrr_key_from_files(NULL, path, &key) != KEYRR_OK || keyrr_key_prepare(key) != KEYRR_OK ||
        keyrr_sign(key, NULL, 0, NULL, 0, &len) != KEYRR_ERR_SPACE) {
        isc_log_write(log, NS_LOGCATEGORY_GENERAL, NS_LOGMODULE_HOOKS, ISC_LOG_ERROR, "%s:%lu: %s",
                      file, line, keyrr_last_error());
        keyrr_key_free(key);
        key = NULL;
    }
    free(path);
    return key;
}

isc_result_t plugin_register(const char *parameters, const void *config, const char *file,
                             unsigned long line, isc_mem_t *memory, isc_log_t *log, void *acls,
                             ns_hooktable_t *hooks, void **instance) {
    (void)config, (void)acls;
    if ((*instance = load(parameters, file, line, log)) == NULL)
        return ISC_R_FAILURE;
    ns_hook_add(hooks, memory, NS_QUERY_DONE_SEND,
                &(ns_hook_t){.action = before_sending, .action_data = *instance});
    return ISC_R_SUCCESS;
}

isc_result_t plugin_check(const char *parameters, const void *config, const char *file,
                          unsigned long line, isc_mem_t *memory, isc_log_t *log, void *acls) {
    (void)config, (void)memory, (void)acls;
    keyrr_key *key = load(parameters, file, line, log);
    isc_result_t result = key != NULL ? ISC_R_SUCCESS : ISC_R_FAILURE;
    keyrr_key_free(key);
    return result;
}

void plugin_destroy(void **instance) {
    keyrr_key_free(*instance);
    *instance = NULL;
}

int plugin_version(void) {
    return NS_PLUGIN_VERSION;
}
