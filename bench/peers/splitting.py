#!/usr/bin/env python3
"""Times the default method on problems with terms, beside pyproximal, OSQP, PIQP and HiGHS."""

import argparse
import contextlib
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import lqp
import numpy as np
import osqp
import piqp
import pylops
import pyproximal
import scipy.sparse as sp
from numpy import inf
from pyproximal.optimization import primal, primaldual
from scipy.optimize import LinearConstraint, linprog
from timing import duration, timed

Program = tuple[Any, Any, Any, Any, Any, Any, Any]
#: The relative distance from the solution that each solver has to reach.
ACCURACY = 1e-5


class Reached(Exception):
    pass


def until_near(run: Callable[[Any], Any], solution: Any, limit: float) -> float:
    """The time to the first iterate that is near enough. Looking at the iterates is not counted."""
    started, goal = time.perf_counter(), ACCURACY * np.linalg.norm(solution)
    seconds = inf

    def look(x: Any) -> None:
        nonlocal started, seconds
        now = time.perf_counter()
        if np.linalg.norm(x - solution) <= goal:
            seconds = now - started
        if seconds < inf or now - started > limit:
            raise Reached
        started += time.perf_counter() - now

    with contextlib.suppress(Reached):
        run(look)
    return seconds


def race(name: str, ours: Callable[..., Any], theirs: dict[str, Callable[[Any], Any]]) -> None:
    whole, result = timed(ours, 1)
    assert result.success, result.message
    mine, times = until_near(lambda look: ours(callback=look), result.x, inf), {"": 15.0}
    for label, run in theirs.items():
        times[label] = until_near(run, result.x, min(times.values()))
    best = min(times, key=times.__getitem__)
    cells = f"{duration(mine)} | {duration(times[best])} | {times[best] / mine:.1f}"
    print(f"| {name} | {cells} | pyproximal: {best}; all of our solve takes {duration(whole)} |")


def denoising(seed: int, n: int = 256, weight: float = 0.1) -> None:
    u, v = np.meshgrid(*[np.linspace(0, 1, n)] * 2)
    clean = 0.3 * u + 0.5 * (np.hypot(u - 0.4, v - 0.5) < 0.25) + 0.4 * ((u > 0.7) & (v < 0.4))
    b = (clean + 0.1 * np.random.default_rng(seed).normal(size=(n, n))).ravel()
    step = sp.diags([-1.0, 1.0], [0, 1], (n - 1, n))
    d = sp.vstack([sp.kron(step, sp.eye(n)), sp.kron(sp.eye(n), step)]).tocsr()
    parts = pyproximal.L2(b=b), pyproximal.L1(sigma=weight), pylops.MatrixMult(d), b

    def fixed(tau: float) -> Callable[[Any], Any]:
        return lambda look: primaldual.PrimalDual(
            *parts, tau, 1 / (8 * tau), niter=10**6, callback=look
        )

    theirs = {f"PrimalDual, tau {tau}": fixed(tau) for tau in (0.02, 0.01, 0.04)}
    theirs["AdaptivePrimalDual"] = lambda look: primaldual.AdaptivePrimalDual(
        *parts, 0.35, 0.35, niter=10**5, callback=look
    )
    terms = [(lqp.sets.l1(weight), d)]
    race(
        "Total variation, 256²",
        lambda **how: lqp.solve(lambda x: x - b, b, -inf, terms=terms, **how),
        theirs,
    )


def lasso(seed: int, m: int = 2000, n: int = 10_000) -> None:
    random = np.random.default_rng(seed)
    a = random.normal(size=(m, n)) / m**0.5
    b = a @ (random.normal(size=n) * (random.random(n) < 0.02)) + 0.01 * random.normal(size=m)
    weight, zero = 0.02 * np.abs(a.T @ b).max(), np.zeros(n)
    # The peer is told the Lipschitz constant for nothing.
    tau, operator = 1 / (1 + (n / m) ** 0.5) ** 2, pylops.MatrixMult(a)
    loss = pyproximal.L2(Op=operator, b=b)
    parts = loss, pyproximal.L1(sigma=weight), zero
    theirs: dict[str, Callable[[Any], Any]] = {
        "AndersonProximalGradient": lambda look: primal.AndersonProximalGradient(
            *parts, tau=tau, niter=10**4, callback=look
        ),
        "FISTA": lambda look: primal.ProximalGradient(
            *parts, tau=tau, niter=10**4, acceleration="fista", callback=look
        ),
        "TwIST": lambda look: primal.TwIST(
            pyproximal.L1(sigma=tau * weight),
            tau**0.5 * operator,
            tau**0.5 * b,
            zero,
            eigs=(1, 1e-2),
            niter=10**4,
            callback=look,
        ),
    }
    l1 = lqp.sets.l1(weight)
    race(
        "Lasso, 2000 × 10,000",
        lambda **how: lqp.solve(lambda x: a.T @ (a @ x - b), zero, prox=l1, **how),
        theirs,
    )


