"""The options of `solve` and `Solver`. This module imports no numerics."""

from collections.abc import Callable
from typing import Any, TypedDict


class SolverKeywords(TypedDict, total=False):
    """rtol, atol: each step's estimated error stays below atol + rtol |u|, in the root mean square.
        Numbers, or arrays that fit the state. The defaults are 1e-3 and 1e-6.
    args: further arguments of f and of the events.
    stops: times at which a step must end, such as those at which F jumps.
    nonnegative: keep the state at or above 0. True, or a mask that fits the state.
    spectrum: the Jacobian's, if it is known, in any form that `load_spectrum` takes; or a function
        of (t, u) that returns one. For a backward run, that of −J. By default it is estimated.
    shape: a spectrum of which the Jacobian's is a multiple. Only its size is then estimated.
    order: from 2 to 5. By default it changes as the run goes.
    first_step, max_step: lengths of steps, positive in either direction.
    max_evaluations: the most calls of f.
    callback: called with t and u after each step. It may change u in place.
    """

    rtol: Any
    atol: Any
    args: Any
    stops: Any
    nonnegative: Any
    spectrum: Any
    shape: Any
    order: int | None
    first_step: float | None
    max_step: float | None
    max_evaluations: int | None
    callback: Callable[[float, Any], object] | None


class SolveKeywords(SolverKeywords, total=False):
    """t_eval: times at which to keep the state. They cost no evaluation, and change no step.
    events: a function of (t, u), or several, whose zeros are found as in `solve_ivp`. Each may
        have the attributes `terminal` and `direction`.
    progress: show a progress bar.
    """

    t_eval: Any
    events: Any
    progress: bool | None
