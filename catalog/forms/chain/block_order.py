"""The order of a chain's blocks, which decides its round-off and the size of its stages.

Blocks commute as polynomials, so every order has the same P. But an error made in one block is
multiplied by all that follow, and a stage is as large as the product of all that came before.
Both sums have the form T(z) = Σ_k w_k(z) ∏_{j<k} f_j(z), and the search lowers a norm of T.
"""

import numpy as np

from catalog.common.values import FloatArray, IndexArray

# The size of the stages, which nonlinear problems feel, against the amplification of round-off.
STAGE_WEIGHT = 0.5
# A sample may fall on a zero. Flooring its factor keeps the quotients below finite.
SMALLEST_FACTOR = 1e-8
MOST_SWEEPS = 12
# A sweep costs blocks² × samples. Counting work, not seconds, keeps the result reproducible.
MOST_WORK = 2e9
# The sweeps end when one leaves more than this share of the cost.
STALLED_SHARE = 0.99


def order_blocks(
    factors: FloatArray, errors: FloatArray, sizes: FloatArray, start: IndexArray
) -> IndexArray:
    """Improve the order `start` by moving and swapping blocks. All arrays are [block, sample]:

    factors: the modulus of the block's polynomial.
    errors: Σ |Q_k| over the block's own stages, as if it were the whole method.
    sizes: Σ |Y_k| over the block's own stages, for an input of 1.
    """
    factors = np.maximum(factors, SMALLEST_FACTOR)
    whole = np.exp(np.log(factors).sum(axis=0))
    # What follows block k is P over what comes up to it, so one direction serves both sums.
    chain = _Chain(
        np.c_[factors, 1 / factors], np.c_[STAGE_WEIGHT * sizes, whole * errors / factors], start
    )
    work = len(start) * chain.factors.size
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(int(np.clip(MOST_WORK / work, 1, MOST_SWEEPS))):
            before = chain.cost
            for block in start:
                chain.improve(int(np.flatnonzero(chain.order == block)[0]))
            if chain.cost > STALLED_SHARE * before:
                break
    return chain.order


def _norms(totals: FloatArray) -> FloatArray:
    """Of each row. Unlike the maximum, the 4-norm rewards lowering the second highest peak too."""
    totals *= totals
    norms: FloatArray = np.einsum("ij,ij->i", totals, totals) ** 0.25
    return np.where(np.isnan(norms), np.inf, norms)


class _Chain:
    """Blocks in their present order, with products[k] = ∏_{j<k} f_j and terms[k] = w_k products[k].

    A move or swap rescales only the terms between its two places, and all by one factor. So the
    costs of all moves of one block take no longer than one fresh evaluation.
    """

    def __init__(self, factors: FloatArray, weights: FloatArray, order: IndexArray) -> None:
        self.order, self.factors, self.weights = order.copy(), factors[order], weights[order]
        self.products = np.ones((len(order) + 1, factors.shape[1]))
        self.terms = np.empty_like(self.factors)
        self._rearrange(0, np.arange(len(order)))

    def improve(self, i: int) -> None:
        """Make the best move or swap of the block at place i, if any lowers the cost."""
        f, w, products, terms = self.factors, self.weights, self.products, self.terms
        others = self.total - terms[i]

        passed = _running_sums(terms[:i][::-1])[::-1]  # row m: the terms from m to i − 1
        earlier = _norms(passed * (f[i] - 1) + w[i] * products[:i] + others)

        passed = _running_sums(terms[i + 1 :])  # row m: the terms from i + 1 to i + 1 + m
        arrived = products[i + 2 :] * (w[i] / f[i]) + others
        later = _norms(passed * (1 / f[i] - 1) + arrived)

        between = (passed - terms[i + 1 :]) * (f[i + 1 :] / f[i])
        swapped = _norms(between - passed + w[i + 1 :] * products[i] + arrived)

        costs = np.r_[earlier, 0.9999 * self.cost, later, swapped]
        best, count = int(costs.argmin()), len(f)
        if best < i:
            self._rearrange(best, np.r_[i, best:i])
        elif i < best < count:
            self._rearrange(i, np.r_[i + 1 : best + 1, i])
        elif best >= count:
            other = i + 1 + best - count
            self._rearrange(i, np.r_[other, i + 1 : other, i])

    def _rearrange(self, first: int, places: IndexArray) -> None:
        """Put the blocks now at `places` at first, first + 1, …"""
        span = slice(first, first + len(places))
        for array in (self.order, self.factors, self.weights):
            array[span] = array[places]
        for k in range(span.start, span.stop):
            np.multiply(self.products[k], self.factors[k], out=self.products[k + 1])
        self.terms[span] = self.weights[span] * self.products[span]
        self.total = self.terms.sum(axis=0)
        self.cost = float(_norms(self.total[None].copy())[0])


def _running_sums(rows: FloatArray) -> FloatArray:
    """`np.cumsum(rows, axis=0)`, which strides through memory and takes several times as long."""
    sums = rows.copy()
    for k in range(1, len(sums)):
        sums[k] += sums[k - 1]
    return sums
