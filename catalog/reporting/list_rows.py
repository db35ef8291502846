"""A design as a row of the site's list: what it shows, and what filters and the search read."""

from collections.abc import Sequence

from catalog.common.values import Json
from catalog.design.design import Design
from catalog.design.provenance import ORIGINS
from catalog.exchange.naming import label
from catalog.problems.descriptions import describe
from catalog.published.collection import identify
from catalog.published.searching import words_of
from catalog.reporting.standings import step_entry


def row_of(design: Design, aliases: Sequence[str]) -> Json:
    """Its "steps" are by the name of a spectrum, and "" stands for the design's own."""
    record, action = design.record(), design.provenance.get("action")
    description = None if design.spectrum is None else describe(design.spectrum)
    return record | {
        "name": label(design),
        "aliases": aliases,
        "origin": next((key for key in ORIGINS if action in ORIGINS[key]), "imported"),
        "published": None if design.form else identify(design.id, design.stages),
        "description": description,
        "words": words_of(record | {"aliases": aliases}, description),
        "steps": {"": [step_entry(design, design.gain)]},
    }
