"""Verdicts on small classes: what is followed, what is refuted, and what stops a proof."""

import pytest

import symmoments as sm
from tests.verification.languages.compilers import LANGUAGES, source, written

C = """#include <stddef.h>
typedef struct { size_t n; double mean, m2; } W;
void w_init(W *s) { s->n = 0; s->mean = s->m2 = 0; }
void w_add(W *s, double x) {
    double d = x - s->mean;
    s->n += 1;
    s->mean += d / s->n;
    s->m2 += d * (x - s->mean);
}
"""
CPP = """class W {
public:
    void add(double x) {
        double d = x - mean;
        n++;
        mean += d / n;
        m2 += d * (x - mean);
    }
    // more
private:
    int n = 0;
    double mean = 0, m2 = 0;
};
"""
JAVA = """class W {
    long n;
    double mean, m2;
    void add(double x) {
        double d = x - mean;
        mean += d / ++n;
        m2 += d * (x - mean);
    }
    // more
}
"""
RUST = """#[derive(Default)]
pub struct W { n: u64, mean: f64, m2: f64 }
impl W {
    pub fn add(&mut self, x: f64) {
        let d = x - self.mean;
        self.n += 1;
        self.mean += d / self.n as f64;
        self.m2 += d * (x - self.mean);
    }
    // more
}
"""
GO = """package w
type W struct { n int; mean, m2 float64 }
func (s *W) Add(x float64) {
    d := x - s.mean
    s.n++
    s.mean += d / float64(s.n)
    s.m2 += d * (x - s.mean)
}
"""
JS = """function W() {
  let n = 0, mean = 0, m2 = 0;
  const add = (x) => {
    const d = x - mean;
    mean += d / ++n;
    m2 += d * (x - mean);
  };
  return { add, get mean() { return mean; }, stats: () => ({ n, variance: m2 / n }) };
}
"""
BASES = {"c": C, "cpp": CPP, "java": JAVA, "rs": RUST, "go": GO, "js": JS}
MERGE = """void merge(const W &o) {
        if (o.n == 0) return;
        double d = o.mean - mean;
        m2 += o.m2 + d * d * (n * o.n) / (n + o.n);
        n += o.n;
        mean += d * o.n / n;
    }"""


@pytest.fixture
def judge(tmp_path):
    def judged(suffix, *changes, more="", **options):
        text = BASES[suffix]
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        file = tmp_path / f"w.{suffix}"
        file.write_text(text.replace("// more", more) if "// more" in text else text + more)
        return sm.verify(f"{file}:W", **options)

    return judged


def worst(verdict):
    return next(op for op in verdict.operations if op.status == verdict.status)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", LANGUAGES)
def test_the_test_sources_are_proved(suffix, tmp_path):
    verdict = sm.verify(written(suffix, source(suffix), tmp_path))
    assert (verdict.status, verdict.order) == ("proved", 4)
    assert [op.op for op in verdict.operations].count("read") == 5


