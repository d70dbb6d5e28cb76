// Weighted moments to order 4, updated without the old data.
// Derived and proved by symmoments 0.1.0. You may use this file under any licence.
//   symmoments generate --order 4 --target c
// Example: moments4_state s = {0}; moments4_push(&s, x, w); double v = moments4_var(&s, ddof);
#ifndef MOMENTS4_STABLE_4_H
#define MOMENTS4_STABLE_4_H
#include <float.h>
#include <math.h>
#include <stddef.h>
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__)
#warning "fast-math makes the moments inaccurate: compile this file without it"
#endif

#define MOMENTS4_ORDER 4
#define MOMENTS4_STATE_SIZE 6

// The weight, a centre near the mean, and the sums of powers about it. All zero is empty.
typedef struct { double v[MOMENTS4_STATE_SIZE]; } moments4_state;
enum { MOMENTS4_WEIGHT, MOMENTS4_CENTRE, MOMENTS4_S1, MOMENTS4_S2, MOMENTS4_S3, MOMENTS4_S4 };
typedef enum { MOMENTS4_OK, MOMENTS4_BAD_WEIGHT, MOMENTS4_REMOVED_TOO_MUCH,
    MOMENTS4_NEGATIVE_VARIANCE } moments4_status;

static const moments4_state moments4_empty = {{0.0}};

// To count vectorises, and to search does not.
static inline int moments4_are_weights(const double *ws, size_t n) {
    size_t good = 0;
    for (size_t i = 0; i < n; i++) good += (size_t)((ws[i] >= 0.0) & (ws[i] <= DBL_MAX));
    return good == n;
}

#define MOMENTS4_BLOCK_LENGTH 2048  // values taken at a time

// Move *i to the next value that has weight, and return the length of the block that starts there.
static inline size_t moments4_next_block(const double *ws, size_t n, size_t *i) {
    while (ws && *i < n && ws[*i] <= 0.0) ++*i;
    return n - *i < MOMENTS4_BLOCK_LENGTH ? n - *i : MOMENTS4_BLOCK_LENGTH;
}

#define MOMENTS4_LANES 32  // separate partial sums, for the compiler to vectorise

static inline double moments4_sum_lanes(double *t) {
    for (size_t half = MOMENTS4_LANES / 2; half > 0; half /= 2) {
        for (size_t lane = 0; lane < half; lane++) t[lane] += t[half + lane];
    }
    return t[0];
}

// Take the sums about centre - delta instead.
static inline void moments4_shift(moments4_state *s, double delta) {
    double gain = s->v[MOMENTS4_S3];
    s->v[MOMENTS4_S3] += delta * s->v[MOMENTS4_S2];
    s->v[MOMENTS4_S2] += delta * s->v[MOMENTS4_S1];
    s->v[MOMENTS4_S1] += delta * s->v[MOMENTS4_WEIGHT];
    gain += s->v[MOMENTS4_S3];
    s->v[MOMENTS4_S3] += delta * s->v[MOMENTS4_S2];
    s->v[MOMENTS4_S2] += delta * s->v[MOMENTS4_S1];
    gain += s->v[MOMENTS4_S3];
    s->v[MOMENTS4_S3] += delta * s->v[MOMENTS4_S2];
    s->v[MOMENTS4_S4] += delta * (s->v[MOMENTS4_S3] + gain);
}

// The sums of w (x - centre)^k over the batch, of order 0 to 1. Every w is 1.
static inline void moments4_first_sums_unit(
    const double *xs, size_t n, double centre, double *out) {
    double t0[MOMENTS4_LANES] = {0}, t1[MOMENTS4_LANES] = {0};
    size_t i = 0;
    for (; n - i >= MOMENTS4_LANES; i += MOMENTS4_LANES) {
        for (size_t lane = 0; lane < MOMENTS4_LANES; lane++) {
            t0[lane] += 1.0;
            t1[lane] += xs[i + lane] - centre;
        }
    }
    for (size_t lane = 0; lane < n - i; lane++) {
        t0[lane] += 1.0;
        t1[lane] += xs[i + lane] - centre;
    }
    out[0] = moments4_sum_lanes(t0);
    out[1] = moments4_sum_lanes(t1);
}

