"""Each export in its real program, by the recipe in its own header, where that is hardest.

The problem is the heat equation with rough data, at the full step of a method with 32 stages. The
output times lie between steps, one of them just after a step.
"""

import re
import runpy
import subprocess
from pathlib import Path

import jinja2
import numpy as np
import pytest

from catalog.exchange.exports.exporting import export
from tests.exchange.exports.test_targets import compiler, optional_program, run
from tests.exchange.support import named

RECIPES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent / "recipes"), keep_trailing_newline=True
)
START = np.random.default_rng(0).random(64)
# In steps, from one output to the next.
INTERVALS = (3.3, 3.009)
JULIA = ["--startup-file=no", "-O0"]


def heat(t, u):
    return (np.roll(u, 1) - 2 * u + np.roll(u, -1)) / 4


def steps_of(dt, shares):
    """(t, dt, whether an output follows) for steps of these lengths, given for each interval."""
    t, steps = 0.0, []
    for interval in shares:
        for count, share in enumerate(interval, start=1):
            steps.append((t, share * dt, count == len(interval)))
            t += share * dt
    return steps


def outputs(step, steps):
    u, states = START, []
    for t, dt, is_output in steps:
        u = step(heat, t, u, dt)
        states += [u] * is_output
    return np.array(states)


def recipe_in(text):
    """The indented lines of the first comment. The wrapped lines of a note are indented more."""
    header = re.match(r"(?:(?://|#|!).*\n)*", text)[0]
    code = header[re.search(r"(?m)^(?://|#|!) {5}\S", header).start() :]
    return [line.strip() for line in re.findall(r"(?m)^(?://|#|!) {5}(.*)", code)]


def run_recipe(target, design, folder, steps):
    export([design], target, output=folder / "export")
    if target == "python":
        return outputs(runpy.run_path(folder / "export")["step"], steps)
    np.savetxt(folder / "start.txt", START)
    driver = RECIPES.get_template(f"{target}.jinja").render(
        recipe=None if target == "mat" else recipe_in((folder / "export").read_text()),
        symbol="rk_" + design.name.replace("-", "_"),
        dt=design.dt,
        steps=steps,
        times=(design.dt * np.cumsum(INTERVALS)).tolist(),
    )
    (folder / "driver").write_text(driver)
    if target == "mat":
        printed = run(folder, optional_program("octave-cli"), "--norc", "driver")
    elif target in ("julia", "ordinarydiffeq"):
        julia = [optional_program("julia"), *JULIA]
        run(folder, *julia, "-e", 'Meta.parse("begin " * read("driver", String) * " end")')
        probe = [*julia, "-e", "import DiffEqBase, OrdinaryDiffEqExplicitRK"]
        if target == "ordinarydiffeq" and subprocess.run(probe, capture_output=True).returncode:
            pytest.skip("OrdinaryDiffEq.jl is not installed")
        printed = run(folder, *julia, "driver")
    else:
        run(folder, *compiler(target, folder))
        printed = run(folder, "./a.out")
    return np.array(printed.split(), dtype=float).reshape(len(INTERVALS), -1)


@pytest.mark.sweep
@pytest.mark.parametrize(
    "target", ["c", "fortran", "python", "julia", "mat", "sundials", "petsc", "ordinarydiffeq"]
)
def test_output_between_steps_is_a_step_of_the_method_and_stays_bounded(target, tmp_path):
    design = named("real-axis", 32, 3)
    shares = [(1, 1, 1, interval - 3) for interval in INTERVALS]
    if target == "petsc":  # It splits the rest of an interval evenly between two steps.
        shares = [(0.99, 0.99, *[interval / 2 - 0.99] * 2) for interval in INTERVALS]
    steps = steps_of(design.dt, shares)
    states = run_recipe(target, design, tmp_path, steps)
    assert states == pytest.approx(outputs(design.method.step, steps), abs=1e-6)
    assert np.linalg.norm(states - START.mean(), axis=1).max() <= np.linalg.norm(
        START - START.mean()
    )
