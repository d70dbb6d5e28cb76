"""Numbers as people write them: with a currency, a unit, brackets or a mark."""

import re

import pytest

from symmoments.errors import InputError


def column(*cells, others=False):
    rows = zip(["day", *"abcdefg"], ["n", *"1234567"], ["v", *cells], strict=False)
    return "".join(
        f'{day},{n},"{cell}"\n' if others else f'{day},"{cell}"\n' for day, n, cell in rows
    )


@pytest.mark.parametrize(
    ("content", "name", "values", "said"),
    [
        ("day,close\nMon,$1.00\nTue,$2.00\nWed,$6.00\n", "close", [1, 2, 6], "'close' in '$'"),
        ("day,chg\nMon,1%\nTue,2%\nWed,6%\n", "chg", [1, 2, 6], "as written"),
        ("v\n(1.00)\n2.00-\n12.00\n", "v", [-1, -2, 12], "'2.00-' in line 3 is read as negative"),
        ("geo;2020\nAA;1\nBB;2 p\nCC;:\nDD;6\n", "2020", [1, 2, 6], "some numbers: 'p'"),
        ("v\n1\n#DIV/0!\n2\n6\n", "v", [1, 2, 6], "skipped '#DIV/0!' as missing"),
        ("v\n#REF!\n#WERT!\n1\nErr:502\n: c\n", "v", [1], "'#REF!'"),
        ("v\n1 kg\n2kg\n6 kg\n", "v", [1, 2, 6], "'v' in 'kg'"),
        ("v\n1 miles\n2 miles\n\n6 miles\n", "v", [1, 2, 6], "'v' in 'miles'"),
        ("v\n1,5 €\n1.002,5 €\n", "v", [1.5, 1002.5], "decimal mark is a comma"),
        ("$1\n$2\n", "1", [1, 2], "no header"),
        ("a,10m\nb,1\nc,2\n", "10m", [1, 2], ""),
        ("a,10m\nb,$1\nc,$2\n", "10m", [1, 2], ""),
        ("n,v\na,1\nb,2\n(2 rows)\n\n2 rows\n", "v", [1, 2], "footer from line 4"),
    ],
)
def test_file_is_read_and_the_guess_is_said(read, content, name, values, said):
    for columns in [(), (name,)]:
        table = read(content, columns=columns)
        assert table.columns == {name: values}
        assert said in table.notes


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["-$1.50", "$-2", "($3)", "$(4)", "$ 5 ", "+$6", "$7-"], [-1.5, -2, -3, -4, 5, 6, -7]),
        (["$1,234", "$5,678"], [1234, 5678]),
        ([" $-   ", "$1.50", "0", "-"], [0, 1.5, 0]),
        (["(5%)", "(6)%", "7 %", "\u22128%"], [-5, -6, 7, -8]),
        (["CHF 1'200.50", "CHF 3"], [1200.5, 3]),
        (["R$ 1,5", "R$ 2"], [1.5, 2]),
        (["1.5°C", "-2 °C", "3e2°C"], [1.5, -2, 300]),
        (["1 m/s", "2 m/s*"], [1, 2]),
        (["1 m", "2 m"], [1, 2]),
        (["300 K", "2 K"], [300, 2]),
        (["1*", "2 **", "3†", "4[a]", "5 [12]", "6 (p)", "7 ep"], [1, 2, 3, 4, 5, 6, 7]),
        ([f"${10**18 + 1}", f"(${10**18 + 2})"], [10**18 + 1, -(10**18) - 2]),
    ],
)
def test_spellings(read, cells, values):
    assert read(column(*cells)).columns == {"v": values}


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["$1", "€2", "$6"], "'€2' is not in the unit of '$1' in line 2"),
        (["1 kg", "2 g", "6 kg"], "'2 g' is not in the unit of '1 kg'"),
        (["1%", "0.02", "6%"], "'0.02' is not in the unit of '1%'"),
        (["1 s", "2 d", "6 s"], "'2 d' is not in the unit"),
        (["1", "2p", "6"], "--strip-marks"),
        (["1", "2 k", "6"], "could be a multiplier or a flag. If it is a flag, give --strip-marks"),
        (["1", "2 b", "6"], "could be a multiplier or a flag"),
        (["1.5K", "2K", "6K"], "could be a multiplier or a flag"),
        (["1", "<2", "6"], "'<2' is not a number"),
        (["1", "2-3", "6"], "'2-3' is not a number"),
        (["1", "(2", "6"], "'(2' is not a number"),
    ],
)
def test_doubtful_cell_is_refused(read, cells, message):
    for content, columns in [(column(*cells), ()), (column(*cells, others=True), ("v",))]:
        with pytest.raises(InputError, match=re.escape(message)):
            read(content, columns=columns)


@pytest.mark.parametrize(
    "content", ["v\n1 kg\n2 g\n6 kg\n", "v\n1\n2 k\n6\n", "n v\n1 1\n2 2 k\n3 6\n"]
)
def test_mark_after_a_space_is_not_taken_for_a_column_or_a_remark(read, content):
    with pytest.raises(InputError, match="--strip-marks"):
        read(content)
    assert read(content, strip_marks=True).columns["v"] == [1, 2, 6]


def test_strip_marks_drops_only_what_follows(read):
    cells = ["1 b", "2E", "(3) see note", "4-", "$5?"]
    assert read(column(*cells), strip_marks=True).columns == {"v": [1, 2, -3, -4, 5]}
    with pytest.raises(InputError, match="not in the unit"):
        read(column("$1", "€2"), strip_marks=True)


@pytest.mark.parametrize(
    "cells",
    [["$1", "€2"], ["1.5K", "2M"], ["$1", "$2", "ask"], ["2 Jan", "3 Jan"], ["4th", "5th"]],
)
def test_column_that_is_numeric_only_by_a_guess_does_not_stop_the_file(read, cells):
    table = read(column(*cells, others=True))
    assert list(table.columns) == ["n"]
    assert "'v' (" in table.notes


def test_unit_does_not_decide_how_plain_columns_are_read(read):
    assert read("n\tv\n1.234\t1,5 kg\n").columns["n"] == [1.234]
    assert read("n\tv\n1,234\t1.5%\n").columns["n"] == [1234]  # unless nothing else can
    assert read("n;v\n1.234;1,5%\n").columns["n"] == [1234]
    with pytest.raises(InputError, match="ambiguous"):
        read("n;v\n1.234;1.5%\n")


@pytest.mark.parametrize("cells", [["$1", "$2"], ["(1)", "2*"], [":", ":", "1"], [":"]])
def test_state_decides_on_a_column_that_takes_a_guess(read, cells):
    content = column(*cells, others=True)
    table = read(content, stored=("N",))
    assert list(table.columns) == ["n"]
    assert "left out as not in the state: 'v'" in table.notes
    assert list(read(content, stored=("n", "V")).columns) == ["n", "v"]
