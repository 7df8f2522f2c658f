"""Second-order cones: each answer and each certificate is checked here by its definition."""

import lqp
import numpy as np
import pytest
import scipy.sparse as sp
from lqp import sets
from numpy import inf
from numpy.linalg import norm
from scipy.optimize import LinearConstraint
from scipy.special import expit


def image_and_gradient(n):
    u, v = np.meshgrid(*[np.linspace(0, 1, n)] * 2)
    image = 0.3 * u + (np.hypot(u - 0.5, v - 0.4) < 0.3)
    image += 0.1 * np.random.default_rng(n).normal(size=(n, n))
    step, cut = sp.diags([-1.0, 1.0], [0, 1], (n - 1, n)), sp.eye(n - 1, n)
    both = sp.vstack([sp.kron(step, cut), sp.kron(cut, step)]).tocsr()
    return image.ravel(), both[np.arange(both.shape[0]).reshape(2, -1).T.ravel()]


def assert_optimal(force, L, x, y, weight, size):
    """For the term weight * (the norms of the groups of Lx), by its duality gap."""
    rows, pulls = (L @ x).reshape(-1, size), y.reshape(-1, size)
    value = weight * norm(rows, axis=1).sum()
    assert norm(force - L.T @ y, inf) <= 1e-6 * norm(force, inf)
    assert norm(pulls, axis=1).max() <= weight * (1 + 1e-12)
    assert abs(value + (rows * pulls).sum()) <= 1e-6 * value


@pytest.mark.parametrize(("of_x", "of_f"), [(1, 1), (1e6, 1e6), (1e-6, 1e-6), (1e-6, 1e6)])
@pytest.mark.parametrize("given", ["matrix", "jacobian", "black box"])
def test_isotropic_total_variation_takes_few_factorisations(of_x, of_f, given):
    image, L = image_and_gradient(20)
    M, q = sp.eye(400, format="csr") * of_f / of_x, -of_f * image
    how = {"lower": -inf, "terms": [(sets.group_norm(2, 0.4 * of_f), L)]}
    if given == "matrix":
        r = lqp.solve_lcp(M, q, **how)
    else:
        jac = (lambda _: M) if given == "jacobian" else None
        r = lqp.solve(lambda x: M @ x + q, np.zeros(400), jac=jac, **how)
    assert r.success and r.method.endswith("interior") and r.factorizations <= 30
    assert_optimal(M @ r.x + q, L, r.x, r.multipliers, 0.4 * of_f, 2)


def test_first_order_steps_keep_what_they_solve_cheaply():
    image, L = image_and_gradient(60)
    terms = [(sets.group_norm(2, 0.01), L)]
    r = lqp.solve_lcp(sp.eye(3600, format="csr"), -image, lower=-inf, terms=terms)
    assert r.success and r.method == "primal-dual"
    assert_optimal(r.x - image, L, r.x, r.multipliers, 0.01, 2)


def test_groups_that_vanish_are_exactly_zero():
    rng = np.random.default_rng(1)
    X = np.cumsum(rng.normal(size=(80, 60)), axis=1) / np.sqrt(np.arange(1, 61))
    X *= np.sign(X @ rng.normal(size=60))[:, None]

    def gradient(x):
        return -X.T @ expit(-X @ x) / 80

    def hessian(x):
        return X.T @ (X * (expit(X @ x) * expit(-X @ x))[:, None]) / 80

    g = sets.group_norm(5, 0.02)
    r = lqp.solve(gradient, np.zeros(60), jac=hessian, prox=g, method="interior")
    assert r.success and r.jacobians <= 25
    assert_optimal(gradient(r.x), np.eye(60), r.x, gradient(r.x).clip(-1, 1) * (1 - 1e-7), 0.02, 5)
    slack = norm(gradient(r.x).reshape(-1, 5), axis=1) < 0.019
    assert slack.any() and not r.x.reshape(-1, 5)[slack].any()


