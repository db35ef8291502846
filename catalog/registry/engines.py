"""All that differs between SQLite and PostgreSQL: how to connect, and how to begin.

On both, a reader sees one snapshot and writers take turns. So the rest of the registry may look
for a row and then insert it, without a race.
"""

import os
import sqlite3
from pathlib import Path, PurePath
from typing import Literal, TypeAlias
from urllib.parse import quote

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine
from sqlalchemy.exc import ArgumentError

from catalog.common.extras import import_extra
from catalog.errors import InputError

Access: TypeAlias = Literal["read", "write", "migrate"]

# A write takes milliseconds, but `db copy` and `db check` of a large catalog take much longer.
LOCK_WAIT_SECONDS = 300
CONNECT_WAIT_SECONDS = 10
# PostgreSQL's advisory locks go by number; this one spells the command's name.
WRITER_LOCK = int.from_bytes(b"rkcat")


def sqlite_engine(path: Path | None, *, create: bool = False) -> Engine:
    """An engine on the file, or on a private database in memory.

    Readers open the file for writing too where they may, since the first to come after a crash
    must roll its journal back. The journal is the default one: WAL is unsafe on network drives.
    """
    uri = "file::memory:" if path is None else f"{file_uri(path)}?mode={'rwc' if create else 'rw'}"
    return create_engine(
        "sqlite://",
        # Left to itself, the driver begins transactions late, and not at all for CREATE TABLE.
        creator=lambda: sqlite3.connect(
            uri, uri=True, timeout=LOCK_WAIT_SECONDS, isolation_level=None
        ),
        poolclass=NullPool,
    )


def file_uri(path: PurePath) -> str:
    """Unlike `as_uri`, this keeps the server of a Windows share in the path, as SQLite demands."""
    text = path.as_posix()
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), safe='/:')}"


def postgresql_engine(url: URL) -> Engine:
    import_extra("psycopg", extra="postgres", purpose="A PostgreSQL catalog")
    defaults = {"connect_timeout": str(CONNECT_WAIT_SECONDS), "client_encoding": "utf8"}
    options = {**defaults, **url.query}
    # libpq pairs lists of hosts and ports by its own rules, which SQLAlchemy does not share.
    lists = [key for key in ("host", "port") if "," in options.get(key, "")]
    addresses = {key: options.pop(key) for key in lists}
    # A connection may lie idle for hours while a method is computed, so it is tested before use.
    try:
        return create_engine(url.set(query=options), connect_args=addresses, pool_pre_ping=True)
    except ArgumentError:
        raise InputError("The catalog's hosts and ports cannot be read.") from None


def begin(connection: Connection, access: Access) -> None:
    """Begin a transaction. Unless it only reads, wait until no other one writes."""
    opening = _sqlite_opening if connection.dialect.name == "sqlite" else _postgresql_opening
    for statement in opening(access):
        connection.exec_driver_sql(statement)


def _sqlite_opening(access: Access) -> list[str]:
    if access == "read":
        return ["PRAGMA query_only = ON", "BEGIN"]
    # A migration rebuilds tables, which would trip the foreign keys; it checks them at its end.
    # A plain BEGIN that reads and then writes fails at once beside another writer.
    return [f"PRAGMA foreign_keys = {'OFF' if access == 'migrate' else 'ON'}", "BEGIN IMMEDIATE"]


def _postgresql_opening(access: Access) -> list[str]:
    exact_doubles = "SET LOCAL extra_float_digits = 3"
    if access == "read":
        return ["SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY", exact_doubles]
    return [
        # A snapshot taken before the wait would miss what the writer before this one stored.
        "SET TRANSACTION ISOLATION LEVEL READ COMMITTED",
        exact_doubles,
        f"SET LOCAL lock_timeout = '{LOCK_WAIT_SECONDS}s'",
        f"SELECT pg_advisory_xact_lock({WRITER_LOCK})",
    ]
