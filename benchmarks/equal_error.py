"""Designs for accuracy against the published methods: on linear waves, and in real runs.

    python -m benchmarks.equal_error [waves] [time] [advection] [euler] [vortex]

A run's error is the largest one of the density, or of u, against the same mesh with far shorter
steps. Each method takes the fewest equal steps that are stable and reach the error. All of them
together take about half an hour.
"""

import math
import sys
from collections.abc import Callable
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

import catalog
from benchmarks.graded_problems import dg_euler
from benchmarks.measure import cpu_seconds, print_table
from catalog.problems import setups
from catalog.published.collection import published_method, published_methods
from catalog.ranking.gains import rank
from catalog.ranking.literature import best_of, rivals_of
from catalog.spectra.region import Accuracy

SETTINGS = list(product((0.1, 0.25), (1e-4, 1e-6)))  # the frequency over ρ, and the tolerance
ERRORS = (1e-4, 1e-6, 1e-8)
# Our best is the best of these designs, on every problem: stages, order, frequency/ρ, tolerance.
DEMANDS = [(None, None), *product((0.1, 0.25), ERRORS)]
MENU = [(S, p, *demand) for S, p, demand in product((16, 32), (4, 5), DEMANDS)]
MENU += [(16, 3, None, None), (32, 3, None, None)]
# One of them is also shown by itself.
EXAMPLE = "16, 4, 0.1, 1e-06"


def design_for(spectrum, stages, order, share, tolerance):
    frequency = share and share * spectrum.radius
    return catalog.optimize(
        spectrum, stages=stages, order=order, frequency=frequency, tolerance=tolerance
    )


def waves():
    spectrum = catalog.load_spectrum("dg-advection")

    def reach(method, dt):
        return f"{dt * spectrum.radius / method.evaluations:.3f}"

    stable = catalog.optimize(spectrum, stages=16, order=4).method
    for share, tolerance in SETTINGS:
        region = catalog.Region(spectrum, accuracy=Accuracy(share * spectrum.radius, tolerance))
        ((rival, dt, _),) = best_of(rivals_of(4, 24), region)
        others = [published_method("rk4").method, stable]
        sizes = (8, 4), (16, 4), (24, 4), (16, 5)
        ours = [design_for(spectrum, *size, share, tolerance) for size in sizes]
        yield (
            share,
            tolerance,
            f"{reach(rival.method, dt)} `{rival.name}`",
            *(reach(method, rank([method], region)[0].dt) for method in others),
            *(reach(design.method, design.dt) for design in ours),
        )


def times():
    spectrum = catalog.load_spectrum("dg-advection")
    design_for(spectrum, 4, 4, None, None)  # pays for the imports
    for size in (16, 2), (64, 2), (8, 4), (16, 4), (24, 4), (16, 5):
        plain, *accurate = (
            cpu_seconds(partial(design_for, spectrum, *size, *demand), repeats=2)[0]
            for demand in [(None, None), *SETTINGS]
        )
        yield *size, *(seconds / plain for seconds in accurate)


class Problem(NamedTuple):
    """shown: the part of a state in which errors count. mesh_error: that of a result."""

    f: Callable
    u0: np.ndarray
    t_end: float
    spectrum: catalog.Spectrum
    shown: Callable
    mesh_error: Callable

    def run(self, method, steps):
        u, dt = self.u0, self.t_end / steps
        with np.errstate(all="ignore"):
            for step in range(steps):
                u = method.step(self.f, step * dt, u, dt)
        return self.shown(u)

    def reference(self):
        method = published_method("vern9").method
        stable = rank([method], catalog.Region(self.spectrum))[0].dt
        return self.run(method, 12 * math.ceil(self.t_end / stable))


def of_the_paper(setup, name, cells, t_end):
    hull = catalog.Region(catalog.load_spectrum(name)).hull.vertices
    spectrum = catalog.load_spectrum(hull * cells / setup.scheme.cells)
    setup = setup.changed(cells=cells)
    exact = setup.state(t_end)[0]
    return Problem(
        setup.scheme, setup.state(), t_end, spectrum, lambda u: u[0], lambda u: abs(u - exact).max()
    )


