"""What stands above the numbers of a text table: titles, and the names of the columns."""

import re
import warnings
from collections.abc import Iterator, Sequence

from catalog.errors import CatalogWarning, InvalidSpectrum
from catalog.spectra.readers.columns import named_positions, role
from catalog.spectra.readers.dialect import DIGIT, WORD, Dialect
from catalog.spectra.readers.lines import ALWAYS_READ, Line
from catalog.spectra.readers.numbers import is_number

_RULE = re.compile(r"[-=_+:|\s]{3,}")
_UNITS = re.compile(r"(?:[\s,;]|[(\[](?:1/|[^\W\d])[^()\[\]]*+[)\]]|(?:1|rad)/[a-z]++)++")
_GAPS = (re.compile(r"\s*+[,;\t]\s*+|\s\s++"), re.compile(r"\s++(?![Pp]art|[(\[])"))
_LETTER = re.compile(r"[^\W\d_]")
# A negative number, however damaged, or what a program writes for a missing one.
_VALUE = re.compile(
    r"""[\s"'(\[]*+(?:-\s?[.,]?\w|\+?(?:nan[ij]?|inf|infinity|n/?a|null|none|missing|"""
    r"""indeterminate|complexinfinity)\b(?! [a-z]{3})|#[A-Z]|(?:im|[ij])$)""",
    re.I,
)
_HOLDS_VALUE = re.compile(r"(?<![\w)^])-\.?\d|\d\.?(?:im|[ij])\b|\s\d+\.\d+$")


def count_heading_lines(lines: Sequence[Line], dialect: Dialect, width: int) -> int:
    """How many of `lines` come before the numbers. A damaged number never counts as a title."""
    first_doubt, is_below_header = None, False
    for count, line in enumerate(lines):
        cells = [cell.strip() for cell in dialect.split(line.text)]
        numbers = [cell for cell in cells if DIGIT.search(cell) and is_number(cell)]
        if _RULE.fullmatch(line.text) or _is_pandas_header(line, cells, lines[count + 1 :][:1]):
            continue
        if _VALUE.match(line.text) or len(numbers) == sum(map(bool, cells)) > 0:
            return count if first_doubt is None else first_doubt
        if not numbers and (named_positions(cells) or "radius" in map(role, cells)):
            # Whatever stands above a header is a title.
            first_doubt, is_below_header = None, True
        elif first_doubt is None and (
            (numbers and len(cells) == width)
            or (is_below_header and _HOLDS_VALUE.search(line.text))
            or not _is_prose(line)
        ):
            first_doubt = count
    if first_doubt is None:
        raise InvalidSpectrum(
            f"there are no eigenvalues. Line {lines[0].number} is {lines[0].text[:40]!r}; "
            f"expected numbers such as -1.5+2i. {ALWAYS_READ}."
        )
    return first_doubt


def column_names(above: Sequence[Line], dialect: Dialect, width: int, indexed: bool) -> list[str]:
    """The names in the last of the lines `above` the numbers; none if that is no header.

    indexed: the first column numbers the rows, so it may lack a name.
    """
    for line in reversed(above):
        if _RULE.fullmatch(line.text) or _UNITS.fullmatch(line.text):
            continue
        for names in _splits((line.text or line.comment).rstrip(",;"), dialect, width):
            if indexed and len(names) == width - 1:
                names.insert(0, "")
            # NumPy's savetxt writes its header as a comment, but not every comment is a header.
            if len(names) >= width and (line.text or {"real", "imag"} <= set(map(role, names))):
                return names
        if line.text:
            break
    return []


def _splits(header: str, dialect: Dialect, width: int) -> Iterator[list[str]]:
    """The ways to divide a header, whose names may contain spaces."""
    if dialect.delimiter:
        yield [cell.strip(' "') for cell in dialect.split_verbatim(header)]
    for gap in _GAPS:
        if len(cells := gap.split(header.strip())) <= width:
            yield [cell.strip(' "') for cell in cells] if _is_plausible(cells, dialect) else []


def _is_plausible(names: list[str], dialect: Dialect) -> bool:
    """A header that lacks the table's delimiter is a title, unless it names Re and Im."""
    return dialect.delimiter is None or len(named_positions(names)) == 2


def warn_of_values(titles: Sequence[Line]) -> None:
    """Say so if a line that is skipped holds what could be an eigenvalue."""
    for line in titles:
        if _HOLDS_VALUE.search(line.text):
            message = f"Line {line.number}, {line.text[:60]!r}, is taken as a title and not read."
            warnings.warn(message, CatalogWarning, stacklevel=2)


def _is_prose(line: Line) -> bool:
    starts_with_letter = _LETTER.match(line.text.lstrip(" \t\"',;|#(["))
    return bool(starts_with_letter or WORD.search(line.text) or _UNITS.fullmatch(line.text))


def _is_pandas_header(line: Line, cells: list[str], following: Sequence[Line]) -> bool:
    """pandas names columns 0, 1, ..., and the index not at all."""
    if cells in (["", "0"], ["", "0", "1"]) and following:
        return following[0].text[0].isdigit()
    if cells == ["0", "1"] and following and following[0].text.count(".") == 2:
        raise line.error(
            f"{line.text!r} may be a header from pandas or the eigenvalue i. Delete it, or write "
            "it with decimal points"
        )
    return False
