"""Reads a printed file back, as functions on exact numbers or symbols.

Only a language's punctuation is rewritten. Python's parser then reads each expression as it was
printed, and an integer divided by an integer is truncated, as the compiled languages would do it.
The result has the functions of a Python target. Refusals are not read: the real tools test those.
"""

import ast
import math
import operator
import re
import textwrap
from fractions import Fraction
from functools import partial
from types import SimpleNamespace

from symmoments.codegen.printers.syntax import LANES
from symmoments.codegen.targets import CHANGES
from tests.codegen.readback_latex import formulas, rewritten

BLOCK = 40  # so that a short batch has two blocks
INNER = r"(?:[^()]|\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))*"  # text whose brackets balance


def _counted_loop(match):
    indent, start, test, step = match.groups()
    lines = [*start.split("; "), f"first{len(indent)} = True", "while True:"]
    inner = [f"if not first{len(indent)}: {step}", f"first{len(indent)} = False"]
    lines += [f"    {line}" for line in (*inner, f"if not ({test}): break")]
    return "\n".join(indent + line for line in lines)


JOINED = [(r"(?s)/\*.*?\*/", ""), (r" *//.*", ""), (r"(?<![;{}\n])\n +", " ")]
BRACES = [
    (r"(?m)^ *}$|;$", ""),
    (r"(?m) {$", ":"),
    (rf"(?m)^( *if \({INNER}\)) (?:{{ (.*); }}|(.+))$", lambda m: f"{m[1]}: {m[2] or m[3]}"),
    (r"\b(\w+)\+\+", r"\1 += 1"),
    (r"(?m)^( *)for \(?(.*?); (.*); (.*?)\)?:$", _counted_loop),
    (r"(?m)(throw new|return Err|return (s, )?fmt\.Errorf).*", "raise ValueError"),
    (r"&&", "and"),
    (r"\|\|", "or"),
    (r"!(?!=)", "not "),
    (r"\bnull\b|\bNULL\b|\bnil\b", "None"),
    (r"(?m)^( *w) = (.*) \? (.*) : (.*)$", r"\1 = \3 if \2 else \4"),
]
# For each target: what finds the name, the parameters and the body of a function, and the rewrites.
LANGUAGES = {
    "c": (
        r"(?ms)^static inline \w+ (\w+)\((.*?)\) {\n(.*?)^}",
        [
            *JOINED,
            (r"\((double|float|size_t)\)|(?<=\d)f\b|stats_|STATS_", ""),
            (r"= (\S+) \+ \((\w+ > DBL_MIN) \? (.*) : (.*)\);", r"= \1 + (\3 if \2 else \4);"),
            (r"(\w+)\[LANES\] = \{0}[,;]", r"\1 = [0.0] * LANES;"),
            (r"(double|float) (\w+)\[(\d+)\];", r"\2 = [0.0] * \3;"),
            (
                r"state (\w+) = \*(\w+);|\b(b) = \*(s);",
                lambda m: "{} = {}.copy();".format(*filter(None, m.groups())),
            ),
            (r"\*s = \*?(\w+);", r"s.set(\1);"),
            (r"(const )?\b(double|float|size_t|int|state) \*?|&(?!&| )", ""),
            (r"i = 0, length; \(length = (.*)\) > 0", r"i = 0; (length := \1) > 0"),
            (r"ws \? ws \+ i : NULL", "ws and ws + i"),
            (r"for \(k = 1; k < (\d+); k\+\+\)", r"for k in range(1, \1):"),
            (r"\b([xyw]s) \+ i", r"\1[i:]"),
            (r"->", "."),
            *BRACES,
        ],
    ),
    "rust": (
        r"(?ms)^( *)(?:pub )?fn (\w+)\((.*?)\)[^{]*{\n(.*?)^\1}",
        [
            (r"let ws = match ws {\n.*\n.*None => (.*),\n.*", r"if ws is None: \1;"),
            (r"(?m)^ *Ok\(.*\)$", lambda m: m[0].replace("Ok", "return Ok") + ";"),
            *JOINED,
            (
                r"(?m)^( +)(?!return|Ok|let|if|for|while|self\.\S+ [-+*]?=)(\S.*[^;{}])\n\Z",
                r"\1return \2;\n",
            ),
            (r"if let Some\(ws\) = ws", "if ws"),
            (r"!ws.iter\(\).fold.*", "True {"),
            (r"!\(0.0..=f\d\d::MAX\).contains\(&(.*)\)", r"\1 < 0.0"),
            (r"matches!\(ws, Some\(ws\) if (.*)\)", r"ws and \1"),
            (r"ws.map\(\|ws\| (.*?)\)", r"ws and \1"),
            (r"(\[.*\])\.map\( ?\|lanes\| lanes\.iter\(\)\.sum\(\)\)", r"list(map(sum, \1))"),
            (
                r"(\w+) = \*(\w+);",
                lambda m: f"self.set({m[2]});" if m[1] == "self" else f"{m[1]} = {m[2]}.copy();",
            ),
            (r"\*self = Self::new\(\)", "self.set(new())"),
            (r"\*self\.set", "self.set"),
            (r"Self::|f\d\d::| as f\d\d|let (mut )?|&(?!&| )", ""),
            (r"\.0\[", ".v["),
            (r"\[0\.0; LANES\]", "[0.0] * LANES"),
            (r"(\w+)\.len\(\)\.min\(", r"min(len(\1), "),
            (r"(\w+)\.len\(\)", r"len(\1)"),
            (r"\(0\.\.whole\)\.step_by\(LANES\)", "range(0, whole, LANES)"),
            (r"in 0\.\.(.*) {", r"in range(\1) {"),
            (
                r"(?m)^( *)([xyw]s) = \2\[start\.\.start \+ LANES\]",
                r"\1\2 = all_\2[start:start + LANES]",
            ),
            (r"(?m)^( *)([xyw]s) = \2\[whole\.\.\]", r"\1\2 = all_\2[whole:]"),
            (
                r"(?m)^( *)whole =",
                r"\1all_xs, all_ys, all_ws = map(locals().get, ['xs', 'ys', 'ws'])\n\g<0>",
            ),
            (r"\.\.", ":"),
            (rf"(\w+|\({INNER}\)|self\.var\(ddof\))\.sqrt\(\)", r"sqrt(\1)"),
            *BRACES,
        ],
    ),
    "java": (
        r"(?ms)^(    )(?:public|private) [^=;(]*?(\w+)\((.*?)\) {\n(.*?)^\1}",
        [
            *JOINED,
            (r"new double\[\] {(.*)}", r"[\1]"),
            (r"new stats\(\)", "new()"),
            (r"for \(double w : ws\)", "for w in ws"),
            (r"start = 0, end;", "start = 0;"),
            (r"\b(double(\[\])?|int|stats) |Math\.|Double\.", ""),
            (r"(\w+)\.length", r"len(\1)"),
            (r"(?<![.\w])(weight|centre[XY]?|s\d+(_\d+)?|shift|set|var)\b", r"this.\1"),
            *BRACES,
        ],
    ),
    "go": (
        r"(?ms)^func (?:\(s \*Moments\) )?(\w+)\((.*?)\)[^\n]*{\n(.*?)^}",
        [
            (r"\t", "    "),
            (r" *//.*", ""),
            (r",\n +", ", "),
            (r"\[\d+\]float64{(.*)}", r"[\1]"),
            (r"var s Moments", "s = new()"),
            (r"var (.*) float64", lambda m: f"{m[1].replace(',', ' =')} = 0.0"),
            (r"\*s = Moments{}", "s.set(new())"),
            (r"\*s, b = b, \*s", "b, _ = s.copy(), s.set(b)"),
            (r":= \*(\w+)", r"= \1.copy()"),
            (r"for _, w := range ws", "for w in ws"),
            (r"(?m)^( *)if (end = .*); ", r"\1\2\n\1if "),
            (r"return s, nil", "return s"),
            (r"math\.NaN\(\)", "NaN"),
            (r"math\.|float64", ""),
            (r":=", "="),
            *BRACES,
        ],
    ),
    "javascript": (
        r"(?ms)^(  |)(?:function |static )?(\w+)\(([^\n]*?)\) {\n(.*?)^\1}",
        [
            *JOINED,
            (r"(?m)^( +)", r"\1\1"),
            (r"(?m)^.*(instanceof|checkNumber|floats\().*", ""),
            (r"new Moments\(\)", "new()"),
            (r"const |let |Math\.", ""),
            (r"([=!])==", r"\1="),
            (r"(\w+)\.length", r"len(\1)"),
            (r"while (.*) start\+\+", r"while start < len(xs) and \1: start++"),
            *BRACES,
        ],
    ),
    "fortran": (
        r"(?ms)^    (?:\w+ )?(?:subroutine|function) (\w+)\((.*?)\)[^\n]*\n(.*?)^    end",
        [
            (r" *!.*|&\n +|_dp|, kind=int64|stats_|proved_|\bcall ", ""),
            (r"(?m)^.*(::|present\(stat\)).*|^ *end (do|if)$", ""),
            (r"count\(unfit\(ws\)\) > 0", "min(ws) < 0"),
            (rf"refused\(({INNER}), \w+, stat\)\) return", r"\1) raise ValueError"),
            (r"present\((\w+)\)", r"\1 is not None"),
            (rf"(?m)^( *if \({INNER}\)) (?:then|(.*))$", r"\1: \2"),
            (r"(?m)^( *else|.*do while.*)$", r"\1:"),
            (r"(?m)^( *)(t[\d_]+) = 0\.0$", r"\1\2 = [0.0] * LANES"),
            (r"\b([xyw]s)\(start:last\)", r"\1[start - 1 : last]"),
            (r"\b([xyw]s|t[\d_]+)\((.*?)\)", r"\1[\2 - 1]"),
            (r"\b(first|sums|m|v|answer)\((\w+)\)", r"\1[\2]"),
            (r"do i = 0, whole - lanes, lanes", "for i in range(0, whole, LANES):"),
            (r"do lane = 1, (.*)", r"for lane in range(1, \1 + 1):"),
            (r"\b(b|moved) = (s|other|into)\n", r"\1 = \2.copy()\n"),
            (r"\b(s|into) = (state\(\)|other)", r"\1.set(\2)"),
            (r"answer = (.*)(\n *return)?(?!\n *answer)", r"return \1"),
            (r"sums = \[", "return ["),
            (r"mod\(size\(xs\), lanes\)", "len(xs) % LANES"),
            (r"ieee_value\(.*?\)", "NaN"),
            (r"real\((size\(xs\)), dp\)", r"\1"),
            (r"\.(and|or)\.|\.true\.", lambda m: m[1] or "True"),
            (r"(?<=\w)%(?=\w)", "."),
            (r"do while", "while"),
            (r"\bcycle\b", "continue"),
            (r"/=", "!="),
        ],
    ),
}


