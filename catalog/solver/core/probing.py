"""A look at the Jacobian's spectrum: Arnoldi's iteration over the reals, on differences of F."""

from math import exp, log, sqrt

from catalog.solver.core.control import rounded
from catalog.solver.core.kernels import inner, mean, total, where
from catalog.solver.core.signs import slope_at
from catalog.solver.core.state import (
    BASIS,
    CENTRE,
    CENTRE_SLOPE,
    HUGE,
    MODE,
    ROWS,
    SIZES,
    SLOPE,
    SPARE,
    Run,
    U,
)
from catalog.solver.core.tuning import TUNING

# The 2^12-th root of a matrix's norm is its spectral radius to three digits.
SQUARINGS = 12


def set_sizes(run: Run, is_weighted: bool) -> float:
    """The typical size of each variable, or else their mean, which is returned."""
    y = run.y
    least = run.tiny / run.epsilon
    unit = where(run.atol < 1.0 / least, run.atol / (run.rtol + 1.0 / TUNING.largest_in_atol), 0.0)
    y[SIZES] = abs(y[U]) + unit
    typical = mean(run, total(run, y[SIZES]))
    if typical <= least:
        typical = 1.0
    y[SIZES] = where((y[SIZES] > least) & is_weighted, y[SIZES], typical)
    return typical


def start_look(run: Run) -> None:
    """From the first vector of the basis, which is in the units SIZES."""
    y = run.y
    look = run.arnoldi
    square = mean(run, inner(run, y[BASIS], y[BASIS]))
    look.steps = 0
    look.is_exhausted = False
    look.is_finite = square > 0.0 and square < HUGE
    if look.is_finite:
        y[BASIS] = y[BASIS] / sqrt(square)


def set_centre(run: Run) -> None:
    """F may be defined on one side of 0 only, so no difference is taken across it."""
    y = run.y
    y[CENTRE] = y[U]
    y[CENTRE_SLOPE] = y[SLOPE]
    if run.is_real:
        room = 2.0 * sqrt(run.epsilon) * y[SIZES]
        y[SPARE] = where(abs(y[U]) < room, where(y[U] < 0.0, -room, room), y[U])
        moved = mean(run, total(run, abs(y[SPARE] - y[U]) / room))
        if moved > 0.0:
            y[CENTRE] = y[SPARE]
            slope_at(run, run.t, CENTRE, CENTRE_SLOPE)


def extend(run: Run, steps: int) -> None:
    y = run.y
    look = run.arnoldi
    while look.steps < steps and look.is_finite and not look.is_exhausted:
        j = look.steps
        product = BASIS + j + 1
        # The norm of order 8 bounds the largest element, and needs no maximum over processes.
        second = abs(y[product - 1]) * abs(y[product - 1])
        fourth = second * second
        eighth = mean(run, inner(run, fourth, fourth))
        increment = sqrt(run.epsilon) / rounded((run.unknowns * eighth) ** 0.125)
        y[SPARE] = y[CENTRE] + increment * y[SIZES] * y[product - 1]
        slope_at(run, run.t, SPARE, product)
        y[product] = (y[product] - y[CENTRE_SLOPE]) / (increment * y[SIZES])
        whole = 0.0
        for i in range(j + 1):
            share = mean(run, inner(run, y[BASIS + i], y[product]))
            y[product] = y[product] - min(share, 1.0 / run.tiny) * y[BASIS + i]
            look.hessenberg[i + ROWS * j] = share
            whole = max(whole, abs(share))
        rest = mean(run, inner(run, y[product], y[product]))
        look.is_finite = max(rest, whole) < HUGE
        if look.is_finite:
            look.hessenberg[j + 1 + ROWS * j] = sqrt(rest)
            look.steps = j + 1
            look.is_exhausted = sqrt(rest) <= TUNING.very_far * sqrt(run.epsilon) * whole
            if not look.is_exhausted:
                y[product] = y[product] / sqrt(rest)


def first_product(run: Run) -> float:
    """The size of J v, for the start v."""
    look = run.arnoldi
    if look.steps == 0:
        return HUGE
    return sqrt(look.hessenberg[0] ** 2 + look.hessenberg[1] ** 2)


def power_estimate(run: Run) -> float:
    """The growth per product of J^k v, over the last two. One alone swings on waves."""
    look = run.arnoldi
    look.square[0] = 1.0
    growth = 1.0
    for k in range(look.steps):
        norm = 0.0
        for i in range(k + 2):
            entry = 0.0
            for j in range(max(i - 1, 0), k + 1):
                entry += look.hessenberg[i + ROWS * j] * look.square[j + ROWS * (k % 2)]
            look.square[i + ROWS * (1 - k % 2)] = entry
            norm += entry * entry
        norm = max(sqrt(norm), 1.0 / HUGE)
        for i in range(k + 2):
            look.square[i + ROWS * (1 - k % 2)] /= norm
        growth *= sqrt(norm) if k >= look.steps - 2 else 1.0
    return growth


def square_again(run: Run, norm: float) -> None:
    """`power` becomes `square` over its norm, and `square` the square of that."""
    look = run.arnoldi
    m = look.steps
    for j in range(m):
        for i in range(m):
            look.power[i + ROWS * j] = look.square[i + ROWS * j] / norm
    for j in range(m):
        for i in range(m):
            entry = 0.0
            for l in range(m):
                entry += look.power[i + ROWS * l] * look.power[l + ROWS * j]
            look.square[i + ROWS * j] = entry


def radius_seen(run: Run) -> float:
    """The largest modulus of a Ritz value, by repeated squaring. `power` is left with its vector.

    Where J is far from normal, Ritz values can lie far outside its spectrum, and powers do not.
    """
    look = run.arnoldi
    m = look.steps
    for j in range(m):
        for i in range(m):
            look.square[i + ROWS * j] = look.hessenberg[i + ROWS * j] if i <= j + 1 else 0.0
    logarithm = 0.0
    for k in range(SQUARINGS + 1):
        norm = 0.0
        for j in range(m):
            for i in range(m):
                norm = max(norm, abs(look.square[i + ROWS * j]))
        if norm <= 0.0:
            return 0.0
        logarithm += log(norm) / 2.0**k
        square_again(run, norm)
    if look.is_exhausted or m < 2:
        return rounded(exp(logarithm))
    most = power_estimate(run)
    return rounded(min(exp(logarithm), TUNING.nearly_normal * most))


def keep_mode(run: Run) -> None:
    y = run.y
    y[MODE] = run.arnoldi.power[0] * y[BASIS]
    for i in range(1, run.arnoldi.steps):
        y[MODE] = y[MODE] + run.arnoldi.power[i] * y[BASIS + i]