def euler(cells=64):
    """The mesh's own error is taken at the cells' left ends, against a mesh four times as fine."""
    graded = dg_euler(coarse=cells, ratio=1)
    eigenvalues = graded.spectrum * graded.radii.max() / np.abs(graded.spectrum).max()

    def mesh_error(density):
        # `widths` adds two cells to those that it is asked for.
        return np.abs(density[:, 0] - euler(4 * (cells + 2) - 2).reference()[::4, 0]).max()

    spectrum = catalog.load_spectrum(eigenvalues)
    return Problem(graded.whole, graded.u0, graded.t_end, spectrum, lambda u: u[..., 0], mesh_error)


def cheapest(entrants, error_of, target):
    """The fewest evaluations that reach `target`, and whose they are.

    entrants: names, methods, and the fewest steps that are stable.
    """
    best, winner = math.inf, None
    for name, method, fewest in entrants:
        # One run shows whether a method can beat the best so far. The first has to search.
        enough = (best - 1) // method.evaluations if winner else fewest
        while not winner and not error_of(method, enough) <= target:
            enough = math.ceil(1.3 * enough)
        if enough < fewest or not error_of(method, enough) <= target:
            continue
        too_few = fewest - 1
        while enough - too_few > 1:
            middle = fewest if too_few < fewest else (too_few + enough) // 2
            passes = error_of(method, middle) <= target
            too_few, enough = (too_few, middle) if passes else (middle, enough)
        best, winner = enough * method.evaluations, name
    return best, winner


def runs(problem):
    reference, region = problem.reference(), catalog.Region(problem.spectrum)

    @cache
    def error_of(method, steps):
        return np.abs(problem.run(method, steps) - reference).max()

    def entered(methods):
        """The highest orders first, since they set a mark that few others need to be run for."""
        names, ranked = list(methods), rank(methods.values(), region, least_gain=0.1)
        ranked.sort(key=lambda one: -order_of[names[one.index]])
        steps = {names[one.index]: math.ceil(problem.t_end / one.dt) for one in ranked}
        return [(name, methods[name], fewest) for name, fewest in steps.items()]

    rivals = {f"`{one.name}`": one for one in published_methods(3)}
    designs = {
        "{}, {}, {}, {}".format(*entry).replace(", None", ""): design_for(problem.spectrum, *entry)
        for entry in MENU
    }
    order_of = {name: one.order for name, one in (rivals | designs).items()}
    theirs, ours = (entered({k: one.method for k, one in d.items()}) for d in (rivals, designs))
    classic = [entry for entry in theirs if entry[0] == "`carpenter-kennedy54`"]
    example = [entry for entry in ours if entry[0] == EXAMPLE]
    mesh_error = problem.mesh_error(reference)
    for label, target in [
        *((f"{e:g}", e) for e in ERRORS),
        (f"mesh: {mesh_error:.1e}", mesh_error),
    ]:
        found = [cheapest(group, error_of, target) for group in (classic, theirs, ours, example)]
        yield (
            label,
            found[0][0],
            *found[1],
            *found[2],
            f"{found[1][0] / found[2][0]:.2f}",
            found[3][0],
        )


RUN = ["Error", "Carpenter-Kennedy", "Best published", "", "Ours", "S, p, W/ρ, E", "Ratio", EXAMPLE]
TABLES = {
    "waves": (
        waves,
        ["W/ρ", "E", "Best published", "RK4", "16, stable only", "8", "16", "24", "16, order 5"],
    ),
    "time": (times, ["S", "p", *(f"{share}, {tolerance:g}" for share, tolerance in SETTINGS)]),
    "advection": (lambda: runs(of_the_paper(setups.ADVECTION, "dg-advection", 128, 10.0)), RUN),
    "euler": (lambda: runs(euler()), RUN),
    "vortex": (lambda: runs(of_the_paper(setups.VORTEX, "dg-vortex", 12, 2.0)), RUN),
}

if __name__ == "__main__":
    for name in sys.argv[1:] or TABLES:
        rows, header = TABLES[name]
        print_table(name, header, rows())
