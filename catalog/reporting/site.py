"""The catalog as a static web site."""

import hashlib
import json
import os
import re
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache, partial
from importlib import resources
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes

from catalog.common.values import Json, Progress, content_hash, silent
from catalog.design.design import Design
from catalog.design.provenance import package_version
from catalog.errors import CatalogWarning
from catalog.exchange.exports.exporting import export
from catalog.exchange.naming import label
from catalog.reporting import pages, style
from catalog.reporting.figures import render
from catalog.reporting.folder import SiteFolder
from catalog.reporting.gain import GainPoint, draw_gain, gain_point
from catalog.reporting.list_rows import row_of
from catalog.reporting.plane import plot_region, plot_spectrum
from catalog.spectra.region import Region
from catalog.spectra.spectrum import Spectrum

# Each export format on a method's page, with its title and the suffix of its file.
DOWNLOADS = {
    "json": ("JSON", "json"),
    "csv": ("CSV", "csv"),
    "c": ("C", "h"),
    "fortran": ("Fortran", "f90"),
    "julia": ("Julia", "jl"),
    "python": ("Python", "py"),
    "bibtex": ("BibTeX", "bib"),
}
# For the dense clouds of eigenvalues that an SVG holds as an image.
SCREEN_DPI = 200
# More stability regions than this in one plot cannot be told apart.
MOST_REGIONS = 6
# Needs no escaping in a URL, and means the same to every file system.
_PORTABLE_NAME = re.compile(r"[a-z0-9_]([a-z0-9_.+-]{0,110}[a-z0-9_+-])?")
_SVG_SIZE = re.compile(rb'width="[\d.]+pt" height="[\d.]+pt"')


def write_site(
    designs: Iterable[Design],
    folder: str | os.PathLike[str],
    *,
    spectra: Iterable[Spectrum] = (),
    progress: Progress = silent,
) -> Json:
    """Write an index, and a page for each design and each spectrum. Returns what was done.

    folder: new, empty, or an earlier site, of which only what has changed is made again.
    spectra: these get a page too, even if none of `designs` was made for them.
    """
    # A site is built up over many runs, so it must not depend on the settings of any one.
    with SiteFolder(Path(folder)) as files, matplotlib.style.context("default"):
        site = _Site(files)
        for design in designs:
            progress(label(design))
            site.add_method(design)
        for spectrum in spectra:
            site.shelf_of(spectrum)
        for shelf in site.shelves.values():
            progress(style.spectrum_label(shelf.spectrum))
            site.add_spectrum(shelf)
        site.add_index()
    return {
        "index": str(Path(folder) / "index.html"),
        "methods": len(site.rows),
        "spectra": len(site.shelves),
        "plots_drawn": site.plots_drawn,
        "files_written": files.written,
        "files_removed": files.removed,
    }


@dataclass
class _Shelf:
    """A spectrum, and what its page needs of each design.

    leaders: for each order and cost, the design with the largest gain. No other is kept.
    """

    spectrum: Spectrum
    path: str
    rows: list[Json] = field(default_factory=list)
    points: list[GainPoint] = field(default_factory=list)
    leaders: dict[tuple[int, int], Design] = field(default_factory=dict)

    def add(self, design: Design, row: Json) -> None:
        self.rows.append(row | {"spectrum": self.spectrum.name or self.spectrum.id})
        self.rows[-1]["spectrum_path"] = self.path
        if design.gain is None:
            return
        self.points.append(gain_point(design)._replace(spectrum=self.spectrum))
        size = design.method.evaluations, design.order
        if design.verified and design.gain > getattr(self.leaders.get(size), "gain", 0):
            # Each design may hold its own copy of a million eigenvalues.
            self.leaders[size] = replace(design, region=Region(self.spectrum))

    def compared(self) -> list[Design]:
        """A few leaders, from the fewest stages to the most, but with the best gain first."""
        leaders = [self.leaders[size] for size in sorted(self.leaders)]
        places = {round(i * (len(leaders) - 1) / (MOST_REGIONS - 1)) for i in range(MOST_REGIONS)}
        chosen = [leader for place, leader in enumerate(leaders) if place in places]
        return sorted(chosen, key=lambda design: -(design.gain or 0))


