"""Orders 3 and 4: an SSP table that has a given polynomial, from several seeded starts.

The equations are the logarithms of the γ_j and of the order conditions that P does not settle.
In the logarithms of the weights they are nearly linear.
"""

import math

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.forms.least_squares import Linearized, least_squares
from catalog.forms.ssp import powers
from catalog.forms.ssp.attempt import SOLVED, Start
from catalog.methods.method import Method
from catalog.methods.series import bushy_trees
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.verification.evaluation import stage_moduli

# For each start, from the fewest registers to the most; see `Start`. Keeping an early stage
# helps most, as it does in SSPRK(n², 3).
KEPT_STAGES = (
    *[()] * 3,
    *(range(first, first + width) for width in (1, 2, 4) for first in range(1, 6)),
    *[range(1, 11)] * 3,
    *[None] * 9,
)
# Euler steps are this much longer than the shortest that P allows, which leave no freedom.
LEEWAYS = (1.2, 1.5, 2.0)
# With larger stages than this, the search goes on for smaller ones while registers are few.
SMALL_STAGE = 100.0
# A term γ_j w^j that stays below this on the region is matched absolutely, not relatively.
SMALL_TERM = 1e-3


def fit(
    polynomial: StabilityPolynomial, order: int, ratio: float, z: ComplexArray
) -> Method | None:
    """A method of this order with Euler steps of at most dt / ratio, if a start leads to one.

    z: points of the scaled region.
    """
    # Shorter Euler steps than the user allows keep the stages small.
    largest = powers.threshold_factor(polynomial.zeros, ratio)
    best, least = None, math.inf
    for seed, kept in enumerate(KEPT_STAGES):
        if least < SMALL_STAGE or (best and kept is None):
            break
        own_ratio = max(ratio, largest / LEEWAYS[seed % len(LEEWAYS)])
        method = _fit_from(Start(polynomial.degree, kept, seed), polynomial, order, own_ratio, z)
        if method and (size := stage_moduli(method, z).max()) < least:
            best, least = method, size
    return best


def _fit_from(
    start: Start, polynomial: StabilityPolynomial, order: int, ratio: float, z: ComplexArray
) -> Method | None:
    trees = bushy_trees(order)
    floor = SMALL_TERM / max(np.abs(1 + z / ratio).max(), 1) ** np.arange(polynomial.degree + 1)
    wanted = np.maximum(powers.rounded(polynomial.zeros, ratio), 0) + floor

    def equations(unknowns: FloatArray) -> Linearized:
        mixture = start.mixture(unknowns)
        misses, miss_slopes = mixture.order_misses(trees, ratio)
        gamma, gamma_slopes = mixture.powers()
        return np.r_[misses, np.log((gamma + floor) / wanted)], lambda: start.by_unknowns(
            mixture, np.r_[miss_slopes(), gamma_slopes() / (gamma + floor)[:, None]]
        )

    unknowns, is_solved = least_squares(equations, start.unknowns, solved=SOLVED)
    return start.method(unknowns, ratio) if is_solved else None
