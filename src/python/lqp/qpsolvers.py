"""`lqp` as a solver of the package qpsolvers."""

import time
import warnings
from typing import Any

import numpy as np
import qpsolvers

from . import _arrays
from ._standard_form import StandardForm

__all__ = ["register"]


def register() -> None:
    """Lets the functions of qpsolvers take solver="lqp". Their other keywords go to `solve_qp`."""
    qpsolvers.solvers.solve_function["lqp"] = _solve_problem
    for names in (qpsolvers.available_solvers, qpsolvers.dense_solvers, qpsolvers.sparse_solvers):
        if "lqp" not in names:
            names.append("lqp")


def _start_of(form: StandardForm, initvals: Any) -> _arrays.Array:
    """For a sparse R, `solve_ls` adds the residuals as unknowns, but no start for them."""
    start = _arrays.vector(initvals, "initvals")
    missing = form.q.size - start.size
    if missing > 0 and _arrays.is_sparse(form.P) and not form.q.any():
        if form.P.tocsr()[: start.size].nnz == 0:
            start = np.pad(start, (0, missing))
    return _arrays.vector(start, "initvals", form.q.size)


def _solve_problem(
    problem: qpsolvers.Problem, initvals: Any = None, verbose: bool = False, **options: Any
) -> qpsolvers.Solution:
    started = time.perf_counter()
    P, q, G, h, A, b, lb, ub = problem.unpack()
    form = StandardForm(P, q, A, b, G, h, lb, ub)
    if initvals is not None:
        if options.get("x0") is not None:
            raise ValueError("give initvals or x0, not both")
        options["x0"] = _start_of(form, initvals)
    options.setdefault("log", verbose)
    built = time.perf_counter()
    result = form.solve(**options)
    solved = time.perf_counter()
    if not result.success:
        # `solve_qp` and `solve_ls` return only None, which does not say why.
        warnings.warn(f"lqp ended with the status {result.status}. {result.message}", stacklevel=3)
    y, z = form.row_duals(result.multipliers)
    return qpsolvers.Solution(
        problem,
        extras=dict(result),
        found=result.success,
        obj=result.objective,
        x=result.x,
        y=y,
        z=z,
        z_box=np.empty(0) if lb is None and ub is None else form.bound_duals(result),
        build_time=built - started,
        solve_time=solved - built,
    )
