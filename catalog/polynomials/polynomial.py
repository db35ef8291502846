"""The StabilityPolynomial value, and what a solver returns."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from catalog.common.values import ComplexArray, Json, content_hash, frozen
from catalog.errors import InvalidMethod


@dataclass(frozen=True, eq=False)
class StabilityPolynomial:
    """P(z) = ∏(1 − z/ζ_j) = 1 + z ∏(1 − z/r_j), with z = dt λ.

    zeros: the ζ_j, shape (degree,).
    pseudo_extrema: the r_j, shape (degree − 1,).

    Both hold the conjugates too, and are sorted by real and then imaginary part. Monomial
    coefficients are not kept: they cancel badly from about degree 25.
    `catalog.polynomials.roots` derives either set of roots from the other.
    """

    zeros: ComplexArray = field(repr=False)
    pseudo_extrema: ComplexArray = field(repr=False)

    def __post_init__(self) -> None:
        for name in ("zeros", "pseudo_extrema"):
            roots = np.sort(np.asarray(getattr(self, name), dtype=np.complex128).ravel())
            if not np.isfinite(roots).all() or (roots == 0).any():
                raise InvalidMethod(f"A polynomial's {name} must be finite and not 0.")
            if not np.array_equal(roots, np.sort(roots.conj())):
                raise InvalidMethod(f"A polynomial's {name} must be real or in conjugate pairs.")
            object.__setattr__(self, name, frozen(roots, np.complex128))
        if len(self.pseudo_extrema) != self.degree - 1:
            raise InvalidMethod(
                f"A polynomial with {self.degree} zeros has {self.degree - 1} pseudo-extrema, "
                f"not {len(self.pseudo_extrema)}."
            )

    def __call__(self, z: ArrayLike) -> ComplexArray:
        return root_product(self.zeros, z)

    @property
    def degree(self) -> int:
        return len(self.zeros)

    @cached_property
    def digest(self) -> str:
        return content_hash("polynomial/1", np.r_[self.zeros, self.pseudo_extrema])


@dataclass(frozen=True)
class Solution:
    """A solver's claim that `polynomial` is stable at `dt`. Only the verifier can confirm it.

    dt_upper_bound: no polynomial of this degree and order is stable beyond it, if one is known.
    notes: what the user should be told, such as that the search stopped early.
    details: iteration counts and the like, for the provenance.
    """

    polynomial: StabilityPolynomial
    dt: float
    dt_upper_bound: float | None = None
    notes: tuple[str, ...] = ()
    details: Json = field(default_factory=dict)


def root_product(roots: ComplexArray, z: ArrayLike) -> ComplexArray:
    """∏(1 − z/r) over `roots`. The exponent is kept apart, so no partial product overflows."""
    z = np.asarray(z, dtype=np.complex128)
    product, exponent = np.ones_like(z), np.zeros(z.shape)
    with np.errstate(over="ignore", invalid="ignore"):
        for count, inverse in enumerate(1 / roots, start=1):
            product = product * (1 - z * inverse)
            if count % 16 == 0:
                shift = np.frexp(np.abs(product))[1]
                product, exponent = product * np.exp2(-shift), exponent + shift
        return np.asarray(product * np.exp2(exponent))


def upper_half(roots: ComplexArray) -> ComplexArray:
    """The real roots, and one of each conjugate pair."""
    return roots[roots.imag >= 0]


def with_conjugates(roots: ComplexArray) -> ComplexArray:
    """The inverse of `upper_half`."""
    return np.concatenate([roots, roots[roots.imag != 0].conj()])
