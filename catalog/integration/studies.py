"""A convergence study of a design: which step it starts from, and what its user should be told."""

from collections.abc import Iterator
from dataclasses import replace

from catalog.common.messages import Message
from catalog.common.values import Progress, silent
from catalog.design.design import Design
from catalog.errors import NoStableStep
from catalog.integration.convergence import DEFAULT_HALVINGS, Problem, converge, find_problem
from catalog.problems.builtin import builtin_spectrum
from catalog.problems.study import Study
from catalog.ranking.gains import LEAST_USEFUL_GAIN
from catalog.spectra.region import Region
from catalog.verification.stable_step import gain

# The study gets a note if the observed order is this far below the method's.
ORDER_SHORTFALL = 0.5
# An error that falls this many orders too fast at the first halving was a bounded instability.
ORDER_SURPLUS = 2


def study(
    design: Design,
    problem: str,
    *,
    dt: float | None = None,
    cells: int | None = None,
    final_time: float | None = None,
    halvings: int = DEFAULT_HALVINGS,
    progress: Progress = silent,
) -> Study:
    """Run one of the paper's studies: "advection", "linearized-euler", "burgers" or "vortex".

    dt: the step to try first. By default that is the designed step if the design was made for one
        of the problem's spectra, else the method's stable step on the safe one. Both are scaled
        with the cell size.
    cells: in each direction. The default is the paper's mesh in 1D and a coarser one in 2D.
    halvings: how often the largest usable step is halved.
    """
    chosen = find_problem(problem)
    cells = chosen.on_mesh(cells).scheme.cells
    notes = []
    if dt is None:
        dt = _step_on_one_cell(design, chosen) / cells
        if _builtin_name(design) != chosen.safe_spectrum:
            notes.append(_describe_other_spectrum(design, chosen))
    result = converge(
        design.method,
        dt,
        problem,
        cells=cells,
        final_time=final_time,
        halvings=halvings,
        progress=progress,
    )
    notes += [*result.notes, *_caveats(design, result)]
    return replace(result, method=design.name, notes=tuple(notes))


def _builtin_name(design: Design) -> str | None:
    """The built-in that it was made for, under whatever name a catalog has that."""
    if design.spectrum is None or design.spectrum.source.kind != "built-in":
        return None
    return design.spectrum.source.details.get("name")


def _step_on_one_cell(design: Design, problem: Problem) -> float:
    """The full step times the cells, which is the same on every mesh."""
    name = _builtin_name(design)
    if design.dt is not None and name in problem.spectra:
        return design.dt * problem.spectra[name]
    safe = problem.safe_spectrum
    spectrum = builtin_spectrum(safe)
    dt = design.stable_dt(spectrum)
    if gain(design.method, Region(spectrum), dt) < LEAST_USEFUL_GAIN:
        raise NoStableStep.saying(
            "The method has no useful stable step on {safe}, only {dt:.2g}.",
            "Design one for that spectrum, or give {--dt}.",
            safe=safe,
            dt=dt,
        )
    return dt * problem.spectra[safe]


def _describe_other_spectrum(design: Design, problem: Problem) -> str:
    safe = problem.safe_spectrum
    if _builtin_name(design) in problem.spectra:
        return f"The spectrum that is safe to design for on this problem is {safe}."
    return f"The method was not designed for {safe}, so the full step is its stable step there."


def _caveats(design: Design, result: Study) -> Iterator[str]:
    if result.cells != result.paper_cells:
        yield (
            Message(
                "The mesh has {cells} cells a direction and the paper's {paper_cells}, so compare "
                "by step per cell size: {usable_dt:.3g} here is {paper_mesh_dt:.3g} there.",
                "{--cells:{paper_cells}} runs the paper's mesh.",
                cells=result.cells,
                paper_cells=result.paper_cells,
                usable_dt=result.usable_dt,
                paper_mesh_dt=result.paper_mesh_dt,
            )
        )
    observed = result.observed_order
    # Every problem but advection is nonlinear or has a source, so the linear order does not apply.
    expected = design.linear_order if result.problem == "advection" else design.order
    if observed is not None and observed < expected - ORDER_SHORTFALL:
        yield (
            Message(
                "The observed order, {observed:.1f}, is below the method's {expected}.",
                "If the errors have levelled off, they are those of the mesh; if not, give more "
                "{--halvings}.",
                observed=observed,
                expected=expected,
            )
        )
    first = result.records()[1]["order_linf"] if len(result.measurements) > 1 else None
    if first is not None and first > expected + ORDER_SURPLUS:
        yield (
            "The error at the usable step is far above the trend of the smaller steps. That run "
            "oscillates without blowing up, so stay below its step."
        )
