"""Values to rows and back, bit for bit."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any, TypeVar

import numpy as np

from catalog.common.messages import from_stored, to_stored
from catalog.common.values import ComplexArray, FloatArray, Json
from catalog.design.design import Design
from catalog.design.fields import FIELDS
from catalog.design.request import Request
from catalog.methods.method import Method
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.registry.rows import Row
from catalog.spectra.curve import Curve
from catalog.spectra.region import Accuracy, Region
from catalog.spectra.spectrum import Cleaning, Source, Spectrum
from catalog.verification.result import Verification

DESIGN_RECIPE = "design/1"

_Value = TypeVar("_Value", Source, Cleaning, Verification)


def to_json(value: Any) -> str:
    """Strict JSON in ASCII, which every database encoding can hold."""
    return json.dumps(_plain(value), allow_nan=False, separators=(",", ":"))


def spectrum_row(spectrum: Spectrum) -> Json:
    return {
        "digest": spectrum.digest,
        "count": len(spectrum),
        "radius": spectrum.radius,
        "eigenvalues": _pack(spectrum.eigenvalues),
    }


def origin_of(spectrum: Spectrum) -> str:
    return to_json({"source": asdict(spectrum.source), "cleaning": asdict(spectrum.cleaning)})


def to_origin(origin: str) -> tuple[Source, Cleaning]:
    parts = json.loads(origin)
    return _revive(Source, parts["source"]), _revive(Cleaning, parts["cleaning"])


def to_spectrum(row: Row, name: str | None = None, origin: str | None = None) -> Spectrum:
    return Spectrum(_unpack(row["eigenvalues"]), name, *(to_origin(origin) if origin else ()))


def polynomial_row(polynomial: StabilityPolynomial) -> Json:
    return {
        "digest": polynomial.digest,
        "zeros": _pack(polynomial.zeros),
        "pseudo_extrema": _pack(polynomial.pseudo_extrema),
    }


def to_polynomial(row: Row) -> StabilityPolynomial:
    return StabilityPolynomial(_unpack(row["zeros"]), _unpack(row["pseudo_extrema"]))


def method_row(method: Method) -> Json:
    return {
        "digest": method.digest,
        "entries": np.array(method.entries, dtype="<f8").tobytes(),
        "estimator": np.array(method.estimator, dtype="<f8").tobytes() or None,
    }


def to_entries(row: Row) -> FloatArray:
    """A method's entries as an array, with the columns k, l, α and β."""
    return np.frombuffer(row["entries"], dtype="<f8").reshape(-1, 4)


def to_method(row: Row) -> Method:
    return Method(
        to_entries(row).tolist(),
        np.frombuffer(row["estimator"] or b"", dtype="<f8").reshape(-1, 3).tolist(),
    )


def design_row(design: Design) -> Json:
    """A design as a row. The catalog may replace its `spectrum_name` when it stores it."""
    spectrum, region, request = design.spectrum, design.region, design.request
    outline = None if region is None else region.outline
    row = {
        **_listed(design, "design"),
        "method": design.method.digest,
        "polynomial": design.polynomial.digest,
        "spectrum": None if spectrum is None else spectrum.digest,
        "spectrum_origin": None if spectrum is None else origin_of(spectrum),
        "outline": None if outline is None else _pack(outline.vertices),
        "action": str(design.provenance.get("action", "import")),
        "request": request_text(request),
        "remarks": to_json(list(map(to_stored, design.remarks))),
        "provenance": to_json(design.provenance),
    }
    return {"digest": design_digest(row), **row}


def design_digest(row: Row) -> str:
    """A hash of the columns that identify a design, whichever run made it."""
    identity = [row[column] for column in ("method", "spectrum", "region", "solver", "form")]
    identity.append(None if row["dt"] is None else row["dt"].hex())
    if row["tolerance"] is not None:
        identity += [row["frequency"].hex(), row["tolerance"].hex()]
    text = json.dumps([DESIGN_RECIPE, *identity])
    return hashlib.sha256(text.encode() + (row["outline"] or b"")).hexdigest()


def to_design(row: Row, spectrum: Spectrum | None, **parts: Any) -> Design:
    """`parts`: the method, polynomial, verification and name, which other tables hold."""
    outline = None if row["outline"] is None else Curve(_unpack(row["outline"]))
    accuracy = None if row["tolerance"] is None else Accuracy(row["frequency"], row["tolerance"])
    return Design(
        region=None if spectrum is None else Region(spectrum, row["region"], outline, accuracy),
        dt=row["dt"],
        dt_upper_bound=row["dt_upper_bound"],
        request=to_request(row["request"]),
        remarks=tuple(map(from_stored, json.loads(row["remarks"]))),
        provenance=json.loads(row["provenance"]),
        **parts,
    )


def request_text(request: Request | None) -> str | None:
    return None if request is None else to_json(request.options())


def to_request(text: str | None) -> Request | None:
    return None if text is None else Request.from_stored(json.loads(text))


def verification_row(design: Design) -> Json:
    """`results` has the whole verification; the other columns have what listings need."""
    return _listed(design, "verification") | {"results": to_json(asdict(design.verification))}


def to_verification(row: Row) -> Verification:
    return _revive(Verification, json.loads(row["results"]))


def _listed(design: Design, table: str) -> Json:
    """The columns of `table` that hold fields of a record, as plain Python values."""
    row = {}
    for one in FIELDS:
        its_table, column = one.column.split(".")
        if its_table == table:
            value = one.of(design)
            row[column] = None if value is None else one.kind(value)
            if one.kind is float:
                row[column] = double(value)
    return row


def _pack(values: ComplexArray) -> bytes:
    return values.astype("<c16", copy=False).tobytes()


def _unpack(data: bytes) -> ComplexArray:
    return np.frombuffer(data, dtype="<c16")


def double(value: float | None) -> float | None:
    """The databases disagree about NaN, and JSON has no infinity, so neither is stored."""
    return float(value) if value is not None and math.isfinite(value) else None


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, int | str) else str(value)


def _revive(kind: type[_Value], stored: Json) -> _Value:
    """Build a dataclass from JSON. Unknown keys are ignored, and missing ones get defaults."""
    known = {field.name for field in fields(kind)}
    return kind(**{name: _tupled(value) for name, value in stored.items() if name in known})


def _tupled(value: Any) -> Any:
    return tuple(map(_tupled, value)) if isinstance(value, list) else value
