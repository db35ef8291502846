"""What holds for the rows of every table: a time, a checksum, and a key to find them by."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any, TypeAlias

from sqlalchemy import ColumnElement, Connection, Select, Table, and_, false, select

from catalog.errors import StorageError
from catalog.registry.schema import family, key_of, spectrum

Row: TypeAlias = Mapping[Any, Any]

CHECKSUM_RECIPE = "row/1"
# `number` differs between catalogs, and `removed` is updated without a new checksum.
UNSEALED_COLUMNS = frozenset({"number", "checksum", "removed"})


def timestamp(moment: datetime | None = None) -> str:
    """UTC in ISO 8601, of one width, so that text order is time order."""
    return (moment or datetime.now(UTC)).isoformat(timespec="microseconds")


def checksum(row: Row) -> str:
    """SHA-256 of a row. NULLs are left out, so adding a column does not change it."""
    content = {
        str(column): _canonical(value)
        for column, value in row.items()
        if value is not None and column not in UNSEALED_COLUMNS
    }
    text = json.dumps([CHECKSUM_RECIPE, content], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def sealed(row: Row) -> dict[str, Any]:
    """`row`, ready to insert: with a time if it had none, and its checksum."""
    dated = {"created": timestamp(), **row}
    dated.pop("number", None)
    return {**dated, "checksum": checksum(dated)}


def is_intact(row: Row) -> bool:
    return bool(row["checksum"] == checksum(row))


def intact(table: Table, row: Row) -> Row:
    """Return `row`, or raise if it has changed since it was written."""
    if not is_intact(row):
        raise damaged(table, row[key_of(table).name])
    return row


def damaged(table: Table, key: str) -> StorageError:
    return StorageError(
        f"The catalog's {table.name} {key!s:.40} is damaged or missing. Run `rkcat db check`."
    )


@contextmanager
def decoding(table: Table, key: str) -> Iterator[None]:
    """Report a row that cannot be decoded as damaged. Listings need this: they skip checksums."""
    try:
        yield
    except (LookupError, TypeError, ValueError) as error:
        raise damaged(table, key) from error


def insert(tx: Connection, table: Table, row: Row) -> None:
    tx.execute(table.insert(), sealed(row))


def has(tx: Connection, table: Table, key: str) -> bool:
    return tx.scalar(select(table.c.number).where(key_of(table) == key)) is not None


def first_key(tx: Connection, query: Select[Any]) -> str | None:
    """The text in the first row of `query`, if there is one."""
    key: str | None = tx.scalar(query.limit(1))
    return key


def fetch(tx: Connection, table: Table, key: str) -> Row:
    """The row that a reference leads to."""
    row = tx.execute(select(table).where(key_of(table) == key)).mappings().first()
    if row is None:
        raise damaged(table, key)
    return intact(table, row)


def stream(tx: Connection, table: Table) -> Iterator[Row]:
    """All rows, oldest first, with few in memory at once: a spectrum may take 160 MB."""
    query = select(table).order_by(table.c.number)
    batch = 1 if table in (spectrum, family) else 100
    with tx.execute(query.execution_options(yield_per=batch)) as result:
        yield from result.mappings()


def digest_starts_with(column: ColumnElement[str], prefix: str) -> ColumnElement[bool]:
    """A condition on the prefix, as a range: unlike LIKE, it uses the index on both databases."""
    prefix = prefix.lower()
    if not prefix or prefix.strip("0123456789abcdef"):
        return false()
    return and_(column >= prefix, column < prefix + "g")


def _canonical(value: Any) -> Any:
    if isinstance(value, bytes):
        return {"sha256": hashlib.sha256(value).hexdigest()}
    if isinstance(value, float):
        # SQLite returns −0.0 as 0.0.
        return {"double": (value + 0.0).hex()}
    return value
