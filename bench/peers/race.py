#!/usr/bin/env python3
"""Times lqp beside PETSc on large nonlinear problems. Both get the same Python F and Jacobian."""

import argparse
import contextlib
import importlib
import inspect
import math
import multiprocessing
import os
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import lqp
import models
import numpy as np
from timing import duration

SHARED = Path(__file__).resolve().parents[3] / "shared"
SETS = {"nine": "nonlinear", "further": "models", "held-out": "held_out"}
TOLERANCE = 1e-7
LU = "-ksp_type preonly -pc_type lu -pc_factor_mat_solver_type "
SETTINGS = {
    "rsls, UMFPACK": f"-snes_type vinewtonrsls {LU}umfpack",
    "rsls, LU": f"-snes_type vinewtonrsls {LU}petsc",
    "rsls, CG and ICC": "-snes_type vinewtonrsls -ksp_type cg -pc_type icc -ksp_rtol 1e-2",
    "rsls, BiCGStab and ILU": "-snes_type vinewtonrsls -ksp_type bcgs -pc_type ilu -ksp_rtol 1e-2",
    "rsls, BoomerAMG": "-snes_type vinewtonrsls -ksp_type gmres -pc_type hypre -ksp_rtol 1e-2",
    "rsls, CHOLMOD": "-snes_type vinewtonrsls -ksp_type preonly -pc_type cholesky "
    "-pc_factor_mat_solver_type cholmod",
    "rsls, UMFPACK, full steps": f"-snes_type vinewtonrsls {LU}umfpack -snes_linesearch_type basic",
    "ssls, UMFPACK": f"-snes_type vinewtonssls {LU}umfpack",
}


@dataclass
class Outcome:
    seconds: float = math.inf
    jacobians: int = 0
    method: str = ""


def residual(model: models.Model, x: Any, f: Any) -> float:
    return float(np.abs(np.maximum(np.minimum(f, x - model[3]), x - model[4])).max())


def by_lqp(model: models.Model, limit: float) -> tuple[Any, str]:
    f, j, start, lower, upper = model
    result = lqp.solve(f, start, lower, upper, j, time_limit=limit)
    return result.x if result.success else None, result.method


def by_petsc(model: models.Model, limit: float, setting: str) -> tuple[Any, str]:
    """It stops at the first iterate whose residual meets the tolerance."""
    from petsc4py import PETSc

    f, j, start, lower, upper = model
    deadline, n = time.perf_counter() + limit, start.size
    PETSc.Options().insertString(SETTINGS[setting] + " -snes_max_it 1000 -ksp_max_it 2000")
    x, values = (PETSc.Vec().createWithArray(np.clip(start, lower, upper)) for _ in range(2))
    matrix, snes = PETSc.Mat().createAIJ((n, n), nnz=1), PETSc.SNES().create()
    last: list[Any] = []

    def function(_snes: Any, at: Any, out: Any) -> None:
        last[:] = at.array_r.copy(), f(at.array_r)
        out.array[:] = last[1]

    def jacobian(_snes: Any, at: Any, out: Any, _preconditioner: Any) -> None:
        m = j(at.array_r).tocsr()
        if not m.diagonal().all():
            # Its factorisations and its semismooth method need the diagonal to be stored.
            m, every = m.tocoo(), np.arange(n, dtype=np.int32)
            places = np.r_[m.row, every], np.r_[m.col, every]
            m = type(m)((np.r_[m.data, np.zeros(n)], places), m.shape).tocsr()
        m.sort_indices()
        out.setPreallocationCSR((m.indptr, m.indices, m.data))
        out.assemble()

    def test(_snes: Any, _iteration: int, _norms: Any) -> int:
        return 2 if residual(model, *last) <= TOLERANCE else -5 * (time.perf_counter() > deadline)

    snes.setFunction(function, values)
    snes.setJacobian(jacobian, matrix)
    bounds = (np.clip(0 * start + b, PETSc.NINFINITY, PETSc.INFINITY) for b in (lower, upper))
    snes.setVariableBounds(*(PETSc.Vec().createWithArray(b) for b in bounds))
    snes.setFromOptions()
    snes.setConvergenceTest(test)
    with contextlib.suppress(PETSc.Error):
        snes.solve(None, x)
    return x.array.copy(), setting


