"""The paper's four convergence studies."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from catalog.common.limits import MAX_MATRIX_ROWS, check_limit
from catalog.common.messages import Message
from catalog.common.options import demand, demand_choice
from catalog.common.values import Progress, silent
from catalog.errors import BlowUp, InvalidRequest
from catalog.methods.method import Method
from catalog.methods.running import GrowthLimit, count_steps
from catalog.problems import setups
from catalog.problems.equations import Field
from catalog.problems.study import Measurement, Study

DEFAULT_HALVINGS = 2
MAX_HALVINGS = 10
MAX_STEPS = 10_000_000
# No exact solution here grows, so a state this many times the initial one is an instability.
BLOW_UP_FACTOR = 2
# The search for a usable step gives up below this percentage of the full step.
LEAST_PERCENT = 5


@dataclass(frozen=True)
class Problem:
    """A setup on the paper's mesh, and how it is studied.

    spectra: the built-ins that belong to its scheme, each with the cells of its mesh. The first is
        the one that is safe to design for.
    """

    setup: setups.Setup
    final_time: float
    default_cells: int
    spectra: dict[str, int]
    measures_variation: bool = False

    @property
    def safe_spectrum(self) -> str:
        return next(iter(self.spectra))

    def on_mesh(self, cells: int | None) -> setups.Setup:
        if cells is None:
            cells = self.default_cells
        if not isinstance(cells, Integral) or cells < 1:
            raise InvalidRequest.saying(
                "{--cells} must be a whole number, at least 1, not {cells!r}.", cells=cells
            )
        setup = self.setup.changed(cells=int(cells))
        unknowns = len(self.setup.changed(cells=1).state()) * math.prod(setup.scheme.grid_shape)
        check_limit(unknowns, MAX_MATRIX_ROWS, "unknowns", Message("Give fewer {--cells}."))
        return setup


PROBLEMS = {
    "advection": Problem(setups.ADVECTION, 100, 512, {"dg-advection": 512}),
    "linearized-euler": Problem(
        setups.LINEARIZED_EULER,
        10.5,
        24,
        {"dg-linearized-euler": 8, "dg-linearized-euler-coarse": 8},
    ),
    "burgers": Problem(
        setups.BURGERS,
        5,
        256,
        {"dg-burgers": 256, "dg-burgers-smooth": 64},
        measures_variation=True,
    ),
    "vortex": Problem(setups.VORTEX, 20, 32, {"dg-vortex": 64}),
}


def find_problem(name: str) -> Problem:
    demand_choice("problem", name, PROBLEMS)
    return PROBLEMS[name]


def converge(
    method: Method,
    dt: float,
    problem: str,
    *,
    cells: int | None = None,
    final_time: float | None = None,
    halvings: int = DEFAULT_HALVINGS,
    progress: Progress = silent,
) -> Study:
    """Find the largest usable percentage of `dt`, then halve that step `halvings` times.

    A step is usable if the run reaches the final time without blowing up. `dt` is for the mesh that
    is run, of `cells` in each direction.
    """
    chosen = find_problem(problem)
    setup = chosen.on_mesh(cells)
    end = chosen.final_time if final_time is None else final_time
    _check_times(dt, end, halvings)
    _keep_freed_memory()

    def measure(step: float) -> Measurement | None:
        u = _integrate(method, setup, step, end, progress)
        return None if u is None else _measure(setup, u, step, end, chosen.measures_variation)

    first = _largest_usable(measure, dt)
    halved = {step: measure(step) for step in (first.dt / 2**k for k in range(1, halvings + 1))}
    return Study(
        problem=problem,
        stages=method.stages,
        cells=setup.scheme.cells,
        paper_cells=chosen.setup.scheme.cells,
        final_time=float(end),
        full_dt=float(dt),
        measurements=(first, *filter(None, halved.values())),
        notes=tuple(
            f"The run at dt = {step:.3g} blew up, though a larger step did not."
            for step, row in halved.items()
            if row is None
        ),
    )


def _check_times(dt: float, final_time: float, halvings: int) -> None:
    for name, value in (("dt", dt), ("final_time", final_time)):
        demand(name, value, isinstance(value, Real) and 0 < value < math.inf, "positive and finite")
    demand(
        "halvings",
        halvings,
        isinstance(halvings, Integral) and 0 <= halvings <= MAX_HALVINGS,
        f"from 0 to {MAX_HALVINGS}",
    )
    if dt > final_time:
        raise InvalidRequest.saying(
            "The step, {dt:.3g}, is longer than the final time, {final_time:g}.",
            "Give a larger {--final-time}, more {--cells} or a smaller {--dt}.",
            dt=dt,
            final_time=final_time,
        )
    # The cap keeps an overflow to infinity out of the count.
    steps = math.ceil(min(final_time / dt * 2**halvings, 1e18))
    remedy = Message("Give a larger {--dt}, a smaller {--final-time} or fewer {--halvings}.")
    check_limit(steps, MAX_STEPS, "steps", remedy)


def _keep_freed_memory() -> None:
    """Freeing one large block raises glibc's threshold for handing memory back to the system.

    Otherwise each evaluation of F faults its temporaries in anew, which triples the time in 2D.
    """
    np.empty(30 * 2**20, dtype=np.uint8)


def _largest_usable(measure: Callable[[float], Measurement | None], dt: float) -> Measurement:
    """The full step if that is usable; else bisect on whole percentages of it."""
    usable, unusable, percent = 0, 101, 100
    best = None
    while usable < percent and unusable > LEAST_PERCENT:
        if (row := measure(dt * (percent / 100))) is None:
            unusable = percent
        else:
            usable, best = percent, row
        percent = max((usable + unusable) // 2, LEAST_PERCENT)
    if best is None:
        raise BlowUp.saying(
            "The run blows up at every step tried, from {dt:.3g} down to {least_percent}% of that.",
            "Give a smaller {--dt} or more {--cells}.",
            dt=dt,
            least_percent=LEAST_PERCENT,
        )
    return best


def _integrate(
    method: Method, setup: setups.Setup, dt: float, final_time: float, progress: Progress
) -> Field | None:
    """The final state, or None after a blow-up. As in the paper, only the last step is shorter."""
    u = setup.state()
    limit = GrowthLimit(u, BLOW_UP_FACTOR)
    steps = count_steps(final_time, dt)
    for step in range(steps):
        if step % math.ceil(steps / 10) == 0:
            progress(f"dt = {dt:.3g}: step {step} of {steps}")
        with np.errstate(all="ignore"):
            u = method.step(setup.scheme, step * dt, u, min(dt, final_time - step * dt))
        if limit.is_passed_by(u):
            return None
    return u


def _measure(setup: setups.Setup, u: Field, dt: float, t: float, variation: bool) -> Measurement:
    error = np.abs(u[0] - setup.state(t)[0])
    growth = _total_variation(u) - _total_variation(setup.state()) if variation else None
    return Measurement(dt, count_steps(t, dt), float(error.max()), setup.scheme.mean(error), growth)


def _total_variation(u: Field) -> float:
    """Of a scalar on a periodic line."""
    values = u[0].T.ravel()
    return float(np.abs(values - np.roll(values, 1)).sum())
