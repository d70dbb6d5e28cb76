"""Tables with more around them than a header: descriptions, directives, logs, other tables."""

import re

import pytest

from symmoments.errors import InputError

COMMANDS = "".join(f"variable v{n} equal {n}\nunits lj\nrun {n}\n" for n in range(200))
TABLE = "Step Temp\n0 1.0\n10 2.0\n20 6.0\n"
TIMINGS = (
    "Loop time of 0.5 on 1 procs\n\n99.1% CPU use\nSection | time\n--------\nPair | 0.1\n"
    "Neigh | 0.2\n\nNlocal: 512 ave 520 max\nHistogram: 1 0 0\n  4000 atoms\n---- Step 3 ----\n"
)
LAYOUTS = {
    "footnote and remark": (
        "yyyy mm tmax\n2020 1 1.0\n2020 2 2.0*\n2020 3 6.0 Provisional\n",
        "tmax",
        "1 remark after the row in line 4",
    ),
    "mostly remarks": ("n x\n1 1 Provisional\n2 2 Provisional\n3 6\n", "x", "2 remarks"),
    "remark after a comma": ("a,x\n1,1,checked\n2,2\n3,6 # 2nd try\n", "x", "1 remark"),
    "fewer units than names": ("yyyy mm x\n  degC  days\n1 1 1\n2 2 2\n3 3 6\n", "x", "line 2"),
    "codes": ("code;name;rate\nDG;All;1,0\n01;Aa;2,0\n02;Bb;6,0\n", "rate", "'code' (text such"),
    "codes by name": ("Area code,x\n11,1\n2A,2\n12,6\n", "x", "'Area code' ("),
    "rows under the header": (
        '"site","logger"\n"TIME","T"\n"TS","degC"\n"","Avg"\n"00:00",1\n"00:10",2\n"00:20",6\n',
        "T",
        "left out line 4",
    ),
    "numbered columns": ("a,x\n(1),(2)\n1,1\n2,2\n3,6\n", "x", "under the header"),
    "widths and types": ("a\tx\n5s\t14n\nA\t1\nB\t2\nC\t6\n", "x", "under the header"),
    "row names of R": ('"n" "x"\n"1" "a" 1\n"2" "b" 2\n"3" "c" 6\n', "x", "'n' (text"),
    "commented names and units": (
        "#YY MM WSPD\n#yr mo knots\n2020 01 1.0\n2020 02 2.0\n2020 03 6.0\n",
        "WSPD",
        "the comment in line 1 is taken as the header",
    ),
    "directives": (
        '@ title "E"\n@TYPE xy\n@ view 0.1, 0.1, 0.7, 0.8\n@ legend on\n@ s0 legend "U"\n'
        "0.0 1.0\n1.0 2.0\n2.0 6.0\n",
        "2",
        "begin with @ are taken as comments (--comment)",
    ),
    "names that begin with @": ("@who,x\n@al,1\n@bo,2\n@cy,6\n", "x", "'@who' (text"),
    "falling years": ("geo\\time\t2021 \t2020\nA\t5 p\t1\nB\t: \t2 e\nC\t7\t6\n", "2020", "line 1"),
    "log": (
        f"mass 1 1.0\n{TABLE}Loop time of 0.5 on 1 procs\nNlocal: 512 ave 520 max\n",
        "Temp",
        "footer from line 6",
    ),
    "long log": (COMMANDS + TABLE + TIMINGS, "Temp", "600 lines above"),
    "log with a warning": (
        COMMANDS + TABLE.replace("10 ", "WARNING: lost 2 atoms\n10 ") + TIMINGS,
        "Temp",
        "1 message in line 603",
    ),
    "legend of a series": (
        "Title,x\nID,K7\nPrefix,\nUnit,Tonnes\nMultiplier,1000\nReleased,18-02-2026\nNext,soon\n"
        "\nSource,Us\nNotes,\n1999,1\n2000 Q1,2\n2000 Q2,6\n",
        "x",
        "left out line 5, 'Multiplier,1000'",
    ),
    "names above the units of a series": (
        ",w,x\nUnit,$,$\nKind,Trend,Raw\n1/2/2020,0,1\n1/3/2020,0,2\n1/4/2020,0,6\n",
        "x",
        "left out line 2",
    ),
    "base of an index": ('what,w,x\n,"2002=100",\nA,1,1\nB,2,2\nC,3,6\n', "x", "left out line 2"),
    "base above a series": (
        ";;w;x\n;;2015=100;in (%)\n1991;May;1;1\n1991;June;2;2\n1991;July;3;6\n",
        "x",
        "left out line 2",
    ),
    "ellipsis": ("n,x\n" + "a,\u2026\n" * 4 + "b,1\nc,2\nd,6\n", "x", "skipped '\u2026'"),
    "numbered footnotes": (
        'n,w,x\nA,1,1\nB,2,2\nC,3,6\n\nFootnotes:\n1,"Food is not drink."\n..,not known to us\n',
        "x",
        "footer from line 6",
    ),
    "more footnotes than rows": (
        "n,v,w,x\nA,0,1,1\nB,0,2,2\nC,0,3,6\n\nFootnotes:\n" + "1,Food is not drink.\n" * 9,
        "x",
        "footer from line 6",
    ),
    "padded footnotes": (
        "n,w,x\n7,1,1\n8,2,2\n9,3,6\n,,\nFootnotes:,,\n1,Food is not drink.,\n2,Nor is fuel.,\n",
        "x",
        "footer from line 6",
    ),
    "notes under the columns": (
        "n,w,x\n1,1,1\n2,2,2\n3,3,6\n,May is a guess,As of May 1st\n",
        "x",
        "footer from line 5",
    ),
    "scattered footer": ("a,b,c,d,x\n1,,,,1\n2,,,,2\n3,,,,6\n\n,,,see,us\n", "x", "footer"),
}


