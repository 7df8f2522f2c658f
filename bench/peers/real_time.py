#!/usr/bin/env python3
"""Times small programs and variational inequalities from Python, beside DAQP."""

import argparse
import importlib
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import daqp
import lqp
import numpy as np
from scipy.optimize import LinearConstraint
from timing import duration

SHARED = Path(__file__).resolve().parents[3] / "shared"
#: M, q, A and h, for the rows A @ x <= h.
Program = tuple[Any, Any, Any, Any]


def row(task: str, ours: float, theirs: float) -> None:
    print(f"| {task} | {duration(ours)} | {duration(theirs)} | {theirs / ours:.2f} |", flush=True)


def in_turns(calls: list[Callable[[], Any]], repeats: int, rounds: int = 7) -> list[float]:
    """The least time of each call."""
    least = [np.inf] * len(calls)
    for _ in range(rounds):
        for k, call in enumerate(calls):
            started = time.perf_counter()
            for _ in range(repeats):
                call()
            least[k] = min(least[k], (time.perf_counter() - started) / repeats)
    return least


def require_same(result: Any, x: Any) -> None:
    if not np.all(result.success) or np.abs(result.x - x).max() > 1e-3 * max(1, np.abs(x).max()):
        sys.exit(f"The answers differ: {result.status}, by {np.abs(result.x - x).max():.1e}.")


def new_solves(task: str, programs: Iterable[Program], repeats: int = 20) -> None:
    times = []
    for M, q, A, h in programs:
        is_program, rows = np.array_equal(M, M.T), LinearConstraint(A, ub=h)
        ours: Callable[[], Any] = (
            partial(lqp.solve_qp, M, q, rows)
            if is_program
            else partial(lqp.solve_lcp, M, q, -np.inf, constraints=rows)
        )
        theirs = partial(daqp.solve, M, q, A, h, is_avi=not is_program)
        require_same(ours(), theirs()[0])
        times.append(in_turns([ours, theirs], repeats))
    row(task, *np.median(times, 0))


def walking() -> Iterator[Program]:
    for path in sorted(SHARED.glob("data/control/*.npz")):
        data = np.load(path)
        yield data["P"], data["q"], data["G"], data["h"]


def balancing(horizon: int = 50) -> Iterator[Program]:
    """A pendulum on a cart, whose bounds on the force are written as rows."""
    step, random = 0.024, np.random.default_rng(0)
    plant = np.eye(4) + step * np.array([[0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0], [0, 16, 0, 0]])
    push = step * np.array([0, 0, 1, -1.7])
    powers = [np.linalg.matrix_power(plant, k) for k in range(horizon + 1)]
    forced = np.vstack(
        [
            np.transpose([powers[i - j] @ push * (j <= i) for j in range(horizon)])
            for i in range(horizon)
        ]
    )
    P, A = (
        forced.T @ forced + 1e-3 * np.eye(horizon),
        np.vstack([np.eye(horizon), -np.eye(horizon)]),
    )
    for _ in range(30):
        free = np.vstack(powers[1:]) @ random.normal(0, [0.3, 0.1, 0.3, 0.1])
        yield (P + P.T) / 2, forced.T @ free, A, np.full(2 * horizon, 10.0)


def random_problems(n: int, count: int, skew: float) -> Iterator[Program]:
    random = np.random.default_rng(n)
    for _ in range(count):
        half, turn = random.normal(size=(2, n, n)) / n**0.5
        M = half @ half.T + 0.1 * np.eye(n)
        yield (
            (M + M.T) / 2 + skew * (turn - turn.T),
            3 * random.normal(size=n),
            random.normal(size=(3 * n, n)),
            random.uniform(0.1, 1, 3 * n),
        )


def closed_loop(horizon: int) -> None:
    """Both solvers are warm, and see the same states. An infeasible step applies no force."""
    plant = importlib.import_module("control").masses(6, horizon, steps=2000)
    n, clock = len(plant.P), time.perf_counter
    top, G = np.full(n, plant.umax), np.ascontiguousarray(plant.G)
    runs = []
    for _ in range(3):
        state, steps = np.zeros(len(plant.A)), []
        q, low, high = plant.condensed(state)
        ours = lqp.Solver(
            plant.P, q, -plant.umax, plant.umax, constraints=LinearConstraint(G, low, high)
        )
        theirs = daqp.Model()
        theirs.setup(plant.P, q, G, np.r_[top, high], np.r_[-top, low])
        for noise in plant.noise:
            q, low, high = plant.condensed(state)
            above, below = np.r_[top, high], np.r_[-top, low]
            first = clock()
            result = ours.solve(q, low=low, high=high)
            second = clock()
            theirs.update(f=q, bupper=above, blower=below)
            x, _, flag, _ = theirs.solve()
            steps.append((second - first, clock() - second, result.success))
            if flag > 0:
                require_same(result, x)
            elif result.status not in ("solved", "infeasible"):
                sys.exit(f"A step ended as {result.status}.")
            state = plant.A @ state + plant.B @ result.x[: plant.nu] * result.success + noise
            # A state that has left its bounds would never come back.
            state *= 1 if result.success else 0.5
        runs.append(steps)
    least = np.min(runs, 0)
    usual, infeasible = least[least[:, 2] == 1, :2], least[least[:, 2] == 0, :2]
    row(f"A closed loop of {n} unknowns, warm: median", *np.median(usual, 0))
    row("… 99th percentile", *np.percentile(usual, 99, 0))
    row(f"… median of its {len(infeasible)} infeasible steps", *np.median(infeasible, 0))
    row("… slowest of those", *infeasible.max(0))


def batch(count: int = 2000) -> None:
    programs = [(P, q, A[:24], h[:24]) for P, q, A, h in random_problems(12, count, 0)]
    P, q, A, h = map(np.array, zip(*programs, strict=True))

    def loop() -> Any:
        return [daqp.solve(*program)[0] for program in programs]

    ours = partial(lqp.solve_qp_batch, P, q, A, high=h)
    require_same(ours(), np.array(loop()))
    row(f"A batch of {count:,} programs of 12 unknowns and 24 rows", *in_turns([ours, loop], 1))


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    sys.path.append(str(SHARED))
    print("| Problems | lqp | DAQP | Ratio |\n|---|--:|--:|--:|")
    new_solves("A walking robot: 16 unknowns, 32 rows", walking())
    new_solves("A pendulum on a cart: 50 unknowns, 100 rows", balancing())
    for n in (10, 30, 100):
        new_solves(
            f"Random programs: {n} unknowns, {3 * n} rows", random_problems(n, 15, 0), 300 // n
        )
    for n in (10, 30):
        new_solves(
            f"The same with an unsymmetric M: {n} unknowns", random_problems(n, 25, 1), 200 // n
        )
    for horizon in (10, 30):
        closed_loop(horizon)
    batch()


if __name__ == "__main__":
    main()
