"""Sequences of problems with a function F(x, *args)."""

import copy
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _casadi, _differences, _native, _pickles, _sensitivity
from ._arrays import Array
from ._bounds import LOWER
from ._model import callables_of
from ._posing import Posed
from ._results import ASTRAY, Result
from ._settings import (
    AUTO,
    Limits,
    Method,
    Options,
    method_of,
    name_meant_by,
    take_scipy_options,
)
from ._solver import Solver
from ._watching import Callback, Log, Watcher

Arguments = tuple[Any, ...]


def _copy_of(args: Any) -> Arguments:
    """The caller may go on to change an array in place."""
    return tuple(
        copy.copy(p) if isinstance(p, np.ndarray | list) else p
        for p in (args if isinstance(args, tuple) else (args,))
    )


def _between(first: Arguments, last: Arguments, t: float) -> Arguments:
    if len(first) != len(last):
        raise ValueError(f"the path has {len(last)} args, but the last solve had {len(first)}")
    if t in (0, 1):
        return last if t else first
    return tuple(
        a if a is b or np.array_equal(a, b) else (1 - t) * np.asarray(a) + t * np.asarray(b)
        for a, b in zip(first, last, strict=True)
    )


class FunctionSolver(Solver):
    """What `Solver(F, x0, ...)` makes. It takes the arguments of `solve`, and keeps the pattern,
    the ordering and the last answer. The bounds and the limits may be changed between solves."""

    def __init__(
        self,
        F: Any,
        x0: ArrayLike,
        lower: ArrayLike = LOWER,
        upper: ArrayLike = inf,
        method: Method = AUTO,
        tol: float | None = None,
        *,
        args: Any = (),
        jac: Any = None,
        jacobian: Any = None,
        bounds: Any = None,
        project: Any = None,
        prox: Any = None,
        sparsity: Any = None,
        constraints: Any = None,
        terms: Any = None,
        rtol: float | None = None,
        options: Options | None = None,
        max_iterations: int = 100_000,
        time_limit: float = inf,
        log: Log = False,
    ) -> None:
        options, self.max_iterations, self.log = take_scipy_options(
            options or {}, max_iterations, log
        )
        self.lower, self.upper, self.tol, self.rtol, self.time_limit = (
            lower,
            upper,
            tol,
            rtol,
            time_limit,
        )
        self._method = name_meant_by(method, options), options
        self._callables = F, jacobian, jac
        self._domain = {
            "bounds": bounds,
            "project": project,
            "prox": prox,
            "sparsity": sparsity,
            "constraints": constraints,
            "terms": terms,
        }
        self._last, self._args = _arrays.vector(x0, "x0").copy(), _copy_of(args)
        self._result = None
        self._forget()
        method_of(*self._method)

    def _forget(self) -> None:
        self._busy = threading.Lock()
        self._kept: tuple[Posed, _native.Session, Any] | None = None

    def __getstate__(self) -> dict[str, Any]:
        state = {
            name: value for name, value in vars(self).items() if name not in ("_kept", "_busy")
        }
        return state | {"log": bool(self.log), "_version": _pickles.VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_pickles.migrated(state))
        self._forget()

    def _limits(self, spent: float = 0) -> Limits:
        left = max(self.time_limit - spent, 0) if spent else self.time_limit
        return self.tol, self.rtol, self.max_iterations, left, 1

    @contextmanager
    def _opened(self, args: Arguments) -> Iterator[tuple[Posed, _native.Session]]:
        if not self._busy.acquire(False):
            raise RuntimeError("this Solver is in use; give each thread its own")
        F, jacobian, jac = self._callables
        try:
            sides = [np.array(side) for side in (self.lower, self.upper)]
            if self._kept is None or not all(map(np.array_equal, sides, self._kept[2])):
                posed = Posed(
                    F,
                    self._last,
                    self.lower,
                    self.upper,
                    jacobian,
                    args=args,
                    jac=jac,
                    **self._domain,
                )
                self._kept = posed, _native.Session(posed.function, method_of(*self._method)), sides
                if self._result is not None and self._result.multipliers is not None:
                    self._kept[1].set_multipliers(self._result.multipliers)
            else:
                self._kept[0].bind(F, jacobian, jac, args)
            yield self._kept[0], self._kept[1]
        finally:
            if self._kept:
                self._kept[0].release()
            self._busy.release()

    def _note(self, result: Result, start: Array, args: Arguments) -> Result:
        astray = result.status in ASTRAY
        self._last, self._args = (start if astray else result.x).copy(), args
        self._result = copy.copy(result)
        vars(self._result).update(x=result.x.copy(), fun=result.fun.copy())
        return result

    def solve(  # type: ignore[override]
        self,
        x0: ArrayLike | None = None,
        *,
        args: Any = None,
        callback: Callback | None = None,
        trace: bool = False,
    ) -> Result:
        """Solves with new args, if given; from x0, or else from the last result."""
        given, size = self._args if args is None else _copy_of(args), self._last.size
        start = self._last if x0 is None else _arrays.vector(x0, "x0", size, repeat=True)
        watcher = Watcher(callback, self.log) if callback or self.log else None
        with self._opened(given) as (posed, session):
            result = session.solve(start, size, *posed.sides, self._limits(), watcher, bool(trace))
            return self._note(posed.review(result), start, given)

    def follow(self, path: Iterable[Any]) -> list[Result]:
        """The result for each args of the path. It goes from the last solution to each in a
        straight line, and keeps to its branch or says in the message where that ends. The time
        limit is for the whole path."""
        started = time.monotonic()
        return [self._move_to(_copy_of(args), time.monotonic() - started) for args in path]

    def _move_to(self, args: Arguments, spent: float) -> Result:
        last, first, limits = self._result, self._args, self._limits(spent)
        if last is None or not last.success:
            with self._opened(args) as (posed, session):
                result = session.solve(
                    self._last, self._last.size, *posed.sides, limits, None, False
                )
                return self._note(posed.review(result), self._last, args)
        with self._opened(first) as (posed, session):
            result = session.follow(
                lambda t: posed.bind(*self._callables, _between(first, args, t)),
                last,
                *posed.sides,
                limits,
            )
            return self._note(posed.review(result), self._last, args)

    def sensitivity(self) -> _sensitivity.Sensitivity:
        """Of the last result."""
        if self._result is None:
            raise ValueError("there is no result yet; call solve first")
        with self._opened(self._args) as (posed, _):
            return _sensitivity.of_posed(posed, self._result)

    def parameter_jacobian(self, k: int = 0) -> Array:
        """dF/dp at the last result, for p = args[k], with a column for each entry of `p.ravel()`.
        It is exact for a CasADi function, and else from differences, which must settle to 1e-3."""
        F, jacobian, jac = self._callables
        x, args = self._last, self._args
        if not 0 <= k < len(args):
            raise ValueError(f"there is no args[{k}]")
        if _casadi.is_function(F):
            return _casadi.compiled(F).by_parameter(x, args, k)
        p = _arrays.real(args[k], f"args[{k}]")

        def F_at(point: Array, value: Array) -> Array:
            values = callables_of(F, jacobian, jac, (*args[:k], value, *args[k + 1 :]))[0]
            return _arrays.vector(values(point.copy()), "F(x)", x.size).copy()

        return _differences.by_parameter(F_at, x, p, f"args[{k}]")
