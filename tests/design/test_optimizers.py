"""The paper's algorithm as a user meets it, on every kind of region."""

import subprocess
import sys

import numpy as np
import pytest

import catalog
from catalog.common.values import silent
from catalog.design import pipeline
from catalog.design.optimizers import solve
from catalog.design.request import Request
from catalog.errors import (
    InvalidRequest,
    MissingExtra,
    NoStableStep,
    NoSuchMethod,
    NotConverged,
)
from catalog.polynomials.convex.search import TailCondition
from catalog.polynomials.ipopt import algorithm
from tests.support import designed, require_module, shared_file


@pytest.fixture
def ipopt():
    require_module("cyipopt")

    def design(spectrum, stages, order=2, **options):
        return designed(spectrum, stages, order, solver="ipopt", linear=True, **options)

    return design


def assert_agrees_with_convex(design, spectrum, **options):
    convex = designed(spectrum, design.stages, design.request.order, linear=True, **options)
    assert design.verified
    assert convex.dt * (1 - 1e-3) < design.dt <= convex.dt_upper_bound
    assert design.dt_upper_bound is None
    assert not design.remarks


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("spectrum", "stages", "order"),
    [
        ("dg-advection", 2, 1),
        ("dg-advection", 3, 2),
        ("dg-advection", 5, 3),
        ("dg-advection", 16, 1),
        ("dg-advection", 33, 2),
        ("dg-advection-2d", 40, 3),
        ("imaginary-axis", 9, 2),
        ("real-axis", 3, 2),
        ("real-axis", 4, 3),
    ],
)
def test_the_two_solvers_agree(ipopt, spectrum, stages, order):
    assert_agrees_with_convex(ipopt(spectrum, stages, order), spectrum)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "order"),
    [("1d_advection", 3), ("1d_burgers", 1), ("2d_euler", 2), ("2d_linearized_euler", 3)],
)
def test_the_two_solvers_agree_on_the_spectra_of_osprei(ipopt, name, order):
    path = shared_file(f"spectra/osprei_{name}.txt")
    assert_agrees_with_convex(ipopt(path, 32, order), path)


@pytest.mark.sweep
@pytest.mark.parametrize("region", ["points", "alpha"])
def test_the_two_solvers_agree_off_the_hull(ipopt, region):
    design = ipopt("dg-advection-2d", 32, region=region)
    assert_agrees_with_convex(design, "dg-advection-2d", region=region)
    assert design.dt > designed("dg-advection-2d", 32).dt_upper_bound


def test_eigenvalues_outside_a_curve_still_count(ipopt):
    design = ipopt("disk", 12, curve=((-0.5, 0.5), (-1, 0)))
    assert design.dt == pytest.approx(11, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("stages", [12, 13])
def test_the_pseudo_extrema_for_the_disk_are_those_of_the_theorem(ipopt, stages):
    design = ipopt("disk", stages)
    assert design.dt == pytest.approx(stages - 1, rel=1e-4)
    assert np.count_nonzero(design.pseudo_extrema.imag == 0) == 1 - stages % 2
    np.testing.assert_allclose((1 + design.pseudo_extrema / (stages - 1)) ** stages, 1, atol=0.02)


@pytest.mark.parametrize(("order", "dt"), [(1, 2), (2, 2), (3, 2.5127)])
def test_as_many_stages_as_the_order_give_the_taylor_polynomial(ipopt, order, dt):
    design = ipopt("real-axis", order, order)
    assert design.dt == pytest.approx(dt, rel=1e-4)
    assert design.dt_upper_bound is None


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("options", "dt"),
    [
        ({"dt": 17.25}, 17.25),
        ({"dt": 0.5, "order": 3}, 0.5),
        ({"reference_dt": 7.0, "reference_stages": 8}, 17.5),
        ({"reference_stages": 10}, 18),
        ({}, 15 * 20 / 16),
        ({"order": 1}, 20),  # the linear scaling is the optimum itself
    ],
)
def test_feasibility_keeps_the_step_that_is_given_or_scaled(ipopt, options, dt):
    design = ipopt("disk", 20, feasibility=True, **options)
    assert design.verified
    assert design.dt == pytest.approx(dt, rel=0 if "dt" in options else 1e-5)


@pytest.mark.parametrize("stages", [2, 20])
def test_a_step_past_the_optimum_is_refused_with_the_optimum(ipopt, stages):
    with pytest.raises(NoStableStep, match=r"solver='convex' reaches (1|0\.9|18\.9)"):
        ipopt("disk", stages, feasibility=True, dt=stages - 0.9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stages", "dt", "amplification"),
    [(26, 5.72e-2, 3.6e3), (52, 1.14e-1, 1.5e6), (104, 2.29e-1, 5.4e10)],
)
def test_the_methods_of_the_paper_for_advection(ipopt, stages, dt, amplification):
    design = ipopt("dg-advection", stages, 3, feasibility=True, dt=dt, form="lebedev")
    assert (design.verified, design.dt, design.linear_order) == (True, dt, 3)
    assert design.verification.stability_region_amplification < 10 * amplification


