import contextlib
import re
from collections import Counter

import numpy as np
import pytest
import scipy.integrate

from catalog import Method, Region, load_spectrum
from catalog.errors import InputError
from catalog.methods.series import density, trees_up_to
from catalog.published.collection import published_method, published_methods
from catalog.published.papers import papers
from catalog.verification.result import ORDER_TOLERANCE
from catalog.verification.ssp import ssp_coefficient
from catalog.verification.stable_step import stable_step
from catalog.verification.verify import verify
from tests.support import ROOT, require_module

ALL = published_methods()
# The papers count no register for F, whose values they add or write in place.
REGISTERS = {"2N": 3, "2C": 3, "2R": 3, "3R": 4, "4R": 5, "5R": 6, "3S*": 4}


def named(methods):
    return pytest.mark.parametrize("one", list(methods), ids=lambda one: one.name)


def interval(method, axis):
    return stable_step(method, Region(load_spectrum(f"{axis}-axis")))


@named(ALL)
def test_each_has_its_stated_order_and_no_looser_tolerance_than_it_needs(one):
    verification = verify(one.method, order=one.order, tolerance=one.tolerance or ORDER_TOLERANCE)
    assert (verification.failures, verification.order) == ((), one.order)
    assert (verification.row_sum_error, verification.estimator_order) == (0, one.estimator_order)
    if one.tolerance:
        assert max(verification.order_residuals[: one.order]) > one.tolerance / 10


@named(one for one in ALL if one.estimator_order or one.method.estimator)
def test_the_embedded_method_has_its_stated_order(one):
    A, b, _ = one.method.butcher
    with_last_slope = np.pad(np.vstack([A, b]), ((0, 0), (0, 1)))
    embedded = Method.from_butcher(with_last_slope, one.method.embedded)
    # In Butcher form, the rounding of each weight is multiplied by the entries of A.
    tolerance = max(ORDER_TOLERANCE, np.abs(b).max() * np.abs(A).max() * 2**-48)
    assert verify(embedded, tolerance=tolerance).order == one.estimator_order


@named(one for one in ALL if one.scheme in REGISTERS and one.method.stages > 3)
def test_a_low_storage_method_steps_in_the_registers_of_its_scheme(one):
    method = one.method
    assert method.registers == REGISTERS[one.scheme]
    assert method.schedule_with([method.estimator]).registers == method.registers + bool(
        method.estimator
    )
    A, b, c = method.butcher
    u, slopes = np.array([1.0, -0.5]), np.zeros((method.stages, 2))

    def f(t, u):
        return np.sin(3 * t) - u * u[::-1]

    for i in range(method.stages):
        slopes[i] = 0.1 * f(0.1 * c[i], u + A[i] @ slopes)
    np.testing.assert_allclose(method.step(f, 0, u, 0.1), u + b @ slopes, atol=1e-13)


@pytest.mark.parametrize(
    "alias", ["BS3", "BS5", "DP5", "Tsit5", "CK5", "Fehlberg45", "SSP43", "SSP63", "SSP104", "PD8"]
)
def test_intervals_and_ssp_coefficients_are_those_of_nodepy(alias):
    theirs, ours = require_module("nodepy").rk.loadRKM(alias).__num__(), published_method(alias)
    assert interval(ours.method, "real") == pytest.approx(
        theirs.real_stability_interval(mode="float"), rel=1e-6
    )
    assert ssp_coefficient(ours.method) == pytest.approx(
        theirs.absolute_monotonicity_radius(), abs=1e-5
    )


@pytest.mark.parametrize("name", ["ndblsrk144", "parsani3s94", "ckllsrk54-3c", "ssprk54", "bs3"])
def test_imaginary_intervals_end_where_nodepys_polynomial_leaves_the_disk(name):
    """NodePy's own search in floats stops at a root that round-off puts next to the origin."""
    method = published_method(name).method
    theirs = require_module("nodepy").rk.ExplicitRungeKuttaMethod(*method.butcher[:2])
    P, _ = theirs.stability_function(mode="float")
    end = 1j * interval(method, "imaginary")
    assert abs(P(end * np.linspace(0, 1 - 1e-6, 500))).max() < 1 + 1e-9 < abs(P(end * (1 + 1e-6)))


@pytest.mark.parametrize("stages", [4, 10, 40])
@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("rkl1", lambda s: s * (s + 1)),
        ("rkl2", lambda s: (s * s + s - 2) / 2),
        ("rkg1", lambda s: s * (s + 3) / 2),
        ("rkg2", lambda s: (s + 4) * (s - 1) / 3),
    ],
)
def test_legendre_and_gegenbauer_methods_reach_their_formulas(name, limit, stages):
    """With an even degree, P is 1 again where the polynomial's argument is −1."""
    assert interval(published_method(name, stages).method, "real") == pytest.approx(limit(stages))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ssprk54", 1.5082),
        ("ssprk53", 2.6506),
        ("ssprk63", 3.5184),
        ("ssprk73", 4.2879),
        ("ssprk83", 5.1071),
    ],
)
def test_ssp_coefficients_are_the_optimal_ones(name, expected):
    assert ssp_coefficient(published_method(name).method) == pytest.approx(expected, abs=1e-4)


