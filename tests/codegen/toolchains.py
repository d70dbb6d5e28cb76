"""Builds generated code with its real tool chain, and gives it the interface of the Python targets.

A driver in drivers/ reads two lines for each call: the operation with the numbers of values and of
weights (-1 for none), then the state, the values and the weights. It answers with one line: a
status, the state and what was read.
"""

import json
import os
import shlex
import shutil
import subprocess
from functools import partial
from pathlib import Path
from types import ModuleType

import pytest

import symmoments as sm
from symmoments.codegen.module import Module
from symmoments.codegen.printers.infix import filled
from symmoments.codegen.targets import TARGETS
from tests.codegen.calls import READERS, call

DRIVERS = Path(__file__).parent / "drivers"
STRICT = "-Wall -Wextra -pedantic -Werror"
C_FLAGS = f"{STRICT} -Wconversion -Wshadow -Wfloat-equal -Wcast-qual"
FORTRAN_FLAGS = f"-std=f2008 {STRICT} -Wconversion-extra -fimplicit-none -fcheck=bounds,do"
QUICK_JAVA = "-J-XX:TieredStopAtLevel=1 -J-XX:+UseSerialGC --release 8"

# For each tool: its target, the extension of a program, and how to build `main` from it.
TOOLS = {
    "gcc": ("c", ".c", f"gcc -std=c99 -O1 {C_FLAGS} main.c -o main -lm"),
    "g++": ("c", ".c", f"g++ -x c++ -std=c++11 {C_FLAGS} main.c -o main -lm"),
    "gfortran": ("fortran", ".f90", f"gfortran {FORTRAN_FLAGS} stats.f90 main.f90 -o main"),
    "rustc": ("rust", ".rs", "rustc --edition 2021 -D warnings main.rs"),
    "javac": ("java", ".java", f"javac {QUICK_JAVA} -Xlint:all -Werror stats.java main.java"),
    "go": ("go", ".go", "go build -o main main.go"),
    "node": ("javascript", ".mjs", None),
}
REALS = {
    ("c", "float64"): "double",
    ("c", "float32"): "float",
    ("rust", "float64"): "f64",
    ("rust", "float32"): "f32",
}
PYTHONS = ("numpy", "numba", "python")


def slow_for(values, *slow):
    """Parameters, of which CI alone runs some."""
    return [pytest.param(value, marks=[pytest.mark.slow] * (value in slow)) for value in values]


def require(tool):
    """A user's clone skips what it cannot build. Continuous integration skips nothing."""
    if shutil.which(tool) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{tool} is not installed")


def build(tool, folder, source, program):
    """Build a program beside the generated module `stats`, and return the command that runs it."""
    require(tool)
    target, extension, command = TOOLS[tool]
    home = folder / "stats" if tool == "go" else folder
    home.mkdir(exist_ok=True)
    (home / f"stats{TARGETS[target][0]}").write_text(source)
    (folder / f"main{extension}").write_text(program)
    if command is None:
        return [tool, str(folder / f"main{extension}")]
    if tool == "go":
        (folder / "go.mod").write_text("module driver\n\ngo 1.17\n")
        quietly("gofmt -d stats", folder)
        quietly("go vet ./stats", folder)
    quietly(command, folder)
    if tool == "javac":
        return ["java", "-XX:TieredStopAtLevel=1", "-cp", str(folder), "main"]
    return [str(folder / "main")]


def quietly(command, folder):
    """Run a tool that must have nothing to say."""
    done = subprocess.run(shlex.split(command), cwd=folder, capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, ""), done.stdout + done.stderr


def python_module(source):
    module = ModuleType("stats")
    exec(source, module.__dict__)
    return module


class Driver:
    """A running driver. A refusal becomes a ValueError, once the state is seen to be unchanged."""

    def __init__(self, tool, order, form, folder, drivers=DRIVERS, **options):
        target, extension, _ = TOOLS[tool]
        self.module = module = Module(order, form, target, "stats", **options)
        self.size = len(module.fields)
        program = filled(
            (drivers / f"driver{extension}").read_text(),
            calls=[call(module, op) for op in module.chosen],
            real=REALS.get((target, module.dtype)),
            size=self.size,
            count=len(module.results),
        )
        command = build(tool, folder, sm.generate(order, target, form, "stats", **options), program)
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)

    def close(self):
        self.process.communicate(timeout=60)
        assert self.process.returncode == 0

    def empty(self):
        return self._call("empty", [7.0] * self.size)[0]

    def merge(self, a, b):
        return self._call("merge", a, b)[0]

    def decay(self, state, factor):
        return self._call("decay", state, [factor])[0]

    def moments(self, state):
        return self._call("moments", state)[1]

    def from_moments(self, *moments):
        return self._call("from_moments", [7.0] * self.size, moments)[0]

    def __getattr__(self, name):
        return partial(self._read if name in READERS else self._change, name)

    def _read(self, name, state, option=None):
        default = name in ("skew", "kurtosis")
        return self._call(name, state, [default if option is None else option])[1][0]

    def _change(self, name, state, *arguments):
        """The values of each variable, and then optional weights."""
        if name in ("push", "pop"):
            arguments = [None if each is None else [each] for each in arguments]
        count = self.module.variables
        values = [value for batch in arguments[:count] for value in batch]
        return self._call(name, state, values, *arguments[count:])[0]

    def _call(self, operation, state, xs=(), ws=None):
        numbers = [float(value) for value in (*state, *xs, *(() if ws is None else ws))]
        print(operation, len(xs), -1 if ws is None else len(ws), file=self.process.stdin)
        print(json.dumps(numbers, separators=(" ", ":"))[1:-1], file=self.process.stdin, flush=True)
        status, *reply = map(float, self.process.stdout.readline().split())
        new_state, moments = tuple(reply[: self.size]), tuple(reply[self.size :])
        if status:
            assert new_state == tuple(state)
            raise ValueError(f"{operation} was refused")
        return new_state, moments
