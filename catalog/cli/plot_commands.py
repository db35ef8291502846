"""`rkcat plot` and `rkcat report`."""

from pathlib import Path

import click

from catalog.cli.output import (
    Style,
    json_option,
    open_catalog,
    print_fields,
    print_json,
    progress_bar,
    tell,
)
from catalog.reporting.figures import KINDS, check_output

_KIND_LIST = "\b\nKinds:\n" + "\n".join(f"  {kind:<15}{shows}" for kind, shows in KINDS.items())


@click.command(epilog=_KIND_LIST)
@click.argument("methods", metavar="METHOD...", nargs=-1)
@click.option(
    "--kind",
    type=click.Choice(list(KINDS), case_sensitive=False),
    metavar="KIND",
    default="region",
    show_default=True,
    help="One of the kinds below.",
)
@click.option(
    "--spectrum",
    metavar="SPECTRUM",
    help="Show each method at its largest stable step on this spectrum. Without a METHOD, show "
    "all that were made for it.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, readable=False),
    required=True,
    help="The .png, .svg or .pdf file to write.",
)
def plot(methods: tuple[str, ...], kind: str, spectrum: str | None, output: Path) -> None:
    """Draw one method, several on the same axes, a spectrum, or a family's levels.

    \b
    Example:
      rkcat plot dg-advection-s16-p2 --output region.pdf
      rkcat plot --kind gain --spectrum dg-advection --output gain.png
    """
    if not methods and spectrum is None:
        raise click.UsageError("Give a METHOD, or --spectrum.", click.get_current_context())
    check_output(output)
    open_catalog().plot(*methods, kind=kind, spectrum=spectrum, output=output)
    tell(f"Wrote {output}.")


@click.command()
@click.argument("folder", type=click.Path(path_type=Path, readable=False))
@json_option
def report(folder: Path, style: Style) -> None:
    """Write the catalog as a static web site, which also works offline.

    FOLDER must be new, empty, or written by an earlier report. Then only what is new is drawn.

    \b
    Example:
      rkcat report site
    """
    with progress_bar("report") as progress:
        summary = open_catalog().report(folder, progress=progress)
    (print_json if style == "json" else print_fields)(summary)
