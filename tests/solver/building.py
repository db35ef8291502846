"""The compiled solvers that the tests share, each built once for all workers."""

import os
import subprocess
from pathlib import Path

import catalog
from tests.support import require_program

HERE = Path(__file__).parent
WARNINGS = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
SANITIZERS = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all")
LANGUAGES = {
    "c": ("gcc", "solver.h", ["-std=c99", "-Wconversion", "-Wshadow", HERE / "bridge.c", "-lm"]),
    "fortran": ("gfortran", "solver.f90", ["-std=f2008", "solver.f90", HERE / "bridge.f90"]),
}


def run(*command, cwd=None, **environment):
    result = subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True, timeout=300
    )
    assert result.returncode == 0, result.stdout[-1000:] + result.stderr[-3000:]
    return result.stdout


def build(folder, language, shape, order, most, flags):
    compiler, name, arguments = LANGUAGES[language]
    options = {"name": "test", "order": order, "max_stages": most, "output": folder / name}
    catalog.Catalog(folder / "unused.db").solver(shape, format=language, **options)
    options = [*WARNINGS, *flags, "-shared", "-fPIC", "-I."]
    run(require_program(compiler), *options, *arguments, "-o", "solver.so", cwd=folder)
