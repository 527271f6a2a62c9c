/* Reads what stands between the braces of the `plugin` statement. */
#ifndef KEYRR_NAMED_CONFIG_H
#define KEYRR_NAMED_CONFIG_H

#include "zones.h"

enum { CONFIG_ERROR_SIZE = 1024 };

typedef struct {
    zone_table zones;
    uint32_t cache_entries;
    uint32_t report_interval;
} config;

/* On success the caller destroys `out->zones`. On failure `error` names the statement and cause. */
bool config_load(const char *text, isc_mem_t *memory, config *out, char error[CONFIG_ERROR_SIZE]);

#endif
