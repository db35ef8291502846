"""Eigenvalues or a matrix from an array, and which of a file's arrays to read."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from catalog.common.limits import MAX_EIGENVALUES, MAX_FILE_BYTES, MAX_MATRIX_ROWS, check_limit
from catalog.common.messages import Message
from catalog.common.values import ComplexArray
from catalog.errors import InvalidSpectrum
from catalog.spectra.readers.columns import choose_columns, named_positions
from catalog.spectra.readers.read_options import ReadOptions
from catalog.spectra.readers.summaries import warn_of_sum


@dataclass(frozen=True)
class Variable:
    """An array in a file, of which only the header has been read."""

    shape: tuple[int, ...]
    load: Callable[[], Any]
    is_sparse: bool = False

    def read(self, options: ReadOptions) -> Any:
        """A vector of eigenvalues or a matrix, unless its header shows it to be too large."""
        size = math.prod(self.shape)
        if self.is_sparse:
            check_matrix_shape(self.shape)
            return self.load()
        if options.matrix:
            check_matrix_shape(self.shape)
            check_limit(8 * size, MAX_FILE_BYTES, "bytes", "Save it as a sparse matrix.")
            return as_numbers(self.load())
        # A table may have an index and two parts for each eigenvalue.
        count = max((*self.shape, size // 3))
        check_limit(
            count, MAX_EIGENVALUES, "eigenvalues", Message("For a matrix, pass {--matrix}.")
        )
        return as_eigenvalues(self.load(), options)


def read_variables(variables: Mapping[str, Variable], options: ReadOptions) -> Any:
    """Read the array that the user named, or the only one that can be meant."""
    names = [name for name, variable in variables.items() if math.prod(variable.shape) > 1]
    names = names or list(variables)
    if options.variable is not None:
        names = [name for name in variables if name == options.variable]
    elif options.matrix and len(names) > 1:
        names = [name for name in names if is_square(variables[name].shape)]
    elif len(names) > 1:
        names = [names[position] for position in named_positions(names)]
        if len(names) == 2 and variables[names[0]].shape == variables[names[1]].shape:
            real, imag = (variables[name].read(ReadOptions(columns=("all",))) for name in names)
            return as_eigenvalues(np.c_[real, imag], ReadOptions(columns=("1", "2")))
    if len(names) == 1:
        return variables[names[0]].read(options)
    if not variables:
        raise InvalidSpectrum("it holds no array of numbers. Save one outside any struct or cell.")
    listing = ", ".join(f"{name!r} {variable.shape}" for name, variable in variables.items())
    raise InvalidSpectrum.saying(
        "choose one of its arrays with {--variable}: {listing}.", listing=listing[:400]
    )


def as_eigenvalues(array: Any, options: ReadOptions) -> ComplexArray:
    """The eigenvalues in a vector or a table, which may have named fields."""
    names = array.dtype.names or ()
    if names:
        fields = [array[name].ravel() for name in names]
        numeric = [f if f.dtype.kind in "iufc" else np.full(len(f), np.nan) for f in fields]
        array = np.column_stack(numeric)
    array = as_numbers(array)
    is_vector = sum(length != 1 for length in array.shape) <= 1 and len(options.columns) < 2
    if options.takes_every_entry or not array.size or (is_vector and not names):
        return np.asarray(array.ravel(), dtype=np.complex128)
    if array.ndim != 2 or (is_square(array.shape) and not (names or options.columns)):
        raise InvalidSpectrum.saying(
            "an array of shape {shape} is not a list of eigenvalues.",
            "Pass {--matrix} if it is a matrix, {--columns:1,2} for Re and Im, or {--columns:all} "
            "to take every entry.",
            shape=array.shape,
        )
    table = np.asarray(array, dtype=np.complex128)
    columns = choose_columns(table, names, options.columns)
    values = columns.combine(table[:, columns.positions])
    warn_of_sum(values)
    return values


def as_numbers(values: Any) -> Any:
    """`values` as an array of real or complex numbers."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "OU":
            array = array.astype(np.complex128)
    except (TypeError, ValueError) as error:
        raise InvalidSpectrum(f"expected an array of numbers: {error}.") from error
    if array.dtype.kind not in "iufc":
        raise InvalidSpectrum(f"expected an array of numbers, not of {array.dtype}.")
    return array


def is_square(shape: tuple[int, ...]) -> bool:
    return len(shape) == 2 and shape[0] == shape[1] > 0


def check_matrix_shape(shape: tuple[int, ...]) -> None:
    if not is_square(shape):
        raise InvalidSpectrum(f"a Jacobian is a square matrix, but this has the shape {shape}.")
    check_limit(shape[0], MAX_MATRIX_ROWS, "matrix rows", "Use a coarser mesh, and scale by it.")


def checked_sparse(matrix: Any) -> Any:
    """SciPy trusts a sparse matrix's indices, and crashes on those of a damaged file."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix
