"""The members of a bounded family: the optimal polynomial on stages whose times rise.

The stages stay about as large as the solution, and each is the solution at its own time to second
order. So a neighbouring level can interpolate between them.

A conservative member ends with a quadrature of F around its mean state Ȳ = Σ b_j Y_j. All members
share that quadrature, and it leaves P as it is, since U + dt F(Ȳ) = P U for a linear F.
"""

from typing import NamedTuple

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.errors import NoSuchMethod
from catalog.forms.bounded.bounds import LARGEST_STAGE, MOST_MISFIT
from catalog.forms.bounded.recurrence import Memory, Table, as_real, follow
from catalog.methods.method import Method
from catalog.methods.series import constrained_fit
from catalog.polynomials.orthogonal import orthonormal_polynomials, taylor_series
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.polynomials.sampling import spread_positions
from catalog.spectra.curve import Curve
from catalog.verification.evaluation import stage_values

# With a longer recurrence, a stepper would hold more than twelve states.
MEMORIES = (Memory(2, 1), Memory(2, 2), Memory(3, 3))
SAMPLES_PER_STAGE = 6
# The first recurrence is taken whose stages and weights are within this factor of the least.
NEARLY_LEAST = 1.1


class Closing(NamedTuple):
    """U_{n+1} = U + dt (first F(U) + Σ weights F(V)), at V = U + mean (Ȳ − U) + change ΔU.

    ΔU is any sum of the stages that is U_{n+1} − U to second order.
    """

    first: float
    weights: tuple[float, ...]
    mean: float
    changes: tuple[float, ...]


# The quadratures of Gauss, Radau and Gauss. F(U) is known anyway, so order 3 costs no more than 2.
CLOSINGS = {
    2: Closing(0.0, (1.0,), 1.0, (0.0,)),
    3: Closing(0.25, (0.75,), 4 / 3, (0.0,)),
    4: Closing(0.0, (0.5, 0.5), 1.0, (-(12**-0.5), 12**-0.5)),
}


def closing_stages(order: int, conservative: bool) -> int:
    """How many of a member's last stages all members share."""
    return len(CLOSINGS[order].weights) if conservative else 0


def bounded_member(
    polynomial: StabilityPolynomial, hull: Curve, order: int, conservative: bool, calm: bool
) -> Method:
    """The member with this polynomial. `hull` is scaled by the polynomial's step.

    calm: prefer stages that follow two orthogonal polynomials each, and not one.
    """
    degree = polynomial.degree
    z = hull(spread_positions(hull, SAMPLES_PER_STAGE * degree + 16)[1:])
    wanted = polynomial(z) - 1
    for targets in (_single_targets, _paired_targets)[:: -1 if calm else 1]:
        aims, trials = targets(z, degree), []
        for memory in MEMORIES if np.isfinite(aims).all() else ():
            table = _retimed(follow(z, aims, memory, wanted, order), order, conservative)
            method = table.method()
            values = stage_values(method, z)
            largest, misfit = np.abs(values).max(), np.abs(values[-1] - 1 - wanted).max()
            if (np.diff(method.c) > 0).all() and largest < LARGEST_STAGE and misfit < MOST_MISFIT:
                trials.append((largest * np.abs(method.butcher.b).sum(), table))
        for size, table in trials:
            if size <= NEARLY_LEAST * min(size for size, _ in trials):
                return (_closed(table, z, CLOSINGS[order]) if conservative else table).method()
    raise NoSuchMethod(f"No {degree} bounded stages were found whose times rise on this spectrum.")


def _orthogonal(z: ComplexArray, degree: int) -> tuple[ComplexArray, FloatArray]:
    """The region's orthogonal polynomials q_j − q_j(0), and their Taylor coefficients at [j, k]."""
    radius = np.abs(z).max()
    values, hessenberg = orthonormal_polynomials(z / radius, degree)
    series = taylor_series(hessenberg, float(values[0, 0].real), 2).T / radius ** np.arange(3)
    return values - series[:, :1], series


