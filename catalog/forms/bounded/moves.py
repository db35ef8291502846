"""Moves of the stages that keep P, and how the order conditions depend on them.

Stage j is replaced by U + s_j D_j + Σ_a t_ja D_a, where the a are a few earlier stages, the
anchors. So the new stages are M D for a triangular M, and their Butcher matrix is M A M⁻¹. On
linear problems the result is the same, so P and the tall trees stay. The other trees change.

U never moves, so arrays here leave it out.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from scipy.linalg import lapack

from catalog.common.values import FloatArray
from catalog.forms.bounded.recurrence import Table
from catalog.methods.series import Tree

# Values in the first column, and their derivatives by the unknowns, if wanted, in the others.
Dual: TypeAlias = FloatArray

# The range of s_j.
SMALLEST_SCALE, LARGEST_SCALE = 0.01, 1.5


class Moves:
    """The unknowns: each s_j; the time of each stage after the first anchor; the other t_ja.

    Unknown i adds `directions[i]` to the row `rows[i]` of M. Its bounds keep the stage times within
    the step.
    """

    def __init__(self, table: Table, anchors: Sequence[int]) -> None:
        butcher = table.butcher()
        self.table, self.A, self.b = table, butcher[1:-1, 1:], butcher[-1, 1:]
        self.c = c = butcher[1:-1].sum(axis=1)
        count = len(c)
        # On the imaginary axis every other stage has the time 0, and could move no other.
        places = [a - 1 for a in anchors if a < count]
        if places and c[places[0]] < 0.1 * c[places[0] + 1]:
            places[0] += 1
        self.anchors = sorted(set(places) - {count - 1})
        entries = [(j, j) for j in range(count)]
        entries += [(j, a) for a in self.anchors for j in range(a + 1, count)]
        self.rows, columns = np.array(entries).T
        self.owners = 1.0 * (self.rows == np.arange(count)[:, None])
        self.directions = np.eye(count)[columns]

        first = min(self.anchors, default=count - 1)
        is_scale, is_later = self.rows == columns, self.rows > first
        is_time = is_later & (columns == first)
        self.directions[is_later, first] = np.where(is_time, 1, -c[columns])[is_later] / c[first]
        self.start = np.where(is_time, c[self.rows], is_scale)
        largest = 1 / np.maximum(c[self.rows] * ~is_later, 1 / LARGEST_SCALE)
        self.bounds = (
            np.select([is_scale, is_time], [SMALLEST_SCALE, 0], -np.inf),
            np.select([is_scale, is_time], [largest, 1], np.inf),
        )


class Moved:
    """The stages for one value of the unknowns."""

    def __init__(self, moves: Moves, unknowns: FloatArray, with_derivatives: bool = False) -> None:
        self.moves, self._with_derivatives = moves, with_derivatives
        self.M = (moves.owners * unknowns) @ moves.directions
        self._inverse = lapack.dtrtri(self.M, lower=1)[0]
        self._stages: dict[Tree, Dual] = {(): self.moved(moves.c)}
        self._slopes: dict[Tree, Dual] = {}

    def dual(self, values: FloatArray, derivatives: FloatArray) -> Dual:
        """For a value in each stage that depends on that stage's unknowns alone."""
        if not self._with_derivatives:
            return values[:, None]
        return np.column_stack([values, self.moves.owners * derivatives])

    def moved(self, vector: FloatArray) -> Dual:
        """M times a constant vector."""
        return self.dual(self.M @ vector, self.moves.directions @ vector)

    def weights(self) -> Dual:
        """The new b, with that of U first."""
        b = (self.moves.b @ self._inverse)[:, None]
        if self._with_derivatives:
            b = np.c_[b, -(b[self.moves.rows] * self.moves.directions @ self._inverse).T]
        return np.vstack([np.eye(1, b.shape[1]) - b.sum(axis=0), b])

    def slopes(self, tree: Tree) -> Dual:
        """M⁻¹ times a tree's weight in the new slopes. The old A and b apply to that."""
        if tree not in self._slopes:
            product, *factors = map(self._of_stages, tree)
            for factor in factors:
                product = product * factor[:, :1] + product[:, :1] * factor
                product[:, 0] /= 2  # the product rule has counted the value twice
            if self._with_derivatives:
                product = product - self._change(self._inverse @ product[:, 0])
            self._slopes[tree] = self._inverse @ product
        return self._slopes[tree]

    def table(self) -> Table:
        """Each old stage and slope is written in the new ones, as F is linear for P."""
        old = self.moves.table
        alpha, beta = old.alpha.copy(), old.beta.copy()
        for part in (alpha, beta):
            part[:, 1:] @= self._inverse
            part[1:-1] *= np.diag(self.M)[:, None]
        beta[:, 0] += np.r_[0, np.diag(self.M), 1] * old.beta.sum(axis=1) - beta.sum(axis=1)
        alpha[1:-1, 1:] += np.tril(self.M, -1) @ self._inverse
        return Table(alpha, beta)

    def _of_stages(self, tree: Tree) -> Dual:
        if tree not in self._stages:
            old = self.moves.A @ self.slopes(tree)
            self._stages[tree] = self.M @ old
            if self._with_derivatives:
                self._stages[tree] += self._change(old[:, 0])
        return self._stages[tree]

    def _change(self, vector: FloatArray) -> Dual:
        """The derivatives of M times a constant vector, without its value."""
        return self.dual(np.zeros_like(vector), self.moves.directions @ vector)
