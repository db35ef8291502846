"""Levenberg-Marquardt within bounds, for the forms that search for their tables.

MINPACK refuses bounds, and more unknowns than equations. SciPy's other methods take an SVD in
every step, where a Cholesky factor does.

Each step is a continuous function of the unknowns, and overshoots in no direction by much.
Otherwise a series of steps would magnify round-off, and each processor would find another table.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from catalog.common.values import FloatArray

# Values, and a function that gives their Jacobian.
Linearized: TypeAlias = tuple[FloatArray, Callable[[], FloatArray]]
Equations: TypeAlias = Callable[[FloatArray], Linearized]
Bounds: TypeAlias = tuple[FloatArray | float, FloatArray | float]

MOST_STEPS = 120
# A step that gains less than this share of what the linear model promises has overshot.
LEAST_AGREEMENT = 0.5
# A step is solved at most this often, to find out which unknowns rest on their bounds.
MOST_GUESSES = 10


def least_squares(
    equations: Equations,
    unknowns: FloatArray,
    bounds: Bounds = (-np.inf, np.inf),
    *,
    solved: float = 0.0,
    least_gain: float = 0.0,
    caution: float = 1e-2,
) -> tuple[FloatArray, bool]:
    """Where the search ends, and whether the residuals' norm is below `solved` there.

    least_gain: it also ends when a step lowers the sum of squares by less than this share.
    caution: the first damping, over that norm. So the last steps to a root converge quadratically.
    """
    residuals, linearize = equations(unknowns)
    jacobian = linearize()
    for _ in range(MOST_STEPS):
        if (cost := float(residuals @ residuals)) < solved**2:
            return unknowns, True
        with np.errstate(all="ignore"):
            trial, solve = _step(jacobian, residuals, caution * cost**0.5, unknowns, bounds)
            expected = residuals + jacobian @ (trial - unknowns)
            # A second move makes up for the curvature, so that long steps can follow a valley.
            trial = np.clip(trial - solve(equations(trial)[0] - expected), *bounds)
            found, linearize = equations(trial)
            gain, promised = cost - float(found @ found), cost - float(expected @ expected)
        if gain > LEAST_AGREEMENT * promised > 0:
            unknowns, residuals = trial, found
            if gain < least_gain * cost:
                break
            jacobian = linearize()
            caution *= max(1 / 3, 1 - (2 * gain / promised - 1) ** 3)
        elif abs(promised) < 1e-12 * cost:  # at a minimum, within round-off
            break
        else:
            caution *= 4
    return unknowns, False


def _step(
    jacobian: FloatArray, residuals: FloatArray, damping: float, start: FloatArray, bounds: Bounds
) -> tuple[FloatArray, Callable[[FloatArray], FloatArray]]:
    """The damped linear model's minimum within the bounds, and the solver for its free unknowns."""
    trial, pull, held = start, -residuals @ jacobian, np.zeros(0, dtype=bool)
    for _ in range(MOST_GUESSES):
        # An unknown is held if it has passed its bound, or is on it and pulled outwards.
        aim = trial + 1e-9 * pull
        inside = np.clip(aim, *bounds)
        if np.array_equal(held, held := inside != aim):
            break
        trial, solve = np.where(held, inside, start), _damped_inverse(jacobian * ~held, damping)
        trial = trial - solve(residuals + jacobian @ (trial - start))
        move = trial - start
        pull = -((residuals + jacobian @ move) @ jacobian + damping * move) * held
    return np.clip(trial, *bounds), solve


def _damped_inverse(jacobian: FloatArray, damping: float) -> Callable[[FloatArray], FloatArray]:
    """r ↦ (JᵀJ + damping)⁻¹ Jᵀ r, which is also Jᵀ (J Jᵀ + damping)⁻¹ r."""
    is_wide = len(jacobian) < len(jacobian.T)
    normal = jacobian @ jacobian.T if is_wide else jacobian.T @ jacobian
    normal[np.diag_indices_from(normal)] += damping + 1e-15 * normal.trace()
    factor = cho_factor(normal, check_finite=False)
    if is_wide:
        return lambda r: cho_solve(factor, r, check_finite=False) @ jacobian
    return lambda r: cho_solve(factor, r @ jacobian, check_finite=False)
