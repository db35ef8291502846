"""Generated code, compiled and run in its real target, against `Method.step`.

Each driver solves u_i' = cos t − coupling u_i u_{i+1} for every method and case, and prints u.
"""

import ast
import os
import re
import runpy
import shutil
import subprocess
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import jinja2
import numpy as np
import pytest

from catalog.exchange.exports.exporting import export
from catalog.exchange.naming import by_symbol
from tests.exchange.support import HOSTILE_NAME, classical, named
from tests.support import require_program, unavailable

DRIVERS = Path(__file__).parent / "drivers"
UNKNOWNS = 1100  # More than one block of the C and Fortran sums.
START = 0.25
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
STEPPERS = ["c", "c++", "fortran", "julia", "python"]
TABLEAUS = ["sundials", "petsc", "ordinarydiffeq"]


class Case(NamedTuple):
    coupling: float
    dt: float
    steps: int
    limited: bool = False


NONLINEAR = Case(1.0, 0.125, 3)
LIMITED = Case(1.0, 0.125, 3, limited=True)
# Without a number of steps, the solver picks its own over a time of dt, to a tolerance of 1e-7.
CONTROLLED = Case(1.0, 1.0, 0)
COARSE, FINE = Case(0.0, 0.0625, 16), Case(0.0, 0.03125, 32)


@cache
def designs():
    return [
        named("dg-advection", 16, form="chain"),
        named("disk", 7, 3),
        named("dg-advection", 9, 4, form="chain"),
        named("disk", 4, form="perk", family_stages=8),
        classical("euler"),
        classical("ssprk104"),
        classical("bs3"),
        classical("parsani3s94"),
        named("real-axis", 9, 3, form="bounded"),
        replace(classical("rk4"), name=HOSTILE_NAME, remarks=(HOSTILE_NAME,)),
    ]


def solve(step, case):
    def f(t, u):
        return np.cos(t) - case.coupling * u * np.roll(u, -1)

    u = np.arange(UNKNOWNS) / UNKNOWNS
    for n in range(case.steps):
        u = step(f, START + n * case.dt, u, case.dt)
    return u


def limited_step(method):
    """Straight from the definition of the Shu-Osher form, with min(u, t) after each stage."""

    def step(f, t, u, dt):
        times = t + dt * np.r_[method.c, 1]
        stages = [u]
        for k in range(1, method.stages + 1):
            slopes = [f(time, stage) for time, stage in zip(times, stages, strict=False)]
            stage = method.alpha[k, :k] @ stages + dt * method.beta[k, :k] @ slopes
            stages.append(np.minimum(stage, times[k]))
        return stages[-1]

    return step


