"""Reading a Butcher tableau that is laid out as in a book:

0,                          0,   0
1/2, 1/2        or          1/2, 0      without the column c
,    0,  1                  0,   1
"""

import re
from dataclasses import replace
from itertools import dropwhile

import numpy as np

from catalog.common.limits import MAX_STAGES, check_limit
from catalog.common.values import FloatArray
from catalog.errors import InvalidMethod
from catalog.exchange.imports.alignment import is_indented, restore_blanks
from catalog.exchange.imports.candidate import Candidate, digits_of
from catalog.exchange.imports.csv_rows import Row
from catalog.exchange.numerals import number, to_number
from catalog.exchange.pairs import without_repeated_result
from catalog.methods.method import Method
from catalog.verification.result import ORDER_TOLERANCE

# A sum that is off by more than this is not rounded. It is a typing error or another layout.
MAX_ROUNDING_ERROR = 1e-2
_WEIGHTS_LABEL = re.compile(r"|b.{0,5}|weights?", re.IGNORECASE)
_ORDER = re.compile(r"(?:[pq] ?= ?|order ?)?\(?[1-9]\d?\)?(?:\(\d\d?\))?", re.IGNORECASE)
LAYOUT = "A tableau has the rows `c_i, a_i1, a_i2, …` and then `, b_1, b_2, …`."


def read_tableau(rows: list[Row]) -> Candidate:
    rows = _without_headings(rows)
    if len(rows) < 2:
        raise InvalidMethod(f"found no table of coefficients. {LAYOUT}")
    check_limit(len(rows) - 2, MAX_STAGES, "stages", "Check that this is the right file.")
    rows = _with_blank_corner(rows)
    stages, has_times = _layout(rows)
    check_limit(stages, MAX_STAGES, "stages", "Check that this is the right file.")
    times = [float(number(cells[0], line)) for line, cells in rows[:stages]] if has_times else None
    if has_times:
        rows = [
            Row(row.line, row.cells[_has_label(row, i, stages) :]) for i, row in enumerate(rows)
        ]
    rows = with_blanks(rows, stages)
    b = _weights(rows[stages], stages)
    if len(rows) == stages + 1:
        return from_rows(rows[:stages], b, times)
    embedded, remark = _embedded(rows[-1], b)
    candidate = from_rows(rows[:stages], b, times, embedded)
    return replace(candidate, remarks=(*candidate.remarks, f"Line {rows[-1].line} {remark}."))


def _embedded(row: Row, b: list[float]) -> tuple[list[float] | None, str]:
    """From a second row of weights, which some books give as their difference from `b`."""
    weights = _numbers(row)
    weights += [0.0] * (len(b) - len(weights))
    if len(weights) <= len(b) + 1 and abs(sum(weights) - 1) <= MAX_ROUNDING_ERROR:
        return weights, "was taken for embedded weights"
    if len(weights) <= len(b) + 1 and abs(sum(weights)) <= MAX_ROUNDING_ERROR:
        embedded = [own - error for own, error in zip([*b, 0.0], weights, strict=False)]
        return embedded, "was taken for the weights of an error estimate"
    return None, f"was left out, since it is not {len(b)} embedded weights that sum to 1"


def with_blanks(rows: list[Row], stages: int) -> list[Row]:
    """The rows of A and of the weights, with the blanks that only their alignment shows."""
    restored = restore_blanks(rows, stages)
    return [Row(row.line, cells) for row, cells in zip(rows, restored, strict=True)]


def _has_label(row: Row, position: int, stages: int) -> bool:
    """Whether the first cell is c, or stands in the corner below it. A footer is neither."""
    if position < stages or len(row.cells) > stages:
        return True
    return not _starts_with_number(row) and (position == stages or len(row.cells) > 1)


def _weights(row: Row, stages: int) -> list[float]:
    b = _numbers(row)
    # Blanks at the end are zeros, if the weights are complete without them.
    if len(b) > stages or (len(b) < stages and abs(sum(b) - 1) > MAX_ROUNDING_ERROR):
        raise InvalidMethod(f"line {row.line}: {len(b)} weights for {stages} stages. {LAYOUT}")
    return b + [0.0] * (stages - len(b))


