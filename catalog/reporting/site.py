"""The catalog as a static web site."""

import hashlib
import json
import os
import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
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
from catalog.families.family import Family
from catalog.problems.descriptions import cfl_unit
from catalog.reporting import pages, standings, style
from catalog.reporting.figures import render
from catalog.reporting.folder import SiteFolder
from catalog.reporting.gain import draw_gain, gain_point
from catalog.reporting.level_plot import plot_levels
from catalog.reporting.list_rows import row_of
from catalog.reporting.plane import plot_region, plot_spectrum
from catalog.reporting.region_picture import region_picture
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
FAMILY_DOWNLOADS = {format: about for format, about in DOWNLOADS.items() if format != "bibtex"}
# For the dense clouds of eigenvalues that an SVG holds as an image.
SCREEN_DPI = 200
# More stability regions than this in one plot cannot be told apart.
MOST_REGIONS = 6
# A name like this needs no escaping in a URL, and means the same to every file system.
_PORTABLE_NAME = re.compile(r"[a-z0-9_]([a-z0-9_.+-]{0,110}[a-z0-9_+-])?")
_SVG_SIZE = re.compile(rb'width="[\d.]+pt" height="[\d.]+pt"')


def write_site(
    designs: Iterable[Design],
    folder: str | os.PathLike[str],
    *,
    spectra: Iterable[Spectrum] = (),
    families: Iterable[Family] = (),
    aliases: Mapping[str, Sequence[str]] | None = None,
    progress: Progress = silent,
) -> Json:
    """Write an index, and a page for each design, family and spectrum. Returns what was done.

    folder: new, empty, or an earlier site, of which only what has changed is made again.
    spectra: these get a page too, even if none of `designs` was made for them.
    aliases: the further names of each design, by its name.
    """
    # A site is built up over many runs, so it must not depend on the settings of any one.
    with SiteFolder(Path(folder)) as files, matplotlib.style.context("default"):
        site = _Site(files, aliases or {})
        for design in designs:
            progress(label(design))
            site.add_method(design)
        count = len(site.methods)
        site.add_rivals()
        for family in families:
            progress(label(family))
            site.add_family(family)
        for spectrum in spectra:
            site.shelf_of(spectrum)
        for shelf in site.shelves.values():
            progress(style.spectrum_label(shelf.spectrum))
            site.add_spectrum(shelf)
        site.add_pages()
    return {
        "index": str(Path(folder) / "index.html"),
        "methods": count,
        "families": len(site.families),
        "spectra": len(site.shelves),
        "plots_drawn": site.plots_drawn,
        "files_written": files.written,
        "files_removed": files.removed,
    }


@dataclass
class _Shelf:
    """A spectrum and the designs that were made for it.

    ranking: the rows of all verified methods, whatever they were made for, by their gain on it.
    """

    spectrum: Spectrum
    name: str
    path: str
    designs: list[Design] = field(default_factory=list)
    ranking: list[Json] = field(default_factory=list)
    places: dict[str, int] = field(default_factory=dict)

    def compared(self) -> list[Design]:
        """The best design of a few sizes from the fewest stages to the most, by falling gain."""
        sound = sorted((d for d in self.designs if d.verified), key=lambda d: d.gain or 0)
        best = {(design.method.evaluations, design.order): design for design in sound}
        leaders = [best[size] for size in sorted(best)]
        places = {round(i * (len(leaders) - 1) / (MOST_REGIONS - 1)) for i in range(MOST_REGIONS)}
        chosen = [leader for place, leader in enumerate(leaders) if place in places]
        return sorted(chosen, key=lambda design: -(design.gain or 0))


