"""The user's problem, as the core sees it: flat vectors, and a time that runs forward."""

from collections.abc import Callable
from typing import Any

import numpy as np
from array_api_compat import is_array_api_obj

from catalog.errors import InvalidRequest
from catalog.solver.core.state import Run, Vector
from catalog.solver.spaces import refuse_tracers, space_of


class OutOfEvaluations(Exception):
    """Raised in place of one call of F too many."""


class TurnedComplex(InvalidRequest):
    """F has returned complex values for a real state."""


class Equation:
    """u′ = f(t, u, *args) for states like `u0`. The core's time is the user's times `direction`."""

    def __init__(self, f: Callable[..., Any], u0: Any, args: Any = ()) -> None:
        if not callable(f):
            raise InvalidRequest(f"f must be a function of (t, u), not {f!r:.60}.")
        if not np.iterable(args):
            raise InvalidRequest(f"args must be a tuple, such as ({args!r:.40},).")
        self._f, self.args, self.space, self.direction = f, tuple(args), space_of(u0), 1.0

    def __call__(self, run: Run, t: float, u: Vector) -> Vector:
        """F may write to `u`, and to the result when it is next called."""
        if run.evaluations >= run.max_evaluations:
            raise OutOfEvaluations
        run.evaluations += 1
        space = self.space
        slope = self._f(self.direction * t, space.shaped(u), *self.args)
        is_usual = getattr(slope, "shape", None) == space.shape and slope.dtype == space.dtype
        if not is_usual or run.evaluations == 1:
            self._check(slope)
        slope = space.flat(slope)
        return slope if self.direction > 0 else -slope

    def for_user(self, t: float, u: Vector) -> tuple[float, Any]:
        """The state is a copy."""
        return self.direction * t, self.space.shaped(1 * u)

    def _check(self, slope: Any) -> None:
        refuse_tracers(slope)
        space = self.space
        is_native = is_array_api_obj(slope) and not isinstance(slope, np.ndarray | np.generic)
        array = slope if is_native else np.asarray(slope)
        if not is_native and array.dtype.kind not in "biufc":
            raise InvalidRequest(f"f must return numbers, not {slope!r:.60}.")
        if array.ndim and tuple(array.shape) != space.shape:
            raise InvalidRequest(
                f"f returned an array of shape {tuple(array.shape)} for a state of shape "
                f"{space.shape}."
            )
        if "complex" in str(array.dtype) and not space.is_complex:
            raise TurnedComplex("f turned complex during the run. Give a complex u0.")
