"""Sequences of affine problems."""

import copy
import threading
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _bounds, _native, _pickles, _sensitivity
from ._bounds import LOWER
from ._operator import OperatorSession
from ._results import ASTRAY, Result
from ._settings import AUTO, Method, Options, method_of, name_meant_by, take_scipy_options
from ._watching import Callback, Log, Watcher


class Solver:
    """Solves a sequence of problems F(x) = M @ x + q, and keeps its scaling and factorisations.

    M is used where it is. After changing it, even in place, pass it to `solve` again. The
    attributes may be changed between solves. With `mu`, the problems are those of `solve_friction`.
    A pickle or a copy holds the problem, the settings and the last point, and factorises anew.

    With a function in the place of M, `Solver(F, x0, ...)` takes the arguments of `lqp.solve`, and
    has `solve(args=...)`, `follow` and `parameter_jacobian`.
    """

    def __new__(cls, M: Any = None, *_rest: Any, **keywords: Any) -> Any:
        from ._function_solver import FunctionSolver

        first = keywords.get("F", M)
        is_function = cls is Solver and callable(first) and not _arrays.is_operator(first)
        return super().__new__(FunctionSolver if is_function else cls)

    def __init__(
        self,
        M: Any,
        q: ArrayLike,
        lower: ArrayLike = LOWER,
        upper: ArrayLike = inf,
        method: Method = AUTO,
        tol: float | None = None,
        *,
        bounds: Any = None,
        mu: ArrayLike | None = None,
        rtol: float | None = None,
        options: Options | None = None,
        max_iterations: int = 100_000,
        time_limit: float = inf,
        threads: int = 0,
        log: Log = False,
    ) -> None:
        self._q = _arrays.vector(q, "q").copy()
        options, max_iterations, log = take_scipy_options(options or {}, max_iterations, log)
        if bounds is not None:
            lower, upper = _bounds.unpack(bounds, lower, upper, self._q.size)
        if mu is not None:
            _bounds.require_no_bounds(lower, upper)
        self.lower, self.upper, self.tol, self.rtol = lower, upper, tol, rtol
        self.max_iterations, self.time_limit, self.threads = max_iterations, time_limit, threads
        self.log = log
        self._method = name_meant_by(method, options), options
        self._mu = None if mu is None else _arrays.vector(mu, "mu").copy()
        self._last = np.full(self._q.size, 1.0 if mu is None else 0.0)
        self._result: Result | None = None
        self._busy = threading.Lock()
        self._open(self._read(M))

    def _read(self, M: Any, sparse: bool | None = None) -> Any:
        """An operator, or the parts of a matrix."""
        if self._mu is None and _arrays.is_operator(M):
            return M
        return _arrays.matrix(M, "M" if self._mu is None else "W", self._q.size, sparse)

    def _open(self, matrix: Any) -> None:
        method = method_of(*self._method)
        self._function: _native.Function | OperatorSession
        self._session: _native.Session | OperatorSession
        if _arrays.is_operator(matrix):
            self._function = self._session = OperatorSession(matrix, self._q, method)
        else:
            self._function = (
                _native.Function.of_matrix(matrix, self._q)
                if self._mu is None
                else _native.Function.of_contact(matrix, self._q, self._mu)
            )
            self._session = _native.Session(self._function, method)
        self._matrix = matrix

    def _replace(self, M: Any) -> None:
        if isinstance(self._function, OperatorSession) or _arrays.is_operator(M):
            return self._open(self._read(M))
        matrix = self._read(M, sparse=self._matrix[3] is not None)
        self._function.set_matrix(matrix, self._q)
        self._matrix = matrix

    def __getstate__(self) -> dict[str, Any]:
        rebuilt = ("_function", "_session", "_busy")
        state = {name: value for name, value in vars(self).items() if name not in rebuilt}
        # An open file cannot travel.
        return state | {"log": bool(self.log), "_version": _pickles.VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_pickles.migrated(state))
        self._busy = threading.Lock()
        self._open(self._matrix)

    def solve(
        self,
        q: ArrayLike | None = None,
        x0: ArrayLike | None = None,
        *,
        M: Any = None,
        callback: Callback | None = None,
        trace: bool = False,
    ) -> Result:
        """Solves with a new q or M, if given; from x0, or else from the last result."""
        if not self._busy.acquire(False):
            raise RuntimeError("this Solver is in use; give each thread its own")
        try:
            size = len(self._q)
            if self._mu is not None and not (self.lower is LOWER and self.upper is inf):
                _bounds.require_no_bounds(self.lower, self.upper)
            start = self._last if x0 is None else _arrays.vector(x0, "x0", size, repeat=True)
            self._result = None
            if q is not None:
                self._q = self._function.set_vector(q, size)
            if M is not None:
                self._replace(M)
            limits = self.tol, self.rtol, self.max_iterations, self.time_limit, self.threads
            watcher = Watcher(callback, self.log) if callback or self.log else None
            try:
                result = self._session.solve(
                    start, size, self.lower, self.upper, limits, watcher, bool(trace)
                )
            except KeyboardInterrupt as interrupt:
                self._last = (interrupt.result.x if hasattr(interrupt, "result") else start).copy()
                raise
            astray = result.status in ASTRAY
            self._last, self._result = (start if astray else result.x).copy(), result
            return result
        finally:
            self._busy.release()

    def sensitivity(self) -> _sensitivity.Sensitivity:
        """Of the last result. A change of F is one of q."""
        if self._result is None:
            raise ValueError("there is no result yet; call solve first")
        # The caller may have changed the result's own x.
        result = copy.copy(self._result)
        vars(result).update(x=self._last)
        function = self._function
        if isinstance(function, OperatorSession):
            function = function.as_matrix()
        return _sensitivity.of_function(function, result, self.lower, self.upper)
