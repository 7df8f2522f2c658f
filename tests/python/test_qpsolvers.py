import subprocess
import sys
from itertools import product

import lqp
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import nnls

qpsolvers = pytest.importorskip("qpsolvers")
PRECISE = {"tol_feas": 1e-11, "tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11}
lqp.qpsolvers.register()


def random_data(seed, storage=np.asarray, n=12):
    random = np.random.default_rng(seed)
    root, G, A = (random.normal(size=(rows, n)) for rows in (n, n, 2))
    inside = random.normal(size=n)
    lb, ub = inside - random.uniform(0.1, 0.5, n), inside + random.uniform(0.1, 0.5, n)
    lb[0], ub[1] = -np.inf, np.inf
    data = {"P": storage(root.T @ root + np.eye(n)), "q": 10 * random.normal(size=n)}
    data |= {"G": storage(G), "h": G @ inside + random.random(n), "A": storage(A), "b": A @ inside}
    return data | {"lb": lb, "ub": ub}


def solution_of(data, **options):
    return qpsolvers.solve_problem(qpsolvers.Problem(**data), "lqp", **options)


def test_the_packages_are_imported_on_first_use():
    script = """import sys, lqp
assert not {"qpsolvers", "cvxpy", "scipy"} & set(sys.modules)
lqp.qpsolvers.register()
assert "cvxpy" not in sys.modules and "lqp" in sys.modules["qpsolvers"].available_solvers
lqp.cvxpy.Solver()"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_it_is_listed_once():
    lqp.qpsolvers.register()
    for names in (qpsolvers.available_solvers, qpsolvers.dense_solvers, qpsolvers.sparse_solvers):
        assert names.count("lqp") == 1


@pytest.mark.parametrize("storage", [np.asarray, sp.csc_matrix])
@pytest.mark.parametrize("absent", list(product(["", "G h"], ["", "A b"], ["", "lb"], ["", "ub"])))
def test_any_part_may_be_absent(storage, absent):
    data = random_data(0, storage) | dict.fromkeys(" ".join(absent).split())
    solution = solution_of(data)
    assert solution.found and solution.is_optimal(1e-6) and (solution.z >= 0).all()
    x = solution.x
    assert solution.obj == pytest.approx(x @ (data["P"] @ x) / 2 + data["q"] @ x)
    assert qpsolvers.solve_qp(**data, solver="lqp") == pytest.approx(x)


@pytest.mark.parametrize("is_linear", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_primal_and_dual_values_are_those_of_clarabel(seed, is_linear):
    data = random_data(seed, sp.csc_matrix)
    data["lb"][0], data["ub"][1] = data["ub"][0] - 1, data["lb"][1] + 1
    data["P"] *= not is_linear
    ours = solution_of(data)
    theirs = qpsolvers.solve_problem(ours.problem, "clarabel", **PRECISE)
    assert ours.z.max() > 0.01 and ours.z_box.min() < -0.01 and ours.z_box.max() > 0.01
    for name in ("x", "y", "z", "z_box", "obj"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), abs=1e-5), name


def test_a_far_bound_has_no_multiplier_to_spoil_the_gap():
    solution = solution_of(random_data(1) | {"lb": np.full(12, -1e15), "ub": np.full(12, 1e15)})
    assert not solution.z_box.any() and solution.is_optimal(1e-6)


def test_a_row_may_be_a_vector_and_storage_may_be_mixed():
    rows = {"G": np.ones(2), "h": np.array([2.0]), "A": sp.csc_matrix([1, -1]), "b": np.zeros(1)}
    solution = solution_of({"P": np.eye(2), "q": np.array([-3.0, -2]), **rows})
    assert np.r_[solution.x, solution.y, solution.z] == pytest.approx([1, 1, 0.5, 1.5])


@pytest.mark.parametrize("storage", [np.asarray, sp.csc_matrix])
@pytest.mark.parametrize("initvals", [None, np.ones(4)])
def test_least_squares(storage, initvals):
    random = np.random.default_rng(0)
    R, s, weights = random.normal(size=(9, 4)), random.normal(size=9), random.uniform(1, 2, 9)
    W = storage(np.diag(weights**2))
    x = qpsolvers.solve_ls(storage(R), s, lb=np.zeros(4), W=W, solver="lqp", initvals=initvals)
    assert x == pytest.approx(nnls(weights[:, None] * R, weights * s)[0], abs=1e-6)


def test_the_start_the_log_and_the_options_arrive(capfd):
    data = random_data(2) | dict.fromkeys("GhAb")
    cold = solution_of(data)
    assert cold.extras["iterations"] > 0 and capfd.readouterr().out == ""
    assert solution_of(data, initvals=cold.x, verbose=True).extras["iterations"] == 0
    assert "residual" in capfd.readouterr().out
    assert "interior" in solution_of(data, method="interior").extras["method"]
    with pytest.raises(TypeError, match="eps_abs"):
        solution_of(data, eps_abs=1e-3)


@pytest.mark.parametrize(
    ("status", "changes", "options"),
    [
        ("infeasible", {"G": np.ones(2), "h": -np.ones(1)}, {}),
        ("infeasible", {"ub": np.array([1.0, -1])}, {}),
        ("unbounded", {"P": np.zeros((2, 2))}, {}),
        ("iteration_limit", {}, {"max_iterations": 0}),
    ],
)
def test_a_failure_is_not_found_and_says_why(status, changes, options):
    data = {"P": np.eye(2), "q": -np.ones(2), "lb": np.zeros(2)} | changes
    with pytest.warns(UserWarning, match=status):
        solution = solution_of(data, **options)
        assert qpsolvers.solve_qp(**data, solver="lqp", **options) is None
    assert solution.found is False and solution.extras["status"] == status


def test_bad_input():
    data = random_data(3)
    with pytest.raises(ValueError, match="triangle"):
        solution_of(data | {"P": np.triu(data["P"])})
    with pytest.raises(ValueError, match="initvals has 3 entries"):
        solution_of(random_data(3, sp.csc_matrix), initvals=np.ones(3))
    with pytest.raises(ValueError, match="not both"):
        solution_of(data, initvals=np.ones(12), x0=np.ones(12))
