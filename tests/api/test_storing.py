"""What goes in comes out, once, under a name that never moves."""

from dataclasses import replace

import numpy as np
import pytest

import catalog
from catalog import CatalogWarning, InputError, Region
from catalog.api.saving import save_verification
from catalog.errors import NoStableStep, NotFound, VerificationFailed
from catalog.spectra.spectrum import Cleaning, Source
from tests.databases import bits, contents
from tests.support import designed

WEDGE = np.array([-2, -2 + 1j, -1 + 1j])


def names(db, **filters):
    return [record["name"] for record in db.records(**filters)]


def test_a_design_comes_back_whole(db):
    plain = designed("real-axis", 5, 3, linear=True, digits=40)
    source = Source("function", (("größe.txt", "ab"),), {"m": [60, -0.0]}, True, ("Not normal.",))
    spectrum = replace(plain.spectrum, source=source, cleaning=Cleaning(7, 1e-3, 1, 2, 3))
    design = replace(
        plain,
        region=Region(spectrum, "curve", plain.region.hull.scaled(1 / 3)),
        request=replace(plain.request, curve=((0.0, 0.0), (-1 / 3, 1e-300))),
        verification=replace(plain.verification, region="curve", excess=-0.0),
        remarks=("'; DROP TABLE design; -- ρ \0 \udcff",),
        provenance={**plain.provenance, "z": 1e22, "a": -0.0, "count": 2**40},
    )
    db.store(plain)
    stored = db.store(design)
    assert bits(stored) == bits(db.get(stored.name)) == bits(design)
    assert bits(db.get("real-axis-s5-p3")) == bits(plain)
    for listed, original in zip(db.records(), db.designs(), strict=True):
        assert listed.items() >= original.record().items()


def test_a_provenance_that_is_not_json_does_not_lose_the_result(db):
    odd = {"action": "optimize", "n": np.int64(3), "gap": float("nan"), "x": np.ones(1)}
    stored = db.store(replace(designed("disk", 4), provenance=odd))
    assert stored.provenance == {"action": "optimize", "n": 3, "gap": "nan", "x": [1.0]}


def test_a_request_is_answered_from_the_catalog_and_force_doubles_nothing(db, place):
    first = db.optimize("disk", stages=4)
    before = contents(place)
    assert bits(db.optimize("disk", stages=4, order=2, region="hull")) == bits(first)
    assert contents(place) == before
    assert db.optimize("disk", stages=4, force=True).name == first.name == "disk-s4-p2"
    assert (len(db.records()), len(db.runs()), len(db.verifications(first.id))) == (1, 2, 2)


@pytest.mark.slow
def test_other_options_make_another_design_with_a_suffix(db):
    db.optimize("real-axis", stages=4)
    assert db.optimize("real-axis", stages=4, damping=0.05).name == "real-axis-s4-p2-damped"
    assert db.optimize("real-axis", stages=4, damping=0.1).name == "real-axis-s4-p2-damped-2"
    assert db.get("real-axis-s4-p2").request.damping == 0


@pytest.mark.slow
def test_one_table_on_two_spectra_is_two_designs_and_its_id_means_the_first(db):
    first, second = (db.optimize(scale * WEDGE, stages=2, name=f"x{scale}") for scale in (1, 4))
    assert first.id == second.id
    assert db.get("x4").dt == pytest.approx(first.dt / 4)
    assert db.describe("x1")["same_table"] == ["x4"]
    with pytest.warns(CatalogWarning, match="also stored.* as x4"):
        assert db.get(first.id[:6].upper()).name == "x1"
    with pytest.raises(InputError, match="shared by x1, x4"):
        db.remove(first.id)
    db.remove("x1")
    assert db.get(first.id).name == "x4"
    assert db.check() == []


def test_a_name_on_a_cached_answer_is_one_more_name(db):
    db.optimize("disk", stages=4)
    assert db.optimize("disk", stages=4, name="mine").name == "mine"
    assert db.get("mine").id == db.get("disk-s4-p2").id
    assert [(one["name"], one["aliases"]) for one in db.records()] == [("disk-s4-p2", ["mine"])]
    assert len(db.runs()) == 1


def test_a_name_never_moves(db):
    db.store(designed("disk", 4), "mine")
    with pytest.warns(CatalogWarning, match="this one is mine-2"):
        db.store(designed("disk", 5), "mine")
    assert (db.get("mine").stages, db.get("mine-2").stages) == (4, 5)


@pytest.mark.sweep
@pytest.mark.parametrize("reference", ["", "%", "_", "nothing", "ffffffff", "a\0", "\udcff"])
def test_what_is_no_name_or_id_is_not_found(db, reference):
    db.store(designed("disk", 4))
    with pytest.raises(NotFound):
        db.get(reference)


