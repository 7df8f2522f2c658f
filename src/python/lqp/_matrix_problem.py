"""The data of a Solver whose F is M @ x + q."""

from typing import Any

from . import _arrays, _native, _terms
from ._arrays import Array
from ._friction_law import Law


def _function_of_operator(M: Any, q: Array) -> _native.Function:
    size = q.size
    shape = tuple(getattr(M, "shape", (size, size)))
    if shape != (size, size):
        raise ValueError(f"M has the shape {shape}, but there are {size} unknowns")
    return _native.Function.of_operator(lambda x: _arrays.vector(M.matvec(x), "M @ x", size), q)


def read(M: Any, size: int, law: Law | None, has_rows: bool = False) -> Any:
    """An operator as it is, or the parts of a matrix."""
    if law is None and not has_rows and _arrays.is_operator(M):
        return M
    return _arrays.matrix(M, "M" if law is None else "W", size)


class MatrixProblem:
    """M, q, and the constraints or the law of friction, with their compiled solver."""

    def __init__(
        self,
        matrix: Any,
        q: Array,
        law: Law | None,
        method: _native.Method,
        constraints: Any = None,
    ) -> None:
        """`matrix` comes from `read`."""
        self.size, self.law, self._method = q.size, law, method
        #: With the sides that they had at first.
        self.constraints = constraints
        self._open(matrix, q)

    def _open(self, matrix: Any, q: Array) -> None:
        if _arrays.is_operator(matrix):
            function = _function_of_operator(matrix, q)
        elif self.law is None:
            function = _native.Function.of_matrix(matrix, q)
        else:
            function = _native.Function.of_contact(matrix, q, self.law)
            self.law = Law(*self.law[:3], function.contact_dimension())
        _terms.add_all(function, self.constraints, None, self.size)
        function.set_vector(q, self.size)
        self.session = _native.Session(function, self._method)
        self.function, self._matrix = function, matrix

    @property
    def _q(self) -> Array:
        return self.function.last_vector()

    def state(self) -> dict[str, Any]:
        law = None if self.law is None else tuple(self.law)
        rows = self.constraints, self.session.sides(), self.session.multipliers()
        return {
            "_matrix": self._matrix,
            "_q": self._q,
            "_law": law,
            "_rows": None if self.constraints is None else rows,
        }

    @classmethod
    def of_state(cls, state: dict[str, Any], method: _native.Method) -> "MatrixProblem":
        """Takes what `state` has put there."""
        law, rows = state.pop("_law"), state.pop("_rows")
        problem = cls(
            state.pop("_matrix"), state.pop("_q"), law and Law(*law), method, rows and rows[0]
        )
        if rows is not None and rows[2].size > 0:
            problem.session.set_multipliers(rows[2])
        if rows is not None and rows[1][0].size > 0:
            problem.session.set_sides(*rows[1])
        return problem

    def current_function(self) -> _native.Function:
        """With the sides that the constraints have now."""
        if self.constraints is not None:
            self.function.set_sides(*self.session.sides())
        return self.function

    def set_vector(self, q: object) -> None:
        self.function.set_vector(q, self.size)

    def set_matrix(self, M: Any) -> None:
        if self.constraints is None and (
            _arrays.is_operator(self._matrix) or _arrays.is_operator(M)
        ):
            return self._open(read(M, self.size, self.law), self._q)
        name, is_sparse = "M" if self.law is None else "W", self._matrix[3] is not None
        matrix = _arrays.matrix(M, name, self.size, is_sparse)
        self.function.set_matrix(matrix, self._q)
        self._matrix = matrix

    def with_friction(self, W: Any, q: Array | None, law: Law) -> "MatrixProblem":
        """This problem with the new data; or another, if the rows or their law change.

        Data that are refused change nothing.
        """
        before = self._q
        vector = before if q is None else q
        if vector.size != before.size or self.law is None or not law.equals(self.law):
            matrix = self._matrix if W is None else read(W, vector.size, law)
            return MatrixProblem(matrix, vector.copy(), law, self._method)
        if q is not None:
            self.set_vector(q)
        try:
            if W is not None:
                self.set_matrix(W)
        except ValueError:
            self.set_vector(before)
            raise
        return self
