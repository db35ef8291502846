"""The plot of the gain against the number of stages."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator, StrMethodFormatter

from catalog.common.calls import public
from catalog.design.design import Design
from catalog.errors import InvalidRequest
from catalog.exchange.naming import label
from catalog.published.collection import published_method
from catalog.ranking.literature import best_of, rivals_of
from catalog.reporting import style
from catalog.reporting.style import INK, Designs
from catalog.spectra.region import Region
from catalog.spectra.spectrum import Spectrum
from catalog.verification.stable_step import gain as gain_over_rk4
from catalog.verification.stable_step import rk4_rate, stable_step

LARGEST_ON_LINEAR_AXIS = 10.0
# One for each of the best published methods that are shown beside the classical ones.
LEADER_MARKERS = "oDs"
# Classical methods that are much slower than RK4 would squeeze the rest into a corner.
LEAST_GAIN_OF_A_RIVAL = 0.75
# In points. Markers that are closer than this cover each other.
MARKER_ROOM = 7.0


class Rival(NamedTuple):
    """A classical method or family: its name in `published_method`, and how it is drawn."""

    name: str
    label: str
    order: int
    stages: tuple[int, ...]
    marker: str
    colour: str


# The colours are Paul Tol's muted ones, and none of those that designs get.
RIVALS = (
    Rival("rk4", "RK4", 4, (4,), "*", INK),
    Rival("carpenter-kennedy54", "Carpenter–Kennedy (5,4)", 4, (5,), "P", "#882255"),
    Rival("ssprk104", "SSPRK(10,4)", 4, (10,), "X", "#117733"),
    Rival("ssprk33", "SSPRK(3,3)", 3, (3,), "v", "#AA4499"),
    Rival("ssprk3", "SSPRK(n²,3)", 3, (4, 9, 16, 36, 64, 121), "<", "#999933"),
    Rival("ssprk2", "SSPRK(s,2)", 2, (2, 4, 8, 16, 32, 64, 128), ">", "#332288"),
    Rival("rkc2", "RKC2", 2, (2, 4, 8, 16, 32, 64, 128), "x", "#661100"),
    Rival("rkc1", "RKC1", 1, (2, 4, 8, 16, 32, 64, 128), "+", "#44AA99"),
)


class GainPoint(NamedTuple):
    """All that the plot needs of a design. Points that differ in nothing else form a curve."""

    spectrum: Spectrum
    order: int
    series: str
    evaluations: int
    gain: float


@public
def plot_gain(designs: Designs, ax: Axes | None = None, *, classical: bool = True) -> Axes:
    """The gain over RK4 against the evaluations of F in a step, a curve for each kind of design.

    If the designs share a spectrum, the `classical` methods and the best few other published ones
    of at least their lowest order join them, and so does any design that has no spectrum of its
    own. All these are measured on its hull.
    """
    designs = style.listed(designs)
    spectra = style.spectra_of(designs)
    shared = Region(spectra[0]) if len(spectra) == 1 else None
    return draw_gain([gain_point(design, shared) for design in designs], ax, classical=classical)


def gain_point(design: Design, fallback: Region | None = None) -> GainPoint:
    """A design without a spectrum is measured on `fallback`."""
    spectrum, gain, evaluations = design.spectrum, design.gain, design.method.evaluations
    if spectrum is None or gain is None:
        if fallback is None:
            raise InvalidRequest.saying(
                "{label} was made for no spectrum, so it has no gain.",
                "Give {--spectrum}.",
                label=label(design),
            )
        spectrum = fallback.spectrum
        gain = gain_over_rk4(design.method, fallback, stable_step(design.method, fallback))
    elif design.region and design.accuracy and design.dt:
        # Its own gain is over an accurate RK4, and all others here are over a stable one.
        gain = gain_over_rk4(design.method, replace(design.region, accuracy=None), design.dt)
    return GainPoint(spectrum, design.order, _series(design), evaluations, gain)


def draw_gain(
    points: Sequence[GainPoint], ax: Axes | None = None, *, classical: bool = True
) -> Axes:
    spectrum = points[0].spectrum
    is_shared = all(point.spectrum.digest == spectrum.digest for point in points)
    curves = defaultdict(list)
    for point in sorted(points, key=lambda p: (p.spectrum.name or "", *p[1:])):
        name = point.series
        if not is_shared:
            name = f"{style.spectrum_label(point.spectrum)}, {name}"
        curves[point.spectrum.digest, name].append((point.evaluations, point.gain))
    with style.drawing(ax, style.spectrum_label(spectrum) if is_shared else "") as ax:
        earlier_lines = len(ax.lines)
        for ((_, name), curve), look in zip(curves.items(), style.looks(), strict=False):
            ax.plot(
                *zip(*curve, strict=True),
                color=look.colour,
                marker=look.marker,
                markersize=4.5,
                linestyle=look.dashes if len(curve) > 1 else "",
                label=style.plain(name),
                zorder=3,
            )
        if classical and is_shared:
            _draw_rivals(ax, Region(spectrum), points)
        _frame(ax)
        _spread_markers(ax, ax.lines[earlier_lines:])
    return ax


def _series(design: Design) -> str:
    request = design.request
    if request is None or design.region is None or not design.verified:
        return style.method_label(design)
    return ", ".join([f"order {request.order}", *design.traits()])


def _draw_rivals(ax: Axes, region: Region, points: Sequence[GainPoint]) -> None:
    lowest_order = min(4, *(point.order for point in points))
    most_stages = max(10, *(point.evaluations for point in points))
    yardstick = rk4_rate(region)

    def gains(rival: Rival) -> Iterator[tuple[int, float]]:
        for stages in rival.stages:
            if stages <= most_stages:
                method = published_method(rival.name, stages).method
                gain = stable_step(method, region) / stages / yardstick
                if gain >= LEAST_GAIN_OF_A_RIVAL:
                    yield stages, gain

    for rival in RIVALS:
        if rival.order >= lowest_order and (curve := list(gains(rival))):
            is_yardstick = rival.name == "rk4"
            ax.plot(
                *zip(*curve, strict=True),
                color=rival.colour,
                marker=rival.marker,
                markersize=8 if is_yardstick else 6,
                markerfacecolor=INK if is_yardstick else "none",
                markeredgewidth=0.9,
                linestyle=":" if len(curve) > 1 else "",
                linewidth=0.8,
                label=rival.label,
                zorder=4 if is_yardstick else 2,
            )
    _draw_leaders(ax, region, lowest_order, most_stages)


def _draw_leaders(ax: Axes, region: Region, order: int, most_stages: int) -> None:
    classical = {rival.name for rival in RIVALS}
    others = [one for one in rivals_of(order, most_stages) if one.family not in classical]
    leaders = best_of(others, region, len(LEADER_MARKERS))
    for (published, _, gain), marker in zip(leaders, LEADER_MARKERS, strict=False):
        ax.plot(
            published.method.evaluations,
            gain,
            color=INK,
            marker=marker,
            markersize=5,
            markerfacecolor="none",
            markeredgewidth=0.8,
            linestyle="",
            label=f"{published.name}, order {published.order}",
            zorder=2,
        )


def _frame(ax: Axes) -> None:
    ax.axhline(1, color="0.8", linewidth=0.6, zorder=0)
    ax.set(xlabel="Stages (evaluations of $F$)", ylabel="Gain: step per evaluation, over RK4's")
    ax.set_xscale("log", base=2)
    ax.xaxis.set_major_locator(LogLocator(2, numticks=12))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_locator(NullLocator())
    if ax.dataLim.ymax > LARGEST_ON_LINEAR_AXIS:
        ax.set_yscale("log", nonpositive="mask")
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.yaxis.set_minor_formatter(NullFormatter())


def _spread_markers(ax: Axes, lines: Sequence[Line2D]) -> None:
    """Move each marker that would cover another a little sideways. The curves stay in place."""
    ax.margins(0.08)
    ax.autoscale_view()
    room, placed = MARKER_ROOM * ax.figure.dpi / 72, np.empty((0, 2))
    shifts = room * np.outer([0, 1, -1, 2, -2], [1, 0])
    for line in (line for line in lines if line.get_marker() != "None"):
        for point in ax.transData.transform(line.get_xydata()):
            gaps = np.linalg.norm((point + shifts)[:, None] - placed, axis=2)
            best = gaps.min(axis=1, initial=0.99 * room).argmax()
            placed = np.vstack([placed, point + shifts[best]])
        own = ax.transData.inverted().transform(placed[-np.size(line.get_xdata()) :])
        markers = Line2D(*own.T, zorder=line.zorder)
        markers.update_from(line)
        markers.set(linestyle="", label=f"_markers of {line.get_label()}")
        ax.add_artist(markers)
        line.set_markevery([])
