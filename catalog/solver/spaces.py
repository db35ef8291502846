"""The little arithmetic that the solver needs, in the array library of the user's state."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from array_api_compat import array_namespace, device, is_array_api_obj, is_numpy_array
from scipy.linalg import get_blas_funcs

from catalog.errors import InvalidRequest
from catalog.solver.core.state import Vector


class Space:
    """Arrays like one state. Nothing leaves their device but single numbers."""

    def __init__(self, like: Any) -> None:
        self.xp: Any = np if is_numpy_array(like) else array_namespace(like)
        self.shape, self.size = tuple(like.shape), math.prod(like.shape)
        self.dtype, self.device = like.dtype, device(like)
        self.is_complex = self.xp.isdtype(like.dtype, "complex floating")
        self.real_dtype = self.xp.abs(self.xp.reshape(like, (-1,))[:1]).dtype
        self.limits = self.xp.finfo(self.real_dtype)

    def flat(self, values: Any, dtype: Any = None) -> Vector:
        """`values`, broadcast against the state."""
        if is_array_api_obj(values) and not is_numpy_array(values):
            array = self.xp.astype(values, dtype or self.dtype, copy=False)
        else:
            array = self.xp.asarray(values, dtype=dtype or self.dtype, device=self.device)
        if tuple(array.shape) != self.shape:
            array = self.xp.broadcast_to(array, self.shape)
        return self.xp.reshape(array, (-1,))

    def shaped(self, vector: Vector) -> Any:
        return self.xp.reshape(vector, self.shape)

    def stacked(self, vectors: list[Vector]) -> Any:
        """States along a new first axis."""
        if not vectors:
            return self.xp.zeros((0, *self.shape), dtype=self.dtype, device=self.device)
        rows = self.xp.stack([self.xp.astype(one, self.dtype, copy=False) for one in vectors])
        return self.xp.reshape(rows, (len(vectors), *self.shape))

    def combine(self, terms: Iterable[tuple[float, Vector]], spare: Vector = None) -> Vector:
        """Σ weight · vector, or None without terms. It may overwrite `spare`, which is either no
        term's vector or the first one's.
        """
        total = None
        for weight, vector in terms:
            total = weight * vector if total is None else total + weight * vector
        return total

    def inner(self, a: Vector, b: Vector) -> Any:
        if self.xp.isdtype(a.dtype, "complex floating"):
            return self.xp.sum(self.xp.real(self.xp.conj(a) * b))
        return self.xp.sum(a * b)

    def is_finite(self, vector: Vector) -> bool:
        return bool(self.xp.all(self.xp.isfinite(vector)))

    def is_lost(self, stage: Vector) -> bool:
        """Whether a stage is known not to be finite. Asking a device would wait for it."""
        return False

    @cached_property
    def noise(self) -> Vector:
        """Has a share of every mode, and is always the same."""
        values = np.random.default_rng(0).standard_normal((1 + self.is_complex, *self.shape))
        return self.flat((values[0] + 1j * values[1]) / 2**0.5 if self.is_complex else values[0])


class NumpySpace(Space):
    """Sums grow in place, by BLAS, which makes no temporary arrays."""

    def __init__(self, like: Any) -> None:
        super().__init__(like)
        self._axpy, self._dot = get_blas_funcs(("axpy", "dotc"), dtype=like.dtype)

    def flat(self, values: Any, dtype: Any = None) -> Vector:
        array = np.asarray(values, dtype=dtype or self.dtype)
        return (array if array.shape == self.shape else np.broadcast_to(array, self.shape)).ravel()

    def shaped(self, vector: Vector) -> Any:
        return vector.reshape(self.shape)

    def combine(self, terms: Iterable[tuple[float, Vector]], spare: Vector = None) -> Vector:
        total = None
        for weight, vector in terms:
            if total is not None:
                total = self._axpy(vector, total, self.size, weight)
            elif vector is spare and weight == 1:
                total = spare
            else:
                total = np.multiply(vector, weight, out=spare)
        return total

    def inner(self, a: Vector, b: Vector) -> Any:
        return self._dot(a, b).real

    def is_finite(self, vector: Vector) -> bool:
        # The sum of squares is the faster test, but it can overflow.
        return math.isfinite(self._dot(vector, vector).real) or super().is_finite(vector)

    def is_lost(self, stage: Vector) -> bool:
        return not self.is_finite(stage)


def refuse_tracers(array: Any) -> None:
    if any(kind.__name__ == "Tracer" for kind in type(array).__mro__):
        raise InvalidRequest(
            "This solver decides each step from the values, so it cannot run under jax.jit, grad "
            "or vmap. Use a method's diffrax_solver() there."
        )


def space_of(state: Any, *, as_complex: bool = False) -> Space:
    """Single and double precision stay as they are. All else gets the default of its device."""
    refuse_tracers(state)
    if is_array_api_obj(state) and not is_numpy_array(state):
        xp: Any = array_namespace(state)
        kind: type[Space] = Space
    else:
        xp, kind, state = np, NumpySpace, np.asarray(state)
        if state.dtype.kind not in "biufc":
            raise InvalidRequest(f"u0 must hold numbers, not {state.dtype}.")
    if not math.prod(state.shape):
        raise InvalidRequest("u0 is empty.")
    is_single = state.dtype in (xp.float32, xp.complex64)
    if as_complex or xp.isdtype(state.dtype, "complex floating"):
        return kind(xp.astype(state, xp.complex64 if is_single else xp.complex128))
    if is_single or state.dtype == xp.float64:
        return kind(state)
    return kind(xp.astype(state, xp.asarray(1.0, device=device(state)).dtype))
