"""Alpha shapes: the outline that a disk of radius 1/α traces as it rolls around the eigenvalues.

The disk stays outside, so eigenvalues on a closed curve enclose its inside, as they do for the
hull. Keeping the small triangles of a Delaunay triangulation would leave nothing of them.
"""

import math
from dataclasses import dataclass

import numpy as np

from catalog.common.values import ComplexArray
from catalog.errors import InvalidRequest
from catalog.spectra.curve import Curve
from catalog.spectra.region import convex_hull
from catalog.spectra.spectrum import Spectrum

# A disk of radius 5 is about as large as the gaps between pseudo-extrema, so a polynomial could
# not follow a finer outline. It is also the value in the paper's figure.
DEFAULT_ALPHA = 0.2
ROUND_ALPHAS = [float(f"{digit}e{power}") for power in range(2, -10, -1) for digit in (5, 2, 1)]
# Rolling takes quadratic time, so a larger spectrum is thinned to this on a grid.
MOST_POINTS = 5000
FINEST_GRID = 2**14
# Relative to ρ. Between points that are closer than this, round-off decides the direction.
COINCIDENT = 1e-7
# A point that the disk has passed by this angle is taken to touch it still.
ANGLE_TOLERANCE = 1e-8


@dataclass(frozen=True, eq=False)
class AlphaShape(Curve):
    """The unscaled outline of the alpha shape of `scale` × a spectrum."""

    alpha: float
    scale: float


def alpha_shape(spectrum: Spectrum, scale: float, alpha: float | None = None) -> AlphaShape:
    """Of the eigenvalues, their conjugates and 0, each times `scale`. α = 0 gives the hull.

    Without `alpha`, it is the largest round value up to 0.2 that leaves the shape in one piece.
    """
    hull = convex_hull(spectrum).vertices
    wanted = DEFAULT_ALPHA if alpha is None else alpha
    if not (hull.real.any() and hull.imag.any()):  # a segment has no pockets to roll into
        return AlphaShape(hull, wanted, scale)
    points = np.r_[0, _thinned(spectrum)]
    for trial in [wanted, *(value for value in ROUND_ALPHAS if value < wanted), 0.0]:
        outline = _outline(points, 1 / trial / scale, spectrum.radius) if trial else hull
        if outline is not None:
            break
    if alpha is not None and trial != alpha:
        raise InvalidRequest.saying(
            "With {--alpha:{alpha:g}} the shape falls apart: a disk of radius {radius:.3g} passes "
            "between the eigenvalues, scaled by dt = {scale:.3g}.",
            "{--alpha:{trial:g}} works.",
            alpha=alpha,
            radius=1 / alpha,
            scale=scale,
            trial=trial,
        )
    return AlphaShape(hull if outline is None else outline, trial, scale)


def _thinned(spectrum: Spectrum) -> ComplexArray:
    """The outermost eigenvalue in each cell of the finest grid that leaves few enough."""
    points, cells = spectrum.eigenvalues, FINEST_GRID
    if len(points) > MOST_POINTS:
        points = points[np.argsort(-np.abs(points - points.real.min() / 2))]
    while len(points) > MOST_POINTS:
        scaled = points * (cells / spectrum.radius)
        keys = np.floor(-scaled.real) * (cells + 1) + np.floor(scaled.imag)
        points, cells = points[np.sort(np.unique(keys, return_index=True)[1])], cells // 2
    return points


def _outline(points: ComplexArray, radius: float, size: float) -> ComplexArray | None:
    """The vertices from 0 to the real axis, or None if they leave out some of `points`."""
    vertices, angle = [0j], 0.0  # the direction from the last vertex to the disk's centre
    for _ in range(6 * len(points)):  # there are at most 3n edges, each with two sides
        here = vertices[-1]
        offsets = points - here
        distances = np.abs(offsets)
        near = np.flatnonzero((distances > COINCIDENT * size) & (distances <= 2 * radius))
        directions, spreads = np.angle(offsets[near]), np.arccos(distances[near] / (2 * radius))
        # The last entry is for the real axis, where the disk meets its mirror image.
        landing = math.pi + math.asin(here.imag / radius) if here.imag <= radius else math.nan
        turns = (np.r_[directions - spreads, landing] - angle + ANGLE_TOLERANCE) % math.tau
        first = int(np.nan_to_num(turns, nan=math.inf).argmin())
        if first == len(near):
            outline = np.array([*vertices, here.real])
            return outline if _encloses(outline, points, COINCIDENT * size) else None
        vertices.append(points[near[first]])
        angle = directions[first] + math.pi + spreads[first]
    return None


def _encloses(outline: ComplexArray, points: ComplexArray, tolerance: float) -> bool:
    """Whether each point has an odd number of edges above it, or lies on one."""
    starts, edges = outline[:-1], np.diff(outline)
    for point in points[~np.isin(points, outline)]:
        offsets, is_left = point - starts, outline.real < point.real
        is_above = (offsets * edges.conj()).imag * edges.real < 0
        if np.count_nonzero((is_left[:-1] != is_left[1:]) & is_above) % 2 == 0:
            along = (offsets / np.where(edges == 0, 1, edges)).real.clip(0, 1)
            if np.abs(offsets - along * edges).min() > 2 * tolerance:
                return False
    return True
