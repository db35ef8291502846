"""Values below 0.

A value below `atol` has no reliable sign. That is mostly harmless, but F may not be defined there,
or may drive it further down. Raising the state to 0 would spoil what F conserves, so only
`nonnegative` does that. Otherwise it is F's argument that is raised, which keeps every sum.
"""

from math import sqrt

from catalog.solver.core.kernels import evaluate, inner, maximum, mean, means, total, where
from catalog.solver.core.state import HUGE, SAMPLES, SPARE, TRIAL, TRIAL_SLOPE, Code, Run, U
from catalog.solver.core.tuning import TUNING


def slope_at(run: Run, t: float, source: int, target: int) -> None:
    """F, as the stages see it."""
    y = run.y
    given = source
    if run.watch.is_guarded:
        width = TUNING.very_far * (run.atol + run.rtol * abs(y[U]))
        y[SPARE] = where((y[source] < 0.0) & (-y[source] < width), 0.0, y[source])
        given = SPARE
    evaluate(run, min(max(t, run.earliest), run.latest), given, target)
    if run.is_nonnegative:
        y[target] = where((y[source] <= run.floor) & (y[target] < 0.0), 0.0, y[target])


def guard_if_near_zero(run: Run) -> None:
    """After a step that was not finite. From 0, even the shortest step can leave F's domain."""
    y = run.y
    if run.is_real and not run.watch.is_guarded:
        scale = run.atol + run.rtol * abs(y[U])
        near = mean(run, total(run, where(abs(y[U]) <= scale, 1.0, 0.0 * y[U])))
        run.watch.is_guarded = near > 0.0


def keep_nonnegative(run: Run) -> float:
    """Raise the trial's negative values, and return the size of that change.

    A value that decays is mirrored at 0, since at 0 itself it might never grow again.
    """
    y = run.y
    is_below = y[TRIAL] < run.floor
    lack = where(is_below, y[TRIAL], 0.0) / (run.atol + run.rtol * abs(y[U]))
    y[TRIAL] = where(is_below, where(-y[TRIAL] < y[U], -y[TRIAL], 0.0), y[TRIAL])
    square = mean(run, inner(run, lack, lack))
    return sqrt(square)


def judge_signs(run: Run, t: float) -> int:
    """For a trial within the tolerance: OK, BELOW_ATOL if it must be tried again, or LOST_SIGN."""
    y = run.y
    watch = run.watch
    scale = run.atol + run.rtol * abs(y[TRIAL])
    below = where(y[TRIAL] < 0.0, y[TRIAL] / scale, 0.0)
    depth, sinking = means(run, inner(run, below, below), inner(run, below, y[TRIAL_SLOPE] / scale))
    if depth <= 0.0:
        return Code.OK
    if watch.is_guarded and not watch.needs_guard:
        # The step that was not finite may have had another cause.
        evaluate(run, min(t, run.latest), TRIAL, SAMPLES)
        size = mean(run, total(run, abs(y[SAMPLES])))
        watch.needs_guard = size >= HUGE
        watch.is_guarded = watch.needs_guard
        if not watch.is_guarded:
            return Code.BELOW_ATOL
    if sinking <= 0.0 and depth > 1.0:
        watch.keeps_sign = False
    is_fast = sinking * run.dt > depth
    if not watch.keeps_sign or sinking <= 0.0 or not (is_fast or depth * run.unknowns > 1.0):
        return Code.OK

    # Negative values are growing. F at 0 tells whether the exact solution could have crossed it.
    y[SPARE] = maximum(y[TRIAL], 0.0)
    evaluate(run, min(t, run.latest), SPARE, SAMPLES)
    push = where(y[TRIAL] < 0.0, y[SAMPLES], 0.0)
    down, up = means(run, total(run, maximum(-push, 0.0)), total(run, maximum(push, 0.0)))
    if down > 0.0:
        watch.keeps_sign = False
        return Code.OK
    if is_fast:
        return Code.BELOW_ATOL
    if up <= 0.0:
        return Code.LOST_SIGN
    watch.is_guarded = True
    watch.needs_guard = True
    watch.warning = Code.BELOW_ATOL
    return Code.BELOW_ATOL
