import numpy as np
import pytest

from benchmarks.estimate import AdvectionDiffusion
from catalog import CatalogError, InputError, estimate_spectrum, optimize
from catalog.spectra.region import convex_hull


def encloses(spectrum, eigenvalues):
    vertices = convex_hull(spectrum).vertices
    points = eigenvalues.real + 1j * np.abs(eigenvalues.imag)
    turns = (np.diff(vertices).conj() * (points[:, None] - vertices[:-1])).imag
    return turns.min() >= -1e-14 * spectrum.radius**2


def upwind(t, u):
    return np.roll(u, 1) - u


DISK = np.expm1(2j * np.pi * np.arange(1000) / 1000)


@pytest.mark.sweep
@pytest.mark.parametrize(("peclet", "share"), [(0.01, 0.65), (1, 0.85), (np.inf, 0.85)])
def test_the_method_is_stable_on_the_exact_spectrum_and_keeps_most_of_the_step(peclet, share):
    f = AdvectionDiffusion(peclet)
    exact = f.eigenvalues((100_000,))
    design = optimize(estimate_spectrum(f, 0, np.ones(100_000)), stages=16, order=2)
    factors = design.method.step(lambda t, u: exact * u, 0, np.ones_like(exact), design.dt)
    assert np.abs(factors).max() <= 1 + 1e-10
    assert design.dt >= share * optimize(exact, stages=16, order=2).dt
    assert f.calls <= 100
    assert design.record()["spectrum_is_estimate"]


@pytest.mark.sweep
@pytest.mark.parametrize("peclet", [0.003, 0.1])
@pytest.mark.parametrize("shape", [(100, 100), (22, 22, 22)])
def test_weak_advection_is_seen_in_any_dimension(shape, peclet):
    f = AdvectionDiffusion(peclet)
    assert encloses(estimate_spectrum(f, 0, np.zeros(shape)), f.eigenvalues(shape))


def reusing_its_buffers(t, u, out=np.empty(1000)):  # noqa: B008
    out[:] = upwind(t, u)
    u[:] = np.nan
    return out


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("f", "state"),
    [
        (upwind, np.ones(1000, np.float32)),
        (lambda t, u: upwind(t, u.astype(np.float32)).astype(float), np.linspace(1, 2, 1000)),
        (lambda t, u: upwind(t, u) + 5, np.full(1000, 1e-20)),
        (upwind, np.arange(1000) * 1e9),
        (upwind, list(range(1000))),
        (upwind, np.ones(1000, complex)),
        (upwind, np.asfortranarray(np.ones((10, 100)))),
        (reusing_its_buffers, np.ones(1000)),
    ],
    ids=["single", "single inside", "source", "large", "list", "complex", "fortran", "buffers"],
)
def test_the_estimate_is_tight_for_any_kind_of_state(f, state):
    spectrum = estimate_spectrum(f, 0, state)
    assert encloses(spectrum, DISK)
    assert spectrum.radius < 2.02
    assert np.isfinite(state).all()


def test_several_states_give_their_union():
    def burgers(t, u):
        return t * upwind(t, u**2 / 2)

    spectrum = estimate_spectrum(burgers, [1, 2], [np.full(1000, 3.0), np.ones(1000)], name="run")
    assert encloses(spectrum, 3 * DISK)
    assert spectrum.radius == pytest.approx(6, rel=0.01)
    assert (spectrum.name, spectrum.is_estimate) == ("run", True)


def test_mixed_units_are_refused_until_they_are_scaled():
    def acoustics(t, u):
        slope = (np.roll(u, 1, axis=1) - np.roll(u, -1, axis=1)) / 2
        return np.array([400 * slope[1], slope[0] / 400])

    with pytest.raises(InputError, match="scales"):
        estimate_spectrum(acoustics, 0, np.zeros((2, 500)))
    spectrum = estimate_spectrum(acoustics, 0, np.zeros((2, 500)), scales=[[400], [1]])
    assert spectrum.radius == pytest.approx(1, rel=0.03)


def test_a_small_system_gets_its_eigenvalues():
    spectrum = estimate_spectrum(lambda t, u: [u[1], -5 * np.sin(u[0]) - 2 * u[1]], 0, [0, 0])
    assert spectrum.eigenvalues == pytest.approx([-1 + 2j], abs=1e-6)
    assert estimate_spectrum(lambda t, u: -(u**3), 0, 2.0).radius == pytest.approx(12, rel=1e-6)
    assert estimate_spectrum(lambda t, u: -3 * u, 0, np.ones(500)).radius == pytest.approx(3, 1e-3)


def test_a_kink_is_reported():
    spectrum = estimate_spectrum(lambda t, u: -3 * u - np.abs(u), 0, np.zeros(500))
    assert "not smooth" in spectrum.source.cautions[0]


@pytest.mark.parametrize(
    ("f", "t", "options", "message"),
    [
        (lambda t, u: -upwind(t, u), 0, {}, "sign"),
        (lambda t, u: u[1:], 0, {}, "shape of the state"),
        (lambda t, u: None, 0, {}, "must return numbers"),
        (lambda t, u: u * np.nan, 0, {}, "not finite"),
        (lambda t, u: np.ones_like(u), 0, {}, "does not depend"),
        (upwind, [0, 1], {}, "as many states"),
        (upwind, 0, {"scales": 0}, "positive"),
        (upwind, 0, {"scales": [1, 2]}, "broadcast"),
    ],
)
def test_bad_input_is_explained(f, t, options, message):
    with pytest.raises(InputError, match=message):
        estimate_spectrum(f, t, np.ones(200), **options)


