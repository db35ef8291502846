"""Where to look at a polynomial on a curve: well-spread samples, and the peaks between them."""

from collections.abc import Callable

import numpy as np

from catalog.common.values import ComplexArray, FloatArray, IndexArray
from catalog.polynomials.polynomial import StabilityPolynomial, upper_half
from catalog.spectra.curve import Curve
from catalog.spectra.region import Region

# At a vertex that turns by more than this (radians), a polynomial's oscillations crowd together.
SHARP_TURN = 0.3
# With no more vertices than this, every one counts as a corner.
FEW_VERTICES = 40
# With more vertices than this, the kinks that they put into |P| are too slight to matter.
MOST_VERTICES = 20_000
ZOOM = np.linspace(0, 1, 9)
MOST_ZOOMS = 12


def leja_order(points: ComplexArray, count: int, *, mirrored: bool = True) -> IndexArray:
    """Indices of `count` points, each as far as can be, by product of distances, from those before.

    With `mirrored`, each point also stands for its conjugate.
    """
    x, y = points.real.copy(), points.imag.copy()
    potential = np.zeros(len(points))
    order = np.empty(min(count, len(points)), dtype=np.intp)
    chosen = np.abs(points).argmax()
    for i in range(len(order)):
        order[i] = chosen
        across = (x - x[chosen]) ** 2
        distance = across + (y - y[chosen]) ** 2
        if mirrored:
            distance *= across + (y + y[chosen]) ** 2
        potential += np.log(distance + 1e-300)
        potential[chosen] = -np.inf
        # Symmetric sets have ties, which round-off, and so the unit of time, must not decide.
        chosen = (potential >= potential.max() - 1e-8).argmax()
    return order


def spread_positions(curve: Curve, count: int) -> FloatArray:
    """About `count` sorted positions, ends included, as dense as a polynomial's oscillations.

    Leja points follow the curve's equilibrium measure, as those oscillations do.
    """
    # Near a corner the oscillations shrink to a length of order 1/count².
    offsets = np.geomspace(0.2 / count**2, 0.3, 60 + count // 4)
    near_corners = curve.corners(SHARP_TURN)[:, None] + np.r_[0, offsets, -offsets]
    candidates = np.unique(np.r_[np.linspace(0, 1, 8 * count + 1), near_corners.ravel()].clip(0, 1))
    return np.unique(np.r_[0, candidates[leja_order(curve(candidates), count)], 1])


def spread_points(points: ComplexArray, count: int) -> ComplexArray:
    """Up to `count` Leja points among `points`, which may be millions."""
    some = points[:: 1 + len(points) // (30 * count)]
    return some[leja_order(some / np.abs(some).max(), count)]


def sample_region(region: Region, dt: float, degree: int) -> ComplexArray:
    """Points of the scaled region at which to judge the stages of a method of this degree."""
    count = 3 * degree // 2 + 8
    samples = [region.boundary(spread_positions(region.boundary, count))] if region.boundary else []
    if region.kind in ("points", "curve"):  # a user's curve may miss eigenvalues
        samples.append(spread_points(region.points, count))
    return np.asarray(dt * np.concatenate(samples), dtype=np.complex128)


def sample_stable_points(
    polynomial: StabilityPolynomial, region: Region | None = None, dt: float | None = None
) -> ComplexArray:
    """Those of `sample_region`. Where there is no region, the points with P = 1 stand in."""
    if region and dt:
        return sample_region(region, dt, polynomial.degree)
    return np.append(upper_half(polynomial.pseudo_extrema), 0)


def with_corners(curve: Curve, positions: FloatArray) -> ComplexArray:
    """The points at `positions` and the curve's corners, where |P| peaks; but not the origin."""
    corners = curve.corners(SHARP_TURN if len(curve.vertices) > FEW_VERTICES else 0)
    return curve(np.unique(np.r_[positions, corners])[1:])


def scan_grid(curve: Curve, positions: FloatArray, parts: int = 6) -> FloatArray:
    """`positions` with each gap cut into `parts`, the vertices, and more points near the origin."""
    between = np.interp(
        np.arange(parts * (len(positions) - 1) + 1) / parts, np.arange(len(positions)), positions
    )
    vertices = curve.positions[:: 1 + len(curve.positions) // MOST_VERTICES]
    near_origin = positions[1] * np.geomspace(1e-3, 4, 50)
    grid = np.unique(np.r_[between, vertices, curve.corners(1e-3), near_origin].clip(0, 1))
    # Two points that differ by round-off would make a false peak, and hide the true one.
    return np.delete(grid, np.flatnonzero(np.diff(grid) <= 1e-13))


def find_peaks(
    height: Callable[[FloatArray], FloatArray], grid: FloatArray, level: float
) -> tuple[FloatArray, FloatArray]:
    """Positions and heights of the local maxima of `height`, which `grid` must resolve.

    Each is refined until its height is known to a tenth of its distance from `level`.
    """
    sampled = height(grid)
    padded = np.r_[-np.inf, sampled, -np.inf]
    at = np.flatnonzero((sampled > padded[:-2]) & (sampled >= padded[2:]))
    before, after = np.maximum(at - 1, 0), np.minimum(at + 1, len(grid) - 1)
    positions, tops, low, high = grid[at], sampled[at], grid[before], grid[after]
    # Around its peak a function is concave, so no steeper than the steeper secant.
    secants = np.abs(np.r_[0, np.diff(sampled) / np.diff(grid), 0])
    doubt = np.maximum(secants[at], secants[at + 1]) * (high - low)
    for _ in range(MOST_ZOOMS):
        unsure = np.flatnonzero(doubt > 0.1 * np.abs(tops - level))
        if not len(unsure):
            break
        fine = low[unsure, None] + (high - low)[unsure, None] * ZOOM
        values = height(fine.ravel()).reshape(fine.shape)
        rows, best = np.arange(len(unsure)), values.argmax(axis=1)
        before, after = np.maximum(best - 1, 0), np.minimum(best + 1, len(ZOOM) - 1)
        top = values[rows, best]
        positions[unsure] = np.where(top > tops[unsure], fine[rows, best], positions[unsure])
        tops[unsure] = np.maximum(top, tops[unsure])
        low[unsure], high[unsure] = fine[rows, before], fine[rows, after]
        doubt[unsure] = (top - np.minimum(values[rows, before], values[rows, after])) / 2
    return positions, tops
