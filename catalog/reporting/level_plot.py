"""The plot of a family: the cells and the work on each level, and the mesh in the same colours."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from catalog.exchange.naming import label
from catalog.families.family import Division, Family
from catalog.reporting import style

# The close-up is this many times as wide as the finest cell is thick.
CLOSE_UP = 60


def plot_levels(family: Family) -> Sequence[Axes]:
    """A bar for each level. A mesh follows whole, and close up around its finest cells."""
    division = family.division
    has_mesh = division is not None and division.sketch is not None
    figure = Figure((style.FIGURE_SIZE[0] * 1.3, 7 if has_mesh else 3.6), layout="constrained")
    axes = figure.subplot_mosaic("aa;bc" if has_mesh else "a")
    colours = colormaps["viridis_r"](np.linspace(0.03, 0.95, len(family.members)))
    bars, names = axes["a"], list(map(str, family.evaluations))
    title = f"{label(family)}: order {family.order}"
    if division is None:
        bars.bar_label(bars.bar(range(len(names)), family.reaches, color=colours), fmt="%.3g")
        bars.set(ylabel="Reach, the largest Δt ρ")
    else:
        counts = division.counts
        work = counts * family.evaluations / (counts @ family.evaluations)
        labels = [f"{count:,}\n{share:.0%}" for count, share in zip(counts, work, strict=True)]
        bars.bar_label(bars.bar(range(len(names)), counts, color=colours), labels, size="small")
        bars.set(ylabel="Cells, and their share of the work")
        title += f", saving {family.saving:.3g}"
        if has_mesh:
            _draw_mesh(axes["b"], axes["c"], division, colours)
    bars.margins(y=0.2)
    bars.set_xticks(range(len(names)), names)
    bars.set_xlabel("Evaluations of F in a step")
    bars.set_title(style.plain(title), fontsize="medium", usetex=False, parse_math=True)
    return list(axes.values())


def _draw_mesh(whole: Axes, close: Axes, division: Division, colours: Any) -> None:
    assert division.sketch is not None
    points, corners, cells = division.sketch
    polygons, levels = points[corners], division.levels[cells]
    widths = np.ptp(polygons, axis=1).min(axis=1)
    finest = np.lexsort((widths, -levels, widths == 0))[0]
    centre = polygons[finest].mean(axis=0)
    reach = min(CLOSE_UP * widths[finest], np.ptp(points, axis=0).max() / 4) / 2
    gaps = np.maximum(polygons.min(axis=1) - centre, centre - polygons.max(axis=1))
    is_near = (gaps < reach).all(axis=1)
    for ax, shown, line in ((whole, slice(None), 0.0), (close, is_near, 0.2)):
        faces = colours[levels[shown]]
        mesh = PolyCollection(list(polygons[shown]), facecolors=faces, edgecolors="white")
        mesh.set(linewidth=line, antialiased=line > 0, rasterized=True)
        ax.add_collection(mesh)
        ax.set_aspect("equal")
        ax.tick_params(labelsize="small")
        ax.locator_params(nbins=4)
    whole.autoscale(tight=True)
    whole.set_title("The mesh", fontsize="medium")
    close.set_title("At its finest cells", fontsize="medium")
    close.set(
        xlim=(centre[0] - reach, centre[0] + reach), ylim=(centre[1] - reach, centre[1] + reach)
    )
