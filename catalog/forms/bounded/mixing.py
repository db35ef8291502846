"""Moving the stages without changing P, for the order and accuracy on nonlinear problems.

Stage j is replaced by U + s_j D_j + t_j D_a, where a is one earlier stage, the anchor. On linear
problems the same result is then another sum of other stages, so P and the tall trees stay. Each
remaining order condition is a sum with one term for each stage, and these are met exactly.

What freedom is left lowers the error that a stiff mode makes in following a moving equilibrium,
u' = λ(u − t^k) + k t^(k−1). That error is the cause of order reduction where boundary values move,
and for k = 2 it vanishes with stage order 2.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

from catalog.common.values import COMPLEX_STEP, ComplexArray, FloatArray
from catalog.forms.bounded.bounds import LARGEST_STAGE, MOST_WEIGHT, most_amplification
from catalog.forms.bounded.recurrence import Table, as_real
from catalog.verification.evaluation import stage_values

# Complex while it is differentiated.
Array: TypeAlias = NDArray[Any]

# Σbc² for order 3; for order 4 also Σbc·Ac, ΣbAc² and Σbc³.
CONDITIONS = {1: [], 2: [], 3: [1 / 3], 4: [1 / 3, 1 / 8, 1 / 12, 1 / 4]}
# The weights of the wishes, against that of the stiff error for k = 2.
CUBIC_WEIGHT, MOVE_WEIGHT, BOUND_WEIGHT = 0.05, 0.06, 1.5
# The order conditions weigh little at first, since they make the valley narrow.
CONDITION_WEIGHTS = (15.0, 300.0)
# A stage that moves away from U, or from the anchor, leaves the range of a diffusing solution.
OUTWARD_WEIGHT = 1.0
# Σ|b| and the amplification cost this power of their share of the bound.
BOUND_POWER = 10
# A stage is penalized from this share of its bound.
HEADROOM = 0.93
# The most that a stage may be scaled up.
LARGEST_GROWTH = 1.5
# A stage time at an end of [0, 1] starts this far inside, so that it can move either way.
INSIDE = 0.02
# The search ends when a step gains less than this share of the cost.
WORTHWHILE = 0.003
MOST_STEPS = 40
LONGEST_STEP = 0.2
SOLVED, DIVERGED = 2e-15, 1e30


def mix(
    table: Table, z: ComplexArray, order: int, anchor: int | None, restart: int = 0
) -> Table | None:
    """The table of this order, tuned at the points z; None if none is found.

    anchor: None only scales the stages.
    restart: above 0, the seed of a random start.
    """
    stages = _Stages(table, z, order, anchor)
    start = stages.start
    if restart:
        start = np.random.default_rng(restart).uniform(0.3, 1.3, len(start))
    with np.errstate(all="ignore"):
        for strictness in CONDITION_WEIGHTS[: 1 + (order > 2)]:
            start, damping = _improve(stages, start, strictness)
        angles = _meet_conditions(stages, start, damping)
    if angles is None:
        return None
    s, t = stages.scalings(angles)
    return _mixed(table, np.r_[1, s], np.r_[0, t], stages.anchor + 1)


class _Stages:
    """All stages but U. Each has an angle whose sin² is s_j, as a share of the most that it may be.
    Those after the anchor have a second, whose sin² is their time. So F is called within the step.
    """

    def __init__(self, table: Table, z: ComplexArray, order: int, anchor: int | None) -> None:
        butcher = table.butcher()
        A, b = butcher[:-1], butcher[-1]
        c = A.sum(axis=1)
        self.tall = np.array([c, A @ c, A @ (A @ c)])[:, 1:]
        self.b, self.bA, self.goals = b[1:], (b @ A)[1:], np.array(CONDITIONS[order])
        c, count = c[1:], len(c) - 1
        self.anchor = count - 1
        if anchor is not None:
            # On the imaginary axis every other stage has the time 0, and could move no other.
            is_idle = anchor < count and c[anchor - 1] < 0.1 * c[anchor]
            self.anchor = anchor - 1 + int(is_idle)
        self.after = np.arange(self.anchor + 1, count)
        self.owners = np.r_[:count, self.after]
        self.largest = 1 / np.maximum(c, 1 / LARGEST_GROWTH)
        s = np.minimum((1 - INSIDE) * self.largest, 1)
        self.largest[self.after] = LARGEST_GROWTH
        shares = np.r_[s / self.largest, np.maximum(s * c, INSIDE**2)[self.after]]
        self.start = np.arcsin(np.sqrt(shares))

        self.reaches = np.abs(stage_values(table.method(), z)[:-1] - 1).max(axis=1)
        of_stages, of_slopes = table.responses(z)
        worst = np.abs(of_stages).sum(axis=0).argmax()
        self.amplifications = np.abs(of_stages[1:, worst]) / most_amplification(count + 1)
        # The samples are even in √|z| on the real axis, and stiffer modes hold less of a solution.
        weights = (np.abs(z).max() / (1 + np.abs(z))) ** 0.25 / np.sqrt(len(z))
        self.responses = np.linalg.qr(as_real(weights * z * of_slopes[1:])).R

    def scalings(self, angles: Array) -> tuple[Array, Array]:
        shares, times = np.split(np.sin(angles) ** 2, [len(self.b)])
        s, c = self.largest * shares, self.tall[0]
        t = np.zeros_like(s)
        t[self.after] = (times - (s * c)[self.after]) / c[self.anchor]
        return s, t

    def terms(self, angles: Array) -> Array:
        """At [sum, stage], what a stage adds to each of the sums that `linearize` weighs."""
        (s, t), a = self.scalings(angles), self.anchor
        c, Ac, AAc = s * self.tall + t * self.tall[:, [a]]

        def moved(values: Array) -> Array:
            """Σ b_j moved(v)_j = Σ b′_j v_j, if b′ are the weights of the new stages."""
            return np.asarray((values - t / s[a] * values[a]) / s)

        conditions = [(self.b, c**2), (self.b, c * Ac), (self.bA, c**2), (self.b, c**3)]
        size = 1 + s * self.reaches + t * np.sign(t.real) * self.reaches[a]
        excess = size / LARGEST_STAGE - HEADROOM
        return np.array(
            [
                *(weights * moved(values) for weights, values in conditions[: len(self.goals)]),
                moved(c**2 - 2 * Ac),
                CUBIC_WEIGHT * moved(c**3 - 6 * AAc),
                (MOVE_WEIGHT + OUTWARD_WEIGHT * (s.real > 1)) / np.sqrt(len(s)) * np.log(s),
                (MOVE_WEIGHT + OUTWARD_WEIGHT * (t.real < 0)) / np.sqrt(len(s)) * t,
                excess * (excess.real > 0),
                self.amplifications / s,
                self.b / s,
                self.b / s * t / s[a],
            ]
        )

    def linearize(self, angles: FloatArray, strictness: float) -> tuple[FloatArray, FloatArray]:
        """The residuals, with the order conditions first, and their Jacobian."""
        count, a = len(self.b), self.anchor
        # A term depends on its own stage and the anchor alone, so three probes find all slopes.
        kinds = np.where(np.arange(len(angles)) == a, 2, np.arange(len(angles)) // count)
        probed = np.array([self.terms(angles + 1j * COMPLEX_STEP * (kinds == k)) for k in range(3)])
        values, own = probed[0].real, probed.imag / COMPLEX_STEP
        local = own[kinds, :, self.owners].T  # [sum, angle]

        def weighed(row: int, weights: FloatArray) -> FloatArray:
            """weights @ terms, and beside that its derivatives."""
            slopes = weights[:, self.owners] * local[row]
            slopes[:, a] = weights @ own[2, row]
            return np.column_stack([weights @ values[row], slopes])

        ones, each, first = np.ones((1, count)), np.eye(count), len(self.goals)
        conditions = [weighed(row, ones) for row in range(first)]
        for condition, goal in zip(conditions, self.goals, strict=True):
            condition[0, 0] -= goal
        b = weighed(-2, each)
        b[a] -= weighed(-1, ones)[0]
        b = np.vstack([np.eye(1, b.shape[1])[0] - b.sum(axis=0), b])
        bounded = np.vstack([np.sign(b[:, 0]) @ b / MOST_WEIGHT, weighed(-3, ones)])
        shares = bounded[:, :1].copy()
        bounded[:, 1:] *= BOUND_POWER
        rows = np.vstack(
            [
                *(strictness * condition for condition in conditions),
                *(weighed(first + row, self.responses) for row in (0, 1)),
                weighed(first + 2, each),
                *(weighed(first + row, each[self.after]) for row in (3, 4)),
                BOUND_WEIGHT * shares ** (BOUND_POWER - 1) * bounded,
            ]
        )
        return rows[:, 0], rows[:, 1:]


def _improve(stages: _Stages, angles: FloatArray, strictness: float) -> tuple[FloatArray, float]:
    """The angles with the least residuals, by Levenberg-Marquardt, and its last damping."""
    damping = 1.0
    residuals, jacobian = stages.linearize(angles, strictness)
    for _ in range(MOST_STEPS):
        move = -_damped_inverse(jacobian, damping, jacobian.T @ residuals)
        trial = stages.linearize(angles + move, strictness)
        cost = residuals @ residuals
        gain = 1 - trial[0] @ trial[0] / cost
        if gain > 0:
            angles, (residuals, jacobian) = angles + move, trial
            if gain < WORTHWHILE and damping < 10 * cost:
                break
        damping *= 1 / 5 if gain > 0 else 3
    return angles, damping


def _meet_conditions(stages: _Stages, angles: FloatArray, damping: float) -> FloatArray | None:
    """Newton's method for the last digits, in the directions that harm the wishes least."""
    count = len(stages.goals)
    for _ in range(MOST_STEPS):
        residuals, jacobian = stages.linearize(angles, 1)
        if np.abs(residuals[:count]).max(initial=0) < SOLVED:
            return angles
        if not np.abs(jacobian).max() < DIVERGED:
            break
        directions = _damped_inverse(jacobian[count:], damping, jacobian[:count].T)
        move = directions @ np.linalg.lstsq(jacobian[:count] @ directions, -residuals[:count])[0]
        angles = angles + move * LONGEST_STEP / max(np.abs(move).max(), LONGEST_STEP)
    return None


def _damped_inverse(jacobian: FloatArray, damping: float, right: FloatArray) -> FloatArray:
    """(JᵀJ + damping)⁻¹ right."""
    normal = jacobian.T @ jacobian
    normal[np.diag_indices_from(normal)] += damping + 1e-14 * normal.trace()
    return np.asarray(cho_solve(cho_factor(normal, check_finite=False), right, check_finite=False))


def _mixed(table: Table, s: FloatArray, t: FloatArray, anchor: int) -> Table:
    """Each old stage and slope is written in the new ones, as F is linear for P."""
    share = t / s[anchor]

    def in_new_stages(weights: FloatArray) -> FloatArray:
        new = weights / s
        new[:, anchor] -= new @ share
        return new

    alpha, beta = in_new_stages(table.alpha), in_new_stages(table.beta)
    beta[:, 0] = table.beta.sum(axis=1) - beta[:, 1:].sum(axis=1)
    alpha[:-1] *= s[:, None]
    beta[:-1] *= s[:, None]
    alpha[:-1, anchor] += share
    return Table(alpha, beta)
