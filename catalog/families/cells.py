"""The cells of a user's mesh, checked: their radii, and which of them read which."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catalog.common.values import FloatArray, IndexArray
from catalog.errors import InvalidRequest, InvalidSpectrum, errors_located

# Among several columns, one of these names holds the radii.
COLUMN_NAMES = ("radius", "radii", "spectral radius", "spectral_radius", "rho", "ρ")


class Cells:
    """radii: for each cell, the spectral radius of a mesh made of such cells.

    neighbours: a matrix whose row i marks the cells that cell i reads, or None if that is unknown.
    """

    def __init__(self, radii: Any, neighbours: Any = None) -> None:
        self.radii = checked_radii(radii)
        self.pairs = None if neighbours is None else _pairs(neighbours, len(self.radii))

    def __len__(self) -> int:
        return len(self.radii)

    @cached_property
    def stiffness(self) -> FloatArray:
        """A cell counts as stiff as its stiffest neighbour, so levels meet among coarser cells."""
        return self.spread(self.radii)

    @cached_property
    def ordered(self) -> FloatArray:
        return np.sort(self.stiffness)

    def spread(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each cell, the largest value among it and its neighbours, whichever reads which."""
        largest = values.copy()
        for cells, others in () if self.pairs is None else (self.pairs, self.pairs[::-1]):
            np.maximum.at(largest, cells, values[others])
        return largest

    def reads(self, levels: IndexArray, level: int) -> IndexArray:
        """The cells of other levels that this one reads; without neighbours, all of them."""
        if self.pairs is None:
            return np.flatnonzero(levels != level)
        readers, read = self.pairs
        read = read[levels[readers] == level]
        return np.unique(read[levels[read] != level])


def read_radii(path: str | os.PathLike[str], column: str | int | None) -> tuple[FloatArray, str]:
    """The numbers of a file with one for each cell, in its order, and the file's SHA-256."""
    from catalog.spectra.readers.columns import UnclearColumns
    from catalog.spectra.readers.opening import read_file
    from catalog.spectra.readers.read_options import ReadOptions

    with errors_located(os.fspath(path)):
        for wanted in (*COLUMN_NAMES, None) if column is None else (column,):
            try:
                values, digest = read_file(Path(path), ReadOptions.from_options(columns=wanted))
            except UnclearColumns:
                continue
            except InvalidSpectrum as error:
                rule = "Radii are read as eigenvalues are, and each cell needs one."
                raise InvalidRequest.saying("{error}", rule, error=error) from error
            if values.ndim == 1 and not np.imag(values).any():
                return checked_radii(values.real), digest
        fault = "no single column holds the radii" if column is None else f"no column is {column!r}"
        raise InvalidRequest.saying(
            "{fault}.", "Give its name, or its number from 1, with {--radii-column}.", fault=fault
        )


def checked_radii(radii: Any) -> FloatArray:
    try:
        values = np.asarray(radii).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise InvalidRequest(f"The radii must be real numbers, not {radii!r:.60}.") from None
    if values.ndim != 1 or not values.size:
        raise InvalidRequest(
            f"The radii must be a vector with a number for each cell, not of shape {values.shape}."
        )
    if len(wrong := np.flatnonzero(~(np.isfinite(values) & (values > 0)))):
        raise InvalidRequest(
            f"The radii must be positive and finite, and that of cell {wrong[0]} (counted from 0) "
            f"is {values[wrong[0]]:g}. A radius is the largest |λ| of a mesh made of such cells."
        )
    return values


def _pairs(neighbours: Any, count: int) -> tuple[IndexArray, IndexArray]:
    """The readers and the cells that they read."""
    shape = getattr(neighbours, "shape", None)
    if shape != (count, count) or not hasattr(neighbours, "nonzero"):
        found = f"a {type(neighbours).__name__}" + f" of shape {shape}" * (shape is not None)
        raise InvalidRequest(
            f"For {count} radii, neighbours must be a sparse matrix of shape ({count}, {count}), "
            f"not {found}. Its row i marks the cells that cell i reads."
        )
    readers, read = neighbours.nonzero()
    return readers, read