// The sums of w (x - centre)^k over the batch, of order 0 to 1.
static inline void moments4_first_sums(
    const double *xs, const double *ws, size_t n, double centre, double *out) {
    if (!ws) { moments4_first_sums_unit(xs, n, centre, out); return; }
    double t0[MOMENTS4_LANES] = {0}, t1[MOMENTS4_LANES] = {0};
    size_t i = 0;
    for (; n - i >= MOMENTS4_LANES; i += MOMENTS4_LANES) {
        for (size_t lane = 0; lane < MOMENTS4_LANES; lane++) {
            double x = xs[i + lane];
            const double w = ws[i + lane];
            if (w <= 0.0) x = centre;
            t0[lane] += w;
            t1[lane] += w * (x - centre);
        }
    }
    for (size_t lane = 0; lane < n - i; lane++) {
        double x = xs[i + lane];
        const double w = ws[i + lane];
        if (w <= 0.0) x = centre;
        t0[lane] += w;
        t1[lane] += w * (x - centre);
    }
    out[0] = moments4_sum_lanes(t0);
    out[1] = moments4_sum_lanes(t1);
}

// The sums of w (x - centre)^k over the batch, of order 1 to 4. Every w is 1.
static inline void moments4_power_sums_unit(
    const double *xs, size_t n, double centre, double *out) {
    double t1[MOMENTS4_LANES] = {0}, t2[MOMENTS4_LANES] = {0}, t3[MOMENTS4_LANES] = {0},
        t4[MOMENTS4_LANES] = {0};
    size_t i = 0;
    for (; n - i >= MOMENTS4_LANES; i += MOMENTS4_LANES) {
        for (size_t lane = 0; lane < MOMENTS4_LANES; lane++) {
            const double deviation = xs[i + lane] - centre;
            t1[lane] += deviation;
            double term = deviation * deviation;
            t2[lane] += term;
            term *= deviation;
            t3[lane] += term;
            t4[lane] += deviation * term;
        }
    }
    for (size_t lane = 0; lane < n - i; lane++) {
        const double deviation = xs[i + lane] - centre;
        t1[lane] += deviation;
        double term = deviation * deviation;
        t2[lane] += term;
        term *= deviation;
        t3[lane] += term;
        t4[lane] += deviation * term;
    }
    out[0] = moments4_sum_lanes(t1);
    out[1] = moments4_sum_lanes(t2);
    out[2] = moments4_sum_lanes(t3);
    out[3] = moments4_sum_lanes(t4);
}

// The sums of w (x - centre)^k over the batch, of order 1 to 4.
static inline void moments4_power_sums(
    const double *xs, const double *ws, size_t n, double centre, double *out) {
    if (!ws) { moments4_power_sums_unit(xs, n, centre, out); return; }
    double t1[MOMENTS4_LANES] = {0}, t2[MOMENTS4_LANES] = {0}, t3[MOMENTS4_LANES] = {0},
        t4[MOMENTS4_LANES] = {0};
    size_t i = 0;
    for (; n - i >= MOMENTS4_LANES; i += MOMENTS4_LANES) {
        for (size_t lane = 0; lane < MOMENTS4_LANES; lane++) {
            double x = xs[i + lane];
            const double w = ws[i + lane];
            if (w <= 0.0) x = centre;
            const double deviation = x - centre;
            double term = w * deviation;
            t1[lane] += term;
            term *= deviation;
            t2[lane] += term;
            term *= deviation;
            t3[lane] += term;
            t4[lane] += deviation * term;
        }
    }
    for (size_t lane = 0; lane < n - i; lane++) {
        double x = xs[i + lane];
        const double w = ws[i + lane];
        if (w <= 0.0) x = centre;
        const double deviation = x - centre;
        double term = w * deviation;
        t1[lane] += term;
        term *= deviation;
        t2[lane] += term;
        term *= deviation;
        t3[lane] += term;
        t4[lane] += deviation * term;
    }
    out[0] = moments4_sum_lanes(t1);
    out[1] = moments4_sum_lanes(t2);
    out[2] = moments4_sum_lanes(t3);
    out[3] = moments4_sum_lanes(t4);
}

// Add the value x, with weight w. A weight is finite and not negative; 0 drops the value.
static inline moments4_status moments4_push(moments4_state *s, double x, double w) {
    if (!(w >= 0.0 && w <= DBL_MAX)) return MOMENTS4_BAD_WEIGHT;
    if (w <= 0.0) return MOMENTS4_OK;
    if (s->v[MOMENTS4_WEIGHT] <= 0.0) s->v[MOMENTS4_CENTRE] = x;
    const double total = s->v[MOMENTS4_WEIGHT] + w;
    const double offset = s->v[MOMENTS4_S1] + w * (x - s->v[MOMENTS4_CENTRE]);
    const double mean = s->v[MOMENTS4_CENTRE] +
        (total > DBL_MIN ? offset * (1.0 / total) : offset / total);
    moments4_shift(s, s->v[MOMENTS4_CENTRE] - mean);
    const double deviation = x - mean;
    double term = w * deviation;
    s->v[MOMENTS4_S1] += term;
    term *= deviation;
    s->v[MOMENTS4_S2] += term;
    term *= deviation;
    s->v[MOMENTS4_S3] += term;
    s->v[MOMENTS4_S4] += deviation * term;
    s->v[MOMENTS4_WEIGHT] = total; s->v[MOMENTS4_CENTRE] = mean;
    return MOMENTS4_OK;
}

