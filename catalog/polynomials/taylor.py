"""Polynomials that their order conditions fix entirely, so that only the step is left to find."""

import math
from functools import partial

import numpy as np

from catalog.common.messages import Message
from catalog.common.values import ComplexArray, FloatArray
from catalog.errors import NoStableStep
from catalog.polynomials.polynomial import Solution
from catalog.polynomials.roots import from_monomials, from_roots
from catalog.polynomials.sampling import find_peaks, scan_grid
from catalog.spectra.region import Region

# No such polynomial is stable this far from the origin.
FARTHEST = 64.0
# Below this dt ρ, a step is an artefact of round-off.
SMALLEST = 1e-9
PRECISION = 1e-13
# |P|² − 1 cancels terms as large as |P − 1|², so it is only known to about this share of them.
CANCELLATION = 2e-15
NO_ACCURATE_STEP = Message(
    "No step is both stable and accurate.", "Use more stages, or raise {--tolerance}."
)


def solve_without_freedom(region: Region, order: int, extra: float, damping: float) -> Solution:
    """The step of Σ_{k≤p} z^k/k! + extra z^(p+1), below which all steps are stable."""
    gamma = [1 / math.factorial(k) for k in range(order + 1)] + ([extra] if extra else [])
    radius = region.spectrum.radius
    curve = region.boundary
    grid = scan_grid(curve, np.linspace(0, 1, 40)) if curve else np.zeros(0)

    def height(z: ComplexArray) -> FloatArray:
        change = z * np.polyval(gamma[:0:-1], z)
        shortfall = damping * np.minimum(-z.real, 1)
        growth = 2 * change.real + (1 - CANCELLATION) * np.abs(change) ** 2
        return np.asarray(growth + shortfall * (2 - shortfall))

    is_accurate = partial(_is_accurate, gamma, region)

    def is_stable(dt: float) -> bool:
        if curve:
            with_kinks = curve.with_crossings(grid, -1 / dt) if damping else grid
            if find_peaks(lambda at: height(dt * curve(at)), with_kinks, 0.0)[1].max() > 0:
                return False
        return not (height(dt * region.points) > 0).any()

    imaginary = (region.spectrum.eigenvalues.real == 0).any()
    if (order <= 2 and imaginary) or not is_stable(SMALLEST / radius):
        raise NoStableStep(
            f"No step is stable: with {order} stages, order {order} leaves no freedom, and |P| > 1 "
            "on the imaginary axis, where this spectrum has an eigenvalue. Use more stages."
        )
    if not is_accurate(SMALLEST / radius):
        raise NoStableStep(NO_ACCURATE_STEP)
    stable, unstable = SMALLEST / radius, FARTHEST / radius
    while unstable > stable * (1 + PRECISION):
        middle = math.sqrt(stable * unstable)
        passes = is_accurate(middle) and is_stable(middle)
        stable, unstable = (middle, unstable) if passes else (stable, middle)
    polynomial = from_monomials(gamma)
    polynomial = from_roots(polynomial.zeros, np.append(polynomial.pseudo_extrema, 0), order)
    limit = {"binding_limit": "stability" if is_accurate(unstable) else "accuracy"}
    return Solution(polynomial, stable, unstable, details=limit if region.accuracy else {})


def _is_accurate(gamma: list[float], region: Region, dt: float) -> bool:
    def error(positions: FloatArray) -> FloatArray:
        z = dt * region.waves(positions)
        return np.asarray(np.abs(np.polyval(gamma[:0:-1], z) - np.expm1(z) / z))

    if region.accuracy is None:
        return True
    allowed = region.accuracy.tolerance
    return bool(find_peaks(error, np.linspace(0.01, 1, 100), allowed)[1].max() <= allowed)
