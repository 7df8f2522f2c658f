"""What a problem of the corpus is, and its other forms."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Problem:
    """F is `matrix @ x + q` where there is a matrix; with `mu` that is a contact problem."""

    function: Callable[[Array], Any]
    start: Array
    lower: Array
    upper: Array
    jacobian: Callable[[Array], Any] | None = None
    matrix: Any = None
    q: Array | None = None
    mu: Array | None = None
    #: The solution, where it is known and the only one.
    solution: Array | None = None
    solvable: bool = True
    #: This problem's F is `rows` times the first form's, and its x is that one's over `columns`.
    rows: Array | float = 1.0
    columns: Array | float = 1.0


@dataclass(frozen=True)
class Case:
    group: str
    name: str
    #: Gives a Problem, a `worker.Stated`, or the Path of a file that only the command reads.
    load: Callable[[], Any]
    seconds: float = 5
    #: Whether it is also run in other forms, and in the quick part.
    sampled: bool = False
    quick: bool = False


Cases = Iterator[Case]


def of_function(f: Any, j: Any, start: Any, lower: Any, upper: Any, **known: Any) -> Problem:
    x = np.atleast_1d(np.asarray(start, float))
    return Problem(f, x, np.zeros(x.size) + lower, np.zeros(x.size) + upper, j, **known)


def of_matrix(m: Any, q: Any, lower: Any = 0, upper: Any = np.inf, **known: Any) -> Problem:
    m, q = m if sp.issparse(m) else np.asarray(m, float), np.asarray(q, float)
    start = np.ones(q.size)
    return of_function(lambda x: m @ x + q, None, start, lower, upper, matrix=m, q=q, **known)


def as_callable(p: Problem) -> Problem:
    return replace(p, jacobian=None, matrix=None, q=None)


def permuted(p: Problem, random: np.random.Generator) -> Problem:
    order = random.permutation(p.start.size)
    back, jacobian = np.argsort(order), p.jacobian

    def matrix(m: Any) -> Any:
        return (m.tocsr() if sp.issparse(m) else np.asarray(m))[order][:, order]

    return replace(
        p,
        function=lambda x: np.asarray(p.function(x[back]))[order],
        jacobian=None if jacobian is None else lambda x: matrix(jacobian(x[back])),
        matrix=None if p.q is None else matrix(p.matrix),
        q=None if p.q is None else p.q[order],
        solution=None if p.solution is None else p.solution[order],
        start=p.start[order],
        lower=p.lower[order],
        upper=p.upper[order],
    )


def in_units(p: Problem, rows: Array, columns: Array) -> Problem:
    """A matrix problem starts from ones, as a user's would; any other from the same point."""
    jacobian = p.jacobian

    def matrix(m: Any) -> Any:
        if sp.issparse(m):
            return (sp.diags(rows) @ m @ sp.diags(columns)).tocsr()
        return rows[:, None] * m * columns

    return replace(
        p,
        function=lambda x: rows * p.function(columns * x),
        jacobian=None if jacobian is None else lambda x: matrix(jacobian(columns * x)),
        matrix=None if p.q is None else matrix(p.matrix),
        q=None if p.q is None else rows * p.q,
        solution=None if p.solution is None else p.solution / columns,
        start=p.start / columns if p.q is None else p.start,
        lower=p.lower / columns,
        upper=p.upper / columns,
        rows=rows,
        columns=columns,
    )


def in_form(p: Problem, form: str, random: np.random.Generator) -> Problem:
    ones = np.ones(p.start.size)
    mixed = 10 ** random.uniform(-6, 6, ones.size), 10 ** random.uniform(-6, 6, ones.size)
    units = {"small": (1e-9 * ones, ones), "large": (1e9 * ones, 1e-6 * ones), "mixed": mixed}
    if form in units:
        return in_units(p, *units[form])
    return {"callable": as_callable(p), "permuted": permuted(p, random)}.get(form, p)


#: Every problem runs in the first two; a sample in the others, with no options.
FORMS = ["default", "tol", "callable", "permuted", "small", "large", "mixed"]
