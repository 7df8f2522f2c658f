"""Many small problems at once."""

from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _bounds, _native
from ._arrays import Array
from ._results import BatchResult
from ._settings import AUTO, Limits, Options, method_of, take_scipy_options


def _matrices(value: Any, name: str, letter: str, size: int | None = None) -> Array:
    """Square, unless the number of columns is given."""
    array = _arrays.real(value, name)
    if array.ndim not in (2, 3) or array.shape[-1] != (array.shape[-2] if size is None else size):
        last = "n" if size is None else size
        raise ValueError(
            f"{name} must have the shape (k, {letter}, {last}) or ({letter}, {last}), "
            f"not {array.shape}"
        )
    return array


class _Data:
    """Arrays with a first axis of problems, or with none where all problems share them."""

    def __init__(self, size: int, matrices: dict[str, Array], **vectors: Any) -> None:
        self.size, self._matrices = size, matrices
        self._vectors = {name: _arrays.real(value, name) for name, value in vectors.items()}
        q = self._vectors["q"]
        if q.ndim not in (1, 2) or q.shape[-1] != size:
            raise ValueError(f"q must have the shape (k, {size}) or ({size},), not {q.shape}")
        counts = [len(array) for array in matrices.values() if array.ndim == 3]
        counts += [len(array) for array in self._vectors.values() if array.ndim == 2]
        self.count = next((k for k in counts if k != 1), 1)

    def matrix(self, name: str) -> Array:
        array = self._matrices[name]
        if array.ndim == 3 and len(array) not in (1, self.count):
            raise ValueError(
                f"{name} has the shape {array.shape}, but there are {self.count} problems"
            )
        return np.ascontiguousarray(array).reshape(-1)

    def vector(self, name: str, length: int, what: str = "unknowns") -> Array:
        """The rows of all problems in turn, or one row that they share."""
        array = self._vectors[name]
        shape = (self.count, length) if array.ndim == 2 and len(array) != 1 else (1, length)
        try:
            return np.ascontiguousarray(np.broadcast_to(array, shape)).reshape(-1)
        except ValueError:
            raise ValueError(
                f"{name} has the shape {array.shape}, but there are {self.count} problems of "
                f"{length} {what}"
            ) from None

    def batch(self, matrix: str) -> _native.Batch:
        vectors = [self.vector(name, self.size) for name in ("q", "lower", "upper", "x0")]
        return _native.Batch(self.count, self.size, self.matrix(matrix), *vectors)


def _or(value: Any, default: float) -> Any:
    return default if value is None else value


def _run(
    batch: _native.Batch,
    shapes: dict[str, tuple[int, int]],
    method: str,
    options: Options | None,
    limits: Limits,
) -> BatchResult:
    if callable(method):
        raise ValueError("a batch runs on several threads, and takes only a method's name")
    options, max_iterations, log = take_scipy_options(options, limits[2], False)
    if log:
        raise ValueError("a batch prints no log, and so does not take the option disp")

    def gather(columns: dict[str, Any]) -> BatchResult:
        for name, shape in shapes.items():
            columns[name] = columns[name].reshape(shape)
        codes = columns["status"]
        names = [_native.status_name(code) for code in range(codes.max(initial=0) + 1)]
        columns["status"] = np.array(names)[codes]
        return BatchResult(**columns)

    limits = *limits[:2], max_iterations, *limits[3:]
    return batch.solve(method_of(method, options), limits, gather)


def solve_lcp_batch(
    M: ArrayLike,
    q: ArrayLike,
    lower: ArrayLike = 0,
    upper: ArrayLike = inf,
    x0: ArrayLike | None = None,
    method: str = AUTO,
    tol: float | None = None,
    *,
    rtol: float | None = None,
    options: Options | None = None,
    max_iterations: int = 100_000,
    time_limit: float = inf,
    threads: int = 0,
) -> BatchResult:
    """Solves the k problems of M[i] @ x + q[i] on all cores, each as `solve_lcp` would.

    M has the shape (k, n, n), and q, the bounds and x0 the shape (k, n). Any of them may leave out
    the first axis, and then holds for all problems. `time_limit` is for the whole call.
    """
    matrices = _matrices(M, "M", "n")
    size = matrices.shape[-1]
    data = _Data(
        size, {"M": matrices}, q=q, lower=_or(lower, -inf), upper=_or(upper, inf), x0=_or(x0, 1)
    )
    shapes = dict.fromkeys(("x", "fun"), (data.count, size))
    return _run(
        data.batch("M"), shapes, method, options, (tol, rtol, max_iterations, time_limit, threads)
    )


def solve_qp_batch(
    P: ArrayLike | None,
    q: ArrayLike,
    A: ArrayLike | None = None,
    low: ArrayLike = -inf,
    high: ArrayLike = inf,
    lower: ArrayLike = -inf,
    upper: ArrayLike = inf,
    x0: ArrayLike | None = None,
    method: str = AUTO,
    tol: float | None = None,
    *,
    multipliers: ArrayLike | None = None,
    rtol: float | None = None,
    options: Options | None = None,
    max_iterations: int = 100_000,
    time_limit: float = inf,
    threads: int = 0,
) -> BatchResult:
    """Solves k quadratic programs with low <= A @ x <= high on all cores, each as `solve_qp` would.

    P has the shape (k, n, n) and A the shape (k, m, n); the vectors have (k, n) or (k, m). Any of
    them may leave out the first axis, and then holds for all. `time_limit` is for the whole call.
    """
    size = np.atleast_1d(_arrays.real(q, "q")).shape[-1]
    curvatures = _matrices(np.zeros((size, size)) if P is None else P, "P", "n")
    size = curvatures.shape[-1]
    if A is None and not _bounds.is_free(low, high):
        raise ValueError("low and high are the sides of A @ x, but there is no A")
    constraints = _matrices(np.zeros((0, size)) if A is None else A, "A", "m", size)
    rows = constraints.shape[-2]
    of_rows = {"low": _or(low, -inf), "high": _or(high, inf), "multipliers": _or(multipliers, 0)}
    data = _Data(
        size,
        {"P": curvatures, "A": constraints},
        q=q,
        lower=_or(lower, -inf),
        upper=_or(upper, inf),
        x0=_or(x0, 0),
        **of_rows,
    )
    batch = data.batch("P")
    batch.make_programs(
        rows, data.matrix("A"), *[data.vector(name, rows, "rows") for name in of_rows]
    )
    shapes = dict.fromkeys(("x", "fun"), (data.count, size)) | {"multipliers": (data.count, rows)}
    return _run(batch, shapes, method, options, (tol, rtol, max_iterations, time_limit, threads))
