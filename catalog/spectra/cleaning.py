"""The noise rule, which turns raw eigenvalues into a Spectrum."""

import numpy as np
from numpy.typing import ArrayLike

from catalog.common.limits import MAX_EIGENVALUES, check_limit
from catalog.common.messages import Message
from catalog.common.values import ComplexArray
from catalog.errors import InvalidRequest, InvalidSpectrum
from catalog.spectra.spectrum import DEFAULT_NOISE, Box, Cleaning, Source, Spectrum

# Inside this range of ρ, the step and its powers up to the fifth are ordinary doubles.
SMALLEST_RADIUS, LARGEST_RADIUS = 1e-50, 1e50
# Of each kind of removed eigenvalues, more than these are kept as one box around them all.
MOST_REMOVED_KEPT = 64


def clean(
    eigenvalues: ArrayLike,
    *,
    noise: float = DEFAULT_NOISE,
    drop_unstable: bool = False,
    name: str | None = None,
    source: Source | None = None,
) -> Spectrum:
    """Take moduli and positive real parts up to `noise` × ρ as zero, and refuse growing modes.

    Noise is not harmless: 1e-7i added to [−1, 0] more than halves the step at 16 stages.
    """
    if not 0 <= noise < 1:
        raise InvalidRequest.saying(
            "{--noise} must be at least 0 and below 1, not {noise}.", noise=noise
        )
    source = source or Source()
    where = f"{', '.join(file for file, _ in source.files)}: " if source.files else ""
    values = _as_finite_vector(eigenvalues, where)
    modulus = np.abs(values)
    radius = float(modulus.max())
    if radius and not SMALLEST_RADIUS <= radius <= LARGEST_RADIUS:
        raise InvalidSpectrum(
            f"{where}the largest modulus, {radius:.3g}, is outside {SMALLEST_RADIUS:g} to "
            f"{LARGEST_RADIUS:g}. Change the unit of time."
        )

    unstable = values.real > noise * radius
    if unstable.any() and (not drop_unstable or unstable.all()):
        growth = _describe_unstable(values, int(unstable.sum()), radius)
        raise InvalidSpectrum.saying("{where}{growth}", where=where, growth=growth)
    # A dropped outlier must not decide what counts as noise among the rest.
    zeroed = ~unstable & (modulus <= noise * modulus[~unstable].max())
    kept = values[~unstable & ~zeroed]
    cleaning = Cleaning(
        given=len(values),
        noise=float(noise),
        zeroed=int(np.count_nonzero(modulus[zeroed])),
        zeroed_height=float(np.abs(values.imag[zeroed]).max(initial=0)),
        moved_to_axis=int(np.count_nonzero(kept.real > 0)),
        dropped_unstable=int(unstable.sum()),
        removed=(
            *_boxes(values[zeroed & (modulus > 0)]),
            *_boxes(kept[kept.real > 0]),
            *_boxes(values[unstable]),
        ),
    )
    kept.real = np.minimum(kept.real, 0)
    return Spectrum(kept, name, source, cleaning)


def _boxes(values: ComplexArray) -> list[Box]:
    points = np.unique(values.real + 1j * np.abs(values.imag))
    if len(points) <= MOST_REMOVED_KEPT:
        return [(z.real, z.real, z.imag, z.imag) for z in points.tolist()]
    return [(float(points[0].real), float(points[-1].real), 0.0, float(points.imag.max()))]


def _as_finite_vector(eigenvalues: ArrayLike, where: str) -> ComplexArray:
    try:
        values = np.asarray(eigenvalues, dtype=np.complex128).ravel()
    except (TypeError, ValueError) as error:
        raise InvalidSpectrum(f"{where}eigenvalues must be numbers: {error}.") from error
    if not len(values):
        raise InvalidSpectrum(f"{where}there are no eigenvalues.")
    check_limit(len(values), MAX_EIGENVALUES, "eigenvalues", "Keep those near the hull.")
    if len(bad := np.flatnonzero(~np.isfinite(values))):
        raise InvalidSpectrum(
            f"{where}eigenvalue {bad[0] + 1} is {values[bad[0]]}; every one must be finite."
        )
    return values


def _describe_unstable(values: ComplexArray, count: int, radius: float) -> str:
    largest = values.real.max()
    is_partly_stable = count < len(values)
    return Message(
        "{count} of {total} eigenvalues {have} a positive real part, up to {largest:.3g} "
        "({share:.2g} ρ). Such modes grow in the equation itself, so no step is stable for them. "
        "Check the sign of the Jacobian, that it is not a step's amplification matrix, and that "
        "the right column was read.",
        "If this is round-off, raise {--noise} or pass {--drop-unstable}." * is_partly_stable,
        count=count,
        total=len(values),
        have="has" if count == 1 else "have",
        largest=largest,
        share=largest / radius,
    )
