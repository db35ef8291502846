"""What the SSP form promises: on a limited scheme, after export and import, and to bad input."""

import ctypes
import runpy
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import catalog
from benchmarks.limited_schemes import burgers_shock, galerkin_spectrum, square_wave
from benchmarks.strong_stability import limited_run
from catalog.errors import InvalidRequest, NoSuchMethod
from catalog.exchange.imports.importing import import_method
from tests.commands import printed, refusal, rkcat
from tests.forms.ssp.test_steps import assert_ssp, on_dg
from tests.support import designed, require_program

SSP = {"form": "ssp", "euler_dt": 0.02}


@pytest.mark.parametrize("problem", [square_wave, burgers_shock])
@pytest.mark.parametrize(("stages", "order"), [(16, 2), (8, 3)])
def test_a_limited_scheme_keeps_its_bounds_and_a_chain_does_not(problem, stages, order):
    scheme, design = problem(40), on_dg(2, 1 / 6, stages, order)
    chain = catalog.optimize(galerkin_spectrum(2), stages=stages, order=order, form="chain")
    in_stages, _, u = limited_run(scheme, design.method, design.dt, 20)
    assert in_stages < 1e-15
    assert u[0].mean() == pytest.approx(scheme.u0[0].mean(), abs=1e-14)
    assert limited_run(scheme, chain.method, design.dt, 20)[0] > 1e-4


def test_integrate_limits_every_stage():
    scheme, design = square_wave(40), on_dg(2, 1 / 6, 8)
    u = catalog.integrate(scheme, (0, 20), scheme.u0, design, safety=1, limiter=scheme.limit)
    assert scheme.violation(u) < 1e-15
    once_a_step = catalog.integrate(scheme, (0, 2), scheme.u0, design, callback=scheme.limit)
    assert scheme.violation(once_a_step) > 1e-4


def test_the_exported_steppers_limit_the_same_stages(tmp_path):
    scheme, design = square_wave(20), replace(on_dg(1, 1 / 2, 32), name="ssp")
    dt = design.dt / 3  # for this scheme's Euler step
    expected = design.method.step(scheme, 0, scheme.u0, dt, scheme.limit)
    assert (
        scheme.violation(expected)
        < 1e-15
        < scheme.violation(design.method.step(scheme, 0, scheme.u0, dt))
    )

    catalog.export(design, "python", output=tmp_path / "ssp.py")
    step = runpy.run_path(tmp_path / "ssp.py")["step"]
    assert step(scheme, 0, scheme.u0, dt, scheme.limit) == pytest.approx(expected, abs=1e-13)

    assert "a convex combination of Euler steps up to 0.5" in catalog.export(design, "c")
    source = catalog.export(design, "c") + "void *const step = (void *)rk_ssp_step;\n"
    compile_it = [require_program("cc"), "-shared", "-fPIC", "-xc", "-", "-o", tmp_path / "ssp.so"]
    subprocess.run(compile_it, input=source, text=True, check=True)
    double, address = ctypes.c_double, ctypes.c_void_p
    signature = ctypes.CFUNCTYPE(
        None, *[address] * 3, ctypes.c_size_t, double, double, address, address
    )
    step = signature(address.in_dll(ctypes.CDLL(tmp_path / "ssp.so"), "step").value)

    def state(at):
        return np.ctypeslib.as_array(ctypes.cast(at, ctypes.POINTER(double)), scheme.u0.shape)

    @ctypes.CFUNCTYPE(None, double, address, address, address)
    def f(t, u, du, _):
        state(du)[:] = scheme(t, state(u))

    @ctypes.CFUNCTYPE(None, double, address, address)
    def limit(t, u, _):
        scheme.limit(t, state(u))

    u, work = scheme.u0.copy(), np.empty((3, scheme.u0.size))
    step(f, limit, None, u.size, 0, dt, u.ctypes.data, work.ctypes.data)
    assert u == pytest.approx(expected, abs=1e-13)


def test_the_verifier_reads_the_property_off_the_table():
    design = designed("disk", 8, form="ssp", euler_dt=0.5)
    assert catalog.verify(design).verified
    (failure,) = catalog.verify(design, dt=design.dt * (1 + 1e-12)).failures
    assert "longer than" in failure
    # Without a limiter this is the same method, and it has the same SSP coefficient.
    butcher = catalog.Method.from_butcher(*design.method.butcher[:2])
    result = catalog.verify(replace(design, method=butcher))
    assert result.ssp_coefficient == pytest.approx(7)
    assert "an Euler step of inf" in result.failures[0]
    chain = designed("dg-advection", 8)
    claimed = replace(chain, request=catalog.Request(stages=8, form="ssp", euler_dt=10))
    assert "negative" in catalog.verify(claimed).failures[0]


