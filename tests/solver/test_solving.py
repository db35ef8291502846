import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import catalog
from catalog import BlowUp, CatalogWarning, InputError, IntegrationFailed, solve
from tests.solver.equations import (
    BUMP,
    RADIUS,
    Counted,
    X,
    evolved,
    heat,
    laplacian,
)
from tests.support import require_module


def error_of(result, exact):
    return np.abs(result.u - exact).max()


@pytest.mark.parametrize("order", [None, 2, 3, 4, 5])
def test_the_error_follows_the_tolerance(order):
    exact, errors = evolved(heat, BUMP, 0.02), []
    for tolerance in (1e-3, 1e-5, 1e-7):
        result = solve(heat, (0, 0.02), BUMP, rtol=tolerance, atol=tolerance, order=order)
        errors.append(error_of(result, exact))
        assert errors[-1] < 10 * tolerance
        assert order is None or set(result.history.order) == {order}
    assert errors[0] > 100 * errors[2]


def test_the_counts_and_the_history_are_true():
    f = Counted(heat)
    result = solve(f, (1, 1.05), BUMP)
    history = result.history
    assert list(history) == ["t", "dt", "stages", "order", "radius", "error", "accepted"]
    assert result.evaluations == len(f.times) < 0.05 * RADIUS / 10
    assert 1 <= min(f.times) < max(f.times) <= 1.05
    assert (result.steps, result.rejected) == (history.accepted.sum(), (history.error > 1).sum())
    assert history.dt[history.accepted].sum() == pytest.approx(0.05)
    np.testing.assert_allclose(history.radius, RADIUS, rtol=0.06)
    assert result.t.tolist() == [1, 1.05]
    np.testing.assert_array_equal(result.states, [BUMP, result.u])


def test_output_times_cost_nothing_and_change_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    noise, times = np.random.default_rng(0).uniform(-1, 1, 200), np.linspace(0, 0.1, 23) ** 2
    plain, dense = (solve(heat, (0, 0.02), noise, rtol=1e-5, t_eval=t) for t in (None, times))
    assert dense.evaluations == plain.evaluations
    np.testing.assert_array_equal(dense.u, plain.u)
    np.testing.assert_allclose(dense.states, [evolved(heat, noise, t) for t in times], atol=3e-5)
    assert list(tmp_path.iterdir()) == []


def test_backward_in_time():
    f = Counted(lambda t, u: np.cos(t) - laplacian(u))
    result = solve(f, (1, 0.99), BUMP, rtol=1e-6, t_eval=[0.995, 0.99])
    for t, u in zip(result.t, result.states, strict=True):
        exact = evolved(heat, BUMP, 1 - t) + np.sin(t) - np.sin(1)
        np.testing.assert_allclose(u, exact, atol=1e-5)
    assert 0.99 <= min(f.times) < max(f.times) <= 1
    assert (result.history.dt < 0).all()


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64, np.complex128, int])
@pytest.mark.parametrize("shape", [(), (1,), (2, 3, 2)])
def test_states_of_any_shape_and_precision(dtype, shape):
    result = solve(lambda t, u: -2.0 * u, (0, 1), np.ones(shape, dtype), rtol=1e-4)
    assert (result.u.shape, result.u.dtype) == (shape, float if dtype is int else dtype)
    assert result.states.shape == (2, *shape)
    assert error_of(result, np.exp(-2)) < 1e-4


def test_single_precision_limits_the_stages_and_the_tolerance():
    u0 = (1 + BUMP).astype(np.float32)
    result = solve(heat, (0, 0.2), u0, rtol=1e-4)
    assert result.history.stages.max() <= 17
    assert error_of(result, evolved(heat, u0.astype(float), 0.2)) < 1e-3
    with pytest.warns(CatalogWarning, match="rtol is raised"):
        solve(lambda t, u: -u, (0, 1), np.float32(1), rtol=1e-10)


def test_a_real_state_follows_f_into_the_complex_plane():
    assert error_of(solve(lambda t, u: 1j * u, (0, 2), 1, rtol=1e-7, atol=0), np.exp(2j)) < 1e-6


