"""Polynomials in w = 1 + dt_Euler λ by their coefficients, with enough digits to hold them.

On the region, the terms γ_j w^j cancel by up to a hundred digits. `decimal` carries them, since
it is ten times as fast as mpmath. Whatever takes or gives `Coefficients` must run inside
`enough_digits`.
"""

import decimal
import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from decimal import Decimal
from typing import TypeAlias

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.polynomials.polynomial import upper_half

# Of w^0, w^1, …
Coefficients: TypeAlias = Sequence[Decimal]

# Each of Newton's steps doubles the digits of a factor, which starts with about ten.
MOST_NEWTON_STEPS = 7
# A root is real if its imaginary part is less than this share of it.
NEARLY_REAL = 1e-9


def enough_digits(degree: int) -> AbstractContextManager[decimal.Context]:
    return decimal.localcontext(decimal.Context(prec=50 + 2 * degree))


def monic_factor(root: complex) -> Coefficients:
    """w − root, or its product with the conjugate factor."""
    x, y = Decimal(root.real), Decimal(root.imag)
    return [x * x + y * y, -2 * x, Decimal(1)] if y else [-x, Decimal(1)]


def from_zeros(zeros: ComplexArray, ratio: float) -> Coefficients:
    """∏(1 − z/ζ) with z = ratio (w − 1). The coefficients sum to 1."""
    product, r = np.array([Decimal(1)]), Decimal(ratio)
    for zero in upper_half(zeros):
        x, y = 1 + Decimal(zero.real) / r, Decimal(zero.imag) / r
        factor = np.array([x * x + y * y, -2 * x, 1] if y else [-x, 1])
        product = np.convolve(product, factor / factor.sum())
    return list(product)


def rounded(zeros: ComplexArray, ratio: float) -> FloatArray:
    """The coefficients of `from_zeros`, as doubles."""
    with enough_digits(len(zeros)):
        return np.array(from_zeros(zeros, ratio), dtype=float)


def threshold_factor(zeros: ComplexArray, at_least: float) -> float:
    """The largest ratio that leaves no coefficient negative, to a part in a thousand."""
    low, high = at_least, float(len(zeros))
    while high > 1.001 * low:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if rounded(zeros, middle).min() >= 0 else (low, middle)
    return low


def divide(dividend: Coefficients, monic: Coefficients) -> tuple[Coefficients, Coefficients]:
    """The quotient and the remainder."""
    degree = len(monic) - 1
    rest = [*dividend, *[Decimal(0)] * (degree - len(dividend))]
    for top in range(len(rest) - 1, degree - 1, -1):
        for j in range(degree):
            rest[top - degree + j] -= rest[top] * monic[j]
    return rest[degree:], rest[:degree]


def exact_factor(polynomial: Coefficients, root: complex) -> Coefficients | None:
    """The real factor that has a root next to `root`, by Bairstow's method, if that converges."""
    factor = list(monic_factor(root))
    negligible = Decimal(10) ** (-decimal.getcontext().prec // 3)
    for _ in range(MOST_NEWTON_STEPS):
        quotient, r = divide(polynomial, factor)
        s = divide(quotient, factor)[1]
        # The step δ solves s δ = r, modulo the factor.
        if len(factor) == 2:
            determinant, scaled = s[0], [r[0]]
        else:
            corner = s[0] - s[1] * factor[1]
            determinant = s[0] * corner + s[1] * s[1] * factor[0]
            scaled = [r[0] * corner + r[1] * s[1] * factor[0], s[0] * r[1] - s[1] * r[0]]
        if not determinant:
            return None
        step = [part / determinant for part in scaled]
        factor = [old + change for old, change in zip(factor, [*step, Decimal(0)], strict=True)]
        if sum(map(abs, step)) < negligible * sum(map(abs, factor)):
            return factor
    return None


def improve_roots(polynomial: Coefficients, guesses: ComplexArray) -> ComplexArray:
    """Better guesses at all the roots: the eigenvalues of the polynomial's Lagrange form on them.

    Its entries are Weierstrass's corrections, which are small where the guesses are good.
    """
    monic = [coefficient / polynomial[-1] for coefficient in polynomial]
    values = np.empty(len(guesses), dtype=np.clongdouble)
    for i, guess in enumerate(guesses):
        constant, slope = [*divide(monic, monic_factor(guess))[1], Decimal(0)][:2]
        real, imag = constant + slope * Decimal(guess.real), slope * Decimal(guess.imag)
        values[i] = np.longdouble(f"{real:.17e}") + 1j * np.longdouble(f"{imag:.17e}")
    gaps = guesses[:, None] - guesses + np.eye(len(guesses), dtype=np.longdouble)
    with np.errstate(all="ignore"):
        corrections = np.sqrt(values / gaps.prod(axis=1)).astype(np.complex128)
    corrections[~np.isfinite(corrections)] = 0
    roots = np.linalg.eigvals(np.diag(guesses) - np.outer(corrections, corrections))
    return np.where(np.abs(roots.imag) < NEARLY_REAL * np.abs(roots), roots.real, roots)
