"""The condition of accuracy, |P(z) − exp(z)| ≤ tolerance |z|, as further samples.

Divided by its right side it has the shape of |P| ≤ 1, so the same solver and bounds apply.
"""

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.polynomials.convex.basis import Basis
from catalog.polynomials.margins import WAVE_SLACK
from catalog.polynomials.sampling import find_peaks, scan_grid
from catalog.spectra.curve import Curve


class Waves:
    """curve: the points x = λ/ρ at which P(h x) must be accurate. x: the first samples."""

    def __init__(self, curve: Curve, tolerance: float, basis: Basis) -> None:
        self.curve, self.tolerance, self.basis = curve, tolerance, basis
        # The error's ripples crowd towards the fastest wave, as Chebyshev's do.
        positions = np.sin(np.linspace(0, np.pi / 2, basis.degree + 12))
        self.x, self._grid = curve(positions[1:]), scan_grid(curve, positions)[1:]

    def values(self, x: ComplexArray, h: float) -> ComplexArray:
        """What each coefficient adds to P − 1 at [m, k], over the error that is allowed."""
        return self.basis.increments(x, h) / self._allowed(x, h)[:, None]

    def targets(self, x: ComplexArray, h: float, step: FloatArray | float) -> ComplexArray:
        """exp(step x) − 1, in the units that `values` has at the step h."""
        return np.asarray(np.expm1(step * x) / self._allowed(x, h))

    def room(self, x: ComplexArray, h: float) -> FloatArray:
        """How far below 1 |P| can be if it is accurate. Past the waves, the error soon grows."""
        beyond = np.maximum(np.abs(x / self.curve.vertices[-1]), 1)
        growth = np.exp(np.minimum(self.basis.degree * np.log(beyond), 100))
        return np.asarray(self._allowed(x, h) * growth - h * x.real)

    def peaks(self, coefficients: FloatArray, h: float, level: float) -> tuple[float, ComplexArray]:
        """The greatest height, and the points of the peaks above `level`."""

        def height(positions: FloatArray) -> FloatArray:
            x = self.curve(positions)
            misses = self.values(x, h) @ coefficients - self.targets(x, h, h)
            return np.asarray(((np.abs(misses) - WAVE_SLACK / self.tolerance).clip(0) ** 2 - 1) / 2)

        positions, tops = find_peaks(height, self._grid, level)
        return float(tops.max()), self.curve(positions[tops > level])

    def _allowed(self, x: ComplexArray, h: float) -> FloatArray:
        return np.asarray(self.tolerance * h * np.abs(x))
