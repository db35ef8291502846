"""From designs to text, a file or a folder."""

import os
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from catalog.common.calls import public
from catalog.common.files import write_file
from catalog.common.options import demand_choice
from catalog.design.adoption import adopt, as_design
from catalog.design.design import Design, with_cleaning_of
from catalog.design.remarks import NOT_SSP_ELSEWHERE, for_another_step
from catalog.design.sources import SpectrumLike, load_spectrum
from catalog.errors import InvalidRequest
from catalog.exchange.exports.export_table import EXPORTS, FAMILY_TABLES, TABLES
from catalog.exchange.naming import failures, warn
from catalog.exchange.writing import OPENING_OF_AN_EXPORT, write_folder
from catalog.families.family import Family
from catalog.families.family_request import refuse_for_a_family
from catalog.methods.method import Method
from catalog.spectra.spectrum import Spectrum
from catalog.verification.result import removed_notes


@public
def export(
    methods: Design | Method | Family | Sequence[Design | Method | Family],
    format: str,
    *,
    output: str | os.PathLike[str] | None = None,
    table: str | None = None,
    spectrum: SpectrumLike | None = None,
    force: bool = False,
) -> str | None:
    """Return designs, bare methods or families as text in `format`, or write them to `output`.

    table: which table, for the formats "csv" and "latex".
    spectrum: export the largest stable step on this spectrum, in place of the design's own.
    force: replace files that no export wrote.
    """
    _check_options(format, table)
    several = list(methods) if isinstance(methods, list | tuple) else [methods]
    if any(isinstance(one, Family) for one in several):
        writer, ready = _for_families(several, format, table, spectrum)
    else:
        writer, ready = EXPORTS[format].writer, _designs(several, table, spectrum)
    for one in ready:
        if not one.verified:
            warn(one, f"not verified: {failures(one.verification)}.")
    module, function = writer.split(".")
    write = getattr(import_module(f"{__package__}.{module}"), function)
    content: str | bytes | dict[str, str] = write(ready, table) if table else write(ready)
    if output is None:
        return _as_text(content, format)
    if isinstance(content, dict):
        write_folder(Path(output), content, force=force)
    else:
        data = content.encode() if isinstance(content, str) else content
        write_file(Path(output), data, force=force, replaceable=OPENING_OF_AN_EXPORT)
    return None


def _check_options(format: str, table: str | None) -> None:
    demand_choice("format", format, EXPORTS)
    if table is not None and not EXPORTS[format].has_tables:
        raise InvalidRequest.saying("{--table} has an effect only with {--format:csv} or latex.")


def _designs(methods: list[Any], table: str | None, spectrum: SpectrumLike | None) -> list[Any]:
    if table is not None:
        demand_choice("table", table, TABLES)
    designs = [as_design(one, "export") for one in methods]
    if not designs:
        raise InvalidRequest("There is no method to export.")
    if spectrum is not None:
        other = load_spectrum(spectrum)
        designs = [with_step_on(other, design) for design in designs]
    for design in designs:
        for note in removed_notes(design.verification.removed_excess):
            warn(design, note)
    return designs


def _for_families(
    methods: list[Any], format: str, table: str | None, spectrum: SpectrumLike | None
) -> tuple[str, list[Any]]:
    """The writer, and what it takes. Only JSON holds a family beside other methods."""
    refuse_for_a_family(spectrum=spectrum)
    if (writer := EXPORTS[format].family_writer) is None:
        having = ", ".join(name for name, entry in EXPORTS.items() if entry.family_writer)
        raise InvalidRequest.saying(
            "{--format:{format}} cannot hold a family. These can: {having}.",
            format=format,
            having=having,
        )
    if len(methods) > 1 and format != "json":
        raise InvalidRequest.saying(
            "With {--format:{format}}, export each family on its own.", format=format
        )
    if table is not None:
        demand_choice("table", table, FAMILY_TABLES)
    return writer, [one if isinstance(one, Family) else as_design(one, "export") for one in methods]


def with_step_on(spectrum: Spectrum, design: Design) -> Design:
    """`design` at its largest stable step on `spectrum`, unless that is its own."""
    if design.spectrum is not None and design.spectrum.digest == spectrum.digest:
        return with_cleaning_of(design, spectrum)
    if design.euler_dt is not None:
        design = replace(design, request=None, remarks=(NOT_SSP_ELSEWHERE,))
    moved = adopt(
        design.method,
        action="export",
        spectrum=spectrum,
        order=design.order,
        tolerance=design.verification.tolerance,
        polynomial=design.polynomial,
    )
    remark = "The step is the largest stable one on a spectrum that the method was not made for."
    return replace(
        design,
        region=moved.region,
        dt=moved.dt,
        dt_upper_bound=None,
        verification=moved.verification,
        remarks=(*for_another_step(design.remarks), remark),
    )


def _as_text(content: str | bytes | dict[str, str], format: str) -> str:
    if isinstance(content, bytes):
        raise InvalidRequest.saying(
            "{--format:{format}} is binary.", "Give {--output:method.{format}}.", format=format
        )
    if isinstance(content, dict):
        return "\n".join(f"==> {name} <==\n{text}" for name, text in content.items())
    return content
