"""One start of a search for an SSP table, and its unknowns."""

from collections.abc import Iterable

import numpy as np

from catalog.common.values import FloatArray
from catalog.forms.ssp.mixtures import Mixture
from catalog.forms.ssp.tables import table_of
from catalog.methods.method import Method

# The tolerance on the logarithms of the order conditions.
SOLVED = 1e-13


class Start:
    """The unknowns are the logarithms of each row's weights, so every iterate is SSP.

    kept: the stages, from 0, that a row may use besides U_n and the latest one. Each costs a
        register. None allows all of them and their slopes. The last row is a running sum.
    seed: chooses `unknowns`, the point to start from.
    """

    def __init__(self, stages: int, kept: Iterable[int] | None, seed: int) -> None:
        self.stages, generator = stages, np.random.default_rng(seed)
        earlier = np.tri(stages + 1, k=-1, dtype=bool)
        self._pattern = pattern = np.array([np.eye(stages + 1, k=-1, dtype=bool)] * 2)
        pattern[:, -1] = earlier[-1]
        columns = [0, *(stage for stage in kept or () if stage < stages)]
        pattern[0][:, columns] = earlier[:, columns]
        pattern[1] |= earlier & (kept is None)
        self._rows = np.nonzero(pattern)[1]
        self._in_row = (self._rows[:, None] == np.arange(stages + 1)).astype(float)

        weights = generator.random(pattern.shape) ** 3 * pattern
        # Good methods are mostly a row of Euler steps, so that is where most of the weight goes.
        weights[1] += np.diag(weights.sum(axis=(0, 2))[1:] * generator.uniform(1, 8), k=-1)
        self.unknowns: FloatArray = np.log(weights[pattern])

    def mixture(self, unknowns: FloatArray) -> Mixture:
        shares, weights = np.exp(unknowns.clip(-200, 200)), np.zeros(self._pattern.shape)
        weights[self._pattern] = shares / (shares @ self._in_row)[self._rows]
        return Mixture(weights, self._pattern)

    def by_unknowns(self, mixture: Mixture, by_weights: FloatArray) -> FloatArray:
        """Rows of derivatives by the weights, as derivatives by the unknowns."""
        weights = mixture.weights[self._pattern]
        row_means = (by_weights * weights) @ self._in_row
        return np.asarray((by_weights - row_means[:, self._rows]) * weights)

    def method(self, unknowns: FloatArray, ratio: float) -> Method:
        rows = self.mixture(unknowns).weights.transpose(1, 2, 0)[1:].tolist()
        return table_of((dict(enumerate(map(tuple, row), start=1)) for row in rows), ratio)
