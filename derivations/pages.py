"""What the scripts of this folder share: Markdown with mathematics, and writing a page."""

from pathlib import Path

from sympy import latex

from symmoments.proofs.theorem import require


def equations(pairs):
    """Aligned equations, from the two sides of each: LaTeX, or SymPy expressions."""
    sides = ([s if isinstance(s, str) else latex(s) for s in pair] for pair in pairs)
    lines = " \\\\\n".join(f"{left} &= {right}" for left, right in sides)
    return f"```math\n\\begin{{aligned}}\n{lines}\n\\end{{aligned}}\n```"


def unfolded(program, notation):
    """Each output in terms of the inputs alone, which `notation` may rename."""
    known = dict(notation)
    for step in program.steps:
        known[step.target] = step.value.xreplace(known)
    return [known[symbol] for symbol in program.outputs]


def table(heads, rows):
    lines = [heads, ["---"] * len(heads), *rows]
    cells = ((str(cell).replace("|", "\\|") for cell in line) for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def proofs(theorems):
    """A table of theorems. No page is written if one of them is refuted."""
    theorems = list(theorems)
    require(*theorems)
    return table(["Proved", "Statement"], [(t.name, t.statement) for t in theorems])


def signed(script, text):
    return f"{text.strip()}\n\n`python derivations/{Path(script).name}` writes this page.\n"


def write(script, text):
    path = Path(script).with_suffix(".md")
    path.write_text(signed(script, text), encoding="utf-8", newline="\n")
    print(f"Wrote {path}")
