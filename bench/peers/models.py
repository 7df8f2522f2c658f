"""Large nonlinear problems of our own, as (F, J, x0, lower, upper) with a sparse J."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

Model = tuple[Callable[[Any], Any], Callable[[Any], Any], Any, Any, Any]
D, INF = sp.diags, np.inf


def grid(side: int, dimensions: int = 2) -> tuple[Any, Any]:
    """The differences along the edges of a grid whose rim is zero, and its points."""
    line, one = D([1.0, -1.0], [0, -1], (side + 1, side)), sp.eye(side)
    blocks = []
    for axis in range(dimensions):
        block = sp.eye(1)
        for other in range(dimensions):
            block = sp.kron(block, line if other == axis else one)
        blocks.append(block)
    points = (np.indices([side] * dimensions).reshape(dimensions, -1) + 1) / (side + 1)
    return sp.vstack(blocks).tocsr() * (side + 1), points


def porous_medium(side: int = 140) -> Model:
    """One implicit step of a gas that spreads, with a sink that can empty a cell."""
    edges, (x, y) = grid(side)
    a = (edges.T @ edges).tocsr() * 2e-3
    old = np.maximum(1 - 14 * ((x - 0.45) ** 2 + (y - 0.5) ** 2), 0)
    return lambda u: u - old + a @ u**2 + 0.05, lambda u: sp.eye(x.size) + a @ D(2 * u), old, 0, INF


def phase_field(side: int = 160) -> Model:
    """Allen and Cahn's step with a double obstacle."""
    edges, (x, y) = grid(side)
    a = (edges.T @ edges).tocsr() * 4e-4
    old = np.clip(3 * np.sin(9 * x) * np.cos(7 * y + 3 * x), -1, 1)

    def f(u: Any) -> Any:
        return a @ u + 1.2 * (u - old) - u + 0.2 * u**3

    return f, lambda u: a + D(0.2 + 0.6 * u**2), old, -1, 1


def dead_core(side: int = 28) -> Model:
    """A catalyst in three dimensions, whose reaction saturates and uses up all that reaches it."""
    edges, (x, _, z) = grid(side, 3)
    a = (edges.T @ edges).tocsr()
    inflow, rate = a @ np.ones(x.size), 40 + 30 * x * z

    def f(u: Any) -> Any:
        return a @ u - inflow + rate * (0.5 + u / (0.1 + u))

    return f, lambda u: a + D(rate * 0.1 / (0.1 + u) ** 2), np.ones(x.size), 0, INF


def bearing(side: int = 150) -> Model:
    """Reynolds' equation with cavitation, for an oil that thickens under pressure."""
    edges, (x, _) = grid(side)
    mean = abs(edges) / (2 * (side + 1))
    film = (1 + 0.7 * np.cos(2 * np.pi * (mean @ x))) ** 3
    wedge = -12 * np.sin(2 * np.pi * x)

    def f(p: Any) -> Any:
        return edges.T @ (film * np.exp(-0.4 * (mean @ p)) * (edges @ p)) + wedge

    def j(p: Any) -> Any:
        k = film * np.exp(-0.4 * (mean @ p))
        return edges.T @ (D(k) @ edges - D(0.4 * k * (edges @ p)) @ mean)

    return f, j, 0 * x, 0, INF


def hardening(side: int = 130) -> Model:
    """A sheet that yields, pressed between two plates."""
    edges, (x, y) = grid(side)
    load = 14 * np.sin(2 * np.pi * x) * np.sin(np.pi * y) + 2

    def f(u: Any) -> Any:
        s = edges @ u
        return edges.T @ (0.1 * s + s / np.sqrt(1 + s**2)) - load

    def j(u: Any) -> Any:
        return edges.T @ D(0.1 + (1 + (edges @ u) ** 2) ** -1.5) @ edges

    return f, j, 0 * x, -0.15, 0.3


def rope(size: int = 20000) -> Model:
    """An obstacle in one dimension, with a cubic term."""
    edges, (x,) = grid(size, 1)
    a, floor = (edges.T @ edges).tocsr() / size, 0.5 - 8 * (x - 0.5) ** 2 + 0.05 * np.sin(40 * x)

    def f(u: Any) -> Any:
        return a @ u + u**3 / size

    return f, lambda u: a + D(3 * u**2 / size), np.maximum(floor, 0), floor, INF


def trade(regions: int = 1500, seed: int = 0) -> Model:
    """Spatial prices: shipments along congested routes, and a price in each region."""
    r = np.random.default_rng(seed)
    source = np.repeat(np.arange(regions), 6)
    target = (source + r.choice([-40, -3, -2, -1, 1, 2, 3, 40], source.size)) % regions
    one = sp.eye(regions, format="csr")
    a, k = (one[target] - one[source]).tocsr(), source.size
    freight, supply, demand = r.uniform(0.5, 3, k), *r.lognormal([[1], [6]], 0.8, (2, regions))

    def f(x: Any) -> Any:
        s, p = x[:k], x[k:]
        return np.r_[freight + 1e-4 * s**2 - a @ p, supply * p**0.8 - demand * p**-0.6 + a.T @ s]

    def j(x: Any) -> Any:
        s, p = x[:k], x[k:]
        return sp.bmat(
            [[D(2e-4 * s), -a], [a.T, D(0.8 * supply * p**-0.2 + 0.6 * demand * p**-1.6)]]
        )

    return f, j, np.ones(k + regions), np.r_[np.zeros(k), np.full(regions, 1e-4)], INF


