"""The sizes past which a request is refused at once."""

import math
from numbers import Real
from typing import cast

from catalog.common.messages import Option
from catalog.common.options import convert, demand
from catalog.common.text import round_down
from catalog.errors import InvalidRequest, LimitExceeded

MAX_STAGES = 1024
MAX_MEMBER_STAGES = 512
MAX_LEVELS = 16
MAX_EIGENVALUES = 10_000_000
# Also after decompression. Ten million eigenvalues at full precision are about 550 MB of text.
MAX_FILE_BYTES = 2**30
MAX_MATRIX_ROWS = 10_000_000
MIN_DIGITS = 30
MAX_DIGITS = 1000
MAX_PLAN_REQUESTS = 100_000
# Forward Euler's step times ρ is 2 for upwind finite volumes, and below 100 for DG in practice.
EULER_DT_RANGE = (1e-3, 1e3)
# Of a wave's error per radian. Below this range, round-off in a table of doubles would count.
TOLERANCE_RANGE = (1e-10, 0.5)
# Over the spectral radius.
FREQUENCY_RANGE = (1e-6, 1.0)
ABOUT_EULER_DT = (
    "It is the longest step at which forward Euler keeps your bound, in the spectrum's unit of "
    "time. Take it from the scheme's CFL condition, such as Δx/(6a) for DG of degree 2 with a "
    "bound-preserving limiter, or shorten a forward Euler step until the bound holds."
)


def check_limit(count: int, limit: int, what: str, remedy: str) -> None:
    """Refuse `count` of `what` (a plural noun) if that is more than `limit`."""
    if count > limit:
        raise LimitExceeded.saying(
            "{count:,} {what} are more than the limit of {limit:,}.",
            "{remedy}",
            count=count,
            what=what,
            limit=limit,
            remedy=remedy,
        )


def check_digits(digits: int) -> None:
    """Refuse a precision too low to judge doubles, or too high to finish."""
    check_limit(digits, MAX_DIGITS, "digits", "The default of 50 is enough for doubles.")
    if digits < MIN_DIGITS:
        raise InvalidRequest.saying(
            "{--digits} must be at least {min_digits}, not {digits}.",
            min_digits=MIN_DIGITS,
            digits=digits,
        )


def check_euler_dt(euler_dt: object, radius: float | None = None) -> None:
    """Refuse what cannot be forward Euler's step, on a spectrum of this radius if one is given."""
    is_number = isinstance(euler_dt, Real) and not isinstance(euler_dt, bool)
    if not (is_number and 0 < (step := cast(float, euler_dt)) < math.inf):
        raise InvalidRequest.saying(
            "{--euler-dt} must be a positive number, not {euler_dt!r:.60}. {about}",
            euler_dt=euler_dt,
            about=ABOUT_EULER_DT,
        )
    low, high = EULER_DT_RANGE
    if radius is not None and not low / radius <= step <= high / radius:
        raise InvalidRequest.saying(
            "{--euler-dt:{step:g}} is far too {fault} for a spectrum of radius {radius:.4g}, "
            "where about {usual:.2g} is usual. It must lie between {low:.3g} and {high:.3g}. "
            "{about}",
            step=step,
            fault="short" if step < low / radius else "long",
            radius=radius,
            usual=2 / radius,
            low=low / radius,
            high=high / radius,
            about=ABOUT_EULER_DT,
        )


def check_accuracy(
    frequency: object, tolerance: object, points: object = None, radius: float | None = None
) -> None:
    """Refuse what is no demand for accuracy, on a spectrum of this radius if one is given.

    points: per wavelength, which stand in for the frequency.
    """
    tolerances = "from {:g}, below which round-off counts, to {:g}".format(*TOLERANCE_RANGE)
    low, high = (share * (radius or 0) for share in FREQUENCY_RANGE)
    frequencies = "above 0 and at most the spectral radius"
    if radius:
        frequencies = f"from {low:.2g} to the spectral radius, {round_down(high):g}"
    if frequency is not None and points is not None:
        raise InvalidRequest.saying("Give {--frequency} or {--points-per-wavelength}, not both.")
    name, wave = ("frequency", frequency) if points is None else ("points_per_wavelength", points)
    if wave is None and tolerance is not None:
        raise InvalidRequest.saying(
            "{--tolerance} needs {--frequency}, that of the fastest wave to get right: {span}.",
            "Or give {--points-per-wavelength}.",
            span=frequencies,
        )
    if wave is None:
        return
    if tolerance is None:
        raise InvalidRequest.saying(
            "{option} needs {--tolerance}, a wave's error per radian: {span}.",
            option=Option(name),
            span=tolerances,
        )
    error, size = convert("tolerance", float, tolerance), convert(name, float, wave)
    demand("tolerance", error, TOLERANCE_RANGE[0] <= error <= TOLERANCE_RANGE[1], tolerances)
    if points is not None:
        demand(name, size, size >= 2, "at least 2")
    else:
        demand(name, size, low <= size <= high * (1 + 1e-9) if radius else size > 0, frequencies)
