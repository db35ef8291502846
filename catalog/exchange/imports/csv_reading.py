"""Reading our CSV tables, which have a header, and Butcher tableaus, which need none."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

import numpy as np

from catalog.common.limits import MAX_STAGES, check_limit
from catalog.errors import InvalidMethod, errors_located
from catalog.exchange.imports.alignment import under_header
from catalog.exchange.imports.butcher_reading import from_rows, read_tableau, with_blanks
from catalog.exchange.imports.candidate import Candidate, File, digits_of
from catalog.exchange.imports.csv_rows import Row, split_rows
from catalog.exchange.imports.polynomial_files import from_monomials, from_pseudo_extrema
from catalog.exchange.numerals import number, shown, to_number
from catalog.exchange.writing import SIGNATURE
from catalog.methods.method import Method

# Titles and comments above a header are a few lines, not more.
LINES_ABOVE_HEADER = 50
_MATRIX_COLUMN = re.compile(r"a\d{1,4}$")
_SYNONYMS = {
    "α": "alpha",
    "β": "beta",
    "real": "re",
    "imag": "im",
    "i": "stage",
    "bembedded": "bhat",
    "embedded": "bhat",
}


class Record(NamedTuple):
    """A row under a header."""

    line: int
    cells: dict[str, str]

    def number(self, column: str) -> Decimal:
        if not self.cells.get(column):
            raise InvalidMethod(f"line {self.line}: the column {column} is empty.")
        return number(self.cells[column], self.line)

    def whole(self, column: str) -> int:
        if (value := self.number(column)) != int(value):
            raise InvalidMethod(
                f"line {self.line}: {column} must be a whole number, not {shown(str(value))}."
            )
        return int(value)

    def weight(self, prefix: str = "") -> tuple[int, float, float]:
        alpha, beta = (float(self.number(prefix + name)) for name in ("alpha", "beta"))
        return self.whole(f"{prefix}l"), alpha, beta

    def of_matrix(self) -> list[str]:
        """The cells a1, a2, …, up to the last that is not blank."""
        used = (int(x[1:]) for x, cell in self.cells.items() if cell and _MATRIX_COLUMN.match(x))
        return [self.cells.get(f"a{j}", "") for j in range(1, max(used, default=0) + 1)]


Reader = Callable[[list[Record]], Candidate]


def recognizes(file: File) -> bool:
    """Any text but an export of code, or a bare list of numbers."""
    is_list = to_number(file.first_line) and not re.search(r"[,;|]|\S[ \t]+\S", file.text)
    return bool(file.text.strip()) and not is_list and SIGNATURE not in file.first_line


def read(file: File) -> list[Candidate]:
    rows = split_rows(file.text)
    for position, row in enumerate(rows[:LINES_ABOVE_HEADER]):
        header = _header(row)
        below = rows[position + 1 :]
        for columns, reader in _READERS.items():
            if set(columns) <= set(header):
                return _read_each(reader, _by_method(row, below))
        if {"c", "a1"} <= set(header):
            return [read_tableau(_in_book_order(row, below))]
        _refuse_near_miss(header, row.line)
    return [read_tableau(rows)]


def _read_each(reader: Reader, methods: list[list[Record]]) -> list[Candidate]:
    candidates = []
    for records in methods:
        line, cells = records[0]
        with errors_located(f"the method from line {line}") if len(methods) > 1 else nullcontext():
            candidates.append(replace(reader(records), name=cells.get("name") or None))
    return candidates


def _in_book_order(heading: Row, rows: list[Row]) -> list[Row]:
    """The columns c, a1, a2, … of a tableau whose last row is b."""
    records = chain.from_iterable(_by_method(heading, rows))
    return [Row(row.line, [row.cells.get("c", ""), *row.of_matrix()]) for row in records]


def _header(row: Row) -> list[str]:
    words = (re.sub(r"[\W_]", "", cell.lower()) for cell in row.cells)
    return [_SYNONYMS.get(word, word) for word in words]


def _refuse_near_miss(header: list[str], line: int) -> None:
    if {"k", "l"} <= set(header) or {"alpha", "beta"} <= set(header):
        missing = next(name for name in ("k", "l", "alpha", "beta") if name not in header)
        raise InvalidMethod(f"line {line}: a Shu-Osher table needs the column {missing} too.")
    if header[-2:] == ["stage", "c"] or {"id", "verified"} <= set(header):
        raise InvalidMethod.saying(
            "this table does not define a method.", "Export {--table:shu-osher}."
        )


def _by_method(heading: Row, rows: list[Row]) -> list[list[Record]]:
    """A table of several methods tells them apart by `id` and `name`."""
    header, header_line = _header(heading), heading.line
    if len(set(named := [name for name in header if name])) < len(named):
        raise InvalidMethod(f"line {header_line}: two columns have the same name.")
    methods = defaultdict(list)
    for row in rows:
        if to_number(row.cells[-1]) is None and _header(row) == header:
            continue
        if len(row.cells) > len(header):
            raise InvalidMethod(
                f"line {row.line} has {len(row.cells)} cells, and the header {len(header)}. "
                f"With decimal commas, separate the cells by semicolons."
            )
        cells = dict(zip(header, under_header(row.cells, heading.cells), strict=False))
        methods[cells.get("id"), cells.get("name")].append(Record(row.line, cells))
    if not methods:
        raise InvalidMethod(f"there are no rows below the header on line {header_line}.")
    return list(methods.values())


def _shu_osher(records: list[Record]) -> Candidate:
    entries = ((row.whole("k"), *row.weight()) for row in records)
    weights = (row.weight("estimator") for row in records if row.cells.get("estimatorl"))
    method = Method(entries, weights)
    return Candidate(method=method, digits=digits_of(x for e in method.entries for x in e[2:]))


def _butcher(records: list[Record]) -> Candidate:
    check_limit(len(records), MAX_STAGES, "stages", "Check that this is the right file.")
    if "stage" in records[0].cells:
        records = _in_sequence(records, "stage", first=1)
    rows = with_blanks([Row(record.line, record.of_matrix()) for record in records], len(records))
    times = [float(row.number("c")) for row in records] if "c" in records[0].cells else None
    is_pair = any(row.cells.get("bhat") for row in records)
    embedded = [float(row.number("bhat")) for row in records] if is_pair else None
    return from_rows(rows, [float(row.number("b")) for row in records], times, embedded)


def _pseudo_extrema(records: list[Record]) -> Candidate:
    check_limit(len(records) + 1, MAX_STAGES, "stages", "Check that these are not eigenvalues.")
    return from_pseudo_extrema(np.array([complex(x.number("re"), x.number("im")) for x in records]))


def _monomial(records: list[Record]) -> Candidate:
    check_limit(len(records) - 1, MAX_STAGES, "stages", "Check that this is the right file.")
    return from_monomials(
        [x.number("coefficient") for x in _in_sequence(records, "power", first=0)]
    )


def _in_sequence(records: list[Record], column: str, *, first: int) -> list[Record]:
    ordered = sorted(records, key=lambda record: record.whole(column))
    for expected, record in enumerate(ordered, start=first):
        if (found := record.whole(column)) != expected:
            raise InvalidMethod(f"line {record.line}: expected {column} {expected}, got {found}.")
    return ordered


_READERS: dict[tuple[str, ...], Reader] = {
    ("k", "l", "alpha", "beta"): _shu_osher,
    ("b", "a1"): _butcher,
    ("re", "im"): _pseudo_extrema,
    ("power", "coefficient"): _monomial,
}
