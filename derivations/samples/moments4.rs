// Weighted moments to order 4, updated without the old data.
// Derived and proved by symmoments 0.1.0. You may use this file under any licence.
//   symmoments generate --order 4 --target rust
// Example: let mut s = moments4::Moments::new(); s.push(x, w)?; let v = s.var(ddof);

#![forbid(unsafe_code)]
#![allow(dead_code)] // few programs use every operation

/// The highest moment.
pub const ORDER: usize = 4;
/// How many numbers a state holds.
pub const STATE_SIZE: usize = 6;

/// Why a call was refused. The state is then as it was.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Error {
    /// This weight or factor is negative, infinite or NaN.
    BadWeight(f64),
    /// The lengths of two slices, which differ.
    UnequalLengths(usize, usize),
    /// A removal would take this much more weight than there is.
    RemovedTooMuch(f64),
    /// This variance is below zero.
    NegativeVariance(f64),
}

impl core::fmt::Display for Error {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        match self {
            Self::BadWeight(a) => write!(f, "a weight must be finite and not negative, not {a}"),
            Self::UnequalLengths(a, b) => write!(f, "{a} values need as many weights, not {b}"),
            Self::RemovedTooMuch(a) =>
                write!(f, "cannot remove {a} more weight than the state holds"),
            Self::NegativeVariance(a) => write!(f, "a variance cannot be negative, and M2 is {a}"),
        }
    }
}

impl std::error::Error for Error {}

/// The weight, a centre near the mean, and the sums of powers about it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(transparent)]
pub struct Moments(pub [f64; STATE_SIZE]);

const WEIGHT: usize = 0;
const CENTRE: usize = 1;
const S1: usize = 2;
const S2: usize = 3;
const S3: usize = 4;
const S4: usize = 5;

impl Default for Moments {
    fn default() -> Self {
        Self::new()
    }
}

impl Moments {
    /// The state of no data.
    pub const fn new() -> Self {
        Self([0.0; STATE_SIZE])
    }

    /// Add the value x, with weight w. A weight is finite and not negative; 0 drops the value.
    pub fn push(&mut self, x: f64, w: f64) -> Result<(), Error> {
        if !(0.0..=f64::MAX).contains(&w) {
            return Err(Error::BadWeight(w));
        }
        if w <= 0.0 {
            return Ok(());
        }
        if self.0[WEIGHT] <= 0.0 {
            self.0[CENTRE] = x;
        }
        let total = self.0[WEIGHT] + w;
        let new_centre = self.0[CENTRE] + (self.0[S1] + w * (x - self.0[CENTRE])) / total;
        self.shift(self.0[CENTRE] - new_centre);
        let deviation = x - new_centre;
        let mut term = w * deviation;
        self.0[S1] += term;
        term *= deviation;
        self.0[S2] += term;
        term *= deviation;
        self.0[S3] += term;
        self.0[S4] += deviation * term;
        self.0[WEIGHT] = total;
        self.0[CENTRE] = new_centre;
        Ok(())
    }

    /// Take out the value x, with weight w, as it was added. Digits are lost if it dominated.
    pub fn pop(&mut self, x: f64, w: f64) -> Result<(), Error> {
        if !(0.0..=f64::MAX).contains(&w) {
            return Err(Error::BadWeight(w));
        }
        if w <= 0.0 {
            return Ok(());
        }
        let left = self.0[WEIGHT] - w;
        let slack = 1e-10 * self.0[WEIGHT];
        if left < -slack {
            return Err(Error::RemovedTooMuch(-left));
        }
        if left <= slack && left <= 0.001 + 1e-5 * slack {
            *self = Self::new();
            return Ok(());
        }
        self.0[WEIGHT] -= w;
        let deviation = x - self.0[CENTRE];
        let mut term = w * deviation;
        self.0[S1] -= term;
        term *= deviation;
        self.0[S2] -= term;
        term *= deviation;
        self.0[S3] -= term;
        self.0[S4] -= deviation * term;
        let new_centre = self.0[CENTRE] + self.0[S1] / self.0[WEIGHT];
        self.shift(self.0[CENTRE] - new_centre);
        self.0[CENTRE] = new_centre;
        Ok(())
    }

