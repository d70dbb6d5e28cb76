"""Builds functions from text, so that they have no source file, as in a REPL."""

from textwrap import dedent, indent

import symmoments as sm

IMPORTS = "import functools, math, operator, random, sys, time\nimport numpy as np\n"
TEMPLATES = {
    "push": """
def f(state, x):
    n, mean, s2 = state
    delta = x - mean
{before}
    new = mean + delta / (n + 1)
    s2 = s2 + delta * (x - new)
{after}
    return n + 1, new, s2
""",
    "merge": """
def f(a, b):
    (na, ma, sa), (nb, mb, sb) = a, b
    n, delta = na + nb, mb - ma
{before}
    mean = ma + delta * nb / n
    s2 = sa + sb + delta**2 * na * nb / n
{after}
    return n, mean, s2
""",
}


def defined(source, name="f"):
    """The function of that name. Line numbers are those of `source`."""
    namespace = {"__name__": "typed"}
    exec(IMPORTS, namespace)
    exec(dedent(source).lstrip("\n"), namespace)
    return namespace[name]


def verdict_of(op, before="", after="", setup=""):
    """Verify Welford's push or Chan's merge, with lines put in. `before` starts on line 4."""
    body = TEMPLATES[op].format(before=indent(before, "    "), after=indent(after, "    "))
    return sm.verify(defined(body + setup), op=op, order=2)
