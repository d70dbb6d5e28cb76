// A template with a base class, references, a lambda, operators and methods out of line.
#include <cmath>
#include <cstddef>

template <typename T>
class TallyBase {
public:
    T mean() const { return mean_; }
    T count() const { return static_cast<T>(n_); }

protected:
    T advance(const T& x) {
        const T step = (x - mean_) / ++n_;
        mean_ += step;
        return step;
    }
    long long n_ = 0;
    T mean_{};
};

template <typename T = double>
class Tally : public TallyBase<T> {
public:
    using Base = TallyBase<T>;
    Tally() : s2_(0), s3_(0), s4_{0} {}
    void push(T x);
    T variance() const { return s2_ / (this->n_ - 1); }
    T skewness() const { return std::sqrt(this->count()) * s3_ / (s2_ * std::sqrt(s2_)); }
    T kurtosis() const { return this->n_ * s4_ / (s2_ * s2_) - 3; }

    Tally& operator+=(const Tally& other) {
        if (other.n_ > 0) *this = *this + other;
        return *this;
    }

    friend Tally operator+(const Tally& p, const Tally& q) {
        Tally sum;
        const T a = p.n_, b = q.n_, n = a + b;
        if (n == 0) return sum;
        const T d = q.mean_ - p.mean_;
        auto power = [&](int k) {
            T result = 1;
            for (int i = 0; i < k; ++i) result *= d;
            return result;
        };
        sum.n_ = p.n_ + q.n_;
        sum.mean_ = p.mean_ + d * b / n;
        sum.s2_ = p.s2_ + q.s2_ + power(2) * a * b / n;
        sum.s3_ = p.s3_ + q.s3_ + power(3) * a * b * (a - b) / (n * n);
        sum.s3_ += 3 * d * (a * q.s2_ - b * p.s2_) / n;
        sum.s4_ = p.s4_ + q.s4_ + power(4) * a * b * (a * a - a * b + b * b) / (n * n * n);
        sum.s4_ += 6 * d * d * (a * a * q.s2_ + b * b * p.s2_) / (n * n);
        sum.s4_ += 4 * d * (a * q.s3_ - b * p.s3_) / n;
        return sum;
    }

private:
    T s2_, s3_, s4_;
};

template <typename T>
void Tally<T>::push(T x) {
    const T step = Base::advance(x);
    const auto n = this->n_;
    const T gain = step * step * n * (n - 1);
    s4_ += gain * step * step * (n * n - 3 * n + 3) + 6 * step * step * s2_ - 4 * step * s3_;
    s3_ += gain * step * (n - 2) - 3 * step * s2_;
    s2_ += gain;
}