@pytest.mark.parametrize("as_term", [False, True])
def test_a_large_ball_makes_no_dense_block(as_term):
    """As a dense block it would take 7 GB."""
    n = 30_000
    slopes, q = np.geomspace(1e-3, 1, n), np.random.default_rng(0).normal(size=n)
    M = sp.diags(slopes, format="csr")
    how = (
        {"lower": -inf, "terms": [(sets.ball(50), None)]} if as_term else {"project": sets.ball(50)}
    )
    r = lqp.solve(lambda x: M @ x + q, np.zeros(n), jac=lambda _: M, method="interior", **how)
    assert r.success and r.factorizations <= 25
    force = M @ r.x + q
    assert norm(r.x + 50 * force / norm(force)) <= 1e-5


@pytest.mark.parametrize("method", ["auto", "interior"])
@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
def test_two_balls_that_do_not_meet_get_a_certificate(method, unit):
    rng = np.random.default_rng(2)
    A, centre = rng.normal(size=(5, 30)), np.full(5, 10.0)
    radius = 0.9 * norm(centre) / norm(A, 2)
    terms = [(sets.ball(unit * radius), None), (sets.ball(unit, unit * centre), A)]
    r = lqp.solve_lcp(np.eye(30), unit * rng.normal(size=30), -inf, terms=terms, method=method)
    assert r.status == "infeasible" and "verified" in r.message
    first, second = r.certificate[30:60], r.certificate[60:]
    assert norm(first + A.T @ second) <= 1e-12 * norm(first)
    assert second @ centre > norm(second) + radius * norm(first)


@pytest.mark.parametrize(
    ("domain", "highest"),
    [
        (sets.ball(2), lambda v: 2 * norm(v)),
        (sets.simplex(2), lambda v: 2 * v.max()),
        (
            sets.product((4, sets.box(0, 1)), (4, sets.ball())),
            lambda v: v[:4].clip(0).sum() + norm(v[4:]),
        ),
    ],
)
def test_a_set_that_misses_a_ball_gets_a_certificate_for_any_function(domain, highest):
    centre = np.linspace(1, 3, 8)
    r = lqp.solve(np.sinh, np.zeros(8), project=domain, terms=[(sets.ball(1, centre), None)])
    assert r.status == "infeasible"
    y = r.certificate[8:]
    assert highest(y) < y @ centre - norm(y)


def test_balls_that_barely_meet_are_solved():
    centre = np.r_[2 - 1e-6, np.zeros(29)]
    terms = [(sets.ball(), None), (sets.ball(1, centre), None)]
    r = lqp.solve_lcp(np.eye(30), -np.eye(30)[1], lower=-inf, terms=terms)
    assert r.success
    assert np.allclose(r.x[:2], [centre[0] / 2, np.sqrt(1 - centre[0] ** 2 / 4)], atol=1e-6)


def test_a_cone_along_which_the_force_never_turns_gets_a_certificate():
    rng = np.random.default_rng(3)
    B = np.c_[np.zeros(10), rng.normal(size=(10, 29))]
    q = np.r_[-1, 0.01 * rng.normal(size=29)]
    r = lqp.solve_lcp(B.T @ B, q, lower=-inf, terms=[(sets.cone(0.5), None)])
    assert r.status == "infeasible"
    d = r.certificate[:30]
    assert norm(d[1:]) <= 0.5 * d[0] * (1 + 1e-12) and norm(B @ d) <= 1e-11 and q @ d < 0


def test_linear_constraints_clash_beside_a_norm():
    image, L = image_and_gradient(8)
    too_much = LinearConstraint(np.ones(64), lb=65)
    terms = [(sets.group_norm(2, 0.1), L)]
    r = lqp.solve(lambda x: x - image, np.zeros(64), 0, 1, constraints=too_much, terms=terms)
    assert r.status == "infeasible" and "row 0 of term 0" in r.message
    assert r.certificate[64] > 0 and not r.certificate[65:].any()
