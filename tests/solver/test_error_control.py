"""The error over the tolerance on random problems with known solutions, beside that of RK45."""

import numpy as np
from scipy.integrate import solve_ivp

import catalog

PROBLEMS = 240


def linear(random):
    """Modes that decay or turn, in a basis that need not be orthogonal."""
    n = random.integers(1, 5)
    rates = -(10 ** random.uniform(-1, 1.5, n)) + 1j * random.uniform(0, 5, n) * random.integers(2)
    basis = np.eye(n) + 0.3 * random.standard_normal((n, n))
    matrix, weights = basis * rates @ np.linalg.inv(basis), random.standard_normal(n)
    return lambda t, u: matrix @ (u - 2), lambda t: 2 + basis @ (weights * np.exp(rates * t)) / 2


def forced(random):
    """A variable that is drawn to a curve, as Prothero and Robinson's is, but not linearly."""
    rate, speed = 10 ** random.uniform(-0.5, 2), 10 ** random.uniform(-0.3, 0.9)
    phase, power = random.uniform(0, 6), random.integers(1, 3)

    def exact(t):
        return np.array([2 + np.sin(speed * t + phase)])

    def f(t, u):
        return rate * (exact(t) ** power - u**power) / power**2 + speed * np.cos(speed * t + phase)

    return f, exact


def logistic(random):
    rate, first = 10 ** random.uniform(-0.3, 0.7), 10 ** random.uniform(-2, 0.7, 2)
    return lambda t, u: rate * u * (1 - u), lambda t: 1 / (1 + (1 / first - 1) * np.exp(-rate * t))


def decay(random):
    rate, power = 10 ** random.uniform(-0.5, 0.5), random.choice([1, 1, 2, 3])

    def exact(t):
        fall = (
            np.exp(-rate * t) if power == 1 else (1 + (power - 1) * rate * t) ** (1 / (1 - power))
        )
        return np.array([fall])

    return lambda t, u: -rate * u**power, exact


def errors_over_tolerance(seed, method):
    """The largest at the steps, and the largest between them."""
    random = np.random.default_rng(seed)
    f, exact = [linear, forced, logistic, decay][seed % 4](random)
    end, rtol = random.uniform(1, 3), 10 ** random.uniform(-6.5, -2.5)
    result = solve_ivp(f, (0, end), exact(0), method, dense_output=True, rtol=rtol, atol=rtol / 1e3)
    assert result.success

    def worst(times, states):
        wanted = np.array([exact(t) for t in times]).T
        ratios = np.abs(states - wanted) / (rtol / 1e3 + rtol * np.abs(wanted))
        return np.sqrt(np.mean(ratios**2, axis=0)).max()

    between = np.linspace(0, end, 60)
    return worst(result.t, result.y), worst(between, result.sol(between))


def test_the_error_is_at_most_twice_that_of_rk45():
    ours, theirs = (
        np.array([errors_over_tolerance(seed, method) for seed in range(PROBLEMS)])
        for method in (catalog.Stabilized, "RK45")
    )
    ours_typical, theirs_typical = (np.percentile(one, [50, 90], axis=0) for one in (ours, theirs))
    np.testing.assert_array_less(ours_typical, 2 * theirs_typical)
    assert ours.max() < 100
