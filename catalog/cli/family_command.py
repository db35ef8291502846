"""`rkcat family`."""

from typing import Any

import click

from catalog.cli.design_commands import stage_counts
from catalog.cli.family_records import print_family
from catalog.cli.output import (
    Style,
    given,
    json_option,
    open_catalog,
    print_json,
    print_notes,
    progress_bar,
)
from catalog.families.family_request import DEFAULT_LEVELS, FAMILY_FORMS


@click.command()
@click.argument("spectra", metavar="SPECTRUM...", nargs=-1, required=True)
@click.option("--mesh", metavar="FILE", help="A 2D or 3D mesh, in any format that meshio reads.")
@click.option("--radii", metavar="FILE", help="A column with each cell's spectral radius.")
@click.option("--radii-column", metavar="A", help="That column, by name or from 1.")
@click.option(
    "-s",
    "--stages",
    metavar="S,S,...",
    callback=stage_counts,
    help="The members' evaluations of F in a step, if they are not to be chosen.",
)
@click.option("-p", "--order", type=int, help="2, 3 or 4.  [default: 2]")
@click.option(
    "--max-stages",
    type=int,
    help="[default: {bounded}; {perk} in the form perk]".format(**FAMILY_FORMS),
)
@click.option("--max-levels", type=int, help=f"[default: {DEFAULT_LEVELS}]")
@click.option(
    "--form",
    type=click.Choice(FAMILY_FORMS),
    help="perk makes the paired methods of Trixi.jl.  [default: bounded]",
)
@click.option(
    "--conservative/--no-conservative",
    default=None,
    help="Keep whatever F conserves. Switch it off for shocks and diffusion.  [default: on]",
)
@click.option("--matrix", metavar="FILE", help="The whole mesh's Jacobian, to check stability on.")
@click.option("--name", help="The family's name.")
@json_option
def family(spectra: tuple[str, ...], style: Style, **options: Any) -> None:
    """Design, verify and store a multirate family: many stages only where cells are small.

    Give --mesh, --radii or --stages. SPECTRUM is the shape of every cell's spectrum, and with
    --mesh it is also that of the smallest cells. Several give each level its own.

    \b
    Example:
      rkcat family dg-advection --stages 4,8,16,32
    """
    with progress_bar("family") as progress:
        made = open_catalog().optimize_family(*spectra, progress=progress, **given(options))
    (print_json if style == "json" else print_family)(made.record())
    print_notes(made.notes)
