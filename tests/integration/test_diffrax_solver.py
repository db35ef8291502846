import runpy

import numpy as np
import pytest

import catalog
from catalog.published.collection import published_method
from tests.solver.equations import BUMP, RADIUS, N, X, evolved, heat
from tests.support import designed, require_module


@pytest.fixture
def jax():
    jax = require_module("jax")
    with jax.enable_x64():
        yield jax


@pytest.fixture
def diffrax():
    return require_module("diffrax")


def bounded(stages, order=2):
    return designed("real-axis", stages, order, form="bounded", damping=0.05)


def laplacian(xp, u):
    return (xp.roll(u, 1) - 2 * u + xp.roll(u, -1)) * N**2


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("method", "orders"),
    [
        (lambda: published_method("euler").method, (1, None)),
        (lambda: published_method("dp5").method, (5, 5)),
        (lambda: bounded(9, 3).method, (3, 3)),
        (lambda: designed("disk", 8, 2, form="perk").method, (2, None)),
    ],
)
def test_a_step_and_its_error_are_the_methods_own(jax, diffrax, method, orders):
    def f(t, u, _=None):
        return t * u[::-1] - u**2

    method, u, stages = method(), np.array([0.5, 1.0]), []
    solver, term = method.diffrax_solver(), diffrax.ODETerm(f)
    result, error, *_ = jax.jit(lambda u: solver.step(term, 1.0, 1.3, u, None, None, False)[:2])(u)
    np.testing.assert_allclose(result, method.step(f, 1, u, 0.3, lambda t, y: stages.append(y)))
    assert (solver.order(term), (method.estimator and solver.error_order(term)) or None) == orders
    assert isinstance(solver, diffrax.AbstractAdaptiveSolver) == (error is not None)
    if method.estimator:
        Y, times = [None, u, *stages], [None, *(1 + 0.3 * method.c), 1.3]
        expected = sum(a * Y[l] + 0.3 * b * f(times[l], Y[l]) for l, a, b in method.estimator)
        np.testing.assert_allclose(error, expected, rtol=1e-7)


@pytest.mark.slow
def test_pytrees_error_control_and_dense_output_under_jit_vmap_and_grad(jax, diffrax):
    design, sine, times = bounded(9, 3), np.sin(2 * np.pi * X), np.array([0.0013, 0.004])

    def f(t, y, diffusion):
        return {"u": diffusion * laplacian(jax.numpy, y["u"]), "clock": 2 * t}

    def amplitude(diffusion):
        solution = diffrax.diffeqsolve(
            *(diffrax.ODETerm(f), design.method.diffrax_solver(), 0, times[-1], 1e-4),
            y0={"u": sine, "clock": 0.0},
            args=diffusion,
            saveat=diffrax.SaveAt(ts=times),
            stepsize_controller=diffrax.PIDController(1e-6, 1e-6, dtmax=design.dt / RADIUS),
            max_steps=64,
        )
        return solution.ys["u"][0] @ sine / (sine @ sine), solution.ys["clock"]

    diffusions, rate = np.array([0.5, 1.0]), RADIUS * np.sin(np.pi / N) ** 2 * times[0]
    both = jax.jit(jax.vmap(jax.value_and_grad(amplitude, has_aux=True)))
    (values, clocks), gradients = both(diffusions)
    np.testing.assert_allclose(values, np.exp(-rate * diffusions), rtol=1e-6)
    np.testing.assert_allclose(gradients, -rate * np.exp(-rate * diffusions), rtol=1e-5)
    np.testing.assert_allclose(clocks, [times**2] * 2, rtol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "jumps"), [("tsit5", None), ("bs3", [0.45])])
def test_the_last_slope_is_used_again_unless_f_jumps(jax, diffrax, name, jumps):
    def run(solver):
        calls = []

        def f(t, u, _):
            jax.debug.callback(calls.append, t)
            return jax.numpy.where(t < 0.45, -u, 3 - u**2)

        control = diffrax.PIDController(1, 1, dtmax=0.1, jump_ts=jumps)
        solution = diffrax.diffeqsolve(
            diffrax.ODETerm(f), solver, 0, 1, 0.1, 1.0, stepsize_controller=control, max_steps=99
        )
        jax.effects_barrier()
        return float(solution.ys[0]), int(solution.stats["num_steps"]), len(calls)

    method = published_method(name).method
    u, steps, calls = run(method.diffrax_solver())
    assert calls == method.stages * steps + 1 + len(jumps or ())
    if jumps:
        start = np.arctanh(np.exp(-0.45) / np.sqrt(3))
        assert u == pytest.approx(np.sqrt(3) * np.tanh(start + np.sqrt(3) * 0.55), abs=5e-4)


def test_the_traced_program_does_not_grow_with_the_stages(jax, diffrax):
    def length(stages):
        solver, term = bounded(stages).method.diffrax_solver(), diffrax.ODETerm(lambda t, u, _: -u)
        traced = jax.make_jaxpr(lambda u: solver.step(term, 0.0, 1.0, u, None, None, False)[:2])
        return str(traced(BUMP)).count(" = ")

    assert length(48) < 1.2 * length(16)


@pytest.mark.parametrize("library", ["jax.numpy", "array_api_strict"])
def test_the_exported_python_stepper_keeps_the_array_type(library, tmp_path):
    require_module(library.partition(".")[0])
    xp, design = require_module(library), bounded(16)
    catalog.export(design, "python", output=tmp_path / "stepper.py")
    step, dt = runpy.run_path(tmp_path / "stepper.py")["step"], design.dt / RADIUS
    u0 = xp.asarray(BUMP, dtype=xp.float32)
    u = step(lambda t, u: laplacian(xp, u), 0.0, u0, dt)
    assert (type(u), u.dtype) == (type(u0), u0.dtype)
    np.testing.assert_allclose(np.from_dlpack(u), design.method.step(heat, 0, BUMP, dt), atol=1e-4)


@pytest.mark.slow
def test_solve_keeps_jax_arrays_and_the_released_calls_return_numpys(jax):
    def f(t, u):
        return laplacian(jax.numpy, u)

    u0 = jax.numpy.asarray(BUMP, dtype="float32")
    result = catalog.solve(f, (0, 0.002), u0, t_eval=[0.001], atol=1e-4)
    assert [(type(one), one.dtype) for one in (result.u, result.states)] == [
        (type(u0), u0.dtype)
    ] * 2
    np.testing.assert_allclose(result.states[0], evolved(heat, BUMP, 0.001), atol=2e-3)
    method = bounded(16).method
    assert type(method.step(f, 0, u0, 1e-5)) is np.ndarray
    assert type(catalog.integrate(f, (0, 1e-5), u0, method, dt=1e-5)) is np.ndarray
