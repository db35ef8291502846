"""Tables with spaces between their cells. Where cells are blank, alignment tells the columns."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, pairwise
from statistics import mode
from typing import Self

from catalog.errors import InvalidMethod


class Placed(str):
    """A cell that knows where it stands in its line."""

    start: int
    end: int

    @classmethod
    def at(cls, text: str, start: int, end: int) -> Self:
        cell = cls(text)
        cell.start, cell.end = start, end
        return cell


def under_header(cells: list[str], header: Sequence[str]) -> list[str]:
    """`cells` with the blanks between them, if each stands under one name of its own."""
    placed, names = _placed(cells), _placed(header)
    if len(cells) >= len(header) or not placed or not names:
        return cells
    under = [[j for j, name in enumerate(names) if _overlap(cell, name)] for cell in placed]
    columns = [found[0] + len(header) - len(names) for found in under if len(found) == 1]
    return _spread(placed, columns) if len(set(columns)) == len(placed) else cells


def is_indented(cells: list[str], above: Sequence[list[str]]) -> bool:
    """Whether the row starts to the right of the first column of the rows `above`."""
    ends = [cell.end for cell in _placed([row[0] for row in above])]
    return isinstance(cells[0], Placed) and bool(ends) and cells[0].start > max(ends)


def restore_blanks(rows: Sequence[tuple[int, list[str]]], stages: int) -> list[list[str]]:
    """The cells of the rows of A and then of the weights, with the zeros that were left blank.

    rows: the number of each line, and its cells without c.
    """
    short = [i for i, (_, cells) in enumerate(rows) if 0 < len(_placed(cells)) < min(i, stages)]
    if not short:
        return [cells for _, cells in rows]
    table = [_placed(cells) for _, cells in rows]
    # Where spaces were squeezed to one, the cells line up by chance, and all to the left.
    for place in (_by_overlap, _by_pitch) if _has_padding(table, stages) else ():
        columns = place(table)
        if columns and _fits(columns, short, stages):
            return [_spread(cells, row) for cells, row in zip(table, columns, strict=True)]
    line, cells = rows[short[0]]
    raise InvalidMethod(
        f"line {line}: the row has {len(cells)} of its {min(short[0], stages)} entries, and the "
        "spaces do not show which are missing. Write the zeros, or separate the cells by commas."
    )


def _fits(columns: list[list[int]], short: list[int], stages: int) -> bool:
    width = 1 + max(max(row, default=0) for row in columns)
    return (
        all(len(set(row)) == len(row) for row in columns)
        and all(row == list(range(len(row))) for i, row in enumerate(columns) if i not in short)
        # An all-blank column cannot be placed, unless the subdiagonal shows that it is the last.
        and (width == stages or (width < stages and width - 1 in columns[width]))
    )


def _by_pitch(table: list[list[Placed]]) -> list[list[int]] | None:
    """For columns of one width, where a long cell pushes the rest of its row, as in NodePy."""
    steps = [right.start - left.start for row in table for left, right in pairwise(row)]
    pitch, margin = mode(steps or [1]), min(row[0].start for row in table if row)
    columns: list[list[int]] = []
    for row in table:
        columns.append([])
        column, start = 0, margin
        for cell in row:
            blanks = round((cell.start - start) / pitch)
            # A minus sign may stand before the column.
            if blanks < 0 or abs(cell.start - start - blanks * pitch) > min(1, pitch // 4):
                return None
            columns[-1].append(column + blanks)
            column, start = column + blanks + 1, max(start + (blanks + 1) * pitch, cell.end + 1)
    return columns


def _by_overlap(table: list[list[Placed]]) -> list[list[int]] | None:
    """The column of each cell. Cells that overlap, directly or through others, share one."""
    column_at, column, end = {}, -1, 0
    for start, stop in sorted({(cell.start, cell.end) for row in table for cell in row}):
        column += start >= end
        column_at[start], end = column, max(end, stop)
    members = defaultdict(list)
    for cell in chain.from_iterable(table):
        members[column_at[cell.start]].append(cell)
    if not all(map(_is_flush, members.values())):
        return None
    return [[column_at[cell.start] for cell in row] for row in table]


def _is_flush(cells: list[Placed]) -> bool:
    """Whether they line up at the left, the right, the centre or the point, but for a sign."""
    marks = [
        (cell.start, cell.end, (cell.start + cell.end) / 2, cell.start + len(cell.split(".")[0]))
        for cell in cells
    ]
    return any(max(places) - min(places) <= 1 for places in zip(*marks, strict=True))


def _has_padding(table: list[list[Placed]], stages: int) -> bool:
    """Whether spaces indent the weights, or stand in a run between two cells."""
    starts = [row[0].start for row in table if row]
    gaps = [right.start - left.end for row in table for left, right in pairwise(row)]
    return (
        max(gaps, default=0) > 1
        or len(set(starts)) > 1
        or any(row[0].start for row in table[stages:] if row)
    )


def _spread(cells: Sequence[str], columns: Sequence[int]) -> list[str]:
    spread = [""] * (max(columns, default=-1) + 1)
    for cell, column in zip(cells, columns, strict=True):
        spread[column] = "".join(cell)  # no longer `Placed`, since its column is settled
    return spread


def _placed(cells: Sequence[str]) -> list[Placed]:
    return [cell for cell in cells if isinstance(cell, Placed)]


def _overlap(one: Placed, other: Placed) -> bool:
    return one.start < other.end and other.start < one.end
