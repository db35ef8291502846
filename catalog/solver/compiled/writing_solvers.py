"""One file of C or Fortran: the core, the kernels, and the methods for one shape of spectrum."""

import textwrap
from dataclasses import astuple
from itertools import islice
from typing import Any

import numpy as np

from catalog.exchange.exports.rendering import environment_of, header_lines
from catalog.problems.descriptions import describe
from catalog.solver.advice import MESSAGES
from catalog.solver.compiled.languages import FORTRAN, C
from catalog.solver.compiled.translation import Program
from catalog.solver.core import control, pace, state, steps, tuning
from catalog.solver.table.shipped import SLOPES, TABLE
from catalog.spectra.spectrum import Spectrum

LANGUAGES = {"c": (C, "solver.h.jinja"), "fortran": (FORTRAN, "solver.f90.jinja")}
# What the templates call.
ENTRIES = (steps.restart, steps.attempt, steps.interpolate, control.next_step, pace.cause_of)
WIDTH = 100


def write_solver(
    spectrum: Spectrum,
    rungs: list[state.Rung],
    format: str,
    name: str,
    symbol: str,
    notes: list[str],
) -> str:
    """`rungs` is a ladder for the shape of `spectrum`, and `symbol` starts every public name."""
    language, template = LANGUAGES[format]
    program = Program(language, symbol)
    for entry in ENTRIES:
        program.function(entry)

    def wrapped(lines: list[str], indent: int = 0) -> str:
        def pieces(line: str) -> list[str]:
            deeper = " " * (len(line) - len(line.lstrip()) + 8)
            return textwrap.wrap(
                line,
                WIDTH,
                subsequent_indent=deeper,
                break_long_words=False,
                break_on_hyphens=False,
            )

        joint = language["continuation"] + "\n"
        lines = [" " * indent + line for line in lines]
        return "\n".join(
            line if line.lstrip().startswith(language["comment"]) else joint.join(pieces(line))
            for line in lines
        )

    orders = [rung.order for rung in rungs]
    return (
        environment_of("catalog.solver.compiled")
        .get_template(template)
        .render(
            program.names | _tables(rungs),
            program=program,
            wrapped=wrapped,
            header=_header(spectrum, rungs, name, notes),
            order=orders[0] if orders[0] == orders[-1] else 0,
            firsts=np.searchsorted(orders, range(state.HIGHEST_ORDER + 2)).tolist(),
            stages=sorted(rung.stages for rung in rungs),
            messages=MESSAGES,
            tuning=tuning,
            paired=lambda form, *columns: list(map(form.format, *columns)),
            counts_kept=["evaluations", "steps", "rejected"],
            records_kept=["rung", "control", "spectral", "watch"],
        )
    )


def _tables(rungs: list[state.Rung]) -> dict[str, Any]:
    """The templates explain the columns."""
    rows, sums, terms = [], list[tuple[Any, ...]](), list[tuple[float, int]]()
    for rung in rungs:
        own_sums, own_terms = TABLE.program(rung, 1.0)
        rows.append((*astuple(rung)[:-2], len(sums), len(sums) + len(own_sums)))
        for *head, count, _ in own_sums:
            own = list(islice(own_terms, count))
            sums.append((*head, len(terms), sum(source < SLOPES for _, source in own), count))
            terms += [(weight, source % SLOPES) for weight, source in own]
    last = max(state.BASIS + tuning.TUNING.first_products, *(source for _, source in terms))
    counts = sorted({one[-1] for one in sums})
    # As text already, since a template is slow on a hundred thousand numbers.
    return {
        "rungs": rows,
        "times": [repr(one[0]) for one in sums],
        "sums": [",".join(map(str, one[1:])) for one in sums],
        "weights": [repr(weight) for weight, _ in terms],
        "sources": [str(source) for _, source in terms],
        "counts": counts,
        "work": last,
    }


def _header(spectrum: Spectrum, rungs: list[state.Rung], name: str, notes: list[str]) -> list[str]:
    fields = {
        "solver": name,
        "spectrum": f"any multiple of {spectrum.name or 'an unnamed one'} (id {spectrum.id})",
        "problem": describe(spectrum),
        "verified": "every method, in high precision, on the shape that it was designed for",
    }
    given = {key: value for key, value in fields.items() if value}
    lines = header_lines("an adaptive solver with explicit Runge-Kutta methods", given, notes)
    lines += ["", f"{'method':<15}stages  order  {'designed for':<18}stable here up to dt * radius"]
    for rung in rungs:
        id, shape, _ = TABLE.origin(rung)
        lines.append(f"{id:<15}{rung.stages:>6}  {rung.order:>5}  {shape:<18}{rung.reach:.6g}")
    return lines
