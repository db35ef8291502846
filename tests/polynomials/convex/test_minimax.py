import numpy as np
import pytest
import scipy.sparse

from catalog import Region, load_spectrum
from catalog.polynomials.convex.cut import Cut
from catalog.polynomials.convex.minimax import Minimax, minimize
from catalog.polynomials.convex.samples import Samples
from tests.support import require_module


def smallest_maximum(fixed, free):
    """min max |fixed + u @ free|, by Clarabel's second-order cones."""
    clarabel = require_module("clarabel")
    unknowns, count = free.shape
    rows = np.zeros((count, 3, unknowns + 1))
    rows[:, 0, -1], rows[:, 1, :-1], rows[:, 2, :-1] = -1, -free.T.real, -free.T.imag
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solver = clarabel.DefaultSolver(
        scipy.sparse.csc_matrix((unknowns + 1, unknowns + 1)),
        np.eye(unknowns + 1)[-1],
        scipy.sparse.csc_matrix(rows.reshape(3 * count, -1)),
        np.c_[np.zeros(count), fixed.real, fixed.imag].ravel(),
        [clarabel.SecondOrderConeT(3)] * count,
        settings,
    )
    return solver.solve().x[-1]


def random_problem(seed, count=60, unknowns=12):
    values = np.random.default_rng(seed).normal(size=(unknowns + 1, 2 * count)).view(complex)
    return Minimax(values[0], values[1:], np.ones(count), np.ones(count))


@pytest.mark.parametrize("seed", range(5))
def test_the_optimum_is_that_of_clarabel(seed):
    problem = random_problem(seed)
    fit = minimize(problem, gap=1e-9)
    expected = smallest_maximum(problem.fixed, problem.free)
    assert np.abs(problem.fixed + fit.u @ problem.free).max() == pytest.approx(expected, rel=1e-6)
    assert np.abs(problem.project(fit.multipliers)).max() < 1e-10


def test_a_warm_start_reaches_the_same_optimum_sooner():
    problem = random_problem(0)
    nudged = Minimax(problem.fixed * (1 + 1e-5), problem.free, problem.limit, problem.weight)
    cold, warm = (
        minimize(nudged, start, gap=1e-8) for start in (None, minimize(problem, gap=1e-8))
    )
    assert warm.t == pytest.approx(cold.t, rel=1e-7)
    assert warm.iterations < cold.iterations


@pytest.mark.parametrize("h", [20.0, 29.0, 31.0, 60.0])
def test_no_cut_excludes_the_proven_optimum(h):
    """On the disk, ρ = 2 and 16 stages of order 2 reach dt = 15."""
    samples = Samples(Region(load_spectrum("disk")), 16, 2, 0.0)
    values = samples.values(h)
    problem = samples.problem(h, values[:, :3] @ samples.exponential(h), values[:, 3:])
    cut = Cut(samples, values[:, :3], problem, minimize(problem).multipliers, h)
    assert cut.excludes(h) == (h > 30)
    assert 30 <= cut.bound(h, 100.0) <= (h if h > 30 else 100)
