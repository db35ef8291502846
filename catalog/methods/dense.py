"""Dense output from the stages that a step has anyway:

    u(t + θ dt) = U_n + θ (U_{n+1} − U_n) + Σ_{k=2..q} (θ^k − θ) W_k

Each W_k is a sum over the stages, with the least weights that give the order q. So it is bounded
wherever they are, whereas Hermite interpolation multiplies a stiff mode by dt λ.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from catalog.methods.planning import Weight
from catalog.methods.series import DEPENDENT, Series, density, node_count, trees_up_to

HIGHEST_ORDER = 4
# Dense output drops to a lower order if Σ|α| in some W_k would pass this. In u(t + θ dt) the W_k
# cancel, to about a fiftieth of it.
MOST_WEIGHT = 5000.0
SOLVED = 1e-8


def dense_sums(series: Series) -> tuple[tuple[Weight, ...], ...]:
    """W_2, …, W_q. As in the error estimate q is the method's order less 1, but at least 2."""

    def has_order(order: int) -> bool:
        return all(
            abs(series.of_stages(t)[-1] - 1 / density(t)) < SOLVED for t in trees_up_to(order)
        )

    for q in range(HIGHEST_ORDER, 1, -1):
        if not has_order(q + (q > 2)):
            continue
        trees = trees_up_to(q)
        conditions = np.array([series.of_stages(tree)[1:] for tree in trees])
        # θ^k multiplies the trees of k nodes. The chord has every tree, each times θ.
        goals = np.array(
            [[(node_count(t) == k) / density(t) for t in trees] for k in range(2, q + 1)]
        )
        sums = np.linalg.lstsq(conditions, goals.T, rcond=DEPENDENT)[0].T
        is_solved = np.abs(sums @ conditions.T - goals).max() < SOLVED
        if is_solved and np.abs(sums).sum(axis=1).max() <= MOST_WEIGHT:
            alphas = np.column_stack([-sums.sum(axis=1), sums]).tolist()
            return tuple(tuple(Weight(l, a, 0.0) for l, a in enumerate(row, 1)) for row in alphas)
    return ()


def dense_terms(theta: Any, change: Any, sums: Sequence[Any]) -> list[tuple[Any, Any]]:
    """The weights and vectors that add up to u(t + θ dt) − U_n. `change` is U_{n+1} − U_n."""
    return [(theta, change), *((theta**k - theta, W) for k, W in enumerate(sums, start=2))]
