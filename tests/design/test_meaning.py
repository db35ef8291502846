from dataclasses import replace

import numpy as np
import pytest

import catalog
from catalog.design.meaning import gain_in_words, optimality, scaling
from catalog.problems import setups
from catalog.problems.builtin import BUILTIN_NAMES
from catalog.problems.descriptions import cfl_unit, describe, describe_builtin
from catalog.problems.generators import FAMILIES, generate_spectrum
from catalog.problems.linearization import frozen_envelope
from catalog.spectra.spectrum import Source, Spectrum
from tests.support import designed


def number_in(design):
    return float(scaling(design).formula.replace("/ρ", "").split()[0])


def growth(design, dt, eigenvalues):
    return np.abs(design.polynomial(dt * eigenvalues)).max()


def test_the_cfl_number_is_stable_and_sharp_on_another_mesh():
    design = designed("dg-advection", 16, 3)
    other = generate_spectrum("dg", cells=100, cell_size=0.01, speed=3).eigenvalues
    assert scaling(design).formula == "1.82 Δx/a"
    assert growth(design, 1.82 * 0.01 / 3, other) <= 1 + 1e-9
    assert growth(design, 1.84 * 0.01 / 3, other) > 1.01


@pytest.mark.parametrize(
    ("name", "other", "speed"),
    [
        ("dg-burgers", setups.BURGERS.changed(cells=100), 3),
        ("dg-linearized-euler", setups.LINEARIZED_EULER.changed(cells=20), 4),
    ],
)
def test_the_cfl_number_of_a_built_in_carries_over(name, other, speed):
    design = designed(name, 8, 3)
    dt = number_in(design) * other.scheme.cell_size / speed
    eigenvalues = frozen_envelope(other.scheme, other.state())
    assert growth(design, dt, eigenvalues) <= 1 + 1e-6 < growth(design, 1.03 * dt, eigenvalues)


@pytest.mark.parametrize(
    ("family", "options", "formula"),
    [
        ("upwind", {"speed": -4, "cell_size": 0.5}, "Δx/a"),
        ("upwind", {"speed": (1, 3), "cell_size": 0.5}, "Δx/a"),
        ("central", {"speed": 0, "viscosity": 3, "cell_size": 0.1}, "Δx²/ν"),
    ],
)
def test_forward_euler_has_its_textbook_limit(family, options, formula):
    design = catalog.optimize(generate_spectrum(family, **options), stages=1, order=1)
    assert scaling(design).formula.endswith(formula)
    assert number_in(design) == pytest.approx(0.5 if "ν" in formula else 1, rel=2.1e-3)


@pytest.mark.parametrize("options", [{"viscosity": 0.1}, {"cells": 8}, {"cell_size": (1, 2)}])
def test_no_cfl_number_is_given_where_another_mesh_has_another_shape(options):
    assert cfl_unit(generate_spectrum("upwind", **options)) is None


def test_off_the_hull_the_rule_is_for_these_eigenvalues_alone():
    rule = scaling(designed("dg-advection", 6, 2, region="points"))
    assert rule.formula.endswith("/ρ")
    assert "all these eigenvalues" in rule.rule


def test_every_built_in_and_generated_spectrum_has_its_own_description():
    texts = [describe_builtin(name) for name in BUILTIN_NAMES]
    texts += [describe(generate_spectrum(family)) for family in FAMILIES]
    assert len(set(filter(None, texts))) == len(BUILTIN_NAMES) + len(FAMILIES)
    both = catalog.load_spectrum("disk", generate_spectrum("central", order=4))
    assert "disk" in describe(both)
    assert "Central finite differences of order 4" in describe(both)


@pytest.mark.parametrize("kind", ["built-in", "generated", "union"])
@pytest.mark.parametrize("details", [{}, {"name": [], "family": "dg", "parts": [3]}])
def test_details_that_make_no_sense_give_no_description(kind, details):
    spectrum = Spectrum([-1], source=Source(kind, details=details))
    assert describe(spectrum) is cfl_unit(spectrum) is None


@pytest.mark.parametrize(
    ("gain", "words"),
    [
        (1.577, "6.3 times RK4's step at 4 times the cost: 37% fewer evaluations"),
        (1.0, "4 times RK4's step at 4 times the cost: as many evaluations"),
        (0.8, "3.2 times RK4's step at 4 times the cost: 25% more evaluations"),
        (0.25, "1 times RK4's step at 4 times the cost: 4 times as many evaluations"),
        (300, "1,200 times RK4's step at 4 times the cost: 1 evaluation for every 300 of RK4's"),
    ],
)
def test_the_gain_in_words(gain, words):
    design = designed("dg-advection", 16, 3)
    design = replace(design, verification=replace(design.verification, gain=gain))
    assert gain_in_words(design) == words


def test_the_upper_bound_is_told_as_a_share_of_the_best_possible():
    design = designed("dg-advection", 16, 3)
    assert "at least 50% of" in optimality(replace(design, dt_upper_bound=2 * design.dt))
    assert optimality(replace(design, dt_upper_bound=None)) is None


def test_an_export_says_which_problem_its_step_is_for():
    header = catalog.export([designed("dg-advection", 16, 3)], "fortran")
    assert "dt = 1.82 Δx/a" in header
    assert "Linear advection" in header


def test_the_bound_of_an_ssp_design_is_not_claimed_for_all_methods():
    design = designed("dg-advection", 4, 2, form="ssp", euler_dt=0.002)
    assert design.dt_upper_bound < designed("dg-advection", 4, 2).dt
    assert "both stable and SSP" in optimality(design)
