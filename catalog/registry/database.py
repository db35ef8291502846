"""Transactions on a catalog, with the checks that come before them and readable errors."""

import os
import re
import stat
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import URL, Column, Connection, Table, cast, event, false, inspect, null, select
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from catalog.common.messages import Message
from catalog.errors import CatalogWarning, NotFound, StorageError
from catalog.registry import engines, schema
from catalog.registry.location import describe, hide_passwords, locate

_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


class Upgrade(NamedTuple):
    """The schema's revision before (None for a new catalog) and after, and the backup, if any."""

    before: str | None
    after: str
    backup: Path | None


class Database:
    """A catalog's database. Nothing is opened before a transaction, or created before a write."""

    def __init__(self, place: str | os.PathLike[str] | None) -> None:
        self._location = locate(place)
        self._path: Path | None = None
        if isinstance(self._location, Path):
            self._path = self._location.absolute()
            self._engine = engines.sqlite_engine(self._path)
            self._creating_engine = engines.sqlite_engine(self._path, create=True)
        else:
            self._engine = self._creating_engine = engines.postgresql_engine(self._location)

    def __str__(self) -> str:
        return describe(self._location)

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One snapshot of the catalog. One that does not exist yet reads as empty."""
        if not self._file_is_missing():
            with self._transaction("read") as tx:
                if found := self._usable_revision(tx):
                    _read_as_null(tx, schema.columns_after(found))
                    _read_as_empty(tx, schema.tables_after(found))
                    yield tx
                    return
        with engines.sqlite_engine(None).connect() as empty:
            schema.metadata.create_all(empty, checkfirst=False)
            yield empty

    def is_stand_in(self, tx: Connection) -> bool:
        """Whether `tx` reads the empty stand-in for a catalog that does not exist."""
        return tx.engine is not self._engine

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that is stored whole or not at all. Other writers wait: keep it short."""
        self._check_file_is_writable()
        if self._found_revision() != schema.REVISIONS[-1]:
            self._upgrade_to_write()
        with self._transaction("write") as tx:
            self._usable_revision(tx)
            yield tx

    @contextmanager
    def copying_to(self, target: "Database") -> Iterator[tuple[Connection, Connection]]:
        """A transaction that reads this catalog, and one that writes `target`."""
        self.require()
        # The reader must end first. If both are the same file, it would block the writer's commit.
        with target.writing() as writer, self.reading() as reader:
            try:
                yield reader, writer
            except SQLAlchemyError as error:
                reason = _reason(error, self._location, target._location)
                raise StorageError(f"Cannot copy {self} to {target}: {reason}.") from None

    def exists(self) -> bool:
        return self._found_revision() is not None

    def require(self) -> None:
        if not self.exists():
            raise NotFound(self.describe_absence())

    def describe_absence(self) -> str:
        return Message(
            "There is no catalog at {place}.",
            "Check {--db}, or start one with `rkcat optimize`.",
            place=self,
        )

    def check_writable(self) -> None:
        """Fail before a long computation, not after it. This creates nothing."""
        self._check_file_is_writable()
        if self._path is None and (found := self._found_revision()):
            if found != schema.REVISIONS[-1]:
                self._upgrade_to_write()  # which takes more rights than writing does
            nothing = select(schema.run.c.uuid).where(false())
            with self._transaction("write") as tx:
                tx.execute(schema.run.insert().from_select(["uuid"], nothing))

    def upgrade(self) -> Upgrade:
        """Create the tables, or bring them up to date. Many processes may try at once."""
        from catalog.registry import migrating

        latest, backup = schema.REVISIONS[-1], None
        self._check_file_is_writable()
        with self._transaction("migrate") as tx:
            found = self._revision(tx)
            if found != latest:
                if found is not None and self._path is not None:
                    backup = migrating.back_up(self._path, found)
                migrating.migrate(tx)
        return Upgrade(found, latest, backup)

    @contextmanager
    def _transaction(self, access: engines.Access) -> Iterator[Connection]:
        engine = self._creating_engine if access == "migrate" else self._engine
        try:
            with engine.begin() as tx:
                engines.begin(tx, access)
                yield tx
        except SQLAlchemyError as error:
            # The original error quotes whole rows, and may quote the URL.
            raise StorageError(self._describe_failure(error, access)) from None

    def _upgrade_to_write(self) -> None:
        """Upgrade an older catalog unasked, so that existing scripts can still write to it."""
        try:
            before, after, backup = self.upgrade()
        except StorageError as error:
            if not self.exists():
                raise
            raise StorageError(f"{error} Ask its owner to run `rkcat db upgrade`.") from None
        if before not in (None, after):
            saved = f" The old one is saved as {backup}." if backup else ""
            message = (
                f"The catalog {self} was upgraded from schema {before} to {after}, which earlier "
                f"releases cannot open.{saved}"
            )
            warnings.warn(message, CatalogWarning, stacklevel=2)

    def _found_revision(self) -> str | None:
        if self._file_is_missing():
            return None
        with self._transaction("read") as tx:
            return self._usable_revision(tx)

    def _usable_revision(self, tx: Connection) -> str | None:
        """The schema's revision, or None without one. Raises if this release cannot read it."""
        found, latest = self._revision(tx), schema.REVISIONS[-1]
        if found not in (None, latest, *schema.READABLE_REVISIONS):
            raise StorageError(
                f"The catalog {self} has schema {found}, and this release needs {latest}. "
                "Run `rkcat db upgrade`."
            )
        return found

    def _revision(self, tx: Connection) -> str | None:
        tables = inspect(tx).get_table_names()
        if not tables:
            return None
        if schema.VERSION_TABLE not in tables:
            raise StorageError(self._describe_foreign(f"it has a table {min(tables)!r}"))
        found = tx.exec_driver_sql(f"SELECT version_num FROM {schema.VERSION_TABLE}").scalar()
        if found not in schema.REVISIONS:
            raise StorageError(
                f"The catalog {self} has schema {found}, which is newer than this release knows. "
                "Upgrade rk-catalog; the catalog was not touched."
            )
        return str(found)

    def _file_is_missing(self) -> bool:
        if self._path is None:
            return False
        if self._path.is_dir():
            raise StorageError(f"{self} is a folder. Name a file in it, such as catalog.db.")
        return not self._path.exists()

    def _check_file_is_writable(self) -> None:
        if self._path is None:
            return
        folder = self._path.parent
        if not folder.is_dir():
            raise StorageError(f"Cannot create the catalog {self}: there is no such folder.")
        # The folder holds the journal. The file's mode is honoured even for root.
        if not os.access(folder, os.W_OK) or not (
            self._file_is_missing()
            or (os.access(self._path, os.W_OK) and self._path.stat().st_mode & _WRITE_BITS)
        ):
            raise StorageError.saying(
                "The catalog {place} or its folder is read-only.",
                "Choose another with {--db}; `rkcat db copy` can fill it from this one.",
                place=self,
            )

    def _describe_foreign(self, evidence: str) -> str:
        return Message(
            "{place} is not a catalog: {evidence}. It was not touched.",
            "Choose a catalog, a new file or an empty database with {--db}.",
            place=self,
            evidence=evidence,
        )

    def _describe_failure(self, error: SQLAlchemyError, access: engines.Access) -> str:
        if getattr(_cause(error), "sqlite_errorname", None) == "SQLITE_NOTADB":
            return self._describe_foreign("it is no SQLite file")
        verb = "read" if access == "read" else "write to"
        return f"Cannot {verb} the catalog {self}: {_reason(error, self._location)}."


