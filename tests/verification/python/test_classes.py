"""A class gets its verdict as it is written."""

import json
import pickle
from fractions import Fraction

import pytest

import symmoments as sm
from symmoments.errors import InputError, InputTypeError
from tests.verification.styles import STYLES, WELFORD, judged, operation, statuses, written

MERGE = """
    def merge(self, other):
        n, gap = self.n + other.n, other.mean - self.mean
        self.m2 += other.m2 + gap**2 * self.n * other.n / n
        self.mean += gap * other.n / n
        self.n = n
"""
REMOVE = """
    def remove(self, x):
        self.n -= 1
        if self.n == 0:
            self.mean, self.m2 = {emptied}
            return
        delta = x - self.mean
        self.mean -= delta / self.n
        self.m2 -= delta * (x - self.mean)
"""
LAST_LINE = "self.m2 += delta * (x - self.mean)"


def with_lines(start="", push="", more=""):
    """Welford's class, with a line more in its constructor and in its push."""
    source = WELFORD.replace("self.m2 = 0.0", f"self.m2 = 0.0\n        {start}")
    return source.replace(LAST_LINE, f"{LAST_LINE}\n        {push}") + more


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name != "nested"))
        for name, style in STYLES.items()
    ],
)
def test_each_style_is_proved_with_its_roles_and_methods(tmp_path, name):
    style = STYLES[name]
    verdict = judged(tmp_path, style.source)
    assert (verdict.status, verdict.roles) == ("proved", style.fields), verdict
    named = {op: getattr(style, op) for op in ("push", "update", "merge", "remove")}
    expected = {(method, op) for op, method in named.items() if method}
    expected |= {("__init__", "empty"), *((reader, "read") for reader in style.readers)}
    assert {(found.name, found.op) for found in verdict.operations} == expected


def test_the_verdict_as_data(tmp_path):
    verdict = judged(tmp_path, WELFORD.replace(LAST_LINE, "self.m2 += delta * delta"))
    fields = json.loads(json.dumps(verdict.as_dict()))
    assert (fields["status"], fields["order"], fields["max_count"]) == ("refuted", 2, None)
    push = fields["operations"][1]
    assert (push["name"], push["op"], push["wrong"]) == ("push", "push", ["m2"])
    assert push["counterexample"]["differences"] == {"m2": "delta**2/(n + 1)"}
    assert not verdict
    assert pickle.loads(pickle.dumps(verdict)) == verdict
    assert statuses(verdict)["variance"] == "proved"


def test_a_constructor_that_starts_with_weight_is_refuted_and_the_rest_proved(tmp_path):
    source = WELFORD.replace(
        "(self):\n        self.n = 0", "(self, eps=1e-4):\n        self.n = eps"
    )
    verdict = judged(tmp_path, source)
    assert statuses(verdict) == {"__init__": "refuted", "push": "proved", "variance": "proved"}
    assert operation(verdict, "__init__").counterexample.returned == {"n": Fraction(1, 10_000)}
    assert judged(tmp_path, source, args={"eps": 0})


@pytest.mark.slow
def test_a_first_state_that_spoils_the_first_push_is_the_constructors_fault(tmp_path):
    verdict = judged(tmp_path, WELFORD.replace("self.m2 = 0.0", "self.m2 = 1.0"))
    assert (statuses(verdict)["push"], operation(verdict, "__init__").wrong) == ("proved", ["m2"])
    assert judged(tmp_path, WELFORD.replace("self.mean = 0.0", "self.mean = 7.0"))


def test_a_push_that_cannot_take_a_first_value_is_refuted(tmp_path):
    line = "self.m2 += delta * delta / (1 + 1 / (self.n - 1))"
    verdict = judged(tmp_path, WELFORD.replace(LAST_LINE, line))
    assert operation(verdict, "push").counterexample.failure == "divides by zero (line 11)"


@pytest.mark.parametrize(
    ("emptied", "wrong"),
    [("0.0, 0.0", []), ("x, 0.0", []), ("float('nan'), 0.0", ["mean"]), ("0.0, x", ["m2"])],
)
def test_an_emptied_state_must_serve_the_next_push(tmp_path, emptied, wrong):
    verdict = judged(tmp_path, WELFORD + REMOVE.format(emptied=emptied))
    assert (bool(verdict), operation(verdict, "remove").wrong) == (not wrong, wrong), verdict
    assert statuses(verdict)["push"] == "proved"


@pytest.mark.slow
def test_a_reset_may_leave_what_the_next_push_overwrites(tmp_path):
    clear = "\n    def clear(self):\n        self.n = 0\n"
    assert statuses(judged(tmp_path, WELFORD + clear))["clear"] == "refuted"
    assert judged(tmp_path, with_lines(push="if self.n == 1: self.m2 = 0.0", more=clear))


