"""Stored spectra and their names. One set of eigenvalues may have several names."""

import json

from sqlalchemy import Connection, delete, func, select, update

from catalog.common.values import ID_LENGTH, Json
from catalog.errors import InputError, NotFound
from catalog.problems.builtin import BUILTIN_NAMES
from catalog.registry import codec, names, rows, schema
from catalog.spectra.spectrum import Spectrum

# A mistyped file name, such as `a`, must not pass for the start of an id.
SHORTEST_ID = 6

_NAMES = schema.spectrum_name


def digest_of(tx: Connection, name: str) -> str | None:
    """The digest of the spectrum that is stored under `name`."""
    if not names.is_name(name):
        return None
    return rows.first_key(tx, select(_NAMES.c.spectrum).where(_NAMES.c.name == name))


def name_of(tx: Connection, reference: str) -> str | None:
    """`reference` if it is a stored name; else the first name of the one id that starts so."""
    if digest_of(tx, reference):
        return reference
    if len(reference) < SHORTEST_ID:
        return None
    matching = rows.digest_starts_with(_NAMES.c.spectrum, reference)
    found = tx.execute(select(_NAMES).where(matching).order_by(_NAMES.c.number)).all()
    return found[0].name if len({row.spectrum for row in found}) == 1 else None


def is_known(tx: Connection, spectrum: Spectrum) -> bool:
    return rows.has(tx, schema.spectrum, spectrum.digest)


def load(tx: Connection, name: str) -> Spectrum:
    named = rows.fetch(tx, _NAMES, name)
    values = rows.fetch(tx, schema.spectrum, named["spectrum"])
    return codec.to_spectrum(values, name, named["origin"])


def check_name_is_free(tx: Connection, spectrum: Spectrum, name: str) -> None:
    """Refuse a name that other eigenvalues have, or `optimize NAME` would design for those."""
    if _may_have(tx, spectrum, name):
        return
    if name in BUILTIN_NAMES:
        raise InputError(f"{name} is the name of a built-in spectrum. Choose another.")
    raise InputError(
        f"The name {name} belongs to other eigenvalues, and names never move. Choose another, "
        f"or free it with `rkcat spectrum remove {name}`."
    )


def add(tx: Connection, spectrum: Spectrum, name: str) -> None:
    """Store `spectrum` under exactly this name. Doing it twice changes nothing."""
    check_name_is_free(tx, spectrum, name)
    if not is_known(tx, spectrum):
        rows.insert(tx, schema.spectrum, codec.spectrum_row(spectrum))
    if not rows.has(tx, _NAMES, name):
        origin = codec.origin_of(spectrum)
        rows.insert(tx, _NAMES, {"name": name, "spectrum": spectrum.digest, "origin": origin})
    offer_description(tx, name, spectrum.source.description)


def description_of(tx: Connection, name: str) -> str | None:
    return codec.to_origin(rows.fetch(tx, _NAMES, name)["origin"])[0].description


def describe(tx: Connection, name: str, description: str | None) -> None:
    """Store a description under the spectrum's name, so that earlier designs show it too."""
    row = dict(rows.fetch(tx, _NAMES, name))
    origin = json.loads(row["origin"])
    origin["source"]["description"] = description
    changed = rows.sealed(row | {"origin": codec.to_json(origin)})
    tx.execute(update(_NAMES).where(_NAMES.c.name == name).values(changed))


def offer_description(tx: Connection, name: str, description: str | None) -> None:
    """Store a description from an import or a copy, unless the catalog has one already."""
    if description and not description_of(tx, name):
        describe(tx, name, description)


def store(tx: Connection, spectrum: Spectrum) -> str:
    """Store `spectrum` under the name nearest to its own, and return that."""
    known = select(_NAMES.c.name).where(_NAMES.c.spectrum == spectrum.digest)
    wanted = (
        names.label(spectrum)
        or rows.first_key(tx, known.order_by(_NAMES.c.number))
        or f"spectrum-{spectrum.id[:SHORTEST_ID]}"
    )
    name = next(name for name in names.numbered(wanted) if _may_have(tx, spectrum, name))
    add(tx, spectrum, name)
    return name


def demand_stored(tx: Connection, name: str) -> str:
    """The digest of the spectrum that must be stored under `name`."""
    digest = digest_of(tx, name)
    if digest is None:
        raise NotFound(f"No stored spectrum is named {name!r}. See `rkcat spectrum list`.")
    return digest


def remove(tx: Connection, name: str) -> None:
    """Delete a name, and with the last one the eigenvalues."""
    digest = demand_stored(tx, name)
    users = tx.scalar(select(func.count()).where(schema.design.c.spectrum_name == name))
    if users:
        raise InputError(
            f"The spectrum {name} is in use by {users} method{'s' * (users > 1)}. "
            f"Remove what `rkcat list --spectrum {name}` shows first."
        )
    tx.execute(delete(_NAMES).where(_NAMES.c.name == name))
    if not tx.scalar(select(func.count()).where(_NAMES.c.spectrum == digest)):
        tx.execute(delete(schema.spectrum).where(schema.spectrum.c.digest == digest))


def records(tx: Connection) -> list[Json]:
    """One record for each name, in alphabetical order."""
    values = schema.spectrum.c
    methods = select(func.count()).where(schema.design.c.spectrum == values.digest)
    query = (
        select(_NAMES.c.name, _NAMES.c.origin, values.digest, values["count"], values.radius)
        .add_columns(methods.scalar_subquery())
        .join_from(_NAMES, schema.spectrum)
        .order_by(_NAMES.c.name)
    )
    listed = []
    for name, origin, digest, count, radius, users in tx.execute(query):
        with rows.decoding(_NAMES, name):
            source, _ = codec.to_origin(origin)
        listed.append(
            {
                "name": name,
                "id": digest[:ID_LENGTH],
                "eigenvalues": count,
                "radius": radius,
                "source": source.kind,
                "is_estimate": source.is_estimate,
                "methods": users,
            }
        )
    return listed


def _may_have(tx: Connection, spectrum: Spectrum, name: str) -> bool:
    holder = digest_of(tx, name)
    if holder is not None:
        return holder == spectrum.digest
    # A stored name comes first, so a file disk.txt stored as "disk" would hide the built-in.
    return name not in BUILTIN_NAMES or (spectrum.source.kind, spectrum.name) == ("built-in", name)
