"""Jinja templates, and the header that every generated file starts with."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import jinja2

from catalog.common.text import printable
from catalog.common.values import Json
from catalog.design.design import Design
from catalog.design.meaning import scaling
from catalog.exchange.naming import by_symbol, failures, label
from catalog.exchange.writing import SIGNATURE
from catalog.families.family import Family
from catalog.problems.descriptions import describe
from catalog.published.collection import identify

WIDTH = 96
# These continue a line or open a block comment, in C and in preprocessed Fortran.
_ESCAPES_A_COMMENT = re.compile(r"\\|/(?=\*)|\*(?=/)|\?(?=\?)")


def render(template: str, **context: Any) -> str:
    return (
        environment_of("catalog.exchange.exports").get_template(f"{template}.jinja").render(context)
    )


def render_each(template: str, designs: Sequence[Design], **context: Any) -> str:
    """One section for each design. `context` holds functions of the design."""
    return "\n".join(
        render(
            template,
            design=design,
            symbol=symbol,
            header=header(design),
            **{key: of(design) for key, of in context.items()},
        )
        for symbol, design in by_symbol(designs).items()
    )


def header(design: Design) -> list[str]:
    """What the method is, what was verified, and how it was made."""
    check = design.verification
    order = f"{design.order}"
    if design.linear_order != design.order:
        order += f" ({design.linear_order} on linear problems)"
    verdict = f"yes, in {check.digits} digits, with order residuals up to {check.tolerance:g}"
    if design.dt is None:
        verdict += "; the order only, and no stability"
    fields = {
        "method": label(design),
        "id": design.id,
        "stages": design.stages,
        "order": order,
        **_stability(design),
        "verified": verdict if design.verified else f"NO: {failures(check)}",
        "provenance": origin(design),
    }
    notes = list(design.notes)
    if design.form is None and (published := identify(design.id, design.stages)):
        doi, source = published.papers[0].doi, published.source
        fields["published in"] = published.citation + (f" (doi:{doi})" if doi else "")
        fields |= {"digits from": source} if source else {}
        notes += filter(None, [published.note])
    return header_lines("an explicit Runge-Kutta method", fields, notes)


def header_lines(what: str, fields: Json, notes: Iterable[str]) -> list[str]:
    # The first two lines hold no text of the user's, since Python reads an encoding from them.
    lines = [f"{SIGNATURE}: {what}.", ""]
    lines += [f"{key + ':':<15}{value}" for key, value in fields.items()]
    return lines + [f"{'note:':<15}{note}" for note in notes]


def _stability(design: Design) -> dict[str, str]:
    if design.region is None or design.dt is None:
        return {"dt": "none; the method was made for no spectrum"}
    spectrum, check = design.region.spectrum, design.verification
    rule = scaling(design)
    ssp = f"at dt, each stage is a convex combination of Euler steps up to {design.euler_dt!r}"
    lines = {
        "dt": repr(design.dt),
        "SSP": ssp if design.euler_dt and design.verified else None,
        "scaling": rule and rule.rule,
        "spectrum": f"{spectrum.name or 'unnamed'} (id {spectrum.id}, largest modulus "
        f"{spectrum.radius:.6g}), region {design.region.kind}",
        "problem": describe(spectrum),
        "amplification": f"{check.internal_amplification:.3g} (of round-off in the stages)",
    }
    return {key: text for key, text in lines.items() if text}


def origin(design: Design | Family) -> str:
    provenance = design.provenance
    parts = [str(provenance[key]) for key in ("action", "started") if key in provenance]
    parts += [
        f"{key} {value}" for key in ("solver", "form") if (value := getattr(design, key, None))
    ]
    if version := provenance.get("versions", {}).get("rk-catalog"):
        parts.append(f"rk-catalog {version}")
    return ", ".join(parts) or "unknown"


def comment(lines: Iterable[str], marker: str) -> str:
    """Line comments from which no text can escape."""
    wrapped = []
    for line in lines:
        safe = _ESCAPES_A_COMMENT.sub("_", printable(line))
        wrapped += textwrap.wrap(safe, WIDTH, subsequent_indent=" " * 15) or [""]
    return "\n".join(f"{marker} {line}".rstrip() for line in wrapped)


def numbers(values: Iterable[float], indent: int = 4) -> str:
    """Numbers that read back bit for bit, between commas, on as many lines as they need."""
    text = ", ".join(repr(value if isinstance(value, int) else float(value)) for value in values)
    return f"\n{' ' * indent}".join(textwrap.wrap(text, WIDTH - indent, break_on_hyphens=False))


@cache
def environment_of(package: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"comment": comment, "numbers": numbers}
    return environment
