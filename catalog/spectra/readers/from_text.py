"""Eigenvalues, or a matrix, from lines of text."""

import re
import warnings
from array import array
from cmath import isfinite, nan
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from catalog.common.limits import MAX_EIGENVALUES, check_limit
from catalog.common.values import ComplexArray
from catalog.errors import CatalogWarning, InvalidSpectrum
from catalog.spectra.readers.columns import choose_columns, is_index
from catalog.spectra.readers.dialect import DIGIT, Dialect, detect_dialect
from catalog.spectra.readers.heading import column_names, count_heading_lines, warn_of_values
from catalog.spectra.readers.lines import ALWAYS_READ, BLOCK, Line, numbered
from catalog.spectra.readers.lists import list_rows, opens_list
from catalog.spectra.readers.numbers import is_number, parse_number
from catalog.spectra.readers.read_options import ReadOptions
from catalog.spectra.readers.summaries import warn_of_sum, without_summaries
from catalog.spectra.readers.triplets import (
    SCRIPT_LINE,
    declares_triplets,
    names_triplets,
    table_as_matrix,
)

# The layout is decided on this many lines. All the others must then follow it.
SAMPLE_LINES = 1000
# The lines in which to look for the marks of the program that wrote the file.
HEADING_LINES = 10

_MATLAB_ASCII = re.compile(r" {2,3}-?\d\.(\d{7}|\d{16})e[-+]\d{2,3}")
_MATLAB_FACTOR = re.compile(r"\s*1\.0e[-+]\d+ \*")


def read_text(texts: Iterable[str], options: ReadOptions, delimiter: str | None = None) -> Any:
    """A vector of eigenvalues or a matrix. No number is skipped without a word."""
    rest = numbered(texts)
    sample = _take_sample(rest)
    is_sparse = declares_triplets(sample[:HEADING_LINES])
    if is_sparse:
        options = replace(options, matrix=True)
    if options.matrix:
        sample = [line for line in sample if not SCRIPT_LINE.match(line.text)]
        rest = (line for line in rest if not SCRIPT_LINE.match(line.text))
    content = [line for line in sample if line.text]
    if not content:
        raise InvalidSpectrum("there are no eigenvalues.")
    # MATLAB and SLEPc may put `name =` on a line of its own.
    start = int(len(content) > 1 and content[0].text.endswith("="))
    if _MATLAB_FACTOR.fullmatch(content[start].text):
        raise content[start].error("MATLAB's display scales and rounds. Use save or writematrix")
    if not opens_list(content[start]):
        return _read_table(sample, rest, options, delimiter, is_sparse=is_sparse)
    lines = [*content[start:], *(line for line in rest if line.text)]
    rows, is_table = list_rows(lines, is_matrix=options.matrix)
    if not rows:
        raise InvalidSpectrum("there are no eigenvalues.")
    if is_table:
        head, tail = rows[:SAMPLE_LINES], rows[SAMPLE_LINES:]
        return _read_table(head, tail, options, "\t", is_sparse=is_sparse, titled=False)
    return _parse(rows, Dialect("\t"))


def _take_sample(lines: Iterator[Line]) -> list[Line]:
    sample: list[Line] = []
    count = size = 0
    for line in lines:
        if line.text or count == 0 or len(sample) < 2 * SAMPLE_LINES:
            sample.append(line)
        count, size = count + bool(line.text), size + len(line.text)
        if count == SAMPLE_LINES or (size > BLOCK and count > 2):
            break
    return sample


