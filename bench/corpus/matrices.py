"""Writes a Newton matrix of each sparse problem, and some awkward ones, to a folder."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.io import mmwrite

from .problem import Problem
from .worker import chosen_cases

#: A smaller one is factorised in the time that it takes to call a peer.
SMALLEST = 200


def of_corpus() -> Iterator[tuple[str, Any]]:
    """The Jacobian at the start, with barrier terms of all sizes where there are bounds."""
    for case in chosen_cases(False, "^(?!cutest|models)"):
        p = case.load()
        if not isinstance(p, Problem) or p.start.size < SMALLEST:
            continue
        m = p.matrix if p.jacobian is None else p.jacobian(np.clip(p.start, p.lower, p.upper))
        if sp.issparse(m):
            size = np.maximum(abs(m).max(1).toarray().ravel(), 1e-3)
            barrier = 10 ** np.random.default_rng(0).uniform(-4, 4, size.size)
            bounded = np.isfinite(p.lower) | np.isfinite(p.upper)
            yield case.name, m + sp.diags(size * np.where(bounded, barrier, 1e-10))


def awkward() -> Iterator[tuple[str, Any]]:
    random = np.random.default_rng(0)

    def cube(side: int) -> Any:
        line = sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (side, side))
        return sp.kronsum(sp.kronsum(line, line), line).tocsr()

    def scattered(n: int, in_a_row: int) -> Any:
        places = random.integers(n, size=(2, n * in_a_row))
        return sp.csr_matrix((random.uniform(-1, 1, n * in_a_row), places), (n, n))

    yield "shuffled-rows", cube(19)[random.permutation(19**3)]
    one = sp.eye(20**3)
    kkt = sp.bmat([[one, -cube(20)], [cube(20), 1e-3 * one]])
    yield "kkt-and-diagonal", sp.block_diag([kkt, sp.eye(80_000)])
    yield "triangle", sp.tril(scattered(50_000, 6), -1) + 3 * sp.eye(50_000)
    yield "random", scattered(6000, 3) + 2 * sp.eye(6000)
    yield "random-without-diagonal", (scattered(6000, 2) + sp.eye(6000))[random.permutation(6000)]
    yield "indefinite", cube(22) - 1.37 * sp.eye(22**3)
    yield (
        "skew",
        sp.triu(cube(18), 1) - sp.tril(cube(18), -1) + 1e-4 * sp.diags(random.random(18**3)),
    )
    rows = scattered(4000, 3)[:1500] + sp.eye(1500, 4000)
    curvature = sp.diags([-0.5, 2.0, -1.0], [-1, 0, 1], (4000, 4000))
    yield "unsymmetric-kkt", sp.bmat([[curvature, -rows.T], [rows, None]])


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for name, matrix in [*of_corpus(), *awkward()]:
        mmwrite(
            str(folder / f"{name}.mtx"), sp.csr_matrix(matrix), precision=17, symmetry="general"
        )
