"""The stability polynomial of a given table."""

import numpy as np
import scipy.linalg

from catalog.common.values import ComplexArray
from catalog.errors import InvalidMethod
from catalog.methods.method import Method
from catalog.polynomials.polynomial import StabilityPolynomial, with_conjugates
from catalog.polynomials.roots import from_roots

# Where the leading coefficient cancels, a root lies at infinity. This finite value stands in.
FARTHEST_ROOT = 1e30


def polynomial_of(method: Method) -> StabilityPolynomial:
    if not method.degree or not method.butcher.b.any():
        raise InvalidMethod("The method's result does not depend on F. Check its last row.")
    return from_roots(_level_points(method, 0.0), _level_points(method, 1.0))


def _level_points(method: Method, level: float) -> ComplexArray:
    """The z with P(z) = level: there the stage equations and Y_{S+1} = level · Y_1 have a solution.

    Solving that pencil perturbs the table's own entries, not monomial coefficients.
    """
    constant = np.eye(method.stages, k=1) - method.alpha[1:]
    constant[-1, 0] += level
    pencil = np.array([constant, method.beta[1:]])
    try:
        top, bottom = scipy.linalg.eigvals(pencil[0], pencil[1], homogeneous_eigvals=True)
    except np.linalg.LinAlgError:
        # QZ can cycle on the cyclic pencil of equal Euler steps. A rotation breaks the symmetry.
        pencil = np.linalg.qr(np.random.default_rng(0).normal(size=constant.shape))[0] @ pencil
        top, bottom = scipy.linalg.eigvals(pencil[0], pencil[1], homogeneous_eigvals=True)
    with np.errstate(all="ignore"):
        roots = top / bottom
    roots[~(np.abs(roots) < FARTHEST_ROOT)] = -FARTHEST_ROOT
    roots[roots == 0] = -1 / FARTHEST_ROOT
    roots = with_conjugates(roots[roots.imag >= 0])
    nearest = roots[np.argsort(np.abs(roots))[: method.degree]]
    # A root whose conjugate was cut off is really at infinity, and was moved by round-off.
    nearest[~np.isin(nearest.conj(), nearest)] = -FARTHEST_ROOT
    return nearest
