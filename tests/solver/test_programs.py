"""Whole programs: the command, real MPI ranks, and the examples of the manual."""

import re
import shlex
import shutil

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.integrate import solve_ivp

import catalog
from catalog.cli.main import main
from catalog.errors import InvalidRequest
from tests.exchange.support import HOSTILE_NAME
from tests.solver.building import HERE, LANGUAGES, WARNINGS, run
from tests.support import LOCAL_MPI, ROOT, require_program

MPICH = {"mpicc": "mpicc.mpich", "mpiexec": "mpiexec.mpich"}


@pytest.fixture
def db(tmp_path):
    return catalog.Catalog(tmp_path / "catalog.db")


def mpi(program, *arguments, cwd):
    return run(require_program(MPICH[program]), *arguments, cwd=cwd, **LOCAL_MPI)


@pytest.mark.slow
@pytest.mark.parametrize("language", LANGUAGES)
def test_two_ranks_take_the_steps_of_one(language, library, tmp_path):
    def result(ranks, *arguments):
        output = mpi("mpiexec", "-n", ranks, "./ranks", *arguments, cwd=tmp_path)
        return np.array(output.split(), dtype=float)

    mpi("mpicc", HERE / "ranks.c", library(language), "-lm", "-o", "ranks", cwd=tmp_path)
    alone = result("1", "101")
    assert alone[1] > 10
    assert alone[7:].mean() == pytest.approx(np.exp(0.3), rel=1e-3)
    for first in ("37", "0"):
        np.testing.assert_allclose(result("2", first), alone, rtol=1e-12)
    np.testing.assert_allclose(result("2", "60", "bound"), result("1", "101", "bound"), rtol=1e-12)


def heat_mean():
    """By the eigenfunctions of the five-point Laplacian."""
    k = np.arange(1, 64)
    share = 2 * (np.sin(np.outer(k, k) * np.pi / 64).sum(axis=1) / 64) ** 2
    rate = np.add.outer(*[(128 * np.sin(k * np.pi / 128)) ** 2] * 2)
    fading = np.exp(-0.1 * rate)
    return [share @ ((1 - fading) / rate - (np.exp(-10) - fading) / (rate - 100)) @ share]


def fisher_means():
    def f(t, u):
        v = u.reshape(64, 64)
        around = sum(np.roll(v, shift, axis) for shift in (1, -1) for axis in (0, 1))
        return (0.05 * 64**2 * (around - 4 * v) + v * (1 - v)).ravel()

    bell = np.exp(-((np.arange(1, 65) - 32) ** 2) / 50)
    return solve_ivp(f, (0, 2), np.outer(bell, bell).ravel(), "RK23", t_eval=[1, 2]).y.mean(axis=0)


