"""Quadratic programs of several fields, as their KKT systems."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from meshes import Problem, laplacian

FREE = -np.inf


def kkt(p: Any, c: Any, box: tuple[Any, Any], equal: Any = None, least: Any = None) -> Problem:
    """min x·Px/2 + c·x in the box, with Ax = b for `equal` = (A, b), and Gx ≥ h for `least`."""
    n = len(c)
    rows = [(*pair, low) for pair, low in ((equal, FREE), (least, 0.0)) if pair]
    a = sp.vstack([row[0] for row in rows])
    lower = np.concatenate([np.zeros(n) + box[0], *(np.full(len(b), low) for _, b, low in rows)])
    upper = np.r_[np.zeros(n) + box[1], np.full(a.shape[0], np.inf)]
    m = sp.bmat([[p, -a.T], [a, None]], "csr")
    m.eliminate_zeros()
    return Problem(m, np.concatenate([c, *(-b for _, b, _ in rows)]), lower, upper)


def unknowns_of(m: Any) -> int:
    """The primal ones: the multipliers' block is the largest empty corner."""
    entries = sp.coo_matrix(m)
    return int(np.minimum(entries.row, entries.col).max()) + 1


def scattered(random: Any, rows: int, columns: int, in_a_row: int) -> Any:
    places = np.repeat(np.arange(rows), in_a_row), random.integers(columns, size=rows * in_a_row)
    return sp.csr_matrix((random.normal(size=rows * in_a_row), places), (rows, columns))


def control(random: Any, size: float) -> Problem:
    """Model predictive control of a linear system with bounded states and inputs."""
    states, inputs, steps = 12, 4, int(40 * size)
    a = np.eye(states) + 0.1 * random.normal(size=(states, states))
    a /= max(1, np.abs(np.linalg.eigvals(a)).max())
    dynamics = sp.eye(states * steps) - sp.kron(sp.eye(steps, k=-1), a)
    rows = sp.hstack([dynamics, -sp.kron(sp.eye(steps), random.normal(size=(states, inputs)))])
    start = np.r_[a @ random.uniform(-1, 1, states), np.zeros(states * (steps - 1))]
    weights = np.r_[np.tile(random.uniform(0, 10, states), steps), np.full(inputs * steps, 0.1)]
    limit = np.r_[np.full(states * steps, 3.0), np.full(inputs * steps, 0.1)]
    return kkt(sp.diags(weights), 0 * weights, (-limit, limit), (rows, start))


