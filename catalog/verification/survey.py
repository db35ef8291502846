"""The worst points of a scaled region: found in floating point, and measured in mpmath."""

from collections.abc import Callable

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.methods.method import Method
from catalog.spectra.region import Region
from catalog.verification.evaluation import (
    amplification,
    error_bound,
    estimates,
    growth,
    largest_stages,
)
from catalog.verification.precise import PreciseMethod
from catalog.verification.result import EXCESS_TOLERANCE
from catalog.verification.scan import climb, resolving_grid

# This many of the highest peaks are confirmed in mpmath, even if doubles leave no doubt.
ALWAYS_CONFIRMED = 4
# The round-off of doubles is bounded at this many of the highest peaks, which is ample.
PEAKS_BOUNDED = 10_000


class Survey:
    """One method on one region, at one step."""

    def __init__(self, method: Method, precise: PreciseMethod, region: Region, dt: float) -> None:
        self.method, self.precise, self.region, self.dt = method, precise, region, dt
        if region.boundary:
            self.grid, self.sampled = resolving_grid(method, region.boundary, dt)

    def excess(self, damping: float) -> float:
        """max |P| − 1 + damping · min(−Re z, 1) over the region."""
        eigenvalues, heights = self._peaks(damping, np.complex128, floor=np.inf)
        noise = error_bound(self.method, self.dt * eigenvalues)
        if noise.max() > EXCESS_TOLERANCE / 4:
            # Doubles would misplace these peaks, so find them again in the widest floats.
            eigenvalues, heights = self._peaks(damping, np.clongdouble, floor=1 - noise.max())
            noise = error_bound(self.method, self.dt * eigenvalues)
            noise *= float(np.finfo(np.longdouble).eps / np.finfo(float).eps)
        in_doubt = heights + noise > 1 + EXCESS_TOLERANCE
        in_doubt[:ALWAYS_CONFIRMED] = True
        excess = self.precise.excess(self.dt, 0) if self.region.boundary else -1.0
        for eigenvalue in eigenvalues[in_doubt]:
            allowance = damping * min(-self.dt * eigenvalue.real, 1)
            excess = max(excess, self.precise.excess(self.dt, eigenvalue) + float(allowance))
            if excess > EXCESS_TOLERANCE:
                break
        return excess

    def amplification(self) -> float:
        return self.precise.amplification(self.dt, self._worst(amplification))

    def largest_stage(self) -> float:
        return self.precise.largest_stage(self.dt, self._worst(largest_stages))

    def estimator_size(self) -> float | None:
        if not self.method.estimator:
            return None
        return self.precise.estimate(self.dt, self._worst(estimates))

    def _worst(self, measure: Callable[[Method, ComplexArray], FloatArray]) -> complex:
        eigenvalues = self.region.points
        if curve := self.region.boundary:
            eigenvalues = np.r_[eigenvalues, curve(self.grid)]
        return complex(eigenvalues[measure(self.method, self.dt * eigenvalues).argmax()])

    def _peaks(
        self, damping: float, precision: type[np.generic], floor: float
    ) -> tuple[ComplexArray, FloatArray]:
        """The region's points and its boundary's peaks, highest first, with their heights."""

        def height(eigenvalues: ComplexArray) -> FloatArray:
            z = eigenvalues.astype(precision) * self.dt
            return (growth(self.method, z) + damping * np.minimum(-z.real, 1)).astype(float)

        eigenvalues, heights = self.region.points, height(self.region.points)
        if curve := self.region.boundary:
            # The damping has a kink at Re z = −1, which makes a narrow peak.
            grid = curve.with_crossings(self.grid, -1 / self.dt) if damping else self.grid
            known = precision is np.complex128 and not damping
            sampled = self.sampled if known else height(curve(grid))
            positions, tops = climb(lambda at: height(curve(at)), grid, sampled, floor)
            eigenvalues, heights = np.r_[eigenvalues, curve(positions)], np.r_[heights, tops]
        highest = np.argsort(-heights)[:PEAKS_BOUNDED]
        return eigenvalues[highest], heights[highest]
