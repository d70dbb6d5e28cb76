"""Data that is not float: rational, decimal, complex, symbolic, modular, and records."""

import pickle
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

import symmoments as sm
from symmoments.oracle.digits import correct_digits
from symmoments.oracle.reference import reference
from tests.accumulators.truth import fed, skewed, snapshot

X, W = [1, 2, 2, 5, 12], [3, 1, 4, 2, 1]
PRIME = 13


def definition(x, k, w=None):
    w = w or [1] * len(x)
    mean = sum(b * a for a, b in zip(x, w, strict=True)) / sum(w)
    return sum(b * (a - mean) ** k for a, b in zip(x, w, strict=True)) / sum(w)


def residue(fraction):
    return fraction.numerator * pow(fraction.denominator, -1, PRIME) % PRIME


@dataclass(frozen=True)
class Bare:
    """Integers modulo a prime, which combine with each other and with nothing else."""

    n: int

    def __add__(self, other):
        return type(self)((self.n + other.n) % PRIME)

    def __sub__(self, other):
        return type(self)((self.n - other.n) % PRIME)

    def __mul__(self, other):
        return type(self)(self.n * other.n % PRIME)

    def __truediv__(self, other):
        return self * type(self)(pow(other.n, -1, PRIME))

    def __int__(self):
        return self.n


class Fermat(Bare):
    """Its division by zero gives zero, with no error."""

    def __truediv__(self, other):
        return self * Fermat(pow(other.n, PRIME - 2, PRIME))


@dataclass(frozen=True)
class Record:
    parts: tuple

    def _with(self, name, other):
        others = other.parts if isinstance(other, Record) else [other] * len(self.parts)
        return Record(tuple(getattr(a, name)(b) for a, b in zip(self.parts, others, strict=True)))

    def __add__(self, other):
        return self._with("__add__", other)

    def __sub__(self, other):
        return self._with("__sub__", other)

    def __mul__(self, other):
        return self._with("__mul__", other)

    def __truediv__(self, other):
        return self._with("__truediv__", other)


MODULAR = pytest.mark.parametrize(
    "number", [sp.GF(PRIME), Bare, Fermat], ids=["GF", "bare", "Fermat"]
)


def every_way(x, w=None, order=4):
    yield sm.moments(x, order, w)
    yield fed(sm.Moments(order), x, 2, w)
    pushed = sm.Moments(order)
    for point in zip(x, w or [1] * len(x), strict=True):
        pushed.push(*point)
    yield pushed
    yield pushed + sm.moments(x[:2], order) - sm.moments(x[:2], order)


@pytest.mark.parametrize("w", [None, W, [Fraction(n, 7) for n in W], [n / 4 for n in W]])
def test_fractions_stay_exact(w):
    x = [Fraction(n, n + 2) for n in X]
    for m in every_way(x, w):
        for k in (2, 3, 4):
            assert isinstance(m.moment(k), Fraction)
            assert m.moment(k) == definition(x, k, w and list(map(Fraction, w)))


@pytest.mark.parametrize("w", [None, W, [n / 10 for n in W]])
@pytest.mark.parametrize("number", [Decimal, mpmath.mpf])
def test_arbitrary_precision_keeps_its_type_and_its_digits(number, w):
    with localcontext(prec=50), mpmath.workdps(50):
        x = [number(10**20 + n) for n in X]
        truth = definition(list(map(Fraction, X)), 4, w and list(map(Fraction, w)))
        for m in every_way(x, w):
            assert {type(m.mean()), type(m.std(1)), type(m.skew()), type(m.kurtosis())} == {number}
            assert abs(m.moment(4) * truth.denominator / truth.numerator - 1) < 1e-45


@pytest.mark.parametrize("dtype", [complex, np.complex64, object])
def test_complex_moments_are_plain_powers(dtype):
    x = [1 + 4j, 2 - 3j, 0.5 + 8j, -7, 2j]
    for m in every_way(np.array(x, dtype), W):
        assert m.moment(3) == pytest.approx(definition(x, 3, W), rel=1e-13)
    columns = sm.moments(np.array([x, [0.1 + 0.7j] * 5]).T + 1e12)
    assert columns.moment(2).dtype == complex
    assert columns.moment(2).tolist() == [pytest.approx(definition(x, 2), rel=1e-13), 0]
    for statistic in (m.var, m.std, m.skew, m.kurtosis):
        with pytest.raises(TypeError, match=r"moment\(2\)"):
            statistic()


