"""From a name or an id to a stored design."""

from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from sqlalchemy import Connection, select

from catalog.common.values import ID_LENGTH, FloatArray
from catalog.design.design import Design, with_cleaning_of
from catalog.errors import InputError, NotFound
from catalog.published.collection import is_published
from catalog.registry import codec, names, rows, schema, spectra, verifications
from catalog.spectra.spectrum import Spectrum

_DESIGN, _NAMES = schema.design, schema.design_name


class Match(NamedTuple):
    """A design's digest, and the name to call it by."""

    design: str
    name: str


def find(tx: Connection, reference: str) -> list[Match]:
    """The design of that name, or all that share the table whose id starts so, oldest first."""
    if (design := holder_of(tx, reference)) is not None:
        return [Match(design, reference)]
    with_id = select(_DESIGN.c.digest, _DESIGN.c.method).where(
        rows.digest_starts_with(_DESIGN.c.method, reference)
    )
    found = tx.execute(with_id.order_by(_DESIGN.c.number)).all()
    if not found:
        raise NotFound(f"No method has the name or id {reference!r}. {_suggest(tx, reference)}")
    if len(ids := sorted({row.method[:ID_LENGTH] for row in found})) > 1:
        raise InputError(
            f"{len(ids)} ids start with {reference!r}, such as {ids[0]} and {ids[1]}. "
            "Give more digits."
        )
    return [Match(row.digest, names_of(tx, row.digest)[0]) for row in found]


def holder_of(tx: Connection, name: str) -> str | None:
    if not names.is_name(name):
        return None
    return rows.first_key(tx, select(_NAMES.c.design).where(_NAMES.c.name == name))


def names_of(tx: Connection, design: str) -> list[str]:
    """A design's names, oldest first. It has at least one."""
    query = select(_NAMES.c.name).where(_NAMES.c.design == design).order_by(_NAMES.c.number)
    if not (found := list(tx.scalars(query))):
        raise rows.damaged(_DESIGN, design)
    return found


def load(
    tx: Connection, design: str, name: str | None = None, *, at_hand: Spectrum | None = None
) -> Design:
    """A whole design. If its eigenvalues are those `at_hand`, they are not read again.

    Its `removed_excess` is then measured on the eigenvalues that cleaning removed from `at_hand`.
    """
    row = rows.fetch(tx, _DESIGN, design)
    if (spectrum := _spectrum_of(tx, row, at_hand)) is not None:
        spectrum = spectrum.described(spectra.description_of(tx, row["spectrum_name"]))
    stored = codec.to_design(
        row,
        spectrum,
        method=codec.to_method(rows.fetch(tx, schema.method, row["method"])),
        polynomial=codec.to_polynomial(rows.fetch(tx, schema.polynomial, row["polynomial"])),
        verification=verifications.load_standing(tx, design),
        name=name or names_of(tx, design)[0],
    )
    return stored if at_hand is None else with_cleaning_of(stored, at_hand)


def tables(tx: Connection, ids: set[str]) -> Iterator[tuple[str, FloatArray]]:
    """The entries of the methods that have these ids, read in one pass."""
    for row in tx.execute(select(schema.method)).mappings():
        if (method_id := row["digest"][:ID_LENGTH]) in ids:
            yield method_id, codec.to_entries(rows.intact(schema.method, row))


def _spectrum_of(tx: Connection, row: rows.Row, at_hand: Spectrum | None) -> Spectrum | None:
    name, origin = row["spectrum_name"], row["spectrum_origin"]
    if row["spectrum"] is None:
        return None
    if at_hand is None or at_hand.digest != row["spectrum"]:
        return codec.to_spectrum(rows.fetch(tx, schema.spectrum, row["spectrum"]), name, origin)
    if (at_hand.name, codec.origin_of(at_hand)) == (name, origin):
        return at_hand
    source, cleaning = codec.to_origin(origin)
    return replace(at_hand, name=name, source=source, cleaning=cleaning)


def _suggest(tx: Connection, reference: str) -> str:
    known = [*tx.scalars(select(_NAMES.c.name)), *tx.scalars(select(schema.family_name.c.name))]
    close = get_close_matches(reference[: names.MAX_NAME_LENGTH].lower(), known, n=1, cutoff=0.8)
    if close != [reference.lower()] and is_published(reference):
        return f"It is a published method, which `rkcat seed {reference}` stores and names."
    return f"The nearest name is {close[0]}." if close else "See `rkcat list`."
