"""The derived programs are proved, and the prover can fail."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy as sp

from symmoments.codegen.printers.pythonic import PythonPrinter
from symmoments.formulas import readers, stable
from symmoments.formulas.definitions import BATCH, DELTA, A, W, X
from symmoments.formulas.forms import derive
from symmoments.formulas.program import (
    Assign,
    Call,
    Claim,
    Record,
    Total,
    operations,
    unweighted,
    with_callees,
)
from symmoments.formulas.states import Layout
from symmoments.formulas.sums import first_sums
from symmoments.proofs import induction
from symmoments.proofs.catalogue import all_orders, theorems, updates
from symmoments.proofs.programs import prove, proved
from tests.codegen.toolchains import slow_for


@pytest.mark.parametrize("order", slow_for(range(2, 21), *range(11, 21)))
def test_every_program_is_proved(order):
    found = {theorem.name: theorem.status for theorem in updates(order)}
    assert {"stable merge", "stable shift", "paper push", "paper remove"} <= set(found)
    assert set(found.values()) == {"proved"}


def test_the_catalogue_has_the_statistics_of_its_order():
    found = {theorem.name: theorem.status for theorem in theorems(5)}
    assert {"paper pop", "std", "standardized_5", "cumulants", "kstat_5"} <= set(found)
    assert "kstat_6" not in found
    assert set(found.values()) == {"proved"}


@pytest.mark.parametrize("order", [2, 3, 6])
@pytest.mark.parametrize("name", ["push", "update", "merge", "remove", "subtract", "moments"])
def test_the_two_index_programs_are_proved(name, order):
    assert prove(getattr(stable, name)(Layout(order, 2))).status == "proved"


def test_the_induction_covers_all_orders():
    assert [theorem.status for theorem in all_orders()] == ["proved"] * 4


@pytest.mark.parametrize(
    ("term", "certificate"),
    [
        (induction.term, lambda n, k: -induction.certificate(n, k)),
        (induction.term, lambda n, k: induction.certificate(n, k + 1)),
        (lambda n, k: 2 * induction.term(n, k), lambda n, k: 2 * induction.certificate(n, k)),
        (lambda n, k: induction.term(n, k) * (k + 1), induction.certificate),
    ],
)
def test_a_wrong_induction_is_refuted(term, certificate):
    assert "refuted" in [theorem.status for theorem in induction.induction(term, certificate)]


def changed_steps(step, names):
    """The step with one sign, coefficient or index changed."""
    if isinstance(step, Call):
        for field in ("arguments", "targets"):
            items = getattr(step, field)
            if len(items) > 1:
                yield replace(step, **{field: (*items[:-2], items[-1], items[-2])})
        return
    for term in sp.Add.make_args(step.value):
        yield replace(step, value=step.value - 2 * term)
        yield replace(step, value=step.value + term)
    for symbol in sorted(step.value.free_symbols, key=str):
        other = names[(names.index(symbol) + 1) % len(names)]
        yield replace(step, value=step.value.xreplace({symbol: other}))


def mutants(program):
    steps = program.steps
    found = [getattr(step, "value", sp.S.One).free_symbols for step in steps]
    names = sorted(set(program.symbols).union(*found), key=str)
    for i, step in enumerate(steps):
        changes = list(changed_steps(step, names))
        if isinstance(step, Call) and program.name == "update":
            changes += [replace(step, program=callee) for callee in mutants(step.program)]
        for change in changes:
            yield replace(program, steps=(*steps[:i], change, *steps[i + 1 :]))
        if i:
            yield replace(program, steps=(*steps[: i - 1], step, steps[i - 1], *steps[i + 1 :]))


def behaviour(program):
    """What the printed program returns on fixed rational input, or that it cannot run."""
    source, functions = PythonPrinter().functions(with_callees(program)), {}
    exec(source, functions)
    chance = random.Random(1)

    def number():
        return Fraction(chance.randint(1, 10**6), 1009)

    batch = [[number() for _ in range(6)] for _ in program.batch]
    inputs = [
        [number() for _ in item.fields] if isinstance(item, Record) else number()
        for item in program.inputs
    ]
    try:
        return functions[f"_{program.name}"](*batch, *inputs)
    except (NameError, ZeroDivisionError):
        return "cannot run"


def mutated_programs():
    for form in ("stable", "paper"):
        for name in ("push", "update", "merge", "remove"):
            yield pytest.param(derive(3, form)[name], id=f"{form}-{name}")
        yield pytest.param(derive(5, form)["push"].callees[0], id=f"{form}-shift")
    yield pytest.param(stable.moments(Layout(4)), id="moments")
    yield pytest.param(stable.merge(Layout(2, 2)), id="two-index merge")
    yield pytest.param(readers.cumulants(6), id="cumulants")
    yield pytest.param(readers.r_squared(), id="r squared")


@pytest.mark.parametrize("program", list(mutated_programs()))
def test_a_change_is_refuted_exactly_when_it_alters_the_meaning(program):
    right, refuted = behaviour(program), 0
    for mutant in mutants(program):
        status = prove(mutant).status
        assert status == ("proved" if behaviour(mutant) == right else "refuted"), mutant.steps
        refuted += status == "refuted"
    assert refuted >= 8


def test_a_refuted_program_does_not_reach_a_printer():
    program = stable.merge(Layout(3))
    last = program.steps[-1]
    wrong = replace(program, steps=(*program.steps[:-1], replace(last, value=-last.value)))
    with pytest.raises(AssertionError, match="merge is refuted: s3"):
        proved(wrong)


def test_the_twin_of_a_loop_for_unit_weights_is_proved_too(monkeypatch):
    def reversed_outputs(loop):
        return replace(unweighted(loop), outputs=loop.outputs[::-1])

    monkeypatch.setattr("symmoments.proofs.programs.unweighted", reversed_outputs)
    with pytest.raises(AssertionError, match="first_sums_unit is refuted"):
        proved(stable.update(Layout(3)))


def test_two_programs_of_one_name_are_not_taken_for_one():
    assert len(with_callees(stable.merge(Layout(3)), stable.merge(Layout(3)))) == 2
    with pytest.raises(ValueError, match="Two different programs are named shift"):
        proved(stable.merge(Layout(3)), derive(3, "paper")["push"])


def misshapen():
    """Programs that an identity alone would pass, though their printed code is wrong."""
    loop, merge = first_sums(), stable.add(Layout(2))
    weight, _ = loop.outputs
    carried = "t0 is carried from one point to the next"
    yield replace(loop, steps=(Total(weight, W), *loop.steps)), carried
    yield replace(loop, steps=(*loop.steps, Assign(weight, W))), carried
    twin = Assign(sp.Symbol("a2", positive=True), sp.S.One)
    yield replace(merge, steps=(twin, *merge.steps)), "a2 names two things"
    yield replace(merge, outputs=(*merge.outputs, DELTA)), "nothing is claimed of delta"
    kept = stable.recentre(Layout(2))
    equations = {name: e.subs(A, A + BATCH) for name, e in kept.claim.equations.items()}
    claim = replace(kept.claim, equations=equations)
    yield replace(kept, claim=claim), "the data A + batch is not described"


@pytest.mark.parametrize(("program", "failure"), list(misshapen()))
def test_a_misshapen_program_is_refuted(program, failure):
    assert prove(program).failures == (failure,)


def test_a_divisor_in_a_loop_does_not_pass_for_a_constant():
    loop = first_sums()
    scaled = replace(loop, steps=(*loop.steps, Total(DELTA, W / X)))
    assert prove(scaled).failures == ("a divisor or a root depends on the data",)


def test_a_program_that_claims_nothing_does_not_reach_a_printer():
    with pytest.raises(AssertionError, match="nothing is claimed of r"):
        proved(replace(readers.correlation(), claim=Claim("Pearson's correlation.")))


@pytest.mark.parametrize("form", ["stable", "paper"])
def test_the_operation_counts_are_those_of_the_printed_code(form):
    done = []

    class Counted:
        def __add__(self, other):
            return done.append("add") or self

        def __mul__(self, other):
            return done.append("multiply") or self

        def __truediv__(self, other):
            return done.append("divide") or self

        __radd__, __sub__, __rmul__, __rtruediv__ = __add__, __add__, __mul__, __truediv__

    program, functions = unweighted(derive(4, form)["push"]), {}
    assert W not in program.symbols
    exec(PythonPrinter().functions(with_callees(program)), functions)
    functions["_push_unit"]([Counted()] * len(program.inputs[0].fields), Counted())
    once, _ = operations(program)
    assert sorted(done) == sorted(once.elements())
    assert once["divide"] == 1
