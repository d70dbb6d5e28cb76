"""Weighted moments to order 4, updated without the old data.

Derived and proved by symmoments 0.1.0. You may use this file under any licence.
  symmoments generate --order 4 --target numba --name moments4_numba
A state is a tuple of floats, for one series of real numbers. Your own njit code can
call each function but update, remove and from_moments. Each is compiled at its first
call.
Example:
  from moments4_numba import Moments
  s = Moments()
  s.push(x, w)
  v = s.var(ddof)
"""

import math

import numpy as np
from numba import float64, njit

ORDER = 4
STATE_SIZE = 6
BLOCK = 65536  # values taken at a time
EMPTY_SHARE = 1e-10  # a removal that leaves a greater share leaves some data


class Moments:
    """A state that changes in place. Its methods are the functions below."""

    def __init__(self, state=None):
        self.state = empty() if state is None else tuple(state)

    def push(self, x, w=1.0):
        self.state = push(self.state, x, w)
        return self

    def pop(self, x, w=1.0):
        self.state = pop(self.state, x, w)
        return self

    def update(self, xs, ws=None):
        self.state = update(self.state, xs, ws)
        return self

    def remove(self, xs, ws=None):
        self.state = remove(self.state, xs, ws)
        return self

    def merge(self, other):
        self.state = merge(self.state, other.state)
        return self

    def decay(self, factor):
        self.state = decay(self.state, factor)
        return self

    def mean(self):
        return mean(self.state)

    def var(self, ddof=0.0):
        return var(self.state, ddof)

    def std(self, ddof=0.0):
        return std(self.state, ddof)

    def skew(self, bias=True):
        return skew(self.state, bias)

    def kurtosis(self, bias=True):
        return kurtosis(self.state, bias)

    def moments(self):
        return moments(self.state)

    @classmethod
    def from_moments(cls, *m):
        return cls(from_moments(*m))


