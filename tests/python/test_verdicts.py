"""`solved`, `infeasible` and `unbounded` are true, on problems where a small residual misleads."""

import sys

import lqp
import numpy as np
import pytest
import scipy.sparse as sp
from corpus import kinds
from lqp import sets
from numpy import inf
from scipy.optimize import LinearConstraint as LC
from scipy.optimize import brentq

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
TOLERANCES = [{}, {"tol": 1e-8}, {"tol": 1e-3}, {"rtol": 1e-6}, {"rtol": 1e-3}]
FAILURES = ("stalled", "inaccurate", "iteration_limit")


@pytest.mark.parametrize("kind", kinds.KINDS)
def test_planted_problems_of_every_kind_in_any_units(kind):
    for name in [name for name in kinds.names() if name.startswith(kind + "/")][::3]:
        problem = kinds.Stated(name, seed=1)
        result = problem.solve(max_iterations=3000)
        assert problem.flaw(result) == "", name
        assert problem.model.status in (result.status, "failure"), name


@pytest.mark.parametrize("options", TOLERANCES, ids=str)
def test_a_multiplier_that_grows_without_end_swallows_nothing(options):
    options = options | {"max_iterations": 3000}
    beyond = {"project": sets.simplex(1), "constraints": LC([[1, 0]], 2)}
    assert not lqp.solve(lambda x: x, [0, 0], **beyond, **options).success
    outside = {"lower": 1, "terms": [(sets.ball(1), None)]}
    assert not lqp.solve(lambda x: x, [1, 1], **outside, **options).success
    clash = [LC([1, 1], ub=2), LC([1, 1], lb=3)]
    for function in (lambda x: x**3 - [3, 2], lambda x: x, np.exp):
        assert lqp.solve(function, [1, 1], constraints=clash, **options).status == "infeasible"


@pytest.mark.parametrize("cost", [1e-8, 1e-14, 1, 1e9])
def test_a_linear_program_with_small_costs(cost):
    result = lqp.solve_qp(None, [-9 * cost, -5 * cost], LC([4, 1], ub=7e8), 0)
    assert result.success and result.objective == pytest.approx(-35e8 * cost, rel=1e-6, abs=0)


@pytest.mark.parametrize("unit", [1e-8, -1e-8, 1e-20, 1e12])
def test_a_bound_is_no_root_in_small_units(unit):
    result = lqp.root(lambda x: unit * (3 - x), [0.5], bounds=(0, 9))
    assert result.success and result.x == pytest.approx([3])
    assert not lqp.root(lambda x: unit * (10 - x), [0.5], bounds=(0, 9)).success
    on_bound = lqp.root(lambda x: unit * (9 - x), [0.5], bounds=(0, 9))
    assert on_bound.success and on_bound.x == pytest.approx([9])


@pytest.mark.parametrize("n", [300, 3500])
def test_a_fine_grid_without_a_jacobian(n):
    t = np.arange(1, n + 1) / (n + 1)
    result = lqp.solve(
        lambda x: -np.diff(np.pad(x, 1), 2) - t[0] ** 2,
        np.zeros(n),
        max_iterations=120 if n > 300 else 2000,
    )
    assert result.success or (n > 300 and result.status in FAILURES)
    assert not result.success or abs(result.x - t * (1 - t) / 2).max() < 1e-6


@pytest.mark.parametrize(("n", "waves"), [(100, 1), (1000, 1), (10_000, 1), (10_000, 4)])
def test_the_nearest_convex_sequence(n, waves):
    t = np.linspace(0, 1, n)
    data = np.sin(waves * np.pi * t) + np.sin(np.arange(1, n + 1)) / 10
    bends = sp.diags([1.0, -2, 1], [0, 1, 2], (n - 2, n))
    result = lqp.solve_qp(sp.identity(n), -data, LC(bends, 0), max_iterations=100)
    assert result.success
    # The best fit with the same knots is well conditioned. It is the solution if it is convex, and
    # if no other knot would improve it.
    knots = np.r_[0, np.flatnonzero(bends @ result.x > 1e-9) + 1, n - 1]
    hats = np.transpose([np.interp(np.arange(n), knots, row) for row in np.eye(knots.size)])
    exact = hats @ np.linalg.lstsq(hats, data, rcond=None)[0]
    assert (bends @ exact).min() > -1e-12
    assert np.cumsum(np.cumsum(exact - data)).min() > -1e-12 * n**2
    # Second differences amplify the backward error n² times.
    assert abs(result.x - exact).max() < max(1e-6, 1e-13 * n**2)


@pytest.mark.parametrize("floor", ["zero", "level", "rough"])
def test_a_membrane_that_nothing_holds_down_is_not_solved(floor):
    side = 40
    bends = sp.diags([1.0, -1], [0, 1], (side - 1, side))
    m = sp.kronsum(bends.T @ bends, bends.T @ bends, "csr")
    lower = {"zero": 0, "level": 1, "rough": np.random.default_rng(0).random(side**2)}[floor]
    assert not lqp.solve_lcp(m, np.full(side**2, -1e-5), lower, max_iterations=300).success


