"""The limits of a proof, and the narrower claims that a refuted function meets."""

from collections.abc import Iterator
from dataclasses import replace

from symmoments.verification.engine import wording
from symmoments.verification.engine.cases import Contract, cases_of
from symmoments.verification.engine.specimen import Failure
from symmoments.verification.python.inquiry import Inquiry
from symmoments.verification.python.runs import Subject

_LEGENDS = {
    "merge": "In the formulas, n_a and n_b are the weights, and delta is mean_b - mean_a.",
    "push": "In the formulas, n is the state's weight, and delta is x - mean.",
    "remove": "In the formulas, n, mean and the sums are those of what remains; delta is x - mean.",
}


def notes(inquiry: Inquiry) -> Iterator[str]:
    """Sentences for the user. The costly ones come last, as the budget may end them."""
    subject, claim = inquiry.subject, inquiry.claim
    if not inquiry.counterexamples and not inquiry.doubt:
        yield from _exceptions(inquiry)
    if inquiry.leaves_nan:
        yield "An empty result holds a number that is not finite, which a usual push would keep."
    if subject.overwrites:
        yield "It changes its second argument."
    if subject.container is not tuple:
        kind = "a list" if subject.container is list else "an array"
        yield f"It fails on tuples, so it was given each state as {kind}."
    if any(example.differences or example.when for example in inquiry.counterexamples):
        yield _LEGENDS[claim.op]
    if inquiry.counterexamples and not (subject.strict and _holds(subject, claim)):
        yield from _narrower_claims(inquiry)


def _exceptions(inquiry: Inquiry) -> Iterator[str]:
    """The inputs of which a proof says nothing. One that another includes is left out."""
    seen: list[set[str]] = []
    for run in inquiry.declined:
        when = wording.conditions(run.path)
        facts = set(when.split(" and "))
        if isinstance(run.result, Failure) and not any(earlier <= facts for earlier in seen):
            seen.append(facts)
            yield wording.exception(when, run.result)


def _narrower_claims(inquiry: Inquiry) -> Iterator[str]:
    subject, claim = inquiry.subject, inquiry.claim
    for constant, place in inquiry.rounded.items():
        yield wording.rounding(constant, place)
    if inquiry.rounded and _holds(subject, claim, unround=True):
        yield "With exact fractions it is proved. Divide the data itself: x / 3, not x * (1 / 3)."
    elif _holds(subject, replace(claim, normalized=not claim.normalized)):
        sums = "plain sums" if claim.normalized else "sums over the weight"
        switch = "without" if claim.normalized else "with"
        yield f"It is right if the Sk are {sums}: verify it {switch} the option `normalized`."
    else:
        if claim.is_weighted and not claim.counts and _holds(subject, replace(claim, counts=True)):
            if claim.op == "merge":
                yield "It is right for unit weights, but not for others."
            yield "If the weights are whole numbers, it is proved with the option `counts`."
        elif claim.is_weighted and _holds(subject, replace(claim, only="unit weights")):
            yield "It is right for unit weights, but not for others."
        if claim.op == "merge" and _holds(subject, replace(claim, only="parts of equal size")):
            yield "It is right for parts of equal size, but not for others."


def _holds(subject: Subject, claim: Contract, unround: bool = False) -> bool:
    return all(run.is_settled() for case in cases_of(claim) for run in subject.runs(case, unround))
