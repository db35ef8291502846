"""Small problems that a solver can get wrong in silence, or crawl on. Every driver runs each."""

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.solver.equations import laplacian
from tests.support import require_module


def robertson(back, pairing):
    def f(t, y):
        first, second, third = 0.04 * y[0], back * y[1] * y[2], pairing * y[1] ** 2
        return np.array([second - first, first - second - third, third])

    return f


@pytest.mark.parametrize("tolerance", [1e-1, 1e-2, 1e-3])
@pytest.mark.parametrize(
    ("rates", "end", "exact"),
    [((1e4, 3e7), 40, [0.7158, 0, 0.2842]), ((100, 3e5), 20, [0.5485, 0.0002, 0.4513])],
)
def test_a_trace_species_below_atol_makes_no_mass(driver, rates, end, exact, tolerance):
    result = driver(robertson(*rates), (0, end), [1.0, 0, 0], rtol=tolerance, atol=tolerance)
    assert result.u.sum() == pytest.approx(1, abs=1e-11)
    is_right = result.is_success and np.abs(result.u - exact).max() <= 10 * tolerance
    assert is_right or "atol" in result.said


def test_one_variable_at_the_edge_of_its_domain_holds_no_other_at_zero(driver):
    def f(t, u):
        return np.array([-np.sqrt(u[0]), -1])

    result = driver(f, (0, 5), [1.0, 3.0], atol=3e-3, max_step=0.002)
    assert result.u[0] == pytest.approx(0, abs=3e-3)
    assert result.u[1] == pytest.approx(-2, abs=1e-10)


def test_output_between_steps_keeps_the_mass(driver):
    spike, times = np.eye(100)[50], np.geomspace(1e-6, 0.1, 60)
    result = driver(lambda t, u: laplacian(u), (0, 0.1), spike, atol=1e-3, t_eval=times)
    np.testing.assert_allclose(result.states.sum(axis=1), 1, rtol=1e-12)


def test_output_between_steps_keeps_the_tolerance(driver):
    times = np.linspace(0, 3, 601)
    u = driver(lambda t, u: -u, (0, 10), [1.0], t_eval=times).states[:, 0]
    np.testing.assert_allclose(u, np.exp(-times), rtol=5e-3)
    assert brentq(lambda t: np.interp(t, times, u) - 0.1, 0, 3) == pytest.approx(2.3026, abs=0.005)


@pytest.mark.sweep
@pytest.mark.parametrize("order", [None, 2, 3, 4, 5])
def test_a_stiff_variable_follows_its_forcing(driver, order):
    def f(t, u):
        return -100 * (u - np.sin(10 * t) - 2) + 10 * np.cos(10 * t)

    times = np.linspace(0, 2, 2001)
    u = driver(f, (0, 2), [2.0], rtol=1e-5, order=order, t_eval=times).states[:, 0]
    np.testing.assert_allclose(u, 2 + np.sin(10 * times), rtol=5e-5, atol=5e-6)


@pytest.mark.parametrize(("u0", "end", "atol"), [(1, 500, 0), (1e-200, 5, 1e-210), (1e200, 5, 1)])
def test_a_solution_of_any_size_keeps_its_digits(driver, u0, end, atol):
    result = driver(lambda t, u: -u, (0, end), [float(u0)], atol=atol)
    # The error of each unit of time adds up.
    assert result.u[0] / (u0 * np.exp(-end)) == pytest.approx(1, rel=1e-3 * end)


@pytest.mark.parametrize("rtol", [1e-2, 1e-3, 1e-6])
@pytest.mark.parametrize("pole", [1, 0.7312])
def test_a_pole_of_the_forcing_is_not_stepped_over(driver, pole, rtol):
    result = driver(lambda t, u: 1 / (pole - t + 0 * u) ** 2, (0, 2), [0.0], rtol=rtol)
    assert (result.is_success, result.t) == (False, pytest.approx(pole, abs=1e-6))
    assert "blows up" in result.said


def test_a_real_spectrum_that_is_far_from_normal_costs_no_more_than_rkc(driver):
    gas = require_module("cantera").Solution("h2o2.yaml")
    gas.TPX = 1100, 101325, "H2:2,O2:1,AR:4"
    u0 = np.r_[gas.T, gas.Y]
    gas.equilibrate("HP")
    flame = gas.T

    def f(t, u):
        if not (np.isfinite(u).all() and u[0] > 0 and gas.molecular_weights @ u[1:] > 0):
            return np.nan * u
        gas.set_unnormalized_mass_fractions(u[1:])
        gas.TP = u[0], 101325
        rates = gas.net_production_rates / gas.density
        return np.r_[-gas.partial_molar_enthalpies @ rates / gas.cp, rates * gas.molecular_weights]

    result = driver(f, (0, 1e-3), u0, rtol=1e-4, atol=1e-10)
    assert result.u[0] == pytest.approx(flame, rel=1e-2)
    assert result.evaluations <= 10_700


