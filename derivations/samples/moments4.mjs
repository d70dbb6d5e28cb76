// Weighted moments to order 4, updated without the old data.
// Derived and proved by symmoments 0.1.0. You may use this file under any licence.
//   symmoments generate --order 4 --target javascript
// Example:
//   import { Moments } from "./moments4.mjs";
//   const s = new Moments();
//   s.push(x, w);
//   const v = s.var(ddof);

export const ORDER = 4;

/**
 * The weight, a centre near the mean, and the sums of powers about it.
 * A method that changes it returns it, and one that throws changes nothing.
 */
export class Moments {
  constructor() {
    this.weight = 0;
    this.centre = 0;
    this.s1 = 0;
    this.s2 = 0;
    this.s3 = 0;
    this.s4 = 0;
  }

  /** The state that `toArray` gave. */
  static fromArray(state) {
    if (state?.length !== 6) throw new TypeError("a state is an array of 6 numbers");
    const s = new Moments();
    s.weight = checkNumber(state[0]);
    s.centre = checkNumber(state[1]);
    s.s1 = checkNumber(state[2]);
    s.s2 = checkNumber(state[3]);
    s.s3 = checkNumber(state[4]);
    s.s4 = checkNumber(state[5]);
    return s;
  }

  /** The numbers weight, centre, s1, s2, s3, s4, to store or to send. */
  toArray() {
    return [this.weight, this.centre, this.s1, this.s2, this.s3, this.s4];
  }

  /** Add the value x, with weight w. A weight is finite and not negative; 0 drops the value. */
  push(x, w = 1) {
    checkNumber(x);
    checkNumber(w);
    if (!(w >= 0 && w < Infinity)) {
      throw new RangeError(`a weight must be finite and not negative, not ${w}`);
    }
    if (w <= 0) return this;
    if (this.weight <= 0) this.centre = x;
    const total = this.weight + w;
    const newCentre = this.centre + (this.s1 + w * (x - this.centre)) / total;
    shift(this, this.centre - newCentre);
    const deviation = x - newCentre;
    let term = w * deviation;
    this.s1 += term;
    term *= deviation;
    this.s2 += term;
    term *= deviation;
    this.s3 += term;
    this.s4 += deviation * term;
    this.weight = total;
    this.centre = newCentre;
    return this;
  }

  /** Take out the value x, with weight w, as it was added. Digits are lost if it dominated. */
  pop(x, w = 1) {
    checkNumber(x);
    checkNumber(w);
    if (!(w >= 0 && w < Infinity)) {
      throw new RangeError(`a weight must be finite and not negative, not ${w}`);
    }
    if (w <= 0) return this;
    const left = this.weight - w;
    const slack = 1e-10 * this.weight;
    if (left < -slack) {
      throw new RangeError(`cannot remove ${-left} more weight than the state holds`);
    }
    if (left <= slack && left <= 0.001 + 1e-5 * slack) {
      assign(this, new Moments());
      return this;
    }
    this.weight -= w;
    const deviation = x - this.centre;
    let term = w * deviation;
    this.s1 -= term;
    term *= deviation;
    this.s2 -= term;
    term *= deviation;
    this.s3 -= term;
    this.s4 -= deviation * term;
    const newCentre = this.centre + this.s1 / this.weight;
    shift(this, this.centre - newCentre);
    this.centre = newCentre;
    return this;
  }

  /** Add a batch, with weights or with null. This is faster than pushing its values. */
  update(xs, ws = null) {
    xs = floats(xs);
    if (ws !== null) ws = floats(ws);
    if (ws) {
      if (ws.length !== xs.length) {
        throw new RangeError(`${xs.length} values need as many weights, not ${ws.length}`);
      }
      for (let i = 0; i < ws.length; i++) {
        const w = ws[i];
        if (!(w >= 0 && w < Infinity)) {
          throw new RangeError(`a weight must be finite and not negative, not ${w}`);
        }
      }
    }
    for (let start = 0; start < xs.length; start += BLOCK) {
      while (ws && ws[start] === 0) start++;
      if (start === xs.length) break;
      const end = Math.min(start + BLOCK, xs.length);
      if (this.weight <= 0) this.centre = xs[start];
      const first = firstSums(xs, ws, start, end, this.centre);
      const total = this.weight + first[0];
      const newCentre = this.centre + (this.s1 + first[1]) / total;
      shift(this, this.centre - newCentre);
      const sums = powerSums(xs, ws, start, end, newCentre);
      this.s1 += sums[0];
      this.s2 += sums[1];
      this.s3 += sums[2];
      this.s4 += sums[3];
      this.weight = total;
      this.centre = newCentre;
    }
    return this;
  }

