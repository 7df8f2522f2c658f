"""Derivatives that are known in closed form, where thresholds and units could mislead."""

import pickle

import lqp
import numpy as np
import pytest
import scipy.sparse as sp
from corpus import kinds
from lqp import NotDifferentiable, sets
from numpy import inf
from pytest import approx
from scipy.optimize import LinearConstraint
from scipy.sparse.linalg import aslinearoperator, spsolve

UNITS = [(1, 1), (1e-10, 1), (1e9, 1), (1, 1e-7), (1e-8, 1e6)]


def line(n):
    return sp.diags([-1.0, 2, -1], [-1, 0, 1], (n, n), format="csc")


@pytest.mark.parametrize("kind", kinds.KINDS)
def test_planted_problems_of_every_kind_in_any_units(kind):
    for name in [name for name in kinds.names() if name.startswith(kind + "/")][::2]:
        p = kinds.Stated(name, seed=2)
        if p.model.status != "solved":
            with pytest.raises(NotDifferentiable, match="no solution to differentiate"):
                lqp.sensitivity(p.solve(max_iterations=5), p.jacobian(p.of_x), **p.given)
            continue
        r, change = p.solve(), np.cos(np.arange(p.of_x.size)) * (p.model.slope.diagonal() + 1e-9)
        found, right = (
            lqp.sensitivity(r, p.jacobian(r.x), **p.given).jvp(p.of_f * change),
            p.derivative(change),
        )
        assert found / p.of_x == approx(right, abs=1e-4 * max(abs(right).max(), 1)), name


@pytest.mark.parametrize("coupling", [0, 1e-13])
def test_a_small_unknown_beside_a_large_one_is_no_kink(coupling):
    m = np.array([[1, coupling], [coupling, 1]])
    s = lqp.sensitivity(lqp.solve_lcp(m, [-1e9, -1e-3]), m)
    assert s.kinks == 0 and s.jvp([0, 1]) == approx([0, -1])


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("how", [{}, {"tol": 1e-7}, {"method": "interior"}])
def test_ordinary_grids_have_no_kinks(seed, how):
    random = np.random.default_rng(seed)
    k = int(random.integers(15, 50))
    m, u = sp.kronsum(line(k), line(k)).tocsc(), np.linspace(0, 1, k)
    a, b = random.uniform(2, 9, 2)
    q = (np.outer(np.sin(a * u), np.cos(b * u)).ravel() + 0.1) / k**2
    s, free = (
        lqp.sensitivity(lqp.solve_lcp(m, q, **how), m),
        lqp.solve_lcp(m, q, tol=1e-16).x > 1e-12,
    )
    right = np.zeros(k * k)
    right[free] = -spsolve(m[free][:, free], np.ones(free.sum()))
    assert s.kinks == 0 and s.jvp(1) == approx(right, abs=1e-6)


@pytest.mark.parametrize(("of_f", "of_x"), [*UNITS, (1e6, 1)])
@pytest.mark.parametrize("as_term", [False, True])
def test_a_ball_in_any_units(of_f, of_x, as_term):
    ball = sets.ball(of_x)
    how = {"lower": -inf, "terms": [(ball, None)]} if as_term else {"project": ball}
    solver = lqp.Solver(lambda x: of_f * (x / of_x - [3, 4]), [0, 0], **how)
    r = solver.solve()
    for s in solver.sensitivity(), lqp.sensitivity(r, of_f / of_x * np.eye(2), **how):
        assert s.jvp([of_f, 0]) / of_x == approx([-0.128, 0.096], rel=1e-4)
        assert s.vjp([1 / of_x, 0]) * of_f == approx([-0.128, 0.096], rel=1e-4)


@pytest.mark.parametrize(("of_f", "of_x"), UNITS)
@pytest.mark.parametrize("q", [[-2, 1, 0], [0, 0, 0], [0, 1, 0], [-2, 0.6, 0.8]])
def test_friction_at_its_kinks(of_f, of_x, q):
    def solved(v):
        return lqp.solve_friction(of_f / of_x * np.eye(3), of_f * v, [0.5])

    def exact(v):
        normal, speed = max(-v[0], 0), np.hypot(*v[1:])
        return np.r_[normal, -v[1:] * min(1, normal / 2 / (speed or 1))]

    q = np.array(q, float)
    s = lqp.sensitivity(solved(q), of_f / of_x * np.eye(3), mu=[0.5])
    assert s.kinks > 0
    for dq in [*np.eye(3), *-np.eye(3), *np.random.default_rng(0).normal(size=(8, 3))]:
        assert s.jvp(of_f * dq) / of_x == approx((exact(q + 1e-7 * dq) - exact(q)) / 1e-7, abs=1e-4)


@pytest.mark.parametrize("small", [1e-3, 1e-6])
@pytest.mark.parametrize("repeated", [False, True])
def test_rows_that_are_nearly_parallel(small, repeated):
    a = np.array([[1, 0], [1, small], [1, 0]])[: 2 + repeated]
    rows = LinearConstraint(a, a @ [1, 2], a @ [1, 2])
    s = lqp.sensitivity(lqp.solve_qp(np.eye(2), [0, 0], rows), np.eye(2), -inf, constraints=rows)
    assert s.unique != repeated
    assert s.jvp(drows=-np.eye(len(a))[1]) == approx([0, 1 / small], rel=1e-4, abs=1e-4)
    assert s.backward([0, 1]).rows[1] == approx(-1 / small, rel=1e-4)


