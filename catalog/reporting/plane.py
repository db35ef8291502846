"""Plots in the complex plane: stability regions and spectra."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import AutoLocator

from catalog.common.calls import public
from catalog.common.values import ComplexArray, FloatArray
from catalog.design.design import Design
from catalog.polynomials.polynomial import with_conjugates
from catalog.reporting import style
from catalog.reporting.outline import stability_outline
from catalog.reporting.style import INK, VERMILION, Designs, Look
from catalog.spectra.region import Region
from catalog.spectra.spectrum import Spectrum

BOUNDARY_NAMES = {"hull": "convex hull", "alpha": "alpha shape", "curve": "given curve"}
# Eigenvalues are thinned to one in each cell of a grid this wide. A cell is smaller than a marker.
CELLS = 250
# More markers than this go into a vector file as one image.
MOST_VECTOR_MARKERS = 1500
# An island smaller than this share of its distance from 0 would be less than a pixel wide.
SPECK = 2e-3
# Past this ratio of the sides, equal scales would leave a sliver, so the scales differ.
MOST_OBLONG = 3.0
MARGIN = 0.05
# The share of its row that a flat region fills.
ROW_HEIGHT = 0.8


@public
def plot_region(designs: Designs, ax: Axes | None = None) -> Axes:
    """The stability region {|P(z)| ≤ 1} around the scaled spectrum.

    One design also shows the hull or alpha shape, and the pseudo-extrema. Several are compared at
    equal cost, in z per evaluation of F, with the eigenvalues at the step of the first. Flat
    regions, as for diffusion, get a row each.
    """
    designs = style.listed(designs)
    with style.drawing(ax, style.title_of(designs)) as ax:
        if len(designs) == 1:
            _frame(ax, _draw_in_detail(ax, designs[0]), "(Δt λ)")
        else:
            _compare(ax, designs)
    return ax


@public
def plot_spectrum(spectrum: Spectrum, ax: Axes | None = None) -> Axes:
    """The eigenvalues with their conjugates, unscaled, and their convex hull."""
    with style.drawing(ax, style.spectrum_label(spectrum)) as ax:
        _frame(ax, _draw_spectrum(ax, Region(spectrum), 1.0), "(λ)")
    return ax


def _draw_in_detail(ax: Axes, design: Design) -> ComplexArray:
    """Like the other `_draw` functions, it returns the points that must be in view."""
    shown = _draw_outline(ax, visible_loops(design), design.stages, next(style.looks()), "|P| ≤ 1")
    if design.region is not None and design.dt is not None:
        shown = np.r_[shown, _draw_spectrum(ax, design.region, design.dt)]
    if len(roots := design.pseudo_extrema):
        size = float(np.clip(24 / np.sqrt(len(roots)), 1.5, 5))
        ax.plot(
            *_xy(roots).T,
            "o",
            color=VERMILION,
            markersize=size,
            markeredgewidth=size / 4,
            fillstyle="none",
            label="pseudo-extrema",
        )
    return shown


def _compare(ax: Axes, designs: list[Design]) -> None:
    regions = [[loop / one.method.evaluations for loop in visible_loops(one)] for one in designs]
    names = [style.plain(style.curve_label(design)) for design in designs]
    points, label = _eigenvalues_at_first_step(designs)
    shown = np.concatenate([points, *chain(*regions)])
    # On top of each other, the hundreds of bays of flat regions could not be told apart.
    in_rows = np.ptp(shown.real) > MOST_OBLONG * np.ptp(shown.imag)
    marks = []
    for row, (design, loops, look) in enumerate(zip(designs, regions, style.looks(), strict=False)):
        if in_rows:
            stretch = ROW_HEIGHT / np.ptp(np.concatenate([points, *loops]).imag)
            *loops, mark = (z.real + 1j * (stretch * z.imag - row) for z in (*loops, points))
            marks.append(mark)
            _draw_outline(ax, loops, design.stages, look._replace(dashes="-"), "")
        else:
            _draw_outline(ax, loops, design.stages, look, names[row], is_shaded=row == 0)
    if len(points):
        _draw_eigenvalues(ax, np.concatenate(marks or [points]), label)
    _frame(ax, shown, "(Δt λ) per evaluation")
    if in_rows:
        ax.set_yticks(-np.arange(len(names)), names, usetex=False, parse_math=True)
        ax.set(ylim=(0.5 - len(names), 0.5), ylabel="Im, scaled to fill each row")


def _eigenvalues_at_first_step(designs: list[Design]) -> tuple[ComplexArray, str]:
    """Per evaluation of F, and their label. There are none if no design has a step."""
    for design in designs:
        if design.spectrum is not None and design.dt is not None:
            name, spectrum = style.method_label(design), style.spectrum_label(design.spectrum)
            points = design.dt / design.method.evaluations * sample_of(design.spectrum)
            return points, style.plain(f"{spectrum} at the step of {name}")
    return np.empty(0, complex), ""


def visible_loops(design: Design) -> list[ComplexArray]:
    """The outline without its specks. The loop through 0 always remains."""
    loops = stability_outline(design.polynomial)
    return [loop for loop in loops if np.abs(loop - loop[0]).max() > SPECK * np.abs(loop).min()]


def _draw_outline(
    ax: Axes, loops: list[ComplexArray], stages: int, look: Look, label: str, is_shaded: bool = True
) -> ComplexArray:
    ax.add_artist(
        PathPatch(
            Path.make_compound_path(*(Path(_xy(loop), closed=True) for loop in loops)),
            facecolor=to_rgba(look.colour, 0.14) if is_shaded else "none",
            edgecolor=look.colour,
            linestyle=look.dashes,
            linewidth=float(np.clip(100 / stages, 0.3, 1.2)),
            joinstyle="round",
            label=label,
        )
    )
    return np.concatenate(loops)


def _draw_spectrum(ax: Axes, region: Region, scale: float) -> ComplexArray:
    name = "estimated spectrum" if region.spectrum.is_estimate else "eigenvalues"
    shown = _draw_eigenvalues(ax, scale * sample_of(region.spectrum), name)
    if region.boundary is None:
        return shown
    closed = scale * closed_boundary(region)
    name = BOUNDARY_NAMES[region.kind]
    ax.plot(*_xy(closed).T, color=style.GREY, linewidth=0.7, label=name, zorder=1.5)
    return np.append(shown, closed)


def closed_boundary(region: Region) -> ComplexArray:
    upper = np.empty(0, complex) if region.boundary is None else region.boundary.vertices
    return np.r_[upper, upper[::-1].conj()] if upper.imag.any() else upper


def sample_of(spectrum: Spectrum) -> ComplexArray:
    return with_conjugates(thin_out(spectrum.eigenvalues))


def _draw_eigenvalues(ax: Axes, points: ComplexArray, label: str) -> ComplexArray:
    ax.plot(
        *_xy(points).T,
        ".",
        color=INK,
        markersize=float(np.clip(70 / np.sqrt(len(points)), 3, 8)),
        markeredgewidth=0,
        rasterized=len(points) > MOST_VECTOR_MARKERS,
        label=label,
    )
    return points


def thin_out(points: ComplexArray) -> ComplexArray:
    """One of `points` from each occupied cell of a grid over them. Outliers therefore all stay."""
    if len(points) <= CELLS:
        return points
    cell = np.zeros(len(points), dtype=np.intp)
    for part in (points.real, points.imag):
        fraction = (part - part.min()) / (np.ptp(part) or 1)
        cell = cell * CELLS + np.rint(fraction * (CELLS - 1)).astype(np.intp)
    return points[np.sort(np.unique(cell, return_index=True)[1])]


def view_of(shown: ComplexArray) -> tuple[FloatArray, FloatArray, bool]:
    """The corners of a view that holds `shown` and 0, and whether its scales must differ."""
    corners = _xy(np.append(shown, 0))
    low, high = corners.min(axis=0), corners.max(axis=0)
    sides = high - low
    # A segment of an axis has no width of its own.
    margins = np.where(sides > 0, MARGIN * sides, sides.max() / 4)
    return low - margins, high + margins, bool(sides.max() > MOST_OBLONG * sides.min())


def _frame(ax: Axes, shown: ComplexArray, variable: str) -> None:
    low, high, is_oblong = view_of(shown)
    ax.set_aspect("auto" if is_oblong else "equal")
    xlim, ylim = zip(low, high, strict=True)
    ax.set(xlim=xlim, ylim=ylim)
    # Plain text, since typesetting these as mathematics would double the time of a plot.
    ax.set_xlabel(f"Re{variable}", usetex=False)
    ax.set_ylabel(f"Im{variable}", usetex=False)
    ax.ticklabel_format(scilimits=(-3, 5))
    ax.xaxis.set_major_locator(_RoomyLocator())
    for draw_axis in (ax.axhline, ax.axvline):
        draw_axis(0, color="0.8", linewidth=0.6, zorder=0)


class _RoomyLocator(AutoLocator):
    """Matplotlib leaves each label the room of four characters, which −12500 overflows."""

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        self.set_params(nbins="auto")
        ticks = super().tick_values(vmin, vmax)
        characters = max(len(f"{tick:.6g}") for tick in ticks)
        if characters > 4 and self.axis is not None:
            self.set_params(nbins=max(2, min(self.axis.get_tick_space(), 9) * 4 // characters))
            ticks = super().tick_values(vmin, vmax)
        return ticks


def _xy(points: ComplexArray) -> FloatArray:
    return np.column_stack([points.real, points.imag])
