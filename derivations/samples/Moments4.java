// Weighted moments to order 4, updated without the old data.
// Derived and proved by symmoments 0.1.0. You may use this file under any licence.
//   symmoments generate --order 4 --target java
// Example: Moments4 s = new Moments4(); s.push(x, w); double v = s.var(ddof);

import java.io.Serializable;

/** Moments of a stream, to order 4. A refused call changes nothing. Not thread-safe. */
public final class Moments4 implements Serializable {
    private static final long serialVersionUID = 1L;
    private static final int BLOCK = 128; // values taken at a time

    // The weight, a centre near the mean, and the sums of powers about it.
    private double weight;
    private double centre;
    private double s1;
    private double s2;
    private double s3;
    private double s4;

    /** The state of no data. */
    public Moments4() {}

    /** The state that {@link #toArray} gave. */
    public static Moments4 fromArray(double[] state) {
        if (state.length != 6) {
            throw new IllegalArgumentException("a state has 6 numbers, not " + state.length);
        }
        Moments4 s = new Moments4();
        s.weight = state[0];
        s.centre = state[1];
        s.s1 = state[2];
        s.s2 = state[3];
        s.s3 = state[4];
        s.s4 = state[5];
        return s;
    }

    /** The numbers weight, centre, s1, s2, s3, s4, to store or to send. */
    public double[] toArray() {
        return new double[] {weight, centre, s1, s2, s3, s4};
    }

    /** The total weight. */
    public double weight() {
        return weight;
    }

    /** Add the value x, with weight w. A weight is finite and not negative; 0 drops the value. */
    public void push(double x, double w) {
        if (!(w >= 0 && w <= Double.MAX_VALUE)) {
            throw new IllegalArgumentException(
                "a weight must be finite and not negative, not " + w);
        }
        if (w <= 0) {
            return;
        }
        if (weight <= 0) {
            centre = x;
        }
        double total = weight + w;
        double newCentre = centre + (s1 + w * (x - centre)) / total;
        this.shift(centre - newCentre);
        double deviation = x - newCentre;
        double term = w * deviation;
        s1 += term;
        term *= deviation;
        s2 += term;
        term *= deviation;
        s3 += term;
        s4 += deviation * term;
        weight = total;
        centre = newCentre;
    }

    /** The same, where w is 1. */
    public void push(double x) {
        push(x, 1);
    }

    /** Take out the value x, with weight w, as it was added. Digits are lost if it dominated. */
    public void pop(double x, double w) {
        if (!(w >= 0 && w <= Double.MAX_VALUE)) {
            throw new IllegalArgumentException(
                "a weight must be finite and not negative, not " + w);
        }
        if (w <= 0) {
            return;
        }
        double left = weight - w;
        double slack = 1e-10 * weight;
        if (left < -slack) {
            throw new IllegalArgumentException(
                "cannot remove " + -left + " more weight than the state holds");
        }
        if (left <= slack && left <= 0.001 + 1e-5 * slack) {
            set(new Moments4());
            return;
        }
        weight -= w;
        double deviation = x - centre;
        double term = w * deviation;
        s1 -= term;
        term *= deviation;
        s2 -= term;
        term *= deviation;
        s3 -= term;
        s4 -= deviation * term;
        double newCentre = centre + s1 / weight;
        this.shift(centre - newCentre);
        centre = newCentre;
    }

    /** The same, where w is 1. */
    public void pop(double x) {
        pop(x, 1);
    }

    /** Add a batch, with weights or with null. This is faster than pushing its values. */
    public void update(double[] xs, double[] ws) {
        if (ws != null) {
            if (ws.length != xs.length) {
                throw new IllegalArgumentException(
                    xs.length + " values need as many weights, not " + ws.length);
            }
            for (double w : ws) {
                if (!(w >= 0 && w <= Double.MAX_VALUE)) {
                    throw new IllegalArgumentException(
                        "a weight must be finite and not negative, not " + w);
                }
            }
        }
        for (int start = 0, end; start < xs.length; start = end) {
            if (ws != null && ws[start] <= 0) {
                end = start + 1;
                continue;
            }
            end = start + Math.min(BLOCK, xs.length - start);
            if (weight <= 0) {
                centre = xs[start];
            }
            double[] first = firstSums(xs, ws, start, end, centre);
            double total = weight + first[0];
            double newCentre = centre + (s1 + first[1]) / total;
            this.shift(centre - newCentre);
            double[] sums = powerSums(xs, ws, start, end, newCentre);
            s1 += sums[0];
            s2 += sums[1];
            s3 += sums[2];
            s4 += sums[3];
            weight = total;
            centre = newCentre;
        }
    }