// Take out the value x, with weight w, as it was added. Digits are lost if it dominated.
static inline moments4_status moments4_pop(moments4_state *s, double x, double w) {
    if (!(w >= 0.0 && w <= DBL_MAX)) return MOMENTS4_BAD_WEIGHT;
    if (w <= 0.0) return MOMENTS4_OK;
    const double left = s->v[MOMENTS4_WEIGHT] - w;
    const double slack = 1e-10 * s->v[MOMENTS4_WEIGHT];
    if (left < -slack) return MOMENTS4_REMOVED_TOO_MUCH;
    if (left <= slack && left <= 0.001 + 1e-5 * slack) {
        *s = moments4_empty;
        return MOMENTS4_OK;
    }
    s->v[MOMENTS4_WEIGHT] -= w;
    const double deviation = x - s->v[MOMENTS4_CENTRE];
    double term = w * deviation;
    s->v[MOMENTS4_S1] -= term;
    term *= deviation;
    s->v[MOMENTS4_S2] -= term;
    term *= deviation;
    s->v[MOMENTS4_S3] -= term;
    s->v[MOMENTS4_S4] -= deviation * term;
    const double mean = s->v[MOMENTS4_CENTRE] + s->v[MOMENTS4_S1] / s->v[MOMENTS4_WEIGHT];
    moments4_shift(s, s->v[MOMENTS4_CENTRE] - mean);
    s->v[MOMENTS4_CENTRE] = mean;
    return MOMENTS4_OK;
}

// Add a batch, with weights or with NULL. This is faster than pushing its values.
static inline moments4_status moments4_update(
    moments4_state *s, const double *xs, const double *ws, size_t n) {
    if (ws && !moments4_are_weights(ws, n)) return MOMENTS4_BAD_WEIGHT;
    for (size_t i = 0, length; (length = moments4_next_block(ws, n, &i)) > 0; i += length) {
        if (s->v[MOMENTS4_WEIGHT] <= 0.0) s->v[MOMENTS4_CENTRE] = xs[i];
        double first[2];
        moments4_first_sums(xs + i, ws ? ws + i : NULL, length, s->v[MOMENTS4_CENTRE], first);
        const double total = s->v[MOMENTS4_WEIGHT] + first[0];
        const double mean = s->v[MOMENTS4_CENTRE] + (s->v[MOMENTS4_S1] + first[1]) / total;
        moments4_shift(s, s->v[MOMENTS4_CENTRE] - mean);
        double sums[4];
        moments4_power_sums(xs + i, ws ? ws + i : NULL, length, mean, sums);
        s->v[MOMENTS4_S1] += sums[0];
        s->v[MOMENTS4_S2] += sums[1];
        s->v[MOMENTS4_S3] += sums[2];
        s->v[MOMENTS4_S4] += sums[3];
        s->v[MOMENTS4_WEIGHT] = total; s->v[MOMENTS4_CENTRE] = mean;
    }
    return MOMENTS4_OK;
}

