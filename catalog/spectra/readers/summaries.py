"""Rows of a table that hold sums or other statistics, and no eigenvalue."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from catalog.common.values import ComplexArray
from catalog.errors import CatalogWarning
from catalog.spectra.readers.dialect import Dialect
from catalog.spectra.readers.lines import Line
from catalog.spectra.readers.numbers import is_number

_SUMMARY = re.compile(
    r"\W*+(grand |column )?((sub)?totals?|sums?|summe|gesamt|somme|suma|totale|mean|average|avg|"
    r"mittelwert|median|std|stdev|count|trace|Σ|∑)\W*+",
    re.I,
)
# With fewer rows, an eigenvalue may equal the others' sum by chance.
FEWEST_SUMMED = 4
# The sums may have been rounded for display.
SUM_TOLERANCE = 1e-5


def without_summaries(
    lines: Iterable[Line], dialect: Dialect, sample: ComplexArray, positions: Sequence[int]
) -> Iterator[Line]:
    """Leave out the rows that are labelled as sums, and refuse other rows that lack their number.

    sample: the first rows, with NaN for what is not a number.
    positions: the columns of the eigenvalues.
    """
    unused = [j for j in range(sample.shape[1]) if j not in positions]
    if not unused:
        yield from lines
        return
    first = min(positions)
    counters = [j for j in unused if j < first and _counts_rows(sample[:, j])][:1]
    for line in lines:
        cells = dialect.split(line.text)
        if any(_SUMMARY.fullmatch(cells[j]) for j in unused if j < len(cells)):
            message = f"Line {line.number}, {line.text[:60]!r}, is taken as a summary and not read."
            warnings.warn(message, CatalogWarning, stacklevel=2)
        elif any(
            not is_number(cells[j]) and is_number(cells[first])
            for j in counters
            if first < len(cells)
        ):
            raise line.error(
                f"the other rows are numbered, so {line.text[:60]!r} may be a summary of them. "
                "Start it with # if it is, or else give it a number"
            )
        else:
            yield line


def warn_of_sum(values: ComplexArray) -> None:
    """Say so if the last of `values` looks like a row of sums that has lost its label."""
    if len(values) > FEWEST_SUMMED and np.count_nonzero(values[:-1].real) >= FEWEST_SUMMED:
        with np.errstate(all="ignore"):
            is_sum = abs(values[:-1].sum() / values[-1] - 1) < SUM_TOLERANCE
        if is_sum:
            message = (
                f"The last eigenvalue, {values[-1]:.6g}, is the sum of the others. If it is a row "
                "of totals, delete it."
            )
            warnings.warn(message, CatalogWarning, stacklevel=2)


def _counts_rows(column: ComplexArray) -> bool:
    numbers = column[~np.isnan(column)]
    return 2 * len(numbers) >= len(column) and bool((numbers == numbers.real.round()).all())
