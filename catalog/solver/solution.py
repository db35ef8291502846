"""`catalog.solve`: from F and a tolerance to the solution."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from catalog.common.calls import public
from catalog.common.values import FloatArray
from catalog.errors import InvalidRequest
from catalog.solver.core.state import HUGE, U
from catalog.solver.events import Event, find_events
from catalog.solver.resumable import Attempt, Driver
from catalog.solver.solve_keywords import SolveKeywords
from catalog.solver.solve_options import checked_times

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Result:
    """What `solve` returns. States are arrays of the same library and precision as `u0`.

    u: the final state, which is that at a terminal event if there was one.
    t, states: the times of `t_eval`, or else the first and the last; `states[i]` is that at `t[i]`.
    evaluations: every call of F, also those that followed the spectrum.
    steps, rejected: the steps that were accepted, and those that were not.
    t_events, u_events: for each event, the times and the states at which it occurred.
    """

    u: Any = field(repr=False)
    t: FloatArray = field(repr=False)
    states: Any = field(repr=False)
    evaluations: int
    steps: int
    rejected: int
    _attempts: list[Attempt] = field(repr=False)
    t_events: list[FloatArray] | None = field(default=None, repr=False)
    u_events: list[Any] | None = field(default=None, repr=False)

    @cached_property
    def history(self) -> pd.DataFrame:
        """A row for each attempted step from `t`. Its `error` is in units of the tolerance."""
        import pandas as pd

        return pd.DataFrame(self._attempts, columns=list(Attempt._fields))


@public
def solve(
    f: Callable[..., Any],
    t_span: tuple[float, float],
    u0: Any,
    **options: Unpack[SolveKeywords],
) -> Result:
    """Solve u' = f(t, u) from `u0`, with verified methods that suit its spectrum.

    The state may have any shape, and be real or complex, single or double. `t_span` may run
    backward. `SolveKeywords` describes the options. No file is written.

    Raises `IntegrationFailed`, or its kind `BlowUp`, whose `t` and `u` are where the run ended.
    """
    return run_to_end(f, t_span, u0, options)[0]


def run_to_end(
    f: Callable[..., Any], t_span: tuple[float, float], u0: Any, options: SolveKeywords
) -> tuple[Result, Driver]:
    span, t_eval, given = _checked_span(t_span), options.get("t_eval"), options.get("events")
    times = np.array(span) if t_eval is None else _checked_outputs(t_eval, span)
    driver = Driver(f, span[0], u0, options)
    driver.head_for(span[1])
    run, sign, ending = driver.run, driver.equation.direction, None
    functions = [] if given is None else given if np.iterable(given) else [given]
    events = [Event(function, driver) for function in functions]
    due = [*(sign * times).tolist(), HUGE]
    states = [run.y[U]] * due.count(run.t)
    with _progress_bar(driver, span, bool(options.get("progress"))) as show:
        while not driver.is_at_end and not ending:
            run.dense_after = -HUGE if events else due[len(states)]
            driver.step()
            ending = find_events(events)
            reached = ending.times[-1] if ending else run.t
            while due[len(states)] < reached:
                states.append(driver.interpolate(due[len(states)]))
            if ending:
                run.t, run.y[U] = reached, ending.states[-1]
                if t_eval is None:
                    due[1] = reached
            driver.call_back()
            while due[len(states)] == reached:
                states.append(run.y[U])
            for event in events if options.get("callback") else ():
                event.value = event.at(run.t)
            show()
    space, counts = driver.equation.space, (run.evaluations, run.steps, run.rejected)
    result = Result(
        space.shaped(run.y[U]),
        sign * np.array(due[: len(states)]),
        space.stacked(states),
        *counts,
        driver.history,
        None if given is None else [sign * np.array(event.times) for event in events],
        None if given is None else [space.stacked(event.states) for event in events],
    )
    return result, driver


@contextmanager
def _progress_bar(
    driver: Driver, span: tuple[float, float], is_wanted: bool
) -> Iterator[Callable[[], None]]:
    if not is_wanted:
        yield lambda: None
        return
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {elapsed}<{remaining}{postfix}"
    with tqdm(desc="solve", total=abs(span[1] - span[0]), bar_format=layout) as bar:

        def show() -> None:
            text = f"t = {driver.t:.4g}, {driver.run.evaluations} evaluations"
            bar.set_postfix_str(text, refresh=False)
            bar.update(min(abs(driver.t - span[0]), bar.total) - bar.n)

        yield show


def _checked_span(t_span: Any) -> tuple[float, float]:
    try:
        start, end = map(float, t_span)
    except (TypeError, ValueError):
        start = end = math.nan
    if not math.isfinite(end - start):
        raise InvalidRequest(f"t_span must be two finite times, not {t_span!r:.60}.")
    return start, end


def _checked_outputs(t_eval: Any, span: tuple[float, float]) -> FloatArray:
    times = checked_times("t_eval", t_eval)
    if len(outside := times[~((min(span) <= times) & (times <= max(span)))]):
        raise InvalidRequest(f"t_eval has the time {outside[0]}, which is outside t_span, {span}.")
    if (np.diff(times) * (span[1] - span[0]) < 0).any():
        raise InvalidRequest("t_eval must be sorted in the direction of t_span.")
    return times
