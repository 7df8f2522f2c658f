"""Small programs with linear constraints: planted ones, steps of controllers, and trajectories.

Each is kept in units in which x is near 1, and is checked there with nothing of lqp."""

import sys
import zlib
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import cycle, product
from math import perm
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import LinearConstraint, linprog

from . import public
from .claims import WRONG
from .problem import Array, Case, Cases

Random = np.random.Generator
#: The relative residual beyond which x and the multipliers are no answer.
RESIDUAL = 1e-5
SIZES = 2, 3, 5, 10, 20, 50, 100
#: Powers of ten for the unknowns, the rows and the objective; None draws one for each.
UNITS = {
    "plain": (0, 0, 0),
    "small-x": (-6, 0, 0),
    "large-x": (6, 0, 0),
    "small-rows": (0, -8, 0),
    "large-rows": (0, 8, 0),
    "small-f": (0, 0, -8),
    "large-f": (0, 0, 8),
    "mixed": None,
}


@dataclass(frozen=True)
class Program:
    """F(x) = matrix @ x + q, with low <= rows @ x <= high and lower <= x <= upper."""

    matrix: Array
    q: Array
    rows: Array
    low: Array
    high: Array
    lower: Array | float = -np.inf
    upper: Array | float = np.inf
    #: Whether F is the gradient of an objective.
    symmetric: bool = True
    sparse: bool = False
    solvable: bool = True
    #: Each where it is known and the only one.
    solution: Array | None = None
    multipliers: Array | None = None
    optimum: float | None = None
    #: The solver's x, rows and objective are these times ours.
    of_x: Array | float = 1.0
    of_rows: Array | float = 1.0
    of_objective: float = 1.0

    @cached_property
    def stated(self) -> tuple[Any, Array, LinearConstraint]:
        of_x, of_rows = self.of_x * np.ones(self.q.size), self.of_rows * np.ones(self.low.size)
        storage = sp.csr_array if self.sparse else np.asarray
        matrix = storage(self.of_objective * self.matrix / np.outer(of_x, of_x))
        rows = storage(of_rows[:, None] * self.rows / of_x)
        constraints = LinearConstraint(rows, of_rows * self.low, of_rows * self.high)
        return matrix, self.of_objective * self.q / of_x, constraints

    def solve(self, **options: Any) -> Any:
        import lqp

        matrix, q, constraints = self.stated
        bounds = {"lower": self.of_x * self.lower, "upper": self.of_x * self.upper}
        solver: Any = lqp.solve_qp if self.symmetric else lqp.solve_lcp
        return solver(matrix, q, constraints=constraints, threads=1, **bounds, **options)

    def objective(self, x: Array) -> float:
        return float(x @ (self.matrix @ x / 2 + self.q))

    def residual(self, x: Array, y: Array) -> float:
        """Of the optimality conditions, relative to the sizes of x and of F's terms."""
        size = max(abs(x).max(), 1)
        force = (abs(self.matrix) @ abs(x) + abs(self.q)).max()
        gradient = self.matrix @ x + self.q - y @ self.rows
        # Large multipliers that cancel each other leave their rounding.
        gradient[abs(gradient) <= 2e-14 * abs(y) @ abs(self.rows)] = 0
        lengths, values = abs(self.rows).max(axis=1), self.rows @ x
        lengths[lengths == 0] = 1
        of_x = np.clip(gradient / force, (x - self.upper) / size, (x - self.lower) / size)
        above, below = ((values - side) / (size * lengths) for side in (self.high, self.low))
        return float(abs(np.r_[of_x, np.clip(y * lengths / force, above, below)]).max())

    def is_certificate(self, weights: Array) -> bool:
        """Whether the rows, so weighted, ask for more than any x within the bounds gives."""
        slope = weights @ self.rows
        slope[abs(slope) <= 1e-12 * abs(weights) @ abs(self.rows)] = 0
        asked = weights @ np.select([weights > 0, weights < 0], [self.low, self.high])
        return bool(asked > slope @ np.select([slope > 0, slope < 0], [self.upper, self.lower]))

    def flaw(self, result: Any) -> str:
        """What is false in the result; empty if nothing is."""
        right, said = "solved" if self.solvable else "infeasible", result.status
        if said not in ("solved", "infeasible", "unbounded"):
            return ""
        if said != right:
            return f"{said}, where {right} is right"
        if said == "infeasible":
            holds = self.is_certificate(result.certificate[self.q.size :] * self.of_rows)
            return "" if holds else "the certificate does not hold"
        x, y = result.x / self.of_x, result.multipliers * self.of_rows / self.of_objective
        if not (reached := self.residual(x, y)) <= RESIDUAL:
            return f"solved at a relative residual of {reached:.2g}"
        known: dict[str, tuple[Any, Any]] = {
            "x": (x, self.solution),
            "a multiplier": (y, self.multipliers),
            "the minimum": (self.objective(x), self.optimum),
            "the objective": (
                result.objective / self.of_objective,
                self.objective(x) if self.symmetric else None,
            ),
        }
        for name, (found, true) in known.items():
            if true is not None:
                off = np.abs(found - true).max() / max(np.abs(true).max(), 1)
                if not off <= WRONG:
                    return f"solved, but {name} is {off:.2g} off"
        return ""