def test_names_aliases_and_tables_each_belong_to_one_method():
    assert len({one.method.id for one in ALL}) == len(ALL)
    for one in ALL:
        assert published_method(one.name) is one
        for alias in one.aliases.values():
            assert published_method(alias, one.method.stages) is one


def test_every_paper_is_cited_and_has_a_doi_of_its_own():
    assert {paper.key for one in ALL for paper in one.papers} == set(papers())
    dois = Counter(paper.doi for paper in papers().values() if paper.doi)
    assert all(re.fullmatch(r"10\.\d{4}/\S+", doi) and uses == 1 for doi, uses in dois.items())


@pytest.mark.parametrize(
    ("name", "stages", "message"),
    [
        ("tsit", None, "Did you mean tsit5"),
        ("../papers", None, "no published method"),
        ("dp5", 7, "dp5 has 6 stages, not 7"),
        ("rkl2", None, "needs a number of stages, at least 2"),
        ("rock2-s25", None, "no member of 25 stages. Take 24 or 26"),
        ("rock4", 200, "Take 152"),
        ("ssprk3", 8, "Take 4 or 9"),
        ("rkg2-s1", None, "at least 2"),
        ("rkl1-s99999", None, "Ask for fewer"),
    ],
)
def test_what_was_not_published_is_refused(name, stages, message):
    with pytest.raises(InputError, match=message):
        published_method(name, stages)


def tableau_of_nodepy(alias, stages):
    rk = require_module("nodepy").rk
    theirs = (getattr(rk, alias)(stages) if hasattr(rk, alias) else rk.loadRKM(alias)).__num__()
    return theirs.A, theirs.b, getattr(theirs, "bhat", None)


def tableau_of_scipy(alias, stages):
    theirs = getattr(scipy.integrate, alias)
    error = theirs.E5 if alias == "DOP853" else -theirs.E
    return theirs.A, theirs.B, np.append(theirs.B, 0) - error


def tableau_of_diffrax(alias, stages):
    """Its estimators are often its own, so only the method is compared."""
    theirs = getattr(require_module("diffrax"), alias).tableau
    return [[*row, *[0] * stages][:stages] for row in ([], *theirs.a_lower)], theirs.b_sol, None


TABLEAUS = {"NodePy": tableau_of_nodepy, "SciPy": tableau_of_scipy, "diffrax": tableau_of_diffrax}


@pytest.mark.parametrize("library", TABLEAUS)
def test_an_alias_names_the_same_tableau_in_its_library(library):
    for one in (one for one in ALL if library in one.aliases):
        stages = one.method.stages
        if (library, one.name) == ("diffrax", "euler"):  # It has no tableau there.
            continue
        A, b, embedded = TABLEAUS[library](one.aliases[library], stages)
        ours, same = one.method.butcher, {"rtol": 0, "atol": 1e-13, "err_msg": one.name}
        if one.name == "ssprk54":
            same["atol"] = 1e-9  # As its note says.
        np.testing.assert_allclose(ours.A[:, :-1], np.array(A)[:stages, : stages - 1], **same)
        np.testing.assert_allclose(np.append(ours.b, 0)[: len(b)], b, **same)
        if embedded is not None:
            np.testing.assert_allclose(
                one.method.embedded[: len(embedded)], embedded.astype(float), **same
            )


@pytest.mark.parametrize(
    ("alias", "name"),
    [("RK45", "dp5"), ("RK23", "bs3"), ("Dopri5", "dp5"), ("Bosh3", "bs3"), ("DP8", "dop853")],
)
def test_the_names_of_other_libraries_work(alias, name):
    assert published_method(alias).name == name


@pytest.mark.parametrize(
    ("family", "order", "count", "share"), [("rock2", 2, 46, 0.81), ("rock4", 4, 50, 0.35)]
)
def test_every_member_of_rock_has_its_orders_and_the_interval_grows_as_published(
    family, order, count, share
):
    members = []
    for stages in range(201):
        with contextlib.suppress(InputError):
            members.append(published_method(family, stages))
    assert len(members) == count
    for one in members:
        series, embedded = one.method.series, one.method.embedded
        for tree in trees_up_to(order):
            assert series.of_stages(tree)[-1] == pytest.approx(1 / density(tree), abs=1e-12)
        for tree in trees_up_to(order - 1):
            assert embedded @ series.of_slopes(tree) == pytest.approx(1 / density(tree), abs=1e-12)
    method = published_method(family, 32).method
    assert interval(method, "real") / 32**2 == pytest.approx(share, abs=0.002)


def test_the_notice_credits_every_source():
    notice = (ROOT / "NOTICE").read_text("utf-8")
    assert [one.name for one in ALL if one.source and one.source not in notice] == []
