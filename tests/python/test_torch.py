import re
from itertools import product
from pathlib import Path

import lqp
import numpy as np
import pytest
import scipy.sparse as sp
from frameworks import near, plain

torch = pytest.importorskip("torch")
functional = torch.autograd.functional


def root(p, square=torch.square):
    return lqp.torch.solve(lambda x: square(x) - p, torch.ones(1, dtype=p.dtype))[0]


def slope(function, p):
    return torch.autograd.grad(function(p), p, create_graph=True)[0]


def test_autograd_has_two_derivatives():
    p = torch.tensor(4.0, dtype=torch.float64, requires_grad=True)
    assert plain(functional.hessian(root, p)) == near(-1 / 32)
    assert plain(functional.hvp(root, p, torch.ones_like(p))[1]) == near(-1 / 32)
    assert torch.autograd.gradcheck(root, p, check_forward_ad=True, atol=1e-3, eps=1e-3)
    assert torch.autograd.gradgradcheck(root, p, check_fwd_over_rev=True, atol=1e-3, eps=1e-3)
    with pytest.raises(lqp.NotDifferentiable, match="beyond the second"):
        slope(lambda q: slope(lambda r: slope(root, r), q), p)


@pytest.mark.parametrize("modes", list(product(["jacfwd", "jacrev"], repeat=3)), ids="-".join)
def test_a_third_derivative_is_refused(modes):
    first, second, third = (getattr(torch.func, mode) for mode in modes)
    with pytest.raises(lqp.NotDifferentiable, match="beyond the second"):
        third(second(first(root)))(torch.tensor(4.0))


class Square(torch.autograd.Function):
    @staticmethod
    def forward(context, x):
        context.save_for_backward(x)
        return x**2

    @staticmethod
    def backward(context, g):
        return 2 * context.saved_tensors[0] * g


class SquareInNumPy(Square):
    @staticmethod
    def backward(context, g):
        return torch.from_numpy(2 * context.saved_tensors[0].detach().numpy() * g.detach().numpy())


def test_only_a_reverse_rule():
    p = torch.tensor(4.0, requires_grad=True)
    assert plain(functional.hessian(lambda q: root(q, Square.apply), p)) == near(-1 / 32)
    assert plain(slope(lambda q: root(q, SquareInNumPy.apply), p)) == near(0.25)
    with pytest.raises(lqp.NotDifferentiable, match="twice"):
        functional.hessian(lambda q: root(q, SquareInNumPy.apply), p)


@pytest.mark.filterwarnings("ignore:Sparse")
@pytest.mark.parametrize("layout", [torch.sparse_coo, torch.sparse_csr])
def test_a_sparse_tensor(layout):
    M, p = torch.tensor([[2.0, 1], [0, 4]]).to_sparse(layout=layout), torch.full((2,), 4.0)
    for F, args in [(lambda x: M @ x - p, ()), (lambda x, m: m @ x - p, (M,))]:
        p.requires_grad_().grad = None
        x = lqp.torch.solve(F, torch.ones(2), args)
        x.sum().backward()
        assert plain(x) == near([1.5, 1]) and plain(p.grad) == near([0.5, 0.125])


@pytest.mark.filterwarnings("ignore:Sparse")
@pytest.mark.parametrize("layout", [torch.sparse_coo, torch.sparse_csr])
def test_the_entries_of_a_sparse_tensor_have_gradients(layout):
    entries = torch.tensor([2.0, 4], requires_grad=True)
    M = torch.diag(entries).to_sparse(layout=layout)
    lqp.torch.solve(lambda x: M @ x - 1, torch.ones(2)).sum().backward()
    assert plain(entries.grad) == near([-1 / 4, -1 / 16])


@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
def test_what_f_reads_may_change_in_place(dtype):
    k, p, total = torch.ones(1, dtype=dtype), torch.ones(1, dtype=dtype, requires_grad=True), 0
    for _ in range(2):
        total = total + lqp.torch.solve(lambda x: k * x - p, torch.ones(1, dtype=dtype))
        k.mul_(10)
    total.backward()
    assert plain(p.grad) == near([1.1])


