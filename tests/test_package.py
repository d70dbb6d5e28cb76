"""The public names exist, and the examples in docstrings run."""

import doctest
from importlib import import_module
from pathlib import Path

import symmoments

PACKAGE = Path(symmoments.__file__).parent


def test_every_public_name_exists():
    assert all(callable(getattr(symmoments, name)) for name in symmoments.__all__)


def test_the_examples_in_docstrings():
    paths = [path for path in PACKAGE.rglob("*.py") if ">>>" in path.read_text(encoding="utf-8")]
    names = [".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts) for path in paths]
    results = [doctest.testmod(import_module(name.removesuffix(".__init__"))) for name in names]
    assert results
    assert not any(result.failed for result in results)
