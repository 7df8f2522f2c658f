"""Problems in which a small residual says little: fine grids, flat or singular roots, and an F
that fades."""

from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from .problem import Array, Case, Cases, Problem, of_function, of_matrix

INF = np.inf


def line(n: int) -> tuple[Any, Array, float]:
    h = 1 / (n + 1)
    return sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (n, n), "csr"), h * np.arange(1, n + 1), h


def boundary_value(n: int) -> Problem:
    """Moré, Garbow and Hillstrom's, with each row multiplied by h squared."""
    a, t, h = line(n)
    return of_function(
        lambda u: a @ u + h * h * (u + t + 1) ** 3 / 2,
        lambda u: a + sp.diags(1.5 * h * h * (u + t + 1) ** 2),
        t * (t - 1),
        -INF,
        INF,
        solution=2 / (2 - t) - t - 1,
    )


def string(n: int) -> Problem:
    """It starts from its boundary values, and its load is far below the tolerance."""
    a, t, h = line(n)
    x = 1 + t * (1 - t)
    return of_matrix(a, -(a @ x), solution=x)


def membrane(n: int) -> Problem:
    a, t, h = line(n)
    a, u = sp.kronsum(a, a, "csr"), 1 + np.outer(t - t * t, t - t * t).ravel() / 1000
    load = a @ u + h * h * u**3
    return of_function(
        lambda v: a @ v + h * h * v**3 - load,
        lambda v: a + sp.diags(3 * h * h * v * v),
        np.ones(n * n),
        0,
        INF,
        solution=u,
    )


def powell(x: Array) -> Any:
    a, b, c, d = x
    return np.array([a + 10 * b, 5**0.5 * (c - d), (b - 2 * c) ** 2, 10**0.5 * (a - d) ** 2])


def supply(x: Array) -> Any:
    return np.array([x[0] - x[2], x[1] - x[2], x[0] + x[1] - 0.3])


#: F, the start, the bounds, and the solution where it is the only one.
SMALL: dict[str, tuple[Any, ...]] = {
    "flat-cube": (lambda x: x**3 - 1e-15, [1], 0, INF, [1e-5]),
    "flat-fifth": (lambda x: x**5 - 1e-20, [3], -INF, INF, [1e-4]),
    "flat-exponential": (lambda x: 1e-20 - np.exp(-x), [1], 0, INF, [20 * np.log(10)]),
    "flat-utility": (lambda c: 50.0**-5 - c**-5, [1], 0, INF, [50]),
    "triple-root": (lambda x: (x - 2) ** 3, [1], -INF, INF, [2]),
    "double-root": (lambda x: np.array([x[0] + 10 * x[1], x[1] ** 2]), [3, 1], -INF, INF, [0, 0]),
    "powell": (powell, [3, -1, 0, 1], -INF, INF, [0, 0, 0, 0]),
    "fading": (lambda p: (p - 1) * np.exp(-p), [5], 0, INF, [1]),
    "fading-at-once": (lambda p: (p - 1) * np.exp(-p), [2.001], 0, INF, [1]),
    "fading-gaussian": (lambda x: (x - 1) * np.exp(-x * x), [3], -INF, INF, [1]),
    "fading-slowly": (lambda x: (x - 1) / (1 + x * x), [5], -INF, INF, [1]),
    "fixed-supply": (supply, [1, 1, 1], [0.1, 0.2, 0], [0.1, 0.2, INF], None),
    "scaled-powell": (
        lambda x: np.array([1e4 * x[0] * x[1] - 1, np.exp(-x).sum() - 1.0001]),
        [0, 1],
        -INF,
        INF,
        None,
    ),
}


def small(name: str) -> Problem:
    f, start, lower, upper, solution = SMALL[name]
    known = None if solution is None else np.array(solution, float)
    return of_function(f, None, start, np.array(lower), np.array(upper), solution=known)


def cases() -> Cases:
    for name in SMALL:
        yield Case("traps", name, partial(small, name), sampled=True, quick=True)
    for make, sizes in [(boundary_value, (5000, 100_000)), (string, (8000,)), (membrane, (250,))]:
        for n in sizes:
            name = f"{make.__name__.replace('_', '-')}-{n}"
            yield Case("traps", name, partial(make, n), quick=n in (5000, 8000))
