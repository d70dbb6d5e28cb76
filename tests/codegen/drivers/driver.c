// Serves the calls of toolchains.py from the generated header. It is built as C and as C++.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "stats.h"

static $real xs[50000], given[50000];

static void read_numbers($real *values, int n) {
    double value;
    for (int i = 0; i < n; i++) {
        if (scanf("%lf", &value) != 1) exit(1);
        values[i] = ($real)value;
    }
}

static void write_numbers(const $real *values, int n) {
    for (int i = 0; i < n; i++) printf(" %.17g", (double)values[i]);
}

int main(void) {
    char op[16];
    int n, m;
    while (scanf("%15s %d %d", op, &n, &m) == 3) {
        stats_state s, copy;
        int status = 0;
        $real flat[$size], out[$count] = {0};
        const $real *ws = m < 0 ? NULL : given, *ys = xs + n / 2;
        const stats_state *other = &copy;
        if (sizeof s != sizeof flat) return 1;
        read_numbers(flat, $size);
        memcpy(&s, flat, sizeof flat);
        read_numbers(xs, n);
        read_numbers(given, m);
        memcpy(&copy, xs, sizeof copy);
        if (!memcmp(&s, &copy, sizeof s)) other = &s;
        if (!strcmp(op, "empty")) memset(&s, 0, sizeof s);
        (void)ws, (void)ys, (void)other;
        $calls
        memcpy(flat, &s, sizeof flat);
        printf("%d", status);
        write_numbers(flat, $size);
        write_numbers(out, $count);
        printf("\n");
        fflush(stdout);
    }
    return 0;
}
