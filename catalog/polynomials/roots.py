"""Between a polynomial's zeros, its pseudo-extrema and its monomial coefficients."""

import inspect
import math
from collections.abc import Sequence
from typing import Any

import mpmath
import numpy as np
from numpy.typing import ArrayLike

from catalog.common.values import ComplexArray
from catalog.errors import InvalidMethod
from catalog.polynomials.polynomial import StabilityPolynomial, upper_half, with_conjugates
from catalog.polynomials.sampling import leja_order

# Σ 1/root^k for k = 1, 2, …, if P matches exp(z): from the series of log P and log((P − 1)/z).
ZERO_POWER_SUMS = (-1.0, *[0.0] * 7)
PSEUDO_EXTREMA_POWER_SUMS = (-1 / 2, -1 / 12, 0.0, 1 / 720, 0.0, -1 / 30240, 0.0)


def from_roots(zeros: ComplexArray, ones: ComplexArray, order: int = 0) -> StabilityPolynomial:
    """From the computed roots of P and of P − 1, with the conditions of `order` restored."""
    pseudo_extrema = np.delete(ones, np.abs(ones).argmin())
    return StabilityPolynomial(
        _match_power_sums(zeros, ZERO_POWER_SUMS[:order]),
        _match_power_sums(pseudo_extrema, PSEUDO_EXTREMA_POWER_SUMS[: max(order - 1, 0)]),
    )


def from_pseudo_extrema(pseudo_extrema: ArrayLike, order: int = 1) -> StabilityPolynomial:
    """P = 1 + z ∏(1 − z/r), conjugates included, with the conditions of `order` restored."""
    roots = np.asarray(pseudo_extrema, dtype=np.complex128)
    ones = np.append(_match_power_sums(roots, PSEUDO_EXTREMA_POWER_SUMS[: order - 1]), 0)
    return from_roots(solve_product(ones, -1.0), ones, order)


def from_monomials(coefficients: Sequence[Any]) -> StabilityPolynomial:
    """P = Σ γ_k z^k from γ_0 = 1, γ_1, …, which may be floats, strings or mpmath numbers."""
    context = mpmath.mp.clone()
    context.dps = 30 + len(coefficients)
    gamma = [context.mpf(coefficient) for coefficient in coefficients]
    while gamma and gamma[-1] == 0:
        gamma.pop()
    if len(gamma) < 2 or gamma[0] != 1 or gamma[1] == 0 or not all(map(context.isfinite, gamma)):
        raise InvalidMethod("A stability polynomial has finite coefficients and starts with 1 + z.")
    # Pseudo-extrema are at worst double roots, whereas all the zeros may coincide.
    rounded = np.array([complex(root) for root in precise_roots(gamma[1:])], dtype=np.complex128)
    rounded.imag[np.abs(rounded.imag) < 1e-16 * np.abs(rounded)] = 0
    ones = np.append(with_conjugates(upper_half(rounded)), 0)
    return from_roots(solve_product(ones, -1 / float(gamma[1])), ones)


def precise_roots(coefficients: Sequence[Any]) -> list[Any]:
    """The roots of Σ c_k z^k, in the precision of the c_k, which are mpmath numbers."""
    context, degree = coefficients[0].context, len(coefficients) - 1
    if not degree:
        return []
    # Doubles give mpmath its start. They are scaled so that they do not underflow.
    scale = abs(coefficients[0] / coefficients[-1]) ** (context.one / degree)
    rough = np.roots([float(c * scale**k) for k, c in enumerate(coefficients)][::-1])
    # Move the starts off the real axis and apart. Otherwise a real one could not become complex.
    starts = [scale * context.mpc(x * (1 + 1e-6j * k)) for k, x in enumerate(rough, start=1)]
    options = {"maxsteps": 1000, "extraprec": 500, "roots_init": starts}
    if "asc" in inspect.signature(context.polyroots).parameters:  # mpmath 1.4 wants to be told
        options["asc"] = False
    try:
        return list(context.polyroots(coefficients[::-1], **options))
    except context.NoConvergence as error:
        raise InvalidMethod("The roots of this polynomial cannot be found.") from error


def monomial_coefficients(polynomial: StabilityPolynomial, digits: int = 30) -> list[Any]:
    """γ_0, …, γ_S as mpmath numbers, since those of high degree underflow doubles."""
    context = mpmath.mp.clone()
    context.dps = digits + polynomial.degree // 3  # zeros near the imaginary axis cancel
    gamma = [context.one]
    for zero in upper_half(polynomial.zeros):
        inverse = 1 / context.mpc(zero)
        factor = [-2 * inverse.real, abs(inverse) ** 2] if zero.imag else [-inverse.real]
        product = gamma + [context.zero] * len(factor)
        for shift, weight in enumerate(factor, start=1):
            for power, coefficient in enumerate(gamma):
                product[power + shift] += weight * coefficient
        gamma = product
    return gamma


def solve_product(roots: ComplexArray, value: float) -> ComplexArray:
    """Where ∏(1 − z/r) = value; a root r = 0 stands for the factor z.

    The answers are the eigenvalues of a companion matrix in the Newton basis of the roots. In Leja
    order and with equal subdiagonals that basis is well conditioned, even for multiple roots.
    """
    upper = upper_half(roots)
    moduli = np.abs(roots[roots != 0])
    # With that sign and constant, the equation reads ∏(z − r) = sign · capacity^S.
    sign = np.sign(value) * (-1) ** np.count_nonzero((roots.imag == 0) & (roots.real > 0))
    capacity = math.exp((np.log(moduli).sum() + math.log(abs(value))) / len(roots))
    companion = capacity * np.eye(len(roots), k=-1)
    row = 0
    for root in upper[leja_order(upper / capacity, len(upper))]:
        companion[row, row] = root.real
        if root.imag:
            companion[row, row + 1] = -(root.imag**2) / capacity
            row += 1
            companion[row, row] = root.real
        row += 1
    companion[0, -1] += sign * capacity
    return np.linalg.eigvals(companion).astype(np.complex128)


def _match_power_sums(roots: ComplexArray, sums: Sequence[float]) -> ComplexArray:
    """Move the roots by the least relative amount that gives Σ 1/r^k = sums[k − 1]."""
    if not sums:
        return roots
    upper = upper_half(roots).astype(np.clongdouble)
    is_pair = upper.imag != 0
    k = np.arange(1, len(sums) + 1)[:, None]
    for _ in range(2):
        terms = (1 + is_pair) * upper**-k
        residual = (np.array(sums) - terms.real.sum(axis=1)).astype(float)
        slopes = (-k * terms).astype(complex)
        move = np.linalg.lstsq(np.c_[slopes.real, -slopes.imag], residual, rcond=1e-8)[0]
        upper = upper * (1 + move[: len(upper)] + 1j * is_pair * move[len(upper) :])
    return with_conjugates(upper.astype(np.complex128))
