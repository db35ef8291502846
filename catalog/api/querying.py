"""Listing and describing stored designs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from catalog.api import resolving
from catalog.common.options import demand
from catalog.common.values import Json
from catalog.design import meaning
from catalog.design.design import Design
from catalog.design.fields import FIELDS
from catalog.design.sources import SpectrumLike
from catalog.families.family import Family
from catalog.problems import descriptions
from catalog.published.collection import notes_on
from catalog.published.searching import best_matches
from catalog.registry import families, listing, lookup, spectra, verifications
from catalog.registry.database import Database
from catalog.spectra.spectrum import Spectrum

if TYPE_CHECKING:
    import pandas as pd

# The types are stated, so that a column keeps its type when it is empty or holds only None.
_TYPES = {int: ("int64", "Int64"), float: ("float64", "float64"), bool: ("bool", "boolean")}
_FRAME_TYPES = {one.key: _TYPES[one.kind][one.is_optional] for one in FIELDS if one.kind in _TYPES}


def records(
    database: Database,
    spectrum: SpectrumLike | None = None,
    sort: str | None = None,
    search: str | None = None,
    **filters: Any,
) -> list[Json]:
    demand("search", search, isinstance(search, str | None), "text")
    digest = None if spectrum is None else resolving.spectrum_digest(database, spectrum)
    with database.reading() as tx:
        listed = listing.records(tx, listing.Filter(spectrum_digest=digest, **filters))
    if not search:
        return listing.sort(listed, sort)
    described = {one.name: descriptions.describe(one) for one in stored_spectra(database)}
    matches = best_matches(search, listing.sort(listed), described)
    return matches if sort is None else listing.sort(matches, sort)


def frame(listed: list[Json]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(listed, columns=[*listing.COLUMNS, "aliases"]).astype(_FRAME_TYPES)


def designs(database: Database, references: Iterable[str]) -> Iterator[Design]:
    """Read each design in its own transaction. Successive designs share an equal spectrum."""
    spectrum = None
    for reference in references:
        with database.reading() as tx:
            design = lookup.load(tx, *resolving.design(database, tx, reference), at_hand=spectrum)
        spectrum = design.spectrum
        yield design


def methods(database: Database, references: Sequence[str]) -> Iterator[Design | Family]:
    """The designs among these, and then the families."""
    with database.reading() as tx:
        found = [(reference, families.find(tx, reference)) for reference in references]
        whole = [families.load(tx, match) for _, match in found if match]
    yield from designs(database, [reference for reference, match in found if not match])
    yield from whole


def stored_spectra(database: Database) -> Iterator[Spectrum]:
    """Yield the spectrum of each stored name, reading one at a time."""
    with database.reading() as tx:
        listed = spectra.records(tx)
    for record in listed:
        with database.reading() as tx:
            spectrum = spectra.load(tx, record["name"])
        yield spectrum


def describe(database: Database, reference: str) -> Json:
    with database.reading() as tx:
        if family := families.find(tx, reference):
            return families.describe(tx, family)
        match = resolving.design(database, tx, reference)
        design = lookup.load(tx, *match)
        listed = listing.record(tx, match.design)
        history = verifications.records(tx, match.design)
        same_table = lookup.find(tx, design.method.digest)
    standing, rule = design.verification, meaning.scaling(design)
    return {
        **listed,
        "name": match.name,
        "aliases": [name for name in (listed["name"], *listed["aliases"]) if name != match.name],
        "same_table": [other.name for other in same_table if other.design != match.design],
        "spectrum_description": design.spectrum and descriptions.describe(design.spectrum),
        "step_scaling": rule and rule.rule,
        "gain_in_words": meaning.gain_in_words(design),
        "optimality": meaning.optimality(design),
        "smaller_steps_stable": standing.smaller_steps_stable,
        "round_off": standing.round_off,
        "truncation_error": standing.truncation_error,
        "out_of_date": standing.is_out_of_date,
        "failures": list(standing.failures),
        "notes": [*design.notes, *([] if design.form else notes_on(design.method))],
        "request": None if design.request is None else design.request.options(),
        "provenance": design.provenance,
        "verifications": history,
    }
