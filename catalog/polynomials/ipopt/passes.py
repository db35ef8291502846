"""The two nonlinear programs of Algorithm 1, and how Ipopt is run on them."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from catalog.common.values import FloatArray
from catalog.polynomials.ipopt.constraint_points import Samples
from catalog.polynomials.ipopt.constraints import Constraints, Iterate
from catalog.polynomials.ipopt.extra import import_cyipopt
from catalog.spectra.curve import Curve

# In one pass the step may change by this factor at most. Without a bound it can collapse to 0.
STEP_RANGE = 2.0
# An iterate that misses no constraint by more than this is worth keeping; see `Samples.weights`.
NEARLY_FEASIBLE = 1e-7
# Of two feasible iterates whose steps are this close, the later is the more accurate.
SAME_STEP = 1 - 1e-6
# Ipopt's statuses for an optimum and for an acceptable one. They only say when to stop trying.
SOLVED = (0, 1)

OPTIONS = {
    "print_level": 0,
    "sb": "yes",  # no banner
    "option_file_name": "",  # not the ipopt.opt that happens to be in the working directory
    "mu_strategy": "adaptive",
    "nlp_scaling_method": "none",
    "bound_relax_factor": 0.0,
    "constr_viol_tol": 1e-10,
    "tol": 1e-6,
    # The matrices are dense and scaled already, so MUMPS gains nothing by analysing them.
    "mumps_pivot_order": 0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
}


class Chart(Protocol):
    """Ipopt's unknowns u for the pseudo-extrema, in units of the mean distance between those."""

    start: FloatArray
    lower: FloatArray
    upper: FloatArray

    def __call__(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        """An iterate's vector without h, and its derivative by u. The second derivative is 0."""


class AlongCurve:
    """Pass 1: each pair slides along the curve, by arc length, and a real root along the axis."""

    def __init__(self, curve: Curve, real: FloatArray, positions: FloatArray) -> None:
        self._curve, self._reals = curve, len(real)
        self._count = (1 + len(real)) / 2 + len(positions)
        self._spacing = curve.length / self._count
        self.start = np.r_[real / self._spacing, positions * self._count]
        self.lower = np.r_[real / self._spacing - 1, positions * self._count / 8]
        self.upper = np.r_[real / self._spacing / 2, np.full(len(positions), self._count)]

    def __call__(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        curve, reals = self._curve, self._reals
        positions = u[reals:] / self._count
        pairs = curve(positions)
        edges = np.diff(curve.vertices)[np.searchsorted(curve.positions[1:-1], positions)]
        tangents = np.r_[np.ones(reals), edges / np.abs(edges)] * self._spacing
        derivative = np.r_[np.diag(tangents.real), np.diag(tangents.imag)[reals:]]
        return np.r_[u[:reals] * self._spacing, pairs.real, pairs.imag], derivative


class InPlane:
    """Pass 2: real and imaginary parts move, between `low` and `high`."""

    def __init__(self, around: Iterate, spacing: float, low: FloatArray, high: FloatArray) -> None:
        self._spacing = spacing
        self.start, self.lower, self.upper = np.array([around.vector[1:], low, high]) / spacing

    def __call__(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        return u * self._spacing, self._spacing * np.eye(len(u))


class Outcome(NamedTuple):
    """iterate: the best one that was feasible at the samples, or else the last.

    converged: Ipopt says that it is at an optimum, and it has been feasible.
    """

    iterate: Iterate
    is_feasible: bool
    converged: bool
    iterations: int


def run_pass(chart: Chart, h: float, samples: Samples, iterations: int) -> Outcome:
    """Maximize the step from `h`, or look for a feasible point at `h`."""
    program = _Program(chart, h, samples)
    step_range = 1.0 if samples.is_step_fixed else STEP_RANGE
    equalities = np.zeros(samples.order - 1)
    problem = import_cyipopt().Problem(
        n=1 + len(chart.start),
        m=len(program.limits),
        problem_obj=program,
        lb=np.r_[1 / step_range, chart.lower],
        ub=np.r_[step_range, chart.upper],
        cl=np.r_[np.full(len(samples.x), -math.inf), equalities],
        cu=np.zeros(len(program.limits)),
    )
    for name, value in (OPTIONS | {"max_iter": iterations}).items():
        problem.add_option(name, value)
    with np.errstate(all="ignore"):
        last, info = problem.solve(np.r_[1.0, chart.start])
        best = program.best or program.iterate(last)
    is_feasible = program.best is not None
    return Outcome(best, is_feasible, is_feasible and info["status"] in SOLVED, program.iterations)


class _Program:
    """What cyipopt calls. Its unknowns are the step, relative to the first, and the chart's."""

    def __init__(self, chart: Chart, h: float, samples: Samples) -> None:
        self.chart, self.h, self.samples = chart, h, samples
        limits, weights = samples.limits(h), samples.weights(h)
        self.limits = np.r_[limits, np.zeros(samples.order - 1)]
        self.scales = np.r_[1 / weights, np.ones(samples.order - 1)]
        self.best: Iterate | None = None
        self.iterations = 0
        self._u = np.zeros(0)

    def iterate(self, u: FloatArray) -> Iterate:
        self._move_to(u)
        return self._iterate

    def objective(self, u: FloatArray) -> float:
        return float(self.gradient(u) @ u)

    def gradient(self, u: FloatArray) -> FloatArray:
        # |P| changes S times as fast as the step, so this keeps the multipliers near 1.
        slope = 0 if self.samples.is_step_fixed else -self.samples.degree
        return np.append(slope, np.zeros(len(u) - 1))

    def constraints(self, u: FloatArray) -> FloatArray:
        self._move_to(u)
        values = (self._constraints.values - self.limits) * self.scales
        stability, order = np.split(values, [len(self.samples.x)])
        is_feasible = np.r_[stability, np.abs(order)].max() < NEARLY_FEASIBLE
        if is_feasible and (self.best is None or self._iterate.h > self.best.h * SAME_STEP):
            self.best = self._iterate
        return _finite(values)

    def jacobian(self, u: FloatArray) -> FloatArray:
        self._move_to(u)
        return _finite(self.scales[:, None] * self._constraints.jacobian @ self._derivative)

    def hessian(self, u: FloatArray, multipliers: FloatArray, _: float) -> FloatArray:
        self._move_to(u)
        hessian = self._constraints.hessian(multipliers * self.scales)
        return _finite((self._derivative.T @ hessian @ self._derivative)[np.tril_indices(len(u))])

    def intermediate(self, _: int, iteration: int, *progress: float) -> bool:
        self.iterations = iteration
        return True

    def _move_to(self, u: FloatArray) -> None:
        if np.array_equal(u, self._u):
            return
        vector, derivative = self.chart(u[1:])
        self._u = u.copy()
        self._iterate = Iterate.from_vector(np.r_[self.h * u[0], vector])
        self._derivative = np.pad(derivative, (1, 0))
        self._derivative[0, 0] = self.h
        self._constraints = Constraints(self._iterate, self.samples.x, self.samples.order)


def _finite(values: FloatArray) -> FloatArray:
    """Ipopt shortens a step that cannot be evaluated. Given a NaN, its linear solver may crash."""
    if not np.abs(values).max(initial=0) < 1e100:
        raise import_cyipopt().CyIpoptEvaluationError
    return values.ravel()