def _single_targets(z: ComplexArray, degree: int) -> ComplexArray:
    """At [j − 1], the multiple of q_j − q_j(0) that is c z + c² z²/2 + … for some time c."""
    changes, series = _orthogonal(z, degree)
    with np.errstate(all="ignore"):  # on the imaginary axis, every other q_j has no slope
        scales = 2 * series[2:, 2] / series[2:, 1] ** 2
        return _within_the_step(z, scales[:, None] * changes[2:], scales * series[2:, 1])


def _paired_targets(z: ComplexArray, degree: int) -> ComplexArray:
    """The same from q_j and q_{j−1}, at the time that makes the stage least.

    A sum of two oscillates less from stage to stage. Its times also rise near the imaginary axis,
    where single polynomials are nearly even or odd.
    """
    changes, series = _orthogonal(z, degree)
    targets, times = [], []
    for j in range(2, degree + 1):
        pair = slice(j - 1, j + 1)
        # The stage is 1 + c A + c² B, so the square of its norm is a quartic in c.
        A, B = np.linalg.solve(series[pair, 1:], changes[pair]) * [[1], [0.5]]
        parts = as_real(np.array([np.ones_like(z), A, B]))
        gram = np.fliplr(parts.T @ parts)
        norm = np.polynomial.Polynomial([gram.trace(offset) for offset in range(2, -3, -1)])
        times.append(min(np.abs(norm.deriv().roots().real), key=norm))
        targets.append(times[-1] * A + times[-1] ** 2 * B)
    return _within_the_step(z, np.array(targets), np.array(times))


def _within_the_step(z: ComplexArray, targets: ComplexArray, times: FloatArray) -> ComplexArray:
    """With an Euler step before them, and scaled so that no time passes 1."""
    return np.asarray(np.vstack([z * times[0] / 2, targets]) / max(times.max(), 1))


def _retimed(table: Table, order: int, conservative: bool) -> Table:
    """With each Y_j − U scaled, which keeps P, so that it has stage order 2 from the third on.

    One more factor for all stages meets Σ b c² = 1/3 at order 3, or Σ b A c² = 1/12 before the
    closing of order 4. Where no such condition is left, it keeps F within the step.
    """
    butcher = table.butcher()
    A, b = butcher[:-1], butcher[-1]
    c = A.sum(axis=1)
    scales = np.ones(len(c))
    scales[2:] = 2 * (A @ c)[2:] / c[2:] ** 2
    scales[1:2] = (scales * c)[2:3] / (2 * c[1]) if len(c) > 2 else 1
    if order - conservative > 2:
        weights, goal = (b @ A, 1 / 12) if conservative else (b, 1 / 3)
        scales[1:] *= goal / (weights @ (scales * c**2))
    else:
        scales[1:] /= (scales * c)[: len(c) - conservative].max(initial=1)
    of_rows = np.append(scales, 1)[:, None]
    alpha, beta = table.alpha * of_rows / scales, table.beta * of_rows / scales
    beta[:, 0] = (table.beta * of_rows).sum(axis=1) - beta[:, 1:].sum(axis=1)
    return Table(alpha, beta)


def _closed(table: Table, z: ComplexArray, closing: Closing) -> Table:
    """The result's row gives way to the closing. F at the last stage is then never needed."""
    stages, count = len(table.alpha) - 1, len(closing.weights)
    butcher = table.butcher()
    A, b = butcher[:-1], butcher[-1]
    c, changes = A.sum(axis=1)[1:], stage_values(table.method(), z)[:-1] - 1
    change = np.zeros(stages - 1)
    if any(closing.changes):  # the least one, since stiff modes in it upset a nonlinear F
        taylor = np.array([c, A[1:, 1:] @ c])
        change = constrained_fit(as_real(changes), np.zeros(2 * len(z)), taylor, np.array([1, 0.5]))
    alpha, beta = np.zeros((2, stages + count + 1, stages + count))
    alpha[:stages, :stages], beta[:stages, :stages] = table.alpha[:-1], table.beta[:-1]
    alpha[stages:-1, 1:stages] = closing.mean * b[1:] + np.outer(closing.changes, change)
    beta[-1, 0], beta[-1, stages:] = closing.first, closing.weights
    return Table(alpha, beta)
