from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog.errors import NoSuchMethod
from catalog.forms.lebedev.product import build_lebedev
from catalog.forms.lebedev.submethods import beta_norm, four_stages, two_stages
from catalog.polynomials.polynomial import with_conjugates
from catalog.polynomials.roots import from_pseudo_extrema
from catalog.verification.evaluation import amplification, stability_function
from catalog.verification.verify import verify
from tests.support import designed

Z = np.array([-0.3, 1j, -2 + 3j, -5 + 0.5j])

reals = st.floats(-30, -0.1) | st.floats(0.1, 3)
pairs = st.builds(complex, st.floats(-30, -1) | st.floats(-0.5, 0.5), st.floats(0.5, 30))


def polynomial(*upper):
    return from_pseudo_extrema(with_conjugates(np.array(upper, dtype=complex)))


@pytest.mark.slow
@settings(max_examples=25)
@given(st.lists(reals, max_size=3), st.lists(pairs, max_size=4), st.booleans())
def test_any_pseudo_extrema_give_their_polynomial_and_exact_row_sums(real, upper, grouping):
    given = polynomial(*real, *upper)
    method = build_lebedev(given, grouping=grouping)
    product = np.prod(1 - Z / given.pseudo_extrema[:, None], axis=0)
    np.testing.assert_allclose(stability_function(method, Z), 1 + Z * product, 1e-11, 1e-11)
    assert method.stages == given.degree
    assert (method.alpha >= 0).all()
    assert all(sum(Fraction(entry.alpha) for entry in row) == 1 for row in method.rows)


@pytest.mark.parametrize("negative_beta", [True, False])
@pytest.mark.parametrize("angle", [0.02, 0.3, 0.45, 0.6, 1.5])
def test_no_two_stages_have_a_smaller_norm(angle, negative_beta):
    root = 3j * np.exp(1j * angle)
    a, b1 = np.meshgrid(np.linspace(0, 1, 201), np.geomspace(0.02, 20, 1500) * [[1], [-1]])
    if not negative_beta:  # with d = 0 as well, which the grid would miss
        a, b1 = np.append(a, 0), np.append(b1, -1 / (2 * root.real) * (1 + 1e-12))
    b2 = 1 / (9 * b1)
    d = -2 * root.real / 9 - a * b1 - b2
    norms = (np.abs(b1) + np.abs(b2) + np.abs(d))[negative_beta | ((b1 > 0) & (d >= 0))]
    rows = two_stages(root, negative_beta)
    assert 0.99 * norms.min() < beta_norm(rows) <= norms.min() + 1e-12
    assert negative_beta or (rows >= 0).all()


@pytest.mark.parametrize("negative_beta", [True, False])
def test_a_group_has_a_smaller_norm_than_its_pairs_in_sequence(negative_beta):
    near, far = -0.01 + 6.2j, -60 + 7j
    rows = four_stages(near, far, negative_beta)
    assert beta_norm(rows) < sum(beta_norm(two_stages(r, negative_beta)) for r in (near, far))
    assert negative_beta or (rows >= 0).all()


def test_submethods_run_by_rising_norm_and_the_last_stage_starts_afresh():
    method = build_lebedev(polynomial(-2, -10, -4 + 3j))
    np.testing.assert_allclose(np.diag(method.beta, -1), [0.1, 0.2, 0.2, 0.5, 1])
    assert method.alpha[-1].tolist() == [1, 0, 0, 0, 0]


@pytest.mark.parametrize(("real_part", "is_grouped"), [(-0.49, True), (-0.5, False)])
def test_only_pairs_to_the_right_of_minus_one_half_are_grouped(real_part, is_grouped):
    given = polynomial(real_part + 6j, -20 + 5j)
    assert (build_lebedev(given) != build_lebedev(given, grouping=False)) == is_grouped


def test_the_right_half_plane_needs_a_group_or_a_negative_beta():
    given = polynomial(0.01 + 6j, -20 + 5j)
    assert (build_lebedev(given, negative_beta=False).beta >= 0).all()
    with pytest.raises(NoSuchMethod, match=r"Re r = 0\.01 .*Allow negative β"):
        build_lebedev(given, grouping=False, negative_beta=False)


@pytest.mark.slow
def test_grouping_lowers_the_amplification_and_gives_one_table():
    design = designed("dg-advection", 52, 3, linear=True)
    z = design.dt * design.spectrum.eigenvalues
    grouped, plain = (build_lebedev(design.polynomial, grouping=flag) for flag in (True, False))
    assert amplification(grouped, z).max() < 1e-4 * amplification(plain, z).max()
    assert grouped.id == build_lebedev(design.polynomial).id


@pytest.mark.parametrize(
    ("spectrum", "stages", "order"),
    [("disk", 1, 1), ("disk", 2, 2), ("real-axis", 12, 2), ("imaginary-axis", 15, 1)],
)
def test_a_polynomial_of_the_convex_solver_gives_a_verified_method(spectrum, stages, order):
    design = designed(spectrum, stages, order)
    assert verify(build_lebedev(design.polynomial), design.region, design.dt, order=order).verified
