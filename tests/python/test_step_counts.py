"""Newton's methods take few steps, and about as few on a finer grid."""

import sys
from pathlib import Path

import lqp
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import LinearConstraint

sys.path.append(str(Path(__file__).resolve().parents[2] / "bench/peers"))
import models  # noqa: E402


def solve(f, j, start, lower, upper, **options):
    result = lqp.solve(f, start, lower, upper, j, max_iterations=200, **options)
    assert result.success
    assert abs(result.x - np.clip(result.x - f(result.x), lower, upper)).max() < 1e-7
    return result


@pytest.mark.parametrize("side", [15, 40])
@pytest.mark.parametrize("rows", [1, 1e-3])
def test_full_active_set_steps_solve_a_control_problem(side, rows):
    f, j, *rest = models.heating(side)
    weights = sp.diags(np.repeat([rows, 1, 1], side**2))
    result = solve(lambda z: weights @ f(z), lambda z: weights @ j(z), *rest)
    assert result.method == "active-set"
    assert result.iterations <= 10


def test_interior_solves_it_though_the_bounded_rows_start_at_zero():
    assert solve(*models.heating(20), method="interior").iterations <= 25


@pytest.mark.parametrize("side", [20, 60])
def test_the_energy_guides_the_steps_on_a_smoothed_total_variation(side):
    assert solve(*models.denoising(side)).iterations <= 40


def test_a_smooth_start_on_a_fine_grid_is_not_taken_for_a_calibrated_one():
    assert "pseudo-transient" not in solve(*models.rope(5000)).method


@pytest.mark.parametrize(("n", "power"), [(500, 1), (5000, 1), (100, 2)])
def test_an_ill_conditioned_lcp_as_a_function(n, power):
    m = sp.diags([-1.0, 2, -1], [-1, 0, 1], (n, n), format="csr") ** power
    q = np.sin(np.arange(n) / 20)
    result = lqp.solve(lambda x: m @ x + q, np.zeros(n), jac=lambda _: m, max_iterations=50)
    assert result.success
    assert result.x == pytest.approx(lqp.solve_lcp(m, q).x, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("unit", [1, 100])
def test_an_inventory_whose_costs_are_discounted_over_nine_decades(unit):
    periods = 400
    worth, demand = 0.95 ** np.arange(periods), unit * (10 + 4 * np.sin(np.arange(periods) / 2))
    balance = sp.hstack([sp.eye(periods), sp.eye(periods, k=-1) - sp.eye(periods)])
    result = lqp.solve_qp(
        None,
        np.r_[worth, worth / 10],
        LinearConstraint(balance, demand, demand),
        lower=0,
        upper=np.repeat([13 * unit, np.inf], periods),
        max_iterations=40,
    )
    assert result.success
    # It is best to produce as late as the capacity allows.
    stock = np.zeros(periods)
    for t in reversed(range(periods - 1)):
        stock[t] = max(stock[t + 1] + demand[t + 1] - 13 * unit, 0)
    assert abs(result.x[periods:] - stock).max() < 1e-5 * unit


def test_descent_along_a_curved_valley_counts_as_progress():
    """The energy is log(1 + v), for a Rosenbrock function v. The residual falls only late."""

    def parts(x):
        side = x[1] - x[0] ** 2
        slope = np.array([-4e4 * x[0] * side + 2 * (x[0] - 1), 2e4 * side])
        return 1 + 1e4 * side**2 + (x[0] - 1) ** 2, slope, side

    def jacobian(x):
        size, slope, side = parts(x)
        bend = [[8e4 * x[0] ** 2 - 4e4 * side + 2, -4e4 * x[0]], [-4e4 * x[0], 2e4]]
        return np.array(bend) / size - np.outer(slope, slope) / size**2

    r = lqp.solve(lambda x: parts(x)[1] / parts(x)[0], [0.0, 1.0], jac=jacobian)
    assert r.success and r.iterations <= 100 and r.x == pytest.approx(1)
