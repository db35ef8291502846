"""From the coefficients of each kind of scheme to a Shu-Osher table that needs as few registers.

The arithmetic is exact, and `to_method` rounds once. Below, F_k stands for dt F(Y_k).
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import zip_longest
from typing import TypeAlias

from catalog.methods.method import Method

Exact: TypeAlias = Fraction | int
Vector: TypeAlias = Sequence[Fraction]
# Maps an earlier stage l to its (α, β).
Row: TypeAlias = dict[int, tuple[Exact, Exact]]
Rows: TypeAlias = Iterator[Row]


def butcher(A: Sequence[Vector], b: Vector) -> Rows:
    """A: the rows of the Butcher matrix from the second on, up to the diagonal."""
    for weights in (*A, b):
        yield _row((1, 1, 0), *((l, 0, weight) for l, weight in enumerate(weights, start=1)))


def shu_osher(entries: Sequence[Vector]) -> Rows:
    """entries: each (k, l, α, β)."""
    for stage in range(2, int(entries[-1][0]) + 1):
        yield {int(l): (alpha, beta) for k, l, alpha, beta in entries if k == stage}


def williamson(A: Vector, B: Vector) -> Rows:
    """2N: D_k = A_k D_{k−1} + F_k and Y_{k+1} = Y_k + B_k D_k.

    Y_k − Y_{k−1} is a multiple of D_{k−1}, so Y_{k−1} takes its place.
    """
    yield {1: (1, B[0])}
    for k in range(2, len(B) + 1):
        memory = A[k - 1] * B[k - 1] / B[k - 2]
        yield {k - 1: (-memory, 0), k: (1 + memory, B[k - 1])}


def van_der_houwen(diagonals: Sequence[Vector], b: Vector) -> Rows:
    """2R, 3R, …: the Butcher matrix has these `diagonals` under its own, and a_kl = b_l below.

    Two successive rows then differ in the last few slopes only, which are added to Y_k.
    """
    A = [list(b[:k]) for k in range(len(b) + 1)]
    for depth, diagonal in enumerate(diagonals, start=1):
        for l, weight in enumerate(diagonal):
            A[l + depth][l] = weight
    for k in range(1, len(b) + 1):
        older = range(max(k - len(diagonals), 1), k)
        yield {l: (0, A[k][l - 1] - A[k - 1][l - 1]) for l in older} | {k: (1, A[k][k - 1])}


def calvo(gamma: Vector, b: Vector) -> Rows:
    """2C: X_k = X_{k−1} + b_k F_k and Y_{k+1} = X_k + γ_k F_k, which is 2R in other letters."""
    return van_der_houwen([[g + weight for g, weight in zip(gamma, b[:-1], strict=True)]], b)


def ketcheson(gamma1: Vector, gamma2: Vector, gamma3: Vector, delta: Vector, beta: Vector) -> Rows:
    """3S*: X_k = X_{k−1} + δ_k Y_k and Y_{k+1} = γ1_k Y_k + γ2_k X_k + γ3_k U_n + β_k F_k.

    The equation of Y_k is solved for X_{k−1}, as in Ketcheson, J. Comput. Phys. 229 (2010).
    """
    yield {1: (1, beta[0])}
    for i in range(1, len(beta)):
        ratio = gamma2[i] / gamma2[i - 1]
        yield _row(
            (1, gamma3[i] - ratio * gamma3[i - 1], 0),
            (i, -ratio * gamma1[i - 1], -ratio * beta[i - 1]),
            (i + 1, gamma1[i] + gamma2[i] * delta[i] + ratio, beta[i]),
        )


SCHEMES: dict[str, Callable[..., Rows]] = {
    "Butcher": butcher,
    "Shu-Osher": shu_osher,
    "2N": williamson,
    "2C": calvo,
    **dict.fromkeys(("2R", "3R", "4R", "5R"), van_der_houwen),
    "3S*": ketcheson,
}


def to_method(rows: Iterable[Row], embedded: Sequence[Exact] | None = None) -> Method:
    """Round to doubles, with rows of α that still sum to 1 exactly: errors there add up as S².

    embedded: the Butcher weights of the embedded method. One more than S weighs F(U_{n+1}).
    """
    rows = list(rows)
    entries = []
    for k, row in enumerate(rows, start=2):
        # Every α becomes a whole number of units in the last place of the largest.
        one = round(1 / max(math.ulp(alpha) for alpha, _ in row.values()))
        units = {l: round(alpha * one) if alpha else 0 for l, (alpha, _) in row.items()}
        units[min(l for l in units if units[l])] += one - sum(units.values())
        entries += [(k, l, units[l] / one, float(beta)) for l, (_, beta) in row.items()]
    if embedded is None:
        return Method(entries)
    pairs = enumerate(zip_longest(butcher_weights(rows), embedded, fillvalue=0), start=1)
    return Method(entries, estimator=[(l, 0.0, float(b - other)) for l, (b, other) in pairs])


def butcher_weights(rows: Sequence[Row]) -> list[Exact]:
    """How much of each F_l reaches U_{n+1}."""
    shares: list[Exact] = [*[0] * len(rows), 1]
    weights: list[Exact] = [0] * len(rows)
    for k, row in reversed(list(enumerate(rows, start=1))):
        for l, (alpha, beta) in row.items():
            if alpha and shares[k]:
                shares[l - 1] += alpha * shares[k]
            if beta and shares[k]:
                weights[l - 1] += beta * shares[k]
    return weights


def _row(*terms: tuple[int, Exact, Exact]) -> Row:
    """The sum of the terms (l, α, β)."""
    row: Row = {}
    for l, alpha, beta in terms:
        row[l] = (row[l][0] + alpha, row[l][1] + beta) if l in row else (alpha, beta)
    return row
