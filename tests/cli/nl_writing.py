"""Writes small .nl files in the manner of JuMP, and with the parts that Pyomo never writes."""

import struct
from dataclasses import dataclass, field
from math import inf, isfinite


@dataclass
class Row:
    """`expression` plus the linear terms; it is zero unless it `complements` a variable."""

    linear: dict
    constant: float = 0.0
    complements: int | None = None
    expression: list = field(default_factory=list)


def bounds_line(lower, upper):
    if lower == upper:
        return ("4", float(lower))
    finite = [float(bound) for bound in (lower, upper) if isfinite(bound)]
    return ("3210"[(lower > -inf) + 2 * (upper < inf)], *finite)


def range_line(row, bounds):
    if row.complements is None:
        return ("4", 0.0)
    lower, upper = bounds[row.complements]
    return ("5", (lower > -inf) + 2 * (upper < inf), row.complements + 1)


def segments(bounds, rows, start):
    for i, row in enumerate(rows):
        yield from [("C", i), *(row.expression or [("n", float(row.constant))])]
    yield from [("O", 0, 0), ("n", 0.0), ("x", len(bounds))]
    yield from (("", j, float(start.get(j, 0))) for j in range(len(bounds)))
    if rows:
        yield from [("r",), *(range_line(row, bounds) for row in rows)]
    yield from [("b",), *(bounds_line(*pair) for pair in bounds)]
    if rows:
        yield ("k", len(bounds) - 1)
        yield from (
            ("", sum(k <= j for row in rows for k in row.linear)) for j in range(len(bounds) - 1)
        )
    for i, row in enumerate(rows):
        yield ("J", i, len(row.linear))
        yield from (("", j, float(value)) for j, value in sorted(row.linear.items()))


def packed(value):
    if isinstance(value, str):
        return packed(len(value)) + value.encode()
    return struct.pack("=i" if isinstance(value, int) else "=d", value)


def write_nl(path, bounds, rows, *, start=None, first=(), last=(), binary=False, **counts):
    """Nonlinear rows come first, and `first` and `last` are further lines of segments."""
    nonlinear = [row for row in rows if row.expression]
    pairs = [sum(r.complements is not None for r in some) for some in (rows, nonlinear)]
    equalities = len(rows) - pairs[0]
    header = [
        [len(bounds), len(rows), 1, 0, equalities, counts.get("logical", 0)],
        [counts.get("nonlinear", len(nonlinear)), 1, pairs[0] - pairs[1], pairs[1], 0, 0],
        counts.get("network", [0, 0]),
        [len({j for row in nonlinear for j in row.linear}), 0, 0],
        [counts.get("arcs", 0), counts.get("functions", 0), 0, 1],
        counts.get("discrete", [0] * 5),
        [sum(len(row.linear) for row in rows), counts.get("gradient", 0)],
        [0, 0],
        [0] * 5,
    ]
    text = "b3 1 1 0\n" if binary else "g3 1 1 0\n"
    text += "".join(f" {' '.join(map(str, line))}\n" for line in header)
    data = text.encode()
    for key, *values in [*first, *segments(bounds, rows, start or {}), *last]:
        if binary:
            data += key.encode() + b"".join(map(packed, values))
        else:
            gap = " " if key.isdigit() and values else ""
            data += f"{key}{gap}{' '.join(map(str, values))}\n".encode()
    path.write_bytes(data)
    return path
