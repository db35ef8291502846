import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog import Region, Spectrum, load_spectrum
from catalog.errors import NoStableStep
from catalog.methods.method import Method
from catalog.problems.generators import generate_spectrum
from catalog.published.classical import rk4
from catalog.published.collection import published_method
from catalog.verification.evaluation import growth
from catalog.verification.stable_step import gain, stable_step
from catalog.verification.verify import verify
from tests.support import designed


@pytest.mark.parametrize(
    ("name", "stages", "spectrum", "dt"),
    [
        ("rk4", None, "imaginary-axis", 8**0.5),
        ("rk4", None, "real-axis", 2.785293563405),
        ("euler", None, "disk", 1),
        ("ssprk2", 50, "disk", 49),
    ],
)
def test_known_steps(name, stages, spectrum, dt):
    method = published_method(name, stages).method
    assert stable_step(method, Region(load_spectrum(spectrum))) == pytest.approx(dt, rel=1e-9)


def test_rk4_has_a_gain_of_one():
    region = Region(load_spectrum("dg-advection"))
    assert gain(rk4(), region, stable_step(rk4(), region)) == 1


def test_the_first_instability_counts_not_the_last():
    clusters = -np.r_[np.linspace(0.01, 0.1, 30), np.linspace(0.8, 1, 30)]
    design = designed(tuple(clusters), 6, 1, region="points")
    x = np.linspace(0, design.dt, 10**6)
    first = x[(growth(design.method, -x) > 1).argmax()]
    for kind in ("hull", "points"):
        found = stable_step(design.method, Region(design.spectrum, kind))
        assert found == pytest.approx(first, rel=1e-4)


def test_rays_to_the_eigenvalues_can_go_further_than_their_hull():
    spectrum = Spectrum(np.array([2.8j, -2.75]))
    thin = designed("real-axis", 6, 2, damping=0.1).method
    assert stable_step(rk4(), Region(spectrum, "points")) == pytest.approx(8**0.5 / 2.8)
    assert stable_step(thin, Region(spectrum, "points")) >= stable_step(thin, Region(spectrum))


@pytest.mark.parametrize("spectrum", ["dg-advection", "real-axis", "imaginary-axis"])
def test_a_design_is_stable_up_to_its_own_step_and_no_further(spectrum):
    design = designed(spectrum, 33)
    assert design.dt <= design.stable_dt(spectrum) <= design.dt_upper_bound * (1 + 1e-9)


@pytest.mark.parametrize(("stages", "dt"), [(8, 1.6096), (16, 1.6885), (32, 1.6531)])
def test_a_thin_spectrum_ends_at_the_first_extremum_that_it_passes(stages, dt):
    thin = generate_spectrum("upwind", viscosity=1, speed=0.01)
    assert designed("real-axis", stages).stable_dt(thin) == pytest.approx(dt, rel=1e-4)


@pytest.mark.parametrize("kind", ["hull", "points"])
@pytest.mark.parametrize("stages", [8, 32])
def test_a_narrow_unstable_window_on_one_ray_is_found(stages, kind):
    design, ray = designed("real-axis", stages), -1 + 0.01j
    steps = np.linspace(0, 8, 80_001)
    first = steps[(growth(design.method, steps * ray) > 1 + 1e-10).argmax()]
    assert design.stable_dt([ray], kind) == pytest.approx(first, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["hull", "points"])
def test_a_step_verifies_even_if_round_off_blurs_the_polynomial(kind):
    method = designed("disk", 23, form="perk").method
    region = Region(Spectrum([-1 + 0.5j]), kind)
    dt = stable_step(method, region)
    assert verify(method, region, dt).verified
    assert not verify(method, region, dt * (1 + 1e-6)).verified


def test_a_method_without_a_stable_step_says_so():
    with pytest.raises(NoStableStep, match="no stable step"):
        stable_step(Method([(2, 1, 1.001, 1e-9)]), Region(Spectrum([1j])))


def random_method(random):
    kind = random.integers(3)
    if kind == 0:
        stages = random.integers(1, 9)
        weights = random.random(stages)
        A = np.tril(random.random((stages, stages)), -1) / stages
        return Method.from_butcher(A, weights / weights.sum())
    if kind == 1:
        family = random.choice(["rkc1", "rkc2", "ssprk2"])
        return published_method(str(family), int(random.integers(2, 25))).method
    optima = [("real-axis", 8), ("real-axis", 16), ("dg-advection", 16), ("imaginary-axis", 33)]
    return designed(*optima[random.integers(len(optima))]).method


def random_spectrum(random, shape):
    x, y = random.random((2, random.integers(1, 40)))
    if shape == "thin":
        values = -x + 1j * y * 10 ** random.uniform(-7, -1)
    elif shape == "clustered":
        centres = -random.random(3) + 1j * random.random(3) * random.integers(2, size=3)
        values = random.choice(centres, len(x)) + 1e-3 * (-x + 1j * y)
    else:
        values = 10 ** (-6 * x) * np.exp(0.5j * np.pi * (1 + y))
    return Spectrum(values * 10 ** random.uniform(-6, 6))


@pytest.mark.slow
@settings(max_examples=40)
@given(
    st.integers(0, 2**32),
    st.sampled_from(["thin", "clustered", "wide"]),
    st.sampled_from(["hull", "points"]),
)
def test_the_step_verifies_and_is_the_first_limit(seed, shape, kind):
    random = np.random.default_rng(seed)
    method, region = random_method(random), Region(random_spectrum(random, shape), kind)
    dt = stable_step(method, region)
    assert verify(method, region, dt).verified
    shorter = np.outer(np.linspace(0, dt, 500), region.spectrum.eigenvalues)
    assert growth(method, shorter).max() <= 1 + 1e-10
    # The search stops at half the verifier's tolerance, which matters where |P| rises slowly.
    if kind == "hull":
        assert verify(method, region, 1.01 * dt).excess > 5e-11
    else:
        longer = np.outer(dt * (1 + np.geomspace(1e-9, 0.01, 200)), region.points)
        assert growth(method, longer).max() > 1 + 5e-11
