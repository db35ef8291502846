"""Storing, naming and removing designs."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from sqlalchemy import Connection, delete, select, update

from catalog.common.values import Json
from catalog.design.design import Design
from catalog.methods.method import Method
from catalog.registry import codec, lookup, names, rows, runs, schema, spectra, verifications
from catalog.registry.lookup import Match
from catalog.spectra.region import Accuracy

_DESIGN = schema.design


def store(
    tx: Connection, design: Design, name: str | None = None, *, plain_first: bool = True
) -> Match:
    """Store a design with its run and its verification.

    If the design is stored already, only the run, the verification and `name` are added.
    Without `plain_first`, a default name always has a suffix for the request's special options.
    """
    row, spectrum = codec.design_row(design), design.spectrum
    digest = _find_same(tx, row)
    may_stand = digest is None or not _is_stricter(tx, digest, design)
    if digest is None:
        digest = row["digest"]
        spectrum_name = None if spectrum is None else spectra.store(tx, spectrum)
        if spectrum is not None and spectrum.name != spectrum_name:
            spectrum = replace(spectrum, name=spectrum_name)
        _insert(tx, design, {**row, "spectrum_name": spectrum_name})
        if name is None:
            candidates = names.design_names(
                design, spectrum_name, plain_first=plain_first, form_of=partial(_form_of, tx)
            )
            add_name(tx, digest, candidates)
    elif spectrum and spectrum.name and spectra.digest_of(tx, spectrum.name) == spectrum.digest:
        spectra.offer_description(tx, spectrum.name, spectrum.source.description)
    if name is not None:
        name = add_name(tx, digest, names.numbered(name))
    verifications.add(tx, digest, design, None, may_stand=may_stand)
    runs.add(tx, design.provenance, spectrum, design.request, method=row["method"], design=digest)
    return Match(digest, name or lookup.names_of(tx, digest)[0])


def add_name(tx: Connection, design: str, candidates: Iterable[str]) -> str:
    """Give a design the first candidate that no other design or family has."""
    name = next(name for name in candidates if names.may_have(tx, name, design))
    if not rows.has(tx, schema.design_name, name):
        rows.insert(tx, schema.design_name, {"name": name, "design": design})
    return name


def without_spectrum(tx: Connection, method: Method) -> str | None:
    """The stored design that has this table and no spectrum, as a classical method does."""
    bare = (_DESIGN.c.method == method.digest, _DESIGN.c.spectrum.is_(None))
    return rows.first_key(tx, select(_DESIGN.c.digest).where(*bare).order_by(_DESIGN.c.number))


def remove(tx: Connection, design: str) -> None:
    """Delete a design, its names and verifications, and the table if no other design has it.

    Its runs stay, marked, unless they are damaged. Nothing is decoded, so a damaged design can be
    removed too.
    """
    parts = select(_DESIGN.c.method, _DESIGN.c.polynomial).where(_DESIGN.c.digest == design)
    stored = tx.execute(parts).mappings().all()
    for run in tx.execute(select(schema.run).where(schema.run.c.design == design)).mappings().all():
        if not rows.is_intact(run):
            tx.execute(delete(schema.run).where(schema.run.c.number == run["number"]))
    its_runs = update(schema.run).where(schema.run.c.design == design)
    tx.execute(its_runs.where(schema.run.c.removed.is_(None)).values(removed=rows.timestamp()))
    for table in (schema.design_name, schema.verification):
        tx.execute(delete(table).where(table.c.design == design))
    tx.execute(delete(_DESIGN).where(_DESIGN.c.digest == design))
    for row in stored:
        for table in (schema.method, schema.polynomial):
            in_use = select(_DESIGN).where(_DESIGN.c[table.name] == row[table.name]).exists()
            tx.execute(delete(table).where(table.c.digest == row[table.name], ~in_use))


def _form_of(tx: Connection, name: str) -> str | None:
    holder = _DESIGN.c.digest == lookup.holder_of(tx, name)
    return rows.first_key(tx, select(_DESIGN.c.form).where(holder))


def _is_stricter(tx: Connection, stored: str, design: Design) -> bool:
    """Whether `design` was checked at a tighter tolerance than the stored one, which passed.

    Importing rounded coefficients again without their tolerance must not lower their order.
    """
    standing = verifications.load_standing(tx, stored)
    return standing.verified and design.verification.tolerance < standing.tolerance


def _find_same(tx: Connection, row: Json) -> str | None:
    """The stored design that `row` would repeat."""
    same = select(_DESIGN.c.digest).order_by(_DESIGN.c.number)
    found = rows.first_key(tx, same.where(_DESIGN.c.digest == row["digest"]))
    if found is not None or row["action"] != "import":
        return found
    # An imported export has less provenance than the stored design, so keep the stored one.
    told = [key for key in ("method", "spectrum", "dt", *Accuracy._fields) if row[key] is not None]
    return rows.first_key(tx, same.where(*(_DESIGN.c[column] == row[column] for column in told)))


def _insert(tx: Connection, design: Design, row: Json) -> None:
    for table, part in (
        (schema.method, codec.method_row(design.method)),
        (schema.polynomial, codec.polynomial_row(design.polynomial)),
    ):
        if not rows.has(tx, table, part["digest"]):
            rows.insert(tx, table, part)
    rows.insert(tx, _DESIGN, row)
