"""Further problems for the adaptive solver, each with another trait."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np


class Equation(NamedTuple):
    F: Callable
    u0: np.ndarray
    t_end: float


def grid(n: int) -> np.ndarray:
    return np.arange(n) / n


@cache
def _places(n: int, shift: int) -> np.ndarray:
    return np.roll(np.arange(n), shift)


def shifted(u: np.ndarray, shift: int, axis: int) -> np.ndarray:
    """As `np.roll`, which is slow on small arrays."""
    return u.take(_places(u.shape[axis], shift), axis)


def first(u: np.ndarray, axis: int = -1) -> np.ndarray:
    """Central differences on the periodic unit interval."""
    return (shifted(u, -1, axis) - shifted(u, 1, axis)) * (u.shape[axis] / 2)


def second(u: np.ndarray, axis: int = -1) -> np.ndarray:
    return (shifted(u, -1, axis) - 2 * u + shifted(u, 1, axis)) * u.shape[axis] ** 2


def pulse(x: np.ndarray) -> np.ndarray:
    return np.exp(-100 * (x - 0.5) ** 2)


def moving_boundary(n: int = 200) -> Equation:
    def F(t, u):
        whole = np.r_[0.5 + 0.5 * np.sin(3 * t), u, 0.5 * np.cos(t)]
        return 0.05 * (n + 1) ** 2 * np.diff(whole, 2) + u * (1 - u)

    return Equation(F, np.full(n, 0.5), 4.0)


def advection_diffusion_2d(peclet: float, n: int = 40) -> Equation:
    def F(t, u):
        return (second(u, 0) + second(u, 1)) / (n * peclet) - first(u, 1) - first(u, 0) / 2

    return Equation(F, np.outer(*[pulse(grid(n)) ** 0.6] * 2), 0.6)


def wave(viscosity: float, n: int = 200) -> Equation:
    def F(t, y):
        return np.array([y[1], second(y[0] + viscosity * y[1])])

    return Equation(F, np.array([pulse(grid(n)), np.zeros(n)]), 1.0)


def upwind(n: int = 300) -> Equation:
    def F(t, u):
        return n * (np.roll(u, 1) - np.roll(u, 2) / 6 - u / 2 - np.roll(u, -1) / 3)

    return Equation(F, pulse(grid(n)), 1.0)


def fitzhugh_nagumo(n: int = 300) -> Equation:
    def F(t, y):
        u, v = y
        return np.array([1e-4 * second(u) + u * (1 - u) * (u - 0.1) - v, 0.01 * (u / 2 - v)])

    return Equation(F, np.array([pulse(grid(n)) ** 4, np.zeros(n)]), 80.0)


def van_der_pol() -> Equation:
    return Equation(
        lambda t, y: np.array([y[1], 30 * (1 - y[0] ** 2) * y[1] - y[0]]), np.array([2.0, 0]), 40.0
    )


def ignition(n: int = 30) -> Equation:
    """A hot spot, with a reaction that is stiff only once it has ignited."""

    def F(t, u):
        whole = np.pad(np.pad(u, (1, 0), "edge"), (0, 1), constant_values=1)
        diffusion = (second(whole, 0) + second(whole, 1))[1:-1, 1:-1] * (n / (n + 2)) ** 2
        return diffusion + 0.25 * (2 - u) * np.exp(20 * (1 - 1 / u))

    return Equation(F, np.ones((n, n)), 0.32)


def kuramoto_sivashinsky(n: int = 128) -> Equation:
    def F(t, u):
        return -second(u + second(u) / 32**2) / 32**2 - first(u * u) / 64

    x = 2 * np.pi * grid(n)
    return Equation(F, np.cos(x) * (1 + np.sin(x)), 15.0)


def gray_scott(n: int = 64, t_end: float = 300.0) -> Equation:
    def F(t, y):
        u, v = y
        reaction, diffusion = u * v * v, 1e-4 * (second(y, 1) + second(y, 2))
        return np.array(
            [2 * diffusion[0] - reaction + 0.04 * (1 - u), diffusion[1] + reaction - 0.1 * v]
        )

    spot = np.outer(pulse(grid(n)), pulse(grid(n) + 0.1) ** 0.5)
    return Equation(F, np.array([1 - spot / 2, spot / 4]), t_end)


def cahn_hilliard(n: int = 96) -> Equation:
    x = 2 * np.pi * grid(n)
    return Equation(
        lambda t, u: second(u * u * u - u - 1e-3 * second(u)),
        0.1 * np.cos(3 * x) + 0.05 * np.sin(5 * x),
        0.03,
    )


def korteweg_de_vries(n: int = 128) -> Equation:
    def F(t, u):
        return -(u * first(u) + first(u * u)) / 6 - 0.022**2 * first(second(u)) / 8

    return Equation(F, np.cos(2 * np.pi * grid(n)), 2.0)


def stiff_chemistry(n: int = 100) -> Equation:
    """Robertson's reactions, slowed a hundredfold, with diffusion. They are far from normal."""

    def F(t, y):
        a, b, c = y
        decay, return_, pairing = 0.04 * a, 100 * b * c, 3e5 * b * b
        return 1e-3 * second(y) + np.array([return_ - decay, decay - return_ - pairing, pairing])

    return Equation(F, np.array([1 + pulse(grid(n)), np.zeros(n), np.zeros(n)]), 20.0)


