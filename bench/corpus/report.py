"""The tables of a run, and its differences from another."""

from collections.abc import Iterable
from statistics import geometric_mean
from typing import Any

from .problem import FORMS

Row = dict[str, Any]
Run = dict[tuple[str, str, str], Row]


def is_right(row: Row) -> bool:
    """Solved; or, where there is no solution, anything else. In both cases, with no false claim."""
    return not row["flaw"] and bool((row["status"] == "solved") == row.get("solvable", True))


def is_lost(row: Row, other: Row) -> bool:
    """A solve that ends near the time limit may end on either side of it."""
    by_chance = row["status"] == "time_limit" and other["seconds"] > row["seconds"] / 2
    return is_right(other) and not is_right(row) and not by_chance


def time_ratio(pairs: Iterable[tuple[Row, Row]]) -> str:
    both = [(a, b) for a, b in pairs if a["status"] == b["status"] == "solved"]
    ratios = [a["seconds"] / b["seconds"] for a, b in both if is_right(a) and is_right(b)]
    return f"{geometric_mean(ratios):.2f}" if ratios else ""


def beside_tol(run: Run) -> list[tuple[Row, Row]]:
    return [(run[*key[:2], "default"], row) for key, row in run.items() if key[2] == "tol"]


def count(rows: list[Row]) -> str:
    return f"{sum(map(is_right, rows))} of {len(rows)}" if rows else ""


def table(run: Run, other: Run) -> str:
    header = ["Group", "No options", "`tol`", "Other forms", "Seconds", "Time over `tol`'s"]
    lines = [header + ["Time over the other commit's"] * bool(other)]
    lines.append(["---"] + ["--:"] * (len(lines[0]) - 1))
    for group in [*sorted({key[0] for key in run}), "all"]:
        rows = {key: row for key, row in run.items() if group in (key[0], "all")}
        default = {key: row for key, row in rows.items() if key[2] == "default"}
        line = [group] + [count([r for r in rows.values() if r["form"] == f]) for f in FORMS[:2]]
        line.append(count([row for row in rows.values() if row["form"] in FORMS[2:]]))
        line.append(f"{sum(r['seconds'] for r in default.values() if r['status'] == 'solved'):.2f}")
        line.append(time_ratio(beside_tol(rows)))
        if other:
            line.append(time_ratio((r, other[key]) for key, r in default.items() if key in other))
        lines.append(line)
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def outcome(row: Row) -> str:
    cost = f"{row['evaluations']} calls, {row['factorizations']} factorisations"
    return f"{row['flaw'] or row['status']} ({cost}, {row['seconds']:.2g} s)"


def listing(title: str, pairs: list[tuple[Row, Row | None]]) -> str:
    lines = [
        f"  {row['group']}/{row['name']}, {row['form']}: {outcome(row)}"
        + (f"; against {outcome(other)}" if other else "")
        for row, other in pairs
    ]
    return "\n".join([f"\n{title}: {len(lines)}", *lines])


def summary(run: Run, other: Run) -> tuple[str, bool]:
    """The text, and whether every claim holds and nothing has been lost."""
    false = [row for row in run.values() if row["flaw"]]
    by_commit = [(row, other[key]) for key, row in run.items() if key in other]
    lost = [(a, b) for a, b in by_commit if is_lost(a, b)]
    parts = [
        table(run, other),
        listing("False claims", [(row, None) for row in false]),
        listing("Only with tol", [(a, b) for a, b in beside_tol(run) if is_lost(a, b)]),
    ]
    if other:
        parts.append(listing("Lost", list(lost)))
        parts.append(listing("Won", [(a, b) for a, b in by_commit if is_lost(b, a)]))
    return "\n".join(parts), not false and not lost
