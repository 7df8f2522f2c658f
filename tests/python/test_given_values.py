"""A value that is given is never taken for the default that it equals."""

import copyreg
import pickle

import lqp
import numpy as np
import pytest

M, Q = [[2, 1], [1, 2]], [-5, 6]
ZEROS = [{"lower": 0}, {"lower": [0.0]}, {"bounds": (0, None)}, {"bounds": [(0, np.inf)]}]


@pytest.mark.parametrize("zero", ZEROS)
def test_a_bound_of_zero_beside_a_set_is_not_dropped(zero):
    domain = {"project": lqp.sets.ball(5)}
    with pytest.raises(ValueError, match="takes no bounds"):
        lqp.solve(lambda x: x + 3, [1], **domain, **zero)
    assert lqp.solve(lambda x: x + 3, [1], **domain).x[0] < -1.9
    with pytest.raises(ValueError, match="takes no bounds"):
        lqp.solve(lambda x: x - 3, [1], **domain, **zero)


@pytest.mark.parametrize("zero", ZEROS)
def test_a_bound_of_zero_beside_a_separable_map_holds(zero):
    penalty = lqp.sets.l1(1)
    assert lqp.solve(lambda x: x + 3, [1], prox=penalty).x == pytest.approx([-2])
    assert lqp.solve(lambda x: x + 3, [1], prox=penalty, **zero).x == pytest.approx([0], abs=1e-9)
    assert lqp.solve(lambda x: x - 3, [1], prox=penalty, **zero).x == pytest.approx([2])


def test_a_bound_of_zero_beside_other_bounds_or_friction_is_not_dropped():
    with pytest.raises(ValueError, match="not both"):
        lqp.solve_lcp(M, Q, lower=0, bounds=(-9, 9))
    assert lqp.solve_lcp(M, Q, lower=0, bounds=(0, 1)).x == pytest.approx([1, 0])
    with pytest.raises(ValueError, match="takes no bounds"):
        lqp.Solver(M, Q, lower=0, mu=[0.5])
    solver = lqp.Solver(M, Q, mu=[0.5])
    assert pickle.loads(pickle.dumps(solver)).solve().success
    solver.upper = 1
    with pytest.raises(ValueError, match="takes no bounds"):
        solver.solve()


@pytest.mark.parametrize(
    "solve",
    [
        lambda **given: lqp.solve(lambda x: M @ x + Q, [1, 1], **given),
        lambda **given: lqp.solve_lcp(M, Q, **given),
        lambda **given: lqp.solve_lcp_batch(M, Q, **given),
        lambda **given: lqp.solve_friction(M, Q, [0.5], **given),
        lambda **given: pickle.loads(pickle.dumps(lqp.Solver(M, Q, **given))).solve(),
    ],
)
def test_auto_by_name_is_never_another_method(solve):
    with pytest.raises(ValueError, match="gamma"):
        solve(method="auto", options={"gamma": 1.5})
    with pytest.raises(ValueError, match="no kernel to replace"):
        solve(method="auto", options={"kernel": "quadratic"})
    assert "tau-step" in str(solve(options={"kernel": "quadratic", "gamma": 1.5}).method)
    assert "tau-step" not in str(solve(method="auto", options={"scaling": "none"}).method)


class Version1:
    """Pickles as a Solver of the first release did."""

    def __init__(self, **changes):
        matrix = (True, 2, np.array([2.0, 1, 1, 2]), None, None)
        self.state = {
            **{"_q": np.array([-5.0, 6]), "_matrix": matrix, "_mu": None, "_last": np.ones(2)},
            **{"lower": 0, "upper": np.inf, "tol": 1e-9, "rtol": None, "_method": ("auto", {})},
            **{"max_iterations": 1000, "time_limit": np.inf, "threads": 0, "log": False},
            **changes,
        }

    def __reduce__(self):
        return copyreg._reconstructor, (lqp.Solver, object, None), self.state


def test_a_pickle_of_version_1_keeps_its_meaning():
    def load(**changes):
        return pickle.loads(pickle.dumps(Version1(**changes))).solve()

    assert load().x == pytest.approx([2.5, 0])
    assert "tau-step" in load(_method=("auto", {"gamma": 1.5})).method
    assert load(_mu=np.array([0.5])).x == pytest.approx([10 / 3, -5 / 3])


def test_scipys_callback_and_an_unset_maxiter():
    seen = []

    def callback(*, intermediate_result):
        seen.append(intermediate_result)

    r = lqp.solve(lambda x: x**3 - 8, [5.0], callback=callback, options={"maxiter": None})
    assert r.success and [p.nit for p in seen] == list(range(1, r.nit + 1))
    assert all(p.fun == pytest.approx(p.x**3 - 8) and p["nfev"] > 0 for p in seen)


def test_the_message_says_when_the_default_bound_holds_an_unknown():
    assert "default lower bound of 0 holds x[1]" in lqp.solve(lambda x: x + [-1, 3], [1, 1]).message
    assert lqp.solve(lambda x: x + 3, [1], lower=0).message == "Solved."
    assert lqp.solve_lcp(M, Q).message == "Solved."
