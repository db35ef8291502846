"""Chains of order 3 and 4 on nonlinear problems, for any polynomial of that linear order.

One block, around the pair of zeros nearest the origin, corrects the order; see `correction`.
That leaves choices, which all give the same P and the same order: the corrector's other zeros,
the order of the blocks, and some stage times. This module makes them so that stages and
round-off stay small, weights do not cancel, and F is called within the step.
"""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np
from scipy.optimize import Bounds, differential_evolution

from catalog.common.values import ComplexArray, FloatArray, IndexArray
from catalog.errors import NoSuchMethod
from catalog.forms.chain.block_order import STAGE_WEIGHT, order_blocks
from catalog.forms.chain.blocks import block_moduli, chain_entries
from catalog.forms.chain.correction import (
    Tableau,
    four_stage_block,
    missing_sums,
    tableau_entries,
    tableau_moduli,
    two_stage_block,
)
from catalog.methods.method import Entry, Method
from catalog.polynomials.polynomial import StabilityPolynomial, upper_half, with_conjugates
from catalog.polynomials.sampling import leja_order

# Where the other two zeros of a four-stage corrector lie among all, by modulus. Those further out
# make a factor that grows less, but need other pairs to be tuned so that nothing must cancel.
PARTNER_RANKS = (0.0, 0.1, 0.25)
# The first substep is tuned for this many pairs. A pair's influence falls like 1/|ζ|³.
TUNED_PAIRS = 5
EARLIEST, LATEST = -0.5, 1.5
# A stage time a third of a step outside [0, 1] costs as much as an eightfold amplification.
OVERSHOOT_SCALE, OVERSHOOT_POWER = 1 / 3, 3
# Σ|Q_k Y_k| is how far P moves if the Jacobian changes from stage to stage. Where it is far
# above S, terms cancel on linear problems alone, and nonlinear ones blow up.
SENSITIVITY_POWER = 4
SAMPLES = 64
POPULATION = 60
GENERATIONS = 100
# The search ends when its population's costs, which are logarithms, agree this well.
SPREAD = 0.01
WORST_COST = 1e3


