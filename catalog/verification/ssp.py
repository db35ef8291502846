"""The strong-stability-preserving coefficient."""

import math

import numpy as np
from scipy.linalg import solve_triangular

from catalog.methods.method import Method

# Coefficients this far below 0 are round-off of exact zeros, which optimal SSP methods are full of.
ROUND_OFF = 1e-13
PRECISION = 1e-9
# An Euler step may be too long by this share, since coefficients such as 1/6 are rounded.
EULER_STEP_TOLERANCE = 1e-15


def table_coefficient(method: Method) -> float:
    """min α/β of the table as it stands, or 0 if an entry is negative.

    Every row is then a weighted mean of earlier stages and of Euler steps from them, none longer
    than dt over this. Only that makes a limiter valid after each stage of a stepper.
    """
    if any(alpha < 0 or beta < 0 for _, _, alpha, beta in method.entries):
        return 0.0
    return min((alpha / beta for _, _, alpha, beta in method.entries if beta), default=0.0)


def ssp_failure(method: Method, dt: float, euler_dt: float) -> str | None:
    """Why the table is not made of Euler steps of at most `euler_dt` at this step, if it is not."""
    for k, l, alpha, beta in method.entries:
        if alpha < 0 or beta < 0:
            return f"the entry k={k}, l={l} is negative, so the table is not SSP"
        if beta * dt > alpha * euler_dt * (1 + EULER_STEP_TOLERANCE):
            length = beta * dt / alpha if alpha else math.inf
            return (
                f"at dt = {dt:.9g} the entry k={k}, l={l} is an Euler step of {length:.9g}, which "
                f"is longer than the given one, {euler_dt:.9g}"
            )
    return None


def ssp_coefficient(method: Method) -> float:
    """The radius of absolute monotonicity: the largest min α/β of any table of this method.

    With K the Butcher matrix and weights, it is the largest r at which (I + rK)⁻¹ [1, rK] has no
    negative entry (Kraaijevanger, BIT 31, 1991).
    """
    return max(_radius(method), table_coefficient(method))


def _radius(method: Method) -> float:
    A, b, _ = method.butcher
    K = np.c_[np.vstack([A, b]), np.zeros(len(b) + 1)]
    used = np.append(K.any(axis=0)[:-1], True)
    K = K[np.ix_(used, used)]
    # The radius is positive only if K ≥ 0, and K² has no entry where K has none.
    if not (np.isfinite(K).all() and (K >= -ROUND_OFF).all() and K.any()):
        return 0.0
    positive = (K > 0).astype(float)
    if ((positive @ positive > 0) & (K <= 0)).any():
        return 0.0

    def is_monotonic(r: float) -> bool:
        right = np.c_[np.ones(len(K)), r * K]
        table = solve_triangular(r * K, right, lower=True, unit_diagonal=True, check_finite=False)
        return bool((table >= -ROUND_OFF).all())

    # The row of the first stage that is not U_n itself gives this bound.
    low, high = 0.0, 1 / max(K[K.any(axis=1)][0].sum(), ROUND_OFF)
    if is_monotonic(high):
        return float(high)
    while high - low > PRECISION * max(high, 1):
        middle = (low + high) / 2
        low, high = (middle, high) if is_monotonic(middle) else (low, middle)
    return float(low)
