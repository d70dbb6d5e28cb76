"""A verdict that commit 3dbe9f5 pickled still opens."""

import pickle
from pathlib import Path


def test_a_released_verdict_opens():
    verdict = pickle.loads(Path(__file__).with_name("released_verdict.pickle").read_bytes())
    assert (verdict.status, verdict.wrong) == ("refuted", ["S2"])
    assert verdict.as_dict()["counterexample"]["differences"].keys() == {"S2"}
    assert str(verdict).startswith("Refuted: S2 is wrong.")
