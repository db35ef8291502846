"""`rkcat optimize`, `build` and `verify`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import Field, fields, replace
from functools import reduce
from typing import TYPE_CHECKING, Any

import click

from catalog.cli.output import (
    Column,
    Command,
    Style,
    fail_with,
    given,
    open_catalog,
    print_notes,
    progress_bar,
    table_options,
)
from catalog.cli.records import print_designs, print_records
from catalog.cli.spectrum_commands import read_options
from catalog.common.limits import MAX_STAGES, check_limit
from catalog.common.options import flag
from catalog.common.wording import READ_OPTIONS
from catalog.design.request import ACCURACY_OPTIONS, BUILD_OPTIONS, SWITCHES, Request
from catalog.errors import InputError, NoStableStep, NotFound
from catalog.forms.form_table import FORMS
from catalog.verification.result import Verification

if TYPE_CHECKING:
    from catalog.common.values import Json
    from catalog.design.design import Design
    from catalog.spectra.spectrum import Spectrum

VERIFY_COLUMNS = (
    Column("name"),
    Column("verified"),
    Column("order"),
    Column("order_residual", "residual", ".1e"),
    Column("dt"),
    Column("excess", format=".1e"),
)


def request_options(*names: str) -> Command:
    """The flags for these fields of `Request`. Each arrives as None unless it is given."""
    options = [_flag_for(one) for one in fields(Request) if one.name in names]
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


def _flag_for(field: Field[Any]) -> Command:
    name, about = flag(field.name), field.metadata
    help = about["help"]
    if field.default:
        help += (
            f"  [default: {'on' if field.default is True else about.get('shown', field.default)}]"
        )
    if field.type is bool:
        both = f"{name}/{flag(f'no_{field.name}')}"
        return click.option(both, is_flag=True, default=None, help=help)
    kind = next((kind for kind in (int, float) if field.type in (kind, kind | None)), str)
    return click.option(
        *(["-p", name] if field.name == "order" else [name]),
        type=click.Choice(about["choices"]) if "choices" in about else kind,
        metavar=about.get("metavar"),
        help=help,
    )


def stage_counts(
    _context: click.Context, _option: click.Parameter, text: str | None
) -> list[int] | None:
    if text is None:
        return None
    counts: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"(-?\d{1,18})(?:\.\.(\d{1,18}))?", part.strip())
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span:
            raise click.BadParameter(f"{text!r} is not like 16, 8,16,32 or 4..8")
        check_limit(max(span[-1], len(span)), MAX_STAGES, "stages", "Ask for fewer.")
        counts += span
    return list(dict.fromkeys(counts))


@click.command()
@click.argument("spectrum")
@click.option(
    "-s",
    "--stages",
    required=True,
    metavar="S,S,...",
    callback=stage_counts,
    help="Evaluations of F in a step, such as 16, 8,16,32 or 4..8.",
)
@click.option("--name", help="The method's name; NAME-s8, NAME-s16, … for several.")
@click.option("--force", is_flag=True, help="Compute even what the catalog can answer.")
@request_options(*SWITCHES.keys() - {"stages"})
@read_options
@table_options
def optimize(spectrum: str, stages: list[int], style: Style, **options: Any) -> None:
    """Design, verify and store the methods with the largest stable step.

    SPECTRUM is a stored name, a built-in name such as disk, real-axis, imaginary-axis or
    dg-advection, or a file of eigenvalues. The gain is the step per evaluation of F, over that of
    classical RK4. With --frequency and --tolerance, both steps must be accurate too.

    \b
    Example:
      rkcat optimize dg-advection --stages 8,16,32 --order 2
    """
    with progress_bar("optimize") as progress:
        outcomes = open_catalog().optimize_each(
            spectrum, stages=stages, progress=progress, **given(options)
        )
    designs = [outcome.design for outcome in outcomes if outcome.design is not None]
    errors = {one.request.stages: one.error for one in outcomes if one.error is not None}
    if not designs:
        for error in errors.values():
            if isinstance(error, InputError):
                raise error
    print_designs(designs, style)
    if cached := [one.design.name or "" for one in outcomes if one.cached and one.design]:
        print_notes([f"From the catalog: {', '.join(cached)}. --force computes again."])
    print_notes(_advice(designs))
    several = len(outcomes) > 1
    fail_with([f"{count} stages: " * several + str(error) for count, error in errors.items()])


def _advice(designs: list[Design]) -> Iterator[str]:
    """Which of the designs to take, and what it is worth beside the published methods."""
    from catalog.ranking.gains import fewest_stages
    from catalog.ranking.literature import comparison_with_published

    index = fewest_stages((design.method.evaluations, design.gain or 0.0) for design in designs)
    if index is None:
        return
    choice = designs[index]
    if len(designs) > 1:
        count = choice.method.evaluations
        what = "stages" if count == choice.stages else "evaluations"
        yield f"The fewest {what} within 2% of the best gain: {count}, in {choice.name}."
    if comparison := comparison_with_published(choice):
        yield comparison


@click.command()
@click.argument("method")
@click.option("--form", type=click.Choice(FORMS), required=True, help="How P becomes a method.")
@click.option("-p", "--order", type=int, help="[default: that of METHOD]")
@click.option("--name", help="The new method's name.")
@request_options(*set(BUILD_OPTIONS) - {"form", "order"})
@table_options
def build(method: str, style: Style, **options: Any) -> None:
    """Make another method for the same stability polynomial.

    \b
    Example:
      rkcat build disk-s16-p2 --form lebedev
    """
    with progress_bar("build"):
        design = open_catalog().build(method, **given(options))
    print_designs([design], style)


@click.command()
@click.argument("methods", metavar="[METHOD]...", nargs=-1)
@click.option("--all", "everything", is_flag=True, help="Verify every stored method.")
@click.option("--spectrum", metavar="SPECTRUM", help="[default: the design's own]")
@click.option("--dt", type=float, help="The step to check.  [default: the design's own]")
@request_options(*ACCURACY_OPTIONS, "digits")
@read_options
@table_options
def verify(
    methods: tuple[str, ...], everything: bool, spectrum: str | None, style: Style, **options: Any
) -> None:
    """Check order, stability and accuracy again, in high precision, from the stored doubles.

    The result is added to the method's history. The exit status is 1 if any method fails.

    \b
    Example:
      rkcat verify disk-s16-p2 --digits 100
    """
    if everything == bool(methods):
        raise click.UsageError("Give a METHOD or --all.")
    db = open_catalog()
    reading = given({name: options.pop(name) for name in READ_OPTIONS & options.keys()})
    if reading and spectrum is None:
        raise click.UsageError(f"{flag(min(reading))} has an effect only with --spectrum.")
    other = None if spectrum is None else db.spectrum(spectrum, **reading)
    names = [record["name"] for record in db.records()] if everything else methods
    if everything and not (other or options["dt"] or options["tolerance"]):
        names = [*names, *(record["name"] for record in db.families())]
    if not names:
        raise NotFound(f"There is no method to verify in {db}.")
    # A mistyped name is refused before anything is written.
    designs = map(db.get, names) if everything else list(map(db.get, names))
    records, families, errors = [], [], []
    with progress_bar("verify") as bar:
        for done, design in enumerate(designs):
            bar.count(done, len(names))
            try:
                result = db.verify(design.name or design.id, spectrum=other, **given(options))
            except NoStableStep as error:
                errors.append(f"{design.name}: {error}")
                continue
            if isinstance(result, Verification):
                records.append(_verify_record(design, result, other))
                print_notes(f"{design.name}: {note}" for note in result.notes)
            else:
                families.append(replace(design, verification=result).record())
            if not result.verified:
                errors.append(f"{design.name} is not verified: {'; '.join(result.failures)}.")
    waves = any(record["wave_error"] is not None for record in records)
    columns = (*VERIFY_COLUMNS, *[Column("wave_error", "wave error", ".3g")] * waves)
    print_records(records, style, columns, families=families)
    print_notes(() if other is None else other.notes)
    fail_with(errors)


def _verify_record(design: Design, result: Verification, other: Spectrum | None) -> Json:
    from catalog.registry.verifications import record

    spectrum = design.spectrum if other is None else other
    return {
        "id": design.id,
        "name": design.name,
        "stages": design.stages,
        **record(result, None if spectrum is None else spectrum.name),
        "spectrum_is_estimate": None if spectrum is None else spectrum.is_estimate,
        "order_residual": result.order_residual,
    }