@pytest.mark.slow
@pytest.mark.parametrize(("place", "exact"), [(0, heat_mean), (1, fisher_means)])
def test_the_examples_run_as_the_manual_says(place, exact, tmp_path, monkeypatch):
    page = (ROOT / "docs" / "solving.md").read_text("utf-8")
    design, *commands = re.findall(r"```sh\n(.*?)```", page, re.S)[place].splitlines()
    shutil.copytree(ROOT / "docs" / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(main, ["--db", "catalog.db", *shlex.split(design)[1:]])
    assert result.exit_code == 0, result.output
    for program, *arguments in map(shlex.split, commands):
        output = run(require_program(MPICH.get(program, program)), *arguments, **LOCAL_MPI)
    means, expected = re.findall(r"[Mm]ean ([\d.]+)", output), exact()
    assert list(map(float, means[: len(expected)])) == pytest.approx(expected, rel=2e-3)


def test_the_header_lists_the_methods_that_solve_runs(db):
    text = db.solver("real-axis", format="c", order=3, max_stages=40)
    listed = dict(re.findall(r"^// ([0-9a-f]{12}) +(\d+) +3 ", text, re.M))
    db.solve(lambda t, u: 300 * (np.cos(t) - u), (0, 1), [1.0], order=3, shape="real-axis")
    ran = list(db.designs())
    assert len(ran) > 1
    assert all(one.verified and int(listed[one.id]) == one.stages for one in ran)


def test_a_long_name_is_cut_with_a_note(db):
    with pytest.warns(catalog.CatalogWarning, match=f"The function is rk_{'x' * 37}_solve"):
        assert f"int rk_{'x' * 37}_solve(" in db.solver(
            "disk", format="c", name="x" * 60, max_stages=3
        )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The name is cut")
def test_names_stay_text_and_solvers_stand_side_by_side_in_cpp(db, tmp_path):
    names = [HOSTILE_NAME, "x" * 37, "ρ"]
    for k, name in enumerate(names):
        db.solver("real-axis", format="c", name=name, max_stages=3, output=tmp_path / f"{k}.h")
        db.solver("real-axis", format="fortran", name=name, max_stages=3, output=tmp_path / "s.f90")
        flags = ["-std=f2008", "-cpp", "-fsyntax-only", *WARNINGS]
        run(require_program("gfortran"), *flags, "s.f90", cwd=tmp_path)
    includes = "".join(f'#include "{k}.h"\n' for k in (0, 1, 2, 2))
    (tmp_path / "main.cpp").write_text(
        includes + "void f(double, const double *u, double *du, void *) { *du = -*u; }\n"
        "int main() { double u = 1, work[RK_SOLVER_WORK];\n"
        "return rk_solver_solve(f, 0, 1, 0, 1, &u, 0, 0, work) || fabs(u - exp(-1)) > 1e-3; }\n"
    )
    run(require_program("g++"), "-O2", "-std=c++11", *WARNINGS, "main.cpp", cwd=tmp_path)
    run(tmp_path / "a.out")


def test_the_c_solver_needs_no_allocator_and_has_no_writable_data(library, tmp_path):
    built = library("c")
    run("gcc", "-c", f"-I{built.parent}", HERE / "bridge.c", cwd=tmp_path)
    symbols = run("nm", "bridge.o", cwd=tmp_path)
    assert " r " in symbols
    assert not re.search(r"alloc| [bBdDC] ", symbols)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "fortan"}, "Did you mean 'fortran'"),
        ({"order": 6}, "from 2 to 5"),
        ({"order": 4, "max_stages": 4}, "at least 5"),
        ({"max_stages": 8.5}, "whole number"),
        ({"name": 3}, "text"),
    ],
)
def test_bad_options_are_refused(options, message, tmp_path):
    with pytest.raises(InvalidRequest, match=message):
        catalog.Catalog(tmp_path / "new.db").solver("disk", **{"format": "c"} | options)
    assert not any(tmp_path.iterdir())


def test_a_file_of_eigenvalues_names_the_solver_and_growing_modes_are_noted_once(db, tmp_path):
    (path := tmp_path / "flow.txt").write_text("-100 0\n-50 20\n0.5 0\n")
    with pytest.warns(catalog.CatalogWarning, match="such modes grow"):
        text = db.solver(path, format="c", max_stages=4, drop_unstable=True)
    assert "int rk_flow_solve(" in text
    assert text.count("On the eigenvalues that cleaning removed") == 1


def test_a_users_file_is_not_replaced(db, tmp_path):
    (path := tmp_path / "mine.h").write_text("int mine;")
    with pytest.raises(InvalidRequest, match="may be yours"):
        db.solver("real-axis", format="c", max_stages=3, output=path)
    assert path.read_text() == "int mine;"


@pytest.mark.slow
def test_the_recipe_for_py_pde_stores_its_frames_for_nothing():
    pytest.importorskip("pde")  # which would hold CI to the NumPy that Numba supports
    page, names = (ROOT / "docs" / "solving.md").read_text("utf-8"), {"np": np, "catalog": catalog}
    exec(re.findall(r"```py\n(.*?)```", page, re.S)[0], names)
    plain = catalog.solve(lambda t, u: names["rhs"](u, t), (0, 20), names["field"].data)
    assert (len(names["storage"]), names["result"].evaluations) == (200, plain.evaluations)
    np.testing.assert_array_equal(names["storage"][-1].data, plain.u)
