"""Sequences of problems that differ in their data."""

import copy
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _bounds, _matrix_problem, _native, _pickles, _sensitivity
from ._arrays import Array
from ._bounds import LOWER
from ._friction_law import Law, law_if_any
from ._function_problem import Arguments, FunctionProblem, between, copy_of
from ._matrix_problem import MatrixProblem
from ._posing import Posed
from ._results import BAD_STARTS, Result
from ._settings import AUTO, Limits, Method, Options, method_of, name_meant_by, take_scipy_options
from ._watching import Callback, Log, Watcher, watcher_of

#: The attributes that each solve reads.
_SETTINGS = ("lower", "upper", "tol", "rtol", "max_iterations", "time_limit", "threads", "log")
#: The other arguments of the constructor.
_FIXED = (
    *("M", "q", "F", "x0", "method", "bounds", "mu", "args", "jac", "jacobian", "project", "prox"),
    *("sparsity", "constraints", "terms", "options", "bilateral", "unilateral", "dimension"),
)
_IN_USE = "this Solver is in use; give each thread its own"


def _either(positional: Any, keyword: Any, name: str) -> Any:
    if positional is not None and keyword is not None:
        raise ValueError(f"{name} is given twice")
    return keyword if positional is None else positional


def _refuse_given(kind: str, **keywords: Any) -> None:
    for name, value in keywords.items():
        if value is not None:
            raise ValueError(f"a Solver of a {kind} takes no {name}")


