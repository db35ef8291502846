"""The largest stable step: a descent from above, along the bounds that dual solutions give."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import scipy.linalg

from catalog.common.messages import Message
from catalog.common.values import ComplexArray, FloatArray, Json, Progress, silent
from catalog.errors import NoStableStep, NotConverged
from catalog.polynomials.convex.cut import Cut
from catalog.polynomials.convex.minimax import Fit, Minimax, minimize, orthonormal_unknowns
from catalog.polynomials.convex.monotonic import MonotonicSamples
from catalog.polynomials.convex.samples import Samples
from catalog.polynomials.margins import GUARD
from catalog.polynomials.polynomial import Solution
from catalog.polynomials.roots import from_roots
from catalog.polynomials.taylor import NO_ACCURATE_STEP, solve_without_freedom
from catalog.spectra.region import Region

# Each trial stays this far below the estimated optimum, to leave a margin for peaks and round-off.
BACK_OFF = 3e-6
# The search ends when the best stable step is this close to the bound.
TOLERANCE = 8e-6
# The least margin, in the units of t, that survives the step from coefficients to roots.
MARGIN = 1e-8
# With a larger t, the step is so far off that its peaks say nothing about the optimum's.
FAR_OFF = 0.02
MOST_ROUNDS = 100
# Guards whose multipliers sum to more than this share have held the step back.
ACTIVE_GUARDS = 1e-3
# A wave limits the step if its height is above this. Its error is then within 1% of the tolerance.
ACTIVE_WAVE = -0.01
# Accurate waves leave |P| so little room below 1 that MARGIN can cost up to this share of the step.
TOLERANCE_WITH_WAVES = 1e-3


class TailCondition(NamedTuple):
    """One more condition on the monomial coefficients: Σ_{k>p} γ_k z^(k−p−1) = value."""

    z: float
    value: float


def solve(
    region: Region,
    degree: int,
    order: int,
    *,
    damping: float = 0.0,
    tail: TailCondition | None = None,
    euler_dt: float | None = None,
    max_iterations: int | None = None,
    progress: Progress = silent,
) -> Solution:
    """The polynomial of this degree and linear order with the largest stable step on `region`.

    The step is accurate too, if the region demands that.

    euler_dt: admit only the polynomials of methods that are SSP with Euler steps of this length.
    max_iterations: how many convex problems may be solved.
    """
    if degree == order + (tail is not None):
        fixed = solve_without_freedom(region, order, tail.value if tail else 0.0, damping)
        # The Taylor polynomials of exp(z) allow one Euler step.
        if euler_dt is not None and euler_dt < fixed.dt:
            return replace(fixed, dt=euler_dt, dt_upper_bound=euler_dt)
        return fixed
    radius = region.spectrum.radius
    if euler_dt is None:
        search = _Search(Samples(region, degree, order, damping), tail)
    else:
        search = _Search(MonotonicSamples(region, degree, order, damping, euler_dt), tail)
    while not search.finished and search.rounds < (max_iterations or MOST_ROUNDS):
        progress(f"solving at dt = {search.trial / radius:.6g}")
        search.advance()
    return search.solution(radius)


class _Stable(NamedTuple):
    h: float
    coefficients: FloatArray


class _Round(NamedTuple):
    """u: the free coefficients. No step above `bound` is stable; `estimate` guesses the optimum."""

    fit: Fit
    u: FloatArray
    cut: Cut
    bound: float
    estimate: float | None


@dataclass
class _Search:
    """Steps are scaled here: h = dt ρ. No h above `ceiling` is stable."""

    samples: Samples
    tail: TailCondition | None
    ceiling: float = field(init=False)
    trial: float = field(init=False)
    best: _Stable | None = None
    fit: Fit | None = None
    held_by_guards: bool = False
    back_off: float = BACK_OFF
    widths: list[float] = field(default_factory=list)
    rounds: int = 0
    iterations: int = 0

    def __post_init__(self) -> None:
        # The order fixes the coefficient h^k/k! of x^k, and |P| on the hull bounds it.
        bounds = self.samples.largest_modulus * self.samples.basis.series_bounds
        bounds /= self.samples.exponential(1.0)
        self.ceiling = min(float(bounds[k]) ** (1 / k) for k in range(1, len(bounds)))
        self.trial = self.ceiling

    @property
    def shortfall(self) -> float:
        """How far, relatively, the best stable step may be from the optimum."""
        if self.best is None:
            return 1.0
        return 1 - self.samples.shrink * self.best.h / self.ceiling

    @property
    def finished(self) -> bool:
        for_margin = min(2 * self.back_off, TOLERANCE_WITH_WAVES) if self.samples.waves else 0.0
        return self.shortfall < max(TOLERANCE, for_margin) or self.ceiling < 1e-9

    def advance(self) -> None:
        """Solve at the trial step, learn from the dual and from the peaks, and pick the next."""
        samples, h = self.samples, self.trial
        fit, u, cut, bound, estimate = self._solve(h)
        self.rounds += 1
        self.iterations += fit.iterations
        if bound < self.ceiling:
            self.ceiling = bound
            self.held_by_guards = bool(fit.path[-1].dual[: samples.guards].sum() > ACTIVE_GUARDS)

        added = 0
        if fit.t < FAR_OFF:
            coefficients = np.r_[samples.exponential(h), u]
            highest, added = samples.refine(coefficients, h, max(fit.t / 4, 1.5 * fit.t))
            if highest < -MARGIN and (self.best is None or h > self.best.h):
                self.best = _Stable(h, coefficients)
            elif not added and not cut.excludes(h):  # the margin grows too slowly
                self.back_off = min(2 * self.back_off, 0.3)
        self.trial = self._next_trial(estimate, added)

    def _solve(self, h: float) -> _Round:
        """The free coefficients are `particular + directions @ v`, and the solver finds v."""
        samples, exponential = self.samples, self.samples.exponential(h)
        carriers, free = np.hsplit(samples.values(h), [samples.order + 1])
        particular, directions = np.zeros(len(free.T)), np.eye(len(free.T))

        def restricted() -> tuple[ComplexArray, Minimax]:
            shifted = np.c_[carriers[:, 0] + free @ particular, carriers[:, 1:]]
            moving = free @ directions if self.tail or samples.waves else free
            return shifted, samples.problem(h, shifted @ exponential, moving)

        if self.tail:
            particular, directions = self._meet_tail(self.tail, h)
        if samples.waves:
            centre, axes = orthonormal_unknowns(restricted()[1], samples.first_count)
            particular, directions = particular + directions @ centre, directions @ axes
        shifted, problem = restricted()
        # A condition on the tail depends on h. The last fit is then no start for another step.
        self.fit = fit = minimize(problem, None if self.tail else self.fit)
        u, cut = particular + directions @ fit.u, Cut(samples, shifted, problem, fit.multipliers, h)
        if self.tail:
            return _Round(fit, u, cut, h if cut.excludes(h) else self.ceiling, None)
        return _Round(fit, u, cut, cut.bound(h, self.ceiling), cut.newton(h))

    def _next_trial(self, estimate: float | None, added: int) -> float:
        h, floor = self.trial, self.best.h if self.best else 0.0
        middle = (floor + self.ceiling) / 2
        if estimate is None:
            return h if added and h < self.ceiling else middle
        trial = min(self.ceiling, max(estimate, h / 2)) * (1 - self.back_off)
        if self.best and not added:
            self.widths.append(self.ceiling - floor)
            if len(self.widths) > 2 and self.widths[-1] > self.widths[-3] / 2:
                return middle
        # If the estimate only repeats the best step, try just above it, to lower the upper bound.
        return max(trial, min(floor * (1 + BACK_OFF), middle))

    def _meet_tail(self, tail: TailCondition, h: float) -> tuple[FloatArray, FloatArray]:
        """The free coefficients that meet `tail` are `particular + directions @ u`, for any u."""
        first = self.samples.order + 1
        required = self.samples.exponential(tail.z).sum() + tail.value * tail.z**first  # of P(z)
        row = self.samples.basis.extrapolate(tail.z / h)
        rest = required - row[:first] @ self.samples.exponential(h)
        row = row[first:]
        return rest * row / (row @ row), scipy.linalg.null_space(row[None])

    def solution(self, radius: float) -> Solution:
        if self.best is None and self.finished:
            unstable = "No step is stable. Use more stages, or less damping."
            raise NoStableStep(NO_ACCURATE_STEP if self.samples.waves else unstable)
        if self.best is None:
            raise NotConverged.saying(
                "The convex solver had no stable polynomial after {rounds} iterations.",
                "Raise {--max-iterations}, or try another number of stages.",
                rounds=self.rounds,
            )
        h, coefficients = self.best
        basis, reached = self.samples.basis, h * self.samples.shrink
        zeros, ones = (h * basis.roots(coefficients, level) for level in (0.0, 1.0))
        stopped = Message(
            "The search stopped after {count} iterations, so the step may be short of the "
            "optimum, by up to {percent:.2g}%.",
            count=self.rounds,
            percent=100 * self.shortfall,
        )
        held = Message(
            "To survive round-off, |P| is held below {guard:g} on the hull. That limits the step "
            "here, so no upper bound is known.",
            guard=GUARD,
        )
        notes = [stopped] * (not self.finished) + [held] * self.held_by_guards
        details: Json = {"iterations": self.rounds, "interior_point_iterations": self.iterations}
        if waves := self.samples.waves:
            is_active = waves.peaks(coefficients, h, ACTIVE_WAVE)[0] > ACTIVE_WAVE
            details["binding_limit"] = "accuracy" if is_active else "stability"
        return Solution(
            from_roots(zeros, ones, basis.order),
            dt=reached / radius,
            dt_upper_bound=None if self.held_by_guards else max(self.ceiling, reached) / radius,
            notes=tuple(note.of_kind("solver") for note in notes),
            details=details,
        )