class Struct:
    """A state. Its fields and methods are found by name, in any case."""

    def __init__(self, values, fields, functions):
        vars(self).update(v=list(values), fields=fields, functions=functions)

    def __getattr__(self, name):
        if _plain(name) in self.fields:
            return self.v[self.fields.index(_plain(name))]
        return partial(self.functions[_plain(name)], self)

    def __setattr__(self, name, value):
        self.v[self.fields.index(_plain(name))] = value

    def copy(self):
        return Struct(self.v, self.fields, self.functions)

    def set(self, other):
        self.v[:] = other.v
        return self


def read_back(source, module, number=Fraction, size=lambda value: value):
    """The functions of a file named `stats`. `number` makes a literal, and `size` compares."""
    if module.target == "latex":
        return formulas(source)
    names = {"NUMBER": lambda text: number(Fraction(text)), "DIVIDE": _divide}
    names["COMPARE"] = lambda name, a, b: getattr(operator, name)(size(a), size(b))
    if module.target in LANGUAGES:
        return _translated(source, module, names)
    _run(rewritten(source, [(r"from numba import .*|@njit.*\n", "")]), names)
    names |= {"BLOCK": BLOCK, "_floats": list, "float": _same, "_inexact": lambda *_: 0}
    names |= {"_number": _same, "_weight": _same, "_is_negative": lambda m: size(m) < 0}
    if module.target == "numba":
        names["_floats"] = lambda values: names["np"].array(values, dtype=object)
    return SimpleNamespace(**names)


