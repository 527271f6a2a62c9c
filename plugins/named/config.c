/* Statements end in a semicolon, which the last may lack. Comments are those of named.conf.
 *
 *     "/path/Kexample.test.+013+12345";     a key pair; the quotes are optional
 *     cache-entries 65536;
 *     report-interval 3600;
 */
#include "config.h"

#include "../common/report.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

enum {
    DEFAULT_CACHE_ENTRIES = 65536,
    MAX_CACHE_ENTRIES = 1 << 24,
    DEFAULT_REPORT_INTERVAL = 3600,
};

static const char SPACE[] = " \t\r\n";

typedef struct {
    char text[PATH_MAX];
    bool is_quoted;
} statement;

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* Skips white space, comments and empty statements. */
static const char *skip_filler(const char *text) {
    for (;;) {
        text += strspn(text, SPACE);
        if (*text == ';') {
            text++;
        } else if (*text == '#' || starts_with(text, "//")) {
            text += strcspn(text, "\n");
        } else if (starts_with(text, "/*")) {
            const char *end = strstr(text + 2, "*/");
            text = end != NULL ? end + 2 : text + strlen(text);
        } else {
            return text;
        }
    }
}

/* Reads the statement at `*cursor` and moves past it. Returns NULL, or else what is wrong. */
static const char *read_statement(const char **cursor, statement *out) {
    const char *start = *cursor;
    size_t len;
    out->is_quoted = *start == '"';
    if (out->is_quoted) {
        start++;
        len = strcspn(start, "\"");
        if (start[len] != '"')
            return "a quote is not closed";
        *cursor = start + len + 1;
    } else {
        len = strcspn(start, ";");
        *cursor = start + len;
        while (len > 0 && strchr(SPACE, start[len - 1]) != NULL)
            len--;
    }
    if (len >= sizeof out->text)
        return "a statement is longer than a path can be";
    memcpy(out->text, start, len);
    out->text[len] = '\0';
    return NULL;
}

/* The value, if the statement sets this option, and else NULL. */
static const char *option_value(const statement *self, const char *option) {
    if (self->is_quoted || !starts_with(self->text, option))
        return NULL;
    const char *rest = self->text + strlen(option);
    size_t spaces = strspn(rest, SPACE);
    if (spaces == 0 && *rest != '\0')
        return NULL;
    return rest + spaces;
}

/* Returns NULL, or else why the statement is refused. */
static const char *apply(config *self, const statement *next) {
    const char *entries = option_value(next, "cache-entries");
    if (entries != NULL) {
        bool is_valid = parse_number(entries, MAX_CACHE_ENTRIES, &self->cache_entries);
        return is_valid ? NULL : "expected a number from 0 to 16777216";
    }
    const char *interval = option_value(next, "report-interval");
    if (interval != NULL) {
        bool is_valid = parse_number(interval, UINT32_MAX, &self->report_interval);
        return is_valid ? NULL : "expected a number of seconds";
    }
    return zone_table_add_key(&self->zones, next->text);
}

static bool apply_all(config *self, const char *text, char error[CONFIG_ERROR_SIZE]) {
    for (text = skip_filler(text); *text != '\0'; text = skip_filler(text)) {
        statement next;
        const char *refusal = read_statement(&text, &next);
        if (refusal != NULL) {
            snprintf(error, CONFIG_ERROR_SIZE, "%s", refusal);
            return false;
        }
        refusal = apply(self, &next);
        if (refusal != NULL) {
            snprintf(error, CONFIG_ERROR_SIZE, "'%.400s': %s", next.text, refusal);
            return false;
        }
    }
    if (self->zones.first == NULL) {
        snprintf(error, CONFIG_ERROR_SIZE, "no key file is listed");
        return false;
    }
    return true;
}

bool config_load(const char *text, isc_mem_t *memory, config *out, char error[CONFIG_ERROR_SIZE]) {
    out->cache_entries = DEFAULT_CACHE_ENTRIES;
    out->report_interval = DEFAULT_REPORT_INTERVAL;
    zone_table_init(&out->zones, memory);
    if (apply_all(out, text != NULL ? text : "", error))
        return true;
    zone_table_destroy(&out->zones);
    return false;
}