def timed(solve: Callable[..., Any], model: models.Model, limit: float, *rest: str) -> Outcome:
    """The best of up to three runs; infinite unless the recomputed residual is small."""
    f, j, *others = model
    outcome, spent = Outcome(), 0.0

    def counted(x: Any) -> Any:
        outcome.jacobians += 1
        return j(x)

    for _ in range(3):
        outcome.jacobians, started = 0, time.perf_counter()
        x, outcome.method = solve((f, counted, *others), limit, *rest)
        seconds = time.perf_counter() - started
        if x is None or not residual(model, x, f(x)) <= TOLERANCE:
            break
        outcome.seconds = min(outcome.seconds, seconds)
        if (spent := spent + seconds) > 3:
            break
    return outcome


def run_petsc(make: Callable[[], models.Model], limit: float, setting: str) -> Outcome:
    importlib.import_module("petsc4py.PETSc")
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    np.seterr(all="ignore")
    return timed(by_petsc, make(), limit, setting)


def best_of_petsc(make: Callable[[], models.Model], limit: float) -> Outcome:
    """Each setting has a process of its own, since a factorisation cannot be stopped."""
    best = Outcome()
    for setting in SETTINGS:
        limit = min(limit, 1.2 * best.seconds)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            task = pool.apply_async(run_petsc, (make, limit, setting))
            with contextlib.suppress(multiprocessing.TimeoutError):
                best = min(best, task.get(limit + 7), key=lambda outcome: outcome.seconds)
    return best


def shown(outcome: Outcome) -> str:
    solved = outcome.seconds < math.inf
    return f"{duration(outcome.seconds)} | {outcome.jacobians}" if solved else "unsolved | "


def race(problems: dict[str, Any], limit: float) -> None:
    print("| Problem | lqp | Jacobians | PETSc | Jacobians | Ratio | PETSc's best |")
    print("|---|--:|--:|--:|--:|--:|---|")
    ratios = []
    for name, make in problems.items():
        ours, theirs = timed(by_lqp, make(), limit), best_of_petsc(make, limit)
        compared = theirs.seconds < math.inf
        ratios += [theirs.seconds / min(ours.seconds, limit)] * compared
        ratio = f"{ratios[-1]:.1f}" if compared else ""
        print(f"| {name} | {shown(ours)} | {shown(theirs)} | {ratio} | {theirs.method} |")
    if ratios:
        print(f"| geometric mean | | | | | {statistics.geometric_mean(ratios):.1f} | |")


def growth(problems: dict[str, Any], limit: float) -> None:
    print("| Problem | Unknowns | Time | Jacobians | Unknowns | Time | Jacobians | Growth |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    ratios = []
    for name, make in problems.items():
        size = next(iter(inspect.signature(make).parameters.values())).default
        power = round(math.log2(make(2 * size)[2].size / make()[2].size))
        pair = make(), make(round(size * 10 ** (1 / power)))
        small, large = (timed(by_lqp, m, 30 * limit) for m in pair)
        ratios.append(large.seconds / small.seconds)
        cells = f"{pair[0][2].size:,} | {shown(small)} | {pair[1][2].size:,} | {shown(large)}"
        print(f"| {name} | {cells} | {ratios[-1]:.0f} |", flush=True)
    print(f"| geometric mean | | | | | | | {statistics.geometric_mean(ratios):.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these problems")
    parser.add_argument("--set", choices=SETS, default="nine")
    parser.add_argument("--growth", action="store_true", help="lqp alone, at ten times the size")
    parser.add_argument("--limit", type=float, default=10, help="seconds for one solve")
    given = parser.parse_args()
    sys.path.append(str(SHARED))
    every = importlib.import_module(SETS[given.set]).PROBLEMS
    np.seterr(all="ignore")
    chosen = {name: every[name] for name in given.names or every}
    (growth if given.growth else race)(chosen, given.limit)


if __name__ == "__main__":
    main()
