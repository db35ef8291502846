"""The Plan value: a family on one mesh, ready to run."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from catalog.common.calls import public_methods
from catalog.common.options import convert, demand
from catalog.common.text import round_down
from catalog.common.values import IndexArray, frozen
from catalog.errors import BlowUp, InvalidRequest
from catalog.families.cells import Cells
from catalog.families.marching import Stepper
from catalog.families.timetable import Timetable
from catalog.methods.running import MAX_GROWTH, GrowthLimit, count_steps, size

# Called with t, the whole state and some cells, it returns F on those cells.
PartialRightHandSide: TypeAlias = Callable[[float, NDArray[Any], IndexArray], ArrayLike]

# A step that is the difference of two times has their round-off.
STEP_ROUND_OFF = 1e-9


@public_methods
class Plan:
    """What `Family.assign` returns.

    dt: the step. levels: each cell's member, from 0.
    saving: the evaluations of cells that the largest member alone would need, over the family's.
    """

    def __init__(
        self,
        timetable: Timetable,
        mesh: Cells,
        levels: IndexArray,
        *,
        dt: float,
        stable_dt: float,
        saving: float,
    ) -> None:
        self._timetable, self._mesh, self._stable_dt = timetable, mesh, stable_dt
        self.levels, self.dt, self.saving = frozen(levels, np.intp), dt, saving

    def __repr__(self) -> str:
        return f"Plan(dt={self.dt!r}, saving={self.saving:.3g}, cells={list(map(len, self.cells))})"

    @cached_property
    def cells(self) -> tuple[IndexArray, ...]:
        """For each level, its cells. F is given these same arrays at every call."""
        members = range(len(self._timetable.results))
        return tuple(frozen(np.flatnonzero(self.levels == level), np.intp) for level in members)

    @cached_property
    def reads(self) -> tuple[IndexArray, ...]:
        """For each level, the cells of other levels that it reads, as exported steppers ask."""
        return tuple(self._mesh.reads(self.levels, level) for level in range(len(self.cells)))

    def step(
        self, f: PartialRightHandSide, t: float, u: ArrayLike, dt: float | None = None
    ) -> NDArray[Any]:
        """The state after one step of `dt`, by default the plan's. `u` has a row for each cell.

        f(t, u, cells) returns F on those cells. Of its `u`, only the rows of those cells and of
        their neighbours belong to the time t.
        """
        return self._step(f, t, self._checked_state(u), self._checked_step(dt))

    def integrate(
        self,
        f: PartialRightHandSide,
        t_span: Sequence[float],
        u0: ArrayLike,
        *,
        dt: float | None = None,
        callback: Callable[[float, NDArray[Any]], object] | None = None,
        max_growth: float = MAX_GROWTH,
    ) -> NDArray[Any]:
        """The state at the end of `t_span`, by equal steps of at most `dt`.

        callback: called with t and u after each step. It may change u in place.
        max_growth: raise `BlowUp` once max |u| passes this many times its start (or 1, if larger).
        """
        start, end = map(float, t_span)
        demand("t_span", t_span, 0 <= end - start < math.inf, "two finite times that rise")
        u = self._checked_state(u0)
        if not np.isfinite(u).all():
            raise InvalidRequest("u0 must be finite.")
        times = np.linspace(start, end, count_steps(end - start, self._checked_step(dt)) + 1)
        limit = GrowthLimit(u, max_growth)
        for before, t in zip(times.tolist(), times[1:].tolist(), strict=False):
            with np.errstate(over="ignore", invalid="ignore"):
                after = self._step(f, before, u, t - before)
            if limit.is_passed_by(after):
                error = BlowUp(
                    f"The solution blew up at t = {t:.6g} (max |u| = {size(after):.2g}). The radii "
                    "must hold for every state of the run, and the neighbours must mark every cell "
                    "that F reads. Rough data in small cells needs a bounded family that is not "
                    "conservative."
                )
                error.t, error.u = before, u
                raise error
            u = after
            if callback is not None:
                callback(t, u)
        return u

    @cached_property
    def _stepper(self) -> Stepper:
        return Stepper(self._timetable, self.cells, self.reads)

    def _step(self, f: PartialRightHandSide, t: float, u: NDArray[Any], dt: float) -> NDArray[Any]:
        def on_level(t: float, y: NDArray[Any], level: int) -> ArrayLike:
            cells = self.cells[level]
            return evaluate(f, t, y, cells) if len(cells) else 0.0

        return np.asarray(self._stepper.step(on_level, t, u, dt))

    def _checked_state(self, u: ArrayLike) -> NDArray[Any]:
        state = np.asarray(u)
        if state.shape[:1] != self.levels.shape or state.dtype.kind not in "biufc":
            raise InvalidRequest(
                f"The state must be numbers, with a row for each of the {len(self.levels)} cells. "
                f"It has the shape {state.shape} and the type {state.dtype}."
            )
        return state

    def _checked_step(self, dt: float | None) -> float:
        return self.dt if dt is None else checked_step(dt, self._stable_dt)


def checked_step(dt: Any, stable_dt: float) -> float:
    step: float = convert("dt", float, dt)
    demand("dt", dt, step > 0, "positive")
    if step > stable_dt * (1 + STEP_ROUND_OFF):
        raise InvalidRequest(
            f"The step {step:.6g} is above the stable step on these cells, "
            f"{round_down(stable_dt):g}. Take a shorter one, or a family with more stages."
        )
    return step


def evaluate(f: PartialRightHandSide, t: float, u: NDArray[Any], cells: IndexArray) -> NDArray[Any]:
    slope = np.asarray(f(t, u, cells))
    if slope.shape != (wanted := (len(cells), *u.shape[1:])):
        raise InvalidRequest(
            f"f returned an array of shape {slope.shape} for {len(cells)} cells, where {wanted} is "
            "needed. f(t, u, cells) must return F on those cells alone."
        )
    if np.iscomplexobj(slope) and not np.iscomplexobj(u):
        raise InvalidRequest("f returned complex values. Give a complex state.")
    return slope
