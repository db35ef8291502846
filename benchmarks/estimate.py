"""`estimate_spectrum` against exact Fourier spectra: `python -m benchmarks.estimate`."""

import tracemalloc
from collections.abc import Iterator
from functools import reduce

import numpy as np

from benchmarks.measure import cpu_seconds, print_table
from catalog import estimate_spectrum, optimize
from catalog.common.values import ComplexArray, FloatArray

MESHES = {"1D": (100_000,), "2D": (316, 316), "3D": (46, 46, 46)}
PECLET_NUMBERS = (0.001, 0.01, 0.03, 0.1, 0.3, 1.0, 10.0, np.inf)
# Stages and order.
METHODS = ((16, 1), (16, 2), (16, 3), (64, 2))


class AdvectionDiffusion:
    """Upwind advection at speed 1 along each axis and central diffusion, on cells of size 1."""

    def __init__(self, peclet: float) -> None:
        self.viscosity = 1 / peclet
        self.calls = 0

    def __call__(self, t: float, u: FloatArray) -> FloatArray:
        self.calls += 1
        slope = np.zeros_like(u)
        for axis in range(u.ndim):
            behind, ahead = np.roll(u, 1, axis) - u, np.roll(u, -1, axis) - u
            slope += behind + self.viscosity * (behind + ahead)
        return slope

    def eigenvalues(self, shape: tuple[int, ...]) -> ComplexArray:
        behind = [np.expm1(-2j * np.pi * np.arange(cells) / cells) for cells in shape]
        return reduce(np.add.outer, [b + 2 * self.viscosity * b.real for b in behind]).ravel()


def quality(shape: tuple[int, ...]) -> Iterator[list[object]]:
    for peclet in PECLET_NUMBERS:
        f = AdvectionDiffusion(peclet)
        estimate, exact = estimate_spectrum(f, 0, np.ones(shape)), f.eigenvalues(shape)
        cells = []
        for stages, order in METHODS:
            design, best = (
                optimize(spectrum, stages=stages, order=order, linear=True)
                for spectrum in (estimate, exact)
            )
            usable = design.stable_dt(exact) / design.dt
            warning = "" if usable >= 1 else f", unstable above {usable:.3f} dt"
            cells.append(f"{design.dt / best.dt:.1%}{warning}")
        yield [f"{peclet:g}", f.calls, *cells]


def cost(unknowns: int) -> list[object]:
    state = np.ones(unknowns)
    tracemalloc.start()
    seconds, _ = cpu_seconds(lambda: estimate_spectrum(AdvectionDiffusion(1.0), 0, state))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [f"{unknowns:,}", seconds, peak / state.nbytes]


if __name__ == "__main__":
    columns = ["cell Péclet number", "calls of F", *(f"S = {s}, p = {p}" for s, p in METHODS)]
    for mesh, shape in MESHES.items():
        print_table(f"Share of the optimal step in {mesh}", columns, quality(shape))
    costs = map(cost, (10_000, 100_000, 1_000_000))
    print_table("Cost", ["unknowns", "CPU seconds", "peak memory in states"], costs)
