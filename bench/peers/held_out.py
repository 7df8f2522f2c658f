"""Ten large nonlinear problems written after the tuning, in the form of `models`."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from models import INF, D, Model, grid


def glacier(side: int = 110) -> Model:
    """A shear-thinning flow down a channel, whose speed is limited."""
    edges, (x, y) = grid(side)
    push = 9 * (1 + np.sin(3 * x) * y)

    def f(u: Any) -> Any:
        s = edges @ u
        return edges.T @ (s * (1e-2 + s**2) ** -0.25) - push

    def j(u: Any) -> Any:
        s = edges @ u
        return edges.T @ D((1e-2 + s**2 / 2) * (1e-2 + s**2) ** -1.25) @ edges

    return f, j, 0 * x, 0, 2.5


def soil(side: int = 120) -> Model:
    """Water seeps through a soil whose conductivity grows with the head, until it ponds."""
    edges, (x, y) = grid(side)
    mean, rain = abs(edges) / (2 * (side + 1)), 40 * np.exp(-8 * ((x - 0.3) ** 2 + (y - 0.6) ** 2))

    def j(u: Any) -> Any:
        k = np.exp(1.5 * (mean @ u))
        return edges.T @ (D(k) @ edges + D(1.5 * k * (edges @ u)) @ mean)

    return lambda u: edges.T @ (np.exp(1.5 * (mean @ u)) * (edges @ u)) - rain, j, 0 * x, -INF, 0.5


def radiation(side: int = 26) -> Model:
    """A block in three dimensions is heated, radiates, and has a thermostat."""
    edges, (x, y, z) = grid(side, 3)
    a, heat = (edges.T @ edges).tocsr(), 900 * np.exp(-20 * ((x - 0.4) ** 2 + (y - z) ** 2))
    return lambda u: a @ u + 2 * u**4 - heat, lambda u: a + D(8 * u**3), 0 * x, 0, 3.5


def harvest(side: int = 70) -> Model:
    """The best bounded effort to fish a stock that diffuses: stock, shadow price and effort."""
    edges, (x, y) = grid(side)
    a, n, growth = (edges.T @ edges).tocsr() * 0.01, x.size, 2 + np.sin(5 * x) * np.cos(4 * y)

    def f(z: Any) -> Any:
        stock, price, effort = z.reshape(3, n)
        state = a @ stock - stock * (growth - stock - effort) - 0.1
        adjoint = a @ price - price * (growth - 2 * stock - effort) - effort
        return np.r_[state, adjoint, 0.8 * effort - stock * (1 - price)]

    def j(z: Any) -> Any:
        stock, price, effort = z.reshape(3, n)
        own = a - D(growth - 2 * stock - effort)
        rows = [[own, None, D(stock)], [D(2 * price), own, D(price - 1)]]
        return sp.bmat([*rows, [D(price - 1), D(stock), 0.8 * sp.eye(n)]], "csr")

    lower, upper = np.repeat([-INF, -INF, 0], n), np.repeat([INF, INF, 0.7], n)
    return f, j, np.repeat([2, 0, 0.0], n), lower, upper


def photons(side: int = 110, seed: int = 0) -> Model:
    """An image from blurred photon counts, with a penalty that keeps its edges."""
    edges, (x, y) = grid(side)
    edges = edges / (side + 1)
    line = D([0.25, 0.5, 0.25], [-1, 0, 1], (side, side))
    blur, truth = sp.kron(line, line, "csr"), 30.0 * (np.sin(9 * x) * np.sin(7 * y + x) > 0.3)
    counts = np.random.default_rng(seed).poisson(blur @ truth + 1)

    def f(u: Any) -> Any:
        return blur.T @ (1 - counts / (blur @ u + 1)) + 0.1 * (edges.T @ np.tanh(edges @ u))

    def j(u: Any) -> Any:
        fit = blur.T @ D(counts / (blur @ u + 1) ** 2) @ blur
        return fit + edges.T @ D(0.1 - 0.1 * np.tanh(edges @ u) ** 2) @ edges

    return f, j, np.full(x.size, counts.mean()), 0, INF


def classifier(features: int = 5000, seed: int = 0) -> Model:
    """Logistic regression with nonnegative weights, on features that are near one another."""
    r, count = np.random.default_rng(seed), 8 * features
    used = (r.integers(features, size=(count, 1)) + r.integers(40, size=(count, 6))) % features
    a = sp.csr_matrix((r.normal(size=used.size), (np.repeat(np.arange(count), 6), used.ravel())))
    labels = a @ np.maximum(r.normal(0, 2, features), 0) + r.logistic(size=count) > 0

    def chance(w: Any) -> Any:
        return (1 + np.tanh(a @ w / 2)) / 2

    def j(w: Any) -> Any:
        return a.T @ D(chance(w) * (1 - chance(w))) @ a + 0.01 * sp.eye(features)

    return lambda w: a.T @ (chance(w) - labels) + 0.01 * w + 0.3, j, np.zeros(features), 0, INF


def diodes(side: int = 90, seed: int = 0) -> Model:
    """A sheet of resistors with a diode to ground and a clamp at each node, in volts."""
    edges, (x, y) = grid(side)
    edges, r = edges / (side + 1), np.random.default_rng(seed)
    a = (edges.T @ D(r.lognormal(0, 1, edges.shape[0])) @ edges).tocsr()
    drive = 0.02 * np.sin(8 * x) * np.sin(5 * y) + 0.005

    def f(v: Any) -> Any:
        return a @ v + 1e-9 * np.expm1(v / 0.04) - drive

    return f, lambda v: a + D(2.5e-8 * np.exp(v / 0.04)), 0 * x, -0.3, INF


def granary(periods: int = 10000, seed: int = 0) -> Model:
    """Stocks of grain, limited by the barn, and the prices that clear each year's market."""
    crop = np.random.default_rng(seed).lognormal(0, 0.25, periods)
    carry = (sp.eye(periods) - 0.98 * sp.eye(periods, k=-1)).tocsr()

    def f(z: Any) -> Any:
        stock, price = z.reshape(2, periods)
        return np.r_[0.01 + 0.05 * stock + carry.T @ price, crop - carry @ stock - price**-0.4]

    def j(z: Any) -> Any:
        slope = D(0.4 * z[periods:] ** -1.4)
        return sp.bmat([[0.05 * sp.eye(periods), carry.T], [-carry, slope]], "csr")

    lower, upper = np.repeat([0, 1e-3], periods), np.repeat([0.6, INF], periods)
    return f, j, np.repeat([0, 1.0], periods), lower, upper