    /** The same, where ws is null. */
    public void update(double[] xs) {
        update(xs, null);
    }

    /** Take out a batch, with weights or with null. Digits are lost if it dominated. */
    public void remove(double[] xs, double[] ws) {
        if (ws != null) {
            if (ws.length != xs.length) {
                throw new IllegalArgumentException(
                    xs.length + " values need as many weights, not " + ws.length);
            }
            for (double w : ws) {
                if (!(w >= 0 && w <= Double.MAX_VALUE)) {
                    throw new IllegalArgumentException(
                        "a weight must be finite and not negative, not " + w);
                }
            }
        }
        double left = weight;
        for (int start = 0, end; start < xs.length; start = end) {
            if (ws != null && ws[start] <= 0) {
                end = start + 1;
                continue;
            }
            end = start + Math.min(BLOCK, xs.length - start);
            double[] first = firstSums(xs, ws, start, end, centre);
            left -= first[0];
        }
        double slack = 1e-10 * weight;
        if (left < -slack) {
            throw new IllegalArgumentException(
                "cannot remove " + -left + " more weight than the state holds");
        }
        if (left <= slack && left <= 0.001 + 1e-5 * slack * xs.length) {
            set(new Moments4());
            return;
        }
        for (int start = 0, end; start < xs.length; start = end) {
            if (ws != null && ws[start] <= 0) {
                end = start + 1;
                continue;
            }
            end = start + Math.min(BLOCK, xs.length - start);
            double[] first = firstSums(xs, ws, start, end, centre);
            weight -= first[0];
            double[] sums = powerSums(xs, ws, start, end, centre);
            s1 -= sums[0];
            s2 -= sums[1];
            s3 -= sums[2];
            s4 -= sums[3];
            double newCentre = centre + s1 / weight;
            this.shift(centre - newCentre);
            centre = newCentre;
        }
    }

    /** The same, where ws is null. */
    public void remove(double[] xs) {
        remove(xs, null);
    }

    /** Add the data of another state. */
    public void merge(Moments4 other) {
        Moments4 b = new Moments4().set(other);
        if (weight < b.weight) {
            b.set(this);
            set(other);
        }
        if (b.weight <= 0) {
            return;
        }
        double total = weight + b.weight;
        double newCentre = centre + (s1 + b.s1 + b.weight * (b.centre - centre)) / total;
        this.shift(centre - newCentre);
        b.shift(b.centre - newCentre);
        s1 += b.s1;
        s2 += b.s2;
        s3 += b.s3;
        s4 += b.s4;
        weight = total;
        centre = newCentre;
    }

    /** Multiply every weight so far by a factor that is finite and not negative. */
    public void decay(double factor) {
        if (!(factor >= 0 && factor <= Double.MAX_VALUE)) {
            throw new IllegalArgumentException(
                "a factor must be finite and not negative, not " + factor);
        }
        if (factor * weight <= 0) {
            set(new Moments4());
            return;
        }
        weight *= factor;
        s1 *= factor;
        s2 *= factor;
        s3 *= factor;
        s4 *= factor;
    }

    /** The mean, or NaN if there is no data. */
    public double mean() {
        if (weight <= 0) {
            return Double.NaN;
        }
        return centre + s1 / weight;
    }

    /** The variance. ddof is 0 for a population, and 1 for a sample. */
    public double var(double ddof) {
        if (weight <= 0 || weight <= ddof) {
            return Double.NaN;
        }
        double delta = -s1 / weight;
        double m2 = (s2 + delta * (s1 + (s1 + delta * weight))) / weight;
        if (m2 < 0) {
            m2 = 0;
        }
        return m2 * (weight / (weight - ddof));
    }

    /** The same, where ddof is 0. */
    public double var() {
        return var(0);
    }

    /** The standard deviation. ddof is 0 for a population, and 1 for a sample. */
    public double std(double ddof) {
        return Math.sqrt(var(ddof));
    }

    /** The same, where ddof is 0. */
    public double std() {
        return std(0);
    }

    /** The skewness. Without bias, it is corrected as that of a sample. */
    public double skew(boolean bias) {
        if (weight <= 0) {
            return Double.NaN;
        }
        Moments4 moved = new Moments4().set(this);
        moved.shift(-moved.s1 / moved.weight);
        double m2 = moved.s2 / moved.weight;
        if (m2 <= 0) {
            return Double.NaN;
        }
        double skew = moved.s3 / moved.weight / m2 / Math.sqrt(m2);
        if (bias) {
            return skew;
        }
        if (weight <= 2) {
            return Double.NaN;
        }
        double correction = weight * Math.sqrt(1 - 1 / weight) / (weight - 2);
        return correction * skew;
    }

