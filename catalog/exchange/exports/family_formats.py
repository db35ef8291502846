"""A family as tables, as a stepper, or as Trixi.jl's paired methods."""

import inspect
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import pandas as pd

from catalog.common.values import Json
from catalog.design.adoption import adopt
from catalog.errors import InvalidRequest
from catalog.exchange.exports import trixi_format
from catalog.exchange.exports.rendering import header_lines, origin, render
from catalog.exchange.naming import failures, label, symbol_for
from catalog.families import marching
from catalog.families.family import Family
from catalog.families.scheme import Offer
from catalog.families.timetable import Terms, Timetable


class FlatTimetable(NamedTuple):
    """A `Timetable` as arrays, for compiled languages. Indices count from 0.

    Evaluation e has the sums from first_sum[e]: an offer for each level, and then its own.
    Sum s has the terms from first_term[s]. A register holds F itself, so a term that reads one has
    `times_dt`.
    """

    time: list[float]
    level: list[int]
    slope: list[int]
    first_sum: list[int]
    into: list[int]
    first_term: list[int]
    weight: list[float]
    source: list[int]
    times_dt: list[int]


def write_csv(families: Sequence[Family], table: str = "levels") -> str:
    (family,) = families
    if table == "levels":
        frame = pd.DataFrame(family.record()["members"]).drop(columns="id").rename_axis("level")
    elif table == "cells":
        if family.division is None:
            raise InvalidRequest.saying(
                "{label} was made from {--stages}, so it has no cells.", label=label(family)
            )
        frame = pd.DataFrame({"level": family.division.levels}).rename_axis("cell")
    elif table == "coupling":
        frame = pd.DataFrame(family.scheme.offers, columns=Offer._fields).set_index("reader")
    else:
        tables = {at: pd.DataFrame(one.entries) for at, one in enumerate(family.scheme.methods)}
        frame = pd.concat(tables, names=["level"]).droplevel(1)
    return frame.to_csv(lineterminator="\n")


def write_c(families: Sequence[Family]) -> str:
    return _stepper("family.h", *families)


def write_fortran(families: Sequence[Family]) -> str:
    return _stepper("family.f90", *families)


def write_julia(families: Sequence[Family]) -> str:
    return _stepper("family.jl", *families)


def write_python(families: Sequence[Family]) -> str:
    return _stepper("family.py", *families)


def write_trixi(families: Sequence[Family]) -> dict[str, str]:
    (family,) = families
    if family.form != "perk" or not family.has_one_spectrum:
        raise InvalidRequest.saying(
            "Trixi.jl runs only paired families on one spectrum, which `rkcat family --form perk` "
            "makes.",
            "{--format:julia} runs any.",
        )
    remark = (
        f"This is a member of {label(family)}. The family's step is {family.dt!r} where the "
        f"smallest cells have the spectral radius {family.radius:.9g}."
    )
    members = [
        adopt(
            method,
            action="export",
            spectrum=spectrum,
            dt=reach / spectrum.radius,
            order=family.order,
            remarks=[remark],
        )
        for method, spectrum, reach, _ in family.members
    ]
    return trixi_format.write(members, family.order)


def _stepper(template: str, family: Family) -> str:
    return render(
        template,
        family=family,
        symbol=symbol_for(label(family), fallback=family.id),
        header=header_lines("a multirate Runge-Kutta family", _fields(family), family.notes),
        table=_flattened(family.timetable),
        marching=inspect.getsource(marching).split("\n", 2)[2],
    )


def _fields(family: Family) -> Json:
    check = family.verification
    verdict = f"yes: the order in {check.digits} digits, and joint stability on " + " and on ".join(
        one.problem for one in check.checks
    )
    rule = (
        "A cell's radius is the spectral radius of a mesh made of such cells, or that of a "
        "neighbour if it is larger. The cell takes the first level whose reach is at least dt "
        "times that radius."
    )
    if family.has_wide_buffer.any():
        first = family.has_wide_buffer.argmax()
        rule += (
            f" Then levels {first} and above, counted from 0, also take their cells' neighbours."
        )
    return {
        "family": label(family),
        "id": family.id,
        "evaluations": ", ".join(map(str, family.evaluations)),
        "order": f"{family.order}, {'' if family.conservative else 'not '}conservative",
        "spectrum": f"{family.spectrum.name or 'unnamed'} (id {family.spectrum.id})",
        "dt": f"{family.dt!r}, on a mesh whose largest radius is {family.radius:.9g}",
        "levels": rule,
        "verified": verdict if family.verified else f"NO: {failures(check)}",
        "provenance": origin(family),
    }


def _flattened(timetable: Timetable) -> FlatTimetable:
    holds_slope: list[dict[int, bool]] = [{} for _ in timetable.results]
    into, counts, terms = [], [], list[tuple[float, int, int]]()

    def add_sum(level: int, target: int, summands: Terms) -> None:
        into.append(target)
        counts.append(len(summands))
        terms.extend((weight, at, int(holds_slope[level][at])) for weight, at in summands)

    first_sum = [0]
    for level, _, offers, slope, sums in timetable.evaluations:
        for owner, offer in enumerate(offers):
            add_sum(owner, 0, offer)
        holds_slope[level][slope] = True
        for target, summands in sums:
            add_sum(level, target, summands)
            holds_slope[level][target] = False
        first_sum.append(len(into))
    levels, times, _, slopes, _ = zip(*timetable.evaluations, strict=True)
    columns = (times, levels, slopes, first_sum, into, [0, *accumulate(counts)])
    return FlatTimetable(*map(list, (*columns, *zip(*terms, strict=True))))
