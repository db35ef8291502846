"""The solver's loop. A driver calls `begin`, and then `attempt` until the run is at its end."""

from math import sqrt

from catalog.solver.core.control import choose, learn, rounded, shorten
from catalog.solver.core.jumps import find_jump
from catalog.solver.core.kernels import inner, maximum, mean, means, total
from catalog.solver.core.pace import give_up, review_pace
from catalog.solver.core.probing import set_sizes
from catalog.solver.core.radius import diagnose, follow_radius, radius_ahead
from catalog.solver.core.signs import guard_if_near_zero, judge_signs, keep_nonnegative, slope_at
from catalog.solver.core.stages import take_stages
from catalog.solver.core.state import (
    DENSE,
    EPSILON,
    ERROR,
    HIGHEST_ORDER,
    HUGE,
    SIZES,
    SLOPE,
    SPARE,
    TANGENT,
    TINY,
    TRIAL,
    TRIAL_SLOPE,
    Code,
    Run,
    U,
)
from catalog.solver.core.tuning import TUNING

# A step of fewer ticks is too short to take.
FEWEST_TICKS = 8.0


def tick(t: float) -> float:
    """One or two units in the last place."""
    return EPSILON * abs(t) + TINY


def open_interval(run: Run, start: float) -> None:
    """F is evaluated a tick inside, so a jump at either end counts for the side that it is on."""
    half = 0.5 * (run.end - start)
    run.stop = run.end
    run.earliest = start + min(tick(start), half)
    run.latest = run.end - min(tick(run.end), half)


def begin(run: Run) -> int:
    """Start or resume, with F at the state in SLOPE. The state and F may have changed."""
    y = run.y
    control = run.control
    set_sizes(run, True)
    speed, size, magnitude = means(
        run,
        total(run, abs(y[SLOPE]) / y[SIZES]),
        total(run, abs(y[U])),
        total(run, abs(y[U]) / (run.atol + run.rtol * abs(y[U]))),
    )
    if max(speed, size) >= HUGE:
        return Code.NOT_FINITE
    span = run.end - run.t if run.end < HUGE else 1.0
    if run.max_step < min(FEWEST_TICKS * tick(abs(run.t) + span), span):
        return Code.SMALL_MAX_STEP
    run.round_off = run.epsilon * rounded(magnitude)
    is_new = control.longest <= 0.0
    if run.is_real and not run.is_nonnegative and (is_new or run.watch.keeps_sign):
        # What is negative by more than the steps so far can explain comes from the user.
        slack = 0.0 if is_new else TUNING.very_far * run.atol
        depth = mean(run, total(run, maximum(-y[U] - slack, 0.0)))
        run.watch.keeps_sign = depth <= 0.0
    if not is_new:
        return Code.OK
    run.watch.first_time = run.t
    run.watch.reviewed_at = run.t
    run.watch.first_size = size
    status = follow_radius(run)
    rate = max(speed, 1.0 / span) / TUNING.negligible
    rate = rounded(max(rate, run.spectral.radius / TUNING.first_reach))
    control.longest = max(1.0 / rate, 10.0 * FEWEST_TICKS * tick(run.t))
    if run.first_step > 0.0:
        control.longest = run.first_step
    for order in range(HIGHEST_ORDER + 1):
        control.allowed[order] = control.longest
    return status


def restart(run: Run, start: float) -> int:
    open_interval(run, start)
    slope_at(run, run.t, U, SLOPE)
    return begin(run)


def measure(run: Run, end: float) -> None:
    """The trial's error is the larger of its estimate and that of its interpolant.

    The second is told by the defect: how far the interpolant's slope at the end is from F. It also
    sees what happens after the last stage. A stiff mode's error enters it times dt λ.
    """
    y = run.y
    slope_at(run, end, TRIAL, TRIAL_SLOPE)
    scale = run.atol + run.rtol * maximum(abs(y[U]), abs(y[TRIAL]))
    y[ERROR] = y[ERROR] + run.dt * run.rung.last_weight * y[TRIAL_SLOPE]
    miss = y[ERROR] / scale
    bend = (run.dt * y[TRIAL_SLOPE] - y[TANGENT]) / scale
    move = (y[TRIAL] - y[U]) / scale
    error, defect, change, magnitude = means(
        run,
        inner(run, miss, miss),
        inner(run, bend, bend),
        inner(run, move, move),
        total(run, abs(y[TRIAL]) / scale),
    )
    if max(error, defect, change) < HUGE:
        run.defect = rounded(sqrt(defect))
        between = run.defect / max(run.rung.defect_ratio, run.dt * run.spectral.radius)
        run.error = rounded(max(sqrt(error), between))
        run.change = rounded(sqrt(change))
    if run.error <= 1.0:
        run.round_off = run.epsilon * rounded(magnitude)


