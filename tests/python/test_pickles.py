"""pickles/ has Solvers as each release stored them: 4379d5c in version 1, and 726bfe3 in 2."""

import inspect
import pickle
from pathlib import Path

import lqp
import pytest

#: With data of 1e-8, the start already meets a tolerance of 1e-7.
ANSWERS = {
    "unset": [2.5, 0],
    "set": [1, 1],
    "friction": [2, -1],
    "function": [2, 0],
    "zero beside a set": [2, 0.5],
}


@pytest.mark.parametrize("version, count", [(1, 3), (2, 5)])
def test_a_stored_solver_keeps_its_meaning(version, count):
    stored = pickle.loads((Path(__file__).parent / f"pickles/version{version}.pickle").read_bytes())
    assert len(stored) == count
    assert stored["unset"].tol is None and stored["set"].tol == 1e-7
    for name, solver in stored.items():
        for twin in (pickle.loads(pickle.dumps(solver)), solver):
            assert twin.solve().x == pytest.approx(ANSWERS[name]), name


def test_a_later_version_is_refused():
    solver = lqp.Solver([[1]], [1])
    with pytest.raises(ValueError, match="later lqp"):
        solver.__setstate__(solver.__getstate__() | {"_version": 4})


@pytest.mark.parametrize("function", [lqp.solve, lqp.solve_lcp, lqp.solve_qp, lqp.root])
def test_help_shows_that_there_is_no_tolerance(function):
    assert inspect.signature(function).parameters["tol"].default is None
