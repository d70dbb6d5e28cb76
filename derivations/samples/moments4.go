// Weighted moments to order 4, updated without the old data.
// Derived and proved by symmoments 0.1.0. You may use this file under any licence.
//   symmoments generate --order 4 --target go
// Example:
//   var s moments4.Moments
//   err := s.Push(x, w)
//   v := s.Var(ddof)

// Package moments4 keeps the moments of a stream, to order 4.
package moments4

import (
	"errors"
	"fmt"
	"math"
)

// A call's error wraps one of these, for errors.Is.
var ErrBadWeight = errors.New("bad weight")
var ErrRemovedTooMuch = errors.New("removed too much")
var ErrUnequalLengths = errors.New("unequal lengths")
var ErrNegativeVariance = errors.New("negative variance")

// Moments is empty at first. A call that returns an error changes nothing.
// The weight, a centre near the mean, and the sums of powers about it.
type Moments struct {
	Weight float64
	Centre float64
	S1     float64
	S2     float64
	S3     float64
	S4     float64
}

// Push adds the value x, with weight w. A weight is finite and not negative; 0 drops the
// value.
func (s *Moments) Push(x float64, w float64) error {
	if !(w >= 0 && w <= math.MaxFloat64) {
		return fmt.Errorf("%w: %v", ErrBadWeight, w)
	}
	if w <= 0 {
		return nil
	}
	if s.Weight <= 0 {
		s.Centre = x
	}
	total := s.Weight + w
	newCentre := s.Centre + (s.S1+w*(x-s.Centre))/total
	s.shift(s.Centre - newCentre)
	deviation := x - newCentre
	term := w * deviation
	s.S1 += term
	term *= deviation
	s.S2 += term
	term *= deviation
	s.S3 += term
	s.S4 += deviation * term
	s.Weight = total
	s.Centre = newCentre
	return nil
}

// Pop takes out the value x, with weight w, as it was added. Digits are lost if it
// dominated.
func (s *Moments) Pop(x float64, w float64) error {
	if !(w >= 0 && w <= math.MaxFloat64) {
		return fmt.Errorf("%w: %v", ErrBadWeight, w)
	}
	if w <= 0 {
		return nil
	}
	left := s.Weight - w
	slack := 1e-10 * s.Weight
	if left < -slack {
		return fmt.Errorf("%w: %v", ErrRemovedTooMuch, -left)
	}
	if left <= slack && left <= 0.001+1e-5*slack {
		*s = Moments{}
		return nil
	}
	s.Weight -= w
	deviation := x - s.Centre
	term := w * deviation
	s.S1 -= term
	term *= deviation
	s.S2 -= term
	term *= deviation
	s.S3 -= term
	s.S4 -= deviation * term
	newCentre := s.Centre + s.S1/s.Weight
	s.shift(s.Centre - newCentre)
	s.Centre = newCentre
	return nil
}

// Update adds a batch, with weights or with nil. This is faster than pushing its values.
func (s *Moments) Update(xs []float64, ws []float64) error {
	if ws != nil {
		if len(ws) != len(xs) {
			return fmt.Errorf("%w: %v and %v", ErrUnequalLengths, len(xs), len(ws))
		}
		for _, w := range ws {
			if !(w >= 0 && w <= math.MaxFloat64) {
				return fmt.Errorf("%w: %v", ErrBadWeight, w)
			}
		}
	}
	for start, end := 0, 0; start < len(xs); start = end {
		if ws != nil && ws[start] <= 0 {
			end = start + 1
			continue
		}
		if end = start + block; end > len(xs) {
			end = len(xs)
		}
		if s.Weight <= 0 {
			s.Centre = xs[start]
		}
		first := firstSums(xs, ws, start, end, s.Centre)
		total := s.Weight + first[0]
		newCentre := s.Centre + (s.S1+first[1])/total
		s.shift(s.Centre - newCentre)
		sums := powerSums(xs, ws, start, end, newCentre)
		s.S1 += sums[0]
		s.S2 += sums[1]
		s.S3 += sums[2]
		s.S4 += sums[3]
		s.Weight = total
		s.Centre = newCentre
	}
	return nil
}

