"""`solve`, `Stabilized`, C and Fortran behind one call. The last two call back into Python."""

import ctypes as c
import warnings
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

import catalog
from catalog.solver.advice import MESSAGES
from catalog.solver.core.state import Code

VECTOR = c.POINTER(c.c_double)
F = c.CFUNCTYPE(None, c.c_double, VECTOR, VECTOR, c.c_void_p)
RADIUS = c.CFUNCTYPE(c.c_double, c.c_double, VECTOR, c.c_void_p)
OUTPUT = c.CFUNCTYPE(None, c.c_double, VECTOR, c.c_void_p)
OPTIONS = ["rtol", "atol", "first_step", "max_step", "max_evaluations", "max_stages", "resume"]
OPTIONS += ["nonnegative"]


class Outcome(NamedTuple):
    """said: the text of its error and its warnings, or else nothing."""

    is_success: bool
    said: str
    t: float
    u: np.ndarray
    states: np.ndarray
    evaluations: int


class Report(NamedTuple):
    status: Code
    cause: Code
    evaluations: float
    steps: float
    rejected: float
    most_stages: float
    t: float
    next_step: float
    radius: float


def _observed(solve):
    """The outcome of `solve`, with its calls of F and its warnings."""

    def observe(f, span, u0, t_eval=None, radius=None, **options):
        times = []
        if radius is not None:
            shape = catalog.load_spectrum(options.pop("shape", "real-axis"))
            values = shape.eigenvalues / shape.radius
            bound = radius if callable(radius) else None
            options["spectrum"] = (lambda t, u: bound(t, u) * values) if bound else radius * values
        with warnings.catch_warnings(record=True, action="always") as caught:
            failure, *rest = solve(
                lambda t, u: times.append(t) or f(t, u), span, u0, t_eval, options
            )
        assert min(span) <= min(times) <= max(times) <= max(span)
        said = " ".join([*(str(one.message) for one in caught), failure]).strip()
        return Outcome(not failure, said, *rest, len(times))

    return observe


@_observed
def in_python(f, span, u0, t_eval, options):
    try:
        result = catalog.solve(f, span, u0, t_eval=t_eval, **options)
    except catalog.IntegrationFailed as error:
        return str(error), error.t, error.u, None
    return "", span[1], result.u, result.states


@_observed
def in_scipy(f, span, u0, t_eval, options):
    result = solve_ivp(f, span, u0, catalog.Stabilized, dense_output=t_eval is not None, **options)
    states = None if t_eval is None else result.sol(t_eval).T
    return "" if result.success else result.message, result.t[-1], result.y[:, -1], states


def in_shared_library(library, f, span, u0, shape="real-axis", order=None, **options):
    solve = Compiled(library(shape, order, 24 if order or shape != "real-axis" else None), f, u0)
    # For a compiled solver, 0 stands for the default.
    report = solve(*span, **options | ({"atol": 5e-324} if options.get("atol") == 0 else {}))
    assert report.evaluations == len(solve.times)
    assert min(span) <= min(solve.times) <= max(solve.times) <= max(span)
    said, states = MESSAGES[report.cause] if report.cause else "", np.array(solve.states)
    return Outcome(not report.status, said, report.t, solve.u, states, len(solve.times))


class Compiled:
    """A run of the solver in a library with bridge.c or bridge.f90, which calls may resume."""

    def __init__(self, library, f, u0):
        self._library, self._f, self.u = c.CDLL(str(library)), f, np.array(u0, dtype=float)
        self._work = np.full(self._library.work_vectors() * len(self.u), np.nan)
        self._memory = np.zeros(64)
        self.times, self.states = [], []

    def __call__(self, t0, t1, radius=None, t_eval=(), **options):
        def array(pointer):
            return np.frombuffer(vector.from_address(c.addressof(pointer.contents)))

        def f(t, u, du, _):
            self.times.append(t)
            array(du)[:] = self._f(t, array(u))

        vector, report = c.c_double * len(self.u), np.zeros(8)
        given = np.array([*(options.pop(name, 0) for name in OPTIONS), len(t_eval), *t_eval], float)
        assert not options
        bound = radius if callable(radius) else lambda t, u: radius
        with np.errstate(all="ignore"):
            status = self._library.solve(
                F(f),
                None if radius is None else RADIUS(lambda t, u, _: bound(t, array(u))),
                None,
                OUTPUT(lambda t, u, _: self.states.append(array(u).copy())),
                c.c_size_t(len(self.u)),
                c.c_double(t0),
                c.c_double(t1),
                *(one.ctypes for one in (self.u, given, report, self._memory, self._work)),
            )
        return Report(Code(status), Code(int(report[7])), *report[:7].tolist())
