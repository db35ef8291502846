"""The finite set of points at which the convex solver imposes stability."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from catalog.common.values import ComplexArray, FloatArray
from catalog.polynomials.convex.basis import SERIES_RADIUS, Basis
from catalog.polynomials.convex.minimax import Minimax
from catalog.polynomials.convex.waves import Waves
from catalog.polynomials.margins import GUARD, SLACK, room
from catalog.polynomials.sampling import (
    find_peaks,
    leja_order,
    scan_grid,
    spread_points,
    spread_positions,
    with_corners,
)
from catalog.spectra.region import Region

# Shrinking a hull by this much lowers |P| on its boundary about S times as much, which is a far
# cheaper way to be rid of the last small peaks than sampling them.
HULL_SHRINK = 3e-6


class Samples:
    """Points x = λ/ρ of a region, so that z = h x with h = dt ρ. `refine` adds to them.

    The first `guards` of them lie on the hull of a smaller region, and only bound |P| by GUARD.
    Those that `is_wave` marks demand accuracy in place of stability.

    also_bounded: further points where |P| ≤ 1 is known to hold. They shape the basis alone.
    """

    def __init__(
        self, region: Region, degree: int, order: int, damping: float, also_bounded: ArrayLike = ()
    ) -> None:
        radius, count = region.spectrum.radius, 3 * degree + 8
        self.order, self.damping = order, damping
        self.shrink = 1 - HULL_SHRINK if region.kind == "hull" else 1.0
        hull = region.hull.scaled(1 / radius)
        positions = spread_positions(hull, count)
        self.basis = Basis(np.append(hull(positions), also_bounded), degree, order)
        chosen = [] if region.kind == "hull" else [hull(positions[1:])]
        self.guards = sum(map(len, chosen))

        self._curve = region.boundary and region.boundary.scaled(1 / radius)
        if self._curve:
            if self.guards:
                positions = spread_positions(self._curve, count)
            self._spread, self._grid = positions, scan_grid(self._curve, positions)
            near_origin = positions[1] * np.geomspace(0.02, 0.6, 5)
            chosen.append(with_corners(self._curve, np.r_[positions, near_origin]))
        self._eigenvalues = region.points / radius
        if region.kind in ("points", "curve"):  # a user's curve may miss eigenvalues
            chosen.append(spread_points(self._eigenvalues, count))

        self.x = np.concatenate(chosen)
        self._values, self.is_wave = self.basis.at(self.x), np.zeros(len(self.x), dtype=bool)
        self.waves = None
        if region.accuracy:
            curve = region.waves.scaled(self.shrink / radius)
            self.waves = Waves(curve, region.accuracy.tolerance, self.basis)
            self._add(self.waves.x, is_wave=True)
        self.first_count = len(self.x)

    @property
    def largest_modulus(self) -> float:
        """The bound on |P| over the points of the basis."""
        return GUARD if self.guards else 1.0

    def exponential(self, h: float) -> FloatArray:
        """h^k/k! for k ≤ p: the coefficients of P that its order fixes."""
        return np.array([h**k / math.factorial(k) for k in range(self.order + 1)])

    def values(self, h: float) -> ComplexArray:
        """φ_k(x_m) at [m, k], accurate enough for steps near `h`; guards are scaled to 1."""
        values, series = self._values.copy(), self.basis.series
        near = np.abs(self.x) * h < SERIES_RADIUS
        values[near] = np.vander(self.x[near], len(series), increasing=True) @ series
        values[: self.guards] /= GUARD
        if self.waves:
            values[self.is_wave] = self.waves.values(self.x[self.is_wave], h)
        return values

    def limits(self, h: float) -> FloatArray:
        limits = self._limit(h * self.x)
        limits[: self.guards] = limits[self.is_wave] = 1
        return limits

    def problem(self, h: float, fixed: ComplexArray, free: ComplexArray) -> Minimax:
        weights = self._weight(self.x, h)
        weights[: self.guards] = weights[self.is_wave] = 1
        if self.waves:
            fixed = fixed.copy()
            fixed[self.is_wave] -= self.waves.targets(self.x[self.is_wave], h, h)
        return Minimax(fixed, np.ascontiguousarray(free.T), self.limits(h), weights)

    def refine(self, coefficients: FloatArray, h: float, level: float) -> tuple[float, int]:
        """Add the peaks above `level`. Returns the greatest height, and how many were added."""
        height = partial(self._heights, coefficients, h)
        highest, found = -np.inf, []
        if curve := self._curve:
            grid = self._grid
            if self.damping:  # the limit has a kink at Re z = −1, which makes a narrow peak
                grid = curve.with_crossings(grid, -1 / (self.shrink * h))
            positions, tops = find_peaks(lambda at: height(self.shrink * curve(at)), grid, level)
            highest = tops.max()
            by_height = np.argsort(-tops)[: np.count_nonzero(tops > level)]
            # Each vertex of a fine polygon makes a peak, but one in each gap is enough.
            _, first = np.unique(np.searchsorted(self._spread, positions[by_height]), True)
            if len(peaks := curve(positions[by_height[first]])):
                outer_is_worse = height(peaks) >= tops[by_height[first]]
                found.append(np.where(outer_is_worse, peaks, self.shrink * peaks))
        if len(self._eigenvalues):
            heights = height(self._eigenvalues)
            highest = max(highest, heights.max())
            above = np.flatnonzero(heights > level)
            worst = self._eigenvalues[above[np.argsort(-heights[above])[: 8 * self.basis.degree]]]
            if len(worst):
                found.append(worst[np.union1d(0, leja_order(worst, self.basis.degree))])
        count = len(self.x)
        for points in found:
            self._add(points)
        if self.waves:
            top, points = self.waves.peaks(coefficients, h, level)
            highest = max(highest, top)
            self._add(points, is_wave=True)
        return float(highest), len(self.x) - count

    def _add(self, x: ComplexArray, *, is_wave: bool = False) -> None:
        self.x, self._values = np.r_[self.x, x], np.r_[self._values, self.basis.at(x)]
        self.is_wave = np.r_[self.is_wave, np.full(len(x), is_wave)]

    def _heights(self, coefficients: FloatArray, h: float, x: ComplexArray) -> FloatArray:
        z, values = h * x, self.basis.evaluate(coefficients, x)
        near = np.abs(z) < SERIES_RADIUS
        series = self.basis.series @ coefficients
        values[near] = np.vander(x[near], len(series), increasing=True) @ series
        return (values.real**2 + values.imag**2 - self._limit(z) ** 2) / (2 * self._weight(x, h))

    def _limit(self, z: ComplexArray) -> FloatArray:
        return 1 + SLACK - self.damping * np.minimum(-z.real, 1)

    def _weight(self, x: ComplexArray, h: float) -> FloatArray:
        below_one = room(h * x, self.order)
        if self.waves:
            below_one = np.minimum(below_one, self.waves.room(x, h))
        return below_one + 100 * SLACK
