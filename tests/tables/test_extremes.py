"""A number that may stand for a missing value gets a note, and stays data until it is named."""

import re

import numpy as np
import pytest

from tests.tables.formats import npy


def test_sentinel_stays_data_until_it_is_named(read):
    content = "2000 1.0\n2001 2.0\n2002 6.0\n2003 -99.99\n"
    table = read(content)
    assert table.columns["2"] == [1, 2, 6, -99.99]
    assert "-99.99 counts as data in column '2'" in table.notes
    assert "--missing -99.99" in table.notes
    table = read(content, missing=("-99.99",))
    assert table.columns["2"] == [1, 2, 6]
    assert "counts as data" not in table.notes


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("sentinel", [-999, -9999.9, 999.9, -999.25, -32768, 1e20, 9.96921e36])
def test_flag_in_the_note_skips_the_sentinel(read, sentinel, dtype):
    content = npy(np.array([-5, sentinel, 300, 20], dtype))
    mark = re.search(r"--missing (\S+)\.$", read(content).notes)[1]
    assert read(content, missing=(mark,)).columns == {"1": [-5, 300, 20]}


@pytest.mark.parametrize(
    "values", [range(1000), range(-999, 999), [998, 999], [97.5, 99.9], [99], [1, 99, 5000]]
)
def test_nines_among_their_like_get_no_note(read, values):
    assert read(npy(list(values))).notes == ""
