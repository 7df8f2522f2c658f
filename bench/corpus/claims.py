"""Checks what a solve claims, with nothing of lqp."""

from typing import Any

import numpy as np

from .problem import Array, Problem

TOLERANCE = 1e-7
#: The relative error beyond which an answer differs from the known one.
WRONG = 1e-4


def contact_residual(p: Problem, mu: Array, x: Array) -> Any:
    r, u = x.reshape(mu.size, -1), p.function(x).reshape(mu.size, -1)
    u[:, 0] += mu * np.linalg.norm(u[:, 1:], axis=1)
    z = r - u
    length = np.linalg.norm(z[:, 1:], axis=1)
    normal = np.maximum(z[:, 0] + mu * length, 0) / (1 + mu * mu)
    edge = np.c_[normal, z[:, 1:] * (mu * normal / np.maximum(length, 1e-300))[:, None]]
    inside = (length <= mu * z[:, 0]) & (z[:, 0] >= 0)
    return (r - np.where(inside[:, None], z, edge)).ravel()


def residual(p: Problem, x: Array, first_units: bool = False) -> float:
    if p.mu is not None:
        return float(np.abs(contact_residual(p, p.mu, x)).max())
    rows, columns = (p.rows, p.columns) if first_units else (1.0, 1.0)
    f = np.asarray(p.function(x)) / rows
    if not (np.isfinite(f).all() and (p.lower <= x).all() and (x <= p.upper).all()):
        return np.inf
    return float(np.abs(np.clip(f, (x - p.upper) * columns, (x - p.lower) * columns)).max())


def error(p: Problem, x: Array) -> float | None:
    """In the first units, relative to the solution; to 1 where that is zero."""
    if p.solution is None:
        return None
    size = np.abs(p.solution * p.columns).max() or 1
    return float(np.abs((x - p.solution) * p.columns).max() / size)


def rounding(p: Problem, x: Array) -> float:
    """The residual that data which differ in their 14th digit may leave, from the terms of F."""
    if p.q is not None:
        return float(2e-14 * (abs(p.matrix) @ np.abs(x) + np.abs(p.q)).max())
    if p.jacobian is not None:
        return float(2e-14 * (abs(p.jacobian(x)) @ np.abs(x)).max())
    terms = np.zeros(x.size)
    for move in 1e-6 * np.diag(x):
        ends = [p.function(np.clip(x + side * move, p.lower, p.upper)) for side in (1, -1)]
        terms += np.abs(np.subtract(*ends)) / 1e-6
    return float(2e-14 * terms.max())


def is_certificate(p: Problem, d: Array) -> bool:
    """Whether the box is unbounded along d, and d @ F(x) is negative on all of it."""
    if (np.isfinite(p.upper) & (d > 0)).any() or (np.isfinite(p.lower) & (d < 0)).any():
        return False
    if p.q is None:
        return False
    slope = p.matrix.T @ d
    slope[np.abs(slope) <= 1e-12 * (abs(p.matrix).T @ np.abs(d))] = 0
    return bool(d @ p.q + slope @ np.select([slope > 0, slope < 0], [p.upper, p.lower]) < 0)


def flaw(p: Problem, form: str, result: Any) -> str:
    """What is false in the result; empty if nothing is."""
    reached = residual(p, result.x)
    if result.status == "infeasible":
        return "" if is_certificate(p, result.certificate) else "the certificate does not hold"
    if result.status != "solved":
        at_start = residual(p, p.start if p.mu is not None else np.clip(p.start, p.lower, p.upper))
        return "worse than the start" if reached > 1.001 * at_start + TOLERANCE else ""
    if not p.solvable:
        return "solved, but there is no solution"
    if reached > 1.01 * TOLERANCE and reached > 1.01 * TOLERANCE + rounding(p, result.x):
        return f"solved at a residual of {reached:.2g}"
    if form == "tol":
        return ""
    if (off := error(p, result.x) or 0) > WRONG:
        return f"solved, but {off:.2g} off"
    # In other units only a relative error is promised, so a steep F may be further from zero.
    origin = np.clip(p.start if p.q is None else 0, p.lower, p.upper)
    allowed = 1e3 * TOLERANCE + 1e-6 * min(residual(p, origin, first_units=True), 1e4)
    if (first := residual(p, result.x, first_units=True)) > allowed:
        return f"solved at a residual of {first:.2g} in the first units"
    return ""