  /** Take out a batch, with weights or with null. Digits are lost if it dominated. */
  remove(xs, ws = null) {
    xs = floats(xs);
    if (ws !== null) ws = floats(ws);
    if (ws) {
      if (ws.length !== xs.length) {
        throw new RangeError(`${xs.length} values need as many weights, not ${ws.length}`);
      }
      for (let i = 0; i < ws.length; i++) {
        const w = ws[i];
        if (!(w >= 0 && w < Infinity)) {
          throw new RangeError(`a weight must be finite and not negative, not ${w}`);
        }
      }
    }
    let left = this.weight;
    for (let start = 0; start < xs.length; start += BLOCK) {
      while (ws && ws[start] === 0) start++;
      if (start === xs.length) break;
      const end = Math.min(start + BLOCK, xs.length);
      const first = firstSums(xs, ws, start, end, this.centre);
      left -= first[0];
    }
    const slack = 1e-10 * this.weight;
    if (left < -slack) {
      throw new RangeError(`cannot remove ${-left} more weight than the state holds`);
    }
    if (left <= slack && left <= 0.001 + 1e-5 * slack * xs.length) {
      assign(this, new Moments());
      return this;
    }
    for (let start = 0; start < xs.length; start += BLOCK) {
      while (ws && ws[start] === 0) start++;
      if (start === xs.length) break;
      const end = Math.min(start + BLOCK, xs.length);
      const first = firstSums(xs, ws, start, end, this.centre);
      this.weight -= first[0];
      const sums = powerSums(xs, ws, start, end, this.centre);
      this.s1 -= sums[0];
      this.s2 -= sums[1];
      this.s3 -= sums[2];
      this.s4 -= sums[3];
      const newCentre = this.centre + this.s1 / this.weight;
      shift(this, this.centre - newCentre);
      this.centre = newCentre;
    }
    return this;
  }

  /** Add the data of another state. */
  merge(other) {
    if (!(other instanceof Moments)) throw new TypeError("can merge only a Moments");
    const b = assign(new Moments(), other);
    if (this.weight < b.weight) {
      assign(b, this);
      assign(this, other);
    }
    if (b.weight <= 0) return this;
    const total = this.weight + b.weight;
    const newCentre = this.centre +
      (this.s1 + b.s1 + b.weight * (b.centre - this.centre)) / total;
    shift(this, this.centre - newCentre);
    shift(b, b.centre - newCentre);
    this.s1 += b.s1;
    this.s2 += b.s2;
    this.s3 += b.s3;
    this.s4 += b.s4;
    this.weight = total;
    this.centre = newCentre;
    return this;
  }

  /** Multiply every weight so far by a factor that is finite and not negative. */
  decay(factor) {
    checkNumber(factor);
    if (!(factor >= 0 && factor < Infinity)) {
      throw new RangeError(`a factor must be finite and not negative, not ${factor}`);
    }
    if (factor * this.weight <= 0) {
      assign(this, new Moments());
      return this;
    }
    this.weight *= factor;
    this.s1 *= factor;
    this.s2 *= factor;
    this.s3 *= factor;
    this.s4 *= factor;
    return this;
  }

  /** The mean, or NaN if there is no data. */
  mean() {
    if (this.weight <= 0) return NaN;
    return this.centre + this.s1 / this.weight;
  }

  /** The variance. ddof is 0 for a population, and 1 for a sample. */
  var(ddof = 0) {
    checkNumber(ddof);
    if (this.weight <= 0 || this.weight <= ddof) return NaN;
    const delta = -this.s1 / this.weight;
    let m2 = (this.s2 + delta * (this.s1 + (this.s1 + delta * this.weight))) / this.weight;
    if (m2 < 0) m2 = 0;
    return m2 * (this.weight / (this.weight - ddof));
  }

  /** The standard deviation. ddof is 0 for a population, and 1 for a sample. */
  std(ddof = 0) {
    checkNumber(ddof);
    return Math.sqrt(this.var(ddof));
  }

  /** The skewness. Without bias, it is corrected as that of a sample. */
  skew(bias = true) {
    if (this.weight <= 0) return NaN;
    const moved = assign(new Moments(), this);
    shift(moved, -moved.s1 / moved.weight);
    const m2 = moved.s2 / moved.weight;
    if (m2 <= 0) return NaN;
    const skew = moved.s3 / moved.weight / m2 / Math.sqrt(m2);
    if (bias) return skew;
    if (this.weight <= 2) return NaN;
    const correction = this.weight * Math.sqrt(1 - 1 / this.weight) / (this.weight - 2);
    return correction * skew;
  }

  /** The excess kurtosis. Without bias, it is corrected as that of a sample. */
  kurtosis(bias = true) {
    if (this.weight <= 0) return NaN;
    const moved = assign(new Moments(), this);
    shift(moved, -moved.s1 / moved.weight);
    const m2 = moved.s2 / moved.weight;
    if (m2 <= 0) return NaN;
    const excess = moved.s4 / moved.weight / m2 / m2 - 3;
    if (bias) return excess;
    if (this.weight <= 3) return NaN;
    const correction = (this.weight - 1) / (this.weight - 2);
    return correction * (excess + (6 + 4 * excess) / (this.weight - 3));
  }

