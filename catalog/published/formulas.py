"""Families with a member for many stage counts, from their formulas."""

import math
from collections.abc import Callable, Sequence
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np

from catalog.methods.method import Method
from catalog.published.schemes import Row, Rows, butcher, butcher_weights, to_method

# Gives (A_j, B_j) of the polynomials p_j(x) = A_j x p_{j−1}(x) − B_j p_{j−2}(x), with p_0 = 1.
Recurrence: TypeAlias = Callable[[int], tuple[Decimal, Decimal]]

TABLES = Path(__file__).with_name("tables")
# Exact values would grow to thousands of digits. With these many, they round to the same doubles.
DIGITS = 60


def ssprk2(stages: int) -> Rows:
    h, last = Fraction(1, stages - 1), Fraction(1, stages)
    for k in range(1, stages):
        yield {k: (1, h)}
    yield {1: (last, 0), stages: (1 - last, last)}


def ssprk3(stages: int) -> Rows:
    n = math.isqrt(stages)
    h, share = Fraction(1, stages - n), Fraction(n - 1, 2 * n - 1)
    for k in range(1, stages + 1):
        if k == n * (n + 1) // 2:
            yield {(n - 1) * (n - 2) // 2 + 1: (1 - share, 0), k: (share, share * h)}
        else:
            yield {k: (1, h)}


def stabilized(
    recurrence: Recurrence,
    order: int,
    stages: int,
    *,
    damping: Fraction = Fraction(0),
    b1: Fraction | None = None,
) -> Rows:
    """Y_{j+1} follows a_j + b_j p_j(w0 + w1 z), where w0 = 1 + damping / S².

    At order 2 the order conditions leave b_1 free. It is b_2 unless it is given.
    """
    with localcontext(Context(prec=DIGITS)):
        w0 = 1 + Decimal(damping.numerator) / (damping.denominator * stages**2)
        p, slope, curvature = zip(*_values(recurrence, stages, w0), strict=True)
        if order == 1:
            w1, b = p[-1] / slope[-1], [1 / value for value in p]
        else:
            w1 = slope[-1] / curvature[-1]
            b = [curvature[max(j, 2)] / slope[max(j, 2)] ** 2 for j in range(stages + 1)]
            b[1] = Decimal(b1.numerator) / b1.denominator if b1 else b[2]
        rows = [{1: (Decimal(1), b[1] * slope[1] * w1)}]
        for j in range(2, stages + 1):
            A, B = recurrence(j)
            ratio = A * b[j] / b[j - 1]
            mu, nu, mu_tilde = ratio * w0, -B * b[j] / b[j - 2], ratio * w1
            rows.append({j - 1: (nu, Decimal(0)), j: (mu, mu_tilde)})
            if order == 2:
                a = round(1 - b[j - 1] * p[j - 1], DIGITS - 10)  # so that RKG's a_1 is exactly 0
                rows[-1][1] = (1 - mu - (0 if j == 2 else nu), -a * mu_tilde)
    for row in rows:
        yield {l: (Fraction(alpha), Fraction(beta)) for l, (alpha, beta) in row.items()}


def rock(order: int, sizes: Sequence[int], stages: int) -> Method:
    """A member of ROCK2 or ROCK4, which have coefficients for the stage counts `sizes`.

    These are μ_1, then each μ_k and κ_k of Y_{k+1} = μ_k F_k + (1 + κ_k) Y_k − κ_k Y_{k−1}, and
    then those of the `order` stages that finish the step. For ROCK2 that is σ and δ. For ROCK4 it
    is a Butcher matrix, its weights, and five embedded weights.
    """
    finishing = 2 if order == 2 else 15
    ends = np.cumsum([2 * (size - order) - 1 + finishing for size in sizes])
    members = np.split(np.load(TABLES / f"rock{order}.npy"), ends)
    first, *rest = map(Fraction, members[sizes.index(stages)].tolist())
    pairs, last = rest[:-finishing], rest[-finishing:]
    rows: list[Row] = [{1: (1, first)}]
    for k, (mu, kappa) in enumerate(zip(pairs[::2], pairs[1::2], strict=True), start=2):
        rows.append({k - 1: (-kappa, 0), k: (1 + kappa, mu)})
    if order == 2:
        sigma, delta = last
        A, b, embedded = [[sigma]], [sigma - delta, sigma + delta], [sigma, sigma]
    else:
        A, b, embedded = [last[:1], last[1:3], last[3:6]], last[6:10], last[10:]
    shared = butcher_weights(rows)
    rows += [{len(shared) + l: terms for l, terms in row.items()} for row in butcher(A, b)]
    return to_method(rows, [*shared, *embedded])


def _chebyshev(j: int) -> tuple[Decimal, Decimal]:
    return Decimal(min(j, 2)), Decimal(1)


def _legendre(j: int) -> tuple[Decimal, Decimal]:
    return Decimal(2 * j - 1) / j, Decimal(j - 1) / j


def _gegenbauer(j: int) -> tuple[Decimal, Decimal]:
    """With the parameter 3/2."""
    return Decimal(2 * j + 1) / j, Decimal(j + 1) / j


def _values(recurrence: Recurrence, degree: int, x: Decimal) -> list[tuple[Decimal, ...]]:
    """p_j(x) and its first two derivatives, for j = 0, …, degree."""
    zero, first = Decimal(0), recurrence(1)[0]
    table: list[tuple[Decimal, ...]] = [(Decimal(1), zero, zero), (first * x, first, zero)]
    for j in range(2, degree + 1):
        (p0, d0, s0), (p1, d1, s1) = table[-2:]
        A, B = recurrence(j)
        table.append(
            (A * x * p1 - B * p0, A * (p1 + x * d1) - B * d0, A * (2 * d1 + x * s1) - B * s0)
        )
    return table


FORMULAS: dict[str, Callable[[int], Rows]] = {
    "ssprk2": ssprk2,
    "ssprk3": ssprk3,
    "rkc1": partial(stabilized, _chebyshev, 1, damping=Fraction(1, 20)),
    "rkc2": partial(stabilized, _chebyshev, 2, damping=Fraction(2, 13)),
    "rkl1": partial(stabilized, _legendre, 1),
    "rkl2": partial(stabilized, _legendre, 2),
    "rkg1": partial(stabilized, _gegenbauer, 1),
    "rkg2": partial(stabilized, _gegenbauer, 2, b1=Fraction(1, 3)),
}
