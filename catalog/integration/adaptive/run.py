"""The solver's loop, which `solve` and `Stabilized` both drive: one accepted step at a time."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from catalog.common.options import demand
from catalog.errors import BlowUp, CatalogWarning, IntegrationFailed, InvalidRequest
from catalog.integration.adaptive.arrays import Array
from catalog.integration.adaptive.control import Controller
from catalog.integration.adaptive.equation import Equation, OutOfEvaluations, Point
from catalog.integration.adaptive.given import Given
from catalog.integration.adaptive.jumps import JumpWatch
from catalog.integration.adaptive.ladder import MOST_STAGES
from catalog.integration.adaptive.ordering import Outcome
from catalog.integration.adaptive.rungs import Rung, Supplier
from catalog.integration.adaptive.signs import SignWatch
from catalog.integration.adaptive.stepper import Trial, try_step
from catalog.integration.adaptive.tolerance import DEFAULT_ATOL, DEFAULT_RTOL, Tolerance
from catalog.integration.adaptive.tracking import Estimated, Tracker
from catalog.methods.dense import dense_terms

# The first step changes the state by about this share, and has at most this dt ρ.
FIRST_CHANGE, FIRST_REACH = 0.01, 30.0
# Round-off grows like S² ε. It may take up this share of the tolerance.
ROUND_OFF_SHARE = 0.3
FEWEST_STAGES_CAPPED = 8
# The error that a step is taken to have if it leads below 0 and must not.
WRONG_SIGN = 4.0
# A step of fewer units in the last place of t is too small.
SMALLEST_STEP = 8
# A solution whose slope would add this many times its first size over the run has blown up.
BLOWN_UP = 1e10
# A problem is very stiff if this many steps in a row take hundreds of stages, or all that round-off
# allows and yet have a tiny error, and the rest of the run would take this many evaluations.
STIFF_STEPS, TINY_ERROR, STIFF_EVALUATIONS = 10, 0.01, 100_000
STIFF_ADVICE = (
    "This problem is so stiff that an implicit solver, such as SciPy's BDF or Radau, would do far "
    "better."
)


class Attempt(NamedTuple):
    """A row of the history. `error` is in units of the tolerance."""

    t: float
    dt: float
    stages: int
    order: int
    radius: float
    error: float
    accepted: bool


class Step(NamedTuple):
    """An accepted step from `start`, in the equation's own time."""

    start: Point
    dt: float
    trial: Trial


