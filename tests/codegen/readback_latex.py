"""Reads the formulas of the LaTeX target back, as functions on exact numbers."""

import re
from functools import partial
from types import SimpleNamespace

LATEX = [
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
]


def rewritten(text, rewrites):
    for pattern, replacement in rewrites:
        text = re.sub(pattern, replacement, text)
    return text


def formulas(source):
    """LaTeX has no pop, decay or from_moments, and in the paper's form no moments either."""
    blocks = re.findall(r"(?s)\\begin{align}\n(.*?)\n\\end{align}", source)
    sections = {
        re.search(r"label{stats:(\w+)", block)[1]: re.findall(
            r"(\S+) &= (.*)", rewritten(block, LATEX)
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

    def with_batch(section, state, xs, ws):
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
