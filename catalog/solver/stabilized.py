"""The adaptive solver for `scipy.integrate.solve_ivp`."""

import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import DenseOutput, OdeSolver

from catalog.common.calls import called_from_python
from catalog.common.wording import Caller
from catalog.errors import CatalogWarning, IntegrationFailed
from catalog.methods.adapters.scipy_solver import StageOutput
from catalog.solver.core.state import DENSE, HUGE, TRIAL, U
from catalog.solver.core.tuning import DEFAULT_ATOL, DEFAULT_RTOL
from catalog.solver.resumable import Driver
from catalog.solver.solve_keywords import SolverKeywords
from catalog.solver.solve_options import set_limits

# `solve_ivp` itself sees to the other two.
OPTIONS = SolverKeywords.__annotations__.keys() - {"args", "callback"}
ASSIGNABLE = {"rtol": DEFAULT_RTOL, "atol": DEFAULT_ATOL, "max_step": math.inf}


class Stabilized(OdeSolver):
    """`catalog.solve`, for `solve_ivp(f, t_span, y0, method=catalog.Stabilized)`.

    It takes the options of `catalog.Solver`, but for `callback`. Dense output and events cost no
    evaluation. Between steps, `t`, `y`, `t_bound`, `rtol`, `atol`, `max_step` and `h_abs` may be
    assigned, as in RK45. The last is the longest that the next step may be.
    """

    t: float
    y: NDArray[Any]

    def __init__(
        self, fun: Any, t0: float, y0: Any, t_bound: float, vectorized: bool = False, **options: Any
    ) -> None:
        super().__init__(fun, t0, y0, t_bound, vectorized, support_complex=True)
        if ignored := options.keys() - OPTIONS:
            message = f"This solver has no use for {', '.join(sorted(ignored))}."
            warnings.warn(message, CatalogWarning, stacklevel=3)
        given: Any = {name: options[name] for name in OPTIONS if options.get(name) is not None}
        given = ASSIGNABLE | given
        vars(self).update({name: given[name] for name in ASSIGNABLE})
        self.h_abs, self._heading_for = 0.0, math.nan

        # SciPy's own wrapper would drop the imaginary part of F for a real state.
        def f(t: float, y: NDArray[Any]) -> Any:
            return np.ravel(fun(t, y[:, None])) if vectorized else fun(t, y)

        if self.n:
            with called_from_python(Caller(dict.fromkeys(OPTIONS, False))):
                self._driver = Driver(f, float(t0), self.y, given)

    def _step_impl(self) -> tuple[bool, str | None]:
        driver, run = self._driver, self._driver.run
        if any(getattr(self, name) is not driver.options.get(name) for name in ASSIGNABLE):
            driver.options |= {name: getattr(self, name) for name in ASSIGNABLE}  # type: ignore[typeddict-item]
            set_limits(run, driver.options)
        driver.take_changes(self.y)
        if (self.t, self.t_bound) != (driver.t, self._heading_for):
            run.t, self._heading_for = driver.equation.direction * self.t, self.t_bound
            driver.head_for(self.t_bound)
        run.dense_after, run.control.longest = -HUGE, self.h_abs
        try:
            driver.step()
        except IntegrationFailed as error:
            return False, str(error)
        finally:
            self.nfev = run.evaluations
        self.t, self.y, self.h_abs = driver.t, driver.state(), run.control.longest
        return True, None

    def _dense_output_impl(self) -> DenseOutput:
        run, sign = self._driver.run, self._driver.equation.direction
        before, sums = run.y[TRIAL], run.y[DENSE : DENSE + run.rung.dense_sums]
        output = _Output(sign * run.last_time, sign * run.t, before, run.y[U] - before, sums)
        output.floor = run.floor if run.is_nonnegative else None
        return output


class _Output(StageOutput):
    floor: Any

    def _call_impl(self, t: NDArray[Any]) -> NDArray[Any]:
        states = super()._call_impl(t)
        return states if self.floor is None else np.asarray(np.maximum(states.T, self.floor).T)
