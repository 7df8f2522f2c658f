"""Solves problems with the `lqp` on the path, and prints a line of JSON for each solve."""

import json
import re
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from . import claims, kinds, planted, programs, public, traps
from .problem import FORMS, Case, Problem, in_form

Row = dict[str, Any]
#: A problem that calls lqp and checks the result by itself.
Stated = kinds.Stated | programs.Program
#: A black box of more unknowns would only measure the cost of differences.
LARGEST_CALLABLE = 400


@dataclass(frozen=True)
class Method:
    name: str = "auto"
    settings: dict[str, float] | None = None

    def flags(self) -> list[str]:
        pairs = (self.settings or {}).items()
        return ["--method", self.name, *(f"--set={name}={value}" for name, value in pairs)]


def chosen_cases(quick: bool, pattern: str) -> list[Case]:
    every = [*traps.cases(), *planted.cases(), *kinds.cases(), *programs.cases()]
    every += public.cases(quick)
    return [
        c for c in every if (c.quick or not quick) and re.search(pattern, f"{c.group}/{c.name}")
    ]


def solve(p: Problem, **options: Any) -> Any:
    import lqp

    if p.q is not None and p.mu is not None:
        return lqp.solve_friction(p.matrix, p.q, p.mu, **options)
    if p.q is not None:
        return lqp.solve_lcp(p.matrix, p.q, p.lower, p.upper, p.start, threads=1, **options)
    return lqp.solve(p.function, p.start, p.lower, p.upper, p.jacobian, **options)


def command(path: Path, *words: Any) -> Any:
    import lqp

    program = Path(lqp.__file__).parents[1] / "bin/lqp"
    done = subprocess.run([program, "solve", path, "--json", *map(str, words)], capture_output=True)
    if done.returncode == 2:
        raise ValueError(done.stderr.decode())
    return SimpleNamespace(**json.loads(done.stdout))


def timed(action: Callable[[], Any]) -> tuple[Any, float]:
    """A short solve is repeated, and its best time counts."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < 0.05:
        started = time.perf_counter()
        result = action()
        times.append(time.perf_counter() - started)
    return result, min(times)


def row_of(result: Any, seconds: float, flaw: str) -> Row:
    names = "status", "message", "iterations", "evaluations", "factorizations", "residual"
    return {name: getattr(result, name) for name in names} | {"seconds": seconds, "flaw": flaw}


def run_file(path: Path, form: str, seconds: float, method: Method) -> Row:
    """Only the command can evaluate such a model, so a second run of it checks the answer."""
    with tempfile.TemporaryDirectory() as folder:
        x, tolerance = Path(folder, "x.txt"), ("--tol", claims.TOLERANCE)
        given = tolerance if form == "tol" else ()
        result = command(path, "--time-limit", seconds, "--output", x, *given, *method.flags())
        reached = command(path, "--start", x, "--max-iterations", 0, *tolerance).residual
    false = result.status == "solved" and reached > claims.TOLERANCE
    row = row_of(result, result.seconds, f"solved at a residual of {reached:.2g}" if false else "")
    return row | {"method": result.used}


def run_stated(p: Stated, seconds: float, method: Method) -> Row:
    options = {"method": method.name, "options": method.settings, "time_limit": seconds}
    result, seconds = timed(lambda: p.solve(**options))
    row = row_of(result, seconds, p.flaw(result))
    return row | {"method": result.method, "solvable": p.solvable}


def run(case: Case, first: Problem | Stated | Path, form: str, method: Method) -> Row:
    options = {"time_limit": case.seconds} | ({"tol": claims.TOLERANCE} if form == "tol" else {})
    try:
        if isinstance(first, Path):
            return run_file(first, form, case.seconds, method)
        if isinstance(first, Stated):
            return run_stated(first, case.seconds, method)
        p = in_form(first, form, np.random.default_rng(zlib.crc32(case.name.encode())))
        result, seconds = timed(
            lambda: solve(p, method=method.name, options=method.settings, **options)
        )
    except (ArithmeticError, ValueError) as error:
        failed = SimpleNamespace(status="raised", message=repr(error), residual=None)
        vars(failed).update(iterations=0, evaluations=0, factorizations=0)
        return row_of(failed, 0, "")
    row = row_of(result, seconds, claims.flaw(p, form, result))
    return row | {"method": result.method, "solvable": p.solvable}


def forms_of(case: Case, first: Problem | Stated | Path) -> list[str]:
    if isinstance(first, Stated):
        return FORMS[:1]
    if isinstance(first, Path) or not case.sampled:
        return FORMS[:2]
    is_new = first.start.size <= LARGEST_CALLABLE and (first.jacobian or first.q is not None)
    return [form for form in FORMS if form != "callable" or is_new]


def main(quick: bool, pattern: str, share: int, shares: int) -> None:
    # Some problems print as they load.
    out, sys.stdout = sys.stdout, sys.stderr
    np.seterr(all="ignore")
    for case in chosen_cases(quick, pattern)[share::shares]:
        first = case.load()
        for form in forms_of(case, first):
            row = run(case, first, form, Method())
            key = {"group": case.group, "name": case.name, "form": form}
            print(json.dumps(key | row), file=out, flush=True)


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
