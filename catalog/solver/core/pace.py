"""Why a run crawls, or cannot go on."""

from catalog.solver.core.control import most_stages
from catalog.solver.core.jumps import find_jump
from catalog.solver.core.kernels import mean, total
from catalog.solver.core.radius import check_given_radius
from catalog.solver.core.state import HUGE, SLOPE, Code, Run
from catalog.solver.core.tuning import TUNING


def cause_of_crawl(run: Run) -> int:
    """OK if it is only accuracy, or the stability of an explicit method, that limits the step."""
    rung = run.rung
    if run.dt * TUNING.stretch >= run.max_step:
        return Code.SMALL_MAX_STEP
    allowed = run.control.allowed[rung.order] * rung.accuracy
    is_held_back = allowed > TUNING.far * run.dt and 2.0 * run.dt * run.spectral.radius > rung.reach
    if is_held_back and 1.5 * rung.stages > most_stages(run):
        return Code.ROUND_OFF
    if rung.stages >= TUNING.many_stages or (is_held_back and allowed > TUNING.very_far * run.dt):
        return Code.VERY_STIFF
    span = TUNING.very_far * run.dt
    is_found = find_jump(run, -span, span, False)
    return Code.CHATTERS if is_found else Code.OK


def review_pace(run: Run) -> int:
    """A cause that lasts becomes a warning. A run that sticks to a jump in F is ended."""
    watch = run.watch
    spent = run.evaluations - watch.reviewed_evaluations
    if spent < TUNING.review_after:
        return Code.OK
    if run.has_radius and run.spectral.wait <= 0.0:
        check_given_radius(run)
    to_go = spent * min((run.end - run.t) / max(run.t - watch.reviewed_at, 1e-100), 1e100)
    cause = int(Code.OK)
    if to_go > min(TUNING.long_run, run.max_evaluations - run.evaluations):
        cause = cause_of_crawl(run)
    if cause != watch.cause:
        watch.cause = cause
        watch.cause_since = run.evaluations
    watch.reviewed_at = run.t
    watch.reviewed_evaluations = run.evaluations
    lasted = run.evaluations - watch.cause_since
    is_endless = to_go > 10.0 * TUNING.long_run
    is_worth_warning = is_endless or (to_go > TUNING.long_run and cause != Code.SMALL_MAX_STEP)
    if (
        cause != Code.OK
        and lasted >= 4 * TUNING.review_after
        and is_worth_warning
        and watch.warning != Code.WRONG_RADIUS
    ):
        watch.warning = cause
    is_stuck = cause == Code.CHATTERS and lasted >= 20 * TUNING.review_after and is_endless
    return Code.CHATTERS if is_stuck and run.max_evaluations >= HUGE else Code.OK


def give_up(run: Run) -> int:
    """The step has fallen to the round-off of the time."""
    watch = run.watch
    speed = mean(run, total(run, abs(run.y[SLOPE])))
    if speed * (run.t - watch.first_time) > TUNING.blown_up * max(watch.first_size, 1.0):
        return Code.BLOWS_UP
    return Code.NOT_FINITE if run.error >= HUGE else Code.STEP_TOO_SMALL


def cause_of(run: Run, status: int) -> int:
    """What the user should know about a run that ends with this status; OK if nothing."""
    if status == Code.OUT_OF_EVALUATIONS and run.watch.cause != Code.OK:
        return run.watch.cause
    return run.watch.warning if status == Code.OK or status == Code.OUT_OF_EVALUATIONS else status