def test_two_empty_parts_are_an_exception_unless_strict(tmp_path):
    merge = operation(judged(tmp_path, WELFORD + MERGE), "merge")
    assert merge.status == "proved"
    assert "the state is empty and the other is empty: there it divides by zero" in merge.notes[0]
    assert statuses(judged(tmp_path, WELFORD + MERGE, strict=True))["merge"] == "refuted"


def test_a_merge_must_leave_its_argument_alone(tmp_path):
    verdict = judged(tmp_path, WELFORD + MERGE + "        other.mean = self.mean")
    assert operation(verdict, "merge").wrong == ["other's mean"]


def test_a_merge_must_not_share_its_arguments_state(tmp_path):
    source = STYLES["power sums"].source.replace(
        "for k in range(3):",
        "if self.sums[0] == 0:\n            self.sums = other.sums\n            return\n"
        "        for k in range(3):",
    )
    merge = operation(judged(tmp_path, source), "merge")
    assert merge.status == "refuted"
    assert "shares its state" in merge.notes[0]


def test_a_weight_that_is_ignored_is_refuted(tmp_path):
    verdict = judged(tmp_path, WELFORD.replace("push(self, x)", "push(self, x, *, w=1)"))
    assert "n" in operation(verdict, "push").wrong


@pytest.mark.slow
def test_counts_allow_a_test_that_fractions_would_break(tmp_path):
    source = STYLES["weighted"].source.replace("if weight == 0:", "if weight < 1:")
    verdict = judged(tmp_path, source)
    assert statuses(verdict)["add"] == "refuted"
    assert any("--counts" in note for note in verdict.notes)
    assert judged(tmp_path, source, counts=True)


@pytest.mark.parametrize(
    ("name", "formula", "wording"),
    [
        ("var", "self.b / self.k", "population variance"),
        ("spread", "(self.b / (self.k - 1)) ** 0.5", "sample standard deviation"),
        (
            "skew",
            "self.k * (self.k - 1) ** 0.5 / (self.k - 2) * self.c / self.b**1.5",
            "sample skewness",
        ),
        ("kurt", "self.d / self.k / ((self.b / self.k) ** 0.5) ** 4", "population plain kurtosis"),
        ("skew", "-(self.k**0.5) * self.c / self.b**1.5", None),
        ("skew", "self.k**0.5 * abs(self.c) / self.b**1.5", None),
        ("std", "self.b / self.k", None),
        ("std", "(self.b / self.k + 1e-8) ** 0.5", None),
        ("variance", "self.b / self.k if self.k < 1000 else self.b / (self.k - 1)", None),
        ("kurt", "self.k * self.d / self.b**2 - 3 if self.k > 3 else 0.0", None),
    ],
)
@pytest.mark.slow
def test_a_reader_is_named_by_its_convention_or_refuted(tmp_path, name, formula, wording):
    source = STYLES["fourth"].source.partition("    def skewness")[0]
    reader = operation(judged(tmp_path, f"{source}    def {name}(self): return {formula}"), name)
    assert reader.status == ("proved" if wording else "refuted"), reader
    assert wording is None or wording in reader.statement


def test_what_a_reader_gives_where_undefined_is_a_note(tmp_path):
    source = WELFORD.replace("(self.n - 1)", "(self.n - 1) if self.n > 1 else -1.0")
    reader = operation(judged(tmp_path, source, strict=True), "variance")
    assert (reader.status, reader.notes) == ("proved", ["Where undefined, it returns -1."])


@pytest.mark.parametrize(
    ("start", "push", "role"),
    [
        ("self.f = None", "self.f = x if self.f is None else max(self.f, x)", "maximum"),
        ("self.f = 0.0", "self.f = delta", "scratch"),
        ("self.f = 0.0", "self.f = (self.m2 / self.n) ** 0.5", "std"),
    ],
)
@pytest.mark.slow
def test_extra_fields_do_not_block_a_proof(tmp_path, start, push, role):
    verdict = judged(tmp_path, with_lines(start, push))
    assert (verdict.status, verdict.roles["f"]) == ("proved", role), verdict


@pytest.mark.parametrize("sign", ["+=", "="])
def test_a_wrong_third_moment_is_not_dropped_as_an_extra(tmp_path, sign):
    verdict = judged(tmp_path, with_lines("self.f = 0.0", f"self.f {sign} delta**3"))
    assert (verdict.order, operation(verdict, "push").wrong) == (3, ["f"])


def test_a_field_with_no_role_names_the_flag_that_settles_it(tmp_path):
    source = with_lines("self.f = 0.0", "self.f += abs(x)")
    verdict = judged(tmp_path, source)
    assert verdict.status == "undecided"
    assert "--role f=ignore" in operation(verdict, "push").reason
    assert judged(tmp_path, source, roles={"f": "ignore"})


