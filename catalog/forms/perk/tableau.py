"""Paired explicit Runge-Kutta (P-ERK) methods, with the b and c that Trixi.jl uses.

Only the first column and the subdiagonal a_i = a_{i,i−1} of the Butcher matrix are not zero:

    Y_i = U + dt ((c_i − a_i) F(Y_1) + a_i F(Y_{i−1}))

b and c depend on the order and the stage count S alone. A member of a family with E ≤ S
evaluations has a_i = 0 up to i = S − E + 2, so it never needs F(Y_2), …, F(Y_{S−E+1}).

On u' = λu, D_i = (Y_i − 1)/z obeys D_i = c_i + a_i z D_{i−1}. That is Horner's rule, so the free
a_i are ratios of one D's monomial coefficients, and round-off grows as it does for monomials.
"""

import math
from collections.abc import Iterable
from itertools import dropwhile, pairwise
from typing import Any, NamedTuple

import mpmath
import numpy as np

from catalog.common.limits import MAX_STAGES, check_limit
from catalog.errors import InvalidMethod, NoSuchMethod
from catalog.methods.method import Entry, Method
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.polynomials.roots import monomial_coefficients, precise_roots

FEWEST_STAGES = {2: 2, 3: 3, 4: 5}
# Round-off ruins the form from 16 evaluations on the real axis, and by 35 on other spectra.
# Well past that, there is no need to measure it.
MOST_EVALUATIONS = 48
DIGITS = 120

# Order 4 fixes c_{S−2}, c_{S−1}, c_S and a_{S−2}, a_{S−1}, a_S.
FOURTH_ORDER_TIMES = (0.479274057836310, 0.5 + math.sqrt(3) / 6, 0.5 - math.sqrt(3) / 6)
FOURTH_ORDER_SUBDIAGONAL = (0.114851811257441, 0.648906880894214, 0.028312163512968)
# So one coefficient of P is not free: Σ_{k≥5} γ_k z^(k−5) = value, at this (z, value).
FOURTH_ORDER_TAIL = (-1 / FOURTH_ORDER_SUBDIAGONAL[-1], math.prod(FOURTH_ORDER_SUBDIAGONAL) / 2)
# A polynomial meets that condition if doing so exactly would change it by less than this.
TAIL_TOLERANCE = 1e-4
# Order 3 needs a real z with P(z) = 1 + z + z²/3. Σ_{k≥4} γ_k z^(k−4) = value provides one.
# Only optima with 4 stages and γ_4 > 1/24 lack such a z. For them, this condition gives the best
# polynomial that has one.
THIRD_ORDER_TAIL = (-2.0, 1 / 24)
# If that root is double, round-off may lift the curve off the axis by this much.
TOUCHING = 1e-14

_mp = mpmath.mp.clone()
_mp.dps = DIGITS


class _Family(NamedTuple):
    """What all members share. b maps a stage to its weight; `fixed` ends the subdiagonal."""

    c: list[float]
    b: dict[int, float]
    fixed: tuple[float, ...] = ()


def perk_method(order: int, stages: int, subdiagonal: Iterable[float]) -> Method:
    """The paired method with these free a_i, which end at a_S, or for order 4 at a_{S−3}.

    Fewer than all of them, from a_3 on, give a smaller member of the family of `stages`.
    """
    c, b, fixed = _family(order, stages)
    given = [*map(float, subdiagonal), *fixed]
    if len(given) > stages - 2:
        raise InvalidMethod(
            f"A paired method of order {order} with {stages} stages has {stages - 2 - len(fixed)} "
            f"free coefficients, not {len(given) - len(fixed)}."
        )
    a = [0.0] * (stages - len(given)) + given
    entries = [Entry(stages + 1, 1, 1.0, b.get(1, 0.0))]
    entries += [Entry(stages + 1, i, 0.0, weight) for i, weight in b.items() if i > 1]
    for i in range(2, stages + 1):
        entries += [Entry(i, 1, 1.0, c[i - 1] - a[i - 1]), Entry(i, i - 1, 0.0, a[i - 1])]
    return Method(entries)


def subdiagonal_of(method: Method, order: int) -> list[float]:
    """The inverse of `perk_method`. Raises `InvalidMethod` for a table that it did not make."""
    last = method.stages - len(_family(order, method.stages).fixed)
    free = list(dropwhile(lambda a: a == 0, np.diag(method.beta, -1)[1 : last - 1].tolist()))
    if perk_method(order, method.stages, free) != method:
        raise InvalidMethod(f"The method is not in the paired explicit form of order {order}.")
    return free


def build_perk(
    polynomial: StabilityPolynomial, order: int, family_stages: int | None = None
) -> Method:
    """The paired method for `polynomial`, whose linear order must be at least `order`."""
    evaluations = polynomial.degree
    stages = family_stages or evaluations
    _family(order, evaluations)  # refuses a degree that is too low for the order
    check_evaluations(evaluations)
    if stages < evaluations:
        raise InvalidMethod(f"A family of {stages} stages has no member with {evaluations}.")
    gamma, c = _monomials(polynomial), _family(order, stages).c
    if order == 2:  # P = 1 + z + z² D_S
        choices = [_ratios(gamma[2:], c)]
    elif order == 3:
        choices = _third_order_subdiagonals(gamma, c)
    else:
        # The farthest pseudo-extremum may be one that the condition put there, outside the region.
        reach = float(np.sort(np.abs(polynomial.pseudo_extrema))[-2])
        choices = [_fourth_order_subdiagonal(gamma, c, reach)]
    # The least sum is that of 0 ≤ a_i ≤ c_i, which Trixi.jl's own solver looks for.
    methods = (perk_method(order, stages, choice) for choice in choices)
    return min(methods, key=lambda method: float(np.abs(method.beta).sum()))