class Run:
    """`point` is where the run is. The options are those of `solve`."""

    def __init__(
        self,
        f: Equation,
        supplier: Supplier,
        tolerance: Tolerance,
        *,
        spectrum: Any = None,
        order: int | None = None,
        first_step: float | None = None,
        max_step: float = math.inf,
    ) -> None:
        self.f, self.point = f, Point(f.start, f.u0, f.slope0)
        self.history: list[Attempt] = []
        self._supplier, self._tolerance, self._order = supplier, tolerance, order
        self._first_step, self._max_step = first_step, max_step
        self._tracker: Tracker = Estimated(f, tolerance) if spectrum is None else Given(f, spectrum)
        self._jumps, self._signs = JumpWatch(f, tolerance), SignWatch(f)
        self._controller: Controller | None = None
        self._scale, self._first_size = tolerance.scale(f.u0), f.space.largest(f.u0)
        self._stiff_steps = 0

    def advance(self, dense_before: float = math.inf) -> Step:
        """Take one step. It gets dense output if it ends after `dense_before`."""
        try:
            # A trial that overflows, or leaves the domain of F, is merely rejected.
            with np.errstate(all="ignore"):
                while (step := self._attempt(dense_before)) is None:
                    pass
        except OutOfEvaluations:
            advice = STIFF_ADVICE if self._stiff_steps else "Raise it, or loosen the tolerance."
            reason = f"it would take more than max_evaluations={self.f.evaluations}. {advice}"
            raise self._failure(IntegrationFailed, reason) from None
        return step

    def interpolate(self, step: Step, t: float) -> Array:
        """The state at a time within the latest step, which must have dense output."""
        start, dt, trial = step
        terms = dense_terms((t - start.t) / dt, trial.change, trial.dense)
        u = self.f.space.combine([*terms, (1.0, start.u)])
        if self.f.space.is_complex:
            return u
        return self._signs.raised(u, self.f.space.xp.minimum(start.u, trial.u), self._scale)

    def restart(self, u: Array) -> None:
        """Go on from another state at the same time."""
        try:
            self.point = Point(self.point.t, u, 1 * self.f(self.point.t, 1 * u))
        except OutOfEvaluations:
            self.point = self.point._replace(u=u)  # the next step will report it
        self._scale = self._tolerance.scale(u)

    def _attempt(self, dense_before: float) -> Step | None:
        f, start = self.f, self.point
        controller = self._controller = self._controller or self._first_controller()
        left = f.end - start.t
        around = self._tracker.cover(start, min(controller.wanted, left, self._max_step))
        rung, dt = controller.choose(around, left, self._max_step, self._most_stages())
        end = f.end if dt >= left else start.t + dt
        if dt < min(left, SMALLEST_STEP * math.ulp(start.t or 1e-30 * min(left, 1))):
            raise self._too_small(dt)
        dt = end - start.t

        guard = partial(self._signs.guard, before=start.u, scale=self._scale)
        trial = try_step(f, rung, start, dt, dense=end > dense_before, guard=guard)
        outcome, reached = Outcome(dt, rung.order, math.inf, 0.0), None
        if trial is not None:
            outcome, reached = self._judge(rung, trial, end)
        self._record(rung, outcome)
        controller.learn(outcome)
        if trial is not None and reached is not None:
            self.point, self._scale = reached, self._tolerance.scale(reached.u)
            self._watch_stiffness(rung, outcome)
            return Step(start, dt, trial)
        if trial is None or outcome.error == math.inf:
            self._signs.not_finite_from(start.u, self._scale)
            self._tracker.rejected(start, dt, None)
        else:
            self._tracker.rejected(start, dt, trial.error)
        return None

    def _judge(self, rung: Rung, trial: Trial, end: float) -> tuple[Outcome, Point | None]:
        """The outcome, and where the step leads if it is accepted."""
        f, start, reached = self.f, self.point, None
        scale = f.space.xp.maximum(self._tolerance.scale(trial.u), self._scale)
        error, change = (self._tolerance.measure(v, scale) for v in (trial.error, trial.change))
        if error <= 1:
            slope = 1 * f(end, 1 * trial.u) if trial.slope is None else trial.slope
            reached = Point(end, trial.u, slope)
            error = max(error, self._jumps.error(rung, start, reached, scale))
            if error <= 1 and self._signs.is_falling(start, reached):
                error = WRONG_SIGN
        return Outcome(end - start.t, rung.order, error, change), reached if error <= 1 else None

    def _first_controller(self) -> Controller:
        f, tolerance = self.f, self._tolerance
        dt = self._first_step
        if dt is None:
            speed = tolerance.measure(f.slope0, tolerance.sizes(f.u0))
            span = f.end - f.start if f.end < math.inf else 1.0
            dt = max(FIRST_CHANGE / max(speed, 1 / span), 1e-30 * span, 100 * math.ulp(f.start))
            self._tracker.cover(self.point, dt)
            dt = min(dt, FIRST_REACH / self._tracker.radius) if self._tracker.radius else dt
        return Controller(self._supplier, self._order, dt)

    def _most_stages(self) -> int:
        noise = self.f.space.epsilon * self._tolerance.measure(self.point.u, self._scale)
        most = math.sqrt(ROUND_OFF_SHARE / max(noise, 1e-30))
        return max(int(min(most, max(MOST_STAGES.values()))), FEWEST_STAGES_CAPPED)

    def _record(self, rung: Rung, outcome: Outcome) -> None:
        sign, (dt, order, error, _) = self.f.direction, outcome
        t, stages = sign * self.point.t, rung.method.evaluations
        self.history.append(
            Attempt(t, sign * dt, stages, order, self._tracker.radius, error, error <= 1)
        )

    def _watch_stiffness(self, rung: Rung, outcome: Outcome) -> None:
        if self._stiff_steps >= STIFF_STEPS:
            return
        stages, left = rung.method.stages, self.f.end - self.point.t
        is_long = stages * left / outcome.dt > STIFF_EVALUATIONS
        is_capped = is_long and outcome.error < TINY_ERROR and stages > 0.8 * self._most_stages()
        is_stiff = is_capped or (is_long and stages >= MOST_STAGES[4])
        self._stiff_steps = (self._stiff_steps + 1) * is_stiff
        if self._stiff_steps == STIFF_STEPS:
            warnings.warn(
                f"{STIFF_ADVICE} At t = {self.f.direction * self.point.t:.6g} the spectral radius "
                f"is {self._tracker.radius:.2g}, and each step takes {stages} evaluations.",
                CatalogWarning,
                stacklevel=7,
            )

    def _too_small(self, dt: float) -> IntegrationFailed:
        space, (t, u, slope) = self.f.space, self.point
        if space.largest(slope) * (t - self.f.start) > BLOWN_UP * max(self._first_size, 1):
            reason = (
                f"it blows up there, with max |u| = {space.largest(u):.2g}. Check the equation and "
                "its signs, or end t_span sooner."
            )
            return self._failure(BlowUp, reason)
        is_finite = not self.history or self.history[-1].error < math.inf
        cause = "the error stays above the tolerance" if is_finite else "f is not finite"
        reason = (
            f"the step has fallen to {dt:.2g}, and still {cause}. Look for a singularity of f "
            "there, or loosen the tolerance."
        )
        return self._failure(IntegrationFailed, reason)

    def _failure(self, kind: type[IntegrationFailed], reason: str) -> IntegrationFailed:
        t = self.f.direction * self.point.t
        error = kind(f"The solution ends at t = {t:.9g}: {reason}")
        error.t, error.u = t, self.f.space.shaped(self.point.u)
        return error


def start_run(
    supplier: Supplier,
    f: Callable[[float, Any], Any],
    t_span: tuple[float, float],
    u0: Any,
    *,
    rtol: Any = DEFAULT_RTOL,
    atol: Any = DEFAULT_ATOL,
    max_evaluations: int | None = None,
    **options: Any,
) -> Run:
    """Check the options of `solve` that `Stabilized` shares, and evaluate F at the start."""
    if not callable(f):
        raise InvalidRequest(f"f must be a function of (t, u), not {f!r:.60}.")
    order = options.get("order")
    demand("order", order, order is None or order in list(MOST_STAGES), "from 2 to 5")
    for name in ("first_step", "max_step"):
        step = options.get(name, 1.0)
        demand(name, step, isinstance(step, Real) and float(step) > 0, "positive")
    is_count = isinstance(max_evaluations, Real) and float(max_evaluations) >= 1
    demand("max_evaluations", max_evaluations, max_evaluations is None or is_count, "at least 1")
    equation = Equation(f, t_span, u0, max_evaluations)
    return Run(equation, supplier, Tolerance(equation.space, rtol, atol), **options)