FOLLOWED = {
    "a batch by index": (
        "c",
        "void w_many(W *s, const double *xs, size_t n) {"
        " for (size_t i = 0; i < n; i++) w_add(s, xs[i]); }",
        "update",
    ),
    "results through pointers": (
        "c",
        "void w_result(const W *s, double *mean, double *var)"
        "{ *mean = s->mean; *var = s->m2 / s->n; }",
        "read",
    ),
    "a merge into a third": (
        "c",
        """void w_merge(W *out, const W *a, const W *b) {
            double n = a->n + b->n, d = b->mean - a->mean;
            *out = (W){.n = a->n + b->n, a->mean + d * b->n / n};
            out->m2 = a->m2 + b->m2 + d * d * a->n * b->n / n;
        }""",
        "merge",
    ),
    "memset": ("c", "void w_reset(W *s) { memset(s, 0, sizeof *s); }", "empty"),
    "results through references": ("cpp", "void get(double &var) const { var = m2 / n; }", "read"),
    "a vector": (
        "cpp",
        "void add(const std::vector<double> &v) { for (auto x : v) add(x); }",
        "update",
    ),
    "a removal": (
        "java",
        """void remove(double x) {
            if (--n == 0) { mean = m2 = 0; return; }
            double d = x - mean;
            mean -= d / n;
            m2 -= d * (x - mean);
        }""",
        "remove",
    ),
    "an exact division": ("java", "double variance() { return m2 / (n * 6 / 3 / 2); }", "read"),
    "a slice": (
        "rs",
        "pub fn extend(&mut self, xs: &[f64]) { for &x in xs { self.add(x) } }",
        "update",
    ),
    "a result": (
        "go",
        """func (s W) Variance() (float64, error) {
            if s.n < 2 { return 0, errors.New("too few") }
            return s.m2 / float64(s.n-1), nil
        }""",
        "read",
    ),
    "a lock": (
        "cpp",
        "double var() { std::lock_guard<std::mutex> held(m); return m2 / n; } std::mutex m;",
        "read",
    ),
    "a lock in braces, and the macros that name it": (
        "cpp",
        """MY_API ~W() = default;
        struct MY_API Result { double variance; };
        Result get() const MY_REQUIRES(m) { std::scoped_lock held{m}; return {m2 / n}; }
        std::mutex m;
        double spare MY_GUARDED_BY(m) = 0;""",
        "read",
    ),
    "a static constant": (
        "cpp",
        "double var() const { static const double one = sqrt(1.0); return m2 / (n - one); }",
        "read",
    ),
    "an optional": (
        "cpp",
        "std::optional<double> var() const { if (!n) return std::nullopt; return m2 / n; }",
        "read",
    ),
    "an option": (
        "rs",
        "pub fn var(&self) -> Option<f64> { self.n.checked_sub(1).map(|k| self.m2 / k as f64) }",
        "read",
    ),
    "a closure's getters": ("js", "", "read"),
}


@pytest.mark.parametrize("name", FOLLOWED)
def test_what_is_followed(name, judge):
    suffix, more, op = FOLLOWED[name]
    verdict = judge(suffix, more=more)
    assert verdict.status == "proved", verdict
    assert op in [operation.op for operation in verdict.operations[2 * (op != "empty") or 1 :]]


REFUTED = {
    "an integer division": ("cpp", "d * (x - mean)", "d * d * ((n - 1) / n)"),
    "a constant division": ("go", "d * (x - s.mean)", "d * (x - s.mean) * (1 / 2) * 2"),
    "an unsigned wrap": ("c", "d / s->n;", "d / ((s->n - 3) + 3.0);"),
    "a panic on the way": ("rs", "d / self.n as f64", "d / (self.n - 2 + 2) as f64"),
    "a float that is cut": ("java", "double d = x - mean", "long d = (long) (x - mean)"),
    "a macro with no brackets": (
        "c",
        "s->m2 += d * (x - s->mean);",
        "\n#define TIMES(a, b) a * b\ns->m2 += TIMES(d, x - s->mean);",
    ),
    "a method that is hidden, not overridden": (
        "cpp",
        "class W {\npublic:\n    void add(double x) {\n        double d = x - mean;",
        """struct B { int k() { return 2; } int g() { return k(); } };
        class W : B { int k() { return 1; }
        public: void add(double x) { double d = x * g() - mean;""",
    ),
    "an auto that is an int": (
        "cpp",
        "mean += d / n",
        "auto k = 1; k += .5; mean += d / n * (k - .5)",
    ),
    "a local that hides a field": ("java", "mean += d", "double mean = this.mean; mean += d"),
    "a case that falls through": (
        "c",
        "s->n += 1;",
        "switch (s->n) { case 70: s->n += 1; default: s->n += 1; }",
    ),
    "a comparison with -1 as unsigned": (
        "c",
        "s->n += 1;",
        "if (++s->n > 40 && s->n < -1) return;",
    ),
    "a first count of one": ("js", "n = 0", "n = 1"),
    "a throw": (
        "java",
        "double d =",
        "if (x > 1e6) throw new IllegalArgumentException(); double d =",
    ),
}


