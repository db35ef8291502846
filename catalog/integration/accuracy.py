"""At a fixed step, a watch on the error estimate."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catalog.design.design import Design
from catalog.errors import CatalogWarning
from catalog.methods.running import size
from catalog.methods.stepping import Limiter, RightHandSide

# An estimated error above this share of the solution deserves a warning.
SIZEABLE = 0.1
# A resolved mode changes by about dt F in a step. A stiff one changes far less than this share.
STIFF_CHANGE = 0.2


class WatchedSteps:
    """Takes the steps of a design, and warns once if one is far from accurate."""

    def __init__(self, design: Design, f: RightHandSide, limiter: Limiter | None) -> None:
        self._design, self._f, self._limiter = design, f, limiter
        self._is_watching = bool(design.method.estimator)
        # The estimate of the step before, which may lack its term in this step's first slope.
        self._unfinished: NDArray[Any] | None = None
        self._largest = 0.0

    def step(self, t: float, u: NDArray[Any], dt: float) -> NDArray[Any]:
        method = self._design.method
        if not self._is_watching:
            return method.step(self._f, t, u, dt, self._limiter)
        slopes: list[NDArray[Any]] = []

        def f(t: float, u: NDArray[Any]) -> Any:
            slope = self._f(t, u)
            if not slopes:
                slopes.append(dt * np.asarray(slope))
            return slope

        result, (error,) = method.step_with_sums(f, t, u, dt, [method.estimator], self._limiter)
        l, _, beta = method.estimator[-1]
        if l > method.stages and beta:
            before, self._unfinished = self._unfinished, error
            error = 0 * u if before is None else before + beta * slopes[0]
        # A solution that decays, or passes through 0, is not to be judged by what is left of it.
        self._largest = max(self._largest, size(u), size(result))
        if size(error) > SIZEABLE * self._largest:
            is_stiff = size(result - u) < STIFF_CHANGE * size(slopes[0])
            self._warn(t, size(error) / self._largest, is_stiff)
        return result

    def _warn(self, t: float, share: float, is_stiff: bool) -> None:
        self._is_watching, request = False, self._design.request
        advice = "Pass a smaller dt"
        if is_stiff and request is not None and request.damping:
            advice = "The cause is stiff modes, as in rough data, which it damps slowly. " + advice
        elif is_stiff:
            advice = (
                "The cause is stiff modes, as in rough data, which this method leaves undamped. "
                "Design it with damping=0.05"
            )
        warnings.warn(
            f"The step is stable, but too large for accuracy: at t = {t:.6g} its estimated error "
            f"is {share:.0%} of the solution. {advice}, or let catalog.solve choose the steps.",
            CatalogWarning,
            stacklevel=5,
        )