class _Site:
    """Pages come last, since each method's page compares it with all the others."""

    def __init__(self, files: SiteFolder, aliases: Mapping[str, Sequence[str]]) -> None:
        self.methods: list[tuple[Design, Json]] = []
        self.families: list[tuple[Family, Json]] = []
        self.shelves: dict[str, _Shelf] = {}
        self.plots_drawn = 0
        self._files, self._aliases = files, aliases
        self._paths = {"spectra/index.html", "families/index.html"}

    def shelf_of(self, spectrum: Spectrum) -> _Shelf:
        if spectrum.digest not in self.shelves:
            path = self._new_path("spectra", spectrum.name, spectrum.id)
            self.shelves[spectrum.digest] = _Shelf(spectrum, spectrum.name or spectrum.id, path)
        return self.shelves[spectrum.digest]

    def add_method(self, design: Design) -> None:
        path = self._new_path("methods", design.name, design.id)
        row = row_of(design, self._aliases.get(label(design), ()))
        facts = {name: value for name, value in row.items() if name != "published"}
        key = _key([facts, design.verification, design.notes, design.provenance])
        row |= {"path": path, "shelf": None, "key": key}
        if design.spectrum is not None:
            row["shelf"] = shelf = self.shelf_of(design.spectrum)
            shelf.designs.append(design)
        row["rival"] = self._files.remember(key, partial(standings.best_published, design))
        self._files.put(
            f"{path}/region.svg", partial(self._picture, design), _key(_look_of(design))
        )
        row["downloads"] = self._downloads(path, DOWNLOADS, partial(_export, design), key)
        self.methods.append((design, row))

    def add_family(self, family: Family) -> None:
        path = self._new_path("families", family.name, family.id)
        row = family.record()
        key = _key([row, family.verification, family.notes, family.provenance])
        self._plot(f"{path}/levels.svg", lambda: plot_levels(family)[0], key)
        row |= {"name": label(family), "path": path, "shelf": self.shelf_of(family.spectrum)}
        row["downloads"] = self._downloads(path, FAMILY_DOWNLOADS, partial(_export, family), key)
        self.families.append((family, row))

    def add_rivals(self) -> None:
        """Every published method that a design is compared with gets a page, stored or not."""
        paths = {row["id"]: row["path"] for _, row in reversed(self.methods) if row["verified"]}
        for _, row in list(self.methods):
            if rival := row["rival"]:
                if rival["id"] not in paths:
                    self.add_method(standings.unstored(rival["name"]))
                    paths[rival["id"]] = self.methods[-1][1]["path"]
                row["rival"] = rival | {"path": paths[rival["id"]]}

    def add_spectrum(self, shelf: _Shelf) -> None:
        spectrum, path, region = shelf.spectrum, shelf.path, Region(shelf.spectrum)
        identity = spectrum.digest, style.spectrum_label(spectrum)
        inputs = identity, cfl_unit(spectrum), standings.LEVELS
        for design, row in self.methods:
            if design.verified:
                measure = partial(standings.steps_on, spectrum, design)
                row["steps"][shelf.name] = self._files.remember(_key([inputs, design.id]), measure)
                shelf.ranking.append(row)
        shelf.ranking.sort(key=lambda row: -row["steps"][shelf.name][0][1])
        shelf.places = {row["path"]: place for place, row in enumerate(shelf.ranking, start=1)}

        self._plot(f"{path}/spectrum.svg", partial(plot_spectrum, spectrum), identity)
        points = [gain_point(one, region)._replace(spectrum=spectrum) for one in shelf.designs]
        if points:
            values = sorted(point[1:] for point in points)
            self._plot(f"{path}/gain.svg", partial(draw_gain, points), [inputs, values])
        if len(compared := shelf.compared()) > 1:
            looks = [_look_of(design) for design in compared]
            self._plot(f"{path}/regions.svg", partial(plot_region, compared), [inputs, looks])

    def add_pages(self) -> None:
        for name in ("site.css", "site.js"):
            self._files.put(name, (resources.files(__package__) / "templates" / name).read_bytes)
        # Without it, GitHub Pages drops the names that start with an underscore.
        self._files.put(".nojekyll", bytes)
        self._page(".", "index", rows=[row for _, row in self.methods])
        self._page("spectra", "spectra")
        self._page("terms", "terms")
        if self.families:
            self._page("families", "families")
        for family, row in self.families:
            self._page(row["path"], "family", family=family, row=row)
        for shelf in self.shelves.values():
            self._page(shelf.path, "spectrum", shelf=shelf)
        # A method's page depends on all other methods, and links to the spectra and families.
        compared = [[row["path"], row["key"], row["steps"]] for _, row in self.methods]
        key = _key([compared, sorted(self._paths)])
        for design, row in self.methods:
            self._page(row["path"], "method", key, design=design, row=row, export=_export)

    def _downloads(
        self, path: str, formats: dict[str, tuple[str, str]], write: Callable[[str], str], key: str
    ) -> dict[str, str]:
        """Returns the name of each file, by its title."""
        text = cache(write)
        files = {format: f"{Path(path).name}.{end}" for format, (_, end) in formats.items()}
        for format, name in files.items():
            self._files.put(f"{path}/{name}", partial(text, format), key)
        self._files.put(
            f"{path}/downloads.js",
            lambda: _as_script({name: text(format) for format, name in files.items()}),
            key,
        )
        return {formats[format][0]: name for format, name in files.items()}

    def _new_path(self, section: str, name: str | None, id: str) -> str:
        stem = name if name and _PORTABLE_NAME.fullmatch(name) else id
        path = f"{section}/{stem}"
        while path in self._paths:
            path += f"-{len(self._paths)}"
        self._paths.add(path)
        return path

    def _page(self, path: str, template: str, key: str | None = None, **context: Any) -> None:
        context |= {"root": "../" * len(Path(path).parts), "shelves": list(self.shelves.values())}
        context["families"] = [row for _, row in self.families]
        name = Path(path, "index.html").as_posix()
        self._files.put(name, partial(pages.render, f"{template}.html", **context), key)

    def _picture(self, design: Design) -> str:
        self.plots_drawn += 1
        return pages.render("region.svg", **region_picture(design))

    def _plot(self, name: str, draw: Callable[[], Axes], inputs: object) -> None:
        def make() -> bytes:
            self.plots_drawn += 1
            figure = draw().figure.figure
            if len(figure.axes) == 1:
                # Cropping alone makes room for the labels, and saves a third of the time.
                figure.set_layout_engine(None)
            # Without a fixed size, a plot fills the window when it is opened.
            return _SVG_SIZE.sub(
                b'width="100%" height="100%"', render(figure, "svg", SCREEN_DPI), 1
            )

        self._files.put(name, make, _key(inputs))


def _as_script(texts: dict[str, str]) -> str:
    """The downloads as a script, since a page opened from the disk can load no other file."""
    return f"window.downloads = {json.dumps(texts)};\n"


def _look_of(design: Design) -> object:
    """Everything that the plot of the region depends on."""
    look: list[object] = [design.polynomial.digest, style.title_of([design]), design.dt]
    if (region := design.region) is not None:
        outline = region.outline and content_hash("outline", region.outline.vertices)
        look += [region.spectrum.digest, region.kind, outline]
    return look


def _key(inputs: object) -> str:
    """A hash of `inputs` and of the version, since a new release may draw differently."""
    text = json.dumps([package_version("rk-catalog"), inputs], default=repr, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def _export(design: Design | Family, format: str) -> str:
    # The method's page already says what the exporter would warn of.
    with warnings.catch_warnings(action="ignore", category=CatalogWarning):
        return export([design], format) or ""
