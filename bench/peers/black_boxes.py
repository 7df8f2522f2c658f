#!/usr/bin/env python3
"""Counts the calls of a bare F: on lassos beside FISTA, and beside the same F with its Jacobian."""

import argparse
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import lqp
import numpy as np
import scipy.sparse as sp
from numpy import inf
from timing import duration

MOST_CALLS = 20_000


def shrink(z: Any, by: float) -> Any:
    return z - z.clip(-by, by)


def fista(a: Any, b: Any, weight: float) -> int:
    """The calls for a residual of 1e-7, with gradient restarts, and told the Lipschitz constant."""
    step, t = float(np.linalg.norm(a, 2)) ** -2, 1.0
    x = y = np.zeros(a.shape[1])
    for calls in range(1, MOST_CALLS):
        f = a.T @ (a @ y - b)
        if abs(y - shrink(y - f, weight)).max() <= 1e-7:
            return calls
        before, x = x, shrink(y - step * f, step * weight)
        old = 1.0 if (y - x) @ (x - before) > 0 else t
        t = (1 + np.sqrt(1 + 4 * old**2)) / 2
        y = x + (old - 1) / t * (x - before)
    return MOST_CALLS


def lassos(seed: int) -> Iterator[tuple[str, Any, Any, float]]:
    for m, n, weight in ((100, 200, 1e-3), (300, 1200, 1e-2)):
        random, name = np.random.default_rng(seed), f"{m} × {n}"
        a, noise = random.normal(size=(m, n)), random.normal(size=m)
        signal = a @ (random.normal(size=n) * (random.random(n) < 0.1))
        yield f"{name}, sparse signal", a / m**0.5, signal / m**0.5 + noise / 100, weight
        yield f"{name}, noise", a / m**0.5, noise, weight
        yield f"{name}, noise, relative weight", a, noise, weight * abs(a.T @ noise).max()


def count(result: Any) -> str:
    return f"{result.nfev}{'' if result.success else ', unsolved'}"


def lasso_row(name: str, a: Any, b: Any, weight: float) -> str:
    zero, l1, gram = np.zeros(a.shape[1]), lqp.sets.l1(weight), a.T @ a
    results = [
        lqp.solve(lambda x: a.T @ (a @ x - b), zero, prox=prox)
        for prox in (l1, lambda z, step: shrink(z, step * weight))
    ]
    results.append(lqp.solve(lambda x: a.T @ (a @ x - b), zero, jac=lambda x: gram, prox=l1))
    return f"| {name} | {' | '.join(map(count, results))} | {fista(a, b, weight)} |"


class Box(NamedTuple):
    function: Callable[[Any], Any]
    jacobian: Callable[[Any], Any]
    size: int
    keywords: dict[str, Any]


def trend_filter(seed: int, n: int = 1000) -> Box:
    t = np.linspace(0, 1, n)
    y = abs(t - 0.3) - 2 * np.maximum(t - 0.7, 0) + np.random.default_rng(seed).normal(0, 0.05, n)
    terms = [(lqp.sets.l1(50), sp.diags([1.0, -2.0, 1.0], [0, 1, 2], (n - 2, n)))]
    return Box(lambda x: x - y, lambda x: sp.eye(n), n, {"lower": -inf, "terms": terms})


def second_differences(side: int) -> Any:
    return sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (side, side)) * (side + 1) ** 2


def obstacle(matrix: Any, order: Any = None) -> Box:
    """A loaded membrane on stiffening springs, with its unknowns in the given order."""
    n = matrix.shape[0]
    order = np.arange(n) if order is None else order
    m = matrix.tocsr()[order][:, order]
    floor = -0.2 - 0.1 * np.sin(np.linspace(0, 7, n))[order]
    return Box(lambda x: m @ x + x**3 + 10, lambda x: m + sp.diags(3 * x**2), n, {"lower": floor})


def burgers(n: int = 10_000) -> Box:
    """Upwind differences, whose entries follow the sign of x."""
    back, ahead = (n * sp.diags([-1.0, 1.0], [k - 1, k], (n, n), "csr") for k in (0, 1))
    force, linear = np.sin(np.linspace(0, 9, n)), sp.eye(n) + second_differences(n).tocsr() / 1000

    def function(x: Any) -> Any:
        return linear @ x + (back @ x.clip(0) ** 2 + ahead @ x.clip(None, 0) ** 2) / 20 - force

    def jacobian(x: Any) -> Any:
        return linear + (back @ sp.diags(x.clip(0)) + ahead @ sp.diags(x.clip(None, 0))) / 10

    return Box(function, jacobian, n, {"lower": -0.8})


def boxes(seed: int) -> Iterator[tuple[str, Box]]:
    line, mass = second_differences(100), sp.diags([1 / 6, 2 / 3, 1 / 6], [-1, 0, 1], (100, 100))
    five = sp.kronsum(line, line)
    yield "ℓ₁ trend filter", trend_filter(seed)
    yield "Obstacle on a line", obstacle(second_differences(10_000))
    yield "Obstacle, five points", obstacle(five)
    yield "Obstacle, nine points", obstacle(sp.kron(line, mass) + sp.kron(mass, line))
    yield "Five points, shuffled", obstacle(five, np.random.default_rng(seed).permutation(10_000))
    yield "Upwind Burgers", burgers()


def box_row(name: str, box: Box) -> str:
    cells = []
    for jacobian in (None, box.jacobian):
        started = time.perf_counter()
        result = lqp.solve(
            box.function, np.zeros(box.size), jac=jacobian, time_limit=30, **box.keywords
        )
        cells += [duration(time.perf_counter() - started), count(result)]
    return f"| {name} | {box.size} | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help="only lassos, or only boxes")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    if "lassos" in given.tables or not given.tables:
        print("| Lasso | Calls | With a Python prox | With its Jacobian | FISTA |")
        print("|---|--:|--:|--:|--:|")
        for lasso in lassos(given.seed):
            print(lasso_row(*lasso), flush=True)
        print()
    if "boxes" in given.tables or not given.tables:
        print("| Problem | n | F alone | Calls | With its Jacobian | Calls |")
        print("|---|--:|--:|--:|--:|--:|")
        for name, box in boxes(given.seed):
            print(box_row(name, box), flush=True)


if __name__ == "__main__":
    main()
