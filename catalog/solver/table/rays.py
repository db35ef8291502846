"""Stability regions and spectra as polygons that are seen from 0, so that they compare quickly.

An angle is measured from the negative real axis towards the imaginary one.
"""

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.spectra.region import convex_hull
from catalog.spectra.spectrum import Spectrum

# The angles of a region's corners. Their tangents are powers of 2, from the narrowest part of a
# method of 512 stages to what is as good as imaginary.
RAYS = np.r_[0, np.arctan(2 ** (np.r_[-104:-32:2, -32:24, 24:64:2, 64:161:8] / 8)), np.pi / 2]
DIRECTIONS = -np.cos(RAYS) + 1j * np.sin(RAYS)
# A mode with |dt λ| below this needs no stability, since the error estimate follows it.
RESOLVED = 0.3


def closeness(corners: FloatArray, of_corners: FloatArray, angles: FloatArray) -> FloatArray:
    """One over a polygon's distance from 0 at `angles`, from that at the angles of its corners.

    The last axis of `of_corners` runs over the corners.
    """
    if len(corners) == 1:
        return of_corners
    k = np.clip(np.searchsorted(corners, angles), 1, len(corners) - 1)
    before, after = corners[k - 1], corners[k]
    mixed = of_corners[..., k - 1] * np.sin(after - angles)
    return np.asarray(
        (mixed + of_corners[..., k] * np.sin(angles - before)) / np.sin(after - before)
    )


def boundary(eigenvalues: ComplexArray) -> tuple[FloatArray, FloatArray]:
    """The angles and distances of the corners of their hull, and of where `RAYS` leave that."""
    vertices = convex_hull(Spectrum(eigenvalues)).vertices
    vertices = vertices[vertices != 0]
    corners, first = np.unique(np.arctan2(vertices.imag, np.abs(vertices.real)), return_index=True)
    angles = np.union1d(corners, RAYS[(corners[0] <= RAYS) & (corners[-1] >= RAYS)])
    return angles, 1 / closeness(corners, 1 / np.abs(vertices[first]), angles)


def stable_steps(regions: FloatArray, eigenvalues: ComplexArray) -> FloatArray:
    """For each row of `regions`, which is its `closeness` on `RAYS`, the largest dt that fits."""
    angles, distances = boundary(eigenvalues)
    near = np.minimum(closeness(RAYS, regions, angles), 1 / RESOLVED)
    return np.asarray(1 / (near * distances).max(axis=-1))
