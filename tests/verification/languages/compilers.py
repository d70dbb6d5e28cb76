"""Runs many versions of a test source through its real compiler at once, and the interpreter too.

A trial is (a, b, rounds). It fills two objects with a and two with b. The twins merge into each
other for so many rounds, which makes their counts grow as Fibonacci's do, and then one of b merges
into one of a. After any rounds it is given 1000 too. Its readers are printed before and after.
"""

import math
import re
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest

from symmoments.verification import languages
from symmoments.verification.engine.specimen import Request

SOURCES = Path(__file__).parent / "sources"
READERS = ("count", "mean", "variance", "skewness", "kurtosis")

C_RUN = """
static void show@(%(type)s *t) { printf("%%.17g %%.17g %%.17g %%.17g %%.17g ", %(readers)s); }
static void run@(void) {
    const double *x = X;
    for (unsigned k = 0; k < sizeof SIZES / sizeof *SIZES; k += 3) {
        %(type)s *t[4] = {%(new)s, %(new)s, %(new)s, %(new)s};
        for (int j = 0; j < 2; j++)
            for (int i = 0; i < SIZES[k + j]; i++) PUSH(@, t[j], *x), PUSH(@, t[j + 2], *x++);
        show@(t[0]);
        for (int i = 0; i < 4 * SIZES[k + 2]; i++) MERGE(@, t[i %% 4], t[(i + 2) %% 4]);
        MERGE(@, t[0], t[1]);
        if (SIZES[k + 2]) PUSH(@, t[0], 1000);
        show@(t[0]);
    }
}"""
C_MAIN = """
int main(int count, char **words) {
    void (*runs[])(void) = {$RUNS};
    for (int k = atoi(words[1]); k < $N; k++) runs[k](), puts(""), fflush(stdout);
}"""
C_HEAD = """#include <stdio.h>
#include <stdlib.h>
static const double X[] = {$X};
static const int SIZES[] = {$SIZES};
"""


class Language(NamedTuple):
    tool: str
    head: str
    run: str  # For each version, whose number replaces @.
    main: str
    build: str
    start: str = "./main"
    calls: str = "{}"  # The format of a method's name.
    merge: str = "merge"
    name: str = "Tally"


LANGUAGES = {
    "c": Language(
        "gcc",
        C_HEAD + "#define PUSH(k, t, x) tally##k##_push(t, x)\n"
        "#define MERGE(k, t, u) tally##k##_merge(t, u)\n",
        C_RUN
        % {
            "type": "tally@",
            "new": "tally@_new()",
            "readers": ", ".join(f"tally@_{name}(t)" for name in READERS),
        },
        C_MAIN,
        "gcc -w -fwrapv -ffp-contract=off main.c -o main -lm",
        calls="tally_{}",
        name="tally",
    ),
    "cpp": Language(
        "g++",
        C_HEAD + "#define PUSH(k, t, x) t->push(x)\n#define MERGE(k, t, u) *t += *u\n",
        C_RUN
        % {
            "type": "Tally@<>",
            "new": "new Tally@<>()",
            "readers": ", ".join(f"(double)t->{name}()" for name in READERS),
        },
        C_MAIN,
        "g++ -w -fwrapv -ffp-contract=off main.cpp -o main",
        merge="operator+=",
    ),
    "java": Language(
        "javac",
        "",
        """
class Run@ implements Runnable {
    void show(Tally@ t) {
        double[] found = {t.count(), t.mean(), t.variance(), t.skewness(), t.kurtosis()};
        for (double v : found) System.out.print(v + " ");
    }
    public void run() {
        int[] sizes = Main.SIZES;
        for (int k = 0, x = 0; k < sizes.length; k += 3) {
            Tally@[] t = {new Tally@(), new Tally@(), new Tally@(), new Tally@()};
            for (int j = 0; j < 2; j++) for (int i = 0; i < sizes[k + j]; i++) {
                t[j].push(Main.X[x]);
                t[j + 2].push(Main.X[x++]);
            }
            show(t[0]);
            for (int i = 0; i < 4 * sizes[k + 2]; i++) t[i % 4].merge(t[(i + 2) % 4]);
            t[0].merge(t[1]);
            if (sizes[k + 2] > 0) t[0].push(1000);
            show(t[0]);
        }
    }
}""",
        """
class Main {
    static double[] X = {$X};
    static int[] SIZES = {$SIZES};
    public static void main(String[] words) throws Exception {
        for (int k = Integer.parseInt(words[0]); k < $N; k++) {
            ((Runnable) Class.forName("Run" + k).getDeclaredConstructor().newInstance()).run();
            System.out.println();
        }
    }
}""",
        "javac -J-XX:TieredStopAtLevel=1 -J-XX:+UseSerialGC main.java",
        "java -XX:TieredStopAtLevel=1 -XX:+UseSerialGC Main",
    ),
    "rs": Language(
        "rustc",
        "#![allow(warnings)]\nconst X: &[f64] = &[$X];\nconst SIZES: &[usize] = &[$SIZES];\n",
        """
fn run@() {
    let show = |t: &Tally@| {
        let variance = t.variance().map_or(f64::NAN, |v| v as f64);
        print!("{:e} {:e} {:e} ", t.count() as f64, t.mean() as f64, variance);
        print!("{:e} {:e} ", t.skewness() as f64, t.kurtosis() as f64);
    };
    let (mut k, mut x) = (0, 0);
    while k < SIZES.len() {
        let mut t = [Tally@::new(); 4];
        for j in 0..2 {
            for _ in 0..SIZES[k + j] { t[j].push(X[x] as _); t[j + 2].push(X[x] as _); x += 1; }
        }
        show(&t[0]);
        for i in 0..4 * SIZES[k + 2] { let twin = t[(i + 2) % 4]; t[i % 4].merge(&twin); }
        let other = t[1];
        t[0].merge(&other);
        if SIZES[k + 2] > 0 { t[0].push(1000.0); }
        show(&t[0]);
        k += 3;
    }
}""",
        """
fn main() {
    let runs: &[fn()] = &[$RUNS];
    for run in &runs[std::env::args().nth(1).unwrap().parse().unwrap()..] { run(); println!(); }
}""",
        "rustc --edition 2021 -C overflow-checks=off main.rs",
    ),
    "go": Language(
        "go",
        'package main\nimport ("fmt"; "math"; "os"; "strconv")\n'
        "var X = []float64{$X}\nvar SIZES = []int{$SIZES}\n",
        """
func run@() {
    show := func(t *Tally@) {
        for _, v := range [](func() float64){t.Count, t.Mean, t.Variance, t.Skewness, t.Kurtosis} {
            fmt.Print(v(), " ")
        }
    }
    for k, x := 0, 0; k < len(SIZES); k += 3 {
        t := []*Tally@{NewTally@(), NewTally@(), NewTally@(), NewTally@()}
        for j := 0; j < 2; j++ {
            for i := 0; i < SIZES[k+j]; i++ { t[j].Push(X[x]); t[j+2].Push(X[x]); x++ }
        }
        show(t[0])
        for i := 0; i < 4*SIZES[k+2]; i++ { t[i%4].Merge(t[(i+2)%4]) }
        t[0].Merge(t[1])
        if SIZES[k+2] > 0 { t[0].Push(1000) }
        show(t[0])
    }
}""",
        """
func main() {
    start, _ := strconv.Atoi(os.Args[1])
    for _, run := range [](func()){$RUNS}[start:] { run(); fmt.Println() }
}""",
        "go build -o main main.go",
        merge="Merge",
    ),
    "js": Language(
        "node",
        "const X = [$X], SIZES = [$SIZES];\n",
        """
function run@() {
  const found = [];
  const show = (t) => found.push(t.count(), t.mean, t.variance(), t.skewness(), t.kurtosis());
  for (let k = 0, x = 0; k < SIZES.length; k += 3) {
    const t = [0, 1, 2, 3].map(() => new Tally@());
    for (const j of [0, 1])
      for (let i = 0; i < SIZES[k + j]; i++) t[j].push(X[x]), t[j + 2].push(X[x++]);
    show(t[0]);
    for (let i = 0; i < 4 * SIZES[k + 2]; i++) t[i % 4].merge(t[(i + 2) % 4]);
    t[0].merge(t[1]);
    if (SIZES[k + 2]) t[0].push(1000);
    show(t[0]);
  }
  console.log(found.map(Number).join(" "));
}""",
        "\n[$RUNS].slice(process.argv[2]).forEach((run) => run());",
        "node --check main.js",
        "node main.js",
    ),
}


