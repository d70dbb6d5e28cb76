"""Files as people save them give the numbers of the clean file, and the guess is reported."""

import bz2
import gzip
import lzma

import pytest

HEAD = "name,price,qty\n"
BODY = "Zoë,12.5,3\nAnn Lee,-7.25,4\nBob,1003.125,1200\n"
CLEAN = HEAD + BODY
PRICES, QUANTITIES = [12.5, -7.25, 1003.125], [3, 4, 1200]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

SAME_TABLE = {
    "utf-8 mark": (CLEAN.encode("utf-8-sig"), ""),
    "utf-16": (CLEAN.encode("utf-16"), "utf-16"),
    "utf-16 big-endian": (("\ufeff" + CLEAN).encode("utf-16-be"), "utf-16"),
    "utf-16 with no mark": (CLEAN.encode("utf-16-le"), "utf-16-le"),
    "utf-32": (CLEAN.encode("utf-32"), "utf-32"),
    "cp1252": (CLEAN.encode("cp1252"), "cp1252 (--encoding)"),
    "cp932": (CLEAN.replace("Zoë", "表ソ").encode("cp932"), "(--encoding)"),
    "gzip": (gzip.compress(CLEAN.encode()), ""),
    "gzip in two members": (gzip.compress(HEAD.encode()) + gzip.compress(BODY.encode()), ""),
    "gzip of utf-16": (gzip.compress(CLEAN.encode("utf-16")), "utf-16"),
    "bzip2": (bz2.compress(CLEAN.encode()), ""),
    "xz": (lzma.compress(CLEAN.encode()), ""),
    "semicolons": (CLEAN.replace(",", ";"), "semicolons (--delimiter)"),
    "tabs": (CLEAN.replace(",", "\t"), "tabs"),
    "bars": (CLEAN.replace(",", "|"), "bars"),
    "spaces": (CLEAN.replace("Ann Lee", '"Ann Lee"').replace(",", " "), "spaces"),
    "aligned": ("name price\tqty\n  a   12.5  3 \n  b  -7.25\t4\nc 1003.125 1200\n", "spaces"),
    "space after commas": (CLEAN.replace(",", ", "), ""),
    "all quoted": ('"' + CLEAN.replace(",", '","').replace("\n", '"\n"')[:-1], ""),
    "quoted line break": (CLEAN.replace("Ann Lee", '"Ann\n""A, B""\nLee"'), ""),
    "inch sign": (CLEAN.replace("Ann Lee", '5" nail'), ""),
    "text with a hash": (CLEAN.replace("Ann Lee", "#ff0000"), ""),
    "decimal comma": (EUROPEAN, "decimal mark is a comma (--decimal)"),
    "quoted decimal comma": (HEAD + 'a,"12,5",3\nb,"-7,25",4\nc,"1003,125",1200\n', "comma"),
    "thousands commas": (CLEAN.replace("1003.125,1200", '"1,003.125","1,200"'), "(--thousands)"),
    "thousands points": (EUROPEAN.replace("1003", "1.003").replace("1200", "1.200"), "points"),
    "thousands spaces": (EUROPEAN.replace("1003", "1\xa0003").replace("1200", "1 200"), "spaces"),
    "thousands apostrophes": (CLEAN.replace("1003", "1'003"), "apostrophes"),
    "exponents": (CLEAN.replace("12.5", "1.25E+01").replace("-7.25", "-0.725D+01"), ""),
    "typographic signs": (CLEAN.replace("-", "\u2212").replace("12.5", "\uff11\uff12.5"), ""),
    "plus sign": (CLEAN.replace("12.5", "+12.5"), ""),
    "sep line": ("sep=;\r\n" + EUROPEAN, "sep= line"),
    "title": ("Sales in 2024\n" + CLEAN, "'Sales in 2024' (--skip-rows"),
    "padded titles": ("Sales,,\n,,\nIn euros,,\n" + CLEAN, "3 lines above"),
    "title with commas": ("Sales, by name, in euros\n" + CLEAN, "1 line above"),
    "details": ("Year:,2024,\nStation,17,\n\n" + CLEAN, "3 lines above"),
    "group names": ("Who,Amounts,\n" + CLEAN, "1 line above"),
    "units": (HEAD + ",$,-\n" + BODY, "under the header"),
    "units in words": (HEAD + "text,euros,pieces\n" + BODY, "under the header"),
    "underline": (HEAD + "--------------\n" + BODY, "under the header"),
    "comments": ("# it's \"new,\n" + HEAD + "# a,1,2\n" + BODY + " # end\n", "2 comments"),
    "header in a comment": ("# " + CLEAN, "taken as the header"),
    "footnote": (CLEAN + "Prices are in euros\n", "footer from line 5"),
    "padded footnotes": (CLEAN + ",,\nProvisional,,\n* revised,,\n", "and 1 more"),
    "source": (CLEAN + "Source: the shop, 2024, 12\n", "(--skip-footer)"),
    "total": (CLEAN + "Total,1008.375,1207\n", "'Total,1008.375,1207'"),
    "code fence": ("```csv\n" + CLEAN + "```\n", "footer"),
    "joined files": (CLEAN.replace("Bob", "\ufeff" + HEAD + "Bob"), "1 repeated header"),
    "empty rows": (CLEAN.replace("Bob", "\n  \n,,\nBob") + "\n\n", "5 empty rows"),
    "crlf": (CLEAN.replace("\n", "\r\n"), ""),
    "cr": (CLEAN.replace("\n", "\r"), ""),
    "mixed line ends": (CLEAN.replace("\n", "\r\n", 1).replace("3\n", "3\r"), ""),
    "no final line end": (CLEAN.rstrip(), ""),
    "ctrl-z": (CLEAN + "\x1a", ""),
    "trailing delimiter": (CLEAN.replace("\n", ",\n"), ""),
    "trailing delimiter in the rows": (HEAD + BODY.replace("\n", ",\n"), ""),
    "trailing delimiter in the header": (HEAD.replace("\n", ",\n") + BODY, ""),
    "spaces in names": (" name , price\xa0, qty\n" + BODY, ""),
}


