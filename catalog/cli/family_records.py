"""Families as the commands print them."""

from collections.abc import Sequence

import click

from catalog.cli.output import (
    Column,
    NumberText,
    Record,
    Style,
    cell,
    print_fields,
    print_table,
    short_time,
)
from catalog.common.text import ESTIMATE_NOTE, round_down

_COLUMNS = (
    Column("name", "family"),
    Column("id"),
    Column("levels"),
    Column("stages", "S"),
    Column("order", "p"),
    Column("dt"),
    Column("saving", format=".3g"),
    Column("conservative"),
    Column("verified"),
)
_LEVEL_COLUMNS = (Column("level"), Column("evaluations"), Column("reach"), Column("cells"))
_HISTORY_COLUMNS = (
    Column("time", "time (UTC)"),
    Column("verified"),
    Column("order_residual", "residual", ".1e"),
    Column("growth", format=".1e"),
    Column("problem", "checked on"),
)


def print_families(records: Sequence[Record], style: Style) -> None:
    if style == "text":
        records = [{**one, **_in_brief(one)} for one in records]
    print_table(records, _COLUMNS, style)


def print_family(record: Record) -> None:
    """Its levels, and then its figures."""
    levels = [
        {**member, "level": level, "reach": round_down(member["reach"])}
        for level, member in enumerate(record["members"])
    ]
    print_table(levels, _LEVEL_COLUMNS[: 3 if record["saving"] is None else 4], "text")
    click.echo()
    dt, saving = _in_brief(record)["dt"], record["saving"]
    print_fields(
        {
            "name": record["name"],
            "other names": record.get("aliases"),
            "id": record["id"],
            "spectrum": record["spectrum"] or record["spectrum_id"],
            "~": ESTIMATE_NOTE if record["spectrum_is_estimate"] else None,
            "form": record["form"],
            "order": record["order"],
            "conservative": record["conservative"],
            "dt": f"{dt}, where the smallest cells have the spectral radius {record['radius']:.6g}",
            "saving": saving
            and f"{saving:.3g} times fewer evaluations of cells than the largest member alone",
            "verified": record["verified"],
            "checked on": "; ".join(record["checked_on"]),
            "growth": _growth_in_words(record["growth"], record["step_norm"]),
        }
    )


def print_family_history(verifications: Sequence[Record]) -> None:
    """A line for each problem that the family was checked on."""
    lines = [
        {**one, **check, "time": short_time(one["time"]), "verified": not one["failures"]}
        for one in verifications
        for check in one["checks"]
    ]
    print_table(lines, _HISTORY_COLUMNS, "text")


def _growth_in_words(growth: float, norm: float) -> str:
    mode = f"a mode grows by at most {growth:.1e}" if growth > 1e-12 else "no mode grows"
    return f"{mode} in a step; one step magnifies a state of the models at most {norm:.3g} times"


def _in_brief(record: Record) -> Record:
    first, *_, last = 2 * [member["evaluations"] for member in record["members"]]
    dt = NumberText("~" * record["spectrum_is_estimate"] + cell(round_down(record["dt"])))
    return {"levels": len(record["members"]), "stages": f"{first}..{last}", "dt": dt}
