"""`rkcat list`, `show` and `runs`. None of them writes."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from catalog.cli.family_records import print_family, print_family_history
from catalog.cli.output import (
    LINE_WIDTH,
    Column,
    Record,
    Style,
    cell,
    given,
    json_option,
    open_catalog,
    print_fields,
    print_json,
    print_notes,
    print_table,
    short_time,
    table_options,
    tell,
)
from catalog.cli.records import DESIGN_COLUMNS, columns_of, describe_request, print_records
from catalog.design.fields import FIELDS
from catalog.design.request import REGIONS, SOLVERS
from catalog.forms.form_table import FORMS

if TYPE_CHECKING:
    from catalog.api import Catalog
    from catalog.design.design import Design
    from catalog.families.family import Family

RUN_COLUMNS = (
    Column("time", "time (UTC)"),
    Column("action"),
    Column("status"),
    Column("seconds", format=".2f"),
    Column("what", "method or request"),
)
HISTORY_COLUMNS = (
    Column("time", "time (UTC)"),
    Column("verified"),
    Column("digits"),
    Column("order"),
    Column("spectrum"),
    Column("dt"),
    Column("excess", format=".1e"),
)

stages_filter = click.option(
    "-s", "--stages", metavar="RANGE", help="Such as 16, 8,16, 16..64 or ..32."
)


@click.command("list")
@click.option("--spectrum", metavar="SPECTRUM", help="Only methods made for these eigenvalues.")
@stages_filter
@click.option("--evaluations", metavar="RANGE", help="Of F in a step; below S in a paired family.")
@click.option("-p", "--order", metavar="RANGE", help="Such as 2, or 3.. for at least 3.")
@click.option("--linear-order", metavar="RANGE", help="The order on linear problems.")
@click.option("--region", type=click.Choice(REGIONS))
@click.option("--solver", type=click.Choice(SOLVERS))
@click.option("--form", type=click.Choice(FORMS))
@click.option("--origin", type=click.Choice(["designed", "published", "imported"]))
@click.option("--registers", metavar="RANGE", help="Such as ..3 for at most 3.")
@click.option("--search", metavar="WORDS", help="In names, authors and purposes; best first.")
@click.option("--verified/--unverified", default=None, help="By the latest verification.")
@click.option("--sort", metavar="COLUMN,...", help="Keys of --json. A minus reverses: -gain.")
@click.option("--families", is_flag=True, help="Only families. JSON and CSV need this for them.")
@table_options
def list_(style: Style, families: bool, **options: Any) -> None:
    """List the stored methods, and then the families.

    S is the number of stages and p the order. The gain is the stable step per evaluation of F,
    over that of classical RK4. "amplif." is the internal amplification of round-off, "stage" the
    largest stage, and "reg." the number of registers. "SSP" is the SSP coefficient, and "error" the
    principal error norm, which --sort error_norm shows.

    \b
    Example:
      rkcat list --stages 16..64 --order 2 --sort -gain
    """
    db = open_catalog()
    records = [] if families else db.records(**given(options))
    listed = db.families(**given(options | {"sort": None})) if families or style == "text" else []
    columns, order = list(DESIGN_COLUMNS), (options["sort"] or "").replace("-", "_")
    # A step is SSP only up to this coefficient times Euler's, which may be far less than dt.
    if re.search(r"ssp|strong", f"{options['form']} {options['search']} {order}", re.IGNORECASE):
        columns.insert(columns.index(columns_of("dt")[0]) + 1, *columns_of("ssp_coefficient"))
    if "error_norm" in order:
        columns.insert(-1, *columns_of("error_norm"))
    if any(record["aliases"] for record in records):
        columns.append(Column("aliases", "also"))
    print_records(records, style, columns, families=listed)
    if not records and not listed:
        _explain_nothing(
            db,
            "No method matches."
            if given(options) or families or db.families()
            else "The catalog is empty.",
        )
        by_evaluations = options | {"stages": None, "evaluations": options["stages"]}
        if options["stages"] and not options["evaluations"] and db.records(**given(by_evaluations)):
            tell(f"--stages counts the rows of a table. Try --evaluations {options['stages']}.")


@click.command()
@click.argument("method")
@json_option
def show(method: str, style: Style) -> None:
    """Show a method or a family, with its provenance and every verification.

    \b
    Example:
      rkcat show disk-s16-p2
    """
    db = open_catalog()
    details = db.describe(method)
    if style == "json":
        print_json(details)
    elif details.get("kind") == "family":
        print_family(details)
        click.echo()
        print_fields(_origins(db.get(method)))
        click.echo("\nverifications")
        print_family_history(details["verifications"])
    else:
        print_fields(_summary(details))
        click.echo()
        print_fields(_origins(db.get(method)))
        click.echo("\nverifications")
        history = [{**one, "time": short_time(one["time"])} for one in details["verifications"]]
        print_records(history, style, HISTORY_COLUMNS)
    print_notes(details["notes"])


def _summary(details: Record) -> Record:
    spectrum, round_off = details["spectrum"], cell(details["round_off"], ".1e")
    if spectrum is not None:
        estimate = ", an estimate" if details["spectrum_is_estimate"] else ""
        spectrum += f" ({details['spectrum_id']}{estimate})"
    if details["truncation_error"] is not None:
        power = details["linear_order"] + 1
        round_off += f", beside dt^{power} = {details['truncation_error']:.1e}"
    return {
        "name": details["name"],
        "other names": details["aliases"],
        "id": details["id"],
        "same table as": details["same_table"],
        "spectrum": spectrum,
        "problem": details["spectrum_description"],
        **dict(_figures(details)),
        "failures": "; ".join(details["failures"]) or None,
        "verification": "out of date" if details["out_of_date"] else None,
        "smaller steps stable": details["smaller_steps_stable"],
        "round-off in a step": round_off,
    }


def _figures(details: Record) -> Iterator[tuple[str, str | None]]:
    """The fields that have a title, and the words for those that could mislead without any."""
    for one in FIELDS:
        if not one.title or details[one.key] is None:
            continue
        text = cell(details[one.key], one.format)
        if one.key == "dt_upper_bound":
            yield "optimality", details["optimality"]
        elif one.key == "gain" and details["gain_in_words"]:
            yield one.title, f"{text}, which is {details['gain_in_words']}"
        elif one.key == "verified" and details["verified"] and details["dt"] is None:
            yield one.title, "yes, but only the order: there is no spectrum to be stable on"
        else:
            yield one.title, text
        if one.key == "dt":
            yield "on another mesh", details["step_scaling"]


def _origins(design: Design | Family) -> Record:
    from catalog.reporting.origins import of_design

    told: dict[str, list[str]] = {}
    for title, text in of_design(design):
        told.setdefault(title if title[1].isupper() else title[0].lower() + title[1:], []).append(
            text
        )
    return {"paper": design.provenance.get("citation"), **told}


@click.command()
@click.option("--failed", is_flag=True, help="Only the runs that failed.")
@table_options
def runs(failed: bool, style: Style) -> None:
    """List every attempt to make or import a method, oldest first.

    \b
    Example:
      rkcat runs --failed
    """
    db = open_catalog()
    records = db.runs(failed=failed)
    if style == "text":
        lines = [{**run, "time": short_time(run["time"]), "what": _what(run)} for run in records]
        print_table(lines, RUN_COLUMNS, style, below=_wrapped_error)
    else:
        print_table(records, RUN_COLUMNS[:-1], style)
    if not records:
        _explain_nothing(db, "No run has failed." if failed else "There are no runs.")


def _what(run: Record) -> str:
    if run["name"] is None and run["stages"] is not None:
        return describe_request(run)
    return cell(run["name"] or run["id"])


def _wrapped_error(run: Record) -> list[str]:
    return textwrap.wrap(
        cell(run["error"] or ""), LINE_WIDTH, initial_indent="  ", subsequent_indent="  "
    )


def _explain_nothing(db: Catalog, reason: str) -> None:
    tell(reason if db.exists() else f"There is no catalog at {db} yet.")
