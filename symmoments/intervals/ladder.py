"""The generalised binomial update of a central moment of real order p.

Data is kept as a ladder about a fixed centre. Let u be a point's distance from the centre, and
`gap` the least u above zero. On each side, rung k is the sum of w u^p (gap / u)^k over the weight.
Since nothing cancels in a rung, its rounding error is bounded by a count of roundings.

`formulas` has the generated `rungs`, `power_sum`, `series` and `TERMS`.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from symmoments.intervals.arithmetic import TINY, Interval, added, around, exact
from symmoments.intervals.arrays import call, measured, positive, summary, weight_at
from symmoments.intervals.cell import in_units
from symmoments.intervals.elementary import ramp

MAX_TERMS = 500
SIDES = {"upper": 1.0, "lower": -1.0}


def no_data(terms: int) -> dict[str, Any]:
    """`ladder` holds all the data. `older` leaves out the last batch, whose part is `newest`."""
    side = [0.0] * (terms + 2)  # the sum of w u over the weight, and then the rungs
    ladder = {"gap": math.inf, "reach": 0.0, "at_centre": 0.0, "upper": side, "lower": side}
    state = {"count": 0, "weight": 0.0, "centre": 0.0, "roundings": 0}
    return state | {"ladder": ladder, "older": ladder, "newest": {s: [0.0, 0.0] for s in SIDES}}


def with_batch(formulas: Any, p: float, state: dict[str, Any], batch: Sequence[Any]) -> Any:
    """The state with more data, given as blocks of values and weights."""
    if not batch:
        return state
    weight = added([state["weight"], *(summary(xs, ws)[2] for xs, ws in batch)])
    if not weight < math.inf:
        raise OverflowError("the total weight is too large for a float")
    centre = state["centre"] if state["count"] else _rough_mean(formulas, batch, weight)
    older = _reweighted(state["ladder"], state["weight"] / weight)
    ladder = _extended(formulas, p, older, batch, centre, weight)
    # A value's own terms, and the roundings that this update adds to those before it.
    own = max(len(xs) for xs, _ in batch) + 3 * formulas.TERMS + 3 * math.ceil(p) + 24
    further = 6 + 2 * formulas.TERMS * (ladder["gap"] < older["gap"])
    state = {
        "count": state["count"] + sum(len(xs) for xs, _ in batch),
        "weight": weight,
        "centre": centre,
        "roundings": max(state["roundings"], own) + further,
        "ladder": ladder,
        "older": older,
    }
    return state | {"newest": {side: _direct(formulas, p, state, batch, side) for side in SIDES}}


def drift(state: dict[str, Any]) -> Interval:
    """The mean less the centre."""
    upper, lower = (_held(state, state["ladder"][side][0], 1.0) for side in SIDES)
    return upper - lower


def partial_moment(formulas: Any, p: float, state: dict[str, Any], side: str) -> Interval:
    """The mean of max(x - mean, 0)^p, or of its mirror image. Unknown if the series diverges."""
    older, away = state["older"], drift(state) * -SIDES[side]
    at_centre = _held(state, older["at_centre"], 0.0) * ramp(away, p)
    total = Interval(*state["newest"][side]) + at_centre
    if older["gap"] == math.inf:
        return total
    step = away / around(older["gap"], 2, TINY)
    size = abs(step).high
    rungs = [_held(state, rung, p) for rung in older[side][1:]]
    growth = ramp(1 + exact(size), (exact(p) - formulas.TERMS).clipped(0.0, math.inf))
    value, tail = formulas.series(exact(p), step, exact(size), growth, *rungs)
    tail = abs(tail).high
    return (total + exact(value) + Interval(-tail, tail)).clipped(0.0, math.inf).given(size < 1)


def obstacle(state: dict[str, Any]) -> str:
    """Why a partial moment is unknown."""
    moved, gap = float(abs(drift(state)).high), state["older"]["gap"]
    if not moved >= gap * (1 - 1e-14):
        return "The moment has no finite bound, for a power of the data overflows. Scale it down."
    return (
        f"The binomial series diverges: the mean is {moved:.3g} from the first batch's mean, and "
        f"an earlier point is only {gap:.3g} from it. Use PiecewiseMoments, which takes any data."
    )


def _held(state: dict[str, Any], value: float, p: float) -> Interval:
    """What a stored mean of u^p, or of something smaller, stands for."""
    reach = state["ladder"]["reach"]
    lost = TINY * state["count"] * state["roundings"] * (1 + call("pow", 2 * reach, p))
    return around(value, 2 * state["roundings"], lost if reach else 0.0)


def _beyond(batch: Iterable[Any], centre: float, side: str, margin: float = 0.0) -> Iterator[Any]:
    """Blocks of the points that lie over `margin` to one side of the centre: by how much."""
    for xs, ws in batch:
        distances, weights = positive(measured(measured(xs, centre, SIDES[side]), margin, 1.0), ws)
        if len(distances):
            yield distances, weights


def _mean_power(formulas: Any, blocks: Iterable[Any], weight: float, p: float) -> float:
    return added(formulas.power_sum(us, ws, weight, p) for us, ws in blocks)


def _rough_mean(formulas: Any, batch: Sequence[Any], weight: float) -> float:
    first = float(batch[0][0][0])
    upper, lower = (_mean_power(formulas, _beyond(batch, first, s), weight, 1.0) for s in SIDES)
    return first + (upper - lower)


def _reweighted(ladder: dict[str, Any], share: float) -> dict[str, Any]:
    sides = {side: [share * value for value in ladder[side]] for side in SIDES}
    return ladder | sides | {"at_centre": share * ladder["at_centre"]}


def _extended(
    formulas: Any,
    p: float,
    ladder: dict[str, Any],
    batch: Sequence[Any],
    centre: float,
    weight: float,
) -> dict[str, Any]:
    ranges = [summary(*block) for side in SIDES for block in _beyond(batch, centre, side)]
    gap = min([ladder["gap"], *(least for least, _, _ in ranges)])
    reach = max([ladder["reach"], *(most for _, most, _ in ranges)])
    at_centre = ladder["at_centre"] + added(weight_at(xs, ws, centre) for xs, ws in batch) / weight
    extended = {"gap": gap, "reach": reach, "at_centre": at_centre}
    for side in SIDES:
        first, *rungs = ladder[side]
        rows = [[first, *in_units(rungs, gap / ladder["gap"] if gap < math.inf else 1.0)]]
        for us, ws in _beyond(batch, centre, side):
            first = formulas.power_sum(us, ws, weight, 1.0)
            rows.append([first, *formulas.rungs(us, ws, weight, p, gap)])
        extended[side] = [added(column) for column in zip(*rows, strict=True)]
    return extended


def _direct(
    formulas: Any, p: float, state: dict[str, Any], batch: Sequence[Any], side: str
) -> list[float]:
    """The batch's part of a partial moment. That is monotonic in the mean, so take both ends."""
    margin = SIDES[side] * drift(state)
    margin = margin + abs(margin).high * Interval(-(2.0**-51), 2.0**-51)  # x - centre is rounded
    least, most = (
        _mean_power(formulas, _beyond(batch, state["centre"], side, end), state["weight"], p)
        for end in (float(margin.high), float(margin.low))
    )
    found = Interval(_held(state, least, p).low, _held(state, most, p).high)
    found = found.given(found.known() & (abs(margin).high < math.inf))
    return [float(found.low), float(found.high)]
