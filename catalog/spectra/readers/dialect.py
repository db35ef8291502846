"""How a text table separates its cells and marks its decimals."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from catalog.errors import InvalidSpectrum
from catalog.spectra.readers.lines import Line
from catalog.spectra.readers.numbers import is_number, split_at_spaces
from catalog.spectra.readers.read_options import ReadOptions

# Longer than any exponent letter or imaginary unit.
WORD = re.compile(r"[^\W\d_]{3}")
DIGIT = re.compile(r"\d")

_QUOTED = re.compile(r'"[^"]*"')
_INTEGER_PAIR = re.compile(r"[-+]?\d+(,(0|[1-9]\d*)([eE][-+]?\d+)?)?")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
_POINTS_GROUP = re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+,\d+")
_SWAP_MARKS = str.maketrans(",.", ".,")


@dataclass(frozen=True)
class Dialect:
    """delimiter: None for white space."""

    delimiter: str | None = None
    decimal_comma: bool = False

    def split(self, line: str) -> list[str]:
        """The cells up to the last that is not empty, with points as decimal marks."""
        cells = self.split_verbatim(line)
        # A point becomes a comma, so that it cannot pass for a decimal mark.
        return [cell.translate(_SWAP_MARKS) for cell in cells] if self.decimal_comma else cells

    def split_verbatim(self, line: str) -> list[str]:
        if self.delimiter is None:
            return split_at_spaces(line)
        cells = line.split(self.delimiter)
        if '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        while cells and not cells[-1].strip():
            cells.pop()
        return cells


def detect_dialect(lines: Sequence[Line], options: ReadOptions, delimiter: str | None) -> Dialect:
    """The dialect of a table that begins with `lines`, whose `delimiter` may be known."""
    with_digits = [line for line in lines if DIGIT.search(line.text)]
    numeric = [line for line in with_digits if not WORD.search(line.text)] or with_digits[-1:]
    if not numeric:
        return Dialect(delimiter)
    body = [line.text for line in numeric]
    heading = [line.text or line.comment for line in lines[: lines.index(numeric[0])][-1:]]
    delimiter = delimiter or _delimiter_of_numbers(body, "".join(heading), options)
    if options.decimal:
        return Dialect(delimiter, options.decimal == "comma")
    cells = [cell.strip() for line in body for cell in Dialect(delimiter).split(line)]
    commas = [cell for cell in cells if "," in cell and is_number(cell.translate(_SWAP_MARKS))]
    # Semicolons separate cells only where the comma is the decimal mark.
    if commas and delimiter != ";" and all(map(_THOUSANDS.fullmatch, commas)):
        raise InvalidSpectrum.saying(
            "the comma in {commas!r} may mark decimals or thousands.",
            "Pass {--decimal:comma}, or save the numbers without thousands separators.",
            commas=commas[0],
        )
    points = [cell for cell in cells if "." in cell and is_number(cell)]
    return Dialect(delimiter, len(commas) > len(points))


def find_delimiter(lines: Sequence[str]) -> str | None:
    """The delimiter that at least half of `lines` hold outside quotes; None for white space.

    The comma is tried last, since it may be a decimal mark. A tab after a comma only aligns.
    """
    unquoted = [_QUOTED.sub("0", line).replace(",\t", ", ") for line in lines]
    return next((x for x in ";|\t," if 2 * sum(x in line for line in unquoted) >= len(lines)), None)


def _delimiter_of_numbers(body: Sequence[str], heading: str, options: ReadOptions) -> str | None:
    """As `find_delimiter`, for rows of equal width in which commas may all be decimal marks."""
    body = [line.strip() for line in body]
    # Tabs that merely align, in varying numbers, count as white space.
    if len({line.count("\t") for line in body}) > 1:
        body = [line.expandtabs() for line in body]
    if (delimiter := find_delimiter(body)) not in (",", None):
        return delimiter
    if not any("," in _QUOTED.sub("0", line) for line in body):
        return None
    if any(map(_QUOTED.search, body)) or options.decimal == "point":
        return ","
    return None if options.decimal or _commas_mark_decimals(body, heading, options) else ","


def _commas_mark_decimals(body: Sequence[str], heading: str, options: ReadOptions) -> bool:
    if all(map(_POINTS_GROUP.fullmatch, body)) and heading.count(",") != 1:
        raise _one_number_or_two(body[0])
    if any("." in line for line in body):
        return False
    cells = (cell for line in body for cell in split_at_spaces(line))
    if not all(is_number(c.translate(_SWAP_MARKS)) and c.strip(",") == c for c in cells):
        return False
    if not all(map(_INTEGER_PAIR.fullmatch, body)):
        return True
    if heading.count(",") == 1 or len(options.columns) == 2 or options.matrix:
        return False
    raise _one_number_or_two(next(line for line in body if "," in line))


def _one_number_or_two(example: str) -> InvalidSpectrum:
    return InvalidSpectrum.saying(
        "{example!r} may be one number with a decimal comma, or Re and Im.",
        "Pass {--decimal:comma} for the first, or {--decimal:point} for the second.",
        example=example[:40],
    )
