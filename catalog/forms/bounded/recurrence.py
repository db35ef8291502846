"""Stages that follow the region's orthogonal polynomials, and the sum of them that is P.

Stages are counted from 0 here, and held as their distance D_j = Y_j − U from the step's start:

    D_j = Σ_{0<l<j} alpha[j, l] D_l + dt Σ_{l<j} beta[j, l] F(U + D_l)
"""

import math
from typing import NamedTuple

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.methods.method import TIME_ROUND_OFF, Entry, Method
from catalog.methods.series import constrained_fit
from catalog.polynomials.orthogonal import orthonormal_polynomials, taylor_series

# How far a stage may be from U, on the region. Chebyshev's polynomials reach 2.
REACH = 2.0
# A penalty on large coefficients, which a fit from several slopes would take for its last digit.
RIDGE = 1e-3


class Memory(NamedTuple):
    """How many of the latest stages and slopes a row may use, beside U and F(U)."""

    stages: int
    slopes: int


class Table(NamedTuple):
    """Both have shape (S + 1, S). The last row is the result."""

    alpha: FloatArray
    beta: FloatArray

    def butcher(self) -> FloatArray:
        """A above b."""
        weights = self.beta.copy()
        for j, row in enumerate(self.alpha):
            used = np.flatnonzero(row)
            weights[j] += row[used] @ weights[used]
        return weights

    def responses(self, z: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """How the result changes with each stage, and with dt F there, on u' = λu."""
        stages = len(self.alpha) - 1
        of_stages, of_slopes = np.ones((2, stages + 1, len(z)), dtype=np.complex128)
        for j in reversed(range(stages)):
            users = np.flatnonzero((self.alpha[:, j] != 0) | (self.beta[:, j] != 0))
            of_slopes[j] = self.beta[users, j] @ of_stages[users]
            of_stages[j] = self.alpha[users, j] @ of_stages[users] + z * of_slopes[j]
        of_stages[0] = 0  # U is exact
        return of_stages[:-1], of_slopes[:-1]

    def method(self) -> Method:
        """Each row gets the weight of U that makes its α sum to 1 exactly."""
        entries = []
        for j in range(1, len(self.alpha)):
            alpha, beta = completed(self.alpha[j], 1.0), self.beta[j]
            used = np.flatnonzero((alpha != 0) | (beta != 0))
            entries += [Entry(j + 1, l + 1, alpha[l], beta[l]) for l in used.tolist()]
        return Method(entries)


def completed(weights: FloatArray, total: float) -> FloatArray:
    """`weights` on a grid on which they add up exactly, with a first one that gives `total`."""
    rest = weights[1:]
    spacing = math.ulp(max(abs(total - rest.sum()), np.abs(rest).max(initial=0), total))
    rest = np.round(rest / spacing) * spacing
    return np.append(math.fsum([total, *-rest]), rest)


def stage_targets(z: ComplexArray, stages: int) -> ComplexArray:
    """At [j − 1], the D_j to aim at: as large as REACH and a stage time in [0, 1] allow."""
    radius = np.abs(z).max()
    values, hessenberg = orthonormal_polynomials(z / radius, stages)
    at_origin, slopes = taylor_series(hessenberg, float(values[0, 0].real), 1)[:, 1:]
    targets = values[1:] - at_origin[:, None]
    sizes = np.maximum(np.abs(targets).max(axis=1) / REACH, np.abs(slopes) / radius)
    return np.asarray(targets / np.copysign(sizes, slopes)[:, None])


def follow(
    z: ComplexArray, targets: ComplexArray, memory: Memory, wanted: ComplexArray, order: int
) -> Table:
    """The table whose stages follow `targets`, and whose result is `wanted` = P(z) − 1."""
    stages, radius = len(targets), np.abs(z).max()
    D = np.zeros((stages + 1, len(z)), dtype=np.complex128)
    series = np.zeros((stages + 1, order + 1))  # at [j, k], the coefficient of z^k in D_j
    alpha, beta = np.zeros((2, stages + 1, stages))
    ridge = RIDGE * math.sqrt(len(z)) * (memory.slopes > 1)
    for j, target in enumerate(targets, start=1):
        states = list(range(max(j - memory.stages, 1), j))
        slopes = sorted({0, *range(max(j - memory.slopes, 0), j)})
        terms = np.vstack([D[states], z / radius * (1 + D[slopes])])
        weights = np.linalg.lstsq(
            np.vstack([as_real(terms), ridge * np.eye(len(terms))]),
            np.r_[as_real(target), np.zeros(len(terms))],
        )[0]
        # A fit that is not exact may have left the step.
        time = weights @ np.r_[series[states, 1], np.full(len(slopes), 1 / radius)]
        weights /= max(abs(time), 1) * (-1 if time < -TIME_ROUND_OFF else 1)
        D[j] = weights @ terms
        alpha[j, states], beta[j, slopes] = weights[: len(states)], weights[len(states) :] / radius
        series[j] = alpha[j, states] @ series[states]
        series[j, 1:] += beta[j, slopes] @ series[slopes, :-1]
        series[j, 1] += beta[j].sum()

    exponential = np.array([1 / math.factorial(k) for k in range(1, order + 1)])
    w = constrained_fit(as_real(D[1:]), as_real(wanted), series[1:, 1 : order + 1].T, exponential)
    # F is never evaluated at the last of these stages, so its row joins the sum.
    alpha[-1], beta[-1] = w[-1] * alpha[-1] + np.r_[0, w[:-1]], w[-1] * beta[-1]
    return Table(alpha, beta)


def as_real(values: ComplexArray) -> FloatArray:
    """Rows of complex values as columns of real ones, so that a fit has real weights."""
    return np.ascontiguousarray(values).view(np.float64).T
