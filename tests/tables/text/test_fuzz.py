"""Whatever is done to a text, it is read or refused, and in blocks as it is cell by cell."""

import faulthandler
import random

import pytest

from symmoments.errors import InputError
from symmoments.tables.text import stream
from symmoments.tables.text.fast import FastParser
from tests.tables.text.test_outline import LAYOUTS
from tests.tables.text.test_spellings import SAME_TABLE

SEEDS = [
    *(text.encode()[-400:] for text, *_ in LAYOUTS.values()),
    *(text.encode() for text, _ in SAME_TABLE.values() if isinstance(text, str)),
    b'day,v\nMon,$1.00\nTue,"($2,000.00)"\nWed, $- \n',
    b'{"t":0,"v":{"a":1.5},"s":"x"}\n{"t":1,"v":null,"s":[1]}\n{"t":"2"}\n',
]
PIECES = [
    *(piece.encode() for piece in '\n\r\t ,;|"#@$%()-+.:*e{}[]09k\0\xa0€\u2212\u0663²\u2028'),
    *[b"\n\n", b"NA", b"inf", b"1e999", b"Total", b"\xff", b"9" * 5000, b"1," * 300, b" " * 5000],
]
OPTIONS = [
    *[{}] * 6,
    *[{"columns": ("2",)}, {"weights": "2"}, {"keys": ("1",)}, {"stored": ("x",)}],
    *[{"header": True}, {"header": False}, {"strip_marks": True}, {"skip_footer": 1}],
    *[{"decimal": ","}, {"delimiter": " "}, {"comment": ("@", "//")}, {"strict_missing": True}],
]


def mutated(text, generator):
    for _ in range(generator.randint(1, 4)):
        start = generator.randrange(len(text) + 1)
        new = generator.choice([b"", generator.choice(SEEDS)[-40:], *generator.sample(PIECES, 6)])
        text = text[:start] + new + text[start + generator.choice([0, 0, 1, 1, 9]) :]
    return text


def outcome(read, content, options):
    try:
        return read(content, **options)
    except InputError:
        return None


@pytest.fixture(autouse=True)
def no_hang():
    """A pattern that backtracks for ever takes no signal, so only this can end the run."""
    faulthandler.dump_traceback_later(600, exit=True, file=2)
    yield
    faulthandler.cancel_dump_traceback_later()


@pytest.mark.parametrize("trials", [600, pytest.param(10_000, marks=pytest.mark.slow)])
def test_no_text_gives_a_traceback(read, trials):
    generator, tables = random.Random(trials), 0
    for _ in range(trials):
        content = mutated(generator.choice(SEEDS), generator)
        tables += outcome(read, content, generator.choice(OPTIONS)) is not None
    assert trials / 5 < tables < trials


ROWS = ["a,{}.5,1", "a,${}.5,(1)", 'a,"{},000.5 kg",1*', "a;{},5 €;2-", "a {}% 1", "a,{} p,:"]


@pytest.mark.parametrize("trials", [30, pytest.param(500, marks=pytest.mark.slow)])
def test_blocks_give_what_cells_give(read, monkeypatch, trials):
    monkeypatch.setattr(stream, "SMALL_BLOCK", 64)
    monkeypatch.setattr(stream, "LAST_BYTES", 64)
    generator = random.Random(trials)
    for _ in range(trials):
        rows = [row.encode() for row in map(generator.choice(ROWS).format, range(1, 70))]
        rows[45] = mutated(rows[45], generator)
        content, options = b"\n".join(rows), generator.choice([{}, {"keys": ("1",)}])
        fast = outcome(read, content, options)
        with monkeypatch.context() as patch:
            patch.setattr(FastParser, "parse", lambda self, block: None)
            assert fast == outcome(read, content, options), rows[45]