    /** The same, where bias is true. */
    public double skew() {
        return skew(true);
    }

    /** The excess kurtosis. Without bias, it is corrected as that of a sample. */
    public double kurtosis(boolean bias) {
        if (weight <= 0) {
            return Double.NaN;
        }
        Moments4 moved = new Moments4().set(this);
        moved.shift(-moved.s1 / moved.weight);
        double m2 = moved.s2 / moved.weight;
        if (m2 <= 0) {
            return Double.NaN;
        }
        double excess = moved.s4 / moved.weight / m2 / m2 - 3;
        if (bias) {
            return excess;
        }
        if (weight <= 3) {
            return Double.NaN;
        }
        double correction = (weight - 1) / (weight - 2);
        return correction * (excess + (6 + 4 * excess) / (weight - 3));
    }

    /** The same, where bias is true. */
    public double kurtosis() {
        return kurtosis(true);
    }

    /**
     * The numbers weight, mean, M2, M3, M4, where Mk is the mean of (x - mean)^k. With no
     * data, all but the weight are NaN.
     */
    public double[] moments() {
        if (weight <= 0) {
            return new double[] {0, Double.NaN, Double.NaN, Double.NaN, Double.NaN};
        }
        Moments4 moved = new Moments4().set(this);
        double delta = -moved.s1 / moved.weight;
        double mean = moved.centre - delta;
        moved.shift(delta);
        double m2 = moved.s2 / moved.weight;
        double m3 = moved.s3 / moved.weight;
        double m4 = moved.s4 / moved.weight;
        if (m2 < 0) {
            m2 = 0;
        }
        if (m4 < 0) {
            m4 = 0;
        }
        return new double[] {weight, mean, m2, m3, m4};
    }

    /** Make the state of data of which only weight, mean, M2, M3, M4 are left. */
    public static Moments4 fromMoments(double... m) {
        Moments4 s = new Moments4();
        if (m.length != 5) {
            throw new IllegalArgumentException("need 5 moments, not " + m.length);
        }
        if (!(m[0] >= 0 && m[0] <= Double.MAX_VALUE)) {
            throw new IllegalArgumentException(
                "a weight must be finite and not negative, not " + m[0]);
        }
        if (m[2] < 0) {
            throw new IllegalArgumentException("a variance cannot be negative, and M2 is " + m[2]);
        }
        if (m[0] <= 0) {
            return s;
        }
        s.s1 = 0;
        s.s2 = m[0] * m[2];
        s.s3 = m[0] * m[3];
        s.s4 = m[0] * m[4];
        s.weight = m[0];
        s.centre = m[1];
        return s;
    }

    // Take the sums about centre - delta instead.
    private void shift(double delta) {
        double gain = s3;
        s3 += delta * s2;
        s2 += delta * s1;
        s1 += delta * weight;
        gain += s3;
        s3 += delta * s2;
        s2 += delta * s1;
        gain += s3;
        s3 += delta * s2;
        s4 += delta * (s3 + gain);
    }

    // The sums of w (x - centre)^k over the batch, of order 0 to 1.
    private static double[] firstSums(double[] xs, double[] ws, int start, int end, double centre) {
        double t0 = 0;
        double t1 = 0;
        for (int i = start; i < end; i++) {
            double x = xs[i];
            double w = ws == null ? 1 : ws[i];
            if (w <= 0) {
                x = centre;
            }
            t0 += w;
            t1 += w * (x - centre);
        }
        return new double[] {t0, t1};
    }

    // The sums of w (x - centre)^k over the batch, of order 1 to 4.
    private static double[] powerSums(double[] xs, double[] ws, int start, int end, double centre) {
        double t1 = 0;
        double t2 = 0;
        double t3 = 0;
        double t4 = 0;
        for (int i = start; i < end; i++) {
            double x = xs[i];
            double w = ws == null ? 1 : ws[i];
            if (w <= 0) {
                x = centre;
            }
            double deviation = x - centre;
            double term = w * deviation;
            t1 += term;
            term *= deviation;
            t2 += term;
            term *= deviation;
            t3 += term;
            t4 += deviation * term;
        }
        return new double[] {t1, t2, t3, t4};
    }

    private Moments4 set(Moments4 other) {
        weight = other.weight;
        centre = other.centre;
        s1 = other.s1;
        s2 = other.s2;
        s3 = other.s3;
        s4 = other.s4;
        return this;
    }
}
