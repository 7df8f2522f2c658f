"""The data of a Solver whose F is M @ x + q."""

from typing import Any

from . import _arrays, _native
from ._arrays import Array
from ._friction_law import Law


def _function_of_operator(M: Any, q: Array) -> _native.Function:
    size = q.size
    shape = tuple(getattr(M, "shape", (size, size)))
    if shape != (size, size):
        raise ValueError(f"M has the shape {shape}, but there are {size} unknowns")
    return _native.Function.of_operator(lambda x: _arrays.vector(M.matvec(x), "M @ x", size), q)


def read(M: Any, size: int, law: Law | None, sparse: bool | None = None) -> Any:
    """An operator as it is, or the parts of a matrix."""
    if law is None and _arrays.is_operator(M):
        return M
    return _arrays.matrix(M, "M" if law is None else "W", size, sparse)


class MatrixProblem:
    """M, q and the law of friction, if any, with the compiled solver that works on them."""

    def __init__(self, matrix: Any, q: Array, law: Law | None, method: _native.Method) -> None:
        """`matrix` comes from `read`."""
        self._q, self.law, self._method = q, law, method
        self._open(matrix)

    def _open(self, matrix: Any) -> None:
        if _arrays.is_operator(matrix):
            function = _function_of_operator(matrix, self._q)
        elif self.law is None:
            function = _native.Function.of_matrix(matrix, self._q)
        else:
            function = _native.Function.of_contact(matrix, self._q, self.law)
            self.law = Law(*self.law[:3], function.contact_dimension())
        self.session = _native.Session(function, self._method)
        self.function, self._matrix = function, matrix

    def state(self) -> dict[str, Any]:
        law = None if self.law is None else tuple(self.law)
        return {"_matrix": self._matrix, "_q": self._q, "_law": law}

    def set_vector(self, q: object) -> None:
        self._q = self.function.set_vector(q, self._q.size)

    def set_matrix(self, M: Any) -> None:
        if _arrays.is_operator(self._matrix) or _arrays.is_operator(M):
            return self._open(read(M, self._q.size, self.law))
        matrix = read(M, self._q.size, self.law, sparse=self._matrix[3] is not None)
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
