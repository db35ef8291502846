"""Python is a first-class way in: typed options, suggestions, and messages in its own spelling."""

import dataclasses
import inspect
import pickle
import runpy
from typing import get_type_hints

import numpy as np
import pytest

import catalog
from catalog import InputError, Method, Request
from catalog.common.wording import READ_OPTIONS
from catalog.design.keywords import BuildKeywords, FamilyKeywords, OptimizeKeywords, ReadKeywords
from catalog.design.request import BUILD_OPTIONS
from catalog.problems.generators import FAMILIES
from catalog.spectra.readers.read_options import ReadOptions
from tests.commands import refusal
from tests.support import designed

HEUN = Method.from_butcher([[0, 0], [1, 0]], [0.5, 0.5])


@pytest.fixture
def db(tmp_path):
    with catalog.Catalog(tmp_path / "catalog.db") as opened:
        opened.store(designed("disk", 4), "four")
        yield opened


def names_of(*classes):
    return {field.name for cls in classes for field in dataclasses.fields(cls)}


def test_the_keywords_are_the_fields():
    assert {"stages", *get_type_hints(OptimizeKeywords)} == names_of(Request, ReadOptions)
    assert {"form", *get_type_hints(BuildKeywords)} == set(BUILD_OPTIONS)
    assert set(get_type_hints(ReadKeywords)) == names_of(ReadOptions) == READ_OPTIONS
    assert set(get_type_hints(FamilyKeywords)) == names_of(*FAMILIES.values())


def test_every_public_call_names_its_options_with_types():
    calls = {name: getattr(catalog, name) for name in catalog.__all__} | vars(catalog.Catalog)
    for name, call in calls.items():
        if inspect.isfunction(call) and not name.startswith("_"):
            assert hasattr(call, "__wrapped__"), f"{name} lacks @public"
            for one in inspect.signature(call).parameters.values():
                assert one.kind is not one.VAR_KEYWORD, name
                assert one.name == "self" or one.annotation is not one.empty, (name, one.name)
    assert pickle.loads(pickle.dumps(catalog.optimize)) is catalog.optimize


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("call", "meant"),
    [
        (lambda db: catalog.optimize("disk", stage=8), "stages"),
        (lambda db: catalog.optimize("dsik", stages=8), "disk"),
        (lambda db: catalog.optimize("disk", stages=8, region="pionts"), "points"),
        (lambda db: catalog.load_spectrum([-1], nosie=0.1), "noise"),
        (lambda db: catalog.integrate(abs, (0, 1), 1, HEUN, saftey=1), "safety"),
        (lambda db: db.methods(form="chian"), "chain"),
        (lambda db: db.methods(oder=2), "order"),
        (lambda db: db.records(sort="gian"), "gain"),
        (lambda db: db.export("four", format="fortan"), "fortran"),
        (lambda db: db.export("four", format="csv", tabel="butcher"), "table"),
        (lambda db: db.build("four", form="perk", family_stage=6), "family_stages"),
        (lambda db: db.converge("four", "burger"), "burgers"),
        (lambda db: db.seed("clasical"), "classical"),
    ],
)
def test_a_mistyped_option_or_value_gets_a_suggestion(call, meant, db):
    with pytest.raises(InputError, match=f"Did you mean '{meant}'") as caught:
        call(db)
    assert "--" not in str(caught.value)


def test_one_message_is_spelled_for_python_for_a_shell_and_for_a_plan(db, tmp_path):
    with pytest.raises(InputError, match=r"^family_stages= has an effect only with form='perk'"):
        db.optimize("disk", stages=4, family_stages=6)
    line = refusal("--db", db, "optimize", "disk", "-s", 4, "--family-stages", 6)
    assert "--family-stages has an effect only with --form perk" in line
    plan = tmp_path / "plan.toml"
    plan.write_text('[[design]]\nspectrum = "disk"\nstages = 4\nfamily_stages = 6')
    assert "family_stages= has an effect only with form='perk'" in refusal(
        "--db", db, "sweep", plan
    )


def test_a_message_names_no_option_that_the_call_lacks(db, tmp_path):
    growing = tmp_path / "growing.txt"
    growing.write_text("-1\n0.5\n")
    with pytest.raises(InputError, match=r"raise noise= or pass drop_unstable=True"):
        db.optimize(growing, stages=4)
    with pytest.raises(InputError, match=r"catalog\.load_spectrum") as caught:
        db.verify("four", spectrum=growing)
    line = refusal("--db", db, "export", "four", "--format", "c", "--spectrum", growing)
    assert "rkcat spectrum add" in line
    assert "noise" not in line + str(caught.value)


def test_a_bare_method_needs_no_database(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check = catalog.verify(HEUN, "real-axis")
    assert (check.verified, check.order, check.dt) == (True, 2, pytest.approx(2))
    assert not catalog.verify(HEUN, "real-axis", dt=2.1).verified
    assert not catalog.verify(HEUN, order=3).verified

    u = catalog.integrate(lambda t, u: -u, (0, 1), [1.0], HEUN, dt=0.5)
    assert u == pytest.approx(0.625**2)
    catalog.export(HEUN, format="python", output="heun.py")
    step = runpy.run_path("heun.py")["step"]
    assert step(lambda t, u: -u, 0.0, np.ones(1), 0.5) == pytest.approx(0.625)
    assert [path.name for path in tmp_path.iterdir()] == ["heun.py"]


def test_returned_types_are_exported(db, tmp_path):
    design = db.get("four")
    values = [db.upgrade(), db.copy(tmp_path / "copy.db"), *db.optimize_each("disk", stages=[4])]
    values += [design.method.butcher, design.method.entries[0], design.region.hull]
    for value in (*values, design.spectrum.source, design.spectrum.cleaning):
        assert getattr(catalog, type(value).__name__) is type(value)
