from pathlib import Path

import pytest
from sqlalchemy import Boolean, Double, Integer, LargeBinary

from catalog import Catalog
from catalog.errors import StorageError
from catalog.registry import rows, schema
from tests.commands import printed, refusal, rkcat
from tests.databases import sql
from tests.support import designed, small_family


def nudged(column, value):
    """The least change to a value."""
    if isinstance(column.type, LargeBinary):
        return value[:-8] + bytes([value[-8] ^ 1]) + value[-7:]
    if isinstance(column.type, Boolean):
        return not value
    if isinstance(column.type, Double):
        return value * (1 + 2**-52) or 5e-324
    return value + (1 if isinstance(column.type, Integer) else " ")


@pytest.mark.sweep
@pytest.mark.parametrize("table", schema.metadata.sorted_tables, ids=str)
def test_the_least_change_to_any_column_is_found(db, place, table):
    db.store(small_family() if "family" in table.name else designed("real-axis", 4))
    for column in table.columns[1:]:
        ((value,),) = sql(place, f"SELECT {column.name} FROM {table.name}")
        if value is not None:
            update = f"UPDATE {table.name} SET {column.name} = :value"
            sql(place, update, value=nudged(column, value))
            assert table.name in {problem.table for problem in db.check()}, column
            sql(place, update, value=value)
    assert db.check() == []


@pytest.mark.sweep
@pytest.mark.parametrize("table", schema.metadata.sorted_tables, ids=str)
def test_a_lost_row_of_any_table_is_found(db, place, table):
    db.store(small_family() if "family" in table.name else designed("real-axis", 4))
    sql(place, f"DELETE FROM {table.name}")
    assert db.check() != []


def test_a_wrong_hash_is_found_under_a_right_checksum(db, place):
    db.store(designed("real-axis", 4, form="chain"))
    ((digest, created, entries),) = sql(place, "SELECT digest, created, entries FROM method")
    row = {
        "digest": digest,
        "created": created,
        "entries": nudged(schema.method.c.entries, entries),
    }
    update = "UPDATE method SET entries = :entries, checksum = :checksum"
    sql(place, update, entries=row["entries"], checksum=rows.checksum(row))
    assert db.check() == [
        ("method", digest, "its content does not have this hash", ("real-axis-s4-p2",))
    ]


def test_a_damaged_method_is_never_handed_out_and_can_be_made_again(db, place, new_place):
    db.store(designed("real-axis", 4))
    sql(place, "UPDATE design SET dt = 2 * dt")
    assert "db check" in refusal("--db", place, "show", "real-axis-s4-p2", status=1)
    with pytest.raises(StorageError, match="damaged"):
        db.copy(new_place("sqlite"))
    (problem,) = printed("--db", place, "db", "check", status=1)
    db.remove(*problem["methods"])
    assert db.optimize("real-axis", stages=4).dt == designed("real-axis", 4).dt
    assert "is sound" in rkcat("--db", place, "db", "check").stdout


def test_a_truncated_file_is_reported(tmp_path):
    path = Path(tmp_path, "c.db")
    Catalog(path).store(designed("disk", 4))
    path.write_bytes(path.read_bytes()[:-20_000])
    assert "malformed" in refusal("--db", path, "db", "check", status=1)


def test_the_checksum_recipe_is_pinned():
    row = {"name": "x", "dt": -0.0, "count": 3, "verified": True, "blob": b"\0", "absent": None}
    assert rows.checksum(row) == "f3ee1062ac3becee601655d21997ca7de32ffcf5375afb4582d31baf2024fae0"
