import lqp
import pytest

ca = pytest.importorskip("casadi")


@pytest.fixture
def blowing_up():
    """y' = y**2 from y = x ends at x / (1 - x), and has no end from x >= 1."""
    y, x = ca.SX.sym("y"), ca.MX.sym("x")
    quiet = {"disable_internal_warnings": True, "show_eval_warnings": False, "max_num_steps": 500}
    flow = ca.integrator("flow", "cvodes", {"x": y, "ode": y**2}, 0, 1, quiet | {"reltol": 1e-10})
    return ca.Function("F", [x], [flow(x0=x)["xf"] - 9])


def test_a_failed_integrator_leaves_f_undefined(blowing_up):
    r = lqp.solve(blowing_up, [0.1])
    assert r.success and r.x == pytest.approx([0.9], abs=1e-5)
    assert lqp.solve(blowing_up, [3.0], lower=2).status == "not_finite"


def test_also_within_a_python_function(blowing_up):
    r = lqp.solve(lambda x: blowing_up(x).full(), [0.1], tol=1e-6)
    assert r.success and r.x == pytest.approx([0.9], abs=1e-5)
    with pytest.raises(RuntimeError, match="number of inputs"):
        lqp.solve(lambda x: blowing_up(x, x).full(), [0.1])
