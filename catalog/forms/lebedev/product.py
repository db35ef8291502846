"""The paper's form: P = 1 + z ∏(1 − z/r), factored by its pseudo-extrema r.

The product is a sequence of submethods, and the last stage is U_{n+1} = U_n + dt F(Y_S). A real r
is an Euler step, a conjugate pair has two stages, and a group of two pairs has four. On nonlinear
problems the form has order 2 at most.
docs/background/paper-algorithm.md compares it with the paper's.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from catalog.common.values import ComplexArray, FloatArray
from catalog.errors import NoSuchMethod
from catalog.forms.lebedev.submethods import beta_norm, four_stages, two_stages
from catalog.methods.method import Entry, Method
from catalog.polynomials.polynomial import StabilityPolynomial, upper_half, with_conjugates

# Pairs to the right of this are grouped with the leftmost ones.
NEAR_AXIS = -0.5
# A group in front makes the stages larger, so it must lower the amplification by this factor.
MIN_GAIN_TO_MOVE_GROUP = 1.2


class _Submethod(NamedTuple):
    roots: list[complex]
    rows: FloatArray


def build_lebedev(
    polynomial: StabilityPolynomial, *, grouping: bool = True, negative_beta: bool = True
) -> Method:
    """The paper's method for `polynomial`, with its submethods in order of rising ‖β‖₁.

    grouping: join each pair with Re r > −0.5 to one of the leftmost pairs, while those last.
    negative_beta: allow β < 0, which an ungrouped pseudo-extremum with Re r ≥ 0 needs.
    """
    roots = upper_half(polynomial.pseudo_extrema)
    pairs = roots[roots.imag > 0]
    near = sorted(pairs[pairs.real > NEAR_AXIS], key=abs)
    far = list(pairs[pairs.real <= NEAR_AXIS])  # from left to right
    count = min(len(near), len(far)) if grouping else 0

    submethods = [
        *(_Submethod([r], np.array([[1, -1 / r, 0]])) for r in roots[roots.imag == 0].real),
        *(_Submethod([r], two_stages(r, negative_beta)) for r in near[count:] + far[count:]),
        *(
            _Submethod([r, partner], four_stages(r, partner, negative_beta))
            for r, partner in zip(near[:count], far, strict=False)
        ),
    ]
    if not negative_beta and any((submethod.rows < 0).any() for submethod in submethods):
        raise NoSuchMethod(
            f"This polynomial has a pseudo-extremum with Re r = {roots.real.max():.3g} ≥ 0, for "
            "which no submethod without a negative β was found. Allow negative β."
        )
    submethods.sort(key=lambda submethod: beta_norm(submethod.rows))
    if count:
        submethods = _advance_groups(submethods, upper_half(polynomial.zeros))
    return Method(_entries([row for submethod in submethods for row in submethod.rows]))


def _advance_groups(submethods: list[_Submethod], z: ComplexArray) -> list[_Submethod]:
    """Move groups to the front, one at a time, for as long as that lowers the amplification at z.

    Groups have the largest ‖β‖₁. Left at the end, they multiply every earlier error: by 10⁴ at
    104 stages of DG advection.
    """
    factors = [1 - z / with_conjugates(np.array(roots))[:, None] for roots, _ in submethods]
    logs = np.array([np.log(np.abs(factor) + 1e-300).sum(axis=0) for factor in factors])

    def log_amplification(order: list[int]) -> float:
        tails = np.cumsum(logs[order[::-1]], axis=0)
        return float((logsumexp(tails, axis=0) + np.log(np.abs(z))).max())

    order = list(range(len(submethods)))
    for group in [i for i in reversed(order) if len(submethods[i].roots) == 2]:
        trial = [group, *(i for i in order if i != group)]
        if log_amplification(trial) + np.log(MIN_GAIN_TO_MOVE_GROUP) < log_amplification(order):
            order = trial
    return [submethods[i] for i in order]


def _entries(rows: list[FloatArray]) -> Iterator[Entry]:
    for k, (a, b, d) in enumerate(rows, start=2):
        yield Entry(k, k - 1, a, b)
        yield Entry(k, k - 2, 1 - a, d)
    if last := len(rows):
        yield from (Entry(last + 2, 1, 1.0, 0.0), Entry(last + 2, last + 1, 0.0, 1.0))
    else:
        yield Entry(2, 1, 1.0, 1.0)
