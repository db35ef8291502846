"""The stages of one step, in Python. The templates define `take_stages` for C and Fortran.

Here the registers hold Y − U_n. So U_n costs no term, round-off is relative to the change of the
state, and F gets a new array each time, which it may overwrite.
"""

from itertools import islice
from typing import Any

from catalog.solver.core.signs import slope_at
from catalog.solver.core.state import DENSE, SLOPE, SPARE, TRIAL, TRIAL_SLOPE, Run, U, Vector
from catalog.solver.table.fusing import NO_SLOPE
from catalog.solver.table.shipped import SLOPES, TABLE


def take_stages(run: Run, is_dense: bool) -> bool:
    """Sets the registers from TRIAL to the dense sums. False if a stage is not finite."""
    space, u, dt = run.equation.space, run.y[U], run.dt
    run.y[SPARE:] = [None] * len(run.y[SPARE:])
    is_plain = not (run.watch.is_guarded or run.is_nonnegative)
    skipped = () if is_dense else range(DENSE, TRIAL_SLOPE)
    y: list[Vector] = [None] * (2 * SLOPES)
    y[SLOPES + SLOPE], passing = run.y[SLOPE], NO_SLOPE
    parts: Any
    sums, terms = TABLE.program(run.rung, dt)
    for time, state, slope, target, count, keeps_slope in sums:
        if slope != NO_SLOPE:
            # What is no longer needed is let go before F makes its own arrays.
            y[passing] = y[slope] = y[SLOPES + slope] = parts = None
            passing = NO_SLOPE if keeps_slope else SLOPES + slope
            if space.is_lost(stage := u + y[state]):
                return False
            if is_plain:
                stage = run.equation(
                    run, min(max(run.t + time * dt, run.earliest), run.latest), stage
                )
                y[SLOPES + slope] = 1 * stage if keeps_slope else stage
            else:
                run.y[TRIAL] = stage
                slope_at(run, run.t + time * dt, TRIAL, TRIAL_SLOPE)
                y[SLOPES + slope] = run.y[TRIAL_SLOPE]
        parts = [(weight, y[source]) for weight, source in islice(terms, count) if source != U]
        if target not in skipped:
            y[target], y[SLOPES + target] = space.combine(parts, y[target]), None
    run.y[TRIAL:TRIAL_SLOPE] = u + y[TRIAL], *y[TRIAL + 1 : TRIAL_SLOPE]
    return not space.is_lost(run.y[TRIAL])
