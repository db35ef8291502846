"""Records of stored designs: filtered and sorted, without reading a spectrum."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeAlias, TypedDict

from sqlalchemy import ColumnElement, Connection, Double, Select, func, or_, select

from catalog.common.messages import Option
from catalog.common.options import demand, demand_choice, suggestion
from catalog.common.values import ID_LENGTH, Json
from catalog.design.fields import FIELDS, Field
from catalog.design.provenance import ORIGINS
from catalog.design.request import REGIONS, SOLVERS
from catalog.errors import InvalidRequest
from catalog.forms.form_table import FORMS
from catalog.registry import codec, rows, schema, verifications

# A number, a list of them, a range, or text such as "16", "16..64", "..32" or "8,16,64..".
Selection: TypeAlias = int | str | range | list[int] | tuple[int, ...]

# This is larger than any stage count or order, and still fits an SQL INTEGER.
_OPEN_END = 10**9
_MOST_SPANS = 500
# What schema 0001 does not list, of a method and of its verification.
_COSTS, _RESULTS = ("evaluations", "registers"), ("ssp_coefficient", "order_residual")

_design, _verification, _names = schema.design.c, schema.verification.c, schema.design_name.c


def _column(field: Field) -> ColumnElement[Any]:
    table, name = field.column.split(".")
    column = schema.metadata.tables[table].c[name]
    return func.substr(column, 1, ID_LENGTH) if field.key in ("id", "spectrum_id") else column


# The keys of `Design.record()`, in its order, and then what only a catalog knows.
COLUMNS: dict[str, ColumnElement[Any]] = {
    **{field.key: _column(field) for field in FIELDS},
    "action": _design.action,
    "created": _design.created,
}
_DOUBLES = [key for key, column in COLUMNS.items() if isinstance(column.type, Double)]


class FilterKeywords(TypedDict, total=False):
    stages: Selection | None
    evaluations: Selection | None
    order: Selection | None
    linear_order: Selection | None
    region: str | None
    solver: str | None
    form: str | None
    verified: bool | None
    origin: str | None
    registers: Selection | None
    search: str | None


@dataclass(frozen=True, kw_only=True)
class Filter:
    """Which designs to list. A field that is None does not filter."""

    spectrum_digest: str | None = None
    stages: Selection | None = None
    evaluations: Selection | None = None
    order: Selection | None = None
    linear_order: Selection | None = None
    region: str | None = None
    solver: str | None = None
    form: str | None = None
    verified: bool | None = None
    origin: str | None = None
    registers: Selection | None = None

    def __post_init__(self) -> None:
        known = (("region", REGIONS), ("solver", SOLVERS), ("form", FORMS), ("origin", ORIGINS))
        for name, choices in known:
            if getattr(self, name) is not None:
                demand_choice(name, getattr(self, name), choices)
        demand("verified", self.verified, self.verified in (None, True, False), "true or false")

    def conditions(self) -> list[ColumnElement[bool]]:
        conditions = [
            or_(*(COLUMNS[key].between(*span) for span in spans(selection, key)))
            for key in ("stages", "order", "linear_order")
            if (selection := getattr(self, key)) is not None
        ]
        conditions += [
            COLUMNS[key] == value
            for key in ("region", "solver", "form", "verified")
            if (value := getattr(self, key)) is not None
        ]
        if self.origin is not None:
            conditions.append(_design.action.in_(ORIGINS[self.origin]))
        if self.spectrum_digest is not None:
            conditions.append(_design.spectrum == self.spectrum_digest)
        return conditions


def records(tx: Connection, wanted: Filter) -> list[Json]:
    """The records of the matching designs, oldest first."""
    found = _records(tx, *wanted.conditions())
    # These filters run in Python, since schema 0001 has no columns for them.
    for key in _COSTS:
        if (selection := getattr(wanted, key)) is not None:
            ranges = spans(selection, key)
            found = [one for one in found if any(low <= one[key] <= high for low, high in ranges)]
    return found


def facts(tx: Connection, wanted: Filter, keys: Sequence[str]) -> dict[str, Json]:
    """A few columns of the matching designs, by their digests and oldest first."""
    query = _select(keys, wanted.conditions()).order_by(_design.number)
    return {digest: _named(digest, keys, values) for digest, *values in tx.execute(query)}


def record(tx: Connection, design: str) -> Json:
    if not (found := _records(tx, _design.digest == design)):
        raise rows.damaged(schema.design, design)
    return found[0]


def sort(listed: list[Json], by: str | None = None) -> list[Json]:
    """By spectrum, order and stages; or by the columns in `by`, such as "stages,-gain".

    Empty values come last and s8 before s16, which no ORDER BY does alike on both databases.
    """
    keys = ["spectrum", "order", "stages", "name"]
    if by is not None:
        keys = [key.strip() for key in by.split(",")] + keys
    for key in reversed(keys):
        column = key.removeprefix("-").replace("-", "_")
        if column not in COLUMNS:
            hint = suggestion(column, COLUMNS) or f" The columns: {', '.join(COLUMNS)}."
            raise InvalidRequest(f"Cannot sort by {key!r}.{hint}")
        filled = [record for record in listed if record[column] is not None]
        filled.sort(key=lambda record: _rank(column, record[column]), reverse=key.startswith("-"))
        listed = filled + [record for record in listed if record[column] is None]
    return listed


def spans(selection: Selection, option: str) -> list[tuple[int, int]]:
    """The lowest and highest value of each part of `selection`, both included."""
    if isinstance(selection, range) and selection.step == 1:
        selection = f"{selection.start}..{selection.stop - 1}"
    parts = selection if isinstance(selection, list | tuple | range) else str(selection).split(",")
    found = [_span(part) for part in parts[:_MOST_SPANS]]
    if not found or None in found or len(parts) > _MOST_SPANS:
        raise InvalidRequest.saying(
            "{option} must be a number, a list such as 8,16 or a range such as 16..64, 16.. or "
            "..64, not {selection!r:.60}.",
            option=Option(option),
            selection=selection,
        )
    return [span for span in found if span]


def _span(part: object) -> tuple[int, int] | None:
    if not isinstance(part, str | Integral):
        return None
    match = re.fullmatch(r"(\d{0,9})(\.\.)?(\d{0,9})", str(part).strip())
    if not match or not (match[1] or match[3]) or (match[3] and not match[2]):
        return None
    low = int(match[1] or 0)
    high = int(match[3] or _OPEN_END) if match[2] else low
    return (low, high) if low <= high else None


def _records(tx: Connection, *conditions: ColumnElement[bool]) -> list[Json]:
    query = (
        _select(COLUMNS, conditions)
        .join(schema.design_name, _names.design == _design.digest)
        .order_by(_design.number, _names.number)
    )
    found: dict[str, Json] = {}
    for digest, *values in tx.execute(query):
        named = _named(digest, COLUMNS, values)
        if digest in found:
            found[digest]["aliases"].append(named["name"])
        else:
            found[digest] = {**named, "aliases": []}
    if any(listed["error_norm"] is None for listed in found.values()):
        missing = dict(_not_yet_listed(tx, conditions))
        return [listed | missing.get(digest, {}) for digest, listed in found.items()]
    return list(found.values())


def _select(
    keys: Iterable[str], conditions: Iterable[ColumnElement[bool]]
) -> Select[*tuple[Any, ...]]:
    is_standing = _verification.number == verifications.standing(_design.digest)
    return (
        select(_design.digest, *(COLUMNS[key].label(key) for key in keys))
        .join_from(schema.design, schema.verification, is_standing)
        .where(*conditions)
    )


def _named(digest: str, keys: Iterable[str], values: Iterable[Any]) -> Json:
    named = dict(zip(keys, values, strict=True))
    if not all(_is_number(named[key]) for key in _DOUBLES if key in named):
        raise rows.damaged(schema.design, digest)
    return named


def _not_yet_listed(
    tx: Connection, conditions: Iterable[ColumnElement[bool]]
) -> Iterator[tuple[str, Json]]:
    """Compute the fields that older schemas lack, from the tables and the results."""
    table = schema.method.c
    query = (
        _select((), [*conditions, _verification.error_norm.is_(None)])
        .add_columns(
            table.entries, table.estimator, _verification.results, _verification.evaluations
        )
        .join(schema.method, table.digest == _design.method)
    )
    # Planning registers is slow, and depends only on which coefficients are zero.
    costs: dict[bytes, Json] = {}
    for row in tx.execute(query).mappings():
        with rows.decoding(schema.design, row["digest"]):
            method, standing = codec.to_method(row), codec.to_verification(row)
            measured = {"error_norm": codec.double(method.series.error_norm(standing.order))}
            if row["evaluations"] is None:
                entries = codec.to_entries(row)
                pattern = entries[:, :2].tobytes() + (entries[:, 2:] != 0).tobytes()
                if pattern not in costs:
                    costs[pattern] = {key: getattr(method, key) for key in _COSTS}
                measured |= costs[pattern] | {key: getattr(standing, key) for key in _RESULTS}
        yield row["digest"], measured


def _is_number(value: object) -> bool:
    """SQLite lets anything into a column of doubles, and listings skip the checksums."""
    return value is None or (isinstance(value, float) and math.isfinite(value))


def _rank(column: str, value: Any) -> Any:
    if column in ("name", "spectrum"):
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), value)
    return value
