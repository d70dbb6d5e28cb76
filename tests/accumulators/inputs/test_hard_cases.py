"""Inputs that provoked faults in other libraries, with the values that exact fractions give."""

import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import symmoments as sm

STATISTICS = {
    "weight": lambda m: m.weight,
    "mean": lambda m: m.mean(),
    "variance": lambda m: m.var(),
    "m3": lambda m: m.moment(3),
    "m4": lambda m: m.moment(4),
    "std": lambda m: m.std(),
    "skewness": lambda m: m.skew(),
    "excess_kurtosis": lambda m: m.kurtosis(),
    "sample_variance": lambda m: m.var(ddof=1),
    "reliability_variance": lambda m: m.var(ddof=1, weighting="reliability"),
    "sample_skewness": lambda m: m.skew(bias=False),
    "sample_excess_kurtosis": lambda m: m.kurtosis(bias=False),
}


def number(value):
    return complex(*value) if isinstance(value, list) else float(value)


def data(case, batch):
    if case["dtype"] == "Int64":
        return pd.array(batch["values"], "Int64"), batch["weights"]
    values = [v if isinstance(v, int) else number(v) for v in batch["values"]]
    array = np.array(values, case["dtype"])
    return np.repeat(array, 2)[::2, None] if "layout" in case else array, batch["weights"]


@pytest.mark.parametrize("position", range(20))
@pytest.mark.parametrize("how", ["update", "merge", "exact"])
def test_hard_case(shared_data, backend, position, how):
    case = json.loads((shared_data / "hard_cases.json").read_text())[position]
    is_complex = case["dtype"] == "complex128"
    m = sm.Moments(exact=how == "exact" and not is_complex)
    for step, batch in enumerate(case["batches"]):
        if how == "merge":
            m = sm.Moments().update(*data(case, batch)) + m
        else:
            m.update(*data(case, batch))
        if case.get("roundtrip_after_batch") == step:
            m = pickle.loads(pickle.dumps(m))
    if "remove" in case and not m.exact:
        with pytest.warns(sm.PrecisionWarning, match="exact=True"):
            m.remove(*data(case, case["remove"]))
        return
    if "remove" in case:
        m.remove(*data(case, case["remove"]))
    for name, expected in case["expected"].items():
        if is_complex and name in ("variance", "std"):
            with pytest.raises(TypeError, match=r"moment\(2\)"):
                STATISTICS[name](m)
            continue
        value = np.asarray(STATISTICS[name](m)).item()
        if m.exact and number(expected) == math.inf:
            assert value > np.finfo(float).max.item()
        else:
            assert value + 0.0 == pytest.approx(number(expected), rel=1e-12, abs=0, nan_ok=True), (
                name
            )
