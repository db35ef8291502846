"""The derivatives that Ipopt is given, against mpmath's differentiation of the definitions."""

import mpmath
import numpy as np
import pytest

from catalog.polynomials.ipopt.constraints import Constraints, Iterate
from catalog.polynomials.ipopt.passes import AlongCurve
from catalog.spectra.curve import Curve

PAIRS = np.array([-0.1 + 0.4j, -0.6 + 0.5j])
# The last two samples fall on pseudo-extrema, as they can in the pass along the curve.
X = np.array([0.01j, -0.3 + 0.6j, -0.9 + 0.2j, PAIRS[1], -1.0])


def definitions(reals, order):
    """Each constraint as a function of (h, real, Re pairs, Im pairs)."""

    def roots(h, *parts):
        pairs = list(zip(parts[reals : reals + 2], parts[reals + 2 :], strict=True))
        w = [*parts[:reals], *(mpmath.mpc(a, sign * b) for a, b in pairs for sign in (1, -1))]
        return [h * root for root in w]

    def stability(x):
        return lambda *v: (
            abs(1 + v[0] * x * mpmath.fprod(1 - v[0] * x / r for r in roots(*v))) ** 2 - 1
        )

    def power_sum(k, due):
        return lambda *v: mpmath.re(sum(r**-k for r in roots(*v))) - due

    sums = [power_sum(1, -1 / 2), power_sum(2, -1 / 12)]
    return [stability(mpmath.mpc(x)) for x in X] + sums[: order - 1]


@pytest.mark.sweep
@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("reals", [0, 1], ids=["odd", "even"])
def test_values_and_both_derivatives_match_mpmath(reals, order):
    iterate = Iterate(5.5, np.array([-1.0] * reals), PAIRS)
    functions = definitions(reals, order)
    multipliers = np.random.default_rng(0).normal(size=len(functions))
    units = np.eye(len(iterate.vector), dtype=int)

    def derivative(function, counts):
        return float(mpmath.diff(function, iterate.vector.tolist(), counts.tolist()))

    def lagrangian(*v):
        return mpmath.fdot(multipliers.tolist(), [function(*v) for function in functions])

    with mpmath.workdps(30):
        values = [derivative(function, 0 * units[0]) for function in functions]
        jacobian = [[derivative(function, unit) for unit in units] for function in functions]
        hessian = [[derivative(lagrangian, a + b) for a in units] for b in units]

    constraints = Constraints(iterate, X, order)
    np.testing.assert_allclose(constraints.values, values, rtol=1e-12, atol=1e-15)
    np.testing.assert_allclose(constraints.jacobian, jacobian, rtol=1e-11, atol=1e-14)
    np.testing.assert_allclose(constraints.hessian(multipliers), hessian, rtol=1e-11, atol=1e-13)


def test_the_first_pass_stays_on_the_curve_and_knows_its_slope():
    curve = Curve(np.array([0, 0.3j, -0.5 + 0.6j, -1]))
    positions = np.array([0.1, 0.4, 0.9])
    chart = AlongCurve(curve, np.array([-1.0]), positions)
    vector, derivative = chart(chart.start)
    np.testing.assert_allclose(Iterate.from_vector(np.r_[1, vector]).pairs, curve(positions))
    slopes = [(chart(chart.start + step)[0] - vector) / 1e-3 for step in 1e-3 * np.eye(4)]
    np.testing.assert_allclose(derivative, np.transpose(slopes), atol=1e-12)
