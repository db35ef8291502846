"""The same table in mpmath. Doubles convert exactly, so this is the method that a user runs."""

import math
from collections.abc import Iterator
from typing import Any

import mpmath

from catalog.methods.method import Method
from catalog.methods.series import Tree, density, rooted_trees, symmetry
from catalog.verification.evaluation import HUGE


class PreciseMethod:
    """A method's table, and what follows from it, to `digits` digits."""

    def __init__(self, method: Method, digits: int) -> None:
        self._mp = mp = mpmath.mp.clone()  # leaves the user's global precision alone
        mp.dps = digits
        self._rows = [
            [(l - 1, mp.mpf(alpha), mp.mpf(beta)) for _, l, alpha, beta in row]
            for row in method.rows
        ]
        self._estimator = [(l - 1, mp.mpf(a), mp.mpf(b)) for l, a, b in method.estimator]
        self._weights: dict[Tree, list[Any]] = {}
        self._slopes: dict[Tree, list[Any]] = {(): [mp.one] * (method.stages + 1)}

    def row_sum_error(self) -> float:
        sums = (self._mp.fsum(alpha for _, alpha, _ in row) for row in self._rows)
        return _finite(max(abs(total - 1) for total in sums))

    def residual(self, tree: Tree) -> float:
        """|Φ(t) − 1/γ(t)|: how far the order condition of this tree is from holding."""
        return _finite(abs(self._elementary_weights(tree)[-1] - self._mp.one / density(tree)))

    def excess(self, dt: float, eigenvalue: complex) -> float:
        """|P(dt λ)| − 1."""
        return _finite(abs(self._stages(dt, eigenvalue)[-1]) - 1)

    def wave_error(self, dt: float, eigenvalue: complex) -> float:
        """|P(z) − exp(z)|/|z| for z = dt λ."""
        z = self._mp.mpc(eigenvalue) * dt
        return _finite(abs((self._stages(dt, eigenvalue)[-1] - self._mp.exp(z)) / z))

    def error_norm(self, order: int) -> float:
        """The 2-norm of (Φ(t) − 1/γ(t))/σ(t) over the trees t of the next order."""
        misses = (self.residual(tree) / symmetry(tree) for tree in rooted_trees(order + 1))
        return _finite(math.hypot(*misses))

    def largest_stage(self, dt: float, eigenvalue: complex) -> float:
        return _finite(max(map(abs, self._stages(dt, eigenvalue))))

    def estimate(self, dt: float, eigenvalue: complex) -> float:
        """|E(dt λ)|."""
        z, stages = self._mp.mpc(eigenvalue) * dt, self._stages(dt, eigenvalue)
        return _finite(abs(self._mp.fdot((a + b * z, stages[l]) for l, a, b in self._estimator)))

    def estimator_sum(self) -> float:
        """|Σ α_l|, which is E where F = 0."""
        return _finite(abs(self._mp.fsum(alpha for _, alpha, _ in self._estimator)))

    def estimator_weight(self, tree: Tree) -> float:
        """The modulus of the B-series coefficient of `tree` in E."""
        return _finite(abs(self._sum(self._estimator, self._elementary_weights(tree), tree)))

    def amplification(self, dt: float, eigenvalue: complex) -> float:
        """Σ_{k=2..S+1} |Q_k(dt λ)|."""
        q = [self._mp.zero] * len(self._rows) + [self._mp.one]
        for k, row in reversed(list(enumerate(self._multipliers(dt, eigenvalue), start=1))):
            for l, multiplier in row:
                q[l] += multiplier * q[k]
        return _finite(self._mp.fsum(q[1:], absolute=True))

    def _stages(self, dt: float, eigenvalue: complex) -> list[Any]:
        stages = [self._mp.one]
        for row in self._multipliers(dt, eigenvalue):
            stages.append(self._mp.fdot((multiplier, stages[l]) for l, multiplier in row))
        return stages

    def _multipliers(self, dt: float, eigenvalue: complex) -> Iterator[list[tuple[int, Any]]]:
        z = self._mp.mpc(eigenvalue) * dt
        for row in self._rows:
            yield [(l, alpha + beta * z if beta else alpha) for l, alpha, beta in row]

    def _elementary_weights(self, tree: Tree) -> list[Any]:
        """The B-series coefficient of `tree` in each of Y_1, …, Y_{S+1}."""
        if tree not in self._weights:
            weights = [self._mp.zero]
            for row in self._rows:
                weights.append(self._sum(row, weights, tree))
            self._weights[tree] = weights
        return self._weights[tree]

    def _slope_weights(self, tree: Tree) -> list[Any]:
        """The same in each dt F(Y_l): the product of its branches' coefficients in Y_l."""
        if tree not in self._slopes:
            others, last = self._slope_weights(tree[:-1]), self._elementary_weights(tree[-1])
            self._slopes[tree] = [a * b for a, b in zip(others, last, strict=True)]
        return self._slopes[tree]

    def _sum(self, row: list[tuple[int, Any, Any]], weights: list[Any], tree: Tree) -> Any:
        """The coefficient of `tree` in Σ α Y_l + dt β F(Y_l), if the Y_l have these `weights`."""
        slopes = self._slope_weights(tree)
        pairs = [(alpha, weights[l]) for l, alpha, _ in row if alpha]
        pairs += [(beta, slopes[l]) for l, _, beta in row if beta]
        return self._mp.fdot(pairs)


def _finite(value: Any) -> float:
    return min(float(value), HUGE)