class _Site:
    def __init__(self, files: SiteFolder) -> None:
        self.rows: list[Json] = []
        self.shelves: dict[str, _Shelf] = {}
        self.plots_drawn = 0
        self._files = files
        self._paths: set[str] = set()

    def shelf_of(self, spectrum: Spectrum) -> _Shelf:
        if spectrum.digest not in self.shelves:
            path = self._new_path("spectra", spectrum.name, spectrum.id)
            self.shelves[spectrum.digest] = _Shelf(spectrum, path)
        return self.shelves[spectrum.digest]

    def add_method(self, design: Design) -> None:
        path = self._new_path("methods", design.name, design.id)
        row = row_of(design) | {"path": path, "spectrum_path": None}
        if design.spectrum is not None:
            shelf = self.shelf_of(design.spectrum)
            shelf.add(design, row)
            row = shelf.rows[-1]
        self.rows.append(row)
        self._plot(f"{path}/region.svg", partial(plot_region, design), _look_of(design))

        key = _key([row, design.verification, design.notes, design.provenance])
        exported = cache(partial(_export, design))
        files = {format: f"{Path(path).name}.{end}" for format, (_, end) in DOWNLOADS.items()}
        for format, name in files.items():
            self._files.put(f"{path}/{name}", partial(exported, format), key)
        self._files.put(
            f"{path}/downloads.js",
            lambda: _as_script({name: exported(format) for format, name in files.items()}),
            key,
        )
        links = {DOWNLOADS[format][0]: name for format, name in files.items()}
        self._page(path, "method", key, design=design, row=row, downloads=links, export=exported)

    def add_spectrum(self, shelf: _Shelf) -> None:
        spectrum, path = shelf.spectrum, shelf.path
        identity = spectrum.digest, style.spectrum_label(spectrum)
        self._plot(f"{path}/spectrum.svg", partial(plot_spectrum, spectrum), identity)
        if shelf.points:
            values = sorted(point[1:] for point in shelf.points)
            self._plot(f"{path}/gain.svg", partial(draw_gain, shelf.points), (identity, values))
        if len(compared := shelf.compared()) > 1:
            looks = [_look_of(design) for design in compared]
            self._plot(f"{path}/regions.svg", partial(plot_region, compared), looks)
        self._page(path, "spectrum", shelf=shelf, compared=len(compared))

    def add_index(self) -> None:
        for name in ("site.css", "site.js"):
            self._files.put(name, (resources.files(__package__) / "templates" / name).read_bytes)
        # Without it, GitHub Pages drops the names that start with an underscore.
        self._files.put(".nojekyll", bytes)
        self._page(".", "index", rows=self.rows, shelves=list(self.shelves.values()))
        self._page("terms", "terms")

    def _new_path(self, section: str, name: str | None, id: str) -> str:
        stem = name if name and _PORTABLE_NAME.fullmatch(name) else id
        path = f"{section}/{stem}"
        while path in self._paths:
            path += f"-{len(self._paths)}"
        self._paths.add(path)
        return path

    def _page(self, path: str, template: str, key: str | None = None, **context: Any) -> None:
        root = "../" * len(Path(path).parts)
        name = Path(path, "index.html").as_posix()
        self._files.put(name, partial(pages.render, template, root=root, **context), key)

    def _plot(self, name: str, draw: Callable[[], Axes], inputs: object) -> None:
        def make() -> bytes:
            self.plots_drawn += 1
            figure = draw().figure.figure
            # Cropping alone makes room for the labels, and saves a third of the time.
            figure.set_layout_engine(None)
            # With a size of its own, a plot that is opened would not fill the window.
            return _SVG_SIZE.sub(
                b'width="100%" height="100%"', render(figure, "svg", SCREEN_DPI), 1
            )

        self._files.put(name, make, _key(inputs))


def _as_script(texts: dict[str, str]) -> str:
    """A page that was opened from the disk may neither read nor save a file, but may run one."""
    return f"window.downloads = {json.dumps(texts)};\n"


def _look_of(design: Design) -> object:
    """Everything that the plot of the region depends on."""
    look: list[object] = [design.polynomial.digest, style.title_of([design]), design.dt]
    if (region := design.region) is not None:
        outline = region.outline and content_hash("outline", region.outline.vertices)
        look += [region.spectrum.digest, region.kind, outline]
    return look


def _key(inputs: object) -> str:
    """A new release may draw and export differently, so its version is among the inputs."""
    text = json.dumps([package_version("rk-catalog"), inputs], default=repr, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def _export(design: Design, format: str) -> str:
    # The method's page already says what the exporter would warn of.
    with warnings.catch_warnings(action="ignore", category=CatalogWarning):
        return export([design], format) or ""
