"""The equations, meshes and solutions of the paper.

docs/background/problems.md has what the paper leaves open.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from catalog.problems import fluxes
from catalog.problems.dgsem import DGSEM
from catalog.problems.equations import (
    Advection,
    Burgers,
    Euler,
    Field,
    IdealMHD,
    LinearizedEuler,
    ShallowWater,
    stack,
)

TAU = 2 * np.pi
AIR, PLASMA = Euler(gamma=1.4), IdealMHD(gamma=5 / 3)
VORTEX_MACH, VORTEX_RADIUS, VORTEX_STRENGTH = 0.4, 1.5, 13.5


@dataclass(frozen=True)
class Setup:
    """A scheme, and the function of (t, x) or (t, x, y) that gives its state at t = 0.

    Where a study integrates the setup, that function is the exact solution at every t.
    """

    scheme: DGSEM
    solution: Callable[..., Field]

    def state(self, t: float = 0) -> Field:
        return self.solution(t, *self.scheme.coordinates)

    def changed(self, **scheme: Any) -> "Setup":
        return replace(self, scheme=replace(self.scheme, **scheme))


def _centred(x: Field, length: float) -> Field:
    """x, moved by whole periods into [−length/2, length/2)."""
    return (x + length / 2) % length - length / 2


def _pulse(t: float, x: Field) -> Field:
    return stack(np.exp(-(_centred(x - t, 10) ** 2) / 0.1))


def _sine_wave(t: float, x: Field) -> Field:
    return stack(2 + np.sin(TAU * (x - t)))


def _sine_wave_source(t: float, x: Field) -> Field:
    phase = TAU * (x - t)
    return np.asarray(TAU * np.cos(phase) * (1 + np.sin(phase)))


def _standing_wave(t: float, x: Field, y: Field) -> Field:
    pressure = -np.cos(TAU * t) * (np.sin(TAU * x) + np.sin(TAU * y))
    vx, vy = (np.sin(TAU * t) * np.cos(TAU * s) for s in (x, y))
    return stack(pressure, vx, vy, pressure)


def _standing_wave_source(t: float, x: Field, y: Field) -> Field:
    compression = -TAU * np.cos(TAU * t) * (np.cos(TAU * x) + np.cos(TAU * y))
    force_x, force_y = (-TAU * np.sin(TAU * t) * np.sin(TAU * s) for s in (x, y))
    return stack(compression, force_x, force_y, compression)


def _vortex(t: float, x: Field, y: Field) -> Field:
    x, y = _centred(x - t, 20), _centred(y - t, 20)
    bump = VORTEX_STRENGTH / TAU * np.exp((1 - x**2 - y**2) / (2 * VORTEX_RADIUS**2))
    density = (1 - (AIR.gamma - 1) / 2 * (VORTEX_MACH * bump) ** 2) ** (1 / (AIR.gamma - 1))
    pressure = density**AIR.gamma / (AIR.gamma * VORTEX_MACH**2)
    return AIR.state(density, 1 - bump * y / VORTEX_RADIUS, 1 + bump * x / VORTEX_RADIUS, pressure)


def _density_wave(t: float, x: Field, y: Field) -> Field:
    density = 2 + 0.1 * np.sin(np.pi * (x + y))
    return AIR.state(density, 1, 1, density**2)


def _alfven_wave(t: float, x: Field) -> Field:
    transverse = 0.1 * np.sin(TAU * (x + t)), 0.1 * np.cos(TAU * (x + t))
    return PLASMA.state(1, stack(0, *transverse), 0.1, stack(1, *transverse))


def _raised_water(t: float, x: Field) -> Field:
    is_raised, bottom = np.abs(x - 0.7) <= 0.5, np.sin(x)
    depth = np.where(is_raised, 4, 3.25) - bottom
    return stack(depth, depth * np.where(is_raised, 0.1882, 0), bottom)


ADVECTION = Setup(
    DGSEM(equation=Advection((1,)), flux=fluxes.rusanov, degree=3, cells=512, interval=(-5, 5)),
    _pulse,
)
ADVECTION_2D = Setup(
    DGSEM(
        equation=Advection((0.5, -0.1)),
        flux=fluxes.rusanov,
        degree=3,
        cells=6,
        interval=(-1, 1),
        dimensions=2,
    ),
    lambda t, x, y: stack(np.sin(np.pi * (x + y - 0.4 * t))),
)
BURGERS_SMOOTH = Setup(
    DGSEM(equation=Burgers(), flux=fluxes.godunov, degree=3, cells=64, interval=(0, 1)), _sine_wave
)
BURGERS = BURGERS_SMOOTH.changed(cells=256, source=_sine_wave_source)
BURGERS_RIEMANN = Setup(
    replace(BURGERS_SMOOTH.scheme, degree=4, inflow=1.5),
    lambda t, x: stack(np.where(x - t < 0.5, 1.5, 0.5)),
)
SHALLOW_WATER = Setup(
    DGSEM(
        equation=ShallowWater(gravity=9.81),
        flux=fluxes.shallow_water_rusanov,
        volume_flux=fluxes.wintermeyer,
        nonconservative=fluxes.fjordholm,
        degree=3,
        cells=32,
        interval=(0, 2**0.5),
    ),
    _raised_water,
)
MHD = Setup(
    DGSEM(equation=PLASMA, flux=fluxes.rusanov, degree=1, cells=32, interval=(0, 1)), _alfven_wave
)
LINEARIZED_EULER = Setup(
    DGSEM(
        equation=LinearizedEuler((1, 1)),
        flux=fluxes.hll,
        degree=4,
        cells=64,
        interval=(0, 1),
        dimensions=2,
        source=_standing_wave_source,
    ),
    _standing_wave,
)
LINEARIZED_EULER_COARSE = LINEARIZED_EULER.changed(cells=8)
EULER = Setup(
    DGSEM(equation=AIR, flux=fluxes.hllc, degree=2, cells=8, interval=(-1, 1), dimensions=2),
    _density_wave,
)
VORTEX = Setup(
    DGSEM(equation=AIR, flux=fluxes.hllc, degree=6, cells=64, interval=(-10, 10), dimensions=2),
    _vortex,
)
VORTEX_COARSE = VORTEX.changed(flux=fluxes.rusanov, degree=2, cells=8)
