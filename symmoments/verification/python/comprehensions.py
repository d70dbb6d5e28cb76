"""Turns each list comprehension into a generator that is passed to the stand-in for `list`.

A comprehension fills a real list, which cannot have every length at once. This is the one use of
the source, and it is made only if the source still compiles to the code that is running.
"""

import ast
import linecache
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType

COLLECT = "__collect__"


class _Rewriter(ast.NodeTransformer):
    def visit_ListComp(self, node: ast.ListComp) -> ast.AST:
        self.generic_visit(node)
        if any(isinstance(part, ast.Await) for part in ast.walk(node)):
            return node
        generator = ast.copy_location(ast.GeneratorExp(node.elt, node.generators), node)
        return ast.copy_location(ast.Call(ast.Name(COLLECT, ast.Load()), [generator], []), node)


def rewritten(code: CodeType) -> CodeType:
    """The same function without list comprehensions, or itself if that cannot be had."""
    return _rewritten(code, code.co_filename)


@lru_cache(maxsize=4096)
def _rewritten(code: CodeType, file: str) -> CodeType:
    linecache.checkcache(file)
    found = _versions("".join(linecache.getlines(file)), file).get(code, code)
    return found if found.co_freevars == code.co_freevars else code


@lru_cache(maxsize=64)
def _versions(source: str, file: str) -> dict[CodeType, CodeType]:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
            old = compile(tree, file, "exec", dont_inherit=True)
            tree = ast.fix_missing_locations(_Rewriter().visit(tree))
            new = compile(tree, file, "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError):
        return {}
    olds, news = list(_functions(old)), list(_functions(new))
    return dict(zip(olds, news, strict=True)) if len(olds) == len(news) else {}


def _functions(code: CodeType) -> Iterator[CodeType]:
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            if not inner.co_name.startswith("<"):
                yield inner
            yield from _functions(inner)
