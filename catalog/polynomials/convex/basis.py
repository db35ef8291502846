"""Real polynomials in a basis that is orthonormal on given points."""

import numpy as np
import scipy.linalg

from catalog.common.values import ComplexArray, FloatArray
from catalog.polynomials.orthogonal import orthonormal_polynomials, taylor_series
from catalog.polynomials.polynomial import upper_half, with_conjugates
from catalog.polynomials.sampling import leja_order

# Terms of the Taylor series that stands in for a polynomial near the origin.
SERIES_TERMS = 30
# Below this |z| a margin is smaller than the basis's round-off, so P is summed as a series.
SERIES_RADIUS = 0.5
# Entries of the largest temporary matrix, so that it stays in the cache.
CHUNK = 2**16
# Dividing by a leading coefficient below this would cost the other roots too many digits.
SMALL_LEADING_COEFFICIENT = 1e-4


class Basis:
    """Polynomials φ_0, …, φ_S of degree S in x, fitted to the order conditions.

    For k ≤ p, φ_k = x^k + O(x^{p+1}). The rest are O(x^{p+1}), and orthonormal on the points. So

        P(h x) = Σ_{k≤p} h^k/k! φ_k(x) + Σ_{k>p} u_k φ_k(x)

    has order p for every step h and all real u.

    series: Taylor coefficients; [j, k] belongs to x^j in φ_k.
    """

    def __init__(self, points: ComplexArray, degree: int, order: int) -> None:
        self.degree, self.order, self.point_count = degree, order, len(points)
        values, self._hessenberg = orthonormal_polynomials(points, degree)
        self._constant = float(values[0, 0].real)
        series = taylor_series(self._hessenberg, self._constant, min(degree, SERIES_TERMS))

        norms = np.linalg.norm(series[: order + 1], axis=1)
        self._rotation, triangle = np.linalg.qr(series[: order + 1].T / norms, mode="complete")
        self._rotation[:, : order + 1] @= np.linalg.inv(triangle[: order + 1].T) / norms
        self.series = series @ self._rotation
        self.series[: order + 1] = np.eye(order + 1, degree + 1)
        # |[x^k] P| ≤ series_bounds[k] wherever |P| ≤ 1 on the points, by Cauchy-Schwarz.
        self.series_bounds = norms * np.sqrt(len(points))

        # Elsewhere, interpolation costs O(S) a point, and the Arnoldi recurrence O(S²).
        mirrored = np.r_[points, points.conj()]
        nodes = leja_order(mirrored, degree + 1, mirrored=False)
        self._nodes = mirrored[nodes]
        self._node_values = np.c_[values, values.conj()][:, nodes].T @ self._rotation
        self._weights = _barycentric_weights(self._nodes)

    def at(self, x: ComplexArray) -> ComplexArray:
        """φ_k(x_m) at [m, k]."""
        return self._interpolate(self._node_values, x)

    def increments(self, x: ComplexArray, h: float) -> ComplexArray:
        """φ_k(x_m) − φ_k(0) at [m, k], with all its digits where z = h x is small."""
        values, near = self.at(x) - self.series[0], np.abs(x) * h < SERIES_RADIUS
        powers = np.vander(x[near], len(self.series), increasing=True)
        values[near] = powers[:, 1:] @ self.series[1:]
        return np.asarray(values)

    def evaluate(self, coefficients: FloatArray, x: ComplexArray) -> ComplexArray:
        """Σ_k coefficients[k] φ_k(x)."""
        values = (self._node_values @ coefficients)[:, None]
        size = CHUNK // len(self._nodes)
        parts = [self._interpolate(values, x[i : i + size]) for i in range(0, len(x), size)]
        return np.concatenate(parts)[:, 0]

    def extrapolate(self, x: float) -> FloatArray:
        """φ_k(x) at a real x far from the points, where interpolation would be inaccurate."""
        values = np.full(self.degree + 1, self._constant)
        for k, column in enumerate(self._hessenberg.T):
            values[k + 1] = (x * values[k] - column[: k + 1] @ values[: k + 1]) / column[k + 1]
        return np.asarray(values @ self._rotation)

    def scaled_series(self, centre: float, unit: float) -> FloatArray:
        """The Taylor coefficients of φ_k about `centre` at [j, k], each row scaled by its bound.

        So for a polynomial that is at most 1 on the points, they lie in [−1, 1].
        unit: of x − centre. It only keeps the powers within the range of doubles.
        """
        shifted = (self._hessenberg - centre * np.eye(*self._hessenberg.shape)) / unit
        series = taylor_series(shifted, self._constant, self.degree)
        bounds = np.linalg.norm(series, axis=1, keepdims=True) * np.sqrt(self.point_count)
        return np.asarray(series @ self._rotation / bounds)

    def roots(self, coefficients: FloatArray, level: float) -> ComplexArray:
        """The x at which the polynomial equals `level`, as eigenvalues of a comrade matrix."""
        expansion = self._rotation @ coefficients
        expansion[0] -= level / self._constant
        expansion /= np.linalg.norm(expansion)
        matrix, leading = self._hessenberg[:-1].copy(), expansion[-1]
        matrix[:, -1] = leading * matrix[:, -1] - self._hessenberg[-1, -1] * expansion[:-1]
        if abs(leading) > SMALL_LEADING_COEFFICIENT:
            matrix[:, -1] /= leading
            return np.linalg.eigvals(matrix).astype(np.complex128)
        mass = np.diag(np.r_[np.ones(self.degree - 1), leading])
        top, bottom = scipy.linalg.eigvals(matrix, mass, homogeneous_eigvals=True)
        roots = top / np.maximum(bottom.real, 1e-17)
        # QZ scales the two roots of a pair differently, so they are conjugate only nearly.
        return with_conjugates(upper_half(roots))

    def _interpolate(self, values: ComplexArray, x: ComplexArray) -> ComplexArray:
        differences = x[:, None] - self._nodes
        # On a node, its own term must outweigh all the others.
        differences[differences == 0] = 1e-100
        cauchy = self._weights / differences
        return np.asarray((cauchy @ values) / cauchy.sum(axis=1, keepdims=True))


def _barycentric_weights(nodes: ComplexArray) -> ComplexArray:
    """1/∏_{j≠i}(x_i − x_j), up to a factor. In Leja order no partial product strays far from 1."""
    differences = nodes[:, None] - nodes + np.eye(len(nodes))
    capacity = np.exp(np.log(np.abs(differences)).mean())
    return np.asarray(1 / (differences / capacity).prod(axis=1))