def test_symbols_give_the_definition():
    x, w = list(sp.symbols("a b c")), list(sp.symbols("u v w", positive=True))
    for m in every_way(x, order=3):
        assert m.moment(3) == sp.expand(definition(x, 3))
    m = sm.moments(x[:2], 2, w[:2]).push(x[2], w[2])
    assert sp.cancel(m.var() - definition(x, 2, w)) == 0
    assert sp.cancel(sm.moments([1, 4, 9], 2, w).var() - definition([1, 4, 9], 2, w)) == 0
    assert sm.moments([sp.Integer(1), sp.sqrt(2)], 2).std() ** 2 == Fraction(3, 4) - sp.sqrt(2) / 2


@MODULAR
@pytest.mark.parametrize("w", [None, W, [PRIME, 1, 2, 3, 4]])
def test_integers_modulo_a_prime(number, w):
    for m in every_way(list(map(number, X)), w):
        for k in (2, 3, 4):
            assert int(m.moment(k)) % PRIME == residue(definition(list(map(Fraction, X)), k, w))


@MODULAR
def test_a_total_weight_with_no_inverse(number):
    m = sm.moments([number(2), number(5)], 2, [PRIME - 1, 1])
    with pytest.raises(ValueError, match="13, which has no inverse"):
        m.mean()
    assert int(m.push(number(4)).mean()) % PRIME == residue(Fraction(33, 14))


def test_modular_weights():
    field = sp.GF(PRIME)
    m = sm.moments(list(map(field, X)), 2, list(map(field, W)))
    assert int(m.var()) % PRIME == residue(definition(list(map(Fraction, X)), 2, W))


@pytest.mark.parametrize("record", [tuple, Record])
def test_three_floats_and_a_modular_number(record):
    rows = [(n + 0.5, 1e12 + n, -3.0 * n, sp.GF(PRIME)(n)) for n in X]
    truth = definition(list(map(Fraction, X)), 3, W)
    for m in every_way(list(map(record, rows)), W):
        *floats, modular = getattr(m.moment(3), "parts", m.moment(3))
        assert floats == pytest.approx([float(truth), float(truth), -27 * float(truth)], rel=1e-12)
        assert int(modular) % PRIME == residue(truth)


def test_types_mix_as_they_do_in_python():
    m = sm.moments([1e12, 1e12 + 1]).update([Fraction(10**12 + 5)]).push(1e12 + 2j)
    assert m.moment(2) == pytest.approx(definition([0, 1, 5, 2j], 2), rel=1e-13)
    assert sm.moments([Decimal("0.5")]).update([1, 3]).mean() == Decimal("1.5")
    decimals = sm.moments([Decimal(1)])
    before = snapshot(decimals)
    with pytest.raises(TypeError, match="one type"):
        decimals.push(0.5)
    assert snapshot(decimals) == before


def test_decay_keeps_the_digits_of_a_precise_type_and_does_not_grow():
    with localcontext(prec=40):
        m = sm.moments([Decimal(1), Decimal(4)])
        for _ in range(100):
            m.decay(0.99)
        assert abs(m.var() - Decimal("2.25")) < 1e-36
        assert m.weight.denominator < 10**42


def test_other_types_pickle_decay_and_omit():
    m = sm.moments([Decimal(1), Decimal("NaN"), None, Decimal(4)], nan_policy="omit").decay(0.5)
    m = pickle.loads(pickle.dumps(m)).push(Decimal(1))
    assert (m.count, m.weight, m.mean()) == (3, 2, Decimal("1.75"))


@pytest.mark.parametrize("number", [complex, Decimal, mpmath.mpf])
def test_a_type_that_rounds_warns_of_a_ruinous_removal(number):
    x = [number(n) for n in (3, 10**20, 11, 26)]
    with pytest.warns(sm.PrecisionWarning):
        sm.moments(x).remove(x[1:2])
    assert sm.moments(x).remove(x).count == 0


def test_exact_mode_rounds_nothing():
    x, w = skewed(300)
    x[:3] = 1e300, 5e-324, -0.0
    m = sm.moments(x, 4, w, exact=True).update([Decimal("0.1"), mpmath.mpf(0.3)]).decay(0.1)
    m.remove([Fraction(1, 10), 0.3], [0.1, 0.1])
    m -= sm.moments(x[:1], 4, w[:1], exact=True).decay(0.1)
    rest = [list(map(Fraction, array[1:])) for array in (x, w)]
    assert m.moment(4) == definition(rest[0], 4, rest[1])
    assert m.weight == sum(rest[1]) * Fraction(0.1)
    assert correct_digits(m.skew(), reference(x[1:], 3, w[1:]).standardized(3)) > 15.5
    with pytest.raises(TypeError, match="complex"):
        m.push(1j)
