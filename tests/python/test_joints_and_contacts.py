"""Joints, limits and contacts, with each condition recomputed from its definition."""

import copy
import os
import pickle
import runpy
from pathlib import Path

import lqp
import numpy as np
import pytest
import scipy.sparse as sp
from pytest import approx

DATA = Path(os.environ.get("LQP_DATA_DIR", Path(__file__).parents[3] / "shared/data"))
WALKER = DATA.parent / "walker.py"
SHAPES = [(3, 2, 4), (1, 0, 3), (0, 1, 2), (4, 3, 0), (1, 0, 0), (0, 5, 0), (0, 0, 3), (7, 6, 14)]


def residual(r, u, mu, bilateral, unilateral, dimension):
    first = bilateral + unilateral
    errors = [*u[:bilateral], *np.minimum(r, u)[bilateral:first]]
    reactions, velocities = (v[first:].reshape(-1, dimension) for v in (r, u))
    for own, v, m in zip(reactions, velocities, np.broadcast_to(mu, len(reactions)), strict=True):
        normal, tangent = own[0] - v[0] - m * np.linalg.norm(v[1:]), own[1:] - v[1:]
        length = np.linalg.norm(tangent)
        if m * length <= -normal:
            normal, tangent = 0, 0 * tangent
        elif length > m * normal:
            normal = (normal + m * length) / (1 + m * m)
            tangent *= m * normal / length
        errors += [own[0] - normal, *(own[1:] - tangent)]
    return np.abs(errors).max(initial=0)


def scene(bilateral, unilateral, contacts, dimension, seed=0):
    """H, q, and the keywords for its rows."""
    random = np.random.default_rng(seed)
    size = bilateral + unilateral + dimension * contacts
    rows = {"bilateral": bilateral, "unilateral": unilateral, "dimension": dimension}
    return random.normal(size=(2 * size + 2, size)), random.normal(size=size), rows


@pytest.mark.parametrize("method", ["auto", "contact-gauss-seidel", "contact-newton"])
@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("shape", [*SHAPES, (0, 0, 0)])
def test_each_row_obeys_its_law(shape, dimension, method):
    H, q, rows = scene(*shape, dimension)
    W = H.T @ H
    for matrix, mu in [(W, 0.4), (sp.csc_matrix(W), np.linspace(0, 0.8, shape[2]))]:
        result = lqp.solve_friction(matrix, q, mu, method=method, **rows)
        assert result.success and result.velocities is None
        assert residual(result.x, W @ result.x + q, mu, **rows) <= 1e-7


@pytest.mark.parametrize("method", ["auto", "contact-gauss-seidel", "contact-newton"])
@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_redundant_joints(seed, dimension, method):
    H, _, rows = scene(7, 2, 3, dimension, seed)
    H[:, 1], H[:, 2], H[:, 5], H[:, 6] = H[:, 0], -2 * H[:, 0], H[:, 3] + H[:, 4], 0
    W, q = H.T @ H, H.T @ np.cos(np.arange(len(H)))
    result = lqp.solve_friction(W, q, 0.5, method=method, **rows)
    assert result.success and residual(result.x, W @ result.x + q, 0.5, **rows) <= 1e-7


def test_joints_that_contradict_each_other_are_not_solved():
    assert not lqp.solve_friction(np.ones((2, 2)), [1, 2], 0.5, bilateral=2).success


@pytest.mark.parametrize("method", ["auto", "contact-newton"])
@pytest.mark.parametrize("of_u, of_r", [(1, 1), (1e-8, 1), (1, 1e-8), (1e6, 1e-3), (1e-4, 1e7)])
@pytest.mark.parametrize("spread", [0, 4])
@pytest.mark.parametrize("dimension", [2, 3])
def test_the_answer_is_the_same_in_other_units(dimension, spread, of_u, of_r, method):
    H, q, rows = scene(4, 3, 4, dimension)
    W, units = H.T @ H, np.ones(q.size)
    units[:7] = 10.0 ** (spread * np.array([1, -1, 0.5, 1, -1, 1, -0.5]))
    known = lqp.solve_friction(W, q, 0.3, tol=1e-13, **rows).x
    scaled = of_u / of_r * units[:, None] * W * units
    result = lqp.solve_friction(scaled, of_u * units * q, 0.3, method=method, **rows)
    assert result.success and result.x * units / of_r == approx(known, abs=1e-6)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_sensitivity_agrees_with_differences(shape, dimension):
    H, q, rows = scene(*shape, dimension, seed=1)
    W, dq = H.T @ H, np.cos(np.arange(q.size))
    solver = lqp.Solver(W, q, mu=0.3, tol=1e-13, **rows)
    result, ahead = solver.solve(), lqp.solve_friction(W, q + 1e-7 * dq, 0.3, tol=1e-13, **rows)
    for s in (solver.sensitivity(), lqp.sensitivity(result, W, mu=0.3, **rows)):
        assert s.jvp(dq) == approx((ahead.x - result.x) / 1e-7, abs=1e-5)
        assert s.vjp(q) @ dq == approx(q @ s.jvp(dq))


