"""The submethods of the Lebedev form, each with the least ‖β‖₁ for its pseudo-extrema.

A submethod is an array with one row (a_k, b_k, d_k) for each of its stages

    Y_k = a_k Y_{k−1} + (1 − a_k) Y_{k−2} + dt (b_k F(Y_{k−1}) + d_k F(Y_{k−2})),   0 ≤ a_k ≤ 1

with a_1 = 1 and d_1 = 0, so that ‖β‖₁ = Σ |b_k| + |d_k|. Where β < 0 is not allowed and no
submethod without it is found, one with it is returned.
"""

import math
import warnings

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, minimize

from catalog.common.values import COMPLEX_STEP, FloatArray

# ‖β‖₁ has many local minima, so the search also starts from these many seeded random points.
RANDOM_STARTS = 10
# What the search leaves below this share of a coefficient's natural size is meant to be 0.
NEGLIGIBLE = 1e-8
# A group must meet the coefficients of its quartic to this, which is a few roundings.
QUARTIC_TOLERANCE = 4e-15


def beta_norm(rows: FloatArray) -> float:
    return float(np.abs(rows[:, 1:]).sum())


def _on_grid(a: FloatArray) -> FloatArray:
    """The nearest weights in [0, 1] for which 1 − a is exact, so that rows of α sum to 1."""
    return np.asarray(1 - (1 - a.clip(0, 1)))


def two_stages(root: complex, negative_beta: bool) -> FloatArray:
    """The least ‖β‖₁ under a₂b₁ + d₂ + b₂ = −2 Re r/|r|² and b₁b₂ = 1/|r|², in closed form.

    In units of 1/|r|, with s for the first sum: b₁ = b₂ = 1 is best, and a₂ = s − 1 allows it
    if s ≥ 1. Otherwise a₂ = 0, and ‖β‖₁ = 1/b₂ + b₂ + |s − b₂| is least at b₂ = max(s, 1/√2).
    For Re r > 0, every β changes sign.
    """
    s = 2 * abs(root.real) / abs(root)
    if s >= 1:
        rows = np.array([[1, 1, 0], [s - 1, 1, 0]])
    else:
        b = max(s, math.sqrt(0.5)) if negative_beta or root.real >= 0 else s
        rows = np.array([[1, 1 / b, 0], [0, b, s - b]])
    unit = (-1 if root.real > 0 else 1) / abs(root)
    return np.column_stack([_on_grid(rows[:, 0]), unit * rows[:, 1:]])


def four_stages(near: complex, far: complex, negative_beta: bool) -> FloatArray:
    """The best of several local searches. The two pairs in sequence are a group too."""
    first, second = (two_stages(root, negative_beta) for root in (near, far))
    quartic = _Quartic(near, far, negative_beta)
    in_sequence = [np.vstack([second, first]), np.vstack([first, second])]
    random = np.random.default_rng(0).uniform(size=(RANDOM_STARTS, 4, 3))
    starts = [*(rows / quartic.units for rows in in_sequence), *random]
    found = [rows for start in starts if (rows := quartic.search(start)) is not None]
    allowed = [rows for rows in in_sequence + found if negative_beta or (rows >= 0).all()]
    return min(allowed or in_sequence, key=beta_norm)


class _Quartic:
    """The conditions under which four stages have the roots `near`, `far` and their conjugates.

    The unknowns x are the rows (a, b, d), flattened, with b and d in units of 1/√|near · far|.
    """

    def __init__(self, near: complex, far: complex, negative_beta: bool) -> None:
        unit = 1 / math.sqrt(abs(near) * abs(far))
        inverses = 1 / (unit * np.array([near, near.conjugate(), far, far.conjugate()]))
        self.units = np.array([1, unit, unit])
        self.coefficients = np.poly(inverses).real[1:]
        # Coefficients may cancel to 0, so errors are measured against the terms that make them.
        self.sizes = np.poly(-np.abs(inverses))[1:]
        # SLSQP needs a smooth ‖β‖₁, so it sees x = split @ y: each β is a difference of y ≥ 0.
        columns = np.eye(12)
        self.a, self.beta = [3, 6, 9], [1, 4, 5, 7, 8, 10, 11]
        parts = [columns[:, self.a], columns[:, self.beta]]
        self.split = np.hstack(parts + [-parts[1]] * negative_beta)

    def search(self, start: FloatArray) -> FloatArray | None:
        """The submethod at a local minimum of ‖β‖₁, unless the search from `start` fails."""
        split = self.split
        cost = (np.arange(split.shape[1]) >= len(self.a)).astype(float)
        conditions = NonlinearConstraint(
            lambda y: self._residuals(split @ y), 0, 0, lambda y: self._jacobian(split @ y) @ split
        )

        def norm_and_slope(y: FloatArray) -> tuple[float, FloatArray]:
            return float(cost @ y), cost

        with warnings.catch_warnings(action="ignore"):  # on steps past a bound, which it clips
            y = minimize(
                norm_and_slope,
                np.maximum(start.ravel() @ split, 0),
                jac=True,
                method="SLSQP",
                bounds=Bounds(0, np.where(cost, np.inf, 1)),
                constraints=conditions,
                tol=1e-11,
                options={"maxiter": 80},
            ).x
        if not np.abs(self._residuals(split @ y)).max() < NEGLIGIBLE:
            return None
        x = self._polish(split @ y)
        if np.abs(self._residuals(x)).max() > QUARTIC_TOLERANCE:
            return None
        return np.asarray(x.reshape(4, 3) * self.units)

    def _polish(self, x: FloatArray) -> FloatArray:
        """Newton's method for the last digits, on the unknowns that are not at a bound."""
        x = np.where(np.abs(x) < NEGLIGIBLE, 0, x)
        x[::3] = np.where(x[::3] > 1 - NEGLIGIBLE, 1, x[::3])
        x[0] = 1
        room = np.abs(x)
        room[::3] *= 1 - x[::3]
        for _ in range(3):
            x -= room * np.linalg.lstsq(self._jacobian(x) * room, self._residuals(x))[0]
            x[::3] = _on_grid(x[::3])
        return x

    def _residuals(self, x: FloatArray) -> FloatArray:
        """Of the coefficients of z to z⁴. Further axes of x come first in the result."""
        _, b1, _, a2, b2, d2, a3, b3, d3, a4, b4, d4 = x
        # Y_k = 1 + p_k z + q_k z² + r_k z³ + s_k z⁴
        p2, q2 = a2 * b1 + b2 + d2, b2 * b1
        p3 = a3 * p2 + (1 - a3) * b1 + b3 + d3
        q3, r3 = a3 * q2 + b3 * p2 + d3 * b1, b3 * q2
        p4 = a4 * p3 + (1 - a4) * p2 + b4 + d4
        q4 = a4 * q3 + (1 - a4) * q2 + b4 * p3 + d4 * p2
        r4, s4 = a4 * r3 + b4 * q3 + d4 * q2, b4 * r3
        return np.asarray((np.array([p4, q4, r4, s4]).T - self.coefficients) / self.sizes)

    def _jacobian(self, x: FloatArray) -> FloatArray:
        return self._residuals(x[:, None] + 1j * COMPLEX_STEP * np.eye(12)).imag.T / COMPLEX_STEP