@pytest.mark.parametrize("name", REFUTED)
def test_what_is_refuted(name, judge):
    suffix, *change = REFUTED[name]
    verdict = judge(suffix, change)
    assert verdict.status == "refuted", verdict
    assert worst(verdict).counterexample


UNDECIDED = {
    "check is not in the files given": ("c", "s->n += 1;", "s->n += 1; check(x);", 6),
    "no fixed order": (
        "c",
        "s->n += 1;\n    s->mean += d / s->n",
        "\ns->mean += d / ++s->n + 0 * s->n",
        7,
    ),
    "static variable": ("c", "s->n += 1;", "static int calls; s->n += 1;", 6),
    "set from x": ("cpp", "n++;", "n++; static const double first = x; m2 += x - first;", 5),
    "a destructor that computes": (
        "cpp",
        "class W {\npublic:\n    void add(double x) {",
        "struct G { double *p; ~G() { *p = 0; } };\n"
        "class W { public: void add(double x) { G guard{&m2};",
        1,
    ),
    "abs is not in the files given": ("js", "m2 += d", "m2 += abs(1) * d", 6),
    "`arguments` may share": (
        "js",
        "m2 += d",
        "function first(a) { a = 0; return arguments[0]; } m2 += first(1) * d",
        6,
    ),
    "cut to the integer type int": ("c", "d * (x - s->mean)", "abs(d) * fabs(x - s->mean)", 8),
    "340282346638528859": ("java", "double d =", "if (x > Float.MAX_VALUE) return; double d =", 5),
    "read before it is set": ("c", "s->mean = s->m2 = 0", "s->mean = 0", 8),
    "the type real is not": ("cpp", "double d", "real d", 4),
    "try statement": ("java", "mean += d / ++n;", "try { mean += d / ++n; } catch (Error e) {}", 6),
    "the macro bump!": ("rs", "self.n += 1;", "bump!(self.n);", 6),
    "cannot be parsed": ("go", "s.n++", "s.n += (1", 5),
    "operator % on floats": ("js", "/ ++n;", "/ (++n % 1e6);", 5),
}


@pytest.mark.parametrize("reason", UNDECIDED)
def test_what_is_undecided_is_named_with_its_line(reason, judge):
    suffix, old, new, line = UNDECIDED[reason]
    verdict = judge(suffix, (old, new))
    assert verdict.status == "undecided", verdict
    assert reason in worst(verdict).reason
    assert (worst(verdict).file[-len(suffix) :], worst(verdict).line) == (suffix, line)


def test_a_constant_reference_under_an_alias_is_a_value(judge):
    alias = ("void add(double x)", "using value = const double &; void add(value x)")
    assert judge("cpp", alias).status == "proved"


def test_what_is_not_reached_does_no_harm(judge):
    more = 'int main() { union { int a; float b; } u; goto end; asm("nop"); end: return 0; }'
    assert judge("c", more=more).status == "proved"


@pytest.mark.parametrize(
    ("suffix", "declared"),
    [
        ("cpp", ("double mean = 0,", "double top = -HUGE_VAL, mean = 0,")),
        ("js", ("let n = 0,", "let top = -Infinity, n = 0,")),
    ],
)
def test_a_maximum_may_start_at_minus_infinity(suffix, declared, judge):
    tracks = ("m2 += d", "if (x > top) top = x; m2 += d")
    verdict = judge(suffix, declared, tracks)
    assert (verdict.status, verdict.roles["top"]) == ("proved", "maximum")


PROTOTYPE = """const finite = Number.isFinite, root = Math.sqrt;
function W() { this.n = this.mean = this.m2 = 0; this.top = null; return this; }
W.prototype.add = function (x) {
  if (x instanceof Array) return x.forEach(function (v) { this.add(v); }.bind(this));
  if (typeof x.size != "undefined" || !finite(x)) throw new TypeError();
  if (this.top == null) this.top = x;
  var d = x - this.mean;
  this.mean += d / ++this.n;
  this.m2 += d * (x - this.mean);
};
W.prototype.std = function () { return root(this.m2 / this.n); };
if (require.main === module) W.prototype.add.call(new W(), 1);
"""


