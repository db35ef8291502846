"""Tables for a paper. They need no package but `longtable`, and that only if they are long."""

import unicodedata
from collections.abc import Sequence
from typing import Any, TypeAlias

from catalog.common.text import round_down
from catalog.design.design import Design
from catalog.exchange.exports.frames import table_of
from catalog.exchange.exports.rendering import header, render
from catalog.exchange.naming import label
from catalog.exchange.pairs import pair_of
from catalog.exchange.round_off import check_butcher_form

Rows: TypeAlias = list[list[str]]

ROWS_ON_A_PAGE = 40
_HEADINGS = {
    "shu-osher": ["$k$", "$l$", r"$\alpha_{kl}$", r"$\beta_{kl}$"],
    "butcher": ["Coefficient", "Value"],
    "pseudo-extrema": [r"$\mathrm{Re}\,r_j$", r"$\mathrm{Im}\,r_j$"],
    "monomial": ["$k$", r"$\gamma_k$"],
    "stage-times": ["$i$", "$c_i$"],
    "summary": ["Method", "$S$", "$p$", r"$\Delta t$", "Gain", "Amplification"],
}
_ESCAPES = str.maketrans(
    {letter: f"\\{letter}" for letter in "#$%&_{}"}
    # A row that starts with [ or * would be read as an argument of the \\ before it.
    | {letter: f"{{{letter}}}" for letter in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def write(designs: Sequence[Design], table: str | None = None) -> str:
    table = table or ("summary" if len(designs) > 1 else "shu-osher")
    headings, rows = _HEADINGS[table], []
    for design in designs:
        if len(designs) > 1 and table != "summary":
            rows.append([rf"\multicolumn{{{len(headings)}}}{{l}}{{{escape(label(design))}}}"])
        rows += _rows(design, table)
    return render(
        "table.tex",
        headers=[header(design) for design in designs],
        environment="longtable" if len(rows) > ROWS_ON_A_PAGE else "tabular",
        alignment=("l" if table in ("summary", "butcher") else "r") + "r" * (len(headings) - 1),
        headings=headings,
        rows=rows,
    )


def escape(text: str) -> str:
    """`text` as TeX that prints it, but for accents and what else is not ASCII."""
    letters = (x for x in unicodedata.normalize("NFKD", text) if not unicodedata.combining(x))
    return "".join(x if " " <= x <= "~" else "?" for x in letters).translate(_ESCAPES)


def step_of(design: Design) -> str:
    return _math(None if design.dt is None else round_down(design.dt))


def _rows(design: Design, table: str) -> Rows:
    if table == "summary":
        return [_summary(design)]
    if table == "butcher":
        return _butcher(design)
    rows = (
        design.method.entries
        if table == "shu-osher"
        else table_of([design], table).to_numpy(object)
    )
    return [list(map(_math, row)) for row in rows]


def _summary(design: Design) -> list[str]:
    return [
        escape(label(design)),
        _math(design.stages),
        _math(design.order),
        step_of(design),
        _math(design.gain, ".2f"),
        _math(design.verification.internal_amplification, ".3g"),
    ]


def _butcher(design: Design) -> Rows:
    """A list of the non-zero entries: in full digits, a tableau is wider than a page."""
    check_butcher_form(design)
    A, b, c, embedded = pair_of(design.method)
    entries = {f"a_{{{i + 1},{j + 1}}}": A[i, j] for i, j in zip(*A.nonzero(), strict=True)}
    for letter, vector in (("b", b), (r"\hat b", () if embedded is None else embedded), ("c", c)):
        entries |= {f"{letter}_{{{i}}}": value for i, value in enumerate(vector, 1) if value}
    return [[f"${name}$", _math(float(value))] for name, value in entries.items()]


def _math(value: Any, number_format: str = "") -> str:
    if value is None:
        return "--"
    mantissa, _, exponent = format(value, number_format).partition("e")
    return rf"${mantissa}\times10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"
