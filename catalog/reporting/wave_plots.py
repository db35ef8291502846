"""The error of linear waves, against their frequency and against the work, beside the rivals."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from catalog.common.calls import public
from catalog.errors import InvalidRequest
from catalog.methods.method import Method
from catalog.ranking.literature import best_of, rivals_of
from catalog.reporting import style
from catalog.reporting.style import GREY, Designs
from catalog.spectra.region import Region
from catalog.verification.evaluation import increment
from catalog.verification.stable_step import stable_step
from catalog.verification.wave_error import wave_errors

RIVALS = 3
# The frequency over ρ, where no design names one: 10 points per wavelength in DG of degree 3.
USUAL_FREQUENCY = 0.25
ERROR_RANGE = (1e-13, 1.0)
POSITIONS = np.geomspace(0.01, 1, 600)


class _Entrant(NamedTuple):
    name: str
    method: Method
    dt: float


@public
def plot_waves(designs: Designs, axes: tuple[Axes, Axes] | None = None) -> tuple[Axes, Axes]:
    """The errors in phase and in amplitude along the region's boundary, each method at its step."""
    region, title, entrants = _contest(designs)
    if axes is None:
        size = style.FIGURE_SIZE[0], 1.5 * style.FIGURE_SIZE[1]
        axes = tuple(Figure(size, layout="constrained").subplots(2, sharex=True))
    radius = region.spectrum.radius
    waves = (region.boundary or region.hull).up_to(min(2 * _frequency(region), radius))(POSITIONS)
    with style.drawing(axes[1], ""):
        for (name, method, dt), look in zip(entrants, style.looks(), strict=False):
            z = dt * waves
            errors = (increment(method, z) - np.expm1(z)) * np.exp(-1j * z.imag) / np.abs(z)
            label = style.plain(f"{name}, {method.evaluations / dt:.4g} evaluations per unit time")
            for ax, part in zip(axes, (errors.imag, errors.real), strict=True):
                heights = np.maximum(np.abs(part), ERROR_RANGE[0] / 2)
                ax.plot(np.abs(waves), heights, look.dashes, color=look.colour, label=label)
        for ax, part_name in zip(axes, ("Phase", "Amplitude"), strict=True):
            ax.set(xscale="log", yscale="log", ylim=ERROR_RANGE)
            ax.set_ylabel(f"{part_name} error per radian")
            if region.accuracy:
                frequency, tolerance = region.accuracy
                corner = [abs(waves[0]), frequency, frequency], [tolerance, tolerance, 1]
                ax.plot(*corner, color=GREY, linewidth=0.8, label="the accuracy demanded")
        axes[0].set_title(style.plain(title), fontsize="medium")
        axes[1].set_xlabel("Frequency |λ|")
    return axes


@public
def plot_work(designs: Designs, ax: Axes | None = None) -> Axes:
    """The largest error of the waves against the evaluations of F, from each stable step down."""
    region, title, entrants = _contest(designs)
    frequency = _frequency(region)
    waves = (region.boundary or region.hull).up_to(frequency)(POSITIONS)
    with style.drawing(ax, f"{title} up to |λ| = {frequency:.3g}") as ax:
        costliest = 3 * max(method.evaluations / dt for _, method, dt in entrants)
        for (name, method, dt), look in zip(entrants, style.looks(), strict=False):
            longest = max(dt, stable_step(method, replace(region, accuracy=None)))
            steps = np.geomspace(longest, method.evaluations / costliest, 120)
            errors = wave_errors(method, np.outer(steps, waves)).max(axis=1)
            (line,) = ax.plot(method.evaluations / steps, errors, look.dashes, color=look.colour)
            line.set(marker=look.marker, markevery=[0], label=style.plain(name))
        if region.accuracy:
            ax.axhline(region.accuracy.tolerance, color=GREY, linewidth=0.8, label="the tolerance")
        ax.set(xscale="log", yscale="log", ylabel="Largest error per radian")
        ax.set_ylim(bottom=max(ax.get_ylim()[0], ERROR_RANGE[0]))
        ax.set_xlabel("Evaluations of F per unit time (markers: the stability limit)")
    return ax


def _frequency(region: Region) -> float:
    usual = USUAL_FREQUENCY * region.spectrum.radius
    return region.accuracy.frequency if region.accuracy else usual


def _contest(designs: Designs) -> tuple[Region, str, list[_Entrant]]:
    """The first region that demands accuracy, or else the first; a title; and whom to draw."""
    designs = style.listed(designs)
    regions = [design.region for design in designs if design.region and design.dt]
    if len(regions) < len(designs) or len(style.spectra_of(designs)) > 1:
        raise InvalidRequest.saying(
            "This plot needs methods with a step on one spectrum.", "Give {--spectrum}."
        )
    region = next((one for one in regions if one.accuracy), regions[0])

    def entrants() -> Iterator[_Entrant]:
        yield from (_Entrant(style.method_label(d), d.method, d.dt or 0) for d in designs)
        order, stages = min(d.order for d in designs), max(d.stages for d in designs)
        shown = {design.id for design in designs}
        rivals = [one for one in rivals_of(order, stages) if one.method.id not in shown]
        for published, dt, _ in best_of(rivals, region, RIVALS):
            yield _Entrant(published.name, published.method, dt)

    return region, f"Linear waves on {style.spectrum_label(region.spectrum)}", list(entrants())
