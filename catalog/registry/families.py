"""Stored families: their names, their verifications, and their records without their tables."""

import json
import uuid
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import PurePath
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, select

from catalog.common.values import ID_LENGTH, Json
from catalog.errors import InputError
from catalog.families.family import Family
from catalog.families.verdict import FamilyVerification, JointCheck
from catalog.registry import codec, listing, names, rows, schema

_FAMILY, _NAMES, _CHECKS = schema.family, schema.family_name, schema.family_verification


class FamilyMatch(NamedTuple):
    digest: str
    name: str


def find(tx: Connection, reference: object) -> FamilyMatch | None:
    """The family of that name, or the one whose id starts so."""
    if not isinstance(reference, str):
        return None
    if names.is_name(reference):
        digest = rows.first_key(tx, select(_NAMES.c.family).where(_NAMES.c.name == reference))
        return None if digest is None else FamilyMatch(digest, reference)
    with_id = rows.digest_starts_with(_FAMILY.c.digest, reference)
    if not (found := tx.scalars(select(_FAMILY.c.digest).where(with_id)).all()):
        return None
    methods = rows.digest_starts_with(schema.design.c.method, reference)
    if len(found) > 1 or rows.first_key(tx, select(schema.design.c.method).where(methods)):
        raise InputError(
            f"Several ids start with {reference!r}, such as {found[0][:ID_LENGTH]}. "
            "Give more digits."
        )
    return FamilyMatch(found[0], _names_of(tx, found[0])[0])


def store(tx: Connection, family: Family, name: str | None = None) -> str:
    """Store a family and return its name. A stored one only gains the verification and `name`."""
    from catalog.exchange.exports.json_format import write

    if is_new := not rows.has(tx, _FAMILY, family.digest):
        bare = replace(family, name=None, provenance={}, verification=FamilyVerification())
        row = {
            "digest": family.digest,
            "spectrum": family.spectrum.digest,
            "document": write([bare]),
            "provenance": codec.to_json(family.provenance),
        }
        rows.insert(tx, _FAMILY, row)
    if is_new or name is not None:
        candidates = names.numbered(name or _default_name(family))
        name = next(one for one in candidates if names.may_have(tx, one, family.digest))
        if not rows.has(tx, _NAMES, name):
            rows.insert(tx, _NAMES, {"name": name, "family": family.digest})
    add_verification(tx, family)
    return name or _names_of(tx, family.digest)[0]


def add_verification(tx: Connection, family: Family) -> None:
    row = {
        "uuid": str(uuid.uuid4()),
        "family": family.digest,
        "results": codec.to_json(asdict(family.verification)),
        "record": codec.to_json(family.record()),
        "notes": codec.to_json(family.notes),
    }
    rows.insert(tx, _CHECKS, row)


def load(tx: Connection, match: FamilyMatch) -> Family:
    row = rows.fetch(tx, _FAMILY, match.digest)
    results = json.loads(_history(tx, match.digest)[-1]["results"])
    results["failures"] = tuple(results["failures"])
    results["checks"] = tuple(JointCheck(**check) for check in results["checks"])
    return replace(
        decoded(row),
        name=match.name,
        verification=FamilyVerification(**results),
        provenance=json.loads(row["provenance"]),
    )


def decoded(row: rows.Row) -> Family:
    from catalog.exchange.imports.family_reading import family_in

    return family_in(json.loads(row["document"]))


def remove(tx: Connection, digest: str) -> None:
    for table in (_NAMES, _CHECKS):
        tx.execute(delete(table).where(table.c.family == digest))
    tx.execute(delete(_FAMILY).where(_FAMILY.c.digest == digest))


def records(tx: Connection, wanted: listing.Filter) -> list[Json]:
    """The families that pass the filter, oldest first. Stages are those of the largest member."""
    if any((wanted.linear_order, wanted.region, wanted.solver, wanted.registers)):
        return []
    conditions = [_FAMILY.c.spectrum == wanted.spectrum_digest] * bool(wanted.spectrum_digest)
    return [record for record, _ in _described(tx, *conditions) if _passes(record, wanted)]


def describe(tx: Connection, match: FamilyMatch) -> Json:
    ((record, details),) = _described(tx, _FAMILY.c.digest == match.digest)
    others = [name for name in (record["name"], *record["aliases"]) if name != match.name]
    return record | details | {"name": match.name, "aliases": others}


def _described(tx: Connection, *conditions: ColumnElement[bool]) -> Iterator[tuple[Json, Json]]:
    """Each family's record, and what `show` adds to it."""
    query = select(_FAMILY.c.digest, _FAMILY.c.created, _FAMILY.c.provenance).where(*conditions)
    for digest, created, text in tx.execute(query.order_by(_FAMILY.c.number)).all():
        (name, *aliases), history = _names_of(tx, digest), _history(tx, digest)
        with rows.decoding(_FAMILY, digest):
            provenance = json.loads(text)
        stored = {"name": name, "action": provenance.get("action"), "created": created}
        details = {
            "notes": json.loads(history[-1]["notes"]),
            "provenance": provenance,
            "verifications": [
                {"time": row["created"], **json.loads(row["results"])} for row in history
            ],
        }
        yield json.loads(history[-1]["record"]) | stored | {"aliases": aliases}, details


def _passes(record: Json, wanted: listing.Filter) -> bool:
    largest = record["members"][-1]["evaluations"]
    for key, value in (("stages", largest), ("evaluations", largest), ("order", record["order"])):
        spans = getattr(wanted, key) and listing.spans(getattr(wanted, key), key)
        if spans and not any(low <= value <= high for low, high in spans):
            return False
    origin = "imported" if record["action"] == "import" else "designed"
    facts = {"form": record["form"], "verified": record["verified"], "origin": origin}
    return all(getattr(wanted, key) in (None, value) for key, value in facts.items())


def _names_of(tx: Connection, digest: str) -> list[str]:
    query = select(_NAMES.c.name).where(_NAMES.c.family == digest).order_by(_NAMES.c.number)
    if not (found := list(tx.scalars(query))):
        raise rows.damaged(_FAMILY, digest)
    return found


def _history(tx: Connection, digest: str) -> list[rows.Row]:
    """A family's verifications, oldest first. The latest one decides whether it is verified."""
    query = select(_CHECKS).where(_CHECKS.c.family == digest).order_by(_CHECKS.c.created)
    if not (found := [rows.intact(_CHECKS, row) for row in tx.execute(query).mappings()]):
        raise rows.damaged(_FAMILY, digest)
    return found


def _default_name(family: Family) -> str:
    """After the mesh's file, as wing-family-p2, or else after the spectrum."""
    if family.name is not None:
        return names.name_from(family.name, "family")
    source = family.provenance.get("mesh") or family.provenance.get("radii")
    stem = PurePath(source["file"]).stem if source else family.spectrum.name or "spectrum"
    kind = "perk" if family.form == "perk" else "family"
    return names.name_from(f"{stem[: names.MAX_DERIVED_LENGTH - 10]}-{kind}-p{family.order}", kind)
