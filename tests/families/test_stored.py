"""Families in a catalog, and through the commands."""

import csv
import gzip
import json
from pathlib import Path

import numpy as np
import pytest

import catalog
from catalog import Catalog
from catalog.errors import CatalogWarning, InputError
from tests.commands import printed, refusal, rkcat
from tests.families.support import family
from tests.registry.make_fixture import FIXTURES
from tests.support import designed, require_module, small_family


def test_a_family_comes_back_whole_and_is_never_doubled(db, new_place):
    made = small_family()
    assert db.store(made).name == db.store(made).name == "disk-family-p2"
    stored = db.get(made.id[:6])
    assert (stored.scheme, stored.verification) == (made.scheme, made.verification)
    assert stored.record() == made.record() | {"name": "disk-family-p2"}
    assert stored.provenance == json.loads(json.dumps(made.provenance))
    assert db.verify("disk-family-p2", digits=40).verified
    assert [one["digits"] for one in db.verifications("disk-family-p2")] == [50, 50, 40]
    assert db.records() == db.families(order=3) == db.families(spectrum="real-axis") == []
    assert len(db.families(spectrum="disk", stages=6, search="multirate", verified=True)) == 1

    other = Catalog(new_place("sqlite"))
    other.store(designed("disk", 4), "disk-family-p2")
    assert db.copy(other).renamed == [("family", "disk-family-p2", "disk-family-p2-2")]
    assert other.get("disk-family-p2-2").digest == made.digest
    assert other.check() == db.check() == []
    with pytest.warns(CatalogWarning, match="this one is disk-family-p2-2"):
        db.store(designed("disk", 4), "disk-family-p2")
    assert db.remove("disk-family-p2") == ["disk-family-p2"]
    assert db.families() == db.check() == []


@pytest.mark.parametrize("revision", ["0001", "0002"])
def test_an_old_catalog_has_no_families_until_one_is_stored(revision, tmp_path):
    path = tmp_path / "old.db"
    path.write_bytes(before := gzip.decompress((FIXTURES / f"{revision}.db.gz").read_bytes()))
    assert "favourite" in rkcat("--db", path, "list").stdout
    assert Catalog(path).families() == []
    assert path.read_bytes() == before
    with pytest.warns(CatalogWarning, match="upgraded"):
        Catalog(path).store(small_family())
    assert len(Catalog(path).families()) == 1


def test_from_a_mesh_file_to_an_export_and_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x = np.cumsum([0, *np.geomspace(1 / 8, 1, 6), *np.ones(30)])
    points = [[a, b, 0] for b in (0, 50) for a in x]
    quads = [[i, i + 1, len(x) + i + 1, len(x) + i] for i in range(len(x) - 1)]
    require_module("meshio").write_points_cells("Wing 1.vtu", points, [("quad", quads)])
    record = printed("family", "disk", "--mesh", "Wing 1.vtu", "--stages", "3,6")
    name, members = record["name"], record["members"]
    assert (name, record["verified"], record["radius"]) == ("wing-1-family-p2", True, 2)
    assert record["dt"] <= members[-1]["reach"] / 2

    def table(which):
        text = rkcat("export", name, "--format", "csv", "--table", which).stdout
        return [list(map(float, row)) for row in list(csv.reader(text.splitlines()))[1:]]

    assert np.bincount([int(level) for _, level in table("cells")]).tolist() == [
        one["cells"] for one in members
    ]
    assert [row[2] for row in table("levels")] == [one["reach"] for one in members]
    scheme = Catalog().get(name).scheme
    assert list(map(tuple, table("coupling"))) == list(scheme.offers)
    assert len(table("shu-osher")) == sum(len(method.entries) for method in scheme.methods)

    assert name in rkcat("list").stdout
    assert printed("list") == []
    assert [one["id"] for one in printed("list", "--families")] == [record["id"]]
    assert "Wing 1.vtu" in rkcat("show", name).stdout
    assert printed("verify", "--all")[0]["verified"]
    bars, whole, _ = Catalog().plot(name, output="levels.png").axes
    assert [bar.get_height() for bar in bars.patches] == [one["cells"] for one in members]
    assert len(whole.collections[0].get_paths()) == len(quads)

    for _ in range(2):  # an export replaces an earlier one
        rkcat("export", name, "--format", "json", "--output", "wing.json")
    (imported,) = printed("--db", "other.db", "import", "wing.json")
    assert imported == record
    assert "1 families" not in rkcat("db", "merge", "other.db").stdout
    assert "is a family" in refusal("build", name, "--form", "chain")
    assert "These can: json, csv, c" in refusal("export", name, "--format", "sundials")
    assert "only paired families" in refusal("export", name, "--format", "trixi")
    assert "does not apply to a family" in refusal("verify", name, "--dt", "1")


def test_an_import_is_verified_again(tmp_path):
    db, path = Catalog(tmp_path / "c.db"), tmp_path / "family.json"
    document = json.loads(catalog.export(small_family(), "json"))
    document["members"][0]["reach"] *= 1.5
    path.write_text(json.dumps(document))
    (bold,) = db.import_method(path)
    assert (bold.verified, bold.name, db.exists()) == (False, None, False)
    for key, value, message in [
        ("coupling", document["coupling"][:1], "lacks an offer"),
        ("coupling", [[0, 1]], "reader, owner"),
        ("members", [], "needs 'members'"),
        ("mesh", {"levels": [0, 2], "radii": [1, 2]}, "from 0 to 1"),
        ("mesh", {"levels": [[0], 1], "radii": [1, 2]}, "array of numbers"),
    ]:
        path.write_text(json.dumps(document | {key: value}))
        with pytest.raises(InputError, match=message):
            db.import_method(path)


def test_bad_input_stores_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("radii.txt").write_text("1\n-2\n")
    assert "radii.txt: The radii must be positive" in refusal(
        "family", "disk", "--radii", "radii.txt"
    )
    assert "--mesh, --radii or --stages" in refusal("family", "disk")
    assert not Path("catalog.db").exists()


@pytest.mark.parametrize("order", [2, 3])
def test_trixi_gets_a_paired_familys_members_and_step_ratios(order, tmp_path):
    made = family(order, form="perk")
    catalog.export(made, "trixi", output=tmp_path)
    call = (tmp_path / "method.jl").read_text()
    assert "stages = [6, 4]" in call
    assert f"PairedExplicitRK{order}Multi" in call
    assert repr(made.dt) in call
    largest = Catalog(tmp_path / "c.db").import_method(tmp_path, order=order)[-1]
    assert pytest.approx(made.members[-1].method.butcher.A, abs=1e-12) == largest.method.butcher.A
