"""Where the solver's methods come from. Every one has passed the verifier."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, Protocol

from catalog.common.values import Json
from catalog.design.adoption import adopt
from catalog.design.design import Design
from catalog.design.pipeline import run
from catalog.design.request import Request
from catalog.errors import VerificationFailed
from catalog.integration.adaptive.shipped import unpack
from catalog.methods.method import Method
from catalog.problems.builtin import builtin_spectrum
from catalog.published.collection import published_method
from catalog.spectra.spectrum import Spectrum

# Lets rough data die out, and widens the region between the points where |P| peaks.
DAMPING = 0.05
# Where nothing is stiff, a published pair of this order is the best rung.
PAIR, PAIR_ORDER = "bs5", 5


class Rung(NamedTuple):
    """reach: the largest stable dt ρ on the shape that it is for."""

    method: Method
    order: int
    reach: float


class Supplier(Protocol):
    """The method for a shape, an order and a stage count. It may raise `DesignFailed`."""

    def __call__(self, spectrum: Spectrum, order: int, stages: int, /) -> Rung: ...


def request_options(order: int) -> Json:
    """Those of a rung's `Request`, but for its stages."""
    return {"order": order, "form": "bounded", "damping": DAMPING, "anchored": order > 2}


def design_rung(spectrum: Spectrum, order: int, stages: int) -> Design:
    if order != PAIR_ORDER:
        return run(spectrum, Request(stages=stages, **request_options(order)))
    pair = published_method(PAIR)
    credit: Json = {"citation": pair.citation, "doi": pair.papers[0].doi}
    return adopt(pair.method, action="import", spectrum=spectrum, order=order, **credit)


def rung_of(design: Design) -> Rung:
    if not design.verified or design.dt is None or design.spectrum is None:
        raise VerificationFailed(f"{design.id} is not verified on a spectrum.")
    return Rung(design.method, design.order, design.dt * design.spectrum.radius)


def from_memory(spectrum: Spectrum, order: int, stages: int) -> Rung:
    """The `Supplier` that needs no catalog, and keeps the latest rungs while the process lives."""
    return _remembered(_Eigenvalues(spectrum.digest, spectrum), order, stages)


@dataclass(frozen=True)
class _Eigenvalues:
    digest: str
    spectrum: Spectrum = field(compare=False)


@lru_cache(maxsize=512)
def _remembered(key: _Eigenvalues, order: int, stages: int) -> Rung:
    if key.digest == builtin_spectrum("real-axis").digest and (found := unpack(order, stages)):
        return Rung(found[0], order, found[1] * key.spectrum.radius)
    return rung_of(design_rung(key.spectrum, order, stages))