def control(seed: int, states: int = 20, inputs: int = 8, horizon: int = 40) -> Program:
    random = np.random.default_rng(seed)
    a = np.eye(states) + 0.1 * random.normal(size=(states, states))
    a /= np.abs(np.linalg.eigvals(a)).max()
    b, first = random.normal(size=(states, inputs)), random.uniform(-1, 1, states)
    moves = sp.kron(sp.eye(horizon, k=-1), a) - sp.eye(states * horizon)
    rows = sp.hstack([moves, sp.kron(sp.eye(horizon), b)]).tocsc()
    sides = np.r_[-a @ first, np.zeros(states * (horizon - 1))]
    weights = np.r_[np.tile(10 * random.random(states), horizon), np.full(inputs * horizon, 0.1)]
    limit = np.r_[np.full(states * horizon, 1.5), np.full(inputs * horizon, 0.1)]
    return sp.diags(weights).tocsc(), 0 * weights, rows, sides, sides, -limit, limit


def portfolio(seed: int, assets: int = 3000, factors: int = 50) -> Program:
    random = np.random.default_rng(seed)
    loads = sp.random(factors, assets, 0.5, random_state=random, data_rvs=random.standard_normal)
    sectors = sp.kron(np.ones((1, assets // 10)), sp.eye(10))
    rows = sp.bmat(
        [[loads, -sp.eye(factors)], [np.ones((1, assets)), None], [sectors, None]]
    ).tocsc()
    risks = np.r_[random.random(assets) * factors**0.5, np.ones(factors)]
    low, high = (np.r_[np.zeros(factors), 1, np.full(10, share)] for share in (0.08, 0.12))
    q, free = np.r_[-random.normal(size=assets), np.zeros(factors)], np.full(factors, inf)
    return (
        sp.diags(2 * risks).tocsc(),
        q,
        rows,
        low,
        high,
        np.r_[np.zeros(assets), -free],
        np.r_[np.ones(assets), free],
    )


def convex_sequence(n: int = 10_000) -> Program:
    """The convex sequence nearest to a noisy arch."""
    seen = np.sin(np.pi * np.linspace(0, 1, n)) + np.sin(np.arange(1, n + 1)) / 10
    bends, free = sp.diags([1.0, -2, 1], [0, 1, 2], (n - 2, n), format="csc"), np.full(n, inf)
    return sp.eye(n, format="csc"), -seen, bends, np.zeros(n - 2), free[2:], -free, free


def inventory(seed: int, periods: int = 400) -> Program:
    """What to make and to store in each period, at costs that are discounted by 0.95."""
    random, one = np.random.default_rng(seed), sp.eye(periods)
    worth, demand = 0.95 ** np.arange(periods), random.uniform(500, 1500, periods)
    costs = np.r_[worth * random.uniform(1, 2, periods), worth / 10]
    balance = sp.hstack([one, sp.eye(periods, k=-1) - one], "csc")
    most = np.repeat([1600, inf], periods)
    return sp.csc_matrix((costs.size, costs.size)), costs, balance, demand, demand, 0 * costs, most


def by_highs(program: Program) -> Any:
    _, q, a, low, _, lower, upper = program
    return lambda: linprog(q, A_eq=a, b_eq=low, bounds=np.c_[lower, upper]).success


def by_piqp(program: Program) -> Any:
    p, q, a, low, high, lower, upper = program
    equal = low == high
    data = a[equal].tocsc(), low[equal], a[~equal].tocsc(), low[~equal], high[~equal]

    def solve() -> Any:
        solver = piqp.SparseSolver()
        solver.settings.eps_abs, solver.settings.eps_rel = 1e-7, 0
        solver.setup(p, q, *data, lower, upper)
        return solver.solve() == piqp.PIQP_SOLVED

    return solve


def by_osqp(program: Program) -> Any:
    p, q, a, low, high, lower, upper = program
    data = sp.vstack([a, sp.eye(q.size)]).tocsc(), np.r_[low, lower], np.r_[high, upper]

    def solve() -> Any:
        solver = osqp.OSQP()
        solver.setup(p, q, *data, eps_abs=1e-7, eps_rel=0, verbose=False, max_iter=20_000)
        return solver.solve().info.status == "solved"

    return solve


def by_hand(program: Program) -> Any:
    p, q, a, low, high, lower, upper = program
    two = low < high
    rows = sp.vstack([a, -a[two]])
    m, vector = sp.bmat([[p, -rows.T], [rows, None]], "csr"), np.r_[q, -low, high[two]]
    floor = np.r_[lower, np.where(two, 0, -inf), np.zeros(two.sum())]
    roof = np.r_[upper, np.full(rows.shape[0], inf)]
    return lambda: lqp.solve_lcp(m, vector, floor, roof).success


PEERS = {"PIQP": by_piqp, "OSQP": by_osqp, "its KKT system, by hand": by_hand}


def quadratic(name: str, program: Program, peers: Mapping[str, Callable[[Program], Any]]) -> None:
    p, q, a, low, high, lower, upper = program
    rows = LinearConstraint(a, low, high)
    mine, result = timed(lambda: lqp.solve_qp(p, q, rows, lower, upper))
    assert result.success, result.message
    for label, peer in peers.items():
        seconds, solved = timed(peer(program))
        cells = f"{duration(mine)} | {duration(seconds)} | {seconds / mine:.2f}"
        print(f"| {name} | {cells} | {label}{'' if solved else ', unsolved'} |")


def charging(seed: int, cars: int = 300, slots: int = 96) -> None:
    random, t = np.random.default_rng(seed), np.arange(slots)
    base, wear = 600 + 250 * np.cos(2 * np.pi * t / slots), random.uniform(0.005, 0.02, (cars, 1))
    arrive, leave = (
        random.integers(first, first + slots // 4, (cars, 1)) for first in (0, 3 * slots // 4)
    )

    def costs(x: Any) -> Any:
        power = x.reshape(cars, slots)
        load = (base + power.sum(0)) / 1000
        return (0.1 * load**1.5 + 1.5e-4 * power * load**0.5 + wear * power).ravel()

    need = random.uniform(10, 40, cars) * slots / 24
    rows = [
        LinearConstraint(sp.kron(sp.eye(cars), np.ones((1, slots))), need, need),
        LinearConstraint(sp.kron(np.ones((1, cars)), sp.eye(slots)), ub=960 - base),
    ]
    upper = 7.0 * ((arrive <= t) & (t < leave)).ravel()
    seconds, result = timed(lambda: lqp.solve(costs, 0 * upper, 0, upper, constraints=rows))
    print(
        f"| {cars} cars on a feeder | {duration(seconds)} | | | {result.status}, with no Jacobian |"
    )


def rows(seed: int) -> Iterator[tuple[str, Callable[[], None]]]:
    yield "denoising", lambda: denoising(seed)
    yield "lasso", lambda: lasso(seed)
    yield "control", lambda: quadratic("Model-predictive control", control(seed), PEERS)
    yield "portfolio", lambda: quadratic("Portfolio", portfolio(seed), PEERS)
    yield "convex", lambda: quadratic("A convex sequence", convex_sequence(), {"PIQP": by_piqp})
    yield "inventory", lambda: quadratic("An inventory", inventory(seed), {"HiGHS": by_highs})
    yield "charging", lambda: charging(seed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these problems")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    print("| Problem | lqp | Peer | Ratio | The peer |\n|---|--:|--:|--:|---|")
    for name, run in rows(given.seed):
        if name in given.names or not given.names:
            run()


if __name__ == "__main__":
    main()