  /**
   * The numbers weight, mean, M2, M3, M4, where Mk is the mean of (x - mean)^k. With no
   * data, all but the weight are NaN.
   */
  moments() {
    if (this.weight <= 0) return [0, NaN, NaN, NaN, NaN];
    const moved = assign(new Moments(), this);
    const delta = -moved.s1 / moved.weight;
    const mean = moved.centre - delta;
    shift(moved, delta);
    let m2 = moved.s2 / moved.weight;
    const m3 = moved.s3 / moved.weight;
    let m4 = moved.s4 / moved.weight;
    if (m2 < 0) m2 = 0;
    if (m4 < 0) m4 = 0;
    return [this.weight, mean, m2, m3, m4];
  }

  /** Make the state of data of which only weight, mean, M2, M3, M4 are left. */
  static fromMoments(...m) {
    const s = new Moments();
    m.forEach(checkNumber);
    if (m.length !== 5) throw new TypeError(`need 5 moments, not ${m.length}`);
    if (!(m[0] >= 0 && m[0] < Infinity)) {
      throw new RangeError(`a weight must be finite and not negative, not ${m[0]}`);
    }
    if (m[2] < 0) throw new RangeError(`a variance cannot be negative, and M2 is ${m[2]}`);
    if (m[0] <= 0) return s;
    s.s1 = 0;
    s.s2 = m[0] * m[2];
    s.s3 = m[0] * m[3];
    s.s4 = m[0] * m[4];
    s.weight = m[0];
    s.centre = m[1];
    return s;
  }
}

// The same operations on the array of `toArray`. Each leaves its arguments as they are.
export const empty = () => new Moments().toArray();
export const push = (state, x, w) => Moments.fromArray(state).push(x, w).toArray();
export const pop = (state, x, w) => Moments.fromArray(state).pop(x, w).toArray();
export const update = (state, xs, ws) => Moments.fromArray(state).update(xs, ws).toArray();
export const remove = (state, xs, ws) => Moments.fromArray(state).remove(xs, ws).toArray();
export const merge = (a, b) => Moments.fromArray(a).merge(Moments.fromArray(b)).toArray();
export const decay = (state, factor) => Moments.fromArray(state).decay(factor).toArray();
export const mean = (state) => Moments.fromArray(state).mean();
export const variance = (state, ddof) => Moments.fromArray(state).var(ddof);
export { variance as var };
export const std = (state, ddof) => Moments.fromArray(state).std(ddof);
export const skew = (state, bias) => Moments.fromArray(state).skew(bias);
export const kurtosis = (state, bias) => Moments.fromArray(state).kurtosis(bias);
export const moments = (state) => Moments.fromArray(state).moments();
export const from_moments = (...m) => Moments.fromMoments(...m).toArray();

// Take the sums about centre - delta instead.
function shift(s, delta) {
  let gain = s.s3;
  s.s3 += delta * s.s2;
  s.s2 += delta * s.s1;
  s.s1 += delta * s.weight;
  gain += s.s3;
  s.s3 += delta * s.s2;
  s.s2 += delta * s.s1;
  gain += s.s3;
  s.s3 += delta * s.s2;
  s.s4 += delta * (s.s3 + gain);
}

// The sums of w (x - centre)^k over the batch, of order 0 to 1.
function firstSums(xs, ws, start, end, centre) {
  let t0 = 0;
  let t1 = 0;
  for (let i = start; i < end; i++) {
    let x = xs[i];
    const w = ws ? ws[i] : 1;
    if (w <= 0) x = centre;
    t0 += w;
    t1 += w * (x - centre);
  }
  return [t0, t1];
}

// The sums of w (x - centre)^k over the batch, of order 1 to 4.
function powerSums(xs, ws, start, end, centre) {
  let t1 = 0;
  let t2 = 0;
  let t3 = 0;
  let t4 = 0;
  for (let i = start; i < end; i++) {
    let x = xs[i];
    const w = ws ? ws[i] : 1;
    if (w <= 0) x = centre;
    const deviation = x - centre;
    let term = w * deviation;
    t1 += term;
    term *= deviation;
    t2 += term;
    term *= deviation;
    t3 += term;
    t4 += deviation * term;
  }
  return [t1, t2, t3, t4];
}

const BLOCK = 128; // values taken at a time

function assign(s, other) {
  s.weight = other.weight;
  s.centre = other.centre;
  s.s1 = other.s1;
  s.s2 = other.s2;
  s.s3 = other.s3;
  s.s4 = other.s4;
  return s;
}

function floats(values) {
  if (values instanceof Float64Array) return values;
  if (typeof values?.[Symbol.iterator] !== "function") {
    throw new TypeError(`a batch must be an array of numbers, not of type ${typeof values}`);
  }
  const array = Array.isArray(values) || ArrayBuffer.isView(values) ? values : [...values];
  for (let i = 0; i < array.length; i++) checkNumber(array[i]);
  return new Float64Array(array);
}

// Arithmetic would take null for 0, and join a string to a number. JSON turns NaN into null.
function checkNumber(x) {
  if (typeof x === "number") return x;
  throw new TypeError(`need a number, not the ${typeof x} ${String(x)}`);
}
