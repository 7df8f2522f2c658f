"""What holds in each row of a problem with friction."""

from typing import Any, NamedTuple

from . import _arrays
from ._arrays import Array


class Law(NamedTuple):
    """The compiled module checks it against the number of rows."""

    #: One for each contact, or one number for all.
    mu: Array | float
    bilateral: int = 0
    unilateral: int = 0
    #: 0 until it is known.
    dimension: int = 0

    def changed(self, mu: Any, bilateral: Any, unilateral: Any, dimension: Any) -> "Law":
        """None leaves an entry as it is."""
        if dimension is not None and _arrays.count(dimension, "dimension") not in (2, 3):
            raise ValueError(f"dimension must be 2 or 3, not {dimension!r}")
        return Law(
            self.mu if mu is None else _coefficients(mu),
            self.bilateral if bilateral is None else _arrays.count(bilateral, "bilateral"),
            self.unilateral if unilateral is None else _arrays.count(unilateral, "unilateral"),
            self.dimension if dimension is None else int(dimension),
        )

    def equals(self, other: "Law") -> bool:
        if isinstance(self.mu, float) or isinstance(other.mu, float):
            return type(self.mu) is type(other.mu) and self == other
        return self[1:] == other[1:] and self.mu.tobytes() == other.mu.tobytes()


def _coefficients(mu: Any) -> Array | float:
    if type(mu) is float:
        return mu
    array = _arrays.real(mu, "mu")
    return float(array) if array.ndim == 0 else _arrays.vector(array, "mu").copy()


def law_of(mu: Any, bilateral: Any, unilateral: Any, dimension: Any) -> Law:
    return Law(_coefficients(mu)).changed(None, bilateral, unilateral, dimension)


def law_if_any(mu: Any, bilateral: Any, unilateral: Any, dimension: Any) -> Law | None:
    """For a caller that has friction only if it is given mu."""
    if mu is not None:
        return law_of(mu, bilateral, unilateral, dimension)
    if any(Law(0.0).changed(None, bilateral, unilateral, dimension)[1:]):
        raise ValueError("bilateral, unilateral and dimension are for friction, and need mu")
    return None
