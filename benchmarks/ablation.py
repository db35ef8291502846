"""What each of the solver's heuristics is worth: its count with one switched off, at equal error.

    python -m benchmarks.ablation

The figures are geometric means over 13 reference problems, of runs at whole decades of the
tolerance. That makes them uncertain by about 3%.
"""

import numpy as np

from benchmarks.measure import print_table
from benchmarks.peers import ours
from benchmarks.reference_problems import REFERENCE
from benchmarks.work_precision import ERRORS, geometric_means, needed, runs
from catalog.solver.core.tuning import TUNING

# The shock tube would take as long as all others together.
NAMES = [name for name in REFERENCE if name != "sod"]
SWITCHED_OFF = {
    "Trials of other orders": ("settling", 1e30),
    "The bias of the order model": ("bias_fading", 0.0),
    "Lower orders after a rejection": ("rough_bias", 0.0),
    "The trend of the step": ("steepest_trend", 1.0),
    "Stretching the last step": ("stretch", 1.0),
    "Rarer looks at a steady radius": ("longest_wait", TUNING.shortest_wait),
    "Noise in an update": ("fresh", 0.0),
    "The allowance for a first look": ("shortfall", 0.0),
}


def counts() -> np.ndarray:
    return np.array([needed(runs(ours, name, 30_000, decades=1)) for name in NAMES])


def rows():
    usual = counts()
    for heuristic, (constant, value) in SWITCHED_OFF.items():
        kept = getattr(TUNING, constant)
        object.__setattr__(TUNING, constant, value)
        ratios = counts() / usual
        object.__setattr__(TUNING, constant, kept)
        yield heuristic, *geometric_means(ratios), float(ratios.max())


if __name__ == "__main__":
    print_table(
        "Evaluations without it, over those with it", ["", *map(str, ERRORS), "worst"], rows()
    )
