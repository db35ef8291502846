"""A Shu-Osher table applied to u' = λu, in floating point, at many z = dt λ at once.

With m_kl = α_kl + z β_kl, the stages are Y_1 = 1 and Y_k = Σ_l m_kl Y_l, and P = Y_{S+1}. An error
in stage l reaches the result multiplied by Q_l = Σ_k m_kl Q_k, where Q_{S+1} = 1.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from catalog.common.values import ComplexArray, FloatArray, IndexArray
from catalog.methods.method import Method

# Stages × points that are held at a time.
CHUNK = 2**21
# Stands in for a value that has overflowed, or is about to.
HUGE = 1e300

# The earlier values that a row uses, and for these its α above its β.
_Band: TypeAlias = tuple[slice | IndexArray, FloatArray]
_Complex: TypeAlias = NDArray[np.complexfloating[Any, Any]]


def stability_function(method: Method, z: ArrayLike) -> ComplexArray:
    """P(z)."""
    return _in_chunks(method, z, lambda part: _sweep(_bands(method)[0], part)[-1].copy())


def increment(method: Method, z: ArrayLike) -> ComplexArray:
    """P(z) − 1, from the Y_k − 1, so that a small z keeps its digits."""

    def sweep(part: ComplexArray) -> ComplexArray:
        values = np.zeros((method.stages + 1, len(part)), dtype=part.dtype)
        for k, (used, band) in enumerate(_bands(method)[0], start=1):
            states, slopes = (band @ values.view(part.real.dtype)[used]).view(part.dtype)
            alpha, beta = band.tolist()
            values[k] = math.fsum([*alpha, -1]) + states + part * (slopes + math.fsum(beta))
        return np.asarray(values[-1])

    return _in_chunks(method, z, sweep)


def growth(method: Method, z: ArrayLike) -> FloatArray:
    """|P(z)|, in the precision of z."""
    return _finite(np.abs(stability_function(method, z)))


def stage_values(method: Method, z: ArrayLike) -> ComplexArray:
    """Y_k(z) for k = 2, …, S + 1, with shape (S, len(z))."""
    return _in_chunks(method, z, lambda part: _sweep(_bands(method)[0], part)[1:])


def stage_moduli(method: Method, z: ArrayLike) -> FloatArray:
    """|Y_k(z)| for k = 2, …, S + 1, with shape (S, len(z))."""
    return _finite(np.abs(stage_values(method, z)))


def largest_stages(method: Method, z: ArrayLike) -> FloatArray:
    """max_k |Y_k(z)|."""
    return _in_chunks(method, z, lambda part: stage_moduli(method, part).max(axis=0))


def estimates(method: Method, z: ArrayLike) -> FloatArray:
    """|E(z)|, for a method with an estimator."""
    l, alpha, beta = np.array(method.estimator).T

    def estimate(part: ComplexArray) -> FloatArray:
        stages = _sweep(_bands(method)[0], part)[l.astype(int) - 1]
        return np.asarray(np.abs(alpha @ stages + part * (beta @ stages)))

    return _finite(_in_chunks(method, z, estimate))


def internal_moduli(method: Method, z: ArrayLike) -> FloatArray:
    """|Q_k(z)| for k = 2, …, S + 1, with shape (S, len(z))."""
    backward = _bands(method)[1]
    return _finite(_in_chunks(method, z, lambda part: np.abs(_sweep(backward, part)[::-1])))


def amplification(method: Method, z: ArrayLike) -> FloatArray:
    """Σ_{k=2..S+1} |Q_k(z)|."""
    return _finite(_in_chunks(method, z, lambda part: internal_moduli(method, part).sum(axis=0)))


def error_bound(method: Method, z: ArrayLike) -> FloatArray:
    """How wrong `growth` can be in doubles: each row's round-off, times its |Q_k|."""

    def bound(part: ComplexArray) -> FloatArray:
        stages = np.r_[np.ones((1, len(part))), stage_moduli(method, part)]
        total, distance = np.zeros(len(part)), np.abs(part)
        for (used, band), q in zip(_bands(method)[0], internal_moduli(method, part), strict=True):
            states, slopes = np.abs(band) @ stages[used]
            total += q * (states + distance * slopes)
        return 4 * np.finfo(float).eps * total

    return _finite(_in_chunks(method, z, bound))


def _sweep(bands: list[_Band], z: _Complex) -> _Complex:
    values = np.empty((len(bands) + 1, len(z)), dtype=z.dtype)
    values[0] = 1
    as_real = values.view(z.real.dtype)
    for k, (used, band) in enumerate(bands, start=1):
        states, slopes = (band @ as_real[used]).view(z.dtype)
        np.add(states, z * slopes, out=values[k])
    return values


@lru_cache(maxsize=4)
def _bands(method: Method) -> tuple[list[_Band], list[_Band]]:
    """The recurrences for Y_2, …, Y_{S+1} and for Q_S, …, Q_2."""

    def band(alpha: FloatArray, beta: FloatArray) -> _Band:
        used = np.flatnonzero((alpha != 0) | (beta != 0))
        # Indexing by a slice makes no copy, which pays even if the slice includes a few zeros.
        is_dense = len(used) and used[-1] - used[0] < 2 * len(used)
        chosen = slice(used[0], used[-1] + 1) if is_dense else used
        return chosen, np.array([alpha[chosen], beta[chosen]])

    alpha, beta = method.alpha, method.beta
    forward = [band(alpha[k], beta[k]) for k in range(1, method.stages + 1)]
    backward = [band(alpha[::-1, l], beta[::-1, l]) for l in range(method.stages - 1, 0, -1)]
    return forward, backward


def _in_chunks(
    method: Method, z: ArrayLike, compute: Callable[[Any], NDArray[Any]]
) -> NDArray[Any]:
    points = np.ravel(z)
    points = points.astype(np.result_type(points, np.complex128))
    size = min(CHUNK // method.stages, 2**14)
    with np.errstate(over="ignore", invalid="ignore"):
        parts = [compute(points[i : i + size]) for i in range(0, len(points) or 1, size)]
    return np.concatenate(parts, axis=-1)


def _finite(values: FloatArray) -> FloatArray:
    return np.fmin(values, HUGE)
