"""Algorithm 1: a start on the curve, a pass along it, and passes in the plane until P is stable."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from catalog.common.messages import Message
from catalog.common.values import FloatArray, Json, Progress, silent
from catalog.errors import NotConverged
from catalog.polynomials.ipopt.constraint_points import Samples
from catalog.polynomials.ipopt.constraints import Iterate
from catalog.polynomials.ipopt.passes import (
    STEP_RANGE,
    AlongCurve,
    Chart,
    InPlane,
    Outcome,
    run_pass,
)
from catalog.polynomials.ipopt.starts import doubled, equal_arc_length, equilibrium
from catalog.polynomials.polynomial import Solution, StabilityPolynomial
from catalog.polynomials.roots import from_pseudo_extrema
from catalog.spectra.curve import Curve
from catalog.spectra.region import Region

# Up to this degree, the roots start at equal arc length. Above it they are doubled from S/2.
COLD_DEGREE = 16
# Pass 1 only improves the start. Its problem has kinks and is often infeasible, so it is cut short.
FIRST_PASS_ITERATIONS = 20
SECOND_PASS_ITERATIONS = 100
MOST_ROUNDS = 16
# A start is given up after this many passes in which Ipopt did not converge.
MOST_STALLS = 3
# The search ends once it loses no more than this share of the step to the last peaks of |P|.
TOLERANCE = 3e-5
# The step is shortened by each of these shares in turn, until those peaks are gone.
BACK_OFFS = (0.0, 3e-6, 1e-5, TOLERANCE, 1e-4, 1e-3, 1e-2, 0.1)
# A move of this share of the way to a bound is taken to have been stopped by it.
AT_BOUND = 0.95
# The pseudo-extrema start on the curve at no less than this share of the expected optimal step.
LEAST_SHARE = 0.9
# By symmetry, a pair on the real axis would stay there, so it is lifted by this many spacings.
LIFT = 1e-2
# The "start" in a solution's details, if it came from the `half` that was given.
FROM_HALF = "doubled from a stored polynomial"


class Stable(NamedTuple):
    polynomial: StabilityPolynomial
    dt: float


def solve(
    region: Region,
    degree: int,
    order: int,
    *,
    dt: float | None = None,
    epsilon: float | None = None,
    half: Stable | None = None,
    max_iterations: int | None = None,
    progress: Progress = silent,
) -> Solution:
    """A locally optimal polynomial of a degree above its order, or one that is stable at `dt`.

    epsilon: the imaginary parts stay within ε · max Im of where pass 1 leaves them.
    half: a result of half the degree, to double. Without it, one is computed.
    max_iterations: of Ipopt, over all passes.
    """
    search = _Search(region, order, dt, epsilon, max_iterations or math.inf, progress)
    details = search.run(degree, half) | {"iterations": search.iterations, "passes": search.passes}
    if search.best is None:
        at_step = "" if dt is None else f" at dt = {dt:.6g}"
        raise NotConverged(
            f"Ipopt found no stable polynomial{at_step} by iteration {search.iterations}."
        )
    stopped = Message(
        "Ipopt had not converged by iteration {count}, so the step may be short of the optimum.",
        count=search.iterations,
    ).of_kind("solver")
    return Solution(*search.best, notes=() if search.finished else (stopped,), details=details)


@dataclass
class _Search:
    region: Region
    order: int
    fixed_dt: float | None
    epsilon: float | None
    max_iterations: float
    progress: Progress
    radius: float = field(init=False)
    curve: Curve = field(init=False)
    best: Stable | None = None
    finished: bool = False
    iterations: int = 0
    passes: int = 0

    def __post_init__(self) -> None:
        self.radius = self.region.spectrum.radius
        # A boundary that is shorter than the hull leaves eigenvalues outside.
        curves = (self.region.boundary or self.region.hull, self.region.hull)
        self.curve = max(curves, key=lambda curve: curve.length).scaled(1 / self.radius)

    def run(self, degree: int, half: Stable | None) -> Json:
        """Try the paper's start, then the hull's equilibrium measure. Returns which gave `best`."""
        if half is None:
            positions, h = self._start(degree)
            name = "doubled" if degree > COLD_DEGREE else "equal arc length"
        else:
            half_h = half.dt * self.radius
            positions = doubled(self.curve, half.polynomial.pseudo_extrema / half_h, degree)
            h, name = half_h * degree / half.polynomial.degree, FROM_HALF
        # The order conditions keep the pseudo-extrema far from 0, even if a fixed step is small.
        widening = max(1, LEAST_SHARE * h / self.radius / (self.fixed_dt or math.inf))
        self.curve = self.curve.scaled(widening)
        self._converge(degree, positions, h)
        first = self.best
        if not self.finished and self.iterations < self.max_iterations:
            hull = self.region.hull.scaled(1 / self.radius)
            self.curve = hull.scaled(widening)
            self._converge(degree, equilibrium(hull, degree), h)
        return {"start": name if self.best is first else "equilibrium measure"}

    def _start(self, degree: int) -> tuple[FloatArray, float]:
        """Positions of the pairs, and a step. The half degrees are maximized, but only roughly."""
        if degree <= COLD_DEGREE:
            # Near the origin P ≈ exp(z), whose pseudo-extrema are 2π apart.
            return equal_arc_length(degree), math.pi * degree / self.curve.length
        half = (degree + 1) // 2
        samples = Samples(self.region, half, self.order)
        first = self._along_curve(*self._start(half), samples)
        chart = self._box(first, first)
        iterate = self._run(chart, first.h, samples, SECOND_PASS_ITERATIONS).iterate
        return doubled(self.curve, iterate.roots, degree), iterate.h * degree / half

    def _converge(self, degree: int, positions: FloatArray, h: float) -> None:
        """Pass 1, and pass 2 again and again, each time from the last and with its peaks added."""
        samples = Samples(self.region, degree, self.order, is_step_fixed=bool(self.fixed_dt))
        h = self.fixed_dt * self.radius if self.fixed_dt else h
        first = last = self._along_curve(positions, h, samples)
        stalls = 0
        for _ in range(MOST_ROUNDS):
            chart = self._box(last, first)
            outcome = self._run(chart, last.h, samples, SECOND_PASS_ITERATIONS)
            back_off = self._keep_if_stable(outcome.iterate, samples) if outcome.is_feasible else 1
            is_optimal = outcome.converged and not self._is_at_bound(last, outcome.iterate)
            self.finished = back_off <= TOLERANCE and (samples.is_step_fixed or is_optimal)
            stalls += not outcome.converged
            if self.finished or stalls == MOST_STALLS or self.iterations >= self.max_iterations:
                return
            last = outcome.iterate
            if outcome.is_feasible:
                samples.refine(last)

    def _along_curve(self, positions: FloatArray, h: float, samples: Samples) -> Iterate:
        # An even degree has one real pseudo-extremum. On the imaginary axis, the curve ends at i.
        end = self.curve.vertices[-1]
        real = np.full(1 - samples.degree % 2, -abs(end) or -1.0)
        chart = AlongCurve(self.curve, real, positions)
        found = self._run(chart, h, samples, FIRST_PASS_ITERATIONS).iterate
        heights = np.maximum(found.pairs.imag, LIFT * self._spacing(found))
        return replace(found, pairs=found.pairs.real + 1j * heights)

    def _spacing(self, iterate: Iterate) -> float:
        return 2 * self.curve.length / iterate.degree

    def _box(self, last: Iterate, first: Iterate) -> InPlane:
        """One spacing each way from `last`; but ε measures from `first`, which is on the curve."""
        spacing = self._spacing(last)
        heights, reach = last.pairs.imag, spacing
        if self.epsilon is not None:
            heights, reach = first.pairs.imag, self.epsilon * self.curve.vertices.imag.max()
        centre = np.r_[last.real, last.pairs.real, heights]
        reaches = np.r_[np.full(len(centre) - len(heights), spacing), np.full(len(heights), reach)]
        return InPlane(last, spacing, centre - reaches, centre + reaches)

    def _is_at_bound(self, before: Iterate, after: Iterate) -> bool:
        moved = np.abs(after.vector - before.vector)[1:].max() / self._spacing(before)
        return max(moved, after.h / (STEP_RANGE * before.h)) > AT_BOUND

    def _run(self, chart: Chart, h: float, samples: Samples, iterations: int) -> Outcome:
        self.progress(f"Ipopt, {samples.degree} stages, at dt = {h / self.radius:.6g}")
        iterations = int(min(iterations, self.max_iterations - self.iterations))
        outcome = run_pass(chart, h, samples, iterations)
        self.iterations += outcome.iterations
        self.passes += 1
        return outcome

    def _keep_if_stable(self, iterate: Iterate, samples: Samples) -> float:
        """The least back-off that makes `iterate` stable on the whole region, or 1."""
        polynomial = from_pseudo_extrema(iterate.h * iterate.roots, self.order)
        for back_off in BACK_OFFS[: 1 if self.fixed_dt else None]:
            h = iterate.h * (1 - back_off)
            if samples.is_stable(h, polynomial.pseudo_extrema):
                if self.best is None or h / self.radius > self.best.dt:
                    self.best = Stable(polynomial, self.fixed_dt or h / self.radius)
                return back_off
        return 1.0
