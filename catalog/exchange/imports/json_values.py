"""Checked values from a JSON document that anyone may have edited."""

import json
import math
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from catalog.common.limits import MAX_EIGENVALUES, check_limit
from catalog.common.text import printable
from catalog.common.values import ComplexArray, Json
from catalog.errors import InvalidMethod
from catalog.exchange.numerals import LARGEST, shown
from catalog.problems.builtin import BUILTIN_NAMES, builtin_spectrum
from catalog.problems.descriptions import accuracy_on
from catalog.spectra.cleaning import LARGEST_RADIUS, clean
from catalog.spectra.curve import Curve
from catalog.spectra.region import Region
from catalog.spectra.spectrum import LONGEST_DESCRIPTION, Cleaning, Source, Spectrum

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


def complex_numbers(owner: Json, key: str) -> ComplexArray:
    pairs = required(owner, key, list)
    check_limit(len(pairs), MAX_EIGENVALUES, f"values of {key!r}", "Check the file.")
    if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise InvalidMethod(f"{key!r} must hold [re, im] pairs.")
    what = f"each part of {key!r}"
    parts = np.fromiter((checked(part, float, what) for pair in pairs for part in pair), np.float64)
    return parts.view(np.complex128)


def items(owner: Json, key: str, kind: type[_Kind]) -> list[_Kind]:
    return [checked(item, kind, f"each of {key!r}") for item in optional(owner, key, list) or []]


def optional(owner: Json, key: str, kind: type[_Kind]) -> _Kind | None:
    return None if owner.get(key) is None else required(owner, key, kind)


def required(owner: Json, key: str, kind: type[_Kind]) -> _Kind:
    if key not in owner:
        raise InvalidMethod(f"the key {key!r} is missing.")
    return checked(owner[key], kind, repr(key))


def checked(value: Any, kind: type[_Kind], what: str) -> _Kind:
    """`value` as a `kind`. Numbers are bounded, and text is printable."""
    result: Any = None
    if kind in (int, float):
        if type(value) in (int, float) and abs(value) <= float(LARGEST):
            result = float(value) if kind is float else whole(value)
    elif type(value) is kind:
        result = storable(value) if kind is str else value
    if not isinstance(result, kind):
        found = _KINDS[type(value)] if isinstance(value, list | dict) else shown(json.dumps(value))
        raise InvalidMethod(f"{what} must be {_KINDS[kind]}, not {found}.")
    return result


def whole(value: Any) -> Any:
    """JSON has one kind of number, so 2.0 is 2."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def storable(value: Any, depth: int = 0) -> Any:
    """Free-form JSON, without what a database or a terminal would choke on."""
    if depth > MAX_DEPTH:
        raise InvalidMethod("this JSON is nested too deeply.")
    if isinstance(value, dict):
        return {storable(key): storable(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list):
        return [storable(item, depth + 1) for item in value]
    if isinstance(value, str):
        return printable(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def region_in(document: Json) -> Region | None:
    if (data := optional(document, "region_data", dict)) is None:
        return None
    name = optional(document, "spectrum", str)
    if name and optional(data, "hull_only", bool):
        name += "-hull"
    spectrum = Spectrum(
        clean(complex_numbers(data, "eigenvalues"), noise=0).eigenvalues,
        name,
        _source(optional(data, "source", dict) or {}),
        _cleaning(optional(data, "cleaning", dict) or {}),
    )
    if name in BUILTIN_NAMES and spectrum.digest != builtin_spectrum(name).digest:
        # Stored under that name, these eigenvalues would hide the built-in ones.
        spectrum = replace(spectrum, name=f"{name}-imported")
    outline = None if data.get("outline") is None else Curve(complex_numbers(data, "outline"))
    demands = (optional(document, key, float) for key in ("frequency", "wave_tolerance"))
    accuracy = accuracy_on(spectrum, *demands)
    return Region(spectrum, required(document, "region", str), outline, accuracy)


def _source(source: Json) -> Source:
    files = [
        [checked(part, str, "'files'") for part in file] for file in items(source, "files", list)
    ]
    if any(len(file) != 2 for file in files):
        raise InvalidMethod("'files' must hold pairs of a name and a hash.")
    return Source(
        kind=optional(source, "kind", str) or Source.kind,
        files=tuple((name, digest) for name, digest in files),
        details=storable(optional(source, "details", dict) or {}),
        is_estimate=bool(optional(source, "is_estimate", bool)),
        is_enclosure=bool(optional(source, "is_enclosure", bool)),
        cautions=tuple(items(source, "cautions", str)),
        description=(optional(source, "description", str) or "")[:LONGEST_DESCRIPTION] or None,
    )


def _cleaning(cleaning: Json) -> Cleaning:
    given = (x for x in fields(Cleaning) if x.name in cleaning and x.name != "removed")
    values: Json = {x.name: required(cleaning, x.name, type(x.default)) for x in given}
    boxes = [
        tuple(checked(x, float, "'removed'") for x in box)
        for box in items(cleaning, "removed", list)
    ]
    if any(len(box) != 4 or max(map(abs, box)) > LARGEST_RADIUS for box in boxes):
        raise InvalidMethod("'removed' must hold boxes of four numbers.")
    values["removed"] = tuple(boxes)
    return Cleaning(**values)


def entry_of(item: Any) -> tuple[int, int, float, float]:
    entry = checked(item, dict, "each of 'shu_osher'")
    k, l = required(entry, "k", int), required(entry, "l", int)
    return k, l, required(entry, "alpha", float), required(entry, "beta", float)
