from fractions import Fraction
from functools import partial
from itertools import permutations

import numpy as np
import pytest

from catalog import Method
from catalog.forms.chain.blocks import build_chain, chain_entries
from catalog.polynomials.polynomial import upper_half
from catalog.polynomials.sampling import sample_region
from catalog.verification.evaluation import amplification, stability_function, stage_moduli
from tests.support import designed

chain = partial(designed, form="chain")


@pytest.mark.parametrize("stages", [16, 33, 128])
def test_the_chain_has_its_polynomial_in_two_registers(stages):
    design = chain("dg-advection", stages)
    method, z = design.method, sample_region(design.region, design.dt, stages)
    np.testing.assert_allclose(stability_function(method, z), design.polynomial(z), atol=1e-12)
    assert (method.schedule.state_registers, method.schedule.slope_registers) == (2, 1)
    assert all(sum(Fraction(entry.alpha) for entry in row) == 1 for row in method.rows)


@pytest.mark.slow
@pytest.mark.parametrize(("stages", "order"), [(26, 3), (104, 3), (128, 2)])
def test_round_off_grows_no_faster_than_the_stage_count(stages, order):
    design = chain("dg-advection", stages, order, linear=True)
    assert design.verification.internal_amplification <= 8 * stages


@pytest.mark.slow
def test_the_search_comes_close_to_the_best_of_all_orders():
    design = chain("dg-advection", 12)
    z = sample_region(design.region, design.dt, 12)

    def cost(method):
        return amplification(method, z).max() + stage_moduli(method, z).sum(axis=0).max() / 2

    zeros = upper_half(design.polynomial.zeros)
    costs = [cost(Method(chain_entries(np.array(order)))) for order in permutations(zeros)]
    assert cost(design.method) <= 1.1 * min(costs) < np.median(costs)


def test_a_polynomial_alone_is_enough_to_order_its_blocks():
    design = chain("dg-advection", 128)
    z = sample_region(design.region, design.dt, 128)
    assert amplification(build_chain(design.polynomial), z).max() <= 8 * 128