def test_one_mu_tells_the_dimension_unless_both_fit():
    assert lqp.solve_friction(np.eye(4), [-2, 3] * 2, 0.5).x == approx([2, -1] * 2)
    assert lqp.solve_friction(np.eye(9), [-2, 3, 4] * 3, 0.5).x == approx([2, -0.6, -0.8] * 3)
    assert lqp.solve_friction(np.eye(6), [1] * 6, 1, bilateral=6).x == approx([-1] * 6)
    assert lqp.solve_friction(np.eye(6), [-2, 3] * 3, 0.5, dimension=2).x == approx([2, -1] * 3)
    with pytest.raises(ValueError, match="give dimension"):
        lqp.solve_friction(np.eye(7), np.ones(7), 0.5, unilateral=1)


@pytest.mark.parametrize(
    "mu, rows, words",
    [
        (0.5, {}, "5 entries, which is no multiple of 2 or 3"),
        (0.5, {"bilateral": 1, "dimension": 3}, "no multiple of dimension = 3"),
        ([0.5], {"bilateral": 1}, "4 entries after the 1 of joints and limits and mu has 1"),
        ([0.5], {"bilateral": 5}, "mu has 1"),
        ([0.5, 0.5], {"bilateral": 1, "dimension": 3}, "dimension = 3 for each"),
        (0.5, {"bilateral": 3, "unilateral": 3}, "some of the 5 entries"),
        (0.5, {"bilateral": 2**62, "unilateral": 2**62}, "some of the 5 entries"),
        (0.5, {"bilateral": -1}, "bilateral must be a whole number"),
        (0.5, {"unilateral": 1.5}, "unilateral must be a whole number"),
        (0.5, {"dimension": 0}, "dimension must be 2 or 3"),
        (-1, {"bilateral": 5}, "mu is -1"),
        (np.nan, {"bilateral": 1}, "mu is nan"),
    ],
)
def test_rows_that_do_not_fit_are_refused(mu, rows, words):
    with pytest.raises(ValueError, match=words):
        lqp.solve_friction(np.eye(5), np.ones(5), mu, **rows)
    with pytest.raises(ValueError, match=words):
        lqp.solve_friction_global(np.eye(5), np.eye(5), np.ones(5), np.ones(5), mu, **rows)


def test_rows_without_friction_are_refused():
    with pytest.raises(ValueError, match="need mu"):
        lqp.Solver(np.eye(2), [1, 1], bilateral=1)
    with pytest.raises(ValueError, match="need mu"):
        lqp.sensitivity(lqp.solve_lcp(np.eye(2), [1, 1]), np.eye(2), dimension=2)
    for solver in (lqp.Solver(np.eye(2), [1, 1]), lqp.Solver(np.sin, [1, 1])):
        with pytest.raises(ValueError, match="made without mu"):
            solver.solve(mu=0.5)


def test_a_solver_takes_other_rows_and_remembers_its_dimension():
    solver = lqp.Solver(np.eye(3), [-2, 3, 4], mu=0.5)
    for nb, nl, contacts in [(0, 0, 2), (0, 0, 0), (2, 1, 4), (1, 2, 4), (2, 0, 0), (2, 0, 2)]:
        H, q, rows = scene(nb, nl, contacts, 3)
        result = solver.solve(q, 0, M=H.T @ H, bilateral=nb, unilateral=nl)
        assert result.success and residual(result.x, H.T @ H @ result.x + q, 0.5, **rows) <= 1e-7
        solver = pickle.loads(pickle.dumps(solver))
        assert solver.solve().x == approx(result.x, abs=1e-6)
    result = solver.solve(mu=[0, 0.1])
    assert residual(result.x, H.T @ H @ result.x + q, [0, 0.1], **rows) <= 1e-7


def test_a_solver_with_no_contacts_yet_needs_the_dimension_once():
    solver, q = lqp.Solver(np.eye(1), [1], mu=0.5, bilateral=1), [1, *[-2, 3] * 3]
    with pytest.raises(ValueError, match="give dimension"):
        solver.solve(q, 0, M=np.eye(7))
    assert solver.solve(q, 0, M=np.eye(7), dimension=2).x == approx([-1, *[2, -1] * 3])
    assert solver.solve(q[1:], 0, M=np.eye(6), bilateral=0).x == approx([2, -1] * 3)


