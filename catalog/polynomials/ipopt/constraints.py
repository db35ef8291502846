"""The stability and order constraints, with their exact first and second derivatives."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catalog.common.values import ComplexArray, FloatArray, IndexArray
from catalog.polynomials.roots import PSEUDO_EXTREMA_POWER_SUMS

# Stands in for a factor that is 0, so that dividing the product by it gives the other factors.
TINY = 1e-60


@dataclass(frozen=True)
class Iterate:
    """A step h and the pseudo-extrema w = r/h: none or one that is `real`, and one of each pair.

    As a vector it is (h, real, Re pairs, Im pairs), and derivatives are taken in that order.
    """

    h: float
    real: FloatArray
    pairs: ComplexArray

    @classmethod
    def from_vector(cls, vector: FloatArray) -> "Iterate":
        first = 2 - len(vector) % 2
        real_parts, imaginary_parts = np.split(vector[first:], 2)
        return cls(float(vector[0]), vector[1:first].copy(), real_parts + 1j * imaginary_parts)

    @property
    def vector(self) -> FloatArray:
        return np.hstack([self.h, self.real, self.pairs.real, self.pairs.imag])

    @property
    def degree(self) -> int:
        return 1 + len(self.real) + 2 * len(self.pairs)

    @property
    def roots(self) -> ComplexArray:
        """All the w, conjugates included."""
        return np.concatenate([self.real, self.pairs, self.pairs.conj()], dtype=np.complex128)


def squared_growth(change: ComplexArray) -> FloatArray:
    """|P|² − 1 from P − 1. Forming P would lose the digits that matter near the origin."""
    return change.real * (2 + change.real) + change.imag**2


class Constraints:
    """At one iterate: |P|² − 1 at each x, then Σ 1/r^k less its due, for k < order.

    Both are sums over the roots (of logarithms, in the first case), each term an analytic function
    of one root. So derivatives are taken by the roots, and `_by_parts` makes them real.
    """

    def __init__(self, iterate: Iterate, x: ComplexArray, order: int) -> None:
        self._h, self._x, self._w = iterate.h, x[:, None], iterate.roots
        self._first_pair = len(iterate.real)
        self._gaps = self._w - self._x
        self._gaps[self._gaps == 0] = TINY
        self._change = self._h * x * (self._gaps * (1 / self._w)).prod(axis=1)  # P − 1
        self._k = np.arange(1, order)
        self._powers = (self._h * self._w) ** -self._k[:, None]

    @property
    def values(self) -> FloatArray:
        residuals = self._powers.sum(axis=1).real - PSEUDO_EXTREMA_POWER_SUMS[: len(self._k)]
        return np.concatenate([squared_growth(self._change), residuals])

    @property
    def jacobian(self) -> FloatArray:
        stability = (2 * (1 + self._change.conj()) * self._change)[:, None] * self._log_gradient
        slopes = -self._k[:, None] * self._powers
        order = self._by_parts(slopes.sum(axis=1) / self._h, slopes / self._w)
        return np.concatenate([stability.real, order.real])

    def hessian(self, multipliers: FloatArray) -> FloatArray:
        """Σ_i multipliers_i ∇²c_i."""
        of_samples, of_order = np.split(multipliers, [len(self._change)])
        change, gradient = self._change, self._log_gradient
        # ∇²|P|² = 2 Re(conj(P) ∇²P) + 2 Re(conj(∇P) ∇Pᵀ), and ∇P = (P − 1) × gradient.
        bent = 2 * of_samples * (1 + change.conj()) * change
        weighted = bent[:, None] * gradient
        slopes = change[:, None] * gradient
        parts = np.r_[slopes.real, slopes.imag]
        hessian = weighted.real.T @ gradient.real - weighted.imag.T @ gradient.imag
        # That formula holds for unknowns of different factors of P − 1. Replace the other entries.
        rows, columns, within = self._within_factors(bent, of_order)
        hessian[rows, columns] = hessian[columns, rows] = within
        hessian += (parts.T * np.tile(2 * of_samples, 2)) @ parts

        weights = (of_order * self._k**2) @ self._powers / self._h
        mixed = self._by_parts(np.zeros(1), (weights / self._w)[None])[0].real
        hessian[0] += mixed
        hessian[:, 0] += mixed
        return np.asarray(hessian)

    @cached_property
    def _log_slopes(self) -> ComplexArray:
        """∂ log(1 − x/w)/∂w at [sample, root]."""
        return self._x / (self._w * self._gaps)

    @cached_property
    def _log_gradient(self) -> ComplexArray:
        return self._by_parts(np.full(len(self._x), 1 / self._h), self._log_slopes)

    def _split(self, by_root: ComplexArray) -> list[ComplexArray]:
        """The last axis as the real roots, the pairs and their conjugates."""
        first = self._first_pair
        return np.split(by_root, [first, (first + len(self._w)) // 2], axis=-1)

    def _by_parts(self, by_h: FloatArray | ComplexArray, by_root: ComplexArray) -> ComplexArray:
        """Rows of derivatives by h and by each root, as derivatives by an iterate's vector."""
        real, upper, lower = self._split(by_root)
        return np.column_stack([by_h, real, upper + lower, 1j * (upper - lower)])

    def _within_factors(
        self, bent: ComplexArray, of_order: FloatArray
    ) -> tuple[IndexArray, IndexArray, FloatArray]:
        """Rows, columns and values of the second derivatives by h, one real root or one pair."""
        of_powers = (of_order * self._k * (self._k + 1)) @ self._powers
        curvature = -2 * (bent @ self._log_slopes) / self._w + of_powers / self._w**2
        real, upper, lower = self._split(curvature)
        _, upper_slopes, lower_slopes = self._split(self._log_slopes)
        cross = 2 * bent @ (upper_slopes * lower_slopes)
        values = np.r_[
            of_powers.sum() / self._h**2,
            real,
            cross + upper + lower,
            cross - upper - lower,
            1j * (upper - lower),
        ]
        diagonal = np.arange(1 + len(self._w))
        real_parts, imaginary_parts = np.split(diagonal[1 + self._first_pair :], 2)
        return np.r_[diagonal, imaginary_parts], np.r_[diagonal, real_parts], values.real
