"""Designs as the commands print them: which columns a table has, and the notes below it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import click

from catalog.cli.family_records import print_families
from catalog.cli.output import (
    LINE_WIDTH,
    Column,
    NumberText,
    Record,
    Style,
    aligned,
    cell,
    print_notes,
    print_table,
)
from catalog.common.text import ESTIMATE_NOTE, round_down
from catalog.design.fields import FIELDS
from catalog.design.request import Request
from catalog.verification.result import LINEAR_WAVES, ORDER_TOLERANCE, removed_notes

if TYPE_CHECKING:
    from catalog.common.values import Json
    from catalog.design.design import Design


def columns_of(*keys: str) -> tuple[Column, ...]:
    """The columns for these fields of a design."""
    known = {one.key: Column(one.key, one.heading, one.format) for one in FIELDS}
    return tuple(known[key] for key in keys)


_STAGES, _ORDER, _GAIN = columns_of("stages", "order", "gain")
_LIMIT, _TOLERANCE = columns_of("binding_limit", "wave_tolerance")
# Each of these columns follows the first one, in a table whose records need it.
_FURTHER_COLUMNS: tuple[tuple[Column, Column, Callable[[Sequence[Record]], bool]], ...] = (
    (
        _ORDER,
        Column("linear_order", "lin. p"),
        lambda records: any(one["linear_order"] != one["order"] for one in records),
    ),
    (
        _STAGES,
        Column("evaluations", "evals"),
        lambda records: any(one["evaluations"] != one["stages"] for one in records),
    ),
    (_GAIN, _LIMIT, lambda records: any(one[_LIMIT.key] for one in records)),
    (_GAIN, _TOLERANCE, lambda records: len({one[_TOLERANCE.key] for one in records}) > 1),
)
# From a table that is too wide, these go in turn. Remarks are first cut short.
REMARKS, SHORTEST_REMARK = ("aliases", "origin"), 22
DISPENSABLE = ("internal_amplification", "id", *REMARKS, "largest_stage")
DESIGN_COLUMNS = columns_of(
    "name",
    "id",
    "stages",
    "order",
    "dt",
    "gain",
    "internal_amplification",
    "largest_stage",
    "registers",
    "verified",
)


def print_records(
    records: Sequence[Record],
    style: Style,
    columns: Sequence[Column] = DESIGN_COLUMNS,
    *,
    empty: str = "",
    families: Sequence[Record] = (),
) -> None:
    """Print designs' records. In text, a step that rests on an estimate is marked with ~.

    families: these follow, in text as a table of their own.
    """
    if style != "text":
        print_table([*records, *families], columns, style)
        return
    columns = list(columns)
    for after, column, is_needed in _FURTHER_COLUMNS:
        if after in columns and column not in columns and is_needed(records):
            columns.insert(columns.index(after) + 1, column)
    if grows := any(removed_notes(one.get("removed_excess")) for one in records):
        columns = [*columns, *columns_of("removed_excess")]
    shown = [{**one, "dt": _step(one), "verified": _verdict(one)} for one in records]
    print_table(*_fitted(shown, columns), style, empty=empty)
    if any(record.get("frequency") for record in records):
        click.echo(LINEAR_WAVES)
    if any(record.get("spectrum_is_estimate") for record in records):
        click.echo(f"~ {ESTIMATE_NOTE}")
    if grows:
        click.echo("removed: |P| - 1 on the eigenvalues that cleaning removed. Above 0, they grow.")
    if families:
        click.echo(nl=bool(records))
        print_families(families, style)


def _fitted(records: list[Json], columns: Sequence[Column]) -> tuple[list[Json], Sequence[Column]]:
    """Within LINE_WIDTH, as far as shortening remarks and leaving out columns can achieve that."""

    def excess() -> int:
        return max(map(len, aligned(records, columns))) - LINE_WIDTH

    for key in DISPENSABLE:
        if key in REMARKS and excess() > 0:
            texts = [cell(record.get(key)) for record in records]
            room = max(*map(len, texts), 0) - excess()
            if room >= SHORTEST_REMARK:
                cut = (text if len(text) <= room else text[: room - 1] + "…" for text in texts)
                records = [{**one, key: text} for one, text in zip(records, cut, strict=True)]
        if excess() > 0:
            columns = [column for column in columns if column.key != key]
    return records, columns


def print_designs(designs: Sequence[Design], style: Style) -> None:
    """Print the designs' records, and their notes on standard error."""
    print_records([design.record() for design in designs], style)
    of_spectra = dict.fromkeys(
        note for design in designs if design.spectrum is not None for note in design.spectrum.notes
    )
    print_notes(of_spectra)
    for design in designs:
        label = f"{design.name}: " if len(designs) > 1 else ""
        print_notes(label + note for note in design.notes if note not in of_spectra)


def describe_request(record: Record) -> str:
    """For a request that has no method, and so no name."""
    spectrum = record["spectrum"] or record["spectrum_id"]
    traits = Request.from_stored(record["request"]).traits()
    return ", ".join([f"{spectrum}, S = {record['stages']}, p = {record['order']}", *traits])


def _step(record: Record) -> NumberText | None:
    if record.get("dt") is None:
        return None
    dt = round_down(record["dt"])
    return NumberText(("~" if record.get("spectrum_is_estimate") else "") + cell(dt))


def _verdict(record: Record) -> object:
    """A method that passed at a looser tolerance shows its residual in place of a plain yes."""
    verified, residual = record.get("verified"), record.get("order_residual") or 0
    return f"to {residual:.0e}" if verified and residual > ORDER_TOLERANCE else verified
