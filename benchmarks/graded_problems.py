"""PDEs on graded meshes. Each F takes the cells on which it is wanted, and costs in proportion."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from catalog.problems.nodes import lobatto

GAMMA = 1.4
DISK = np.exp(1j * np.linspace(0, np.pi, 200)) - 1


class Graded(NamedTuple):
    """weights: those of the integral of u over the mesh, if F conserves it."""

    f: Callable
    u0: np.ndarray
    t_end: float
    spectrum: np.ndarray
    radii: np.ndarray
    neighbours: sparse.sparray
    weights: np.ndarray | None = None

    def whole(self, t, u):
        return self.f(t, u, np.arange(len(u)))

    def total(self, u):
        return np.tensordot(self.weights, u, self.weights.ndim)


def widths(coarse, ratio, growth):
    """A unit interval of `coarse` equal cells, with ever smaller ones put into its middle."""
    shrinking = growth ** -np.arange(1, np.log(ratio) / np.log(growth))
    half = np.concatenate([np.ones(coarse // 2), shrinking, [1 / ratio]])
    return np.concatenate([half, half[::-1]]) / (2 * half.sum())


def ring(count):
    offsets = [-1, 0, 1, count - 1, 1 - count]
    return sparse.diags_array([1.0] * 5, offsets=offsets, shape=(count, count), format="csr")


def euler_flux(state, normal):
    """`state` holds the density, the momenta and the energy along its last axis."""
    density, momentum, energy = state[..., :1], state[..., 1:-1], state[..., -1:]
    pressure = (GAMMA - 1) * (energy - (momentum**2).sum(-1, keepdims=True) / (2 * density))
    velocity = (momentum * normal).sum(-1, keepdims=True) / density
    parts = [density * velocity, momentum * velocity + pressure * normal]
    return np.concatenate([*parts, (energy + pressure) * velocity], axis=-1)


def rusanov(inner, outer, normal, speed):
    return (euler_flux(inner, normal) + euler_flux(outer, normal) + speed * (inner - outer)) / 2


def dg_euler(coarse=400, ratio=64, growth=1.25, walls=False):
    """Smooth waves of the Euler equations, by DG of degree 3. Periodic, or between two walls."""
    h, nodes, speed = widths(coarse, ratio, growth), lobatto(3), 2.0
    count, (first, *_, last) = len(h), np.eye(4)

    def f(t, u, cells):
        own = u[cells]
        left, right = u[cells - 1, -1], u[(cells + 1) % count, 0]
        if walls:
            left[cells == 0] = own[cells == 0, 0] * [1, -1, 1]
            right[cells == count - 1] = own[cells == count - 1, -1] * [1, -1, 1]
        flux = euler_flux(own, 1.0)
        slope = -nodes.derivative @ flux
        slope[:, 0] += (rusanov(left, own[:, 0], 1.0, speed) - flux[:, 0]) / nodes.weights[0]
        slope[:, -1] += (flux[:, -1] - rusanov(own[:, -1], right, 1.0, speed)) / nodes.weights[0]
        return 2 * slope / h[cells, None, None]

    def symbol(wave, phase):
        upwind = (speed + wave) * np.outer(first, last / phase - first)
        downwind = (speed - wave) * np.outer(last, first * phase - last)
        return (upwind + downwind) / nodes.weights[0] - 2 * wave * nodes.derivative

    phases = np.exp(1j * np.linspace(0, np.pi, 65))
    waves = (0.2, 0.4, 0.7, 1.0, 1.4, 1.8) + (0.0,) * walls  # between walls, the gas is at rest
    values = np.linalg.eigvals([symbol(wave, phase) for wave in waves for phase in phases]).ravel()
    values = values.real.clip(max=0) + 1j * np.abs(values.imag)
    angle = 2 * np.pi * (np.cumsum(h)[:, None] + np.outer(h, nodes.points - 1) / 2)
    density, velocity = 1 + 0.2 * np.cos(angle), 0.3 + 0.05 * np.sin(angle)
    energy = (1 + 0.05 * np.sin(angle)) / (GAMMA - 1) + density * velocity**2 / 2
    u0 = np.stack([density, density * velocity, energy], axis=-1)
    radii = np.abs(values).max() / h
    return Graded(f, u0, 0.25, values, radii, ring(count), np.outer(h, nodes.weights) / 2)


def shock(coarse=400, ratio=32, growth=1.2):
    """Burgers' equation by upwind finite volumes. A shock crosses the smallest cells."""
    h = widths(coarse, ratio, growth)
    centres = np.cumsum(h) - h / 2

    def f(t, u, cells):
        return (u[cells - 1] ** 2 - u[cells] ** 2) / (2 * h[cells])

    u0 = np.where(np.abs(centres - 0.25) < 0.15, 1.0, 0.2)
    return Graded(f, u0, 0.3, DISK, 2 / h, ring(len(h)), h)


