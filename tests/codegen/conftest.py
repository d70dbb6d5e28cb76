"""Generated modules in every language, each built once."""

from contextlib import ExitStack, closing
from functools import cache

import pytest

import symmoments as sm
from tests.codegen.toolchains import PYTHONS, Driver, python_module


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """`built(tool, order, form, ...)` has the functions of a Python target, in any language."""

    @cache
    def once(tool, order, form, **options):
        if tool == "numba":
            pytest.importorskip("numba")
        if tool in PYTHONS:
            return python_module(sm.generate(order, tool, form, **options))
        folder = tmp_path_factory.mktemp("driver")
        return running.enter_context(closing(Driver(tool, order, form, folder, **options)))

    with ExitStack() as running:
        yield lambda tool, order=4, form="stable", **options: once(tool, order, form, **options)
