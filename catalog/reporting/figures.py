"""Whole figures by the name of their kind, and files of them.

Numerics and Matplotlib are imported where they are used, so that `--help` can list the kinds.
"""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from catalog.common.calls import public
from catalog.common.files import write_file
from catalog.common.options import demand_choice
from catalog.errors import InvalidRequest
from catalog.families.family_request import refuse_for_a_family

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from catalog.design.design import Design
    from catalog.families.family import Family
    from catalog.spectra.spectrum import Spectrum

KINDS = {
    "region": "the stability region around the scaled spectrum",
    "boundary": "|P| along the boundary of the scaled region",
    "amplification": "the amplification of round-off, stage by stage",
    "gain": "the gain against the stages, with published methods",
    "waves": "phase and amplitude error against frequency, with published methods",
    "work": "the error of waves against evaluations of F, with published methods",
    "spectrum": "the eigenvalues and their hull",
}
# Without a date in it, the same plot gives the same file.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
# What journals ask of raster images.
DPI = 300


@public
def plot(
    designs: Sequence[Design | Family],
    kind: str = "region",
    *,
    spectrum: Spectrum | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Figure:
    """A figure of one of the `KINDS`, which is also saved if `output` is given.

    A family has one kind of figure, which shows its levels and its mesh.

    spectrum: show each method at its largest stable step on this spectrum, in place of its own.
    """
    from catalog.families.family import Family

    families = [one for one in designs if isinstance(one, Family)]
    designs = [one for one in designs if not isinstance(one, Family)]
    demand_choice("kind", kind, KINDS)
    if len(families) + len(designs) > 1 and families:
        raise InvalidRequest("A family is drawn by itself. Plot the others apart.")
    if output is not None:
        check_output(output)
    from catalog.reporting import plots

    if families:
        refuse_for_a_family(spectrum=spectrum, kind=None if kind == "region" else kind)
        ax = plots.plot_levels(*families)[0]
    elif kind == "spectrum":
        ax = plots.plot_spectrum(_shared_spectrum(designs) if spectrum is None else spectrum)
    else:
        if spectrum is not None:
            designs = [_moved_to(spectrum, design) for design in designs]
        drawn = getattr(plots, f"plot_{kind}")(designs)
        ax = drawn[0] if isinstance(drawn, tuple) else drawn
    if output is not None:
        save(ax, output)
    return _figure_of(ax)


@public
def save(drawn: Figure | Axes, path: str | os.PathLike[str]) -> None:
    """Write the figure, cropped, as the PNG, SVG or PDF that the suffix asks for."""
    write_file(Path(path), render(drawn, check_output(path)), force=True)


@public
def check_output(path: str | os.PathLike[str]) -> str:
    """The format that `save` would write. Call it before long work, to refuse a bad path early."""
    format = Path(path).suffix.lower().removeprefix(".")
    if Path(path).is_dir():
        raise InvalidRequest(f"{path} is a folder. Give the name of a file.")
    if format not in _METADATA:
        raise InvalidRequest(f"Cannot tell the format of {path}. End it in .png, .svg or .pdf.")
    return format


def render(drawn: Figure | Axes, format: str, dpi: int = DPI) -> bytes:
    from matplotlib import rc_context

    file = io.BytesIO()
    # Publishers refuse the default Type 3 fonts. The salt replaces random ids in SVG.
    with rc_context({"pdf.fonttype": 42, "svg.hashsalt": "rk-catalog"}):
        _figure_of(drawn).savefig(
            file,
            format=format,
            dpi=dpi,
            bbox_inches="tight",
            metadata=_METADATA[format],
        )
    return file.getvalue()


def _figure_of(drawn: Figure | Axes) -> Figure:
    # The figure of axes may be a subfigure, whose own `figure` is the whole.
    return drawn.figure.figure


def _moved_to(spectrum: Spectrum, design: Design) -> Design:
    from catalog.exchange.exports.exporting import with_step_on

    moved = with_step_on(spectrum, design)
    # Drop the request, or the gain plot would show it among the designs for `spectrum`.
    return design if moved is design else replace(moved, request=None)


def _shared_spectrum(designs: Sequence[Design]) -> Spectrum:
    from catalog.reporting.style import spectra_of

    spectra = spectra_of(designs)
    if len(spectra) != 1:
        raise InvalidRequest.saying(
            "{--kind:spectrum} shows one spectrum, and these methods have {count}.",
            "Give {--spectrum}.",
            count=len(spectra) or "none",
        )
    return spectra[0]
