"""Released state files and pickles go on opening, and every kind of accumulator survives a save."""

import json
import pickle

import numpy as np
import pytest

import symmoments as sm
from symmoments.accumulators.storage.document import serialized
from tests.accumulators.storage.saved_states import FOLDER, PICKLED_ONLY, STATES, readings

READINGS = json.loads((FOLDER / "readings.json").read_bytes())
KEPT = [f"{name}.json" for name in STATES] + [f"{name}.pickle" for name in STATES | PICKLED_ONLY]


def test_each_released_kind_has_a_kept_file():
    kinds = {json.loads((FOLDER / f"{name}.json").read_bytes())["kind"] for name in STATES}
    assert kinds == {"Moments", "CoMoments", "FractionalMoment", "PiecewiseMoments", "Summary"}


@pytest.mark.parametrize("file", KEPT)
def test_kept_state_reads_as_it_did_and_takes_more_data(file):
    path = FOLDER / file
    kept = sm.load(path) if path.suffix == ".json" else pickle.loads(path.read_bytes())
    for when, found in readings(kept).items():
        expected = list(map(complex, READINGS[path.stem][when]))
        np.testing.assert_allclose(found, expected, 1e-12, err_msg=when)


@pytest.mark.parametrize("name", STATES)
def test_save_and_load_lose_nothing(name, tmp_path):
    saved = STATES[name]()
    saved.save(tmp_path / "state.json")
    loaded = sm.load(tmp_path / "state.json")
    assert type(loaded) is type(saved)
    assert serialized(loaded) == serialized(saved)
    np.testing.assert_equal(readings(loaded), readings(saved))
    assert serialized(loaded) == serialized(saved)


@pytest.mark.parametrize("name", STATES)
def test_kept_file_is_shown_and_merged(cli, name, tmp_path):
    path, twice = FOLDER / f"{name}.json", tmp_path / "twice.json"
    assert "weight" in cli("show", path).stdout
    merged = cli("merge", path, path, "-o", twice)
    if name.startswith("fractional"):
        assert "does not merge" in merged.stderr
        return
    before, after = (json.loads(cli("show", each, "--json").stdout)[0] for each in (path, twice))
    assert after["weight"] == pytest.approx(2 * before["weight"])
