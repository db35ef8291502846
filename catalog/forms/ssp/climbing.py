"""Order 4, where the best polynomial has no table: a local search with P left free.

Least squares weighs the order conditions and any |P| > 1 against a pull towards the upper bound.
The pull then fades, and the order conditions are restored.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.forms.construction import Task
from catalog.forms.least_squares import Linearized, least_squares
from catalog.forms.ssp.attempt import SOLVED, Start
from catalog.methods.method import Method
from catalog.methods.series import node_count, trees_up_to
from catalog.polynomials.margins import room
from catalog.polynomials.sampling import sample_region

# For each start; see `Start`.
KEPT_STAGES = (range(1, 5), range(2, 6), None, None, None, None)
PULLS = (0.1, 0.02, 0.004)
# However long the user's Euler step, ours is at most bound / (this S): longer ones swell P.
LEAST_RATIO_PER_STAGE = 0.2
SAMPLES_PER_DEGREE = 4
# Peaks between the samples need this share of the room below 1.
MARGIN = 5e-3


def climb(task: Task, euler_dt: float, bound: float) -> Iterator[Method]:
    """SSP methods of the request's order, one from each start that leads to any."""
    request = task.request
    assert task.region is not None
    z = sample_region(task.region, bound, SAMPLES_PER_DEGREE * request.stages)
    ratio = max(bound / euler_dt, LEAST_RATIO_PER_STAGE * request.stages)
    for seed, kept in enumerate(KEPT_STAGES):
        task.progress(f"searching from start {seed + 1} of {len(KEPT_STAGES)}")
        start = Start(request.stages, kept, seed)
        problem = _Problem(start, z[z != 0], ratio, request.order, request.damping)
        unknowns = np.append(start.unknowns, math.log(0.7))
        for pull in PULLS:
            unknowns, _ = least_squares(partial(problem.all_equations, pull), unknowns)
        unknowns, is_solved = least_squares(problem.order_conditions, unknowns, solved=SOLVED)
        if is_solved:
            yield start.method(unknowns[:-1], ratio * math.exp(unknowns[-1]))


class _Problem:
    """The last unknown is log(dt / bound). z and ratio belong to the bound."""

    def __init__(
        self, start: Start, z: ComplexArray, ratio: float, order: int, damping: float
    ) -> None:
        self.start, self.ratio = start, ratio
        self.trees = trees_up_to(order)
        self.powers = np.vander(1 + z / ratio, start.stages + 1, increasing=True)
        self.limits = 1 - damping * np.minimum(-z.real, 1) - MARGIN * room(z, order) ** 2
        # Where |P| rises through 1, it does so about S times as fast as the step.
        self.weights = 1 / (start.stages * np.sqrt(room(z, order) + 1e-9))

    def order_conditions(self, unknowns: FloatArray) -> Linearized:
        mixture = self.start.mixture(unknowns[:-1])
        misses, slopes = mixture.order_misses(self.trees, self.ratio * np.exp(unknowns[-1]))
        by_step = [-node_count(tree) for tree in self.trees]
        return misses, lambda: np.c_[self.start.by_unknowns(mixture, slopes()), by_step]

    def all_equations(self, pull: float, unknowns: FloatArray) -> Linearized:
        misses, miss_slopes = self.order_conditions(unknowns)
        mixture = self.start.mixture(unknowns[:-1])
        gamma, gamma_slopes = mixture.powers()
        values = self.powers @ gamma
        weights = self.weights * (np.abs(values) > self.limits)
        excess = weights * np.log(np.fmax(np.abs(values) / self.limits, 1))

        def jacobian() -> FloatArray:
            slopes = ((weights / values)[:, None] * self.powers).real @ gamma_slopes()
            rows = np.zeros((len(excess) + 1, len(unknowns)))
            rows[:-1, :-1], rows[-1, -1] = self.start.by_unknowns(mixture, slopes), pull
            return np.vstack([miss_slopes(), rows])

        return np.r_[misses, excess, pull * unknowns[-1]], jacobian
