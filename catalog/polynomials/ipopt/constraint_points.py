"""The finite set of points at which Ipopt imposes stability."""

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.polynomials.ipopt.constraints import Iterate, squared_growth
from catalog.polynomials.margins import GUARD, SLACK, room
from catalog.polynomials.polynomial import root_product
from catalog.polynomials.sampling import (
    find_peaks,
    leja_order,
    scan_grid,
    spread_points,
    spread_positions,
    with_corners,
)
from catalog.spectra.region import Region

# |P|² stays this far below 1 at the samples, where there is room, to cover the peaks between them.
# It costs about 1e-5 of the step, and spares half the rounds of refinement.
MARGIN = 1e-4
# At a fixed step there may be no room for that margin: on a disk, the step is the optimum.
FIXED_STEP_MARGIN = 1e-6
# Dividing a constraint by less than this would magnify what the order conditions still lack.
SMALLEST_WEIGHT = 1e-2


class Samples:
    """Points x = λ/ρ of a region. `refine` adds to them.

    The first `guards` of them lie on the hull of a smaller region, and only bound |P| by GUARD.
    With `is_step_fixed` they are the constraints of the feasibility problem.
    """

    def __init__(
        self, region: Region, degree: int, order: int, is_step_fixed: bool = False
    ) -> None:
        radius, count = region.spectrum.radius, 2 * degree + 8
        self.degree, self.order, self.is_step_fixed = degree, order, is_step_fixed
        self._margin = FIXED_STEP_MARGIN if is_step_fixed else MARGIN
        self._curve = region.boundary and region.boundary.scaled(1 / radius)
        self._eigenvalues = region.points / radius
        hull = region.hull.scaled(1 / radius)
        chosen = [] if region.kind == "hull" else [hull(spread_positions(hull, degree)[1:])]
        self.guards = sum(map(len, chosen))
        if curve := self._curve:
            positions = spread_positions(curve, count)
            self._grid = scan_grid(curve, positions)
            near_origin = positions[1] * np.array([0.3, 0.6])
            chosen.append(with_corners(curve, np.r_[positions, near_origin]))
        if region.kind in ("points", "curve"):  # a user's curve may miss eigenvalues
            chosen.append(spread_points(self._eigenvalues, count))
        self.x = np.concatenate(chosen)

    def limits(self, h: float) -> FloatArray:
        """The bounds on |P|² − 1."""
        limits = SLACK - self._margin * room(h * self.x, self.order)
        limits[: self.guards] = GUARD**2 - 1
        return limits

    def weights(self, h: float) -> FloatArray:
        """The natural size of |P|² − 1, by which each constraint is divided."""
        weights = np.maximum(room(h * self.x, self.order), SMALLEST_WEIGHT)
        weights[: self.guards] = GUARD**2
        return weights

    def is_stable(self, h: float, pseudo_extrema: ComplexArray) -> bool:
        """On the whole region, not at the samples alone."""
        return bool(self._peaks(h, pseudo_extrema, 0.0)[1].max() <= 0)

    def refine(self, iterate: Iterate) -> None:
        """Add the peaks that use up more than half the margin."""
        level = -self._margin / 2
        x, heights = self._peaks(iterate.h, iterate.h * iterate.roots, level)
        above = np.flatnonzero((heights > level) & (x != 0))
        worst = x[above[np.argsort(-heights[above])[: 8 * self.degree]]]
        if len(worst):
            self.x = np.r_[self.x, worst[np.union1d(0, leja_order(worst, self.degree))]]

    def _peaks(
        self, h: float, pseudo_extrema: ComplexArray, level: float
    ) -> tuple[ComplexArray, FloatArray]:
        """The region's points and its boundary's maxima, with |P|² − 1 over the room there."""

        def height(x: ComplexArray) -> FloatArray:
            z = h * x
            with np.errstate(over="ignore", invalid="ignore"):
                growth = squared_growth(z * root_product(pseudo_extrema, z))
                scale = room(z, self.order) + SLACK / self._margin
                return np.fmin((growth - 2 * SLACK) / scale, 1e300)

        x, heights = self._eigenvalues, height(self._eigenvalues)
        if curve := self._curve:
            positions, tops = find_peaks(lambda at: height(curve(at)), self._grid, level)
            x, heights = np.r_[x, curve(positions)], np.r_[heights, tops]
        return x, heights
