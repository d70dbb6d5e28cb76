"""The text of the kernels that the accumulators run, read back and run on exact numbers.

Each result must equal the definition, which is written out here. Numba's loops run as the Python
that they are, with its decorators and its tricks on bits taken away.
"""

import ast
import itertools
import math
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from symmoments.codegen.kernels import bounds, loops, plain, scalars
from symmoments.formulas.definitions import indices

BASES = pytest.mark.parametrize(("order", "variables"), [(2, 1), (5, 1), (12, 1), (3, 2)])
FAR = Fraction(10**30)


class Exactly(ast.NodeTransformer):
    def visit_Constant(self, node):
        if not isinstance(node.value, float):
            return node
        return ast.parse(f"Fraction({node.value!r})", mode="eval").body

    def visit_FunctionDef(self, node):
        node.decorator_list = []
        return None if node.name in ("_ordered", "_float", "_pick") else self.generic_visit(node)

    def visit_UnaryOp(self, node):
        node.op = ast.USub() if isinstance(node.op, ast.Invert) else node.op
        return self.generic_visit(node)


def unchanged(value):
    return value


def read_back(source, **replaced):
    tree = ast.fix_missing_locations(Exactly().visit(ast.parse(source)))
    names = {"Fraction": Fraction}
    exec(compile(tree, "<kernel>", "exec"), names)
    names |= {"float": Fraction, "_ordered": unchanged, "_float": unchanged, "TOP": FAR}
    names |= {"_pick": lambda kept, a, b: a if kept else b}
    names |= {"ONES": np.full(100, Fraction(1))} | replaced
    return SimpleNamespace(**names)


def points(seed, variables, size=6, unit=False):
    """An array for each variable, and the weights."""
    random = np.random.default_rng(seed)
    numbers = [[Fraction(int(n), 7) for n in row] for row in random.integers(1, 99, (3, size))]
    return np.array([*numbers[:variables], [Fraction(1)] * size if unit else numbers[2]])


def sums_about(data, order, centre):
    *values, w = data
    return [
        sum(w * math.prod((x - c) ** k for x, c, k in zip(values, centre, index, strict=True)))
        for index in indices(order, len(values))
    ]


def mean_of(data):
    return [sum(x * data[-1]) / sum(data[-1]) for x in data[:-1]]


def table_of(data, order, centre=None):
    centre = mean_of(data) if centre is None else centre
    weight, *sums = sums_about(data, order, centre)
    return (weight, *centre, *sums)


def pairs_of(data):
    return sum(a * b for a, b in itertools.permutations(data[-1], 2))


def ends_of(data):
    return (*map(min, data[:-1]), *map(max, data[:-1]))


def row_of(data, order, steps, centre=None):
    others = data.shape[1], pairs_of(data), min(data[-1]), steps
    return (*table_of(data, order, centre), *others, *ends_of(data))


def check_plain(source, order, variables):
    k, (a, b) = read_back(source), (points(seed, variables) for seed in (1, 2))
    both, one, off = np.hstack([a, b]), b[:, :1], [Fraction(3), Fraction(5)][:variables]
    state, other, whole = (table_of(each, order, off) for each in (a, b, both))
    assert k.push(state, *one[:, 0]) == table_of(np.hstack([a, one]), order)
    one = np.vstack([one[:-1], [Fraction(1)]])
    assert k.push_unit(state, *one[:-1, 0]) == table_of(np.hstack([a, one]), order)
    assert k.merge(state, table_of(b, order)) == k.recentre(whole) == table_of(both, order)
    assert k.add(state, table_of(b, order)) == whole
    assert k.subtract(whole, table_of(b, order)) == state
    assert k.decay(other, 3) == table_of(np.vstack([b[:-1], 3 * b[-1]]), order, off)
    weight, *central = table_of(a, order)
    moments = (weight, *central[:variables], *(s / weight for s in central[2 * variables :]))
    assert k.moments(state) == moments
    assert k.second_moments(state[: 4 * variables]) == moments[: 3 * variables]
    assert k.locate(*state[: 1 + 2 * variables]) == moments[: 1 + variables]
    assert k.from_moments(*moments) == table_of(a, order)
    for data, weights in ((a, a[-1]), (points(3, variables, unit=True), None)):
        given, expected = (*data[:-1], weights, *off), tuple(sums_about(data, order, off))
        assert k.power_sums(*given) == k.product_sums(*given, np.dot) == expected
        assert k.first_sums(*given) == k.first_products(*given, np.dot) == expected[: 1 + variables]
    sides = [(sum(each[-1]), pairs_of(each)) for each in (a, b, both)]
    assert k.pairs_of(sides[0][0], k.sum_of_squares(a[-1], np.dot)) == sides[0][1]
    assert k.pairs_merged(*sides[0], *sides[1]) == sides[2][1]
    assert k.pairs_left(*sides[2], *sides[1]) == sides[0][1]
    assert k.pairs_decayed(sides[0][1], 3) == pairs_of(3 * a)
    assert k.reliable_variance(*sides[0], 2, 1) == weight / (weight - 2 * sum(a[-1] ** 2) / weight)


