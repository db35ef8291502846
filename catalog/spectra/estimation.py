"""A spectrum from the right-hand side F alone."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from catalog.common.calls import public
from catalog.common.values import FloatArray
from catalog.errors import InvalidSpectrum, errors_located
from catalog.spectra.arnoldi import MARGIN, STEPS, arnoldi_estimate, memory_explained, random_vector
from catalog.spectra.growth import judge_growth
from catalog.spectra.jacobian import Jacobian
from catalog.spectra.matrices import matrix_spectrum
from catalog.spectra.readers.from_arrays import as_numbers
from catalog.spectra.readers.read_options import ReadOptions
from catalog.spectra.spectrum import DEFAULT_NOISE, Source, Spectrum
from catalog.spectra.union import union

# A larger error of a difference quotient is not explained by round-off.
LARGE_ERROR = 1e-2


@public
def estimate_spectrum(
    f: Callable[[float, Any], ArrayLike],
    t: float | Sequence[float] | FloatArray,
    u: ArrayLike,
    *,
    scales: ArrayLike = 1.0,
    drop_unstable: bool = False,
    name: str | None = None,
) -> Spectrum:
    """Estimate the spectrum of the Jacobian of u' = f(t, u), in about 90 calls of f a state.

    t, u: a time and a real or complex state of any shape. Or a sequence of times and a sequence
        of as many states, for the union of their spectra: that is how a nonlinear run is covered.
    scales: the typical size of each variable, broadcast against a state. Variables in very
        different units need them, unless the state shows their sizes.
    drop_unstable: leave out growing modes. Otherwise mild growth is noted, and strong growth is
        refused.

    The result is a polygon that should enclose the Jacobian's numerical range. Memory is that of
    about 95 states.
    """
    times = np.atleast_1d(as_numbers(t))
    states: Any = u if np.ndim(t) else [u]
    if times.ndim > 1 or not hasattr(states, "__len__") or not len(times) == len(states) > 0:
        raise InvalidSpectrum("Give one time and one state, or as many states as times.")
    spectra = []
    for time, state in zip(times.tolist(), states, strict=True):
        with errors_located(f"F at t = {time:g}"), memory_explained(_bytes_in_doubles(state)):
            spectra.append(_estimate(Jacobian(f, time, state, scales), drop_unstable))
    return replace(union(spectra), name=name)


def _bytes_in_doubles(state: ArrayLike) -> int:
    values = as_numbers(state)
    return int(values.size * np.result_type(values, float).itemsize)


def _estimate(jacobian: Jacobian, drop_unstable: bool) -> Spectrum:
    source = Source("function", details={"t": jacobian.time}, is_estimate=True)
    if jacobian.error > LARGE_ERROR:
        source = source.with_caution(
            "F is not smooth at this state: its forward and backward differences disagree by "
            f"{jacobian.error:.0%}. Add states nearby, or switch limiters off for the estimate."
        )
    error = min(jacobian.error, LARGE_ERROR)
    if jacobian.size <= STEPS:
        matrix = np.column_stack([jacobian(unit) for unit in np.eye(jacobian.size)])
        return _small_spectrum(matrix, source, DEFAULT_NOISE + 10 * error, drop_unstable)
    start = random_vector(jacobian.size)
    source = replace(source, details=source.details | {"rows": jacobian.size})
    return arnoldi_estimate(
        jacobian, start, source, margin=MARGIN + error, drop_unstable=drop_unstable
    )


def _small_spectrum(
    matrix: FloatArray, source: Source, noise: float, drop_unstable: bool
) -> Spectrum:
    eigenvalues = np.linalg.eigvals(matrix).astype(complex)
    source, on_axis = judge_growth(
        eigenvalues, eigenvalues.real.max(), source, noise=noise, drop_unstable=drop_unstable
    )
    if (eigenvalues.real > noise * np.abs(eigenvalues).max()).all():
        return Spectrum(on_axis, source=source)
    spectrum = matrix_spectrum(matrix, ReadOptions(noise=noise, drop_unstable=True), source)
    return replace(spectrum, eigenvalues=np.r_[spectrum.eigenvalues, on_axis])
