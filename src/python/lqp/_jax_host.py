"""Calls from JAX to the host, where doubles keep their digits whatever JAX's precision."""

from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np


def precision(is_double: bool) -> Any:
    if hasattr(jax, "enable_x64"):
        return jax.enable_x64(is_double)
    return jax.experimental.enable_x64(is_double)  # type: ignore[attr-defined, unused-ignore]


def is_double() -> bool:
    return bool(jnp.result_type(float) == np.float64)


def like(array: Any, dtype: Any = None) -> Any:
    return jax.ShapeDtypeStruct(array.shape, array.dtype if dtype is None else dtype)


def in_words(shape: tuple[int, ...]) -> Any:
    """A double passes through single precision as two 32-bit words."""
    return jax.ShapeDtypeStruct((*shape, 2), np.uint32)


def to_words(values: Any) -> Any:
    if isinstance(values, np.ndarray):
        return np.ascontiguousarray(values, np.float64)[..., None].view(np.uint32)
    return jax.lax.bitcast_convert_type(values, np.uint32)


def from_words(words: Any) -> Any:
    if isinstance(words, np.ndarray):
        return np.ascontiguousarray(words).view(np.float64)[..., 0]
    return jax.lax.bitcast_convert_type(words, np.float64)


def call(function: Callable[..., Sequence[Any]], shapes: list[Any], *arrays: Any) -> list[Any]:
    """`vmap` gives each array one more leading axis, of length 1 where it is shared."""
    if not any(isinstance(a, jax.core.Tracer) for a in arrays):
        return [jnp.asarray(result) for result in function(*map(np.asarray, arrays))]
    dtypes = [a.dtype for a in arrays]

    def run(*given: Any) -> list[Any]:
        found = function(*map(_received, map(np.asarray, given), dtypes))
        return [_sent(a) for a in found]

    sent = [in_words(a.shape) if a.dtype == np.float64 else a for a in shapes]
    found = jax.pure_callback(run, sent, *map(_sent, arrays), vmap_method="expand_dims")
    return [_received(a, shape.dtype) for a, shape in zip(found, shapes, strict=True)]


def _sent(array: Any) -> Any:
    """A callback may run on a thread that is in single precision, and would round doubles."""
    if array.dtype == np.complex128:
        array = jnp.stack([array.real, array.imag], -1)
    return to_words(array) if array.dtype == np.float64 else array


def _received(array: Any, dtype: Any) -> Any:
    if dtype == np.complex128:
        return from_words(array).view(dtype)[..., 0]
    return from_words(array) if dtype == np.float64 else array
