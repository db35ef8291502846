"""An error estimator from the stages that a step has anyway.

On smooth solutions it is K C dt^p u^(p), where C dt^(p+1) u^(p+1) is the local error. That is the
error of as many steps as it takes the solution to change K times over, so methods of all orders
and stage counts estimate the same thing. On stiff modes it follows their true error, P − exp.
"""

import math

import numpy as np

from catalog.common.values import ComplexArray
from catalog.forms.bounded.recurrence import as_real, completed
from catalog.methods.method import Method
from catalog.methods.planning import Weight
from catalog.methods.series import (
    constrained_fit,
    density,
    rooted_trees,
    tall_tree,
    trees_up_to,
)
from catalog.verification.evaluation import stage_values

TIME_SCALES = 2.0
# With no more spare stages than these, F(U_{n+1}) joins them. The next step needs it anyway.
FEW_SPARE_STAGES = 2
# Missing a bushy tree of the leading term altogether costs as much as this error on the region.
BUSHY_WEIGHT = 0.5
# The weight of the error that a stiff mode makes in following t^k. A solution's terms in t² are
# far larger than its error.
FOLLOWING_WEIGHTS = {2: 10.0, 3: 2.0}


def estimator_for(method: Method, order: int, z: ComplexArray) -> list[Weight]:
    """E = O(dt^p) for a method of order p ≥ 2, fitted at the points z."""
    series, stages = method.series, stage_values(method, z)
    has_last_slope = method.stages <= max(order, len(trees_up_to(order - 1))) + FEW_SPARE_STAGES
    count = method.stages + has_last_slope
    terms = np.vstack([stages - 1, z * stages[-1]])[:count]
    weights_of = {
        tree: np.append(series.of_stages(tree)[1:], series.of_slopes(tree)[-1])[:count]
        for tree in trees_up_to(order)
    }
    linear_miss = series.of_stages(tall_tree(order + 1))[-1] - 1 / math.factorial(order + 1)
    leading = math.copysign(TIME_SCALES * series.error_constant(order), linear_miss)

    # In dt^p u^(p), the tree t has the weight p!/γ(t).
    shares = [weights_of[t] * density(t) / math.factorial(order) for t in rooted_trees(order)]
    exact = [*(weights_of[tree] for tree in trees_up_to(order - 1)), weights_of[tall_tree(order)]]
    # On the region, each row of these is a term, and the last is what they should add up to.
    fits = [np.vstack([terms, stages[-1] - np.exp(z)])]
    for power, weight in FOLLOWING_WEIGHTS.items():
        if power <= order:
            values = _following(method, z, power)
            error = values[-2] - 1 + (power == order) * leading * math.factorial(order)
            fits.append(weight * np.vstack([values[:count], error]))
    bushy = BUSHY_WEIGHT * np.c_[np.array(shares) / leading, np.ones(len(shares))]
    rows = np.vstack([as_real(np.hstack(fits)) / math.sqrt(len(z)), bushy])
    e = constrained_fit(
        rows[:, :-1],
        rows[:, -1],
        np.array(exact),
        np.r_[np.zeros(len(exact) - 1), leading],
    )
    alpha, beta = completed(np.r_[0, e[: method.stages]], 0.0), np.zeros(method.stages + 1)
    beta[-1] = e[-1] * has_last_slope
    return [Weight(l, *pair) for l, pair in enumerate(zip(alpha, beta, strict=True), start=1)]


def _following(method: Method, z: ComplexArray, power: int) -> ComplexArray:
    """Y_2, …, Y_{S+1} and F(Y_{S+1}) for u' = z (u − t^k) + k t^(k−1), from 0 to 1."""

    def f(t: float, u: ComplexArray) -> ComplexArray:
        return np.asarray(z * (u - t**power) + power * t ** (power - 1))

    stages: list[ComplexArray] = []
    result = method.step(f, 0, np.zeros_like(z), 1, lambda _, stage: stages.append(stage))
    return np.array([*stages, f(1, result)])
