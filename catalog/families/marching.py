"""One step of a `Timetable` on NumPy arrays. An export to Python carries a copy of this code."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np


class Stepper:
    """Steps for one division of the cells into levels. Make another when the levels change.

    cells: for each level, the indices of its cells along the first axis of the state.
    reads: for each level, the cells of other levels that F reads for it.
    """

    def __init__(self, timetable: Any, cells: Sequence[Any], reads: Sequence[Any]) -> None:
        self._evaluations, self._results, self._registers = timetable
        if not len(cells) == len(reads) == len(self._results):
            raise ValueError(f"Give cells and reads for each of the {len(self._results)} levels.")
        self.cells = [np.asarray(own, dtype=np.intp) for own in cells]
        # For each level: every other level that it reads, the cells, and their places there.
        self._halos: list[list[tuple[int, Any, Any]]] = [[] for _ in cells]
        for level, read in enumerate(reads):
            for owner, own in enumerate(self.cells):
                if owner != level and len(places := np.flatnonzero(np.isin(own, read))):
                    self._halos[level].append((owner, own[places], places))

    def step(self, f: Callable[[float, Any, int], Any], t: float, u: Any, dt: float) -> Any:
        """The state at t + dt. f(t, u, level) returns F on the cells of that level."""
        y = np.array(u, dtype=np.result_type(np.asarray(u), 1.0))
        start = [y[own] for own in self.cells]
        registers = [np.empty((self._registers, *part.shape), y.dtype) for part in start]
        for level, time, offers, slope, sums in self._evaluations:
            own = registers[level]
            y[self.cells[level]] = _added(start[level], offers[level], own, slice(None))
            for owner, cells, places in self._halos[level]:
                y[cells] = _added(start[owner], offers[owner], registers[owner], places)
            np.multiply(f(t + time * dt, y, level), dt, out=own[slope])
            for target, ((weight, source), *rest) in sums:
                if (weight, source) != (1, target):
                    np.multiply(own[source], weight, out=own[target])
                for weight, source in rest:
                    own[target] += weight * own[source]
        for level, result in enumerate(self._results):
            y[self.cells[level]] = start[level] + registers[level][result]
        return y


def _added(start: Any, terms: Any, registers: Any, places: Any) -> Any:
    total = start[places]
    for weight, source in terms:
        term = registers[source, places]
        total = total + (term if weight == 1 else weight * term)
    return total
