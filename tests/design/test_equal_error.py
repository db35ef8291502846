import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import catalog
from catalog.published.collection import published_method
from catalog.reporting.figures import plot as catalog_plot
from catalog.verification.evaluation import stability_function
from tests.commands import printed, refusal, rkcat
from tests.support import designed, require_module

RADIUS = catalog.load_spectrum("dg-advection").radius
WAVES = {"frequency": RADIUS / 4, "tolerance": 1e-6}


def sampled_error(design):
    """On the hull up to the frequency, without the product's own search."""
    frequency, _ = design.accuracy
    hull = design.region.hull(np.linspace(0, 1, 100_001)[1:])
    z = design.dt * hull[np.maximum.accumulate(np.abs(hull)) <= frequency]
    return np.abs((stability_function(design.method, z) - np.exp(z)) / z).max()


@pytest.mark.parametrize(
    "options",
    [
        {"order": 4},
        {"order": 3, "form": "chain", "damping": 0.05},
        {"order": 2, "form": "lebedev"},
        {"order": 4, "form": "perk"},
        {"order": 2, "region": "points"},
        {"order": 2, "form": "ssp", "euler_dt": 0.5 / RADIUS},
    ],
    ids=str,
)
def test_every_form_meets_the_tolerance_at_its_largest_step(options):
    design = designed("dg-advection", 8, **options, **WAVES)
    assert sampled_error(design) == pytest.approx(1e-6, rel=5e-3)
    assert sampled_error(design) <= design.verification.wave_error + 1e-12 <= 1e-6 + 2e-12
    assert design.dt <= design.dt_upper_bound
    assert design.binding_limit == "accuracy" or options["form"] == "ssp"


def test_a_cone_solver_finds_the_same_step():
    clarabel, sparse = require_module("clarabel"), require_module("scipy.sparse")
    design = designed("disk", 6, 2, frequency=1.0, tolerance=1e-3)
    circle = np.expm1(1j * np.linspace(0, np.pi, 301)[1:])  # |λ| = 1 at the 100th point

    def least_excess(dt):
        """min t such that |P| ≤ t on the circle, and |P − exp| ≤ t tolerance |z| on the waves."""
        z = dt * np.r_[circle, circle[:100]]
        is_wave = np.arange(len(z)) >= len(circle)
        scale = np.where(is_wave, 1e-3 * np.abs(z), 1)
        fixed = (1 + z + z**2 / 2 - is_wave * np.exp(z)) / scale
        free = np.array([z**k / math.factorial(k) / scale for k in range(3, 7)]).T
        A, b = np.zeros((len(z), 3, 5)), np.c_[0 * scale, fixed.real, fixed.imag]
        A[:, 0, 4], A[:, 1, :4], A[:, 2, :4] = -1, -free.real, -free.imag
        quiet = clarabel.DefaultSettings()
        quiet.verbose = False
        cones = [clarabel.SecondOrderConeT(3)] * len(z)
        rows = sparse.csc_matrix(A.reshape(-1, 5))
        problem = sparse.csc_matrix((5, 5)), np.eye(5)[4], rows, b.ravel(), cones, quiet
        return clarabel.DefaultSolver(*problem).solve().obj_val - 1

    assert least_excess(0.999 * design.dt) < 0 < least_excess(1.001 * design.dt)


@settings(max_examples=5)
@given(st.integers(0, 10**6), st.integers(3, 20), st.floats(0.01, 1), st.integers(2, 10))
def test_any_polygon_has_an_accurate_method(seed, stages, share, digits):
    random = np.random.default_rng(seed)
    corners = -random.random(4) + 1j * random.random(4) * 10 ** random.uniform(-2, 0.5)
    frequency, tolerance = share * np.abs(corners).max(), 10.0**-digits
    design = catalog.optimize(corners, stages=stages, frequency=frequency, tolerance=tolerance)
    assert design.verification.wave_error <= tolerance + 1e-13
    assert design.dt == pytest.approx(design.dt_upper_bound, rel=1e-3)


def test_a_loose_tolerance_costs_nothing_and_stability_binds():
    design = designed("disk", 8, frequency=0.01, tolerance=0.1)
    assert design.binding_limit == "stability"
    assert design.dt == pytest.approx(7, rel=1e-5)


def test_without_freedom_the_step_is_that_of_the_taylor_remainder():
    design = designed("imaginary-axis", 4, 4, frequency=1.0, tolerance=1e-8)
    assert design.dt == pytest.approx((120e-8) ** 0.25, rel=1e-4)
    assert (design.binding_limit, design.gain) == ("accuracy", pytest.approx(1, rel=1e-4))


def test_points_per_wavelength_give_the_frequency(db):
    scheme = db.generate_spectrum("dg", name="dg", degree=2, speed=3.0, cell_size=0.5)
    design = db.optimize(scheme, stages=6, points_per_wavelength=12, tolerance=1e-4)
    assert design.accuracy.frequency == pytest.approx(2 * np.pi * 3 / (12 / 3 * 0.5))
    again = db.optimize(scheme, stages=6, frequency=design.accuracy.frequency, tolerance=1e-4)
    assert (again.name, len(db.runs())) == (design.name, 1)


