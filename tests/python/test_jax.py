import tracemalloc

import lqp
import numpy as np
import pytest
from frameworks import Jax, near, opened, plain

jax = pytest.importorskip("jax")
jnp = jax.numpy


@pytest.fixture
def single():
    yield from opened(Jax, False)


@pytest.fixture(params=[False, True], ids=["single", "double"])
def either(request):
    yield from opened(Jax, request.param)


def root(p):
    return lqp.jax.solve(lambda x, p: x**2 - p, [1.0], (p,))[0]


def test_higher_derivatives(either):
    assert jax.jit(jax.hessian(root))(4.0) == near(-1 / 32)
    assert jax.grad(lambda p: jax.value_and_grad(root)(p)[0])(4.0) == near(0.25)
    assert jax.grad(jax.hessian(root))(4.0) == near(3 / 256)


def test_a_solve_within_a_loop_and_a_checkpoint(single):
    def twice(p):
        return jax.lax.scan(lambda v, _: (jax.checkpoint(root)(v), None), p, length=2)[0]

    assert jax.jit(jax.grad(twice))(16.0) == near(1 / 32)


def test_a_branch_that_is_not_taken(single):
    slope = jax.grad(lambda p: jax.lax.cond(p > 2, root, jnp.negative, p))
    assert plain(jax.jit(jax.vmap(slope))(jnp.array([4.0, 1]))) == near([0.25, -1])


def test_a_solve_within_f(single):
    assert jax.grad(lambda p: lqp.jax.solve(lambda x: root(x) - p, [1.0], (), 0.1)[0])(3.0) == near(
        6, 1e-3
    )


@pytest.mark.parametrize("kind", [np.array, jnp.array])
def test_what_an_inner_jit_closes_over_counts(either, kind):
    inner = None

    def F(x):
        return inner(x)

    for wish in ([1.0, 2], [3.0, 4]):
        held = kind(wish)
        inner = jax.jit(lambda x, held=held: x - held)
        assert plain(lqp.jax.solve(F, np.zeros(2))) == near(wish)


def test_what_a_rule_closes_over_counts(single):
    def slope(k):
        scaled = jax.custom_jvp(lambda p: p)
        scaled.defjvp(lambda p, dp: (p[0], k * dp[0]))
        return jax.grad(lambda p: lqp.jax.solve(lambda x: x - scaled(p), [1.0])[0])(1.0)

    assert [slope(2.0), slope(3.0)] == near([2, 3])


def cube_by(square):
    cube = jax.custom_vjp(lambda x: x**3)
    cube.defvjp(lambda x: (x**3, x), lambda x, g: (square(x, g),))
    return cube


def on_host(function, *arrays):
    return jax.pure_callback(
        function, jax.ShapeDtypeStruct(arrays[0].shape, arrays[0].dtype), *arrays
    )


@pytest.mark.parametrize("sparsity", [None, np.triu(np.ones((2, 2)))], ids=["dense", "sparse"])
def test_only_a_reverse_rule(either, sparsity):
    cube, M = cube_by(lambda x, g: 3 * x**2 * g), np.array([[1, 1], [0, 1.0]])

    def layer(p):
        return lqp.jax.solve(lambda x: M @ cube(x) - p, [3.0, 3.0], sparsity=sparsity)[0]

    p = jnp.array([9.0, 1])
    assert plain(jax.jit(jax.grad(layer))(p)) == near([1 / 12, -1 / 12])
    assert jax.grad(lambda at: jax.grad(layer)(at)[0])(p)[0] == near(-1 / 144)


def test_a_callback_computes_in_single_precision(single):
    cube = jax.custom_vjp(lambda x: on_host(lambda v: v**3, x))
    cube.defvjp(lambda x: (cube(x), x), lambda x, g: (on_host(lambda v, w: 3 * v**2 * w, x, g),))
    x, slope = jax.value_and_grad(lambda p: lqp.jax.solve(lambda x: cube(x) - p, [1.0])[0])(2.0)
    assert [x, slope] == near([2 ** (1 / 3), 2 ** (1 / 3) / 6], 1e-4)


def test_a_cast_to_single_precision_loses_nothing(either):
    F = lambda x: (x.astype(jnp.float32) + 1e6) - 1e6 - 0.3125 * x**2 - 0.3  # noqa: E731
    assert lqp.jax.solve(F, [0.1])[0] == near((1 - 0.625**0.5) / 0.625)


