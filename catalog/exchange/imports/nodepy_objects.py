"""From one of NodePy's Runge-Kutta methods."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from catalog.common.values import FloatArray
from catalog.errors import InvalidMethod
from catalog.exchange.imports.candidate import Candidate, digits_of
from catalog.exchange.pairs import without_repeated_result
from catalog.methods.method import Method

# A row of α that misses 1 by no more than this was meant to sum to 1.
ROW_SUM_ROUND_OFF = 1e-14


def read(source: Any) -> Candidate:
    """From the Shu-Osher arrays, which every Runge-Kutta method of NodePy has."""
    try:
        alpha, beta = np.array(source.alpha, dtype=float), np.array(source.beta, dtype=float)
        is_runge_kutta = alpha.ndim == 2 and hasattr(source, "A") and not hasattr(source, "theta")
    except (AttributeError, TypeError, ValueError):
        is_runge_kutta = False
    if not is_runge_kutta:
        raise InvalidMethod(
            f"Cannot import this {type(source).__name__}. Give a path, a Method, or one of "
            f"NodePy's Runge-Kutta methods with numbers for coefficients."
        )
    method = Method.from_shu_osher(_completed(alpha), beta)
    if hasattr(source, "bhat"):
        method = without_repeated_result(Method(method.entries, _estimator(source, method)))
    return Candidate(
        method=method, name=str(getattr(source, "name", "nodepy")), digits=digits_of(beta.ravel())
    )


def _completed(alpha: FloatArray) -> FloatArray:
    """NodePy leaves out the weight of U_n, which is whatever completes a row."""
    for row in alpha[1:]:
        if abs(1 - math.fsum(row)) > ROW_SUM_ROUND_OFF:
            row[0] = math.fsum([1, *-row[1:]])
    return alpha


def _estimator(pair: Any, method: Method) -> Iterable[tuple[int, float, float]]:
    """In Shu-Osher form if the embedded method has one on the same stages, else on the slopes."""
    stages = range(1, method.stages + 1)
    if getattr(pair, "alphahat", None) is not None:
        alpha = _completed(np.array(pair.alphahat, dtype=float))
        beta = np.array(pair.betahat, dtype=float)
        if np.array_equal([alpha[:-1], beta[:-1]], [method.alpha[:-1], method.beta[:-1]]):
            return zip(
                stages, method.alpha[-1] - alpha[-1], method.beta[-1] - beta[-1], strict=True
            )
    differences = np.array(pair.b, dtype=float) - np.array(pair.bhat, dtype=float)
    return ((l, 0, difference) for l, difference in zip(stages, differences, strict=True))
