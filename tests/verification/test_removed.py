"""Every eigenvalue that was given is accounted for, whatever cleaning did to it."""

from dataclasses import replace

import numpy as np
import pytest

import catalog
from catalog import Catalog, CatalogWarning, Region, load_spectrum
from catalog.forms.chain.blocks import chain_entries
from catalog.methods.method import Method
from catalog.published.classical import rk4
from catalog.spectra.curve import Curve
from catalog.verification.evaluation import growth
from catalog.verification.removed import removed_excess
from catalog.verification.verify import verify
from tests.commands import printed, refusal, rkcat
from tests.support import designed

RANDOM = np.random.default_rng(0)


@pytest.fixture
def wave(tmp_path, monkeypatch):
    """A slow wave beside stiff diffusion, and a catalog with a method for the diffusion."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wave.txt").write_text("-1e6\n0.9i")
    with Catalog() as db:
        db.store(designed("real-axis", 64, 1), name="chebyshev")
    return "wave.txt"


def test_the_growth_of_a_wave_that_was_taken_for_noise():
    zeros = 256**2 * (np.cos(np.pi * (np.arange(256) + 0.5) / 256) - 1)
    chebyshev = Method(chain_entries(zeros + 0j))
    found = removed_excess(chebyshev, load_spectrum([-1e6, 0.9j]).cleaning, 0.13)
    assert found == pytest.approx(4.6e-3, abs=5e-5)


@pytest.mark.parametrize("count", [5, 500])
@pytest.mark.parametrize("kind", ["zeroed", "moved", "dropped"])
def test_nothing_that_was_removed_grows_by_more(kind, count):
    x, y = RANDOM.random((2, count))
    removed = {
        "zeroed": 7e-3 * (x + 1j * y),
        "moved": 1e-2 * x + 0.02j + 0.9j * y,
        "dropped": 0.02 + x + 1j * y,
    }
    parts = [[-1, 1j, *removed[kind]], [-0.5]]
    spectrum = load_spectrum(*parts, noise=1e-2, drop_unstable=True)
    exact = growth(rk4(), 2 * removed[kind]).max() - 1
    found = verify(rk4(), Region(spectrum), 2.0).removed_excess
    assert exact - 1e-14 <= found <= exact * (1 + 1e-12 if count == 5 else 1.5)


@pytest.mark.slow
def test_every_command_states_the_growth(wave):
    checking = ("verify", "chebyshev", "--spectrum", wave, "--dt", 0.008)
    exact = growth(designed("real-axis", 64, 1).method, 0.008 * 0.9j)[0] - 1
    assert printed(*checking)[0]["removed_excess"] == pytest.approx(exact)
    assert f"{exact:.1e}" in rkcat(*checking).stdout
    assert not printed(*checking, "--noise", 0, status=1)[0]["verified"]
    assert "only with --spectrum" in refusal("verify", "chebyshev", "--noise", 0)

    ranking = ("best", wave, "--stages", 64)
    assert all(one["removed_excess"] is not None for one in printed(*ranking))
    exporting = ("export", "chebyshev", "--format", "csv", "--spectrum", wave)
    designing = ("optimize", wave, "-s", 16, "-p", 1)
    for command in (ranking, exporting, designing, ("show", "wave-s16-p1"), ("list",)):
        assert "that cleaning removed" in rkcat(*command).output, command
    with pytest.warns(CatalogWarning, match="that cleaning removed"):
        designed("real-axis", 64, 1).stable_dt(wave)


@pytest.mark.slow
def test_what_was_removed_survives_a_catalog_and_an_export(db, tmp_path):
    design = db.optimize([-1e6, 0.9j], stages=16, order=1, name="wave")
    assert design.verification.removed_excess > 1e-8
    with pytest.warns(CatalogWarning, match="that cleaning removed"):
        db.export("wave", format="json", output=tmp_path / "wave.json")
    with Catalog(tmp_path / "other.db") as other:
        [back] = other.import_method(tmp_path / "wave.json")
    found = [db.verify("wave"), back.verification]
    assert {one.removed_excess for one in found} == {db.records()[0]["removed_excess"]}


@pytest.mark.parametrize("first", [0, 1])
def test_spectra_with_one_id_keep_their_own_removed_eigenvalues(first, tmp_path):
    spectra = [[-1e6], [-1e6, 0.9j]][:: 1 - 2 * first]
    with Catalog(tmp_path / "c.db") as db:
        designs = [db.optimize(one, stages=16, order=1, name="same") for one in spectra]
        checks = [db.verify("same", spectrum=one) for one in spectra]
        listed = db.records()[0]["removed_excess"]
    expected = [len(one) == 2 for one in spectra]
    assert [any("cleaning removed" in note for note in one.notes) for one in designs] == expected
    assert [one.removed_excess is not None for one in checks] == expected
    assert listed == checks[0].removed_excess


def test_a_curve_that_an_earlier_verifier_passed_is_found_and_computed_again(tmp_path):
    options = {"stages": 6, "curve": [(-1, 0), (-1, 2), (0, 2)]}
    right = catalog.optimize("real-axis", **options)
    wrong = replace(
        right,
        region=replace(right.region, outline=Curve(np.array([0, -1, -1 + 2j, 2j]))),
        verification=replace(right.verification, verifier_version=1),
    )
    with Catalog(tmp_path / "c.db") as db:
        db.store(wrong, name="old")
        with pytest.warns(CatalogWarning, match="old is out of date"):
            db.check()
        assert db.optimize("real-axis", **options).region.outline.fault is None
        assert "not closed" in db.verify("old").failures[0]
