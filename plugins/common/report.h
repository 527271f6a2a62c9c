/* Counts what a plug-in does, and tells the operator in lines such as
 *
 *     keyrr 1.1.0 provider: 1200 signed, 7 verified, 1 rejected, 0 failed, 2 left to OpenSSL
 *
 * A plug-in has no thread of its own, so a line is written by the operation that finds it due. */
#ifndef KEYRR_PLUGINS_REPORT_H
#define KEYRR_PLUGINS_REPORT_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum { REPORT_MAX_COUNTERS = 5 };

typedef void report_writer(void *context, const char *line);

/* Set the first four fields and zero the rest. With a NULL `write` it counts in silence. */
typedef struct {
    const char *plugin;
    const char *labels[REPORT_MAX_COUNTERS];
    report_writer *write;
    void *context;

    uint32_t interval;
    _Atomic uint64_t last_written;
    _Atomic uint64_t counts[REPORT_MAX_COUNTERS];
} report;

/* Writes a first line. Later ones are at least `interval` seconds apart. */
void report_start(report *self, uint32_t interval);

/* Starts reporting to standard error, if KEYRR_REPORT holds an interval. */
void report_start_from_environment(report *self);

/* Adds 1 to the counter at an index of `labels`. Threads may call it at once. */
void report_count(report *self, unsigned counter);

/* Writes a line now. */
void report_write(report *self);

/* Reads all of `text` as a decimal number of at most `max`. */
bool parse_number(const char *text, uint32_t max, uint32_t *out);

#endif