def _read_table(
    sample: list[Line],
    rest: Iterable[Line],
    options: ReadOptions,
    delimiter: str | None,
    *,
    is_sparse: bool,
    titled: bool = True,
) -> Any:
    content = [line for line in sample if line.text]
    dialect = detect_dialect(sample, options, delimiter)
    with_digits = [line for line in content if DIGIT.search(line.text)] or content
    widths = Counter(len(dialect.split(line.text)) for line in reversed(with_digits))
    width = max(1, widths.most_common(1)[0][0])
    skipped = count_heading_lines(content, dialect, width) if titled else 0
    warn_of_values(content[:skipped])
    body = content[skipped:]
    lines: Iterable[Line] = chain(body, rest)

    rows = [dialect.split(line.text) for line in body]
    if options.takes_every_entry or (len(body) == 1 and _is_row_vector(rows[0], skipped, options)):
        return _parse(lines, dialect)
    above = [line for line in sample if line.number < body[0].number]
    if options.matrix:
        table = _parse(lines, dialect, range(width), width).reshape(-1, width)
        is_sparse |= names_triplets(above)
        return table_as_matrix(table, [row[0] for row in rows], is_declared=is_sparse)

    width = max(1, len(rows[0])) if len(rows) < 3 else width
    indexed = is_index(_numbers(rows, 1)[:, 0])
    names = column_names(above, dialect, width, indexed)
    width = len(names) or width
    blank = [j for j in range(width) if not any(row[j].strip() for row in rows if j < len(row))]
    numbers = _numbers(rows, width)
    columns = choose_columns(numbers, names, options.columns, blank)
    if all(_MATLAB_ASCII.fullmatch(line.text) for line in body):
        message = "This looks like MATLAB's `save -ascii`, which drops imaginary parts."
        warnings.warn(message, CatalogWarning, stacklevel=2)
    if names:
        # Files that were joined repeat their header.
        lines = (line for line in lines if line.text != above[-1].text)
    lines = without_summaries(lines, dialect, numbers, columns.positions)
    table = _parse(lines, dialect, columns.positions, width, ragged=bool(names))
    if not len(table):
        raise InvalidSpectrum("there are no eigenvalues.")
    values = columns.combine(table.reshape(-1, len(columns.positions)))
    warn_of_sum(values)
    return values


def _is_row_vector(cells: list[str], skipped: int, options: ReadOptions) -> bool:
    """Whether a table of this one row is a list. Two real numbers are Re and Im instead."""
    if options.columns or options.matrix or (skipped and len(cells) <= 4):
        return False
    return len(cells) > 2 or bool(_numbers([cells], len(cells)).imag.any())


def _numbers(rows: list[list[str]], width: int) -> ComplexArray:
    table = np.full((len(rows), width), nan, dtype=np.complex128)
    for entries, cells in zip(table, rows, strict=True):
        entries[: len(cells)] = [parse_number(c) if is_number(c) else nan for c in cells[:width]]
    return table


def _parse(
    lines: Iterable[Line],
    dialect: Dialect,
    positions: Sequence[int] | None = None,
    width: int = 0,
    ragged: bool = False,
) -> ComplexArray:
    """The cells at `positions` of rows of `width` cells, in one vector; all cells by default.

    ragged: a row may lack cells at its end, if they are not needed.
    """
    parts = array("d")
    is_one_cell = width == 1 and dialect == Dialect()
    shortest = max(positions) + 1 if ragged and positions else width
    for line in lines:
        if not line.text:
            continue
        cells = [line.text.strip(' "')] if is_one_cell else dialect.split(line.text)
        if positions is not None:
            if not shortest <= len(cells) <= width:
                raise line.error(
                    f"expected {width} columns, got {len(cells)} in {_quote(line.text)}. "
                    f"Start a comment with #. {ALWAYS_READ}"
                )
            cells = [cells[position] for position in positions]
        else:
            count = len(parts) // 2 + len(cells)
            check_limit(count, MAX_EIGENVALUES, "eigenvalues", "Keep those near the hull.")
        for cell in cells:
            try:
                value = parse_number(cell)
            except ValueError:
                raise line.error(_describe_unreadable(cell, dialect)) from None
            if not isfinite(value):
                raise line.error(f"{_quote(cell)} is not finite")
            parts.append(value.real)
            parts.append(value.imag)
    return np.frombuffer(parts, dtype=np.complex128)


def _describe_unreadable(cell: str, dialect: Dialect) -> str:
    if not cell.strip():
        return "a value is missing"
    if "," in cell and is_number(cell.replace(",", "")):
        mark = "comma" if dialect.decimal_comma else "point"
        cell = cell.replace(",", ".") if dialect.decimal_comma else cell
        return f"expected numbers with a decimal {mark}, as elsewhere, got {_quote(cell)}"
    got = f"expected a number such as -1.5+2i, got {_quote(cell)}"
    return f"{got}. Start a comment with #. {ALWAYS_READ}"


def _quote(text: str) -> str:
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:60] + "…")
