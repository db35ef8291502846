from fractions import Fraction
from functools import partial

import numpy as np
import pytest

from catalog.forms.chain.high_order import build_high_order
from catalog.polynomials.sampling import sample_region
from catalog.verification.evaluation import stability_function
from tests.support import designed

chain = partial(designed, form="chain")

SPECTRA = ["dg-advection", "disk", "real-axis", "imaginary-axis"]
CASES = [
    *((spectrum, stages, 3) for spectrum in SPECTRA for stages in (3, 4, 5, 16)),
    *((spectrum, stages, 4) for spectrum in SPECTRA for stages in (4, 5, 6)),
    *((spectrum, 13, 4) for spectrum in ("disk", "imaginary-axis")),
    *((spectrum, 128, order) for spectrum in ("dg-advection", "real-axis") for order in (3, 4)),
]


@pytest.mark.sweep
@pytest.mark.parametrize(("spectrum", "stages", "order"), CASES)
def test_the_order_costs_no_step_and_few_registers(spectrum, stages, order):
    design = chain(spectrum, stages, order)
    method, z = design.method, sample_region(design.region, design.dt, stages)
    assert (design.order, method.evaluations) == (order, stages)
    assert max(design.verification.order_residuals[:order]) < 1e-13
    assert design.dt == pytest.approx(design.dt_upper_bound, rel=1e-4)
    np.testing.assert_allclose(stability_function(method, z), design.polynomial(z), atol=1e-11)
    assert all(sum(Fraction(entry.alpha) for entry in row) == 1 for row in method.rows)
    assert -0.1 < method.c.min() <= method.c.max() < 1.1
    assert method.schedule.state_registers == 2
    assert method.schedule.slope_registers == {3: 1, 4: 3}[order]


@pytest.mark.parametrize("order", [3, 4])
def test_round_off_is_that_of_a_plain_chain(order):
    assert chain("dg-advection", 128, order).verification.internal_amplification < 8 * 128


def observed_order(method):
    """On a forced rotation whose speed depends on the state and on time."""

    def f(t, u):
        return 1j * u * (abs(u) ** 2 + np.cos(t)) + np.exp(1j * t) * (np.sin(t) - u.real * u.imag)

    def solve(steps):
        u = np.array([1 + 0j])
        for step in range(steps):
            u = method.step(f, step / steps, u, 1 / steps)
        return u[0]

    coarse, middle, fine = map(solve, (24, 48, 96))
    return np.log2(abs(coarse - middle) / abs(middle - fine))


@pytest.mark.sweep
@pytest.mark.parametrize("order", [3, 4])
@pytest.mark.parametrize(
    ("spectrum", "stages"), [("dg-advection", 128), ("real-axis", 128), ("imaginary-axis", 5)]
)
def test_the_order_shows_on_a_nonlinear_time_dependent_problem(spectrum, stages, order):
    assert observed_order(chain(spectrum, stages, order).method) == pytest.approx(order, abs=0.2)


def test_linear_order_alone_does_not_show_there():
    method = chain("dg-advection", 16, 4, linear=True).method
    assert observed_order(method) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("order", [3, 4])
def test_nonlinear_diffusion_runs_at_the_full_step(order):
    """A corrector whose terms cancel has far less round-off, but blows up here."""
    design, cells = chain("real-axis", 128, order), 256

    def f(t, u):  # the diffusivity (1 + u²)/2 is at most 1
        potential = (u + u**3 / 3) / 2
        return np.roll(potential, 1) - 2 * potential + np.roll(potential, -1)

    u = 0.9 * np.sin(2 * np.pi * np.arange(cells) / cells)
    for _ in range(6):
        u, previous = design.method.step(f, 0, u, design.dt / 4), u
        assert np.abs(u).max() < np.abs(previous).max()
    assert np.abs(np.fft.rfft(u)[40:]).max() / cells < 1e-9


def test_the_search_is_deterministic():
    design = chain("disk", 13, 4)
    z = sample_region(design.region, design.dt, 13)
    assert build_high_order(design.polynomial, 4, z) == design.method
