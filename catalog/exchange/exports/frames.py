"""The tables of numbers that the CSV and LaTeX exports share."""

import sys
from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import numpy as np
import pandas as pd

from catalog.design.design import Design
from catalog.exchange.naming import warn
from catalog.exchange.numerals import DOUBLE_DIGITS
from catalog.exchange.pairs import pair_of
from catalog.exchange.round_off import check_butcher_form, check_monomial_form
from catalog.methods.method import Entry
from catalog.methods.planning import Weight


def table_of(designs: Sequence[Design], table: str) -> pd.DataFrame:
    """Several designs make one table, with their id and name in front."""
    if table == "summary":
        return pd.DataFrame([design.record() for design in designs])
    frames = [_TABLES[table](design) for design in designs]
    if len(frames) == 1:
        return frames[0]
    for design, frame in zip(designs, frames, strict=True):
        frame.insert(0, "id", design.id)
        frame.insert(1, "name", design.name)
    return pd.concat(frames, ignore_index=True)


def _shu_osher(design: Design) -> pd.DataFrame:
    """The estimator gets columns of its own, since a script would take a row for a stage."""
    entries, weights = design.method.entries, design.method.estimator
    if not weights:
        return pd.DataFrame(entries)
    spare = len(entries) - len(weights)
    table = pd.DataFrame([Entry(2, 1, 0.0, 0.0)] * -spare + list(entries))
    estimator = pd.DataFrame(list(weights) + [Weight(0, 0.0, 0.0)] * spare)
    return table.join(estimator.add_prefix("estimator_"))


def _stage_times(design: Design) -> pd.DataFrame:
    return pd.DataFrame({"stage": np.arange(1, design.stages + 1), "c": design.method.c})


def _butcher(design: Design) -> pd.DataFrame:
    check_butcher_form(design)
    A, b, c, embedded = pair_of(design.method)
    stages = np.arange(1, len(b) + 1)
    rows = pd.DataFrame(A, columns=[f"a{j}" for j in stages])
    table = pd.DataFrame({"stage": stages, "c": c, "b": b}).join(rows)
    return table if embedded is None else table.join(pd.Series(embedded, name="b_hat"))


def _pseudo_extrema(design: Design) -> pd.DataFrame:
    return pd.DataFrame({"re": design.pseudo_extrema.real, "im": design.pseudo_extrema.imag})


def _monomial(design: Design) -> pd.DataFrame:
    from catalog.polynomials.roots import monomial_coefficients

    coefficients = monomial_coefficients(design.polynomial)
    check_monomial_form(design, coefficients)
    if tiny := [power for power, value in enumerate(coefficients) if _underflows(value)]:
        warn(
            design,
            f"from power {tiny[0]}, the coefficients are too small for doubles. They are written "
            f"in full; read them as text or in a wider type.",
        )
    texts = [
        mpmath.nstr(value, DOUBLE_DIGITS) if _underflows(value) else repr(float(value))
        for value in coefficients
    ]
    return pd.DataFrame({"power": range(len(texts)), "coefficient": texts})


def _underflows(value: Any) -> bool:
    return bool(0 < abs(value) < sys.float_info.min)


_TABLES: dict[str, Callable[[Design], pd.DataFrame]] = {
    "shu-osher": _shu_osher,
    "butcher": _butcher,
    "pseudo-extrema": _pseudo_extrema,
    "monomial": _monomial,
    "stage-times": _stage_times,
}
