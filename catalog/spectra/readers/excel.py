"""Excel workbooks. A sheet is read as the text table that it shows, with all its digits."""

import warnings
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

from openpyxl import load_workbook

from catalog.errors import InvalidSpectrum
from catalog.spectra.readers.from_text import SAMPLE_LINES, read_text
from catalog.spectra.readers.numbers import is_number, normalize
from catalog.spectra.readers.read_options import ReadOptions

MAX_SHEET_ROWS = 2**20  # Excel's own limit.


def read_xlsx(stream: IO[bytes], options: ReadOptions) -> Any:
    with warnings.catch_warnings():
        # openpyxl warns of the styles and extensions that it would not write back.
        warnings.filterwarnings("ignore", module="openpyxl")
        values = load_workbook(stream, read_only=True, data_only=True)
        formulas = load_workbook(stream, read_only=True)
        name = _choose_sheet(formulas, options.variable)
        return read_text(_lines(values[name], formulas[name]), options, delimiter="\t")


def _choose_sheet(workbook: Any, wanted: str | None) -> str:
    sheets = workbook.worksheets
    if wanted is not None:
        chosen = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
    else:
        chosen = [sheet for sheet in sheets if _has_numbers(sheet)] or sheets[:1]
    if len(chosen) != 1:
        titles = ", ".join(repr(sheet.title) for sheet in sheets)
        raise InvalidSpectrum.saying(
            "choose one of its sheets with {--variable}: {titles}.", titles=titles
        )
    return str(chosen[0].title)


def _has_numbers(sheet: Any) -> bool:
    cells = (_text(cell) for row in islice(_rows(sheet), SAMPLE_LINES) for cell in row)
    return any(c.startswith("=") or is_number(normalize(c).replace(",", ".")) for c in cells)


def _lines(values: Any, formulas: Any) -> Iterator[str]:
    for number, (row, written) in enumerate(zip(_rows(values), _rows(formulas), strict=True), 1):
        if number > MAX_SHEET_ROWS:
            raise InvalidSpectrum("the sheet has more rows than Excel allows.")
        if row.count(None) > written.count(None):
            raise InvalidSpectrum(
                f"row {number}: a formula has no stored value. Open and save the workbook."
            )
        yield "\t".join(map(_text, row))


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    # Some programs record too small an extent, which would hide rows.
    sheet.reset_dimensions()
    return map(tuple, sheet.iter_rows(values_only=True))


def _text(cell: object) -> str:
    return "" if cell is None else " ".join(str(cell).split())
