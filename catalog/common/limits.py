"""The sizes past which a request is refused at once."""

import math
from numbers import Real
from typing import cast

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