def _translated(source, module, names):
    pattern, rewrites = LANGUAGES[module.target]
    fields, functions = list(map(_plain, module.fields)), {}
    if module.target == "go" and module.form == "paper":
        fields[1] = "centre"

    def new(values=None):
        return Struct(values or [names["NUMBER"]("0")] * len(fields), fields, functions)

    names |= {"new": new, "state": new, "empty": new(), "Ok": _same, "OK": 0, "size": len}
    names |= dict.fromkeys(["BLOCK", "block", "block_length", "BLOCK_LENGTH"], BLOCK)
    names |= dict.fromkeys(["DBL_MAX", "FLT_MAX", "MAX_VALUE", "MaxFloat64", "Infinity"], math.inf)
    names |= {"LANES": LANES, "lanes": LANES, "DBL_MIN": 0, "NaN": None, "NAN": None}
    names |= {"sqrt": _root, "Sqrt": _root, "sqrtf": _root, "unfit": lambda w: w < 0}
    for k, field in enumerate(module.fields):
        names |= {field.upper(): k, f"at_{field}": k}
    for *_, name, parameters, body in re.findall(pattern, source):
        name = name.removeprefix("stats_").removeprefix("proved_")
        if _plain(name) in NOT_READ or _plain(name) in functions:  # the second is an overload
            continue
        parameters = re.findall(PARAMETERS[module.target], parameters.replace("&\n", ""))
        own, body = OWN.get(module.target), rewritten(body, rewrites)
        if "Sums" in name:  # a loop has no state
            body = body.replace("this.", "")
        if own and re.search(rf"\b{own}\b", body) and name.lower() != "frommoments":
            parameters.insert(0, own)
        defaults = ", ".join(f"{parameter}=None" for parameter in parameters)
        _run(f"def {name}({defaults}):\n{textwrap.indent(textwrap.dedent(body), '    ')}", names)
        functions[_plain(name)] = names[name]
    names |= {"sum_lanes": sum, "are_weights": lambda ws, n: min(ws) >= 0}
    names["next_block"] = lambda *a: min(BLOCK, a[0] if len(a) == 1 else a[1] - a[2])
    operations = {
        op: partial(_call, module, op, functions[_plain(op)], new) for op in module.chosen
    }
    return SimpleNamespace(**operations)


