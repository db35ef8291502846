"""The conditions that strong stability puts on a polynomial, as further samples.

With w = 1 + dt_Euler λ, every SSP method has P = Σ γ_j w^j with all γ_j ≥ 0. The powers of w are
far too badly conditioned to solve in. But each γ_j is a linear function of the coefficients in the
orthonormal basis, whatever the step, and once it is scaled to [−1, 1] its sign is the condition
|1 − γ_j| ≤ 1. That has the shape of |P| ≤ 1, so the same solver and the same bounds apply.
"""

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.polynomials.convex.minimax import Minimax
from catalog.polynomials.convex.samples import Samples
from catalog.spectra.region import Region

# A scaled γ_j needs this share of the margin that |P| needs; it has no peaks between samples.
WEIGHT = 1e-2


class MonotonicSamples(Samples):
    """The samples of a region, and one more at x = 0 for each γ_j."""

    def __init__(
        self, region: Region, degree: int, order: int, damping: float, euler_dt: float
    ) -> None:
        radius = 1 / (euler_dt * region.spectrum.radius)
        # The γ_j sum to 1, so |P| ≤ 1 on the circle |w| = 1 too. The basis must not be wild there.
        circle = radius * np.expm1(1j * np.linspace(0, np.pi, 2 * degree + 4))[1:]
        super().__init__(region, degree, order, damping, also_bounded=circle)
        self._gamma = self.basis.scaled_series(-radius, max(radius, 1))
        self._complements = np.eye(1, degree + 1) - self._gamma  # the coefficient of φ_0 is 1
        self._rows = slice(len(self.x), len(self.x) + degree + 1)
        self._add(np.zeros(degree + 1, dtype=np.complex128))

    def values(self, h: float) -> ComplexArray:
        values = super().values(h)
        values[self._rows] = self._complements
        return values

    def problem(self, h: float, fixed: ComplexArray, free: ComplexArray) -> Minimax:
        problem = super().problem(h, fixed, free)
        problem.weight[self._rows] = WEIGHT
        return problem

    def refine(self, coefficients: FloatArray, h: float, level: float) -> tuple[float, int]:
        highest, added = super().refine(coefficients, h, level)
        return max(highest, float(-(self._gamma @ coefficients).min()) / WEIGHT), added