def _with_blank_corner(rows: list[Row]) -> list[Row]:
    """With an empty first cell in the rows of weights, in place of an order or an indent."""
    rows = list(rows)
    for position in range(max(len(rows) - 2, 1), len(rows)):
        line, cells = rows[position]
        if is_indented(cells, [row.cells for row in rows[:position]]):
            rows[position] = Row(line, ["", *cells])
    if not _has_order(rows[-1]):
        return rows
    # A last stage that is the result looks like weights of order 1, but repeats them.
    before, last = (row.cells[1:] for row in rows[-2:])
    is_stage = rows[-2].cells[0] == "1" and (len(last) > len(rows) - 2 or before == last)
    count = 2 if len(rows) > 2 and _has_order(rows[-2]) and not is_stage else 1
    return [*rows[:-count], *(Row(line, ["", *cells[1:]]) for line, cells in rows[-count:])]


def _has_order(row: Row) -> bool:
    """Whether an order stands before weights. They sum to 1, so it is not one of them."""
    weights = [to_number(cell or "0") for cell in row.cells[1:]]
    total = sum(float(weight or 0) for weight in weights)
    return bool(_ORDER.fullmatch(row.cells[0])) and abs(total - 1) <= MAX_ROUNDING_ERROR


def from_rows(
    rows: list[Row], b: list[float], c: list[float] | None, embedded: list[float] | None = None
) -> Candidate:
    """From the rows of A, in which a blank is 0. `c` is only compared with their sums."""
    A = np.zeros((len(b), len(b)))
    for i, row in enumerate(rows):
        values = _numbers(row)
        if any(values[i:]):
            raise InvalidMethod(
                f"line {row.line}: stage {i + 1} has an entry on or above the diagonal, so the "
                f"method is not explicit."
            )
        A[i, : len(values[:i])] = values[:i]
    remarks = () if c is None else _compare_times(A, c, rows)
    digits = digits_of(np.unique(np.r_[A.ravel(), b]))
    method = without_repeated_result(Method.from_butcher(A, b, embedded))
    return Candidate(method=method, digits=digits, remarks=remarks)


def _compare_times(A: FloatArray, c: list[float], rows: list[Row]) -> tuple[str, ...]:
    sums = A.sum(axis=1)
    errors = np.abs(sums - c) / np.maximum(1, np.abs(A).sum(axis=1))
    if errors[worst := int(errors.argmax())] <= ORDER_TOLERANCE:
        return ()
    mismatch = (
        f"{rows[worst].line}: c is {c[worst]:.15g}, but the row of A sums to {sums[worst]:.15g}."
    )
    if errors[worst] > MAX_ROUNDING_ERROR:
        raise InvalidMethod(f"line {mismatch} {LAYOUT}")
    return (f"Line {mismatch} The sums are used as stage times.",)


def _without_headings(rows: list[Row]) -> list[Row]:
    """Without titles, and without the numbers that pandas gives to columns and rows."""
    for position, (_, cells) in enumerate(rows[:-2]):
        labels = cells if cells[0] else cells[1:]
        if len(labels) > 2 and labels == [str(j) for j in range(len(labels))]:
            if not cells[0] and position == 0:
                return [Row(line, cells[1:]) for line, cells in rows[1:] if cells[1:]]
            return rows[position + 1 :]
        if not _is_title(rows[position]):
            break
    return list(dropwhile(_is_title, rows))


def _is_title(row: Row) -> bool:
    """A row of numbers is not a title, even if its first cell is unreadable."""
    rest = [to_number(cell) for cell in row.cells[1:]]
    return not _starts_with_number(row) and (len(rest) < 2 or None in rest)


def _layout(rows: list[Row]) -> tuple[int, bool]:
    """The stages, and whether the first column is c. One or two rows of weights end the table."""
    for stages in (len(rows) - 2, len(rows) - 1):
        if stages and _WEIGHTS_LABEL.fullmatch(rows[stages].cells[0]):
            return stages, True
    line, last = rows[-1]
    _numbers(rows[-1])  # A footer is reported as such, and not as missing weights.
    stages = min(len(last), len(rows) - 1)
    if len(rows) > stages + 2:
        raise InvalidMethod(
            f"line {line}: {len(last)} weights for {len(rows) - 1} stages. {LAYOUT}"
        )
    # Beside a column c, the subdiagonal of A lies where a bare A has its diagonal of zeros.
    on_diagonal = (cells[i : i + 1] for i, (_, cells) in enumerate(rows[:stages]))
    return stages, len(last) > stages or any(to_number(x[0]) for x in on_diagonal if x)


def _starts_with_number(row: Row) -> bool:
    return to_number(row.cells[0]) is not None


def _numbers(row: Row) -> list[float]:
    return [float(number(cell, row.line)) if cell else 0.0 for cell in row.cells]
