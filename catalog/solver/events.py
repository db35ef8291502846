"""The zeros of the user's functions along a run, as `solve_ivp` finds them."""

import math
from collections.abc import Callable
from typing import Any

from catalog.errors import InvalidRequest
from catalog.solver.core.state import EPSILON, Vector
from catalog.solver.resumable import Driver


class Event:
    """times, states: where it has occurred, in the time of the core."""

    def __init__(self, function: Callable[..., Any], driver: Driver) -> None:
        terminal = getattr(function, "terminal", None) or 0
        if not callable(function) or terminal < 0 or terminal != int(terminal):
            raise InvalidRequest(
                "Each event must be a function of (t, u), whose `terminal` is True, False or a "
                f"count, not {function!r:.60}."
            )
        self._function, self._driver, self._most = function, driver, terminal or math.inf
        self._direction = getattr(function, "direction", 0)
        self.times: list[float] = []
        self.states: list[Vector] = []
        self.value = self.at(driver.run.t)

    def at(self, t: float) -> float:
        equation = self._driver.equation
        value = self._function(*equation.for_user(t, self._driver.interpolate(t)), *equation.args)
        if math.prod(getattr(value, "shape", ())) != 1 or not hasattr(value, "__float__"):
            raise InvalidRequest(f"An event must return one number, not {value!r:.60}.")
        return float(value[(0,) * value.ndim] if getattr(value, "ndim", 0) else value)

    def zero_in_last_step(self) -> float | None:
        from scipy.optimize import brentq

        run, before = self._driver.run, self.value
        self.value = after = self.at(run.t)
        rises, falls = before <= 0 <= after, before >= 0 >= after
        if not ((rises and self._direction >= 0) or (falls and self._direction <= 0)):
            return None
        # A zero at the end of the step before has been counted.
        if before == 0 and self.times[-1:] == [run.last_time]:
            return None
        return float(brentq(self.at, run.last_time, run.t, xtol=EPSILON * run.dt))

    def record(self, t: float) -> bool:
        """Whether the run ends here."""
        self.times.append(t)
        self.states.append(self._driver.interpolate(t))
        return len(self.times) >= self._most


def find_events(events: list[Event]) -> Event | None:
    """Record those of the last step, up to one that ends the run. That one is returned."""
    zeros = [(t, event) for event in events if (t := event.zero_in_last_step()) is not None]
    ordered = sorted(zeros, key=lambda zero: zero[0])
    return next((event for t, event in ordered if event.record(t)), None)
