"""Classes that others ship, and the one that we generate, from their unchanged source."""

import pytest

import symmoments as sm
from tests.verification.styles import operation, statuses, written


def test_runstats():
    verdict = sm.verify(pytest.importorskip("runstats.core").Statistics)
    assert (verdict.status, verdict.order) == ("proved", 4), verdict
    assert {"push", "__add__", "__iadd__", "skewness", "kurtosis"} <= statuses(verdict).keys()
    assert "sample variance" in operation(verdict, "variance").statement


@pytest.mark.slow
def test_river():
    pytest.importorskip("river")
    verdict = sm.verify("river.stats:Var")
    assert verdict.roles == {"mean.n": "weight", "mean._mean": "mean", "_S": "S2"}
    assert verdict, verdict
    ops = {"update": "push", "revert": "remove", "__iadd__": "merge", "update_many": "update"}
    assert {name: operation(verdict, name).op for name in ops} == ops


@pytest.mark.slow
def test_the_class_that_we_generate(tmp_path):
    readers = ["mean", "var", "std", "skew", "kurtosis"]
    source = sm.generate(4, "python", ops=["push", "update", "merge", *readers])
    verdict = sm.verify(written(tmp_path, source, "Moments"))
    assert (verdict.status, verdict.order) == ("proved", 4), verdict
    assert {"push", "update", "merge", *readers} <= statuses(verdict).keys()