class Solver:
    """Solves a sequence of problems, each from the last answer, and keeps its factorisations.

    Solver(M, q, ...) is for F(x) = M @ x + q, as in `solve_lcp`, and may have `constraints`; or
    with `mu`, and perhaps `bilateral`, `unilateral` and `dimension`, as in `solve_friction`. M is
    not copied: after changing it, even in place, pass it to `solve` again.

    Solver(F, x0, ...) is for a function F(x, *args), and takes the keywords of `lqp.solve`.

    These attributes may be assigned between solves, and no others: lower, upper, tol, rtol,
    max_iterations, time_limit, threads, log. A pickle or a copy holds the problem, the settings and
    the last point, and factorises anew.
    """

    def __init__(
        self,
        M_or_F: Any = None,
        q_or_x0: ArrayLike | None = None,
        /,
        lower: ArrayLike = LOWER,
        upper: ArrayLike = inf,
        method: Method = AUTO,
        tol: float | None = None,
        *,
        M: Any = None,
        q: ArrayLike | None = None,
        mu: ArrayLike | None = None,
        bilateral: int = 0,
        unilateral: int = 0,
        dimension: int | None = None,
        F: Any = None,
        x0: ArrayLike | None = None,
        args: Any = (),
        jac: Any = None,
        jacobian: Any = None,
        sparsity: Any = None,
        project: Any = None,
        prox: Any = None,
        constraints: Any = None,
        terms: Any = None,
        bounds: Any = None,
        rtol: float | None = None,
        options: Options | None = None,
        max_iterations: int = 100_000,
        time_limit: float = inf,
        threads: int | None = None,
        log: Log = False,
    ) -> None:
        options, max_iterations, log = take_scipy_options(options, max_iterations, log)
        self._method = name_meant_by(method, options), options
        native = method_of(*self._method)
        domain = {
            "project": project,
            "prox": prox,
            "sparsity": sparsity,
            "constraints": constraints,
            "terms": terms,
        }
        self._problem: MatrixProblem | FunctionProblem
        is_function = F is not None or (callable(M_or_F) and not _arrays.is_operator(M_or_F))
        law = law_if_any(mu, bilateral, unilateral, dimension)
        if is_function:
            _refuse_given("function", M=M, q=q, mu=mu)
            self._last = _arrays.vector(_either(q_or_x0, x0, "x0"), "x0").copy()
            domain["keep_feasible"] = _bounds.kept_feasible(bounds, self._last.size)
            callables = _either(M_or_F, F, "F"), jacobian, jac
            self._problem = FunctionProblem(callables, domain, copy_of(args), native)
        else:
            extra = copy_of(args) or None
            if law is None:
                del domain["constraints"]
            _refuse_given("matrix", x0=x0, args=extra, jac=jac, jacobian=jacobian, **domain)
            q = _arrays.vector(_either(q_or_x0, q, "q"), "q").copy()
            self._last = np.full(q.size, 1.0 if mu is None else 0.0)
            matrix = _matrix_problem.read(
                _either(M_or_F, M, "M"), q.size, law, constraints is not None
            )
            self._problem = MatrixProblem(matrix, q, law, native, copy.deepcopy(constraints))
        if bounds is not None:
            lower, upper = _bounds.unpack(bounds, lower, upper, self._last.size)
        if mu is not None:
            _bounds.require_no_bounds(lower, upper)
        self.lower, self.upper, self.tol, self.rtol = lower, upper, tol, rtol
        self.max_iterations, self.time_limit, self.log = max_iterations, time_limit, log
        self.threads = (1 if is_function else 0) if threads is None else threads
        self._result: Result | None = None
        self._busy = threading.Lock()

    def __setattr__(self, name: str, value: Any) -> None:
        """Refuses what no solve would read. A subclass may have attributes of its own."""
        is_own = name.startswith("_") or (type(self) is not Solver and name not in _FIXED)
        if not (is_own or name in _SETTINGS):
            raise AttributeError(
                f"{name} cannot be assigned to a Solver; only {', '.join(_SETTINGS)} can. "
                "Pass M, q, low, high, x0 or args to solve, as well as what changes with friction, "
                "and make a new Solver for any other change"
            )
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[str, Any]:
        state = {k: v for k, v in vars(self).items() if k not in ("_problem", "_busy")}
        # An open file cannot be pickled.
        return state | self._problem.state() | {"log": bool(self.log), "_version": _pickles.VERSION}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        state = _pickles.migrated(stored)
        take, method = state.pop, method_of(*state["_method"])
        if "_callables" in state:
            problem = FunctionProblem(take("_callables"), take("_domain"), take("_args"), method)
            vars(self).update(state, _problem=problem)
        else:
            matrix = MatrixProblem.of_state(state, method)
            vars(self).update(state, _problem=matrix)
        self._busy = threading.Lock()

    def solve(
        self,
        q_or_x0: ArrayLike | None = None,
        /,
        x0: ArrayLike | None = None,
        *,
        q: ArrayLike | None = None,
        M: Any = None,
        low: ArrayLike | None = None,
        high: ArrayLike | None = None,
        multipliers: ArrayLike | None = None,
        mu: ArrayLike | None = None,
        bilateral: int | None = None,
        unilateral: int | None = None,
        dimension: int | None = None,
        args: Any = None,
        callback: Callback | None = None,
        trace: bool = False,
    ) -> Result:
        """Solves from x0, or else from the last result. What is not given stays as it was.

        For a matrix it is solve(q, x0, M=...), and for a function solve(x0, args=...). With a
        matrix and constraints, `low` and `high` are new sides for all their rows, and `multipliers`
        is a start in the place of the last ones. With friction, mu and the kinds of rows may change
        too; and their number, given q, M and x0.
        """
        # In a control loop, each call of a Python function here costs a percent of the solve.
        problem, watcher = self._problem, None
        if callback is not None or self.log or trace is not False:
            watcher, trace = watcher_of(callback, self.log), _arrays.flag(trace, "trace")
        if problem.law is None and not mu is bilateral is unilateral is dimension is None:
            raise ValueError(
                "a Solver made without mu takes no mu, bilateral, unilateral or dimension"
            )
        if isinstance(problem, FunctionProblem):
            _refuse_given("function", q=q, M=M, low=low, high=high, multipliers=multipliers)
            start = self._start(_either(q_or_x0, x0, "x0"))
            given = problem.args if args is None else copy_of(args)
            return self._solve_function(problem, given, start, self._limits(), watcher, trace)
        if args is not None:
            _refuse_given("matrix", args=args)
        if problem.constraints is None and not low is high is multipliers is None:
            raise ValueError("a Solver made without constraints takes no low, high or multipliers")
        q = q_or_x0 if q is None else _either(q_or_x0, q, "q")
        if not self._busy.acquire(False):
            raise RuntimeError(_IN_USE)
        start = self._last
        try:
            if problem.law is None:
                if x0 is not None:
                    start = self._start(x0)
                self.__dict__["_result"] = None
                if q is not None:
                    problem.function.set_vector(q, problem.size)
                if M is not None:
                    problem.set_matrix(M)
                if low is not None or high is not None:
                    problem.session.set_sides(low, high)
                if multipliers is not None:
                    problem.session.set_multipliers(multipliers)
            else:
                law = problem.law.changed(mu, bilateral, unilateral, dimension)
                problem, start = self._change_friction(problem, M, q, x0, law)
            limits = self.tol, self.rtol, self.max_iterations, self.time_limit, self.threads
            result = problem.session.solve(
                start, problem.size, self.lower, self.upper, limits, watcher, trace
            )
            state = self.__dict__
            state["_last"] = (start if result.status in BAD_STARTS else result.x).copy()
            state["_result"] = result
            return result
        except KeyboardInterrupt as interrupt:
            self._last = (interrupt.result.x if hasattr(interrupt, "result") else start).copy()
            raise
        finally:
            self._busy.release()

    def follow(self, path: Iterable[Any]) -> list[Result]:
        """The result for each args of the path, for a Solver of a function.

        It goes from the last solution to each in a straight line, and keeps to its branch or says
        in the message where that ends. The time limit is for the whole path.
        """
        problem, started = self._function_problem("follow"), time.monotonic()
        return [self._move_to(problem, copy_of(args), time.monotonic() - started) for args in path]

    def sensitivity(self) -> _sensitivity.Sensitivity:
        """The derivatives of the last result. For a matrix, a change of F is one of q."""
        if self._result is None:
            raise ValueError("there is no result yet; call solve first")
        if isinstance(self._problem, FunctionProblem):
            with self._opened(self._problem, self._problem.args) as (posed, _):
                return _sensitivity.of_posed(posed, self._result)
        # The caller may have changed the result's own x.
        result = copy.copy(self._result)
        vars(result).update(x=self._last)
        if self._problem.constraints is not None:
            vars(result).update(multipliers=self._problem.session.multipliers())
        return _sensitivity.of_function(
            self._problem.current_function(), result, self.lower, self.upper
        )

    def parameter_jacobian(self, k: int = 0) -> Array:
        """dF/dp at the last result, for p = args[k], with a column for each entry of `p.ravel()`.

        It is exact for a CasADi function, and else from differences, which must settle to 1e-3.
        """
        problem = self._function_problem("parameter_jacobian")
        return problem.parameter_jacobian(self._last, _arrays.count(k, "k"))

    def _function_problem(self, caller: str) -> FunctionProblem:
        if not isinstance(self._problem, FunctionProblem):
            raise ValueError(f"{caller} needs a Solver of a function F(x, *args), not of a matrix")
        return self._problem

    def _start(self, x0: ArrayLike | None) -> Array:
        return self._last if x0 is None else _arrays.vector(x0, "x0", self._last.size, repeat=True)

    def _limits(self, spent: float = 0) -> Limits:
        left = max(self.time_limit - spent, 0) if spent else self.time_limit
        return self.tol, self.rtol, self.max_iterations, left, self.threads

    def _change_friction(
        self, problem: MatrixProblem, W: Any, q: ArrayLike | None, x0: ArrayLike | None, law: Law
    ) -> tuple[MatrixProblem, Array]:
        """The new problem and its start. Nothing changes unless all the arguments are good."""
        if not (self.lower is LOWER and self.upper is inf):
            _bounds.require_no_bounds(self.lower, self.upper)
        start, vector = self._last, None if q is None else _arrays.vector(q, "q")
        size = start.size if vector is None else vector.size
        if size != start.size and (W is None or x0 is None):
            raise ValueError(
                f"q has {size} entries, but there are {start.size} unknowns; "
                "to change their number, give M and a start x0 too"
            )
        if x0 is not None:
            start = _arrays.vector(x0, "x0", size, repeat=True)
            if not np.isfinite(start).all():
                first = np.argmin(np.isfinite(start))
                raise ValueError(f"the start of x[{first}] is {start[first]}")
        problem = problem.with_friction(W, vector, law)
        # Even if the solve raises, the last point must have the problem's size.
        last = self._last if size == self._last.size else start.copy()
        vars(self).update(_problem=problem, _last=last, _result=None)
        return problem, start

    @contextmanager
    def _opened(
        self, problem: FunctionProblem, args: Arguments
    ) -> Iterator[tuple[Posed, _native.Session]]:
        if not self._busy.acquire(False):
            raise RuntimeError(_IN_USE)
        try:
            multipliers = None if self._result is None else self._result.multipliers
            with problem.opened(args, self._last, self.lower, self.upper, multipliers) as opened:
                yield opened
        finally:
            self._busy.release()

    def _keep_with_args(
        self, problem: FunctionProblem, args: Arguments, result: Result, start: Array
    ) -> Result:
        # `follow` starts from this x and F, and the caller may change the result's own.
        private = copy.copy(result)
        vars(private).update(x=result.x.copy(), fun=result.fun.copy())
        self._last = (start if result.status in BAD_STARTS else result.x).copy()
        self._result = private
        problem.args = args
        return result

    def _solve_function(
        self,
        problem: FunctionProblem,
        args: Arguments,
        start: Array,
        limits: Limits,
        watcher: Watcher | None,
        traced: bool,
    ) -> Result:
        with self._opened(problem, args) as (posed, session):
            result = session.solve(start, start.size, *posed.sides, limits, watcher, traced)
            return self._keep_with_args(problem, args, posed.review(result), start)

    def _move_to(self, problem: FunctionProblem, args: Arguments, spent: float) -> Result:
        last, first = self._result, problem.args
        limits, watcher = self._limits(spent), watcher_of(None, self.log)
        if last is None or not last.success:
            return self._solve_function(problem, args, self._last, limits, watcher, False)
        with self._opened(problem, first) as (posed, session):
            result = session.follow(
                lambda t: posed.bind(*problem.callables, between(first, args, t)),
                last,
                *posed.sides,
                limits,
                watcher,
            )
            return self._keep_with_args(problem, args, posed.review(result), self._last)
