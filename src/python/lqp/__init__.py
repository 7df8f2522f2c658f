"""Complementarity problems: lower <= x <= upper, with F(x) >= 0 at a lower bound, F(x) <= 0 at an
upper one, and F(x) = 0 between."""

import importlib as _importlib
from types import ModuleType as _Module

from . import _help, sets
from ._affine import solve_lcp, solve_qp
from ._batch import solve_lcp_batch, solve_qp_batch
from ._finite_sum import FiniteSum
from ._friction import solve_friction, solve_friction_global
from ._generator import Context
from ._native import version as __version__
from ._path_library import path_library
from ._results import BatchResult, Progress, Result
from ._sensitivity import KinkWarning, NotDifferentiable, Sensitivity, sensitivity
from ._settings import methods, policies
from ._solver import Solver
from ._solving import root, solve
from ._study import CheckReport, Comparison, Problem, check, compare

__all__ = [
    "BatchResult",
    "CheckReport",
    "Comparison",
    "Context",
    "FiniteSum",
    "KinkWarning",
    "NotDifferentiable",
    "Problem",
    "Progress",
    "Result",
    "Sensitivity",
    "Solver",
    "__version__",
    "check",
    "compare",
    "methods",
    "path_library",
    "policies",
    "root",
    "sensitivity",
    "sets",
    "solve",
    "solve_friction",
    "solve_friction_global",
    "solve_lcp",
    "solve_lcp_batch",
    "solve_qp",
    "solve_qp_batch",
]

_help.hide_annotations(globals()[name] for name in __all__)


def __getattr__(name: str) -> _Module:
    """These modules import the packages that they are named after, so only on first use."""
    if name in ("cvxpy", "jax", "qpsolvers", "torch"):
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