    /// Add a batch, with weights or with `None`. This is faster than pushing its values.
    pub fn update(&mut self, xs: &[f64], ws: Option<&[f64]>) -> Result<(), Error> {
        if let Some(ws) = ws {
            if ws.len() != xs.len() {
                return Err(Error::UnequalLengths(xs.len(), ws.len()));
            }
            // A fold has no early exit, so it vectorises. Only a bad batch is searched.
            if !ws.iter().fold(true, |ok, w| ok & (0.0..=f64::MAX).contains(w)) {
                for &w in ws {
                    if !(0.0..=f64::MAX).contains(&w) {
                        return Err(Error::BadWeight(w));
                    }
                }
            }
        }
        let mut start = 0;
        while start < xs.len() {
            if matches!(ws, Some(ws) if ws[start] <= 0.0) {
                start += 1;
                continue;
            }
            let end = xs.len().min(start + BLOCK);
            if self.0[WEIGHT] <= 0.0 {
                self.0[CENTRE] = xs[start];
            }
            let first = first_sums(&xs[start..end], ws.map(|ws| &ws[start..end]), self.0[CENTRE]);
            let total = self.0[WEIGHT] + first[0];
            let new_centre = self.0[CENTRE] + (self.0[S1] + first[1]) / total;
            self.shift(self.0[CENTRE] - new_centre);
            let sums = power_sums(&xs[start..end], ws.map(|ws| &ws[start..end]), new_centre);
            self.0[S1] += sums[0];
            self.0[S2] += sums[1];
            self.0[S3] += sums[2];
            self.0[S4] += sums[3];
            self.0[WEIGHT] = total;
            self.0[CENTRE] = new_centre;
            start = end;
        }
        Ok(())
    }

    /// Take out a batch, with weights or with `None`. Digits are lost if it dominated.
    pub fn remove(&mut self, xs: &[f64], ws: Option<&[f64]>) -> Result<(), Error> {
        if let Some(ws) = ws {
            if ws.len() != xs.len() {
                return Err(Error::UnequalLengths(xs.len(), ws.len()));
            }
            // A fold has no early exit, so it vectorises. Only a bad batch is searched.
            if !ws.iter().fold(true, |ok, w| ok & (0.0..=f64::MAX).contains(w)) {
                for &w in ws {
                    if !(0.0..=f64::MAX).contains(&w) {
                        return Err(Error::BadWeight(w));
                    }
                }
            }
        }
        let mut left = self.0[WEIGHT];
        let mut start = 0;
        while start < xs.len() {
            if matches!(ws, Some(ws) if ws[start] <= 0.0) {
                start += 1;
                continue;
            }
            let end = xs.len().min(start + BLOCK);
            let first = first_sums(&xs[start..end], ws.map(|ws| &ws[start..end]), self.0[CENTRE]);
            left -= first[0];
            start = end;
        }
        let slack = 1e-10 * self.0[WEIGHT];
        if left < -slack {
            return Err(Error::RemovedTooMuch(-left));
        }
        if left <= slack && left <= 0.001 + 1e-5 * slack * (xs.len() as f64) {
            *self = Self::new();
            return Ok(());
        }
        let mut start = 0;
        while start < xs.len() {
            if matches!(ws, Some(ws) if ws[start] <= 0.0) {
                start += 1;
                continue;
            }
            let end = xs.len().min(start + BLOCK);
            let first = first_sums(&xs[start..end], ws.map(|ws| &ws[start..end]), self.0[CENTRE]);
            self.0[WEIGHT] -= first[0];
            let sums = power_sums(&xs[start..end], ws.map(|ws| &ws[start..end]), self.0[CENTRE]);
            self.0[S1] -= sums[0];
            self.0[S2] -= sums[1];
            self.0[S3] -= sums[2];
            self.0[S4] -= sums[3];
            let new_centre = self.0[CENTRE] + self.0[S1] / self.0[WEIGHT];
            self.shift(self.0[CENTRE] - new_centre);
            self.0[CENTRE] = new_centre;
            start = end;
        }
        Ok(())
    }

