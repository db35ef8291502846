from collections import Counter

import numpy as np
import pytest

from catalog import Region, load_spectrum
from catalog.published.classical import CLASSICAL
from catalog.published.collection import published_method, published_methods
from catalog.ranking import gains as ranking
from catalog.ranking.gains import fewest_stages, rank
from tests.support import designed


@pytest.fixture(scope="module")
def methods():
    found = [published_method(name).method for name in CLASSICAL[:6]]
    found += [published_method(name, 9).method for name in CLASSICAL[6:]]
    for spectrum in ("disk", "real-axis", "imaginary-axis", "dg-advection"):
        found += [designed(spectrum, stages).method for stages in (4, 9, 16)]
    return found


@pytest.mark.sweep
@pytest.mark.parametrize("kind", ["hull", "points"])
@pytest.mark.parametrize("spectrum", ["dg-advection", "real-axis", "imaginary-axis"])
def test_screening_does_not_change_the_winners(methods, spectrum, kind):
    region = Region(load_spectrum(spectrum), kind)
    assert rank(methods, region, limit=4) == rank(methods, region)[:4]


@pytest.mark.sweep
@pytest.mark.parametrize("spectrum", [[-1, -0.3 + 1j], [-1, -1e-9 + 1e-3j], [-1e-3 + 1j]], ids=str)
def test_screening_finds_the_best_published_methods_and_searches_few(spectrum, monkeypatch):
    methods, region = [one.method for one in published_methods(3)], Region(load_spectrum(spectrum))
    gains = [one.gain for one in rank(methods, region)]
    searched, search = Counter(), ranking.stable_step
    monkeypatch.setattr(ranking, "stable_step", lambda *a: searched.update("n") or search(*a))
    assert [one.gain for one in rank(methods, region, limit=5)] == pytest.approx(gains[:5])
    assert searched["n"] < len(methods) / 4
    above = rank(methods, region, least_gain=gains[9] * 0.999)
    assert [one.gain for one in above] == [gain for gain in gains if gain >= gains[9] * 0.999]


def test_the_best_of_a_thousand_near_ties_are_found():
    table, region = np.array(designed("disk", 6).method.entries), Region(load_spectrum("disk"))
    # Shrinking every β lengthens the step by as much.
    factors = 1 + 1e-4 * np.random.default_rng(0).permutation(1000)
    best = rank([table * [1, 1, 1, factor] for factor in factors], region, limit=3)
    assert [one.index for one in best] == np.argsort(factors)[:3].tolist()


def test_the_method_made_for_a_spectrum_wins_on_it(methods):
    design = designed("dg-advection", 16)
    (best,) = rank(methods, design.region, limit=1)
    assert methods[best.index] == design.method
    assert best.gain == pytest.approx(design.gain, rel=1e-5)


def test_the_fewest_stages_within_two_percent():
    assert fewest_stages([(64, 1.60), (4, 1.5), (8, 1.58), (8, 1.59), (16, 1.595)]) == 3
    assert fewest_stages([]) is None
