#!/usr/bin/env python3
"""Times derivatives of solutions, a reused solver, and continuation. It needs JAX and Moreau."""

import argparse
import importlib
import itertools
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import lqp
import lqp.jax
import moreau
import moreau.jax
import numpy as np
from timing import duration

SHARED = Path(__file__).resolve().parents[3] / "shared"
# Its annotations are those for a matrix.
FUNCTION_SOLVER: Any = lqp.Solver
#: The relative difference up to which two layers give the same x and gradients.
#: Those of an interior point are off by about the root of its tolerance.
AGREEMENT = 1e-3


def best(action: Callable[[], Any], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return min(times)


def row(task: str, ours: float, theirs: float, other: str) -> None:
    print(
        f"| {task} | {duration(ours)} | {duration(theirs)} | {theirs / ours:.1f} | {other} |",
        flush=True,
    )


def moreau_settings(batch: int) -> dict[str, Any]:
    """Each of its methods and factorisations, since the best one depends on the size."""
    shared = {"device": "cpu", "batch_size": batch, "enable_grad": True}
    every = {"active set": moreau.Settings(solver="active_set", **shared)}
    for linear in ("qdldl", "faer-1t", "faer-nt"):
        interior = moreau.IPMSettings(direct_solve_method=linear, diff_method="exact")
        every[f"interior point with {linear}"] = moreau.Settings(
            solver="ipm", ipm_settings=interior, **shared
        )
    return every


def moreau_layer(n: int, equations: int, settings: Any) -> Callable[..., Any]:
    def full_pattern(rows: int) -> tuple[Any, Any]:
        return n * np.arange(rows + 1), np.tile(np.arange(n), rows)

    rows, cones = equations + n, moreau.Cones(num_zero_cones=equations, num_nonneg_cones=n)
    solver = moreau.jax.Solver(n, rows, *full_pattern(n), *full_pattern(rows), cones, settings)

    def layer(p: Any, q: Any, a: Any, b: Any, g: Any, h: Any) -> Any:
        join = jax.numpy.concatenate
        return solver.solve(p.ravel(), join([a, g]).ravel(), q, join([b, h])).x

    return layer


def difference(ours: Any, theirs: Any) -> float:
    """The largest relative one in x and the gradients, for the median problem of the batch.

    Near a kink, any tolerance changes the gradients of a few problems."""

    def parts(gradients: Any, x: Any) -> list[Any]:
        # Only the symmetric part of P's gradient has a meaning.
        of_p = gradients[0] + gradients[0].transpose(0, 2, 1)
        return [np.reshape(each, (len(x), -1)) for each in (x, of_p, *gradients[1:])]

    pairs = zip(parts(*ours), parts(*theirs), strict=True)
    errors = [abs(a - b).max(axis=1) / abs(a).max(axis=1) for a, b in pairs]
    return float(np.median(np.max(errors, axis=0)))


def layers(n: int, batch: int = 128, repeats: int = 5) -> None:
    """As in OptNet: n unknowns, n inequalities and n / 4 equations; all data get gradients."""
    random, k = np.random.default_rng(0), n // 4
    half, a, g = (random.normal(size=(batch, rows, n)) for rows in (n, k, n))
    inside = random.normal(size=(batch, n, 1))
    p = half @ half.transpose(0, 2, 1) / n + 0.01 * np.eye(n)
    data = (
        p,
        random.normal(size=(batch, n)),
        a,
        (a @ inside)[..., 0],
        g,
        (g @ inside)[..., 0] + random.random((batch, n)),
    )

    def ours(p: Any, q: Any, a: Any, b: Any, g: Any, h: Any) -> Any:
        join = jax.numpy.concatenate
        return lqp.jax.solve_qp(p, q, join([a, g]), join([b, np.full(n, -np.inf)]), join([b, h]))

    def there_and_back(layer: Any) -> Callable[[], Any]:
        def loss(given: Any) -> Any:
            x = jax.vmap(layer)(*given)
            return (x**2).sum(), x

        compiled = jax.jit(jax.grad(loss, has_aux=True))
        # Moreau keeps its setup while the matrices stay the same, and in training they do not.
        turns = itertools.cycle([data, tuple(np.roll(each, 1, axis=0) for each in data)])
        return lambda: jax.block_until_ready(compiled(next(turns)))

    mine, times = there_and_back(ours), {}
    expected, seconds = mine(), best(mine, repeats)
    for name, settings in moreau_settings(batch).items():
        other = there_and_back(moreau_layer(n, k, settings))
        error = difference(expected, other())
        if error <= AGREEMENT:
            times[name] = best(other, repeats)
        else:
            print(f"Left out at {n}: Moreau's {name} differs by {error:.1e}", file=sys.stderr)
    if not times:
        sys.exit("No setting of Moreau gives the same answers.")
    name = min(times, key=times.__getitem__)
    task = f"{batch} QP layers of {n} unknowns, there and back"
    row(task, seconds, times[name], f"Moreau, {name}")


def surface() -> None:
    f, j, start, lower, upper = importlib.import_module("nonlinear").minimal_surface()
    r, ones = lqp.solve(f, start, lower, upper, j), np.ones(start.size)
    ours = best(lambda: lqp.sensitivity(r, j(r.x), lower, upper).vjp(ones))
    near = r.x + 1e-3 * (r.x - lower)
    step = best(lambda: lqp.solve(f, near, lower, upper, j, "active-set", max_iterations=1))
    row("`vjp` on `minimal-surface`, with its Jacobian", ours, step, "a solve of one Newton step")


def warm_game() -> None:
    f, j, guess, lower, upper = importlib.import_module("games").crossing(3, 20)(100)
    # The players' goals drift.
    drift = np.tile(np.r_[np.tile([1.0, 1, 0, 0], 20), np.zeros(120)], 3)
    drift = np.r_[drift, np.zeros(guess.size - drift.size)]

    def pushed(x: Any, p: float) -> Any:
        return f(x) - p * drift

    def slopes(x: Any, _p: float) -> Any:
        return j(x)

    solver, times = FUNCTION_SOLVER(pushed, guess, lower, upper, jac=slopes), []
    x = solver.solve(args=(0,)).x
    for p in 0.001 * np.arange(1, 60):
        anew = best(lambda x=x, p=p: lqp.solve(pushed, x, lower, upper, slopes, args=(p,)), 1)  # type: ignore[misc]
        times.append((best(lambda p=p: solver.solve(args=(p,)), 1), anew))  # type: ignore[misc]
        x = solver.solve().x
    ours, theirs = map(statistics.median, zip(*times, strict=True))
    row("A warm step of a 3 × 20 game, by a `Solver`", ours, theirs, "a new `solve` from there")


def growing_games(players: int, horizon: int, seeds: range) -> None:
    """The players' distance grows from 0 to 1."""
    start, solved = importlib.import_module("games").crossing(players, horizon), 0
    for f, j, guess, lower, upper in map(start, seeds):
        shared = np.arange(guess.size) >= 10 * players * horizon
        solver = FUNCTION_SOLVER(
            lambda x, d, f=f, s=shared: f(x) + (1 - d * d) * s,
            guess,
            lower,
            upper,
            jac=lambda x, _, j=j: j(x),
            time_limit=4,
        )
        solved += solver.follow(np.linspace(0, 1, 5))[-1].success
    print(f"Continuation solves {solved} of {len(seeds)} games of {players} × {horizon}.")


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    sys.path.append(str(SHARED))
    jax.config.update("jax_enable_x64", True)
    warnings.simplefilter("ignore", lqp.KinkWarning)
    print("| Task | lqp | The other | Ratio | |\n|---|--:|--:|--:|---|")
    for n in (12, 50, 100):
        layers(n)
    surface()
    warm_game()
    growing_games(4, 30, range(100, 120))


if __name__ == "__main__":
    main()