def test_the_idioms_of_older_javascript(judge):
    verdict = judge("js", (JS, PROTOTYPE))
    assert verdict.status == "proved", verdict
    assert [op.op for op in verdict.operations] == ["empty", "push", "update", "read"]


@pytest.mark.parametrize(
    "more",
    [
        "function patch() { W.prototype.add = function (x) {}; }",
        "var methods = W.prototype; methods.add = function (x) {};",
        "if (true) Object.assign(W.prototype, { add(x) {} });",
        "Number.prototype.size = function () {};",
    ],
)
def test_a_prototype_that_may_change_is_not_proved(more, judge):
    assert judge("js", (JS, PROTOTYPE), more=more).status == "undecided"


# Factors of one, their declarations, and code that only reads them.
GAINS = {
    "c": (
        "gain * table[0] * unit",
        "double gain = 1, table[2] = {1, 1}; const double unit = 1;",
        "double f(void) { double unit; unit = 2; return sqrt(gain) + table[1] + unit; }",
    ),
    "cpp": (
        "gain * box.k",
        "static inline double gain = 1; static inline Box box{1};",
        "static double f() { return 2 * gain * box.k; }",
    ),
    "java": (
        "gain * TABLE[0]",
        "static double gain = 1; static final double[] TABLE = {1, 1};",
        "static void f() { for (double x : TABLE) System.out.println(x + gain); }",
    ),
    "go": (
        "gain * table[0]",
        "var gain = 1.0\nvar table = [2]float64{1, 1}\n",
        "func f() { for _, x := range table { print(x, gain) } }",
    ),
    "js": (
        "gain * options.inner.gain * one()",
        "var gain = 1, options = { inner: { gain: 1 } }; function one() { return 1; }",
        "if (gain) console.log(gain, options.inner.gain, one());",
    ),
}
CHANGES = [
    ("c", "void f(void) { table[0] = 2; }"),
    ("c", 'void f(void) { scanf("%lf", &gain); }'),
    ("c", "void f(void) { double *p = table; *p = 2; }"),
    ("c", "void f(void) { again: gain++; }"),
    ("cpp", "static void f() { W::box.k = 2; }"),
    ("cpp", "static void f() { box.twice(); }"),
    ("cpp", "static void f() { std::cin >> gain; }"),
    ("cpp", "static void f() { double &same = gain; same = 2; }"),
    ("java", "void f() { this.gain = 2; }"),
    ("java", "static void f() { try { gain = 2; } catch (Error e) {} }"),
    ("java", "static void f() { Arrays.fill(TABLE, 2); }"),
    ("go", "func init() { gain = 2 }"),
    ("go", "func init() { _, table[0] = 1, 2 }"),
    ("go", 'func init() { flag.Float64Var(&gain, "gain", 1, "") }'),
    ("js", "if (true) gain = 2;"),
    ("js", "{ var gain = 2; }"),
    ("js", "const inner = options.inner; inner.gain = 2;"),
    ("js", "Object.assign(options, { inner: { gain: 2 } });"),
    ("js", "function f() { [one] = [() => 2]; }"),
]


def with_gains(judge, suffix, more):
    factors, declarations, _ = GAINS[suffix]
    changes = [("m2 += d", f"m2 += {factors} * d")]
    if suffix == "cpp":
        changes += [("class W", "struct Box { double k; void twice() { k *= 2; } }; class W")]
    return judge(suffix, *changes, more=declarations + more)


@pytest.mark.parametrize("suffix", GAINS)
def test_a_global_that_is_only_read_is_a_constant(suffix, judge):
    assert with_gains(judge, suffix, GAINS[suffix][2]).status == "proved"


@pytest.mark.parametrize(("suffix", "more"), CHANGES)
def test_a_global_that_may_change_is_no_constant(suffix, more, judge):
    verdict = with_gains(judge, suffix, more)
    assert verdict.status == "undecided"
    assert " may be " in worst(verdict).reason


