import numpy as np
import pytest

from catalog import InputError, load_spectrum
from catalog.problems.fourier import CentralDifferences, Galerkin, UpwindDifferences
from catalog.problems.generators import generate_spectrum
from catalog.published.collection import published_method
from catalog.spectra.region import Region
from catalog.verification.stable_step import stable_step


def distance(points, others):
    return np.abs(points[:, None] - others).min(axis=1).max()


def test_dg_agrees_with_the_dgsem_of_the_paper():
    ours = generate_spectrum("dg", cell_size=10 / 512).eigenvalues
    theirs = load_spectrum("dg-advection").eigenvalues
    assert max(distance(ours, theirs), distance(theirs, ours)) < 1e-9


@pytest.mark.parametrize(("degree", "method", "cfl"), [(1, "heun", 0.333), (2, "ssprk33", 0.209)])
def test_gauss_nodes_give_the_known_cfl_numbers(degree, method, cfl):
    region = Region(generate_spectrum("dg", degree=degree, nodes="gauss"))
    assert stable_step(published_method(method).method, region) == pytest.approx(cfl, abs=1e-3)


@pytest.mark.parametrize(
    ("scheme", "order"),
    [
        *((UpwindDifferences(order=order), order) for order in (1, 2, 3, 5)),
        *((CentralDifferences(order=order), order) for order in (2, 4, 6)),
        (Galerkin(degree=0), 1),
        (Galerkin(degree=2), 4),
        (Galerkin(degree=2, nodes="gauss"), 5),
    ],
)
def test_long_waves_converge_at_the_order_of_the_scheme(scheme, order):
    def error(h):
        # The wave exp(ix) at speed 1 and viscosity 0, then at speed 0 and viscosity 1.
        advected = scheme.symbol(np.array([h]), 1 / h, 0) + 1j
        diffused = scheme.symbol(np.array([h]), 0, 1 / h**2) + 1
        return np.array([np.abs(advected).min(), np.abs(diffused).min()])

    advection, diffusion = np.log2(error(0.2) / error(0.1))
    assert advection == pytest.approx(order, abs=0.1)
    assert diffusion > order - 0.1


def test_a_central_flux_conserves_energy():
    eigenvalues = Galerkin(degree=5, upwinding=0).eigenvalues()
    assert np.abs(eigenvalues.real).max() < 1e-12


def test_two_dimensions_match_the_assembled_matrix():
    identity = np.eye(6)
    shift = np.roll(identity, 1, axis=0)
    laplace = shift + shift.T - 2 * identity
    along_x = 2 / 0.5 * (shift - identity) + 0.1 / 0.25 * laplace
    along_y = 3 * (shift.T - identity) + 0.1 * laplace
    exact = load_spectrum(np.kron(along_x, identity) + np.kron(identity, along_y)).eigenvalues
    ours = generate_spectrum("upwind", speed=(2, -3), cell_size=(0.5, 1), viscosity=0.1, cells=6)
    assert max(distance(ours.eigenvalues, exact), distance(exact, ours.eigenvalues)) < 1e-12
    assert not ours.notes


@pytest.mark.parametrize("family", ["dg", "upwind", "central"])
def test_pure_diffusion_stays_on_the_real_axis(family):
    assert not generate_spectrum(family, speed=0, viscosity=1).eigenvalues.imag.any()


def test_shapes():
    ellipse = generate_spectrum("ellipse", width=6, height=2).eigenvalues
    assert np.hypot(ellipse.real / 3 + 1, ellipse.imag / 2) == pytest.approx(1)
    hull = Region(generate_spectrum("rectangle", width=6, height=2)).hull
    assert hull.corners(0.1) * hull.length == pytest.approx([0, 2, 8, 10])


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("fem", {}, "must be one of"),
        ("ellipse", {"degree": 2}, "--degree is no option of ellipse"),
        ("ellipse", {"width": -1}, "at least 0"),
        ("central", {"order": 3}, "even"),
        ("dg", {"degree": -1}, "--degree"),
        ("dg", {"degree": 1.5}, "whole number"),
        ("dg", {"speed": np.nan}, "finite"),
        ("dg", {"speed": 0}, "no eigenvalue but 0"),
        ("dg", {"speed": (1, 2), "dimensions": 1}, "one value a dimension"),
        ("dg", {"cell_size": 0}, "positive"),
        ("dg", {"upwinding": 2}, "from 0 to 1"),
        ("dg", {"cells": 10**5, "dimensions": 2}, "limit"),
    ],
)
def test_bad_options_are_explained(family, options, message):
    with pytest.raises(InputError, match=message):
        generate_spectrum(family, **options)
