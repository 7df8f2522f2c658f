"""Small programs: single solves, a Solver with constraints, and batches."""

import pickle

import lqp
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import LinearConstraint

inf = np.inf


def draw(random, n=8, rows=14):
    half, A = random.normal(size=(n, n)), random.normal(size=(rows, n))
    inside = A @ random.uniform(-0.5, 0.5, n)
    low, high = inside - random.random(rows), inside + random.random(rows)
    return half @ half.T + 0.1 * np.eye(n), 9 * random.normal(size=n), A, low, high


def residual(x, y, P, q, A, low, high, lower=-inf, upper=inf):
    g, rows = P @ x + q - A.T @ y, A @ x
    gaps = x - np.clip(x - g, lower, upper), rows - np.clip(rows - y, low, high)
    return np.abs(np.concatenate(gaps)).max()


@pytest.mark.parametrize("storage", [np.array, np.asfortranarray, sp.csr_matrix, np.ndarray.tolist])
def test_a_small_program_gets_the_dual_method_however_it_is_stored(storage):
    P, q, A, low, high = data = draw(np.random.default_rng(0))
    parts = [LinearConstraint(storage(A[k]), low[k], high[k]) for k in (slice(5), slice(5, None))]
    for constraints in (LinearConstraint(storage(A), low, high), parts):
        r = lqp.solve_qp(storage(P), q, constraints, -1, 1)
        assert (r.status, r.method) == ("solved", "dual-active-set")
        assert residual(r.x, r.multipliers, *data, -1, 1) < 1e-12
        assert r.objective == pytest.approx(r.x @ P @ r.x / 2 + q @ r.x, rel=1e-13)


@pytest.mark.parametrize("seed", range(5))
def test_the_answer_does_not_depend_on_the_units(seed):
    random = np.random.default_rng(seed)
    P, q, A, low, high = draw(random)
    of_x, of_rows = 10 ** random.uniform(-8, 8, 8), 10 ** random.uniform(-8, 8, 14)
    cost, plain = 10 ** random.uniform(-9, 9), lqp.solve_qp(P, q, LinearConstraint(A, low, high))
    rows = LinearConstraint(of_rows[:, None] * A * of_x, of_rows * low, of_rows * high)
    r = lqp.solve_qp(cost * P * np.outer(of_x, of_x), cost * q * of_x, rows)
    assert r.method == "dual-active-set"
    assert np.allclose(r.x * of_x, plain.x, rtol=0, atol=1e-11)


@pytest.mark.parametrize("method", ["auto", "interior"])
def test_a_program_needs_no_iteration_from_its_own_solution(method):
    P, q, A, low, high = draw(np.random.default_rng(1))
    rows = LinearConstraint(A, low, high)
    first = lqp.solve_qp(P, q, rows)
    again = lqp.solve_qp(P, q, rows, x0=first.x, multipliers=first.multipliers, method=method)
    assert (again.status, again.iterations) == ("solved", 0)
    with pytest.raises(ValueError, match="3 multipliers for 14 rows"):
        lqp.solve_qp(P, q, rows, multipliers=[1, 2, 3])


def test_any_multipliers_will_do_for_a_start():
    random = np.random.default_rng(2)
    P, q, A, low, _ = draw(random)
    for _ in range(20):
        start = {"x0": 100 * random.normal(size=8), "multipliers": 100 * random.normal(size=14)}
        r = lqp.solve_qp(P, q, LinearConstraint(A, low), **start)
        assert residual(r.x, r.multipliers, P, q, A, low, inf) < 1e-11


@pytest.mark.parametrize("method", ["auto", "interior"])
def test_an_empty_row_may_miss_its_side_by_rounding_but_by_no_more(method):
    for unit in (1, 1e-9):
        for side, status in ((-3e-17, "solved"), (-1e-10, "infeasible")):
            rows = LinearConstraint([[0, 0], [1, 1]], ub=np.array([side, 0.5]) * unit)
            assert lqp.solve_qp(np.eye(2), [-unit, -unit], rows, method=method).status == status


@pytest.mark.parametrize("sides", [(1, 1 + 1e-8), (1, 2), (0, 1)])
def test_nearly_parallel_equations_are_told_apart(sides):
    r = lqp.solve_qp(np.eye(2), [0, 0], LinearConstraint([[1, 0], [1, 1e-8]], sides, sides))
    assert r.success
    assert np.allclose(r.x, [sides[0], (sides[1] - sides[0]) / 1e-8], rtol=1e-7, atol=0)


@pytest.mark.parametrize("seed", range(30))
def test_clashing_rows_are_not_hidden_by_large_multipliers(seed):
    random = np.random.default_rng(seed)
    P, q, A, _, high = draw(random, 10, 30)
    turn, weights = random.normal(size=(10, 10)), random.random(5)
    A[5], high[5] = -weights @ A[:5], -weights @ high[:5] - 1
    of_x, of_f, of_rows = (10 ** random.uniform(-5, 5, n) for n in (10, 10, 30))
    rows = LinearConstraint(of_rows[:, None] * A * of_x, ub=of_rows * high)
    M = of_x[:, None] * (P + turn - turn.T) * of_x * of_f[0]
    for options in ({}, {"largest_dual": 0, "largest_dual_dense": 0}):
        r = lqp.solve_lcp(
            M, of_x * q * of_f[0], -inf, constraints=rows, method="auto", options=options
        )
        assert r.status == "infeasible"


