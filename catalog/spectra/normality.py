"""Whether a matrix's eigenvalues can be trusted to decide stability."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.linalg import norm, solve_triangular
from scipy.sparse import diags_array

from catalog.common.values import ComplexArray
from catalog.spectra.arnoldi import random_vector
from catalog.spectra.region import convex_hull
from catalog.spectra.spectrum import Spectrum

# The resolvent is probed above so many points of the hull, at these distances over ρ. The small
# ones are for diffusion, where a method's stability region clings to the spectrum.
PROBE_POINTS = 12
PROBE_DISTANCES = (0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5)
# Round-off in the Schur form makes a larger constant meaningless.
LARGEST_KREISS = 1e15
# Enough to even out units. Many more would begin to hide non-normality in the scaling.
BALANCING_SWEEPS = 8


def kreiss_constant(triangular: ComplexArray) -> float:
    """A lower bound on max dist(z, hull) × ‖(z − T)⁻¹‖ over Re z ≤ 0, for a Schur form T.

    It is 1 for a normal matrix. Some polynomial that is bounded by 1 on the hull of the
    eigenvalues is about this large at T.
    """
    shifted = np.asfortranarray(triangular / np.abs(triangular.diagonal()).max())
    eigenvalues = shifted.diagonal().copy()
    largest = 1.0
    for z, distance in _probes(eigenvalues):
        np.fill_diagonal(shifted, eigenvalues - z)
        largest = max(largest, distance * _inverse_norm(shifted))
        if largest >= LARGEST_KREISS:
            return LARGEST_KREISS
    return largest


def balanced(matrix: Any) -> Any:
    """D⁻¹AD, with each row about as long as its column, so that mixed units do no harm."""
    sizes = abs(matrix)
    squares = (sizes / (sizes.max() or 1)) ** 2
    weights = np.ones(matrix.shape[0])
    for _ in range(BALANCING_SWEEPS):
        rows, columns = squares @ weights / weights, squares.T @ (1 / weights) * weights
        ratios = np.divide(rows, columns, out=np.ones_like(rows), where=rows * columns > 0)
        # Half of Osborne's correction, since all variables move at once.
        weights *= ratios**0.25
    scales = np.sqrt(weights)
    return diags_array(1 / scales) @ matrix @ diags_array(scales)


def _probes(eigenvalues: ComplexArray) -> Iterator[tuple[complex, float]]:
    """Points around the hull, each with its distance from it."""
    hull = convex_hull(Spectrum(np.minimum(eigenvalues.real, 0) + 1j * eigenvalues.imag))
    # Closer together near 0, where the slow modes are.
    positions = ((np.arange(PROBE_POINTS) + 0.5) / PROBE_POINTS) ** 2
    edges = np.diff(hull.vertices)[np.searchsorted(hull.positions, positions) - 1]
    # A hull that is a segment of the imaginary axis is probed on its left.
    normals = -1j * edges / np.abs(edges) if hull.vertices[-1].real else -np.ones(PROBE_POINTS)
    feet, normals = np.r_[hull(positions), hull.vertices[-1]], np.r_[normals, -1]
    for distance in PROBE_DISTANCES:
        points = feet + distance * normals
        # A complex matrix's spectrum is not symmetric, so probe both half-planes in turn.
        points[::2] = points[::2].conj()
        yield from ((z, distance) for z in points if z.real <= 0)


def _inverse_norm(triangular: ComplexArray) -> float:
    """A lower bound on ‖T⁻¹‖, by three steps of the power method."""
    vector = random_vector(len(triangular)).astype(complex)
    for transpose in (0, 2, 0):
        vector = solve_triangular(triangular, vector / norm(vector), transpose, check_finite=False)
        if not np.isfinite(vector).all():
            return np.inf
    return float(norm(vector))
