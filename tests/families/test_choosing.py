from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import catalog
from benchmarks.graded_problems import ring, widths
from catalog.errors import InputError, NoStableStep, VerificationFailed
from catalog.families.levels import LEAST_RATIO, NEARLY_LEAST, Ladder, choose_counts, levels_at
from catalog.families.scheme import Scheme
from catalog.families.verifying import verify_family
from tests.families.support import DISK, family

WIDTHS = widths(30, 6, 1.3)
SHIFT = np.roll(np.eye(len(WIDTHS)), 1, axis=0)
UPWIND = (SHIFT - np.eye(len(WIDTHS))) / WIDTHS[:, None]
# With the mass matrix diag(h), this is symmetric and conserves the heat.
CONDUCTION = (SHIFT - np.eye(len(WIDTHS))) * 2 / (WIDTHS + np.roll(WIDTHS, -1))
HEAT = CONDUCTION @ (np.eye(len(WIDTHS)) - SHIFT.T) / WIDTHS[:, None]


def spectral_radius(plan, matrix):
    step = plan.step(lambda t, u, cells: matrix[cells] @ u, 0, np.eye(len(matrix)))
    return np.abs(np.linalg.eigvals(step)).max()


@settings(max_examples=15)
@given(st.lists(st.floats(1, 30), min_size=1, max_size=12), st.integers(1, 3))
def test_the_choice_needs_nearly_the_least_work_of_all(radii, max_levels):
    radii = np.sort(radii)
    ladder = Ladder(np.array([2, 3, 5, 9, 16]), np.array([2.0, 4, 8, 16, 30]))
    works = []
    for count in range(1, max_levels + 1):
        for chosen in map(list, combinations(range(5), count)):
            counts, reaches = ladder.counts[chosen], ladder.reaches[chosen]
            assert (counts[1:] >= LEAST_RATIO * counts[:-1]).all()
            for dt in np.ravel(reaches[:, None] / radii):
                if dt <= reaches[-1] / radii[-1]:
                    works.append(counts[levels_at(dt, radii, reaches)].sum() / dt)
    choice = choose_counts(radii, ladder, max_levels)
    # The steps that are tried lie 0.7% apart.
    assert min(works) * (1 - 1e-9) <= choice.work <= min(works) * NEARLY_LEAST * 1.007


@pytest.mark.parametrize("problem", ["matrix", "f"])
def test_the_users_jacobian_is_checked_and_named(problem):
    options = {"matrix": sparse.csr_array(UPWIND)}
    if problem == "f":
        options = {"f": lambda t, u, cells: UPWIND[cells] @ u, "u": np.ones(len(WIDTHS))}
        options["neighbours"] = ring(len(WIDTHS))
    made = catalog.optimize_family(DISK, radii=2 / WIDTHS, max_stages=12, **options)
    assert made.verified
    assert f"of {len(WIDTHS)} unknowns" in made.record()["checked_on"][1]
    plan = made.assign(2 / WIDTHS, neighbours=ring(len(WIDTHS)))
    assert (plan.dt, plan.saving) == (made.dt, made.saving)
    assert spectral_radius(plan, UPWIND) == pytest.approx(1, abs=1e-12)


def test_the_step_is_lowered_until_the_users_jacobian_is_stable():
    made = catalog.optimize_family(DISK, radii=1 / WIDTHS, stages=[5, 8, 13], matrix=UPWIND)
    assert "The step is lowered" in made.notes[0]
    plan = made.assign(1 / WIDTHS, neighbours=ring(len(WIDTHS)), dt=made.dt)
    assert spectral_radius(plan, UPWIND) == pytest.approx(1, abs=1e-9)
    assert spectral_radius(family().assign(1 / WIDTHS, neighbours=UPWIND), UPWIND) > 1 + 1e-6


def test_diffusion_is_stable_without_conservation():
    radii = np.abs(HEAT).sum(axis=1)
    made = catalog.optimize_family("real-axis", radii=radii, max_stages=16, conservative=False)
    plan = made.assign(radii, neighbours=HEAT)
    assert len(made.members) > 1
    assert spectral_radius(plan, HEAT) == pytest.approx(1, abs=1e-9)


def test_each_level_may_have_its_own_spectrum():
    waves = np.exp(1j * np.linspace(0, np.pi, 40))
    h = np.repeat([0.1, 0.025, 0.1], [8, 8, 8])
    viscosity, shift = 0.02, np.roll(np.eye(len(h)), 1, axis=0)
    matrix = (shift - np.eye(len(h))) / h[:, None]
    matrix += viscosity * (shift + shift.T - 2 * np.eye(len(h))) / h[:, None] ** 2
    spectra = [(waves - 1) / x + 2 * viscosity * (waves.real - 1) / x**2 for x in (0.1, 0.025)]
    radii = 2 / h + 4 * viscosity / h**2
    made = catalog.optimize_family(*spectra, radii=radii, matrix=matrix, max_stages=12)
    assert [member.spectrum.radius for member in made.members] == pytest.approx([28, 208])
    assert made.division.counts.tolist() == [14, 10]
    plan = made.assign(radii, neighbours=matrix)
    assert spectral_radius(plan, matrix) == pytest.approx(1, abs=1e-9)


def test_on_a_nearly_uniform_mesh_one_method_does_as_well():
    made = catalog.optimize_family(DISK, radii=np.linspace(1, 1.05, 50), max_stages=8)
    assert any("one method does as well" in note for note in made.notes)


def test_the_verifier_finds_a_wrong_coupling_and_a_step_that_is_too_long():
    made = family(3, False)
    first, second, *rest = made.scheme.offers
    moved = [first._replace(weight=first.weight + 1e-9), second, *rest]
    wrong = replace(made, scheme=Scheme(made.scheme.methods, moved))
    assert "order 3 has a residual of 1e-09" in verify_family(wrong).failures[0]
    assert "not conservative" in verify_family(replace(made, conservative=True)).failures[0]
    assert "order 4" in verify_family(replace(made, order=4)).failures[0]

    members = tuple(member._replace(reach=1.2 * member.reach) for member in made.members)
    bold = replace(made, members=members)
    bold = replace(bold, verification=verify_family(bold))
    with pytest.raises(VerificationFailed, match="a mode grows"):
        bold.assign([1.0])


def test_a_problem_on_which_no_family_is_stable_is_refused():
    with pytest.raises(NoStableStep, match=r"No family is jointly stable.* a mode grows"):
        catalog.optimize_family(DISK, stages=[3, 5], radii=[1, 2], matrix=[[0, 40], [-40, 0]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs mesh=, radii= or stages="),
        ({"radii": [1, 0, 2]}, r"cell 1 \(counted from 0\) is 0"),
        ({"radii": [1, np.nan]}, "positive and finite"),
        ({"radii": [[1, 2]]}, r"not of shape \(1, 2\)"),
        ({"radii": [1, 2], "neighbours": ring(5)}, r"shape \(2, 2\)"),
        ({"radii": [1, 2], "matrix": np.eye(3)}, "as many rows for each cell"),
        ({"radii": [1, 2], "f": lambda t, u, cells: 0.0, "u": [1, 1]}, "f returned"),
        ({"radii": [1, 2], "f": abs}, "the state at which"),
        ({"stages": [1, 4]}, "from 2 to 512"),
        ({"stages": [4], "max_stages": 8}, "no maximum"),
        ({"stages": [5], "order": 4, "conservative": False}, "Only a conservative"),
        ({"stages": [4], "order": 5}, "2, 3 or 4"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(InputError, match=message):
        catalog.optimize_family(DISK, **options)
