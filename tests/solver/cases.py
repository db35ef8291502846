"""One table of problems for the Python, C and Fortran drivers.

As a program, it runs them in the libraries that it is given.
"""

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tests.solver.drivers import Compiled
from tests.solver.equations import evolved, heat, laplacian

# Odd, and more than one block.
N = 261
X = np.arange(N) / N
BUMP, SINE = np.exp(-100 * (X - 0.5) ** 2), np.sin(2 * np.pi * X)
STEP = 1.0 * (abs(X - 0.5) < 0.2)
RHO = 4.0 * N**2


class Case(NamedTuple):
    """radius: a number, or a function of (t, u). error: the most that `exact` may be missed by."""

    f: Callable
    span: tuple
    u0: np.ndarray
    exact: np.ndarray
    radius: float | Callable
    error: float
    options: dict = {}  # noqa: RUF012
    shape: str = "real-axis"
    order: int | None = None


def upwind(t, u):
    return (np.roll(u, 1) - u) * N


def wave(t):
    return 2 + np.sin(2 * np.pi * X - 300 * t)


def nonlinear(t, u):
    """Its solution is `wave`."""
    return 0.1 * laplacian(u**2 - wave(t) ** 2) - 300 * np.cos(2 * np.pi * X - 300 * t)


def slow(t, u):
    return 0.01 * laplacian(u)


def one_stiff_cell(t, u):
    return slow(t, u) - 0.02 * RHO * (np.arange(N) == 7) * (u - evolved(slow, BUMP, t))


LOOSE = {"rtol": 1e-3, "atol": 1e-3}
TIGHT = {"rtol": 1e-5, "atol": 1e-5}
CASES = {
    "heat": Case(heat, (0, 0.02), BUMP, evolved(heat, BUMP, 0.02), RHO, 1e-4, TIGHT),
    "rough data": Case(heat, (0, 0.004), STEP, evolved(heat, STEP, 0.004), RHO, 2e-3),
    "backward": Case(
        lambda t, u: -heat(t, u), (1, 0.98), BUMP, evolved(heat, BUMP, 0.02), RHO, 1e-4, TIGHT
    ),
    "nonlinear": Case(nonlinear, (0, 0.02), wave(0), wave(0.02), 0.6 * RHO, 2e-3),
    "fourth order": Case(
        nonlinear, (0, 0.01), wave(0), wave(0.01), 0.6 * RHO, 2e-6, {"rtol": 1e-8}, order=4
    ),
    "growing radius": Case(
        lambda t, u: (0.01 + t) * laplacian(u),
        (0, 0.2),
        BUMP,
        evolved(heat, BUMP, 0.022),
        lambda t, u: (0.06 + t) * RHO,  # which holds to the end of a step
        1e-4,
        TIGHT,
    ),
    "falling radius": Case(
        lambda t, u: 0.2 * np.exp(-10 * t) * laplacian(u),
        (0, 0.5),
        BUMP,
        evolved(heat, BUMP, 0.02 * (1 - np.exp(-5))),
        lambda t, u: 0.2 * np.exp(-10 * t) * RHO,
        1e-4,
        TIGHT,
    ),
    "one stiff cell": Case(
        one_stiff_cell, (0, 1), BUMP, evolved(slow, BUMP, 1), 0.0257 * RHO, 1e-4, TIGHT
    ),
    "forcing that jumps": Case(
        lambda t, u: slow(t, u) + 1.0 * (t > 0.37),
        (0, 0.5),
        SINE,
        evolved(slow, SINE, 0.5) + 0.13,
        0.01 * RHO,
        1e-4,
        TIGHT,
    ),
    "from rest": Case(
        lambda t, u: slow(t, u - t**3 * SINE) + 3 * t**2 * SINE,
        (0, 1),
        0 * X,
        SINE,
        0.01 * RHO,
        1e-4,
        TIGHT,
    ),
    "defined for u ≥ 0": Case(
        lambda t, u: -(np.sqrt(u) ** 3), (0, 50), STEP, STEP / 26**2, 1.5, 1e-5
    ),
    "not stiff": Case(
        lambda t, u: np.cos(t) + 0 * u, (0, 10), X, X + np.sin(10), 1e-9, 2e-4, TIGHT
    ),
    "short steps": Case(
        slow, (0, 0.1), SINE, evolved(slow, SINE, 0.1), 0.01 * RHO, 1e-8, {"max_step": 1e-3}
    ),
    "advection": Case(upwind, (0, 2), BUMP, evolved(upwind, BUMP, 2), 2 * N, 2e-3, shape="disk"),
}

if __name__ == "__main__":
    for library in sys.argv[1:]:
        for case in list(CASES.values())[2::2]:
            solve = Compiled(library, case.f, case.u0)
            assert not solve(
                *case.span, t_eval=np.linspace(*case.span, 5), **case.options | LOOSE
            ).status
