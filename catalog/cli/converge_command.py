"""`rkcat converge`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from catalog.cli.output import (
    Column,
    Style,
    given,
    open_catalog,
    print_fields,
    print_json,
    print_notes,
    print_table,
    progress_bar,
    table_options,
)

if TYPE_CHECKING:
    from catalog.problems.study import Study

# The names are repeated here, because `--help` must not import the numerics.
PROBLEM_NAMES = ("advection", "linearized-euler", "burgers", "vortex")
COLUMNS = (
    Column("fraction", format=".4g"),
    Column("dt", format=".4e"),
    Column("steps"),
    Column("error_linf", format=".3e"),
    Column("order_linf", format=".2f"),
    Column("error_l1", format=".3e"),
    Column("order_l1", format=".2f"),
    Column("tv_growth", format=".2e"),
)


@click.command()
@click.argument("method")
@click.option("--problem", required=True, type=click.Choice(PROBLEM_NAMES), help="The study.")
@click.option(
    "--cells",
    type=int,
    help="Cells in each direction. The 2D problems default to a coarser mesh than the paper's 64.",
)
@click.option("--dt", type=float, help="The step to try first.  [default: the method's full step]")
@click.option("--final-time", type=float, help="[default: the paper's]")
@click.option("--halvings", type=int, help="How often to halve the usable step.  [default: 2]")
@click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also plot the errors, to a .png, .svg or .pdf file.",
)
@table_options
def converge(method: str, problem: str, output: Path | None, style: Style, **options: Any) -> None:
    """Run one of the paper's convergence studies with METHOD.

    It finds the largest usable fraction of the step, then halves that step and reports the errors
    and the observed order. The spectrum to design for is the built-in dg-PROBLEM. With the
    defaults, a 1D study takes seconds and a 2D study about a minute.

    \b
    Example:
      rkcat optimize dg-burgers --stages 28 --order 2
      rkcat converge dg-burgers-s28-p2 --problem burgers --output burgers.png
    """
    from catalog.reporting.figures import check_output, save

    if output is not None:
        check_output(output)
    with progress_bar(problem) as progress:
        study = open_catalog().converge(method, problem, progress=progress, **given(options))
    _print_study(study, style)
    if output is not None:
        from catalog.reporting.plots import plot_convergence

        save(plot_convergence(study), output)


def _print_study(study: Study, style: Style) -> None:
    records = study.records()
    if style == "json":
        print_json({**study.summary(), "rows": records})
    else:
        if style == "text":
            print_fields(study.summary())
            click.echo()
        columns = [c for c in COLUMNS if any(record[c.key] is not None for record in records)]
        print_table(records, columns, style)
    print_notes(study.notes)
