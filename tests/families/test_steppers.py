"""Exported steppers in their real targets, against the definition of a step."""

import os
import runpy
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import catalog
from tests.exchange.support import HOSTILE_NAME
from tests.families.support import family, step_by_definition
from tests.support import LOCAL_MPI, ROOT, require_program

DRIVERS = Path(__file__).parent / "drivers"
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
CELLS = 600
START = np.sin(np.arange(2 * CELLS)).reshape(CELLS, 2)
# The levels change between the two steps, and in the second one is empty.
LEVELS = np.random.default_rng(0).integers(3, size=(2, CELLS)) * [[1], [2]] % [[3], [4]]
BUILDS = {
    "c": ("family.h", ["gcc", "-std=c99", "-I.", DRIVERS / "driver.c", "-lm"]),
    "c++": ("family.h", ["g++", "-xc++", "-I.", DRIVERS / "driver.c"]),
    "fortran": (
        "f.f90",
        ["gfortran", "-std=f2008", "-fcheck=all", "f.f90", DRIVERS / "driver.f90"],
    ),
}


def f(t, u):
    return np.cos(t) - u * np.roll(u, -1, axis=0)[:, ::-1]


def run(*command, folder, text=""):
    done = subprocess.run(
        command, cwd=folder, env=os.environ | LOCAL_MPI, input=text, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def stepped_in(target, made, folder):
    if target == "python":
        catalog.export(made, "python", output=folder / "family.py")
        module, u = runpy.run_path(folder / "family.py"), START
        for step, levels in enumerate(LEVELS):
            cells = [np.flatnonzero(levels == level) for level in range(module["LEVELS"])]
            stepper = module["Stepper"](
                module["TIMETABLE"], cells, [(c + 1) % CELLS for c in cells]
            )
            u = stepper.step(lambda t, y, level, at=cells: f(t, y)[at[level]], step / 4, u, 0.25)
        return u
    if target == "julia":
        if not (shutil.which("julia") or os.environ.get("RKCAT_TEST_TARGETS")):
            pytest.skip("Julia is not installed")
        catalog.export(made, "julia", output=folder / "family.jl")
        command = ["julia", "--startup-file=no", DRIVERS / "driver.jl"]
    else:
        name, (compiler, *arguments) = BUILDS[target]
        catalog.export(made, target.removesuffix("++"), output=folder / name)
        run(require_program(compiler), *STRICT, *arguments, folder=folder)
        command = ["./a.out"]
    text = "".join(" ".join(map(str, levels)) + "\n" for levels in LEVELS)
    return np.array(run(*command, folder=folder, text=text).split(), float).reshape(CELLS, 2)


@pytest.mark.parametrize("target", ["c", "c++", "fortran", "julia", "python"])
@pytest.mark.parametrize("kind", [(3, False), (4, True)], ids=str)
def test_a_stepper_takes_the_step_of_the_tables(target, kind, tmp_path):
    made, expected = replace(family(*kind), name="ring", remarks=(HOSTILE_NAME,)), START
    for step, levels in enumerate(LEVELS):
        expected = step_by_definition(made.scheme, levels, f, step / 4, expected, 0.25)
    assert stepped_in(target, made, tmp_path) == pytest.approx(expected, abs=1e-13)


def test_the_example_gives_the_same_on_one_rank_and_on_two_and_keeps_its_mass(tmp_path):
    catalog.export(replace(family(), name="ring"), "c", output=tmp_path / "ring.h")
    source = ROOT / "docs" / "examples" / "family_mpi.c"
    run(require_program("mpicc.mpich"), *STRICT, "-I.", source, "-lm", folder=tmp_path)
    alone, shared = (
        np.array(run("mpiexec.mpich", "-n", ranks, "./a.out", folder=tmp_path).split()[1::2], float)
        for ranks in "12"
    )
    mass, energy, last_mass, last_energy = shared
    assert shared == pytest.approx(alone, rel=1e-13)
    assert last_mass == pytest.approx(mass, rel=1e-13)
    assert last_energy < energy
