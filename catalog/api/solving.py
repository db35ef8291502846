"""The adaptive solver in a catalog: storing the methods that ran, and writing a compiled solver."""

import math
import os
import warnings
from collections.abc import Iterable
from pathlib import Path

from catalog.api import saving
from catalog.common.files import write_file
from catalog.common.options import convert, demand, demand_choice
from catalog.design.adoption import adopt
from catalog.errors import CatalogWarning
from catalog.exchange.exports.export_table import SOLVER_FORMATS
from catalog.exchange.naming import LONGEST_SYMBOL, symbol_for
from catalog.exchange.writing import OPENING_OF_AN_EXPORT
from catalog.registry import listing
from catalog.registry.database import Database
from catalog.solver.compiled.writing_solvers import write_solver
from catalog.solver.core.state import Rung
from catalog.solver.solve_options import check_order
from catalog.solver.spectrum.shapes import Shape, unit_hull
from catalog.solver.table.outlines import outlined_spectrum
from catalog.solver.table.shipped import TABLE
from catalog.spectra.spectrum import Spectrum
from catalog.verification.removed import removed_excess
from catalog.verification.result import removed_notes


def store_methods(database: Database, rungs: Iterable[Rung]) -> None:
    """Those that the catalog lacks are verified again, on the shapes that they are for."""
    with database.reading() as tx:
        stored = {record["id"] for record in listing.records(tx, listing.Filter(verified=True))}
    for rung in rungs:
        id, shape, dt = TABLE.origin(rung)
        if id not in stored:
            method, spectrum = TABLE.method(rung), outlined_spectrum(shape)
            design = adopt(method, action="import", spectrum=spectrum, dt=dt, order=rung.order)
            saving.save(database, design, f"solve-{id}")


def solver(
    spectrum: Spectrum,
    format: str,
    name: str | None,
    order: int | None,
    max_stages: int | None,
    output: str | os.PathLike[str] | None,
    force: bool,
) -> str | None:
    demand_choice("format", format, SOLVER_FORMATS)
    name = (spectrum.name or "solver") if name is None else convert("name", str, name)
    check_order(order if order is None else convert("order", int, order))
    rungs = Shape(order, unit_hull(spectrum)[0]).ladder.rungs
    most = math.inf if max_stages is None else convert("max_stages", int, max_stages)
    fewest = min(rung.stages for rung in rungs)
    demand("max_stages", most, most >= fewest, f"at least {fewest}")
    symbol = symbol_for(name, fallback="solver")
    if len(symbol_for(name, fallback="solver", longest=None)) > len(symbol):
        message = (
            f"The name is cut to {LONGEST_SYMBOL} characters, which leaves room for suffixes in "
            f"Fortran. The function is {symbol}_solve."
        )
        warnings.warn(message, CatalogWarning, stacklevel=4)
    rungs = [rung for rung in rungs if rung.stages <= most]
    top = max(rungs, key=lambda rung: rung.reach)
    excess = removed_excess(TABLE.method(top), spectrum.cleaning, top.reach / spectrum.radius)
    for note in (notes := removed_notes(excess)):
        warnings.warn(note, CatalogWarning, stacklevel=4)
    text = write_solver(spectrum, rungs, format, name, symbol, notes)
    if output is None:
        return text
    write_file(Path(output), text.encode(), force=force, replaceable=OPENING_OF_AN_EXPORT)
    return None
