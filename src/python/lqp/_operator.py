"""Problems whose M is known only by its products."""

import time
from dataclasses import replace
from math import inf, nan
from typing import Any

import numpy as np

from . import _arrays, _native
from ._arrays import Array, MatrixParts
from ._results import Result
from ._settings import Limits
from ._watching import Watcher

#: Beyond this, a matrix is not worth its memory.
_MOST_ENTRIES = 2**24
#: The backward error that two orders of summation may differ by.
_ROUNDING = 1e-14


class _Products:
    """F(x) = M @ x + q. It is apart from its session, so that the two form no cycle."""

    def __init__(self, operator: Any, q: Array) -> None:
        self.operator, self.q = operator, q

    def times(self, x: Array) -> Array:
        return _arrays.vector(self.operator.matvec(x), "M @ x", x.size)

    def __call__(self, x: Array) -> Array:
        return self.times(x) + self.q

    def matrix(self, deadline: float) -> MatrixParts | None:
        """From a product for each column; None if it is too large, not finite, or out of time."""
        size = self.q.size
        values, rows, starts = [], [], [0]
        for j in range(size):
            column = self.times(np.eye(1, size, j)[0])
            rows.append(np.flatnonzero(column != 0).astype(np.int32))
            values.append(column[rows[-1]])
            starts.append(starts[-1] + rows[-1].size)
            too_large = j >= 100 and starts[-1] * size > _MOST_ENTRIES * (j + 1)
            if too_large or time.monotonic() > deadline or not np.isfinite(values[-1]).all():
                return None
        if starts[-1] < size * size / 4:
            return False, size, np.hstack(values), np.array(starts, np.int32), np.hstack(rows)
        columns = np.zeros((size, size))
        for column, places, entries in zip(columns, rows, values, strict=True):
            column[places] = entries
        return False, size, columns.reshape(-1), None, None


class _Runs(Watcher):
    """Shows several runs to the user as one solve, and ends a run that passes its budget."""

    def __init__(self, watcher: Watcher | None) -> None:
        self._watcher = watcher
        self.results: list[Result] = []
        self.budget, self.over_budget = nan, False
        self.iterations = self.evaluations = 0

    def iterate(
        self, x: Array, f: Array, iteration: int, evaluations: int, residual: float
    ) -> bool:
        counts = self.iterations + iteration, self.evaluations + evaluations
        is_new = iteration > 0 or not self.results
        if self._watcher and is_new and not self._watcher.iterate(x, f, *counts, residual):
            return False
        self.over_budget = evaluations > self.budget
        return not self.over_budget

    def end(self, result: Result) -> None:
        self.results.append(result)
        self.iterations += result.iterations
        self.evaluations += result.evaluations

    def total(self, seconds: float) -> Result:
        traces = [result.trace for result in self.results if result.trace]
        # A later run starts where the last one has ended.
        pieces = [
            {name: values[min(k, 1) :] for name, values in trace.items()}
            for k, trace in enumerate(traces)
        ]
        trace = {
            name: np.hstack([p.get(name, np.full(len(p["residual"]), nan)) for p in pieces])
            for name in {name: None for piece in pieces for name in piece}
        }
        methods = [result.method for result in self.results if result.iterations > 0]
        return replace(
            self.results[-1],
            method=", ".join(methods) or self.results[0].method,
            iterations=self.iterations,
            evaluations=self.evaluations,
            factorizations=sum(result.factorizations for result in self.results),
            seconds=seconds,
            trace=trace or None,
        )


class OperatorSession:
    """Solves by products. Once those have cost as much as forming the matrix would, it forms it and
    goes on with that; the answer is still tested with the operator."""

    def __init__(self, operator: Any, q: Array, method: _native.Method) -> None:
        shape = tuple(getattr(operator, "shape", (q.size, q.size)))
        if shape != (q.size, q.size):
            raise ValueError(f"M has the shape {shape}, but there are {q.size} unknowns")
        self._products, self._method = _Products(operator, q), method
        function = _native.Function.of_callable(self._products, None, False, None)
        self._by_products = _native.Session(function, method)
        self._by_matrix: tuple[_native.Function, _native.Session] | None = None
        self.set_vector(q, q.size)

    def set_vector(self, q: object, size: int) -> Array:
        given = _arrays.vector(q, "q", size).copy()
        if bad := np.flatnonzero(~np.isfinite(given))[:1].tolist():
            raise ValueError(f"q[{bad[0]}] is {given[bad[0]]}")
        if self._by_matrix:
            self._by_matrix[0].set_vector(given, size)
        self._products.q = given
        return given

    def as_matrix(self) -> _native.Function:
        if self._by_matrix:
            return self._by_matrix[0]
        if not (matrix := self._products.matrix(inf)):
            raise ValueError("the operator M has too many entries to be formed")
        return _native.Function.of_matrix(matrix, self._products.q)

    def solve(
        self,
        x0: object,
        size: int,
        lower: object,
        upper: object,
        limits: Limits,
        watcher: Watcher | None,
        traced: bool,
    ) -> Result:
        tol, rtol, max_iterations, time_limit, threads = limits
        started, runs = time.monotonic(), _Runs(watcher)

        def run(session: _native.Session, budget: float = nan, rtol: float | None = rtol) -> Result:
            start, left = x0, limits
            if runs.results:
                start = runs.results[-1].x
                seconds = max(0.0, started + time_limit - time.monotonic())
                left = tol, rtol, max_iterations - runs.iterations, seconds, threads
            runs.budget = budget
            return session.solve(start, size, lower, upper, left, runs, traced)

        try:
            if not self._by_matrix:
                status = run(self._by_products, budget=size).status
                is_stuck = status in ("stalled", "inaccurate")
                if is_stuck or (status == "interrupted" and runs.over_budget):
                    if matrix := self._products.matrix(started + time_limit):
                        runs.evaluations += size
                        function = _native.Function.of_matrix(matrix, self._products.q)
                        self._by_matrix = function, _native.Session(function, self._method)
                    else:
                        run(self._by_products)
            if self._by_matrix and (found := run(self._by_matrix[1])).success:
                # The matrix has given the evidence, so the operator only has to agree with it.
                agreed = 10 * max(found.relative_residual, _ROUNDING)
                if not run(self._by_products, 0, agreed if tol is rtol is None else rtol).success:
                    run(self._by_products)
        except KeyboardInterrupt as interrupt:
            if runs.results:
                vars(interrupt)["result"] = runs.total(time.monotonic() - started)
            raise
        result = runs.total(time.monotonic() - started)
        if watcher:
            watcher.end(result)
        return result
