"""Long texts go through PyArrow in blocks, and give what the careful parser alone would give."""

import random
from fractions import Fraction

import pytest

from symmoments.errors import InputError
from symmoments.tables import slabs, source
from symmoments.tables.options import Options
from symmoments.tables.reader import read_parts
from symmoments.tables.text import stream
from symmoments.tables.text.fast import FastParser


@pytest.fixture(autouse=True)
def fast_lines(monkeypatch):
    """Shrink the blocks, so that short files have many, and count the lines that PyArrow takes."""
    monkeypatch.setattr(source, "CHUNK_BYTES", 509)
    monkeypatch.setattr(stream, "SMALL_BLOCK", 64)
    monkeypatch.setattr(stream, "LARGE_BLOCK", 1024)
    monkeypatch.setattr(stream, "LAST_BYTES", 64)
    taken, parse = [], FastParser.parse

    def counted(self, block):
        parsed = parse(self, block)
        taken.append(parsed.lines if parsed else 0)
        return parsed

    monkeypatch.setattr(FastParser, "parse", counted)
    return taken


def outcome(read, content, **options):
    try:
        table = read(content, **options)
    except InputError as error:
        return str(error)
    if "rounded to floats" in table.notes:  # Only those in the block of a fraction are.
        table.columns["x"] = list(map(float, table.columns["x"]))
    return table


@pytest.mark.parametrize(
    "row",
    [
        "a,{}.5,1\n",
        "a,{}.5,1\r\n",
        "a,{}.5,1\r",
        '"a, b",{}.5,NA\n',
        "a.b;{},5;1\n",
        "a\t{}.5\t1\n",
        "  a \t {}.5   1 \r\n",
        "a, {}.5, 1\n",
        '"a\n""b"",\n",{}.5,1\n',
        "a,{}.5,1\n\n,,\r\n# note\n",
    ],
)
def test_regular_lines_are_parsed_by_arrow(read, fast_lines, row):
    table = read("".join(row.format(n) for n in range(400)), columns=("2",))
    assert table.columns == {"2": [n + 0.5 for n in range(400)]}
    assert sum(fast_lines) > 340


@pytest.mark.parametrize("cell", ["{},000.5", "{}.000,5", "{}\xa0000,5", " {}'000.5"])
def test_thousands_are_parsed_by_arrow(read, fast_lines, cell):
    table = read("".join(f"a;{cell.format(n)}\nb;NA\n" for n in range(1, 300)))
    assert table.columns == {"2": [1000 * n + 0.5 for n in range(1, 300)]}
    assert sum(fast_lines) > 500


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize(
    "cells",
    [
        ["${}.5", "(${}.5)"],
        [" {},5 € ", "-{},5 €"],
        ["{}.5%", "{}.5%*"],
        ["{}.5", "{}.5-"],
        ["{}.5 p", "-{}.5"],
    ],
)
def test_units_and_marks_are_parsed_by_arrow(read, fast_lines, cells, encoding):
    texts = [cells[n % 2].format(n) for n in range(400)]
    table = read("".join(f"a;{text};1\nb;NA;1\n" for text in texts).encode(encoding))
    signs = [-1 if {"-", "("} & set(text) else 1 for text in texts]
    assert table.columns["2"] == [sign * (n + 0.5) for n, sign in enumerate(signs)]
    assert sum(fast_lines) > 700


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_keys_are_parsed_by_arrow(read, fast_lines, encoding):
    spellings = {"Zoë": "Zoë", " Zoë ": "Zoë", '"a,\nb"': "a, b", "": None, "NA": "NA", "07": "07"}
    rows = [f"{key},{n % 2},{n or 'NA'}\n" for n in range(80) for key in spellings]
    table = read("".join(["k,j,x\n", *rows]).encode(encoding), keys=("k", "j"))
    assert table.groups["x"] == [(k, str(n % 2)) for n in range(1, 80) for k in spellings.values()]
    assert sum(fast_lines) > 400


@pytest.mark.parametrize(("usual", "odd"), [("$1", "€1"), ("1%", "1"), ("01", "2A")])
def test_column_that_fails_its_guess_late_is_withdrawn(read, monkeypatch, usual, odd):
    monkeypatch.setattr(slabs, "ENOUGH_ROWS", 10)
    content = "x,y\n" + f"1,{usual}\n" * 300 + f"1,{odd}\n" + f"1,{usual}\n" * 99
    table = read(content)
    assert table.columns == {"x": [1] * 400}
    assert f"'y' ('{odd}' in line 302" in table.notes
    with pytest.raises(InputError, match="line 302, column 'y'"):
        read(content, stored=("x", "y"))


def test_wide_table_gives_one_stretch_for_each_column(tmp_path, fast_lines):
    rows = [[row * 1000 + place + 0.5 for place in range(300)] for row in range(60)]
    (tmp_path / "wide").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    parts = read_parts(str(tmp_path / "wide"), Options(), [].append, [].append)
    assert [tuple(part.values) for part in parts] == list(zip(*rows, strict=True))
    assert sum(fast_lines) > 30


