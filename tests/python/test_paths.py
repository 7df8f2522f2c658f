"""A path keeps to its branch, or says where that ends."""

import time

import lqp
import numpy as np
import pytest
from numpy import inf
from pytest import approx
from scipy.optimize import LinearConstraint
from scipy.sparse.linalg import aslinearoperator


def followed(F, x0, path, **how):
    return lqp.Solver(F, x0, **{"lower": -inf} | how).follow(path)


@pytest.mark.parametrize("units", [1, 1e-8, 1e8])
@pytest.mark.parametrize("end", [2.001, 2.5, 18, 1000])
@pytest.mark.parametrize("how", [{}, {"constraints": LinearConstraint([1], ub=99)}, {"tol": 1e-9}])
def test_a_fold_is_reported(units, end, how):
    units = 1 if "tol" in how else units
    first, last = followed(lambda x, p: units * (x**3 - 3 * x - p), [-1.5], [1.9, end], **how)
    assert first.x[0] < -1 and "fold" not in first.message
    place = float(last.message.split("beyond ")[1].split()[0])
    assert "fold" in last.message and place == approx(0.1 / (end - 1.9), rel=0.02)


def test_after_a_fold_the_end_is_solved_afresh():
    last = followed(lambda x, p: x**3 - 3 * x - p, [-2], [0, 18])[-1]
    assert last.success and last.x == approx([3])


@pytest.mark.parametrize("gap", [1, 0.1, 1e-3])
def test_two_branches_that_nearly_meet(gap):
    last = followed(lambda x, p: x**2 - p**2 - gap**2, [1], [-1, 1])[-1]
    assert last.message == "Solved." and last.x == approx([np.hypot(1, gap)])


@pytest.mark.parametrize("seed", range(12))
def test_a_smooth_branch_with_others_beside_it(seed):
    random = np.random.default_rng(seed)
    (a, b, c), spacing = random.uniform(1, 6, 3), 10 ** random.uniform(-1, 0.5)

    def branch(p):
        return a * np.sin(b * p) + c * p * p

    results = followed(lambda x, p: np.sin(np.pi * (x - branch(p)) / spacing), [0], [0, 1, 3])
    assert [r.x[0] for r in results] == approx(branch(np.array([0, 1, 3])), abs=1e-5)
    assert not any("fold" in r.message for r in results)


def test_kinks_are_no_folds():
    random = np.random.default_rng(0)
    a, (q, dq) = random.normal(size=(30, 30)), random.normal(size=(2, 30))
    m = a @ a.T / 30 + 0.1 * np.eye(30)
    for r, p in zip(
        followed(lambda x, p: m @ x + x**3 + q + p * dq, 0 * q, [0, 3, -3], lower=0, upper=1),
        [0, 3, -3],
        strict=True,
    ):
        assert r.message == "Solved."
        assert abs(r.x - np.clip(r.x - (m @ r.x + r.x**3 + q + p * dq), 0, 1)).max() < 1e-6


def test_an_affine_problem_that_jumps_between_its_bounds():
    last = followed(lambda x, p: p - x, [0], [2, -1], lower=0, upper=1)[-1]
    assert last.x == approx([1]) and "fold" in last.message


def test_a_path_says_if_it_could_not_check():
    terms = [(lqp.sets.l1(1), aslinearoperator(np.eye(1)))]
    last = followed(lambda x, p: x - p, [0], [2, 3], terms=terms)[-1]
    assert last.x == approx([2]) and "not known whether" in last.message


def test_the_time_limit_is_for_the_whole_path():
    calls = []

    def F(x, p):
        calls.append(time.sleep(0.005))
        return np.sin(x - p * p)

    results = followed(F, [0.1], np.linspace(0, 400, 11), time_limit=0.1)
    assert [r.status for r in results[1:]] == ["time_limit"] * 10 and len(calls) < 60
