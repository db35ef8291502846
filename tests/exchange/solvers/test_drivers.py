import sys
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from tests.exchange.solvers.building import LANGUAGES, SANITIZERS, library, run
from tests.exchange.solvers.cases import BUMP, CASES, RHO, SINE, TIGHT, slow
from tests.exchange.solvers.drivers import Compiled, in_python
from tests.integration.adaptive.equations import Counted, evolved, heat
from tests.support import ROOT

# Where the radius moves fast, or F jumps, an estimate costs `solve` itself more than 15%.
HARD_TO_FOLLOW = {"nonlinear", "fourth order", "forcing that jumps"}

each_language = pytest.mark.parametrize("language", LANGUAGES)


@cache
def outcome(name, driver, knows_radius=True):
    case = CASES[name]
    if driver == "python":
        return in_python(case, knows_radius)
    f = Counted(case.f)
    solve = Compiled(library(driver, case.shape, case.order), f, case.u0)
    result = solve(*case.span, radius=case.radius if knows_radius else None, **case.options)
    assert result.evaluations == len(f.times)
    assert (min(f.times), max(f.times)) == (min(case.span), max(case.span))
    return result


@pytest.mark.parametrize("name", CASES)
def test_the_three_drivers_reach_the_solution_for_the_same_work(name):
    case, python = CASES[name], outcome(name, "python")
    given, estimated = ([outcome(name, one, knows) for one in LANGUAGES] for knows in (True, False))
    for result in (python, *given, *estimated):
        assert (result.status, result.t) == ("ok", case.span[1])
        assert np.abs(result.u - case.exact).max() < case.error
    assert given[0].evaluations == pytest.approx(python.evaluations, rel=0.03)
    peer = outcome(name, "python", False) if name in HARD_TO_FOLLOW else python
    assert estimated[0].evaluations <= 1.15 * peer.evaluations
    for c, fortran in (given, estimated):
        assert c[2:6] == fortran[2:6]
        np.testing.assert_allclose(c.u, fortran.u, rtol=0, atol=1e-9)


@each_language
def test_a_resumed_run_costs_little_more_than_one_call(language):
    solve, times = Compiled(library(language), heat, BUMP), np.linspace(0, 0.02, 11)
    for t0, t1 in pairwise(times):
        solve(t0, t0 + 1e-12, resume=True, **TIGHT)
        result = solve(t0 + 1e-12, t1, resume=True, **TIGHT)
    whole = outcome("heat", language, False)
    assert whole.steps < result.steps <= whole.steps + 25
    assert whole.evaluations < result.evaluations < 1.2 * whole.evaluations
    assert np.abs(result.u - CASES["heat"].exact).max() < 1e-4


@each_language
def test_a_run_goes_on_from_where_its_evaluations_ran_out(language):
    solve = Compiled(library(language), heat, BUMP)
    stop = solve(0, 0.02, max_evaluations=500, **TIGHT)
    assert stop.status == "out_of_evaluations"
    assert 500 <= stop.evaluations < 530
    np.testing.assert_allclose(stop.u, evolved(heat, BUMP, stop.t), atol=1e-4)
    rest = solve(stop.t, 0.02, first_step=stop.next_step, **TIGHT)
    assert stop.steps + rest.steps <= outcome("heat", language, False).steps + 1


@each_language
def test_stages_are_capped_by_the_ladder_the_caller_and_round_off(language):
    def most_stages(**options):
        return Compiled(library(language), heat, 1 + 0 * SINE)(0, 0.02, RHO, **options).most_stages

    assert most_stages() == 24
    assert most_stages(max_stages=13) == 12
    assert most_stages(rtol=1e-20, atol=1e-20) == 8


@each_language
def test_a_first_step_that_leaves_the_domain_of_f_is_rejected(language):
    solve = Compiled(library(language), lambda t, u: -(np.sqrt(u) ** 3), [1.0])
    result = solve(0, 50, radius=0, first_step=50)
    assert (result.status, result.rejected > 0) == ("ok", True)
    assert result.u[0] == pytest.approx(26**-2, rel=0.01)


@each_language
def test_a_variable_may_still_cross_zero_after_f_has_failed(language):
    f = Counted(lambda t, u: np.nan * u if len(f.times) == 2 else 0 * u - 1)
    result = Compiled(library(language), f, [0.1])(0, 1, radius=0, atol=0.01, max_step=0.005)
    assert (result.rejected, result.u[0]) == (1, pytest.approx(-0.9, abs=0.01))


@each_language
def test_zeros_stay_in_the_domain_of_f_while_the_radius_is_estimated(language):
    u0 = np.maximum(SINE, 0)
    result = Compiled(library(language), lambda t, u: slow(t, u**2.5), u0)(0, 0.3)
    assert (result.status, result.u.min()) == ("ok", 0)
    assert result.u.sum() == pytest.approx(u0.sum(), rel=1e-6)
    assert result.radius == pytest.approx(0.025 * RHO * result.u.max() ** 1.5, rel=0.2)


@each_language
@pytest.mark.parametrize(
    ("f", "options", "status", "t"),
    [
        (lambda t, u: u**2, {}, "step_too_small", 1),
        (lambda t, u: -u if t < 0.5 else np.nan * u, {}, "not_finite", 0.5),
        (lambda t, u: np.inf * u, {}, "not_finite", 0),
        *((slow, {"radius": bad}, "bad_radius", 0) for bad in (-1, np.nan, np.inf)),
        *((slow, {name: -1}, "bad_input", 0) for name in ("rtol", "max_evaluations")),
        *((slow, {name: np.nan}, "bad_input", 0) for name in ("atol", "first_step", "max_step")),
        (slow, {"max_stages": 2}, "bad_input", 0),
    ],
)
def test_a_failure_has_a_name_and_leaves_the_last_good_state(language, f, options, status, t):
    result = Compiled(library(language), f, [1.0, 0.5])(0, 2, **options)
    assert (result.status, result.t) == (status, pytest.approx(t, abs=0.01))
    assert np.isfinite(result.u).all()


@each_language
def test_nothing_to_do_takes_no_evaluation(language):
    for u0, t1 in [([], 1), ([1.0], 0)]:
        result = Compiled(library(language), None, u0)(0, t1)
        assert (result.status, result.evaluations, result.t) == ("ok", 0, t1)
    assert Compiled(library(language), None, [1.0])(0, np.inf).status == "bad_input"


def test_the_cases_run_clean_under_the_sanitizers():
    checks = {"c": (), "fortran": ("-fcheck=all",)}
    built = [library(one, flags=(*SANITIZERS, *checks[one])) for one in LANGUAGES]
    run(
        *(sys.executable, "-m", "tests.exchange.solvers.cases", *built),
        cwd=ROOT,
        LD_PRELOAD=run("gcc", "-print-file-name=libasan.so").strip(),
        ASAN_OPTIONS="detect_leaks=0",  # they would be Python's
    )
