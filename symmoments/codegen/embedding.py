"""Copies modules of `intervals` into a generated file, so that the file stands alone."""

import ast
import inspect
from collections.abc import Iterator
from importlib import import_module

RULE = "# " + "-" * 96


def embedded(*names: str) -> str:
    """Each module without its imports and annotations, and with its docstring as a comment."""
    modules = (import_module(f"symmoments.intervals.{name}") for name in names)
    return "\n\n\n".join(_section(inspect.getsource(module)) for module in modules)


def heading(text: str) -> str:
    return "\n".join([RULE, *(f"# {line}".rstrip() for line in text.strip().split("\n")), RULE])


def _section(source: str) -> str:
    tree, lines = ast.parse(source), source.split("\n")
    for first, last in sorted(_annotations(tree), key=lambda pair: _end(pair[1]), reverse=True):
        row, end = _end(last)
        line = lines[row - 1]
        lines[row - 1] = line[: line.rindex(first, 0, last.col_offset)] + line[end:]
    imports = [node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)]
    body = "\n".join(lines[_end(imports[-1])[0] :]).strip()
    return f"{heading(ast.get_docstring(tree) or '')}\n\n{body}"


def _annotations(tree: ast.AST) -> Iterator[tuple[str, ast.expr]]:
    """Each annotation, which must lie on one line, and the mark that comes before it."""
    for node in ast.walk(tree):
        if isinstance(node, ast.arg | ast.AnnAssign) and node.annotation:
            yield ":", node.annotation
        elif isinstance(node, ast.FunctionDef) and node.returns:
            yield " ->", node.returns


def _end(node: ast.expr | ast.stmt) -> tuple[int, int]:
    return node.end_lineno or 0, node.end_col_offset or 0
