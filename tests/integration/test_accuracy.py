import warnings

import numpy as np
import pytest

import catalog
from catalog import CatalogWarning
from catalog.published.collection import published_method
from tests.support import designed


def allen_cahn(t, u):
    return 900 * (np.roll(u, 1) - 2 * u + np.roll(u, -1)) + u - u * u * u


@pytest.mark.slow
def test_undamped_noise_is_named_once():
    u0 = 0.05 * np.random.default_rng(0).uniform(-1, 1, 1000)
    design = catalog.optimize(catalog.estimate_spectrum(allen_cahn, 0, u0), stages=24)
    with pytest.warns(CatalogWarning, match="too large for accuracy.*undamped.*solve") as caught:
        catalog.integrate(allen_cahn, (0, 10), u0, design)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("method", ["bounded", "bs3"])
def test_a_step_that_is_too_long_for_a_smooth_solution(method):
    method = (
        designed("real-axis", 7, form=method).method
        if method == "bounded"
        else published_method(method).method
    )

    def f(t, u):
        return np.cos(9 * t) + 0 * u

    with pytest.warns(CatalogWarning, match="smaller dt") as caught:
        catalog.integrate(f, (0, 10), 0.0, method, dt=0.5)
    assert "stiff" not in str(caught[0].message)
    with warnings.catch_warnings(action="error"):
        u = catalog.integrate(f, (0, 1), 0.0, method, dt=0.01)
    assert u == pytest.approx(np.sin(9) / 9, abs=1e-4)
