"""The two promises, held against what each release recorded of itself."""

import gzip
import json
import sqlite3
from contextlib import closing, nullcontext

import pytest
from alembic import command
from sqlalchemy import MetaData, NullPool, create_engine

import catalog
from catalog.registry.migrating import alembic_config
from catalog.registry.schema import REVISIONS
from tests.commands import rkcat
from tests.databases import sql
from tests.registry.test_fixtures import is_contained
from tests.releases import interface
from tests.releases.outputs import WEDGE, layouts
from tests.releases.record import RELEASES

pytestmark = pytest.mark.filterwarnings("ignore:The verification of .* is out of date")

# The version of the verifier is meant to rise.
MOVING_DEFAULTS = {"verifier_version=1"}
first_release_only = pytest.mark.parametrize("release", [RELEASES / "0.1.0"], ids=["0.1.0"])


@pytest.fixture(params=sorted(RELEASES.glob("[0-9]*")), ids=lambda folder: folder.name)
def release(request):
    return request.param


def promised(release, title):
    return json.loads((release / f"{title}.json").read_text())


def exported(release):
    return json.loads(gzip.decompress((release / "export.json.gz").read_bytes()))


@pytest.fixture
def old_file(release, tmp_path):
    path = tmp_path / "released.db"
    path.write_bytes(gzip.decompress((release / "catalog.db.gz").read_bytes()))
    return path


@pytest.fixture
def old_place(old_file, place):
    """The release's catalog, row for row and with the release's schema, on each database."""
    if not place.startswith("postgresql"):
        return str(old_file)
    engine = create_engine(place.replace("://", "+psycopg://"), poolclass=NullPool)
    with closing(sqlite3.connect(old_file)) as source, engine.begin() as tx:
        source.row_factory = sqlite3.Row
        config, tables = alembic_config(), MetaData()
        config.attributes["connection"] = tx
        command.upgrade(config, source.execute("SELECT * FROM rkcat_version").fetchone()[0])
        tables.reflect(tx)
        for table in (one for one in tables.sorted_tables if "number" in one.c):
            for row in source.execute(f"SELECT * FROM {table.name} ORDER BY number"):
                tx.execute(table.insert(), {k: v for k, v in dict(row).items() if k != "number"})
    return place


def test_every_call_takes_what_it_took(release):
    today = interface.python_names()
    for name, then in promised(release, "python").items():
        now = today[name]
        assert set(then.get("bases", ())) <= set(now.get("bases", ())), name
        if "positional" in then:
            assert now["positional"][: len(then["positional"])] == then["positional"], name
            taken = {*now["positional"], *now["keywords"]}
            assert name.endswith("from_options") or set(then["keywords"]) <= taken, name
            assert set(now["required"]) <= set(then["required"]), name
            assert set(then["defaults"]) - MOVING_DEFAULTS <= set(now["defaults"]), name


def test_every_command_keeps_its_flags_and_their_choices(release):
    today = interface.commands()
    for name, flags in promised(release, "commands").items():
        for flag, choices in flags.items():
            assert set(choices) <= set(today[name][flag]), (name, flag)


def test_outputs_keep_their_columns_and_keys(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    records, tables = layouts()
    for path in RELEASES.glob("*/records.json"):
        for output, names in json.loads(path.read_text()).items():
            assert [name for name in names if name not in records[output]] == [], output
    for path in RELEASES.glob("*/tables.json"):
        for output, columns in json.loads(path.read_text()).items():
            assert tables[output] == columns, output


def test_requests_keep_their_keys(release):
    digest = catalog.load_spectrum(WEDGE).digest
    for options, key in promised(release, "keys").items():
        assert catalog.Request(**json.loads(options)).key(digest) == key, options


def test_a_catalog_opens_whole_and_answers_without_computing(release, old_place):
    with catalog.Catalog(old_place) as db:
        for document in exported(release):
            assert is_contained(document, json.loads(db.export(document["name"], format="json")))
        runs, phases = db.runs(), []
        for name, options in promised(release, "stored").items():
            chain = {"form": "chain"} if db.get(name).form == "chain" else {}
            for request in (options, chain | options):
                assert db.optimize(WEDGE, progress=phases.append, **request).name == name
        assert (phases, db.runs(), db.check()) == ([], runs, [])


def test_reading_leaves_a_catalog_to_its_release_and_lists_the_later_keys(old_place, tmp_path):
    before = sql(old_place, "SELECT * FROM rkcat_version")
    with catalog.Catalog(old_place) as db, catalog.Catalog(tmp_path / "copy.db") as copy:
        records = {record["name"]: record for record in db.records()}
        for design in db.designs():
            assert design.record().items() <= records[design.name].items()
        assert [records["member"][key] for key in ("stages", "evaluations")] == [7, 5]
        assert (records["chain"]["registers"], records["rk4"]["ssp_coefficient"]) == (3, 0)
        db.copy(copy)
        assert copy.records() == db.records()
    assert sql(old_place, "SELECT * FROM rkcat_version") == before


def test_a_catalog_takes_new_work(old_place):
    with catalog.Catalog(old_place) as db:
        before = db.records()
        is_current = sql(old_place, "SELECT * FROM rkcat_version") == [(REVISIONS[-1],)]
        with nullcontext() if is_current else pytest.warns(match="was upgraded"):
            new = db.optimize("wedge", stages=7)
        assert [record for record in db.records() if record["id"] != new.id] == before
        assert db.verify("perk").verified
        assert db.check() == []


@first_release_only
@pytest.mark.parametrize("place", ["postgresql"], indirect=True)
def test_a_member_of_a_group_reads_and_is_told_who_can_upgrade(old_place, postgres):
    postgres.execute("DROP ROLE IF EXISTS old_member; CREATE ROLE old_member LOGIN")
    sql(old_place, "GRANT ALL ON ALL TABLES IN SCHEMA public TO old_member")
    with catalog.Catalog(old_place.replace("rk@", "old_member@")) as db:
        assert db.optimize("wedge", stages=6).name == "chain"
        phases = []
        with pytest.raises(catalog.StorageError, match="Ask its owner to run `rkcat db upgrade`"):
            db.optimize("wedge", stages=7, progress=phases.append)
        assert phases == []


@first_release_only
def test_a_swelling_chain_says_so_and_still_answers_once_that_is_verified(old_place):
    with catalog.Catalog(old_place) as db:
        assert "rkcat build swelling --form bounded" in db.get("swelling").notes[-1]
        rkcat("--db", old_place, "verify", "--all")
        assert db.records(sort="-largest_stage")[0]["largest_stage"] > 10
        assert db.optimize(WEDGE, stages=24, order=3).name == "swelling"
        assert db.optimize(WEDGE, stages=24, order=3, force=True).form == "bounded"
        assert db.optimize(WEDGE, stages=24, order=3).form == "bounded"


def test_an_export_opens_whole(release, db):
    whole = ("id", "name", "dt", "request", "shu_osher", "pseudo_extrema", "region_data")
    designs = db.import_method(release / "export.json.gz")
    for design, document in zip(designs, exported(release), strict=True):
        again = json.loads(db.export(design.name, format="json"))
        assert is_contained({key: document[key] for key in whole}, again)
        assert design.verified