def source(suffix):
    return (SOURCES / f"tally.{suffix}").read_text()


def compiled(suffix, versions, trials, folder):
    """For each version, all that it prints; or None, if it crashes."""
    language = LANGUAGES[suffix]
    if not shutil.which(language.tool):
        pytest.skip(f"{language.tool} is not installed")
    parts = [language.head]
    for k, version in enumerate(versions):
        version = re.sub(r"^(package|import) .*", "", version, flags=re.MULTILINE)
        parts += [re.sub("[Tt]ally", rf"\g<0>{k}", version), language.run.replace("@", str(k))]
        parts.append("\n#undef REAL\n" * (suffix == "c"))
    fillings = {
        "$X": [float(x) for a, b, _ in trials for x in (*a, *b)],
        "$SIZES": [size for a, b, rounds in trials for size in (len(a), len(b), rounds)],
        "$RUNS": [f"run{k}" for k in range(len(versions))],
        "$N": [len(versions)],
    }
    program = "\n".join((*parts, language.main))
    for name, items in fillings.items():
        program = program.replace(name, ", ".join(map(str, items)))
    (folder / f"main.{suffix}").write_text(program)
    built = _run(language.build, folder)
    assert built.returncode == 0, built.stderr
    results = []
    while len(results) < len(versions):
        ran = _run(f"{language.start} {len(results)}", folder)
        results += [list(map(float, line.split())) for line in ran.stdout.split("\n")[:-1]]
        results += [None] * bool(ran.returncode)
    return results


def _run(command, folder):
    return subprocess.run(command.split(), cwd=folder, capture_output=True, text=True, timeout=300)


def method(suffix, name):
    language = LANGUAGES[suffix]
    name = language.merge if name == "merge" else name
    return name.capitalize() if suffix == "go" else language.calls.format(name)


def written(suffix, version, folder):
    """The version in a file of its own, as `verify` is told of it."""
    file = folder / f"tally.{suffix}"
    file.write_text(version)
    return f"{file}:{LANGUAGES[suffix].name}"


def interpreted(suffix, version, trials, folder):
    """What the compiled version should print."""
    specimen = languages.load(*written(suffix, version, folder).rsplit(":", 1), Request())
    printed = []

    def show(instance):
        results = (specimen.call(instance, method(suffix, name), []) for name in READERS)
        printed.extend(math.nan if result is None else float(result) for result in results)

    for *sides, rounds in trials:
        four = [specimen.new(None) for _ in range(4)]
        for instance, values in zip(four, sides * 2, strict=True):
            for x in values:
                specimen.call(instance, method(suffix, "push"), [float(x)])
        show(four[0])
        for own, other in [(0, 2), (1, 3), (2, 0), (3, 1)] * rounds + [(0, 1)]:
            specimen.call(four[own], method(suffix, "merge"), [four[other]])
        if rounds:
            specimen.call(four[0], method(suffix, "push"), [1000.0])
        show(four[0])
    return printed