def test_an_ambiguous_prefix_is_refused(db):
    euler, by_digit = designed("disk", 1, 1), {}
    for beta in range(2, 19):
        method = catalog.Method([(2, 1, 1.0, float(beta))])
        by_digit.setdefault(method.id[0], []).append(replace(euler, method=method))
    digit, alike = max(by_digit.items(), key=lambda item: len(item[1]))
    for design in alike:
        db.store(design)
    with pytest.raises(InputError, match="more digits"):
        db.get(digit)


def test_a_failure_is_logged_and_answers_nothing(db):
    for _ in range(2):
        with pytest.raises(NoStableStep):
            db.optimize("imaginary-axis", stages=2)
    db.store(designed("disk", 4))
    failed = db.runs(failed=True)
    assert [(run["spectrum"], run["stages"], run["error_type"]) for run in failed] == 2 * [
        ("imaginary-axis", 2, "NoStableStep")
    ]
    assert failed[0]["provenance"]["versions"]["numpy"] == np.__version__
    assert [spectrum["name"] for spectrum in db.spectra()] == ["disk"]


def test_only_a_verified_design_is_stored(db):
    design = designed("disk", 4)
    with pytest.raises(VerificationFailed):
        db.store(replace(design, verification=replace(design.verification, failures=("No.",))))
    assert not db.exists()


def test_remove_keeps_the_runs_which_answer_no_request(db, place):
    db.store(designed("disk", 4))
    with pytest.raises(NotFound):
        db.remove("disk-s4-p2", "missing")
    assert db.remove("disk-s4-p2") == ["disk-s4-p2"]
    assert {table for table, rows in contents(place).items() if rows} == {
        "run",
        "spectrum",
        "spectrum_name",
    }
    assert not db.optimize_each("disk", stages=[4])[0].cached
    assert [run["status"] for run in db.runs()] == ["removed", "done"]


def test_a_verification_elsewhere_is_kept_and_changes_no_listing(db):
    stored = db.store(designed("disk", 4))
    listed = db.records()
    assert not db.verify(stored.name, dt=1.01 * stored.dt).verified
    assert not db.verify(stored.name, spectrum=[5j]).verified
    assert db.verify(stored.name, spectrum="real-axis", dt=0.1).verified
    assert db.records() == listed
    assert bits(db.get(stored.name)) == bits(stored)
    assert [(one["as_designed"], one["spectrum"]) for one in db.verifications(stored.name)] == [
        (True, "disk"),
        (False, "disk"),
        (False, None),
        (False, "real-axis"),
    ]


@pytest.mark.slow
def test_a_failed_verification_on_its_own_case_shows_until_one_passes(db):
    stored = db.store(designed("disk", 4))
    failed = replace(stored.verification, failures=("A later verifier disagrees.",))
    save_verification(db._database, stored, failed, None)
    assert names(db, verified=False) == [stored.name]
    assert not db.get(stored.name).verified
    assert stored.name not in [record["name"] for record in db.best("disk", stages=4)]
    assert not db.optimize_each("disk", stages=[4])[0].cached
    assert names(db, verified=True) == [stored.name]


def test_a_design_that_was_never_stable_fails_when_it_is_verified_again(db):
    design = designed("disk", 4)
    dt = 1.01 * design.dt
    stored = db.store(replace(design, dt=dt, verification=replace(design.verification, dt=dt)))
    assert not db.verify(stored.name).verified
    assert names(db, verified=False) == [stored.name]


def test_an_export_that_comes_home_is_no_new_design(db, tmp_path):
    stored = db.store(designed("disk", 4))
    for format in ("json", "csv"):
        db.export(stored.name, format=format, output=tmp_path / f"method.{format}")
        assert db.import_method(tmp_path / f"method.{format}")[0].name == stored.name
    assert len(db.records()) == 1
    assert db.get(stored.name).record() == stored.record()


def test_an_import_is_stored_once_and_answers_no_request(db, tmp_path):
    from catalog.exchange.exports.exporting import export

    export([designed("disk", 4)], "json", output=tmp_path / "My Method.json")
    for _ in range(2):
        db.import_method(tmp_path / "My Method.json")
    assert names(db) == ["my-method"]
    assert not db.optimize_each("disk", stages=[4])[0].cached


def test_an_import_that_fails_leaves_only_a_failed_run(db, tmp_path):
    (tmp_path / "wrong.csv").write_text("k,l,alpha,beta\n2,1,1.0,0.9\n")
    (design,) = db.import_method(tmp_path / "wrong.csv")
    assert (design.verified, design.name, db.records()) == (False, None, [])
    assert [(run["action"], run["id"]) for run in db.runs(failed=True)] == [("import", design.id)]


def test_build_stores_another_method_for_the_same_polynomial(db):
    chain = db.store(designed("disk", 6, form="chain"))
    built = db.build(chain.name, form="lebedev")
    assert (built.name, built.dt) == ("disk-s6-p2-lebedev", chain.dt)
    assert built.polynomial.digest == chain.polynomial.digest
    assert db.build(built.name, form="chain").name == chain.name
    assert len(db.records()) == 2
