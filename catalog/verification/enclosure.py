"""Stability on a boundary speaks for its inside only if it has one, and the right one."""

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.spectra.curve import Curve
from catalog.spectra.region import Region

# Relative to ρ: the round-off in deciding which of three points in a row is a corner.
HULL_TOLERANCE = 1e-12


def boundary_fault(region: Region) -> str | None:
    """Why the maximum principle does not carry stability from the boundary to the whole region.

    A hull stands for every eigenvalue. Beside an outline, each eigenvalue is checked by itself.
    """
    if region.boundary is None:
        return None
    if region.boundary.fault or region.kind != "hull":
        return region.boundary.fault
    eigenvalues = region.spectrum.eigenvalues
    distances = _distances_outside(region.boundary, eigenvalues)
    if distances.max() > HULL_TOLERANCE * region.spectrum.radius:
        return f"leaves out the eigenvalue {eigenvalues[distances.argmax()]:.6g}"
    return None


def _distances_outside(hull: Curve, points: ComplexArray) -> FloatArray:
    """How far each point is above the edge that spans its real part, or left of them all."""
    vertices = hull.vertices[::-1]
    spanning = np.flatnonzero(np.diff(vertices.real) > 0)
    beyond = vertices.real.min() - points.real
    if not len(spanning):
        return np.asarray(np.maximum(beyond, points.imag - vertices.imag.max()))
    starts, edges = vertices[spanning], np.diff(vertices)[spanning]
    edge = np.searchsorted(starts.real[1:], points.real, side="right")
    above = ((points - starts[edge]) * (edges.conj() / np.abs(edges))[edge]).imag
    return np.asarray(np.maximum(beyond, above))
