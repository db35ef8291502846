"""Finding jumps in F, by bisection.

When its interval is halved, the second difference of a smooth function falls to a quarter, and that
of a kink to a half. That of a jump stays.
"""

from math import sqrt

from catalog.solver.core.kernels import inner, mean
from catalog.solver.core.signs import slope_at
from catalog.solver.core.state import EPSILON, ERROR, SAMPLES, SLOPE, TANGENT, Run, U
from catalog.solver.core.tuning import TUNING

LOW, MIDDLE, HIGH, QUARTER = SAMPLES, SAMPLES + 1, SAMPLES + 2, TANGENT
# Between the half of a kink and the whole of a jump.
PERSISTS = 0.7


def sample(run: Run, s: float, is_in_time: bool, target: int) -> None:
    """F at the time s, or else at the state that the present slope reaches in the time s."""
    y = run.y
    if is_in_time:
        slope_at(run, s, U, target)
    else:
        y[ERROR] = y[U] + s * y[SLOPE]
        slope_at(run, run.t, ERROR, target)


def second_difference(run: Run, low: int, middle: int, high: int) -> float:
    """In units of the tolerance, for a state that may have changed by as much as F can drive it."""
    y = run.y
    scale = run.atol + run.rtol * (abs(y[U]) + run.dt * (abs(y[low]) + abs(y[high])))
    ratio = (y[low] - 2.0 * y[middle] + y[high]) / scale
    square = mean(run, inner(run, ratio, ratio))
    return sqrt(square)


def find_jump(run: Run, low: float, high: float, is_in_time: bool) -> bool:
    """Whether F has a jump that matters between `low` and `high`. One in time becomes the stop."""
    y = run.y
    if is_in_time and low <= run.t:
        y[LOW] = y[SLOPE]
    else:
        sample(run, low, is_in_time, LOW)
    sample(run, high, is_in_time, HIGH)
    bend = second_difference(run, LOW, LOW, HIGH)
    if bend * (high - low) <= 1.0:
        return False
    sample(run, 0.5 * (low + high), is_in_time, MIDDLE)
    bend = second_difference(run, LOW, MIDDLE, HIGH)
    if bend * (high - low) <= 1.0:
        return False
    resolution = 4.0 * EPSILON * max(abs(low), abs(high))
    while bend * (high - low) > TUNING.negligible and high - low > resolution:
        middle = 0.5 * (low + high)
        sample(run, 0.5 * (low + middle), is_in_time, QUARTER)
        half = second_difference(run, LOW, QUARTER, MIDDLE)
        if half > PERSISTS * bend:
            high = middle
            y[HIGH] = y[MIDDLE]
        else:
            sample(run, 0.5 * (middle + high), is_in_time, QUARTER)
            half = second_difference(run, MIDDLE, QUARTER, HIGH)
            low = middle
            y[LOW] = y[MIDDLE]
        if half <= PERSISTS * bend:
            return False
        y[MIDDLE] = y[QUARTER]
        bend = half
    if is_in_time:
        run.stop = low
        run.latest = max(low, run.earliest)
        run.after_stop = high
    return True
