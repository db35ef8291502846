"""Choosing the moves of the stages, for the order and accuracy on nonlinear problems.

The order conditions are met exactly. What freedom is left lowers two errors. One is the principal
error norm. The other is the error that a stiff mode makes in following a moving equilibrium,
u' = λ(u − t^k) + k t^(k−1). That is the cause of order reduction where boundary values move, and
for k = 2 it vanishes with stage order 2.

Every residual is smooth where a minimum may lie, since at a kink round-off would pick the side.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.forms.bounded.bounds import LARGEST_STAGE, MOST_WEIGHT, most_amplification
from catalog.forms.bounded.moves import Dual, Moved, Moves
from catalog.forms.bounded.recurrence import Table, as_real
from catalog.forms.least_squares import Equations, least_squares
from catalog.methods.series import Tree, bushy_trees, density, rooted_trees, symmetry, tall_tree
from catalog.verification.evaluation import stage_values

# The weights of the penalties, against that of the following error for k = 2.
CUBIC_WEIGHT, MOVE_WEIGHT, BOUND_WEIGHT = 0.05, 0.06, 1.5
# A stage that moves away from U, or from an anchor, leaves the range of a diffusing solution.
OUTWARD_WEIGHT = 1.0
# The order conditions weigh more in each search. At first they would make the valley too narrow.
CONDITION_WEIGHTS = (1.0, 30.0, 1000.0)
# Σ|b| and the amplification cost this power of their share of the bound.
BOUND_POWER = 10
# A stage is penalized from this share of its bound.
HEADROOM = 0.93
# The kinks of max(x, 0) in the moves, and of |x| in the weights, are rounded over these lengths.
MOVE_ROUNDING, WEIGHT_ROUNDING = 0.01, 0.1
# Order 5 needs Σ b (c² − 2Ac)² = 0, and so a negative weight. The first search, which does not yet
# weigh the error norm, draws that of the second anchor towards this value.
NEGATIVE_WEIGHT = -0.3
# A search ends when a step gains less than this share of its cost.
LEAST_GAIN = 1e-3
# The tolerance of the order conditions, each relative to its exact value.
SOLVED = 2e-14


def mix(
    table: Table,
    z: ComplexArray,
    order: int,
    anchors: Sequence[int],
    norm_weight: float,
    restart: int = 0,
) -> Table | None:
    """The table of this order, tuned at the points z; None if none is found.

    anchors: without any, the stages are only scaled.
    norm_weight: lowering the error norm by 1% is worth raising the penalties by its square, in %.
    restart: above 0, the seed of a random start.
    """
    moves = Moves(table, anchors)
    goals, unknowns = _Goals(moves, z, order), moves.start
    if restart:
        unknowns = unknowns * np.random.default_rng(restart).uniform(0.3, 1.3, len(unknowns))
    unknowns = np.clip(unknowns, *moves.bounds)

    def equations(residuals: Callable[[Moved], Dual]) -> Equations:
        return lambda x: (
            residuals(Moved(moves, x))[:, 0],
            lambda: residuals(Moved(moves, x, with_derivatives=True))[:, 1:],
        )

    search, scale = partial(least_squares, bounds=moves.bounds, least_gain=LEAST_GAIN), 0.0
    for strictness in CONDITION_WEIGHTS[bool(restart) :]:
        weighted = partial(goals.weighted, strictness, norm_weight * scale)
        unknowns, _ = search(equations(weighted), unknowns, caution=1.0)
        at = Moved(moves, unknowns)
        scale = float(np.linalg.norm(goals.penalties(at)) / np.linalg.norm(goals.errors(at)))
    unknowns, is_solved = search(equations(goals.conditions), unknowns, solved=SOLVED)
    return Moved(moves, unknowns).table() if is_solved else None


class _Goals:
    """What the moves should make zero, and what they should make small."""

    def __init__(self, moves: Moves, z: ComplexArray, order: int) -> None:
        self.moves, self.order, self.trees = moves, order, bushy_trees(order)
        self.distances = stage_values(moves.table.method(), z)[:-1] - 1
        of_stages, of_slopes = moves.table.responses(z)
        worst = np.abs(of_stages).sum(axis=0).argmax()
        self.amplifications = np.abs(of_stages[1:, worst]) / most_amplification(len(of_stages))
        # The samples are even in √|z| on the real axis, and stiffer modes hold less of a solution.
        weights = (np.abs(z).max() / (1 + np.abs(z))) ** 0.25 / np.sqrt(len(z))
        self.responses = np.linalg.qr(as_real(weights * z * of_slopes[1:])).R

    def weighted(self, strictness: float, error_weight: float, at: Moved) -> Dual:
        rows = [strictness * self.conditions(at), self.penalties(at)]
        if error_weight:
            rows.append(error_weight * self.errors(at))
        elif self.order == 5:
            rows.append(at.weights()[[1 + self.moves.anchors[:2][-1]]])
            rows[-1][0, 0] -= NEGATIVE_WEIGHT
        return np.vstack(rows)

    def conditions(self, at: Moved) -> Dual:
        return self._misses(at, self.trees, density)

    def errors(self, at: Moved) -> Dual:
        """Their 2-norm is the principal error norm."""
        return self._misses(at, rooted_trees(self.order + 1), lambda tree: 1 / symmetry(tree))

    def penalties(self, at: Moved) -> Dual:
        rows, directions = self.moves.rows, self.moves.directions
        s, ds = np.diag(at.M), directions[np.arange(len(rows)), rows]
        outward = [at.dual(np.log(s), ds / s[rows])]
        outward += [-at.dual(at.M[:, a], directions[:, a])[a + 1 :] for a in self.moves.anchors]
        amplification = self.amplifications @ at.dual(1 / s, -ds / s[rows] ** 2)
        shares = np.array([self._total_weight(at) / MOST_WEIGHT, amplification])
        squares = at.slopes(((),) * 2) - 2 * at.slopes(tall_tree(3))
        cubes = at.slopes(((),) * 3) - 6 * at.slopes(tall_tree(4))
        return np.vstack(
            [
                self.responses @ squares,
                CUBIC_WEIGHT * self.responses @ cubes,
                _move_costs(np.vstack(outward)) / np.sqrt(len(s)),
                self._stage_excess(at),
                BOUND_WEIGHT * _power(shares, BOUND_POWER),
            ]
        )

    def _misses(self, at: Moved, trees: Iterable[Tree], weight: Callable[[Tree], float]) -> Dual:
        """weight(t) (Φ(t) − 1/γ(t)) for each tree t."""
        one = np.eye(1, at.slopes(((),)).shape[1])[0]
        misses = [weight(t) * (self.moves.b @ at.slopes(t) - one / density(t)) for t in trees]
        return np.reshape(misses, (-1, len(one)))

    def _stage_excess(self, at: Moved) -> Dual:
        """How far each stage's largest modulus is past its headroom."""
        rows, stages = self.moves.rows, 1 + at.M @ self.distances
        worst = np.abs(stages).argmax(axis=1)
        peaks = stages[np.arange(len(stages)), worst]
        changes = (self.moves.directions * self.distances.T[worst[rows]]).sum(axis=1)
        slopes = (changes * np.exp(-1j * np.angle(peaks[rows]))).real
        excess = at.dual(np.abs(peaks) - HEADROOM * LARGEST_STAGE, slopes) / LARGEST_STAGE
        return np.asarray(excess * (excess[:, :1] > 0))

    def _total_weight(self, at: Moved) -> FloatArray:
        """Σ|b|. Only the weights of U and of the anchors can change their signs."""
        b = at.weights()
        rounding = WEIGHT_ROUNDING * np.isin(np.arange(-1, len(b) - 1), [-1, *self.moves.anchors])
        sizes = np.hypot(b[:, 0], rounding + 1e-8)
        return np.append((sizes - rounding / 2).sum(), b[:, 0] / sizes @ b[:, 1:])


def _move_costs(outward: Dual) -> Dual:
    x = outward[:, :1]
    size = np.hypot(x, MOVE_ROUNDING)
    ramp = np.c_[x + size, (1 + x / size) * outward[:, 1:]] / 2
    return np.asarray(MOVE_WEIGHT * outward + OUTWARD_WEIGHT * ramp)


def _power(base: Dual, exponent: int) -> Dual:
    return np.asarray(base[:, :1] ** (exponent - 1) * np.c_[base[:, 0], exponent * base[:, 1:]])
