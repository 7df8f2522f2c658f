"""Derivatives of a solution."""

import warnings
from collections.abc import Callable
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _bounds, _native
from ._arrays import Array, MatrixParts
from ._bounds import LOWER
from ._friction_law import law_if_any
from ._posing import Domain, Posed
from ._results import Result

NotDifferentiable = _native.NotDifferentiable


class KinkWarning(RuntimeWarning):
    """A gradient was taken where the solution has only one-sided derivatives."""


def warn_of_kink() -> None:
    words = "this is one element of the generalised gradient; jvp gives one-sided derivatives"
    warnings.warn(f"the solution is at a kink, so {words}", KinkWarning, stacklevel=4)


class SolutionChange(NamedTuple):
    x: Array
    multipliers: Array


class Gradients(NamedTuple):
    """With respect to F, to the bounds, and to the rows A @ x of the constraints and terms."""

    F: Array
    lower: Array
    upper: Array
    rows: Array


class Sensitivity:
    """The derivatives of one solution. One factorisation serves all directions."""

    def __init__(self, native: _native.Sensitivity, result: Result) -> None:
        self._native, self._size = native, result.x.size
        #: Set by `lqp.sensitivity`, which has no F to check J against: the columns of J that are
        #: not finite, and whether the root seems to be multiple.
        self._infinite_columns: list[int] = []
        self._is_multiple_root = False
        self._rows = 0 if result.multipliers is None else result.multipliers.size

    @property
    def kinks(self) -> int:
        """How many unknowns and multipliers are degenerate: on a bound, with F = 0."""
        return self._native.kinks()

    @property
    def unique(self) -> bool:
        """False if other solutions, or other multipliers, lie nearby. Only what they share then has
        a derivative."""
        return self._native.is_unique()

    @cached_property
    def _has_unique_x(self) -> bool:
        return self._native.has_unique_x(self._size)

    @property
    def factorizations(self) -> int:
        return self._native.factorizations()

    def _read(self, value: ArrayLike | None, name: str, size: int) -> Array | None:
        return None if value is None else _arrays.vector(value, name, size, repeat=True)

    def forward(
        self,
        dF: ArrayLike | None = None,
        dlower: ArrayLike | None = None,
        dupper: ArrayLike | None = None,
        drows: ArrayLike | None = None,
    ) -> SolutionChange:
        """`jvp`, with the change of the multipliers. drows = -s moves a row's sides by s."""
        return self._moved(self._native.forward, dF, dlower, dupper, drows)

    def _linear(self, *changes: ArrayLike | None) -> SolutionChange:
        """The transpose of `backward`, which differs from `forward` only at a kink."""
        return self._moved(self._native.linear, *changes)

    def _moved(
        self, derivative: Callable[..., tuple[Array, Array]], *changes: ArrayLike | None
    ) -> SolutionChange:
        names, sizes = ("dF", "dlower", "dupper", "drows"), [self._size] * 3 + [self._rows]
        change = SolutionChange(*derivative(*map(self._read, changes, names, sizes)))
        self._require_differentiable(change.x)
        return change

    def _require_differentiable(self, moves: Array) -> None:
        if self._is_multiple_root:
            raise NotDifferentiable("Newton's steps shrink only slowly, as at a multiple root")
        for j in self._infinite_columns:
            if moves[j] != 0:
                raise NotDifferentiable(f"x[{j}] moves, and the Jacobian is not finite in it")

    def backward(
        self, g: ArrayLike | None = None, g_multipliers: ArrayLike | None = None
    ) -> Gradients:
        """`vjp`, for all the data, and for a quantity that may depend on the multipliers too."""
        parts = (
            self._read(g, "g", self._size),
            self._read(g_multipliers, "g_multipliers", self._rows),
        )
        gradients = Gradients(*self._native.backward(*parts))
        self._require_differentiable(gradients.F)
        if (columns := self._infinite_columns) and gradients.lower.size:
            gradients.lower[columns] = gradients.upper[columns] = np.nan
        if self.kinks > 0:
            warn_of_kink()
        return gradients

    def jvp(
        self,
        dF: ArrayLike | None = None,
        dlower: ArrayLike | None = None,
        dupper: ArrayLike | None = None,
        drows: ArrayLike | None = None,
    ) -> Array:
        """The derivative of x as F becomes F + t * dF, and likewise the bounds and the rows, for t
        falling to 0. A matrix dF has a direction in each column."""
        if dF is not None and self._is_several(dF):
            return np.column_stack(
                [self.jvp(v, dlower, dupper, drows) for v in _arrays.real(dF, "dF").T]
            )
        return self.forward(dF, dlower, dupper, drows).x

    def vjp(self, g: ArrayLike) -> Array:
        """The w with w @ dF == g @ dx. A matrix g has a quantity in each column."""
        if self._is_several(g):
            return np.column_stack([self.backward(v).F for v in _arrays.real(g, "g").T])
        return self.backward(g).F

    def _is_several(self, value: ArrayLike) -> bool:
        return np.ndim(value) == 2 and np.shape(value)[0] == self._size


