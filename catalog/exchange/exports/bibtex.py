"""BibTeX entries: one for each method, and the papers that it rests on."""

import re
import unicodedata
from collections.abc import Sequence
from importlib import metadata

from catalog.design.design import Design
from catalog.exchange.exports.latex import escape, step_of
from catalog.exchange.exports.rendering import render
from catalog.exchange.naming import label
from catalog.exchange.writing import SIGNATURE
from catalog.forms.construction import citation
from catalog.published.collection import Published, identify
from catalog.published.papers import Paper

_ACCENTS = {"\N{COMBINING ACUTE ACCENT}": "'", "\N{COMBINING DIAERESIS}": '"'}


def write(designs: Sequence[Design]) -> str:
    forms = {design.form for design in designs if design.form}
    known = {one.id: None if one.form else identify(one.id, one.stages) for one in designs}
    papers = {paper.key: paper for one in known.values() if one for paper in one.papers}
    entries = [_paper_entry(paper) for paper in papers.values()]
    for design in {one.id: one for one in designs}.values():
        entries.append(("misc", f"rkcat:{design.id}", _fields(design, known[design.id])))
    return render(
        "references.bib",
        signature=SIGNATURE,
        entries=entries,
        solvers={design.solver for design in designs if design.solver},
        citations=sorted(set(map(citation, forms)) - {""}),
    )


def _paper_entry(paper: Paper) -> tuple[str, str, dict[str, str]]:
    fields = {
        "author": _accented(" and ".join(paper.authors)),
        "title": f"{{{_accented(paper.title)}}}",
        "journal": _accented(paper.journal or ""),
        "howpublished": _accented(paper.issued_as or ""),
        "volume": paper.volume,
        "pages": paper.pages and paper.pages.replace("-", "--"),
        "year": str(paper.year),
        "doi": paper.doi,
    }
    kind = "article" if paper.journal else "misc"
    return kind, paper.key, {key: value for key, value in fields.items() if value}


def _fields(design: Design, published: Published | None) -> dict[str, str]:
    note = f"Method id {design.id}"
    if design.spectrum is not None:
        spectrum = _text(design.spectrum.name or design.spectrum.id)
        note += f", with the step {step_of(design)} on the spectrum {spectrum}"
    if published is not None:
        note += f". The method is that of {_accented(published.papers[0].short)}"
        note += f", with coefficients from {published.source}" if published.source else ""
    fields = {
        "author": "{rk-catalog}",
        "title": f"{{{_text(label(design))}}}: an explicit {{Runge--Kutta}} method of "
        f"{design.stages} stages and order {design.order}",
        "howpublished": f"Exported from rk-catalog {metadata.version('rk-catalog')}",
        "note": note,
    }
    if year := re.match(r"\d{4}", str(design.provenance.get("started"))):
        fields["year"] = year[0]
    return fields


def _accented(text: str) -> str:
    """A paper's own words, which keep their accents."""
    letters = unicodedata.normalize("NFD", text).replace("&", r"\&").replace("ø", r"{\o}")
    return re.sub(
        rf"(\w)([{''.join(_ACCENTS)}])", lambda at: f"{{\\{_ACCENTS[at[2]]}{at[1]}}}", letters
    )


def _text(text: str) -> str:
    """BibTeX counts braces even where they are escaped."""
    return escape(text).replace(r"\{", r"\textbraceleft{}").replace(r"\}", r"\textbraceright{}")
