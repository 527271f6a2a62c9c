/* Draws the ratios to OpenSSL as a bar chart, in SVG. They span two powers of ten, so the scale is
 * logarithmic. */
#include "bench.h"

#include <math.h>

enum { FIRST_ALGORITHM = 13, ALGORITHMS = 4 };
/* In pixels. */
enum {
    WIDTH = 720,
    TOP = 92,
    LEFT = 120,
    LONGEST_BAR = 540,
    BAR = 15,
    GROUP = 5 * BAR,
    MARGIN = 16
};
enum { BOTTOM = TOP + ALGORITHMS * GROUP - BAR, HEIGHT = BOTTOM + 32 };

static const char *const algorithm_names[ALGORITHMS] = {"13, P-256", "14, P-384", "15, Ed25519",
                                                        "16, Ed448"};

static const struct {
    const char *name, *colour;
} legend[OPERATIONS] = {
    [SIGN] = {"sign", "#8fb8de"},
    [SIGN_IN_A_BATCH] = {"sign, in a batch", "#1f5fa0"},
    [VERIFY_PREPARED] = {"verify, prepared", "#f3c08a"},
    [VERIFY_IN_A_BATCH] = {"verify, in a batch", "#c4650a"},
};

static double ratios[ALGORITHMS][OPERATIONS];

void chart_add(uint8_t algorithm, operation measured, double ratio) {
    ratios[algorithm - FIRST_ALGORITHM][measured] = ratio;
}

static const char *processor(void) {
    static char model[256] = "an unknown processor";
    char line[256];
    FILE *info = fopen("/proc/cpuinfo", "r");
    if (info == NULL)
        return model;
    while (fgets(line, sizeof line, info) != NULL)
        sscanf(line, "model name : %255[^\n<&]", model);
    fclose(info);
    return model;
}

static void draw_text(FILE *svg, double x, int y, const char *text) {
    fprintf(svg, "<text x='%.0f' y='%d'>%s</text>\n", x, y, text);
}

static void draw_box(FILE *svg, double x, int y, double width, int height, const char *colour) {
    fprintf(svg, "<rect x='%.0f' y='%d' width='%.0f' height='%d' fill='%s'/>\n", x, y, width,
            height, colour);
}

static void draw_heading(FILE *svg) {
    char features[64];
    CHECK_OK(keyrr_cpu_features(features, sizeof features, &(size_t){0}));
    draw_text(svg, MARGIN, 26,
              "<tspan font-size='16' font-weight='bold'>Times faster than OpenSSL</tspan>");
    draw_text(svg, MARGIN, 46, format("One core of %s, with %s", processor(), features));
    for (int i = 0; i < OPERATIONS; i++) {
        int x = LEFT + i * LONGEST_BAR / OPERATIONS;
        draw_box(svg, x, 64, 12, 12, legend[i].colour);
        draw_text(svg, x + 16, 74, legend[i].name);
    }
}

static double greatest_ratio(void) {
    double greatest = 2;
    for (int a = 0; a < ALGORITHMS; a++)
        for (int i = 0; i < OPERATIONS; i++) {
            check_context("the chart needs the row \"%s\" of %s", legend[i].name,
                          algorithm_names[a]);
            CHECK(ratios[a][i] > 0);
            if (ratios[a][i] > greatest)
                greatest = ratios[a][i];
        }
    return greatest;
}

/* A line at each power of two. They are `doubling` pixels apart. */
static void draw_scale(FILE *svg, double greatest, double doubling) {
    for (int ratio = 1; ratio <= greatest; ratio *= 2) {
        double x = LEFT + doubling * log2(ratio);
        draw_box(svg, x - 1, TOP - 4, 1, BOTTOM - TOP + 8, ratio == 1 ? "#222" : "#ddd");
        draw_text(svg, x - 5, BOTTOM + 18, format("%d", ratio));
    }
    draw_text(svg, MARGIN, BOTTOM + 18, "Log scale");
}

void chart_write(const char *path) {
    double greatest = greatest_ratio();
    double doubling = LONGEST_BAR / log2(greatest);
    FILE *svg = fopen(path, "w");
    CHECK(svg != NULL);
    fprintf(svg,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
            "font-family='sans-serif' font-size='12' fill='#222'>\n",
            WIDTH, HEIGHT);
    draw_box(svg, 0, 0, WIDTH, HEIGHT, "white");
    draw_heading(svg);
    draw_scale(svg, greatest, doubling);
    for (int a = 0; a < ALGORITHMS; a++) {
        draw_text(svg, MARGIN, TOP + a * GROUP + 2 * BAR + 3, algorithm_names[a]);
        for (int i = 0; i < OPERATIONS; i++) {
            int y = TOP + a * GROUP + i * BAR;
            double length = doubling * fmax(log2(ratios[a][i]), 0);
            draw_box(svg, LEFT, y, length, BAR - 2, legend[i].colour);
            draw_text(svg, LEFT + length + 5, y + BAR - 4, format("%.1f", ratios[a][i]));
        }
    }
    fputs("</svg>\n", svg);
    CHECK(fclose(svg) == 0);
}
