"""`rkcat export` and `rkcat import`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from catalog.cli.console import print_file
from catalog.cli.output import (
    Column,
    Style,
    given,
    open_catalog,
    output_option,
    print_notes,
    table_options,
    tell,
)
from catalog.cli.records import DESIGN_COLUMNS, print_records
from catalog.errors import VerificationFailed
from catalog.exchange.exports.export_table import EXPORT_FORMATS, EXPORTS, FAMILY_TABLES, TABLES
from catalog.exchange.imports.import_table import IMPORT_FORMATS

if TYPE_CHECKING:
    from catalog.design.design import Design

IMPORT_COLUMNS = (
    *DESIGN_COLUMNS[:4],
    Column("order_residual", "residual", ".1e"),
    *DESIGN_COLUMNS[4:],
)

_FORMAT_LIST = "\b\nFormats:\n" + "\n".join(
    f"  {name:<16}{entry.description}" for name, entry in EXPORTS.items()
)


@click.command(epilog=_FORMAT_LIST)
@click.argument("methods", metavar="METHOD...", nargs=-1, required=True)
@click.option(
    "--format",
    type=click.Choice(EXPORT_FORMATS, case_sensitive=False),
    metavar="FORMAT",
    required=True,
    help="One of the formats below.",
)
@click.option(
    "--table",
    type=click.Choice(dict.fromkeys(TABLES + FAMILY_TABLES), case_sensitive=False),
    metavar="TABLE",
    help=f"For csv and latex: {', '.join(TABLES)}. A family has {', '.join(FAMILY_TABLES)}.  "
    "[default: the first; in latex, summary for several methods]",
)
@click.option(
    "--spectrum",
    metavar="SPECTRUM",
    help="Export the largest stable step on this spectrum, in place of the design's own.",
)
@output_option("file or folder")
@click.option("--force", is_flag=True, help="Replace a file even if no export wrote it.")
def export(methods: tuple[str, ...], output: Path | None, **options: Any) -> None:
    """Write methods or a family as tables, as code, or as another program's files.

    \b
    Example:
      rkcat export disk-s16-p2 --format c --output stepper.h
    """
    if output is None:
        print_file(open_catalog().export(*methods, **given(options)) or "")
    else:
        open_catalog().export(*methods, output=output, **given(options))
        tell(f"Wrote {output}.")


@click.command("import")
@click.argument("path", type=click.Path(path_type=Path, readable=False))
@click.option(
    "--format",
    type=click.Choice(IMPORT_FORMATS, case_sensitive=False),
    help="[default: told from the file's name and content]",
)
@click.option("--spectrum", metavar="SPECTRUM", help="Check stability on this spectrum.")
@click.option(
    "--region",
    type=click.Choice(["hull", "points"]),
    help="Where to check it. Trixi.jl and SSOCs optimize for the points.  [default: hull]",
)
@click.option("--dt", type=float, help="The step to check.  [default: the largest stable one]")
@click.option("--order", type=int, help="The order that the method must have.")
@click.option(
    "--tolerance",
    type=float,
    help="The largest order residual to accept. Rounded coefficients need more.  [default: 1e-12]",
)
@click.option("--name", help="The method's name.  [default: from the file]")
@table_options
def import_(path: Path, style: Style, **options: Any) -> None:
    """Verify the methods in a file or folder, and store those that pass.

    PATH is a JSON or CSV export, a Butcher tableau in CSV (fractions allowed), or coefficient
    files of RK-Opt, Trixi.jl, OSPREI or SSOCs.

    \b
    Example:
      rkcat import tableau.csv --spectrum dg-advection --name my-method
    """
    from catalog.design.design import Design

    designs = open_catalog().import_method(path, **given(options))
    records = [_import_record(one) for one in designs if isinstance(one, Design)]
    families = [one.record() for one in designs if not isinstance(one, Design)]
    print_records(records, style, IMPORT_COLUMNS, families=families)
    failures = []
    for design in designs:
        name = design.name or design.id
        print_notes(f"{name}: {note}" for note in design.notes)
        if not design.verified:
            reasons = "; ".join(design.verification.failures)
            failures.append(f"{name} is not verified, and was not stored: {reasons}.")
    if failures:
        raise VerificationFailed(" ".join(failures))


def _import_record(design: Design) -> dict[str, Any]:
    return design.record() | {"tolerance": design.verification.tolerance}
