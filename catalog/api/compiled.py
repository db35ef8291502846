"""`Catalog.solver`: a whole ladder from the catalog, as a file of C or Fortran."""

import os
from pathlib import Path

from catalog.api.solving import stored_design
from catalog.common.files import write_file
from catalog.common.options import convert, demand, demand_choice
from catalog.common.values import Progress
from catalog.design.design import Design
from catalog.exchange.exports.export_table import SOLVER_FORMATS
from catalog.exchange.exports.solvers import write_solver
from catalog.exchange.naming import warn
from catalog.exchange.writing import OPENING_OF_AN_EXPORT
from catalog.integration.adaptive.ladder import FEWEST_STAGES, MOST_STAGES, Ladder
from catalog.integration.adaptive.rungs import Rung, rung_of
from catalog.registry.database import Database
from catalog.spectra.spectrum import Spectrum
from catalog.verification.result import removed_notes

ORDERS = (2, 3, 4)
# Order 2 moves the least memory. Methods of more stages are slow to design.
DEFAULT_ORDER, DEFAULT_MAX_STAGES = 2, 256


def solver(
    database: Database,
    spectrum: Spectrum,
    format: str,
    name: str | None,
    order: int | None,
    max_stages: int | None,
    output: str | os.PathLike[str] | None,
    force: bool,
    progress: Progress,
) -> str | None:
    demand_choice("format", format, SOLVER_FORMATS)
    name = (spectrum.name or "solver") if name is None else convert("name", str, name)
    order = DEFAULT_ORDER if order is None else convert("order", int, order)
    demand("order", order, order in ORDERS, "2, 3 or 4")
    most = DEFAULT_MAX_STAGES if max_stages is None else convert("max_stages", int, max_stages)
    low, high = FEWEST_STAGES[order], MOST_STAGES[order]
    demand("max_stages", most, low <= most <= high, f"from {low} to {high} at order {order}")

    designs: dict[str, Design] = {}

    def supply(shape: Spectrum, order: int, stages: int) -> Rung:
        progress(f"{stages} stages")
        design = stored_design(database, shape, order, stages)
        designs[design.id] = design
        return rung_of(design)

    ladder = [designs[rung.method.id] for rung in Ladder(supply, spectrum, order, most).whole()]
    for note in removed_notes(ladder[-1].verification.removed_excess):
        warn(ladder[-1], note)
    text = write_solver(spectrum, ladder, format, name, order)
    if output is None:
        return text
    write_file(Path(output), text.encode(), force=force, replaceable=OPENING_OF_AN_EXPORT)
    return None
