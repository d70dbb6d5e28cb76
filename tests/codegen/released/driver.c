// Serves the calls of toolchains.py from the generated header. It is built as C and as C++.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "stats.h"

static double xs[50000], ws[50000];

static void read_numbers(double *values, int n) {
    for (int i = 0; i < n; i++) {
        if (scanf("%lf", values + i) != 1) exit(1);
    }
}

static void write_numbers(const double *values, int n) {
    for (int i = 0; i < n; i++) printf(" %.17g", values[i]);
}

int main(void) {
    char op[16];
    int n, m;
    while (scanf("%15s %d %d", op, &n, &m) == 3) {
        stats_state s, other;
        stats_status status = STATS_OK;
        double flat[STATS_STATE_SIZE], out[STATS_ORDER + 1];
        const double *weights = m < 0 ? NULL : ws;
        if (sizeof s != sizeof flat) return 1;
        read_numbers(flat, STATS_STATE_SIZE);
        memcpy(&s, flat, sizeof flat);
        read_numbers(xs, n);
        read_numbers(ws, m);
        memcpy(&other, xs, sizeof other);
        if (!strcmp(op, "empty")) memset(&s, 0, sizeof s);
        if (!strcmp(op, "push")) status = stats_push(&s, xs[0], weights ? ws[0] : 1.0);
        if (!strcmp(op, "update")) status = stats_update(&s, xs, weights, (size_t)n);
        if (!strcmp(op, "remove")) status = stats_remove(&s, xs, weights, (size_t)n);
        if (!strcmp(op, "merge")) stats_merge(&s, memcmp(&s, &other, sizeof s) ? &other : &s);
        if (!strcmp(op, "from_moments")) status = stats_from_moments(&s, xs);
        stats_moments(&s, out);
        printf("%d", (int)status);
        write_numbers(s.v, STATS_STATE_SIZE);
        write_numbers(out, STATS_ORDER + 1);
        printf("\n");
        fflush(stdout);
    }
    return 0;
}
