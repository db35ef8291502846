"""What a dual solution at one step proves about other steps."""

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.polynomials.convex.minimax import Minimax
from catalog.polynomials.convex.samples import Samples

SECTIONS = np.linspace(0, 1, 33)
# Six rounds of 32 sections place a bound to 1e-9.
ROUNDS = 6


class Cut:
    """A function g such that no polynomial is stable at a step h where g(h) > 0.

    If |P_m| ≤ limit_m at every sample, then Re Σ conj(y_m) P_m ≤ Σ |y_m| limit_m for any y. For
    the dual solution y, the left side does not depend on the free coefficients, so it is a known
    polynomial of degree p in h. g is the left side less the right. A wave adds a term in exp(h x)
    to the left side, and its limit grows like h.
    """

    def __init__(
        self, samples: Samples, carriers: ComplexArray, problem: Minimax, y: ComplexArray, h: float
    ) -> None:
        """carriers: at [m, k], what h^k/k! is multiplied by in P_m. h: the step of `problem`."""
        self._coefficients = (y.conj() @ carriers).real * samples.exponential(1.0)
        # Round-off leaves a little dependence on the free coefficients, whose norm is bounded.
        count = len(y) if samples.waves else samples.basis.point_count
        largest_norm = samples.largest_modulus * np.sqrt(count)
        self._coefficients[0] -= np.linalg.norm(problem.project(y)) * largest_norm
        sizes, is_wave = np.abs(y) * ~samples.is_wave, samples.is_wave
        self._coefficients[0] -= sizes @ samples.limits(0.0)
        self._coefficients[1] -= np.abs(y[is_wave]).sum() / h
        self._damped = samples.damping * sizes[samples.guards :]
        self._depths = -samples.x.real[samples.guards :]
        self._waves, self._x, self._y, self._h = samples.waves, samples.x[is_wave], y[is_wave], h

    def __call__(self, h: FloatArray) -> FloatArray:
        g = np.polyval(self._coefficients[::-1], h)
        if self._damped.any():
            g += np.minimum(h[:, None] * self._depths, 1) @ self._damped
        if self._waves:
            g -= (self._waves.targets(self._x, self._h, h[:, None]) @ self._y.conj()).real
        return np.asarray(g, dtype=float)

    def excludes(self, h: float) -> bool:
        return bool(self(np.array([h]))[0] > 0)

    def newton(self, h: float) -> float | None:
        """Where the tangent at h meets 0. There g touches the optimal t, so this finds its root."""
        shift = 1e-4 if self._waves else 1e-7  # the terms of waves cancel, and leave fewer digits
        below, here, above = self(h * np.array([1 - shift, 1, 1 + shift]))
        return float(h * (1 - 2 * shift * here / (above - below))) if above > below else None

    def bound(self, h: float, ceiling: float) -> float:
        """The excluded step that is nearest to the allowed ones around `h`, if below `ceiling`."""
        excluded = self.excludes(h)
        start, end = h, 0.0 if excluded else ceiling
        # Cuts from samples near the origin hold only close to h, so look there first.
        trials = start + (end - start) * np.r_[0, np.geomspace(1e-9, 1, 60)]
        for _ in range(ROUNDS):
            changed = np.flatnonzero((self(trials) > 0) != excluded)
            if not len(changed):
                return h if excluded else ceiling
            start, end = trials[changed[0] - 1], trials[changed[0]]
            trials = start + (end - start) * SECTIONS
            trials[-1] = end
        return float(start if excluded else end)