# A factor, and source with which it is 1, and with which it is not.
FACTORS = [
    ("js", "Math.abs(1)", "function f() { Math.sign = () => 2; }", ("sign", "abs")),
    ("js", "a", "var b = 1; var a = b;", ("var b = 1; var a = b;", "var a = b; var b = 1;")),
    ("java", "a", "static double b = 1, a = W.b;", ("b = 1, a = W.b", "a = W.b, b = 1")),
    ("go", "math.Abs(1)", 'import "math"', ('"math"', '"example.com/math"')),
    ("go", "math.Abs(1)", 'import ("fmt"; "math")', ('"math"', 'math "other"')),
    ("c", "K", "#ifdef __STDC__\n#define K 1\n#else\n#define K 2\n#endif", ("ifdef", "ifndef")),
]


@pytest.mark.parametrize(("suffix", "factor", "right", "change"), FACTORS)
def test_a_name_means_what_it_does_to_the_compiler(suffix, factor, right, change, judge):
    anchor = {"js": "function W", "java": "long n;", "go": "type W", "c": "typedef"}[suffix]
    for text, proved in ((right, True), (right.replace(*change), False)):
        verdict = judge(suffix, (anchor, f"{text}\n{anchor}"), ("m2 += d", f"m2 += {factor} * d"))
        assert (verdict.status == "proved") == proved, verdict


def test_a_merge_that_shares_an_array_is_not_proved(tmp_path):
    text = source("java").replace("final double[] s", "double[] s")
    shares = "if (n == 0) { n = other.n; mean = other.mean; s = other.s; return; }"
    verdict = sm.verify(written("java", text.replace("if (n == 0) mean = 0;", shares), tmp_path))
    assert (worst(verdict).name, verdict.status) == ("merge", "undecided")


def test_a_median_is_set_aside_with_a_note(judge):
    field = ("double mean, m2;", "double mean, m2; median_t *median;")
    start = ("s->n = 0;", "s->n = 0; s->median = median_new();")
    declared = (
        "typedef",
        "median_t *median_new(void); void median_add(median_t *m, double x); typedef",
    )
    verdict = judge(
        "c", field, start, declared, ("s->n += 1;", "s->n += 1; median_add(s->median, x);")
    )
    assert verdict.status == "proved"
    assert any("taken to return" in note for note in verdict.notes)


def test_an_overflow_is_refuted_at_its_first_count(judge):
    verdict = judge("cpp", more=MERGE)
    first = next(n for n in range(10**5) if (n // 2) * (n - n // 2) >= 2**31)
    assert (verdict.status, verdict.max_count, worst(verdict).line) == ("refuted", first - 1, 12)
    data = worst(verdict).counterexample.data
    assert sum(repeats for part in data.values() for _, repeats in part) == first
    assert judge("cpp", more=MERGE, max_count=first - 1).status == "proved"
    assert judge("cpp", more=MERGE, max_count=first).status == "refuted"


def test_the_count_may_fill_its_own_type(judge):
    verdict = judge("cpp", ("int n", "unsigned short n"))
    assert (verdict.status, verdict.max_count) == ("proved", 65_535)
    assert judge("cpp", ("int n", "unsigned short n"), max_count=70_000).status == "refuted"
    assert judge("js").max_count is None


def test_an_overflow_on_a_branch_that_is_not_taken_refutes_nothing(judge):
    more = "double variance() const { return n < 100 ? m2 * n / (n * n) : m2 / n; }"
    assert judge("cpp", more=more).status == "undecided"


def test_a_closure_keeps_only_what_it_reads_before_it_writes(judge):
    scratch = ("const d = x - mean;", "d = x - mean; if (n > 2) last = m2 / n;")
    verdict = judge("js", ("let n = 0", "let d, last, n = 0"), scratch)
    assert (verdict.status, set(verdict.roles)) == ("proved", {"n", "mean", "m2"})
    stale = ("const d = x - mean;", "if (n < 50) d = x - mean;")
    assert judge("js", ("let n = 0", "let d, n = 0"), stale).status != "proved"
