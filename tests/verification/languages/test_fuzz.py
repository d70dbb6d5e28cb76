"""Damaged source gets a verdict or a message, and soon."""

import contextlib
import random
import re

import pytest

import symmoments as sm
from symmoments.errors import InputError
from symmoments.verification import languages
from symmoments.verification.engine.specimen import CallError, DoubtError, Request
from tests.verification.languages.compilers import LANGUAGES, source, written


def damaged(suffix, seed):
    """The source cut short, or with some lines or some tokens out of place."""
    rng, text = random.Random(f"{suffix} {seed}"), source(suffix)
    if seed % 4 == 0:
        return text[: rng.randrange(len(text))]
    pieces = text.splitlines(keepends=True) if seed % 4 == 1 else re.findall(r"\w+\s*|\W\s*", text)
    if seed % 16 < 2:
        rng.shuffle(pieces)
    for _ in range(rng.choice((1, 1, 2, 5))):
        one, other = rng.randrange(len(pieces)), rng.randrange(len(pieces))
        pieces[one], pieces[other] = pieces[other], pieces[one if seed % 4 < 3 else other]
    return "".join(pieces)


def exercise(file, name):
    """Call everything, on floats."""
    specimen = languages.load(file, name, Request())
    for signature in specimen.signatures():
        with contextlib.suppress(CallError, DoubtError):
            instance, other = specimen.new(None), specimen.new(None)
            for held in (other, other, instance, instance):
                arguments = [other if p.kind == "state" else 2.5 for p in signature.parameters]
                specimen.call(held, signature.name, arguments)
            specimen.assign(instance, specimen.fields(other))


@pytest.mark.parametrize("suffix", LANGUAGES)
def test_damaged_source_is_read_and_run(suffix, tmp_path):
    read = 0
    for seed in range(24):
        with contextlib.suppress(InputError):
            exercise(*written(suffix, damaged(suffix, seed), tmp_path).rsplit(":", 1))
            read += 1
    assert read >= 10


@pytest.mark.slow
@pytest.mark.parametrize("suffix", LANGUAGES)
def test_damaged_source_is_judged(suffix, tmp_path):
    statuses = set()
    for seed in range(100, 116):
        with contextlib.suppress(InputError):
            verdict = sm.verify(written(suffix, damaged(suffix, seed), tmp_path))
            assert str(verdict)
            statuses.add(verdict.status)
    assert "undecided" in statuses
