"""What all plots share: colours, names as plain text, and a legend below the axes."""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple, TypeAlias

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from catalog.common.text import printable, round_down
from catalog.design.design import Design
from catalog.errors import InvalidRequest
from catalog.exchange.naming import label
from catalog.spectra.spectrum import Spectrum

Designs: TypeAlias = Design | Sequence[Design]

# Okabe and Ito's colours, which stay apart under every common kind of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
VERMILION = COLOURS[1]
INK, GREY = "#222222", "#777777"
MARKERS = "osD^v"
DASHES = ("-", "--", "-.", ":")

# In inches, without the legend: the text width of a one-column journal.
FIGURE_SIZE = (5.2, 3.9)
# In characters, of a title or of a row of the legend.
LINE_LENGTH = 60


class Look(NamedTuple):
    """How one of several curves is drawn. Marker and dashes tell it apart in grey print."""

    colour: str
    marker: str
    dashes: str


def looks() -> Iterator[Look]:
    """The three cycles have coprime lengths, so 140 looks differ."""
    for index in count():
        yield Look(*(cycle[index % len(cycle)] for cycle in (COLOURS, MARKERS, DASHES)))


@contextmanager
def drawing(ax: Axes | None, title: str) -> Iterator[Axes]:
    """Gives `ax`, or the axes of a new figure that pyplot does not know. Then adds the legend."""
    own = None
    if ax is None:
        own = Figure(FIGURE_SIZE, layout="compressed")
        ax = own.add_subplot()
    # With y given, Matplotlib skips its slow search for the title's place.
    ax.set_title(plain(title), y=1, fontsize="medium", usetex=False, parse_math=True)
    yield ax
    legend_height = _add_legend(ax)
    if own is not None:
        own.set_figheight(FIGURE_SIZE[1] + legend_height)


def plain(text: str) -> str:
    """`text` for Matplotlib, which reads $…$ as mathematics and hides labels that start with _."""
    lines = textwrap.wrap(printable(text), LINE_LENGTH, max_lines=3, placeholder="…")
    escaped = "\n".join(lines).replace("$", r"\$")
    return f"\N{ZERO WIDTH SPACE}{escaped}" if escaped.startswith("_") else escaped


def listed(designs: Designs) -> list[Design]:
    every = [designs] if isinstance(designs, Design) else list(designs)
    if not every:
        raise InvalidRequest("There is no method to plot. Name at least one.")
    return every


def spectra_of(designs: Sequence[Design]) -> list[Spectrum]:
    """The distinct spectra of these designs."""
    return list({d.spectrum.digest: d.spectrum for d in designs if d.spectrum is not None}.values())


def method_label(design: Design) -> str:
    return label(design) + ("" if design.verified else " (not verified)")


def spectrum_label(spectrum: Spectrum) -> str:
    return (spectrum.name or spectrum.id) + (" (estimate)" if spectrum.is_estimate else "")


def curve_label(design: Design) -> str:
    """A design's label in a legend. It marks an estimate, since no title names the spectrum."""
    is_estimate = design.spectrum is not None and design.spectrum.is_estimate
    return method_label(design) + (", on an estimate" if is_estimate else "")


def title_of(designs: Sequence[Design]) -> str:
    """The method, its spectrum and its step. Several methods are named in the legend instead."""
    if len(designs) > 1:
        return ""
    design = designs[0]
    if design.spectrum is None or design.dt is None:
        return method_label(design)
    dt = round_down(design.dt, 4)
    return f"{method_label(design)} on {spectrum_label(design.spectrum)}, Δt={dt:.4g}"


def _add_legend(ax: Axes) -> float:
    """Put the legend below the axes, where it hides nothing. Returns its height in inches."""
    labels = ax.get_legend_handles_labels()[1]
    if not labels:
        return 0.0
    columns = 2 if max(map(len, labels)) <= LINE_LENGTH // 2 else 1
    line = ax.xaxis.label.get_fontproperties().get_size_in_points() / 72
    lines_below_axes = 3.3 + 1.2 * ax.get_xlabel().count("\n")
    below_label = ScaledTranslation(0, -lines_below_axes * line, ax.figure.dpi_scale_trans)
    legend = ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + below_label,
        ncols=columns,
        fontsize="small",
        frameon=False,
    )
    for handle in legend.legend_handles:
        # Dense data is drawn so finely that a single sample of it would not show.
        if isinstance(handle, Line2D):
            handle.set_markersize(max(handle.get_markersize(), 5))
            handle.set_linewidth(max(handle.get_linewidth(), 0.8))
            handle.set_markeredgewidth(max(handle.get_markeredgewidth(), 0.8))
    for text in legend.get_texts():
        text.set(usetex=False, parse_math=True)
    return 1.3 * line * sum(1 + text.count("\n") for text in labels) / columns
