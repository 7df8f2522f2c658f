"""The solve of any function F."""

from collections.abc import Callable
from math import inf
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array
from ._bounds import LOWER
from ._posing import Posed
from ._results import Result
from ._settings import AUTO, Method, Options, method_of, take_scipy_options
from ._watching import Callback, Log, Watcher


def solve(
    F: Callable[..., Any],
    x0: ArrayLike,
    lower: ArrayLike = LOWER,
    upper: ArrayLike = inf,
    jacobian: Callable[..., Any] | None = None,
    method: Method = AUTO,
    tol: float | None = None,
    callback: Callback | None = None,
    *,
    args: Any = (),
    jac: Callable[..., Any] | bool | str | None = None,
    bounds: Any = None,
    project: Any = None,
    prox: Callable[[Array, float], ArrayLike] | None = None,
    constraints: Any = None,
    terms: Any = None,
    rtol: float | None = None,
    sparsity: Any = None,
    options: Options | None = None,
    max_iterations: int = 100_000,
    time_limit: float = inf,
    trace: bool = False,
    log: Log = False,
) -> Result:
    """Solves the problem of a function `F(x, *args)`, from x0.

    The bounds are `lower` and `upper`, or `bounds` in any of SciPy's forms. `project(x)` returns
    the nearest point of a convex set, which then takes their place; see also `lqp.sets`.
    `prox(x, step)` is a proximal map. `constraints` is a SciPy `LinearConstraint`, or several. Each
    of `terms` is a pair `(h, L)`, which adds h(L @ x) for an h from `lqp.sets`.

    `jac(x, *args)`, also called `jacobian`, returns a dense or a SciPy sparse matrix; `jac=True`
    says that F returns its values and that matrix. Without it, `sparsity` may say where the
    Jacobian can be nonzero. `options` replaces policies and sets parameters, as in
    `{"kernel": "quadratic", "gamma": 1.5}`. `callback(x)` is called after each iteration, and stops
    the solve by returning True or raising StopIteration. `log` is True or an open text file. Bad
    input raises ValueError.
    """
    posed = Posed(
        F,
        x0,
        lower,
        upper,
        jacobian,
        args=args,
        jac=jac,
        bounds=bounds,
        project=project,
        prox=prox,
        sparsity=sparsity,
        constraints=constraints,
        terms=terms,
    )
    return _run(posed, method, tol, callback, rtol, options, max_iterations, time_limit, trace, log)


def root(
    F: Callable[..., Any],
    x0: ArrayLike,
    bounds: Any = None,
    *,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    args: Any = (),
    jac: Callable[..., Any] | bool | str | None = None,
    jacobian: Callable[..., Any] | None = None,
    sparsity: Any = None,
    method: Method = AUTO,
    tol: float | None = None,
    rtol: float | None = None,
    callback: Callback | None = None,
    options: Options | None = None,
    max_iterations: int = 100_000,
    time_limit: float = inf,
    trace: bool = False,
    log: Log = False,
) -> Result:
    """Solves F(x) = 0 within the bounds, of which there are none by default. See `solve`.

    F is never called outside them, and a point on a bound counts only if F is zero there.
    """
    sides = (
        (LOWER if bounds is not None else -inf) if lower is None else lower,
        inf if upper is None else upper,
    )
    posed = Posed(F, x0, *sides, jacobian, args=args, jac=jac, bounds=bounds, sparsity=sparsity)
    posed.function.seek_root()
    return _run(posed, method, tol, callback, rtol, options, max_iterations, time_limit, trace, log)


def _run(
    posed: Posed,
    method: Method,
    tol: float | None,
    callback: Callback | None,
    rtol: float | None,
    options: Options | None,
    max_iterations: int,
    time_limit: float,
    trace: bool,
    log: Log,
) -> Result:
    try:
        if options:
            options, max_iterations, log = take_scipy_options(options, max_iterations, log)
        session = _native.Session(posed.function, method_of(method, options))
        limits = tol, rtol, max_iterations, time_limit, 1
        watcher = Watcher(callback, log) if callback or log else None
        start = posed.start
        return posed.review(
            session.solve(start, start.size, *posed.sides, limits, watcher, bool(trace))
        )
    finally:
        posed.release()
