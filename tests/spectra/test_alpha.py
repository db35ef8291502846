import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path

from catalog.errors import InvalidRequest
from catalog.spectra.alpha import MOST_POINTS, alpha_shape
from catalog.spectra.region import convex_hull
from catalog.spectra.spectrum import Spectrum

# A box with a notch that is 2 wide and 1 deep.
NOTCHED = Spectrum(np.array([1j, 2j, -1 + 2j, -2 + 1j, -3 + 2j, -4 + 2j, -4 + 1j, -4]))


def area(curve):
    v = curve.vertices
    return (v[:-1].conj() * v[1:]).imag.sum() / 2


@pytest.mark.parametrize(("alpha", "expected"), [(0, 8), (0.99, 8), (1.01, 7)])
def test_a_disk_enters_a_notch_once_it_fits(alpha, expected):
    assert area(alpha_shape(NOTCHED, 1.0, alpha)) == pytest.approx(expected)


def test_alpha_is_for_the_scaled_spectrum_and_the_shape_is_unscaled():
    assert area(alpha_shape(NOTCHED, 10.0, 0.101)) == pytest.approx(7)
    assert area(alpha_shape(NOTCHED, 10.0, 0.099)) == pytest.approx(8)


def test_eigenvalues_on_a_closed_curve_enclose_its_inside():
    circle = Spectrum(np.expm1(1j * np.linspace(0, np.pi, 200)))
    assert area(alpha_shape(circle, 50.0)) == pytest.approx(np.pi / 2, rel=1e-3)


@pytest.mark.parametrize("direction", [-1, 1j])
def test_a_segment_is_its_own_shape(direction):
    shape = alpha_shape(Spectrum(direction * np.array([0.1, 1])), 100.0, 5.0)
    assert shape.vertices.tolist() == [0, direction]


def test_an_open_arc_is_traced_on_both_sides():
    arc = Spectrum(np.expm1(1j * np.linspace(0, np.pi / 2, 30)))
    shape = alpha_shape(arc, 50.0)
    assert np.isin(arc.eigenvalues, shape.vertices).all()
    assert abs(area(shape)) < 1e-12


def test_an_island_is_refused_or_else_joined_by_a_smaller_alpha():
    island = Spectrum(np.r_[NOTCHED.eigenvalues, -34])
    with pytest.raises(InvalidRequest, match=r"--alpha 0\.2 the shape falls apart.*0\.05 works"):
        alpha_shape(island, 1.0, 0.2)
    shape = alpha_shape(island, 1.0)
    assert (shape.alpha, shape.vertices[-1]) == (0.05, -34)


def test_a_large_spectrum_is_thinned_without_losing_its_shape():
    random = np.random.default_rng(0)
    points = -4 * random.random(40 * MOST_POINTS) + 2j * random.random(40 * MOST_POINTS)
    notched = Spectrum(points[points.imag < 1 + np.abs(points.real + 2)])
    assert area(alpha_shape(notched, 50.0)) == pytest.approx(7, rel=0.02)


@given(st.integers(0, 10**6), st.integers(2, 60), st.booleans())
def test_the_shape_lies_between_the_eigenvalues_and_their_hull(seed, count, on_lattice):
    random = np.random.default_rng(seed)
    points = -0.1 - 30 * random.random(count) + 20j * random.random(count) ** 2
    if on_lattice:  # collinear, cocircular and nearly repeated points
        points = 5 * np.round(points / 5) - 1e-13 * random.random(count) - 5
    spectrum = Spectrum(points)
    shape = alpha_shape(spectrum, 1.0)
    assert shape.vertices[-1].imag == 0
    assert -1e-9 <= area(shape) <= area(convex_hull(spectrum)) + 1e-9
    outline = np.r_[shape.vertices, shape.vertices[::-1].conj()]
    path = Path(np.c_[outline.real, outline.imag])
    for z in spectrum.eigenvalues:
        detours = np.abs(outline[:-1] - z) + np.abs(outline[1:] - z) - np.abs(np.diff(outline))
        assert path.contains_point((z.real, z.imag)) or detours.min() < 1e-9
