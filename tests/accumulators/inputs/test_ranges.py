"""Numbers that float64 would change, and numbers too large to hold exactly."""

import json
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest

import symmoments as sm
from symmoments.accumulators.storage.document import _checksum, serialized
from symmoments.accumulators.storage.values import encoded
from symmoments.errors import InputError
from tests.accumulators.truth import snapshot

LONG = np.longdouble
WIDE = LONG(2**60) + np.array([1, 2, 6], LONG)
wide = pytest.mark.skipif(np.finfo(LONG).nmant < 63, reason="a long double is a double here")


def pushed(values, exact=False):
    m = sm.Moments(exact=exact)
    for value in values:
        m.push(value)
    return m


@wide
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    "container",
    [
        np.asarray,
        list,
        pd.Series,
        lambda x: x.astype(object),
        lambda x: x.astype(x.dtype.newbyteorder()),
        lambda x: [*x[:2], None, 2**60 + 6],
        lambda x: np.ma.masked_invalid(np.append(x, np.nan)),
    ],
)
def test_long_doubles_keep_their_spread(container, exact):
    for m in (sm.moments(container(WIDE), exact=exact), pushed(container(WIDE), exact)):
        assert m.var() == (Fraction(14, 3) if exact else pytest.approx(14 / 3, rel=1e-14))
        estimate = pickle.loads(pickle.dumps(m)).metric("x - 2**60")
        assert abs(estimate.value - 3) <= estimate.error < 1e-9


@pytest.mark.parametrize("first", [float, complex, int, pytest.param(LONG, marks=wide)])
def test_fractions_keep_their_spread_among_floats(first):
    values = [first(2**60), Fraction(2**60 + 1), Fraction(2**60 + 5)]
    for m in (sm.moments(values), pushed(values), pushed(values[::-1])):
        assert m.moment(2) == pytest.approx(14 / 3)


@wide
def test_long_doubles_in_other_places():
    assert sm.CoMoments().update(WIDE, -2 * WIDE).slope() == pytest.approx(-2)
    assert sm.moments(WIDE).remove(WIDE[2:], [0.5]).var() == pytest.approx(3.44)
    assert sm.moments([Fraction(2**60 + 3)]).update(WIDE).var() == Fraction(7, 2)
    assert sm.moments(WIDE, weights=lambda x: x - 2**60).weight == 9
    assert sm.moments([1, 2, 3], weights=WIDE, exact=True).weight == 3 * 2**60 + 9
    assert sm.moments([1], exact=True).decay(WIDE[0]).weight == 2**60 + 1
    published = sm.Moments.from_moments(3, WIDE[1] + 1, 14 / 3, low=WIDE[0], high=WIDE[2])
    estimate = published.metric("x - 2**60")
    assert abs(estimate.value - 3) <= estimate.error
    assert published.update(WIDE).var() == pytest.approx(14 / 3)
    assert sm.moments(np.array([1, 2j], np.clongdouble)).mean() == 0.5 + 1j


@wide
@pytest.mark.parametrize(
    "call",
    [
        sm.PiecewiseMoments().update,
        sm.FractionalMoment(2.5).update,
        lambda x: sm.Moments().metric("x", x),
        lambda x: sm.moments(x * 1j),
        lambda x: sm.moments(list(x * 1j)),
    ],
)
def test_what_cannot_keep_a_long_double_refuses_it(call):
    with pytest.raises(InputError, match=r"would round\. Subtract an offset"):
        call(WIDE)
    call(np.array([1, 2, 6], LONG))


@wide
@pytest.mark.parametrize("seed", range(20))
def test_estimates_of_long_doubles_hold(seed):
    rng = np.random.default_rng(seed)
    x = 1 + rng.standard_cauchy(30).astype(LONG) * LONG(2.0 ** -rng.integers(30, 64))
    w = rng.random(30).astype(LONG) / 3
    xs, ws = ([Fraction(*v.as_integer_ratio()) for v in a] for a in (x, w))
    m = sm.moments(x[:9], weights=w[:9]).update(x[9:-1], w[9:-1]).push(x[-1], w[-1])
    for k in (1, 2, 3):
        truth = sum(b * (a - 1) ** k for a, b in zip(xs, ws, strict=True)) / sum(ws)
        value, error = m.metric(f"(x - 1)**{k}")
        assert abs(Fraction(value) - truth) <= error


