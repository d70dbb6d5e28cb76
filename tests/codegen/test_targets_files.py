"""Generated files as their users meet them: the header, the example, the name and the samples."""

import difflib
import re
import runpy
import shlex
import subprocess
from pathlib import Path

import pytest

import symmoments as sm
from symmoments.codegen.generate import MAX_NAME
from symmoments.codegen.module import Module
from symmoments.codegen.targets import TARGETS
from symmoments.formulas.program import operations
from tests.codegen.toolchains import FORTRAN_FLAGS, TOOLS, build, require

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "derivations" / "samples"

# A program round each header's example, where x is 3, w is 2 and ddof is 1. It pushes 9 and prints
# both variances.
FRAMES = {
    "gcc": """#include <stdio.h>
        #include "stats.h"
        int main(void) { const double x = 3, w = 2, ddof = 1;
        EXAMPLE
        stats_push(&s, 9, 1); printf("%g %g", v, stats_var(&s, ddof)); }""",
    "gfortran": """EXAMPLE
        call stats_push(s, 9d0)
        print "(i0, 1x, i0)", nint(v), nint(stats_var(s, ddof))
        call stats_push(s, 1d0, -1d0)
        end""",
    "rustc": """mod stats;
        fn main() -> Result<(), Box<dyn std::error::Error>> { let (x, w, ddof) = (3.0, 2.0, 1.0);
        EXAMPLE
        s.push(9.0, 1.0)?; Ok(println!("{v} {}", s.var(ddof))) }""",
    "javac": """final class main { public static void main(String[] all) {
        double x = 3, w = 2, ddof = 1;
        EXAMPLE
        s.push(9); System.out.printf("%.0f %.0f", v, s.var(ddof)); } }""",
    "go": """package main
        import ("fmt"; "errors"; "driver/stats")
        func main() { x, w, ddof := 3.0, 2.0, 1.0
        EXAMPLE
        if err == nil && s.Push(9, 1) == nil && errors.Is(s.Push(1, -1), stats.ErrBadWeight) {
        fmt.Println(v, s.Var(ddof)) } }""",
    "node": """import * as stats from "./stats.mjs"; const [x, w, ddof] = [3, 2, 1];
        EXAMPLE
        console.log(v, s.push(9).var(ddof));
        const state = s.toArray();
        for (const bad of [() => stats.update(state, [1, null]), () => stats.push(state, "1"),
                           () => stats.update(state, 5), () => stats.merge(state, [1, 2]),
                           () => s.merge(state), () => stats.from_moments(1, 2)]) {
          try { bad(); } catch (error) { console.error(error.name); }
        }""",
}
# What each program then says of the mistakes that it makes on purpose.
COMPLAINTS = {
    "gfortran": "ERROR STOP stats: a weight must be finite and not negative\n",
    "node": "TypeError\n" * 6,
}


def example(source):
    lines = re.search(r"Example:(.*\n(?:[/!]*  .+\n)*)", source)[1].strip().splitlines()
    return "\n".join(line.lstrip("/! ") for line in lines)


@pytest.mark.parametrize("tool", FRAMES)
def test_the_example_in_the_header_runs(tool, tmp_path):
    source = sm.generate(2, TOOLS[tool][0], name="stats")
    text = example(source).replace(":: s\n", ":: s\nreal(kind(1d0)) :: v, x=3d0, w=2d0, ddof=1d0\n")
    program = FRAMES[tool].replace("EXAMPLE", text) + "\n"
    done = subprocess.run(build(tool, tmp_path, source, program), capture_output=True, text=True)
    assert done.stdout.split() == ["0", "12"]
    assert done.stderr.startswith(COMPLAINTS.get(tool, ""))


def test_the_example_in_the_python_header_runs(tmp_path, monkeypatch):
    source = sm.generate(2, name="header_example")
    (tmp_path / "header_example.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    names = {"x": 3, "w": 2, "ddof": 1}
    exec(example(source), names)
    assert (names["v"], names["s"].push(9).var(1)) == (0, 12)


@pytest.mark.parametrize("target", TARGETS)
def test_the_command_in_the_header_gives_the_same_file(cli, target):
    source = sm.generate(3, target, "stable" if target == "sql" else "paper", "m3")
    assert cli(*shlex.split(re.search(r"symmoments (generate .*)", source)[1])).stdout == source
    assert "any licence" in source


@pytest.mark.parametrize("form", ["stable", "paper"])
def test_the_manual_gives_the_counts_of_the_programs(form):
    weighted, unit = (
        operations(Module(4, form, "c", unweighted=each).program("push"))[0]
        for each in (False, True)
    )
    row = f"| `--form {form}` | {unit.total()} | {unit['divide']} | {weighted.total()} |"
    assert row in (ROOT / "docs" / "generate.md").read_text(encoding="utf-8")


def test_a_missing_compiler_is_a_skip_in_a_clone_and_a_failure_in_ci(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CI", raising=False)
    with pytest.raises(pytest.skip.Exception, match="gcc is not installed"):
        require("gcc")
    monkeypatch.setenv("CI", "true")
    with pytest.raises(pytest.fail.Exception, match="gcc is not installed"):
        require("gcc")


@pytest.mark.parametrize("flag", ["-ffast-math", "-Ofast", "-funsafe-math-optimizations"])
def test_c_headers_of_different_names_share_a_file_and_warn_of_fast_math(flag):
    require("gcc")
    text = sm.generate(2, "c") + sm.generate(3, "c") + "moments2_state a; moments3_state b;"
    command = ["gcc", "-fsyntax-only", flag, "-x", "c", "-"]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    assert "fast-math makes the moments inaccurate" in done.stderr
    command[2] = "-O3"
    assert subprocess.run(command, input=text, capture_output=True, text=True).stderr == ""


def test_two_different_c_headers_of_one_name_clash():
    require("gcc")
    text = sm.generate(2, "c", ops=["push"]) + sm.generate(2, "c", ops=["push"], unweighted=True)
    command = ["gcc", "-fsyntax-only", "-x", "c", "-"]
    assert (
        "conflicting" in subprocess.run(command, input=text, capture_output=True, text=True).stderr
    )


@pytest.mark.parametrize("name", ["m", "m4", "moments", "shift", "n" * MAX_NAME])
def test_fortran_takes_short_long_and_likely_names(name, tmp_path):
    require("gfortran")
    (tmp_path / "m.f90").write_text(sm.generate(7, "fortran", name=name))
    command = ["gfortran", *FORTRAN_FLAGS.split(), "-fsyntax-only", "m.f90"]
    assert subprocess.run(command, cwd=tmp_path).returncode == 0


def test_the_samples_are_current():
    samples = dict(runpy.run_path(SAMPLES / "refresh.py")["samples"]())
    assert set(samples) == set(SAMPLES.glob("[Mm]oments*"))
    for path, text in samples.items():
        changes = difflib.unified_diff(path.read_text().splitlines(True), text.splitlines(True))
        if diff := "".join(changes):
            pytest.fail(f"{path.name} is stale: run python derivations/samples/refresh.py\n{diff}")
