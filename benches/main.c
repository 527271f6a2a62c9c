/* keyrr beside its peers, through the C ABI.
 *
 *     bench [PART_OF_A_ROW'S_NAME] */
#include "bench.h"

#include <time.h>

enum { PASSES = 60 };
static const double PASS_SECONDS = 0.004;
static const char *filter = "", *pending_heading;

bool wanted(const char *row) {
    return strstr(row, filter) != NULL;
}

double seconds(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + (double)t.tv_nsec * 1e-9;
}

void heading(const char *title, const char *left, const char *right) {
    pending_heading = format("\n%-58s %10s %10s %7s\n", title, left, right, "ratio");
}

void print_row(const char *row, double left, double right) {
    fputs(pending_heading, stdout);
    pending_heading = "";
    printf("  %-56s %10.2f %10.2f %7.2f\n", row, left, right, right / left);
    fflush(stdout);
}

/* Seconds for one operation. */
static double pass(task t, unsigned calls) {
    static unsigned counter;
    double start = seconds();
    for (unsigned i = 0; i < calls; i++)
        t.run(t.state, counter++);
    return (seconds() - start) / calls / (t.per_call ? t.per_call : 1);
}

void compare(const char *row, task left, task right) {
    if (!wanted(row))
        return;
    task sides[] = {left, right};
    double best[] = {1e9, 1e9};
    unsigned calls[] = {1, 1};
    for (int round = 0; round < 2 * PASSES; round++) {
        int side = round % 2;
        double each = pass(sides[side], calls[side]);
        best[side] = round >= 4 && each < best[side] ? each : best[side];
        calls[side] =
            1 + (unsigned)(PASS_SECONDS / each / (sides[side].per_call ? sides[side].per_call : 1));
    }
    print_row(row, 1e6 * best[0], 1e6 * best[1]);
}

const json *ecc_vector(const char *key_name) {
    static const json *keys;
    keys = keys ? keys : json_get(json_vectors("ecc.json"), "keys");
    JSON_EACH(entry, keys)
        if (strcmp(json_text(entry, "name"), key_name) == 0)
            return entry;
    check_failed(__FILE__, __LINE__, key_name);
}

const uint8_t *test_message(unsigned i) {
    static uint8_t messages[MESSAGES][MESSAGE_LEN];
    uint8_t *own = messages[i % MESSAGES];
    if (own[0] == 0)
        memset(own, (int)(1 + i % MESSAGES), MESSAGE_LEN);
    return own;
}

int main(int argc, char **argv) {
    filter = argc > 1 ? argv[1] : "";
    char features[64];
    CHECK_OK(keyrr_cpu_features(features, sizeof features, &(size_t){0}));
    printf("keyrr %s with %s\n", keyrr_version(), features);
    bench_memory();
    bench_signatures();
    bench_messages();
    bench_hostile();
}
