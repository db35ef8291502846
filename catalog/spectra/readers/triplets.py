"""A sparse matrix as lines of row, column and value, which is how PETSc and MATLAB dump one."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from catalog.common.values import ComplexArray
from catalog.errors import InvalidSpectrum
from catalog.spectra.readers.from_arrays import check_matrix_shape
from catalog.spectra.readers.lines import Line

# What PETSc writes around a matrix for MATLAB.
SCRIPT_LINE = re.compile(r"\s*+\w++\s*+=\s*+(?:zeros|spconvert)")
_DECLARATION = re.compile(r"\s*+zzz\s*+=\s*+(?:zeros|\[\s*+(?:\d++\s++\d++\s|$))")
_HEADER = re.compile(r"\W*+(i|row|j|col)\w*+\W++(j|col|i|row)\w*+\W++(v|a|data|re)", re.I)


def declares_triplets(lines: Sequence[Line]) -> bool:
    """Whether these first lines are those of PETSc's sparse matrix."""
    return any(_DECLARATION.match(line.text) for line in lines)


def names_triplets(heading: Sequence[Line]) -> bool:
    return any(_HEADER.match(line.text or line.comment) for line in heading)


def table_as_matrix(table: ComplexArray, first_cells: Sequence[str], *, is_declared: bool) -> Any:
    """The sparse matrix whose entries the rows list, or else the table itself.

    first_cells: the text of the first column. A fourth column holds imaginary parts.
    """
    places = table[:, :2].real
    could_be = table.shape[1] in (3, 4) and (np.abs(places.round()) == table[:, :2]).all()
    if not could_be:
        if is_declared:
            raise InvalidSpectrum("each line of a sparse matrix needs a row, a column and a value.")
        return table
    if len(table) == table.shape[1] and not is_declared:
        are_integers = all(cell.strip().isdigit() for cell in first_cells)
        if not are_integers or len(np.unique(places, axis=0)) < len(places):
            return table
        raise InvalidSpectrum(
            "this may be a whole matrix, or lines of row, column and value. Write its numbers "
            "with decimal points for the first, or put the header `i j v` above it for the second."
        )
    from scipy.sparse import coo_array

    # MatrixMarket's line of sizes, without the banner.
    if len(table) > 1 and table[0, :3].tolist() == [places.max(), places.max(), len(table) - 1]:
        table, places = table[1:], places[1:]
    # Counting from 0 or from 1 changes no eigenvalue but a 0.
    first = min(int(places.min()), 1)
    shape = (int(places.max()) + 1 - first,) * 2
    check_matrix_shape(shape)
    values = table[:, 2] + 1j * table[:, 3:].sum(axis=1)
    return coo_array((values, tuple(places.T.astype(int) - first)), shape=shape)