@pytest.mark.parametrize("columns", [(), ("PRICE ", "3")], ids=["all", "chosen"])
@pytest.mark.parametrize(("content", "said"), SAME_TABLE.values(), ids=SAME_TABLE)
def test_spelling_gives_the_clean_table(read, content, said, columns):
    table = read(content, columns=columns)
    assert table.columns == {"price": PRICES, "qty": QUANTITIES}
    assert table.skipped == {"price": 0, "qty": 0}
    assert said in table.notes


def test_clean_file_needs_no_note(read):
    assert read("x,y\n1,2.5\n3,4\n").notes == ""


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1\n2\n3\n", {"1": [1, 2, 3]}),
        ("5", {"1": [5]}),
        ("  -213\r\n    96\r\n", {"1": [-213, 96]}),
        (BODY, {"2": PRICES, "3": QUANTITIES}),
        ("1,2\n3,4\n", {"1": [1, 3], "2": [2, 4]}),
        ("1 2 3\n", {"1": [1], "2": [2], "3": [3]}),
        ("1,5 2,5\n3,5 4,5\n", {"1": [1.5, 3.5], "2": [2.5, 4.5]}),
        ("1,5;2,5\n3,5;4,5\n", {"1": [1.5, 3.5], "2": [2.5, 4.5]}),
        ("1, 2\n3, 4\n", {"1": [1, 3], "2": [2, 4]}),
        ("Results of the run\n1.5,2\n3,4\n", {"1": [1.5, 3], "2": [2, 4]}),
        ("2019,1.5\n2020,2.5\n", {"1": [2019, 2020], "2": [1.5, 2.5]}),
        ("#1,2\n3,4\n5,6\n", {"1": [3, 5], "2": [4, 6]}),
        ("#ff0,2\nred,4\n#00f,6\n", {"2": [2, 4, 6]}),
        ("# x y\n1 2\n3 4\n", {"x": [1, 3], "y": [2, 4]}),
        ("Report, 2024\nx,y\n1,2\n3,4\n", {"x": [1, 3], "y": [2, 4]}),
        ("Station 12\nx y\n1 2\n3 4\n", {"x": [1, 3], "y": [2, 4]}),
        ("% measured\n1 2\n3 4\n", {"1": [1, 3], "2": [2, 4]}),
        ("| x | y |\n|---|---|\n| 1 | 2 |\n", {"x": [1], "y": [2]}),
        ("wind speed\n1\n2\n", {"wind speed": [1, 2]}),
        ("My own data\nx\n1\n2\n", {"x": [1, 2]}),
        ("x\n1,5\n2,25\n3\n", {"x": [1.5, 2.25, 3]}),
        ("x\n1,234.5\n12,34,567\n", {"x": [1234.5, 1234567]}),
        ("x\n1 234\n5 678\n", {"x": [1234, 5678]}),
        ("x\n1.234\n5.678\n", {"x": [1.234, 5.678]}),
        ("land,2019,2020\nA,1,2\nB,3,4\n", {"2019": [1, 3], "2020": [2, 4]}),
        (",0\n0,1.5\n1,2.5\n", {"1": [0, 1], "0": [1.5, 2.5]}),
        ("0,1\n0.5,1.5\n2.5,3.5\n", {"0": [0.5, 2.5], "1": [1.5, 3.5]}),
        (",x\n0,1.5\n1,2.5\n", {"1": [0, 1], "x": [1.5, 2.5]}),
        ("x,x\n1,2\n", {"x (1)": [1], "x (2)": [2]}),
        ('"price\n(euros)",n\n1,2\n', {"price (euros)": [1], "n": [2]}),
        ("day,x\n2 Jan 2024,7\n3 Jan 2024,8\n", {"x": [7, 8]}),
        ("road,x\nRoute 66,7\nRoute 9,8\n", {"x": [7, 8]}),
        ("name,x\nTotal,7\nShell,8\n", {"x": [7, 8]}),
        ("1,\t2.5\n3,\t4.5\n", {"1": [1, 3], "2": [2.5, 4.5]}),
        ("Sales of today\nx,y\n", {"x": [], "y": []}),
        ("x,y\n", {"x": [], "y": []}),
        ("x,y\n1,\n2,\n", {"x": [1, 2], "y": []}),
    ],
)
def test_shape_is_recognised(read, content, expected):
    assert read(content).columns == expected


