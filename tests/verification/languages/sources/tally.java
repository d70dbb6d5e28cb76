// A class that inherits, with a virtual call, overloads, an array and NaN before the first value.
abstract class TallyBase {
    protected long n;
    protected double mean = Double.NaN;

    protected abstract void spread(double step);

    public void push(double x) {
        if (n++ == 0) mean = 0;
        double step = (x - mean) / n;
        mean += step;
        spread(step);
    }

    public double count() { return n; }

    public double mean() { return mean; }
}

class Tally extends TallyBase {
    private static final int SUMS = 3;
    private final double[] s;

    Tally() {
        super();
        this.s = new double[SUMS];
    }

    private static double times(double x) { return times(x, x); }

    private static double times(double x, double y) { return x * y; }

    @Override
    protected void spread(double step) {
        double m = n;
        double gain = times(step) * m * (m - 1);
        s[2] += gain * times(step) * (m * m - 3 * m + 3) + 6 * times(step) * s[0] - 4 * step * s[1];
        s[1] += gain * step * (m - 2) - 3 * step * s[0];
        s[0] += gain;
    }

    public void merge(Tally other) {
        if (other.n == 0) return;
        if (n == 0) mean = 0;
        double a = n, b = other.n;
        double[] q = other.s;
        double step = (other.mean - mean) / (a + b);
        double cross = times(step) * a * b * (a + b);
        s[2] += q[2] + cross * times(step) * (a * a - a * b + b * b);
        s[2] += 6 * times(step) * (a * a * q[0] + b * b * s[0]) + 4 * step * (a * q[1] - b * s[1]);
        s[1] += q[1] + cross * step * (a - b) + 3 * step * (a * q[0] - b * s[0]);
        s[0] += q[0] + cross;
        mean += step * b;
        n += other.n;
    }

    public double variance() { return n < 2 ? Double.NaN : s[0] / (n - 1); }

    public double skewness() { return Math.sqrt(n) * s[1] / (s[0] * Math.sqrt(s[0])); }

    public double kurtosis() { return n * s[2] / times(s[0]) - 3; }
}