def reject(run: Run, end: float) -> None:
    """Find the cause of an error above the tolerance, and prepare the next attempt."""
    if run.error >= HUGE:
        guard_if_near_zero(run)
        diagnose(run)
        shorten(run, TUNING.most_shrinking)
        return
    is_jump = find_jump(run, run.t, end, True)
    if not is_jump:
        diagnose(run)
        learn(run)


def second_thoughts(run: Run, end: float) -> int:
    """A trial within the tolerance may still have missed a jump, or have lost a sign.

    Then its error is set above 1.
    """
    watch = run.watch
    unseen = run.rung.unseen
    if unseen * run.defect > 1.0 and run.defect > TUNING.far * watch.usual_defect * run.dt:
        is_jump = find_jump(run, end - unseen * run.dt, end, True)
        if is_jump:
            run.error = unseen * run.defect
            return Code.OK
    if watch.keeps_sign or (watch.is_guarded and not watch.needs_guard):
        status = judge_signs(run, end)
        if status != Code.OK:
            run.error = 2.0
            shorten(run, 0.5)
            slope_at(run, run.t, U, SLOPE)
        if status == Code.LOST_SIGN:
            return status
    return Code.OK


def accept(run: Run, end: float) -> None:
    """TRIAL is left with the state before the step."""
    y = run.y
    longest = run.control.longest
    # That a stop was near is no reason for a short step after it.
    if end < run.stop or run.error > TUNING.negligible:
        learn(run)
    if end >= run.stop:
        run.control.longest = max(run.control.longest, longest)
    run.watch.usual_defect = run.defect / run.dt
    y[U], y[TRIAL] = y[TRIAL], y[U]
    y[SLOPE], y[TRIAL_SLOPE] = y[TRIAL_SLOPE], y[SLOPE]
    run.t = end
    run.steps += 1


def attempt(run: Run) -> int:
    """Try one step."""
    status = int(Code.OK)
    if run.t >= run.stop:
        status = restart(run, run.after_stop)
    if status == Code.OK and run.error <= 1.0:
        status = review_pace(run)
    if status == Code.OK:
        status = follow_radius(run)
    if status != Code.OK:
        return status
    radius = radius_ahead(run)
    choose(run, radius)
    left = run.stop - run.t
    if run.dt < min(left, FEWEST_TICKS * tick(run.t)):
        return give_up(run)
    end = run.stop if run.dt >= left else run.t + run.dt
    run.last_time = run.t
    run.dt = end - run.t
    run.error = HUGE
    is_finite = take_stages(run, end > run.dense_after)
    if is_finite:
        raised = 0.0
        if run.is_nonnegative:
            raised = keep_nonnegative(run)
        measure(run, end)
        run.error = max(run.error, rounded(raised))
    if run.error > 1.0:
        reject(run, end)
    else:
        status = second_thoughts(run, end)
    if run.error > 1.0:
        run.rejected += 1
    else:
        accept(run, end)
    return status


def interpolate(run: Run, t: float) -> None:
    """Leave in SPARE the state at a time within the step that was just accepted."""
    y = run.y
    theta = (t - run.last_time) / run.dt
    y[SPARE] = y[TRIAL] + theta * (y[U] - y[TRIAL])
    for k in range(run.rung.dense_sums):
        y[SPARE] = y[SPARE] + (theta ** (k + 2) - theta) * y[DENSE + k]
    if run.is_nonnegative:
        y[SPARE] = maximum(y[SPARE], run.floor)
