"""The JSON export, which holds a whole Design or Family. `json_reading` is its inverse."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from catalog.common.messages import as_message
from catalog.common.values import ComplexArray, Json
from catalog.design.design import Design
from catalog.exchange.writing import FORMAT_VERSION
from catalog.families.family import Division, Family
from catalog.spectra.region import Region

# About half a megabyte. A larger spectrum is exported as the vertices of its hull.
MOST_EIGENVALUES_CARRIED = 10_000


def write(methods: Sequence[Design | Family]) -> str:
    """One object for one method or family, and an array of them for several."""
    documents = [_of_family(one) if isinstance(one, Family) else document(one) for one in methods]
    return _dumps(documents[0] if len(documents) == 1 else documents) + "\n"


def document(design: Design) -> Json:
    return {
        "format_version": FORMAT_VERSION,
        **design.record(),
        "request": None if design.request is None else design.request.options(),
        "remarks": design.remarks,
        "remark_kinds": [as_message(remark).kind for remark in design.remarks],
        "verification": asdict(design.verification),
        "provenance": design.provenance,
        "shu_osher": [entry._asdict() for entry in design.method.entries],
        "estimator": [weight._asdict() for weight in design.method.estimator] or None,
        "c": design.method.c.tolist(),
        "pseudo_extrema": _pairs(design.pseudo_extrema),
        "zeros": _pairs(design.polynomial.zeros),
        "region_data": None if design.region is None else _region_data(design.region),
    }


def _of_family(family: Family) -> Json:
    record = family.record()
    for told, member in zip(record["members"], family.members, strict=True):
        told["own_reach"] = member.own_reach
        told["shu_osher"] = [entry._asdict() for entry in member.method.entries]
    spectra = {member.spectrum.digest: member.spectrum for member in family.members}
    return {
        "format_version": FORMAT_VERSION,
        **record,
        "remarks": family.remarks,
        "verification": asdict(family.verification),
        "provenance": family.provenance,
        "coupling": family.scheme.offers,
        "spectra": [
            {"spectrum": one.name, "region": "hull", "region_data": _region_data(Region(one))}
            for one in spectra.values()
        ],
        "mesh": None if family.division is None else _mesh_data(family.division),
    }


def _mesh_data(division: Division) -> Json:
    levels, radii, sketch = division
    drawn = sketch and {key: values.tolist() for key, values in sketch._asdict().items()}
    return {"levels": levels.tolist(), "radii": radii.tolist(), "sketch": drawn}


def _region_data(region: Region) -> Json:
    spectrum = region.spectrum
    hull_only = region.kind == "hull" and len(spectrum) > MOST_EIGENVALUES_CARRIED
    return {
        "source": asdict(spectrum.source),
        "cleaning": {key: value for key, value in vars(spectrum.cleaning).items() if value != ()},
        "outline": None if region.outline is None else _pairs(region.outline.vertices),
        "hull_only": hull_only,
        "eigenvalues": _pairs(region.hull.vertices[1:] if hull_only else spectrum.eigenvalues),
    }


def _pairs(values: ComplexArray) -> list[tuple[float, float]]:
    return list(zip(values.real.tolist(), values.imag.tolist(), strict=True))


def _dumps(value: Any, indent: str = "") -> str:
    """Indented JSON, but with a line for each entry of a table and not for each number."""
    inner = indent + "  "
    members = value.values() if isinstance(value, dict) else value
    if not isinstance(value, dict | list | tuple) or not any(
        isinstance(member, dict | list | tuple) for member in members
    ):
        return json.dumps(value, allow_nan=False)
    if isinstance(value, dict):
        lines = [f"{json.dumps(str(key))}: {_dumps(item, inner)}" for key, item in value.items()]
    else:
        lines = [_dumps(item, inner) for item in value]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{closing}"
