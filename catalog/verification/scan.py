"""The verifier's own search for the peaks of a function along a region's boundary."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from catalog.common.values import FloatArray, IndexArray
from catalog.methods.method import Method
from catalog.spectra.curve import Curve
from catalog.verification.evaluation import HUGE, stability_function

# The grid is refined until P changes by at most this between neighbours.
RESOLUTION = 0.25
MOST_HALVINGS = 30
# Past this |P| the verdict is plain, and resolving every oscillation would only take time.
PLAINLY_UNSTABLE = 3.0
# A peak's height is refined to this, a thousandth of the tolerance on the excess.
PEAK_PRECISION = 1e-13
MOST_ZOOMS = 16
# Up to about this many points, an evaluation costs no more than at one.
CHEAP_POINTS = 128


def resolving_grid(method: Method, curve: Curve, dt: float) -> tuple[FloatArray, FloatArray]:
    """Positions that resolve P(dt λ) along `curve`, with every vertex among them, and |P| there."""
    even = np.linspace(0, 1, 6 * method.degree + 50)
    near_origin = np.geomspace(1e-7 / method.degree**2, even[3], 200)
    grid = np.unique(np.r_[even, (1 - np.cos(np.pi * even)) / 2, near_origin, curve.positions])
    # Two points that differ by round-off would make a false peak, and hide the true one.
    grid = grid[np.r_[np.diff(grid) > 1e-13 * grid[1:], True]]
    values = stability_function(method, dt * curve(grid))
    most_points = 100 * len(grid)  # reached only if round-off swamps P
    for _ in range(MOST_HALVINGS):
        if not np.abs(values).max() < PLAINLY_UNSTABLE or len(grid) > most_points:
            break
        coarse = np.flatnonzero(np.abs(np.diff(values)) > RESOLUTION)
        if not len(coarse):
            break
        middles = (grid[coarse] + grid[coarse + 1]) / 2
        grid = np.insert(grid, coarse + 1, middles)
        values = np.insert(values, coarse + 1, stability_function(method, dt * curve(middles)))
    return grid, np.fmin(np.abs(values), HUGE)


def climb(
    height: Callable[[FloatArray], FloatArray],
    grid: FloatArray,
    sampled: FloatArray,
    floor: float = np.inf,
) -> tuple[FloatArray, FloatArray]:
    """Positions and heights of the local maxima of `height`, highest first.

    A peak is refined for as long as it might be the highest, or reach above `floor`.
    """
    return climb_rows(
        lambda _, at: height(at),
        grid[None],
        sampled[None],
        lambda tops, doubt: tops + doubt > min(floor, tops.max()),
    )


def climb_rows(
    height: Callable[[IndexArray, FloatArray], FloatArray],
    grid: FloatArray,
    sampled: FloatArray,
    might_matter: Callable[[FloatArray, FloatArray], NDArray[np.bool_]],
) -> tuple[FloatArray, FloatArray]:
    """`climb` on many paths at once, one in each row.

    might_matter: which peaks to refine, given their heights and how much higher they may be.
    """
    is_peak = np.ones(sampled.shape, dtype=bool)
    is_peak[:, 1:] = sampled[:, 1:] > sampled[:, :-1]
    is_peak[:, :-1] &= sampled[:, :-1] >= sampled[:, 1:]
    rows, at = np.nonzero(is_peak)
    left, right = np.maximum(at - 1, 0), np.minimum(at + 1, grid.shape[1] - 1)
    low, centre, high, tops = grid[rows, left], grid[rows, at], grid[rows, right], sampled[rows, at]
    doubt = _headroom(low, centre, high, tops - sampled[rows, left], tops - sampled[rows, right])
    for _ in range(MOST_ZOOMS):
        open_ = np.flatnonzero(might_matter(tops, doubt) & (doubt > PEAK_PRECISION * tops))
        if not len(open_):
            break
        side = int(np.clip(CHEAP_POINTS // len(open_), 4, 32))
        # The centre stays on the finer grid, since it may be a vertex, where |P| has a kink.
        fine = np.r_[
            np.linspace(low[open_], centre[open_], side, endpoint=False),
            np.linspace(centre[open_], high[open_], side + 1),
        ]
        values = height(np.tile(rows[open_], len(fine)), fine.ravel()).reshape(fine.shape)
        columns = np.arange(len(open_))
        best = np.where(values.max(axis=0) > values[side], values.argmax(axis=0), side)
        left, right = np.maximum(best - 1, 0), np.minimum(best + 1, 2 * side)
        low[open_], centre[open_], high[open_] = (fine[row, columns] for row in (left, best, right))
        tops[open_] = values[best, columns]
        drops = tops[open_] - values[left, columns], tops[open_] - values[right, columns]
        doubt[open_] = _headroom(low[open_], centre[open_], high[open_], *drops)
    by_height = np.argsort(-tops)
    return centre[by_height], tops[by_height]


def _headroom(
    low: FloatArray, centre: FloatArray, high: FloatArray, to_low: FloatArray, to_high: FloatArray
) -> FloatArray:
    """How far a concave function can rise above `centre`, given its drops to either side."""
    with np.errstate(all="ignore"):
        slope = np.fmax(to_low / (centre - low), to_high / (high - centre))
        return np.asarray(slope * (high - low))
