"""`rkcat spectrum`, and the options of every command that reads a file of eigenvalues."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from catalog.cli.output import (
    Column,
    Command,
    Style,
    given,
    json_option,
    open_catalog,
    output_option,
    print_fields,
    print_json,
    print_notes,
    print_table,
    table_options,
    tell,
)

if TYPE_CHECKING:
    from catalog.spectra.spectrum import Spectrum

_LIST_COLUMNS = (
    "name",
    "id",
    "eigenvalues",
    "radius",
    "source",
    Column("is_estimate", "estimate"),
    "methods",
)

_READ_OPTIONS = (
    click.option("--matrix", is_flag=True, default=None, help="The file holds a Jacobian."),
    click.option(
        "--numerical-range/--no-numerical-range",
        default=None,
        help="Take a matrix's numerical range, or its eigenvalues.  [default: whichever is safe]",
    ),
    click.option(
        "--columns",
        metavar="A[,B]",
        help="The eigenvalues' column, or those of Re and Im, by name or from 1; or `all`.",
    ),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"], case_sensitive=False),
        help="The decimal mark.  [default: detected]",
    ),
    click.option("--variable", metavar="NAME", help="The array or sheet to read, among several."),
    click.option(
        "--noise",
        type=float,
        help="Take moduli and positive real parts up to this times ρ as zero.  [default: 1e-6]",
    ),
    click.option(
        "--drop-unstable",
        is_flag=True,
        default=None,
        help="Leave out eigenvalues with larger positive real parts.",
    ),
)
_description_option = click.option(
    "--description", metavar="TEXT", help="Which problem and mesh it belongs to."
)


def read_options(command: Command) -> Command:
    """Add the options of `load_spectrum`. Unset ones arrive as None."""
    for option in reversed(_READ_OPTIONS):
        command = option(command)
    return command


def _numbers(_context: click.Context, _option: click.Parameter, text: str | None) -> Any:
    return None if text is None else [click.FLOAT(part) for part in text.split(",")]


@click.group()
def spectrum() -> None:
    """Store, generate and inspect spectra.

    \b
    Example:
      rkcat spectrum generate dg --degree 2 --name dg2
      rkcat optimize dg2 --stages 16
    """


@spectrum.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--name", required=True, help="The name to store it under.")
@_description_option
@read_options
@json_option
def add(files: tuple[str, ...], name: str, style: Style, **options: Any) -> None:
    """Store the eigenvalues in a file, or the union of several files.

    A FILE is text in any common spelling, CSV, .npy, .npz, .mat, .xlsx or MatrixMarket, gzipped
    or not. Give - for standard input. A spectrum's name may stand in for a file.

    \b
    Example:
      rkcat spectrum add early.txt late.txt --name burgers
      rkcat spectrum add jacobian.mtx --matrix --name channel
    """
    parts = [Path(file) if file == "-" else file for file in files]
    _print_spectrum(open_catalog().add_spectrum(*parts, name=name, **given(options)), style)


@spectrum.command()
@click.argument("family")
@click.option("--name", required=True, help="The name to store it under.")
@_description_option
@click.option("--dimensions", type=int, help="1 or 2.  [default: 1, or 2 with two speeds]")
@click.option("--speed", metavar="A[,B]", callback=_numbers, help="The velocity.  [default: 1]")
@click.option("--viscosity", type=float, help="ν.  [default: 0]")
@click.option("--cell-size", metavar="H[,K]", callback=_numbers, help="[default: 1]")
@click.option("--cells", type=int, help="In each direction.  [default: 512 in 1D, 64 in 2D]")
@click.option("--degree", type=int, help="dg: of the polynomials.  [default: 3]")
@click.option(
    "--nodes",
    type=click.Choice(["lobatto", "gauss"], case_sensitive=False),
    help="dg.  [default: lobatto]",
)
@click.option("--upwinding", type=float, help="dg: 1 is the upwind flux, 0 central.  [default: 1]")
@click.option("--order", type=int, help="upwind, central: of accuracy.  [default: 1, 2]")
@click.option("--width", type=float, help="ellipse, rectangle: Re ≥ −width.  [default: 2]")
@click.option("--height", type=float, help="ellipse, rectangle: |Im| ≤ height.  [default: 1]")
@json_option
def generate(family: str, name: str, style: Style, **options: Any) -> None:
    """Store the spectrum of a discretization of u_t + a·∇u = ν Δu, or of a shape.

    \b
    FAMILY is one of:
      dg         discontinuous Galerkin of any degree
      upwind     upwind-biased finite differences
      central    central finite differences
      ellipse    an ellipse that touches 0
      rectangle  a rectangle with one side on the imaginary axis

    \b
    Example:
      rkcat spectrum generate dg --degree 4 --viscosity 0.01 --cell-size 0.1 --name dg4
    """
    _print_spectrum(open_catalog().generate_spectrum(family, name=name, **given(options)), style)


@spectrum.command("list")
@click.option("--built-in", is_flag=True, help="List the built-in names as well.")
@table_options
def list_(built_in: bool, style: Style) -> None:
    """List the stored spectra.

    \b
    Example:
      rkcat spectrum list --built-in
    """
    records = open_catalog().spectra()
    if built_in:
        from catalog.problems.builtin import BUILTIN_NAMES

        stored = {record["name"] for record in records}
        blank = dict.fromkeys(c if isinstance(c, str) else c.key for c in _LIST_COLUMNS)
        unused = blank | {"source": "built-in", "is_estimate": False, "methods": 0}
        records += [unused | {"name": name} for name in BUILTIN_NAMES if name not in stored]
    empty = "No spectrum is stored. See `rkcat spectrum add --help`, or pass --built-in."
    print_table(records, _LIST_COLUMNS, style, empty=empty)


@spectrum.command()
@click.argument("source", metavar="SPECTRUM")
@read_options
@json_option
def show(source: str, style: Style, **options: Any) -> None:
    """Show a stored or built-in spectrum, or how a file is read. Stores nothing.

    \b
    Example:
      rkcat spectrum show dg-advection
    """
    _print_spectrum(open_catalog().spectrum(source, **given(options)), style)


@spectrum.command()
@click.argument("name")
@click.argument("text")
@json_option
def describe(name: str, text: str, style: Style) -> None:
    """Say which problem a stored spectrum belongs to, for `show`, exports and the site.

    \b
    Example:
      rkcat spectrum describe dg4 "The channel flow, on 100 cells"
    """
    _print_spectrum(open_catalog().describe_spectrum(name, text), style)


@spectrum.command()
@click.argument("source", metavar="SPECTRUM")
@click.option(
    "--format",
    type=click.Choice(["text", "csv", "npy", "mat"], case_sensitive=False),
    help="[default: the suffix of --output, else text]",
)
@output_option()
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
def export(source: str, output: Path | None, **options: Any) -> None:
    """Write the eigenvalues that have Im ≥ 0, exact to the bit.

    \b
    Example:
      rkcat spectrum export dg-advection --output dg.csv
    """
    db = open_catalog()
    chosen = db.spectrum(source)
    if output is None:
        click.echo(db.export_spectrum(chosen, **given(options)), nl=False)
    else:
        db.export_spectrum(chosen, output=output, **given(options))
        tell(f"Wrote {output}.")
    print_notes(chosen.notes)


@spectrum.command()
@click.argument("name")
def remove(name: str) -> None:
    """Delete a stored spectrum that no method was made for.

    \b
    Example:
      rkcat spectrum remove dg4
    """
    open_catalog().remove_spectrum(name)
    tell(f"Removed {name}.")


def _print_spectrum(chosen: Spectrum, style: Style) -> None:
    from catalog.problems import descriptions

    source = chosen.source
    record = {
        "name": chosen.name,
        "id": chosen.id,
        "eigenvalues": len(chosen),
        "given": chosen.cleaning.given or len(chosen),
        "radius": chosen.radius,
        "min_real": float(chosen.eigenvalues.real.min()),
        "max_imag": float(chosen.eigenvalues.imag.max()),
        "source": source.kind,
        "is_estimate": chosen.is_estimate,
        "description": descriptions.describe(chosen),
    }
    if style == "json":
        files = [{"name": name, "sha256": digest} for name, digest in source.files]
        print_json(record | {"files": files, "details": source.details, "notes": chosen.notes})
    else:
        details = dict(source.details)
        if "parts" in details:
            details["parts"] = [part["id"] for part in details["parts"]]
        print_fields(record | {"files": [name for name, _ in source.files], "details": details})
    print_notes(chosen.notes)