// Take out a batch, with weights or with NULL. Digits are lost if it dominated.
static inline moments4_status moments4_remove(
    moments4_state *s, const double *xs, const double *ws, size_t n) {
    if (ws && !moments4_are_weights(ws, n)) return MOMENTS4_BAD_WEIGHT;
    double left = s->v[MOMENTS4_WEIGHT];
    for (size_t i = 0, length; (length = moments4_next_block(ws, n, &i)) > 0; i += length) {
        double first[2];
        moments4_first_sums(xs + i, ws ? ws + i : NULL, length, s->v[MOMENTS4_CENTRE], first);
        left -= first[0];
    }
    const double slack = 1e-10 * s->v[MOMENTS4_WEIGHT];
    if (left < -slack) return MOMENTS4_REMOVED_TOO_MUCH;
    if (left <= slack && left <= 0.001 + 1e-5 * slack * (double)n) {
        *s = moments4_empty;
        return MOMENTS4_OK;
    }
    for (size_t i = 0, length; (length = moments4_next_block(ws, n, &i)) > 0; i += length) {
        double first[2];
        moments4_first_sums(xs + i, ws ? ws + i : NULL, length, s->v[MOMENTS4_CENTRE], first);
        s->v[MOMENTS4_WEIGHT] -= first[0];
        double sums[4];
        moments4_power_sums(xs + i, ws ? ws + i : NULL, length, s->v[MOMENTS4_CENTRE], sums);
        s->v[MOMENTS4_S1] -= sums[0];
        s->v[MOMENTS4_S2] -= sums[1];
        s->v[MOMENTS4_S3] -= sums[2];
        s->v[MOMENTS4_S4] -= sums[3];
        const double mean = s->v[MOMENTS4_CENTRE] + s->v[MOMENTS4_S1] / s->v[MOMENTS4_WEIGHT];
        moments4_shift(s, s->v[MOMENTS4_CENTRE] - mean);
        s->v[MOMENTS4_CENTRE] = mean;
    }
    return MOMENTS4_OK;
}

// Add the data of another state.
static inline void moments4_merge(moments4_state *s, const moments4_state *other) {
    moments4_state b = *other;
    if (s->v[MOMENTS4_WEIGHT] < b.v[MOMENTS4_WEIGHT]) { b = *s; *s = *other; }
    if (b.v[MOMENTS4_WEIGHT] <= 0.0) return;
    const double total = s->v[MOMENTS4_WEIGHT] + b.v[MOMENTS4_WEIGHT];
    const double mean = s->v[MOMENTS4_CENTRE] + (s->v[MOMENTS4_S1] + b.v[MOMENTS4_S1] +
        b.v[MOMENTS4_WEIGHT] * (b.v[MOMENTS4_CENTRE] - s->v[MOMENTS4_CENTRE])) / total;
    moments4_shift(s, s->v[MOMENTS4_CENTRE] - mean);
    moments4_shift(&b, b.v[MOMENTS4_CENTRE] - mean);
    s->v[MOMENTS4_S1] += b.v[MOMENTS4_S1];
    s->v[MOMENTS4_S2] += b.v[MOMENTS4_S2];
    s->v[MOMENTS4_S3] += b.v[MOMENTS4_S3];
    s->v[MOMENTS4_S4] += b.v[MOMENTS4_S4];
    s->v[MOMENTS4_WEIGHT] = total; s->v[MOMENTS4_CENTRE] = mean;
}

// Multiply every weight so far by a factor that is finite and not negative.
static inline moments4_status moments4_decay(moments4_state *s, double factor) {
    if (!(factor >= 0.0 && factor <= DBL_MAX)) return MOMENTS4_BAD_WEIGHT;
    if (factor * s->v[MOMENTS4_WEIGHT] <= 0.0) { *s = moments4_empty; return MOMENTS4_OK; }
    s->v[MOMENTS4_WEIGHT] *= factor;
    s->v[MOMENTS4_S1] *= factor;
    s->v[MOMENTS4_S2] *= factor;
    s->v[MOMENTS4_S3] *= factor;
    s->v[MOMENTS4_S4] *= factor;
    return MOMENTS4_OK;
}

// The mean, or NaN if there is no data.
static inline double moments4_mean(const moments4_state *s) {
    if (s->v[MOMENTS4_WEIGHT] <= 0.0) return (double)NAN;
    return s->v[MOMENTS4_CENTRE] + s->v[MOMENTS4_S1] / s->v[MOMENTS4_WEIGHT];
}

// The variance. ddof is 0 for a population, and 1 for a sample.
static inline double moments4_var(const moments4_state *s, double ddof) {
    if (s->v[MOMENTS4_WEIGHT] <= 0.0 || s->v[MOMENTS4_WEIGHT] <= ddof) return (double)NAN;
    const double delta = -s->v[MOMENTS4_S1] / s->v[MOMENTS4_WEIGHT];
    double m2 = (s->v[MOMENTS4_S2] + delta * (s->v[MOMENTS4_S1] +
        (s->v[MOMENTS4_S1] + delta * s->v[MOMENTS4_WEIGHT]))) / s->v[MOMENTS4_WEIGHT];
    if (m2 < 0.0) m2 = 0.0;
    return m2 * (s->v[MOMENTS4_WEIGHT] / (s->v[MOMENTS4_WEIGHT] - ddof));
}

