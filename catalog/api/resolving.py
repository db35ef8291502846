"""What a user means by SPECTRUM and by METHOD."""

import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import Connection

from catalog.common.values import Json
from catalog.design.sources import SpectrumLike, is_file, resolve
from catalog.errors import CatalogWarning, InputError, InvalidRequest, NotFound
from catalog.registry import families, lookup, spectra
from catalog.registry.database import Database
from catalog.registry.lookup import Match
from catalog.spectra.spectrum import Spectrum


def spectrum(
    database: Database,
    source: SpectrumLike,
    folder: Path | None = None,
    name: str | None = None,
    **read_options: Any,
) -> Spectrum:
    stored = partial(_stored, database)
    return resolve([source], read_options, name=name, stored=stored, folder=folder)


def union(database: Database, parts: Sequence[SpectrumLike], read_options: Json) -> Spectrum:
    """One spectrum from files, arrays and names. Here a file comes before a stored name."""
    if not parts:
        raise InvalidRequest("There is nothing to add. Give a file or eigenvalues.")
    return resolve(
        parts, read_options, stored=lambda text: None if is_file(text) else _stored(database, text)
    )


def spectrum_digest(database: Database, source: SpectrumLike) -> str:
    """As `spectrum`, but the eigenvalues of a stored name are not read."""
    if isinstance(source, str) and not is_file(source):
        with database.reading() as tx:
            if digest := spectra.digest_of(tx, source):
                return digest
    return spectrum(database, source).digest


def matches(database: Database, tx: Connection, reference: str) -> list[Match]:
    """The design of that name, or those that share the table of that id."""
    if not isinstance(reference, str):
        raise InputError(f"A method is given by its name or id, not by {reference!r:.60}.")
    if family := families.find(tx, reference):
        raise InputError(f"{family.name} is a family, and this takes a single method.")
    try:
        return lookup.find(tx, reference)
    except NotFound:
        if database.is_stand_in(tx):
            raise NotFound(database.describe_absence()) from None
        raise


def design(database: Database, tx: Connection, reference: str) -> Match:
    """The design of a name or id. A shared id means the oldest, so its meaning never changes."""
    first, *rest = matches(database, tx, reference)
    if others := [match.name for match in rest]:
        warnings.warn(
            f"The id {reference} is that of {first.name}, which is used here. The same table is "
            f"also stored, with another spectrum, step or form, as {list_names(others)}.",
            CatalogWarning,
            stacklevel=3,
        )
    return first


def list_names(found: list[str], most: int = 5) -> str:
    more = f" and {len(found) - most} more" if len(found) > most else ""
    return ", ".join(found[:most]) + more


def _stored(database: Database, reference: str) -> Spectrum | None:
    with database.reading() as tx:
        name = spectra.name_of(tx, reference)
        return None if name is None else spectra.load(tx, name)
