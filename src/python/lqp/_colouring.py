"""A Jacobian from a few products with it."""

from typing import Any

import numpy as np

from . import _arrays
from ._arrays import Array


def pattern_of(sparsity: Any, size: int) -> Any:
    """A sparse matrix of ones, or None."""
    if sparsity is None:
        return None
    from scipy.sparse import csc_matrix, csr_matrix

    by_rows, _, values, starts, indices = _arrays.matrix(sparsity, "sparsity", size, True)
    kind = csr_matrix if by_rows else csc_matrix
    return kind((np.ones(values.size), indices, starts), (size, size), copy=True)


def _colours_of(pattern: Any) -> Any:
    """Columns that share no row may share a colour."""
    size = pattern.shape[1]
    meets, colours = (pattern.T @ pattern).tocsr(), np.full(size, -1)
    for j in range(size):
        taken = set(colours[meets.indices[meets.indptr[j] : meets.indptr[j + 1]]].tolist())
        colours[j] = next(c for c in range(size) if c not in taken)
    return colours


class Colouring:
    """The products are J @ seed, or `by_rows` seed @ J. Without a pattern J is dense."""

    def __init__(self, pattern: Any, size: int, by_rows: bool) -> None:
        self._by_rows, self._pattern, self._colours = by_rows, None, np.arange(size)
        if pattern is not None:
            self._pattern = (pattern.T if by_rows else pattern).tocsc()
            self._colours = _colours_of(self._pattern)
        self.count = int(self._colours.max(initial=-1)) + 1

    def seeds(self) -> Array:
        """One in each row."""
        return np.asarray(self._colours == np.arange(self.count)[:, None], float)

    def matrix(self, products: Array) -> Any:
        filled: Any = products.T
        if self._pattern is not None:
            filled = self._pattern.copy()
            filled.data[:] = products[self._colours.repeat(np.diff(filled.indptr)), filled.indices]
        return filled.T if self._by_rows else filled
