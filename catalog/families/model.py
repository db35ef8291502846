"""Graded model problems for a spectrum that is known by its eigenvalues alone.

A model is a ring of cells, in which cell i has the equation u_i′ = ρ_i Σ_k C_k u_{i+k}. It never
gains the energy Σ |u_i|² / ρ_i, and the symbol Σ C_k exp(i k θ) has a radius of at most 1.

In the first kind, the C_k are numbers whose symbol follows the spectrum's hull. For the disk that
is upwinding, and for the real axis the heat equation. The second kind is DG, whose slow waves have
undamped modes within each cell.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.optimize import linprog

from catalog.common.values import ComplexArray, FloatArray, IndexArray
from catalog.families.family import Family
from catalog.families.joint import Small
from catalog.problems.nodes import lobatto
from catalog.spectra.region import Region
from catalog.spectra.spectrum import Spectrum
from catalog.verification.evaluation import growth
from catalog.verification.result import EXCESS_TOLERANCE

# A stencil reads one cell upwind and three downwind. Its mirror image reads the others.
OFFSETS = np.arange(-3, 4)
# A system has slower waves too. These are their speeds, as shares of the largest.
STENCIL_SPEEDS, DG_SPEEDS = (1.0, 0.5, 0.0), (1.0, 0.25, 0.1)
DG_DEGREE = 3
# DG is scaled by the first of these at which every member alone is stable. Otherwise the spectrum
# is not that of DG.
DG_SCALES = np.linspace(1, 0.5, 11)
# Where the hull has a corner at 0, a symbol must either slow down or stop short of it. This is the
# price of stopping short, in C_{−1}.
PRICE_OF_DECAY = 2.0
# The cells of a level in the stepped ring, and the ratio of neighbours' radii in the smooth one.
CELLS_PER_LEVEL, GRADING = 5, 1.25
MOST_SMOOTH_CELLS = 30
# Long waves, which a scheme hardly damps, need this many unknowns on the coarsest level.
COARSE_UNKNOWNS = 16


def models(family: Family) -> Iterator[Small]:
    """At a step of 1, the stiffest cells of each level are at its member's limit."""
    members, limits = family.members, family.reaches
    count = min(2 + int(np.log(limits[-1] / limits[0]) / np.log(GRADING)), MOST_SMOOTH_CELLS)
    smooth = np.geomspace(limits[0], limits[-1], count).clip(limits[0], limits[-1])
    stepped, abrupt = limits.repeat(CELLS_PER_LEVEL), limits[-1:].repeat(CELLS_PER_LEVEL)

    moving = np.array([stencil(member.spectrum) for member in members])
    resting = (moving + moving[:, ::-1]) / 2 - np.outer(moving.sum(axis=1), OFFSETS == 0)
    is_real = not any(member.spectrum.eigenvalues.imag.any() for member in members)
    for speed in (0.0,) if is_real else STENCIL_SPEEDS:
        blocks = (speed * moving + (1 - speed) * resting)[..., None, None]
        yield from (_ring(blocks, family, rising) for rising in (stepped, smooth, abrupt))
    for blocks in map(_galerkin, DG_SPEEDS):
        symbol = _symbol(blocks)
        scales = DG_SCALES / np.abs(symbol).max()
        for method, _, reach, _ in members:
            worst = growth(method, np.outer(scales * reach, symbol).ravel())
            scales = scales[worst.reshape(-1, len(symbol)).max(axis=1) <= 1 + EXCESS_TOLERANCE]
            if not len(scales):
                break
        else:
            yield _ring(np.array([scales[0] * blocks] * len(members)), family, smooth)


def _ring(blocks: FloatArray, family: Family, rising: FloatArray) -> Small:
    """Coarse cells, then cells of the `rising` radii, and then the same backward.

    blocks: at [member, k], the matrix C_k of that member's cells.
    """
    size, limits = blocks.shape[-1], family.reaches
    radii = np.r_[np.full(COARSE_UNKNOWNS // size, limits[0]), rising, rising[::-1]]
    cells, own = np.arange(len(radii))[:, None], np.searchsorted(limits, radii)
    matrix = np.zeros((len(radii), len(radii), size, size))
    matrix[cells, (cells + OFFSETS) % len(radii)] = blocks[own]
    # In these variables, the energy is the sum of squares.
    matrix *= np.sqrt(np.outer(radii, radii))[..., None, None]
    levels = _spread(np.asarray(own))
    levels = np.maximum(levels, _spread(levels * family.has_wide_buffer[levels])).repeat(size)
    # Stencils that differ from level to level may let a mode grow by themselves.
    return Small(matrix.swapaxes(1, 2).reshape(len(levels), -1), levels).without_growth()


def _spread(levels: IndexArray) -> IndexArray:
    return np.asarray(np.max([np.roll(levels, shift) for shift in (-1, 0, 1)], axis=0))


def _galerkin(speed: float) -> FloatArray:
    """The C_k for u_t + speed u_x = 0, with Rusanov's flux for a largest speed of 1."""
    nodes = lobatto(DG_DEGREE)
    roots = np.sqrt(nodes.weights)
    left, right = np.eye(len(roots))[[0, -1]] / roots
    blocks = np.zeros((len(OFFSETS), len(roots), len(roots)))
    blocks[OFFSETS == -1] = (1 + speed) * np.outer(left, right)
    blocks[OFFSETS == 0] = -2 * speed * roots[:, None] * nodes.derivative / roots
    blocks[OFFSETS == 0] -= (1 + speed) * np.outer(left, left) + (1 - speed) * np.outer(
        right, right
    )
    blocks[OFFSETS == 1] = (1 - speed) * np.outer(right, left)
    return blocks


def _symbol(blocks: FloatArray) -> ComplexArray:
    waves = np.exp(1j * np.outer(np.linspace(0, np.pi, 33), OFFSETS))
    return np.linalg.eigvals(np.tensordot(waves, blocks, 1)).astype(complex).ravel()


@lru_cache(maxsize=16)
def stencil(spectrum: Spectrum) -> FloatArray:
    """The C_k of the widest symbol within the hull.

    Of all maps of the unit circle into a convex set, the conformal one has the largest C_{−1}. So
    that is maximized, by a linear program.
    """
    hull = Region(spectrum).hull.scaled(1 / spectrum.radius)
    # Both the polygon and the symbol are sampled more finely near the origin.
    shares = np.r_[0, np.geomspace(1e-4, 0.02, 12), np.linspace(0.03, 1, 96)]
    corners = hull(np.union1d(shares, hull.corners(0.1)))
    outline = np.r_[corners, corners[::-1].conj()]
    edges = np.diff(outline)
    edges = edges[np.abs(edges) > 1e-9]
    normals = np.r_[-1j * edges / np.abs(edges), 1, -1, 1j, -1j]
    support = (normals.conj()[:, None] * outline).real.max(axis=1)
    waves = np.exp(1j * np.pi * np.outer(shares, OFFSETS))
    found = linprog(
        -PRICE_OF_DECAY - (OFFSETS == -1),
        A_ub=(normals.conj()[:, None, None] * waves).real.reshape(-1, len(OFFSETS)),
        b_ub=support.repeat(len(waves)),
        bounds=[(0, 0) if offset < -1 else (-1, 1) for offset in OFFSETS],
    )
    return np.asarray(found.x)