def of_function(function: _native.Function, result: Result, lower: Any, upper: Any) -> Sensitivity:
    return Sensitivity(_native.Sensitivity.of(function, result, lower, upper), result)


def of_posed(posed: Posed, result: Result) -> Sensitivity:
    return of_function(posed.function, result, *posed.sides)


def _without_infinite_entries(matrix: MatrixParts) -> tuple[MatrixParts, list[int]]:
    """An infinite slope, as of a square root at 0, does no harm while its unknown is on a bound."""
    by_rows, size, values, starts, indices = matrix
    infinite = np.flatnonzero(~np.isfinite(values))
    if infinite.size == 0:
        return matrix, []
    if starts is None or indices is None:
        columns = infinite % size if by_rows else infinite // size
    else:
        columns = indices[infinite] if by_rows else np.searchsorted(starts, infinite, "right") - 1
    finite = np.where(np.isfinite(values), values, 0)
    return (by_rows, size, finite, starts, indices), np.unique(columns).tolist()


def _converges_slowly(native: _native.Sensitivity, result: Result) -> bool:
    """At a root of multiplicity m, each Newton step is 1 - 1/m times the last. Without F, that is
    the only sign of one."""
    last = result.error_estimate
    if not (hasattr(result, "_may_be_nonlinear") and last > 1e-9 and native.kinks() == 0):
        return False
    return 0.3 * last < native.error_estimate() < 0.95 * last


def sensitivity(
    result: Result,
    J: Any,
    lower: ArrayLike = LOWER,
    upper: ArrayLike = inf,
    *,
    bounds: Any = None,
    project: Any = None,
    prox: Any = None,
    constraints: Any = None,
    terms: Any = None,
    mu: ArrayLike | None = None,
    bilateral: int = 0,
    unilateral: int = 0,
    dimension: int | None = None,
) -> Sensitivity:
    """The derivatives of a solution. J is the Jacobian of F there, dense or sparse; the other
    arguments are those of the solve. With friction, give W, `mu` and the kinds of rows; dF then
    changes W @ r + q.

    Whatever has no derivative raises NotDifferentiable, and so does a failed solve.
    """
    size = result.x.size
    matrix, zero = _arrays.matrix(J, "J", size), np.zeros(size)
    law = law_if_any(mu, bilateral, unilateral, dimension)
    if law is not None:
        if any(given is not None for given in (project, prox, constraints, terms)):
            raise ValueError("a problem with friction takes no set, constraints or terms")
        if bounds is not None:
            lower, upper = _bounds.unpack(bounds, lower, upper, size)
        _bounds.require_no_bounds(lower, upper)
        function = _native.Function.of_contact(matrix, zero, law)
        return of_function(function, result, None, None)
    matrix, infinite = _without_infinite_entries(matrix)
    function = _native.Function.of_matrix(matrix, zero)
    domain = Domain(size, lower, upper, bounds, project, prox)
    domain.impose(function, constraints, terms)
    found = of_function(function, result, *domain.sides)
    found._infinite_columns = infinite
    found._is_multiple_root = _converges_slowly(found._native, result)
    return found
