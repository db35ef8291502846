"""Multirate families against one 16-stage design, and against paired families.

python -m benchmarks.families [savings] [rough] [clock] [scaling] [walls]
"""

import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy import sparse

import catalog
from benchmarks import graded_problems
from benchmarks.graded_problems import DISK, PROBLEMS
from benchmarks.measure import cpu_seconds, print_table

TARGETS = ("dg_euler", "dg_euler_abrupt", "shock", "cylinder")
ORDERS = (2, 3, 4)


def plan_for(problem, **options):
    mesh = {"radii": problem.radii, "neighbours": problem.neighbours}
    family = catalog.optimize_family(problem.spectrum, **mesh, **options)
    return family, family.assign(**mesh)


def single_for(problem, order):
    """The 16-stage design, and its step on the smallest cells."""
    design = catalog.optimize(problem.spectrum, stages=16, order=order)
    return design, design.dt * design.spectrum.radius / problem.radii.max()


def run_single(problem, design, dt, t_end):
    steps, u = int(np.ceil(t_end / dt)), problem.u0
    for n in range(steps):
        u = design.method.step(problem.whole, n * t_end / steps, u, t_end / steps)
    return u


def gain(problem, family, plan, order):
    """The single design's evaluations of cells over the family's, in the same time."""
    _, dt = single_for(problem, order)
    cells = [len(own) for own in plan.cells]
    return 16 * len(plan.levels) / dt / (np.dot(cells, family.evaluations) / plan.dt)


@cache
def reference(name):
    """The problem, a fifth of its span, and the state then, by a design of order 4."""
    problem = PROBLEMS[name]()
    design = catalog.optimize(problem.spectrum, stages=8, order=4)
    dt = design.dt * design.spectrum.radius / problem.radii.max()
    return problem, problem.t_end / 5, run_single(problem, design, dt, problem.t_end / 5)


def savings():
    def rows():
        for name in TARGETS:
            problem, t_end, exact = reference(name)
            for order in ORDERS:
                row = [name, order]
                for form in ("bounded", "perk"):
                    family, plan = plan_for(problem, order=order, form=form)
                    row += [max(family.evaluations), gain(problem, family, plan, order)]
                    try:
                        u = plan.integrate(problem.f, (0, t_end), problem.u0)
                        row.append(np.abs(u - exact).mean())
                    except catalog.BlowUp:
                        row.append("blows up")
                alone = run_single(problem, *single_for(problem, order), t_end)
                yield [*row, np.abs(alone - exact).mean()]

    header = ["Problem", "Order", "Stages", "Gain", "Error", "Paired: stages", "Gain", "Error"]
    print_table("Conservative families", [*header, "16 stages: error"], rows())


def rough():
    def rows():
        for name, conservative in (("shock", True), ("shock", False), ("corner", False)):
            problem = PROBLEMS[name]()
            family, plan = plan_for(problem, conservative=conservative)
            peaks = []
            u = plan.integrate(
                problem.f,
                (0, problem.t_end),
                problem.u0,
                callback=lambda t, u, peaks=peaks: peaks.append(u.max()),
            )
            design, dt = single_for(problem, 3)
            error = np.abs(u - run_single(problem, design, dt / 4, problem.t_end)).mean()
            drift = "" if problem.weights is None else abs(problem.total(u - problem.u0))
            figures = [gain(problem, family, plan, 2), error, max(peaks), drift]
            yield [name, conservative, max(family.evaluations), *figures]

    header = ["Problem", "Conservative", "Stages", "Gain", "Error", "Largest u", "Mass drift"]
    print_table("Shocks and diffusion, at order 2", header, rows())


