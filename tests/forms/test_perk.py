import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import catalog
from catalog.errors import InvalidMethod, NoSuchMethod
from catalog.forms.perk.tableau import build_perk, perk_method, subdiagonal_of
from catalog.methods.factoring import polynomial_of
from catalog.polynomials.roots import from_monomials
from catalog.published.collection import published_method
from catalog.verification.evaluation import stability_function
from tests.support import designed, shared_file

TAYLOR = [1, 1, 1 / 2, 1 / 6, 1 / 24]


def test_order_2_has_trixis_tableau():
    method = build_perk(from_monomials([1, 1, 1 / 2, 1 / 9, 1 / 72]), 2)
    np.testing.assert_allclose(method.c, [0, 1 / 6, 1 / 3, 1 / 2], atol=1e-16)
    np.testing.assert_allclose(subdiagonal_of(method, 2), [1 / 4, 1 / 3], rtol=1e-14)


def test_order_3_with_three_stages_is_ssprk33():
    ours = build_perk(from_monomials(TAYLOR[:4]), 3).butcher
    for mine, theirs in zip(ours, published_method("ssprk33").method.butcher, strict=True):
        np.testing.assert_allclose(mine, theirs, atol=1e-15)


def test_order_3_finds_a_double_root():
    assert subdiagonal_of(build_perk(from_monomials(TAYLOR), 3), 3) == pytest.approx([1 / 2, 1 / 8])


@given(st.sampled_from([2, 3, 4]), st.lists(st.floats(0.05, 0.6), max_size=8), st.integers(0, 4))
def test_a_member_is_rebuilt_from_its_polynomial(order, free, skipped):
    evaluations = len(free) + {2: 2, 3: 3, 4: 5}[order]
    stages = evaluations + skipped
    if order == 3:  # its one order condition
        free = [*free, (1 - sum(free[-1:])) / 4]
    method = perk_method(order, stages, free)
    assert (method.stages, method.evaluations) == (stages, evaluations)
    assert subdiagonal_of(method, order) == free

    rebuilt, z = build_perk(polynomial_of(method), order, stages), np.array([-2, 1j, -1 + 2j])
    assert rebuilt.evaluations == evaluations
    np.testing.assert_allclose(
        stability_function(rebuilt, z), stability_function(method, z), atol=1e-9
    )


@pytest.mark.parametrize("stages", [8, 16])
def test_order_3_picks_a_solution_without_negative_entries(stages):
    assert designed("dg-advection", stages, 3, form="perk").method.beta.min() == 0


@pytest.mark.parametrize(
    ("coefficients", "order", "message"),
    [
        ([*TAYLOR, 1 / 120], 4, "one free coefficient fewer"),
        ([*TAYLOR[:4], 1 / 23], 3, "No paired method of order 3"),
    ],
)
def test_a_polynomial_without_a_paired_method_is_refused(coefficients, order, message):
    with pytest.raises(NoSuchMethod, match=message):
        build_perk(from_monomials(coefficients), order)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: perk_method(5, 8, []), "order 2, 3 or 4"),
        (lambda: perk_method(4, 4, []), "needs 5 stages"),
        (lambda: perk_method(4, 6, [0.1, 0.2]), "has 1 free coefficients, not 2"),
        (lambda: build_perk(from_monomials(TAYLOR), 2, 3), "no member with 4"),
        (lambda: subdiagonal_of(published_method("rk4").method, 2), "not in the paired"),
    ],
)
def test_impossible_shapes_are_refused(call, message):
    with pytest.raises(InvalidMethod, match=message):
        call()


@pytest.mark.parametrize(
    "name", ["advection_1d", "euler_vortex_2d", "sd7003_airfoil", "naca0012_transonic"]
)
def test_order_4_reaches_the_published_steps(name):
    table = shared_file("spectra/README.md").read_text()
    published = re.findall(rf"`{name}.txt` \| 4 \| (\d+) \| (\S+) \| P-ERK4", table)
    for stages, dt in (published[0], published[-1]):
        options = {"stages": int(stages), "order": 4, "form": "perk", "region": "points"}
        design = catalog.optimize(shared_file(f"spectra/{name}.txt"), **options)
        assert design.dt == pytest.approx(float(dt), rel=1e-4)


class RefinedMesh:
    """Upwind Burgers on a periodic mesh whose middle is refined twice, with one member a level."""

    LEVELS = np.repeat([0, 1, 2, 1, 0], [20, 4, 8, 4, 20])
    WIDTHS = 0.5**LEVELS / (0.5**LEVELS).sum()
    TOP_SPEED = 1.1

    def __init__(self, order, evaluations):
        self.stages = evaluations[-1]
        members = [
            designed("disk", count, order, form="perk", family_stages=self.stages)
            for count in evaluations
        ]
        self.tableaus = [member.method.butcher for member in members]
        self.A = np.array([tableau.A for tableau in self.tableaus])[self.LEVELS]
        steps = np.array([member.dt for member in members])[self.LEVELS]
        self.dt = (steps * self.WIDTHS).min() / self.TOP_SPEED
        self.start = 1 + 0.1 * np.sin(2 * np.pi * np.cumsum(self.WIDTHS))
        self.cell_evaluations = 0

    def slope(self, u, cells=slice(None)):
        return (np.roll(u, 1)[cells] ** 2 - u[cells] ** 2) / (2 * self.WIDTHS[cells])

    def run(self, dt, steps):
        u, b = self.start, self.tableaus[0].b
        for _ in range(steps):
            slopes = np.zeros((len(u), self.stages))
            for i in range(self.stages):
                needed = self.A[:, :, i].any(axis=1) | (b[i] != 0)
                slopes[needed, i] = self.slope(u + dt * (self.A[:, i] * slopes).sum(axis=1), needed)
                self.cell_evaluations += needed.sum()
            u = u + dt * slopes @ b
        return u


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("order", "evaluations", "saved"),
    [(2, (3, 5, 9), 0.54), (3, (3, 4, 7), 0.47), (4, (5, 7, 10), 0.40)],
)
def test_a_family_on_a_locally_refined_mesh(order, evaluations, saved):
    mesh = RefinedMesh(order, evaluations)
    for tableau in mesh.tableaus:
        np.testing.assert_array_equal(tableau.b, mesh.tableaus[0].b)
        np.testing.assert_allclose(tableau.c, mesh.tableaus[0].c, atol=2e-16)

    steps = 60
    u = mesh.run(mesh.dt, steps)
    assert np.abs(u - 1).max() < 0.1
    assert mesh.WIDTHS @ u == pytest.approx(mesh.WIDTHS @ mesh.start, abs=1e-14)
    assert mesh.cell_evaluations == steps * np.array(evaluations)[mesh.LEVELS].sum()
    share = mesh.cell_evaluations / (steps * mesh.stages * len(u))
    assert 1 - share == pytest.approx(saved, abs=0.005)

    end = 0.2
    exact = solve_ivp(
        lambda t, u: mesh.slope(u), (0, end), mesh.start, "DOP853", rtol=1e-13, atol=1e-14
    ).y[:, -1]
    coarse, fine = (np.abs(mesh.run(end / n, n) - exact).max() for n in (160, 320))
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.15)


def test_stable_members_need_not_make_a_stable_family():
    mesh = RefinedMesh(2, (5, 9, 16))
    with np.errstate(all="ignore"):
        assert not np.abs(mesh.run(0.8 * mesh.dt, 100) - 1).max() < 0.1
    assert np.abs(mesh.run(0.6 * mesh.dt, 100) - 1).max() < 0.1