    /// Add the data of another state.
    pub fn merge(&mut self, other: &Self) {
        let mut b = *other;
        if self.0[WEIGHT] < b.0[WEIGHT] {
            b = *self;
            *self = *other;
        }
        if b.0[WEIGHT] <= 0.0 {
            return;
        }
        let total = self.0[WEIGHT] + b.0[WEIGHT];
        let new_centre = self.0[CENTRE] +
            (self.0[S1] + b.0[S1] + b.0[WEIGHT] * (b.0[CENTRE] - self.0[CENTRE])) / total;
        self.shift(self.0[CENTRE] - new_centre);
        b.shift(b.0[CENTRE] - new_centre);
        self.0[S1] += b.0[S1];
        self.0[S2] += b.0[S2];
        self.0[S3] += b.0[S3];
        self.0[S4] += b.0[S4];
        self.0[WEIGHT] = total;
        self.0[CENTRE] = new_centre;
    }

    /// Multiply every weight so far by a factor that is finite and not negative.
    pub fn decay(&mut self, factor: f64) -> Result<(), Error> {
        if !(0.0..=f64::MAX).contains(&factor) {
            return Err(Error::BadWeight(factor));
        }
        if factor * self.0[WEIGHT] <= 0.0 {
            *self = Self::new();
            return Ok(());
        }
        self.0[WEIGHT] *= factor;
        self.0[S1] *= factor;
        self.0[S2] *= factor;
        self.0[S3] *= factor;
        self.0[S4] *= factor;
        Ok(())
    }

    /// The mean, or NaN if there is no data.
    pub fn mean(&self) -> f64 {
        if self.0[WEIGHT] <= 0.0 {
            return f64::NAN;
        }
        self.0[CENTRE] + self.0[S1] / self.0[WEIGHT]
    }

    /// The variance. ddof is 0 for a population, and 1 for a sample.
    pub fn var(&self, ddof: f64) -> f64 {
        if self.0[WEIGHT] <= 0.0 || self.0[WEIGHT] <= ddof {
            return f64::NAN;
        }
        let delta = -self.0[S1] / self.0[WEIGHT];
        let mut m2 = (self.0[S2] +
            delta * (self.0[S1] + (self.0[S1] + delta * self.0[WEIGHT]))) / self.0[WEIGHT];
        if m2 < 0.0 {
            m2 = 0.0;
        }
        m2 * (self.0[WEIGHT] / (self.0[WEIGHT] - ddof))
    }

    /// The standard deviation. ddof is 0 for a population, and 1 for a sample.
    pub fn std(&self, ddof: f64) -> f64 {
        self.var(ddof).sqrt()
    }

    /// The skewness. Without bias, it is corrected as that of a sample.
    pub fn skew(&self, bias: bool) -> f64 {
        if self.0[WEIGHT] <= 0.0 {
            return f64::NAN;
        }
        let mut moved = *self;
        moved.shift(-moved.0[S1] / moved.0[WEIGHT]);
        let m2 = moved.0[S2] / moved.0[WEIGHT];
        if m2 <= 0.0 {
            return f64::NAN;
        }
        let skew = moved.0[S3] / moved.0[WEIGHT] / m2 / m2.sqrt();
        if bias {
            return skew;
        }
        if self.0[WEIGHT] <= 2.0 {
            return f64::NAN;
        }
        let correction =
            self.0[WEIGHT] * (1.0 - 1.0 / self.0[WEIGHT]).sqrt() / (self.0[WEIGHT] - 2.0);
        correction * skew
    }