def test_the_accuracy_is_stored_exported_and_checked_again(db, tmp_path):
    plan = {"design": [{"spectrum": "disk", "stages": 6, "frequency": 1, "tolerance": 1e-3}]}
    name = db.sweep(plan)[0]["name"]
    assert db.get(name).accuracy == db.build(name, form="lebedev").accuracy == (1, 1e-3)
    assert db.verify(name).wave_error == pytest.approx(1e-3, rel=1e-3)

    stricter = db.verify(name, frequency=1, tolerance=1e-4)
    assert "err by 0.001 per radian" in stricter.failures[0]
    assert db.get(name).verified
    shorter = float(stricter.failures[0].split()[-1])
    assert db.verify(name, dt=shorter, frequency=1, tolerance=1e-4).verified
    assert db.check() == []

    document = json.loads(db.export(name, format="json"))
    for tolerance, holds in ((1e-3, True), (1e-4, False)):
        (tmp_path / "m.json").write_text(json.dumps(document | {"wave_tolerance": tolerance}))
        with catalog.Catalog(tmp_path / "other.db") as other:
            (imported,) = other.import_method(tmp_path / "m.json")
        assert (imported.accuracy, imported.verified) == ((1, tolerance), holds)


def test_best_ranks_by_the_step_that_is_stable_and_accurate(tmp_path):
    db = catalog.Catalog(tmp_path / "c.db")
    design = db.store(designed("dg-advection", 8, order=4, **WAVES))
    db.store(designed("dg-advection", 8, 4), "stable-only")
    every = db.best("dg-advection", order=4, stages="4,5,8", limit=None, **WAVES)
    ranked = {record["name"]: record for record in every}
    assert (every[0]["name"], every[0]["binding_limit"]) == (design.name, "accuracy")
    assert every[0]["gain"] == pytest.approx(design.gain, rel=1e-4)
    assert ranked["rk4"]["gain"] == pytest.approx(1)
    assert ranked["rk4"]["dt"] * WAVES["frequency"] == pytest.approx(120e-6**0.25, rel=2e-3)
    assert ranked["stable-only"]["gain"] < ranked["carpenter-kennedy54"]["gain"]
    few = db.best("dg-advection", order=4, stages="4,5,8", limit=3, **WAVES)
    assert few[:3] == every[:3]


def test_the_commands_say_what_their_figures_mean(tmp_path):
    db, waves = ("--db", tmp_path / "c.db"), ("--frequency", 1, "--tolerance", 1e-3)
    made = rkcat(*db, "optimize", "disk", "-s", 6, *waves)
    assert "linear waves" in made.stdout
    assert "at this accuracy" in made.stderr
    assert "stability alone" in rkcat(*db, "best", "disk", "-s", 4).stderr
    assert "stability alone" not in rkcat(*db, "best", "disk", "-s", 4, *waves).stderr
    assert printed(*db, "verify", "disk-s6-p2", *waves)[0]["wave_error"] <= 1e-3


@pytest.mark.parametrize("command", [("optimize", "disk", "-s", 6), ("best", "disk")])
@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (("--frequency", 1), "needs --tolerance"),
        (("--tolerance", 1e-6), "needs --frequency"),
        (("--frequency", 3, "--tolerance", 1e-6), "to the spectral radius, 2"),
        (("--frequency", 1, "--tolerance", 1e-17), "from 1e-10"),
        (("--frequency", "nan", "--tolerance", 1e-6), "finite"),
        (("--points-per-wavelength", 8, "--tolerance", 1e-6), "needs a cell size and a speed"),
        (("--points-per-wavelength", 8, "--frequency", 1), "not both"),
    ],
)
def test_bad_input_is_told_the_range_that_works(command, options, complaint, tmp_path):
    assert complaint in refusal("--db", tmp_path / "c.db", *command, *options)
    assert not (tmp_path / "c.db").exists()


@pytest.mark.parametrize(
    ("name", "norm"), [("euler", 0.5), ("heun", 5**0.5 / 12), ("rk4", 1745**0.5 / 2880)]
)
def test_the_error_norm_of_classical_methods(name, norm):
    method = published_method(name).method
    measured = catalog.verify(method)
    assert measured.error_norm == pytest.approx(norm, rel=1e-12)
    assert method.series.error_norm(measured.order) == pytest.approx(norm, rel=1e-12)


def test_the_plots_show_the_errors_of_rk4_beside_its_rivals():
    design = designed("imaginary-axis", 4, 4, frequency=1.0, tolerance=1e-8)
    phase, amplitude = catalog_plot([design], "waves").axes
    frequency, error = phase.lines[0].get_data()
    assert error[-1] == pytest.approx(1e-8, rel=1e-3)
    z = design.dt * frequency[-1]
    assert amplitude.lines[0].get_ydata()[-1] == pytest.approx(z**5 / 144, rel=1e-3)

    own, *rivals, _ = catalog_plot([design], "work").axes[0].lines
    evaluations, errors = own.get_data()
    assert evaluations[0] == pytest.approx(4 / 8**0.5, rel=1e-6)
    assert errors[-1] == pytest.approx((4 / evaluations[-1]) ** 4 / 120, rel=1e-3)
    assert len(rivals) == 3


def test_lists_fit_the_line_and_show_what_they_are_asked_about(tmp_path):
    with catalog.Catalog(tmp_path / "c.db") as db:
        db.store(designed("dg-advection", 8, order=4, **WAVES), "dg-advection-with-a-long-name")
        db.store(designed("dg-advection", 8, order=4, **WAVES), "and-another-name-that-is-long")
        db.seed("rk4", "ssprk104")

    def lines(*arguments):
        shown = rkcat("--db", tmp_path / "c.db", *arguments).stdout.splitlines()
        assert max(map(len, shown)) <= 100
        return [line.split() for line in shown]

    heading, first, *_ = lines("list", "--sort", "-error_norm")
    assert (first[0], first[heading.index("error")]) == ("rk4", "1.45e-02")
    heading, first, *_ = lines("list", "--search", "ssprk104")
    assert first[heading.index("dt") + 1] == "6"
    lines("best", "dg-advection", "-s", 8, "-p", 4, "--limit", 4)
    assert ["origin", "Taken", "from"] in [line[:3] for line in lines("show", "rk4")]
