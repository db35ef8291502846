"""Methods that exist already: verifying them, and making a design of a bare table."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from catalog.common.calls import public
from catalog.common.options import convert, demand
from catalog.design.design import Design, with_cleaning_of
from catalog.design.keywords import AccuracyKeywords
from catalog.design.provenance import Stopwatch
from catalog.design.sources import SpectrumLike, load_spectrum
from catalog.errors import InvalidRequest
from catalog.forms import construction
from catalog.methods.method import Method
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.problems.descriptions import accuracy_on
from catalog.spectra.region import Region
from catalog.spectra.spectrum import Spectrum
from catalog.verification.result import DEFAULT_DIGITS, ORDER_TOLERANCE, Verification


@public
def verify(
    method: Design | Method,
    spectrum: SpectrumLike | None = None,
    *,
    dt: float | None = None,
    order: int | None = None,
    digits: int = DEFAULT_DIGITS,
    tolerance: float | None = None,
    frequency: float | None = None,
    points_per_wavelength: float | None = None,
) -> Verification:
    """Measure a design or a bare method in high precision. It needs no database.

    spectrum, dt: where to check stability; by default the design's own. A method that has no step
        is checked at its largest stable one.
    order: the order to demand. By default it is a design's own, and 1 for a bare method.
    tolerance: the largest order residual to accept. Beside a frequency or points per wavelength it
        is the error of those waves per radian, as in `optimize`.
    """
    if order is not None:
        demand("order", order, convert("order", int, order) >= 1, "at least 1")
    other = None if spectrum is None else load_spectrum(spectrum)
    design, waves = as_design(method, "verify"), AccuracyKeywords()
    if frequency is not None or points_per_wavelength is not None:
        waves = AccuracyKeywords(
            frequency=frequency, points_per_wavelength=points_per_wavelength, tolerance=tolerance
        )
        tolerance = None
    return reverify(
        design, spectrum=other, dt=dt, order=order, digits=digits, tolerance=tolerance, waves=waves
    )


def as_design(method: Design | Method, action: str) -> Design:
    if isinstance(method, Method):
        return adopt(method, action=action)
    if not isinstance(method, Design):
        raise InvalidRequest(f"{action} takes a Design or a Method, not a {type(method).__name__}.")
    return method


def reverify(
    design: Design,
    *,
    spectrum: Spectrum | None = None,
    dt: float | None = None,
    order: int | None = None,
    digits: int = DEFAULT_DIGITS,
    tolerance: float | None = None,
    waves: AccuracyKeywords | None = None,
) -> Verification:
    """Verify `design` afresh, on its own spectrum and at its own step unless others are given.

    A design without a step is checked at its largest. `waves` replace the design's own accuracy.
    """
    from catalog.verification.stable_step import largest_step
    from catalog.verification.verify import verify as measure

    if spectrum is not None:
        design = with_cleaning_of(design, spectrum)
    region = design.region
    if spectrum is not None and (region is None or spectrum.digest != region.spectrum.digest):
        region = Region(spectrum, "points" if region and region.kind == "points" else "hull")
    request, is_own = design.request, region is design.region
    if waves:
        if region is None:
            raise InvalidRequest.saying(
                "Accuracy can only be checked on a spectrum.", "Give {--spectrum} too."
            )
        region = replace(region, accuracy=accuracy_on(region.spectrum, **waves))
    dt = design.dt if dt is None else dt
    if dt is None and region is not None:
        dt = largest_step(design.method, region)
    return measure(
        design.method,
        region,
        dt,
        order=order or (request.nonlinear_order if request else max(design.order, 1)),
        linear_order=request.order if request else design.linear_order,
        damping=request.damping if request and is_own else 0.0,
        digits=digits,
        tolerance=design.verification.tolerance if tolerance is None else tolerance,
        **(construction.claims(request.form, request, dt) if request and is_own else {}),
    )


def adopt(
    method: Method,
    *,
    action: str,
    spectrum: Spectrum | None = None,
    region: str | Region = "hull",
    dt: float | None = None,
    order: int = 1,
    euler_dt: float | None = None,
    tolerance: float = ORDER_TOLERANCE,
    polynomial: StabilityPolynomial | None = None,
    remarks: Iterable[str] = (),
    **details: Any,
) -> Design:
    """A design for a table that was made elsewhere, whether or not it passes verification.

    With a spectrum and no `dt`, its step is the largest stable one. `details` join the provenance.
    With `euler_dt`, that step must be SSP too.
    """
    from catalog.methods.factoring import polynomial_of
    from catalog.verification.ssp import table_coefficient
    from catalog.verification.stable_step import largest_step
    from catalog.verification.verify import verify as measure

    stopwatch = Stopwatch()
    polynomial = polynomial or polynomial_of(method)
    if isinstance(region, Region):
        around: Region | None = region
    else:
        around = None if spectrum is None else Region(spectrum, region)
    if dt is None and around is not None:
        dt = largest_step(method, around)
        if euler_dt is not None:
            dt = min(dt, euler_dt * table_coefficient(method) or dt)
    return Design(
        method=method,
        polynomial=polynomial,
        verification=measure(
            method, around, dt, order=order, euler_dt=euler_dt, tolerance=tolerance
        ),
        region=around,
        dt=dt,
        remarks=tuple(remarks),
        provenance=stopwatch.provenance(action, around.spectrum if around else None, **details),
    )
