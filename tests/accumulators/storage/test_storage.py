"""State files hold every bit, and a file that cannot be trusted is refused."""

import json
import math
import os
import stat
import struct
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import symmoments as sm
from symmoments.accumulators.storage import document
from symmoments.accumulators.storage.values import decoded, encoded
from symmoments.errors import InputError, InputTypeError

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")


def through_json(value):
    return decoded(json.loads(json.dumps(encoded(value), allow_nan=False)))


@pytest.fixture
def path(tmp_path):
    sm.moments([1.0, 2.0, 4.0]).save(tmp_path / "state.json")
    return tmp_path / "state.json"


@given(st.floats(allow_nan=False) | st.sampled_from([math.nan, -math.nan, -0.0, 5e-324]))
def test_float_keeps_its_bits(value):
    assert struct.pack("d", through_json(value)) == struct.pack("d", value)


@pytest.mark.parametrize(
    "value",
    [
        {"a": [None, True, "text", 2**53 + 1], "b": {}},
        pytest.param(-(7**9000), id="long integer"),
        pytest.param(Fraction(3**9000, 2**70), id="long fraction"),
        complex(0.1, -math.inf),
        Decimal("1.10"),
        np.float64(0.1),
        np.int64(-(2**63)),
        np.bool_(True),
    ],
)
def test_value_keeps_its_type(value):
    result = through_json(value)
    assert type(result) is type(value)
    assert result == value


@pytest.mark.parametrize(
    "array",
    [
        np.array(0.1),
        np.empty((0, 3)),
        np.array([[0.1, np.nan], [-np.inf, -0.0]], order="F"),
        np.array([2**64 - 1], np.uint64),
        np.array([1j, 0.1]),
        np.array([Fraction(1, 3), 2**80, 0.5], object),
    ],
)
def test_array_keeps_its_shape_and_type(array):
    result = through_json(array)
    assert (result.shape, result.dtype) == (array.shape, array.dtype)
    assert repr(result.tolist()) == repr(array.tolist())


def test_mpmath_numbers_keep_more_digits_than_the_working_precision():
    with mpmath.workdps(60):
        values = [-mpmath.mpf(1) / 3, mpmath.mpc(2, 1) / 7, mpmath.mpf(0), mpmath.mpf("-inf")]
    assert through_json(values) == values


def test_loaded_state_carries_on_as_the_saved_one(tmp_path):
    generator = np.random.default_rng(0)
    m = sm.moments(1e9 + generator.gamma(2, size=(50, 3)), order=6, weights=generator.random(50))
    m.save(tmp_path / "m.json")
    more = 1e9 + generator.gamma(2, size=(9, 3))
    loaded = sm.load(str(tmp_path / "m.json"))
    assert document.serialized(loaded.update(more)) == document.serialized(m.update(more))


def test_object_that_json_cannot_hold_points_to_pickle():
    with pytest.raises(InputTypeError, match=r"type range.*pickle"):
        encoded({"sums": [range(3)]})


def test_other_indents_and_line_ends_are_not_damage(path):
    text = json.dumps(json.loads(path.read_text()), indent=4, sort_keys=True)
    path.write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    assert sm.load(path).count == 3


def test_no_truncation_and_no_changed_digit_passes(path):
    content = path.read_bytes().rstrip()
    digits = [n for n, byte in enumerate(content) if byte in b"1234567"]
    # The 17th digit of a float may change without changing the float.
    changed = [content[:n] + b"9" + content[n + 1 :] for n in digits]
    changed = [each for each in changed if json.loads(each) != json.loads(content)]
    assert len(changed) > 30
    for damaged in [content[:n] for n in range(len(content))] + changed:
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=r"damaged|newer"):
            sm.load(path)


def signed(kind, state):
    fields = {"format": "symmoments", "version": 1, "kind": kind, "state": state}
    return json.dumps(fields | {"checksum": document._checksum(kind, state)})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": "symmoments", "version": 3}', "newer format version 3"),
        ('{"format": "symmoments", "version": "1"}', "damaged"),
        ('{"name": "a package"}', "not a state file"),
        ("x,y\n" + "1,2\n" * 50, "not a state file"),
        ("\0" * 500, "damaged"),
        pytest.param('{"a":' * 100_000, "not a state file", id="deep"),
        (signed("os.system", {}), "unknown kind 'os.system'"),
        (signed("Moments", {}), "not the state of a Moments"),
        (signed("Moments", {"$pickle": "cos"}), "not the state of a Moments"),
        (signed("Summary", [{"$fraction": [1, 0]}]), "not the state of a Summary"),
    ],
)
def test_foreign_file_is_refused(path, content, message):
    path.write_text(content)
    with pytest.raises(InputError, match=message):
        sm.load(path)


def test_size_limit_holds_both_ways(path, monkeypatch):
    before = path.read_bytes()
    monkeypatch.setattr(document, "MAX_STATE_BYTES", 100)
    with pytest.raises(InputError, match="limit"):
        sm.load(path)
    with pytest.raises(InputError, match="limit"):
        sm.moments([5.0]).save(path)
    assert path.read_bytes() == before


@posix
def test_save_keeps_permissions_and_follows_links(path):
    path.chmod(0o640)
    link = path.with_name("link.json")
    link.symlink_to(path.name)
    sm.moments([5.0]).save(link)
    assert link.is_symlink()
    assert sm.load(path).mean() == 5
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
    assert sorted(os.listdir(path.parent)) == ["link.json", "state.json"]


@posix
def test_content_is_flushed_before_the_rename_and_the_folder_after(path, monkeypatch):
    flushes = []

    def record(descriptor):
        flushes.append((stat.S_ISDIR(os.fstat(descriptor).st_mode), sm.load(path).count))

    monkeypatch.setattr(os, "fsync", record)
    sm.moments([5.0]).save(path)
    assert flushes == [(False, 3), (True, 1)]


def test_read_only_file_is_not_replaced(path, monkeypatch):
    # The test may run as root, for whom no file is read-only.
    monkeypatch.setattr(os, "access", lambda name, mode: name != os.path.realpath(path))
    with pytest.raises(PermissionError, match="read-only"):
        sm.moments([5.0]).save(path)
    assert sm.load(path).count == 3


def test_place_that_cannot_hold_a_state(tmp_path):
    m = sm.Moments()
    with pytest.raises(InputError, match="not a regular file"):
        m.save(tmp_path)
    with pytest.raises(FileNotFoundError, match="folder does not exist"):
        m.save(tmp_path / "absent" / "m.json")
    with pytest.raises(InputTypeError, match="path"):
        sm.load(0)


def test_a_removal_adds_little_to_the_file_of_many_series(tmp_path):
    x = np.random.default_rng(0).normal(size=(4, 70_000))
    x[0, 0] = 1e9
    with pytest.warns(sm.PrecisionWarning):
        left = sm.moments(x).remove(x[:1])
    left.save(tmp_path / "left.json")
    sm.moments(x).save(tmp_path / "whole.json")
    assert (tmp_path / "left.json").stat().st_size < 1.5 * (tmp_path / "whole.json").stat().st_size
    loaded = sm.load(tmp_path / "left.json")
    assert document.serialized(loaded) == document.serialized(left)
    with pytest.warns(sm.PrecisionWarning):
        np.testing.assert_equal(loaded.var(), left.var())
