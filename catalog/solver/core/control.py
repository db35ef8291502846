"""The choice of the next step's length, order and method, for the least work per unit of time."""

from math import ceil, exp, floor, log, sqrt

from catalog.solver.core.kernels import first_rung, rung_at
from catalog.solver.core.state import HIGHEST_ORDER, HUGE, LOWEST_ORDER, TINY, Run
from catalog.solver.core.tuning import TUNING


def rounded(x: float) -> float:
    """To three digits. Decisions then do not depend on the last bits of a sum, which change with
    the processor and with the number of processes.
    """
    if x <= TINY or x >= HUGE:
        return x
    return exp(floor(1024.0 * log(x) + 0.5) / 1024.0)


def most_stages(run: Run) -> float:
    """Round-off grows like the square of the stages."""
    most = sqrt(TUNING.round_off_share / max(run.round_off, TINY))
    return min(max(most, TUNING.few_stages), run.max_stages)


def choose(run: Run, radius: float) -> None:
    """Set the method and the step with which the next stop is reached in the fewest evaluations."""
    control = run.control
    longest = min(control.longest, run.max_step)
    left = min(run.stop - run.t, 1e9 * longest)
    most = most_stages(run)
    least_cost = HUGE
    for order in range(LOWEST_ORDER, HIGHEST_ORDER + 1):
        discount = exp(-control.curiosity[order]) * (
            TUNING.worthwhile if order == control.order else 1.0
        )
        for place in range(first_rung(run, order), first_rung(run, order + 1)):
            rung = rung_at(run, place)
            if rung.stages > most:
                break
            dt = min(control.allowed[order] * rung.accuracy, longest)
            if left <= min(TUNING.stretch * dt, run.max_step):
                dt = left
            is_stable = dt * radius <= rung.reach
            if not is_stable:
                dt = rung.reach / radius
            steps = float(ceil(min(left / max(dt, TINY), 1e18) * (1.0 - 1e-12)))
            cost = rung.stages * steps * discount
            if cost <= least_cost:
                least_cost = cost
                run.rung = rung
                run.dt = left / steps if steps <= 2.0 else dt
            if is_stable and rung.stages > TUNING.few_stages:
                break


def next_step(run: Run) -> float:
    """About what accuracy allows; 0 before the run has begun."""
    if run.control.order == 0:
        return run.control.longest
    return min(run.control.allowed[run.control.order] * run.rung.accuracy, run.control.longest)


def shorten(run: Run, factor: float) -> None:
    """After a rejection that tells nothing about the orders."""
    run.control.longest = factor * run.dt
    run.control.was_rejected = True


def learn(run: Run) -> None:
    """The step that each order allows, from a step that was accepted or had too large an error.

    The solution is taken to be smooth up to a distance τ in time, so that its k-th derivative is
    its first times (k − 1)! / τ^(k−1). The step's change and error tell both. That model is wrong
    where boundary values move or F has kinks, so each change of order corrects it by a bias.
    """
    control = run.control
    p = run.rung.order
    is_rejected = run.error > 1.0
    least = TUNING.aim / TUNING.most_growth ** (p + 1)
    error = min(max(run.error, least), TUNING.aim / TUNING.most_shrinking**p)
    own = run.dt / run.rung.accuracy * (TUNING.aim / error) ** (1.0 / p)
    is_telling = error > TUNING.negligible
    trend = 1.0
    miss = 0.0
    if control.order == p and control.last_allowed > 0.0 and not is_rejected:
        # If the step that accuracy allows has shrunk, it is expected to shrink again.
        trend = min(max(own / control.last_allowed, TUNING.steepest_trend), 1.0)
    if control.order != p and control.last_allowed > 0.0:
        miss = log(own / control.allowed[p])
    if not is_rejected:
        control.last_allowed = own if is_telling else 0.0

    factorial = 1.0
    own_bias = control.bias[p]
    for q in range(LOWEST_ORDER, HIGHEST_ORDER + 1):
        is_behind = (q - p) * (control.order - p) > 0
        bias = control.bias[q] - own_bias - (miss if is_behind else 0.0)
        control.bias[q] = TUNING.bias_fading * min(max(bias, -TUNING.far), TUNING.far)
        if is_rejected and q < p:
            control.bias[q] += TUNING.rough_bias
        if q == p - 1 or q == p + 1:
            # A higher order is tried less often, since its longer step is dear if it fails.
            control.curiosity[q] += (1.0 if q < p else 1.0 / TUNING.far) / (
                TUNING.settling + run.steps
            )
        if q == p:
            control.curiosity[q] *= 0.5
        factorial *= q - 1 if q <= p else 1
    change = max(run.change, error)
    share = (error / change * run.rung.accuracy**p / factorial) ** (1.0 / (p - 1))  # dt / τ
    factorial = 1.0
    for q in range(LOWEST_ORDER, HIGHEST_ORDER + 1):
        factorial *= q - 1
        model = run.dt / share * (TUNING.aim * share / (change * factorial)) ** (1.0 / q)
        control.allowed[q] = trend * model * exp(control.bias[q])
    growth = 1.0 if control.was_rejected else TUNING.most_growth
    if is_rejected:
        growth = min(own * run.rung.accuracy / run.dt, 0.5 if control.was_rejected else 0.85)
    control.longest = growth * run.dt
    control.order = p
    control.was_rejected = is_rejected
