"""`rkcat best`: a ranking, and the advice below it."""

from typing import Any

import click

from catalog.cli.design_commands import request_options
from catalog.cli.output import (
    Column,
    Record,
    Style,
    given,
    open_catalog,
    print_notes,
    progress_bar,
    table_options,
)
from catalog.cli.query_commands import stages_filter
from catalog.cli.records import columns_of, print_records
from catalog.cli.spectrum_commands import read_options
from catalog.design.request import ACCURACY_OPTIONS
from catalog.verification.result import ORDER_TOLERANCE, removed_notes

BEST_COLUMNS: tuple[Column, ...] = (
    Column("mark", " "),
    *columns_of("name", "stages", "order", "registers", "dt", "gain"),
    Column("origin", "designed for, or paper"),
)
SSP_COLUMNS = (*columns_of("binding_limit"), Column("takes_limiter", "limiter"))
BY_STABILITY_ALONE = (
    "This ranks by stability alone. To rank at equal error, give --frequency and --tolerance."
)
NOT_FOR_LIMITERS = (
    "Where `limiter` says no, the method is SSP but its table is not written in Euler steps, so "
    "a limiter after each stage may not keep the bound."
)


@click.command()
@click.argument("spectrum")
@click.option("-p", "--order", type=int, help="The least order on nonlinear problems.")
@stages_filter
@click.option("--registers", type=int, help="The most arrays that a step may hold, F's included.")
@click.option(
    "--euler-dt",
    type=float,
    metavar="DT",
    help="Demand SSP too, where forward Euler keeps your bound up to this step.",
)
@click.option(
    "--limit",
    type=click.IntRange(min=0),
    default=20,
    show_default=True,
    help="How many of the best to show beside the classical methods; 0 for all.",
)
@request_options(*ACCURACY_OPTIONS)
@read_options
@table_options
def best(
    spectrum: str,
    order: int | None,
    stages: str | None,
    registers: int | None,
    euler_dt: float | None,
    limit: int,
    style: Style,
    **options: Any,
) -> None:
    """Rank the stored and the published methods on a spectrum.

    dt is the largest step below which all steps are stable, and the gain is that step per
    evaluation of F, over RK4's. With --frequency and --tolerance, both steps must be accurate too.
    Nothing is written.

    \b
    Example:
      rkcat best dg-advection --order 2 --stages ..32
    """
    db = open_catalog()
    waves = given({name: options.pop(name) for name in ACCURACY_OPTIONS})
    target = db.spectrum(spectrum, **given(options))
    with progress_bar("best"):
        records = db.best(
            target,
            order=order,
            stages=stages,
            registers=registers,
            euler_dt=euler_dt,
            limit=limit or None,
            **waves,
        )
    if style == "text":
        records = [
            {**one, "mark": "*" * one["recommended"], "origin": one["paper"] or one["designed_for"]}
            for one in records
        ]
    columns = BEST_COLUMNS
    if euler_dt is not None:
        columns = (*columns[:-1], *SSP_COLUMNS, columns[-1])
    print_records(records, style, columns, empty="No method matches.")
    print_notes([*target.notes, *[BY_STABILITY_ALONE] * (bool(records) and not waves)])
    if any(record["takes_limiter"] is False for record in records):
        print_notes([NOT_FOR_LIMITERS])
    for choice in (record for record in records if record["recommended"]):
        print_notes(f"{choice['name']}: {note}" for note in removed_notes(choice["removed_excess"]))
        advice = _recommendation(choice)
        click.echo(f"\n{advice}" if style == "text" else advice, err=style != "text")
    if records and not any(
        record["spectrum_id"] == record["designed_for_id"] for record in records
    ):
        print_notes(["None of these was made for this spectrum; `rkcat optimize` may do better."])


def _recommendation(choice: Record) -> str:
    subject = "Of the methods that take a limiter, it" if choice["takes_limiter"] else "It"
    lines = [
        f"Use {choice['name']}: it has order {choice['order']}, and is {choice['gain']:.2f} times "
        f"as fast as RK4{' at this accuracy' if choice['frequency'] else ''}.",
        f"{subject} has the fewest stages within 2% of the best gain.",
    ]
    if choice["order"] == 1:
        lines.append("Order 1 is accurate enough for few problems; --order 2 asks for more.")
    if (choice["order_residual"] or 0) > ORDER_TOLERANCE:
        lines.append(f"Its order holds only within {choice['order_residual']:.1e}.")
    if not choice["stored"]:
        lines.append(f"To export it, store it first with `rkcat seed {choice['name']}`.")
    return "\n".join(lines)
