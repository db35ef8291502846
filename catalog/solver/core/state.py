"""The explicit state of a run. Every record becomes a struct in C and a derived type in Fortran."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Annotated, Any, TypeAlias

# ruff: noqa: RUF009  # `_list` makes a field

# A flat array. Arithmetic on it runs element by element, and the core never changes one in place.
Vector: TypeAlias = Annotated[Any, "vector"]
# A number. In Python it may be a vector too.
PerVariable: TypeAlias = Annotated[Any, "number"]

LOWEST_ORDER, HIGHEST_ORDER = 2, 5
MOST_PRODUCTS = 12
# Entry (i, j) of a small matrix is at i + ROWS * j.
ROWS = MOST_PRODUCTS + 1
# These stand for infinity and for the least positive number, which -ffast-math does not keep.
HUGE, TINY = 1e300, 1e-300
EPSILON = 2.0**-52

# The registers of `Run.y`. Three last from step to step: the state, F there, and the Jacobian's
# dominant mode. The fourth is for what F is given.
U, SLOPE, MODE, SPARE = range(4)
# A step leaves the new state, its error, dt times the interpolant's slope at the end, and from
# DENSE on the interpolant's three sums. Its stages start at TRIAL_SLOPE, which F then overwrites.
TRIAL, ERROR, TANGENT, DENSE, TRIAL_SLOPE, SAMPLES = 4, 5, 6, 7, 10, 11
# A look at the spectrum uses the same memory.
CENTRE, SIZES, CENTRE_SLOPE, BASIS = TRIAL, ERROR, TANGENT, DENSE


class Code(IntEnum):
    """How a run ends, or what its user should know. Compiled programs rely on the numbers."""

    OK = 0
    BAD_INPUT = 1
    NOT_FINITE = 2
    STEP_TOO_SMALL = 3
    OUT_OF_EVALUATIONS = 4
    BAD_RADIUS = 5
    CHATTERS = 6
    LOST_SIGN = 7
    BLOWS_UP = 8
    SMALL_MAX_STEP = 9
    VERY_STIFF = 10
    ROUND_OFF = 11
    WRONG_RADIUS = 12
    BELOW_ATOL = 13


def _list(length: int, value: Any = 0.0) -> Any:
    return field(default_factory=lambda: [value] * length)


@dataclass(slots=True)
class Rung:
    """A method of the ladder."""

    reach: float = 0.0  # its largest stable dt ρ on the shape of the spectrum
    order: int = 0
    stages: int = 0
    accuracy: float = 0.0  # C^(−1/order), if its estimated error is C dt^order u^(order)
    unseen: float = 0.0  # the share of a step that lies after its last stage
    last_weight: float = 0.0  # of dt F(U_{n+1}) in its error estimate
    defect_ratio: float = 0.0  # its interpolant's defect at the end over its largest error
    dense_sums: int = 0
    first: int = 0  # of its sums in the table
    end: int = 0


@dataclass(slots=True)
class Control:
    """What the choice of the next step depends on."""

    # For each order, the step that accuracy allows a method whose `Rung.accuracy` is 1.
    allowed: list[float] = _list(HIGHEST_ORDER + 1)
    # For each order, the logarithm of the step that it was found to allow over the predicted one.
    bias: list[float] = _list(HIGHEST_ORDER + 1)
    # For each order, the share of its cost that is forgiven, so that it is tried now and then.
    curiosity: list[float] = _list(HIGHEST_ORDER + 1)
    longest: float = 0.0  # the next step's limit; 0 before the first
    order: int = 0  # of the last step
    last_allowed: float = 0.0
    was_rejected: bool = False


@dataclass(slots=True)
class Spectral:
    """The spectral radius, and when to look at it again."""

    radius: float = 0.0
    growth: float = 0.0  # of its logarithm, per unit of time
    surveyed: float = 0.0  # the radius at the last look that started from noise
    seen_at: float = 0.0
    seen_evaluations: int = 0
    wait: float = 0.0  # in evaluations; 0 before the first look
    is_weighted: bool = False  # whether each variable is measured by its own size


@dataclass(slots=True)
class Watch:
    """What the run has shown about signs, jumps and its own pace."""

    keeps_sign: bool = False  # no variable was negative, and F has led none below 0
    is_guarded: bool = False  # F gets 0 in place of values that are barely negative
    needs_guard: bool = False
    usual_defect: float = 0.0
    first_time: float = 0.0
    first_size: float = 0.0
    reviewed_at: float = 0.0
    reviewed_evaluations: int = 0
    cause: int = 0  # of a slow pace
    cause_since: int = 0
    warning: int = 0


@dataclass(slots=True)
class Arnoldi:
    """One look at the spectrum."""

    steps: int = 0
    is_finite: bool = False
    is_exhausted: bool = False
    hessenberg: list[float] = _list(ROWS * MOST_PRODUCTS)
    power: list[float] = _list(ROWS * MOST_PRODUCTS)
    square: list[float] = _list(ROWS * MOST_PRODUCTS)


@dataclass(slots=True)
class Run:
    """Time is the user's times the direction of the run, so it always rises."""

    rtol: PerVariable = 0.0
    atol: PerVariable = 0.0
    floor: PerVariable = 0.0  # 0 for a variable that is to stay nonnegative, or else −HUGE
    is_nonnegative: bool = False
    first_step: float = 0.0
    max_step: float = HUGE
    max_stages: float = HUGE
    max_evaluations: float = HUGE
    has_radius: bool = False
    is_real: bool = True
    epsilon: float = EPSILON  # of the state's precision
    tiny: float = TINY
    unknowns: float = 0.0  # of all processes

    t: float = 0.0
    end: float = 0.0
    stop: float = 0.0  # the end, or the time just before a jump in F
    after_stop: float = 0.0
    earliest: float = 0.0  # F is evaluated from this time to the next
    latest: float = 0.0
    dense_after: float = HUGE  # a step that ends after this time gets dense output
    evaluations: int = 0
    steps: int = 0
    rejected: int = 0

    # Of the last attempt. Sizes are in units of the tolerance.
    rung: Rung = field(default_factory=Rung)
    last_time: float = 0.0
    dt: float = 0.0
    error: float = 0.0
    change: float = 0.0
    defect: float = 0.0
    round_off: float = 0.0

    control: Control = field(default_factory=Control)
    spectral: Spectral = field(default_factory=Spectral)
    watch: Watch = field(default_factory=Watch)
    arnoldi: Arnoldi = field(default_factory=Arnoldi)
    y: list[Vector] = _list(BASIS + ROWS, None)

    # Only the kernels use these, and the compiled solvers have others in their place.
    equation: Any = None
    shapes: Any = None
