"""Reads the arithmetic of a printed file back, as functions on exact numbers or symbols.

Only a language's punctuation is rewritten. Python's parser then reads each expression as it was
printed, and an integer divided by an integer is truncated, as C, Fortran and Rust would do it.
The functions are push(state, x, w), update(xs, ws, state), remove(xs, ws, state), merge(a, b),
moments(state) and from_moments(*moments), without the checks that the public ones add.
"""

import ast
import re
from fractions import Fraction
from functools import partial
from types import SimpleNamespace

import numpy as np

from symmoments.codegen.printers.procedures import LANES
from symmoments.formulas.forms import OPERATIONS

BRACES = [
    (r" *//.*", ""),
    (r"(?<![;{}\n])\n +", " "),  # a broken line
    (r"(?m)^ *}$|;$", ""),
    (r"(?m) {$", ":"),
]
REWRITES = {
    "c": [
        *BRACES,
        (r"static inline void", "def"),
        (r"double (\w+)\[(\w+)\].*", r"\1 = [0.0] * \2"),
        (r"(const )?(double|size_t) \*?|stats_|STATS_", ""),
        (r"for \(; n - i >= LANES; i \+= LANES\)", "for i in range(0, n - n % LANES, LANES)"),
        (r"for \(lane = 0; lane < n - i", r"i = n - n % LANES\n    \g<0>"),
        (r"for \(lane = 0; lane < (.*); lane\+\+\)", r"for lane in range(\1)"),
        (r", value =", "; value ="),
        (r"= (.*) \? (.*) : (.*)", r"= \2 if \1 else \3"),
        (r"!ws", "ws is None"),
        (r"sum_lanes", "sum"),
    ],
    "fortran": [
        (r" *!.*|&\n +|_dp", ""),
        (r"(?m)^.*::.*|^ *end (do|if)$|^    ", ""),
        (r"pure function (.*) result\(out\)", r"def \1:"),
        (r"(?m)^end function.*", "    return out"),
        (r"(?m)^        return$", "        return out"),
        (r"(?m)^    (t\d+) = 0\.0$", r"    \1 = [0.0] * LANES"),
        (r"returned\(1:\d+\)", "returned"),
        (r"\b(state|a|b|returned|xs|ws|t\d+)\((.*?)\)", r"\1[\2 - 1]"),
        (r"do i = 0, whole - lanes, lanes", "for i in range(0, whole, LANES):"),
        (r"do lane = 1, (.*)", r"for lane in range(1, \1 + 1):"),
        (r"if \(\.not\. present\(ws\)\) then", "if ws is None:"),
        (r"merge\(x, (\w+), (.*)\)", r"x if \2 else \1"),
        (r"mod\(size\(xs\), lanes\)", "len(xs) % LANES"),
        (r"\bsize\(", "len("),
        (r"\blanes\b", "LANES"),
    ],
    "rust": [
        (r"let ws = match ws {\n.*\n.*None => (.*),\n.*", r"if ws is None: \1;"),
        (r"#\[.*\n", ""),
        *BRACES,
        (
            r"(?m)^    (\[.*\])\.map\(\|lanes\| lanes\.iter\(\)\.sum\(\)\)",
            r"    return map(sum, \1)",
        ),
        (r"(?m)^    \[", "    return ["),
        (r": (&\[.*?\]|Option<.*?>|f64)| -> \[.*\]|let (mut )?|&|\.iter\(\)", ""),
        (r"\bfn ", "def "),
        (r"= \*", "= "),
        (r"\[0\.0; LANES\]", "[0.0] * LANES"),
        (r"(\w+)\.chunks_exact\(LANES\)", r"CHUNKS(\1)"),
        (r"xs\.len\(\)", "len(xs)"),
        (r"\.\.\]", ":]"),
        (r"in (.*)\.enumerate\(\)", r"in enumerate(\1)"),
        (r"(values|CHUNKS\(xs\))\.zip\(", r"zip(\1, "),
        (r"if (.*) { (.*) } else { (.*) }", r"\2 if \1 else \3"),
    ],
    "javascript": [
        *BRACES,
        (r"function", "def"),
        (r"for \(let i = 0; i < xs\.length; i\+\+\)", "for i in range(len(xs))"),
        (r"const |let ", ""),
        (r"\[,", "[_,"),
        (r", \]", ", _]"),
        (r"= (.*) \? (.*) : (.*)", r"= \2 if \1 else \3"),
        (r"(?<=[a-z])[A-Z]", lambda m: f"_{m[0].lower()}"),
    ],
    "latex": [
        (r" \\label{.*|\\notag \\\\\n *&\\quad|\\!\\left|\\right", ""),
        (r"\\bar{x}", "c"),
        (r"\\delta", "delta"),
        (r"_{(\d+)}", r"\1"),
        (r"\^([ab])", r"_\1"),
        (r"'", "_new"),
        (r"\^{(\d+)}", r"**\1"),
        (r"\\,", "*"),
        (r"\\sum_i ([^}\n]*)", r"sum(\1 for x_i, w_i in batch)"),
        *[(r"\\frac{([^{}]*)}{([^{}]*)}", r"((\1) / (\2))")] * 2,
    ],
}
PYTHON = [
    (r"from numba import .*", ""),
    (r"@njit.*\n", ""),
]


