/* A query plug-in for BIND 9.18 that signs the answers of unsigned zones as they leave:
 *
 *     plugin query "/usr/local/lib/keyrr/named.so" { "/path/Kexample.test.+013+12345"; };
 *
 * named makes a new instance at each reload, and destroys the old one once its queries are done. */
#include "config.h"
#include "signer.h"

#include <isc/log.h>
#include <ns/hooks.h>
#include <ns/log.h>
#include <ns/query.h>

#define EXPORTED __attribute__((visibility("default")))

static ns_hookresult_t before_sending(void *query, void *instance, isc_result_t *result) {
    const query_ctx_t *context = query;
    signer *self = instance;
    isc_result_t outcome = signer_complete_response(self, context->client);
    if (outcome == ISC_R_SUCCESS)
        return NS_HOOK_CONTINUE;
    /* named then drops the response, and sends SERVFAIL. */
    report_count(&self->report, COUNT_FAILED);
    *result = outcome;
    return NS_HOOK_RETURN;
}

static void write_to_log(void *log, const char *line) {
    isc_log_write(log, NS_LOGCATEGORY_GENERAL, NS_LOGMODULE_HOOKS, ISC_LOG_INFO, "%s", line);
}

static bool load(const char *parameters, const char *file, unsigned long line, isc_mem_t *memory,
                 isc_log_t *log, config *out) {
    char error[CONFIG_ERROR_SIZE];
    if (config_load(parameters, memory, out, error))
        return true;
    isc_log_write(log, NS_LOGCATEGORY_GENERAL, NS_LOGMODULE_HOOKS, ISC_LOG_ERROR,
                  "%s:%lu: keyrr: %s", file, line, error);
    return false;
}

EXPORTED isc_result_t plugin_register(const char *parameters, const void *whole_config,
                                      const char *file, unsigned long line, isc_mem_t *memory,
                                      isc_log_t *log, void *acls, ns_hooktable_t *hooks,
                                      void **instance) {
    (void)whole_config;
    (void)acls;
    config settings;
    if (!load(parameters, file, line, memory, log, &settings))
        return ISC_R_FAILURE;

    signer *self = isc_mem_get(memory, sizeof *self);
    *self = (signer){
        .zones = settings.zones,
        .cache = cache_new(memory, settings.cache_entries),
        .report.plugin = "online signer",
        .report.labels[COUNT_SIGNED] = "signed",
        .report.labels[COUNT_CACHED] = "from the cache",
        .report.labels[COUNT_DENIALS] = "denials",
        .report.labels[COUNT_FAILED] = "failed",
        .report.write = write_to_log,
        .report.context = log,
    };
    isc_mem_attach(memory, &self->memory);
    report_start(&self->report, settings.report_interval);

    const ns_hook_t hook = {.action = before_sending, .action_data = self};
    ns_hook_add(hooks, memory, NS_QUERY_DONE_SEND, &hook);
    *instance = self;
    return ISC_R_SUCCESS;
}

EXPORTED isc_result_t plugin_check(const char *parameters, const void *whole_config,
                                   const char *file, unsigned long line, isc_mem_t *memory,
                                   isc_log_t *log, void *acls) {
    (void)whole_config;
    (void)acls;
    config settings;
    if (!load(parameters, file, line, memory, log, &settings))
        return ISC_R_FAILURE;
    zone_table_destroy(&settings.zones);
    return ISC_R_SUCCESS;
}

EXPORTED void plugin_destroy(void **instance) {
    signer *self = *instance;
    *instance = NULL;
    report_write(&self->report);
    cache_free(self->cache);
    zone_table_destroy(&self->zones);
    isc_mem_putanddetach(&self->memory, self, sizeof *self);
}

EXPORTED int plugin_version(void) {
    return NS_PLUGIN_VERSION;
}
