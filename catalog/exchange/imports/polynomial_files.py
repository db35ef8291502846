"""Candidates for the files that hold a polynomial and no method."""

import math
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

import numpy as np

from catalog.common.limits import check_limit
from catalog.common.messages import Message
from catalog.common.values import ComplexArray
from catalog.errors import InvalidMethod, NoSuchMethod
from catalog.exchange.imports.candidate import FEWEST_ROUNDED_DIGITS, Candidate, digits_of
from catalog.exchange.round_off import MIN_ERROR_TO_WARN, monomial_sum
from catalog.forms.chain.blocks import build_chain
from catalog.forms.chain.high_order import build_high_order
from catalog.forms.form_table import MAX_ORDER
from catalog.polynomials import roots
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.polynomials.sampling import sample_stable_points
from catalog.verification.result import ORDER_TOLERANCE

# Monomials lose about half a digit a stage, so past this not even quadruple precision is enough.
MAX_MONOMIAL_STAGES = 64
# Useful pseudo-extrema lie between about 1 and 2S². Far outside that, root finders overflow.
NEAREST_ROOT, FARTHEST_ROOT = 1e-3, 1e12


def from_monomials(coefficients: Sequence[Decimal]) -> Candidate:
    """From γ_0, γ_1, …."""
    _check_monomials(coefficients)
    texts = [str(value) for value in coefficients]
    found = roots.from_monomials(texts)
    # Root finding loses a few digits of the order conditions. So take the order from the file's own
    # numbers, and restore it afterwards.
    order = 0
    while order < min(found.degree, MAX_ORDER) and _is_taylor(coefficients[order + 1], order + 1):
        order += 1
    polynomial = roots.from_roots(found.zeros, np.append(found.pseudo_extrema, 0), order)

    digits = max(len(value.as_tuple().digits) for value in coefficients[order + 1 :] or [Decimal()])
    error = monomial_sum(texts, polynomial.zeros) * 10.0**-digits
    remarks = []
    if digits >= FEWEST_ROUNDED_DIGITS and error > MIN_ERROR_TO_WARN:
        remarks.append(
            Message(
                "Monomials cancel: if these were rounded to their {digits} digits, P may be off "
                "by {error:.0e}, which costs some of the stable step.",
                digits=digits,
                error=float(error),
            ).of_kind("polynomial")
        )
    return _chain_of(polynomial, order, digits_of(coefficients), *remarks)


def _check_monomials(coefficients: Sequence[Decimal]) -> None:
    remedy = "Monomials cancel too badly to be imported; use the pseudo-extrema or the table."
    check_limit(len(coefficients) - 1, MAX_MONOMIAL_STAGES, "stages", remedy)
    if len(coefficients) < 2 or coefficients[0] != 1 or abs(coefficients[1] - 1) > 0.5:
        raise InvalidMethod("a stability polynomial starts with 1 + z, and this one does not.")
    for k, value in enumerate(coefficients):
        if value and not Decimal(FARTHEST_ROOT) ** -k <= abs(value) <= Decimal(NEAREST_ROOT) ** -k:
            raise InvalidMethod(
                f"{value:.3g} cannot be the coefficient of z^{k}. Check its exponent."
            )


def _is_taylor(coefficient: Decimal, power: int) -> bool:
    return abs(float(coefficient) - 1 / math.factorial(power)) <= ORDER_TOLERANCE


def from_pseudo_extrema(extrema: ComplexArray) -> Candidate:
    """From the roots of (P − 1)/z, conjugates included."""
    if not np.array_equal(np.sort(extrema), np.sort(extrema.conj())):
        raise InvalidMethod("pseudo-extrema must be real or in conjugate pairs.")
    if not NEAREST_ROOT <= np.abs(extrema).min() <= np.abs(extrema).max() <= FARTHEST_ROOT:
        raise InvalidMethod(
            f"pseudo-extrema must have moduli from {NEAREST_ROOT:g} to {FARTHEST_ROOT:g}. They are "
            f"in z = dt λ."
        )
    digits = digits_of(np.r_[extrema.real, extrema.imag])
    # Finding the zeros loses a few digits of the order conditions. So take the order from the
    # file's own numbers, and restore it afterwards.
    order = 1
    for power, exact in enumerate(roots.PSEUDO_EXTREMA_POWER_SUMS[: len(extrema)], start=1):
        if abs((extrema**-power).sum() - exact) > ORDER_TOLERANCE:
            break
        order += 1
    return _chain_of(roots.from_pseudo_extrema(extrema, order), order, digits)


def _chain_of(polynomial: StabilityPolynomial, order: int, digits: int, *remarks: str) -> Candidate:
    """With the polynomial's `order` on nonlinear problems too, if a chain can have it."""
    method = build_chain(polynomial, None)
    if order > 2:
        with suppress(NoSuchMethod):
            method = build_high_order(
                polynomial, order, sample_stable_points(polynomial, None, None)
            )
    return Candidate(
        method=method,
        polynomial=polynomial,
        digits=digits,
        remarks=("The file holds only a polynomial, so the method is its chain form.", *remarks),
    )