@njit
def empty():
    """The state of no data.

    A state is the tuple (weight, centre, s1, s2, s3, s4).
    No function changes a state. Each returns a new one.
    """
    return (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@njit
def push(state, x, w=1.0):
    """Add the value x, with weight w. A weight is finite and not negative; 0 drops the value."""
    x = _number(x)
    weight, centre, s1, s2, s3, s4 = state
    w = _weight(w)
    if w <= 0.0:
        return state
    if weight <= 0.0:
        centre = x
    total = weight + w
    new_centre = centre + (s1 + w * (x - centre)) / total
    s1, s2, s3, s4 = _shift(weight, s1, s2, s3, s4, centre - new_centre)
    deviation = x - new_centre
    term = w * deviation
    s1 = s1 + term
    term = deviation * term
    s2 = s2 + term
    term = deviation * term
    s3 = s3 + term
    s4 = s4 + deviation * term
    return (total, new_centre, s1, s2, s3, s4)


@njit
def pop(state, x, w=1.0):
    """Take out the value x, with weight w, as it was added. Digits are lost if it dominated."""
    x = _number(x)
    weight, centre, s1, s2, s3, s4 = state
    w = _weight(w)
    if w <= 0.0:
        return state
    left = weight - w
    slack = EMPTY_SHARE * weight
    if left < -slack:
        raise ValueError("cannot remove this much more weight than the state holds", -left)
    if left <= slack and left <= 0.001 + 1e-5 * slack:
        return empty()
    weight = weight - w
    deviation = x - centre
    term = w * deviation
    s1 = s1 - term
    term = deviation * term
    s2 = s2 - term
    term = deviation * term
    s3 = s3 - term
    s4 = s4 - deviation * term
    new_centre = centre + s1 / weight
    s1, s2, s3, s4 = _shift(weight, s1, s2, s3, s4, centre - new_centre)
    return (weight, new_centre, s1, s2, s3, s4)


def update(state, xs, ws=None):
    """Add a batch, with weights or with None. This is faster than pushing its values."""
    xs = _floats(xs)
    ws = None if ws is None else _floats(ws)
    weight, centre, s1, s2, s3, s4 = state
    if ws is not None:
        if len(ws) != len(xs):
            raise ValueError(f"{len(xs)} values need as many weights, not {len(ws)}")
        if len(ws) and min(_weight(ws.min()), _weight(ws.max())) == 0:
            xs = xs[ws != 0]
            ws = ws[ws != 0]
    for start in range(0, len(xs), BLOCK):
        xs_block = xs[start : start + BLOCK]
        ws_block = None if ws is None else ws[start : start + BLOCK]
        if weight <= 0.0:
            centre = float(xs_block[0])
        first = _first_sums(xs_block, ws_block, centre)
        total = weight + first[0]
        new_centre = centre + (s1 + first[1]) / total
        s1, s2, s3, s4 = _shift(weight, s1, s2, s3, s4, centre - new_centre)
        sums = _power_sums(xs_block, ws_block, new_centre)
        s1 = s1 + sums[0]
        s2 = s2 + sums[1]
        s3 = s3 + sums[2]
        s4 = s4 + sums[3]
        weight = total
        centre = new_centre
    return (weight, centre, s1, s2, s3, s4)


def remove(state, xs, ws=None):
    """Take out a batch, with weights or with None. Digits are lost if it dominated."""
    xs = _floats(xs)
    ws = None if ws is None else _floats(ws)
    weight, centre, s1, s2, s3, s4 = state
    if ws is not None:
        if len(ws) != len(xs):
            raise ValueError(f"{len(xs)} values need as many weights, not {len(ws)}")
        if len(ws) and min(_weight(ws.min()), _weight(ws.max())) == 0:
            xs = xs[ws != 0]
            ws = ws[ws != 0]
    left = weight
    for start in range(0, len(xs), BLOCK):
        xs_block = xs[start : start + BLOCK]
        ws_block = None if ws is None else ws[start : start + BLOCK]
        first = _first_sums(xs_block, ws_block, centre)
        left = left - first[0]
    slack = EMPTY_SHARE * weight
    if left < -slack:
        raise ValueError(f"cannot remove {-left} more weight than the state holds")
    if left <= slack and left <= 0.001 + 1e-5 * slack * len(xs):
        return empty()
    for start in range(0, len(xs), BLOCK):
        xs_block = xs[start : start + BLOCK]
        ws_block = None if ws is None else ws[start : start + BLOCK]
        first = _first_sums(xs_block, ws_block, centre)
        weight = weight - first[0]
        sums = _power_sums(xs_block, ws_block, centre)
        s1 = s1 - sums[0]
        s2 = s2 - sums[1]
        s3 = s3 - sums[2]
        s4 = s4 - sums[3]
        new_centre = centre + s1 / weight
        s1, s2, s3, s4 = _shift(weight, s1, s2, s3, s4, centre - new_centre)
        centre = new_centre
    return (weight, centre, s1, s2, s3, s4)


@njit
def merge(a, b):
    """Add the data of another state."""
    if len(a) != STATE_SIZE or len(b) != STATE_SIZE:
        raise ValueError("both states must be of this module's order and form")
    if a[0] < b[0]:
        a, b = b, a
    weight, centre, s1, s2, s3, s4 = a
    weight_b, centre_b, s1_b, s2_b, s3_b, s4_b = b
    if weight_b <= 0.0:
        return a
    total = weight + weight_b
    new_centre = centre + (s1 + s1_b + weight_b * (centre_b - centre)) / total
    s1, s2, s3, s4 = _shift(weight, s1, s2, s3, s4, centre - new_centre)
    (s1_b, s2_b, s3_b, s4_b) = _shift(weight_b, s1_b, s2_b, s3_b, s4_b, centre_b - new_centre)
    s1 = s1 + s1_b
    s2 = s2 + s2_b
    s3 = s3 + s3_b
    s4 = s4 + s4_b
    return (total, new_centre, s1, s2, s3, s4)


@njit
def decay(state, factor):
    """Multiply every weight so far by a factor that is finite and not negative."""
    weight, centre, s1, s2, s3, s4 = state
    factor = _weight(factor)
    if factor * weight <= 0.0:
        return empty()
    weight = factor * weight
    s1 = factor * s1
    s2 = factor * s2
    s3 = factor * s3
    s4 = factor * s4
    return (weight, centre, s1, s2, s3, s4)


@njit
def mean(state):
    """The mean, or NaN if there is no data."""
    weight, centre, s1, _, _, _ = state
    if weight <= 0.0:
        return math.nan
    return centre + s1 / weight


@njit
def var(state, ddof=0.0):
    """The variance. ddof is 0 for a population, and 1 for a sample."""
    weight, _, s1, s2, _, _ = state
    if weight <= 0.0 or weight <= ddof:
        return math.nan
    delta = -s1 / weight
    m2 = (s2 + delta * (s1 + (s1 + delta * weight))) / weight
    if m2 < 0:
        m2 = 0.0
    return m2 * (weight / (weight - ddof))


@njit
def std(state, ddof=0.0):
    """The standard deviation. ddof is 0 for a population, and 1 for a sample."""
    return math.sqrt(var(state, ddof))


@njit
def skew(state, bias=True):
    """The skewness. Without bias, it is corrected as that of a sample."""
    weight, _, s1, s2, s3, s4 = state
    if weight <= 0.0:
        return math.nan
    s1, s2, s3, s4 = _shift(weight, s1, s2, s3, s4, -s1 / weight)
    m2 = s2 / weight
    if m2 <= 0.0:
        return math.nan
    skew = s3 / weight / m2 / math.sqrt(m2)
    if bias:
        return skew
    if weight <= 2.0:
        return math.nan
    correction = weight * math.sqrt(1.0 - 1.0 / weight) / (weight - 2.0)
    return correction * skew


@njit
def kurtosis(state, bias=True):
    """The excess kurtosis. Without bias, it is corrected as that of a sample."""
    weight, _, s1, s2, s3, s4 = state
    if weight <= 0.0:
        return math.nan
    s1, s2, s3, s4 = _shift(weight, s1, s2, s3, s4, -s1 / weight)
    m2 = s2 / weight
    if m2 <= 0.0:
        return math.nan
    excess = s4 / weight / m2 / m2 - 3.0
    if bias:
        return excess
    if weight <= 3.0:
        return math.nan
    correction = (weight - 1.0) / (weight - 2.0)
    return correction * (excess + (6.0 + 4.0 * excess) / (weight - 3.0))


@njit
def moments(state):
    """The numbers weight, mean, M2, M3, M4, where Mk is the mean of (x - mean)^k. With no
    data, all but the weight are NaN.
    """
    weight, centre, s1, s2, s3, s4 = state
    if weight <= 0.0:
        return (weight, math.nan, math.nan, math.nan, math.nan)
    delta = -s1 / weight
    mean = centre - delta
    s1, s2, s3, s4 = _shift(weight, s1, s2, s3, s4, delta)
    m2 = s2 / weight
    m3 = s3 / weight
    m4 = s4 / weight
    if m2 < 0:
        m2 = 0.0
    if m4 < 0:
        m4 = 0.0
    return (weight, mean, m2, m3, m4)


def from_moments(weight, mean, m2, m3, m4):
    """Make the state of data of which only weight, mean, M2, M3, M4 are left."""
    mean = _number(mean)
    m2 = _number(m2)
    m3 = _number(m3)
    m4 = _number(m4)
    weight = _weight(weight)
    if m2 < 0:
        raise ValueError(f"a variance cannot be negative, and M2 is {m2}")
    if weight <= 0.0:
        return empty()
    s1 = 0.0
    s2 = weight * m2
    s3 = weight * m3
    s4 = weight * m4
    return (weight, mean, s1, s2, s3, s4)


@njit
def _shift(weight, s1, s2, s3, s4, delta):
    """Take the sums about centre - delta instead."""
    gain = s3
    s3 = s3 + delta * s2
    s2 = s2 + delta * s1
    s1 = s1 + delta * weight
    gain = gain + s3
    s3 = s3 + delta * s2
    s2 = s2 + delta * s1
    gain = gain + s3
    s3 = s3 + delta * s2
    s4 = s4 + delta * (s3 + gain)
    return (s1, s2, s3, s4)


@njit
def _number(x):
    return float64(x)


@njit
def _weight(w):
    if not 0 <= w < math.inf:
        raise ValueError("a weight or factor must be finite and not negative", w)
    return float64(w)


def _floats(values):
    if np.ma.is_masked(values):
        raise ValueError("masked entries would be counted: leave them out")
    array = np.atleast_1d(values)
    if array.ndim != 1 or array.dtype.kind not in "biuf":
        raise TypeError(f"need one axis of real numbers, not {array.dtype} {array.shape}")
    return np.ascontiguousarray(array, dtype=float)


# Sums may be reordered and fused, so that they vectorise. Nothing else may.
_SUMS = {"reassoc", "contract"}


@njit(fastmath=False)
def _minus(a, b):
    """A subtraction that the compiler keeps where it is."""
    return a - b


@njit(nogil=True, fastmath=_SUMS)
def _first_sums_unit(xs, centre):
    """Proved: The sums of w (x - centre)^k over the batch, of order 0 to 1. Every w is 1."""
    t0 = 0.0
    t1 = 0.0
    for i in range(len(xs)):
        x = xs[i]
        deviation = _minus(x, centre)
        t0 = t0 + 1.0
        term = deviation
        t1 = t1 + term
    return t0, t1


@njit(nogil=True, fastmath=_SUMS)
def _first_sums(xs, ws, centre):
    """Proved: The sums of w (x - centre)^k over the batch, of order 0 to 1."""
    if ws is None:
        return _first_sums_unit(xs, centre)
    t0 = 0.0
    t1 = 0.0
    for i in range(len(xs)):
        x = xs[i]
        w = ws[i]
        deviation = _minus(x, centre)
        t0 = t0 + w
        term = deviation * w
        t1 = t1 + term
    return t0, t1


@njit(nogil=True, fastmath=_SUMS)
def _power_sums_unit(xs, centre):
    """Proved: The sums of w (x - centre)^k over the batch, of order 1 to 4. Every w is 1."""
    t1 = 0.0
    t2 = 0.0
    t3 = 0.0
    t4 = 0.0
    for i in range(len(xs)):
        x = xs[i]
        deviation = _minus(x, centre)
        term = deviation
        t1 = t1 + term
        term = deviation * term
        t2 = t2 + term
        term = deviation * term
        t3 = t3 + term
        term = deviation * term
        t4 = t4 + term
    return t1, t2, t3, t4


@njit(nogil=True, fastmath=_SUMS)
def _power_sums(xs, ws, centre):
    """Proved: The sums of w (x - centre)^k over the batch, of order 1 to 4."""
    if ws is None:
        return _power_sums_unit(xs, centre)
    t1 = 0.0
    t2 = 0.0
    t3 = 0.0
    t4 = 0.0
    for i in range(len(xs)):
        x = xs[i]
        w = ws[i]
        deviation = _minus(x, centre)
        term = deviation * w
        t1 = t1 + term
        term = deviation * term
        t2 = t2 + term
        term = deviation * term
        t3 = t3 + term
        term = deviation * term
        t4 = t4 + term
    return t1, t2, t3, t4
