"""Each argument and each assignment takes effect, or raises an error that names it."""

import inspect
import io
import pickle
import pydoc
import threading
import tracemalloc
import typing
from math import inf

import lqp
import numpy as np
import pytest
from lqp import sets
from pytest import approx
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse.linalg import LinearOperator

M, Q = np.array([[2.0, 1], [1, 2]]), np.array([-5.0, 6])
B = np.array([3, -3, 0.5, 1.5])


def soft(x, step):
    return x - x.clip(-step, step)


def shrunk(x, step):
    return x * (1 - step / max(np.linalg.norm(x), step, 1e-300))


def solvers():
    return lqp.Solver(M, Q), lqp.Solver(lambda x: M @ x + Q, [1, 1])


@pytest.mark.parametrize("name", ["constraints", "mu", "M", "q", "method", "bounds", "tolerance"])
def test_an_assignment_that_no_solve_would_read_is_refused(name):
    for solver in solvers():
        with pytest.raises(AttributeError, match=f"{name} cannot be assigned"):
            setattr(solver, name, 1)


@pytest.mark.parametrize("name", ["lower", "upper", "tol", "rtol", "time_limit", "threads", "log"])
def test_every_solve_reads_the_settings(name):
    for solver in solvers():
        assert type(solver) is lqp.Solver and solver.solve().x == approx([2.5, 0])
        setattr(solver, name, "much")
        with pytest.raises(ValueError, match=name):
            solver.solve()


def test_a_subclass_has_attributes_of_its_own():
    class Named(lqp.Solver):
        pass

    solver = Named(np.subtract, [1], args=(3,))
    solver.name = "mine"
    assert solver.solve().x == approx([3])
    with pytest.raises(AttributeError):
        solver.mu = [1]


def test_assigned_bounds_replace_those_that_were_given_or_left_out():
    solver = lqp.Solver(lambda x: x - 3, [0], bounds=(0, 1))
    assert solver.solve().x == approx([1])
    solver.upper = inf
    assert solver.solve().x == approx([3])
    solver = lqp.Solver(lambda x: x + [3, -5], [1, 1], prox=sets.l2(1))
    assert solver.solve().x[0] < -2
    solver.lower = 0
    assert solver.solve().x == approx([0, 4], abs=1e-6)
    solver.lower = -inf
    assert solver.solve().x == approx(np.array([-3, 5]) * (1 - 34**-0.5))


def test_a_solver_takes_its_problem_by_keywords():
    assert lqp.Solver(M=M, q=Q).solve(q=2 * Q, x0=0).x == approx([5, 0])
    assert lqp.Solver(F=np.subtract, x0=[1], args=(3,)).solve(x0=2, args=(4,)).x == approx([4])


