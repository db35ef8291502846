import subprocess
import sys

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator, eigs
from threadpoolctl import threadpool_limits

from catalog.errors import NotFound
from catalog.problems import setups
from catalog.problems.builtin import BUILTIN_NAMES, builtin_spectrum
from catalog.problems.linearization import frozen_eigenvalues
from catalog.spectra.region import convex_hull
from tests.support import designed, shared_file


def distance(name, value):
    return np.abs(builtin_spectrum(name).eigenvalues - value).min()


def overshoot(eigenvalues, name):
    """How far the eigenvalues reach past the hull of a built-in, over its radius."""
    spectrum = builtin_spectrum(name)
    normals = np.exp(-1j * np.linspace(0, np.pi, 181))[:, None]
    upper = eigenvalues.real + 1j * np.abs(eigenvalues.imag)
    inner, outer = ((normals * z).real.max(axis=1) for z in (upper, convex_hull(spectrum).vertices))
    return (inner - outer).max() / spectrum.radius


def published(name):
    lines = shared_file(f"spectra/{name}.txt").read_text().split()
    return np.array([complex(line.replace("i", "j")) for line in lines])


def test_the_disk_is_an_inscribed_polygon_left_of_the_axis():
    points = builtin_spectrum("disk").eigenvalues
    np.testing.assert_allclose(np.abs(points + 1), 1, atol=1e-15)
    assert points[0] == -2
    assert points.real.max() < 0


@pytest.mark.parametrize(("name", "end"), [("real-axis", -1), ("imaginary-axis", 1j)])
def test_an_axis_is_exactly_its_segment(name, end):
    spectrum = builtin_spectrum(name)
    assert list(convex_hull(spectrum).vertices) == [0, end]
    assert np.abs(spectrum.eigenvalues).min() > 1e-5


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("name", "frequency", "tolerance"),
    [
        ("dg-advection", 2 * np.pi / 10, 1e-9),
        ("dg-advection-2d", np.pi * (0.5 - 0.1), 1e-4),
        ("dg-burgers", 3 * 2 * np.pi, 1e-9),
        # A wave of u = 2 + sin 2πx goes round in ∫ dx / u = 1 / √3.
        ("dg-burgers-smooth", 2 * np.pi * np.sqrt(3), 1e-6),
        ("dg-linearized-euler-coarse", 2 * np.pi * (2 + np.sqrt(2)), 1e-5),
        # The Alfvén speed is 1, and degree 1 has a relative phase error of about (kh)² / 6.
        ("dg-mhd", 2 * np.pi, 2 * np.pi * (2 * np.pi / 32) ** 2 / 6),
    ],
)
def test_the_longest_wave_has_its_exact_frequency(name, frequency, tolerance):
    assert distance(name, 1j * frequency) < tolerance


def test_shallow_water_has_as_many_eigenvalues_as_in_the_paper():
    spectrum = builtin_spectrum("dg-shallow-water")
    assert len(spectrum) == 117
    assert "positive real part dropped" in spectrum.notes[0]


@pytest.mark.slow
def test_euler_lies_just_inside_the_spectrum_of_its_densest_state():
    angles = np.outer(np.arange(5) * np.pi / 4, [1, 1])
    densest = frozen_eigenvalues(setups.EULER.scheme, setups.AIR.state(2.1, 1, 1, 2.1**2), angles)
    assert 0.98 < builtin_spectrum("dg-euler").radius / np.abs(densest).max() < 1


def test_the_riemann_spectrum_lies_inside_that_of_its_fast_side():
    angles = np.linspace(0, np.pi, 33)[:, None]
    fast = frozen_eigenvalues(setups.BURGERS_RIEMANN.scheme, [1.5], angles)
    spectrum = builtin_spectrum("dg-burgers-riemann")
    assert 0.5 < spectrum.radius / np.abs(fast).max() < 1
    assert spectrum.eigenvalues.real.max() < 0
    assert "non-normal" in spectrum.notes[0]


def arnoldi_radius(setup):
    u = setup.state()

    def product(v):
        return setup.scheme(0, u + 1e-30j * v.reshape(u.shape)).imag.ravel() / 1e-30

    operator = LinearOperator((u.size, u.size), product, dtype=float)
    start = np.random.default_rng(0).standard_normal(u.size)
    return np.abs(eigs(operator, k=4, v0=start, tol=1e-9, return_eigenvectors=False)).max()


@pytest.mark.slow
def test_the_coarse_vortex_has_the_radius_that_arnoldi_finds():
    radius = arnoldi_radius(setups.VORTEX_COARSE)
    assert builtin_spectrum("dg-vortex-coarse").radius == pytest.approx(radius, rel=1e-6)


def test_the_vortex_on_four_cells_has_the_radius_that_osprei_publishes():
    radius = np.abs(published("osprei_2d_euler")).max()
    assert arnoldi_radius(setups.VORTEX.changed(cells=4)) == pytest.approx(radius, rel=1e-3)


def test_linearized_euler_has_the_eigenvalues_that_osprei_publishes():
    theirs = published("osprei_2d_linearized_euler")
    theirs = theirs[np.abs(theirs) > 1]
    assert max(distance("dg-linearized-euler-coarse", value) for value in theirs) < 1e-3


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("name", "setup", "scale"),
    [
        ("dg-burgers", setups.BURGERS, 1),
        ("dg-linearized-euler", setups.LINEARIZED_EULER, 1 / 8),
        ("dg-vortex", setups.VORTEX, 1),
    ],
)
def test_a_safe_spectrum_encloses_other_states_and_modes(name, setup, scale):
    random = np.random.default_rng(2)
    scheme = setup.scheme
    states = setup.state().reshape(len(setup.state()), -1).T
    # Half of the trials come from the fastest states, which the far field would crowd out.
    fastest = np.argsort(states[:, -1])[-len(states) // 50 :]
    for index in [*random.choice(len(states), 4), *random.choice(fastest, 4)]:
        angles = random.uniform(-np.pi, np.pi, (4, scheme.dimensions))
        assert overshoot(scale * frozen_eigenvalues(scheme, states[index], angles), name) < 2e-4


@pytest.mark.parametrize(
    ("name", "order", "dt"),
    [
        ("dg-advection", 3, 3.56e-2),
        ("dg-linearized-euler-coarse", 2, 4.58e-2),
    ],
)
def test_sixteen_stages_reach_the_known_step(name, order, dt):
    assert designed(name, 16, order, linear=True).dt == pytest.approx(dt, abs=5e-5)


def test_the_id_does_not_depend_on_the_threads():
    with threadpool_limits(limits=2):
        again = builtin_spectrum.__wrapped__("dg-mhd")
    assert again.id == builtin_spectrum("dg-mhd").id


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(NotFound, match=BUILTIN_NAMES[-1]):
        builtin_spectrum("dg-nothing")


def test_a_built_in_needs_no_scipy():
    program = (
        "import sys; from catalog.problems.builtin import builtin_spectrum;"
        "builtin_spectrum('dg-advection'); sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
