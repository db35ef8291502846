"""A family's order conditions in mpmath, from the stored doubles.

A family is a partitioned method. It has order p if, for every rooted tree of up to p nodes and
every way to give each node a member, the tree's elementary weight is 1/γ.
"""

import math
from functools import cache
from itertools import product
from typing import Any, TypeAlias

import mpmath

from catalog.families.scheme import Scheme, evaluated_stages
from catalog.methods.series import Tree, density, trees_up_to
from catalog.verification.evaluation import HUGE

# A number for each stage k that is needed.
_ByStage: TypeAlias = dict[int, Any]


class PreciseScheme:
    def __init__(self, scheme: Scheme, digits: int) -> None:
        self._scheme, self._mp = scheme, mpmath.mp.clone()
        self._mp.dps = digits
        self._members = range(len(scheme.methods))
        self._evaluated = [evaluated_stages(method) for method in scheme.methods]
        self._b = [self._weights(member) for member in self._members]
        self._in_stages = cache(self._in_stages)  # type: ignore[method-assign]

    def order_residual(self, order: int) -> float:
        """The largest at any order up to this one."""
        residuals = [
            self._mp.fdot((weight, slopes[k]) for k, weight in b.items())
            - self._mp.one / density(t)
            for t in trees_up_to(order)
            for member, b in enumerate(self._b)
            for slopes in self._in_slopes(t, member, list(b))
        ]
        return _largest(residuals + self._time_residuals())

    def conservation_residual(self) -> float:
        """Fluxes cancel if the result is one sum of values of F, each at a state that all share."""
        residuals = []
        for reader, owner in product(self._members, repeat=2):
            if len(self._b[reader]) != len(self._b[owner]):
                return 1.0
            for k, l in zip(self._b[reader], self._b[owner], strict=True):
                seen = {l: 0.0} | self._scheme.seen(reader, owner, k)
                residuals += [weight - (at == l) for at, weight in seen.items()]
                residuals.append(self._b[reader][k] - self._b[owner][l])
        return _largest(residuals)

    def _time_residuals(self) -> list[Any]:
        """Each offer must be a mean of stages at the reader's own time.

        Then it does not matter which member a tree's leaves have, and the trees leave that out.
        """
        residuals = []
        for reader, owner in product(self._members, repeat=2):
            (own,), (other,) = self._in_stages((), reader), self._in_stages((), owner)
            for k in self._evaluated[reader]:
                residuals.append(self._seen(reader, owner, k, other) - own[k])
                residuals.append(self._mp.fsum(self._scheme.seen(reader, owner, k).values()) - 1)
        return residuals

    def _in_slopes(self, tree: Tree, member: int, stages: list[int]) -> list[_ByStage]:
        """The tree's weight in the member's slopes, for each way to give members to the rest."""
        branches = [
            [
                {k: self._seen(member, owner, k, weights) for k in stages}
                for owner in (self._members if branch else [member])
                for weights in self._in_stages(branch, owner)
            ]
            for branch in tree
        ]
        return [
            {k: math.prod(branch[k] for branch in chosen) for k in stages}
            for chosen in product(*branches)
        ]

    def _in_stages(self, tree: Tree, member: int) -> list[_ByStage]:
        found = []
        for slopes in self._in_slopes(tree, member, self._evaluated[member]):
            weights = {1: self._mp.zero}
            for k, row in enumerate(self._scheme.methods[member].rows, start=2):
                terms = [(alpha, weights[l]) for _, l, alpha, _ in row if alpha]
                weights[k] = self._mp.fdot(terms + [(b, slopes[l]) for _, l, _, b in row if b])
            found.append(weights)
        return found

    def _seen(self, reader: int, owner: int, k: int, weights: _ByStage) -> Any:
        return self._mp.fdot(
            (w, weights[l]) for l, w in self._scheme.seen(reader, owner, k).items()
        )

    def _weights(self, member: int) -> _ByStage:
        """The Butcher weights b_k that are not 0, by rising k."""
        method = self._scheme.methods[member]
        of_stages, b = ([self._mp.zero] * (method.stages + 2) for _ in range(2))
        of_stages[-1] = self._mp.one
        for k, l, alpha, beta in reversed(method.entries):
            of_stages[l] += alpha * of_stages[k]
            b[l] += beta * of_stages[k]
        return {k: weight for k, weight in enumerate(b) if weight}


def _largest(residuals: list[Any]) -> float:
    return min(float(max(map(abs, residuals))), HUGE)