def run(folder, *command):
    # Open MPI would otherwise start a daemon, and listen for peers.
    alone = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_btl": "self", "OMPI_MCA_pml": "ob1"}
    done = subprocess.run(
        command, cwd=folder, env=os.environ | alone, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def absent(what):
    """Julia, Octave and PETSc are too large to demand in CI, but `make test-targets` does."""
    (pytest.fail if os.environ.get("RKCAT_TEST_TARGETS") else pytest.skip)(f"{what} is missing")


def optional_program(name):
    return shutil.which(name) or absent(name)


def compiler(target, folder):
    """The command that makes ./a.out of the file `driver`."""
    if target == "c":
        return [require_program("cc"), "-std=c99", *STRICT, "-xc", "driver", "-lm"]
    if target == "c++":
        return [require_program("c++"), "-std=c++11", *STRICT, "-xc++", "driver"]
    if target == "fortran":
        flags = ["-std=f2008", "-fcheck=all", "-ffree-form", *STRICT]
        return [require_program("gfortran"), *flags, "-xf95", "driver"]
    if target == "sundials":
        probe = [require_program("cc"), "-E", "-include", "arkode/arkode.h", "-xc", os.devnull]
        if subprocess.run(probe, capture_output=True).returncode:
            unavailable("SUNDIALS")
        libraries = ["-lsundials_arkode", "-lsundials_nvecserial", "-lm"]
        if "SUNDIALS_VERSION_MAJOR 6" not in run(folder, *probe, "-dM"):
            libraries.append("-lsundials_core")
        return [require_program("cc"), "-Wall", "-Werror", "-xc", "driver", *libraries]
    if subprocess.run([optional_program("pkg-config"), "--exists", "petsc"]).returncode:
        absent("PETSc")
    flags = run(folder, "pkg-config", "--cflags", "--libs", "petsc").split()
    return [optional_program("mpicc"), "-Wall", "-xc", "driver", *flags, "-lm"]


def run_python(folder, runs):
    results = []
    for symbol, case in runs:
        export([by_symbol(designs())[symbol]], "python", output=folder / "stepper.py")
        step = runpy.run_path(folder / "stepper.py")["step"]
        limit = (lambda t, u: np.minimum(u, t)) if case.limited else None
        results.append(solve(partial(step, limit=limit), case))
    return results


def run_driver(target, folder, runs):
    format = target.replace("c++", "c")
    export(designs(), format, output=folder / "export")
    template = jinja2.Template((DRIVERS / f"{format}.jinja").read_text())
    (folder / "driver").write_text(template.render(runs=runs, unknowns=UNKNOWNS, start=START))
    if target in ("julia", "ordinarydiffeq"):
        printed = run(folder, optional_program("julia"), "--startup-file=no", "-O0", "driver")
    else:
        run(folder, *compiler(target, folder))
        printed = run(folder, "./a.out")
    return np.array(printed.split(), dtype=float).reshape(len(runs), UNKNOWNS)


@pytest.mark.parametrize("target", STEPPERS + TABLEAUS)
def test_the_target_matches_method_step_and_shows_the_order(target, tmp_path):
    cases = [NONLINEAR, COARSE, FINE, *[LIMITED] * (target in STEPPERS)]
    runs = [(symbol, case) for symbol in by_symbol(designs()) for case in cases]
    ran = run_python(tmp_path, runs) if target == "python" else run_driver(target, tmp_path, runs)
    results = dict(zip(runs, ran, strict=True))

    for symbol, design in by_symbol(designs()).items():
        for case in cases:
            step = limited_step(design.method) if case.limited else design.method.step
            assert results[symbol, case] == pytest.approx(solve(step, case), abs=1e-13), symbol
        # u' = cos t has the designed order only if the stage times are right.
        exact = np.sin(START + 1) - np.sin(START)
        coarse, fine = (abs(results[symbol, case][0] - exact) for case in (COARSE, FINE))
        assert np.log2(coarse / fine) > design.order - 0.1, symbol


@pytest.mark.parametrize("target", ["sundials", "petsc"])
def test_the_target_controls_the_error_with_the_embedded_weights(target, tmp_path):
    pairs = {symbol: one for symbol, one in by_symbol(designs()).items() if one.method.estimator}
    assert len(pairs) >= 2
    results = run_driver(target, tmp_path, [(symbol, CONTROLLED) for symbol in pairs])
    exact = solve(classical("rk4").method.step, NONLINEAR._replace(dt=0.01, steps=100))
    for result in results:
        assert 1e-12 < np.abs(result - exact).max() < 1e-6  # ten tolerances


@pytest.mark.parametrize("name", ["euler", "heun", "bs3", "rk4"])
def test_the_tableau_suits_the_in_place_stepper_of_ordinarydiffeq(name):
    """That stepper always computes a last stage, from u + dt k_1 if it is also the first."""
    design = classical(name)
    text = export(design, "ordinarydiffeq")
    rows, b = (
        ast.literal_eval(re.search(rf"^    {key} = [\w{{}}]*(\[.*?^    \])", text, re.M | re.S)[1])
        for key in ("rows", "b")
    )
    u, dt = 1.0, 0.25
    slopes = [-(u**2), *[0.0] * (len(b) - 1)]
    for i in range(min(1, len(b) - 1), len(b)):
        stage = u + dt * np.dot(rows[i] or [1], slopes[: max(i, 1)])
        slopes[i] = -(stage**2)
    result = stage if "fsal = true" in text else u + dt * np.dot(b, slopes)
    assert result == pytest.approx(design.method.step(lambda t, u: -(u**2), 0, u, dt), abs=1e-15)
