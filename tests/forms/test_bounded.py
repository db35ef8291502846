from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import catalog
from catalog.exchange.imports.importing import import_method
from catalog.methods.dense import dense_sums
from catalog.published.collection import published_method
from catalog.verification.evaluation import stability_function
from tests.support import designed


def bounded(spectrum, stages, order=2, **options):
    return designed(spectrum, stages, order, form="bounded", **options)


def assert_keeps_the_bounds(design):
    method, check, S = design.method, design.verification, design.stages
    assert check.largest_stage <= 4
    assert np.abs(method.butcher.b).sum() <= 4
    assert check.internal_amplification <= 3 * S**2 + 20 * S
    assert 0 <= method.c.min() <= method.c.max() <= 1
    assert check.registers <= 14
    assert all(sum(Fraction(entry.alpha) for entry in row) == 1 for row in method.rows)
    assert not any("bound of the bounded form" in note for note in design.notes)


@pytest.mark.sweep
@pytest.mark.parametrize("spectrum", ["real-axis", "disk", "imaginary-axis", "dg-advection"])
@pytest.mark.parametrize(("stages", "order"), [(9, 1), (7, 2), (40, 2), (12, 3), (5, 4), (21, 4)])
def test_the_optimal_step_on_bounded_stages(spectrum, stages, order):
    design = bounded(spectrum, stages, order)
    assert design.dt == pytest.approx(design.dt_upper_bound, rel=1e-5)
    assert design.order == order
    assert design.verification.estimator_order == (order - 1 or None)
    assert_keeps_the_bounds(design)
    if order == 2 and spectrum != "dg-advection":
        assert design.verification.registers <= 6


@pytest.mark.slow
@settings(max_examples=10)
@given(st.integers(0, 10**6), st.integers(7, 24), st.integers(2, 4))
def test_any_polygon_has_a_bounded_method(seed, stages, order):
    random = np.random.default_rng(seed)
    corners = -random.random(4) + 1j * random.random(4) * 10 ** random.uniform(-2, 0.5)
    assert_keeps_the_bounds(catalog.optimize(corners, stages=stages, order=order, form="bounded"))


def test_a_bound_that_cannot_be_kept_is_named():
    design = bounded("imaginary-axis", 4, 4)
    assert design.verification.largest_stage > 4
    assert any("the largest stage is 4.1" in note for note in design.notes)


def test_a_polynomial_without_a_spectrum_can_be_rebuilt():
    rkc, z = published_method("rkc2", 12).method, np.linspace(-90, 0, 50)
    (source,) = import_method(rkc)
    rebuilt = catalog.build(source, form="bounded").method
    np.testing.assert_allclose(stability_function(rebuilt, z), source.polynomial(z), atol=1e-10)


@pytest.mark.parametrize("region", ["points", "alpha"])
def test_regions_inside_the_hull(region):
    design = bounded("dg-advection-2d", 12, region=region)
    assert design.dt == designed("dg-advection-2d", 12, region=region, form="chain").dt
    assert_keeps_the_bounds(design)


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_the_order_on_a_nonlinear_problem_that_depends_on_time(order):
    method = bounded("real-axis", 14, order).method
    # On a single equation the terms of the leading error can cancel, and show a higher order.
    w = np.array([1.0, 2.0, 3.0])

    def f(t, u):  # u = 2 + sin wt
        return (2 + np.sin(w * t)) ** 2 - u**2 + w * np.cos(w * t)

    errors = [
        np.abs(catalog.integrate(f, (0, 1), np.full(3, 2.0), method, dt=dt) - 2 - np.sin(w)).max()
        for dt in (1 / 80, 1 / 160)
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_round_off_does_not_choose_the_method(order):
    """Another unit of time changes the last bits, as another processor does."""
    one = bounded("real-axis", 14, order).method.butcher
    other = catalog.optimize([-0.7], stages=14, order=order, form="bounded").method.butcher
    np.testing.assert_allclose(other.A, one.A, atol=1e-4)
    np.testing.assert_allclose(other.b, one.b, atol=1e-4)


@pytest.mark.parametrize(
    ("spectrum", "stages"), [("real-axis", 14), ("disk", 10), ("dg-advection", 13)]
)
def test_order_five_has_an_estimator_and_dense_output(spectrum, stages):
    design = bounded(spectrum, stages, 5)
    assert (design.order, design.verification.estimator_order) == (5, 4)
    assert len(dense_sums(design.method.series)) + 1 == 4
    assert design.dt == pytest.approx(design.dt_upper_bound, rel=1e-5)
    assert_keeps_the_bounds(design)


def test_order_five_needs_no_form_and_linear_orders_reach_eight():
    assert catalog.Request.from_options(stages=10, order=5).form == "bounded"
    for form in ("chain", "bounded"):
        design = designed("dg-advection", 12, 8, linear=True, form=form)
        assert (design.linear_order, design.verified) == (8, True)
        assert design.dt == pytest.approx(design.dt_upper_bound, rel=1e-5)


def test_spare_freedom_lowers_the_error_norm(monkeypatch):
    lowered = bounded("disk", 12, 3).method.series.error_norm(3)
    monkeypatch.setattr("catalog.forms.bounded.NORM_WEIGHTS", (0.0, 0.0))
    plain = catalog.optimize("disk", stages=12, order=3, form="bounded")
    assert lowered < plain.method.series.error_norm(3)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_stiff_modes_follow_a_moving_equilibrium(order):
    design = bounded("real-axis", 30, order, damping=0.05, anchored=order > 2)
    z = -design.dt * np.linspace(0, 1, 300) ** 2
    result = design.method.step(lambda t, u: z * (u - t**2) + 2 * t, 0, 0 * z, 1)
    assert np.abs(result - 1).max() < 0.1


def _laplacian(u, dx):
    return (np.roll(u, 1) - 2 * u + np.roll(u, -1)) / dx**2


@pytest.mark.sweep
@pytest.mark.filterwarnings("ignore::catalog.CatalogWarning")
@pytest.mark.parametrize(("stages", "order"), [(45, 2), (24, 3), (45, 4)])
def test_rough_nonlinear_problems_stay_bounded(stages, order):
    design = bounded("real-axis", stages, order, damping=0.05)
    noise = np.random.default_rng(0).uniform(-1, 1, 1000)
    bump = np.sqrt(np.maximum(1 - 4 * np.linspace(-3, 3, 300, endpoint=False) ** 2, 0))
    for f, u0, end, radius in (
        (lambda t, u: 0.03**2 * _laplacian(u, 1e-3) + u - u * u * u, noise, 10, 3602),
        (lambda t, u: _laplacian(u * u * u, 0.02), bump, 1, 3e4),
    ):
        u = catalog.integrate(f, (0, end), u0, design, dt=0.9 * design.dt / radius)
        assert np.abs(u).max() < 1.5
