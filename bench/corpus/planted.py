"""Seeded problems with a planted solution, and with none."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from .problem import Array, Case, Cases, Problem, of_function, of_matrix


def monotone(kind: str, n: int, random: np.random.Generator) -> Any:
    a = random.normal(size=(n, n)) / np.sqrt(n)
    if kind == "rank-deficient":
        return a[:, : n // 2] @ a[:, : n // 2].T
    if kind == "ill-conditioned":
        basis = np.linalg.qr(a)[0]
        return basis * np.logspace(-9, 0, n) @ basis.T
    if kind == "linear-program":
        rows = a[: n // 3, n // 3 :] * (random.random((n // 3, n - n // 3)) < 6 / n + 0.1)
        return sp.bmat([[None, sp.csr_matrix(rows)], [sp.csr_matrix(-rows.T), None]], "csr")
    return a @ a.T + a - a.T + np.eye(n)


def plant(kind: str, n: int, seed: int) -> Problem:
    random = np.random.default_rng([n, seed])
    m = monotone(kind, n, random)
    state = random.integers(0, 2 if kind in ("definite", "nonlinear") else 3, n)
    x, f = (random.uniform(0.5, 2, n) * (state == k) for k in (0, 1))
    q = f - m @ x
    if kind != "nonlinear":
        return of_matrix(m, q, solution=x if kind in ("definite", "degenerate") else None)

    def function(y: Array) -> Any:
        return m @ y + q + y**3 - x**3

    return of_function(function, lambda y: m + np.diag(3 * y**2), 1 + 0 * x, 0, np.inf, solution=x)


def contradiction(n: int, seed: int) -> Problem:
    """The KKT system of a quadratic program, one of whose constraints contradicts two others."""
    random, k = np.random.default_rng([n, seed]), n // 2 + 2
    a, q = random.normal(size=(k, n)), random.normal(size=n + k)
    a[0], q[n] = -a[1] - 0.3 * a[2], -q[n + 1] - 0.3 * q[n + 2] - 0.1
    m = np.block([[np.eye(n), -a.T], [a, np.zeros((k, k))]])
    return of_matrix(m, q, np.r_[np.full(n, -np.inf), np.zeros(k)], solvable=False)


def floating(n: int, start: float = 1) -> Problem:
    """A chain that nothing holds, under a load."""
    m = sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (n, n)).tolil()
    m[0, 0] = m[-1, -1] = 1
    return replace(of_matrix(m.tocsr(), -np.ones(n), solvable=False), start=np.full(n, start))


def rootless(f: Any, lower: float) -> Problem:
    return of_function(f, None, [5], lower, np.inf, solvable=False)


def cases() -> Cases:
    kinds = "definite degenerate rank-deficient ill-conditioned linear-program nonlinear"
    for kind in kinds.split():
        for n in (6, 30, 150, 600):
            for seed in range(3):
                load, sampled = partial(plant, kind, n, seed), n < 600 and seed < 2
                quick = n <= 30 and seed == 0
                yield Case("planted", f"{kind}-{n}-{seed}", load, 5, sampled, quick)
    hopeless = {f"contradiction-{n}": partial(contradiction, n, 0) for n in (3, 10, 60)}
    hopeless |= {f"floating-{n}": partial(floating, n) for n in (3, 20, 300)}
    hopeless |= {
        "floating-far": partial(floating, 3, 1e17),
        "constant": partial(of_matrix, [[0]], [-1], solvable=False),
        "parabola": partial(rootless, lambda x: -1 - (x - 2) ** 2, 0),
        "sine": partial(rootless, lambda x: np.sin(x) - 1.5, -np.inf),
    }
    for name, load in hopeless.items():
        yield Case("no-solution", name, load, 2, sampled=True, quick=name[-2:] == "-3")
