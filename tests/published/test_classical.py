import numpy as np
import pytest

from catalog import Region, load_spectrum
from catalog.errors import InvalidRequest
from catalog.published.collection import published_method
from catalog.verification.stable_step import stable_step
from catalog.verification.verify import verify
from tests.support import require_module


@pytest.mark.parametrize(
    ("name", "stages", "ssp"),
    [
        ("euler", None, 1),
        ("heun", None, 1),
        ("ssprk33", None, 1),
        ("rk4", None, 0),
        ("ssprk104", None, 6),
        ("carpenter-kennedy54", None, 0),
        ("ssprk2", 7, 6),
        ("ssprk3", 4, 2),
        ("ssprk3", 25, 20),
        ("rkc2", 2, None),
        ("rkc2", 100, 0),
        ("rkc1", 100, None),
    ],
)
def test_published_orders_and_ssp_coefficients(name, stages, ssp):
    classical = published_method(name, stages)
    verification = verify(classical.method)
    assert verification.order == classical.order
    assert verification.row_sum_error == 0
    if ssp is not None:
        assert verification.ssp_coefficient == pytest.approx(ssp)


@pytest.mark.parametrize(("order", "damping"), [(1, 0.05), (2, 2 / 13)])
def test_chebyshev_methods_have_their_exact_intervals(order, damping):
    """P is a + b T(w0 + w1 z). With an even degree, it is 1 again where the argument is −w0."""
    T, w0 = np.polynomial.Chebyshev.basis(40), 1 + damping / 40**2
    w1 = T.deriv(order - 1)(w0) / T.deriv(order)(w0)
    method = published_method(f"rkc{order}", 40).method
    dt = stable_step(method, Region(load_spectrum("real-axis")))
    assert dt == pytest.approx(2 * w0 / w1, rel=1e-9)


@pytest.mark.parametrize(("ours", "theirs"), [("ssprk104", "SSP104"), ("ssprk33", "SSP33")])
def test_the_tableaus_are_those_of_nodepy(ours, theirs):
    expected = require_module("nodepy").rk.loadRKM(theirs)
    A, b, _ = published_method(ours).method.butcher
    np.testing.assert_allclose(A, expected.A.astype(float), atol=1e-15)
    np.testing.assert_allclose(b, expected.b.astype(float), atol=1e-15)


@pytest.mark.parametrize(
    ("name", "stages"), [("rk5", None), ("rk4", 5), ("rkc2", 1), ("ssprk3", 8)]
)
def test_impossible_members_are_refused(name, stages):
    with pytest.raises(InvalidRequest, match=name):
        published_method(name, stages)


def test_the_released_methods_keep_their_ids():
    released = {
        "euler": "717f41452942",
        "heun": "9b408f7e1553",
        "ssprk33": "5e46fbc21965",
        "rk4": "e4b5e986418e",
        "ssprk104": "d7df669aa660",
        "carpenter-kennedy54": "0bb289ee5bf4",
        "ssprk2-s16": "5b595191d71b",
        "ssprk3-s16": "8d1725bebf6f",
        "rkc1-s16": "f96833e954d9",
        "rkc2-s16": "203605f9554c",
    }
    assert {name: published_method(name).method.id for name in released} == released
