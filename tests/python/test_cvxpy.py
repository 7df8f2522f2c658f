import lqp
import numpy as np
import pytest

cp = pytest.importorskip("cvxpy")
PRECISE = {"tol_feas": 1e-11, "tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11}


def solve(problem, **options):
    return problem.solve(solver=lqp.cvxpy.Solver(), **options)


def values_of(problem):
    primal = [variable.value for variable in problem.variables()]
    dual = [constraint.dual_value for constraint in problem.constraints]
    return np.concatenate([np.ravel(each) for each in (problem.solution.opt_val, *primal, *dual)])


def random_problem(kind, seed, n=8):
    random = np.random.default_rng(seed)
    R, G, A = (random.normal(size=(rows, n)) for rows in (2 * n, n, 2))
    inside, q = random.uniform(-0.5, 0.5, n), 10 * random.normal(size=n)
    x, table = cp.Variable(n, bounds=[-1, 1]), cp.Variable((2, 3), nonneg=True)
    cost = cp.sum(cp.multiply(random.uniform(1, 2, (2, 3)), table)) + q @ x + 7
    objective = {
        "linear": cp.Minimize(cost),
        "quadratic": cp.Minimize(cost + cp.quad_form(x, R.T @ R)),
        "concave": cp.Maximize(-cost - cp.sum_squares(R @ x - 1)),
        "piecewise": cp.Minimize(cost + cp.norm1(x) + cp.sum(cp.huber(R @ x))),
    }[kind]
    constraints = [G @ x <= G @ inside + random.random(n), A @ x == A @ inside, x[0] >= -0.6]
    constraints += [table >= random.normal(size=(2, 3)), cp.sum(table) == 9 + x[1]]
    return cp.Problem(objective, constraints)


@pytest.mark.parametrize("kind", ["linear", "quadratic", "concave", "piecewise"])
@pytest.mark.parametrize("seed", range(4))
def test_primal_and_dual_values_are_those_of_clarabel(kind, seed):
    ours, theirs = random_problem(kind, seed), random_problem(kind, seed)
    assert solve(ours) == pytest.approx(theirs.solve(solver=cp.CLARABEL, **PRECISE))
    assert ours.status == cp.OPTIMAL
    assert values_of(ours) == pytest.approx(values_of(theirs), abs=1e-5)


def test_no_constraints_and_a_triangle_in_a_quadratic_form():
    # Without a parameter, CVXPY mirrors the triangle before any solver sees it.
    x, price = cp.Variable(2), cp.Parameter(value=6)
    form = cp.quad_form(x, np.array([[2.0, 2], [0, 2]]), assume_PSD=True)
    assert solve(cp.Problem(cp.Minimize(form - price * cp.sum(x) + 1))) == pytest.approx(-5)
    assert x.value == pytest.approx([1, 1])


def test_an_infeasible_problem_has_its_certificate_as_dual_values():
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x)), [cp.sum(x) == 3, x <= 1])
    assert solve(problem) == np.inf and problem.status == cp.INFEASIBLE and x.value is None
    y, z = (constraint.dual_value for constraint in problem.constraints)
    assert y < 0 and z == pytest.approx([-y, -y])


@pytest.mark.parametrize(("sense", "value"), [(cp.Minimize, -np.inf), (cp.Maximize, np.inf)])
def test_an_unbounded_problem(sense, value):
    x = cp.Variable(2)
    problem = cp.Problem(sense(x[0]), [cp.sum(x) <= 1])
    assert solve(problem) == value and problem.status == cp.UNBOUNDED


def stop(x):
    raise StopIteration


@pytest.mark.parametrize("limit", [{"max_iterations": 1}, {"time_limit": 0}, {"callback": stop}])
def test_a_limit_is_the_users(limit):
    problem = random_problem("linear", 0)
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=lqp.cvxpy.Solver("interior"), **limit)
    assert problem.status == cp.USER_LIMIT and problem.variables()[0].value is not None


def test_a_saddle_point_is_a_solver_error():
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.quad_form(x, np.diag([1.0, -1]), assume_PSD=True)))
    with pytest.raises(cp.SolverError, match="LQP"):
        solve(problem)
    assert x.value is None and problem.solver_stats.extra_stats.status == "inaccurate"


def test_cones_and_integers_are_refused():
    x = cp.Variable(2)
    for objective in (cp.norm2(x - 1), cp.sum(cp.exp(x)), cp.abs(cp.Variable(integer=True) - 0.3)):
        with pytest.raises(cp.SolverError, match="cannot solve|not MIP-capable"):
            solve(cp.Problem(cp.Minimize(objective)))


def test_the_statistics_the_log_and_the_options(capfd):
    problem = random_problem("quadratic", 0)
    problem.solve(solver=lqp.cvxpy.Solver("interior"), use_quad_obj=True, trace=True)
    stats, result = problem.solver_stats, problem.solver_stats.extra_stats
    assert stats.solver_name == "LQP" and stats.solve_time == result.seconds > 0
    assert stats.num_iters == result.iterations > 0 and result.trace and "interior" in result.method
    assert capfd.readouterr().out == ""
    solve(problem, verbose=True, bibtex=True)
    shown = capfd.readouterr().out
    assert "Solved." in shown and "@misc{lqp" in shown
    with pytest.raises(TypeError, match="eps_abs"):
        solve(problem, eps_abs=1e-3)


@pytest.mark.filterwarnings("ignore:.*not DPP")
def test_parameters_in_the_objective_the_rows_and_the_bounds():
    weight, total, top = cp.Parameter(nonneg=True), cp.Parameter(), cp.Parameter(2)
    x = cp.Variable(2, bounds=[0, top])
    problem = cp.Problem(cp.Minimize(weight * cp.sum_squares(x) + total), [cp.sum(x) == total])
    for weight.value, total.value, top.value, expected in [
        (1, 2, [5, 5], 4),
        (2, 4, [1, 5], 24),
        (2, 4, [-1, 5], np.inf),
        (2, 4, [1, 1], np.inf),
        (0, 3, [2, 2], 3),
    ]:
        assert solve(problem) == pytest.approx(expected)


def test_a_warm_start_is_the_last_solution_even_with_a_new_solver(monkeypatch):
    starts = []

    def recording(*data, **options):
        starts.append((options.get("x0"), options.get("multipliers")))
        return lqp.solve_qp(*data, **options)

    x, top = cp.Variable(2, nonneg=True), cp.Parameter()
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x) - 6 * cp.sum(x)), [cp.sum(x) <= top])
    monkeypatch.setattr("lqp._standard_form.solve_qp", recording)
    for top.value, warm in [(2, True), (-1, True), (4, True), (4, False)]:
        solve(problem, warm_start=warm)
    assert starts[0] == starts[3] == (None, None)
    # The infeasible problem between them leaves no start.
    for start in starts[1:3]:
        assert np.concatenate(start) == pytest.approx([1, 1, -4])