def check_scalar(source, order, variables):
    k, (a, b) = read_back(source, BLOCK=4), (points(seed, variables) for seed in (1, 2))
    row = row_of(a, order, 5, [Fraction(3), Fraction(5)][:variables])
    b[-1, :2] = Fraction(1), Fraction(1000)  # a unit weight, and one that outweighs the state
    both = np.hstack([a, b])
    given = [p[0] if p[1:] == (1,) else p for p in map(tuple, b.T)]
    assert k.pushed(row, given) == row_of(both, order, 11)
    assert k.merged(row, row_of(b, order, 2)) == row_of(both, order, 6)
    assert k.decayed(row_of(a, order, 1), 3) == row_of(np.vstack([a[:-1], 3 * a[-1]]), order, 2)
    assert [k.mean(row, axis) for axis in range(variables)] == mean_of(a)
    scatter = sums_about(a, 2, mean_of(a))[2 * variables]
    assert k.second(row, 1) == scatter / (sum(a[-1]) - 1)
    unit = points(3, variables, unit=True)
    assert k.series(*a, 1) == row_of(a, order, 1)
    assert k.series_unit(*unit[:-1], 1) == row_of(unit, order, 1)


def check_loops(source, order, variables):
    k = read_back(source, BLOCK=4, RUN=2, is_poor=lambda *_: False)
    centre = [Fraction(3), Fraction(5)][:variables]
    for weighted, omit in itertools.product((False, True), repeat=2):
        data = padded = points(1, variables, 8, unit=not weighted)
        for skipped in [(FAR, 0)] * weighted + [(math.nan, 1)] * omit:
            padded = np.insert(padded, 3, [*[skipped[0]] * variables, skipped[1]], axis=1)
        kind, arrays = "_unit" * (not weighted) + "_omit" * omit, padded[: variables + weighted]
        sums, ends = sums_about(data, order, centre), ends_of(data)
        more = [8, sum(data[-1] ** 2), min(data[-1])] * weighted
        start = [0] * len(sums) + [FAR] * variables + [-FAR] * variables + [0, 0, FAR] * weighted
        out = np.array(start, object)[:, None]
        getattr(k, f"rows{kind}")(*arrays[:, None], np.array(centre)[:, None], out)
        assert out[:, 0].tolist() == [*sums, *ends, *more]
        assert getattr(k, f"series{kind}")(*arrays, 1) == row_of(data, order, 1)
        if variables == 1 and not weighted:
            lanes = np.array([*start, *centre], object).repeat(k.LANES)
            column = np.append(data[0], [math.nan] * 4 * omit)[:, None]
            getattr(k, f"columns{'_omit' * omit}")(column, 0, 1, lanes)
            assert lanes[:: k.LANES].tolist() == [*sums, *ends, *centre]


KERNELS = {plain.integer: check_plain, scalars.scalar: check_scalar, loops.compiled: check_loops}


def test_a_long_series_is_summed_in_runs():
    k = read_back(scalars.scalar(4, 1), WHOLE=100, ONES=np.full(1100, Fraction(1)))
    for unit in (False, True):
        data = points(1, 1, 1100, unit)
        row = k.series_unit(data[0], 1) if unit else k.series(*data, 1)
        assert row[:6] == table_of(data, 4, [row[1]])


@BASES
@pytest.mark.parametrize("writer", KERNELS)
def test_each_kernel_gives_the_definition(writer, order, variables):
    KERNELS[writer](writer(order, variables), order, variables)


@pytest.mark.parametrize(
    ("writer", "right", "wrong"),
    [
        (plain.integer, "power1 * power1", "power1 + power1"),
        (plain.integer, "(centre_b - centre_a)", "centre_b - centre_a"),
        (scalars.scalar, "pairs + 2.0 * weight", "pairs + weight"),
        (loops.compiled, "_minus(x, centre)", "_minus(centre, x)"),
        (loops.compiled, "w = _pick(kept, w, 0.0)", "pass"),
    ],
)
def test_a_misprint_is_caught(writer, right, wrong):
    source = writer(4, 1)
    assert right in source
    with pytest.raises(AssertionError):
        KERNELS[writer](source.replace(right, wrong), 4, 1)


def test_the_statistics():
    k, x = read_back(plain.statistics()), np.array([Fraction(n) for n in (-3, -3, 2, 2, 2, 6, 8)])
    m2, m3, m4 = (sum((x - 2) ** j) / 7 for j in (2, 3, 4))
    assert k.variance(7, m2, Fraction(1), None) == sum((x - 2) ** 2) / 6
    assert k.skewness(m2, m3, lambda _: Fraction(5)) == m3 / m2 / 5
    assert k.excess_kurtosis(m2, m4, None) == k.kurtosis(m2, m4, None) - 3 == m4 / m2**2 - 3
    assert read_back(plain.statistic("standardized", 6)).standardized(m2, m4, None) == m4 / m2**3
    kstat = read_back(plain.statistic("kstat", 3)).kstat
    assert kstat(Fraction(7), m2, m3, None) == 49 * m3 / 30


def test_the_kernels_of_the_bounds():
    data, p = points(1, 1), Fraction(5)
    assert read_back(bounds.pooled()).pooled_mean(*data) == mean_of(data)[0]
    runs = read_back(bounds.runs(3)).power_sums(*data, 0, [0, 2])
    expected = [sums_about(part, 3, [0]) for part in np.split(data, [2], axis=1)]
    assert np.transpose(runs).tolist() == expected
    assert list(read_back(bounds.compiled_runs(3)).power_sums(*data[:, :2], 0)) == expected[0]
    found = read_back(bounds.power_coefficients(4), ramp=pow).power_coefficients(p, 3, Fraction(2))
    assert list(found) == [math.comb(5, j) * 3**j * 2 ** (5 - j) for j in range(4)]
