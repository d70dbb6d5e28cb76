"""What version 0.1.0 generated: the states that it stored, and programs written against it."""

import inspect
import json
from contextlib import closing
from pathlib import Path

import pytest

import symmoments as sm
from tests.codegen.toolchains import PYTHONS, Driver, build, quietly

RELEASED = Path(__file__).parent / "released"
STATES = json.loads((RELEASED / "states.json").read_text())
# The data behind each of those states.
XS, WS = [1e6 + 2.1, 1e6 + 3.5, 1e6 + 7.3, 1e6 + 15.7], [1.0, 0.5, 2.0, 3.0]


@pytest.mark.parametrize("kept", STATES, ids=lambda kept: "{tool}-{order}-{form}".format(**kept))
def test_a_stored_state_reads_the_same_and_goes_on(built, kept):
    m, state = built(kept["tool"], kept["order"], kept["form"]), tuple(kept["state"])
    assert m.moments(state) == pytest.approx(kept["moments"], rel=1e-15)
    expected = m.moments(m.update(m.empty(), [*XS, 1e6], [*WS, 1.0]))
    assert m.moments(m.push(state, 1e6)) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("tool", ["gcc", "g++", "gfortran", "rustc", "node"])
def test_a_released_program_builds_and_runs(tool, tmp_path):
    with closing(Driver(tool, 4, "stable", tmp_path, drivers=RELEASED)) as m:
        state = m.merge(
            m.update(m.empty(), [*XS[:3], 1e6], [*WS[:3], 1]), m.push(m.empty(), XS[3], 3)
        )
        state = m.from_moments(*m.moments(m.remove(state, [1e6])))
        assert m.moments(state) == pytest.approx(STATES[0]["moments"], rel=1e-13)
        with pytest.raises(ValueError, match="refused"):
            m.push(state, 1.0, -1.0)


PROGRAMS = {
    "gcc": """#include "stats.h"
        int main(void) {
            stats_state s = {{2.0, 5.0, 0.0, 8.0}};
            switch (stats_push(&s, 5.0, 2.0)) {
                case STATS_OK: break;
                case STATS_BAD_WEIGHT: case STATS_REMOVED_TOO_MUCH: case STATS_NEGATIVE_VARIANCE:
                    return 1;
            }
            return STATS_BAD_WEIGHT != 1 || STATS_REMOVED_TOO_MUCH != 2 ||
                STATS_NEGATIVE_VARIANCE != 3 || STATS_STATE_SIZE != 4 || isnan(s.v[0]);
        }""",
    "gfortran": """use stats
        type(stats_state) :: a(2), b(2)
        integer :: code
        call stats_push(s=b(1), x=1d0, w=2d0, stat=code)
        call stats_update(s=b(2), xs=[1d0], ws=[1d0, 2d0], stat=code)
        call stats_merge(into=a, other=b)
        if (code /= stats_unequal_sizes .or. code /= 4 .or. nint(a(1)%v(1)) /= stats_order) stop 1
        if (stats_bad_weight * stats_removed_too_much * stats_negative_variance /= 6) stop 1
        end""",
    "rustc": """mod stats;
        use stats::{Error::*, Moments, ORDER, STATE_SIZE};
        const EMPTY: Moments = Moments::new();
        fn main() {
            let mut s = Moments([0.0; STATE_SIZE]);
            let error = s.update(&[1.0], Some(&[])).unwrap_err();
            match error {
                UnequalLengths(n, m) => assert_eq!((n, m, ORDER, s), (1, 0, 2, EMPTY)),
                BadWeight(_) | RemovedTooMuch(_) | NegativeVariance(_) => panic!(),
            }
            let _: Box<dyn std::error::Error> = error.into();
        }""",
}


@pytest.mark.parametrize("tool", PROGRAMS)
def test_the_constants_and_errors_are_as_released(tool, tmp_path):
    source = sm.generate(
        2, {"gcc": "c", "gfortran": "fortran", "rustc": "rust"}[tool], name="stats"
    )
    [program] = build(tool, tmp_path, source, PROGRAMS[tool] + "\n")
    quietly(program, tmp_path)


@pytest.mark.parametrize("target", PYTHONS)
def test_the_python_names_are_as_released(built, target):
    m = built(target)
    names = ("push", "update", "merge", "remove", "moments", "from_moments")
    found = [" ".join(inspect.signature(getattr(m, name)).parameters) for name in names]
    assert found == [
        "state x w",
        "state xs ws",
        "a b",
        "state xs ws",
        "state",
        "weight mean m2 m3 m4",
    ]
    assert (m.ORDER, m.STATE_SIZE, m.EMPTY_SHARE, m.BLOCK > 0) == (4, 6, 1e-10, True)
