// A class with a base, private fields, getters, defaults and destructuring.
const tallySquare = (v) => v * v;

class TallyBase {
  constructor({ start = 0 } = {}) {
    this.n = 0;
    this.centre = start;
  }

  _advance(x) {
    const step = (x - this.centre) / ++this.n;
    this.centre += step;
    return step;
  }

  count() { return this.n; }

  get mean() { return this.centre; }
}

class Tally extends TallyBase {
  #sums = [0, 0, 0];

  push(x) {
    const step = super._advance(x), { n } = this;
    let [s2, s3, s4] = this.#sums;
    var gain = tallySquare(step) * n * (n - 1);
    s4 += gain * step * step * (n * n - 3 * n + 3) + 6 * step * step * s2 - 4 * step * s3;
    s3 += gain * step * (n - 2) - 3 * step * s2;
    this.#sums = [s2 + gain, s3, s4];
    return this;
  }

  merge(other) {
    if (!other.n) return this;
    const a = this.n, b = other.n, p = this.#sums, q = other.#sums;
    const step = (other.mean - this.mean) / (a + b);
    const cross = tallySquare(step) * a * b * (a + b);
    p[2] += q[2] + cross * step * step * (a * a - a * b + b * b);
    p[2] += 6 * step * step * (a * a * q[0] + b * b * p[0]) + 4 * step * (a * q[1] - b * p[1]);
    p[1] += q[1] + cross * step * (a - b) + 3 * step * (a * q[0] - b * p[0]);
    p[0] += q[0] + cross;
    this.centre += step * b;
    this.n += b;
    return this;
  }

  variance() { return this.n > 1 ? this.#sums[0] / (this.n - 1) : NaN; }

  skewness() {
    const [s2, s3] = this.#sums;
    return Math.sqrt(this.n) * s3 / (s2 * Math.sqrt(s2));
  }

  kurtosis() { return this.n * this.#sums[2] / tallySquare(this.#sums[0]) - 3; }
}
