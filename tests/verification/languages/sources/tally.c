/* A struct behind a pointer, with a nested struct, macros and an unsigned count. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#define SQUARE(v) ((v) * (v))
#ifndef REAL
#define REAL double
#endif

typedef REAL tally_real;

typedef struct {
    struct {
        uint64_t n;
        tally_real mean;
    } head;
    tally_real sums[3];
    tally_real top;
} tally;

tally *tally_new(void) { return calloc(1, sizeof(tally)); }

static void tally_raise(tally_real *top, tally_real x, int first) {
    if (first || x > *top) *top = x;
}

void tally_push(tally *t, tally_real x) {
    tally_real *s = t->sums;
    tally_raise(&t->top, x, t->head.n == 0);
    uint64_t n = ++t->head.n;
    tally_real step = (x - t->head.mean) / n;
    tally_real gain = SQUARE(step) * n * (n - 1);
    s[2] += gain * SQUARE(step) * (n * n - 3 * n + 3) + 6 * SQUARE(step) * s[0] - 4 * step * s[1];
    s[1] += gain * step * ((tally_real)n - 2) - 3 * step * s[0];
    s[0] += gain;
    t->head.mean += step;
}

void tally_merge(tally *t, const tally *other) {
    if (other->head.n == 0) return;
    const tally was = *t;
    const tally_real *p = was.sums, *q = other->sums;
    tally_real a = was.head.n, b = other->head.n, n = a + b;
    tally_real step = (other->head.mean - was.head.mean) / n;
    tally_real cross = SQUARE(step) * a * b * n;
    t->sums[0] = p[0] + q[0] + cross;
    t->sums[1] = p[1] + q[1] + cross * step * (a - b) + 3 * step * (a * q[0] - b * p[0]);
    t->sums[2] = p[2] + q[2] + cross * SQUARE(step) * (a * a - a * b + b * b);
    t->sums[2] += 6 * SQUARE(step) * (a * a * q[0] + b * b * p[0]) + 4 * step * (a * q[1] - b * p[1]);
    t->head.mean += step * b;
    t->head.n += other->head.n;
}

double tally_count(const tally *t) { return t->head.n; }
double tally_mean(const tally *t) { return t->head.mean; }
double tally_variance(const tally *t) { return t->head.n > 1 ? t->sums[0] / (t->head.n - 1) : NAN; }

double tally_skewness(const tally *t) {
    return sqrt(t->head.n) * t->sums[1] / (t->sums[0] * sqrt(t->sums[0]));
}

double tally_kurtosis(const tally *t) { return t->head.n * t->sums[2] / SQUARE(t->sums[0]) - 3; }
