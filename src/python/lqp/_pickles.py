"""The state of a pickled Solver, from every version that has been released.

Stored pickles name `_settings.TOL`, `_bounds.LOWER`, `_solver.Solver` and
`_function_solver.FunctionSolver`, so those names stay. A Set is stored as a call of its function in
`sets`.
"""

from contextlib import suppress
from math import inf
from typing import Any

import numpy as np

from . import _casadi, sets
from ._bounds import LOWER, kept_feasible, unpack
from ._settings import AUTO, name_meant_by

VERSION = 5


def migrated(stored: dict[str, Any]) -> dict[str, Any]:
    state = dict(stored)
    version, has_function = state.pop("_version", 1), "_callables" in state
    if version > VERSION:
        raise ValueError(f"this Solver was pickled by a later lqp, in version {version}")
    if version == 1 and not has_function:
        # Version 1 stored the default method as "auto", and the default bound as 0.
        name, options = state["_method"]
        state["_method"] = name_meant_by(AUTO if name == "auto" else name, options), options
        if state["_mu"] is not None:
            state.update(lower=LOWER, upper=inf)
    if version < 3 and has_function and _has_zero_beside_a_set(state):
        state.update(lower=LOWER, upper=inf, _domain=state["_domain"] | {"bounds": None})
    if version < 4 and has_function:
        _migrate_function(state)
    if version < 5 and not has_function:
        # Before version 5, friction had contacts alone, and a vector of coefficients.
        mu = state.pop("_mu")
        state["_law"] = None if mu is None else (mu, 0, 0, 0)
        state["_rows"] = None
    return {"_result": None} | state


def _migrate_function(state: dict[str, Any]) -> None:
    """Before version 4, a Solver of a function kept `bounds` packed, ran on one thread, ignored
    `sparsity` beside a Jacobian, and did not ask whether a map is separable. False is right for
    every map."""
    domain, size = dict(state["_domain"]), state["_last"].size
    if domain["bounds"] is not None:
        # Bounds that clash with an assigned side stay, for the next solve to refuse.
        with suppress(ValueError):
            state["lower"], state["upper"] = unpack(
                domain["bounds"], state["lower"], state["upper"], size
            )
            domain["keep_feasible"] = kept_feasible(domain.pop("bounds"), size)
    F, jacobian, jac = state["_callables"]
    if jacobian is not None or callable(jac) or jac is True or _casadi.is_function(F):
        domain["sparsity"] = None
    if callable(domain["prox"]):
        domain["prox"] = sets.proximal(domain["prox"], separable=False)
    state.update(_domain=domain, threads=1)


def _has_zero_beside_a_set(state: dict[str, Any]) -> bool:
    """Before version 3, lower=0 was allowed beside `project`, and ignored."""
    domain, lower = state["_domain"], state["lower"]
    if domain["bounds"] is not None:
        lower, _ = unpack(domain["bounds"], lower, state["upper"], state["_last"].size)
    return domain["project"] is not None and bool(np.all(np.equal(lower, 0)))
