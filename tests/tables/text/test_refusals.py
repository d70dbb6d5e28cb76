"""What cannot be read with confidence is refused, with its place and the way out."""

import gzip
import re

import pytest

from symmoments.errors import InputError
from symmoments.tables.options import MAX_COLUMNS, MAX_LINE_BYTES
from symmoments.tables.text import lines

GZIPPED = gzip.compress(b"x\n" + b"".join(b"%d\n" % n for n in range(999)))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("x,y\n1,2\n3,oops\n5,6\n", {}, "line 3, column 'y': 'oops' is not a number"),
        ("x,y\n1,oops\n3,4\n5,6\n", {}, "line 2, column 'y': 'oops'"),
        ("x,y\n1,2\n3,4\n5,oops\n", {}, "line 4, column 'y': 'oops'"),
        ("n,y\nBob,oops\nAnn,4\nEve,6\n", {}, "line 2, column 'y': 'oops'"),
        ("n,y\nBob,2\nAnn,4\nEve Lee,no idea\n", {}, "line 4, column 'y': 'no idea'"),
        ("x\noops\n1\n2\n", {}, "line 2, column 'x': 'oops'"),
        ("x\n1\n2\noops\n", {}, "line 4, column 'x': 'oops'"),
        ("1\n2\noops\n3\n", {}, "line 3, column '1': 'oops'"),
        ("1,oops\n2,3\n4,5\n", {}, "line 1, column '2': 'oops'"),
        ("1..5\n2\n3\n", {}, "line 1, column '1': '1..5'"),
        ("x\n1\n\nThe gauge broke down here\n3\n", {}, "line 4, column 'x': 'The gauge"),
        ("x\n1\n#DIV/0!\n3\n", {"strict_missing": True}, "line 3, column 'x': '#DIV/0!'"),
        ("x\n1\n0x10\n3\n", {}, "'0x10'"),
        ("x\n1\n1_000\n3\n", {}, "'1_000'"),
        ("x\n1\n2\xb2\n3\n", {}, "'2\xb2'"),
        ("x\n1\n2\n(-7.25)\n", {}, "'(-7.25)' is not a number"),
        ("x\n1\n2 kg\n3\n", {}, "'2 kg' is not in the unit of '1' in line 2"),
        ("x\n1\n\x1b[31m\n3\n", {}, r"'\x1b[31m'"),
        ("x\n1\n1e999\n", {}, "line 3, column 'x': '1e999' is too large"),
        ('n,x\n"a\nb",1\r\n\r\n# c\rd,oops\ne,2\n', {}, "line 6, column 'x'"),
        ("n,x\nBob,1\n", {"columns": ("n",)}, "line 2, column 'n': 'Bob'"),
        ("x\n1\nNA\n2\n", {"strict_missing": True}, "line 3, column 'x': 'NA'"),
        ("x\n1.5\n1'234\n2\n", {"thousands": ""}, "line 3"),
        ("x;y\n1.5;2\n2.5;3\n3,5;4\n", {}, "'3,5' is not a number with the decimal point"),
        ("x\n1,234\n5,678\n", {}, "line 2, column 'x': '1,234' is ambiguous"),
        ('x,y\n"1,234",1\n"5,678",2\n', {}, "--decimal comma or --thousands comma"),
        ("x;y\n1.234;1\n5.678;2\n", {}, "--decimal point or --thousands point"),
        ("1,234\n5,678\n", {}, "the comma in '1,234' is ambiguous"),
        ("1,50\n2,05\n", {}, "--delimiter comma for columns, --decimal comma"),
        ("x,y\n1,2\n3\n4,5\n", {}, "line 3, '3', has 1 column where the table has 2"),
        ("x,y\n1,2\n3,4\n5", {}, "line 4, '5', has 1 column"),
        ("x,y\n1,2\n3,4,5\n6,7\n", {}, "line 3, '3,4,5', has 3 columns"),
        ("n,x\na,1,234\nb,5,678\n", {}, "line 2, 'a,1,234', has 3 columns where the table has 2"),
        ("x,y,z\n1,2\n3,4\n", {}, "line 2, '1,2', has 2 columns where the table has 3"),
        ('n,x\na,1\n"b,2\nc,3\n', {}, "line 3 opens a quote"),
        ('n,x\na,1\n"b,2\nc,3\n"d",4\n', {}, "line 3 opens a quote"),
        ("x,w\n1,1\n2,-0.5\n", {"weights": "w"}, "line 3, column 'w': '-0.5' is refused"),
        ("x,w\n1,inf\n", {"weights": "w"}, "finite and not negative"),
        ("price,qty\n1,2\n", {"columns": ("prise",)}, "Did you mean 'price'?"),
        ("1,2.5\n", {"columns": ("3",)}, "a position from 1 to 2"),
        ("1,2.5\n", {"columns": ("0",)}, "no column '0'"),
        ("x,x\n1,2\n", {"columns": ("x",)}, "columns 1, 2 are all 'x'"),
        ("a,b\nc,d\ne,f\n", {}, "no column of numbers"),
        ("", {}, "there is no data"),
        ("# nothing\n\n", {}, "only comments"),
        ("1\n", {"skip_rows": 10**12}, "after the rows that were skipped"),
        ("1\n", {"encoding": "klingon"}, "'klingon'"),
        ("1\n", {"encoding": "hex"}, "'hex'"),
        (GZIPPED[:-20], {}, "damaged or cut short"),
        (GZIPPED[:-8] + bytes(8), {}, "damaged or cut short"),
        (b"PK\x03\x04\x14\x00", {}, "damaged or cut short"),
        (bytes(range(256)), {}, "not text"),
    ],
)
def test_refusal_names_the_cause(read, content, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content, **options)


def test_endless_line_is_refused_at_the_limit():
    taken = []

    def endless():
        while True:
            taken.append(1 << 20)
            yield b"1" * (1 << 20)

    with pytest.raises(InputError, match="line 1 is longer than the limit of 16 MiB"):
        lines.Lines(endless()).peek(1 << 22)
    assert sum(taken) <= MAX_LINE_BYTES + (1 << 20)


def test_too_many_columns_are_refused(read):
    with pytest.raises(InputError, match=f"more columns than the limit of {MAX_COLUMNS}"):
        read(",".join(["1"] * (MAX_COLUMNS + 1)))


def test_long_cell_is_within_the_limits(read):
    assert read(f'shape,x\n"{"a, " * 100_000}",1\nb,2\n').columns == {"x": [1, 2]}
