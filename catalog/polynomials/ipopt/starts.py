"""Where on the curve the pseudo-extrema start.

With the origin they are the S roots of P − 1, so the k-th pair is k/S of the way around.
"""

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.polynomials.sampling import spread_positions
from catalog.spectra.curve import Curve


def equal_arc_length(degree: int) -> FloatArray:
    """The positions of the pairs that are optimal on a disk."""
    return 2 * np.arange(1, (degree + 1) // 2) / degree


def doubled(curve: Curve, smaller: ComplexArray, degree: int) -> FloatArray:
    """Every second pair at one of `smaller`, all the w of degree S/2, and the others midway.

    Interpolating by k/S does that, and also serves where S is odd.
    """
    known = np.sort(np.r_[0, _nearest_positions(curve, smaller.real + 1j * np.abs(smaller.imag))])
    turns = np.r_[0, equal_arc_length(len(known)), 1]
    return np.interp(equal_arc_length(degree), turns, np.r_[0, known[2::2], 1])


def equilibrium(curve: Curve, degree: int) -> FloatArray:
    """Spaced by the curve's equilibrium measure, which the optimum approaches as S grows."""
    return np.quantile(spread_positions(curve, 4 * degree + 100), equal_arc_length(degree))


def _nearest_positions(curve: Curve, points: ComplexArray) -> FloatArray:
    grid = np.linspace(0, 1, 100 * len(points) + 1000)
    on_curve = curve(grid)
    return np.array([grid[np.abs(on_curve - point).argmin()] for point in points])
