#!/usr/bin/env python3
"""Times the default method on problems with second-order cones, beside Clarabel."""

import argparse
import statistics
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import clarabel
import lqp
import numpy as np
import scipy.sparse as sp
from lqp import sets
from numpy import inf
from scipy.optimize import LinearConstraint
from timing import duration, timed

#: The relative difference of the two least values, beyond which one of them is wrong.
AGREEMENT = 1e-6


@dataclass
class Case:
    """The least x'Px/2 + q'x plus what lqp's `keywords` add; and the same in Clarabel's form,
    where b - Az lies in `cones`, and z is x followed by unknowns that have the costs `costs`."""

    P: Any
    q: Any
    keywords: dict[str, Any]
    A: Any
    b: Any
    cones: list[Any]
    costs: Any = field(default_factory=lambda: np.zeros(0))
    #: The value of the norms at x.
    norms: Callable[[Any], float] = lambda _: 0.0
    as_function: bool = False

    def value(self, x: Any) -> float:
        return float(x @ (self.P @ x) / 2 + self.q @ x + self.norms(x))


def epigraphs(L: Any, size: int) -> tuple[Any, list[Any]]:
    """The rows for norm(Lx) <= t, in groups of `size` rows, with a t for each."""
    count = L.shape[0] // size
    order = np.c_[np.arange(count), count + np.arange(count * size).reshape(count, size)].ravel()
    rows = sp.bmat([[None, -sp.eye(count)], [-L, None]], "csr")[order]
    return rows, [clarabel.SecondOrderConeT(size + 1)] * count


def sum_of_norms(P: Any, q: Any, L: Any, size: int, weight: float, c: Any = None) -> Case:
    """Adds weight times the norms of the groups of Lx - c."""
    A, cones = epigraphs(L, size)
    h = sets.group_norm(size, weight)
    shift = np.zeros(L.shape[0]) if c is None else c
    return Case(
        P,
        q,
        {"terms": [(h if c is None else sets.shift(h, c), L)]},
        A,
        np.c_[np.zeros(len(cones)), -shift.reshape(-1, size)].ravel(),
        cones,
        np.full(len(cones), weight),
        lambda x: weight * np.linalg.norm((L @ x - shift).reshape(-1, size), axis=1).sum(),
    )


def total_variation(seed: int, n: int = 31, weight: float = 0.1) -> Case:
    u, v = np.meshgrid(*[np.linspace(0, 1, n)] * 2)
    clean = 0.3 * u + 0.5 * (np.hypot(u - 0.4, v - 0.5) < 0.25) + 0.4 * ((u > 0.7) & (v < 0.4))
    image = (clean + 0.1 * np.random.default_rng(seed).normal(size=(n, n))).ravel()
    step, cut = sp.diags([-1.0, 1.0], [0, 1], (n - 1, n)), sp.eye(n - 1, n)
    both = sp.vstack([sp.kron(step, cut), sp.kron(cut, step)]).tocsr()
    gradient = both[np.arange(both.shape[0]).reshape(2, -1).T.ravel()]
    return sum_of_norms(sp.eye(n * n, format="csr"), -image, gradient, 2, weight)


def facilities(seed: int, n: int = 200) -> Case:
    """Places n points in the plane, to shorten their links to each other and to fixed sites."""
    rng = np.random.default_rng(seed)
    chain = sp.diags([-1.0, 1.0], [0, 1], (n - 1, n))
    links = sp.vstack([chain, *[sp.eye(n)] * 3])
    sites = np.cumsum(rng.normal(size=(n, 2)), axis=0) + 3 * rng.normal(size=(3, n, 2))
    c = np.r_[np.zeros(2 * (n - 1)), sites.ravel()]
    L = sp.kron(links, sp.eye(2), "csr")
    return sum_of_norms(sp.csr_matrix((2 * n, 2 * n)), np.zeros(2 * n), L, 2, 1, c)


