"""Catalogs that must not be touched, and everything that can go wrong during a write."""

import json
import re
import resource
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from sqlalchemy import make_url

import catalog
from catalog import Catalog
from catalog.errors import StorageError
from catalog.registry import runs
from tests.commands import printed, refusal, start
from tests.databases import contents, sql
from tests.support import designed

OPTIMIZE = ("optimize", "disk", "--stages", 5)
EVERY_KIND_OF_USE = [("list",), OPTIMIZE, ("db", "upgrade"), ("db", "check"), ("remove", "x")]

# The spectrum is larger than SQLite's cache, so the file itself has changed when the writer dies.
KILLED_WRITER = """
import os, signal, sys
import numpy as np
from catalog import Spectrum
from catalog.registry import spectra
from catalog.registry.database import Database

with Database(sys.argv[1]).writing() as tx:
    spectra.add(tx, Spectrum(-np.arange(1.0, 400_000)), "big")
    os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rescued(message):
    return Path(re.search(r"saved in (\S+\.json)", message)[1])


def test_reading_creates_nothing(db, place):
    assert (db.records(), db.runs(), db.spectra(), db.exists()) == ([], [], [], False)
    if place.startswith("postgresql"):
        assert sql(place, "SELECT * FROM pg_tables WHERE schemaname = 'public'") == []
    else:
        assert not Path(place).exists()


def test_a_newer_catalog_is_not_touched(db, place):
    db.store(designed("disk", 4))
    sql(place, "UPDATE rkcat_version SET version_num = '9999'")
    before = contents(place)
    for command in EVERY_KIND_OF_USE:
        assert "Upgrade rk-catalog" in refusal("--db", place, *command, status=1)
    assert contents(place) == before


def test_another_programs_database_is_not_touched(place):
    sql(place, "CREATE TABLE alembic_version (version_num TEXT)")
    for command in EVERY_KIND_OF_USE:
        assert "is not a catalog" in refusal("--db", place, *command, status=1)
    with pytest.raises(Exception, match="rkcat_version"):
        sql(place, "SELECT * FROM rkcat_version")


def test_a_file_that_is_no_database_is_not_touched():
    Path("notes.txt").write_text("-1+2i\n" * 100)
    for command in EVERY_KIND_OF_USE:
        assert "is not a catalog" in refusal("--db", "notes.txt", *command, status=1)
    assert Path("notes.txt").read_text() == "-1+2i\n" * 100


def test_a_folder_or_a_missing_one_is_refused_before_any_work():
    assert "is a folder" in refusal("--db", ".", "list", status=1)
    assert "no such folder" in refusal("--db", "nowhere/c.db", *OPTIMIZE, status=1)


@pytest.mark.slow
def test_a_read_only_catalog_answers_and_refuses_new_work_at_once(db, place, request):
    db.store(designed("disk", 4))
    before, reader = contents(place), place
    if place.startswith("postgresql"):
        name = make_url(place).database
        sql(place, f"CREATE ROLE {name} LOGIN")
        sql(place, f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {name}")
        reader = request.getfixturevalue("postgres").url(name, user=name)
    else:
        Path(place).chmod(0o444)
    assert printed("--db", reader, "optimize", "disk", "--stages", 4)[0]["name"] == "disk-s4-p2"
    assert printed("--db", reader, "db", "check") == []
    for command in (OPTIMIZE, ("verify", "disk-s4-p2"), ("remove", "disk-s4-p2")):
        assert re.search("read-only|permission denied", refusal("--db", reader, *command, status=1))
    assert contents(place) == before
    assert not list(Path().glob("*.json"))


@pytest.mark.slow
def test_eight_processes_start_at_once_on_no_catalog(db, place):
    processes = [
        start("--db", place, "optimize", "real-axis", "--stages", f"3,{4 + number}", "--json")
        for number in range(8)
    ]
    outputs = [process.communicate(timeout=300) for process in processes]
    assert [process.returncode for process in processes] == [0] * 8, outputs
    assert {json.loads(stdout)[0]["name"] for stdout, _ in outputs} == {"real-axis-s3-p2"}
    assert [one["name"] for one in db.records()] == [f"real-axis-s{s}-p2" for s in range(3, 12)]
    assert db.check() == []


@pytest.mark.slow
def test_sigkill_in_mid_write_leaves_the_catalog_as_it_was(db, place):
    db.store(designed("disk", 4))
    before = contents(place)
    killed = subprocess.run([sys.executable, "-c", KILLED_WRITER, place], check=False)
    assert killed.returncode == -signal.SIGKILL
    if not place.startswith("postgresql"):
        assert Path(place).stat().st_size > 2**20
    assert db.check() == []
    assert contents(place) == before
    assert db.store(designed("disk", 5)).name == "disk-s5-p2"


def let_no_file_grow_past_2_mib():
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**21, 2**21))


@pytest.mark.slow
def test_a_full_disk_loses_neither_the_catalog_nor_the_result(db, place, request):
    db.store(designed("disk", 4))
    before = contents(place)
    np.save("large.npy", -np.random.default_rng(0).uniform(1, 2, 400_000))
    if place.startswith("postgresql"):
        server = request.getfixturevalue("postgres")
        server.restart(preexec_fn=let_no_file_grow_past_2_mib)
        request.addfinalizer(server.restart)

    command = ("--db", place, "optimize", "large.npy", "--stages", 3)
    process = start(*command, preexec_fn=let_no_file_grow_past_2_mib)
    (line,) = process.communicate(timeout=120)[1].splitlines()
    assert process.returncode == 1
    assert db.check() == []
    assert contents(place) == before
    (imported,) = db.import_method(rescued(line))
    assert imported.verified
    assert imported.dt == catalog.optimize("large.npy", stages=3).dt


def test_a_connection_lost_in_mid_write_saves_the_result(postgres, new_place, monkeypatch):
    place = new_place("postgresql")
    others = f"pg_stat_activity WHERE datname = '{make_url(place).database}'"
    add_run = runs.add

    def lose_connection_first(*arguments, **options):
        postgres.execute(f"SELECT pg_terminate_backend(pid, 10000) FROM {others}")
        add_run(*arguments, **options)

    with Catalog(place) as db:
        with monkeypatch.context() as patch, pytest.raises(StorageError) as caught:  # noqa: PT012
            patch.setattr(runs, "add", lose_connection_first)
            db.optimize("disk", stages=4)
        assert (db.check(), db.records(), db.spectra()) == ([], [], [])
        assert db.import_method(rescued(str(caught.value)))[0].id == designed("disk", 4).id


def test_a_server_that_restarts_during_a_computation_does_no_harm(postgres, new_place):
    with Catalog(new_place("postgresql")) as db:
        db.upgrade()
        postgres.restart()
        assert db.store(designed("disk", 4)).name == "disk-s4-p2"


def test_a_result_goes_to_the_temporary_folder_if_the_working_one_is_gone(tmp_path, monkeypatch):
    (tmp_path / "gone").mkdir()
    monkeypatch.chdir("gone")
    (tmp_path / "gone").rmdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(StorageError) as caught:
        Catalog(tmp_path / "gone/c.db").store(designed("disk", 4))
    assert rescued(str(caught.value)).parent == tmp_path
