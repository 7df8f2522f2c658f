"""An F on tensors, and that F on the host."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import numpy as np
import torch

from . import _layers
from ._arrays import Array
from ._colouring import Colouring
from ._torch_modes import Replacing, Watching, Widening, widened


def array_of(tensor: Any) -> Array:
    values: Array = tensor.detach().to("cpu", torch.float64).numpy()
    return values


def _products(output: Any, point: Any, seeds: Any) -> Array:
    """seed @ (the Jacobian of the output by the point), for each row of the seeds."""

    def product(seed: Any, is_batch: bool = False) -> Any:
        how = {"retain_graph": True, "allow_unused": True, "is_grads_batched": is_batch}
        found = torch.autograd.grad(output, point, seed, **how)[0] if output.requires_grad else None
        return torch.zeros_like(seed) if found is None else found

    try:
        return array_of(product(seeds, True))
    except RuntimeError:
        # A sparse tensor, or a rule of the user's, need not take a batch.
        return array_of(torch.stack([product(seed) for seed in seeds]))


class Colourings:
    """Reverse mode gives rows. Twice it gives columns, of which fewer may be needed."""

    def __init__(self, pattern: Any, size: int) -> None:
        self._pattern, self._size, self._made = pattern, size, dict[bool, Colouring]()
        self.prefers_columns = pattern is not None and bool(
            pattern.sum(0).max() > 2 * pattern.sum(1).max()
        )

    def of(self, by_rows: bool) -> Colouring:
        if by_rows not in self._made:
            self._made[by_rows] = Colouring(self._pattern, self._size, by_rows)
        return self._made[by_rows]


class Function:
    """F in double precision, unless it refuses that; then in that of x0."""

    def __init__(
        self,
        F: Callable[..., Any],
        args: tuple[Any, ...],
        start: Any,
        others: dict[int, Any],
        colourings: Colourings,
    ) -> None:
        """`others` stand on the host for the tensors with those ids."""
        self._F, self._args, self._others, self._colourings = F, args, others, colourings
        self._device, self._dtype, self._widens = start.device, torch.float64, True
        x = array_of(start)
        try:
            precision = self._probe(x)
        except RuntimeError:
            self._dtype, self._widens = start.dtype, False
            precision = self._probe(x)
        self.on_host = _layers.HostFunction(
            self._values, _layers.remembering(self._jacobian), precision
        )
        self._by_rows = not (colourings.prefers_columns and self.has_differentiable_rules(x))

    def __call__(self, x: Any, *modes: Any) -> Any:
        """The last mode sees each operation first."""
        with ExitStack() as stack:
            for mode in modes or ([Widening()] if self._widens else []):
                stack.enter_context(mode)
            is_double, args = self._dtype == torch.float64, self._args
            doubled = (widened(a) if is_double and torch.is_tensor(a) else a for a in args)
            values = self._F(x.to(self._dtype), *doubled)
            if isinstance(values, list | tuple):
                values = torch.stack([torch.as_tensor(v).squeeze() for v in values])
            values = values.to_dense().reshape(-1)
        if len(values) != len(x):
            raise ValueError(f"F(x) has {len(values)} entries, but there are {len(x)} unknowns")
        return values

    def _tensor(self, values: Array) -> Any:
        return torch.tensor(values, dtype=self._dtype, device=self._device)

    def _at(self, x: Any, *modes: Any) -> Any:
        modes = modes or ((Widening(),) if self._widens else ())
        return self(x, *modes, *([Replacing(self._others)] if self._others else []))

    def _probe(self, x: Array) -> float:
        """Raises whatever F or its gradient would, and returns F's precision."""
        with torch.enable_grad():
            point = self._tensor(x).requires_grad_()
            watching, widening = Watching(point), Widening()
            values = self._at(point, watching, *([widening] if self._widens else []))
            if values.requires_grad:
                torch.autograd.grad(values.sum(), point, retain_graph=True, allow_unused=True)
        self._widens = widening.has_widened
        return watching.precision(values)

    def _values(self, x: Array) -> Array:
        with torch.no_grad():
            return array_of(self._at(self._tensor(x)))

    def _products(self, x: Array, seeds: Array, by_rows: bool) -> Array:
        with torch.enable_grad():
            point = self._tensor(x).requires_grad_()
            output = self._at(point)
            if not by_rows:
                weights = torch.zeros_like(output, requires_grad=True)
                output, point = (
                    torch.autograd.grad(output, point, weights, create_graph=True)[0],
                    weights,
                )
            return _products(output, point, torch.as_tensor(seeds).to(output))

    def _jacobian(self, x: Array) -> Any:
        colouring = self._colourings.of(self._by_rows)
        return colouring.matrix(self._products(x, colouring.seeds(), self._by_rows))

    def has_differentiable_rules(self, x: Array) -> bool:
        """PyTorch takes a rule that it cannot see into for a constant, and says nothing."""
        u, v = np.random.default_rng(0).normal(size=(2, 1, x.size))
        try:
            once, twice = self._products(x, u, True) * v, self._products(x, v, False) * u
        except RuntimeError:
            return False
        noise = max(100 * self.on_host.precision, 1e-12) * (abs(once) + abs(twice)).sum()
        return bool(np.isfinite(noise) and abs(once.sum() - twice.sum()) <= noise)
