"""Running the Alembic migrations, and the backup that comes first."""

import sqlite3
import threading
from contextlib import closing
from itertools import count
from pathlib import Path

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection

from catalog.errors import StorageError
from catalog.registry.packaged import shipped_folder

# Alembic keeps its state in globals, so two threads must not run it, even on different databases.
_ALEMBIC_LOCK = threading.Lock()


def alembic_config() -> Config:
    """Alembic's configuration, without the URL, which Alembic would quote in its errors."""
    config = Config()
    config.set_main_option("script_location", str(shipped_folder("migrations")).replace("%", "%%"))
    return config


def migrate(tx: Connection) -> None:
    """Bring the schema up to date inside `tx`, which holds the writer's lock."""
    config = alembic_config()
    config.attributes["connection"] = tx
    with _ALEMBIC_LOCK:
        command.upgrade(config, "head")
    if tx.dialect.name == "sqlite" and tx.exec_driver_sql("PRAGMA foreign_key_check").first():
        raise StorageError("The upgrade would leave broken references, so it was not made.")


def back_up(path: Path, revision: str) -> Path:
    """Copy a SQLite file to a new file beside it, such as catalog.db.0001.bak."""
    names = (f"{path.name}.{revision}{f'-{n}' if n > 1 else ''}.bak" for n in count(1))
    backup = next(copy for copy in map(path.with_name, names) if not copy.exists())
    try:
        with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(backup)) as target:
            source.backup(target)
    except sqlite3.Error as error:
        backup.unlink(missing_ok=True)
        raise StorageError(f"Cannot write {backup}: {error}. Nothing was upgraded.") from error
    return backup
