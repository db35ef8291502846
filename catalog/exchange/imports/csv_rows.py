"""From the text of a CSV file to rows of cells, whoever saved or typed it."""

import csv
import io
import re
from itertools import islice
from typing import NamedTuple

from catalog.common.limits import MAX_STAGES, check_limit
from catalog.errors import InvalidMethod, LimitExceeded
from catalog.exchange.imports.alignment import Placed
from catalog.spectra.readers.dialect import DIGIT, find_delimiter

# A full Shu-Osher table, and a Butcher tableau, at the limit of stages; with room for titles.
MAX_ROWS = MAX_STAGES * (MAX_STAGES + 2) // 2
MAX_COLUMNS = MAX_STAGES + 16
# The delimiter is told from the last lines, which are clear of any title.
SAMPLE_LINES = 20

# The header that NumPy's savetxt writes is no comment, and nor is a spreadsheet's #DIV/0!.
_COMMENT = r"[#%](?! ?k\W+l\W+alpha\W+beta$|[A-Z/0]+[!?]|N/A|#+[,;])"
_COMMENT_OR_RULE = re.compile(rf"{_COMMENT}|```|[-=_+|:#\s]+$")
_DECIMAL_COMMA = re.compile(r"[^,.]*\d,\d[^,.]*")
_SPACED_CELL = re.compile(r"(?:[^\s|/]| ?/ ?)++")


class Row(NamedTuple):
    """`cells` are stripped, and the last is not blank."""

    line: int
    cells: list[str]


def split_rows(text: str) -> list[Row]:
    """The rows that hold anything, without the columns on the left that are blank throughout."""
    lines = []
    for line, content in enumerate(io.StringIO(text, newline=None), start=1):
        if content.strip() and not _COMMENT_OR_RULE.match(content.strip()):
            lines.append((line, re.sub(r"^ *[#%] ?(?=k)", "", content.rstrip())))
            check_limit(len(lines), MAX_ROWS, "rows", "Check that this is the right file.")
    texts = [content for _, content in lines]
    sample = list(islice(filter(DIGIT.search, reversed(texts)), SAMPLE_LINES))
    if all(line.count("|") < 2 for line in sample):  # A single bar only sets c apart from A.
        sample = [line.replace("|", " ") for line in sample]
    delimiter = find_delimiter(sample or texts[:SAMPLE_LINES])
    rows = [Row(line, _cells(line, content, delimiter)) for line, content in lines]
    rows = [row for row in rows if row.cells]
    margin = min((next(i for i, x in enumerate(row.cells) if x) for row in rows), default=0)
    return [Row(line, cells[margin:]) for line, cells in rows] if margin else rows


def _cells(line: int, content: str, delimiter: str | None) -> list[str]:
    split = (
        _split_at_spaces(line, content) if delimiter is None else _split(line, content, delimiter)
    )
    while split and not split[-1]:
        split.pop()
    return split


def _split(line: int, content: str, delimiter: str) -> list[str]:
    # People type a bar between c and A, whatever else they use.
    content = content.replace("|", delimiter).rstrip(delimiter + " ")
    _check_width(line, content.count(delimiter) + 1)
    try:
        cells = next(csv.reader([content], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InvalidMethod(f"line {line}: {error}.") from error
    return [_plain(cell) for cell in cells]


def _split_at_spaces(line: int, content: str) -> list[str]:
    found = islice(_SPACED_CELL.finditer(content.expandtabs()), MAX_COLUMNS + 1)
    cells: list[str] = [Placed.at(_plain(x[0].replace(" ", "")), *x.span()) for x in found]
    _check_width(line, len(cells))
    # Nothing before the bar: the row has no c.
    return ["", *cells] if content.lstrip().startswith("|") else cells


def _check_width(line: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise LimitExceeded(f"line {line} is too wide for the limit of {MAX_STAGES} stages.")


def _plain(cell: str) -> str:
    """Without the marks by which spreadsheets keep 1/2 from becoming a date: '1/2 and ="1/2"."""
    cell = cell.strip().lstrip("=").strip("\"'").strip()
    return cell.replace(",", ".") if "," in cell and _DECIMAL_COMMA.fullmatch(cell) else cell
