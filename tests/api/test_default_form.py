"""A request that names no form gets the chain, unless its stages would swell."""

from functools import partial

import numpy as np
import pytest

import catalog
from catalog.forms import chain
from catalog.forms.form_table import LARGEST_SOUND_STAGE
from tests.commands import rkcat
from tests.support import designed


@pytest.mark.parametrize(
    ("spectrum", "stages", "order", "form"),
    [
        ("dg-advection", 8, 2, "chain"),
        ("dg-advection", 6, 3, "chain"),
        ("dg-advection", 16, 2, "bounded"),
        ("real-axis", 5, 3, "bounded"),
        ("real-axis", 16, 4, "bounded"),
    ],
)
def test_the_largest_stage_of_the_chain_decides(spectrum, stages, order, form):
    default = designed(spectrum, stages, order)
    named = designed(spectrum, stages, order, form="chain")
    assert (default.form, named.form, default.dt) == (form, "chain", named.dt)
    assert (named.verification.largest_stage <= LARGEST_SOUND_STAGE) == (form == "chain")
    assert default.id == designed(spectrum, stages, order, form=form).id
    assert any("swell" in note for note in named.notes) == (form == "bounded")
    assert not any("swell" in note for note in default.notes)


@pytest.mark.slow
def test_a_dear_chain_is_not_built_only_to_be_discarded(monkeypatch):
    monkeypatch.delattr(chain, "build")
    for stages, order in ((16, 4), (101, 2)):
        assert catalog.optimize("real-axis", stages=stages, order=order).form == "bounded"


def test_the_default_survives_rough_data_on_which_the_chain_blows_up():
    def allen_cahn(t, u):
        return (np.roll(u, 1) - 2 * u + np.roll(u, -1)) / 4.1 + (u - u**3) / 150

    noise = np.random.default_rng(0).uniform(-1, 1, 200)
    run = partial(catalog.integrate, allen_cahn, (0, 3000), noise)
    with pytest.raises(catalog.BlowUp):
        run(designed("real-axis", 8, damping=0.05, form="chain"))
    assert np.abs(run(designed("real-axis", 8, damping=0.05))).max() < 1.1


def ask(db, spectrum, **options):
    (outcome,) = db.optimize_each(spectrum, stages=[8], **options)
    return outcome.design.name, outcome.design.form, outcome.cached


@pytest.mark.slow
def test_a_swelling_chain_answers_only_a_request_for_a_chain(db):
    for cached in (False, True):
        assert ask(db, "real-axis", form="chain") == ("real-axis-s8-p2", "chain", cached)
        assert ask(db, "real-axis") == ("real-axis-s8-p2-bounded", "bounded", cached)
    assert ask(db, "real-axis", form="bounded") == ("real-axis-s8-p2-bounded", "bounded", True)


@pytest.mark.slow
def test_a_default_answers_a_request_for_its_own_form(db):
    assert ask(db, "real-axis") == ("real-axis-s8-p2", "bounded", False)
    assert ask(db, "real-axis", form="chain") == ("real-axis-s8-p2-chain", "chain", False)
    assert ask(db, "dg-advection", form="bounded")[1:] == ("bounded", False)
    assert ask(db, "dg-advection", form="chain")[1:] == ("chain", False)
    assert ask(db, "dg-advection")[1:] == ("chain", True)


def test_a_plan_may_ask_for_both(tmp_path):
    table = {"spectrum": "real-axis", "stages": 8}
    records = catalog.Catalog(tmp_path / "c.db").sweep(
        {"design": [table, table | {"form": "chain"}]}
    )
    assert sorted(record["form"] for record in records) == ["bounded", "chain"]


def test_the_note_has_a_command_that_works(tmp_path):
    db = catalog.Catalog(tmp_path / "c.db")
    swelling = db.optimize("disk", stages=24, form="chain")
    (note,) = swelling.notes
    assert f"{swelling.verification.largest_stage:.3g} times" in note
    rkcat("--db", db, *note.split("`")[1].split()[1:])
    rebuilt = db.get("disk-s24-p2-bounded")
    assert (rebuilt.dt, rebuilt.notes) == (swelling.dt, ())


@pytest.mark.slow
@pytest.mark.parametrize("limit", [1, None])
def test_best_prefers_bounded_stages_at_the_same_gain(limit, tmp_path):
    db = catalog.Catalog(tmp_path / "c.db")
    # The chain has the smaller amplification here, which would otherwise decide.
    forms = [db.store(designed("dg-advection", 32, form=form)) for form in ("chain", "bounded")]
    assert sorted(forms, key=lambda one: one.verification.internal_amplification) == forms
    ranked = db.best("dg-advection", order=2, stages="32", limit=limit)
    assert [one["form"] for one in ranked if one["recommended"]] == ["bounded"]
