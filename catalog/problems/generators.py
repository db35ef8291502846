"""The families of `rkcat spectrum generate`."""

from dataclasses import asdict, fields
from typing import Any

import numpy as np

from catalog.common.messages import Message, Option
from catalog.common.options import convert, flag, suggestion
from catalog.errors import InvalidRequest
from catalog.problems.fourier import CentralDifferences, Galerkin, UpwindDifferences
from catalog.problems.model_spectra import Ellipse, Rectangle
from catalog.spectra.cleaning import clean
from catalog.spectra.spectrum import Source, Spectrum

FAMILIES: dict[str, Any] = {
    "dg": Galerkin,
    "upwind": UpwindDifferences,
    "central": CentralDifferences,
    "ellipse": Ellipse,
    "rectangle": Rectangle,
}
# These eigenvalues are exact up to round-off, so even very small ones are not noise.
ROUND_OFF = 1e-13


def generate_spectrum(family: str, *, name: str | None = None, **options: Any) -> Spectrum:
    """The spectrum of a member of `family`. The options are the fields of its class."""
    if family not in FAMILIES:
        raise InvalidRequest(
            f"The family must be one of {', '.join(FAMILIES)}, not {family!r}."
            + suggestion(family, FAMILIES)
        )
    types = {field.name: field.type for field in fields(FAMILIES[family])}
    given = {option: value for option, value in options.items() if value is not None}
    if unknown := sorted(given.keys() - types.keys()):
        known = Message(", ".join(f"{{{flag(name)}}}" for name in types))
        raise InvalidRequest.saying(
            "{option} is no option of {family}, which takes {known}.",
            option=Option(unknown[0]),
            family=family,
            known=known,
        )
    settings = {option: _convert(option, types[option], value) for option, value in given.items()}
    if any(isinstance(value, tuple) and len(value) == 2 for value in settings.values()):
        settings.setdefault("dimensions", 2)
    member = FAMILIES[family](**settings)
    details = {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(member).items()}
    source = Source("generated", details={"family": family} | details)
    eigenvalues = member.eigenvalues()
    round_off = ROUND_OFF * np.abs(eigenvalues).max()
    eigenvalues[np.abs(eigenvalues) <= round_off] = 0
    eigenvalues.imag[np.abs(eigenvalues.imag) <= round_off] = 0
    # Every family is stable, so a positive real part is round-off and not worth a note.
    eigenvalues.real = np.minimum(eigenvalues.real, 0)
    return clean(eigenvalues, noise=0, name=name, source=source)


def _convert(option: str, annotation: object, value: Any) -> Any:
    if annotation != tuple[float, ...]:
        return convert(option, annotation, value)
    values = value if isinstance(value, list | tuple | np.ndarray) else [value]
    return tuple(convert(option, float, entry) for entry in values)
