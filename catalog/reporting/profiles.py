"""Plots of what a method does on its region: |P| along the boundary, and each stage's share."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from catalog.common.calls import public
from catalog.common.values import ComplexArray, FloatArray
from catalog.design.design import Design
from catalog.errors import InvalidRequest
from catalog.exchange.naming import label
from catalog.methods.method import Method
from catalog.reporting import style
from catalog.reporting.outline import stability_outline
from catalog.reporting.plane import MOST_VECTOR_MARKERS, thin_out
from catalog.reporting.style import GREY, Designs, Look
from catalog.spectra.curve import Curve
from catalog.verification.evaluation import CHUNK, growth, internal_moduli, stage_moduli
from catalog.verification.scan import climb, resolving_grid

# Makes the curve of a method with few stages smooth.
EVEN_SAMPLES = 600
# Keeps a |P| that is 1 but for round-off from filling the axes with noise.
LEAST_RANGE = (0.9996, 1.0)
# Beyond this |P|, a linear axis would squeeze the stable range into a line.
LARGEST_ON_LINEAR_AXIS = 10.0
# Matplotlib's logarithmic axes overflow near the largest doubles.
LARGEST_DRAWN = 1e100
MOST_MARKED_STAGES = 32


@public
def plot_boundary(designs: Designs, ax: Axes | None = None) -> Axes:
    """|P| along the upper boundary of the scaled region, from 0 to the negative real axis.

    The region "points" has no boundary, so there each eigenvalue is shown against its modulus.
    """
    designs = style.listed(designs)
    with style.drawing(ax, style.title_of(designs)) as ax:
        pairs = zip(designs, style.looks(), strict=False)
        abscissas, heights = zip(*(_draw_growth(ax, *pair) for pair in pairs), strict=True)
        ax.axhline(1, color=GREY, linewidth=0.7, linestyle="--", label="stability limit", zorder=1)
        ax.set(xlabel=", or\n".join(dict.fromkeys(abscissas)), ylabel=r"$|P(\Delta t\,\lambda)|$")
        if max(heights) > LARGEST_ON_LINEAR_AXIS:
            ax.set_yscale("log", nonpositive="mask")
        else:
            ax.update_datalim([(0, LEAST_RANGE[0]), (1, LEAST_RANGE[1])])
            ax.ticklabel_format(useOffset=False)
            ax.autoscale_view()
    return ax


@public
def plot_amplification(designs: Designs, ax: Axes | None = None) -> Axes:
    """max |Q_k| for each stage k: the factor by which its round-off reaches the result.

    The maximum is over the scaled region, or for a design without one, over the stability region.
    One design also shows max |Y_k|, the size of the stage itself for U_n = 1.
    """
    designs = style.listed(designs)
    with style.drawing(ax, style.title_of(designs)) as ax:
        for design, look in zip(designs, style.looks(), strict=False):
            errors, sizes = _stage_maxima(design)
            if len(designs) > 1:
                _draw_stages(ax, errors, look, style.plain(style.curve_label(design)))
            else:
                _draw_stages(ax, errors, look, "amplification of round-off, $|Q_k|$")
                size_look = Look(style.VERMILION, "s", "--")
                _draw_stages(ax, sizes, size_look, "size of the stage, $|Y_k|$")
        over = "stability region" if all(d.dt is None for d in designs) else "region"
        ylabel = "Maximum" if len(designs) == 1 else "max $|Q_k|$"
        ax.set(xlabel="Stage $k$", ylabel=f"{ylabel} over the {over}")
        ax.set_yscale("log", nonpositive="mask")
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
        # A decade on either side of 1 keeps a method that amplifies nothing from looking dramatic.
        ax.update_datalim([(2, 0.1), (2, 10)])
        ax.autoscale_view()
    return ax


def _draw_growth(ax: Axes, design: Design, look: Look) -> tuple[str, float]:
    """Returns what the x-axis means, and the largest |P|."""
    region, dt = design.region, design.dt
    if region is None or dt is None:
        raise InvalidRequest.saying(
            "{label} was made for no spectrum, so it has no boundary.",
            "Give {--spectrum}.",
            label=label(design),
        )
    name = style.plain(style.curve_label(design))
    if region.boundary is not None:
        positions, moduli = _along(design.method, region.boundary, dt)
        width = 1.0 if design.stages <= 64 else 0.3
        ax.plot(positions, moduli, look.dashes, color=look.colour, linewidth=width, label=name)
        return "Share of the boundary's length, from the origin", moduli.max()
    moduli = np.fmin(growth(design.method, dt * region.points), LARGEST_DRAWN)
    points = np.abs(region.points) / region.spectrum.radius + 1j * moduli
    points = np.append(thin_out(points), points[moduli.argmax()])
    ax.plot(
        points.real,
        points.imag,
        look.marker,
        color=look.colour,
        markersize=2.5,
        markeredgewidth=0,
        rasterized=len(points) > MOST_VECTOR_MARKERS,
        label=name,
    )
    return "Modulus of the eigenvalue, over the largest", moduli.max()


def _along(method: Method, curve: Curve, dt: float) -> tuple[FloatArray, FloatArray]:
    """Positions and |P|, with every peak and trough: samples alone would show a false envelope."""

    def modulus(positions: FloatArray) -> FloatArray:
        return growth(method, dt * curve(positions))

    grid, sampled = resolving_grid(method, curve, dt)
    peaks, _ = climb(modulus, grid, sampled, floor=0)
    troughs, _ = climb(lambda at: 1 / (1 + modulus(at)), grid, 1 / (1 + sampled), floor=0)
    positions = np.unique(np.r_[grid, peaks, troughs, np.linspace(0, 1, EVEN_SAMPLES)])
    return positions, np.fmin(modulus(positions), LARGEST_DRAWN)


def _stage_maxima(design: Design) -> tuple[FloatArray, FloatArray]:
    """max |Q_k| and max |Y_k|, for k = 2, …, S + 1."""
    z = _boundary_points(design)
    parts = np.array_split(z, 1 + len(z) * design.stages // CHUNK)
    errors, sizes = (
        np.max([moduli(design.method, part).max(axis=1) for part in parts], axis=0)
        for moduli in (internal_moduli, stage_moduli)
    )
    return errors.astype(float), sizes.astype(float)


def _boundary_points(design: Design) -> ComplexArray:
    """Where a polynomial in z takes its largest modulus on the region."""
    region, dt = design.region, design.dt
    if region is None or dt is None:
        return np.concatenate(stability_outline(design.polynomial))
    if (curve := region.boundary) is None:
        return dt * region.points
    grid, _ = resolving_grid(design.method, curve, dt)
    return dt * np.append(region.points, curve(grid))


def _draw_stages(ax: Axes, values: FloatArray, look: Look, name: str) -> None:
    is_few = len(values) <= MOST_MARKED_STAGES
    ax.plot(
        np.arange(len(values)) + 2,
        np.fmin(values, LARGEST_DRAWN),
        color=look.colour,
        linestyle=look.dashes,
        linewidth=1.0 if is_few else 0.7,
        marker=look.marker if is_few else "",
        markersize=3.5,
        label=name,
    )
