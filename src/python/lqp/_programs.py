"""Batches of quadratic programs, from stacks of P, q, A, its two sides, and the two bounds.

A solution is packed as its residual, x, F and the multipliers; all NaN after a failure.
"""

from math import inf, prod
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array
from ._batch import solve_qp_batch
from ._response import warn_of_other_solutions
from ._sensitivity import NotDifferentiable, warn_of_kink
from ._stacks import Stacks


def _native_of(picks: Any, data: list[Any]) -> _native.Programs:
    rows = (np.ascontiguousarray(a, float).reshape(len(a), prod(a.shape[1:])) for a in data)
    return _native.Programs(np.ascontiguousarray(picks), *rows)


def solve(
    data: Stacks,
    failure: str,
    method: str = "auto",
    tol: float | None = None,
    rtol: float | None = None,
    max_iterations: int = 100_000,
    time_limit: float = inf,
) -> Array:
    count = len(data.picks)
    P, q, A, low, high, lower, upper = (
        array if len(array) in (1, count) else array[picks]
        for array, picks in zip(data.arrays, data.picks.T, strict=True)
    )
    found = solve_qp_batch(
        P,
        q,
        A,
        low,
        high,
        lower,
        upper,
        method=str(method),
        tol=tol,
        rtol=rtol,
        max_iterations=max_iterations,
        time_limit=time_limit,
    )
    failed = np.flatnonzero(~found.success)
    if failed.size > 0 and failure == "raise":
        k = failed[0]
        raise NotDifferentiable(
            f"program {k}: the solve ended as {found.status[k]}. {found.message[k]}"
        )
    parts: list[Any] = [found.residual, found.x, found.fun, found.multipliers]
    solutions = np.column_stack(parts)
    solutions[failed] = np.nan
    return solutions


def respond(solved: Stacks, given: Array, transposed: bool, failure: str) -> Array:
    """From changes of F, the two bounds and the rows to those of x and the multipliers, or back.
    `solved` holds the packed solutions and then the data; `given[k]` has a row per direction."""
    solutions, *data = solved.arrays
    (_, rows, size), (count, directions, width) = data[2].shape, given.shape
    found = np.full((count * directions, (3 if transposed else 1) * size + rows), np.nan)
    degeneracy = np.zeros((count, 2))
    fault = _native_of(solved.picks[:, 1:], data).differentiate(
        solutions[solved.picks[:, 0]], transposed, given.reshape(-1, width), found, degeneracy
    )
    if fault and failure == "raise":
        raise NotDifferentiable(fault)
    if degeneracy[:, 0].any():
        warn_of_kink()
    if degeneracy[:, 1].any():
        warn_of_other_solutions()
    return found
