"""The SSP form's steps and tables, against known optima and an independent solver."""

from functools import cache

import clarabel
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import catalog
from benchmarks.limited_schemes import galerkin_spectrum
from catalog.forms.ssp.attempt import Start
from catalog.methods.series import rooted_trees
from catalog.published.collection import published_method


@cache
def on_dg(degree, euler_dt, stages, order=2):
    spectrum = galerkin_spectrum(degree)
    return catalog.optimize(spectrum, stages=stages, order=order, form="ssp", euler_dt=euler_dt)


def assert_ssp(design, euler_dt):
    alpha, beta = design.method.alpha, design.method.beta
    assert design.verified
    assert beta.min() >= 0
    assert (beta * design.dt <= alpha * euler_dt * (1 + 1e-15)).all()


def assert_optimal(design, euler_dt):
    assert_ssp(design, euler_dt)
    assert design.dt <= design.dt_upper_bound < design.dt * (1 + 1e-4)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("degree", "euler_dt", "stages", "dt", "binding"),
    [
        (1, 1 / 2, 3, 0.5904, "stability"),
        (1, 1 / 2, 8, 1.711, "stability"),
        (1, 1 / 2, 32, 6.873, "stability"),
        (2, 1 / 6, 8, 0.822, "ssp"),
        (2, 1 / 6, 16, 1.682, "ssp"),
        (2, 1 / 6, 32, 3.380, "ssp"),
        (2, 1 / 2, 32, 3.439, "stability"),
        (2, 1 / 2, 64, 6.879, "stability"),
    ],
)
def test_second_order_steps_for_dg(degree, euler_dt, stages, dt, binding):
    design = on_dg(degree, euler_dt, stages)
    assert design.dt == pytest.approx(dt, rel=3e-4)
    assert_optimal(design, euler_dt)
    assert design.method.registers <= 4
    assert design.verification.internal_amplification < 1e3
    assert design.binding_limit == binding


def least_growth(eigenvalues, euler_dt, stages, dt):
    """The least max |P| of any SSP method of order 2, by a cone program in the γ_j themselves."""
    ratio, j = dt / euler_dt, np.arange(stages + 1.0)
    rows = [*([*row, 0] for row in (j**0, j, j * (j - 1))), *-np.eye(stages + 1, stages + 2)]
    for powers in np.vander(1 + euler_dt * eigenvalues, stages + 1, increasing=True):
        rows += [[*0 * j, -1], [*powers.real, 0], [*powers.imag, 0]]
    cones = [clarabel.ZeroConeT(3), clarabel.NonnegativeConeT(stages + 1)]
    options = clarabel.DefaultSettings()
    options.verbose = False
    return (
        clarabel.DefaultSolver(
            scipy.sparse.csc_matrix((stages + 2, stages + 2)),
            np.eye(stages + 2)[-1],
            scipy.sparse.csc_matrix(np.array(rows)),
            np.r_[1, ratio, ratio**2, np.zeros(len(rows) - 3)],
            cones + [clarabel.SecondOrderConeT(3)] * len(eigenvalues),
            options,
        )
        .solve()
        .obj_val
    )


@pytest.mark.parametrize("euler_dt", [0.5, 1.0, 2.0])
def test_a_cone_solver_agrees_on_the_optimum(euler_dt):
    eigenvalues = -0.1 - np.linspace(0, 1.9, 40) + 1j * np.sqrt(np.linspace(1, 0, 40))
    design = catalog.optimize(eigenvalues, stages=7, region="points", form="ssp", euler_dt=euler_dt)
    assert least_growth(eigenvalues, euler_dt, 7, design.dt * (1 - 1e-4)) < 1
    assert least_growth(eigenvalues, euler_dt, 7, design.dt * (1 + 1e-4)) > 1


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("stages", "order", "coefficient"),
    [(1, 1, 1), (64, 1, 64), (2, 2, 1), (20, 2, 19), (3, 3, 1), (9, 3, 6), (10, 3, 6.7852)],
)
def test_where_euler_is_stable_the_optimal_ssp_coefficients_come_out(stages, order, coefficient):
    design = catalog.optimize("disk", stages=stages, order=order, form="ssp", euler_dt=0.5)
    assert design.dt == pytest.approx(0.5 * coefficient, rel=1e-4)
    assert_optimal(design, 0.5)


@pytest.mark.slow
@settings(max_examples=15)
@given(
    st.sampled_from(["disk", "real-axis", "imaginary-axis", "dg-advection"]),
    st.integers(3, 20),
    st.integers(1, 2),
    st.floats(-2.9, 2.9),
    st.sampled_from([0.0, 0.05]),
)
def test_any_request_up_to_order_2_is_solved(name, stages, order, exponent, damping):
    euler_dt = 10**exponent / catalog.load_spectrum(name).radius
    design = catalog.optimize(
        name, stages=stages, order=order, damping=damping, form="ssp", euler_dt=euler_dt
    )
    assert_optimal(design, euler_dt)
    assert design.method.registers <= 4


@pytest.mark.slow
def test_an_optimum_that_round_off_would_ruin_gives_way_to_one_that_runs():
    design = catalog.optimize("real-axis", stages=40, form="ssp", euler_dt=4)
    assert_ssp(design, 4)
    assert 0.9 < design.dt / design.dt_upper_bound < 0.999
    assert any("Round-off would ruin" in note for note in design.notes)


@pytest.mark.parametrize(("stages", "dt"), [(4, 0.3159), (5, 0.4330), (8, 0.7852), (16, 1.6838)])
def test_third_order_reaches_the_linear_optimum_for_dg(stages, dt):
    design = on_dg(2, 1 / 2, stages, 3)
    assert (design.order, design.binding_limit) == (3, "stability")
    assert design.dt == pytest.approx(dt, rel=2e-4)
    assert_optimal(design, 1 / 2)


def test_the_search_is_seeded():
    assert on_dg.__wrapped__(2, 1 / 2, 8, 3).id == on_dg(2, 1 / 2, 8, 3).id


@pytest.mark.parametrize("name", ["ssprk43", "ssprk53", "ssprk73", "ssprk3-s9"])
def test_no_published_method_does_better(name):
    rival = published_method(name).method
    measured = catalog.verify(rival, "disk")
    design = catalog.optimize("disk", stages=rival.stages, order=3, form="ssp", euler_dt=0.9)
    assert design.dt >= min(measured.dt, 0.9 * measured.ssp_coefficient) * (1 - 1e-9)
    assert_ssp(design, 0.9)


@pytest.mark.slow
def test_fourth_order_searches_on_where_the_best_polynomial_has_no_table():
    design = on_dg(2, 1 / 6, 7, 4)
    assert design.order == 4
    assert_ssp(design, 1 / 6)
    # SSPRK(10,4) is stable up to 0.7069, and falls behind per evaluation.
    assert 0.7069 / 10 < design.dt / 7 < design.dt_upper_bound / 7
    assert any("% of the bound" in note for note in design.notes)


def test_derivatives_agree_with_differences():
    start, trees = Start(6, None, seed=1), list(rooted_trees(4))

    def measure(unknowns):
        mixture = start.mixture(unknowns)
        values, slopes = zip(mixture.order_misses(trees, 2.0), mixture.powers(), strict=True)
        return np.concatenate(values), start.by_unknowns(mixture, np.vstack([f() for f in slopes]))

    shift = 1e-6 * np.random.default_rng(0).normal(size=len(start.unknowns))
    change = measure(start.unknowns + shift)[0] - measure(start.unknowns - shift)[0]
    assert change / 2 == pytest.approx(measure(start.unknowns)[1] @ shift, abs=1e-13)
