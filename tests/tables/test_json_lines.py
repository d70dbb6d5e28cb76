"""JSON lines."""

import gzip
import re

import pytest

from symmoments.errors import InputError
from symmoments.tables import json_lines

LINES = '{"t":0,"v":1}\n{"t":1,"v":2}\n{"t":2,"v":6}\n'


@pytest.fixture(autouse=True, params=[1, 1 << 20], ids=["a block for each line", "one block"])
def blocks(request, monkeypatch):
    monkeypatch.setattr(json_lines, "BLOCK_BYTES", request.param)


@pytest.mark.parametrize(
    "content",
    [
        LINES,
        LINES.replace("\n", "\r\n\r\n").rstrip(),
        LINES.replace("{", '{ "tags": [1, 2, 3], '),
        LINES.replace("{", '{"tags": [1, "two"], "ok": true, "at": "2020-01-01", '),
        LINES.replace(":6", ':"6"').replace(":1}", ":1.0}"),
        LINES.replace("{", '{"who":"Zoë",').encode("cp1252"),
        LINES.encode("utf-8-sig"),
        LINES.encode("utf-16"),
        gzip.compress(LINES.encode()),
    ],
)
def test_fields_are_columns(read, content):
    assert read(content).columns == {"t": [0, 1, 2], "v": [1, 2, 6]}


def test_nested_fields_are_named_by_their_path(read):
    table = read('{"a":{"b":{"c":1},"d":2}}\n{"a":null}\n{"a":{"d":4}}\n')
    assert table.columns == {"a.b.c": [1], "a.d": [2, 4]}
    assert table.skipped == {"a.b.c": 2, "a.d": 1}


def test_any_line_may_bring_a_field_or_spoil_one(read):
    table = read('{"x":1,"id":1}\n{"x":"NA","id":2}\n{"x":NaN}\n{"x":2.5,"id":"a7","late":5}\n')
    assert (table.columns, table.skipped) == ({"x": [1, 2.5], "late": [5]}, {"x": 2, "late": 3})
    assert "'id' (text such as 'a7')" in table.notes


@pytest.mark.parametrize("offset", [10**18, -(10**18), 2**64 - 9])
def test_large_integers_are_exact(read, offset):
    values = [offset + 1, offset + 2]
    assert read("".join(f'{{"x":{n}}}\n' for n in values)).columns == {"x": values}


def test_lines_are_skipped_at_both_ends(read):
    assert read(f"begin\n{LINES}end\n", skip_rows=2, skip_footer=2).columns == {"t": [1], "v": [2]}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (LINES[:-3], {}, 'line 3, \'{"t":2,"v":\', is not a whole JSON object'),
        ('# run 2\n{"v":[1,2,3]}\n', {}, "line 1, '# run 2', is not a whole JSON object"),
        (LINES + "7\n", {}, "line 4, '7', is not a whole JSON object"),
        ('[\n{"v":1},\n{"v":2}\n]\n', {}, "jq -c"),
        ("[1, 2, 3]\n[4, 5, 6]\n", {}, "line 1, '[1, 2, 3]', is not a whole JSON object"),
        ('{"v":1}\n{"v":"oops"}\n', {"columns": ("v",)}, "holds text such as 'oops'"),
        ('{"v":1,"w":1}\n{"v":1,"w":-1}\n', {"weights": "w"}, "row 2, column 'w'"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content, **options)
