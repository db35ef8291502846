"""An SSP method as the weights of its means, with the derivatives that a search needs."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from catalog.common.values import FloatArray
from catalog.forms.least_squares import Linearized
from catalog.methods.series import Tree, density, node_count


@dataclass(frozen=True, eq=False)
class Mixture:
    """Each stage is a weighted mean of earlier ones, and of Euler steps of length τ from them:

        Y_k = Σ_l weights[0, k, l] Y_l + weights[1, k, l] (Y_l + τ F(Y_l))

    weights: shape (2, S + 1, S + 1), with indices from 0.
    pattern: which of them may be other than 0. Derivatives are by those, in their order.
    """

    weights: FloatArray
    pattern: NDArray[np.bool_]

    def order_misses(self, trees: list[Tree], ratio: float) -> Linearized:
        """log(γ(t) Φ(t)) for each tree t if dt = ratio τ, and the derivatives at [t, i]."""
        last = np.eye(len(self._spread))[-1]
        found = np.array([self._at_stages(tree)[-1] for tree in trees])
        exact = np.array([ratio ** node_count(tree) / density(tree) for tree in trees])
        return (
            np.log(found / exact),
            lambda: (
                np.array([self._pull_back(tree, last)[self.pattern] for tree in trees])
                / found[:, None]
            ),
        )

    def powers(self) -> Linearized:
        """The γ_j of P = Σ γ_j w^j with w = 1 + τ λ, and their derivatives at [j, i].

        All are sums of positive terms, so even the tiniest is accurate.
        """
        size = len(self._spread)
        # At [k, j], the coefficient of w^j in stage k, and in that stage's effect on the result.
        stages, effects = np.zeros((2, size, size))
        stages[0, 0] = effects[-1, 0] = 1
        for k in range(1, size):
            stages[k] = _plus_w_times(*self.weights[:, k] @ stages)
            effects[-1 - k] = _plus_w_times(*self.weights[:, :, -1 - k] @ effects)
        return stages[-1], lambda: self._power_slopes(stages, effects)

    def _power_slopes(self, stages: FloatArray, effects: FloatArray) -> FloatArray:
        sources = np.array([stages, np.roll(stages, 1, axis=1)])
        j = np.arange(len(stages))
        times_effect = np.triu(effects[:, j - j[:, None]])
        kinds, rows, columns = np.nonzero(self.pattern)
        return np.asarray(np.einsum("ia,iaj->ji", sources[kinds, columns], times_effect[rows]))

    @cached_property
    def _spread(self) -> FloatArray:
        """At [k, l], how much of what is added to Y_l reaches Y_k, when F = 0."""
        spread = np.eye(self.weights.shape[1])
        for k, row in enumerate(self.weights.sum(axis=0)):
            spread[k] += row @ spread
        return spread

    @cached_property
    def _butcher(self) -> FloatArray:
        return np.asarray(self._spread @ self.weights[1])

    def _at_stages(self, tree: Tree) -> FloatArray:
        return self._butcher @ self._slopes(tree)

    def _slopes(self, tree: Tree) -> FloatArray:
        return math.prod(map(self._at_stages, tree), start=np.ones(len(self._spread)))

    def _pull_back(self, tree: Tree, seed: FloatArray) -> FloatArray:
        """The derivatives of `seed @ _at_stages(tree)`, by all the weights."""
        stages = self._at_stages(tree)
        sources = np.array([stages, stages + self._slopes(tree)])
        derivatives: FloatArray = (seed @ self._spread)[:, None] * sources[:, None, :]
        for i, branch in enumerate(tree):
            others = self._slopes(tree[:i] + tree[i + 1 :])
            derivatives += self._pull_back(branch, seed @ self._butcher * others)
        return derivatives


def _plus_w_times(first: FloatArray, second: FloatArray) -> FloatArray:
    total = first.copy()
    total[1:] += second[:-1]
    return total
