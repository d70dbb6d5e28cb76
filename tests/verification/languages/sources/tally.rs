// Nested structs, a derived default, patterns, options and an operator.
#[derive(Clone, Copy, Default)]
struct TallyHead {
    n: u64,
    mean: f64,
}

impl TallyHead {
    fn advance(&mut self, x: f64) -> f64 {
        self.n += 1;
        let step = (x - self.mean) / self.n as f64;
        self.mean += step;
        step
    }
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    head: TallyHead,
    sums: [f64; 3],
}

impl Tally {
    pub fn new() -> Self {
        Self { sums: [0.0; 3], ..Default::default() }
    }

    pub fn push(&mut self, x: f64) {
        let step = self.head.advance(x);
        let n = self.head.n as f64;
        let gain = step * step * n * (n - 1.0);
        let [s2, s3, s4] = &mut self.sums;
        *s4 += gain * step * step * (n * n - 3.0 * n + 3.0) + 6.0 * step * step * *s2 - 4.0 * step * *s3;
        *s3 += gain * step * (n - 2.0) - 3.0 * step * *s2;
        *s2 += gain;
    }

    pub fn merge(&mut self, other: &Self) {
        if other.head.n != 0 {
            *self += *other;
        }
    }

    pub fn count(&self) -> f64 {
        self.head.n as f64
    }

    pub fn mean(&self) -> f64 {
        self.head.mean
    }

    pub fn variance(&self) -> Option<f64> {
        match self.head.n {
            0 | 1 => None,
            n => Some(self.sums[0] / (n - 1) as f64),
        }
    }

    pub fn skewness(&self) -> f64 {
        self.count().sqrt() * self.sums[1] / (self.sums[0] * self.sums[0].sqrt())
    }

    pub fn kurtosis(&self) -> f64 {
        self.count() * self.sums[2] / (self.sums[0] * self.sums[0]) - 3.0
    }
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        let (a, b) = (self.head.n as f64, other.head.n as f64);
        let (p, q) = (self.sums, other.sums);
        let step = (other.head.mean - self.head.mean) / (a + b);
        let cross = step * step * a * b * (a + b);
        for k in 0..3 {
            self.sums[k] += q[k];
        }
        self.sums[0] += cross;
        self.sums[1] += cross * step * (a - b) + 3.0 * step * (a * q[0] - b * p[0]);
        self.sums[2] += cross * step * step * (a * a - a * b + b * b);
        self.sums[2] += 6.0 * step * step * (a * a * q[0] + b * b * p[0]) + 4.0 * step * (a * q[1] - b * p[1]);
        self.head = TallyHead { n: self.head.n + other.head.n, mean: self.head.mean + step * b };
    }
}
