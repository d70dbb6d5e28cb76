"""Any sequence of calls, against a model that keeps every point as a fraction."""

import pickle
import warnings
from fractions import Fraction

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

import symmoments as sm
from tests.accumulators.inputs.test_policies import BAD_CALLS
from tests.accumulators.truth import snapshot

point = st.tuples(
    st.floats(-100, 100, width=16).map(lambda x: x + 2**30),
    st.sampled_from([0, 1, 1, 2, 0.5, 0.1]),
)
batches = st.lists(point, max_size=5)
FAILING = [(call, error) for call, error, _ in BAD_CALLS[:8] + BAD_CALLS[9:16]]


class Machine(RuleBasedStateMachine):
    """Runs a float, an exact and a `Fraction` accumulator side by side."""

    def __init__(self):
        super().__init__()
        self.model = []
        self.floats, self.exact, self.rational = sm.Moments(), sm.Moments(exact=True), sm.Moments()
        self.digits = 13

    def each(self, points):
        """Each accumulator, with the values and weights in its own types."""
        for name, number in (("floats", float), ("exact", lambda x: x), ("rational", Fraction)):
            yield name, getattr(self, name), *([number(p[i]) for p in points] for i in (0, 1))

    def keep(self, points):
        self.model += [(Fraction(x), Fraction(w)) for x, w in points if w]

    @rule(new=point)
    def push(self, new):
        for _, m, (x,), (w,) in self.each([new]):
            m.push(x, w)
        self.keep([new])

    @rule(points=batches)
    def update(self, points):
        for _, m, x, w in self.each(points):
            m.update(x, w)
        self.keep(points)

    @rule(points=batches, first=st.booleans())
    def merge(self, points, first):
        for name, m, x, w in self.each(points):
            other = sm.moments(x, 4, w, exact=m.exact)
            setattr(self, name, other + m if first else m + other)
        self.keep(points)

    @precondition(lambda self: self.model)
    @rule(data=st.data())
    def remove(self, data):
        chosen = data.draw(st.sets(st.sampled_from(range(len(self.model))), min_size=1))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for _, m, x, w in self.each([self.model[i] for i in chosen]):
                m.remove(x, w)
        self.model = [p for i, p in enumerate(self.model) if i not in chosen]
        self.digits = min(self.digits, 6) if self.model else 13
        if caught:  # it has said that its digits are gone, so start it again
            _, _, x, w = next(self.each(self.model))
            self.floats = sm.moments(x, 4, w)

    @rule(factor=st.sampled_from([0, 0.5, 0.99, 1, 3]))
    def decay(self, factor):
        for _, m, _, _ in self.each([]):
            m.decay(factor)
        self.model = [(x, w * Fraction(factor)) for x, w in self.model if factor]

    @rule()
    def pickled(self):
        for name, m, _, _ in self.each([]):
            setattr(self, name, pickle.loads(pickle.dumps(m)))

    @rule(failing=st.sampled_from(FAILING))
    def fail(self, failing):
        for _, m, _, _ in self.each([]):
            before = snapshot(m)
            with pytest.raises(failing[1]):
                failing[0](m)
            with pytest.raises(ValueError, match="Cannot remove"):
                m.remove([2**30], [2 * m.weight + 1])
            assert snapshot(m) == before

    @invariant()
    def agrees_with_the_model(self):
        assert self.floats.count == self.exact.count == self.rational.count == len(self.model)
        if not self.model:
            return
        weight = sum(w for _, w in self.model)
        mean = sum(w * x for x, w in self.model) / weight
        assert (self.exact.weight, self.exact.mean(), self.rational.mean()) == (weight, mean, mean)
        assert self.floats.mean() == pytest.approx(float(mean), rel=1e-14)
        for k in (2, 3, 4):
            terms = [w * (x - mean) ** k / weight for x, w in self.model]
            assert self.exact.moment(k) == self.rational.moment(k) == sum(terms)
            error = abs(Fraction(self.floats.moment(k)) - sum(terms))
            assert error <= sum(map(abs, terms)) / 10**self.digits


TestMachine = Machine.TestCase
TestMachine.settings = settings(max_examples=40, stateful_step_count=25)