@wide
@pytest.mark.parametrize("text", ["1e400", "1e-400", "1e-310"])
def test_long_doubles_out_of_range_are_refused_unless_exact(text):
    x = LONG(text) * np.array([1, 3], LONG)
    with pytest.raises(InputError, match="range of float64"):
        sm.moments(x)
    assert sm.moments(x, exact=True).kurtosis() == -2


@pytest.mark.parametrize("text", ["1e400", "1e-400", "1e-320"])
@pytest.mark.parametrize("kind", [Decimal, Fraction, mpmath.mpf, pytest.param(LONG, marks=wide)])
def test_a_weight_out_of_range_is_refused_unless_exact(kind, text):
    m = sm.moments([1.0, 2])
    before = snapshot(m)
    for call in (m.push, m.remove, sm.PiecewiseMoments().update, lambda _, w: m.push(1j, w)):
        with pytest.raises(InputError, match="range of float64"):
            call(2.0, kind(text))
    assert snapshot(m) == before
    assert sm.moments([1, 3], weights=[kind(text)] * 2, exact=True).var() == 1


@pytest.mark.parametrize("kind", [Decimal, Fraction, mpmath.mpf])
def test_a_weight_that_is_negligible_in_its_batch_may_underflow(kind):
    m = sm.moments([1.0, 3.0, 50.0], weights=[kind(1), kind(1), kind("1e-400")])
    assert (m.count, m.mean(), m.var()) == (3, 2, 1)


@pytest.mark.parametrize("values", [[1.0, Fraction(10**400)], [1j, 10**400]])
def test_a_value_out_of_range_among_floats(values):
    for add in (sm.moments, pushed):
        with pytest.raises(InputError, match="beyond the range"):
            add(values)


HUGE = [
    Decimal("1e999999999"),
    Decimal("1e-999999999"),
    Decimal("0e999999999"),
    mpmath.mpf("1e999999999"),
    mpmath.mpf("1e-999999999"),
    Fraction(1, 10**50_000),
]


@pytest.mark.parametrize("number", HUGE, ids=range(len(HUGE)))
@pytest.mark.parametrize("exact", [False, True])
def test_the_limit_holds_wherever_a_number_enters(number, exact):
    m = sm.moments([Decimal(1), Decimal(2)], exact=exact)
    for call in (
        lambda: m.update([number, Decimal(1)]),
        lambda: m.update([1], lambda _: number),
        lambda: m.push(number),
        lambda: m.push(1, number),
        lambda: m.remove([number]),
        lambda: m.decay(number),
        lambda: m.var(number),
        lambda: m.metric("x", [1], [number]),
        lambda: sm.CoMoments(exact=exact).push(1, number),
        lambda: sm.PiecewiseMoments().update([1], [number]),
        lambda: sm.Moments.from_moments(1, number, 1, exact=exact),
        lambda: sm.Moments.from_moments(1, 1, 1, high=number, exact=exact),
    ):
        with pytest.raises(InputError, match=r"limit: an exponent must be within ±\d0,000"):
            call()


def test_a_number_at_the_limit_is_taken_and_saved(tmp_path):
    m = sm.moments([Decimal("1e10000"), Decimal("3e10000")], exact=True)
    m.save(tmp_path / "m.json")
    assert sm.load(tmp_path / "m.json").var() == 10**20000
    assert sm.Moments.from_moments(2, m.mean(), m.var(), exact=True).var() == 10**20000


@pytest.mark.parametrize("number", HUGE[:-1], ids=range(len(HUGE) - 1))
@pytest.mark.parametrize("place", ["pairs", "low", 0, 2])
def test_the_limit_holds_in_state_files_and_pickles(number, place, tmp_path):
    m = sm.moments([1, 2], exact=True)
    fields = m._fields()
    series = fields["series"][0]
    (series if place in series else series["table"])[place] = number
    with pytest.raises(InputError, match="limit"):
        m.__reduce__()[0](fields)
    document = json.loads(serialized(m)) | {"state": encoded(fields)}
    document["checksum"] = _checksum("Moments", document["state"])
    (tmp_path / "m.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="limit"):
        sm.load(tmp_path / "m.json")
