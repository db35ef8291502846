"""Reading our JSON. Only `shu_osher` is required, and no claim is passed on unchecked."""

import json
import re
from typing import Any

from catalog.common.messages import as_message
from catalog.common.values import Json
from catalog.common.wording import worded
from catalog.design.request import Request
from catalog.errors import InvalidMethod, InvalidRequest
from catalog.exchange.imports.candidate import Candidate, File, digits_of
from catalog.exchange.imports.family_reading import family_in
from catalog.exchange.imports.json_values import (
    complex_numbers,
    entry_of,
    items,
    optional,
    region_in,
    required,
    storable,
    whole,
)
from catalog.exchange.numerals import shown
from catalog.exchange.writing import FORMAT_VERSION
from catalog.families.family import Family
from catalog.methods.method import Method
from catalog.polynomials.polynomial import StabilityPolynomial

OPENING = re.compile(r"\ufeff?\s*(\{|\[\s*[{\]])")


def recognizes(file: File) -> bool:
    return bool(OPENING.match(file.text)) or file.name.lower().endswith(".json")


def read(file: File) -> list[Candidate | Family]:
    try:
        content = json.loads(file.text)
    except json.JSONDecodeError as error:
        raise InvalidMethod(f"line {error.lineno}: this is not JSON: {error.msg}.") from error
    except (ValueError, RecursionError) as error:
        raise InvalidMethod("this JSON is nested too deeply, or has too long a number.") from error
    return [_candidate(item) for item in (content if isinstance(content, list) else [content])]


def _candidate(document: Any) -> Candidate | Family:
    if not isinstance(document, dict):
        raise InvalidMethod("expected an object from `rkcat export --format json`.")
    if (version := optional(document, "format_version", int) or 1) > FORMAT_VERSION:
        raise InvalidMethod(
            f"format_version is {version}, and this release reads up to {FORMAT_VERSION}. "
            f"Upgrade rk-catalog."
        )
    if document.get("kind") == "family":
        return family_in(document)
    if "shu_osher" not in document:
        raise InvalidMethod("there is no 'shu_osher' table. `rkcat export --format json` has one.")
    entries = map(entry_of, required(document, "shu_osher", list))
    method = Method(entries, map(_weight, items(document, "estimator", dict)))
    kinds = iter(items(document, "remark_kinds", str))
    remarks: list[str] = [
        as_message(x).of_kind(next(kinds, "")) for x in items(document, "remarks", str)
    ]
    if (claimed_id := optional(document, "id", str)) not in (None, method.id):
        remarks.append(f"The table was changed after its export as {shown(str(claimed_id))}.")
    return Candidate(
        method=method,
        name=optional(document, "name", str),
        order=optional(document, "order", int) or 1,
        digits=digits_of(value for entry in method.entries for value in entry[2:]),
        polynomial=_polynomial(document),
        remarks=tuple(remarks),
        region=region_in(document),
        spectrum_id=optional(document, "spectrum_id", str),
        dt=optional(document, "dt", float),
        dt_upper_bound=optional(document, "dt_upper_bound", float),
        request=_request(document),
        provenance=storable(optional(document, "provenance", dict)),
    )


def _weight(item: Json) -> tuple[int, float, float]:
    return (
        required(item, "l", int),
        required(item, "alpha", float),
        required(item, "beta", float),
    )


def _polynomial(document: Json) -> StabilityPolynomial | None:
    if document.get("zeros") is None or document.get("pseudo_extrema") is None:
        return None
    return StabilityPolynomial(
        complex_numbers(document, "zeros"), complex_numbers(document, "pseudo_extrema")
    )


def _request(document: Json) -> Request | None:
    if (options := optional(document, "request", dict)) is None:
        return None
    try:
        return Request.from_stored({name: whole(storable(options[name])) for name in options})
    except InvalidRequest as error:
        raise InvalidMethod(f"its 'request' is not valid: {worded(error):.200}") from error
