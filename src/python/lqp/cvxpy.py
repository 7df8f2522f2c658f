"""`lqp` as a solver of CVXPY's linear and quadratic programs."""

from typing import Any

from cvxpy import settings
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from ._native import version
from ._results import Result
from ._settings import AUTO, Method
from ._standard_form import StandardForm

__all__ = ["Solver"]

#: Any other status is a solver error.
_STATUSES = {
    "solved": settings.OPTIMAL,
    "infeasible": settings.INFEASIBLE,
    "unbounded": settings.UNBOUNDED,
    "iteration_limit": settings.USER_LIMIT,
    "time_limit": settings.USER_LIMIT,
    "interrupted": settings.USER_LIMIT,
}


class Solver(QpSolver):  # type: ignore[misc]
    """For `problem.solve(solver=Solver())`, whose other keywords go to `solve_qp`.

    The method is given here, because CVXPY keeps the keyword `method` for itself.
    """

    BOUNDED_VARIABLES = True

    def __init__(self, method: Method = AUTO) -> None:
        super().__init__()
        self._method = method

    # CVXPY keeps a compiled problem and its warm start only while the solver compares equal.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Solver) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[type, Method, bool]:
        return type(self), self._method, self._method is AUTO

    def name(self) -> str:
        return "LQP"

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: Any) -> str:
        return f"@misc{{lqp,\n  title = {{lqp}},\n  note = {{Version {version}}}\n}}"

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> tuple[StandardForm, Result]:
        # With `assume_PSD`, the matrix of a quadratic form arrives as given, even as a triangle.
        P = (data[settings.P] + data[settings.P].T) / 2
        form = StandardForm(
            P,
            data[settings.Q],
            A=data[settings.A],
            b=data[settings.B],
            G=data[settings.F],
            h=data[settings.G],
            lower=data[settings.LOWER_BOUNDS],
            upper=data[settings.UPPER_BOUNDS],
        )
        cache = {} if solver_cache is None else solver_cache
        shape = form.q.size, form.equations, form.inequalities
        last_shape, start = cache.get(self.name(), (None, {}))
        options = {"method": self._method, "log": verbose}
        if warm_start and shape == last_shape:
            options |= start
        options |= solver_opts
        # That one is for CVXPY's own reductions.
        options.pop("use_quad_obj", None)
        result = form.solve(**options)
        if result.success:
            start = {"x0": result.x.copy(), "multipliers": result.multipliers}
            cache[self.name()] = shape, start
        return form, result

    def invert(self, solution: tuple[StandardForm, Result], inverse_data: Any) -> Solution:
        form, result = solution
        status = _STATUSES.get(result.status, settings.SOLVER_ERROR)
        stats = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: result,
        }

        def by_constraint(multipliers: Any) -> dict[int, Any]:
            y, z = form.row_duals(multipliers)
            return {
                **get_dual_values(y, extract_dual_value, inverse_data[self.EQ_CONSTR]),
                **get_dual_values(z, extract_dual_value, inverse_data[self.NEQ_CONSTR]),
            }

        if status in settings.SOLUTION_PRESENT:
            value = result.objective + inverse_data[settings.OFFSET]
            primal = {inverse_data[self.VAR_ID]: result.x}
            return Solution(status, value, primal, by_constraint(result.multipliers), stats)
        if status == settings.INFEASIBLE and result.certificate is not None:
            return failure_solution(status, stats, by_constraint(result.certificate[form.q.size :]))
        return failure_solution(status, stats)