def collocation(n: int = 24) -> Equation:
    """Burgers' equation at Chebyshev points: a few eigenvalues lie far beyond the others."""
    x = np.cos(np.pi * np.arange(n + 1) / n)
    weights = np.r_[0.5, np.ones(n - 1), 0.5] * (-1) ** np.arange(n + 1)
    D = weights / weights[:, None] / (x[:, None] - x + np.eye(n + 1))
    D -= np.diag(D.sum(axis=1))
    D1, D2 = D[1:-1, 1:-1], (D @ D)[1:-1, 1:-1]
    return Equation(lambda t, u: 0.2 * D2 @ u - u * (D1 @ u), -np.sin(np.pi * x[1:-1]), 2.0)


def switched_source(n: int = 200) -> Equation:
    source = pulse(grid(n))
    return Equation(lambda t, u: 0.1 * second(u) - u + (0.3 < t < 1.1) * source, source / 10, 1.5)


def kepler() -> Equation:
    def F(t, y):
        return np.r_[y[2:], -y[:2] / np.hypot(*y[:2]) ** 3]

    return Equation(F, np.array([0.5, 0, 0, np.sqrt(3)]), 15.0)


def between(u: np.ndarray, left: float, right: float) -> np.ndarray:
    """Second differences on the unit interval, with these values at its ends."""
    return np.diff(np.concatenate([[left], u, [right]]), 2) * (len(u) + 1) ** 2


def insulated(u: np.ndarray) -> np.ndarray:
    """Second differences along the last axis, with no flux through the ends."""
    return np.diff(u, 2, prepend=u[..., :1], append=u[..., -1:]) * u.shape[-1] ** 2


def oregonator(n: int = 100) -> Equation:
    """A wave of the Belousov-Zhabotinsky reaction, in the three variables of Field and Noyes."""

    def F(t, y):
        a, b, c = y
        rates = [(0.002 * b - a * b + a * (1 - a)) / 0.04, (c - 0.002 * b - a * b) / 4e-4, a - c]
        return np.array(rates) + 0.002 * insulated(y)

    return Equation(F, np.array([0.01 + pulse(grid(n) + 0.5) / 2, *np.full((2, n), 0.2)]), 3.0)


def flame(n: int = 100) -> Equation:
    """A wall whose temperature rises for a while ignites a fuel."""

    def F(t, y):
        fuel, heat = y
        burning = 3.52e6 * fuel * np.exp(-4 / heat)
        wall = 0.2 + np.tanh(t / 2e-4)
        return np.array([insulated(fuel) - burning, between(heat, heat[0], wall) + burning])

    return Equation(F, np.array([np.ones(n), np.full(n, 0.2)]), 0.004)


def fast_binding(n: int = 80) -> Equation:
    """A + B ⇌ C, nearly at equilibrium, with A fed through one end."""

    def F(t, y):
        a, b, c = y
        rate = 2e4 * a * b - 200 * c
        return np.array([0.1 * between(a, 1 - np.exp(-5 * t), a[-1]) - rate, -rate, rate])

    return Equation(F, np.array([np.zeros(n), np.ones(n), np.zeros(n)]), 1.0)


def oscillating_wall(n: int = 150) -> Equation:
    return Equation(lambda t, u: between(u + u**3 / 3, np.sin(20 * t), 0) / 2, np.zeros(n), 1.0)


def inflow(n: int = 200) -> Equation:
    """Advection and diffusion of a signal that enters on the left."""

    def F(t, u):
        whole = np.r_[np.sin(8 * t) ** 2, u, u[-1]]
        return 0.02 * n**2 * np.diff(whole, 2) - n / 2 * (whole[2:] - whole[:-2])

    return Equation(F, np.zeros(n), 1.5)


def enzyme(n: int = 60) -> Equation:
    """Michaelis and Menten's reactions, with a scarce enzyme and a substrate that diffuses."""

    def F(t, y):
        substrate, free, bound, _ = y
        binding, turnover = 3e3 * substrate * free - 500 * bound, 300 * bound
        rates = [-binding, turnover - binding, binding - turnover, turnover]
        return np.array(rates) + np.array([[0.01], [0], [0], [0.005]]) * insulated(y)

    return Equation(
        F, np.array([0.2 + 2 * pulse(grid(n)), np.full(n, 0.005), *np.zeros((2, n))]), 1
    )