// The standard deviation. ddof is 0 for a population, and 1 for a sample.
static inline double moments4_std(const moments4_state *s, double ddof) {
    return sqrt(moments4_var(s, ddof));
}

// The skewness. Without bias, it is corrected as that of a sample.
static inline double moments4_skew(const moments4_state *s, int bias) {
    if (s->v[MOMENTS4_WEIGHT] <= 0.0) return (double)NAN;
    moments4_state moved = *s;
    moments4_shift(&moved, -moved.v[MOMENTS4_S1] / moved.v[MOMENTS4_WEIGHT]);
    const double m2 = moved.v[MOMENTS4_S2] / moved.v[MOMENTS4_WEIGHT];
    if (m2 <= 0.0) return (double)NAN;
    const double skew = moved.v[MOMENTS4_S3] / moved.v[MOMENTS4_WEIGHT] / m2 / sqrt(m2);
    if (bias) return skew;
    if (s->v[MOMENTS4_WEIGHT] <= 2.0) return (double)NAN;
    const double correction = s->v[MOMENTS4_WEIGHT] * sqrt(1.0 - 1.0 / s->v[MOMENTS4_WEIGHT]) /
        (s->v[MOMENTS4_WEIGHT] - 2.0);
    return correction * skew;
}

// The excess kurtosis. Without bias, it is corrected as that of a sample.
static inline double moments4_kurtosis(const moments4_state *s, int bias) {
    if (s->v[MOMENTS4_WEIGHT] <= 0.0) return (double)NAN;
    moments4_state moved = *s;
    moments4_shift(&moved, -moved.v[MOMENTS4_S1] / moved.v[MOMENTS4_WEIGHT]);
    const double m2 = moved.v[MOMENTS4_S2] / moved.v[MOMENTS4_WEIGHT];
    if (m2 <= 0.0) return (double)NAN;
    const double excess = moved.v[MOMENTS4_S4] / moved.v[MOMENTS4_WEIGHT] / m2 / m2 - 3.0;
    if (bias) return excess;
    if (s->v[MOMENTS4_WEIGHT] <= 3.0) return (double)NAN;
    const double correction = (s->v[MOMENTS4_WEIGHT] - 1.0) / (s->v[MOMENTS4_WEIGHT] - 2.0);
    return correction * (excess + (6.0 + 4.0 * excess) / (s->v[MOMENTS4_WEIGHT] - 3.0));
}

// The numbers weight, mean, M2, M3, M4, where Mk is the mean of (x - mean)^k. With no
// data, all but the weight are NaN.
static inline void moments4_moments(const moments4_state *s, double out[5]) {
    if (s->v[MOMENTS4_WEIGHT] <= 0.0) {
        out[0] = 0.0;
        for (int k = 1; k < 5; k++) out[k] = (double)NAN;
        return;
    }
    moments4_state moved = *s;
    const double delta = -moved.v[MOMENTS4_S1] / moved.v[MOMENTS4_WEIGHT];
    const double mean = moved.v[MOMENTS4_CENTRE] - delta;
    moments4_shift(&moved, delta);
    double m2 = moved.v[MOMENTS4_S2] / moved.v[MOMENTS4_WEIGHT];
    const double m3 = moved.v[MOMENTS4_S3] / moved.v[MOMENTS4_WEIGHT];
    double m4 = moved.v[MOMENTS4_S4] / moved.v[MOMENTS4_WEIGHT];
    if (m2 < 0.0) m2 = 0.0;
    if (m4 < 0.0) m4 = 0.0;
    out[0] = s->v[MOMENTS4_WEIGHT];
    out[1] = mean;
    out[2] = m2;
    out[3] = m3;
    out[4] = m4;
}

// Make the state of data of which only weight, mean, M2, M3, M4 are left.
static inline moments4_status moments4_from_moments(moments4_state *s, const double m[5]) {
    if (!(m[0] >= 0.0 && m[0] <= DBL_MAX)) return MOMENTS4_BAD_WEIGHT;
    if (m[2] < 0.0) return MOMENTS4_NEGATIVE_VARIANCE;
    if (m[0] <= 0.0) { *s = moments4_empty; return MOMENTS4_OK; }
    s->v[MOMENTS4_S1] = 0.0;
    s->v[MOMENTS4_S2] = m[0] * m[2];
    s->v[MOMENTS4_S3] = m[0] * m[3];
    s->v[MOMENTS4_S4] = m[0] * m[4];
    s->v[MOMENTS4_WEIGHT] = m[0];
    s->v[MOMENTS4_CENTRE] = m[1];
    return MOMENTS4_OK;
}
#endif