// Remove takes out a batch, with weights or with nil. Digits are lost if it dominated.
func (s *Moments) Remove(xs []float64, ws []float64) error {
	if ws != nil {
		if len(ws) != len(xs) {
			return fmt.Errorf("%w: %v and %v", ErrUnequalLengths, len(xs), len(ws))
		}
		for _, w := range ws {
			if !(w >= 0 && w <= math.MaxFloat64) {
				return fmt.Errorf("%w: %v", ErrBadWeight, w)
			}
		}
	}
	left := s.Weight
	for start, end := 0, 0; start < len(xs); start = end {
		if ws != nil && ws[start] <= 0 {
			end = start + 1
			continue
		}
		if end = start + block; end > len(xs) {
			end = len(xs)
		}
		first := firstSums(xs, ws, start, end, s.Centre)
		left -= first[0]
	}
	slack := 1e-10 * s.Weight
	if left < -slack {
		return fmt.Errorf("%w: %v", ErrRemovedTooMuch, -left)
	}
	if left <= slack && left <= 0.001+1e-5*slack*float64(len(xs)) {
		*s = Moments{}
		return nil
	}
	for start, end := 0, 0; start < len(xs); start = end {
		if ws != nil && ws[start] <= 0 {
			end = start + 1
			continue
		}
		if end = start + block; end > len(xs) {
			end = len(xs)
		}
		first := firstSums(xs, ws, start, end, s.Centre)
		s.Weight -= first[0]
		sums := powerSums(xs, ws, start, end, s.Centre)
		s.S1 -= sums[0]
		s.S2 -= sums[1]
		s.S3 -= sums[2]
		s.S4 -= sums[3]
		newCentre := s.Centre + s.S1/s.Weight
		s.shift(s.Centre - newCentre)
		s.Centre = newCentre
	}
	return nil
}

// Merge adds the data of another state.
func (s *Moments) Merge(other *Moments) {
	b := *other
	if s.Weight < b.Weight {
		*s, b = b, *s
	}
	if b.Weight <= 0 {
		return
	}
	total := s.Weight + b.Weight
	newCentre := s.Centre + (s.S1+b.S1+b.Weight*(b.Centre-s.Centre))/total
	s.shift(s.Centre - newCentre)
	b.shift(b.Centre - newCentre)
	s.S1 += b.S1
	s.S2 += b.S2
	s.S3 += b.S3
	s.S4 += b.S4
	s.Weight = total
	s.Centre = newCentre
}

// Decay multiplies every weight so far by a factor that is finite and not negative.
func (s *Moments) Decay(factor float64) error {
	if !(factor >= 0 && factor <= math.MaxFloat64) {
		return fmt.Errorf("%w: %v", ErrBadWeight, factor)
	}
	if factor*s.Weight <= 0 {
		*s = Moments{}
		return nil
	}
	s.Weight *= factor
	s.S1 *= factor
	s.S2 *= factor
	s.S3 *= factor
	s.S4 *= factor
	return nil
}

// Mean returns the mean, or NaN if there is no data.
func (s *Moments) Mean() float64 {
	if s.Weight <= 0 {
		return math.NaN()
	}
	return s.Centre + s.S1/s.Weight
}

// Var returns the variance. ddof is 0 for a population, and 1 for a sample.
func (s *Moments) Var(ddof float64) float64 {
	if s.Weight <= 0 || s.Weight <= ddof {
		return math.NaN()
	}
	delta := -s.S1 / s.Weight
	m2 := (s.S2 + delta*(s.S1+(s.S1+delta*s.Weight))) / s.Weight
	if m2 < 0 {
		m2 = 0
	}
	return m2 * (s.Weight / (s.Weight - ddof))
}

// Std returns the standard deviation. ddof is 0 for a population, and 1 for a sample.
func (s *Moments) Std(ddof float64) float64 {
	return math.Sqrt(s.Var(ddof))
}