def test_f_may_overwrite_its_argument_or_keep_one_buffer():
    buffer, u0 = np.empty_like(BUMP), BUMP.copy()

    def in_place(t, u):
        u[:] = laplacian(u)
        return u

    def buffered(t, u):
        buffer[:] = laplacian(u)
        return buffer

    expected = solve(heat, (0, 0.01), u0, rtol=1e-6).u
    for f in (in_place, buffered):
        np.testing.assert_array_equal(solve(f, (0, 0.01), u0, rtol=1e-6).u, expected)
    np.testing.assert_array_equal(u0, BUMP)


@pytest.mark.parametrize(
    ("f", "u0", "exact"),
    [
        (lambda t, u: 0 * u, 3.0, 3.0),
        (lambda t, u: np.cos(t), 0.0, np.sin(3)),
        (lambda t, u: 10 * u, 1.0, np.exp(30)),
        (lambda t, u: -1e4 * t * (u - 1), 0.0, 1.0),
    ],
)
def test_a_jacobian_that_is_zero_positive_or_new(f, u0, exact):
    result = solve(f, (0, 3), u0, rtol=1e-6)
    assert result.u == pytest.approx(exact, rel=1e-4)
    assert result.evaluations < 5000


@pytest.mark.slow
@settings(max_examples=15)
@given(st.floats(0.05, 0.95), st.sampled_from([None, 2, 4, 5]))
def test_forcing_that_jumps_is_never_stepped_over(jump, order):
    def f(t, u):
        return 0.01 * laplacian(u) + (t > jump)

    result = solve(f, (0, 1), BUMP, rtol=1e-5, atol=1e-5, order=order)
    assert result.u.mean() == pytest.approx(BUMP.mean() + 1 - jump, abs=1e-5)


def test_boundary_values_that_move():
    x = np.linspace(0, 1, 101)

    def exact(t):
        return np.sin(3 * t) + x**2 * np.cos(t)

    def f(t, u):
        whole = np.r_[exact(t)[0], u, exact(t)[-1]]
        source = 3 * np.cos(3 * t) - x[1:-1] ** 2 * np.sin(t) - 0.2 * np.cos(t)
        return 0.1 * np.diff(whole, 2) * 100**2 + source

    result = solve(f, (0, 2), exact(0)[1:-1], rtol=1e-5, atol=1e-5)
    assert error_of(result, exact(2)[1:-1]) < 1e-4
    assert result.evaluations < 3000  # RK4 would need 11,000 to be stable


def test_what_f_conserves_is_conserved_though_values_dip_below_zero():
    box = 1.0 * (np.abs(X - 0.5) < 0.1)
    for f in (heat, lambda t, u: laplacian(u * u * u)):
        assert solve(f, (0, 0.003), box).u.sum() == pytest.approx(box.sum(), rel=1e-13)


def test_mixed_units_cost_little():
    def f(t, y):
        u, v = y
        return np.array(
            [0.02 * laplacian(u) + 1 + u * u * v - 4 * u, 0.02 * laplacian(v) + 3 * u - u * u * v]
        )

    y0, units = np.array([1 + np.sin(2 * np.pi * X) / 2, 3 + 0 * X]), np.array([[1e6], [1e-6]])
    plain = solve(f, (0, 3), y0, rtol=1e-4)
    mixed = solve(
        lambda t, y: units * f(t, y / units), (0, 3), units * y0, rtol=1e-4, atol=1e-6 * units
    )
    np.testing.assert_allclose(mixed.u / units, plain.u, atol=1e-3)
    assert mixed.evaluations < 1.2 * plain.evaluations


def test_the_callback_sees_each_step_and_may_change_the_state(capsys):
    times = []

    def cap(t, u):
        times.append(t)
        np.minimum(u, 2, out=u)

    result = solve(lambda t, u: u, (0, 3), [1.0], callback=cap, max_step=0.1, progress=True)
    assert (result.u.tolist(), len(times), times[-1]) == ([2], result.steps, 3)
    assert np.diff(times).max() <= 0.1 + 1e-15
    assert "100%" in capsys.readouterr().err


