"""Embedded pairs, as other programs hold a method with an estimator.

An estimator may use F(U_{n+1}), which the next step reuses. A pair has no place for that slope, so
it gets one more stage, equal to the result: "first same as last".
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from catalog.common.values import FloatArray
from catalog.methods.method import Method


class Pair(NamedTuple):
    """A Butcher tableau. embedded: the second row of weights; None without an estimator."""

    A: FloatArray
    b: FloatArray
    c: FloatArray
    embedded: FloatArray | None


def pair_of(method: Method, *, repeat_result: bool = False) -> Pair:
    """repeat_result: end with a stage that is U_{n+1}, even if the estimator has no use for it."""
    (A, b, c), embedded = method.butcher, method.embedded
    if repeat_result or uses_last_slope(method):
        square = np.pad(np.vstack([A, b]), ((0, 0), (0, 1)))
        return Pair(square, np.r_[b, 0], np.r_[c, 1], embedded)
    return Pair(A, b, c, None if embedded is None else embedded[:-1])


def uses_last_slope(method: Method) -> bool:
    return any(l > method.stages and beta for l, _, beta in method.estimator)


def without_repeated_result(method: Method) -> Method:
    """A pair whose last stage is its result, without that stage."""
    last = method.stages
    if not method.estimator or last < 2:
        return method
    stage, result = ([entry[1:] for entry in row] for row in method.rows[-2:])
    if result not in (stage, [(last, 1.0, 0.0)]):
        return method
    weights: dict[int, FloatArray] = defaultdict(lambda: np.zeros(2))
    for l, alpha, beta in method.estimator:
        weights[min(l, last)] += (alpha, beta)
    entries = (entry for entry in method.entries if entry.k <= last)
    return Method(entries, ((l, alpha, beta) for l, (alpha, beta) in weights.items()))
