import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from catalog import CatalogWarning, InputError, Stabilized, solve
from tests.solver.equations import BUMP, evolved, heat


def test_it_is_the_same_solver():
    ours = solve(heat, (0, 0.01), BUMP, rtol=1e-5)
    theirs = solve_ivp(heat, (0, 0.01), BUMP, method=Stabilized, rtol=1e-5)
    np.testing.assert_array_equal(theirs.y[:, -1], ours.u)
    assert (theirs.nfev, len(theirs.t)) == (ours.evaluations, ours.steps + 1)


@pytest.mark.parametrize("sign", [1, -1])
def test_events_and_dense_output(sign):
    def halved(t, u):
        return u.max() - 0.5

    halved.terminal = True
    options = {"events": halved, "dense_output": True, "rtol": 1e-7, "atol": 1e-7}
    result = solve_ivp(
        lambda t, u: sign * heat(t, u), (0, sign * np.inf), BUMP, Stabilized, **options
    )
    exact = brentq(lambda t: halved(t, evolved(heat, BUMP, t)), 0, 1)
    assert result.t_events[0][0] == pytest.approx(sign * exact, rel=1e-5)
    times = np.linspace(0, exact, 9)
    expected = [evolved(heat, BUMP, t) for t in times]
    np.testing.assert_allclose(result.sol(sign * times).T, expected, atol=2e-6)


def test_failures_and_options_in_scipys_manner():
    result = solve_ivp(lambda t, u: u * u, (0, 2), [1.0], method=Stabilized)
    assert (result.status, "blows up" in result.message) == (-1, True)
    with pytest.warns(CatalogWarning, match="no use for jac"):
        solve_ivp(lambda t, u: -u, (0, 1), [1j], method=Stabilized, jac=None)
    with pytest.raises(InputError, match="max_step"):
        solve_ivp(lambda t, u: -u, (0, 1), [1.0], method=Stabilized, max_step=-1)


def test_an_event_between_long_steps_is_where_it_belongs():
    result = solve_ivp(lambda t, u: -u, (0, 10), [1.0], Stabilized, events=lambda t, u: u[0] - 0.1)
    assert result.t_events[0][0] == pytest.approx(np.log(10), abs=0.005)


def test_what_is_assigned_between_steps_takes_effect():
    solver = Stabilized(lambda t, y: t - y, 0, [1.0], 1, rtol=1e-2)
    solver.step()
    solver.t, solver.y, solver.t_bound = 2.0, np.array([3.0]), 5.0
    solver.rtol, solver.atol, solver.max_step, solver.h_abs = 1e-9, 1e-9, 0.25, 1e-3
    solver.step()
    assert 2 < solver.t <= 2.001
    solver.y *= 2
    t, y = solver.t, solver.y[0]
    while solver.status == "running":
        solver.step()
        assert solver.step_size <= 0.25
    assert solver.y[0] == pytest.approx(4 + (y - t + 1) * np.exp(t - 5), rel=1e-8)


def test_a_real_state_follows_f_into_the_complex_plane():
    result = solve_ivp(lambda t, u: 1j * u, (0, 2), [1.0], Stabilized, rtol=1e-7, t_eval=[2])
    assert result.y[0, 0] == pytest.approx(np.exp(2j), abs=1e-5)