@pytest.mark.parametrize("method", ["auto", "interior", "dual-active-set"])
def test_a_solver_takes_a_new_vector_and_new_sides(method):
    random = np.random.default_rng(3)
    P, q, A, low, high = draw(random)
    solver = lqp.Solver(P, q, -1, 1, method, constraints=LinearConstraint(A, low, high))
    for step in range(9):
        q = q + random.normal(size=8)
        low, high = low - 0.1 * (step % 3 != 0), high + 0.1 * (step % 3 != 1)
        r = solver.solve(
            q, low=low if step % 3 != 0 else None, high=high if step % 3 != 1 else None
        )
        assert r.success and residual(r.x, r.multipliers, P, q, A, low, high, -1, 1) < 1e-7
    assert solver.solve(low=high + 50, high=inf).status == "infeasible"
    assert np.allclose(solver.solve(low=low, high=high).x, r.x)
    assert np.allclose(solver.solve(2 * q, M=2 * P).multipliers, 2 * r.multipliers, atol=1e-6)


def test_a_copy_of_a_solver_and_its_derivatives_have_the_latest_sides():
    A = np.ones((1, 2))
    solver = lqp.Solver(np.eye(2), [-3, -2], constraints=LinearConstraint(A, ub=9))
    A[:] = 0
    assert np.allclose(solver.solve(high=2).x, [1.5, 0.5])
    assert np.allclose(solver.sensitivity().jvp([-1, 0]), [0.5, -0.5])
    again = pickle.loads(pickle.dumps(solver)).solve()
    assert again.iterations == 0 and np.allclose(again.multipliers, -1.5)


def test_a_solver_refuses_sides_that_it_cannot_use():
    solver = lqp.Solver(np.eye(2), [-3, -2], constraints=LinearConstraint([[1, 1]], ub=2))
    for sides, words in (
        ({"low": 3}, "between 3 and 2"),
        ({"high": [1, 2]}, "2 entries"),
        ({"low": np.nan}, "nan"),
    ):
        with pytest.raises(ValueError, match=words):
            solver.solve(**sides)
    assert np.allclose(solver.solve().x, [1.5, 0.5])
    with pytest.raises(ValueError, match="without constraints"):
        lqp.Solver(np.eye(2), [1, 1]).solve(low=0)


def test_a_callback_and_the_limits_hold_for_the_dual_method():
    P, q, A, low, high = draw(np.random.default_rng(4))
    rows, seen = LinearConstraint(A, low, high), []
    r = lqp.solve_qp(P, q, rows, callback=seen.append, trace=True)
    assert r.method == "dual-active-set" and np.array_equal(seen, [r.x])
    assert r.trace["residual"][0] > 1 and r.trace["residual"][-1] == r.residual
    assert lqp.solve_qp(P, q, rows, max_iterations=0).status == "iteration_limit"
    assert lqp.solve_qp(P, q, rows, time_limit=0).status == "time_limit"
    assert not lqp.solve_qp(P, q, rows, tol=0).success


def test_a_batch_gives_what_single_solves_do():
    random = np.random.default_rng(5)
    P, q, A, low, high = map(np.array, zip(*(draw(random) for _ in range(60)), strict=True))
    low[7] += 100
    high[7] += 100
    for shared in (False, True):
        r = lqp.solve_qp_batch(P[0] if shared else P, q, A, low, high, -1, np.ones(8))
        assert list(r.certificate) == [7] and r.success.sum() == 59
        for k in range(60):
            rows = LinearConstraint(A[k], low[k], high[k])
            one = lqp.solve_qp(P[0 if shared else k], q[k], rows, -1, 1)
            assert (r.status[k], r.objective[k]) == (one.status, one.objective)
            assert np.array_equal(r.x[k], one.x) and np.array_equal(
                r.multipliers[k], one.multipliers
            )
    again = lqp.solve_qp_batch(P[0], q, A, low, high, -1, 1, r.x, multipliers=r.multipliers)
    assert not again.iterations[r.success].any()


def test_a_batch_without_rows_or_curvature_and_with_bad_data():
    assert np.allclose(lqp.solve_qp_batch(np.eye(2), [[1, 2], [3, 4]]).x, [[-1, -2], [-3, -4]])
    r = lqp.solve_qp_batch(None, [[1, 1], [1, -1]], lower=0)
    assert list(r.status) == ["solved", "unbounded"] and r.certificate[1][1] > 0
    for keywords, words in (
        ({"A": np.ones((3, 1, 2))}, "there are 3 problems"),
        ({"A": np.ones((1, 3))}, "A must have the shape"),
        ({"high": 1}, "there is no A"),
        ({"A": [[[1, 1]], [[1, np.nan]]], "high": 1}, "problem 1: column 1 of row 0 is nan"),
    ):
        with pytest.raises(ValueError, match=words):
            lqp.solve_qp_batch(np.eye(2), np.ones((2, 2)), **keywords)


def test_the_active_set_method_does_not_cycle_on_definite_problems():
    assert np.allclose(lqp.solve_lcp([[1, 2], [2, 5]], [-1, -4], method="active-set").x, [0, 0.8])
    random = np.random.default_rng(6)
    for _ in range(100):
        half, q = random.normal(size=(12, 12)), random.normal(size=12)
        M = half @ half.T + 0.1 * np.eye(12)
        r = lqp.solve_lcp(M, q, method="active-set")
        assert r.success and r.x.min() >= 0 and np.abs(np.minimum(r.x, M @ r.x + q)).max() < 1e-9