def build_high_order(polynomial: StabilityPolynomial, order: int, z: ComplexArray) -> Method:
    """The chain of `order` 3 or 4 for `polynomial`, tuned at the points `z` of `sample_region`."""
    zeros = upper_half(polynomial.zeros)
    zeros = zeros[np.argsort(np.abs(zeros), kind="stable")]
    trials: list[tuple[float, Method]] = []
    with np.errstate(all="ignore"):  # a trial at a pole of the closed forms merely loses
        for members in _corrector_choices(zeros, order):
            blocks = _ordered_blocks(zeros, members, z)
            # Reversing the chain swaps its stage sizes with its amplification, and changes the sums
            # that the corrector must make up. So both directions are tried.
            for places in (blocks, blocks[::-1]):
                times = _Chain(zeros, places, members, z[:: 1 + len(z) // SAMPLES]).best_times()
                # The few samples of the search can miss a narrow peak, so all of them judge it.
                chain = _Chain(zeros, places, members, z)
                if (cost := float(chain.cost(times)[0])) < WORST_COST:
                    trials.append((cost, Method(chain.entries(times))))
    if not trials:
        raise NoSuchMethod.saying(
            "No chain of order {order} was found for this polynomial.",
            "Pass {--linear} for order {order} on linear problems alone.",
            order=order,
        )
    return min(trials, key=lambda trial: trial[0])[1]


def _corrector_choices(zeros: ComplexArray, order: int) -> Iterator[tuple[int, ...]]:
    """Indices of the corrector's zeros. From order 2 on Σ 1/ζ² = 0, so there is a complex pair."""
    lead = int(np.flatnonzero(zeros.imag)[0])
    if order == 3:
        yield (lead,)
        return
    others = [i for i in range(len(zeros)) if i != lead]
    choices = []
    for rank in PARTNER_RANKS:
        first, *rest = sorted(others, key=lambda i: abs(i - rank * len(zeros)))
        # Two real zeros side by side would make a deep dip in the factor, so they lie apart.
        second = min(rest, key=lambda i: abs(i - 2 * first), default=first)
        pairs = [i for i in (first, second) if zeros[i].imag]
        choices.append((lead, *(pairs[:1] or (first, second))))
    yield from dict.fromkeys(choices)


def _ordered_blocks(zeros: ComplexArray, members: tuple[int, ...], z: ComplexArray) -> IndexArray:
    """Indices of zeros, one for each block; the corrector goes by its first."""
    factors, errors, sizes = block_moduli(zeros, z)
    lead, *partners = members
    for partner in partners:
        errors[lead] = errors[lead] * factors[partner] + errors[partner]
        sizes[lead] += factors[lead] * sizes[partner]
        factors[lead] *= factors[partner]
    if partners:  # unlike those of a chain, the corrector's stages do not vanish with its factor
        substep = 1 + np.abs(z / zeros[lead])
        errors[lead] += substep**2 / 2
        sizes[lead] += substep
    kept = np.delete(np.arange(len(zeros)), partners)
    start = leja_order(zeros[kept] / np.abs(zeros).max(), len(kept))
    return kept[order_blocks(factors[kept], errors[kept], sizes[kept], start)]


class _Chain:
    """Blocks in a fixed order. Its free `times` are an array [parameter, trial]: the inner stage
    time of each tuned pair, then for order 4 the first two of the corrector.
    """

    def __init__(
        self, zeros: ComplexArray, places: IndexArray, members: tuple[int, ...], z: ComplexArray
    ) -> None:
        self.zeros, self.z, self.stages = zeros[places], z, len(with_conjugates(zeros))
        self.corrector = int(np.flatnonzero(places == members[0])[0])
        self.has_four_stages = len(members) > 1
        groups = [zeros[[place]] for place in places]
        groups[self.corrector] = zeros[list(members)]
        self.coefficients = np.array([_factor_coefficients(group) for group in groups])
        lengths = self.coefficients[:, 0]
        self.starts = np.cumsum(lengths) - lengths

        pairs = [int(k) for k in np.argsort(places) if self.zeros[k].imag and k != self.corrector]
        self.tuned = pairs[:TUNED_PAIRS]
        plain = np.delete(np.arange(len(places)), [*self.tuned, self.corrector])
        self.substeps = np.zeros(len(places))
        self.substeps[plain] = (self.zeros[plain].imag != 0) / np.abs(self.zeros[plain])

        factors, errors, sizes = block_moduli(self.zeros, z)
        factors[self.corrector] = reduce(np.multiply, block_moduli(groups[self.corrector], z)[0])
        self.before, self.after = _products_before(factors), _products_before(factors[::-1])[::-1]
        self.plain_errors = (self.after * errors)[plain].sum(axis=0)
        self.plain_sizes = (self.before * sizes)[plain].sum(axis=0)
        self.plain_weight = np.abs(lengths[plain]).sum()
        self.plain_overshoot = _overshoot(np.r_[self.starts, self.starts + self.substeps])

    def best_times(self) -> FloatArray:
        """The one trial with the least cost that a seeded search finds."""
        if not (count := len(self.tuned) + 2 * self.has_four_stages):
            return np.zeros((0, 1))
        cost_of_all: Any = self.cost  # the stubs do not know `vectorized`
        found = differential_evolution(
            cost_of_all,
            Bounds([EARLIEST] * count, [LATEST] * count),
            popsize=POPULATION // count,
            maxiter=GENERATIONS,
            recombination=0.9,  # the valleys are narrow and oblique
            tol=0,
            atol=SPREAD,
            seed=0,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        return np.asarray(found.x)[:, None]

    def tableaus(self, times: FloatArray) -> dict[int, Tableau]:
        """Of the tuned pairs and the corrector, by place."""
        place, own = self.corrector, self.coefficients[self.corrector]
        substeps = np.repeat(self.substeps[:, None], times.shape[1], axis=1)
        substeps[self.tuned] = times[: len(self.tuned)] - self.starts[self.tuned, None]
        tableaus = {k: two_stage_block(self.coefficients[k], substeps[k]) for k in self.tuned}
        sums = missing_sums(self.coefficients, substeps, place)
        if self.has_four_stages:
            return tableaus | {place: four_stage_block(own, sums, *times[-2:] - self.starts[place])}
        return tableaus | {place: two_stage_block(own, sums.bcc / own[1])}

    def cost(self, times: FloatArray) -> FloatArray:
        """The logarithm of the norm that `order_blocks` lowers, times Σ|b| and two penalties."""
        errors, sizes, sensitivity = self.plain_errors, self.plain_sizes, np.zeros(len(self.z))
        weight, overshoot = self.plain_weight, self.plain_overshoot
        for place, tableau in self.tableaus(times).items():
            q, y = tableau_moduli(tableau, self.z)
            q, y = self.after[place] * q, self.before[place] * y
            errors, sizes = errors + q.sum(axis=0), sizes + y.sum(axis=0)
            sensitivity = sensitivity + (q * y).sum(axis=0)
            weight = weight + np.abs(tableau[-1]).sum(axis=0)
            overshoot = overshoot + _overshoot(self.starts[place] + tableau[:-1].sum(axis=1))
        norm = np.hypot(errors**2, (STAGE_WEIGHT * sizes) ** 2)
        norm = np.einsum("ij,ij->i", norm, norm) ** 0.25
        penalty = (1 + overshoot / OVERSHOOT_SCALE) ** OVERSHOOT_POWER
        penalty *= (1 + sensitivity.max(axis=1) / self.stages) ** SENSITIVITY_POWER
        return np.asarray(np.fmin(np.log(norm * weight * penalty), WORST_COST))

    def entries(self, times: FloatArray) -> Iterator[Entry]:
        tableaus, first = self.tableaus(times), 1
        for place in range(len(self.zeros)):
            if place in tableaus:
                block = list(tableau_entries(tableaus[place], first))
            else:
                block = list(chain_entries(self.zeros[[place]], first))
            yield from block
            first = block[-1].k


def _factor_coefficients(zeros: ComplexArray) -> FloatArray:
    """Of z, …, z⁴ in the factor with these zeros and their conjugates."""
    coefficients = np.poly(1 / with_conjugates(zeros)).real[1:]
    return np.pad(coefficients, (0, 4 - len(coefficients)))


def _products_before(factors: FloatArray) -> FloatArray:
    return np.cumprod(np.insert(factors[:-1], 0, 1, axis=0), axis=0, dtype=np.float64)


def _overshoot(times: FloatArray) -> FloatArray:
    """How far these stage times lie outside [0, 1], summed over the first axis."""
    return np.asarray(np.maximum(np.abs(times - 0.5) - 0.5, 0).sum(axis=0))
