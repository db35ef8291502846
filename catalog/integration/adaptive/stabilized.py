"""The adaptive solver for `scipy.integrate.solve_ivp`."""

import math
import warnings
from typing import Any

from numpy.typing import NDArray
from scipy.integrate import DenseOutput, OdeSolver

from catalog.common.calls import called_from_python
from catalog.common.wording import Caller
from catalog.errors import CatalogWarning, IntegrationFailed
from catalog.integration.adaptive.run import Step, start_run
from catalog.integration.adaptive.rungs import from_memory
from catalog.methods.adapters.scipy_solver import StageOutput

OPTIONS = ("rtol", "atol", "spectrum", "order", "first_step", "max_step", "max_evaluations")


class Stabilized(OdeSolver):
    """`catalog.solve`, for `solve_ivp(f, t_span, y0, method=catalog.Stabilized)`.

    It takes `rtol`, `atol`, `spectrum`, `order`, `first_step`, `max_step` and `max_evaluations`.
    Dense output and events cost no evaluation.
    """

    t: float
    y: NDArray[Any]

    def __init__(
        self, fun: Any, t0: float, y0: Any, t_bound: float, vectorized: bool = False, **options: Any
    ) -> None:
        super().__init__(fun, t0, y0, t_bound, vectorized, support_complex=True)
        if ignored := options.keys() - set(OPTIONS):
            message = f"This solver has no use for {', '.join(sorted(ignored))}."
            warnings.warn(message, CatalogWarning, stacklevel=3)
        given = {name: options[name] for name in OPTIONS if options.get(name) is not None}
        self._step: Step
        if self.n:
            with called_from_python(Caller(dict.fromkeys(OPTIONS, False))):
                self._run = start_run(from_memory, self.fun, (t0, t_bound), self.y, **given)

    def _step_impl(self) -> tuple[bool, str | None]:
        run = self._run
        run.f.end = run.f.direction * self.t_bound  # which its user may have moved
        try:
            self._step = run.advance(dense_before=-math.inf)
        except IntegrationFailed as error:
            return False, str(error)
        self.t, self.y = run.f.direction * run.point.t, run.point.u
        return True, None

    def _dense_output_impl(self) -> DenseOutput:
        start, _, trial = self._step
        t = self._run.f.direction * start.t
        return StageOutput(t, self.t, start.u, trial.change, trial.dense)
