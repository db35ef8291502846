"""Round-off in the Butcher and monomial forms. The verifier checks only the Shu-Osher table."""

from collections.abc import Sequence
from typing import Any

import mpmath
import numpy as np

from catalog.common.messages import Message
from catalog.common.values import ComplexArray
from catalog.design.design import Design
from catalog.exchange.naming import warn
from catalog.methods.method import Method
from catalog.polynomials.sampling import sample_stable_points
from catalog.verification.evaluation import error_bound

# The bounds are pessimistic, so they are reported only once half of a double's digits are at risk.
MIN_ERROR_TO_WARN = 1e-8
# Warn only if the Butcher form has this many times the round-off of the stored table.
MIN_RATIO_TO_WARN = 10


def check_butcher_form(design: Design) -> float:
    """A bound on the round-off in one Butcher step of u' = λu. Warns if it matters."""
    z = _stable_points(design)
    A, b, _ = design.method.butcher
    bound = float(error_bound(Method.from_butcher(A, b), z).max())
    own_bound = float(error_bound(design.method, z).max())
    if bound > max(MIN_ERROR_TO_WARN, MIN_RATIO_TO_WARN * own_bound):
        warn(
            design,
            Message(
                "in Butcher form, round-off may change one step by up to {bound:.1e}, against "
                "{own_bound:.1e} in Shu-Osher form.",
                "Prefer {--format:c}, fortran, julia or python.",
                bound=bound,
                own_bound=own_bound,
            ),
        )
    return bound


def check_monomial_form(design: Design, coefficients: Sequence[Any]) -> None:
    """Warn if rounding each γ_k to a double could spoil P on the region."""
    if (error := monomial_sum(coefficients, _stable_points(design)) * 2.0**-53) > MIN_ERROR_TO_WARN:
        warn(
            design,
            f"monomials cancel: rounded to doubles, they may change P by up to "
            f"{mpmath.nstr(error, 2, min_fixed=0, max_fixed=0)}. The pseudo-extrema table has "
            f"no such loss.",
        )


def monomial_sum(coefficients: Sequence[Any], z: ComplexArray) -> Any:
    """The largest Σ |γ_k z^k|, in mpmath. P magnifies the coefficients' relative error by it."""
    radius = mpmath.mpf(np.abs(z).max())
    return mpmath.fsum(abs(mpmath.mpf(value)) * radius**k for k, value in enumerate(coefficients))


def _stable_points(design: Design) -> ComplexArray:
    return sample_stable_points(design.polynomial, design.region, design.dt)
