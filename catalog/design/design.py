"""The Design value: a method with the spectrum and step it was made for, and its verification."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from catalog.common.calls import public
from catalog.common.messages import Message
from catalog.common.options import demand_choice
from catalog.common.values import ComplexArray, Json
from catalog.common.wording import for_python
from catalog.design.fields import FIELDS
from catalog.design.request import Request
from catalog.design.swelling import sampled_largest_stage, swelling_note
from catalog.errors import CatalogWarning
from catalog.forms.form_table import LARGEST_SOUND_STAGE, MAX_ORDER
from catalog.methods.method import Method
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.spectra.region import Accuracy, Region
from catalog.spectra.spectrum import Spectrum
from catalog.verification.result import Verification, removed_notes

if TYPE_CHECKING:
    from catalog.design.sources import SpectrumLike

LIMITS = ("stability", "accuracy", "ssp")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Design:
    """The result of `optimize`, `build` or an import.

    region, dt: None for a method that was made for no spectrum, such as RK4.
    request: None for a method that no solver made.
    remarks: what the solver, the form or the importer had to say. `notes` has these and more.
    provenance: how it was made, as JSON. It holds no directory, URL or command line.
    name: its name in a catalog, once it is stored.
    """

    method: Method
    polynomial: StabilityPolynomial
    verification: Verification
    region: Region | None = None
    dt: float | None = None
    dt_upper_bound: float | None = None
    request: Request | None = None
    remarks: tuple[str, ...] = ()
    provenance: Json = field(default_factory=dict)
    name: str | None = None

    def __repr__(self) -> str:
        shown = ("id", "name", "stages", "order", "dt", "gain", "verified")
        return f"Design({', '.join(f'{key}={getattr(self, key)!r}' for key in shown)})"

    @property
    def id(self) -> str:
        """The id of the method's table."""
        return self.method.id

    @property
    def spectrum(self) -> Spectrum | None:
        return None if self.region is None else self.region.spectrum

    @property
    def stages(self) -> int:
        return self.method.stages

    @property
    def order(self) -> int:
        return self.verification.order

    @property
    def linear_order(self) -> int:
        return self.verification.linear_order

    @property
    def solver(self) -> str | None:
        """None if the polynomial was imported, even where its method was built here."""
        if self.request is None:
            return None
        if self._first_provenance.get("solver", True) is None:
            return None
        solver: str | None = self.provenance.get("solver", self.request.solver)
        return solver

    @property
    def form(self) -> str | None:
        return None if self.request is None else self.request.form

    @property
    def doi(self) -> str | None:
        """Of the paper that published the method."""
        doi = self._first_provenance.get("doi")
        return doi if isinstance(doi, str) else None

    @property
    def euler_dt(self) -> float | None:
        """The forward Euler step for which the method is SSP at `dt`, if it was made for one."""
        return None if self.request is None else self.request.euler_dt

    @property
    def accuracy(self) -> Accuracy | None:
        """What `dt` achieves on linear waves, if that was demanded."""
        return None if self.region is None else self.region.accuracy

    @property
    def binding_limit(self) -> str | None:
        """Which demand holds the step back, if more than stability was demanded."""
        limit = self._first_provenance.get("binding_limit")
        return limit if (self.euler_dt or self.accuracy) and limit in LIMITS else None

    @property
    def error_norm(self) -> float:
        """The principal error norm. A verification of an earlier release lacks it."""
        measured = self.verification.error_norm
        return self.method.series.error_norm(self.order) if measured is None else measured

    @property
    def _first_provenance(self) -> Json:
        """That of the run which made the method. An imported export repeats it."""
        first = self.provenance.get("original", self.provenance)
        return first if isinstance(first, dict) else {}

    @property
    def gain(self) -> float | None:
        return self.verification.gain

    @property
    def verified(self) -> bool:
        return self.verification.verified

    @property
    def pseudo_extrema(self) -> ComplexArray:
        return self.polynomial.pseudo_extrema

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that a user of this design should be told."""
        of_spectrum = () if self.spectrum is None else self.spectrum.notes
        notes = (*of_spectrum, *self.remarks, *self.verification.notes, *self._stage_notes())
        return tuple(map(for_python, (*notes, *self._time_notes())))

    @property
    def implied_request(self) -> Request:
        """Its request or, for a method that no solver made, one with its degree and order."""
        order = min(self.linear_order, MAX_ORDER)
        return self.request or Request(
            stages=self.polynomial.degree, order=order, linear=self.order < order
        )

    def _stage_notes(self) -> list[str]:
        if self.region is None or self.dt is None:
            return []
        size = self.verification.largest_stage
        if size is None:
            size = sampled_largest_stage(self.method, self.region, self.dt)
        if size <= LARGEST_SOUND_STAGE or not self.linear_order:
            return []
        return [swelling_note(size, self.implied_request, self.name)]

    def _time_notes(self) -> list[str]:
        earliest, latest = self.method.c.min(), self.method.c.max()
        if earliest >= 0 and latest <= 1:
            return []
        loss = ", but that form is not made to be SSP" if self.euler_dt else ""
        return [
            Message(
                "The stage times run from {earliest:.4g} to {latest:.4g}, so F is called outside "
                "the step, and outside the time span at its ends.",
                "With {--form:bounded} it is not{loss}.",
                earliest=earliest,
                latest=latest,
                loss=loss,
            )
        ]

    @public
    def stable_dt(self, spectrum: SpectrumLike, region: str = "hull") -> float:
        """The largest step below which all steps are stable on `spectrum`, within the tolerance."""
        from catalog.design.sources import load_spectrum
        from catalog.verification.removed import removed_excess
        from catalog.verification.stable_step import stable_step

        demand_choice("region", region, ("hull", "points"))
        target = load_spectrum(spectrum)
        dt = stable_step(self.method, Region(target, region))
        for note in removed_notes(removed_excess(self.method, target.cleaning, dt)):
            warnings.warn(note, CatalogWarning, stacklevel=3)
        return dt

    def traits(self, *, with_values: bool = True) -> list[str]:
        """What its user asked for besides stages and order. A form got by default is no trait."""
        if self.request is None:
            return []
        is_default = self.provenance.get("is_default_form")
        traits = self.request.traits(with_values=with_values)
        return [trait for trait in traits if not (is_default and trait == self.form)]

    def record(self) -> Json:
        """The summary that `--json` prints."""
        return {one.key: one.of(self) for one in FIELDS}


def with_cleaning_of(design: Design, spectrum: Spectrum) -> Design:
    """If `spectrum` is the design's own but for what cleaning removed, the design on that one."""
    if (
        design.region is None
        or design.dt is None
        or design.region.spectrum.digest != spectrum.digest
        or design.region.spectrum.cleaning.boxes == spectrum.cleaning.boxes
    ):
        return design
    from catalog.verification.removed import removed_excess

    excess = removed_excess(design.method, spectrum.cleaning, design.dt)
    cleaned = replace(design.region.spectrum, cleaning=spectrum.cleaning)
    return replace(
        design,
        region=replace(design.region, spectrum=cleaned),
        verification=replace(design.verification, removed_excess=excess),
    )