class OGrid(NamedTuple):
    """Rings of cells around a circle. A cell's faces are the inner, the outer and the two sides."""

    others: np.ndarray  # the cell beyond each face, or the cell itself at a boundary
    normals: np.ndarray  # outward, and as long as their faces
    volumes: np.ndarray


def o_grid(around, rings, first, growth):
    radius = 0.5 + np.concatenate([[0], np.cumsum(first * growth ** np.arange(rings))])
    z = np.outer(radius, np.exp(2j * np.pi * np.arange(around + 1) / around))
    a, b, c, d = (part.ravel() for part in (z[:-1, :-1], z[1:, :-1], z[1:, 1:], z[:-1, 1:]))
    normals = -1j * np.column_stack([a - d, c - b, b - a, d - c])
    cells = np.arange(rings * around).reshape(rings, around)
    inner, outer = np.vstack([cells[:1], cells[:-1]]), np.vstack([cells[1:], cells[-1:]])
    others = np.stack([inner, outer, np.roll(cells, 1, 1), np.roll(cells, -1, 1)], axis=-1)
    volumes = ((c - a).conj() * (d - b)).imag / 2
    return OGrid(others.reshape(-1, 4), np.stack([normals.real, normals.imag], -1), volumes)


def cylinder(around=128, rings=64, first=1e-3, growth=1.11, mach=0.3):
    """Flow past a slip wall from an impulsive start, by finite volumes on an O-grid."""
    others, normals, volumes = o_grid(around, rings, first, growth)
    count, lengths, speed = len(volumes), np.linalg.norm(normals, axis=-1), 1.1 + 2 * mach
    units = normals / lengths[..., None]
    stream = np.array([GAMMA, GAMMA * mach, 0, 1 / (GAMMA - 1) + GAMMA * mach**2 / 2])

    def f(t, u, cells):
        outer, at_wall = u[others[cells]], cells < around
        momentum, unit = outer[at_wall, 0, 1:3], units[cells[at_wall], 0]
        outer[at_wall, 0, 1:3] -= 2 * (momentum * unit).sum(-1, keepdims=True) * unit
        outer[cells >= count - around, 1] = stream
        flux = rusanov(u[cells, None], outer, units[cells], speed)
        return -np.einsum("ij,ijk->ik", lengths[cells], flux) / volumes[cells, None]

    pairs = (np.arange(count).repeat(4), others.ravel())
    neighbours = sparse.csr_array((np.ones(4 * count), pairs))
    radii = speed * lengths.sum(axis=1) / volumes
    return Graded(f, np.tile(stream, (count, 1)), 0.5, DISK, radii, neighbours)


def corner(refinements=5, grading=5):
    """u_t = Δu + u (1 − u) + 1 on an L-shape that is refined at its corner, by lumped P1."""
    import skfem
    from skfem.models.poisson import laplace, unit_load

    mesh = skfem.MeshTri.init_lshaped().refined(refinements)
    for reach in 0.2 / 2 ** np.arange(grading):
        distances = np.linalg.norm(mesh.p[:, mesh.t].mean(axis=1), axis=0)
        mesh = mesh.refined(np.flatnonzero(distances < reach))
    basis = skfem.Basis(mesh, skfem.ElementTriP1())
    free = basis.complement_dofs(basis.get_dofs())
    stiffness = sparse.csr_array(laplace.assemble(basis))[free][:, free]
    matrix = sparse.csr_array(-stiffness / unit_load.assemble(basis)[free, None])
    rows = {}

    def f(t, u, cells):
        if (key := cells.tobytes()) not in rows:
            rows[key] = matrix[cells]
        return rows[key] @ u + u[cells] * (1 - u[cells]) + 1

    u0 = np.sin(np.pi * basis.doflocs[:, free]).prod(axis=0)
    return Graded(f, u0, 0.02, np.linspace(-1, 0, 400), abs(matrix).sum(axis=1), matrix)


PROBLEMS = {
    "dg_euler": dg_euler,
    "dg_euler_abrupt": partial(dg_euler, ratio=16, growth=16),
    "shock": shock,
    "cylinder": cylinder,
    "corner": corner,
}
