"""The data of a Solver whose F is a function F(x, *args)."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from . import _arrays, _casadi, _differences, _native
from ._arrays import Array
from ._bounds import LOWER
from ._model import callables_of
from ._posing import Posed

Arguments = tuple[Any, ...]


def copy_of(args: Any) -> Arguments:
    """Arrays and lists are copied, since the caller may go on to change them in place."""
    return tuple(
        copy.copy(p) if isinstance(p, np.ndarray | list) else p
        for p in (args if isinstance(args, tuple) else (args,))
    )


def between(first: Arguments, last: Arguments, t: float) -> Arguments:
    """(1 - t) * first + t * last, for each argument that differs."""
    if len(first) != len(last):
        raise ValueError(f"the path has {len(last)} args, but the last solve had {len(first)}")
    if t in (0, 1):
        return last if t else first
    return tuple(
        a if a is b or np.array_equal(a, b) else (1 - t) * np.asarray(a) + t * np.asarray(b)
        for a, b in zip(first, last, strict=True)
    )


class FunctionProblem:
    """F with its domain and its last args, and the compiled solver for the last bounds."""

    #: Only a matrix has friction.
    law = None

    def __init__(
        self,
        callables: tuple[Any, Any, Any],
        domain: dict[str, Any],
        args: Arguments,
        method: _native.Method,
    ) -> None:
        """`callables` are F, `jacobian` and `jac`; `domain` holds further keywords of `Posed`."""
        self.callables, self._domain, self.args, self._method = callables, domain, args, method
        self._kept: tuple[Posed, _native.Session, list[Any]] | None = None

    def state(self) -> dict[str, Any]:
        return {"_callables": self.callables, "_domain": self._domain, "_args": self.args}

    @contextmanager
    def opened(
        self, args: Arguments, x: Array, lower: Any, upper: Any, multipliers: Array | None
    ) -> Iterator[tuple[Posed, _native.Session]]:
        """New bounds need a new solver, which starts from x and the multipliers."""
        F, jacobian, jac = self.callables
        try:
            # Beside a proximal map, the default bound is none and so differs from a given 0.
            key: list[Any] = [np.array(lower), np.array(upper), lower is LOWER]
            if self._kept is None or not all(map(np.array_equal, key, self._kept[2])):
                posed = Posed(F, x, lower, upper, jacobian, args=args, jac=jac, **self._domain)
                self._kept = posed, _native.Session(posed.function, self._method), key
                if multipliers is not None and multipliers.size == posed.function.rows():
                    self._kept[1].set_multipliers(multipliers)
            else:
                self._kept[0].bind(F, jacobian, jac, args)
            yield self._kept[0], self._kept[1]
        finally:
            if self._kept:
                self._kept[0].release()

    def parameter_jacobian(self, x: Array, k: int) -> Array:
        (F, jacobian, jac), args = self.callables, self.args
        if not 0 <= k < len(args):
            raise ValueError(f"there is no args[{k}]")
        if _casadi.is_function(F):
            return _casadi.compiled(F).by_parameter(x, args, k)
        p = _arrays.real(args[k], f"args[{k}]")

        def F_at(point: Array, value: Array) -> Array:
            values = callables_of(F, jacobian, jac, (*args[:k], value, *args[k + 1 :]))[0]
            return _arrays.vector(values(point.copy()), "F(x)", x.size).copy()

        return _differences.by_parameter(F_at, x, p, f"args[{k}]")