def needed_tail(optimum: StabilityPolynomial, order: int) -> tuple[float, float] | None:
    """The (z, value) that a solver must impose, if `optimum` has no paired method of `order`."""
    if order == 4:
        return FOURTH_ORDER_TAIL
    if order == 3 and not _real_roots(_third_order_product(_monomials(optimum))):
        return THIRD_ORDER_TAIL
    return None


def check_evaluations(evaluations: int) -> None:
    if evaluations > MOST_EVALUATIONS:
        raise NoSuchMethod.saying(
            "Round-off ruins the perk form from about 24 stages, so {evaluations} are far too "
            "many.",
            "Use {--form:chain}.",
            evaluations=evaluations,
        )


def _family(order: int, stages: int) -> _Family:
    if order not in FEWEST_STAGES:
        raise InvalidMethod(f"Paired explicit methods have order 2, 3 or 4, not {order}.")
    if stages < FEWEST_STAGES[order]:
        raise InvalidMethod(
            f"A paired method of order {order} needs {FEWEST_STAGES[order]} stages, not {stages}."
        )
    check_limit(stages, MAX_STAGES, "stages", "Use a smaller family.")
    if order == 2:
        return _Family([0.5 * (i / (stages - 1)) for i in range(stages)], {stages: 1.0})
    if order == 3:
        rising = [i / (stages - 3) for i in range(1, stages - 2)]
        return _Family([0.0, *rising, 1.0, 0.5], {1: 1 / 6, stages - 1: 1 / 6, stages: 2 / 3})
    c = [0.0, *[1.0] * (stages - 4), *FOURTH_ORDER_TIMES]
    return _Family(c, {stages - 1: 0.5, stages: 0.5}, FOURTH_ORDER_SUBDIAGONAL)


def _ratios(coefficients: list[Any], c: list[float]) -> list[float]:
    """The a_i, up to the last stage of `c`, for which that stage's D has these coefficients."""
    products = [
        coefficient / time for coefficient, time in zip(coefficients, c[::-1], strict=False)
    ]
    if not all(products):
        raise NoSuchMethod.saying(
            "The perk form divides by coefficients of P, and one is 0.", "Use {--form:chain}."
        )
    return [float(longer / shorter) for shorter, longer in pairwise(products)][::-1]


def _third_order_product(gamma: list[Any]) -> list[Any]:
    """1 + 6 Σ_{k≥3} γ_k z^(k−2), which b and c make equal to (1 + 4 a_S z) D_{S−1}."""
    return [_mp.one, _mp.one, *(6 * coefficient for coefficient in gamma[4:])]


def _third_order_subdiagonals(gamma: list[Any], c: list[float]) -> list[list[float]]:
    """All that there are: one for each real root of the product."""
    product = _third_order_product(gamma)
    if not (roots := _real_roots(product)):
        raise NoSuchMethod.saying(
            "No paired method of order 3 has this polynomial.",
            "`optimize` with {--form:perk} finds one that has.",
        )
    return [[*_ratios(_deflate(product, x), c[:-1]), float(-1 / (4 * x))] for x in roots]


def _fourth_order_subdiagonal(gamma: list[Any], c: list[float], reach: float) -> list[float]:
    """From κ + Σ_{k≥5} γ_k z^(k−4) = κ (1 + a_S z) D_{S−3}, with κ = a_{S−2} a_{S−1} / 2."""
    root, value = map(_mp.mpf, FOURTH_ORDER_TAIL)
    product = [-root * value, *gamma[5:]]
    # One coefficient absorbs the remainder: that which changes P least for |z| ≤ reach.
    power = len(product) - 1 if reach < -root else 1
    change = _value(product, root) / root**power
    if abs(change) * reach ** (power + 4) > TAIL_TOLERANCE:
        raise NoSuchMethod.saying(
            "No paired method of order 4 has this polynomial: the form has one free coefficient "
            "fewer.",
            "`optimize` with {--form:perk} imposes its condition.",
        )
    product[power] -= change
    return _ratios(_deflate(product, root), c[:-3])


def _monomials(polynomial: StabilityPolynomial) -> list[Any]:
    return [_mp.mpf(coefficient) for coefficient in monomial_coefficients(polynomial, DIGITS)]


def _value(coefficients: list[Any], x: Any) -> Any:
    return _mp.fsum(coefficient * x**k for k, coefficient in enumerate(coefficients))


def _deflate(coefficients: list[Any], root: Any) -> list[Any]:
    """The quotient by 1 − z/root."""
    quotient = coefficients[:1]
    for coefficient in coefficients[1:-1]:
        quotient.append(coefficient + quotient[-1] / root)
    return quotient


def _real_roots(coefficients: list[Any]) -> list[Any]:
    candidates = (root.real for root in precise_roots(coefficients))
    return [x for x in candidates if abs(_value(coefficients, x)) < TOUCHING]
