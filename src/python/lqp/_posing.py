"""From the arguments of `solve` to the problem that the compiled module takes."""

from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _bounds, _native, _terms, sets
from ._arrays import Array
from ._bounds import LOWER
from ._model import Model, callables_of
from ._results import Result


def _is_separable(g: _native.Set, start: Array) -> bool:
    """Whether moving some unknowns is seen to leave the map's value for the others as it is."""
    random = np.random.default_rng(0)
    for scale in np.logspace(-4, 4, 9) * (1 + np.abs(start).max()):
        x, moved = scale * random.normal(size=start.size), random.random(start.size) < 0.5
        for mask in (moved, ~moved):
            if (g.apply(x, 1) != g.apply(x + mask * scale, 1))[~mask].any():
                return False
    return True


class Domain:
    """Where x lies: bounds, a set, or a proximal map with bounds beside it."""

    def __init__(
        self, point: Array, lower: Any, upper: Any, bounds: Any, project: Any, prox: Any
    ) -> None:
        self._point, size = point, point.size
        if bounds is not None:
            lower, upper = _bounds.unpack(bounds, lower, upper, size)
        if prox is not None and project is not None:
            raise ValueError("give project or prox, not both")
        self._given = (
            project if prox is None else prox if isinstance(prox, sets.Set) else sets.proximal(prox)
        )
        self.map = None if self._given is None else sets._native_of(self._given, size)
        if self.map is not None and not self.map.is_proximal():
            _bounds.require_no_bounds(lower, upper)
        if self.map is not None and lower is LOWER:
            lower = -inf
        self.box = _bounds.box_of(lower, upper, size)
        #: As the compiled module takes them.
        self.sides: tuple[Any, Any] = ... if lower is LOWER else self.box[0], self.box[1]

    def impose(self, function: _native.Function, constraints: Any, terms: Any) -> None:
        size = self._point.size
        _terms.add_all(function, constraints, terms, size)
        if self.map is None:
            return
        if _bounds.is_free(*self.box):
            function.restrict_to(self.map)
        elif _is_separable(self.map, self._point):
            function.restrict_to(self.map.bounded(*self.box))
        else:
            _terms.add(function, "the identity", self._given, None, size)


class Posed:
    """A function F with its domain and terms. Call `release` after each use, and `bind` before the
    next."""

    def __init__(
        self,
        F: Any,
        x0: ArrayLike,
        lower: Any = LOWER,
        upper: Any = inf,
        jacobian: Any = None,
        *,
        args: Any = (),
        jac: Any = None,
        bounds: Any = None,
        project: Any = None,
        prox: Any = None,
        sparsity: Any = None,
        constraints: Any = None,
        terms: Any = None,
    ) -> None:
        self.start = _arrays.vector(x0, "x0")
        size = self.start.size
        F, jacobian = callables_of(F, jacobian, jac, args)
        self.domain = Domain(self.start, lower, upper, bounds, project, prox)
        self.sides = self.domain.sides
        self._model = Model(F, jacobian, *self.domain.box)
        sparse = jacobian is not None and size > 0 and self._model.has_sparse_jacobian(self.start)
        pattern = None if sparsity is None else _arrays.matrix(sparsity, "sparsity", size, True)
        self.function = _native.Function.of_callable(
            self._model.values, self._model.slopes if jacobian else None, sparse, pattern
        )
        self.domain.impose(self.function, constraints, terms)

    def bind(self, F: Any, jacobian: Any, jac: Any, args: Any) -> None:
        self._model.bind(*callables_of(F, jacobian, jac, args))

    def review(self, result: Result) -> Result:
        if self._model.error is not None and result.status in ("stalled", "not_finite"):
            raise self._model.error
        vars(result)["_may_be_nonlinear"] = True
        return result

    def release(self) -> None:
        self._model.release()
