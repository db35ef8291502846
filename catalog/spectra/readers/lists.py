"""Lists in brackets, as Python, NumPy, Julia, MATLAB and Mathematica print them."""

import re
from collections.abc import Iterator, Sequence

from catalog.spectra.readers.lines import ALWAYS_READ, Line
from catalog.spectra.readers.numbers import split_at_spaces

# `[`, `{`, `lam = [`, `array([` or `ComplexF64[`, but no heading such as `rate[1/s]`.
_OPENING = re.compile(
    r"\s*+(?:[\w\[\]]++\s*+=\s*+)?(?:(?:np\.)?array\(|[A-Z]\w*+(?:\{\w+\})?(?=\[))?"
    r"(?=[\[{]\s*+(?:$|[-+.(\[\]{}'\"]|\d++(?!/)|I\b|np\.|(?i:nan|inf)))"
)
_CLOSING = re.compile(r"[\s;,)']*+(?:dtype=\w+\))?")
_STRUCTURE = re.compile(r"([\[\]{};])")


def opens_list(line: Line) -> bool:
    return _OPENING.match(line.text) is not None


def list_rows(lines: Sequence[Line], *, is_matrix: bool) -> tuple[list[Line], bool]:
    """The list's rows, with tabs between their cells, and whether they form a table.

    If they do not, line breaks mean nothing and every cell is an eigenvalue.
    """
    rows: list[tuple[int, list[str]]] = []
    is_table, is_open, is_wrapped = is_matrix, False, False
    for number, depth, piece in _pieces(lines):
        if piece in "[]{};":
            is_table |= depth > 1 or (piece == ";" and depth == 1)
            is_open = False
        elif cells := _cells(piece):
            if not is_open:
                rows.append((number, []))
            rows[-1][1].extend(cells)
            # An inner list is one row, however many lines it takes.
            is_open = depth > 1
            is_wrapped |= piece.endswith(",") or cells[-1][-1] in "ijmI)"
    widths = {len(cells) for _, cells in rows}
    # MATLAB needs no semicolon at the end of a row.
    is_table |= not is_wrapped and len(rows) > 1 and widths in ({2}, {len(rows)})
    return [Line(number, "\t".join(cells)) for number, cells in rows], is_table


def _pieces(lines: Sequence[Line]) -> Iterator[tuple[int, int, str]]:
    """Each bracket, semicolon and stretch between them, with its line number and depth."""
    depth = 0
    for line in lines:
        opening = _OPENING.match(line.text) if line is lines[0] else None
        text = line.text[opening.end() if opening else 0 :]
        for piece in filter(None, map(str.strip, _STRUCTURE.split(text))):
            if depth == 0 and not opening:
                if not _CLOSING.fullmatch(piece):
                    raise line.error(f"{piece[:40]!r} follows the end of the list. {ALWAYS_READ}")
                continue
            opening = None
            depth += piece in ("[", "{")
            yield line.number, depth, piece
            depth -= piece in ("]", "}")
    if depth:
        raise lines[-1].error("the list has no closing bracket, so it may be cut short")


def _cells(piece: str) -> list[str]:
    items = piece.replace("'", " ").split(",")
    return [cell for item in items for cell in split_at_spaces(item)]
