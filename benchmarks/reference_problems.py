"""The 14 problems of `peer_counts.csv`. Changing one makes its counts void."""

from functools import partial

import numpy as np

from benchmarks.equations import Equation, between, first, grid, pulse, second


def brusselator_1d(n: int = 200) -> Equation:
    """Hairer and Wanner's BRUSS, with u = 1 and v = 3 at both ends."""

    def F(t, y):
        u, v = y
        reaction = u * u * v
        diffusion = 0.02 * np.array([between(u, 1, 1), between(v, 3, 3)])
        return diffusion + np.array([1 + reaction - 4 * u, 3 * u - reaction])

    x = np.arange(1, n + 1) / (n + 1)
    return Equation(F, np.array([1 + np.sin(2 * np.pi * x), np.full(n, 3.0)]), 10.0)


def brusselator_2d(n: int = 40, viscosity: float = 0.1) -> Equation:
    """Their periodic BRUSS-2D, without its source."""

    def F(t, y):
        u, v = y
        reaction, diffusion = u * u * v, viscosity * (second(y, 1) + second(y, 2))
        return diffusion + np.array([1 + reaction - 4.4 * u, 3.4 * u - reaction])

    x, y = np.meshgrid(grid(n), grid(n))
    return Equation(F, np.array([22 * y * (1 - y) ** 1.5, 27 * x * (1 - x) ** 1.5]), 2.0)


def allen_cahn(*shape: int) -> Equation:
    def F(t, u):
        return 0.03**2 * sum(second(u, axis) for axis in range(u.ndim)) + u - u * u * u

    return Equation(F, np.random.default_rng(0).uniform(-1, 1, shape), 10.0)


def advection_diffusion(peclet: float, n: int = 500) -> Equation:
    """One period. The Péclet number is that of a cell."""
    return Equation(lambda t, u: second(u) / (n * peclet) - first(u), pulse(grid(n)), 1.0)


def burgers(n: int = 500) -> Equation:
    u0 = 0.5 + np.sin(2 * np.pi * grid(n))
    return Equation(lambda t, u: 0.01 * second(u) - first(u * u) / 2, u0, 0.5)


def porous(source: float, height: float, n: int = 300) -> Equation:
    """On [−3, 3]. The spectral radius grows with a source, and falls without one."""
    u0 = height * np.sqrt(np.maximum(1 - 4 * (6 * grid(n) - 3) ** 2, 0))
    return Equation(lambda t, u: second(u * u * u) / 36 + source * u, u0, 1.0)


def shock_tube(n: int = 200) -> Equation:
    """Sod's, by MUSCL with minmod on the primitive variables, and Rusanov's flux."""

    def state_flux_speed(density, velocity, pressure):
        momentum = density * velocity
        energy = pressure / 0.4 + momentum * velocity / 2
        flux = [momentum, momentum * velocity + pressure, velocity * (energy + pressure)]
        speed = np.abs(velocity) + np.sqrt(1.4 * pressure / density)
        return np.array([density, momentum, energy]), np.array(flux), speed

    def F(t, y):
        density, momentum, energy = y[:, np.arange(-2, n + 2).clip(0, n - 1)]
        velocity = momentum / density
        w = np.array([density, velocity, 0.4 * (energy - momentum * velocity / 2)])
        behind, ahead = np.diff(w[:, :-1]), np.diff(w[:, 1:])
        half = np.where(abs(behind) < abs(ahead), behind, ahead) * (behind * ahead > 0) / 2
        left, right = (w[:, 1:-1] + half)[:, :-1], (w[:, 1:-1] - half)[:, 1:]
        (u_l, f_l, s_l), (u_r, f_r, s_r) = state_flux_speed(*left), state_flux_speed(*right)
        return -n * np.diff(f_l + f_r - np.maximum(s_l, s_r) * (u_r - u_l)) / 2

    return Equation(F, np.where(grid(n) < 0.5, [[1], [0], [2.5]], [[0.125], [0], [0.25]]), 0.2)


def ginzburg_landau(n: int = 400) -> Equation:
    def F(t, u):
        return u + (1 + 1j) * second(u) / 20**2 - (1 - 0.5j) * abs(u) ** 2 * u

    x = 2 * np.pi * grid(n)
    return Equation(F, 0.5 * np.exp(1j * x) + 0.3 * np.cos(3 * x), 3.0)


def schroedinger(n: int = 400) -> Equation:
    """A moving soliton on [−20, 20]."""

    def F(t, u):
        return 0.5j * second(u) / 40**2 + 1j * abs(u) ** 2 * u

    x = 40 * grid(n) - 20
    return Equation(F, np.exp(1j * x) / np.cosh(x), 3.0)


def finite_elements() -> Equation:
    """The heat equation with a source on an L-shape: linear elements, and a consistent mass."""
    import skfem
    from scipy.sparse.linalg import splu
    from skfem.models.poisson import laplace, mass, unit_load

    basis = skfem.Basis(skfem.MeshTri.init_lshaped().refined(4), skfem.ElementTriP1())
    inside = basis.complement_dofs(basis.get_dofs())
    K, M = (form.assemble(basis)[inside][:, inside].tocsc() for form in (laplace, mass))
    load, solve = unit_load.assemble(basis)[inside], splu(M).solve
    u0 = np.sin(np.pi * basis.doflocs[:, inside]).prod(axis=0)
    return Equation(lambda t, u: solve(load - K @ u), u0, 0.1)


REFERENCE = {
    "bruss1d": brusselator_1d,
    "bruss2d": brusselator_2d,
    "allen_cahn": partial(allen_cahn, 48, 48),
    "allen_cahn_1d": partial(allen_cahn, 1000),
    **{f"advdiff_{peclet}": partial(advection_diffusion, peclet) for peclet in (0.1, 1, 10)},
    "burgers": burgers,
    "porous": partial(porous, source=0, height=1),
    "porous_growing": partial(porous, source=3, height=0.2),
    "sod": shock_tube,
    "ginzburg_landau": ginzburg_landau,
    "schroedinger": schroedinger,
    "fem_heat": finite_elements,
}