def test_the_first_step_and_an_empty_span():
    assert solve(heat, (0, 0.01), BUMP, first_step=1e-7).history.dt[0] == 1e-7
    result = solve(heat, (1, 1), BUMP)
    assert (result.steps, result.states.shape) == (0, (2, 200))


def test_a_solution_that_blows_up_is_kept_on_the_error():
    with pytest.raises(BlowUp, match="blows up") as caught:
        solve(lambda t, u: u * u, (0, 2), [1.0], rtol=1e-6)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.t == pytest.approx(1, abs=1e-4)
    assert error.u[0] > 1e10


def test_other_failures_say_how_far_the_run_came():
    with pytest.raises(IntegrationFailed, match="f is not finite") as caught:
        solve(lambda t, u: np.sqrt(1 - t) + 0 * u, (0, 2), 0.0, rtol=1e-6)
    assert (caught.value.t, caught.value.u) == pytest.approx((1, 2 / 3), abs=1e-4)
    f = Counted(heat)
    with pytest.raises(IntegrationFailed, match="max_evaluations=200") as caught:
        solve(f, (0, 1), BUMP, max_evaluations=200)
    assert len(f.times) == 200
    np.testing.assert_allclose(caught.value.u, evolved(heat, BUMP, caught.value.t), atol=2e-3)


