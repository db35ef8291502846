import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catalog.methods.factoring import polynomial_of
from catalog.methods.method import Method
from catalog.polynomials.polynomial import StabilityPolynomial, with_conjugates
from catalog.polynomials.roots import from_pseudo_extrema
from catalog.reporting.outline import stability_outline
from catalog.verification.evaluation import growth
from tests.reporting.examples import classical, named
from tests.support import from_zeros


def winding(loops, points):
    """How often the loops run around each point."""
    angles = [np.angle((loop[1:, None] - points) / (loop[:-1, None] - points)) for loop in loops]
    return np.rint(np.concatenate(angles).sum(axis=0) / (2 * np.pi))


def assert_encloses_the_stable_points(polynomial):
    loops = stability_outline(polynomial)
    curve = np.concatenate(loops)
    random = np.random.default_rng(0)
    points = random.uniform(curve.real.min(), curve.real.max(), 300)
    points = points + 1j * random.uniform(curve.imag.min(), curve.imag.max(), 300)
    moduli = np.abs(polynomial(points))
    clear = np.abs(moduli - 1) > 0.15
    assert all(loop[0] == loop[-1] for loop in loops)
    assert np.array_equal(winding(loops, points[clear]), moduli[clear] < 1)


def test_euler_gives_the_unit_disk():
    (loop,) = stability_outline(classical("euler").polynomial)
    assert np.abs(loop + 1) == pytest.approx(1, abs=1e-6)
    assert (loop[:-1].conj() * loop[1:]).imag.sum() / 2 == pytest.approx(np.pi, rel=1e-3)


@pytest.mark.parametrize("spectrum", ["disk", "real-axis", "imaginary-axis"])
def test_the_outline_of_a_design_is_that_of_its_stored_table(spectrum):
    design = named(spectrum, 16)
    curve = np.concatenate(stability_outline(design.polynomial))
    assert growth(design.method, curve) == pytest.approx(1, abs=1e-5)
    assert_encloses_the_stable_points(design.polynomial)


def test_all_512_bays_of_a_chebyshev_polynomial_are_there():
    """P = T_S(1 + z/S²), whose bays touch: every root of P = ±1 inside the interval is double."""
    stages = 512

    def z(angle):
        return stages**2 * (np.cos(angle / stages) - 1)

    zeros, k = z(np.pi * (np.arange(stages) + 0.5)), np.arange(1, stages)
    polynomial = StabilityPolynomial(zeros, z(2 * np.pi * np.minimum(k, stages - k)))
    loops = stability_outline(polynomial)
    curve = np.concatenate(loops)
    assert np.abs(polynomial(curve)) == pytest.approx(1, abs=1e-5)
    assert (winding(loops, zeros + 0j) == 1).all()
    assert curve.imag.max() == pytest.approx(stages * np.arcsinh(1), rel=1e-3)
    assert len(curve) < 5000


def test_an_island_is_a_loop_of_its_own():
    # 1 + z + z²/10 falls to −1.5 between its zeros.
    loops = stability_outline(from_pseudo_extrema([-10]))
    assert sorted(loop.real.min() for loop in loops) == pytest.approx([-10, -5 + 5**0.5], abs=1e-5)


def test_a_leading_coefficient_that_cancels_leaves_the_lower_degree():
    euler_in_disguise = Method.from_butcher([[0, 0, 0], [1, 0, 0], [1, 0, 0]], [1, 0.5, -0.5])
    (loop,) = stability_outline(polynomial_of(euler_in_disguise))
    assert np.abs(loop + 1) == pytest.approx(1, abs=1e-6)


def test_a_multiple_zero_gives_a_circle():
    (loop,) = stability_outline(from_zeros([-32.0] * 32))
    assert np.abs(loop + 32) == pytest.approx(32, rel=1e-6)


@pytest.mark.slow
@given(st.lists(st.tuples(st.integers(-12, -1), st.integers(0, 8)), min_size=1, max_size=5))
def test_any_polynomial_is_outlined(roots):
    upper = np.array([complex(*root) for root in roots])
    assert_encloses_the_stable_points(from_pseudo_extrema(with_conjugates(upper)))