    /// The excess kurtosis. Without bias, it is corrected as that of a sample.
    pub fn kurtosis(&self, bias: bool) -> f64 {
        if self.0[WEIGHT] <= 0.0 {
            return f64::NAN;
        }
        let mut moved = *self;
        moved.shift(-moved.0[S1] / moved.0[WEIGHT]);
        let m2 = moved.0[S2] / moved.0[WEIGHT];
        if m2 <= 0.0 {
            return f64::NAN;
        }
        let excess = moved.0[S4] / moved.0[WEIGHT] / m2 / m2 - 3.0;
        if bias {
            return excess;
        }
        if self.0[WEIGHT] <= 3.0 {
            return f64::NAN;
        }
        let correction = (self.0[WEIGHT] - 1.0) / (self.0[WEIGHT] - 2.0);
        correction * (excess + (6.0 + 4.0 * excess) / (self.0[WEIGHT] - 3.0))
    }

    /// The numbers weight, mean, M2, M3, M4, where Mk is the mean of (x - mean)^k. With no
    /// data, all but the weight are NaN.
    pub fn moments(&self) -> [f64; ORDER + 1] {
        if self.0[WEIGHT] <= 0.0 {
            return [0.0, f64::NAN, f64::NAN, f64::NAN, f64::NAN];
        }
        let mut moved = *self;
        let delta = -moved.0[S1] / moved.0[WEIGHT];
        let mean = moved.0[CENTRE] - delta;
        moved.shift(delta);
        let mut m2 = moved.0[S2] / moved.0[WEIGHT];
        let m3 = moved.0[S3] / moved.0[WEIGHT];
        let mut m4 = moved.0[S4] / moved.0[WEIGHT];
        if m2 < 0.0 {
            m2 = 0.0;
        }
        if m4 < 0.0 {
            m4 = 0.0;
        }
        [self.0[WEIGHT], mean, m2, m3, m4]
    }

    /// Make the state of data of which only weight, mean, M2, M3, M4 are left.
    pub fn from_moments(m: [f64; ORDER + 1]) -> Result<Self, Error> {
        let mut s = Self::new();
        if !(0.0..=f64::MAX).contains(&m[0]) {
            return Err(Error::BadWeight(m[0]));
        }
        if m[2] < 0.0 {
            return Err(Error::NegativeVariance(m[2]));
        }
        if m[0] <= 0.0 {
            return Ok(s);
        }
        s.0[S1] = 0.0;
        s.0[S2] = m[0] * m[2];
        s.0[S3] = m[0] * m[3];
        s.0[S4] = m[0] * m[4];
        s.0[WEIGHT] = m[0];
        s.0[CENTRE] = m[1];
        Ok(s)
    }

    // Take the sums about centre - delta instead.
    fn shift(&mut self, delta: f64) {
        let mut gain = self.0[S3];
        self.0[S3] += delta * self.0[S2];
        self.0[S2] += delta * self.0[S1];
        self.0[S1] += delta * self.0[WEIGHT];
        gain += self.0[S3];
        self.0[S3] += delta * self.0[S2];
        self.0[S2] += delta * self.0[S1];
        gain += self.0[S3];
        self.0[S3] += delta * self.0[S2];
        self.0[S4] += delta * (self.0[S3] + gain);
    }
}

// The sums of w (x - centre)^k over the batch, of order 0 to 1. Every w is 1.
fn first_sums_unit(xs: &[f64], centre: f64) -> [f64; 2] {
    let mut t0 = [0.0; LANES];
    let mut t1 = [0.0; LANES];
    let whole = xs.len() - xs.len() % LANES;
    for start in (0..whole).step_by(LANES) {
        let xs = &xs[start..start + LANES];
        for lane in 0..LANES {
            t0[lane] += 1.0;
            t1[lane] += xs[lane] - centre;
        }
    }
    let xs = &xs[whole..];
    for lane in 0..xs.len() {
        t0[lane] += 1.0;
        t1[lane] += xs[lane] - centre;
    }
    [t0, t1].map(|lanes| lanes.iter().sum())
}