def test_a_path_is_logged():
    solver = lqp.Solver(np.subtract, [1], log=io.StringIO())
    assert solver.follow([2, 3])[-1].x == approx([3])
    assert solver.log.getvalue().count("Method:") == 2


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lqp.Solver(M, Q, q=Q), "twice"),
        (lambda: lqp.Solver(np.sin, [1], mu=[1]), "no mu"),
        (lambda: lqp.Solver(np.sin, q=[1]), "no q"),
        (lambda: lqp.Solver(np.sin, [1]).solve(q=[1]), "no q"),
        (lambda: lqp.Solver(np.sin, [1]).solve([1], [2]), "twice"),
        (lambda: lqp.Solver(M, Q).solve(args=(1,)), "no args"),
        (lambda: lqp.Solver(M, Q).follow([1]), "needs a Solver of a function"),
        (lambda: lqp.solve(np.sin, [1], jac=np.diag, sparsity=[[1]]), "sparsity"),
        (lambda: lqp.solve(np.sin, [1], callback=True), "callback"),
        (lambda: lqp.solve(np.sin, [1], options="gamma"), "options"),
        (lambda: lqp.solve(np.sin, [1], options={1: 2}), "option"),
        (lambda: lqp.solve(np.sin, [1], options={"maxiter": 5}, max_iterations=9), "not both"),
        (lambda: lqp.solve(np.sin, [1], tol=[1e-6, 1e-6]), "tol"),
        (lambda: lqp.solve(np.sin, [1], terms=sets.l1()), "terms"),
        (lambda: lqp.solve(np.sin, [1], threads=-1), "threads"),
        (lambda: lqp.solve(np.sin, [1], trace="trace.csv"), "trace"),
        (lambda: lqp.Solver(M), "q .* missing"),
        (lambda: lqp.Problem(np.sin, [1], tol=1e-3), "tol is no part"),
        (lambda: lqp.Problem(np.sin, [1], measure="distance"), "measure"),
        (lambda: lqp.compare("newton", [lqp.Problem(np.sin, [1])], sizes=[5]), "sizes"),
        (lambda: lqp.compare("newton", "obstacle", sizes=5), "sizes"),
        (lambda: lqp.check("he1997", stays_feasible="no"), "stays_feasible"),
        (lambda: lqp.check("he1997", lyapunov="distance"), "lyapunov"),
        (lambda: lqp.solve_friction(M, Q, None), "mu"),
        (lambda: lqp.solve_lcp_batch(M, Q, options={"disp": True}), "disp"),
        (lambda: lqp.sensitivity(lqp.solve_friction(M, Q, [1]), M, 0, mu=[1]), "no bounds"),
        (lambda: lqp.sensitivity(lqp.solve_friction(M, Q, [1]), M, mu=[1], prox=soft), "no set"),
    ],
)
def test_what_would_be_dropped_is_refused(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_every_solve_takes_threads_and_rtol():
    callers, how = set(), {"threads": 2, "rtol": 1e-10}

    def F(x):
        callers.add(threading.get_ident())
        return x**3 - 8

    assert lqp.solve(F, [1], **how).x == approx([2]) and lqp.root(F, [1], **how).x == approx([2])
    assert lqp.Solver(F, [1], **how).solve().x == approx([2])
    assert callers == {threading.get_ident()}
    assert lqp.solve_friction(np.eye(2), [-2, 3], [0.5], **how).x == approx([2, -1])


def test_constraints_cannot_be_kept_feasible():
    pipe = LinearConstraint([1, 1], ub=2, keep_feasible=True)
    for solve in (
        lambda: lqp.solve(lambda x: x - 3, [0, 0], constraints=pipe),
        lambda: lqp.solve_lcp(M, Q, constraints=[pipe]),
        lambda: lqp.solve_qp(M, Q, pipe),
    ):
        with pytest.raises(ValueError, match="keep_feasible"):
            solve()


@pytest.mark.parametrize("solve", [lqp.solve, lambda *a, **k: lqp.Solver(*a, **k).solve()])
def test_bounds_are_kept_feasible_or_the_solve_is_refused(solve):
    seen = []

    def F(x):
        seen.append(x.copy())
        return M @ x + Q

    kept, how = Bounds(0, 2, keep_feasible=True), {"method": "douglas-rachford"}
    assert solve(F, [1, 1], bounds=kept).x == approx([2, 0])
    with pytest.raises(ValueError, match="keep_feasible"):
        solve(F, [1, 1], bounds=kept, **how)
    assert 0 <= np.min(seen) and np.max(seen) <= 2
    assert solve(F, [1, 1], bounds=Bounds(0, 2), **how).x == approx([2, 0], abs=1e-6)
    assert np.min(seen) < 0
    assert solve(F, [1, 1], bounds=kept, prox=sets.l1(), jac=lambda x: M).x == approx([2, 0])


@pytest.mark.parametrize(
    "given",
    [
        soft,
        sets.proximal(soft),
        sets.scale(sets.proximal(soft), 2),
        sets.product((2, "l1"), (2, np.abs)),
    ],
)
def test_beside_bounds_a_map_must_say_whether_it_is_separable(given):
    with pytest.raises(ValueError, match="separable=True"):
        lqp.solve(lambda x: x - B, 0 * B, 0, 1, prox=given)


@pytest.mark.parametrize("separable", [True, False])
def test_only_a_map_that_is_not_separable_becomes_a_term(separable):
    r = lqp.solve(lambda x: x - B, 0 * B, 0, 1, prox=sets.proximal(soft, separable))
    assert r.x == approx([1, 0, 0, 0.5], abs=1e-6) and (r.multipliers is None) == separable
    cap = sets.projection(lambda x: np.minimum(x, 0.2), separable)
    r = lqp.solve(lambda x: x - B, 0 * B, 0, 1, prox=sets.product((2, "l1"), (2, cap)))
    assert r.x == approx([1, 0, 0.2, 0.2], abs=1e-6) and (r.multipliers is None) == separable


def test_a_map_that_couples_its_unknowns():
    r = lqp.solve(lambda x: x - [3, 4, -12], [0, 0, 0], 0, prox=sets.proximal(shrunk, False))
    assert r.x == approx([2.4, 3.2, 0], abs=1e-6)
    assert lqp.solve(lambda x: x - 3, [0], 0, 9, prox=shrunk).x == approx([2])


def test_a_norm_of_weight_zero_is_separable():
    r = lqp.solve(lambda x: x - B, 0 * B, 0, 1, prox=sets.l2(0), method="fista")
    assert r.x == approx([1, 0, 0.5, 1])


def test_l1_takes_a_weight_for_each_unknown():
    g, x = sets.l1([1, 2, 1, 0]), [2, -1, 0, 1.5]
    assert g(B) == approx(x) and g(B, 0.25) == approx([2.75, -2.5, 0.25, 1.5])
    for how in ({"prox": g}, {"terms": [(g, None)]}):
        solver = lqp.Solver(np.subtract, 0 * B, -inf, args=(B,), **how)
        solver = pickle.loads(pickle.dumps(solver))
        assert solver.solve().x == approx(x, abs=1e-9)
        assert solver.sensitivity().jvp(-1) == approx([1, 1, 0, 1], abs=1e-6)
    assert lqp.solve(lambda x: x - B, 0 * B, 0, 1.75, prox=g).x == approx([1.75, 0, 0, 1.5])
    for bad in ([1, 2, 3], [1, 1, -1, 1], [1, 1, np.nan, 1], np.ones((2, 2))):
        with pytest.raises(ValueError, match="weight"):
            sets.l1(bad)(B)


ARGUMENTS = {
    sets.affine: ([1, 1, 1, 1], 1),
    sets.conjugate: ("ball",),
    sets.group_norm: (2,),
    sets.half_space: (B,),
    sets.nuclear: (2,),
    sets.product: ((1, "box"), (3, sets.l2(2))),
    sets.projection: (np.abs,),
    sets.proximal: (soft,),
    sets.scale: (sets.l1(), 2),
    sets.shift: (sets.cone(), 1),
}
MAKERS = [getattr(sets, name) for name in sets.__all__ if name != "Set"]


@pytest.mark.parametrize("maker", MAKERS)
def test_a_set_is_pickled_and_refuses_each_bad_argument_itself(maker):
    good = ARGUMENTS.get(maker, ())
    assert pickle.loads(pickle.dumps(maker(*good)))(B).tolist() == maker(*good)(B).tolist()
    given = inspect.signature(maker).bind(*good)
    given.apply_defaults()
    for k in range(len(given.args)):
        for bad in ([1, 2, 3], "many", 1j, {}, [None] * 4, [[1], 2], (2, 3), 10**400):
            with pytest.raises(ValueError):
                maker(*given.args[:k], bad, *given.args[k + 1 :])(B)
    with pytest.raises(ValueError, match="step"):
        maker(*good)(B, [1, 2])


def test_a_block_that_is_too_large_is_refused_before_it_is_made():
    tracemalloc.start()
    with pytest.raises(ValueError, match="10000001 unknowns, not 4"):
        lqp.solve(lambda x: x, B, project=sets.product((10**7, "box"), (1, "ball")))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


def test_ctrl_c_while_the_matrix_of_an_operator_is_formed():
    size = 150

    def product(x):
        if np.count_nonzero(x) == 1:
            raise KeyboardInterrupt
        return 2 * x - np.append(x[1:], 0) - np.append(0, x[:-1])

    with pytest.raises(KeyboardInterrupt) as caught:
        lqp.solve_lcp(LinearOperator((size, size), product, dtype=float), -np.ones(size))
    assert caught.value.result.status == "interrupted" and caught.value.result.x.size == size


def test_help_is_readable_and_the_annotations_stay():
    public = [getattr(lqp, name) for name in lqp.__all__ if callable(getattr(lqp, name))]
    for item in [*public, *MAKERS, sets.Set]:
        shown = pydoc.render_doc(item, renderer=pydoc.plaintext)
        assert "_SupportsArray" not in shown and max(map(len, shown.splitlines())) < 450, item
    assert typing.get_type_hints(lqp.solve)["return"] is lqp.Result
    assert all(name in lqp.solve.__doc__ for name in inspect.signature(lqp.solve).parameters)