def clock():
    """One step of the family, and as much time by the single design, on 131,072 cells."""
    shape = {"around": 1024, "rings": 128, "first": 1e-4, "growth": 1.07}
    problem = graded_problems.cylinder(**shape)
    family, plan = plan_for(problem)
    design, dt = single_for(problem, 2)
    of_family, _ = cpu_seconds(lambda: plan.step(problem.f, 0, problem.u0), repeats=2)
    of_single, _ = cpu_seconds(lambda: design.method.step(problem.whole, 0, problem.u0, dt), 2)
    times = {"Python": (of_family, of_single)}
    with tempfile.TemporaryDirectory() as folder:
        catalog.export(replace(family, name="family"), "c", output=Path(folder, "family.h"))
        catalog.export(replace(design, name="single"), "c", output=Path(folder, "single.h"))
        grid = graded_problems.o_grid(**shape)
        lists = [part for level in zip(plan.cells, plan.reads, strict=True) for part in level]
        sizes = [len(plan.levels), shape["around"], *map(len, lists)]
        parts = [np.array(sizes), *lists, *grid, problem.u0, np.array([plan.dt, dt])]
        source = Path(__file__).with_name("families.c")
        subprocess.run(["cc", "-O3", "-I.", source, "-lm"], cwd=folder, check=True)
        data = b"".join(part.tobytes() for part in parts)
        done = subprocess.run("./a.out", cwd=folder, input=data, capture_output=True, check=True)
    *times["C"], density = map(float, done.stdout.split())
    assert np.isclose(density, plan.step(problem.f, 0, problem.u0)[0, 0], rtol=1e-10)
    counted = gain(problem, family, plan, 2)
    speeds = {key: (one / dt) / (many / plan.dt) for key, (many, one) in times.items()}
    rows = ([key, counted, speed, f"{speed / counted:.0%}"] for key, speed in speeds.items())
    title = f"Time on {len(plan.levels):,} cells, with {family.timetable.registers + 2} states"
    print_table(title, ["Stepper", "Gain in evaluations", "Gain in time", "Share"], rows)


def scaling():
    def rows():
        for count in (1000, 1_000_000):
            radii = 64 ** np.sin(np.linspace(0, np.pi, count)) ** 8
            mesh = {"radii": radii, "neighbours": graded_problems.ring(count)}
            whole, family = cpu_seconds(lambda mesh=mesh: catalog.optimize_family(DISK, **mesh))
            members, _ = cpu_seconds(
                lambda f=family: [catalog.optimize(DISK, stages=s) for s in f.evaluations]
            )
            yield f"{count:,}", whole, members

    header = ["Cells", "Choosing and verifying, s", "`optimize` at the members' stages, s"]
    print_table("Time to make a family", header, rows())


def walls():
    """The equations are linearized about a gas at rest, so one step is a matrix."""
    problem = graded_problems.dg_euler(coarse=20, ratio=64, growth=1.4, walls=True)
    shape, units = problem.u0.shape, np.eye(problem.u0.size)
    probes = np.array([1.0, 0.0, 2.5]) + 1e-30j * units.reshape(-1, *shape)
    columns = [problem.whole(0, u).imag.ravel() * 1e30 for u in probes]
    jacobian = sparse.csr_array(np.transpose(columns))
    unknowns = np.arange(len(units)).reshape(shape[0], -1)

    def f(t, u, cells):
        slopes = jacobian[unknowns[cells].ravel()] @ u.reshape(units.shape)
        return slopes.reshape(len(cells), -1, len(units))

    def size(u):
        return np.sqrt(problem.total(u.reshape(shape) ** 2).sum())

    def rows():
        noise = np.random.default_rng(0).standard_normal(len(units))
        for order, conservative in ((2, True), (3, True), (4, True), (2, False), (3, False)):
            family, plan = plan_for(problem, order=order, conservative=conservative)
            step = plan.step(f, 0, units.reshape(shape[0], -1, len(units))).reshape(units.shape)
            u, sizes = noise, []
            for _ in range(10_000):
                u = step @ u
                sizes.append(size(u) / size(noise))
            yield order, conservative, max(family.evaluations), max(sizes), sizes[4999], sizes[-1]

    header = ["Order", "Conservative", "Stages", "Largest norm", "After 5,000", "After 10,000"]
    print_table("10,000 steps from noise, between walls", header, rows())


if __name__ == "__main__":
    parts = {part.__name__: part for part in (savings, rough, clock, scaling, walls)}
    for name in sys.argv[1:] or parts:
        parts[name]()