def test_a_tensor_that_f_first_reads_without_a_gradient():
    p = torch.tensor(2.0, requires_grad=True)
    lqp.torch.solve(lambda x: x - Square.apply(p) - p, torch.ones(1)).backward()
    assert plain(p.grad) == near(5)


def test_a_set_that_needs_a_gradient_is_refused():
    radius = torch.tensor(1.0, requires_grad=True)
    with pytest.raises(ValueError, match="parameters of a set"):
        lqp.torch.solve(lambda x: x - 4, torch.ones(1), project=lqp.sets.ball(radius))


def test_a_generator_gives_the_numbers_that_it_gives_outside():
    def noise():
        return torch.rand(3, generator=torch.Generator().manual_seed(0))

    p = torch.tensor(2.0, requires_grad=True)
    lqp.torch.solve(lambda x: x - p * noise(), torch.ones(3)).sum().backward()
    assert plain(p.grad) == near(noise().sum())


@pytest.mark.filterwarnings("ignore:.*torch.jit")
@pytest.mark.parametrize("form", ["module", "script", "cast", "filled"])
def test_weights_in_single_precision(form):
    linear = torch.nn.Linear(2, 2)
    linear.load_state_dict({"weight": torch.tensor([[2, 0.5], [0, 3]]), "bias": -torch.ones(2)})

    def filled(x):
        values = torch.zeros(2)
        values[:] = linear(x)
        return values

    F = {
        "module": linear,
        "script": torch.jit.script(linear),
        "cast": lambda x: linear(x.float()).double(),
        "filled": filled,
    }[form]
    x = lqp.torch.solve(F, torch.ones(2))
    x[0].backward()
    assert x.dtype == torch.float32 and plain(x) == near([5 / 12, 1 / 3])
    assert plain(linear.bias.grad) == near([-0.5, 1 / 12])


def test_what_single_precision_cannot_resolve_is_refused():
    n = 200
    line = sp.diags([-1.0, 2, -1], [-1, 0, 1], (n, n))
    beam = line @ line * n**4 / 3
    m, p = torch.tensor(beam.toarray()), torch.tensor(1.0, requires_grad=True)
    with pytest.raises(lqp.NotDifferentiable):
        F = lambda x: (m @ x).float() + (m @ x.float().double() - m @ x) - p  # noqa: E731
        lqp.torch.solve(F, torch.zeros(n), sparsity=beam).sum().backward()


def test_a_full_column_needs_few_products():
    n, p = 300, torch.tensor(6.0, requires_grad=True)
    arrow = sp.eye(n).tolil()
    arrow[:, 0] = 1
    x = lqp.torch.solve(lambda x: x**2 + x[0] - p, torch.ones(n), sparsity=arrow)
    assert plain(slope(lambda _: x[-1], p)) == near(0.2)


def test_inference_mode():
    with torch.inference_mode():
        k = torch.tensor(2.0)
        assert plain(lqp.torch.solve(lambda x: k * x**2 - 8, torch.ones(1))) == near([2])


def test_the_weights_of_a_module_under_torch_func():
    linear = torch.nn.Linear(1, 1, bias=False)

    def layer(weights, p):
        F = lambda x: torch.func.functional_call(linear, weights, x) - p  # noqa: E731
        return lqp.torch.solve(F, torch.ones(1))[0]

    each = torch.func.vmap(torch.func.grad(layer), (None, 0))
    found = each({"weight": torch.tensor([[2.0]])}, torch.tensor([1.0, 4]))
    assert np.ravel(plain(found["weight"])) == near([-0.25, -1])


def test_the_example_in_the_manual():
    page = (Path(__file__).parents[2] / "docs/layers.md").read_text()
    names = {}
    exec(re.search(r"^```py\n(.*?)^```", page, re.S | re.M)[1], names)
    assert plain(names["p"].grad) == near([0.25])
