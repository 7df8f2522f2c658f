"""A quadratic program as modelling tools state it: A @ x == b, G @ x <= h, and bounds."""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import identity

from . import _arrays
from ._affine import solve_qp
from ._arrays import Array
from ._results import Result


class _Rows(NamedTuple):
    """Like SciPy's LinearConstraint, which takes longer to make than a small solve."""

    A: Any
    lb: Any
    ub: Any


class StandardForm:
    """Any of the constraints and bounds may be None."""

    def __init__(
        self, P: Any, q: Any, A: Any, b: Any, G: Any, h: Any, lower: Any, upper: Any
    ) -> None:
        self.P, self.q = P, _arrays.vector(q, "q")
        self.lower, self.upper = (
            _arrays.vector(none if given is None else given, name, self.q.size, repeat=True)
            for given, none, name in ((lower, -inf, "lb"), (upper, inf, "ub"))
        )
        self.equations, self.inequalities = (0 if m is None else m.shape[0] for m in (A, G))
        self.rows = [_Rows(A, b, b)] if self.equations else []
        if self.inequalities:
            self.rows.append(_Rows(G, -inf, h))

    def solve(self, **options: Any) -> Result:
        rows, upper, crossed = self.rows, self.upper, self.lower > self.upper
        if crossed.any():
            # To these tools that is an infeasible problem and not bad input, so it needs a proof.
            picked = identity(upper.size, format="csr")[crossed]
            rows = [*rows, _Rows(picked, -inf, upper[crossed])]
            upper = np.where(crossed, inf, upper)
            options.pop("multipliers", None)
        return solve_qp(self.P, self.q, rows, self.lower, upper, **options)

    def row_duals(self, multipliers: Any) -> tuple[Array, Array]:
        """The y and z >= 0 of the Lagrangian's terms y @ (A @ x - b) and z @ (G @ x - h)."""
        duals = 0.0 - multipliers
        return duals[: self.equations], duals[self.equations :][: self.inequalities]

    def bound_duals(self, result: Result) -> Array:
        """Negative at a lower bound, positive at an upper one, and exactly zero between."""
        duals = self.row_duals(result.multipliers)
        gradient = result.fun
        for rows, dual in zip(self.rows, (each for each in duals if each.size), strict=True):
            gradient = gradient + np.ravel(dual @ rows.A)
        return np.clip(gradient, result.x - self.upper, result.x - self.lower) - gradient