def test_list_in_another_column_does_not_turn_points_into_thousands(read):
    table = read('ids,x\n"1,2",1.234\n"3,4",2.345\n', columns=("x",))
    assert table.columns == {"x": [1.234, 2.345]}


def test_another_column_settles_the_decimal_mark(read):
    assert read("x;y\n1.234;0,5\n", columns=("x",)).columns == {"x": [1234]}


MARKS = ["", " ", "NA", "n/a", "NaN", "-nan", "NULL", "None", "#N/A", "<NA>", "-", "?", ".", "***"]


@pytest.mark.parametrize("mark", MARKS)
def test_missing_marks_are_counted(read, mark):
    table = read(f"x,y\n{mark},1\n2,{mark}\n{mark},3\n4,5\n{mark},6\n")
    assert table.columns == {"x": [2, 4], "y": [1, 3, 5, 6]}
    assert table.skipped == {"x": 3, "y": 1}


def test_in_one_column_a_blank_line_is_no_value_but_empty_quotes_are(read):
    table = read('x\nNA\n1\n\n""\n2\nNA\n')
    assert (table.columns, table.skipped) == ({"x": [1, 2]}, {"x": 3})


@pytest.mark.parametrize(
    ("name", "page"), [("Größe", "cp1252"), ("Цена", "cp1251"), ("価格", "cp932"), ("价格", "gbk")]
)
def test_code_page_is_found_from_the_column_asked_for(read, name, page):
    assert read(f"id,{name}\n1,2\n".encode(page), columns=(name,)).columns == {name: [2]}


def test_accents_match_however_they_are_stored(read):
    assert read("cafe\u0301\n1\n", columns=("CAF\xc9",)).columns == {"caf\xe9": [1]}


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("x\n1,234\n", {"decimal": ","}, {"x": [1.234]}),
        ("1,234\n5,678\n", {"decimal": ","}, {"1": [1.234, 5.678]}),
        ("1,234\n5,678\n", {"decimal": "."}, {"1": [1234, 5678]}),
        ("1,234\n5,678\n", {"thousands": ","}, {"1": [1234, 5678]}),
        ("1,234\n5,678\n", {"delimiter": ","}, {"1": [1, 5], "2": [234, 678]}),
        ("x\n1.234\n", {"thousands": "."}, {"x": [1234]}),
        ("1 234\n5 678\n", {"thousands": " "}, {"1": [1234, 5678]}),
        ("x:y\n1:2\n", {"delimiter": ":"}, {"x": [1], "y": [2]}),
        ("10,20\n1,2\n", {"header": True}, {"10": [1], "20": [2]}),
        ("A,2019,2020\nB,1,2\n", {"header": False}, {"2": [2019, 1], "3": [2020, 2]}),
        ("7\n8\nx\n1\n", {"skip_rows": 2}, {"x": [1]}),
        ("x\n1\n2\n3\n\n", {"skip_footer": 2}, {"x": [1]}),
        ("n,x\nA,1\nTotal,2\n", {"skip_footer": 0}, {"x": [1, 2]}),
        ("x\n1\n% 5\n2\n", {"comment": "%"}, {"x": [1, 2]}),
        ("n,x\nA,1\n# B,2\n", {"comment": ""}, {"x": [1, 2]}),
        ("n,x\nA,1\n#B,2\n", {"comment": "#"}, {"x": [1]}),
        ("Цена\n1\n".encode("koi8-r"), {"encoding": "koi8-r"}, {"Цена": [1]}),
        ("x\n1\n-999\n-999.0\nlost\n", {"missing": ("-999", "lost")}, {"x": [1]}),
        ("x,y,z\n1,2,3\n", {"columns": ("z", "1", "Z")}, {"z": [3], "x": [1]}),
        ("x,X\n1,2\n", {"columns": ("X",)}, {"X (2)": [2]}),
    ],
)
def test_flag_overrules_the_guess(read, content, options, expected):
    assert list(read(content, **options).columns.items()) == list(expected.items())


def test_row_without_its_weight_is_skipped(read):
    table = read("x,w,y\n1,2,NA\n3,,4\n5,0.5,6\n", weights="W")
    assert table.columns == {"x": [1, 5], "y": [6]}
    assert table.weights == {"x": [2, 0.5], "y": [0.5]}
    assert table.skipped == {"x": 1, "y": 2}


def test_column_of_text_with_some_numbers_is_reported(read):
    table = read("book,x\nEmma,1\n1984,2\nUlysses,3\n")
    assert table.columns == {"x": [1, 2, 3]}
    assert "'book' (text such as 'Emma', though 1 of its first cells are numbers)" in table.notes
