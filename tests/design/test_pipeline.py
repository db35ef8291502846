import pickle

import numpy as np
import pandas as pd
import pytest

import catalog
from benchmarks.random_spectra import outcome, random_case
from benchmarks.reference_steps import measure
from catalog.design.adoption import adopt, reverify
from catalog.errors import InvalidRequest, InvalidSpectrum
from catalog.published.classical import rk4
from tests.support import SHARED, designed, shared_file

SPECTRUM = np.array([-1, -0.9 + 0.4j, -0.3 + 0.6j, -1e-3 + 0.2j])


@pytest.mark.sweep
@pytest.mark.parametrize("row", range(0, 660, 17))
def test_reference_steps_by_an_independent_checker(row):
    rows = pd.read_csv(shared_file("spectra/optimal_steps.csv")).query("stages <= 128")
    result = measure(SHARED, **rows.to_dict("records")[row])
    assert result["shortfall"] <= 2e-5
    assert result["excess"] <= 1e-10
    assert result["residual"] <= 1e-12
    if result["file"].startswith("osprei"):
        assert result["amplification / S"] <= 8


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(60))
def test_random_spectra_end_verified_or_refused(seed):
    assert outcome(*random_case(seed, most_stages=40)).startswith(("verified", "refused"))


@pytest.mark.parametrize("factor", [1e-14, 1e12])
def test_scaling_a_spectrum_only_scales_the_step(factor):
    plain, scaled = (catalog.optimize(f * SPECTRUM, stages=12, order=2) for f in (1, factor))
    assert scaled.dt * factor == pytest.approx(plain.dt, rel=1e-9)
    assert scaled.gain == pytest.approx(plain.gain, rel=1e-9)
    np.testing.assert_allclose(scaled.method.beta, plain.method.beta, atol=1e-6)


def test_the_same_request_gives_the_same_method():
    first = catalog.optimize(SPECTRUM, stages=40, order=2)
    again = catalog.optimize(list(SPECTRUM.conj()[::-1]), stages=40, order=2)
    assert (first.id, first.dt) == (again.id, again.dt)


def test_one_point_is_too_few():
    with pytest.raises(InvalidRequest, match="Too few points"):
        catalog.optimize([-1], stages=3, order=2, region="points")


def test_a_numerical_range_is_not_a_list_of_points():
    with pytest.raises(InvalidRequest, match="polygon"):
        catalog.optimize(np.eye(50, k=-1) - np.eye(50), stages=4, region="points")


def test_an_amplification_matrix_is_not_a_spectrum():
    with pytest.raises(InvalidSpectrum, match=r"202 of 388 .* up to 1 "):
        catalog.optimize(shared_file("spectra/not_a_spectrum.txt"), stages=8)


def test_the_record_has_the_promised_keys():
    record = designed("disk", 16).record()
    assert record["dt"] == pytest.approx(15, rel=1e-5)
    assert record["gain"] == pytest.approx(15 / 16 / (2.785293563 / 2 / 4), rel=1e-4)
    expected = {"spectrum": "disk", "stages": 16, "degree": 16, "order": 2, "linear_order": 2}
    expected |= {"region": "hull", "solver": "convex", "form": "bounded", "verified": True}
    assert expected.items() <= record.items()


def test_a_design_can_travel_to_another_process():
    design = designed("disk", 16)
    assert pickle.loads(pickle.dumps(design)).record() == design.record()


def test_verifying_again_on_another_spectrum_or_step():
    design = designed("disk", 16)
    assert reverify(design) == design.verification
    assert not reverify(design, dt=15.001).verified
    assert reverify(design, spectrum=catalog.load_spectrum("real-axis")).verified


def test_an_adopted_method_gets_its_largest_step_and_no_trust():
    design = adopt(rk4(), action="import", spectrum=catalog.load_spectrum("imaginary-axis"))
    assert (design.verified, design.order, design.dt) == (True, 4, pytest.approx(8**0.5))
    assert not adopt(rk4(), action="import", order=5).verified


def test_build_cannot_raise_the_order():
    with pytest.raises(InvalidRequest, match="has order 2"):
        catalog.build(designed("disk", 16), form="chain", order=3)


def test_the_unit_of_time_does_not_decide_ties_in_the_block_order():
    plain, scaled = (catalog.optimize([-radius], stages=32) for radius in (1, 3e-14))
    np.testing.assert_allclose(scaled.method.c, plain.method.c, atol=1e-6)


def test_ruinous_round_off_is_noted_whatever_the_step():
    notes = catalog.optimize([-1e-9], stages=40, form="lebedev").notes
    assert any("Round-off may spoil" in note for note in notes)


def test_noise_that_the_method_would_amplify_is_noted():
    assert "lower noise=" in catalog.optimize([-1e7, 9j], stages=64, order=1).notes[1]
    assert len(catalog.optimize([-1e7, 1e-9j], stages=64, order=1).notes) == 1


def test_a_method_built_for_an_imported_polynomial_names_no_solver():
    built = catalog.build(adopt(rk4(), action="import"), form="chain")
    assert (built.order, built.record()["solver"], built.record()["form"]) == (4, None, "chain")
