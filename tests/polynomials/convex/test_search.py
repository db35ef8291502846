import numpy as np
import pytest

from catalog import Region, Spectrum, load_spectrum, optimize
from catalog.errors import NoStableStep, NotConverged
from catalog.polynomials.convex.search import TailCondition, solve
from catalog.polynomials.polynomial import root_product
from catalog.polynomials.roots import monomial_coefficients
from tests.support import shared_file


def region(name):
    return Region(load_spectrum(name))


@pytest.mark.sweep
@pytest.mark.parametrize("stages", [2, 3, 16, 33, 128])
@pytest.mark.parametrize(
    ("name", "order", "optimum"),
    [
        ("disk", 1, lambda s: s),
        ("disk", 2, lambda s: s - 1),
        ("real-axis", 1, lambda s: 2 * s**2),
        ("imaginary-axis", 1, lambda s: s - 1),
    ],
)
def test_proven_optima(name, order, optimum, stages):
    solution = solve(region(name), stages, order)
    assert solution.dt == pytest.approx(optimum(stages), rel=1e-5)
    assert optimum(stages) * (1 - 1e-12) <= solution.dt_upper_bound <= solution.dt * (1 + 1e-5)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("stages", [12, 13, 64])
def test_the_disks_pseudo_extrema_lie_at_equal_arc_length(stages, order):
    """Theorems 1 and 2 of the paper."""
    radius = stages + 1 - order
    found = solve(region("disk"), stages, order).polynomial.pseudo_extrema / radius + 1
    np.testing.assert_allclose(np.abs(found), 1, atol=1e-4)
    angles = np.sort(np.angle(found) % (2 * np.pi))
    np.testing.assert_allclose(angles, 2 * np.pi * np.arange(1, stages) / stages, atol=1e-3)


@pytest.mark.parametrize(
    ("stages", "order", "dt"), [(2, 2, 2), (3, 3, 2.5127), (4, 4, 2.7853), (3, 2, 6.2608)]
)
def test_few_stages_on_the_real_axis(stages, order, dt):
    assert solve(region("real-axis"), stages, order).dt == pytest.approx(dt, abs=1e-4)


@pytest.mark.parametrize(("order", "dt"), [(3, 3**0.5), (4, 8**0.5)])
def test_taylor_polynomials_on_the_imaginary_axis(order, dt):
    assert solve(region("imaginary-axis"), order, order).dt == pytest.approx(dt, rel=1e-10)


@pytest.mark.parametrize("order", [1, 2])
def test_euler_and_heun_have_no_step_on_the_imaginary_axis(order):
    with pytest.raises(NoStableStep, match="more stages"):
        solve(region("imaginary-axis"), order, order)


def test_zeros_and_pseudo_extrema_describe_one_polynomial():
    dg = region("dg-advection")
    solution = solve(dg, 40, 3)
    z = solution.dt * dg.hull(np.linspace(0, 1, 200))
    from_extrema = 1 + z * root_product(solution.polynomial.pseudo_extrema, z)
    np.testing.assert_allclose(solution.polynomial(z), from_extrema, atol=1e-11)


def test_damping_holds_and_matches_the_damped_chebyshev_polynomial():
    stages, damping = 10, 0.05
    solution = solve(region("real-axis"), stages, 1, damping=damping)
    assert np.abs(solution.polynomial(np.linspace(-solution.dt, -1, 5000))).max() <= 1 - damping
    theta = np.arccosh(1 / (1 - damping))
    w0, w1 = np.cosh(theta / stages), np.sinh(theta / stages) / (stages * np.tanh(theta))
    assert solution.dt == pytest.approx((1 + w0) / w1, rel=1e-5)


def test_points_allow_more_than_their_hull():
    clusters = Spectrum(-np.r_[np.linspace(0.01, 0.1, 30), np.linspace(0.8, 1, 30)])
    assert solve(Region(clusters, "points"), 6, 1).dt > 1.2 * solve(Region(clusters), 6, 1).dt


def test_a_step_that_the_guard_limits_has_no_bound():
    few = Region(Spectrum(-np.r_[np.linspace(1e-5, 1e-4, 9), np.linspace(0.999, 1, 9)]), "points")
    solution = solve(few, 8, 1)
    assert solution.dt_upper_bound is None
    assert "no upper bound" in solution.notes[0]


def test_an_early_stop_is_never_passed_off_as_the_optimum():
    with pytest.raises(NotConverged, match="--max-iterations"):
        solve(region("dg-advection"), 16, 2, max_iterations=1)


def test_a_tail_condition_is_met():
    tail = TailCondition(z=-30.0, value=0.001)
    solution = solve(region("dg-advection"), 9, 4, tail=tail)
    gamma = monomial_coefficients(solution.polynomial)[5:]
    assert float(sum(g * tail.z**k for k, g in enumerate(gamma))) == pytest.approx(tail.value)
    assert solution.dt < solve(region("dg-advection"), 9, 4).dt


def test_a_tail_condition_inside_the_region_limits_the_step():
    """It makes P(−30) about 5,000, so the step cannot reach that far."""
    assert solve(region("real-axis"), 32, 4, tail=TailCondition(-30.0, 0.001)).dt < 30


def test_damping_holds_at_its_kink_on_a_rounded_hull():
    """The limit on |P| stops falling at Re z = −1, and P has a narrow peak above it there."""
    hull = region(shared_file("viscous_dg.txt"))
    solution = solve(hull, 7, 2, damping=0.05)
    z = solution.dt * hull.hull.vertices[::-1]
    kink = -1 + 1j * np.interp(-1, z.real, z.imag)
    assert abs(solution.polynomial(np.array([kink]))[0]) <= 0.95 + 1e-10
    assert optimize(hull.spectrum, stages=7, damping=0.05).verified