FLAT = {
    "square": (lambda x: (x - 1) ** 2, lambda x: 2 * (x - 1)),
    "cube": (lambda x: (x - 1) ** 3, lambda x: 3 * (x - 1) ** 2),
    "at zero": (lambda x: x**3, lambda x: 3 * x**2),
    "sine": (lambda x: 1 - np.sin(x), lambda x: -np.cos(x)),
}


@pytest.mark.parametrize("name", FLAT)
@pytest.mark.parametrize("how", [{}, {"tol": 1e-7}, {"tol": 1e-20}])
@pytest.mark.parametrize("with_jacobian", [False, True])
def test_a_multiple_root_has_no_derivative(name, how, with_jacobian):
    f, slope = FLAT[name]
    jac = (lambda x: np.diag(slope(x))) if with_jacobian else None
    solver = lqp.Solver(f, [2], -inf, jac=jac, **how)
    solver.solve()
    for ask in (lambda s: s.jvp([-1]), lambda s: s.vjp([1])):
        with pytest.raises(NotDifferentiable):
            ask(solver.sensitivity())


@pytest.mark.parametrize("name", ["square", "cube", "at zero"])
def test_a_multiple_root_is_seen_from_the_jacobian_alone(name):
    f, slope = FLAT[name]
    r = lqp.solve(f, [2], -inf)
    with pytest.raises(NotDifferentiable):
        lqp.sensitivity(r, np.diag(slope(r.x)), -inf).jvp([-1])


@pytest.mark.parametrize("p", [1e-2, 1e-6, 1e-8])
def test_a_root_near_a_fold_has_one(p):
    solver = lqp.Solver(lambda x: (x - 1) ** 2 - p, [2], -inf, jac=lambda x: np.diag(2 * (x - 1)))
    solver.solve()
    assert solver.sensitivity().jvp([-1]) == approx([0.5 / p**0.5], rel=1e-3)


@pytest.mark.parametrize("kind", ["string", "beam"])
def test_ill_conditioning_is_not_singularity(kind):
    n = 100_000 if kind == "string" else 500
    m, wave = (
        line(n) if kind == "string" else line(n) @ line(n),
        np.sin(np.pi * np.arange(1, n + 1) / (n + 1)),
    )
    gain = (2 * np.sin(np.pi / 2 / (n + 1))) ** (-2 if kind == "string" else -4)
    solver = lqp.Solver(m, -wave / gain)
    solver.solve()
    s = solver.sensitivity()
    assert s.unique and s.kinks == 0
    assert np.allclose(s.jvp(-wave), gain * wave, 1e-4) and np.allclose(
        s.vjp(wave), -gain * wave, 1e-4
    )


@pytest.mark.parametrize("factor", [1, 1e-10, 1e10])
def test_the_size_of_an_objective_does_not_matter(factor):
    p, rows = factor * np.eye(2), LinearConstraint([1, 1], ub=1)
    r = lqp.solve_qp(p, [-2 * factor, -2 * factor], rows)
    s = lqp.sensitivity(r, p, -inf, constraints=rows)
    assert s.unique and s.jvp([factor, 0]) == approx([-0.5, 0.5])


@pytest.mark.parametrize("form", [np.array, np.asfortranarray, sp.csr_array, sp.csc_array])
def test_an_infinite_slope_does_no_harm_while_its_unknown_is_held(form):
    def F(x):
        return [np.sqrt(x[0]) + x[1], 2 * x[1] + np.sqrt(x[0]) - 1]

    j = form([[inf, 1], [inf, 2]])
    solver = lqp.Solver(F, [1, 1])
    s = lqp.sensitivity(solver.solve(), j)
    for each in (s, solver.sensitivity()):
        assert each.jvp([1, 1]) == approx([0, -0.5]) and each.vjp([1, 1]) == approx([0, -0.5])
    with pytest.raises(NotDifferentiable, match=r"x\[0\] moves"):
        s.jvp(dlower=[1, 0])


@pytest.mark.parametrize("method", ["auto", "interior", "lemke"])
@pytest.mark.parametrize("factor", [1, 1e-9])
def test_a_linear_program_with_a_tie(method, factor):
    def of(costs):
        rows = LinearConstraint([1, 1, 1], 1, 1)
        r = lqp.solve_qp(None, factor * np.array(costs), rows, 0, method=method)
        return lqp.sensitivity(r, np.zeros((3, 3)), constraints=rows)

    assert of([1, 1.001, 2]).unique
    tied = of([1, 1, 2])
    assert not tied.unique and tied.jvp(drows=[-1]).sum() == approx(1)
    with pytest.raises(NotDifferentiable, match="not unique"):
        tied.vjp([1, 0, 0])