@pytest.mark.parametrize(("content", "name", "said"), LAYOUTS.values(), ids=LAYOUTS)
def test_last_column_is_found(read, content, name, said):
    table = read(content)
    assert list(table.columns.items())[-1] == (name, [1, 2, 6])
    assert said in table.notes
    assert read(content, columns=(name,)).columns == {name: [1, 2, 6]}


def test_state_keeps_the_names_that_it_took_from_the_units(read):
    content = LAYOUTS["commented names and units"][0]
    assert list(read(content, stored=("yr", "mo", "knots")).columns) == ["yr", "mo", "knots"]


def test_state_keeps_the_names_that_it_took_from_the_units_of_a_series(read):
    content = ",w,x\nUnit,kg,km\n2020-01,1,2\n2020-02,3,4\n"
    for names in (("w", "x"), ("kg", "km")):
        assert tuple(read(content, stored=names).columns) == names


def test_footnotes_are_not_taken_for_the_table_above_them(read):
    content = 'n,w,x\nA,5,6\n\n"Footnotes:"\n1,Food is not drink.\n2,Nor is it fuel.\n'
    assert read(content).columns == {"w": [5], "x": [6]}


def test_undated_row_of_numbers_is_no_legend(read):
    assert read("day,x\nOpening,1\nFees,\nTax,\n2020-01,2\n2020-02,6\n").columns == {"x": [1, 2, 6]}


def test_row_of_one_word_is_no_second_header(read):
    content = "day,x,y\nMon,1,2\nTue,ND,ND\nWed,3,4\nThu,5,6\n"
    with pytest.raises(InputError, match=r"line 3, column 'x': 'ND' .* --missing"):
        read(content)
    assert read(content, missing=("ND",)).columns == {"x": [1, 3, 5], "y": [2, 4, 6]}


def test_every_comment_mark_holds(read):
    content = "@ a b\n# c\n@TYPE xy\n1 2\n@ 3\n# 4\n5 6\n"
    assert read(content, comment=("@", "#")).columns == {"1": [1, 5], "2": [2, 6]}


