"""`Solver`, and the options `stops`, `events`, `args` and `nonnegative`."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from catalog import BlowUp, InputError, Solver, solve
from tests.solver.equations import BUMP, Counted, evolved, heat, laplacian


def test_twenty_calls_cost_little_more_than_one():
    def f(t, u):
        return 0.01 * laplacian(u) + u * (1 - u)

    whole, solver = solve(f, (0, 5), BUMP, rtol=1e-4), Solver(f, 0, BUMP, rtol=1e-4)
    for t in np.linspace(0, 5, 21)[1:]:
        assert solver.advance(t) is solver.u
        assert solver.t == t
    np.testing.assert_allclose(solver.u, whole.u, atol=1e-3)
    assert solver.evaluations < 1.5 * whole.evaluations


def test_the_state_and_f_may_change_between_calls():
    source = [0.0]
    solver = Solver(lambda t, u, rate: rate * heat(t, u) + source[0], 0, BUMP, args=[2], rtol=1e-6)
    kept = solver.advance(0.001)
    solver.u = solver.u + 1
    solver.advance(0.002)[:] *= 3
    source[0] = 1000
    np.testing.assert_allclose(solver.advance(0.003), 3 * evolved(heat, BUMP, 0.006) + 4, atol=3e-5)
    np.testing.assert_allclose(kept, evolved(heat, BUMP, 0.002), atol=1e-5)


def test_it_runs_backward_but_does_not_turn():
    solver = Solver(lambda t, u: t * u, 1, 1.0, rtol=1e-7)
    assert (solver.advance(1), solver.evaluations) == (1, 0)
    assert solver.advance(0) == pytest.approx(np.exp(-0.5), rel=1e-6)
    for wrong, message in [
        (0.5, "cannot turn back"),
        (np.nan, "finite time"),
        ("1", "finite time"),
    ]:
        with pytest.raises(InputError, match=message):
            solver.advance(wrong)
    solver.u = [1.0, 2.0]
    with pytest.raises(InputError, match="like u0"):
        solver.advance(-1)
    with pytest.raises(InputError, match="t_eval"):
        Solver(heat, 0, BUMP, t_eval=[1])


def test_it_goes_on_after_a_failure():
    solver = Solver(lambda t, u: u * u, 0, 1.0, rtol=1e-6)
    with pytest.raises(BlowUp):
        solver.advance(2)
    assert solver.t == pytest.approx(1, abs=1e-4)
    solver.u = -1.0
    assert solver.advance(2) == pytest.approx(-0.5, abs=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("after", "before"), [(np.greater, np.less), (np.greater_equal, np.less_equal)]
)
def test_stops_catch_a_short_pulse_from_either_side(sign, after, before):
    def f(t, u):
        return 1e3 * (after(sign * t, 5) and before(sign * t, 5.001))

    result = solve(f, (0, sign * 10), 0.0, stops=sign * np.array([5.001, 5, 5, 20, -1]))
    assert (result.u, result.rejected) == (pytest.approx(sign, rel=1e-9), 0)
    assert {sign * 5, sign * 5.001} <= set(result.history.t)


@pytest.mark.parametrize("end", [20, -20])
@pytest.mark.parametrize("t_eval", [None, np.linspace(0, 1, 41)])
def test_events_and_args_mean_what_they_do_in_solve_ivp(end, t_eval):
    def f(t, u, speed):
        return speed * np.array([u[1], -u[0]])

    def rising(t, u, speed):
        return u[0] - 1 / speed

    def third(t, u, speed):
        return u[1]

    rising.direction, third.terminal = 1, 3
    options = {
        "args": (2,),
        "rtol": 1e-9,
        "atol": 1e-9,
        "t_eval": None if t_eval is None else end * t_eval,
    }
    options["events"] = [rising, third, lambda t, u, speed: 1.0]
    ours, theirs = solve(f, (0, end), [0, 1], **options), solve_ivp(f, (0, end), [0, 1], **options)
    assert ours.t_events[1] == pytest.approx(np.sign(end) * np.pi * np.array([1, 3, 5]) / 4)
    for mine, other in zip(
        ours.t_events + ours.u_events, theirs.t_events + theirs.y_events, strict=True
    ):
        np.testing.assert_allclose(mine.ravel(), other.ravel(), atol=1e-7)
    kept = [0, -1] if t_eval is None else slice(None)
    np.testing.assert_allclose(ours.t, theirs.t[kept], atol=1e-7)
    np.testing.assert_allclose(ours.states, theirs.y.T[kept], atol=1e-7)
    np.testing.assert_array_equal(ours.u, ours.u_events[1][-1])


def test_events_cost_no_evaluation():
    f = Counted(heat)
    result = solve(f, (0, 0.02), BUMP, events=lambda t, u: u.max() - 0.5)
    assert result.u_events[0].max() == pytest.approx(0.5)
    assert len(f.times) == solve(heat, (0, 0.02), BUMP).evaluations


def test_a_mask_keeps_only_some_variables_nonnegative():
    result = solve(lambda t, u: -1.0, (0, 3), [1.0, 1.0], nonnegative=[True, False])
    assert result.u.tolist() == [0, pytest.approx(-2)]
