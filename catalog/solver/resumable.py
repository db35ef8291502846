"""`catalog.Solver`, which drives the core for `solve` and `Stabilized` too."""

import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple, Unpack

import numpy as np

from catalog.common.calls import public
from catalog.errors import BlowUp, CatalogWarning, IntegrationFailed, InvalidRequest
from catalog.solver.advice import MESSAGES
from catalog.solver.core import steps
from catalog.solver.core.pace import cause_of
from catalog.solver.core.radius import check_given_radius
from catalog.solver.core.state import HUGE, SPARE, Code, Control, Run, Rung, Spectral, U, Vector
from catalog.solver.equation import Equation, OutOfEvaluations, TurnedComplex
from catalog.solver.solve_keywords import SolverKeywords
from catalog.solver.solve_options import checked_times, set_limits, set_shapes
from catalog.solver.spaces import space_of


class Attempt(NamedTuple):
    """A row of the history. `error` is in units of the tolerance."""

    t: float
    dt: float
    stages: int
    order: int
    radius: float
    error: float
    accepted: bool


class Driver:
    """Takes one accepted step at a time, and turns the core's codes into errors and warnings."""

    def __init__(self, f: Callable[..., Any], t0: float, u0: Any, options: SolverKeywords) -> None:
        self.equation, self.options = Equation(f, u0, options.get("args", ())), options
        self.run = Run(t=t0, equation=self.equation)
        self.history: list[Attempt] = []
        self.used: dict[int, Rung] = {}
        self._stops = checked_times("stops", options.get("stops", ()))
        self._end, self._is_fresh, self._warned = t0, True, {0}
        set_limits(self.run, options)
        set_shapes(self.run, options)
        self.set_state(u0, "u0")

    @property
    def t(self) -> float:
        return self.equation.direction * self.run.t

    def state(self) -> Any:
        return self.equation.for_user(self.run.t, self.run.y[U])[1]

    def set_state(self, u: Any, name: str = "u") -> None:
        space, given = self.equation.space, space_of(u)
        if given.shape != space.shape or given.is_complex > space.is_complex:
            raise InvalidRequest(f"{name} must be like u0: {space.dtype}, of shape {space.shape}.")
        if not space.is_finite(u := 1 * space.flat(u)):
            raise InvalidRequest(f"{name} must be finite.")
        if self.run.is_nonnegative and space.xp.any(u < self.run.floor):
            raise InvalidRequest(f"{name} has a negative value, which nonnegative forbids.")
        self.run.y[U], self._is_fresh = u, True

    def take_changes(self, seen: Any) -> None:
        """`seen` came from `state`, and its user may have changed it."""
        space = self.equation.space
        if np.shape(seen) != space.shape or space.xp.any(space.flat(seen) != self.run.y[U]):
            self.set_state(seen)

    def head_for(self, end: float) -> None:
        """F is evaluated afresh, since its user may have changed it."""
        equation, run, now = self.equation, self.run, self.t
        if equation.direction * end < run.t:
            if self.history:
                raise InvalidRequest(f"The run is at t = {now:g}, and cannot turn back to {end:g}.")
            equation.direction, run.t = -equation.direction, -run.t
        self._end, self._is_fresh = min(equation.direction * end, HUGE), True

    @property
    def is_at_end(self) -> bool:
        return self.run.t >= self._end

    def step(self) -> None:
        run, status, before = self.run, int(Code.OK), self.run.steps
        try:
            # A trial that overflows, or leaves the domain of F, is merely rejected.
            with np.errstate(all="ignore"):
                if self._is_fresh or run.t >= run.end:
                    status = self._restart()
                while status == Code.OK and run.steps == before:
                    status = self._attempt()
        except OutOfEvaluations:
            status = Code.OUT_OF_EVALUATIONS
        if run.watch.warning not in self._warned:
            self._warned.add(run.watch.warning)
            warnings.warn(self._warning(Code(run.watch.warning)), CatalogWarning, stacklevel=5)
        if status != Code.OK:
            # The step and the radius at a failure are of no use to a run that goes on.
            self._is_fresh, run.control, run.spectral = True, Control(), Spectral()
            raise self._failure(Code(status))

    def call_back(self) -> None:
        """The callback may change the state in place, as a limiter does."""
        if callback := self.options.get("callback"):
            callback(self.t, seen := self.state())
            self.take_changes(seen)

    def interpolate(self, t: float) -> Vector:
        """At a time of the core, within the last step, which must have dense output."""
        if t == self.run.t:
            return self.run.y[U]
        steps.interpolate(self.run, t)
        return self.run.y[SPARE]

    def _restart(self) -> int:
        run, equation, stops = self.run, self.equation, self.equation.direction * self._stops
        run.end, is_first = float(stops[stops > run.t].min(initial=self._end)), not run.evaluations
        try:
            status = steps.restart(run, run.t)
        except TurnedComplex:
            if not is_first:
                raise
            equation.space = space_of(self.state(), as_complex=True)
            run.y[U] = equation.space.xp.astype(run.y[U], equation.space.dtype)
            set_limits(run, self.options)
            status = steps.restart(run, run.t)
        if is_first and status == Code.NOT_FINITE:
            raise InvalidRequest(f"f is not finite at the start, t = {self.t:g}. Check u0.")
        # A built-in spectrum has a size, though its name sounds like a shape alone.
        if is_first and status == Code.OK and getattr(run.shapes, "is_built_in", False):
            check_given_radius(run)
        self._is_fresh = False
        return status

    def _attempt(self) -> int:
        run, sign = self.run, self.equation.direction
        accepted, rejected = run.steps, run.rejected
        status = steps.attempt(run)
        if (run.steps, run.rejected) != (accepted, rejected):
            rung, error = run.rung, run.error if run.error < HUGE else math.inf
            row = (rung.stages, rung.order, run.spectral.radius, error, error <= 1)
            self.history.append(Attempt(sign * run.last_time, sign * run.dt, *row))
            self.used[rung.first] = rung
        return status

    def _warning(self, code: Code) -> str:
        run, seen = self.run, self.run.spectral
        if code == Code.WRONG_RADIUS:
            return (
                f"{MESSAGES[code]} It is {seen.radius:.3g}, and f shows {seen.surveyed:.3g}. Give "
                "shape in place of spectrum to have its size estimated."
            )
        return (
            f"{MESSAGES[code]} At t = {self.t:.6g} the step is {run.dt:.2g}, with "
            f"{run.rung.stages} stages, and the spectral radius is {seen.radius:.2g}."
        )

    def _failure(self, code: Code) -> IntegrationFailed:
        run, reason = self.run, MESSAGES[code]
        if code == Code.OUT_OF_EVALUATIONS:
            cause = Code(cause_of(run, code))
            advice = MESSAGES[cause] if cause else "Raise it, or loosen the tolerance."
            reason = f"It would take more than max_evaluations={run.evaluations}. {advice}"
        kind = BlowUp if code == Code.BLOWS_UP else IntegrationFailed
        error = kind(f"The solution ends at t = {self.t:.9g}: {reason[0].lower()}{reason[1:]}")
        error.t, error.u = self.t, self.state()
        return error