def antibodies(n: int = 100) -> Equation:
    """They enter a tissue until t = 5, and bind to it."""

    def F(t, y):
        u, v = y
        return np.array([0.02 * between(u, 2.0 * (t <= 5), u[-1]) - 100 * u * v, -100 * u * v])

    return Equation(F, np.array([np.zeros(n), np.ones(n)]), 10.0)


def radiation(n: int = 60) -> Equation:
    """Radiation and matter exchange energy, and a cold slab is heated from one side."""

    def F(t, y):
        energy, heat = y
        exchange = 30 * (heat**4 - energy) / np.abs(heat) ** 3
        return np.array([0.3 * between(energy, 1 + t, energy[-1]) + exchange, -exchange])

    return Equation(F, np.array([np.full(n, 0.2**4), np.full(n, 0.2)]), 1.0)


def decay_chain(n: int = 100) -> Equation:
    """Each species feeds the next at a great gain, so the Jacobian is nearly a Jordan block."""

    def F(t, y):
        a, b, c = y
        rates = [np.sin(3 * t) ** 2 - a, 2e3 * (10 * a * a - b), 2e3 * (10 * b / (1 + a) - c)]
        return np.array(rates) + 0.005 * second(y)

    return Equation(F, np.array([pulse(grid(n)), np.zeros(n), np.zeros(n)]), 2.0)


def travelling_boundary(n: int = 40) -> Equation:
    """The heat equation in a square, around whose edge a wave runs."""
    x = np.arange(n + 2) / (n + 1)

    def F(t, u):
        whole = np.sin(4 * (x + x[:, None]) - 10 * t) * np.tanh(5 * t)
        whole[1:-1, 1:-1] = u
        return (np.diff(whole[1:-1], 2) + np.diff(whole[:, 1:-1], 2, axis=0)) * (n + 1) ** 2

    return Equation(F, np.zeros((n, n)), 1.0)


def burgers_front(n: int = 150) -> Equation:
    """A front that enters and leaves, with the exact solution's values at both ends."""
    x = np.arange(n + 2) / (n + 1)

    def F(t, u):
        whole = 1 / (1 + np.exp((x - t / 2 + 0.2) / 0.1))
        whole[1:-1] = u
        flux = (whole[2:] ** 2 - whole[:-2] ** 2) * (n + 1) / 4
        return 0.05 * (n + 1) ** 2 * np.diff(whole, 2) - flux

    return Equation(F, 1 / (1 + np.exp((x[1:-1] + 0.2) / 0.1)), 2.2)


def soil(n: int = 80) -> Equation:
    """Water soaks into dry soil, from a surface that is wetted in turns."""

    def F(t, u):
        whole = np.r_[0.1 + 0.9 * np.sin(4 * t) ** 2, u, 0.1]
        return 0.002 * (n + 1) ** 2 * np.diff(np.exp(4 * whole), 2) - n * np.diff(whole[:-1] ** 3)

    return Equation(F, np.full(n, 0.1), 2.0)


def ozone(n: int = 40) -> Equation:
    """Chapman's reactions in a column of air, through a morning. Atoms are short-lived."""
    light = 0.5 + grid(n)

    def F(t, y):
        atoms, molecules = y
        sun = light * np.sin(np.pi * t / 2) ** 2
        splitting, joining, loss = 20 * sun * molecules, 2e4 * atoms, 500 * atoms * molecules
        rates = [sun + splitting - joining - loss, joining - splitting - loss]
        return np.array(rates) + 0.01 * insulated(y)

    return Equation(F, np.array([np.zeros(n), 0.5 + pulse(grid(n))]), 1.0)


# The solver's constants were chosen with these and the reference problems in view.
SEEN = {
    "moving boundary": moving_boundary,
    "2D, cell Péclet 0.5": lambda: advection_diffusion_2d(0.5),
    "2D, cell Péclet 4": lambda: advection_diffusion_2d(4),
    "wave": lambda: wave(0),
    "viscous wave": lambda: wave(0.003),
    "third-order upwind": upwind,
    "FitzHugh-Nagumo": fitzhugh_nagumo,
    "van der Pol": van_der_pol,
    "ignition": ignition,
    "Kuramoto-Sivashinsky": kuramoto_sivashinsky,
    "Gray-Scott": gray_scott,
    "Cahn-Hilliard": cahn_hilliard,
    "Korteweg-de Vries": korteweg_de_vries,
    "stiff chemistry": stiff_chemistry,
    "collocation": collocation,
    "switched source": switched_source,
    "Kepler": kepler,
    "Oregonator": oregonator,
    "flame": flame,
    "fast binding": fast_binding,
    "oscillating wall": oscillating_wall,
    "inflow": inflow,
}
# These were first run when the solver was finished. One that leads to a change moves to SEEN.
KEPT_ASIDE = {
    "enzyme": enzyme,
    "antibodies": antibodies,
    "radiation": radiation,
    "decay chain": decay_chain,
    "ozone": ozone,
    "travelling boundary": travelling_boundary,
    "Burgers front": burgers_front,
    "soil": soil,
}
