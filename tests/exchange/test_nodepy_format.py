import runpy
from dataclasses import replace

import numpy as np
import pytest

import catalog
from catalog.errors import InvalidMethod
from catalog.exchange.exports.exporting import export
from catalog.exchange.imports.importing import import_method
from tests.exchange.support import HOSTILE_NAME, named
from tests.support import require_module


@pytest.fixture
def rk():
    return require_module("nodepy").rk


def load(design, folder):
    export([design], "nodepy", output=folder / "script.py")
    return runpy.run_path(folder / "script.py")["method"]


def test_nodepy_finds_the_same_tableau_and_polynomial(rk, tmp_path):
    design = replace(named("disk", 4, form="chain"), name=HOSTILE_NAME)
    loaded = load(design, tmp_path)
    assert loaded.name == HOSTILE_NAME
    for theirs, ours in zip((loaded.A, loaded.b, loaded.c), design.method.butcher, strict=True):
        assert theirs.astype(float) == pytest.approx(ours, abs=1e-15)
    z = np.array([-1, -2 + 1j, 0.5j])
    numerator, _ = loaded.stability_function(mode="float")
    assert numerator(z) == pytest.approx(design.polynomial(z), abs=1e-14)


@pytest.mark.sweep
@pytest.mark.parametrize("order", [2, 3, 4])
def test_a_step_of_nodepy_matches_ours(rk, order, tmp_path):
    def f(t, u):
        return np.cos(t) - u * u[::-1]

    design, u = named("dg-advection", 9, order), np.array([1.0, 2.0])
    loaded = load(design, tmp_path)
    assert loaded.order(tol=1e-12) == order
    theirs = loaded.__num__().__step__(f, 0.5, u, 0.1)
    assert theirs == pytest.approx(design.method.step(f, 0.5, u, 0.1), abs=1e-13)


def test_a_method_comes_back_from_nodepy_with_its_id(rk, tmp_path):
    design = named("dg-advection", 16, form="chain")
    assert import_method(load(design, tmp_path))[0].id == design.id


@pytest.mark.parametrize(("name", "order"), [("FE", 1), ("SSP104", 4), ("DP5", 5), ("PD8", 8)])
def test_the_order_of_a_built_in_method_is_found(rk, name, order):
    [design] = import_method(rk.loadRKM(name))
    assert (design.order, design.verified) == (order, True)


def test_the_implied_weight_of_the_first_stage_is_restored(rk):
    method = rk.SSPRK2(5)
    method.alpha[:, 0] = 0
    [design] = import_method(method, spectrum=catalog.load_spectrum("disk"))
    assert design.order == 2
    assert design.dt == pytest.approx(4, rel=1e-4)


def test_what_is_not_an_explicit_method_is_refused(rk):
    with pytest.raises(InvalidMethod, match="not explicit"):
        import_method(rk.loadRKM("GL2"))
    for source in (require_module("nodepy").lm.Adams_Bashforth(2), 3, None):
        with pytest.raises(InvalidMethod, match="Cannot import"):
            import_method(source)