def generators(side: int = 70, seed: int = 0) -> Model:
    """A power grid: the angles of its buses, and generators that answer them within limits."""
    edges, r = grid(side)[0] / (side + 1), np.random.default_rng(seed)
    n, one = side**2, sp.eye(side**2)
    load, most = r.uniform(0, 0.3, n), r.uniform(0, 0.6, n)

    def f(z: Any) -> Any:
        angle, power = z.reshape(2, n)
        return np.r_[edges.T @ np.sin(edges @ angle) + load - power, power + power**3 + angle]

    def j(z: Any) -> Any:
        lines = edges.T @ D(np.cos(edges @ z[:n])) @ edges
        return sp.bmat([[lines, -one], [one, D(1 + 3 * z[n:] ** 2)]], "csr")

    return f, j, np.zeros(2 * n), np.repeat([-INF, 0], n), np.r_[np.full(n, INF), most]


def illiquid_put(side: int = 130) -> Model:
    """One implicit step of an American put on two assets, whose volatility rises with gamma."""
    edges, (x, y) = grid(side)
    a, payoff = (edges.T @ edges).tocsr() * 2e-3, np.maximum(0.6 - (x + y) / 2, 0) * x * y * 9

    def f(u: Any) -> Any:
        gamma = a @ u
        return 1.05 * u - payoff + gamma + 0.1 * (np.sqrt(1e-4 + gamma**2) - 1e-2)

    def j(u: Any) -> Any:
        gamma = a @ u
        return 1.05 * sp.eye(x.size) + D(1 + 0.1 * gamma / np.sqrt(1e-4 + gamma**2)) @ a

    return f, j, payoff, payoff, INF


MAKERS: list[Callable[..., Model]] = [glacier, soil, radiation, harvest, photons, classifier]
MAKERS += [diodes, granary, generators, illiquid_put]
PROBLEMS = {make.__name__.replace("_", "-"): make for make in MAKERS}