def matrix_of(family: str, n: int, random: Random) -> Array:
    rank = {"lp": 0, "semidefinite": max(n // 4, 1)}.get(family, n)
    root, turn = random.normal(size=(rank, n)) / np.sqrt(n), random.normal(size=(n, n)) / np.sqrt(n)
    skew = (family == "monotone") * (turn - turn.T)
    return np.asarray(root.T @ root + (rank == n) * np.eye(n) / 10 + skew)


def sides_around(values: Array, signs: Array, random: Random) -> tuple[Array, Array]:
    """The low side is met where the sign is 1, the high one at -1; others are far or absent."""
    gaps = random.uniform(0.2, 2, (2, values.size))
    gaps[random.random(gaps.shape) < 0.4] = np.inf
    return values - np.where(signs > 0, 0, gaps[0]), values + np.where(signs < 0, 0, gaps[1])


def with_rows(p: Program, rows: Any, low: Any, high: Any) -> Program:
    joined = np.vstack([p.rows, rows])
    return replace(p, rows=joined, low=np.r_[p.low, low], high=np.r_[p.high, high])


def with_redundant_rows(p: Program, x: Array, y: Array) -> Program:
    """A copy, a multiple and the sum of active rows; the same of equations; and rows of zeros."""
    is_equation = p.low == p.high
    active = (np.sign(y)[:, None] * p.rows)[(y != 0) & ~is_equation][:3]
    equations = p.rows[is_equation][:3]
    for rows, slack in ((active, np.inf), (equations, 0)):
        if len(rows):
            more = np.array([rows[0], 3 * rows[-1], rows.sum(axis=0)])
            p = with_rows(p, more, more @ x, more @ x + slack)
    return with_rows(p, np.zeros((3, x.size)), [-1, 0, -np.inf], [1, 0, 0])


def planted(family: str, rows: str, n: int, random: Random) -> Program:
    count = 3 * n if family == "monotone" else 2 * n
    equations, held = (n + 2) // 5, 0 if family == "monotone" else (n + 3) // 5
    active = n - held if family == "lp" else equations + max(n // 4, 1)
    tight = n + max(n // 4, 1) if rows == "degenerate" else active
    x, inward = random.uniform(0.5, 2, (2, n)) * random.choice([-1, 1], (2, n))
    a = random.normal(size=(count, n)) / np.sqrt(n)
    # Every inequality that x meets opens along one direction, so rounding cannot make them clash.
    a[:equations] -= np.outer(a[:equations] @ inward, inward / (inward @ inward))
    signs = np.where(np.arange(count) < tight, np.sign(a @ inward), 0)
    low, high = sides_around(a @ x, signs, random)
    low[:equations] = high[:equations] = (a @ x)[:equations]
    signs[:equations] = np.sign(x[:equations])
    y = signs * random.uniform(0.2, 2, count) * (np.arange(count) < active)
    pressure = np.sign(inward) * random.uniform(0.2, 2, n) * (np.arange(n) < held)
    matrix = matrix_of(family, n, random)
    p = Program(matrix, y @ a + pressure - matrix @ x, a, low, high, symmetric=family != "monotone")
    if p.symmetric:
        lower, upper = sides_around(x, np.sign(pressure), random)
        p = replace(p, lower=lower, upper=upper, optimum=p.objective(x))
    if rows == "infeasible":
        # The other constraints keep this sum of them at or above its value at x.
        clash = (y * (random.random(count) < 0.5) + y * (np.arange(count) == active - 1)) @ a
        clash += pressure
        side = clash @ x - 0.01 * np.linalg.norm(clash)
        return replace(with_rows(p, clash, -np.inf, side), solvable=False, optimum=None)
    if rows == "redundant":
        p = with_redundant_rows(p, x, y)
    return replace(
        p,
        solution=None if family == "semidefinite" else x,
        multipliers=y if rows == "plain" else None,
    )


def planted_in_units(name: str) -> Program:
    family, rows, units, n = name.split("/")[:4]
    random = np.random.default_rng(zlib.crc32(name.encode()))
    p = planted(family, rows, int(n), random)
    powers: Any = UNITS[units] or [random.uniform(-4, 4, k) for k in (p.q.size, p.low.size, None)]
    of_x, of_rows, of_objective = (10.0**power for power in powers)
    return replace(p, of_x=of_x, of_rows=of_rows, of_objective=of_objective)


def with_only_equations(matrix: Array, q: Array, rows: Array, b: Array, **rest: Any) -> Program:
    kkt = sp.block_array([[sp.csr_array(matrix), -sp.csr_array(rows.T)], [rows, None]])
    answer = sp.linalg.spsolve(kkt.tocsc(), np.r_[-q, b])
    x, y = answer[: q.size], answer[q.size :]
    return Program(matrix, q, rows, b, b, solution=x, multipliers=y, **rest)


def least_snap(pieces: int, sparse: bool, seconds: float = 0.02) -> Program:
    """Polynomials of degree 7 through waypoints, from rest to rest, with a continuous jerk.

    Our unit of time is one piece, and the solver's is the second."""
    powers, orders = np.arange(8), np.arange(4)
    at_end = np.array([[perm(k, order) for k in powers] for order in range(5)], float)
    at_start = at_end[:4] * np.eye(4, 8)
    snap = np.outer(at_end[4], at_end[4]) / np.maximum(powers[:, None] + powers - 7, 1)
    each, before, after = np.eye(pieces), np.eye(pieces + 1, pieces, -1), np.eye(pieces + 1, pieces)
    jumps = np.kron(before, at_end[1:4]) - np.kron(after, at_start[1:])
    rows = np.vstack([np.kron(each, at_start[:1]), np.kron(each, at_end[:1]), jumps])
    waypoints = np.random.default_rng(pieces).uniform(-1, 1, pieces + 1)
    order_of_row = np.r_[np.zeros(2 * pieces), np.tile(orders[1:], pieces + 1)]
    return with_only_equations(
        np.kron(each, snap),
        np.zeros(8 * pieces),
        rows,
        np.r_[waypoints[:-1], waypoints[1:], np.zeros(len(jumps))],
        sparse=sparse,
        of_x=np.tile(seconds**-powers, pieces),
        of_rows=seconds**-order_of_row,
        of_objective=seconds**-7,
    )


def nearly_parallel(sparse: bool) -> Program:
    rows, x = np.array([[1, 0], [1, 1e-8]]), np.ones(2)
    b, y = rows @ x, np.array([1 - 1e8, 1e8])
    return Program(np.eye(2), np.zeros(2), rows, b, b, sparse=sparse, solution=x, multipliers=y)


def masses(count: int, horizon: int, seed: int, reach: float) -> Program:
    """A condensed step, from `reach` times the furthest state along a ray that can be held."""
    plant = public.module("control").masses(count, horizon)
    ray = np.random.default_rng(seed).normal(size=2 * count)
    (_, low, high), moved = plant.condensed(0 * ray), plant.condensed(ray)[2]
    rows, size = np.c_[plant.G, high - moved], len(plant.P)
    bounds = [(-plant.umax, plant.umax)] * size + [(0, None)]
    furthest = linprog(-np.eye(size + 1)[-1], np.r_[rows, -rows], np.r_[high, -low], bounds=bounds)
    q, low, high = plant.condensed(reach * furthest.x[-1] * ray)
    return Program(plant.P, q, plant.G, low, high, -plant.umax, plant.umax, solvable=reach < 1)


def read_step(path: Path) -> Program:
    """Some ask for 0 @ x <= -1e-17. That is rounding, and the robot still needs its step."""
    with np.load(path) as step:
        return Program(step["P"], step["q"], step["G"], np.full(step["h"].size, -np.inf), step["h"])


def controllers() -> Cases:
    if (public.SHARED / "control.py").is_file():
        plants = (4, 5, 0), (6, 10, 0), (6, 10, 1), (6, 30, 0)
        for (count, horizon, seed), reach in product(plants, (0.5, 0.999, 1.001, 2)):
            load = partial(masses, count, horizon, seed, reach)
            name = f"masses/{count}x{horizon}-{seed}/{reach}"
            yield Case("programs", name, load, seconds=1, quick=count == 4)
    else:
        print("SKIPPED: the oscillating masses are absent", file=sys.stderr)
    paths = sorted(public.SHARED.glob("data/control/*.npz"))
    if not paths:
        print("SKIPPED: the steps of the walking robot are absent", file=sys.stderr)
    for k, path in enumerate(paths):
        load = partial(read_step, path)
        yield Case("programs", f"walking/{path.stem}", load, seconds=1, quick=k % 15 == 0)


def cases() -> Cases:
    families = "definite", "semidefinite", "lp", "monotone"
    rows = "plain", "degenerate", "redundant", "infeasible"
    # Mixed units are the hardest, so they get two sizes.
    every = zip(product(families, rows, [*UNITS, "mixed"]), cycle(SIZES))
    for k, (parts, n) in enumerate(every):
        name = "/".join((*parts, str(n)))
        yield Case("programs", name, partial(planted_in_units, name), quick=k % 10 == 0)
    # On these draws the multipliers can grow until their rounding hides the clash.
    for draw in (28, 49):
        name = f"monotone/infeasible/mixed/10/{draw}"
        yield Case("programs", name, partial(planted_in_units, name))
    for storage, sparse in (("dense", False), ("sparse", True)):
        for pieces in (5, 20, 200):
            load = partial(least_snap, pieces, sparse)
            yield Case("programs", f"least-snap/{storage}/{pieces}", load, quick=pieces == 5)
        load = partial(nearly_parallel, sparse)
        yield Case("programs", f"nearly-parallel/{storage}", load, seconds=1, quick=True)
    yield from controllers()