def group_lasso(seed: int, m: int = 100, n: int = 300, size: int = 10) -> Case:
    """With correlated features."""
    rng = np.random.default_rng(seed)
    X = np.cumsum(rng.normal(size=(m, n)), axis=1) / np.sqrt(m * np.arange(1, n + 1))
    y = X @ (rng.normal(size=n) * np.repeat(rng.random(n // size) < 0.2, size))
    y += 0.01 * rng.normal(size=m)
    case = sum_of_norms(X.T @ X, -X.T @ y, sp.eye(n), size, 0.01)
    case.keywords = {"prox": sets.group_norm(size, 0.01)}
    return case


def portfolio(seed: int, n: int = 1000, factors: int = 20) -> Case:
    """The best return at a given risk: one large cone."""
    rng = np.random.default_rng(seed)
    loadings = sp.random(factors, n, 0.3, random_state=rng, data_rvs=rng.standard_normal)
    risk = sp.vstack([0.1 * loadings, sp.diags(rng.uniform(0.1, 0.3, n))], "csr")
    budget = LinearConstraint(np.ones(n), 1, 1)
    return Case(
        sp.csr_matrix((n, n)),
        -rng.uniform(0, 0.1, n),
        {"lower": 0, "constraints": budget, "terms": [(sets.ball(0.02), risk)]},
        sp.vstack([np.ones((1, n)), -sp.eye(n), sp.csr_matrix((1, n)), -risk]),
        np.r_[1, np.zeros(n), 0.02, np.zeros(n + factors)],
        [
            clarabel.ZeroConeT(1),
            clarabel.NonnegativeConeT(n),
            clarabel.SecondOrderConeT(n + factors + 1),
        ],
    )


def landing(seed: int, steps: int = 100) -> Case:
    """The least fuel. Each step has a position, a velocity, and a thrust below its size."""
    rng = np.random.default_rng(seed)
    h, eye, zero = 20 / steps, np.eye(3), np.zeros((3, 1))
    moves = np.block([[eye, h * eye, zero, h * h / 2 * eye], [0 * eye, eye, zero, h * eye]])
    A = sp.kron(sp.eye(steps + 1, steps), np.eye(6, 10))
    A -= sp.kron(sp.eye(steps + 1, steps, -1), moves)
    start = np.r_[rng.uniform(-50, 50, 2), 100, rng.uniform(-5, 5, 2), -5]
    b = np.r_[start, np.tile(-3.7 * np.array([0, 0, h * h / 2, 0, 0, h]), steps)]
    pick = [sp.kron(sp.eye(steps), np.eye(10)[rows], "csr") for rows in ([2], [6], [6, 7, 8, 9])]
    state = sets.box([-inf, -inf, 0, -inf, -inf, -inf], inf)
    return Case(
        sp.csr_matrix((10 * steps, 10 * steps)),
        h * np.tile(np.eye(10)[6], steps),
        {
            "project": sets.product(*[(6, state), (4, sets.cone())] * steps),
            "constraints": [LinearConstraint(A, b, b), LinearConstraint(pick[1], ub=6)],
        },
        sp.vstack([A, -pick[0], pick[1], -pick[2]]),
        np.r_[b, np.zeros(steps), np.full(steps, 6), np.zeros(4 * steps)],
        [
            clarabel.ZeroConeT(len(b)),
            clarabel.NonnegativeConeT(2 * steps),
            *[clarabel.SecondOrderConeT(4)] * steps,
        ],
    )


def robust_program(seed: int, n: int = 60, rows: int = 100, size: int = 6) -> Case:
    """A linear program, each of whose rows must hold for all coefficients in an ellipsoid."""
    rng = np.random.default_rng(seed)
    L = sp.random(rows * size, n, 0.15, "csr", random_state=rng, data_rvs=rng.standard_normal)
    c = np.tile(np.eye(size)[0], rows)
    cones = sets.shift(sets.product(*[(size, sets.cone(3))] * rows), -c)
    widen = sp.diags(1 + 2 * c)
    return Case(
        sp.csr_matrix((n, n)),
        rng.normal(size=n),
        {"terms": [(cones, L)]},
        -widen @ L,
        3 * c,
        [clarabel.SecondOrderConeT(size)] * rows,
    )


PROBLEMS: dict[str, Callable[[int], Case]] = {
    "Total variation, 31²": total_variation,
    "The same, with F as a function": lambda seed: replace(total_variation(seed), as_function=True),
    "Total variation, 100²": lambda seed: total_variation(seed, 100),
    "Facility location, 200 points": facilities,
    "Group lasso, 100 × 300": group_lasso,
    "Portfolio at a given risk, 1,000 assets": portfolio,
    "Powered landing, 100 steps": landing,
    "Robust linear program, 100 cones": robust_program,
}


def by_lqp(case: Case, **more: Any) -> Any:
    """Only `solve` takes a set or a proximal map for x."""
    keywords = ({} if "project" in case.keywords else {"lower": -inf}) | case.keywords | more
    P, q = case.P, case.q
    if case.as_function or "project" in keywords or "prox" in keywords:
        return lqp.solve(lambda x: P @ x + q, np.zeros(len(q)), jac=lambda _: P, **keywords)
    return lqp.solve_lcp(P, q, **keywords)


def by_clarabel(case: Case) -> Callable[[], Any]:
    """Its data are converted beforehand."""
    P = sp.triu(sp.block_diag([case.P, sp.csc_matrix((len(case.costs),) * 2)]), format="csc")
    q, A, settings = np.r_[case.q, case.costs], sp.csc_matrix(case.A), clarabel.DefaultSettings()
    A.eliminate_zeros()
    settings.verbose, settings.max_threads = False, 1
    return lambda: clarabel.DefaultSolver(P, q, A, case.b, case.cones, settings).solve()


def race(name: str, case: Case) -> float:
    (mine, ours), (peer, theirs) = timed(lambda: by_lqp(case)), timed(by_clarabel(case))
    assert ours.success, ours.message
    assert theirs.status == clarabel.SolverStatus.Solved, theirs.status
    assert abs(case.value(ours.x) - theirs.obj_val) <= AGREEMENT * max(abs(theirs.obj_val), 1)
    cells = f"{duration(mine)} | {ours.factorizations} | {duration(peer)} | {theirs.iterations}"
    print(f"| {name} | {cells} | {peer / mine:.1f} |")
    return peer / mine


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    seed = parser.parse_args().seed
    print("| Problem | lqp | Factorisations | Clarabel | Iterations | Ratio |")
    print("|---|--:|--:|--:|--:|--:|")
    ratios = [race(name, make(seed)) for name, make in PROBLEMS.items()]
    print(f"| geometric mean | | | | | {statistics.geometric_mean(ratios):.1f} |")


if __name__ == "__main__":
    main()
