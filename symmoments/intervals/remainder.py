"""The mean of a function from the moments of the data: Taylor's polynomial and its remainder.

Write x = centre + unit * u, and let c_k(x) be the coefficient of t^k in g(x + unit * t). Then

    g(x) = c_0(centre) + ... + c_(k-1)(centre) u^(k-1) + C_k u^k,

where C_k is the mean of c_k(centre + s * unit * u) over s in [0, 1], with density k (1 - s)^(k-1).
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from symmoments.intervals.arithmetic import EPSILON, TINY, Interval, around, exact, ratio
from symmoments.intervals.arrays import each, greater, lesser
from symmoments.intervals.elementary import power


def enclosure(
    at_centre: Sequence[Any], remainders: Sequence[Any], span: Interval, moments: Sequence[Interval]
) -> Interval:
    """The mean of g. `remainders[k]` holds C_k, `span` holds u and `moments[k]` the mean of u^k.

    Each cutoff k gives an interval that holds the mean, and so does their intersection. The last
    term is C_k u^(k-m) times u^m, for an even m: that is never negative, so its mean can be used.
    """
    order = len(moments) - 1
    best, polynomial, smooth = exact(remainders[0]), exact(0.0), True
    for k in range(1, min(len(remainders), order + 2)):
        polynomial = polynomial + at_centre[k - 1] * moments[k - 1]
        even = min(k, order) // 2 * 2
        last = remainders[k] * (power(span, k - even) * moments[even].clipped(0.0, math.inf))
        smooth = smooth & exact(remainders[k]).known()
        best = best.narrowed((polynomial + last).given(smooth))
    return best


def taylor_mean(
    coefficients: Callable[[Interval, Interval], Sequence[Any]],
    data: Interval,
    centre: Any,
    unit: Any,
    moments: Sequence[Interval],
    rings: int = 32,
) -> Interval:
    """The mean of g, for data in an interval that holds the centre.

    The interval is cut into `rings` pieces on each side of the centre. More give a tighter bound.
    """

    def over(low: Any, high: Any) -> list[tuple[Any, Any]]:
        found = map(exact, coefficients(Interval(low, high), exact(unit)))
        return [(c.low, c.high) for c in found]

    pieces = _pieces(centre, data.low, data, rings) + _pieces(centre, data.high, data, rings)
    rows = each(over, [piece.low for piece in pieces], [piece.high for piece in pieces])
    remainders = [_averaged(k, [row[k] for row in rows]) for k in range(len(rows[0]))]
    at_centre = coefficients(exact(centre), exact(unit))
    return enclosure(at_centre, remainders, (data - centre) / unit, moments)


def _pieces(centre: Any, end: Any, data: Interval, rings: int) -> list[Interval]:
    """Equal pieces of the way from the centre to one end. Neighbours overlap."""
    reach = exact(end) - centre
    marks = [centre + reach * ratio(i, rings) for i in range(rings + 1)]
    pairs = ((marks[i], marks[i + 1]) for i in range(rings))
    pieces = (Interval(lesser(a.low, b.low), greater(a.high, b.high)) for a, b in pairs)
    return [piece.clipped(data.low, data.high) for piece in pieces]


def _averaged(k: int, ends: Sequence[Any]) -> Interval:
    """Enclose C_k, from c_k on each piece. While s is in ring i, x is in a piece up to the i-th.

    The density favours the centre, which makes this far tighter than the largest derivative.
    """
    rings = len(ends) // 2
    low, high = math.inf, -math.inf
    lows, highs = [], []
    for i in range(rings):
        for piece_low, piece_high in (ends[i], ends[rings + i]):
            low, high = lesser(low, piece_low), greater(high, piece_high)
        chance = ((rings - i) ** k - (rings - i - 1) ** k) / rings**k
        lows.append(chance * low)
        highs.append(chance * high)
    whole = Interval(low, high)
    if k == 0:
        return whole
    below, above = (
        sum(terms) + around(0.0, 0, (rings + 2) * (EPSILON * sum(map(abs, terms)) + TINY))
        for terms in (lows, highs)
    )
    return whole.narrowed(Interval(below.low, above.high))
