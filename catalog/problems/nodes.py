"""Quadrature nodes on [−1, 1], and the Lagrange basis on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from catalog.common.values import FloatArray, frozen


@dataclass(frozen=True, eq=False)
class Nodes:
    """Ascending `points` and their quadrature `weights`, each of shape (degree + 1,)."""

    points: FloatArray
    weights: FloatArray

    @cached_property
    def derivative(self) -> FloatArray:
        """D, with D[i, j] the slope of the j-th Lagrange polynomial at the i-th point."""
        gaps = self.points[:, None] - self.points + np.eye(len(self.points))
        products = gaps.prod(axis=1)
        matrix = products[:, None] / (products * gaps)
        # Rows that sum to zero differentiate constants exactly.
        matrix -= np.diag(matrix.sum(axis=1))
        return frozen(matrix, np.float64)

    def basis_at(self, x: float) -> FloatArray:
        """The value of each Lagrange polynomial at x."""
        same = np.eye(len(self.points), dtype=bool)
        factors = (x - self.points) / (self.points[:, None] - self.points + same)
        return np.asarray(np.where(same, 1.0, factors).prod(axis=1))


def gauss(degree: int) -> Nodes:
    """The zeros of the Legendre polynomial of `degree` + 1; exact up to 2 × degree + 1."""
    points, weights = legendre.leggauss(degree + 1)
    return Nodes(frozen(points, np.float64), frozen(weights, np.float64))


def lobatto(degree: int) -> Nodes:
    """±1 and the extrema of the Legendre polynomial of `degree` ≥ 1; exact up to 2 × degree − 1."""
    polynomial = legendre.Legendre.basis(degree)
    slope = polynomial.deriv()
    inner = slope.roots().real
    # The eigensolver leaves errors of several ulps, which one Newton step removes.
    inner -= slope(inner) / slope.deriv()(inner)
    points = np.r_[-1.0, (inner - inner[::-1]) / 2, 1.0]
    weights = 2 / (degree * (degree + 1) * polynomial(points) ** 2)
    return Nodes(frozen(points, np.float64), frozen(weights, np.float64))