@pytest.mark.parametrize(
    "call, words",
    [
        ({"q": np.ones(4), "M": np.eye(4)}, "give M and a start x0"),
        ({"q": np.ones(4), "x0": 0}, "give M and a start x0"),
        ({"q": np.ones(4), "M": np.eye(4), "x0": [0, 0]}, "x0 has 2"),
        ({"q": np.ones(4), "M": np.eye(4), "x0": np.nan}, "start of x.0. is nan"),
        ({"q": np.ones(4), "M": np.eye(3), "x0": 0}, "W has the shape"),
        ({"q": np.ones(3), "M": np.eye(3), "x0": 0}, "dimension = 2"),
        ({"q": [1, 1], "M": np.full((2, 2), np.inf)}, "is inf"),
        ({"q": [1, np.nan], "M": 2 * np.eye(2)}, "is nan"),
        ({"q": [1, 1], "x0": np.inf}, "is inf"),
        ({"q": [1, 1], "mu": -1}, "mu is -1"),
        ({"bilateral": 1}, "no multiple"),
    ],
)
def test_a_refused_call_leaves_the_solver_as_it_was(call, words):
    solver = lqp.Solver(np.eye(2), [-2, 3], mu=0.5)
    solver.solve()
    with pytest.raises(ValueError, match=words):
        solver.solve(**call)
    assert solver.sensitivity().jvp([-1, 0]) == approx([1, -0.5])
    for twin in (copy.deepcopy(solver), solver):
        assert twin.solve().x == approx([2, -1])


@pytest.mark.parametrize("form", [np.asfortranarray, sp.csc_matrix, sp.coo_array])
@pytest.mark.parametrize("shape", [(3, 2, 6), (2, 1, 0), (0, 0, 0)])
def test_the_global_form(shape, form):
    H, w, rows = scene(*shape, 3)
    # Bodies of one unknown, and a chain that is too large to invert if there are contacts.
    ties = 0.4 * (np.arange(len(H) - 1) > 8)
    M = np.diag(1.0 + np.arange(len(H)) % 3) + np.diag(ties, 1) + np.diag(ties / 2, -1)
    f, seen = np.sin(np.arange(len(H))), []
    result = lqp.solve_friction_global(form(M), form(H), f, w, 0.3, callback=seen.append, **rows)
    assert result.success and len(seen) == result.iterations
    assert M @ result.velocities == approx(H @ result.x + f, abs=1e-12)
    assert residual(result.x, H.T @ result.velocities + w, 0.3, **rows) <= 1e-7
    assert pickle.loads(pickle.dumps(result))["velocities"] == approx(result.velocities)
    again = lqp.solve_friction_global(M, H, f, w, 0.3, result.x, tol=1e-7, **rows)
    assert again.success and again.iterations == 0


@pytest.mark.parametrize(
    "change, words",
    [
        ({"M": np.diag([1, 0, 1])}, "M is singular"),
        ({"M": np.eye(2)}, "M has the shape"),
        ({"H": np.ones((2, 3))}, "H has the shape"),
        ({"M": np.diag([1, np.nan, 1])}, r"M\[1, 1\] is nan"),
        ({"H": sp.csr_matrix(np.full((3, 2), np.inf))}, r"H\[0, 0\] is inf"),
        ({"H": sp.csr_matrix(1j * np.ones((3, 2)))}, "real numbers"),
        ({"f": [0, 0, np.nan]}, r"f\[2\] is nan"),
        ({"w": [np.inf, 0]}, r"w\[0\] is inf"),
        ({"x0": [0, 0, 0]}, "x0 has 3"),
        ({"time_limit": -1}, "time_limit"),
    ],
)
def test_a_bad_global_form_is_refused(change, words):
    good = {"M": np.eye(3), "H": np.eye(3, 2), "f": np.ones(3), "w": np.ones(2), "mu": 0.5}
    with pytest.raises(ValueError, match=words):
        lqp.solve_friction_global(**good | change)


def test_forming_w_counts_towards_the_time_limit():
    n = 60_000
    M, H = sp.diags([-1, 2.001, -1], [-1, 0, 1], shape=(n, n)), sp.eye(n, 3000)
    result = lqp.solve_friction_global(
        M, H, np.ones(n), np.zeros(3000), 0.5, dimension=3, time_limit=0.05
    )
    assert result.status == "time_limit" and result.seconds >= 0.05
    assert "0.05 seconds was reached while W was being formed" in result.message
    assert result.velocities.shape == (n,) and np.isnan(result.velocities).all()


def test_an_interrupted_global_solve_has_the_velocities_of_its_point():
    def interrupt(x):
        raise KeyboardInterrupt

    H, w, rows = scene(3, 2, 6, 3)
    with pytest.raises(KeyboardInterrupt) as raised:
        lqp.solve_friction_global(np.eye(len(H)), H, H[:, 0], w, 0.3, callback=interrupt, **rows)
    result = raised.value.result
    assert result.velocities == approx(H @ result.x + H[:, 0])


@pytest.mark.skipif(not WALKER.exists(), reason="there is no walker.py beside the public data")
@pytest.mark.parametrize("is_reused", [False, True])
def test_a_robot_that_walks_and_falls(is_reused):
    walker = runpy.run_path(str(WALKER))
    solver = lqp.Solver(np.eye(0), [], mu=0, dimension=2)

    def solve(W, q, nb, nl, mu, start):
        rows = {"bilateral": nb, "unilateral": nl}
        if is_reused:
            result = solver.solve(q, start, M=W, mu=mu, **rows)
        else:
            result = lqp.solve_friction(W, q, mu, start, dimension=2, **rows)
        assert result.success and residual(result.x, W @ result.x + q, mu, nb, nl, 2) <= 1e-7
        return result.x

    walker["simulate"](walker["walker"](), solve)