def test_an_import_checks_the_claim_again(tmp_path):
    design, path = designed("dg-advection", 8, **SSP), tmp_path / "ssp.json"
    text = catalog.export(design, "json")
    path.write_text(text)
    (back,) = import_method(path, spectrum=design.spectrum)
    assert (back.verified, back.dt, back.euler_dt) == (True, design.dt, 0.02)
    assert back.binding_limit == design.binding_limit

    (elsewhere,) = import_method(path, spectrum=catalog.load_spectrum("real-axis"))
    assert elsewhere.euler_dt is None
    assert any("stability alone" in note for note in elsewhere.notes)

    path.write_text(text.replace('"euler_dt": 0.02', '"euler_dt": 0.001'))
    (boastful,) = import_method(path, spectrum=design.spectrum)
    assert "longer than" in boastful.verification.failures[0]


def test_build_makes_an_ssp_table_where_the_polynomial_has_one():
    chain = catalog.optimize(galerkin_spectrum(2), stages=8)
    assert_ssp(catalog.build(chain, form="ssp", euler_dt=1 / 2), 1 / 2)
    with pytest.raises(NoSuchMethod, match="No method with this polynomial is SSP"):
        catalog.build(chain, form="ssp", euler_dt=1 / 6)
    # The bound on SSP steps is none on a chain's.
    assert catalog.build(on_dg(2, 1 / 6, 8), form="chain").dt_upper_bound is None


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ((), "--form ssp needs --euler-dt"),
        *((("--euler-dt", bad), "must be a positive number") for bad in (0, -1, "nan", "inf")),
        (("--euler-dt", 1e-9), "far too short for a spectrum of radius 2"),
        (("--euler-dt", 1e6), "far too long"),
        (("--euler-dt", 1e299), "must lie between 0.0005 and 500"),
    ],
)
def test_a_bad_euler_step_is_explained(given, complaint, tmp_path):
    line = refusal(
        "--db", tmp_path / "new.db", "optimize", "disk", "-s", 8, "--form", "ssp", *given
    )
    assert complaint in line
    assert "forward Euler keeps your bound" in line
    assert "CFL condition" in line
    assert not (tmp_path / "new.db").exists()


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"euler_dt": 1}, "only with form='ssp'"),
        ({**SSP, "solver": "ipopt"}, "only with solver='convex'"),
        ({**SSP, "stages": 4, "order": 4}, "at least 5 stages"),
        ({**SSP, "stages": 17, "order": 4}, "at most 16 stages"),
    ],
)
def test_what_the_form_cannot_do_is_refused(options, complaint):
    with pytest.raises(InvalidRequest, match=complaint):
        catalog.optimize("disk", **{"stages": 8} | options)


@pytest.mark.slow
def test_a_plan_stores_one_method_for_each_euler_step(place, tmp_path):
    plan = tmp_path / "plan.toml"
    plan.write_text('[[design]]\nspectrum = "disk"\nstages = 5\nform = "ssp"\neuler-dt = [0.5, 2]')
    rkcat("--db", place, "sweep", plan, "--jobs", 1)
    records = sorted(printed("--db", place, "list"), key=lambda record: record["dt"])
    assert [record["dt"] for record in records] == pytest.approx([2, 4], rel=1e-5)
    limits = [(record["euler_dt"], record["binding_limit"]) for record in records]
    assert limits == [(0.5, "ssp"), (2, "stability")]
    assert "  stability  " in rkcat("--db", place, "list").stdout
    rkcat("--db", place, "verify", "--all")
    assert (
        "longer than"
        in rkcat("--db", place, "verify", records[0]["name"], "--dt", 3, status=1).stderr
    )


@pytest.mark.slow
def test_best_ranks_by_the_step_that_is_stable_and_ssp(tmp_path):
    spectrum = galerkin_spectrum(2)
    with catalog.Catalog(tmp_path / "catalog.db") as db:
        chain = db.optimize(spectrum, stages=8, order=3)
        ssp = db.optimize(spectrum, stages=8, order=3, form="ssp", euler_dt=1 / 6)
        ranked = db.best(spectrum, order=3, euler_dt=1 / 6, limit=None)
        db.optimize(spectrum, stages=16, form="ssp", euler_dt=1 / 2)
        unhindered = db.best(spectrum, stages=16, euler_dt=1 / 2)[0]
        leaders = db.best(spectrum, order=3, euler_dt=1 / 6, limit=2)
    by_name = {record["name"]: record for record in ranked}
    assert "rk4" not in by_name
    assert by_name[chain.name]["dt"] == chain.verification.ssp_coefficient * (1 / 6) < ssp.dt
    assert (ranked[0]["name"], ranked[0]["recommended"]) == (ssp.name, True)
    assert ranked[0]["dt"] == pytest.approx(ssp.dt, rel=1e-4)
    assert (ranked[0]["binding_limit"], unhindered["binding_limit"]) == ("ssp", "stability")
    assert leaders[:2] == ranked[:2]
    for name, dt, binding in (("ssprk33", 1 / 6, "ssp"), ("ssprk104", 0.7068, "stability")):
        assert by_name[name]["dt"] == pytest.approx(dt, rel=1e-4)
        assert (by_name[name]["binding_limit"], by_name[name]["takes_limiter"]) == (binding, True)
    # This one is SSP, but it is stored in a low-storage form with negative entries.
    assert by_name["ckllsrk54-3n-4r"]["takes_limiter"] is False
    assert "CFL condition" in refusal(
        "--db", tmp_path / "catalog.db", "best", "disk", "--euler-dt", 0
    )