ODD_LINES = [
    *["", "  ", ",,", '"", ,""', "# a,1,2", " # a,1,2", "#a,1,2", "n,x,w", "Total,5,5", "a,1"],
    *['"a\nb",1,2', '"a\n\nb,7,7\n",1,2', '"a,1,2', '5" nail,1,2', '"a" b,1,2', "a,1,2,", "a,,"],
    *["a,NA,2", "a,1,null", "a,nan,2", "a,nan(1),2", "a,0x10,2", "a,1e999,2", "a,inf,2", "a,1,-2"],
    *['a,"1,234.5",2', "a,-999,2", "a,1,-999", "a,oops,2", "a,+.5e1,2", 'a,1,"2', "a,1,2\ra,3,4"],
    *['a,"12,34",2', 'a,"0,123",2', 'a,"1\n",2', f"a,{10**18 + 1},2", '"a,1,2\nb,1,2\n"c",1,2'],
]


@pytest.mark.parametrize("delimiter", [",", " "])
@pytest.mark.parametrize("usual", ["a,{}.25,2", '"a\nb","1,{:03}.5",2\n\n# c', "a,1{:018},2"])
@pytest.mark.parametrize("line", ODD_LINES)
def test_odd_line_is_treated_as_in_a_short_file(read, monkeypatch, line, usual, delimiter):
    rows = [usual.format(n) for n in range(70)]
    rows.insert(random.Random(line).randrange(30, 60), line)
    content = "\n".join(["n,x,w", *rows, ""]).replace(",", delimiter)
    options = {"weights": "w", "missing": ("-999",)}
    fast = outcome(read, content, **options)
    monkeypatch.setattr(FastParser, "parse", lambda self, block: None)
    assert fast == outcome(read, content, **options)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_late_error_has_its_line(read, end):
    rows = ["x", *map(str, range(900)), "", "# note", *map(str, range(300)), "oops", *["1"] * 200]
    with pytest.raises(InputError, match="line 1204, column 'x': 'oops'"):
        read(end.join(rows))


def test_parsing_is_correctly_rounded(read, fast_lines):
    generator = random.Random(1)
    texts = [f"{generator.getrandbits(90)}e{generator.randrange(-340, 270)}" for _ in range(300)]
    texts[150:150] = ["1.00000000000000011102230246251565404236316680908203126", "2.47033e-324"]
    assert read("\n".join(texts)).columns == {"1": [float(Fraction(each)) for each in texts]}
    assert sum(fast_lines) > 200


@pytest.mark.parametrize("offset", [2**53 - 200, 10**18, -(10**18), 2**64 - 1000])
def test_large_integers_are_exact(read, fast_lines, offset):
    values = [offset + n for n in range(400)]
    cells = [*map(str, values[:300]), "NA", *map(str, values[300:])]
    table = read("x\n" + "\n".join(cells))
    assert (table.columns, table.skipped) == ({"x": values}, {"x": 1})
    assert sum(fast_lines) > 300


def test_integers_that_must_be_rounded_are_reported(read):
    table = read(f"x\n{10**20 + 1}\n{10**20 + 2}\n")
    assert table.columns == {"x": [1e20, 1e20]}
    assert "rounded to floats" in table.notes


@pytest.mark.parametrize(("row", "value"), [("a,2.5", 2.5), ("a;2,5", 2.5), ("a;1.000,0", 1000)])
def test_decimals_may_first_appear_late(read, row, value):
    whole = f"a{row[1]}7\n" * 300
    assert read(f"{whole}{row}\n{whole}").columns == {"2": [7] * 300 + [value] + [7] * 300}


def test_late_ambiguity_is_refused(read):
    with pytest.raises(InputError, match=r"line 301, column '2': '1\.000' is ambiguous"):
        read("a;7\n" * 300 + "a;1.000\n" + "a;7\n" * 300)


def test_column_that_begins_empty_is_judged_by_what_comes(read):
    table = read("x,late,remark\n" + "1,,\n" * 300 + "1,5,\n1,,checked\n" + "1,,\n" * 100)
    assert table.columns == {"x": [1] * 402, "late": [5]}
    assert table.skipped == {"x": 0, "late": 401}
    assert "'remark' (text such as 'checked')" in table.notes


@pytest.mark.parametrize("options", [{}, {"skip_footer": 2}])
def test_footer_of_a_long_file(read, options):
    table = read("n,x\n" + "a,1\n" * 500 + "Total,500\nSource: us,\n", **options)
    assert (table.columns, table.skipped) == ({"x": [1] * 500}, {"x": 0})


def test_characters_and_line_ends_may_straddle_chunks(read):
    content = ("é€,x\r\n" + "é€😀,1.5\r\n" * 600).encode("utf-16")
    table = read(content, columns=("x",))
    assert table.columns == {"x": [1.5] * 600}
    assert "empty" not in table.notes
