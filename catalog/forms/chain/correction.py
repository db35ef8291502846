"""The algebra that gives a chain order 3 or 4 on nonlinear problems, without changing its P.

A block is a small Runge-Kutta method. Its factor of P fixes Σb, Σbc, ΣbAc and ΣbAAc, and leaves

    Σbc²  (order 3),     Σbc³, ΣbcAc, ΣbAc²  (order 4)

free. The whole chain's four sums are linear in those of any one block. So wherever that block
stands and whatever the others do, it can make up what is missing: it is the corrector. Order 3
takes a corrector of two stages, and order 4 one of four. Both have closed forms.

Arrays have a last axis of trials, so that a search can weigh many choices at once.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.methods.method import Entry

# [i, j, trial]: the weight of F(Y_{j+1}) in Y_{i+2}. That is A without its first row, above b.
Tableau: TypeAlias = FloatArray

# The closed form divides by c3 − c2, and loses digits there even where the quotient stays finite.
CLOSEST_TIMES = 0.01


class Sums(NamedTuple):
    """Σbc², Σbc³, ΣbcAc and ΣbAc² of one block."""

    bcc: FloatArray
    bccc: FloatArray
    bcac: FloatArray
    bacc: FloatArray


def missing_sums(coefficients: FloatArray, substeps: FloatArray, corrector: int) -> Sums:
    """What the block at place `corrector` must have, for the chain to have order 4.

    coefficients: [block, k − 1] is that of z^k in the block's factor, for k ≤ 4. The factors
        multiply to a P of the linear order that is wanted.
    substeps: [block, trial] is the c_2 of each block of two stages, and 0 at the corrector.
    """
    b, bc, bac, _ = coefficients.T[:, :, None]
    t = _sums_before(b)
    remaining = 1 - t - b
    bcc = bc * substeps
    # What each block adds to the chain's sums, with its stage times counted from the chain's start.
    added_bcc = b * t**2 + 2 * bc * t + bcc
    added_bccc = b * t**3 + 3 * bc * t**2 + 3 * bcc * t + bcc * substeps
    added_bcac = (b * t + bc) * _sums_before(b * t + bc) + bc * t**2 + (bac + bcc) * t
    added_bacc = remaining * added_bcc + bc * t**2 + 2 * bac * t
    own = 1 / 3 - added_bcc.sum(axis=0)
    return Sums(
        own,
        1 / 4 - added_bccc.sum(axis=0) - 3 * own * t[corrector],
        1 / 8 - added_bcac.sum(axis=0) - own * t[corrector],
        1 / 12 - added_bacc.sum(axis=0) - own * remaining[corrector],
    )


def two_stage_block(coefficients: FloatArray, c2: FloatArray) -> Tableau:
    """The block with this quadratic factor and first substep. Its Σbc² is Σbc · c2."""
    b, bc = coefficients[:2]
    return np.array([[c2, 0 * c2], [b - bc / c2, bc / c2]])


def four_stage_block(
    coefficients: FloatArray, sums: Sums, c2: FloatArray, c3: FloatArray
) -> Tableau:
    """The block with this quartic factor and these sums.

    As for Kutta's methods of order 4, c2 and c3 are free, the weights are those of a quadrature
    rule, and A follows from linear equations. The one equation that is left gives c4.
    """
    b, bc, bac, baac = coefficients
    bcc, bccc, bcac, bacc = sums
    c3 = np.where(np.abs(c3 - c2) < CLOSEST_TIMES, c2 + CLOSEST_TIMES, c3)
    gap = bacc - c2 * bac  # b4 a43 c3 (c3 − c2)
    c4 = (gap * bcac - baac * (bccc - c2 * bcc)) / (gap * bac - baac * (bcc - c2 * bc))
    b2, b3, b4 = (
        (bccc - (y + z) * bcc + y * z * bc) / (x * (x - y) * (x - z))
        for x, y, z in ((c2, c3, c4), (c3, c2, c4), (c4, c2, c3))
    )
    a43 = gap / (b4 * c3 * (c3 - c2))
    a32 = baac / (b4 * a43 * c2)
    a42 = ((bac - b3 * a32 * c2) / b4 - a43 * c3) / c2
    zero = 0 * c2
    return np.array(
        [
            [c2, zero, zero, zero],
            [c3 - a32, a32, zero, zero],
            [c4 - a42 - a43, a42, a43, zero],
            [b - b2 - b3 - b4, b2, b3, b4],
        ]
    )


def tableau_entries(tableau: Tableau, first: int) -> Iterator[Entry]:
    """The first trial as rows of a Shu-Osher table, starting from stage `first`."""
    alpha, beta = _save_register(tableau)
    for i, row in enumerate(beta[:, :, 0]):
        share = float(alpha[0]) if i == len(beta) - 1 else 0.0
        states = {0: 1 - share, i: share} if share else {0: 1.0}
        for j in range(i + 1):
            yield Entry(first + i + 1, first + j, states.get(j, 0.0), row[j])


def tableau_moduli(tableau: Tableau, z: ComplexArray) -> tuple[FloatArray, FloatArray]:
    """|Q_k| and |Y_k| at [k − 2, trial, sample], as if the stored block were the whole method."""
    count, weights = len(tableau), tableau[..., None]
    stages: list[Any] = [1.0]
    for row in weights:
        stages.append(1 + z * sum(w * y for w, y in zip(row, stages, strict=False)))
    alpha, beta = (part[..., None] for part in _save_register(tableau))
    errors = [np.ones_like(stages[-1]), alpha + z * beta[-1, -1]]
    for j in range(count - 2, 0, -1):
        errors.append(z * sum(w * q for w, q in zip(beta[::-1, j], errors, strict=False)))
    return np.abs(errors[::-1]), np.abs(stages[1:])


def _save_register(tableau: Tableau) -> tuple[FloatArray, Tableau]:
    """Let the last row use α times the stage before it in place of one slope: the least such α."""
    ratios = tableau[-1, :-1] / tableau[-2, :-1]
    replaced = np.abs(ratios).argmin(axis=0), np.arange(ratios.shape[1])
    alpha = 1 - (1 - ratios[replaced])  # so that 1 − α is exact
    beta = tableau.copy()
    beta[-1] -= alpha * tableau[-2]
    beta[-1][replaced] = 0
    return alpha, beta


def _sums_before(values: FloatArray) -> FloatArray:
    return np.cumsum(values, axis=0) - values
