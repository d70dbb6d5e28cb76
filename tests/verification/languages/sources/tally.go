// An embedded struct, value and pointer receivers, several results, and a free function.
package main

import "math"

type tallyHead struct {
	n    int64
	mean float64
}

func (h tallyHead) Count() float64 { return float64(h.n) }
func (h tallyHead) Mean() float64  { return h.mean }

func (h *tallyHead) advance(x float64) (step, n float64) {
	h.n++
	n = float64(h.n)
	step = (x - h.mean) / n
	h.mean += step
	return
}

type Tally struct {
	tallyHead
	s2, s3, s4 float64
}

func NewTally() *Tally { return &Tally{} }

func (t *Tally) Push(x float64) {
	step, n := t.advance(x)
	gain := step * step * n * (n - 1)
	t.s4 += gain*step*step*(n*n-3*n+3) + 6*step*step*t.s2 - 4*step*t.s3
	t.s2, t.s3 = t.s2+gain, t.s3+gain*step*(n-2)-3*step*t.s2
}

func JoinTally(p, q Tally) Tally {
	if p.n+q.n == 0 {
		return p
	}
	a, b := float64(p.n), float64(q.n)
	step := (q.mean - p.mean) / (a + b)
	cross := step * step * a * b * (a + b)
	sum := Tally{tallyHead: tallyHead{p.n + q.n, p.mean + step*b}}
	sum.s2 = p.s2 + q.s2 + cross
	sum.s3 = p.s3 + q.s3 + cross*step*(a-b) + 3*step*(a*q.s2-b*p.s2)
	sum.s4 = p.s4 + q.s4 + cross*step*step*(a*a-a*b+b*b)
	sum.s4 += 6*step*step*(a*a*q.s2+b*b*p.s2) + 4*step*(a*q.s3-b*p.s3)
	return sum
}

func (t *Tally) Merge(other *Tally) { *t = JoinTally(*t, *other) }

func (t *Tally) Variance() float64 {
	switch {
	case t.n > 1:
		return t.s2 / float64(t.n-1)
	default:
		return math.NaN()
	}
}

func (t *Tally) Skewness() float64 { return math.Sqrt(t.Count()) * t.s3 / (t.s2 * math.Sqrt(t.s2)) }
func (t *Tally) Kurtosis() float64 { return t.Count()*t.s4/(t.s2*t.s2) - 3 }
