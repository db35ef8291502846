"""Reading our JSON. Only `shu_osher` is required, and no claim is passed on unchecked."""

import json
import math
import re
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from catalog.common.limits import MAX_EIGENVALUES, check_limit
from catalog.common.text import printable
from catalog.common.values import ComplexArray, Json
from catalog.design.request import Request
from catalog.errors import InvalidMethod, InvalidRequest
from catalog.exchange.imports.candidate import Candidate, File, digits_of
from catalog.exchange.numerals import LARGEST, shown
from catalog.exchange.writing import FORMAT_VERSION
from catalog.methods.method import Method
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.problems.builtin import BUILTIN_NAMES, builtin_spectrum
from catalog.spectra.cleaning import LARGEST_RADIUS, clean
from catalog.spectra.curve import Curve
from catalog.spectra.region import Region
from catalog.spectra.spectrum import LONGEST_DESCRIPTION, Cleaning, Source, Spectrum

OPENING = re.compile(r"\ufeff?\s*(\{|\[\s*[{\]])")
# Far deeper than any provenance that we write.
MAX_DEPTH = 30

_Kind = TypeVar("_Kind")
_KINDS = {
    int: "a whole number",
    float: "a number",
    str: "text",
    bool: "true or false",
    list: "an array",
    dict: "an object",
}


def recognizes(file: File) -> bool:
    return bool(OPENING.match(file.text)) or file.name.lower().endswith(".json")


def read(file: File) -> list[Candidate]:
    try:
        content = json.loads(file.text)
    except json.JSONDecodeError as error:
        raise InvalidMethod(f"line {error.lineno}: this is not JSON: {error.msg}.") from error
    except (ValueError, RecursionError) as error:
        raise InvalidMethod("this JSON is nested too deeply, or has too long a number.") from error
    return [_candidate(item) for item in (content if isinstance(content, list) else [content])]


def _candidate(document: Any) -> Candidate:
    if not isinstance(document, dict):
        raise InvalidMethod("expected an object from `rkcat export --format json`.")
    if (version := _optional(document, "format_version", int) or 1) > FORMAT_VERSION:
        raise InvalidMethod(
            f"format_version is {version}, and this release reads up to {FORMAT_VERSION}. "
            f"Upgrade rk-catalog."
        )
    if "shu_osher" not in document:
        raise InvalidMethod("there is no 'shu_osher' table. `rkcat export --format json` has one.")
    entries = map(_entry, _required(document, "shu_osher", list))
    method = Method(entries, map(_weight, _items(document, "estimator", dict)))
    remarks = _items(document, "remarks", str)
    if (claimed_id := _optional(document, "id", str)) not in (None, method.id):
        remarks.append(f"The table was changed after its export as {shown(str(claimed_id))}.")
    return Candidate(
        method=method,
        name=_optional(document, "name", str),
        order=_optional(document, "order", int) or 1,
        digits=digits_of(value for entry in method.entries for value in entry[2:]),
        polynomial=_polynomial(document),
        remarks=tuple(remarks),
        region=_region(document),
        spectrum_id=_optional(document, "spectrum_id", str),
        dt=_optional(document, "dt", float),
        dt_upper_bound=_optional(document, "dt_upper_bound", float),
        request=_request(document),
        provenance=_storable(_optional(document, "provenance", dict)),
    )


def _entry(item: Any) -> tuple[int, int, float, float]:
    entry = _as(item, dict, "each of 'shu_osher'")
    k, l = _required(entry, "k", int), _required(entry, "l", int)
    return k, l, _required(entry, "alpha", float), _required(entry, "beta", float)


def _weight(item: Json) -> tuple[int, float, float]:
    return (
        _required(item, "l", int),
        _required(item, "alpha", float),
        _required(item, "beta", float),
    )


def _polynomial(document: Json) -> StabilityPolynomial | None:
    if document.get("zeros") is None or document.get("pseudo_extrema") is None:
        return None
    return StabilityPolynomial(_complex(document, "zeros"), _complex(document, "pseudo_extrema"))


def _request(document: Json) -> Request | None:
    if (options := _optional(document, "request", dict)) is None:
        return None
    try:
        return Request.from_stored({name: _whole(_storable(options[name])) for name in options})
    except InvalidRequest as error:
        raise InvalidMethod(f"its 'request' is not valid: {error!s:.200}") from error


