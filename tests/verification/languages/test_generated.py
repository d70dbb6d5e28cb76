"""The code that we generate is proved from its printed text."""

import pytest

import symmoments as sm

SUFFIXES = {"c": "h", "rust": "rs", "java": "java", "go": "go", "javascript": "mjs"}
READERS = ["mean", "var", "std", "skew", "kurtosis"]


def judged(folder, target, order, change=("", ""), **options):
    name = "Moments" if target == "java" else "m"
    text = sm.generate(order, target, name=name, **options)
    assert change[0] in text
    file = folder / f"Moments.{SUFFIXES[target]}"
    file.write_text(text.replace(*change))
    return sm.verify(f"{file}:{'m_state' if target == 'c' else 'Moments'}")


def proved(verdict):
    """The methods of which every use is proved."""
    names = {"proved": set(), "refuted": set(), "undecided": set()}
    for operation in verdict.operations:
        names[operation.status].add(operation.name.lower().removeprefix("m_").partition("(")[0])
    return names["proved"] - names["refuted"] - names["undecided"]


@pytest.mark.parametrize("target", SUFFIXES)
def test_push_merge_and_the_readers(target, tmp_path):
    verdict = judged(tmp_path, target, 4, ops=["push", "merge", *READERS])
    assert (verdict.status, verdict.order) == ("proved", 4)
    assert proved(verdict) >= {"push", "merge", *READERS}


@pytest.mark.slow
@pytest.mark.parametrize(("order", "unweighted"), [(2, False), (4, False), (5, True)])
@pytest.mark.parametrize("target", SUFFIXES)
def test_the_whole_file(target, order, unweighted, tmp_path):
    verdict = judged(tmp_path, target, order, unweighted=unweighted)
    assert verdict.order == order
    assert proved(verdict) >= {"push", "merge", *READERS[: order + 1]}


@pytest.mark.slow
@pytest.mark.parametrize("target", ["c", "rust"])
def test_float32(target, tmp_path):
    verdict = judged(tmp_path, target, 4, ops=["push", "merge", *READERS], dtype="float32")
    assert proved(verdict) >= {"push", "merge", *READERS}


@pytest.mark.slow
@pytest.mark.parametrize("target", SUFFIXES)
def test_a_misprint_is_refuted(target, tmp_path):
    verdict = judged(tmp_path, target, 4, ("gain +=", "gain -="), ops=["push", "merge", *READERS])
    assert verdict.status == "refuted"
