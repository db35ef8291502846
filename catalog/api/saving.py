"""Putting results into a catalog, and into a file if the catalog will not take them."""

import os
import tempfile
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sqlalchemy import Connection

from catalog.common.values import Json
from catalog.design.design import Design, with_cleaning_of
from catalog.design.request import Request
from catalog.errors import CatalogWarning, StorageError, VerificationFailed
from catalog.families.family import Family
from catalog.registry import designs, families, lookup, names, runs, spectra, verifications
from catalog.registry.database import Database
from catalog.spectra.spectrum import Spectrum
from catalog.sweeps.plan import name_with_stages
from catalog.verification.result import Verification


def save(
    database: Database, design: Design, name: str | None = None, *, plain_first: bool = True
) -> Design:
    """Store a verified design, and return it as the catalog has it."""
    spectrum = design.spectrum
    try:
        with database.writing() as tx:
            known = spectrum is None or spectra.is_known(tx, spectrum)
            match = designs.store(tx, design, name, plain_first=plain_first)
            stored = lookup.load(tx, *match, at_hand=spectrum)
    except StorageError as error:
        name = name or next(names.design_names(design, design.record()["spectrum"]))
        raise _rescued(replace(design, name=name), error) from None
    _warn_if_taken(name, match.name)
    if not known and spectrum is not None:
        _warn_if_taken(names.label(spectrum), stored.record()["spectrum"], "spectrum")
    return stored


def save_family(database: Database, family: Family, name: str | None = None) -> Family:
    """Store a verified family, and return it with its name."""
    try:
        with database.writing() as tx:
            given = families.store(tx, family, name)
    except StorageError as error:
        raise _rescued(replace(family, name=name), error) from None
    _warn_if_taken(name, given)
    return replace(family, name=given)


def save_if_verified(database: Database, design: Design, name: str | None = None) -> Design | None:
    """A design that is not verified leaves a failed run, and nothing else."""
    if design.verified:
        return save(database, design, name)
    error = VerificationFailed("; ".join(design.verification.failures))
    with database.writing() as tx:
        method = design.method.digest
        runs.add(tx, design.provenance, design.spectrum, design.request, method=method, error=error)
    return None


def save_imports(
    database: Database, found: list[Design | Family], name: str | None
) -> list[Design | Family]:
    """Store the verified imports, and return all. Those that failed come back without a name."""
    saved = []
    for one in found:
        stored: Design | Family | None
        if isinstance(one, Family):
            stored = save_family(database, one, name) if one.verified else None
        else:
            own_name = name_with_stages(name, one.stages, several=len(found) > 1)
            stored = save_if_verified(database, one, own_name)
        saved.append(stored or replace(one, name=None))
    return saved


def save_failure(
    database: Database,
    error: Exception,
    provenance: Json,
    spectrum: Spectrum | None,
    request: Request | None,
) -> None:
    with database.writing() as tx:
        runs.add(tx, provenance, spectrum, request, error=error)


def save_name(database: Database, stored: Design, name: str) -> Design:
    """Give a stored design one more name. If it has that name already, nothing is written."""
    with database.reading() as tx:
        digest = _digest_of(tx, stored)
        if lookup.holder_of(tx, name) == digest:
            return replace(stored, name=name)
    with database.writing() as tx:
        given = designs.add_name(tx, digest, names.numbered(name))
    _warn_if_taken(name, given)
    return replace(stored, name=given)


def save_verification(
    database: Database, stored: Design, verification: Verification, spectrum: Spectrum | None
) -> None:
    """`spectrum`: the one that it was made on, if that is not the design's own."""
    with database.writing() as tx:
        renewed = replace(stored, verification=verification)
        is_own = spectrum is None or with_cleaning_of(stored, spectrum) is stored
        verifications.add(tx, _digest_of(tx, stored), renewed, spectrum, may_stand=is_own)


def _digest_of(tx: Connection, stored: Design) -> str:
    return lookup.find(tx, stored.name or stored.id)[0].design


def _warn_if_taken(wanted: str | None, given: str, kind: str = "method") -> None:
    if wanted not in (None, given):
        message = f"The name {wanted} belongs to another {kind}, so this one is {given}."
        warnings.warn(message, CatalogWarning, stacklevel=4)


def _rescued(result: Design | Family, error: StorageError) -> StorageError:
    return StorageError.saying("{error}", "{rescue}", error=error, rescue=_rescue(result))


def _rescue(design: Design | Family) -> str:
    """Write a finished result to the first folder that takes it, and say where it is."""
    from catalog.exchange.exports.exporting import export

    text = export([design], "json") or ""
    for folder in (Path.cwd, tempfile.gettempdir, Path.home):
        with suppress(OSError, RuntimeError):
            path = _write_new(Path(folder()), f"rkcat-unsaved-{design.id}-", text)
            return f"The result is saved in {path}; `rkcat import` takes it."
    return "The result could not be saved to a file either."


def _write_new(folder: Path, prefix: str, text: str) -> Path:
    descriptor, name = tempfile.mkstemp(".json", prefix, folder)
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(text)
    except OSError:
        Path(name).unlink()
        raise
    return Path(name)
