import numpy as np
import pytest
from scipy.integrate import solve_ivp

from benchmarks.graded_problems import ring, shock
from catalog.errors import BlowUp, CatalogWarning, InvalidRequest
from tests.families.support import KINDS, family, step_by_definition

COUNT = 12
NEIGHBOURS = ring(COUNT)
U0 = 1 + np.sin(np.arange(COUNT)) / 2


def nonlinear(t, u, cells=slice(None)):
    return (np.cos(t) * np.roll(u, 1) ** 2 - u * np.roll(u, -1))[cells]


def plan_with_every_level(made):
    """The levels are forced, so that a smooth ODE sees every pair of members."""
    radii = made.reaches[np.arange(COUNT) % len(made.members)]
    with pytest.warns(CatalogWarning, match="no buffer"):
        return made.assign(radii, dt=1.0)


@pytest.mark.parametrize(
    ("order", "conservative", "form"),
    [*((*kind, "bounded") for kind in KINDS), (2, True, "perk"), (3, True, "perk")],
)
def test_a_step_is_that_of_the_tables_and_has_their_order(order, conservative, form):
    made = family(order, conservative, form)
    plan = plan_with_every_level(made)
    assert set(plan.levels) == set(range(len(made.members)))
    expected = step_by_definition(made.scheme, plan.levels, nonlinear, 0.3, U0, 0.2)
    assert plan.step(nonlinear, 0.3, U0, 0.2) == pytest.approx(expected, abs=1e-13)

    exact = solve_ivp(nonlinear, (0, 1), U0, "DOP853", rtol=1e-13, atol=1e-14).y[:, -1]
    coarse, fine = (
        np.abs(plan.integrate(nonlinear, (0, 1), U0, dt=1 / steps) - exact).max()
        for steps in (32, 64)
    )
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.25)
    assert made.timetable.registers + 2 <= 11


@pytest.mark.parametrize(("order", "conservative"), KINDS)
def test_only_a_conservative_family_keeps_the_mass(order, conservative):
    problem = shock(coarse=20, ratio=4)
    u0 = 0.6 + 0.1 * np.sin(2 * np.pi * np.cumsum(problem.weights))
    plan = family(order, conservative).assign(problem.radii, neighbours=problem.neighbours)
    drift = abs(problem.total(plan.integrate(problem.f, (0, 0.5), u0)) - problem.total(u0))
    assert drift < 1e-14 if conservative else drift > 1e-11


def test_f_is_evaluated_as_often_as_the_saving_says_and_reads_only_valid_cells():
    problem, made = shock(coarse=40, ratio=4), family()
    plan = made.assign(problem.radii, neighbours=problem.neighbours)
    calls = []

    def f(t, u, cells):
        calls.append(cells)
        (level,) = set(plan.levels[cells])
        valid = np.full_like(u, np.nan)
        for rows in (cells, plan.reads[level]):
            valid[rows] = u[rows]
        return problem.f(t, valid, cells)

    expected = step_by_definition(made.scheme, plan.levels, problem.whole, 0, problem.u0, plan.dt)
    assert plan.step(f, 0, problem.u0) == pytest.approx(expected, abs=1e-13)
    assert len(set(map(id, calls))) == len(set(plan.levels))
    largest = made.members[-1]
    alone = largest.evaluations * len(plan.levels) * problem.radii.max() / largest.own_reach
    assert plan.saving == pytest.approx(alone / (sum(map(len, calls)) / plan.dt))


def test_the_state_may_have_any_shape_and_is_left_alone():
    plan = plan_with_every_level(family())
    u = np.outer(U0, [1, 2j]).reshape(COUNT, 2, 1)
    before = u.copy()
    result = plan.step(lambda t, u, cells: -u[cells], 0, u, 0.01)
    assert (u == before).all()
    assert result == pytest.approx(np.exp(-0.01) * u, rel=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda plan: plan.step(lambda t, u, cells: u[0], 0, U0), "on those cells alone"),
        (lambda plan: plan.step(nonlinear, 0, U0[1:]), "each of the 12 cells"),
        (lambda plan: plan.step(nonlinear, 0, U0, 1.01 * plan.dt), "above the stable step"),
        (lambda plan: plan.integrate(nonlinear, (1, 0), U0), "two finite times that rise"),
        (lambda plan: plan.step(lambda t, u, cells: 1j * u[cells], 0, U0), "a complex state"),
    ],
)
def test_a_bad_call_names_its_cause(call, message):
    with pytest.raises(InvalidRequest, match=message):
        call(family().assign(np.ones(COUNT), neighbours=NEIGHBOURS, dt=family().reaches[0]))


def test_radii_that_are_too_small_end_in_a_blow_up_that_says_so():
    problem = shock(coarse=20, ratio=4)
    plan = family().assign(problem.radii / 3, neighbours=problem.neighbours)
    with pytest.raises(BlowUp, match="The radii must hold"):
        plan.integrate(problem.f, (0, 50), problem.u0)