def bandwidth(users: int = 6000, seed: int = 0) -> Model:
    """Proportionally fair rates on links of limited capacity, and the links' prices."""
    r, links = np.random.default_rng(seed), users // 3
    used = (r.integers(links, size=(users, 1)) + np.cumsum(r.integers(1, 9, (users, 4)), 1)) % links
    a = sp.csr_matrix((np.ones(used.size), (used.ravel(), np.repeat(np.arange(users), 4))))
    weight, capacity = r.lognormal(0, 1, users), r.uniform(10, 100, a.shape[0])

    def f(x: Any) -> Any:
        return np.r_[a.T @ x[users:] - weight / (x[:users] + 1e-3), capacity - a @ x[:users]]

    def j(x: Any) -> Any:
        return sp.bmat([[D(weight / (x[:users] + 1e-3) ** 2), a.T], [-a, None]])

    return f, j, np.ones(sum(a.shape)), 0, INF


def irreversible(periods: int = 8000, seed: int = 0) -> Model:
    """Ramsey's growth model under shocks, where capital cannot be eaten."""
    r, t = np.random.default_rng(seed), periods
    level = np.exp(np.convolve(r.normal(0, 0.06, t), 0.8 ** np.arange(30), "same"))
    one, lag, first = sp.eye(t), sp.eye(t, k=-1), np.eye(1, t)[0]

    def parts(x: Any) -> Any:
        invested, capital, value = x.reshape(3, t)
        used = lag @ capital + 5 * first
        return invested, capital, value, used, level * used**0.33 - invested

    def f(x: Any) -> Any:
        invested, capital, value, used, eaten = parts(x)
        gain = 0.33 * level * used**-0.67 / eaten + 0.98 * value
        motion = capital - 0.98 * used - invested
        return np.r_[1 / eaten - value, value - 0.96 * lag.T @ gain - 0.6 * first[::-1], motion]

    def j(x: Any) -> Any:
        _, _, _, used, eaten = parts(x)
        rent = 0.33 * level * used**-0.67
        cross, curve = D(rent / eaten**2), D(0.67 * rent / used / eaten + (rent / eaten) ** 2)
        ahead = 0.96 * lag.T
        return sp.bmat(
            [
                [D(eaten**-2), -cross @ lag, -one],
                [-ahead @ cross, ahead @ curve @ lag, one - 0.98 * ahead],
                [-one, one - 0.98 * lag, None],
            ]
        )

    return f, j, np.repeat([0.2, 10, 0.5], t), np.repeat([0, 1e-3, -INF], t), INF


def pipes(side: int = 60, seed: int = 0) -> Model:
    """A water network with a check valve in each pipe: flows, and the head at each junction."""
    r = np.random.default_rng(seed)
    a = grid(side)[0] / (side + 1)
    a = sp.vstack([a, -a[r.random(a.shape[0]) < 0.7]]).tocsr()
    k, n = a.shape
    drag, drawn = r.lognormal(-4, 1, k), r.uniform(0, 1, n)

    def f(x: Any) -> Any:
        return np.r_[drag * (x[:k] ** 1.852 + 0.1 * x[:k]) - a @ x[k:], a.T @ x[:k] - drawn]

    def j(x: Any) -> Any:
        return sp.bmat([[D(drag * (1.852 * x[:k] ** 0.852 + 0.1)), -a], [a.T, None]])

    return f, j, np.ones(k + n), np.r_[np.zeros(k), np.full(n, -INF)], INF


def heating(side: int = 60) -> Model:
    """The bounded control of a semilinear elliptic equation: state, adjoint and control."""
    edges, (x, y) = grid(side)
    a, n, one = (edges.T @ edges).tocsr(), x.size, sp.eye(x.size)
    wanted = 2 * np.sin(2 * np.pi * x) * np.sin(np.pi * y) * np.exp(x)

    def f(z: Any) -> Any:
        u, p, control = z.reshape(3, n)
        return np.r_[a @ u + u**3 - control, a @ p + 3 * u**2 * p - u + wanted, 1e-4 * control + p]

    def j(z: Any) -> Any:
        u, p, _ = z.reshape(3, n)
        own = a + D(3 * u**2)
        return sp.bmat([[own, None, -one], [D(6 * u * p - 1), own, None], [None, one, 1e-4 * one]])

    limit = np.repeat([INF, INF, 30], n)
    return f, j, np.zeros(3 * n), -limit, limit


def denoising(side: int = 100, seed: int = 0) -> Model:
    """An image between 0 and 1, with a smoothed total variation."""
    x, y = np.indices((side, side)).reshape(2, -1) / side
    seen = ((x - 0.4) ** 2 + (y - 0.5) ** 2 < 0.07) + 0.5 * (x > 0.75)
    seen += np.random.default_rng(seed).normal(0, 0.15, x.size)
    line, one = (
        D(np.arange(side) < side - 1, dtype=float) @ D([-1.0, 1], [0, 1], (side, side)),
        sp.eye(side),
    )
    down, across = sp.kron(line, one, "csr"), sp.kron(one, line, "csr")

    def slopes(u: Any) -> Any:
        a, b = down @ u, across @ u
        return a, b, (a**2 + b**2 + 1e-4) ** -0.5

    def f(u: Any) -> Any:
        a, b, k = slopes(u)
        return u - seen + 0.15 * (down.T @ (k * a) + across.T @ (k * b))

    def j(u: Any) -> Any:
        a, b, k = slopes(u)
        along = D(a) @ down + D(b) @ across
        bend = down.T @ D(k) @ down + across.T @ D(k) @ across - along.T @ D(k**3) @ along
        return sp.eye(u.size) + 0.15 * bend

    return f, j, np.clip(seen, 0, 1), 0, 1


MAKERS: list[Callable[..., Model]] = [porous_medium, phase_field, dead_core, bearing, hardening]
MAKERS += [rope, trade, bandwidth, irreversible, pipes, heating, denoising]
PROBLEMS = {make.__name__.replace("_", "-"): make for make in MAKERS}
