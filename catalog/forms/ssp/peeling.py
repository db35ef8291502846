"""Orders 1 and 2: a table of at most four registers for P = Σ γ_j w^j, where all γ_j ≥ 0.

S Euler steps and the weighted sum of their results would do, but where |w| > 1 the terms of that
sum cancel, by 19 digits for DG at 64 stages. So the table is peeled off P, piece by piece. With
the stage B, the sum A so far and a rest Q without negative coefficients, P = A + B Q, and either

    Q = γ_0 + w Q′:  A takes in γ_0 B, and B makes a full Euler step; or
    Q = f Q′:        B is multiplied by a factor f of Q that is one or two shorter Euler steps.

The first is always possible, and the second damps the stiffest modes again.
"""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from catalog.common.values import ComplexArray
from catalog.forms.ssp import powers
from catalog.forms.ssp.tables import Mean, table_of
from catalog.methods.method import Method
from catalog.polynomials.polynomial import StabilityPolynomial

# Where |B Q| is this large, rounding moves P by 1e-7, a good part of the solver's margin.
MOST_CANCELLATION = 1e9
# If no power of w passes this, the plain Euler steps are as good as any.
HARMLESS_GROWTH = 2.0


def peel(polynomial: StabilityPolynomial, ratio: float, z: ComplexArray) -> Method | None:
    """The method with Euler steps of at most dt / ratio, or None if round-off would ruin it.

    z: points of the scaled region, at which the stages are kept small.
    """
    with powers.enough_digits(polynomial.degree):
        state = _Peeling(polynomial, ratio, z)
        while len(state.rest) > 1:
            if not any(map(state.split_off, state.helpful_roots())):
                state.take_euler_step()
            if not np.abs(state.stage * state.rest_values()).max() < MOST_CANCELLATION:
                return None
        return table_of(state.finish(), ratio)


class _Peeling:
    """stage: B at the points w. rest, roots: of Q. total: the weight of each stage in A."""

    def __init__(self, polynomial: StabilityPolynomial, ratio: float, z: ComplexArray) -> None:
        self.w = 1 + z / ratio
        self.stage = np.ones_like(z)
        self.rest = powers.from_zeros(polynomial.zeros, ratio)
        self.roots = 1 + polynomial.zeros / ratio
        self.rows: list[Mean] = []
        self.total: dict[int, float] = {}
        self.is_harmless = np.abs(self.w).max() < HARMLESS_GROWTH ** (1 / polynomial.degree)

    def rest_values(self) -> ComplexArray:
        if self.is_harmless:
            return np.ones_like(self.w)
        return np.asarray(float(sum(self.rest)) * self._linear_factors().prod(axis=0))

    def helpful_roots(self) -> Iterator[complex]:
        """The roots whose factors would do better than a full Euler step, the best first."""
        if self.is_harmless:
            return
        rest = self.rest_values()
        usable = (self.roots.real <= 0) & (self.roots.imag >= 0)
        roots, factors = self.roots[usable], self._linear_factors()[usable]
        pairs = roots[roots.imag > 0, None].conj()
        factors[roots.imag > 0] *= (self.w - pairs) / (1 - pairs)
        costs = [self._cost(factor, rest) for factor in factors]
        to_beat = self._cost(self.w, rest - float(self.rest[0]))
        yield from (roots[i] for i in np.argsort(costs) if costs[i] < to_beat)

    def split_off(self, root: complex) -> bool:
        """Apply the factor with this root, if neither it nor the rest has a negative term."""
        monic = powers.exact_factor(self.rest, root)
        if monic is None or min(monic) < 0:
            return False
        quotient = powers.divide(self.rest, monic)[0]
        if min(quotient) < 0:
            return False
        at_one = sum(monic, Decimal(0))
        if len(monic) == 2:
            self._add_row(float(monic[0] / at_one), float(1 / at_one))
        else:
            # f = s + (1 − s) v², where v = (w + a)/(1 + a) is a shorter Euler step.
            a = monic[1] / 2
            if monic[0] < a * a:
                return False
            self._add_row(float(a / (1 + a)), float(1 / (1 + a)))
            self._add_row(float(a * (1 + a) / at_one), float((1 + a) / at_one))
            self.rows[-1][len(self.rows) - 1] = (float((monic[0] - a * a) / at_one), 0.0)
        self.rest = [coefficient * at_one for coefficient in quotient]
        self.stage *= np.polyval([float(c / at_one) for c in reversed(monic)], self.w)
        for gone in {root, root.conjugate()}:
            self._forget_root(gone)
        return True

    def take_euler_step(self) -> None:
        constant, *self.rest = self.rest
        # A γ_j that is exactly 0 comes out of the zeros with either sign.
        self.total[len(self.rows) + 1] = max(float(constant), 0.0)
        self._add_row(0.0, 1.0)
        self.stage *= self.w
        self._forget_root(0)
        if len(self.roots) and not self.is_harmless:
            for _ in range(2):
                self.roots = powers.improve_roots(self.rest, self.roots)

    def finish(self) -> list[Mean]:
        """The rows, the last of which becomes A + B Q."""
        share, last = float(self.rest[0]), self.rows[-1]
        result = {l: (weight, 0.0) for l, weight in self.total.items()}
        for l, (plain, stepped) in last.items():
            result[l] = (self.total.get(l, 0.0) + share * plain, share * stepped)
        return [*self.rows[:-1], result]

    def _cost(self, factor: ComplexArray, product: ComplexArray) -> float:
        """The new stage's size, and what the rest makes of its errors. F sees the first."""
        with np.errstate(all="ignore"):
            rest = np.nanmax(np.abs(product / factor))
        return float(np.abs(self.stage * factor).max() ** 2 * max(rest, 1))

    def _linear_factors(self) -> ComplexArray:
        return np.asarray((self.w - self.roots[:, None]) / (1 - self.roots[:, None]))

    def _add_row(self, plain: float, stepped: float) -> None:
        self.rows.append({len(self.rows) + 1: (plain, stepped)})

    def _forget_root(self, near: complex) -> None:
        self.roots = np.delete(self.roots, np.abs(self.roots - near).argmin())