def test_a_very_stiff_problem_is_sent_to_an_implicit_solver():
    with (
        pytest.warns(CatalogWarning, match="implicit solver"),
        pytest.raises(IntegrationFailed, match="implicit solver"),
    ):
        solve(lambda t, u: 1e10 * (np.cos(t) - u), (0, 1), 1.0, max_evaluations=10_000)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rtol": -1}, "rtol must be finite"),
        ({"atol": [1, 2, 3]}, "atol must be a number, or an array"),
        ({"t_eval": [2]}, "outside t_span"),
        ({"t_eval": [1, 0]}, "sorted"),
        ({"stops": ["soon"]}, "stops must be a list of times"),
        ({"args": 3}, "args must be a tuple"),
        ({"events": 3}, "event must be a function"),
        ({"events": lambda t, u: u}, "one number"),
        ({"nonnegative": [0, 2]}, "True, or a mask"),
        ({"nonnegative": True, "u0": [-1.0]}, "negative value"),
        ({"nonnegative": True, "u0": [1j]}, "real state"),
        ({"shape": "disk", "spectrum": -1}, "not both"),
        ({"order": 7}, "order"),
        ({"max_step": 0}, "max_step"),
        ({"max_evaluations": 0}, "max_evaluations"),
        ({"rtoll": 1}, "Did you mean 'rtol'"),
        ({"spectrum": "nowhere"}, "no file or spectrum"),
        ({"t_span": (0, np.inf)}, "two finite times"),
        ({"u0": [np.nan, 1]}, "u0 must be finite"),
        ({"u0": []}, "empty"),
        ({"u0": "text"}, "must hold numbers"),
        ({"f": lambda t, u: None}, "must return numbers"),
        ({"f": lambda t, u: np.ones(3)}, r"shape \(3,\)"),
        ({"f": lambda t, u: u * np.inf}, "not finite at the start"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        solve(**{"f": lambda t, u: -u, "t_span": (0, 1), "u0": [1.0, 2.0]} | change)


@pytest.mark.parametrize("dtype", ["float32", "complex128"])
def test_the_array_type_is_kept(dtype):
    xp = require_module("array_api_strict")
    place = xp.Device("device1")  # whose arrays cannot be turned into NumPy's

    def f(t, u):
        return (xp.roll(u, 1) - 2 * u + xp.roll(u, -1)) * 200.0**2

    u0 = xp.asarray(BUMP, dtype=getattr(xp, dtype), device=place)
    result = solve(f, (0, 0.003), u0, t_eval=[0.001], atol=1e-4)
    assert (result.u.dtype, result.u.device, result.states.device) == (u0.dtype, place, place)
    exact = xp.asarray(evolved(heat, BUMP, 0.001), dtype=u0.dtype, device=place)
    assert float(xp.max(xp.abs(result.states[0, :] - exact))) < 2e-3


def test_tiny_values_in_single_precision_keep_their_digits():
    result = solve(lambda t, u: -u, (0, 5), np.float32([1e-22]), atol=1e-30)
    assert result.u[0] / 1e-22 == pytest.approx(np.exp(-5), rel=5e-3)


def test_an_infinite_atol_and_arrays_without_axes_are_options_too():
    options = {"atol": [1e-6, np.inf], "max_step": np.array(0.5), "rtol": np.array(1e-5)}
    result = solve(lambda t, u: -u, (0, 2), [1.0, 2.0], **options)
    np.testing.assert_allclose(result.u, np.exp(-2) * np.array([1, 2]), rtol=1e-4)
    assert result.history.dt.max() <= 0.5


@pytest.mark.slow
def test_a_list_from_f_gets_the_precision_of_the_state():
    torch = pytest.importorskip("torch")  # too large for CI
    u0 = torch.zeros(1, dtype=torch.float64)
    assert float(solve(lambda t, u: [0.1], (0, 1), u0).u[0]) == pytest.approx(0.1, rel=1e-13)


def test_a_device_without_double_precision_is_waited_for_a_few_times_a_step(monkeypatch):
    xp = require_module("array_api_strict")
    u0, waits = xp.asarray(BUMP, dtype=xp.float32, device=xp.Device("no_float64")), []
    for name in ("__float__", "__bool__"):
        real = getattr(type(u0), name)
        monkeypatch.setattr(type(u0), name, lambda x, real=real: waits.append(1) or real(x))

    def f(t, u):
        return (xp.roll(u, 1) - 2 * u + xp.roll(u, -1)) * 200.0**2

    result = solve(f, (0, 0.01), u0, spectrum=-RADIUS, rtol=1e-2, atol=1e-2)
    assert len(waits) < 20 + 8 * len(result.history) < result.evaluations
    assert float(xp.max(result.u)) == pytest.approx(evolved(heat, BUMP, 0.01).max(), abs=0.02)


@pytest.mark.slow
def test_tracing_by_jax_is_sent_to_diffrax():
    jax = require_module("jax")
    one = jax.numpy.ones(1)
    attempts = [
        lambda: jax.grad(lambda u0: solve(lambda t, u: -u, (0, 1), u0).u[0])(one),
        lambda: jax.vmap(lambda u0: solve(lambda t, u: -u, (0, 1), u0).u)(one),
        lambda: jax.grad(lambda rate: solve(lambda t, u: -rate * u, (0, 1), one).u[0])(1.0),
    ]
    for attempt in attempts:
        with pytest.raises(InputError, match=r"diffrax_solver\(\)"):
            attempt()


@pytest.mark.slow
def test_a_catalog_stores_the_methods_that_ran_once(db, place):
    def f(t, u):
        return np.array([-200 * (u[0] - np.cos(t)) * np.exp(-5 * t), u[0]])

    first = db.solve(f, (0, 2), [0, 0], rtol=1e-5, atol=1e-5)
    runs, methods = db.runs(), db.methods()
    assert methods.verified.all()
    used = set(zip(first.history.stages, first.history.order, strict=True))
    assert used == set(zip(methods.evaluations, methods.order, strict=True))
    with catalog.Catalog(place) as colleague:
        again = colleague.solve(f, (0, 2), [0, 0], rtol=1e-5, atol=1e-5)
    np.testing.assert_array_equal(again.u, first.u)
    assert db.runs() == runs


@pytest.mark.parametrize("option", ["spectrum", "shape"])
def test_a_catalog_solves_on_a_stored_spectrum(option, tmp_path):
    db = catalog.Catalog(tmp_path / "catalog.db")
    db.add_spectrum([-4 + 1j], name="mine")
    result = db.solve(lambda t, u: (1j - 4) * u, (0, 1), 1.0, order=2, **{option: "mine"})
    assert error_of(result, np.exp(1j - 4)) < 1e-3
    np.testing.assert_allclose(result.history.radius, abs(4 + 1j), rtol=1e-3)
