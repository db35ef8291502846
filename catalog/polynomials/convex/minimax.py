"""The convex problem at one step, by a primal-dual interior-point method.

The problem is small and dense, so BLAS beats the sparse cone solvers tenfold; they also stall
well short of the margins of 1e-6 that matter here.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from catalog.common.values import ComplexArray, FloatArray

MOST_ITERATIONS = 80
# The search needs the sign of t and two digits; further ones would be lost at the next step.
RELATIVE_GAP = 0.02
SMALLEST_GAP = 1e-10
STEP_FRACTION = 0.98
# A warm start takes the last iterate whose residual in the new problem is at most this many times
# its duality gap.
UPSET = 3.0


@dataclass(frozen=True)
class Minimax:
    """Minimize t over real u and t, such that at every sample m

        (|P_m|² − limit_m²) / (2 weight_m) ≤ t,   where P = fixed + u @ free.

    So t < 0 means stable with a margin. free: shape (unknowns, samples), C-contiguous.
    """

    fixed: ComplexArray
    free: ComplexArray
    limit: FloatArray
    weight: FloatArray

    def combine(self, u: FloatArray) -> ComplexArray:
        return (u @ self.free.view(np.float64)).view(np.complex128)

    def project(self, y: ComplexArray) -> FloatArray:
        """The adjoint of `combine`."""
        return self.free.view(np.float64) @ y.view(np.float64)

    def heights(self, values: ComplexArray) -> FloatArray:
        return (values.real**2 + values.imag**2 - self.limit**2) / (2 * self.weight)


class Iterate(NamedTuple):
    """A point of the interior-point method, or a step between two."""

    u: FloatArray
    t: float
    slack: FloatArray
    dual: FloatArray

    @property
    def gap(self) -> float:
        return float(self.slack @ self.dual)


@dataclass(frozen=True)
class Fit:
    """path: every iterate, for warm starts. The last is the solution.

    multipliers: y with `project(y)` = 0, so that Re Σ conj(y) P is the same for all u.
    """

    path: list[Iterate]
    multipliers: ComplexArray
    iterations: int

    @property
    def u(self) -> FloatArray:
        return self.path[-1].u

    @property
    def t(self) -> float:
        return self.path[-1].t


def minimize(problem: Minimax, previous: Fit | None = None, gap: float = RELATIVE_GAP) -> Fit:
    """Solve `problem`, which may have more samples than the one that `previous` solved."""
    path = [_warm_start(problem, previous) or _cold_start(problem)]
    for _ in range(MOST_ITERATIONS):
        system = _NewtonSystem(problem, path[-1])
        if system.error < max(SMALLEST_GAP, gap * abs(path[-1].t)):
            break
        following = system.advance()
        if not np.isfinite(following.gap):
            break
        path.append(following)
    return Fit(path, system.multipliers(), len(path))


def orthonormal_unknowns(problem: Minimax, count: int) -> tuple[FloatArray, FloatArray]:
    """u = centre + axes @ v, where v = 0 is the least-squares fit on the first `count` samples.

    Samples of very different sizes would otherwise ruin the normal equations.
    """
    rows = np.vstack([problem.free, problem.fixed])[:, :count].view(np.float64)
    triangle = np.linalg.qr(rows.T, mode="r")[:-1]
    triangle *= np.sign(np.diag(triangle))[:, None]  # so that v keeps its meaning at the next step
    axes = lapack.dtrtri(triangle[:, :-1])[0]
    return -axes @ triangle[:, -1], axes


def _cold_start(problem: Minimax) -> Iterate:
    heights = problem.heights(problem.fixed)
    t = 1.2 * max(heights.max(), 0) + 0.5
    dual = 1 / (t - heights)
    return Iterate(np.zeros(len(problem.free)), t, t - heights, dual / dual.sum())


def _warm_start(problem: Minimax, previous: Fit | None) -> Iterate | None:
    """Iterates near the old optimum hug the wrong constraints, so go back far enough."""
    for old in reversed(previous.path if previous else []):
        heights = problem.heights(problem.fixed + problem.combine(old.u))
        upset = max(heights.max() - old.t, 0)
        if upset <= UPSET * old.gap:
            t = old.t + upset + 0.5 * old.gap
            slack = t - heights
            dual = old.gap / len(old.dual) / slack
            dual[: len(old.dual)] = np.maximum(dual[: len(old.dual)], old.dual)
            return Iterate(old.u, t, slack, dual / dual.sum())
    return None


class _NewtonSystem:
    """The optimality conditions, linearized at one iterate and factorized:

    heights(u) − t + slack = 0
    Σ_m dual_m ∇heights_m = 0,   Σ_m dual_m = 1
    slack_m dual_m = μ
    """

    def __init__(self, problem: Minimax, point: Iterate) -> None:
        self.problem, self.point = problem, point
        values = problem.fixed + problem.combine(point.u)
        self.gradient = values / problem.weight  # of each height, with respect to P_m
        self.infeasibility = problem.heights(values) - point.t + point.slack
        self.imbalance = point.dual * self.gradient
        self.error = point.gap + float(np.abs(self.infeasibility * point.dual).sum())
        self.error = max(self.error, float(self.infeasibility.max()))
        self.factor = self._factorize(values)

    def _factorize(self, values: ComplexArray) -> FloatArray:
        """Along P_m and across it, each sample adds one squared row to the normal matrix."""
        problem, point = self.problem, self.point
        barrier, curvature = point.dual / point.slack, point.dual / problem.weight
        steepness = np.abs(self.gradient)
        along = np.sqrt(curvature + barrier * steepness**2)

        rows = np.empty((len(problem.free) + 1, len(values)), dtype=np.complex128)
        np.multiply(problem.free, np.exp(-1j * np.angle(values)), out=rows[:-1])
        rows[-1] = -barrier * steepness / along**2
        real_rows = rows.view(np.float64)
        real_rows *= (along + 1j * np.sqrt(curvature)).view(np.float64)
        normal = real_rows @ real_rows.T  # NumPy sees the symmetry, and does half the work
        normal[-1, -1] = barrier.sum()
        factor, failed = lapack.dpotrf(normal)
        if failed:  # squaring the rows lost their rank
            last = np.zeros(len(rows))
            last[-1] = np.sqrt((barrier * curvature / along**2).sum())
            factor = np.linalg.qr(np.vstack([real_rows.T, last]), mode="r")
        return np.asarray(factor)

    def _solve(
        self, centering: FloatArray, infeasibility: FloatArray, imbalance: ComplexArray
    ) -> tuple[Iterate, ComplexArray]:
        """The Newton step for these residuals, and the change of P along it."""
        point = self.point
        pull = (centering + point.dual * infeasibility) / point.slack
        right = np.empty(len(self.factor))
        right[:-1] = -self.problem.project(imbalance + pull * self.gradient)
        right[-1] = point.dual.sum() - 1 + pull.sum()
        solution = lapack.dpotrs(self.factor, right[:, None])[0][:, 0]
        change = self.problem.combine(solution[:-1])
        slack = solution[-1] - infeasibility - (self.gradient.conj() * change).real
        dual = (centering - point.dual * slack) / point.slack
        return Iterate(solution[:-1], solution[-1], slack, dual), change

    def _reach(self, step: Iterate) -> float:
        """The longest step that keeps slacks and duals positive."""
        shrinking = -min((step.slack / self.point.slack).min(), (step.dual / self.point.dual).min())
        return 1 / max(float(shrinking), 1e-3)

    def advance(self) -> Iterate:
        """One step of Mehrotra's predictor-corrector, with every second-order term."""
        point, weight = self.point, self.problem.weight
        products = point.slack * point.dual
        trial, change = self._solve(-products, self.infeasibility, self.imbalance)
        target = (1 - min(1, self._reach(trial))) ** 3 * products.mean()
        step, _ = self._solve(
            target - products - trial.slack * trial.dual,
            self.infeasibility + np.abs(change) ** 2 / (2 * weight),
            self.imbalance + trial.dual * change / weight,
        )
        length = min(1, STEP_FRACTION * self._reach(step))
        return Iterate(
            point.u + length * step.u,
            point.t + length * step.t,
            point.slack + length * step.slack,
            point.dual + length * step.dual,
        )

    def multipliers(self) -> ComplexArray:
        """dual · ∇heights, with what is left of its imbalance projected away."""
        nothing = np.zeros_like(self.point.slack)
        multipliers = self.imbalance
        for _ in range(2):
            step, change = self._solve(nothing, nothing, multipliers)
            curvature = self.point.dual / self.problem.weight
            multipliers = multipliers + step.dual * self.gradient + curvature * change
        return multipliers