NOT_READ = ("sumlanes", "areweights", "nextblock", "fmt", "default", "constructor", "fromarray")
NOT_READ += ("toarray", "stats", "weight", "floats", "checknumber", "refused", "unfit")
OWN = {"java": "this", "javascript": "this", "go": "s"}
PARAMETERS = {
    "c": r"(\w+)(?:\[\d+\])?(?:,|$)",
    "java": r"(\w+)(?:,|$)",
    "rust": r"(\bself|\w+(?=: ))",
    **dict.fromkeys(["go", "javascript", "fortran"], r"(?:^|,\s+)\.*(\w+)"),
}


def _call(module, op, function, new, *arguments):
    is_c = module.target == "c"
    if op == "from_moments":
        if is_c or module.target == "fortran":
            function(state := new(), list(arguments))
            return state.v
        return function(list(arguments)).v
    state, rest = new(arguments[0]), list(arguments[1:])
    if op == "merge":
        rest = [new(rest[0])]
    if is_c and op in ("update", "remove"):
        rest.append(len(rest[0]))
    if is_c and op == "moments":
        function(state, out := [None] * len(module.results))
        return out
    result = function(state, *rest)
    return state.v if op in CHANGES else result


def _root(square):
    """The exact root of a fraction that has one."""
    root = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
    assert root * root == square
    return root


def _plain(name):
    return re.sub(r"_(?!\d)", "", name).lower()


def _same(value, *_):
    return value


def _run(text, names):
    tree = ast.fix_missing_locations(_Exact().visit(ast.parse(text)))
    exec(compile(tree, "printed", "exec"), names)


class _Exact(ast.NodeTransformer):
    def visit_Constant(self, node):
        return _calling("NUMBER", repr(node.value)) if isinstance(node.value, float) else node

    def visit_BinOp(self, node):
        self.generic_visit(node)
        return _calling("DIVIDE", node.left, node.right) if isinstance(node.op, ast.Div) else node

    def visit_Compare(self, node):
        self.generic_visit(node)
        name = {ast.Lt: "lt", ast.LtE: "le"}.get(type(node.ops[0]))
        is_simple = name and len(node.ops) == 1
        return _calling("COMPARE", name, node.left, node.comparators[0]) if is_simple else node


def _calling(function, *arguments):
    nodes = [ast.Constant(each) if isinstance(each, str) else each for each in arguments]
    return ast.Call(ast.Name(function, ast.Load()), nodes, [])


def _divide(a, b):
    return int(a / b) if isinstance(a, int) and isinstance(b, int) else a / b
