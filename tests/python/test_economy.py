"""Calibrated models: large shocks, folds, and solutions that are not unique."""

import lqp
import numpy as np
import pytest

ca = pytest.importorskip("casadi")
GOODS = 12


class Exchange:
    """Households sell one good each, and have CES demands. The unknowns are the prices, and the
    incomes, price indices and demands that they define."""

    def __init__(self, seed=0, unit=1e6):
        random = np.random.default_rng(seed)
        size = 10 ** random.uniform(-2, 0, GOODS)
        flows = unit * np.outer(size, size) * random.uniform(0.1, 1, (GOODS, GOODS))
        self.flows = flows + flows.T
        self.owned, self.elasticity = self.flows.sum(1), random.uniform(2, 8, GOODS)
        self.start = np.r_[np.ones(GOODS), self.owned, np.ones(GOODS), self.flows.ravel()]
        self.lower = np.r_[1, np.zeros(GOODS - 1), np.full(self.start.size - GOODS, -np.inf)]
        self.upper = np.r_[1, np.full(self.start.size - 1, np.inf)]

    def function(self, cost=1.0, edit=None):
        """`cost` melts goods on their way abroad."""
        x = ca.SX.sym("x", self.start.size)
        price, income, index, demand = ca.vertsplit(x, [0, GOODS, 2 * GOODS, 3 * GOODS, x.numel()])
        markets, indices, demands = ca.SX(self.owned), [], []
        for h, sigma in enumerate(self.elasticity):
            factor = np.where(np.arange(GOODS) == h, 1, cost)
            share, own = self.flows[h] / self.owned[h], demand[h * GOODS : (h + 1) * GOODS]
            indices.append(
                index[h] - ca.dot(share, (factor * price) ** (1 - sigma)) ** (1 / (1 - sigma))
            )
            demands.append(
                own - share * income[h] / index[h] * (index[h] / (factor * price)) ** sigma
            )
            markets -= factor * own
        F = ca.vertcat(markets, income - self.owned * price, *indices, *demands)
        return ca.Function("F", [x], [F if edit is None else edit(F)])

    def solve(self, F):
        r = lqp.solve(F, self.start, self.lower, self.upper)
        step = np.clip(r.x - F(r.x).full().ravel() / self.start, self.lower, self.upper) - r.x
        assert not r.success or abs(step).max() < 1e-6
        return r


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("cost", [1.5, 4])
def test_a_large_shock_takes_few_steps_in_any_units(seed, cost):
    prices = []
    for unit in (1e-3, 1e7):
        model = Exchange(seed, unit)
        r = model.solve(model.function(cost))
        assert r.success and r.iterations <= 30 and "unique" not in r.message
        prices.append(r.x[:GOODS])
    assert prices[0] == pytest.approx(prices[1], rel=1e-5)


def test_the_path_ends_where_the_fold_is():
    """Harvesting h of a logistic stock has a steady state up to h = 1/4."""
    x = ca.SX.sym("x", 120)
    F = ca.Function("F", [x], [ca.vertcat(0.5 - x[0] * (1 - x[0]), x[1:] ** 3 - x[0] ** 3)])
    r = lqp.solve(F, np.ones(120), -np.inf)
    assert r.status == "stalled" and "homotopy" in r.method and r.iterations < 1e6 / 120 + 500
    assert r.message.startswith("Likely cause: a fold")
    assert any(f"to {share}% of the shock" in r.message for share in (48, 49, 50))


@pytest.mark.parametrize("cost", [1, 1.05, 2])
def test_prices_with_no_numeraire_are_not_unique(cost):
    model = Exchange()
    model.lower[0], model.upper[0] = 0, np.inf
    r = model.solve(model.function(cost))
    assert r.success and "not unique" in r.message and "numeraire" in r.message


def test_an_equation_that_stands_twice_is_named():
    model = Exchange()
    r = model.solve(model.function(1.1, edit=lambda F: ca.vertcat(F[:50], F[49], F[51:])))
    assert r.success and "not unique" in r.message
    equations = r.message.splitlines()[-1]
    assert "x[49]" in equations and "x[50]" in equations and equations.count("x[") == 2


def test_equations_that_contradict_each_other_are_the_first_cause():
    x = ca.SX.sym("x", 3)
    total = ca.exp(x[0]) + x[1]
    F = ca.Function("F", [x], [ca.vertcat(total - 1, total - 2, x[2] ** 3 - 8)])
    r = lqp.solve(F, np.ones(3), -np.inf)
    first, movers, equations, *_ = r.message.splitlines()
    assert not r.success and first.startswith("Likely cause: the equations do not determine")
    assert "x[2]" not in movers + equations and "x[0]" in equations and "x[1]" in equations


def test_a_pole_on_a_bound_is_no_solution():
    """With a debt, the demand is negative and has no limit as the price falls to 0."""
    x = ca.SX.sym("x", 2)
    F = ca.Function("F", [x], [ca.vertcat(1 - x[1], x[1] + 1 / x[0])])
    for start in ([1, -1], [1e-20, -1e20]):
        assert not lqp.solve(F, start, [0, -np.inf]).success


def test_prices_that_all_vanish_are_no_solution():
    """Whatever the ratio of the prices, both goods are in excess supply."""
    x = ca.SX.sym("x", 2)
    F = ca.Function("F", [x], [ca.vertcat(2 - x[1] / (x[0] + x[1]), 2 - x[0] / (x[0] + x[1]))])
    for start in ([1, 2], [1e-30, 2e-30]):
        assert not lqp.solve(F, start).success