// The sums of w (x - centre)^k over the batch, of order 0 to 1.
fn first_sums(xs: &[f64], ws: Option<&[f64]>, centre: f64) -> [f64; 2] {
    let ws = match ws {
        Some(ws) => ws,
        None => return first_sums_unit(xs, centre),
    };
    let mut t0 = [0.0; LANES];
    let mut t1 = [0.0; LANES];
    let whole = xs.len() - xs.len() % LANES;
    for start in (0..whole).step_by(LANES) {
        let xs = &xs[start..start + LANES];
        let ws = &ws[start..start + LANES];
        for lane in 0..LANES {
            let mut x = xs[lane];
            let w = ws[lane];
            if w <= 0.0 {
                x = centre;
            }
            t0[lane] += w;
            t1[lane] += w * (x - centre);
        }
    }
    let xs = &xs[whole..];
    let ws = &ws[whole..];
    for lane in 0..xs.len() {
        let mut x = xs[lane];
        let w = ws[lane];
        if w <= 0.0 {
            x = centre;
        }
        t0[lane] += w;
        t1[lane] += w * (x - centre);
    }
    [t0, t1].map(|lanes| lanes.iter().sum())
}

// The sums of w (x - centre)^k over the batch, of order 1 to 4. Every w is 1.
fn power_sums_unit(xs: &[f64], centre: f64) -> [f64; 4] {
    let mut t1 = [0.0; LANES];
    let mut t2 = [0.0; LANES];
    let mut t3 = [0.0; LANES];
    let mut t4 = [0.0; LANES];
    let whole = xs.len() - xs.len() % LANES;
    for start in (0..whole).step_by(LANES) {
        let xs = &xs[start..start + LANES];
        for lane in 0..LANES {
            let deviation = xs[lane] - centre;
            t1[lane] += deviation;
            let mut term = deviation * deviation;
            t2[lane] += term;
            term *= deviation;
            t3[lane] += term;
            t4[lane] += deviation * term;
        }
    }
    let xs = &xs[whole..];
    for lane in 0..xs.len() {
        let deviation = xs[lane] - centre;
        t1[lane] += deviation;
        let mut term = deviation * deviation;
        t2[lane] += term;
        term *= deviation;
        t3[lane] += term;
        t4[lane] += deviation * term;
    }
    [t1, t2, t3, t4].map(|lanes| lanes.iter().sum())
}

// The sums of w (x - centre)^k over the batch, of order 1 to 4.
fn power_sums(xs: &[f64], ws: Option<&[f64]>, centre: f64) -> [f64; 4] {
    let ws = match ws {
        Some(ws) => ws,
        None => return power_sums_unit(xs, centre),
    };
    let mut t1 = [0.0; LANES];
    let mut t2 = [0.0; LANES];
    let mut t3 = [0.0; LANES];
    let mut t4 = [0.0; LANES];
    let whole = xs.len() - xs.len() % LANES;
    for start in (0..whole).step_by(LANES) {
        let xs = &xs[start..start + LANES];
        let ws = &ws[start..start + LANES];
        for lane in 0..LANES {
            let mut x = xs[lane];
            let w = ws[lane];
            if w <= 0.0 {
                x = centre;
            }
            let deviation = x - centre;
            let mut term = w * deviation;
            t1[lane] += term;
            term *= deviation;
            t2[lane] += term;
            term *= deviation;
            t3[lane] += term;
            t4[lane] += deviation * term;
        }
    }
    let xs = &xs[whole..];
    let ws = &ws[whole..];
    for lane in 0..xs.len() {
        let mut x = xs[lane];
        let w = ws[lane];
        if w <= 0.0 {
            x = centre;
        }
        let deviation = x - centre;
        let mut term = w * deviation;
        t1[lane] += term;
        term *= deviation;
        t2[lane] += term;
        term *= deviation;
        t3[lane] += term;
        t4[lane] += deviation * term;
    }
    [t1, t2, t3, t4].map(|lanes| lanes.iter().sum())
}

const BLOCK: usize = 2048; // values taken at a time

const LANES: usize = 32; // separate partial sums, for the compiler to vectorise
