import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog import CatalogWarning, solve
from catalog.solver.table.shipped import TABLE
from catalog.verification.evaluation import growth
from tests.solver.equations import BUMP, RADIUS, N, evolved, heat, laplacian


def transport(t, u):
    return (np.roll(u, 1) - np.roll(u, -1)) * N / 2


@pytest.mark.parametrize(
    ("f", "end", "most"),
    [
        (transport, 0.5, 180),  # the imaginary axis, on which RK4 needs 141 to be stable
        (lambda t, u: transport(t, u) + laplacian(u) / N, 0.5, 330),  # an ellipse; RK4 needs 575
        (lambda t, u: (1 + 1j) * laplacian(u), 0.002, 220),  # a ray; RK4 needs 670
    ],
)
def test_the_shape_is_found_from_f_alone(f, end, most):
    u0 = BUMP + 0 * f(0, BUMP)
    result = solve(f, (0, end), u0, rtol=1e-3, atol=1e-3, order=3)
    assert np.abs(result.u - evolved(f, u0, end)).max() < 0.02
    assert result.evaluations < most


def test_the_radius_is_followed_as_it_rises_and_falls():
    def size(t):
        return 1e-3 + np.sin(np.pi * t) ** 2 / 20

    history = solve(lambda t, u: size(t) * laplacian(u), (0, 1), BUMP, rtol=1e-5).history
    ratios = history.radius / (RADIUS * size(history.t))
    assert 0.8 < ratios.median() < 1.2
    assert history.radius.max() > 30 * history.radius.min()
    assert history.accepted.mean() > 0.75


def test_a_wave_in_first_order_form_is_not_taken_for_its_numerical_range():
    result = solve(
        lambda t, y: np.array([y[1], laplacian(y[0])]), (0, 0.25), [BUMP, 0 * BUMP], order=4
    )
    np.testing.assert_allclose(result.u[0], (np.roll(BUMP, 50) + np.roll(BUMP, -50)) / 2, atol=2e-3)
    assert result.history.radius.max() < 1.5 * 2 * N


def test_an_isolated_oscillator_beside_a_large_diffusion_problem():
    def f(t, u):
        slope = np.roll(u, 1) - 2 * u + np.roll(u, -1)
        slope[[2, -1]] = u[[3, -2]] - u[[2, -1]]
        slope[:2] = -u[0] + 0.06 * u[1], -0.06 * u[0] - u[1]
        return slope

    u0 = np.r_[1, 1, np.cos(np.linspace(0, np.pi, 20_000))]
    result = solve(f, (0, 600), u0)
    assert np.abs(result.u[:2]).max() < 1e-3
    assert result.evaluations < 600


@pytest.mark.parametrize(
    "spectrum", [[-RADIUS], lambda t, u: -RADIUS, lambda t, u: [-RADIUS, 0, 3]]
)
def test_a_known_spectrum_costs_no_evaluation(spectrum):
    result = solve(heat, (0, 0.001), BUMP, spectrum=spectrum, order=2)
    assert result.evaluations <= 1 + result.history.stages.sum() + result.rejected
    assert set(result.history.radius) == {RADIUS}
    np.testing.assert_allclose(result.u, evolved(heat, BUMP, 0.001), atol=2e-3)


def test_the_name_of_a_shape_is_not_taken_for_a_size_in_silence():
    def f(t, u):
        return 80 * (np.cos(t) - u)

    with pytest.warns(CatalogWarning, match="f shows 80.*Give shape"):
        solve(f, (0, 0.1), 1.0, spectrum="real-axis")
    np.testing.assert_allclose(solve(f, (0, 1), 1.0, shape="real-axis").history.radius, 80, 1e-3)


def test_a_shape_that_no_longer_fits_is_given_up():
    def f(t, u):
        return laplacian(u) / N + (t < 0.1) * transport(t, u)

    history = solve(f, (0, 300), BUMP, order=2, max_evaluations=20_000, stops=[0.1]).history
    # Only on the real axis does the reach grow like the square of the stages.
    assert (history.dt * history.radius / history.stages**2)[history.stages > 50].max() > 0.7


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.floats(-3.5, 2), st.booleans())
def test_every_rung_is_stable_on_the_hull_of_its_eigenvalues(seed, log_aspect, is_real):
    """Only within |z| ≤ 0.3 may |P| pass 1, by no more than the method's error there."""
    random = np.random.default_rng(seed)
    values = -random.random(6) + 1j * random.random(6) * 10**log_aspect * (not is_real)
    corners, shares = np.r_[0, values, values.conj()], np.linspace(0, 1, 60)[:, None, None]
    hull = (shares * values[:, None] + (1 - shares) * corners).ravel()
    rungs = [rung for rung in TABLE.ladder(values, None).rungs if rung.stages <= 64]
    for rung in random.choice(rungs, 3):
        z = rung.reach * hull
        error = np.where(np.abs(z) <= 0.3 + 1e-3, np.abs(z) ** (rung.order + 1), 0)
        assert (growth(TABLE.method(rung), z) <= 1 + 1e-9 + error / 6).all()
