"""A bare F: the pattern that its calls show, and the first-order steps for a gradient on a set."""

import lqp
import numpy as np
import pytest
import scipy.sparse as sp
from numpy import inf


def second_differences(n):
    return sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (n, n), "csr") * (n + 1) ** 2


def solve_within(function, start, lower, upper=inf):
    """Checks each call, their count, and the residual over the largest slope."""
    calls = []

    def fenced(x):
        calls.append((lower <= x).all() and (x <= upper).all())
        return function(x)

    r = lqp.solve(fenced, start, lower, upper)
    assert r.success and all(calls) and r.nfev == len(calls)
    assert abs(r.x - (r.x - function(r.x)).clip(lower, upper)).max() < 2e-7
    return r


def test_a_trend_filter_needs_no_jacobian():
    n = 1000
    y = abs(np.linspace(-1, 2, n)) + np.random.default_rng(0).normal(0, 0.05, n)
    terms = [(lqp.sets.l1(50), sp.diags([1.0, -2.0, 1.0], [0, 1, 2], (n - 2, n)))]
    bare, told = (
        lqp.solve(lambda x: x - y, 0 * y, -inf, terms=terms, jac=jac)
        for jac in (None, lambda x: sp.eye(n))
    )
    assert bare.success and told.success and abs(bare.x - told.x).max() < 1e-5
    assert bare.nfev < 1500


@pytest.mark.parametrize("shape", ["line", "grid", "shuffled"])
def test_an_obstacle_takes_far_fewer_calls_than_it_has_unknowns(shape):
    n, side = 2500, second_differences(50)
    m = second_differences(n) if shape == "line" else sp.kronsum(side, side, "csr")
    if shape == "shuffled":
        order = np.random.default_rng(0).permutation(n)
        m = m[order][:, order]
    r = solve_within(lambda x: m @ x + x**3 + 10, np.zeros(n), -0.3)
    assert r.x.min() == pytest.approx(-0.3)
    assert r.nfev < (600 if shape == "shuffled" else 300)


def test_springs_that_touch_only_later_are_noticed():
    n = 1200
    m, other = second_differences(n), np.random.default_rng(0).permutation(n)

    def forces(x):
        pull = 50 * np.maximum(x - x[other] - 0.3, 0)
        return m @ x - 10 + pull - np.bincount(other, pull)

    r = solve_within(forces, np.zeros(n), 0, 1.1)
    assert (r.x - r.x[other]).max() > 0.3 and r.nfev < 1500


@pytest.mark.parametrize("n", [300, 1500])
def test_a_black_box_may_become_dense_on_the_way(n):
    m, load = second_differences(n) / 10_000, np.linspace(1, 2, n)
    r = solve_within(lambda x: m @ x + x - load + 3 * max(x.mean() - 0.3, 0), np.zeros(n), 0)
    assert r.x.mean() > 0.3


def test_a_budget_row_does_not_hide_the_pattern():
    n = 2000
    m, load = second_differences(n), np.linspace(10, 20, n)
    r = solve_within(
        lambda x: np.r_[m @ x[:-1] - load + x[-1], 0.3 - x[:-1].mean()], np.zeros(n + 1), 0
    )
    assert r.x[-1] > 0 and r.nfev < 800


def shrink(z, by):
    return z - z.clip(-by, by)


def calls_of_fista(gradient, n, step, weight):
    x, y, t, calls = np.zeros(n), np.zeros(n), 1, 1
    while abs(y - shrink(y - (f := gradient(y)), weight)).max() > 1e-7:
        before, x = x, shrink(y - step * f, step * weight)
        old = 1 if (y - x) @ (x - before) > 0 else t
        t = (1 + np.sqrt(1 + 4 * old**2)) / 2
        y, calls = x + (old - 1) / t * (x - before), calls + 1
    return calls


@pytest.mark.parametrize("size", [(100, 200, 1e-3), (300, 1200, 1e-2)])
def test_a_lasso_with_a_small_weight_takes_fewer_calls_than_fista(size):
    m, n, share = size
    random = np.random.default_rng(0)
    a, b = random.normal(size=(m, n)), random.normal(size=m)
    weight = share * abs(a.T @ b).max()

    def gradient(x):
        return a.T @ (a @ x - b)

    most = calls_of_fista(gradient, n, np.linalg.norm(a, 2) ** -2, weight)
    for prox in (lqp.sets.l1(weight), lambda z, step: shrink(z, step * weight)):
        r = lqp.solve(gradient, np.zeros(n), prox=prox)
        assert r.success and r.method == "momentum" and r.nfev <= most
        assert abs(r.x - shrink(r.x - gradient(r.x), weight)).max() < 1e-9


def test_an_f_that_is_no_gradient_gets_no_momentum():
    random = np.random.default_rng(0)
    a, q = random.normal(size=(60, 60)) / 8, random.normal(size=60)
    m = np.eye(60) + a - a.T
    r = lqp.solve(lambda x: m @ x + q, np.zeros(60), prox=lqp.sets.l1(0.3))
    assert r.success and "momentum" not in r.method
    assert abs(r.x - shrink(r.x - m @ r.x - q, 0.3)).max() < 1e-7
