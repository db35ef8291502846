"""The table of exports. It imports no numerics, so that `--help` can list them."""

from typing import NamedTuple

TABLES = ("shu-osher", "butcher", "pseudo-extrema", "monomial", "stage-times", "summary")
FAMILY_TABLES = ("levels", "cells", "shu-osher", "coupling")


class Export(NamedTuple):
    """`writer` is "module.function" in this package.

    It takes the designs, and `table` if it `has_tables`. It returns text, bytes, or a folder as a
    dict from file names to text. `family_writer` does the same for families.
    """

    writer: str
    description: str
    has_tables: bool = False
    family_writer: str | None = None


EXPORTS = {
    "json": Export(
        "json_format.write",
        "everything about a method; `import` reads it back",
        family_writer="json_format.write",
    ),
    "csv": Export(
        "csv_format.write",
        "one table of numbers",
        has_tables=True,
        family_writer="family_formats.write_csv",
    ),
    "c": Export(
        "steppers.write_c", "a stepper for C99 and C++", family_writer="family_formats.write_c"
    ),
    "fortran": Export(
        "steppers.write_fortran",
        "a stepper for Fortran 2008",
        family_writer="family_formats.write_fortran",
    ),
    "julia": Export(
        "steppers.write_julia", "a stepper for Julia", family_writer="family_formats.write_julia"
    ),
    "python": Export(
        "steppers.write_python", "a stepper for NumPy", family_writer="family_formats.write_python"
    ),
    "nodepy": Export("nodepy_format.write", "a script that makes the method in NodePy"),
    "sundials": Export("tableaus.write_sundials", "a Butcher table for ARKODE's ERKStep"),
    "petsc": Export("tableaus.write_petsc", "a Butcher table for PETSc's TSRK"),
    "ordinarydiffeq": Export("tableaus.write_ordinarydiffeq", "a tableau for OrdinaryDiffEq.jl"),
    "trixi": Export(
        "trixi_format.write",
        "a folder for Trixi.jl's paired explicit methods",
        family_writer="family_formats.write_trixi",
    ),
    "osprei": Export("osprei_format.write", "a folder of OSPREI's input and result files"),
    "npz": Export("array_formats.write_npz", "arrays for numpy.load"),
    "mat": Export("array_formats.write_mat", "arrays for MATLAB and Octave"),
    "latex": Export("latex.write", "one table, typeset", has_tables=True),
    "bibtex": Export("bibtex.write", "entries that cite the method and its sources"),
}
EXPORT_FORMATS = tuple(EXPORTS)
SOLVER_FORMATS = ("c", "fortran")
