"""JAX and PyTorch behind one face, so that a test can serve both."""

import warnings

import lqp
import numpy as np
import pytest


class Jax:
    def __init__(self, is_double):
        self.jax = jax = pytest.importorskip("jax")
        self.np, self.solve, self.is_double = jax.numpy, lqp.jax.solve, is_double
        self.grad, self.jacfwd, self.jacrev, self.vmap = jax.grad, jax.jacfwd, jax.jacrev, jax.vmap

    def array(self, values):
        return self.np.asarray(values, float)


class Torch:
    def __init__(self, is_double):
        self.np = torch = pytest.importorskip("torch")
        self.is_double, self._dtype = is_double, torch.float64 if is_double else torch.float32
        self.jacfwd, self.jacrev, self.vmap = torch.func.jacfwd, torch.func.jacrev, torch.func.vmap

    def array(self, values):
        return self.np.tensor(np.asarray(values), dtype=self._dtype)

    def solve(self, F, x0, *others, **keywords):
        return lqp.torch.solve(F, self.array(x0), *others, **keywords)

    def grad(self, function):
        """By plain autograd."""

        def gradient(p):
            p = p if p.requires_grad else p.clone().requires_grad_()
            return self.np.autograd.grad(function(p), p, create_graph=True)[0]

        return gradient


def opened(kind, is_double):
    """The body of a fixture. A warning that no test expects is an error."""
    framework = kind(is_double)
    if kind is Jax:
        before = framework.jax.config.jax_enable_x64
        framework.jax.config.update("jax_enable_x64", is_double)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        yield framework
    if kind is Jax:
        framework.jax.config.update("jax_enable_x64", before)


def plain(values):
    return np.asarray(values.detach() if hasattr(values, "detach") else values, float)


def near(expected, tolerance=1e-5):
    return pytest.approx(np.asarray(expected, float), rel=tolerance, abs=tolerance)
