"""The chain form: P factored by its zeros, one block after another, in two registers.

A real zero ζ is an Euler step with β = −1/ζ. A conjugate pair is two stages,

    Y′ = Y + dt b F(Y)
    Y″ = (1 − a) Y + a Y′ + dt b F(Y′)

with b = 1/|ζ| and a = −2b Re ζ − 1. On nonlinear problems this has order 2 at most; see
`high_order` for more.
"""

from collections.abc import Iterator

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.forms.chain.block_order import order_blocks
from catalog.methods.method import Entry, Method
from catalog.polynomials.polynomial import StabilityPolynomial, upper_half
from catalog.polynomials.sampling import (
    leja_order,
    sample_stable_points,
)


def build_chain(polynomial: StabilityPolynomial, z: ComplexArray | None = None) -> Method:
    """The chain for `polynomial`, with its blocks in an order that suits the points `z`.

    z: from `sample_region`. Without it, those of `sample_stable_points` serve.
    """
    if z is None:
        z = sample_stable_points(polynomial)
    zeros = upper_half(polynomial.zeros)
    start = leja_order(zeros / np.abs(zeros).max(), len(zeros))
    order = order_blocks(*block_moduli(zeros, z), start)
    return Method(chain_entries(zeros[order]))


def chain_entries(zeros: ComplexArray, first: int = 1) -> Iterator[Entry]:
    """The blocks for these zeros (Im ≥ 0), in this order, starting from stage `first`."""
    k = first
    for zero in zeros:
        if zero.imag == 0:
            yield Entry(k + 1, k, 1.0, -1 / zero.real)
            k += 1
        else:
            b = 1 / abs(zero)
            rest = 2 + 2 * b * zero.real
            a = 1 - rest
            yield Entry(k + 1, k, 1.0, b)
            yield Entry(k + 2, k, 1 - a, 0.0)  # not `rest`: this way the row sums to 1 exactly
            yield Entry(k + 2, k + 1, a, b)
            k += 2


def block_moduli(zeros: ComplexArray, z: ComplexArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The factors, errors and sizes that `order_blocks` takes, for the blocks of these zeros."""
    zeros = zeros[:, None]
    is_pair, b = zeros.imag != 0, 1 / np.abs(zeros)
    factors = np.abs(1 - z / zeros) * np.where(is_pair, np.abs(1 - z / zeros.conj()), 1)
    errors = 1 + is_pair * np.abs(-2 * b * zeros.real - 1 + b * z)
    sizes = factors + is_pair * np.abs(1 + b * z)
    return factors, errors, sizes
