import sys
from itertools import pairwise

import numpy as np
import pytest

from catalog.solver.core.state import Code
from tests.solver.building import LANGUAGES, SANITIZERS, run
from tests.solver.cases import BUMP, CASES, RHO, SINE, TIGHT, slow
from tests.solver.drivers import Compiled
from tests.solver.equations import evolved, heat
from tests.support import ROOT

each_language = pytest.mark.parametrize("language", LANGUAGES)


@pytest.mark.sweep
@pytest.mark.parametrize("name", CASES)
def test_the_three_drivers_reach_the_solution_for_the_same_work(name, drivers):
    """Given the radius, they take the same steps. Their estimates start from different noise."""
    f, span, u0, exact, radius, error, options, shape, order = CASES[name]
    given, estimated = (
        [
            drivers[one](f, span, u0, shape=shape, order=order, **options, **known)
            for one in ("solve", *LANGUAGES)
        ]
        for known in ({"radius": radius}, {})
    )
    for result in (*given, *estimated):
        assert (result.is_success, result.t) == (True, span[1])
        assert np.abs(result.u - exact).max() < error
    assert given[1].evaluations == pytest.approx(given[0].evaluations, rel=0.03)
    # Compiled noise is a hash of the state, so it is constant at rest, and a step must fail first.
    assert estimated[1].evaluations <= 1.15 * estimated[0].evaluations or name == "from rest"
    for _, c, fortran in (given, estimated):
        assert c.evaluations == fortran.evaluations
        np.testing.assert_allclose(c.u, fortran.u, rtol=0, atol=1e-9)


@each_language
def test_output_between_steps_changes_nothing_and_comes_once(language, library):
    times = np.linspace(0, 0.02, 41)
    plain, dense = (Compiled(library(language), heat, BUMP) for _ in range(2))
    for t0, t1 in [(0, 0.01), (0.01, 0.02)]:
        assert plain(t0, t1, resume=True, **TIGHT) == dense(
            t0, t1, t_eval=times, resume=True, **TIGHT
        )
    np.testing.assert_array_equal(dense.u, plain.u)
    np.testing.assert_allclose(dense.states, [evolved(heat, BUMP, t) for t in times], atol=5e-5)


@each_language
def test_a_resumed_run_costs_little_more_than_one_call(language, library):
    solve, times = Compiled(library(language), heat, BUMP), np.linspace(0, 0.02, 11)
    for t0, t1 in pairwise(times):
        solve(t0, t0 + 1e-12, resume=True, **TIGHT)
        result = solve(t0 + 1e-12, t1, resume=True, **TIGHT)
    whole = Compiled(library(language), heat, BUMP)(0, 0.02, **TIGHT)
    assert whole.steps < result.steps <= whole.steps + 25
    assert whole.evaluations < result.evaluations < 1.2 * whole.evaluations
    assert np.abs(solve.u - CASES["heat"].exact).max() < 1e-4


@each_language
def test_a_run_goes_on_from_where_its_evaluations_ran_out(language, library):
    solve = Compiled(library(language), heat, BUMP)
    stop = solve(0, 0.02, max_evaluations=500, **TIGHT)
    assert stop.status == Code.OUT_OF_EVALUATIONS
    assert 500 <= stop.evaluations < 530
    np.testing.assert_allclose(solve.u, evolved(heat, BUMP, stop.t), atol=1e-4)
    rest = solve(stop.t, 0.02, first_step=stop.next_step, **TIGHT)
    assert (
        stop.steps + rest.steps
        <= Compiled(library(language), heat, BUMP)(0, 0.02, **TIGHT).steps + 2
    )


@each_language
def test_stages_are_capped_by_the_ladder_the_caller_and_round_off(language, library):
    def most_stages(**options):
        return Compiled(library(language), heat, 1 + 0 * SINE)(0, 0.02, RHO, **options).most_stages

    assert most_stages() == 24
    assert most_stages(max_stages=12) == 12
    assert most_stages(rtol=1e-20, atol=1e-20) == 10


@each_language
def test_a_first_step_that_leaves_the_domain_of_f_is_rejected(language, library):
    solve = Compiled(library(language), lambda t, u: -(np.sqrt(u) ** 3), [1.0])
    result = solve(0, 50, radius=0, first_step=50)
    assert (result.status, result.rejected > 0) == (Code.OK, True)
    assert solve.u[0] == pytest.approx(26**-2, rel=0.01)


@each_language
@pytest.mark.parametrize(
    ("f", "options", "status", "t"),
    [
        (lambda t, u: u**2, {}, Code.STEP_TOO_SMALL, 1),
        (lambda t, u: -u if t < 0.5 else np.nan * u, {}, Code.NOT_FINITE, 0.5),
        (lambda t, u: np.inf * u, {}, Code.NOT_FINITE, 0),
        *((slow, {"radius": bad}, Code.BAD_RADIUS, 0) for bad in (-1, np.nan, np.inf)),
        *((slow, {name: -1}, Code.BAD_INPUT, 0) for name in ("rtol", "max_evaluations")),
        *((slow, {name: np.nan}, Code.BAD_INPUT, 0) for name in ("atol", "first_step", "max_step")),
        (slow, {"t_eval": [1, 0.5]}, Code.BAD_INPUT, 0),
        (slow, {"max_stages": 2}, Code.BAD_INPUT, 0),
    ],
)
def test_a_failure_has_a_name_and_leaves_the_last_good_state(
    language, library, f, options, status, t
):
    solve = Compiled(library(language), f, [1.0, 0.5])
    result = solve(0, 2, **options)
    assert (result.status, result.t) == (status, pytest.approx(t, abs=0.01))
    assert np.isfinite(solve.u).all()


@each_language
def test_nothing_to_do_takes_no_evaluation(language, library):
    for u0, t1 in [([], 1), ([1.0], 0)]:
        result = Compiled(library(language), None, u0)(0, t1)
        assert (result.status, result.evaluations, result.t) == (Code.OK, 0, t1)
    assert Compiled(library(language), None, [1.0])(0, np.inf).status == Code.BAD_INPUT


@pytest.mark.slow
def test_the_cases_run_clean_under_the_sanitizers(library):
    checks = {"c": (), "fortran": ("-fcheck=all",)}
    built = [library(one, flags=(*SANITIZERS, *checks[one])) for one in LANGUAGES]
    run(
        *(sys.executable, "-m", "tests.solver.cases", *built),
        cwd=ROOT,
        LD_PRELOAD=run("gcc", "-print-file-name=libasan.so").strip(),
        ASAN_OPTIONS="detect_leaks=0",  # they would be Python's
    )