def test_a_solution_that_leaves_the_domain_of_f_ends_there(driver):
    result = driver(lambda t, u: -np.sqrt(u) - 1, (0, 2), [1.0])
    assert (result.is_success, result.t) == (False, pytest.approx(2 - np.log(4), abs=2e-3))
    assert "not finite" in result.said
    assert result.evaluations < 1000


def test_a_solution_that_reaches_the_edge_of_the_domain_stays_there(driver):
    result = driver(lambda t, u: -np.sqrt(u), (0, 100), [1.0])
    assert (result.is_success, result.u[0]) == (True, pytest.approx(0, abs=1e-6))
    assert result.evaluations < 1000


def test_a_porous_medium_that_is_undefined_below_zero_keeps_its_mass(driver):
    u0 = np.maximum(1 - 25 * (np.arange(100) / 100 - 0.5) ** 2, 0)
    result = driver(lambda t, u: laplacian(u**2.5), (0, 0.005), u0)
    safe = driver(lambda t, u: laplacian(np.abs(u) ** 2.5), (0, 0.005), u0, rtol=1e-6)
    assert result.u.sum() == pytest.approx(u0.sum(), rel=1e-12)
    np.testing.assert_allclose(result.u, safe.u, atol=2e-3)


@pytest.mark.parametrize("options", [{}, {"max_evaluations": 3000}])
def test_dry_friction_is_named(driver, options):
    def f(t, u):
        return np.array([u[1], -u[0] - 0.3 * np.sign(u[1])])

    result = driver(f, (0, 20), [2.0, 0.0], **options)
    assert (result.is_success, result.t) == (False, pytest.approx(3 * np.pi, abs=0.1))
    assert result.u[0] == pytest.approx(-0.2, abs=0.01)
    assert "jump in f" in result.said
    assert "Raise it" not in result.said
    assert result.evaluations < 40_000


@pytest.mark.parametrize("start", [86400, 86399])
def test_a_jump_counts_the_same_from_either_side(driver, start):
    def rod(is_on):
        def f(t, u):
            return 100 * np.diff(np.r_[100.0 * is_on(t, 86400), u, 0], 2)

        return driver(f, (start, 86410), np.zeros(9), rtol=1e-6, atol=1e-9)

    after, from_then_on = rod(np.greater), rod(np.greater_equal)
    np.testing.assert_allclose(after.u, np.arange(90, 0, -10), rtol=1e-5)
    np.testing.assert_allclose(after.u, from_then_on.u, rtol=1e-5)
    assert after.evaluations == pytest.approx(from_then_on.evaluations, rel=0.1)


def test_a_population_that_fell_below_atol_recovers_or_is_reported(driver):
    def f(t, u):
        return -10 * u if t < 2 else u - u * u

    kept, plain = driver(f, (0, 30), [1.0], nonnegative=True), driver(f, (0, 30), [1.0])
    assert kept.u[0] == pytest.approx(1, abs=2e-3)
    assert (
        plain.u[0] == pytest.approx(1, abs=2e-3)
        if plain.is_success
        else "nonnegative" in plain.said
    )


def test_a_lost_sign_that_f_drives_on_is_no_blow_up(driver):
    result = driver(lambda t, u: -1e-7 + 0 * u if t < 1 else u - u * u, (0, 40), [0.0])
    assert (result.is_success, "nonnegative" in result.said) == (False, True)


def test_a_tank_that_has_run_dry_stays_at_zero(driver):
    times = np.linspace(0, 5, 51)
    result = driver(lambda t, u: 0 * u + t - 2, (0, 5), [1.0], nonnegative=True, t_eval=times)
    exact = np.where(times < 2, np.maximum((times - 2) ** 2 / 2 - 1, 0), (times - 2) ** 2 / 2)
    np.testing.assert_allclose(result.states[:, 0], exact, rtol=2e-3, atol=2e-3)
    assert result.states.min() == 0
    assert result.evaluations < 1000


@pytest.mark.parametrize("radius", [1, 2e3])
def test_a_given_radius_that_is_far_off_is_reported(driver, radius):
    result = driver(lambda t, u: 80 * (np.cos(t) - u), (0, 10), [1.0], radius=radius)
    assert result.u[0] == pytest.approx(np.cos(10 - np.arctan(1 / 80)), abs=5e-3)
    assert "far from what f shows" in result.said


def test_a_tiny_max_step_is_named(driver):
    for options in ({"max_step": 1e-300}, {"max_step": 1e-9, "max_evaluations": 1000}):
        result = driver(lambda t, u: -u, (0, 1), [1.0], **options)
        assert (result.is_success, "max_step" in result.said) == (False, True)


def test_a_very_stiff_problem_is_sent_to_an_implicit_solver(driver):
    result = driver(lambda t, u: 1e10 * (np.cos(t) - u), (0, 1), [1.0], max_evaluations=5000)
    assert (result.is_success, "implicit solver" in result.said) == (False, True)
    assert "Round-off" not in result.said
