/* keyrr beside its peers, through the C ABI.
 *
 *     bench [PART_OF_A_ROW'S_NAME]
 *     bench --chart CHART.svg
 *     bench --peers LIBRARY */
#include "bench.h"

#include <math.h>
#include <time.h>

enum { PASSES = 60, WARM_UP_PASSES = 2 };
static const double PASS_SECONDS = 0.004;
static const char *filter = "", *pending_heading;

bool wanted(const char *row) {
    return strstr(row, filter) != NULL;
}

static double read_clock(clockid_t clock) {
    struct timespec t;
    clock_gettime(clock, &t);
    return (double)t.tv_sec + (double)t.tv_nsec * 1e-9;
}

double cpu_seconds(void) {
    return read_clock(CLOCK_THREAD_CPUTIME_ID);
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

/* One side of a row. */
typedef struct {
    task work;
    unsigned calls; /* in its next pass */
    double best;    /* seconds for one operation */
} side;

static void run_pass(side *s, clockid_t clock, bool counts) {
    static unsigned counter;
    double start = read_clock(clock);
    for (unsigned i = 0; i < s->calls; i++)
        s->work.run(s->work.state, counter++);
    double for_a_call = (read_clock(clock) - start) / s->calls;
    double for_an_operation = for_a_call / (s->work.per_call > 1 ? s->work.per_call : 1);
    if (counts && for_an_operation < s->best)
        s->best = for_an_operation;
    s->calls = 1 + (unsigned)(PASS_SECONDS / for_a_call);
}

static double compare_by(clockid_t clock, const char *row, task left_task, task right_task) {
    if (!wanted(row))
        return 0;
    side left = {left_task, 1, INFINITY};
    side right = {right_task, 1, INFINITY};
    for (int pass = 0; pass < PASSES; pass++) {
        run_pass(&left, clock, pass >= WARM_UP_PASSES);
        run_pass(&right, clock, pass >= WARM_UP_PASSES);
    }
    print_row(row, 1e6 * left.best, 1e6 * right.best);
    return right.best / left.best;
}

double compare(const char *row, task left, task right) {
    return compare_by(CLOCK_THREAD_CPUTIME_ID, row, left, right);
}

double compare_elapsed(const char *row, task left, task right) {
    return compare_by(CLOCK_MONOTONIC, row, left, right);
}

const json *ecc_vector(const char *key_name) {
    static const json *keys;
    if (keys == NULL)
        keys = json_get(json_vectors("ecc.json"), "keys");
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
    char features[64];
    CHECK_OK(keyrr_cpu_features(features, sizeof features, &(size_t){0}));
    printf("keyrr %s with %s\n", keyrr_version(), features);
    if (argc == 3 && strcmp(argv[1], "--peers") == 0) {
        bench_peers(argv[2]);
    } else if (argc == 3 && strcmp(argv[1], "--chart") == 0) {
        filter = "algorithm";
        bench_signatures();
        bench_rrsets();
        chart_write(argv[2]);
    } else {
        filter = argc > 1 ? argv[1] : "";
        bench_memory();
        bench_signatures();
        bench_rrsets();
        bench_messages();
        bench_hostile();
    }
}
