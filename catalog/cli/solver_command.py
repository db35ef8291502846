"""`rkcat solver`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from catalog.cli.console import print_file
from catalog.cli.output import (
    given,
    open_catalog,
    output_option,
    tell,
)
from catalog.cli.spectrum_commands import read_options
from catalog.exchange.exports.export_table import SOLVER_FORMATS


@click.command()
@click.argument("spectrum")
@click.option("--format", type=click.Choice(SOLVER_FORMATS, case_sensitive=False), required=True)
@click.option("--name", help="With heat, the function is rk_heat_solve.  [default: the spectrum's]")
@click.option("-p", "--order", type=int, help="From 2 to 5.  [default: chosen at each step]")
@click.option("--max-stages", type=int, help="The most stages in a step.  [default: 512]")
@output_option()
@click.option("--force", is_flag=True, help="Replace a file even if no export wrote it.")
@read_options
def solver(spectrum: str, output: Path | None, **options: Any) -> None:
    """Write an adaptive solver as one file of C or Fortran.

    SPECTRUM gives the shape, and the solver finds the size as it runs. Its methods are those that
    come with the package.

    \b
    Example:
      rkcat solver real-axis --format c --name heat --output heat.h
    """
    text = open_catalog().solver(spectrum, output=output, **given(options))
    if text is None:
        tell(f"Wrote {output}.")
    else:
        print_file(text)
