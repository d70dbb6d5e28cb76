"""The windows and groups that are kept in version2/ go on opening, as users' own must.

`python -m tests.accumulators.storage.test_saved_windows` writes those that are absent, and never
rewrites one: if a file no longer opens, the code must change and the file must not.
"""

import datetime as dt
import pickle
from collections import Counter
from pathlib import Path
from uuid import UUID

import numpy as np
import pandas as pd
import pytest

import symmoments as sm
from symmoments.accumulators.table_summary import Summary
from tests.accumulators.hard_series import readings
from tests.accumulators.storage.saved_states import W, X

FOLDER = Path(__file__).parent / "version2"
NOON = dt.datetime(2020, 2, 29, 12, tzinfo=dt.UTC)
KEYS = [None, "süd", 2**70, 0.5, True, b"\xff", ("a", (2, None)), NOON, NOON.date(), NOON.time()]
KEYS += [dt.timedelta(1, 2, 3), UUID(int=7), np.datetime64(1, "ns")]


def summary():
    table = Summary(4, "sold", ("town", "year"))
    keys = [("A", "2020"), (None, "2021")] * 3
    table._put("price", sm.GroupedMoments().update(X, keys, W), Counter({keys[1]: 2}))
    return table


STATES = {
    "window": lambda: sm.Window(4, 5).update(1e9 + X),
    "window_odd": lambda: sm.Window(9, 4, "omit").update([2**62 + 1, None, np.nan, 3], W[:4]),
    "grouped": lambda: sm.GroupedMoments(5).update(np.sqrt(np.arange(39)), KEYS * 3),
    "grouped_odd": lambda: sm.GroupedMoments().update(
        [2**62, 2**62 + 3, 1e-200, 3e-200, np.inf, None], list("aabbcd"), W
    ),
    "grouped_columns": lambda: sm.GroupedMoments().update(pd.DataFrame({"x": X, "w": W}), X > 1),
    "summary_by": summary,
}


def results(m):
    """What it says of its data, and then with more."""
    if isinstance(m, Summary):
        return [m.by, m.weights, m.skipped, results(m["price"])]
    if isinstance(m, sm.Window):
        return [(m.size, m.nan_policy), readings(m), readings(m.push(2.0))]
    return [(m.keys, m.labels), readings(m), readings(m + m)]


def assert_alike(found, expected):
    for ours, theirs in zip(found, expected, strict=True):
        if isinstance(ours, list):
            assert_alike(ours, theirs)
        elif isinstance(ours, dict) and "mean" in ours:
            np.testing.assert_allclose(list(ours.values()), list(theirs.values()), 1e-12, 1e-300)
        else:
            assert ours == theirs


@pytest.mark.parametrize("name", STATES)
def test_kept_state_reads_as_its_data_does(cli, name):
    path = FOLDER / f"{name}.json"
    for kept in (sm.load(path), pickle.loads(path.with_suffix(".pickle").read_bytes())):
        assert_alike(results(kept), results(STATES[name]()))
    assert "mean" in cli("show", path).stdout


if __name__ == "__main__":
    for name, make in STATES.items():
        if not (FOLDER / f"{name}.json").exists():
            make().save(FOLDER / f"{name}.json")
            (FOLDER / f"{name}.pickle").write_bytes(pickle.dumps(make(), protocol=4))