def _region(document: Json) -> Region | None:
    if (data := _optional(document, "region_data", dict)) is None:
        return None
    name = _optional(document, "spectrum", str)
    if name and _optional(data, "hull_only", bool):
        name += "-hull"
    spectrum = Spectrum(
        clean(_complex(data, "eigenvalues"), noise=0).eigenvalues,
        name,
        _source(_optional(data, "source", dict) or {}),
        _cleaning(_optional(data, "cleaning", dict) or {}),
    )
    if name in BUILTIN_NAMES and spectrum.digest != builtin_spectrum(name).digest:
        # Stored under that name, these eigenvalues would hide the built-in ones.
        spectrum = replace(spectrum, name=f"{name}-imported")
    outline = None if data.get("outline") is None else Curve(_complex(data, "outline"))
    return Region(spectrum, _required(document, "region", str), outline)


def _source(source: Json) -> Source:
    files = [[_as(part, str, "'files'") for part in file] for file in _items(source, "files", list)]
    if any(len(file) != 2 for file in files):
        raise InvalidMethod("'files' must hold pairs of a name and a hash.")
    return Source(
        kind=_optional(source, "kind", str) or Source.kind,
        files=tuple((name, digest) for name, digest in files),
        details=_storable(_optional(source, "details", dict) or {}),
        is_estimate=bool(_optional(source, "is_estimate", bool)),
        is_enclosure=bool(_optional(source, "is_enclosure", bool)),
        cautions=tuple(_items(source, "cautions", str)),
        description=(_optional(source, "description", str) or "")[:LONGEST_DESCRIPTION] or None,
    )


def _cleaning(cleaning: Json) -> Cleaning:
    given = (x for x in fields(Cleaning) if x.name in cleaning and x.name != "removed")
    values: Json = {x.name: _required(cleaning, x.name, type(x.default)) for x in given}
    boxes = [
        tuple(_as(x, float, "'removed'") for x in box) for box in _items(cleaning, "removed", list)
    ]
    if any(len(box) != 4 or max(map(abs, box)) > LARGEST_RADIUS for box in boxes):
        raise InvalidMethod("'removed' must hold boxes of four numbers.")
    values["removed"] = tuple(boxes)
    return Cleaning(**values)


def _complex(owner: Json, key: str) -> ComplexArray:
    pairs = _required(owner, key, list)
    check_limit(len(pairs), MAX_EIGENVALUES, f"values of {key!r}", "Check the file.")
    if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise InvalidMethod(f"{key!r} must hold [re, im] pairs.")
    what = f"each part of {key!r}"
    parts = np.fromiter((_as(part, float, what) for pair in pairs for part in pair), np.float64)
    return parts.view(np.complex128)


def _items(owner: Json, key: str, kind: type[_Kind]) -> list[_Kind]:
    return [_as(item, kind, f"each of {key!r}") for item in _optional(owner, key, list) or []]


def _optional(owner: Json, key: str, kind: type[_Kind]) -> _Kind | None:
    return None if owner.get(key) is None else _required(owner, key, kind)


def _required(owner: Json, key: str, kind: type[_Kind]) -> _Kind:
    if key not in owner:
        raise InvalidMethod(f"the key {key!r} is missing.")
    return _as(owner[key], kind, repr(key))


def _as(value: Any, kind: type[_Kind], what: str) -> _Kind:
    """`value` as a `kind`. Numbers are bounded, and text is printable."""
    result: Any = None
    if kind in (int, float):
        if type(value) in (int, float) and abs(value) <= float(LARGEST):
            result = float(value) if kind is float else _whole(value)
    elif type(value) is kind:
        result = _storable(value) if kind is str else value
    if not isinstance(result, kind):
        found = _KINDS[type(value)] if isinstance(value, list | dict) else shown(json.dumps(value))
        raise InvalidMethod(f"{what} must be {_KINDS[kind]}, not {found}.")
    return result


def _whole(value: Any) -> Any:
    """JSON has one kind of number, so 2.0 is 2."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _storable(value: Any, depth: int = 0) -> Any:
    """Free-form JSON, without what a database or a terminal would choke on."""
    if depth > MAX_DEPTH:
        raise InvalidMethod("this JSON is nested too deeply.")
    if isinstance(value, dict):
        return {_storable(key): _storable(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list):
        return [_storable(item, depth + 1) for item in value]
    if isinstance(value, str):
        return printable(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