def laplacian(u):
    return np.roll(u, 1, -1) - 2 * u + np.roll(u, -1, -1)


X = (np.arange(200) + 0.5) / 200
BUMP = np.maximum(1 - 16 * (X - 0.5) ** 2, 0)


@pytest.mark.sweep
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("bump", [BUMP, np.exp(-400 * (X - 0.5) ** 2), BUMP.astype(np.float32)])
def test_a_state_that_touches_zero_keeps_its_sign(bump, sign):
    calls = []

    def porous(t, u):
        calls.append((sign * u).min())
        return sign * laplacian((sign * u) ** 2.5) * 200**2

    exact = np.abs(np.linalg.eigvals(laplacian(np.eye(200)) * 2.5 * bump**1.5 * 200**2)).max()
    assert estimate_spectrum(porous, 0, sign * bump).radius == pytest.approx(exact, rel=0.01)
    assert min(calls) >= 0
    assert len(calls) <= 110


def test_a_state_of_zeros_may_have_only_one_side():
    spectrum = estimate_spectrum(lambda t, u: laplacian(u + u**2.5) + 1, 0, np.zeros(200))
    assert spectrum.radius == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize("cells", [10, 200])
@pytest.mark.parametrize(
    ("reaction", "rate"),
    [(lambda c: -1e7 * c**2, 20), (lambda c: -1e-4 * c / (1e-6 + c), 25)],
    ids=["quadratic", "saturating"],
)
def test_a_trace_beside_a_large_variable_gets_its_own_increment(reaction, rate, cells):
    def f(t, u):
        return laplacian(u) + np.array([0 * u[0], reaction(u[1])])

    spectrum = estimate_spectrum(f, 0, np.outer([1e5, 1e-6], np.ones(cells)))
    assert spectrum.radius == pytest.approx(4 + rate, rel=0.02)
    assert not any("not smooth" in note for note in spectrum.notes)


@pytest.mark.parametrize("state", [[1, 0, 0], [0.9, 3e-5, 0.1], [1e-3, 4e-9, 1]])
def test_robertsons_reactions(state):
    def f(t, y):
        slow, medium, fast = 0.04 * y[0], 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
        return np.array([medium - slow, slow - medium - fast, fast])

    exact = np.array([f(0, state + 1e-30j * unit).imag / 1e-30 for unit in np.eye(3)])
    radius = np.abs(np.linalg.eigvals(exact)).max()
    assert estimate_spectrum(f, 0, state).radius == pytest.approx(radius, rel=0.01)


def test_the_state_can_tell_the_units():
    def acoustics(t, u):
        slope = (np.roll(u, 1, axis=1) - np.roll(u, -1, axis=1)) / 2
        return np.array([1e4 * slope[1], slope[0] / 1e4])

    state = np.outer([1e4, 1], 2 + np.sin(2 * np.pi * X))
    assert estimate_spectrum(acoustics, 0, state).radius == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize("cells", [5, 200])
@pytest.mark.parametrize(
    "f", [lambda t, u: u, lambda t, u: -laplacian(u), lambda t, u: -upwind(t, u)]
)
def test_nothing_is_left_if_every_mode_grows(f, cells):
    with pytest.raises(InputError, match="nothing is left"):
        estimate_spectrum(f, 0, np.ones(cells), drop_unstable=True)


@pytest.mark.parametrize("cells", [20, 100])
def test_the_growth_in_a_brusselator_is_noted(cells):
    def brusselator(t, y):
        u, v = y
        return np.array([1 + u * u * v - 4 * u, 3 * u - u * u * v]) + 0.02 * cells**2 * laplacian(y)

    spectrum = estimate_spectrum(brusselator, 0, np.outer([1, 3], np.ones(cells)))
    assert spectrum.radius == pytest.approx(0.08 * cells**2, rel=0.03)
    assert any("grow" in note for note in spectrum.notes)


@pytest.mark.parametrize("cells", [20, 200])
def test_waves_that_grow_slowly_still_limit_the_step(cells):
    def f(t, u):
        return np.array([np.roll(u[0], 1) - np.roll(u[0], -1) + 0.01 * u[0], -0.01 * u[1]])

    spectrum = estimate_spectrum(f, 0, np.ones((2, cells)))
    assert spectrum.eigenvalues.imag.max() == pytest.approx(2, rel=0.03)


def test_the_note_warns_of_isolated_modes():
    def f(t, u):
        return np.r_[[[-1, 0.06], [-0.06, -1]] @ u[:2], laplacian(u[2:])]

    notes = estimate_spectrum(f, 0, np.ones(10_002)).notes
    assert any("isolated mode" in note and "solve" in note for note in notes)


@pytest.mark.parametrize("calls", [0, 10])
def test_a_lack_of_memory_says_how_much_is_needed(calls):
    allowed = iter(range(calls))

    def f(t, u):
        return upwind(t, u) if next(allowed, None) is not None else np.empty(2**59)

    with pytest.raises(CatalogError, match=r"needs about 0\.076 GB") as caught:
        estimate_spectrum(f, 0, np.ones(100_000))
    assert isinstance(caught.value, MemoryError)
