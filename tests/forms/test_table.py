import numpy as np
import pytest

import catalog
from catalog.design.adoption import adopt
from catalog.design.pipeline import build
from catalog.errors import NoSuchMethod
from catalog.forms.perk.tableau import subdiagonal_of
from tests.support import designed


@pytest.mark.parametrize(
    ("options", "order"),
    [
        ({"form": "chain", "linear": True}, 2),
        ({"form": "lebedev", "linear": True}, 2),
        ({"form": "perk", "linear": True}, 2),
        ({"form": "perk", "family_stages": 12}, 3),
    ],
)
def test_every_form_carries_the_same_polynomial(options, order):
    chain = designed("dg-advection", 8, 3)
    other = build(chain, **options)
    assert (other.verified, other.order, other.linear_order) == (True, order, 3)
    assert (other.dt, other.method.evaluations) == (chain.dt, 8)
    assert other.id != chain.id


def test_a_polynomial_without_a_spectrum_gets_its_order_too():
    imported = adopt(designed("disk", 8, 4, linear=True).method, action="import")
    assert (imported.order, build(imported, form="chain", linear=False).order) == (2, 4)


def test_linear_order_4_in_the_perk_form_gives_up_no_step():
    design = designed("disk", 8, 4, form="perk", linear=True)
    assert design.dt == designed("disk", 8, 4, linear=True).dt
    assert len(subdiagonal_of(design.method, 2)) == 6


def test_perk_order_4_says_what_its_condition_costs():
    free, paired = designed("disk", 8, 4, linear=True), designed("disk", 8, 4, form="perk")
    assert paired.dt < 0.9 * free.dt
    assert paired.dt_upper_bound == free.dt_upper_bound
    assert f"{100 * paired.dt / free.dt:.5g}% of its step" in paired.remarks[0]
    with pytest.raises(NoSuchMethod, match=r"optimize.*form='perk'"):
        build(free, form="perk", linear=False)


def test_perk_order_4_warns_near_the_point_that_it_cannot_pass():
    design = designed("real-axis", 14, 4, form="perk")
    assert abs(design.polynomial(-35.32)) > 90
    assert "more stages will gain little" in design.remarks[-1]
    assert len(designed("disk", 8, 4, form="perk").remarks) == 1


def test_perk_order_3_falls_back_on_the_best_polynomial_that_has_a_method():
    """The optimum for this one eigenvalue has γ_4 > 1/24, so RK4's polynomial is the best left."""
    spectrum, options = [-0.02 + 1j], {"stages": 4, "order": 3}
    free = catalog.optimize(spectrum, **options)
    paired = catalog.optimize(spectrum, form="perk", **options)
    assert paired.order == 3
    assert paired.dt < free.dt <= paired.dt_upper_bound
    assert paired.polynomial(-2.0) == pytest.approx(1 / 3)
    assert "no paired method of order 3" in paired.remarks[0]


@pytest.mark.sweep
@pytest.mark.parametrize("order", [2, 3, 4])
def test_perk_is_refused_where_round_off_ruins_it(order):
    assert designed("disk", 20, order, form="perk").verified
    with pytest.raises(NoSuchMethod, match=r"Round-off ruins .* form='chain'"):
        designed("disk", 32, order, form="perk")


def test_a_hopeless_perk_request_is_refused_before_solving():
    phases = []
    with pytest.raises(NoSuchMethod, match="form='chain'"):
        catalog.optimize(np.array([-1.0]), stages=1024, form="perk", progress=phases.append)
    assert phases == []
