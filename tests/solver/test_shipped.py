import runpy
import subprocess
import sys

import pytest

import catalog
from catalog.solver.core.state import Rung
from catalog.solver.table.outlines import outlined_spectrum
from catalog.solver.table.shipped import FILE, TABLE
from catalog.verification.result import VERIFIER_VERSION
from tests.support import ROOT

RUNGS = [Rung(0.0, *row[:9]) for row in TABLE.methods.tolist()]


def test_the_table_is_small_and_current():
    writer = runpy.run_path(str(ROOT / "seeds" / "write_ladder.py"))
    assert writer["PLAN"].read_text("utf-8") == writer["plan_text"](), "run seeds/write_ladder.py"
    assert TABLE.verifier_version == VERIFIER_VERSION, "run seeds/write_ladder.py"
    assert FILE.stat().st_size < 5e6
    shipped = {(TABLE.origin(rung)[1], rung.order, rung.stages) for rung in RUNGS}
    assert {one for one in writer["requests"]() if one[0] == "real-axis"} <= shipped


@pytest.mark.slow
def test_each_program_carries_out_the_method_that_was_verified():
    assert [rung for rung in RUNGS if TABLE.method(rung).id != TABLE.origin(rung)[0]] == []


@pytest.mark.parametrize("rung", [rung for rung in RUNGS if rung.stages <= 64][::47])
def test_a_sample_passes_the_verifier_again(rung):
    _, shape, dt = TABLE.origin(rung)
    check = catalog.verify(TABLE.method(rung), outlined_spectrum(shape), dt=dt, order=rung.order)
    assert (check.verified, check.estimator_order) == (True, rung.order - 1)


@pytest.mark.parametrize(
    ("spectrum", "order", "stages"),
    [("real-axis", 2, 16), ("disk", 3, 13), ("dg-advection", 4, 10)],
)
def test_the_table_is_nearly_as_good_as_a_design_for_the_spectrum(spectrum, order, stages):
    design = catalog.optimize(spectrum, stages=stages, order=order, damping=0.05, form="bounded")
    rungs = TABLE.ladder(design.spectrum.eigenvalues, order).rungs
    best = max(rung.reach / rung.stages for rung in rungs if rung.stages <= 1.4 * stages)
    assert best > 0.9 * design.dt / stages


def test_a_run_off_the_real_axis_designs_nothing():
    program = """
import sys, numpy as np, catalog
catalog.solve(lambda t, u: 50 * (np.roll(u, 1) - u), (0, 1), np.arange(50.0))
print(*sys.modules)
"""
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "catalog.solver.table.shipped" in modules
    assert not [name for name in modules if name.startswith("catalog.polynomials.convex")]