@pytest.mark.parametrize("power", [20, 30, 40])
@pytest.mark.parametrize("jacobian", [None, lambda x: np.diag(1 / x)])
def test_a_root_next_to_a_pole(power, jacobian):
    result = lqp.solve(lambda x: np.log(x) + power, [1], jac=jacobian)
    assert result.success or (power > 20 and result.status in FAILURES)
    assert not result.success or np.log(result.x) == pytest.approx([-power], abs=1e-5)


@pytest.mark.parametrize("power", [0.1, 0.5])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("lower", [-np.inf, 0])
def test_an_endless_slope_is_no_root_unless_f_vanishes_there(power, unit, lower):
    def solve(factor, gap, start):
        return lqp.solve(
            lambda x: factor * (abs(x) ** power + gap),
            [start],
            lower=lower,
            jac=lambda x: np.diag(factor * power * np.sign(x) * abs(x) ** (power - 1)),
            max_iterations=400,
        )

    with np.errstate(all="ignore"):
        assert not any(solve(-unit, 1, start).success for start in (0.3, 1, 2, 100))
        at_zero = solve(unit, 0, 1)
    assert at_zero.success and abs(at_zero.x[0]) < 1e-12


@pytest.mark.parametrize("start", [2, 10, 25, 40, 100, 700])
def test_demand_that_fades_at_high_prices(start):
    def marginal_loss(p):
        share = np.exp(2 - p) / (1 + np.exp(2 - p).sum())
        return share * ((p - 1) * (1 - share) - 1)

    price = brentq(lambda p: marginal_loss(np.array([p, p]))[0], 1, 5)
    result = lqp.solve(marginal_loss, [start, start + 1])
    assert result.success or (start > 2 and result.status in FAILURES)
    assert not result.success or result.x == pytest.approx([price, price])


@pytest.mark.parametrize("gap", [2e-7, 1e-9, 1e-3])
def test_nothing_is_unbounded_in_a_box(gap):
    result = lqp.solve_qp([[1]], [1], LC([[1], [1]], [gap, -inf], [inf, 0]), -1, 1)
    assert result.status in ("infeasible", *FAILURES)


@pytest.mark.parametrize("centre", [50, 500])
def test_no_number_of_calls_proves_that_there_is_no_solution(centre):
    def bump(x):
        return 2 * np.exp(-((x - centre) ** 2)) - 1

    result = lqp.solve(bump, [0])
    assert abs(bump(result.x)) < 1e-7 if result.success else result.status in FAILURES
    assert lqp.solve(lambda x: 0 * x - 1, [0]).status in FAILURES
    assert lqp.solve_lcp([[0]], [-1]).status == "infeasible"


@pytest.mark.parametrize("form", [np.array, sp.csc_matrix])
@pytest.mark.parametrize("triangle", [np.triu, np.tril])
def test_one_triangle_of_the_hessian_is_refused(form, triangle):
    with pytest.raises(ValueError, match="triangle"):
        lqp.solve_qp(form(triangle([[2.0, 1], [1, 2]])), [1, 1])


@pytest.mark.parametrize("form", [np.array, sp.csc_matrix])
@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_a_saddle_is_no_minimum(form, unit):
    saddle = form(unit * np.diag([1.0, -1]))
    assert lqp.solve_qp(saddle, [-unit, 0]).status == "inaccurate"
    # Every minor of order 1 and 2 is positive.
    hidden = form(unit * (1.6 * np.eye(3) - 0.6))
    assert lqp.solve_qp(hidden, unit * np.array([1.0, -1, 0])).status == "inaccurate"
    on_a_line = lqp.solve_qp(saddle, [-unit, 0], LC([0, 1], 2, 2))
    assert on_a_line.success and on_a_line.x == pytest.approx([1, 2])
    at_a_corner = lqp.solve_qp(saddle, [-unit, 3 * unit], lower=0, upper=2)
    assert at_a_corner.success and at_a_corner.x == pytest.approx([1, 0])


@pytest.mark.parametrize("far", [1e20, 1e20 - 1e5, 1e30, sys.float_info.max])
def test_bounds_and_sides_are_infinite_from_1e20(far):
    def results(end):
        rows = LC([[1, 1], [1, -1], [1, 2]], [1, -end, -end], [end, 0, end])
        yield lqp.solve_qp(np.eye(2), [-3, 1], rows, -end, [end, 5])
        yield lqp.solve_qp(None, [-1, 0], rows, -end, end)
        yield lqp.solve_lcp([[0]], [-1], 0, end)
        yield lqp.root(lambda x: x**3 - 8, [1], bounds=(-end, end))
        yield lqp.solve(lambda x: x - 3, [0, 0], -end, end, project=sets.ball(1))
        yield lqp.solve(lambda x: x - 3, [0, 0], -end, end, prox=sets.l2(1))

    for ours, right in zip(results(far), results(inf), strict=True):
        assert ours.status == right.status and np.array_equal(ours.x, right.x)


@pytest.mark.parametrize("method", ["newton", "interior", "active-set", "lemke"])
def test_our_own_methods_ask_for_evidence_when_named(method):
    result = lqp.solve_lcp(1e-9 * np.array([[2, 1], [1, 2]]), [-5e-9, 6e-9], method=method)
    assert not result.success or result.x == pytest.approx([2.5, 0])


def test_a_published_method_keeps_its_residual_test():
    result = lqp.solve(lambda x: 1e-9 * (x - 3), [1], method="bnouhachem2012")
    assert result.success and result.iterations == 0
