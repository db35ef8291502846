"""Which stage counts, which step and which level for each cell need the fewest evaluations.

Work is counted in evaluations of one cell per unit of time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from catalog.common.values import FloatArray, IndexArray

# A cell that sets the step is at its member's limit, and round-off must not put it on the next.
SLACK = 1 + 1e-12
# A shorter step is more accurate, and fewer levels call F less often. Each is worth this factor.
NEARLY_LEAST = 1.01
# The stages of members that are closer in size beat against each other, which makes modes grow.
LEAST_RATIO = 1.2
STEPS_TRIED, RADII_TRIED = 400, 2000


class Ladder(NamedTuple):
    """Stage counts, and the largest stable dt ρ of each. Both rise."""

    counts: IndexArray
    reaches: FloatArray


class Choice(NamedTuple):
    counts: tuple[int, ...]
    work: float


def levels_at(dt: float, radii: FloatArray, reaches: FloatArray) -> IndexArray:
    """For each cell, the first member that is stable on it."""
    return np.searchsorted(reaches / dt * SLACK, radii)


def best_step(ordered: FloatArray, members: Ladder) -> float:
    """For cells of these sorted radii. At the best step, some cell is at its member's limit."""
    bins = np.geomspace(ordered[0], ordered[-1], RADII_TRIED) * SLACK
    limiting = np.unique(ordered[np.searchsorted(ordered, bins, side="right") - 1])
    steps = np.ravel(members.reaches[:, None] / limiting)
    steps = steps[steps <= members.reaches[-1] / ordered[-1]]
    cells = np.diff(_cells_within(ordered, members.reaches / steps[:, None]), prepend=0)
    return float(steps[(cells @ members.counts / steps).argmin()])


def choose_counts(ordered: FloatArray, ladder: Ladder, max_levels: int) -> Choice:
    """The stage counts for cells of these sorted radii, by dynamic programming at each step."""
    reaches = np.union1d(
        ladder.reaches, np.geomspace(ladder.reaches[0], ladder.reaches[-1], STEPS_TRIED)
    )
    choices = []
    for dt in reaches / ordered[-1]:
        within = _cells_within(ordered, ladder.reaches / dt)
        within = within[: np.searchsorted(within, len(ordered)) + 1]
        counts = ladder.counts[: len(within)]
        # At [i, j], the work of member j on the cells that member i cannot take.
        added = counts * (within - within[:, None]) * 1.0
        added[counts < LEAST_RATIO * counts[:, None]] = np.inf
        # At [j], the least work on the cells up to member j, and the members that do it.
        work, members = counts * within, counts[:, None]
        for _ in range(min(max_levels, len(counts))):
            choices.append(Choice(tuple(members[-1].tolist()), work[-1] / dt))
            below = (work[:, None] + added).argmin(axis=0)
            work = work[below] + added[below, np.arange(len(counts))]
            members = np.column_stack([members[below], counts])
    return _plainest(choices)


def choose_for_each(cells: IndexArray, radii: FloatArray, ladders: Sequence[Ladder]) -> Choice:
    """One stage count from each ladder, for so many cells of up to these radii."""
    steps = [ladder.reaches / radius for ladder, radius in zip(ladders, radii, strict=True)]
    choices = []
    for dt in np.unique(np.concatenate(steps)):
        if dt <= min(own[-1] for own in steps):
            pairs = zip(ladders, steps, strict=True)
            counts = [int(ladder.counts[np.searchsorted(own, dt)]) for ladder, own in pairs]
            choices.append(Choice(tuple(counts), cells @ counts / dt))
    return _plainest(choices)


def _plainest(choices: list[Choice]) -> Choice:
    """The first that needs nearly the least work. They come by rising step, and then levels."""
    least = min(choice.work for choice in choices)
    return next(choice for choice in choices if choice.work <= NEARLY_LEAST * least)


def _cells_within(ordered: FloatArray, radii: FloatArray) -> IndexArray:
    return np.searchsorted(ordered, radii * SLACK, side="right")
