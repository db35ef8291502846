import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catalog.methods.method import Method
from catalog.solver.core.state import ERROR, TRIAL
from catalog.solver.table.fusing import NO_SLOPE, fuse
from tests.support import designed


@given(st.integers(1, 9), st.floats(0.1, 1), st.integers(0, 10**6))
def test_the_passes_give_the_step_and_the_estimate_of_any_table(stages, density, seed):
    def sparse(*shape):
        return random.uniform(-1, 1, shape) * (random.random(shape) < density)

    def f(t, u):
        return np.cos(t + u)

    random = np.random.default_rng(seed)
    alpha, beta = (np.tril(sparse(stages + 1, stages), -1) for _ in range(2))
    alpha[1:, 0] += 1 - alpha[1:].sum(axis=1)
    estimator = [(l, *pair) for l, pair in enumerate(sparse(stages + 1, 2), start=1)]
    method = Method(Method.from_shu_osher(alpha, beta).entries, [(1, 0.5, 0), *estimator[1:]])
    Y, times = [None, 0.7], [None, *(0.3 * method.c), 0.3]
    method.step(f, 0, Y[1], 0.3, lambda t, stage: Y.append(float(stage)))

    y = [Y[1], f(0, Y[1])] + [np.nan] * 40
    for time, state, slope, target, states, slopes in fuse(method):
        if slope != NO_SLOPE:
            y[slope] = f(0.3 * time, y[state])
        y[target] = sum(a * y[i] for a, i in states) + 0.3 * sum(b * y[j] for b, j in slopes)
    error = sum(
        a * Y[l] + 0.3 * b * f(times[l], Y[l]) * (l <= stages) for l, a, b in method.estimator
    )
    assert y[:2] == [Y[1], f(0, Y[1])]
    assert (y[TRIAL], y[ERROR]) == pytest.approx((Y[-1], error))


def test_running_sums_join_every_third_pass_of_a_three_term_recurrence():
    plan = fuse(designed("real-axis", 48, 2, form="bounded", damping=0.05).method)
    assert sum(one.target == ERROR for one in plan) <= 48 / 3 + 1
