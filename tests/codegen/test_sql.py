"""One SQL file, unchanged, in three databases."""

import itertools
import re
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import symmoments as sm
from symmoments.oracle.digits import correct_digits
from tests.codegen import databases
from tests.codegen.toolchains import slow_for

NAMES = (f"m{k}" for k in itertools.count())


@pytest.fixture(scope="module", params=["sqlite", "duckdb", "postgres"])
def run(request):
    with getattr(databases, request.param)() as function:
        yield function


class Warehouse:
    def __init__(self, run, columns="grp TEXT, x DOUBLE PRECISION, w DOUBLE PRECISION", **options):
        self.run, self.name = run, next(NAMES)
        self.source = sm.generate(target="sql", name=self.name, **options)
        run(f"CREATE TABLE {self.name}_data ({columns});\n{self.source}")

    def add(self, *batches):
        """As the header says, and then the data goes."""
        store = re.search(r"INSERT INTO .*?;", self.source)[0]
        script = []
        for rows in batches:
            values = ", ".join(f"({', '.join(map(literal, row))})" for row in rows)
            script += [f"INSERT INTO {self.name}_data VALUES {values};", store]
            script += [f"DELETE FROM {self.name}_data;"]
        self.run("\n".join(script))
        return self

    def read(self, columns="*", view="statistics"):
        key = "" if columns == "*" else "grp, "
        rows = self.run(f"SELECT {key}{columns} FROM {self.name}_{view};")
        assert len({row[0] for row in rows}) == len(rows)
        return {row[0]: row[1:] for row in rows}


def literal(value):
    if isinstance(value, float):
        return f"{value:.17e}"
    return "NULL" if value is None else repr(value)


def exact_moments(rows, order):
    points = [(Fraction(x), Fraction(w)) for _, x, w in rows]
    weight = sum(w for _, w in points)
    mean = sum(w * x for x, w in points) / weight
    return [sum(w * (x - mean) ** k for x, w in points) / weight for k in range(order + 1)]


def test_the_kurtosis_keeps_12_digits_at_any_offset_through_many_batches(run):
    generator, offsets = np.random.default_rng(0), {"a": 0.0, "b": 1e6, "c": 1e12, "d": -1e12}
    batches = [
        [
            (key, offset + drift + generator.lognormal(0, 0.75), generator.uniform(0.1, 2))
            for key, offset in offsets.items()
            for _ in range(generator.integers(1, 12))
        ]
        for drift in np.linspace(0, 2, 100)
    ]
    found = Warehouse(run).add(*batches).read("var, kurtosis")
    for key in offsets:
        m = exact_moments([row for rows in batches for row in rows if row[0] == key], 4)
        assert correct_digits(found[key][0], m[2]) >= 13.5
        assert correct_digits(found[key][1], m[4] / m[2] ** 2 - 3) >= 12


def test_the_statistics_are_scipys_in_the_order_of_the_manual(run):
    xs = np.random.default_rng(1).exponential(size=30)
    rows = [("a", x, 1.0) for x in xs]
    central = stats.moment(xs, [2, 3, 4, 5])
    expected = [30, xs.mean(), xs.var(), xs.std(), stats.skew(xs), stats.kurtosis(xs), *central]
    found = Warehouse(run, order=5).add(rows[:7], rows[7:]).read()
    assert found == {"a": pytest.approx(expected, rel=1e-12)}


@pytest.mark.parametrize("order", slow_for([2, 3, 7, 20], 20))
def test_the_printed_arithmetic_is_exact(run, order):
    """Every step on these small whole numbers is exact in doubles."""
    batches = [[("a", 0, 1), ("a", 2, 1)], [("a", 3, 1)], [("a", -1, 1)]]
    columns = ", ".join(f"m{k}" for k in range(2, order + 1))
    found = Warehouse(run, order=order).add(*batches).read(columns)["a"]
    assert list(found) == exact_moments([row for rows in batches for row in rows], order)[2:]


def test_the_read_out_is_right_about_any_centre(run):
    house = Warehouse(run)
    sums = ", ".join(str(sum((x - 1) ** k for x in (0, 1, 3, 8))) for k in range(1, 5))
    run(f"DROP VIEW {house.name}_statistics; DROP VIEW {house.name}_merged;")
    run(f"INSERT INTO {house.name}_states VALUES ('a', 4, 1, {sums});")
    run(f"CREATE VIEW {house.name}_merged AS SELECT * FROM {house.name}_states;")
    run(house.source[house.source.index(f"CREATE VIEW {house.name}_statistics") :])
    assert house.read("mean, m2, m3, m4") == {"a": (3, 9.5, 22.5, 180.5)}


def test_odd_rows_and_groups(run):
    rows = [("a", 1.0, 1.0), ("a", None, 5.0), ("a", 9.0, None), ("a", 1e300, 0.0), ("a", 3.0, 1.0)]
    rows += [(None, 5.0, 1.0), (None, 7.0, 1.0), ("gone", 1.0, 0.0), ("one", 4.0, 2.0)]
    rows += [("constant", 1e12 + 0.1, w) for w in (0.1, 0.7, 49.0)]
    spoilt = [("negative", 1.0, 1.0), ("negative", 2.0, -1.0)]
    house = Warehouse(run).add(rows + spoilt, rows + spoilt[:1])
    assert house.read("mean, var, skew, kurtosis") == {
        "a": (2, 1, 0, -2),
        None: (6, 1, 0, -2),
        "one": (4, 0, None, None),
        "constant": (1e12 + 0.1, 0, None, None),
        "negative": (None, None, None, None),
    }


def test_integers_neither_overflow_nor_divide_as_integers(run):
    house = Warehouse(run, "grp INTEGER, x BIGINT, w INTEGER")
    house.add([(1, 0, 1), (1, 10**12 + 1, 1)])
    assert house.read("mean, std") == {1: pytest.approx((5e11 + 0.5, 5e11 + 0.5), rel=1e-15)}


def test_a_second_run_keeps_the_states_and_merged_states_can_replace_them(run):
    house = Warehouse(run).add([("a", 1.0, 1.0)], [("a", 3.0, 1.0)])
    name, before = house.name, house.read()
    run(house.source)
    run(
        f"CREATE TEMPORARY TABLE {name} AS SELECT * FROM {name}_merged; "
        f"DELETE FROM {name}_states; INSERT INTO {name}_states SELECT * FROM {name};"
    )
    assert house.read() == before
    assert house.read("weight", "states") == {"a": (2,)}


def test_pairs_with_no_weights(run):
    generator = np.random.default_rng(2)
    xs = generator.normal(size=40) + 1e6
    ys = 3 - 2 * xs + generator.normal(size=40)
    rows = [*(("a", x, y) for x, y in zip(xs, ys, strict=True)), ("a", 1.0, None), ("b", 1.0, 2.0)]
    columns = "grp TEXT, x DOUBLE PRECISION, y DOUBLE PRECISION"
    house = Warehouse(run, columns, order=3, variables=2, unweighted=True).add(rows[:9], rows[9:])
    line, mixed = stats.linregress(xs, ys), np.mean((xs - xs.mean()) ** 2 * (ys - ys.mean()))
    expected = (np.cov(xs, ys, ddof=0)[0, 1], line.rvalue, line.slope, line.intercept, mixed)
    found = house.read("cov, corr, slope, intercept, m2_1")
    assert found == {"a": pytest.approx(expected, rel=1e-7), "b": (0, None, None, None, 0)}
