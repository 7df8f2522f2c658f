"""Single solves of contact with friction, in local and in global form."""

from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import MatrixParts
from ._friction_law import law_of
from ._results import Result
from ._settings import AUTO, Method, Options, method_of, take_scipy_options
from ._solver import Solver
from ._watching import Callback, Log, watcher_of


def solve_friction(
    W: Any,
    q: ArrayLike,
    mu: ArrayLike,
    x0: ArrayLike | None = None,
    method: Method = AUTO,
    tol: float | None = None,
    *,
    bilateral: int = 0,
    unilateral: int = 0,
    dimension: int | None = None,
    rtol: float | None = None,
    callback: Callback | None = None,
    options: Options | None = None,
    max_iterations: int = 100_000,
    time_limit: float = inf,
    threads: int = 0,
    trace: bool = False,
    log: Log = False,
) -> Result:
    """Finds the reactions r that obey Coulomb's law with the velocities u = W @ r + q.

    The first `bilateral` rows are joints, with u = 0. The next `unilateral` ones are limits, with
    r >= 0, u >= 0 and r * u = 0. The rest are contacts of `dimension` rows, 2 or 3, the normal one
    first. `mu` has a coefficient for each contact, or is one number for all; only then, and if the
    contacts have a multiple of 6 rows, is `dimension` needed.

    For a simulation, `Solver(W, q, mu=mu)` starts each step from the last reactions.
    """
    solver = Solver(
        M=W,
        q=q,
        method=method,
        tol=tol,
        mu=_arrays.real(mu, "mu"),
        bilateral=bilateral,
        unilateral=unilateral,
        dimension=dimension,
        rtol=rtol,
        threads=threads,
        options=options,
        max_iterations=max_iterations,
        time_limit=time_limit,
        log=log,
    )
    return solver.solve(x0=x0, callback=callback, trace=trace)


def _rows_of(matrix: Any, name: str, shape: tuple[int, int], columns_of: str) -> MatrixParts:
    if not _arrays.is_sparse(matrix):
        matrix = np.atleast_2d(_arrays.real(matrix, name))
    if matrix.shape != shape:
        raise ValueError(
            f"{name} has the shape {matrix.shape}, but needs {shape}: "
            f"a row for each entry of f, and a column for each of {columns_of}"
        )
    return _arrays.by_rows(matrix, name)


def solve_friction_global(
    M: Any,
    H: Any,
    f: ArrayLike,
    w: ArrayLike,
    mu: ArrayLike,
    x0: ArrayLike | None = None,
    method: Method = AUTO,
    tol: float | None = None,
    *,
    bilateral: int = 0,
    unilateral: int = 0,
    dimension: int | None = None,
    rtol: float | None = None,
    callback: Callback | None = None,
    options: Options | None = None,
    max_iterations: int = 100_000,
    time_limit: float = inf,
    threads: int = 0,
    trace: bool = False,
    log: Log = False,
) -> Result:
    """As `solve_friction`, for M @ v = H @ r + f and u = H.T @ v + w.

    M and H are dense or SciPy sparse matrices. The result has r as `x`, and v as `velocities`.
    Forming W = H.T @ inv(M) @ H counts towards its seconds and the time limit.
    """
    options, max_iterations, log = take_scipy_options(options, max_iterations, log)
    forces, offsets = _arrays.vector(f, "f"), _arrays.vector(w, "w")
    return _native.solve_friction_global(
        _rows_of(M, "M", (forces.size, forces.size), "f"),
        _rows_of(H, "H", (forces.size, offsets.size), "w"),
        forces,
        offsets,
        law_of(mu, bilateral, unilateral, dimension),
        method_of(method, options),
        _arrays.vector(0.0 if x0 is None else x0, "x0", offsets.size, repeat=True),
        (tol, rtol, max_iterations, time_limit, threads),
        watcher_of(callback, log),
        _arrays.flag(trace, "trace"),
    )
