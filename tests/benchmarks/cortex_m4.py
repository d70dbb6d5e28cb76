"""The size and the stack of the generated float32 C, linked for a Cortex-M4.

python -m tests.benchmarks.cortex_m4 [--write]
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import symmoments as sm
from symmoments.codegen.module import Module
from tests.benchmarks.timing import rewrite

GCC = "arm-none-eabi-gcc"
FLAGS = "-Os -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -fno-math-errno"
STRICT = "-std=c99 -Wall -Wextra -Wdouble-promotion -Werror -nostartfiles -Wl,--entry=functions"
REQUESTS = [
    (2, ["push", "mean", "var"]),
    (4, ["push", "merge", "mean", "var", "skew", "kurtosis"]),
    (4, None),
]


class Linked(NamedTuple):
    code: int
    stack: int
    state: int
    symbols: list


def linked(order, ops, dtype="float32"):
    """A program of nothing but the public functions, and what they need of the C library."""
    module = Module(order, "stable", "c", ops=ops and tuple(ops), dtype=dtype)
    table = ", ".join(f"(void (*)(void))m_{op}" for op in module.chosen)
    source = sm.generate(order, "c", name="m", ops=ops, dtype=dtype)
    with tempfile.TemporaryDirectory() as folder:

        def run(command):
            return subprocess.check_output(command.split(), cwd=folder, text=True)

        Path(folder, "m.c").write_text(f"{source}void (*const functions[])(void) = {{{table}}};\n")
        run(f"{GCC} {FLAGS} {STRICT} -fcallgraph-info=su m.c -o m -lm")
        code = int(run("arm-none-eabi-size m").split()[6])
        stack = deepest(next(Path(folder).glob("*.ci")).read_text())
        return Linked(code, stack, 4 * len(module.fields), run("arm-none-eabi-nm -j m").split())


def deepest(graph):
    """The most bytes of stack along any chain of calls in GCC's call graph."""
    frames = dict(re.findall(r'node: { title: "(.*?)".*?\\n(\d+) bytes \(static\)', graph))
    calls = re.findall(r'sourcename: "(.*?)" targetname: "(.*?)"', graph)

    def depth(name):
        return int(frames.get(name, 0)) + max((depth(b) for a, b in calls if a == name), default=0)

    return max(map(depth, frames))


def double_routines(symbols):
    return [name for name in symbols if re.match(r"__aeabi_(c?d|\w+2d)|__\w+df\d?|sqrt$", name)]


def label(ops):
    return "all" if ops is None else f"`{','.join(ops)}`"


if __name__ == "__main__":
    rows = ["| Order | `--ops` | Code | Stack | State |", "|---|---|---|---|---|"]
    for order, ops in REQUESTS:
        found = linked(order, ops)
        rows.append(f"| {order} | {label(ops)} | {found.code:,} | {found.stack} | {found.state} |")
    version = subprocess.check_output([GCC, "-dumpversion"], text=True).strip()
    text = "\n".join([*rows, "", f"In bytes, by `{GCC}` {version} with\n`{FLAGS}`."])
    print(text)
    if "--write" in sys.argv:
        rewrite("generate.md", "cortex", text)