def test_control_flow_and_rules_are_widened(single):
    def F(x, p):
        total = jax.lax.fori_loop(0, 2, lambda _, v: v + jax.nn.softplus(x), jnp.zeros(2))
        total = jax.lax.cond(x[0] > -9, lambda v: v.at[jnp.array([0])].add(1.0), jnp.sin, total)
        return jnp.linalg.solve(jnp.eye(2) / 2, total) + jax.nn.relu(x) - p

    p = jnp.array([9.0, 7])
    x, jacobian = (
        lqp.jax.solve(F, np.ones(2), p, tol=1e-13),
        jax.jacrev(lambda at: lqp.jax.solve(F, np.ones(2), at))(p),
    )
    assert plain(F(x, p)) == near([0, 0])
    assert plain(jacobian) == near(np.linalg.inv(jax.jacfwd(F)(x, p)))


@pytest.mark.parametrize("make", [jax.random.key, jax.random.PRNGKey])
def test_a_random_key_gives_the_numbers_that_it_gives_outside(single, make):
    def layer(p, key):
        closed = lqp.jax.solve(lambda x: x - p * jax.random.normal(key, (3,)), np.ones(3), (), None)
        F = lambda x, k: x - p * jax.random.uniform(k, (3,))  # noqa: E731
        return closed + lqp.jax.solve(F, np.ones(3), (key,))

    keys = jax.random.split(make(0))
    expected = [jax.random.normal(key, (3,)) + jax.random.uniform(key, (3,)) for key in keys]
    assert plain(layer(1.0, keys[0])) == near(expected[0])
    assert plain(jax.jit(jax.vmap(jax.jacrev(layer), (None, 0)))(1.0, keys)) == near(expected)


def test_a_sparse_matrix(single):
    from jax.experimental.sparse import BCOO

    M = BCOO.fromdense(jnp.array([[2.0, 1], [0, 4]]))

    def layer(k):
        return lqp.jax.solve(lambda x, m: m @ x - 4, np.ones(2), (k * M,)).sum()

    assert jax.jit(jax.value_and_grad(layer))(1.0) == near([2.5, -2.5])


def test_vmap_shares_weights(single):
    W, p = jnp.full((512, 512), 2.0**-18), jnp.linspace(1, 2, 50)

    def layer(W, v):
        return lqp.jax.solve(lambda x: x + (W @ jnp.tile(x, 256)).sum() - v, np.ones(2)).sum()

    gradient = jax.grad(lambda W: jax.vmap(layer, (None, 0))(W, p).sum())
    compiled = jax.jit(gradient).lower(W).compile()
    assert compiled.memory_analysis().temp_size_in_bytes < 10 * W.nbytes
    tracemalloc.start()
    found = plain(compiled(W)[0, :2])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == near([-37.5] * 2) and peak < 10 * W.nbytes


def test_a_program_with_rows_that_are_nearly_alike(either):
    A = jnp.array([[1, 0], [1, 1e-6]])

    def layer(b):
        return lqp.jax.solve_qp(jnp.eye(2), jnp.zeros(2), A, b, b)[1]

    b = jnp.array([1, 1 + 2**-20])
    for jacobian in (jax.jacrev, jax.jacfwd):
        assert plain(jacobian(layer)(b)) == near([-1e6, 1e6])


def test_the_hessian_of_a_program(either):
    def loss(x):
        return x[0] * x[1] + x[2] ** 3

    def layer(t):
        P, A = jnp.diag(jnp.array([t[0], 1, 1])), jnp.array([[1, t[1], 0], [1, 0, 1]])
        high, upper = jnp.array([t[2], 9]), jnp.array([9, 9, t[0] * t[2]])
        return loss(lqp.jax.solve_qp(P, -3 * jnp.ones(3), A, high=high, upper=upper))

    def by_hand(t):
        y = (3 / t[0] + 3 * t[1] - t[2]) / (1 / t[0] + t[1] ** 2)
        return loss([(3 - y) / t[0], 3 - y * t[1], t[0] * t[2]])

    t = jnp.array([[2, 0.5, 1], [1.5, 1, 0.5]])
    expected = jax.jit(jax.vmap(jax.hessian(by_hand)))(t)
    assert plain(jax.jit(jax.vmap(jax.hessian(layer)))(t)) == near(expected)
