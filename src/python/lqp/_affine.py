"""Single solves of F(x) = M @ x + q."""

from math import inf
from typing import Any

from numpy.typing import ArrayLike

from . import _arrays, _bounds, _native
from ._bounds import LOWER
from ._results import Result
from ._settings import AUTO, Method, Options, method_of, take_scipy_options
from ._solver import Solver
from ._watching import Callback, Log, watcher_of


def solve_lcp(
    M: Any,
    q: ArrayLike,
    lower: ArrayLike = LOWER,
    upper: ArrayLike = inf,
    x0: ArrayLike | None = None,
    method: Method = AUTO,
    tol: float | None = None,
    *,
    bounds: Any = None,
    constraints: Any = None,
    terms: Any = None,
    multipliers: ArrayLike | None = None,
    rtol: float | None = None,
    callback: Callback | None = None,
    options: Options | None = None,
    max_iterations: int = 100_000,
    time_limit: float = inf,
    threads: int = 0,
    trace: bool = False,
    log: Log = False,
) -> Result:
    """Solves the problem of F(x) = M @ x + q. See `solve`.

    M is dense, a SciPy sparse matrix, or a LinearOperator. x0 is 1 unless given, and threads=0
    means one for each core. `multipliers` is a start for those of the constraints and terms.
    """
    if options:
        options, max_iterations, log = take_scipy_options(options, max_iterations, log)
    if bounds is not None:
        lower, upper = _bounds.unpack(bounds, lower, upper, _arrays.vector(q, "q").size)
    if constraints is terms is multipliers is None and _arrays.is_operator(M):
        solver = Solver(M, q, lower, upper, method, tol, rtol=rtol, options=options, log=log)
        solver.max_iterations, solver.time_limit = max_iterations, time_limit
        solver.threads = threads
        return solver.solve(x0=x0, callback=callback, trace=trace)
    return _native.solve_once(
        False,
        M,
        q,
        constraints,
        terms,
        method_of(method, options),
        1.0 if x0 is None else x0,
        multipliers,
        lower,
        upper,
        (tol, rtol, max_iterations, time_limit, threads),
        watcher_of(callback, log) if log or callback is not None else None,
        trace is not False and _arrays.flag(trace, "trace"),
    )


def solve_qp(
    P: Any,
    q: ArrayLike,
    constraints: Any = None,
    lower: ArrayLike = -inf,
    upper: ArrayLike = inf,
    x0: ArrayLike | None = None,
    method: Method = AUTO,
    tol: float | None = None,
    *,
    multipliers: ArrayLike | None = None,
    bounds: Any = None,
    rtol: float | None = None,
    callback: Callback | None = None,
    options: Options | None = None,
    max_iterations: int = 100_000,
    time_limit: float = inf,
    threads: int = 0,
    trace: bool = False,
    log: Log = False,
) -> Result:
    """Minimises x @ P @ x / 2 + q @ x, for a positive semidefinite P, or None. See `solve`.

    One triangle of P is refused. `multipliers` is a start for those of the constraints, as x0 is
    for x. The status may also be "unbounded".
    """
    if options:
        options, max_iterations, log = take_scipy_options(options, max_iterations, log)
    if bounds is not None:
        is_free = isinstance(lower, float) and lower == -inf
        size = _arrays.vector(q, "q").size
        lower, upper = _bounds.unpack(bounds, LOWER if is_free else lower, upper, size)
    return _native.solve_once(
        True,
        P,
        q,
        constraints,
        None,
        method_of(method, options),
        0.0 if x0 is None else x0,
        multipliers,
        lower,
        upper,
        (tol, rtol, max_iterations, time_limit, threads),
        watcher_of(callback, log) if log or callback is not None else None,
        trace is not False and _arrays.flag(trace, "trace"),
    )
