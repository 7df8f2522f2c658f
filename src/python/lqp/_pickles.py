"""The state of a pickled Solver, from every version that has been released.

Stored pickles name `_settings.TOL`, `_bounds.LOWER`, `_solver.Solver` and
`_function_solver.FunctionSolver`, so those names stay.
"""

from math import inf
from typing import Any

import numpy as np

from ._bounds import LOWER, unpack
from ._settings import AUTO, name_meant_by

VERSION = 3


def migrated(stored: dict[str, Any]) -> dict[str, Any]:
    state = dict(stored)
    version, has_function = state.pop("_version", 1), "_callables" in state
    if version > VERSION:
        raise ValueError(f"this Solver was pickled by a later lqp, in version {version}")
    if version == 1 and not has_function:
        # It did not tell a default from the same value given.
        name, options = state["_method"]
        state["_method"] = name_meant_by(AUTO if name == "auto" else name, options), options
        if state["_mu"] is not None:
            state.update(lower=LOWER, upper=inf)
    if version < 3 and has_function and _has_zero_beside_a_set(state):
        state.update(lower=LOWER, upper=inf, _domain=state["_domain"] | {"bounds": None})
    return {"_result": None} | state


def _has_zero_beside_a_set(state: dict[str, Any]) -> bool:
    """That bound was allowed there, and took no part in the solve."""
    domain, lower = state["_domain"], state["lower"]
    if domain["bounds"] is not None:
        lower, _ = unpack(domain["bounds"], lower, state["upper"], state["_last"].size)
    return domain["project"] is not None and bool(np.all(np.equal(lower, 0)))
