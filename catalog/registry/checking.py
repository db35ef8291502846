"""`db check`: recompute every checksum and hash, and follow every reference."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, Table, select

from catalog.registry import codec, families, rows, schema, verifications


class Problem(NamedTuple):
    """What is wrong with the row of `table` that has `key`, and the methods that it affects."""

    table: str
    key: str
    problem: str
    methods: tuple[str, ...] = ()


_DIGESTS: dict[Table, Callable[[rows.Row], str]] = {
    schema.spectrum: lambda row: codec.to_spectrum(row).digest,
    schema.polynomial: lambda row: codec.to_polynomial(row).digest,
    schema.method: lambda row: codec.to_method(row).digest,
    schema.design: codec.design_digest,
    schema.family: lambda row: families.decoded(row).digest,
}


def problems(tx: Connection) -> list[Problem]:
    if damage := list(_file_damage(tx)):
        return damage
    found = [*_changed_rows(tx), *_broken_references(tx), *_missing_parts(tx)]
    return [
        Problem(table.name, str(key), problem, _affected(tx, table, key))
        for table, key, problem in found
    ]


def out_of_date(tx: Connection) -> list[str]:
    """The name of each design whose current verification came from an older verifier."""
    table, named = schema.verification, schema.design_name.c
    stands = table.c.number == verifications.standing(named.design)
    query = select(table, named.name).join_from(schema.design_name, table, stands)
    found: dict[str, str] = {}
    for row in tx.execute(query.order_by(named.number)).mappings():
        if codec.to_verification(row).is_out_of_date:
            found.setdefault(row["design"], row["name"])
    return list(found.values())


def _file_damage(tx: Connection) -> Iterator[Problem]:
    """Check a SQLite file's pages and indexes. A PostgreSQL server checks its own."""
    if tx.dialect.name == "sqlite":
        for (finding,) in tx.exec_driver_sql("PRAGMA integrity_check"):
            if finding != "ok":
                yield Problem("(file)", "", finding)


def _changed_rows(tx: Connection) -> Iterator[tuple[Table, str, str]]:
    for table in schema.metadata.sorted_tables:
        for row in rows.stream(tx, table):
            key = row[schema.key_of(table).name]
            if not rows.is_intact(row):
                yield table, key, "it has changed since it was written"
            elif not _hash_matches(table, row):
                yield table, key, "its content does not have this hash"


def _hash_matches(table: Table, row: rows.Row) -> bool:
    try:
        return table not in _DIGESTS or _DIGESTS[table](row) == row["digest"]
    except (TypeError, ValueError):
        return False


def _broken_references(tx: Connection) -> Iterator[tuple[Table, str, str]]:
    for table in schema.metadata.sorted_tables:
        for link in sorted(table.foreign_keys, key=lambda link: link.parent.name):
            dangling = link.parent.is_not(None) & ~_exists(link.column == link.parent)
            yield from _where(tx, table, dangling, f"its {link.parent.name} is missing")
    run, design, named = schema.run.c, schema.design.c, schema.spectrum_name.c
    lost = run.design.is_not(None) & run.removed.is_(None) & ~_exists(design.digest == run.design)
    yield from _where(tx, schema.run, lost, "its design is missing, and was not removed")
    moved = _exists((named.name == design.spectrum_name) & (named.spectrum != design.spectrum))
    yield from _where(tx, schema.design, moved, "its spectrum's name belongs to another")


def _missing_parts(tx: Connection) -> Iterator[tuple[Table, str, str]]:
    digest, verification = schema.design.c.digest, schema.verification.c
    for part, present in {
        "name": schema.design_name.c.design == digest,
        "run": schema.run.c.design == digest,
        "verification": (verification.design == digest) & verification.as_designed,
    }.items():
        yield from _where(tx, schema.design, ~_exists(present), f"it has no {part}")
    for table in (schema.family_name, schema.family_verification):
        is_missing = ~_exists(table.c.family == schema.family.c.digest)
        yield from _where(tx, schema.family, is_missing, f"it has no {table.name.split('_')[1]}")


def _exists(condition: ColumnElement[bool]) -> ColumnElement[bool]:
    return select(1).where(condition).exists()


def _where(
    tx: Connection, table: Table, condition: ColumnElement[bool], problem: str
) -> Iterator[tuple[Table, str, str]]:
    for key in tx.scalars(select(schema.key_of(table)).where(condition)).all():
        yield table, key, problem


def _affected(tx: Connection, table: Table, key: str) -> tuple[str, ...]:
    """The names of the designs or the family that a row is a part of."""
    if table is schema.family or "family" in table.c:
        owner = table.c["digest" if table is schema.family else "family"]
        digest = tx.scalar(select(owner).where(schema.key_of(table) == key))
        held = schema.family_name.c
        return tuple(tx.scalars(select(held.name).where(held.family == digest).order_by(held.name)))
    if "design" in table.c:
        designs = select(table.c.design).where(schema.key_of(table) == key)
    else:
        column = "digest" if table is schema.design else table.name
        designs = select(schema.design.c.digest).where(schema.design.c[column] == key)
    named = schema.design_name.c
    query = select(named.name).where(named.design.in_(designs.correlate(None)))
    return tuple(tx.scalars(query.order_by(named.name)))