@pytest.mark.slow
def test_epsilon_bounds_the_imaginary_corrections(ipopt):
    assert_agrees_with_convex(ipopt("dg-advection", 32, epsilon=0.02), "dg-advection")
    tight = ipopt("dg-advection", 8, 1, epsilon=1e-4)
    assert tight.dt < (1 - 1e-4) * ipopt("dg-advection", 8, 1).dt


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["ipopt", "convex"])
def test_doubling_reuses_a_design_of_half_the_stages(ipopt, solver):
    half = designed("dg-advection", 12, solver=solver)
    request = Request(stages=24, solver="ipopt")
    design = pipeline.run(half.spectrum, request, start=half)
    assert_agrees_with_convex(design, "dg-advection")
    assert design.provenance["start"] == "doubled from a stored polynomial"
    assert design.provenance["doubled_from"] == half.id
    assert "doubled_from" not in ipopt("dg-advection", 24).provenance


def test_the_same_request_gives_the_same_method_whatever_the_unit_of_time(ipopt):
    design = ipopt("dg-advection", 16, 1)
    again = catalog.optimize(
        design.spectrum.eigenvalues * 2**40, stages=16, order=1, solver="ipopt"
    )
    assert again.dt * 2**40 == design.dt
    assert again.id == design.id


@pytest.mark.slow
def test_a_step_well_below_the_optimum_points_to_the_convex_solver(ipopt):
    design = ipopt("disk", 8, epsilon=1e-9)
    assert design.verified
    assert "short of the optimum. Use --solver convex, which reaches dt = 6.99" in design.remarks[0]


def test_a_failure_points_to_the_convex_solver(ipopt):
    with pytest.raises(NotConverged, match=r"by iteration 5\. Use solver='convex'"):
        ipopt("dg-advection", 40, max_iterations=5)


def test_a_search_that_is_cut_short_fails_or_says_so(ipopt):
    full = ipopt("dg-advection", 12)
    warned = 0
    for iterations in range(22, full.provenance["iterations"], 4):
        try:
            solution = algorithm.solve(full.region, 12, 2, max_iterations=iterations)
        except NotConverged:
            continue
        assert "may be short of the optimum" in solution.notes[0]
        assert (
            np.abs(solution.polynomial(solution.dt * full.spectrum.eigenvalues)).max() < 1 + 1e-10
        )
        warned += 1
    assert warned


def test_a_tail_condition_is_left_to_the_convex_solver():
    region, request = designed("disk", 8).region, Request(stages=8, solver="ipopt", form="perk")
    with pytest.raises(NoSuchMethod, match="Use --solver convex"):
        solve(region, request, tail=TailCondition(-1.0, 0.0), progress=silent)


@pytest.mark.slow
def test_ipopt_prints_nothing_and_ignores_an_options_file(ipopt, tmp_path):
    (tmp_path / "ipopt.opt").write_text("max_iter 0\nprint_level 5\noutput_file ipopt.out\n")
    script = "import catalog; catalog.optimize([-1, -0.5 + 0.5j], stages=6, solver='ipopt')"
    result = subprocess.run(
        [sys.executable, "-W", "error", "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    assert [path.name for path in tmp_path.iterdir()] == ["ipopt.opt"]


def test_without_cyipopt_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    with pytest.raises(MissingExtra, match=r"\[ipopt\].*Debian.*macOS.*conda"):
        catalog.optimize("disk", stages=8, solver="ipopt")


def test_the_provenance_has_alpha_and_the_step_that_it_is_scaled_by():
    provenance = designed("dg-advection-2d", 32, linear=True, region="alpha").provenance
    assert provenance["alpha"] == 0.2
    assert provenance["alpha_scale"] == designed("dg-advection-2d", 32).dt


def test_a_shape_that_falls_apart_suggests_an_alpha_that_works():
    with pytest.raises(InvalidRequest, match=r"falls apart.*alpha=(\S+) works") as caught:
        designed("dg-advection-2d", 16, region="alpha", alpha=30)
    alpha = float(str(caught.value).split()[-2].removeprefix("alpha="))
    assert designed("dg-advection-2d", 16, region="alpha", alpha=alpha).verified


@pytest.mark.parametrize("solver", ["ipopt", "convex"])
def test_hull_files_give_the_step_of_the_hull(ipopt, solver, tmp_path):
    on_hull = designed("dg-advection-2d", 16)
    vertices = on_hull.region.hull.vertices[::-1]
    np.savetxt(tmp_path / "Hull_real.txt", vertices.real)
    np.savetxt(tmp_path / "Hull_imag.txt", vertices.imag)
    design = designed("dg-advection-2d", 16, solver=solver, curve=tmp_path / "Hull")
    assert design.region.kind == "curve"
    assert design.dt == pytest.approx(on_hull.dt, rel=2e-4)
