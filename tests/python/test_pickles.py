"""pickles/ has Solvers as they were stored: by 4379d5c in version 1, 726bfe3 in 2, d3eb9c5 in 3,
9c3d52c in 4."""

import inspect
import pickle
from pathlib import Path

import lqp
import numpy as np
import pytest

#: With data of 1e-8, the start already meets a tolerance of 1e-7.
ANSWERS = {
    "unset": [2.5, 0],
    "set": [1, 1],
    "friction": [2, -1],
    "function": [2, 0],
    "zero beside a set": [2, 0.5],
    "operator": [2.5, 0],
    "bounds": [1, 0],
    "constraints": [1.5, 0.5],
    "map beside bounds": [1, 0.25],
    "sparsity beside jac": [2, 0],
}


@pytest.mark.parametrize("version, count", [(1, 3), (2, 5), (3, 9), (4, 5)])
def test_a_stored_solver_keeps_its_meaning(version, count):
    stored = pickle.loads((Path(__file__).parent / f"pickles/version{version}.pickle").read_bytes())
    assert len(stored) == count
    assert stored["unset"].tol is None and stored["set"].tol == 1e-7
    for name, solver in stored.items():
        for twin in (pickle.loads(pickle.dumps(solver)), solver):
            assert twin.solve().x == pytest.approx(ANSWERS[name]), name


def test_a_stored_solver_of_a_function_is_whole():
    solver = pickle.loads((Path(__file__).parent / "pickles/version3.pickle").read_bytes())[
        "bounds"
    ]
    assert type(solver) is lqp.Solver and solver.max_iterations == 500 and solver.threads == 1
    assert solver.sensitivity().jvp(0, dupper=1) == pytest.approx([1, 0])
    assert solver.follow([[0.5, -1]])[0].x == pytest.approx([0.5, 0])
    solver.upper = 9
    assert solver.solve(args=([2, 3],)).x == pytest.approx([2, 3])


def test_a_stored_solver_of_friction_takes_other_rows():
    stored = pickle.loads((Path(__file__).parent / "pickles/version4.pickle").read_bytes())
    solver = stored["friction"]
    assert solver.sensitivity().jvp([-1, 0]) == pytest.approx([1, -0.5])
    # Its result was stored before results had velocities.
    assert "velocities" not in vars(solver._result) and solver._result["velocities"] is None
    result = solver.solve([1, *[-2, 3] * 3], 0, M=np.eye(7), mu=0.5, bilateral=1)
    assert result.x == pytest.approx([-1, *[2, -1] * 3])


def test_a_later_version_is_refused():
    solver = lqp.Solver([[1]], [1])
    with pytest.raises(ValueError, match="later lqp"):
        solver.__setstate__(solver.__getstate__() | {"_version": 6})


@pytest.mark.parametrize("function", [lqp.solve, lqp.solve_lcp, lqp.solve_qp, lqp.root])
def test_help_shows_that_there_is_no_tolerance(function):
    assert inspect.signature(function).parameters["tol"].default is None