def _read_as_null(tx: Connection, missing: list[Column[Any]]) -> None:
    """Let queries name columns that this catalog lacks, so that reading need not upgrade it."""
    if not missing:
        return
    nulls = {str(column): f"CAST(NULL AS {column.type.compile(tx.dialect)})" for column in missing}
    named = re.compile(rf"\b({'|'.join(map(re.escape, nulls))})\b")

    @event.listens_for(tx, "before_cursor_execute", retval=True)
    def rewrite(_tx: Any, _cursor: Any, statement: str, parameters: Any, *_: Any) -> Any:
        return named.sub(lambda match: nulls[match[0]], statement), parameters


def _read_as_empty(tx: Connection, missing: list[Table]) -> None:
    """Let queries name tables that this catalog lacks. A WITH clause defines each as empty."""
    if not missing:
        return
    empty = (
        select(*(cast(null(), column.type).label(column.name) for column in table.columns))
        .where(false())
        .compile(tx)
        for table in missing
    )
    stand_ins = ", ".join(
        f"{table.name} AS ({query})" for table, query in zip(missing, empty, strict=True)
    )
    named = re.compile(rf"\bFROM ({'|'.join(table.name for table in missing)})\b")

    @event.listens_for(tx, "before_cursor_execute", retval=True)
    def rewrite(_tx: Any, _cursor: Any, statement: str, parameters: Any, *_: Any) -> Any:
        return f"WITH {stand_ins} " * bool(named.search(statement)) + statement, parameters


def _cause(error: SQLAlchemyError) -> BaseException | None:
    return error.orig if isinstance(error, DBAPIError) else error


def _reason(error: SQLAlchemyError, *locations: Path | URL) -> str:
    """The first line of what the driver says."""
    message = reduce(hide_passwords, locations, str(_cause(error)))
    return " ".join(message.strip().partition("\n")[0].split()).rstrip(".")
