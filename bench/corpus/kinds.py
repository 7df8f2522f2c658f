"""Every kind of problem, crossed with its condition, the ways to give it, and units.

Each has one planted solution, or none. So any verdict can be checked with nothing of lqp."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import LinearConstraint

from .problem import Array, Case, Cases

Random = np.random.Generator
#: The relative error from which an answer is wrong.
WRONG = 1e-3
#: Powers of ten for F and for x; None draws one for each row and each unknown.
UNITS = {
    "plain": (0, 0),
    "small-f": (-8, 0),
    "large-f": (8, 0),
    "small-x": (0, -6),
    "large-x": (0, 6),
    "flat": (-8, 6),
    "steep": (6, -6),
    "mixed": None,
}


@dataclass
class Model:
    """F(x) = slope @ (x - x*) + force, in units in which the solution x* is near 1."""

    slope: Array
    solution: Array
    force: Array
    #: From `lqp.sets` and the units of x and of F, to the keywords that say where x lies.
    domain: Callable[[Any, Array, Array], dict[str, Any]] = lambda *_: {"lower": 0}
    #: A and b, of A @ x >= b.
    rows: tuple[Array, Array] | None = None
    #: The normals of what holds the solution, and the curvature that they add to the slope.
    normals: list[Array] = field(default_factory=list)
    curvature: float = 0
    #: What the status must be; "failure" is anything but `solved`.
    status: str = "solved"


def unconstrained(random: Random, condition: str, symmetric: bool = False) -> Model:
    n = 48 if condition == "beam" else int(random.choice([4, 12, 30]))
    root, turn = random.normal(size=(2, n, n)) / np.sqrt(n)
    slope = root.T @ root + np.eye(n) / 2 + (not symmetric) * (turn - turn.T) / 2
    if condition == "graded":
        slope *= np.outer(*2 * [np.geomspace(1, 1e-3, n)])
    if condition == "beam":
        bending = np.diff(np.eye(n + 2), 2)[1:-1]
        slope = bending @ bending.T
    return Model(slope, random.uniform(0.5, 2, n), np.zeros(n))


def at_zero(m: Model, random: Random, condition: str) -> Array:
    """Puts a third of the unknowns there, and returns them."""
    chosen = np.flatnonzero(random.random(m.solution.size) < 0.3 * (condition != "beam"))
    chosen = chosen[chosen > 1]
    m.solution[chosen] = 0
    m.normals += list(np.eye(m.solution.size)[chosen])
    return np.asarray(chosen)


def box(random: Random, condition: str, symmetric: bool = False) -> Model:
    m = unconstrained(random, condition, symmetric)
    held = at_zero(m, random, condition)
    m.force[held] = m.slope.diagonal()[held] * random.uniform(0.2, 1, held.size)
    return m


def press(m: Model, random: Random, rows: Array) -> None:
    m.force += random.uniform(0.1, 1, len(rows)) @ rows * m.slope.diagonal().min()
    m.normals += list(rows)


def with_rows(random: Random, condition: str, symmetric: bool = False, lp: bool = False) -> Model:
    m = box(random, condition, symmetric)
    active = np.count_nonzero(m.solution) if lp else 1
    a = random.normal(size=(active + 2, m.solution.size))
    press(m, random, a[:active])
    m.rows = a, a @ m.solution - np.r_[np.zeros(active), 1, 1]
    m.slope *= not lp
    return m


def root(random: Random, condition: str) -> Model:
    m = unconstrained(random, condition)
    m.domain = lambda _, x, f: {"lower": -10 * x, "upper": 10 * x}
    return m


def placed(h: Any, keyword: str) -> dict[str, Any]:
    return {"lower": -np.inf, "terms": [(h, None)]} if keyword == "terms" else {keyword: h}


def ball(keyword: str, random: Random, condition: str) -> Model:
    m = unconstrained(random, condition)
    radius = float(np.linalg.norm(m.solution))
    if condition == "plain":
        m.curvature, m.force, m.normals = 0.7, -0.7 * m.solution, [m.solution]
    else:
        radius *= 10
    m.domain = lambda sets, x, f: placed(sets.ball(radius * x[0]), keyword)
    return m


def simplex(random: Random, condition: str) -> Model:
    m = box(random, condition)
    press(m, random, np.ones((1, m.solution.size)))
    m.domain = lambda sets, x, f: {"project": sets.simplex(m.solution.sum() * x[0])}
    return m


def cone(random: Random, condition: str) -> Model:
    m = unconstrained(random, condition)
    m.solution[0] = 3 * np.linalg.norm(m.solution[1:])
    m.domain = lambda sets, x, f: {"project": sets.cone(1)}
    return m


def l1(keyword: str, random: Random, condition: str) -> Model:
    m = unconstrained(random, condition)
    weight, zeros = m.slope.diagonal().min() / 3, at_zero(m, random, condition)
    m.force[:] = -weight
    m.force[zeros] *= random.uniform(-0.5, 0.5, zeros.size)
    m.domain = lambda sets, x, f: placed(sets.l1(weight * f[0]), keyword)
    return m


def contacts(slope: Array, solution: Array, force: Array, status: str = "solved") -> Model:
    mu = np.full(solution.size // 3, 0.5)
    return Model(np.kron(slope, np.eye(3)), solution, force, lambda *_: {"mu": mu}, status=status)


def sticking(random: Random, condition: str) -> Model:
    m = unconstrained(random, condition, symmetric=True)
    forces = np.column_stack([m.solution, random.uniform(-0.1, 0.1, (m.solution.size, 2))])
    return contacts(m.slope, forces.ravel(), np.zeros(forces.size))


def jammed(random: Random, _: str) -> Model:
    """A body between two walls that are too near each other."""
    first, second, shear = random.uniform(0.5, 2, 3)
    overlap = -np.array([first, shear, 0, second, -shear, 0])
    return contacts(np.array([[1.0, -1], [-1, 1]]), np.zeros(6), overlap, "failure")


def clashing_rows(random: Random, condition: str, lp: bool = False) -> Model:
    m = unconstrained(random, condition)
    a = random.normal(size=(4, m.solution.size))
    a[3] = -random.uniform(1, 2, 3) @ a[:3]
    m.rows, m.status = (a, a @ m.solution + [0, 0, 0, 1]), "infeasible"
    m.force += lp * m.slope.diagonal()
    m.slope *= not lp
    return m


def unbounded_lp(random: Random, condition: str) -> Model:
    m = unconstrained(random, condition)
    ray, a = m.solution, random.normal(size=(3, m.solution.size))
    a += np.outer(1 - a @ ray, ray / (ray @ ray))
    cost = -m.slope.diagonal()
    return Model(0 * m.slope, ray, cost, rows=(a, -np.ones(3)), status="unbounded")


def simplex_and_row(random: Random, condition: str) -> Model:
    m = simplex(random, condition)
    m.rows, m.status = (np.eye(1, m.solution.size), np.array([1.5 * m.solution.sum()])), "failure"
    return m


def two_balls(random: Random, condition: str) -> Model:
    m = unconstrained(random, condition)
    m.status = "failure"
    m.domain = lambda sets, x, f: {
        "lower": -np.inf,
        "terms": [(sets.ball(x[0], centre), None) for centre in (0 * x, 2 * x)],
    }
    return m


def no_root(random: Random, condition: str) -> Model:
    m = root(random, condition)
    m.solution[0], m.status = 11, "failure"
    return m


def unbounded_l2(random: Random, condition: str) -> Model:
    m = unconstrained(random, condition)
    m.slope, m.force, m.status = 0 * m.slope, m.solution, "failure"
    m.domain = lambda sets, x, f: {"prox": sets.l2(np.linalg.norm(m.force) / 2 * f[0])}
    return m


@dataclass(frozen=True)
class Kind:
    make: Callable[[Random, str], Model]
    #: A function of lqp that takes matrices; or "jacobian" and "values", for a callable.
    forms: str
    conditions: str = "plain graded beam"
    #: Whether each unknown may have a unit of its own.
    separable: bool = False


CALLABLE, ANY = "jacobian values", "solve_lcp jacobian values"
KINDS = {
    "box": Kind(box, ANY, separable=True),
    "root": Kind(root, CALLABLE, separable=True),
    "rows": Kind(with_rows, ANY, separable=True),
    "qp": Kind(partial(with_rows, symmetric=True), "solve_qp", separable=True),
    "lp": Kind(partial(with_rows, lp=True), "solve_qp", "plain", True),
    "ball": Kind(partial(ball, "project"), CALLABLE),
    "ball-term": Kind(partial(ball, "terms"), ANY),
    "simplex": Kind(simplex, CALLABLE),
    "cone": Kind(cone, CALLABLE),
    "l1": Kind(partial(l1, "prox"), CALLABLE),
    "l1-term": Kind(partial(l1, "terms"), ANY),
    "friction": Kind(sticking, "solve_friction"),
    "clashing-rows": Kind(clashing_rows, ANY, "plain", True),
    "infeasible-lp": Kind(partial(clashing_rows, lp=True), "solve_qp", "plain", True),
    "unbounded-lp": Kind(unbounded_lp, "solve_qp", "plain", True),
    "simplex-and-row": Kind(simplex_and_row, CALLABLE, "plain"),
    "two-balls": Kind(two_balls, ANY, "plain"),
    "jammed": Kind(jammed, "solve_friction", "plain"),
    "no-root": Kind(no_root, CALLABLE, "plain", True),
    "unbounded-l2": Kind(unbounded_l2, CALLABLE, "plain"),
}


class Stated:
    """A model as a user would state it, in that user's units."""

    def __init__(self, name: str, seed: int = 0) -> None:
        from lqp import sets

        kind, condition, self.form, units = name.split("/")
        random = np.random.default_rng([seed, zlib.crc32(name.encode())])
        m = self.model = KINDS[kind].make(random, condition)
        n, powers = m.solution.size, UNITS[units]

        def unit(size: int, which: int) -> Array:
            return 10.0 ** (np.full(size, powers[which]) if powers else random.uniform(-4, 4, size))

        self.solvable = m.status == "solved"
        self.of_f, self.of_x = unit(n, 0), unit(n, 1)
        self.given = m.domain(sets, self.of_x, self.of_f)
        if m.rows is not None:
            # A row acts on F through its transpose, which ties the units of F to those of x.
            self.of_f = self.of_f if powers else 1 / self.of_x
            (a, b), of_rows = m.rows, unit(m.rows[1].size, 1)
            rows = LinearConstraint(of_rows[:, None] * a / self.of_x, of_rows * b)
            self.given["constraints"] = rows
        self._cubic = (self.form in CALLABLE and condition == "plain") * m.slope.diagonal() / 100

    def function(self, x: Array) -> Array:
        m, away = self.model, x / self.of_x - self.model.solution
        return self.of_f * (m.slope @ away + m.force + self._cubic * away**3)

    def jacobian(self, x: Array) -> Array:
        away = x / self.of_x - self.model.solution
        slope = self.model.slope + np.diag(3 * self._cubic * away**2)
        return np.asarray(self.of_f[:, None] * slope / self.of_x)

    def solve(self, **options: Any) -> Any:
        import lqp

        if self.form not in CALLABLE:
            m, q = self.jacobian(self.of_x), self.function(0 * self.of_x)
            m = (m + m.T) / 2 if self.form == "solve_qp" else m
            return getattr(lqp, self.form)(m, q, **self.given, **options)
        options["jac"] = self.jacobian if self.form == "jacobian" else None
        if "upper" in self.given:
            bounds = self.given["lower"], self.given["upper"]
            return lqp.root(self.function, self.of_x, bounds=bounds, **options)
        return lqp.solve(self.function, self.of_x, **self.given, **options)

    def derivative(self, change: Array) -> Array:
        """Of the solution as F changes by that, both in the model's units."""
        m = self.model
        free = null_space(np.array(m.normals)) if m.normals else np.eye(change.size)
        slope = free.T @ (m.slope + m.curvature * np.eye(change.size)) @ free
        return np.asarray(-free @ np.linalg.solve(slope, free.T @ change))

    def flaw(self, result: Any) -> str:
        """What is false in the result; empty if nothing is."""
        right, said = self.model.status, result.status
        if said == right == "solved":
            error = (
                abs(result.x / self.of_x - self.model.solution).max() / self.model.solution.max()
            )
            return f"solved, but {error:.2g} off" if error > WRONG else ""
        claims = said == "solved" or (said in ("infeasible", "unbounded") and right != "failure")
        return f"{said}, where {right} is right" if claims and said != right else ""


def names() -> Iterator[str]:
    for name, kind in KINDS.items():
        for parts in product(kind.conditions.split(), kind.forms.split(), UNITS):
            if kind.separable or parts[2] != "mixed":
                yield "/".join((name, *parts))


def cases() -> Cases:
    for number, name in enumerate(names()):
        yield Case("kinds", name, partial(Stated, name), seconds=1, quick=number % 11 == 0)
