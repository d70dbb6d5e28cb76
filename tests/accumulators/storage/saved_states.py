"""The accumulators that are kept in version1/, as users will have kept theirs.

Each has a state file, a pickle, and an entry in readings.json: its results, and those after more
data. Commit 3dbe9f5 wrote them all, by running this module. That never
rewrites a file: if one no longer opens, the code must change and the file must not.
"""

import json
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import sympy

import symmoments as sm
from symmoments.accumulators.table_summary import Summary

FOLDER = Path(__file__).parent / "version1"
X = np.array([0.1, 0.7, 1.3, 9.2, 10.9, 12.5])
W = np.array([1.5, 0.3, 2.0, 1.0, 0.25, 3.0])
TABLE = np.array([X, X**2, [1, np.nan, 3, np.inf, 5, 6]]).T


def summary():
    table = Summary(4, weights="sold")
    table._put("price", sm.moments(X, weights=W), skipped=2)
    table._put("Größe", sm.moments(X**2, weights=W), skipped=0)
    return table


STATES = {
    "moments": lambda: sm.moments(1e10 + X, order=6, weights=W),
    "moments_empty": lambda: sm.Moments(nan_policy="omit"),
    "moments_series": lambda: sm.moments(np.sqrt(np.arange(24.0)).reshape(6, 2, 2), weights=W),
    "moments_scaled": lambda: sm.moments(1e-140 * X),
    "moments_heavy": lambda: sm.moments(X, weights=1e200 * W),
    "moments_integers": lambda: sm.moments(np.array([0, 1, 5, 7]) + 2**62),
    "moments_removed": lambda: sm.moments(X, weights=W).remove(X[:2], W[:2]),
    "moments_series_removed": lambda: sm.moments(TABLE[:, :2]).remove(TABLE[:2, :2]),
    "moments_pushed": lambda: sm.Moments(3).push(1.0).push(2.5, 2).push(7.0),
    "moments_decayed": lambda: sm.moments(X, order=20).decay(0.25).update(W),
    "moments_strays": lambda: sm.moments(TABLE, nan_policy="omit"),
    "moments_infinite": lambda: sm.moments([1.0, np.inf, 3.0]),
    "moments_exact": lambda: sm.moments([Fraction(1, 3), 0.1, 10**30], exact=True),
    "moments_complex": lambda: sm.moments(X + 1j * W),
    "moments_decimal": lambda: sm.moments([Decimal(str(x)) for x in X]).remove([Decimal("0.7")]),
    "moments_mpmath": lambda: sm.moments([mpmath.mpf(x) for x in X], weights=W),
    "moments_published": lambda: sm.Moments.from_moments(10, 2.5, 4.0, 1.0, 40.0),
    "moments_published_in_full": lambda: sm.Moments.from_moments(
        10, 2.5, 4.0, count=7, weight_squares=20, low=-3, high=9
    ),
    "comoments": lambda: sm.CoMoments(3).update(X, X**2, W),
    "comoments_exact": lambda: sm.CoMoments(exact=True).update(X, X**2, W),
    "comoments_removed": lambda: sm.CoMoments().update(X, W).remove(X[:1], W[:1]),
    "fractional": lambda: sm.FractionalMoment(2.5, terms=12).update(X, W).update([6.0], [0.1]),
    "fractional_strays": lambda: sm.FractionalMoment(1.5, terms=4).update([1.0, 5.0, np.inf]),
    "piecewise": lambda: sm.PiecewiseMoments(order=4).update(X, W),
    "piecewise_strays": lambda: sm.PiecewiseMoments(order=2).update([1.0, -np.inf, 4.0]),
    "summary": summary,
}
PICKLED_ONLY = {"moments_symbolic": lambda: sm.moments([sympy.sqrt(2), sympy.Integer(3)], order=2)}


def results(m):
    """What an accumulator says of its data."""
    if isinstance(m, Summary):
        return [value for name in m for value in (m.skipped[name], *results(m[name]))]
    found = [m.count, m.weight, m.mean()]
    if isinstance(m, sm.FractionalMoment):
        found += [m.estimate().value]
    elif isinstance(m, sm.PiecewiseMoments):
        found += [m.moment(1.5).value]
    elif isinstance(m, sm.CoMoments):
        found += [m.moment(1, m.order - 1), m.cov(1, "reliability"), m.slope()]
    else:
        found += [m.moment(2), m.moment(m.order)]
        if np.isrealobj(m.mean()) and not np.isnan(m.count).any():
            found += [m.var(1, "reliability")]
    return [complex(value) for each in found for value in np.ravel(each)]


def fed(m):
    """The accumulator, with more data of its own kind."""
    if isinstance(m, Summary):
        return m + m
    if isinstance(m, sm.CoMoments):
        return m.push(3.0, 4.0).update([1.0, 2.0], [8.0, 5.0])
    if not isinstance(m, sm.Moments):
        return m.update([6.5], [0.1])
    near = m.mean() if np.all(np.isfinite(np.array(m.mean(), complex))) else 0 * m.weight + 1.0
    near = 2**62 if np.all(near == 2**62) else near
    return m.push(near).update([near + near, near], [2, 3])


def readings(m):
    return {"as kept": results(m), "with more data": results(fed(m))}


if __name__ == "__main__":
    found = {}
    for name, make in (STATES | PICKLED_ONLY).items():
        if name in STATES and not (FOLDER / f"{name}.json").exists():
            make().save(FOLDER / f"{name}.json")
        if not (FOLDER / f"{name}.pickle").exists():
            (FOLDER / f"{name}.pickle").write_bytes(pickle.dumps(make(), protocol=4))
        found[name] = {when: list(map(str, values)) for when, values in readings(make()).items()}
    if not (FOLDER / "readings.json").exists():
        lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in found.items())
        (FOLDER / "readings.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
