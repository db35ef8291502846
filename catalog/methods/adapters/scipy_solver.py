"""A method as a fixed-step solver for `scipy.integrate.solve_ivp`."""

import copyreg
import math
import warnings
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import DenseOutput, OdeSolver

from catalog.errors import CatalogWarning, InvalidRequest
from catalog.methods.adapters import Stepper
from catalog.methods.dense import dense_terms
from catalog.methods.running import GrowthLimit, count_steps, size

# Chebyshev points of the step, through which the dense output is a cubic.
NODES = np.array([0, 0.25, 0.75, 1])
# An unstable step differs from two half steps by about its own size.
AGREEMENT = 0.1


class ShuOsherSolver(OdeSolver):
    """Takes steps of `dt`, and a shorter last one. `solver_class` binds it to a method."""

    method: ClassVar[Stepper]
    t: float
    y: NDArray[Any]

    def __init__(
        self,
        fun: Any,
        t0: float,
        y0: Any,
        t_bound: float,
        vectorized: bool = False,
        *,
        dt: float | None = None,
        **ignored: object,
    ) -> None:
        if dt is None:
            raise InvalidRequest("This solver takes a fixed step. Pass dt=... to solve_ivp.")
        if ignored:
            message = f"A fixed-step solver has no use for {', '.join(ignored)}."
            warnings.warn(message, CatalogWarning, stacklevel=3)
        super().__init__(fun, t0, y0, t_bound, vectorized, support_complex=True)
        count_steps(0, dt)  # refuses a bad one
        self._dt, self._start, self._taken = dt, t0, 0
        self._y_old, self._limit = self.y, GrowthLimit(self.y)
        self._sums: list[NDArray[Any]] = []

    def _step_impl(self) -> tuple[bool, str | None]:
        self._taken += 1
        # Adding up steps would fall just short of the end, and cost one more.
        t = self._start + self._taken * math.copysign(self._dt, self.direction)
        duration = abs(self.t_bound - self._start)
        if duration < math.inf and self._taken >= count_steps(duration, self._dt):
            t = self._start = self.t_bound  # from where a later end is counted
            self._taken = 0
        sums = self.method.dense_sums if self.method.estimator else ()
        with np.errstate(over="ignore", invalid="ignore"):
            y, self._sums = self.method.step_with_sums(self.fun, self.t, self.y, t - self.t, sums)
            if self._limit.is_passed_by(y):
                if not self._is_accurate(t, y):
                    return False, f"The solution blew up at t = {t:.6g}. Lower dt."
                self._limit = GrowthLimit(y)
        self._y_old, self.t, self.y = self.y, t, y
        return True, None

    def _is_accurate(self, t: float, y: NDArray[Any]) -> bool:
        """`solve_ivp` has no `max_growth` to raise, so growth that half steps confirm is true."""
        half, finer = (t - self.t) / 2, self.y
        for start in (self.t, self.t + half):
            finer = self.method.step(self.fun, start, finer, half)
        return size(finer - y) < AGREEMENT * size(y)

    def _dense_output_impl(self) -> DenseOutput:
        """From the stages, or where these may swell through two shorter steps.

        Hermite interpolation would be cheaper, but it multiplies a stiff mode by dt λ, which
        reaches 2S².
        """
        start = self.t if self.t_old is None else self.t_old
        if self._sums:
            return StageOutput(start, self.t, self._y_old, self.y - self._y_old, self._sums)
        inner = [
            self.method.step(self.fun, start, self._y_old, node * (self.t - start))
            for node in NODES[1:-1]
        ]
        return _Cubic(start, self.t, np.stack([self._y_old, *inner, self.y], axis=1))


class _Cubic(DenseOutput):
    def __init__(self, start: float, end: float, states: NDArray[Any]) -> None:
        super().__init__(start, end)
        self._start, self._length, self._states = start, end - start, states

    def _call_impl(self, t: NDArray[Any]) -> NDArray[Any]:
        theta = (t - self._start) / self._length
        lagrange = [
            math.prod((theta - other) / (node - other) for other in NODES if other != node)
            for node in NODES
        ]
        return np.asarray(self._states @ np.array(lagrange))


class StageOutput(DenseOutput):
    """From the sums that a step has formed; see `catalog.methods.dense`."""

    def __init__(
        self, start: float, end: float, u: Any, change: Any, sums: Sequence[NDArray[Any]]
    ) -> None:
        super().__init__(start, end)
        self._start, self._length = start, end - start
        self._u, self._change, self._sums = u, change, sums

    def _call_impl(self, t: NDArray[Any]) -> NDArray[Any]:
        theta = (t - self._start) / self._length
        terms = [(np.ones_like(theta), self._u), *dense_terms(theta, self._change, self._sums)]
        return np.asarray(sum(np.multiply.outer(vector, weight) for weight, vector in terms))


class _MadeForMethod(type):
    """The type of `solver_class`'s results, which pickle could not find by their names."""


def solver_class(method: Stepper) -> Any:
    return _MadeForMethod(f"ShuOsher{method.stages}", (ShuOsherSolver,), {"method": method})


copyreg.pickle(_MadeForMethod, lambda made: (solver_class, (vars(made)["method"],)))
