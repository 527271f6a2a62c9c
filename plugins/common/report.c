#include "report.h"

#include <keyrr.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { LINE_SIZE = 256 };

static uint64_t monotonic_seconds(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec;
}

bool parse_number(const char *text, uint32_t max, uint32_t *out) {
    uint64_t value = 0;
    if (*text == '\0')
        return false;
    for (; *text != '\0'; text++) {
        if (*text < '0' || *text > '9')
            return false;
        value = 10 * value + (uint64_t)(*text - '0');
        if (value > max)
            return false;
    }
    *out = (uint32_t)value;
    return true;
}

void report_write(report *self) {
    if (self->write == NULL)
        return;
    char line[LINE_SIZE];
    int len = snprintf(line, sizeof line, "keyrr %s %s:", keyrr_version(), self->plugin);
    for (unsigned i = 0; i < REPORT_MAX_COUNTERS && self->labels[i] != NULL; i++) {
        if (len < 0 || len >= LINE_SIZE)
            break;
        uint64_t count = atomic_load_explicit(&self->counts[i], memory_order_relaxed);
        len += snprintf(line + len, sizeof line - (size_t)len, "%s %" PRIu64 " %s",
                        i == 0 ? "" : ",", count, self->labels[i]);
    }
    self->write(self->context, line);
}

void report_start(report *self, uint32_t interval) {
    self->interval = interval;
    atomic_store(&self->last_written, monotonic_seconds());
    report_write(self);
}

static void write_to_stderr(void *context, const char *line) {
    (void)context;
    fprintf(stderr, "%s\n", line);
}

void report_start_from_environment(report *self) {
    const char *setting = getenv("KEYRR_REPORT");
    uint32_t interval;
    if (setting == NULL || *setting == '\0')
        return;
    if (!parse_number(setting, UINT32_MAX, &interval)) {
        write_to_stderr(NULL, "keyrr: KEYRR_REPORT is not a number of seconds, and is ignored");
        return;
    }
    self->write = write_to_stderr;
    report_start(self, interval);
}

void report_count(report *self, unsigned counter) {
    atomic_fetch_add_explicit(&self->counts[counter], 1, memory_order_relaxed);
    if (self->write == NULL)
        return;
    uint64_t last = atomic_load(&self->last_written);
    uint64_t now = monotonic_seconds();
    if (now < last + self->interval)
        return;
    /* Of the threads that find a line due, the one that moves the time on writes it. */
    if (atomic_compare_exchange_strong(&self->last_written, &last, now))
        report_write(self);
}