@pytest.mark.parametrize("form", [np.array, sp.csr_array, aslinearoperator])
def test_a_solver_of_a_matrix(form):
    solver = lqp.Solver(form(np.array([[2.0, 1], [0, 4]])), [-1, 1])
    with pytest.raises(ValueError, match="call solve"):
        solver.sensitivity()
    solver.solve().x[:] = 7
    first = solver.sensitivity()
    solver.solve([-3, -4])
    assert first.jvp([1, 1]) == approx([-0.5, 0])
    assert pickle.loads(pickle.dumps(solver)).sensitivity().jvp([1, 1]) == approx([-3 / 8, -1 / 4])


def test_a_solver_of_friction():
    solver = lqp.Solver(np.eye(2), [-2, 3], mu=[0.5])
    solver.solve()
    assert solver.sensitivity().jvp([1, 0]) == approx([-1, 0.5])


def test_a_projection_with_few_digits_is_refused():
    def project(x):
        return (x / max(1, np.linalg.norm(x))).astype(np.float32)

    r = lqp.solve(lambda x: x - [3, 4], [0, 0], project=project, tol=1e-6)
    with pytest.raises(NotDifferentiable, match="too few digits"):
        lqp.sensitivity(r, np.eye(2), project=project)


def test_a_tie_on_a_simplex():
    r = lqp.solve(lambda x: [1, 1, 2], [1, 0, 0], project="simplex")
    assert not lqp.sensitivity(r, np.zeros((3, 3)), project="simplex").unique


def test_a_multiple_root_on_a_bound():
    solver = lqp.Solver(lambda x: x * x, [1])
    solver.solve()
    with pytest.raises(NotDifferentiable):
        solver.sensitivity().jvp([-1])


@pytest.mark.parametrize("seed", range(15))
def test_the_apexes_and_edges_of_cones(seed):
    random = np.random.default_rng(seed)
    (of_f, of_x), a, dq = UNITS[seed % 5], random.normal(size=(12, 12)), random.normal(size=12)
    m, kind, angle = a @ a.T / 12 + np.eye(12), random.integers(4, size=4), random.uniform(0, 6, 4)
    edge = np.c_[np.ones(4), np.cos(angle), np.sin(angle)]
    x, f = (edge * (kind[:, None] < 2)).ravel(), (edge * [1, -1, -1] * (kind[:, None] % 2)).ravel()
    cones = sets.product(*[(3, "cone")] * 4)
    r, moved = (
        lqp.solve(lambda y, t=t: of_f * (m @ (y / of_x - x) + f + t * dq), 0 * x, project=cones)
        for t in (0, 1e-4)
    )
    dx = lqp.sensitivity(r, of_f / of_x * m, project=cones).jvp(of_f * dq)
    assert dx / of_x == approx((moved.x - r.x) / of_x / 1e-4, abs=1e-2)


def test_entries_that_are_zero_but_for_rounding_do_not_set_the_scales():
    m = line(30).toarray() + 1e-70 * np.tri(30, k=-3) + 50 * (np.eye(30, k=2) - np.eye(30, k=-2))
    s = lqp.sensitivity(lqp.solve_lcp(m, np.ones(30), -inf), m, -inf)
    assert s.unique and m @ s.jvp(1) == approx(-np.ones(30))


def parameter_slope(g, p):
    solver = lqp.Solver(lambda x, p: [x[0] - g(p), x[1] - 1], [1, 1], -inf, args=(p,))
    solver.solve()
    columns = solver.parameter_jacobian()
    assert columns[1, 0] == 0
    return -columns[0, 0]


@pytest.mark.parametrize(
    ("g", "p", "slope"),
    [
        *[(np.sin, p, np.cos(p)) for p in (0.0, 0.1 + 0.2 - 0.3, 1, 1e6, 1e9, np.pi / 2)],
        (lambda p: 1 + p, 0.1 + 0.2 - 0.3, 1),
        (lambda p: np.exp(p) - 1, 1e-300, 1),
        (np.log, 1e-12, 1e12),
        (np.log, 1e12, 1e-12),
        (lambda p: np.exp(1e9 * p), 0.0, 1e9),
        (lambda p: np.exp(1e-12 * p), 0.0, 1e-12),
        (lambda p: p + np.sin(p), 1e6, 1 + np.cos(1e6)),
        (lambda p: p**3, 0.0, 0),
        (lambda p: p + np.float64(p) ** 2.5, 0.0, 1),
        (lambda p: max(p - 5, 0), 1.0, 0),
        (lambda p: np.sign(p) * max(abs(p) - 5, 0) + 1, 1.0, 0),
        (lambda p: float(np.exp(np.float32(p))), 1.0, np.e),
    ],
)
def test_differences_in_a_parameter_find_their_step(g, p, slope):
    assert parameter_slope(g, p) == approx(slope, rel=1e-3, abs=1e-9 if abs(slope) < 1e-15 else 0)


@pytest.mark.parametrize("g", [abs, np.sqrt, np.sign, np.cbrt])
def test_differences_that_do_not_settle_are_refused(g):
    with pytest.raises(NotDifferentiable, match="do not settle"):
        parameter_slope(g, 0.0)
