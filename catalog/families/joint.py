"""How much a whole family lets the modes of a linear problem grow."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_diag, csr_array

from catalog.common.values import IndexArray
from catalog.families.marching import Stepper
from catalog.families.timetable import Timetable
from catalog.verification.evaluation import HUGE

RUN_STEPS = 200
# A state on which one step and two half steps agree this well is resolved. Its growth is physical.
RESOLVED = 0.1


class Small(NamedTuple):
    """A problem u′ = J u of at most a thousand unknowns, and the level of each."""

    jacobian: Any
    levels: IndexArray

    def without_growth(self) -> "Small":
        """With the growth taken out that the exact solution has."""
        rate = max(np.linalg.eigvals(self.jacobian).real.max(), 0)
        return Small(self.jacobian - rate * np.eye(len(self.levels)), self.levels)


def by_eigenvalues(table: Timetable, problems: Sequence[Small], dt: float) -> tuple[float, float]:
    """The largest |μ| − 1 of the matrices of one step, and their largest norm."""
    # The problems step side by side, each on the columns of an identity matrix.
    jacobian = csr_array(block_diag([csr_array(problem.jacobian) for problem in problems]))
    levels = np.concatenate([problem.levels for problem in problems])
    sizes = [len(problem.levels) for problem in problems]
    cells = [np.flatnonzero(levels == level) for level in range(len(table.results))]
    rows = [jacobian[own] for own in cells]
    identities = np.vstack([np.eye(size, max(sizes), dtype=jacobian.dtype) for size in sizes])
    stepper = Stepper(table, cells, [own.indices for own in rows])
    with np.errstate(all="ignore"):
        stepped = stepper.step(lambda t, u, level: rows[level] @ u, 0.0, identities, dt)
    if not np.abs(stepped).max() < HUGE**0.5:
        return HUGE, HUGE
    steps = [part[:, : len(part)] for part in np.split(stepped, np.cumsum(sizes)[:-1])]
    return (
        max(float(np.abs(np.linalg.eigvals(step)).max()) for step in steps) - 1,
        max(float(np.linalg.norm(step, 2)) for step in steps),
    )


def by_a_run(stepper: Stepper, product: Callable[[Any, int], Any], like: Any, dt: float) -> float:
    """The growth in a step at the end of a run from noise, which shows only what is fast.

    product: called with a state like `like` and a level, it gives J u on that level's cells.
    """

    def step(u: Any, dt: float) -> Any:
        return stepper.step(lambda t, y, level: product(y, level), 0.0, u, dt)

    u = np.random.default_rng(0).standard_normal(like.shape).astype(like.dtype)
    for own in filter(len, stepper.cells):  # the few cells of a fine level must not be drowned
        u[own] /= np.sqrt(len(own))
    logarithms = [0.0]
    with np.errstate(all="ignore"):
        for _ in range(RUN_STEPS):
            u = step(u / np.linalg.norm(u), dt)
            logarithms.append(logarithms[-1] + np.log(np.linalg.norm(u)))
            if not abs(logarithms[-1]) < np.log(HUGE):
                return -1.0 if logarithms[-1] < 0 else HUGE
        whole, halves = step(u, dt), step(step(u, dt / 2), dt / 2)
    # The largest norms of the last two quarters, since a wave's norm rises and falls.
    *_, earlier, later = np.reshape(logarithms[1:], (4, -1)).max(axis=1)
    growth = float(np.expm1((later - earlier) / (RUN_STEPS / 4)))
    is_resolved = np.linalg.norm(whole - halves) <= RESOLVED * np.linalg.norm(whole)
    return min(growth, 0.0) if is_resolved else growth