class Solver:
    """Solves u' = f(t, u) in pieces, and keeps its step and its spectrum between them.

    It has the options of `solve`, but for `t_eval`, `events` and `progress`. Between two calls of
    `advance`, `u` may be assigned or changed in place, and f may change too.
    """

    u: Any

    @public
    def __init__(
        self, f: Callable[..., Any], t0: float, u0: Any, **options: Unpack[SolverKeywords]
    ) -> None:
        self._driver = Driver(f, _checked_time("t0", t0), u0, options)
        self.u = self._driver.state()

    @property
    def t(self) -> float:
        return self._driver.t

    @property
    def evaluations(self) -> int:
        return self._driver.run.evaluations

    @public
    def advance(self, t1: float) -> Any:
        """Go on to `t1`, and return `u`. After a failure, `t` and `u` are where the run ended."""
        driver = self._driver
        driver.take_changes(self.u)
        driver.head_for(_checked_time("t1", t1))
        try:
            while not driver.is_at_end:
                driver.step()
                driver.call_back()
        finally:
            self.u = driver.state()
        return self.u


def _checked_time(name: str, t: Any) -> float:
    if np.ndim(t) or not hasattr(t, "__float__") or not math.isfinite(t):
        raise InvalidRequest(f"{name} must be a finite time, not {t!r:.60}.")
    return float(t)