def read_back(source, target, number=Fraction):
    """The functions of a file generated with the name `stats`. `number` makes its literals."""
    if target == "latex":
        return _formulas(source)
    if target in REWRITES:
        start = re.search(r"(?m)^ *(//|!) Proved: ", source).start()
        end = re.search(r"static inline int|end module|\Z", source[start:]).start()
        source = source[start : start + end]
    tree = _Exact().visit(ast.parse(_rewritten(source, REWRITES.get(target, PYTHON))))
    names = {"NUMBER": number, "DIVIDE": _divide, "LANES": LANES, "CHUNKS": _chunks}
    exec(compile(ast.fix_missing_locations(tree), target, "exec"), names)
    prefix, call = "proved_" if target in REWRITES else "_", CALLS.get(target, _plain_call)
    return SimpleNamespace(**{op: partial(call, op, names[prefix + op]) for op in OPERATIONS})


def _rewritten(text, rewrites):
    for pattern, replacement in rewrites:
        text = re.sub(pattern, replacement, text)
    return text


class _Exact(ast.NodeTransformer):
    def visit_Constant(self, node):
        if not (isinstance(node.value, float) and node.value.is_integer()):
            return node
        return ast.Call(ast.Name("NUMBER", ast.Load()), [ast.Constant(int(node.value))], [])

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if not isinstance(node.op, ast.Div):
            return node
        return ast.Call(ast.Name("DIVIDE", ast.Load()), [node.left, node.right], [])


def _divide(a, b):
    return int(a / b) if isinstance(a, int) and isinstance(b, int) else a / b


def _chunks(values):
    return [values[i : i + LANES] for i in range(0, len(values) - LANES + 1, LANES)]


def _plain_call(operation, function, *arguments):
    return list(function(*arguments))


def _batch_call(adapt):
    def call(operation, function, *arguments):
        batch = operation in ("update", "remove")
        return list(function(*(adapt(*arguments) if batch else arguments)))

    return call


def _c_call(operation, function, *arguments):
    if operation in ("update", "remove"):
        xs, ws, state = arguments
        arguments = xs, ws, len(xs), state
    out = {}
    function(*arguments, out)
    return [out[k] for k in range(len(out))]


CALLS = {
    "c": _c_call,
    "fortran": _batch_call(lambda xs, ws, state: (state, xs, ws)),
    "numpy": _batch_call(lambda xs, ws, state: (np.array(xs), ws and np.array(ws), state)),
    "python": _batch_call(lambda xs, ws, state: (xs, ws or [1] * len(xs), state)),
}


def _formulas(source):
    """LaTeX has no from_moments, and in the paper's form no moments either."""
    blocks = re.findall(r"(?s)\\begin{align}\n(.*?)\n\\end{align}", source)
    sections = {
        re.search(r"label{stats:(\w+)", block)[1]: re.findall(
            r"(\S+) &= (.*)", _rewritten(block, REWRITES["latex"])
        )
        for block in blocks
    }
    fields = [name.removesuffix("_new") for name, _ in sections["push"]]

    def named(state, side=""):
        values = dict(zip(fields, state, strict=True))
        for left, right in sections["shift"]:
            values[left.removesuffix("(delta)")] = eval(f"lambda delta: {right}", dict(values))
        return {name + side: value for name, value in values.items()}

    def solved(section, known, **more):
        known |= more
        for left, right in sections[section]:
            if left == "c_new" and "Z_a" in known and "Z" in known:  # what a removal has left
                known |= named([known.get(f"{field}_a") for field in fields], "_a")
            known[left] = eval(right, known)
        return [known[left] for left, _ in sections[section] if not left.endswith("_a")]

    def with_batch(section, xs, ws, state):
        return solved(section, named(state), batch=list(zip(xs, ws or [1] * len(xs), strict=True)))

    def moments(state):
        return [state[0], *solved("moments", named(state))] if "moments" in sections else state

    return SimpleNamespace(
        push=lambda state, x, w: solved("push", named(state), x=x, w=w),
        update=partial(with_batch, "update"),
        remove=partial(with_batch, "remove"),
        merge=lambda a, b: solved("merge", named(a, "_a") | named(b, "_b")),
        moments=moments,
    )