// Skew returns the skewness. Without bias, it is corrected as that of a sample.
func (s *Moments) Skew(bias bool) float64 {
	if s.Weight <= 0 {
		return math.NaN()
	}
	moved := *s
	moved.shift(-moved.S1 / moved.Weight)
	m2 := moved.S2 / moved.Weight
	if m2 <= 0 {
		return math.NaN()
	}
	skew := moved.S3 / moved.Weight / m2 / math.Sqrt(m2)
	if bias {
		return skew
	}
	if s.Weight <= 2 {
		return math.NaN()
	}
	correction := s.Weight * math.Sqrt(1-1/s.Weight) / (s.Weight - 2)
	return correction * skew
}

// Kurtosis returns the excess kurtosis. Without bias, it is corrected as that of a sample.
func (s *Moments) Kurtosis(bias bool) float64 {
	if s.Weight <= 0 {
		return math.NaN()
	}
	moved := *s
	moved.shift(-moved.S1 / moved.Weight)
	m2 := moved.S2 / moved.Weight
	if m2 <= 0 {
		return math.NaN()
	}
	excess := moved.S4/moved.Weight/m2/m2 - 3
	if bias {
		return excess
	}
	if s.Weight <= 3 {
		return math.NaN()
	}
	correction := (s.Weight - 1) / (s.Weight - 2)
	return correction * (excess + (6+4*excess)/(s.Weight-3))
}

// Moments returns the numbers weight, mean, M2, M3, M4, where Mk is the mean of (x -
// mean)^k. With no data, all but the weight are NaN.
func (s *Moments) Moments() [5]float64 {
	if s.Weight <= 0 {
		return [5]float64{0, math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	}
	moved := *s
	delta := -moved.S1 / moved.Weight
	mean := moved.Centre - delta
	moved.shift(delta)
	m2 := moved.S2 / moved.Weight
	m3 := moved.S3 / moved.Weight
	m4 := moved.S4 / moved.Weight
	if m2 < 0 {
		m2 = 0
	}
	if m4 < 0 {
		m4 = 0
	}
	return [5]float64{s.Weight, mean, m2, m3, m4}
}

// FromMoments makes the state of data of which only weight, mean, M2, M3, M4 are left.
func FromMoments(m [5]float64) (Moments, error) {
	var s Moments
	if !(m[0] >= 0 && m[0] <= math.MaxFloat64) {
		return s, fmt.Errorf("%w: %v", ErrBadWeight, m[0])
	}
	if m[2] < 0 {
		return s, fmt.Errorf("%w: %v", ErrNegativeVariance, m[2])
	}
	if m[0] <= 0 {
		return s, nil
	}
	s.S1 = 0
	s.S2 = m[0] * m[2]
	s.S3 = m[0] * m[3]
	s.S4 = m[0] * m[4]
	s.Weight = m[0]
	s.Centre = m[1]
	return s, nil
}

// shift takes the sums about centre - delta instead.
func (s *Moments) shift(delta float64) {
	gain := s.S3
	s.S3 += delta * s.S2
	s.S2 += delta * s.S1
	s.S1 += delta * s.Weight
	gain += s.S3
	s.S3 += delta * s.S2
	s.S2 += delta * s.S1
	gain += s.S3
	s.S3 += delta * s.S2
	s.S4 += delta * (s.S3 + gain)
}

// The sums of w (x - centre)^k over the batch, of order 0 to 1.
func firstSums(xs []float64, ws []float64, start, end int, centre float64) [2]float64 {
	var t0, t1 float64
	for i := start; i < end; i++ {
		x := xs[i]
		w := 1.0
		if ws != nil {
			w = ws[i]
		}
		if w <= 0 {
			x = centre
		}
		t0 += w
		t1 += w * (x - centre)
	}
	return [2]float64{t0, t1}
}

// The sums of w (x - centre)^k over the batch, of order 1 to 4.
func powerSums(xs []float64, ws []float64, start, end int, centre float64) [4]float64 {
	var t1, t2, t3, t4 float64
	for i := start; i < end; i++ {
		x := xs[i]
		w := 1.0
		if ws != nil {
			w = ws[i]
		}
		if w <= 0 {
			x = centre
		}
		deviation := x - centre
		term := w * deviation
		t1 += term
		term *= deviation
		t2 += term
		term *= deviation
		t3 += term
		t4 += deviation * term
	}
	return [4]float64{t1, t2, t3, t4}
}

const block = 128 // values taken at a time
