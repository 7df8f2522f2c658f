"""What a solve returns, and what a callback gets."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from math import nan
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._arrays import Array

Count = TypeVar("Count")
#: The statuses after which x is a bad start for the next solve.
BAD_STARTS = frozenset({"infeasible", "stalled", "not_finite", "inaccurate"})


class _Record(Mapping[str, Any], Generic[Count]):
    """A dataclass that is also a mapping from the names of its attributes, as SciPy's results."""

    iterations: Count
    evaluations: Count

    # A Mapping would compare its values, and == on arrays gives no single truth value.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    @property
    def nit(self) -> Count:
        return self.iterations

    @property
    def nfev(self) -> Count:
        return self.evaluations

    def _names(self: Any) -> list[str]:
        derived = [name for name in ("success", "nit", "nfev") if hasattr(type(self), name)]
        return [each.name for each in fields(self)] + derived

    def __getitem__(self, name: str) -> Any:
        if name not in self._names():
            raise KeyError(name)
        return getattr(self, name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names())

    def __len__(self) -> int:
        return len(self._names())

    def __array__(self, dtype: object = None, copy: object = None) -> NDArray[Any]:
        """One object; else `np.array([r1, r2])` would take each for the sequence of its keys."""
        array = np.empty((), object)
        array[()] = self
        return array


@dataclass(frozen=True, eq=False)
class Progress(_Record[int]):
    """What a callback gets if its one parameter is named `intermediate_result`."""

    x: Array
    iterations: int
    evaluations: int
    residual: float
    #: F(x), or the estimate of it that some methods keep between calls of F.
    fun: Array | None = None


@dataclass(frozen=True, eq=False)
class Result(_Record[int]):
    """The outcome of a solve. It is also a mapping, and has SciPy's `success`, `nit` and `nfev`.

    x, fun             the point, and F there
    status, message    "solved", or the kind of failure; and what to try after one
    residual           the largest entry of abs(x - P(x - F(x))), with P the projection
    relative_residual  the backward error, or NaN
    error_estimate     the relative length of Newton's correction, or NaN
    multipliers        one for each row of the constraints and the terms, or None
    objective          of `solve_qp`
    velocities         of `solve_friction_global`, or None
    certificate        the proof of "infeasible" or "unbounded", or None
    trace              with trace=True, a dictionary of arrays with an entry for each iterate
    method, iterations, evaluations, jacobians, linear_solves, factorizations, proximal_calls,
    seconds            what ran, and what it cost
    """

    x: Array
    #: F(x)
    fun: Array
    #: solved, infeasible, iteration_limit, time_limit, stalled, not_finite, interrupted,
    #: unbounded or inaccurate
    status: str
    message: str
    #: What ran.
    method: str
    iterations: int
    evaluations: int
    factorizations: int
    residual: float
    seconds: float
    #: With `infeasible`: a d along which the box is unbounded, with d @ F(x) < 0 on all of it.
    certificate: Array | None = None
    #: With `trace=True`: one entry per iterate for the residual and each recorded quantity.
    trace: dict[str, Array] | None = None
    #: The backward error: the residual with each x[i] and F[i] divided by its size; or NaN.
    relative_residual: float = nan
    #: The length of Newton's correction in those sizes; NaN unless the solve has computed it.
    error_estimate: float = nan
    #: One for each row of the constraints, and then of the terms: x solves the problem of
    #: F(x) - A.T @ multipliers.
    multipliers: Array | None = None
    #: Of `solve_qp`.
    objective: float = nan
    #: The method's projections on a set, or calls of proximal maps.
    proximal_calls: int = 0
    #: How often the Jacobian of an F that is not affine was taken, and a linear system solved.
    jacobians: int = 0
    linear_solves: int = 0
    #: Of `solve_friction_global`: the v of M @ v = H @ x + f.
    velocities: Array | None = None

    @property
    def success(self) -> bool:
        return self.status == "solved"


@dataclass(frozen=True, eq=False)
class BatchResult(_Record[NDArray[np.intp]]):
    """The attributes of a Result, each with one row or entry for each problem."""

    x: Array
    fun: Array
    status: NDArray[np.str_]
    message: list[str]
    method: list[str]
    iterations: NDArray[np.intp]
    evaluations: NDArray[np.intp]
    factorizations: NDArray[np.intp]
    residual: Array
    seconds: Array
    #: By the index of each infeasible or unbounded problem.
    certificate: dict[int, Array]
    relative_residual: Array
    error_estimate: Array = field(default_factory=lambda: np.empty(0))
    #: Of `solve_qp_batch`.
    multipliers: Array | None = None
    objective: Array | None = None

    @property
    def success(self) -> NDArray[np.bool_]:
        return np.asarray(self.status == "solved")