def test_a_field_that_is_read_rightly_is_not_called_wrong(tmp_path):
    source = WELFORD.replace("self.m2 += ", "self.m2 += 2 * ").replace("return", "return 0.5 *")
    assert judged(tmp_path, source).status == "undecided"


@pytest.mark.parametrize(
    ("start", "push", "more"),
    [
        ("", "if self.n > 10**6: self.m2 += 1", ""),
        ("self.f = 0.0", "self.f = float('nan')", ""),
        ("self.f = 0.0", "self.f = self.m2 / (self.n + 1)", "    def spread(self): return self.f"),
        ("", "", "    def merge(self, other): pass"),
        ("", "if x == 1234.5: self.mean = 0", ""),
        ("self.bad = False", "self.m2 += self.bad; self.bad = x > 1e9", ""),
        ("self.top = -1e300", "self.m2 += self.top > 1e9; self.top = max(self.top, x)", ""),
        ("self.seen = []", "self.seen.append(x); self.m2 += len(self.seen) > 99", ""),
        ("", "Stats.calls += 1; self.m2 += Stats.calls > 999", "    calls = 0"),
        ("", "self.m2 += self.late\n        if x > 1e9: self.late = 1", "    late = 0"),
        ("", "self.m2 += hasattr(self, 'late')\n        if x > 1e9: self.late = 1", ""),
        ("self.ticks = iter(range(9999))", "self.m2 += next(self.ticks) > 999", ""),
        (
            "self.error = self._none",
            "self.m2 += self.error()\n        if x > 1e9: self.error = self._some",
            "    def _none(self): return 0\n    def _some(self): return 1",
        ),
    ],
)
@pytest.mark.slow
def test_a_hidden_fault_is_never_proved(tmp_path, start, push, more):
    assert judged(tmp_path, with_lines(start, push, more)).status != "proved"


def test_a_class_needs_no_constructor(tmp_path):
    source = "class Stats:\n    n = mean = m2 = 0\n    def push" + WELFORD.partition("def push")[2]
    assert judged(tmp_path, source)


def test_state_in_a_list_that_the_class_is_cannot_hide(tmp_path):
    source = with_lines(push="self.append(0); self.m2 += self.count(0) > 99")
    assert judged(tmp_path, source.replace("Stats:", "Stats(list):")).status == "undecided"


def test_only_what_runs_must_be_followed(tmp_path):
    header = "import logging, random\nimport not_installed\nfrom numpy import exp, sqrt\n"
    more = """
    LOG = logging.getLogger()

    @not_installed.decorator
    def draw(self):
        return random.gauss(self.mean, exp(self.data))

    def save(self):
        open(self.data, "w").write("gone")

    def __len__(self):
        return int(self.n)
"""
    start = f"self.data = {str(tmp_path / 'saved')!r}"
    push = "assert isinstance(x, float) and type(self.n) is int and len(self) > 0"
    verdict = judged(tmp_path, header + with_lines(start, push, more))
    assert (verdict.status, verdict.notes) == ("proved", ["Not judged: save."]), verdict
    assert not (tmp_path / "saved").exists()


def test_what_cannot_be_followed_is_undecided_at_its_line(tmp_path):
    verdict = judged(tmp_path, "import time\n" + with_lines(push="self.m2 += 0 * time.time()"))
    push = operation(verdict, "push")
    assert (push.status, push.line) == ("undecided", 15)
    assert "time.time" in push.reason


def test_flags_settle_what_is_not_found(tmp_path):
    source = WELFORD.replace("def push", "def _take").replace("(self):", "(self, unit):", 1)
    kind = written(tmp_path, source)
    assert "--arg" in sm.verify(kind).operations[0].reason
    assert "--push" in sm.verify(kind, args={"unit": "m"}).operations[0].reason
    assert sm.verify(kind, args={"unit": "m"}, push="_take")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"push": "shove"}, InputError, "no method 'shove'.*push, variance"),
        ({"roles": {"q": "S2"}}, InputError, "no field 'q'.*n, mean, m2"),
        ({"roles": {"m2": "S1"}}, InputError, "'S1' is no role"),
        ({"roles": {"m2": "C2"}}, InputError, "role centre"),
        ({"args": {"size": 3}}, InputError, "no argument 'size'"),
        ({"roles": ["m2"]}, InputTypeError, "must be a dict"),
        ({"pushes": "push"}, InputTypeError, "'pushes' is no option"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(tmp_path, options, error, message):
    with pytest.raises(error, match=message):
        judged(tmp_path, WELFORD, **options)


def test_an_interruption_is_not_swallowed(tmp_path):
    source = with_lines(push="raise Stop") + "class Stop(Exception): pass"
    kind = written(tmp_path, source)
    kind.push.__globals__["Stop"] = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        sm.validate(kind)