def factor_portfolio(random: Any, size: float) -> Problem:
    assets, factors = int(800 * size), int(25 * size**0.5)
    exposures = scattered(random, assets, factors, factors // 2)
    rows = sp.bmat([[exposures.T, -sp.eye(factors)], [np.ones((1, assets)), None]])
    risks = sp.diags(np.r_[random.uniform(0.1, 5, assets), np.ones(factors)])
    returns = np.r_[-random.normal(size=assets), np.zeros(factors)]
    lower = np.r_[np.zeros(assets), np.full(factors, FREE)]
    return kkt(risks, returns, (lower, np.inf), (rows, np.r_[np.zeros(factors), 1]))


def lasso(random: Any, size: float) -> Problem:
    features, points = int(100 * size), int(600 * size)
    data = scattered(random, points, features, 8)
    seen = data @ (random.normal(size=features) * (random.random(features) < 0.3))
    seen += random.normal(size=points)
    weight = np.full(2 * features, np.abs(data.T @ seen).max() / 5)
    p = sp.diags(np.r_[0 * weight, np.ones(points)])
    lower = np.r_[0 * weight, np.full(points, FREE)]
    rows = sp.hstack([data, -data, -sp.eye(points)])
    return kkt(p, np.r_[weight, np.zeros(points)], (lower, np.inf), (rows, seen))


def support_vectors(random: Any, size: float) -> Problem:
    features, points = int(50 * size), int(700 * size)
    data = scattered(random, points, features, 8)
    labels = np.sign(data @ random.normal(size=features) + random.normal(size=points))
    margins = sp.hstack([sp.diags(labels) @ data, sp.eye(points)])
    is_slack = np.arange(features + points) >= features
    box = np.where(is_slack, 0, FREE), np.inf
    return kkt(sp.diags(1.0 - is_slack), 1.0 * is_slack, box, least=(margins, np.ones(points)))


def network(random: Any, size: float) -> Problem:
    """The cheapest flow on a grid of roads with capacities."""
    side = int(22 * size**0.5)
    links = sp.coo_matrix(sp.triu(laplacian(side), 1) + sp.tril(laplacian(side), -1))
    nodes = sp.eye(side**2, format="csr")
    leaves = (nodes[links.row] - nodes[links.col]).T.tocsr()[1:]
    flow = random.uniform(0, 5, links.nnz)
    p = sp.diags(0.1 * random.random(links.nnz))
    box = 0, flow + random.uniform(0.5, 3, links.nnz)
    return kkt(p, random.uniform(1, 10, links.nnz), box, (leaves, leaves @ flow))


def transport(random: Any, size: float) -> Problem:
    """A linear program: optimal transport between two clouds of points."""
    n = int(40 * size**0.5)
    cost = ((random.random((n, 1, 2)) - random.random((n, 2))) ** 2).sum(2).ravel()
    rows = sp.vstack([sp.kron(sp.eye(n), np.ones((1, n))), sp.kron(np.ones((1, n)), sp.eye(n))])
    masses = rows @ random.random(n * n)
    return kkt(sp.csr_matrix((n * n, n * n)), cost, (0, np.inf), (rows, masses / n))


def heating(random: Any, size: float) -> Problem:
    """Optimal control of Poisson's equation, with bounds on the state and the control."""
    side = int(30 * size**0.5)
    n = side**2
    wanted = np.outer(*np.sin(random.uniform(2, 7, (2, 1)) * np.linspace(0, 1, side))).ravel()
    rows = sp.hstack([laplacian(side), -sp.eye(n) / side**2])
    p, limit = sp.diags(np.repeat([1, 1e-4], n)), np.repeat([0.5, 30], n)
    return kkt(p, np.r_[-wanted, np.zeros(n)], (-limit, limit), (rows, np.zeros(n)))


def isotonic(random: Any, size: float) -> Problem:
    n = int(1500 * size)
    seen = np.log1p(np.arange(n) / 50) + random.normal(size=n)
    rises = sp.diags([-1.0, 1.0], [0, 1], (n - 1, n))
    return kkt(sp.eye(n), -seen, (FREE, np.inf), least=(rises, np.zeros(n - 1)))


def inventory(random: Any, size: float) -> Problem:
    """Products share a plant's capacity over time, and may be stored."""
    goods, periods = 10, int(50 * size)
    n = goods * periods
    carried = sp.kron(sp.eye(periods, k=-1) - sp.eye(periods), sp.eye(goods))
    used = sp.kron(sp.eye(periods), random.uniform(0.5, 2, (1, goods)))
    season = 1 - 0.6 * np.sin(np.arange(periods) / 5)
    demand = np.outer(season, random.uniform(20, 100, goods)).ravel()
    capacity = np.full(periods, 1.1 * (np.cumsum(used @ demand) / np.arange(1, periods + 1)).max())
    costs = np.r_[random.uniform(5, 10, n), np.full(n, 0.3)]
    balance = sp.hstack([sp.eye(n), carried]), demand
    return kkt(
        sp.diags(np.repeat([0.02, 0], n)),
        costs,
        (0, np.inf),
        balance,
        (sp.hstack([-used, 0 * used]), -capacity),
    )


def random_program(random: Any, size: float) -> Problem:
    n = int(150 * size)
    root, rows = scattered(random, n, n, 3), scattered(random, 3 * n, n, 3)
    floor = rows @ random.normal(size=n) - random.random(3 * n)
    p = root.T @ root + 0.01 * sp.eye(n)
    return kkt(p, random.normal(size=n), (FREE, np.inf), least=(rows, floor))


FAMILIES: list[Callable[[Any, float], Problem]] = [
    control,
    factor_portfolio,
    lasso,
    support_vectors,
    network,
    transport,
    heating,
    isotonic,
    inventory,
    random_program,
]


def draw(family: Callable[[Any, float], Problem], size: float) -> Callable[[float], Problem]:
    return lambda _: family(np.random.default_rng(int(10 * size)), size)


PROBLEMS = {
    f"{family.__name__.replace('_', '-')}-{label}": draw(family, size)
    for family in FAMILIES
    for label, size in (("small", 0.3), ("large", 4))
}
