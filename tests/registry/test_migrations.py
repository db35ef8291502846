import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import CheckConstraint, inspect

from catalog import Catalog
from catalog.errors import StorageError
from catalog.registry import migrating, schema
from catalog.registry.database import Database
from tests.commands import printed, rkcat
from tests.databases import contents, sql
from tests.support import ROOT, designed

NEXT_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision = "next"
down_revision = {latest!r}

def upgrade():
    with op.batch_alter_table("design", recreate={recreate!r}) as design:
        design.add_column(sa.Column("comment", sa.Text))
    {then}
"""


def test_the_list_of_revisions_is_alembics():
    scripts = ScriptDirectory.from_config(migrating.alembic_config())
    assert [one.revision for one in scripts.walk_revisions()] == list(reversed(schema.REVISIONS))


def test_the_models_match_the_migrations(place):
    database = Database(place)
    database.upgrade()
    with database.reading() as tx:
        context = MigrationContext.configure(tx, opts={"version_table": schema.VERSION_TABLE})
        assert compare_metadata(context, schema.metadata) == []
        # Alembic does not compare these.
        for table in schema.metadata.sorted_tables:
            declared = {one.name for one in table.constraints if isinstance(one, CheckConstraint)}
            assert {
                one["name"] for one in inspect(tx).get_check_constraints(table.name)
            } == declared
    database.close()


def test_the_manual_describes_every_column():
    page = (ROOT / "docs/background/schema.md").read_text()
    columns = {column.name for table in schema.metadata.sorted_tables for column in table.columns}
    assert [name for name in columns | set(schema.metadata.tables) if f"`{name}`" not in page] == []


def test_threads_can_create_catalogs_at_once(tmp_path):
    catalogs = [Catalog(tmp_path / f"{number % 3}.db") for number in range(6)]
    with ThreadPoolExecutor(len(catalogs)) as pool:
        created = [upgrade.before is None for upgrade in pool.map(Catalog.upgrade, catalogs)]
    assert sum(created) == 3
    assert all(db.check() == [] for db in catalogs)


@pytest.fixture
def next_release(place, tmp_path, monkeypatch):
    """Turns this release into one that has one more migration."""
    # A result that an old catalog refuses is saved in the working folder.
    monkeypatch.chdir(tmp_path)

    def install(then=""):
        folder = shutil.copytree(ROOT / "migrations", tmp_path / "migrations")
        recreate = "auto" if place.startswith("postgresql") else "always"
        script = NEXT_MIGRATION.format(latest=schema.REVISIONS[-1], recreate=recreate, then=then)
        (folder / "versions/next.py").write_text(script)
        monkeypatch.setattr(migrating, "shipped_folder", lambda name: folder)
        monkeypatch.setattr(schema, "REVISIONS", (*schema.REVISIONS, "next"))

    return install


def test_an_upgrade_is_explicit_backs_up_and_keeps_every_row(db, place, next_release):
    db.store(designed("disk", 4))
    before, old = contents(place), schema.REVISIONS[-1]
    next_release()
    for attempt in (db.records, lambda: db.store(designed("disk", 5))):
        with pytest.raises(StorageError, match="Run `rkcat db upgrade`"):
            attempt()

    upgrade = printed("--db", place, "db", "upgrade")
    assert (upgrade["before"], upgrade["after"]) == (old, "next")
    assert contents(place) == before
    if not place.startswith("postgresql"):
        assert contents(upgrade["backup"]) == before
        assert sql(upgrade["backup"], "SELECT * FROM rkcat_version") == [(old,)]
    db.store(designed("disk", 5))
    assert db.check() == []
    assert db.upgrade() == ("next", "next", None)


def test_an_upgrade_that_fails_changes_nothing(db, place, next_release):
    db.store(designed("disk", 4))
    before, old = contents(place), schema.REVISIONS[-1]
    next_release(then='op.execute("DELETE FROM method")')
    with pytest.raises(StorageError):
        db.upgrade()
    assert contents(place) == before
    assert sql(place, "SELECT * FROM rkcat_version") == [(old,)]


def test_an_upgrade_with_nothing_to_do_makes_no_backup(tmp_path):
    assert "Created" in rkcat("--db", tmp_path / "c.db", "db", "upgrade").stdout
    assert "up to date" in rkcat("--db", tmp_path / "c.db", "db", "upgrade").stdout
    assert list(Path(tmp_path).iterdir()) == [tmp_path / "c.db"]
