"""The solve of any function F."""

from collections.abc import Callable
from math import inf
from typing import Any

from numpy.typing import ArrayLike

from . import _arrays, _bounds, _native, sets
from ._arrays import Array
from ._bounds import LOWER
from ._model import Model, callables_of
from ._results import Result
from ._settings import AUTO, TOL, Options, method_of, take_scipy_options
from ._watching import Callback, Log, Watcher


def solve(
    F: Callable[..., Any],
    x0: ArrayLike,
    lower: ArrayLike = LOWER,
    upper: ArrayLike = inf,
    jacobian: Callable[..., Any] | None = None,
    method: str = AUTO,
    tol: float = TOL,
    callback: Callback | None = None,
    *,
    args: Any = (),
    jac: Callable[..., Any] | bool | str | None = None,
    bounds: Any = None,
    project: Any = None,
    prox: Callable[[Array, float], ArrayLike] | None = None,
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
    `prox(x, step)` is a proximal map.

    `jac(x, *args)`, also called `jacobian`, returns a dense or a SciPy sparse matrix; `jac=True`
    says that F returns its values and that matrix. Without it, `sparsity` may say where the
    Jacobian can be nonzero. `options` replaces policies and sets parameters, as in
    `{"kernel": "quadratic", "gamma": 1.5}`. `callback(x)` is called after each iteration, and stops
    the solve by returning True or raising StopIteration. `log` is True or an open text file. Bad
    input raises ValueError.
    """
    start = _arrays.vector(x0, "x0")
    size = start.size
    F, jacobian = callables_of(F, jacobian, jac, args)
    if options:
        options, max_iterations, log = take_scipy_options(options, max_iterations, log)
    if bounds is not None:
        lower, upper = _bounds.unpack(bounds, lower, upper, size)
    if prox is not None and project is not None:
        raise ValueError("give project or prox, not both")
    domain = project if prox is None else sets.proximal(prox)
    # Many sets keep x >= 0 anyway, and an answer that does so solves the bounded problem too.
    wants_nonnegative = domain is not None and _bounds.is_given_zero(lower)
    if domain is not None:
        _bounds.require_no_bounds(None if wants_nonnegative else lower, upper)
        lower = -inf
    box = _bounds.box_of(lower, upper, size)
    model = Model(F, jacobian, *box)
    sparse = jacobian is not None and size > 0 and model.has_sparse_jacobian(start)
    pattern = None if sparsity is None else _arrays.matrix(sparsity, "sparsity", size, sparse=True)
    function = _native.Function.of_callable(
        model.values, model.slopes if jacobian else None, sparse, pattern
    )
    if domain is not None:
        function.restrict_to(sets._native_of(domain, size))
    try:
        session = _native.Session(function, method_of(method, options))
        limits = None if tol is TOL else tol, rtol, max_iterations, time_limit, 1
        watcher = Watcher(callback, log) if callback or log else None
        sides = ... if lower is LOWER else box[0], box[1]
        result = session.solve(start, size, *sides, limits, watcher, bool(trace))
        if model.error is not None and result.status in ("stalled", "not_finite"):
            raise model.error
        if wants_nonnegative and (result.x < 0).any():
            _bounds.refuse_bounds()
        return result
    finally:
        model.release()
