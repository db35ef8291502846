"""`catalog.solve`: from F and a tolerance to the solution."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from catalog.common.calls import public
from catalog.common.values import FloatArray
from catalog.errors import InvalidRequest
from catalog.integration.adaptive.arrays import Array
from catalog.integration.adaptive.equation import Equation
from catalog.integration.adaptive.keywords import SolveKeywords
from catalog.integration.adaptive.run import Attempt, Run, Step, start_run
from catalog.integration.adaptive.rungs import Supplier, from_memory

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Result:
    """What `solve` returns. States are arrays of the same library and precision as `u0`.

    u: the final state.
    t, states: the times of `t_eval`, or else the first and the last; `states[i]` is that at `t[i]`.
    evaluations: every call of F, also those that followed the spectrum.
    steps, rejected: the steps that were accepted, and those that were not.
    """

    u: Any = field(repr=False)
    t: FloatArray = field(repr=False)
    states: Any = field(repr=False)
    evaluations: int
    steps: int
    rejected: int
    _attempts: list[Attempt] = field(repr=False)

    @cached_property
    def history(self) -> pd.DataFrame:
        """A row for each attempted step from `t`. Its `error` is in units of the tolerance."""
        import pandas as pd

        return pd.DataFrame(self._attempts, columns=list(Attempt._fields))


@public
def solve(
    f: Callable[[float, Any], Any],
    t_span: tuple[float, float],
    u0: Any,
    **options: Unpack[SolveKeywords],
) -> Result:
    """Solve u' = f(t, u) from `u0`, with verified methods that are designed for its spectrum.

    The state may have any shape, and be real or complex, single or double. `t_span` may run
    backward. `SolveKeywords` describes the options. No file is written.

    Raises `IntegrationFailed`, or its kind `BlowUp`, whose `t` and `u` are where the run ended.
    """
    return solve_with(from_memory, f, t_span, u0, **options)


def solve_with(
    supplier: Supplier,
    f: Callable[[float, Any], Any],
    t_span: tuple[float, float],
    u0: Any,
    *,
    t_eval: ArrayLike | None = None,
    callback: Callable[[float, Any], object] | None = None,
    progress: bool | None = False,
    **options: Any,
) -> Result:
    span = _checked_span(t_span)
    times = np.array(span) if t_eval is None else _checked_times(t_eval, span)
    run = start_run(supplier, f, span, u0, **options)
    equation, space = run.f, run.f.space
    output = _Output(equation, times)
    with _progress_bar(equation, bool(progress)) as show:
        while run.point.t < equation.end:
            step = run.advance(dense_before=output.next_time)
            if callback is not None:
                _call_back(callback, run)
            output.add(step, run)
            del step  # its arrays would stay alive through the next one
            show(run)
    accepted = sum(attempt.accepted for attempt in run.history)
    return Result(
        space.shaped(run.point.u),
        times,
        output.stacked(),
        evaluations=equation.evaluations,
        steps=accepted,
        rejected=len(run.history) - accepted,
        _attempts=run.history,
    )


class _Output:
    """The states at given times, as the run passes them."""

    def __init__(self, equation: Equation, times: FloatArray) -> None:
        self._space, self._u0 = equation.space, equation.u0
        self._times = [*(equation.direction * times).tolist(), math.inf]
        self._states: list[Array] = [equation.u0] * self._times.count(equation.start)

    @property
    def next_time(self) -> float:
        return float(self._times[len(self._states)])

    def add(self, step: Step, run: Run) -> None:
        while self.next_time < run.point.t:
            self._states.append(run.interpolate(step, self.next_time))
        while self.next_time == run.point.t:
            self._states.append(run.point.u)

    def stacked(self) -> Array:
        states = self._space.xp.stack(self._states or [self._u0])[: len(self._states), ...]
        return self._space.xp.reshape(states, (len(self._states), *self._space.shape))


def _call_back(callback: Callable[[float, Any], object], run: Run) -> None:
    """The callback may change the state in place, as a limiter does."""
    space, seen = run.f.space, 1 * run.point.u
    callback(run.f.direction * run.point.t, space.shaped(seen))
    if space.xp.any(seen != run.point.u):
        run.restart(1 * seen)


@contextmanager
def _progress_bar(equation: Equation, is_wanted: bool) -> Iterator[Callable[[Run], None]]:
    if not is_wanted:
        yield lambda run: None
        return
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {elapsed}<{remaining}{postfix}"
    with tqdm(desc="solve", total=equation.end - equation.start, bar_format=layout) as bar:

        def show(run: Run) -> None:
            t = equation.direction * run.point.t
            bar.set_postfix_str(f"t = {t:.4g}, {equation.evaluations} evaluations", refresh=False)
            bar.update(min(run.point.t - equation.start, bar.total) - bar.n)

        yield show


def _checked_span(t_span: Any) -> tuple[float, float]:
    try:
        start, end = map(float, t_span)
    except (TypeError, ValueError):
        start = end = math.nan
    if not math.isfinite(end - start):
        raise InvalidRequest(f"t_span must be two finite times, not {t_span!r:.60}.")
    return start, end


def _checked_times(t_eval: ArrayLike, span: tuple[float, float]) -> FloatArray:
    try:
        times = np.array(t_eval, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InvalidRequest(f"t_eval must be a list of times, not {t_eval!r:.60}.") from None
    if times.ndim > 1:
        raise InvalidRequest(f"t_eval must be a list of times, not of shape {times.shape}.")
    if len(outside := times[~((min(span) <= times) & (times <= max(span)))]):
        raise InvalidRequest(f"t_eval has the time {outside[0]}, which is outside t_span, {span}.")
    if (np.diff(times) * (span[1] - span[0]) < 0).any():
        raise InvalidRequest("t_eval must be sorted in the direction of t_span.")
    return times
