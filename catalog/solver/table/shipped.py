"""The verified methods that come with the package, as `seeds/write_ladder.py` has packed them."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from catalog.common.values import ComplexArray
from catalog.methods.method import Method
from catalog.methods.planning import Term
from catalog.solver.core.state import HIGHEST_ORDER, Rung
from catalog.solver.core.tuning import TUNING
from catalog.solver.table.fusing import Sum, method_of
from catalog.solver.table.rays import stable_steps

FILE = Path(__file__).with_name("methods.npz")
# A method's row has a rung's fields but for its reach, and says where it was verified.
_OF_RUNG = [(one.name, one.type) for one in fields(Rung)[1:]]
METHOD = np.dtype([*_OF_RUNG, ("id", "S12"), ("shape", "S20"), ("dt", float)])
SUM = np.dtype(
    [
        ("time", float),
        *((name, np.int8) for name in ("state", "slope", "target", "count", "keeps_slope")),
    ]
)
# A term's source is a register. If that holds a slope, this is added to it.
SLOPES = 32
# A region's distances from 0 are stored as logarithms to this base.
DISTANCE_BASE = 2 ** (1 / 1024)


class Ladder(NamedTuple):
    """rungs: sorted by order, and then by stages. firsts: the place where each order starts."""

    rungs: list[Rung]
    firsts: list[int]


class Table:
    def __init__(self, file: Path) -> None:
        with np.load(file) as arrays:
            self.verifier_version = int(arrays["verifier_version"])
            self.methods, self.sums = arrays["methods"], arrays["sums"]
            self.weights, self.sources = arrays["weights"], arrays["sources"]
            self._regions = DISTANCE_BASE ** -arrays["regions"].astype(float)
        self._first_terms = np.r_[0, np.cumsum(self.sums["count"])]
        self._rows = [row[: len(_OF_RUNG)] for row in self.methods.tolist()]

    def ladder(self, eigenvalues: ComplexArray, order: int | None) -> Ladder:
        """The methods that beat all smaller ones, in their reach here or in accuracy."""
        reaches, rungs = stable_steps(self._regions, eigenvalues), list[Rung]()
        # Of methods that reach equally far, to 1%, the most accurate comes first.
        keys = [-self.methods["accuracy"], -np.round(100 * np.log(reaches))]
        ranked = np.lexsort([*keys, self.methods["stages"], self.methods["order"]])
        farthest = dict.fromkeys([order] if order else range(HIGHEST_ORDER + 1), 0.0)
        sharpest = dict(farthest)
        for k, reach in zip(ranked.tolist(), reaches[ranked].tolist(), strict=True):
            p, stages, accuracy = self._rows[k][:3]
            is_sharper = stages < TUNING.few_stages * 1.5 and accuracy / stages > sharpest.get(
                p, np.inf
            )
            if is_sharper or reach > 1.01 * farthest.get(p, np.inf):
                rungs.append(Rung(reach, *self._rows[k]))
                farthest[p] = max(reach, farthest[p])
                sharpest[p] = max(accuracy / stages, sharpest[p])
        orders = [rung.order for rung in rungs]
        return Ladder(rungs, np.searchsorted(orders, range(HIGHEST_ORDER + 2)).tolist())

    def origin(self, rung: Rung) -> tuple[str, str, float]:
        """The method's id, and the shape and the step at which it was verified."""
        id, shape, dt = self.methods[["id", "shape", "dt"]][self._place(rung)].tolist()
        return id.decode(), shape.decode(), dt

    def _place(self, rung: Rung) -> int:
        return int(np.searchsorted(self.methods["first"], rung.first))

    def reach(self, rung: Rung, eigenvalues: ComplexArray) -> float:
        return float(stable_steps(self._regions[self._place(rung)], eigenvalues))

    def program(self, rung: Rung, dt: float) -> tuple[list[Any], Iterator[tuple[float, int]]]:
        """The rows of its sums, and the weights and sources of all their terms."""
        terms = slice(self._first_terms[rung.first], self._first_terms[rung.end])
        weights, sources = self.weights[terms], self.sources[terms]
        weights = np.where(sources < SLOPES, weights, dt * weights)
        pairs = zip(weights.tolist(), sources.tolist(), strict=True)
        return self.sums[rung.first : rung.end].tolist(), pairs

    def method(self, rung: Rung) -> Method:
        """The table that the rung's program carries out."""
        sums, terms = self.program(rung, 1.0)
        plan = []
        for time, state, slope, target, count, _ in sums:
            own = list(islice(terms, count))
            states = [Term(weight, at) for weight, at in own if at < SLOPES]
            slopes = [Term(weight, at - SLOPES) for weight, at in own if at >= SLOPES]
            plan.append(Sum(time, state, slope, target, states, slopes))
        return method_of(plan, rung.last_weight)


TABLE = Table(FILE)