def test_tiny_table_above_a_long_one_is_a_title(read):
    table = read("month,year\n1,2018\n2,2007\na,b,c\n" + "t,1,2\n" * 99)
    assert table.columns == {"b": [1] * 99, "c": [2] * 99}
    assert "3 lines above the table" in table.notes


ONE, OTHER = {"x": [1, 3], "y": [2, 4]}, {"a": [5, 7, 9], "b": [6, 8, 0]}


@pytest.mark.parametrize(
    ("content", "lines", "tables"),
    [
        ("x,y\n1,2\n3,4\n\na,b\n5,6\n7,8\n9,0\n", (1, 3, 5, 8), (ONE, OTHER)),
        ("x,y\n1,2\n3,4\na,b\n5,6\n7,8\n9,0\n\n\n", (1, 3, 4, 7), (ONE, OTHER)),
        ("T\nx,y\n1,2\n3,4\nNext\nn,a,b\nA,5,6\nB,7,8\nC,9,0\nEnd", (2, 4, 6, 9), (ONE, OTHER)),
        ("x,y\n1,2\n3,4\n\nIn the next year\nx,y\n1,2\n3,4\n", (1, 3, 6, 8), (ONE, ONE)),
        ("x\n1\n2\n\ny\n3\n4\n", (1, 3, 5, 7), ({"x": [1, 2]}, {"y": [3, 4]})),
        (
            f"mass 1 1.0\nx y\n1 2\n3 4\n{TIMINGS}a b\n5 6\n7 8\n9 0\n{TIMINGS}",
            (2, 4, 17, 20),
            (ONE, OTHER),
        ),
        (
            f"mass 1 1.0\nx y\n1 2\n{TIMINGS}x y\n1 2\n3 4\n{TIMINGS}",
            (2, 3, 16, 18),
            ({"x": [1], "y": [2]}, ONE),
        ),
    ],
)
def test_two_tables_are_refused_with_the_flags_that_pick_each(read, content, lines, tables):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert "lines {} to {}, and lines {} to {}.".format(*lines) in str(refusal.value)
    choices = re.search(r"Give (.*) for the first, or (.*) for the second", str(refusal.value))
    for flags, expected in zip(choices.groups(), tables, strict=True):
        options = {f"skip_{end}": int(n) for end, n in re.findall(r"--skip-(\w+) (\d+)", flags)}
        assert read(content, **options).columns == expected


@pytest.mark.parametrize(
    "content",
    [
        f"mass 1 1.0\n{TABLE}30\n",
        f"mass 1 1.0\n{TABLE}30 oops\n",
        f"mass 1 1.0\n{TABLE}{TIMINGS}30 7.0\n40 8.0\n",
        f"mass 1 1.0\n{TABLE}{TIMINGS}1 2 3\n4 5 6\n",
        f"{TABLE}oops 7.0\n",
        f"{TABLE}30 7.0 8.0\n40 9.0\n",
        "n,x\na,1\nb,1\nc,1\nd,oops\n7,2\n8,3\n",
        "day,x\nOld,1\nOlder,2\nOldest,oops\n2020-01,3\n2020-02,4\n",
        "n,x,y\n1,2,3\n4,5,6\n\n7,the gauge broke,8\n",
        "n,x,y\n1,2,3\n\n4,the gauge broke,\n5,6,7\n",
        "n,x,y\n1,2,3\n4,5,6\n7,the gauge broke,\n",
        ",n,x\n,Bob,oops\n,Ann,2\n,Eve,3\n",
        "x,n\n7,1,a\n8,2,b\n",
        "n,x\nSmith, John,1\nb,2\nc,3\n",
    ],
)
def test_rows_are_not_lost_to_a_log_or_a_remark(read, content):
    with pytest.raises(InputError, match=r"lines? \d+"):
        read(content)
