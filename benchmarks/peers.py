"""The solvers that pip can install, and ours, behind one call: (f, problem, tolerance) → state."""

import csv
from functools import cache, partial
from pathlib import Path

import numpy as np
from extensisq import SSV2stab
from scipy.integrate import DOP853, RK23, RK45
from sksundae.cvode import CVODE

import catalog


def ours(f, problem, tolerance, **options):
    span = (0, problem.t_end)
    return catalog.solve(f, span, problem.u0, rtol=tolerance, atol=tolerance, **options).u


def _as_real(f, u0):
    """F and the state as flat real vectors, and the way back."""

    def shaped(y):
        return np.ascontiguousarray(y).view(u0.dtype).reshape(u0.shape)

    return lambda t, y: f(t, shaped(y)).ravel().view(float), u0.ravel().view(float), shaped


def with_scipy(method, f, problem, tolerance):
    flat, y0, shaped = _as_real(f, problem.u0)
    solver = method(flat, 0, y0, problem.t_end, rtol=tolerance, atol=tolerance)
    while solver.status == "running":
        solver.step()
    return shaped(solver.y) * (1 if solver.status == "finished" else np.nan)


def with_cvode(dimension, f, problem, tolerance):
    flat, y0, shaped = _as_real(f, problem.u0)

    def into(t, y, slope):
        slope[:] = flat(t, y)

    options = {"linsolver": "gmres", "krylov_dim": dimension, "max_num_steps": 10**7}
    solver = CVODE(into, rtol=tolerance, atol=tolerance, **options)
    solver.init_step(0.0, y0)
    result = solver.step(problem.t_end, tstop=problem.t_end)
    return shaped(result.y) * (1 if result.success else np.nan)


PEERS = {
    "CVODE-GMRES20": partial(with_cvode, 20),
    "CVODE-GMRES5": partial(with_cvode, 5),
    "RKC": partial(with_scipy, SSV2stab),
    "RK45": partial(with_scipy, RK45),
    "RK23": partial(with_scipy, RK23),
    "DOP853": partial(with_scipy, DOP853),
}


@cache
def stored_counts() -> dict[str, dict[str, np.ndarray]]:
    """For each reference problem and each of ten peers."""
    lines = Path(__file__).with_name("peer_counts.csv").read_text("utf-8").splitlines()
    counts: dict[str, dict[str, np.ndarray]] = {}
    for problem, peer, *row in list(csv.reader(one for one in lines if one[0] != "#"))[1:]:
        counts.setdefault(problem, {})[peer] = np.array(row, dtype=float)
    return counts
