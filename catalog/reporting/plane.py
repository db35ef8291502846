"""Plots in the complex plane: stability regions and spectra."""

from collections.abc import Sequence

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
# Cells a direction, each smaller than a marker. Of eigenvalues that share one, one is drawn.
CELLS = 250
# More markers than this go into a vector file as one image.
MOST_VECTOR_MARKERS = 1500
# An island this small, relative to its distance from 0, is less than a pixel of any view with both.
SPECK = 2e-3
# Past this ratio of the sides, equal scales would leave a sliver, so the scales differ.
MOST_OBLONG = 3.0
MARGIN = 0.05


@public
def plot_region(designs: Designs, ax: Axes | None = None) -> Axes:
    """The stability region {|P(z)| ≤ 1} around the scaled spectrum.

    One design also shows the hull or alpha shape, and the pseudo-extrema. Several are compared at
    equal cost, in z per evaluation of F, with the eigenvalues at the step of the first.
    """
    designs = style.listed(designs)
    with style.drawing(ax, style.title_of(designs)) as ax:
        if len(designs) == 1:
            _frame(ax, _draw_in_detail(ax, designs[0]), r"$(\Delta t\,\lambda)$")
        else:
            _frame(ax, _draw_at_equal_cost(ax, designs), r"$(\Delta t\,\lambda)$ per evaluation")
    return ax


@public
def plot_spectrum(spectrum: Spectrum, ax: Axes | None = None) -> Axes:
    """The eigenvalues with their conjugates, unscaled, and their convex hull."""
    with style.drawing(ax, style.spectrum_label(spectrum)) as ax:
        _frame(ax, _draw_spectrum(ax, Region(spectrum), 1.0), r"$(\lambda)$")
    return ax


def _draw_in_detail(ax: Axes, design: Design) -> ComplexArray:
    """Like the other `_draw` functions, it returns the points that must be in view."""
    shown = _draw_outline(ax, design, 1.0, next(style.looks()), r"$|P| \leq 1$")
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


def _draw_at_equal_cost(ax: Axes, designs: list[Design]) -> ComplexArray:
    shown = []
    for design, look in zip(designs, style.looks(), strict=False):
        label = style.plain(style.curve_label(design))
        shown.append(_draw_outline(ax, design, 1 / design.method.evaluations, look, label))
    for design in designs:
        if design.spectrum is not None and design.dt is not None:
            name, spectrum = style.method_label(design), style.spectrum_label(design.spectrum)
            label = style.plain(f"{spectrum} at the step of {name}")
            scale = design.dt / design.method.evaluations
            shown.append(_draw_eigenvalues(ax, design.spectrum, scale, label))
            break
    return np.concatenate(shown)


def _draw_outline(ax: Axes, design: Design, scale: float, look: Look, label: str) -> ComplexArray:
    loops = stability_outline(design.polynomial)
    # The loop through 0 always remains.
    visible: list[ComplexArray] = [
        scale * loop for loop in loops if np.abs(loop - loop[0]).max() > SPECK * np.abs(loop).min()
    ]
    path = Path.make_compound_path(*(Path(_xy(loop), closed=True) for loop in visible))
    ax.add_artist(
        PathPatch(
            path,
            # Shades on top of each other would turn to mud.
            facecolor=to_rgba(look.colour, 0.14) if look == next(style.looks()) else "none",
            edgecolor=look.colour,
            linestyle=look.dashes,
            linewidth=float(np.clip(100 / design.stages, 0.3, 1.2)),
            joinstyle="round",
            label=label,
        )
    )
    return np.concatenate(visible)


def _draw_spectrum(ax: Axes, region: Region, scale: float) -> ComplexArray:
    name = "estimated spectrum" if region.spectrum.is_estimate else "eigenvalues"
    shown = _draw_eigenvalues(ax, region.spectrum, scale, name)
    if region.boundary is None:
        return shown
    upper = scale * region.boundary.vertices
    closed = np.r_[upper, upper[::-1].conj()] if upper.imag.any() else upper
    name = BOUNDARY_NAMES[region.kind]
    ax.plot(*_xy(closed).T, color=style.GREY, linewidth=0.7, label=name, zorder=1.5)
    return np.append(shown, closed)


def _draw_eigenvalues(ax: Axes, spectrum: Spectrum, scale: float, label: str) -> ComplexArray:
    points = scale * with_conjugates(thin_out(spectrum.eigenvalues))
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


def _frame(ax: Axes, shown: ComplexArray, variable: str) -> None:
    corners = _xy(np.append(shown, 0))
    low, high = corners.min(axis=0), corners.max(axis=0)
    sides = high - low
    # A segment of an axis has no width of its own.
    margins = np.where(sides > 0, MARGIN * sides, sides.max() / 4)
    is_oblong = sides.max() > MOST_OBLONG * sides.min()
    ax.set_aspect("auto" if is_oblong else "equal")
    xlim, ylim = zip(low - margins, high + margins, strict=True)
    ax.set(xlim=xlim, ylim=ylim, xlabel=f"Re{variable}", ylabel=f"Im{variable}")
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
