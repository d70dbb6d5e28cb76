"""Reading files: headers, limits, and the messages for bad input."""

import sys

import pytest

from symmoments.errors import InputError
from symmoments.verification import languages
from symmoments.verification.engine.specimen import DoubtError, Request
from symmoments.verification.languages.syntax.preprocessor import Preprocessor

SUM = "struct S { double total; }; void add(struct S *s, double x) { s->total += GAIN * x; }"


def load(folder, text, suffix="c", **request):
    file = folder / f"s.{suffix}"
    file.write_bytes(text if isinstance(text, bytes) else text.encode())
    return languages.load(str(file), "S", Request(**request))


def total(specimen):
    specimen.call(instance := specimen.new(None), "add", [3.0])
    return specimen.fields(instance)["total"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("#define A 1\n#define B (A + A)\nB", "(1+1)"),
        ("#define F(a, b) b - a\nF((1, 2),\nF(3, 4))", "4-3-(1,2)"),
        ("#define A A + 1\nA", "A+1"),
        ("#define J(a, b) a ## b\n#define x 1\nJ(x, y)", "xy"),
        ("#define L(f, ...) g(f, ##__VA_ARGS__)\nL(1) L(1, 2, 3)", "g(1)g(1,2,3)"),
        ("#if 0\n#if 1\na\n#else\nb\n#endif\n#elif !defined(X) && 2 > 1\nc\n#else\nd\n#endif", "c"),
        ('#define A 1 /* two\nlines */ + 2\nA "A // text" // A', '1+2"A//text"'),
        ("#if not defined(X) and (0 or 1)\na\n#endif", "a"),
        ("#define A 1\n#undef A\n#ifndef A\nA\n#endif", "A"),
        ("MY_EXPORT double f(); MY_REAL g(); MY_REAL x;", "doublef();MY_REALg();MY_REALx;"),
        ("struct MY_T x{}; if (a) MY_REQUIRES(b);", "structMY_Tx{};if(a)MY_REQUIRES(b);"),
    ],
)
def test_macros_expand_and_lines_keep_their_numbers(text, expected):
    result = Preprocessor("s.c", {}, print).run(text)
    assert ("".join(result.split()), result.count("\n")) == (expected, text.count("\n"))


def test_a_header_is_read_if_it_is_given_or_lies_beside(tmp_path):
    (tmp_path / "gain.h").write_text('#include "gain.h"\n#define GAIN 2\n')
    assert total(load(tmp_path, f'#include "gain.h"\n{SUM}')) == 6
    assert total(load(tmp_path, SUM, sources=[str(tmp_path / "gain.h")])) == 6
    with pytest.raises(DoubtError, match="GAIN is not in the files given"):
        total(load(tmp_path, SUM))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_encodings_and_line_ends(encoding, tmp_path):
    assert total(load(tmp_path, f"// é\r\n#define GAIN \\\r\n 2\r\n{SUM}".encode(encoding))) == 6


def test_arguments_of_a_constructor_and_of_a_template(tmp_path):
    text = """template <int K> struct S {
        S(double gain) : gain(gain) {}
        void add(double x) { total += K * gain * x; }
        double gain, total = 0;
    };"""
    assert total(load(tmp_path, text, "cpp", arguments={"gain": 0.5, "K": 4})) == 6
    with pytest.raises(InputError, match="--arg gain=VALUE"):
        load(tmp_path, text, "cpp")
    with pytest.raises(InputError, match="no argument 'size'"):
        load(tmp_path, text, "cpp", arguments={"gain": 1, "size": 2})


def test_a_typedef_may_take_the_name_of_its_template(tmp_path):
    text = """namespace lib { template <bool B = true> struct S {
        void add(double x) { total += x; }
        double total = 0;
    }; }
    typedef lib::S<true> S;"""
    assert total(load(tmp_path, text, "cpp")) == 3


DOUBLING = "".join(f"#define M{k + 1} M{k} M{k}\n" for k in range(40))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" " * 1_000_001, "limit of 1,000,000 bytes"),
        (f"int x = {'(' * 5000}1{')' * 5000};", "limit of 120 levels at line 1"),
        (f"{DOUBLING}M40", "limit of 100,000 tokens"),
        ("struct T { int n; };", "no class or struct 'S'. It has: T."),
        (bytes(range(256)), "no class or struct 'S'"),
    ],
    ids=["size", "nesting", "macros", "name", "binary"],
)
def test_refusals(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("body", "message"),
    [("for (;;);", "200,000 steps"), ("add(s, x);", "calls nest"), ("double a[1 << 30];", "4,096")],
)
def test_a_run_has_budgets(body, message, tmp_path):
    with pytest.raises(DoubtError, match=message):
        total(load(tmp_path, SUM.replace("s->total += GAIN * x;", body)))


def test_files_of_two_languages_are_refused(tmp_path):
    with pytest.raises(InputError, match="are in C and Go"):
        load(tmp_path, SUM, sources=["other.go"])


def test_without_the_extra_it_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "tree_sitter", None)
    with pytest.raises(InputError, match=r"pip install 'symmoments\[languages\]'"):
        load(tmp_path, SUM)
