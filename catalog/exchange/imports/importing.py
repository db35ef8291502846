"""From a file, a folder or an object to designs. Whatever it claims is verified again."""

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from catalog.common.messages import Message, Option
from catalog.common.options import demand, demand_choice
from catalog.common.values import Json
from catalog.design.adoption import adopt, reverify
from catalog.design.design import Design
from catalog.design.provenance import Stopwatch
from catalog.design.remarks import NOT_SSP_ELSEWHERE, for_another_step
from catalog.design.request import REGIONS, Request
from catalog.errors import InvalidRequest
from catalog.exchange.imports import nodepy_objects
from catalog.exchange.imports.candidate import FEWEST_ROUNDED_DIGITS, Candidate
from catalog.exchange.imports.import_table import IMPORT_FORMATS
from catalog.exchange.imports.reading import read_path
from catalog.families.family import Family
from catalog.families.family_request import refuse_for_a_family
from catalog.forms.form_table import MAX_ORDER
from catalog.methods.method import Method
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.published.collection import identify
from catalog.spectra.region import Region
from catalog.spectra.spectrum import Spectrum
from catalog.verification.evaluation import error_bound, stability_function
from catalog.verification.result import ORDER_TOLERANCE
from catalog.verification.verify import LOOSEST_TOLERANCE, verify

# A larger residual is a condition that is truly missed, however few digits are printed.
LARGEST_ROUNDING = 1e-3
# Optimizers stop at residuals of about this, however many digits they print.
OPTIMIZER_TOLERANCE = 1e-7
# Rounding a root to a double moves P there by far less than this.
SAME_POLYNOMIAL = 1e-8


def import_method(
    source: Any,
    *,
    format: str | None = None,
    spectrum: Spectrum | None = None,
    region: str | None = None,
    dt: float | None = None,
    order: int | None = None,
    tolerance: float | None = None,
) -> list[Design | Family]:
    """The methods in `source`, verified or not. Each `name` is only a suggestion.

    source: a path, a `Method`, or a Runge-Kutta method of NodePy.
    format: None tells it from the file's name and content.
    spectrum, dt: where to check stability. Without `dt`, the largest stable step is found.
    region: "hull" or "points". None is the file's own region, or else the hull.
    order: the order to demand, in place of the one that the file claims.
    tolerance: the largest order residual to accept.
    """
    _check_options(format, dt, order, ORDER_TOLERANCE if tolerance is None else tolerance)
    if region is not None:
        demand_choice("region", region, REGIONS)
    if isinstance(source, str | os.PathLike):
        found = read_path(Path(source), format, order)
    elif format is not None:
        raise InvalidRequest.saying("{--format} has an effect only on a file.")
    elif isinstance(source, Method):
        found = [(Candidate(method=source), {"format": "method"})]
    else:
        found = [(nodepy_objects.read(source), {"format": "nodepy"})]
    options = {"spectrum": spectrum, "region": region, "dt": dt, "order": order}
    return [
        _adopt_family(x, origin, options | {"tolerance": tolerance})
        if isinstance(x, Family)
        else _adopt(
            _placed(replace(x, order=order or x.order), spectrum, region, dt), tolerance, origin
        )
        for x, origin in found
    ]


def _adopt_family(family: Family, origin: Json, options: Json) -> Family:
    from catalog.families.verifying import verify_family

    refuse_for_a_family(**options)
    stopwatch, verification = Stopwatch(), verify_family(family)
    original = family.provenance.get("original", family.provenance)
    provenance = stopwatch.provenance("import", family.spectrum, **origin, original=original)
    return replace(family, verification=verification, provenance=provenance)


def _check_options(
    format: str | None, dt: float | None, order: int | None, tolerance: float
) -> None:
    loosest = LOOSEST_TOLERANCE
    if format is not None:
        demand_choice("format", format, IMPORT_FORMATS)
    demand("dt", dt, dt is None or 0 < dt < math.inf, "positive and finite")
    demand("order", order, order is None or order >= 1, "at least 1")
    demand("tolerance", tolerance, 0 < tolerance <= loosest, f"above 0 and at most {loosest}")


def _placed(
    candidate: Candidate, spectrum: Spectrum | None, kind: str | None, dt: float | None
) -> Candidate:
    """With the region and the step to check: the user's, and otherwise the file's."""
    own = candidate.region
    is_own = spectrum is None or spectrum.id == candidate.spectrum_id
    if spectrum is None:
        if own is None:
            return _without_step(candidate, kind, dt)
        spectrum = own.spectrum
    if is_own and kind in (None, own.kind if own else "hull"):
        region = Region(spectrum) if own is None else replace(own, spectrum=spectrum)
        return replace(candidate, region=region, dt=dt or candidate.dt)
    if not is_own and candidate.request and candidate.request.euler_dt:
        # Another spectrum is another scheme, whose Euler step is not known.
        candidate = replace(candidate, request=None, remarks=(NOT_SSP_ELSEWHERE,))
    region, remarks = Region(spectrum, kind or "hull"), for_another_step(candidate.remarks)
    return replace(candidate, region=region, dt=dt, dt_upper_bound=None, remarks=remarks)


def _without_step(candidate: Candidate, kind: str | None, dt: float | None) -> Candidate:
    if kind is not None or dt is not None:
        option = Option("dt" if kind is None else "region")
        raise InvalidRequest.saying(
            "{option} has an effect only on a spectrum.", "Give {--spectrum}.", option=option
        )
    if candidate.dt is None:
        return candidate
    remark = "The file's step was left out, for want of a spectrum to check it on."
    return replace(candidate, dt=None, dt_upper_bound=None, remarks=(*candidate.remarks, remark))


def _default_tolerance(method: Method) -> float:
    """A published method with few digits keeps its looser tolerance when it is imported."""
    published = identify(method.id, method.stages)
    return (published.tolerance if published else None) or ORDER_TOLERANCE


def _adopt(candidate: Candidate, tolerance: float | None, origin: Json) -> Design:
    if candidate.provenance:
        origin = origin | {"original": candidate.provenance.get("original", candidate.provenance)}
    region = candidate.region
    design = adopt(
        candidate.method,
        action="import",
        spectrum=None if region is None else region.spectrum,
        region=region or "hull",
        dt=candidate.dt,
        order=candidate.order,
        euler_dt=candidate.request.euler_dt if candidate.request else None,
        tolerance=tolerance or _default_tolerance(candidate.method),
        polynomial=_confirmed(candidate.polynomial, candidate.method),
        remarks=candidate.remarks,
        **origin,
    )
    if _only_its_estimator_fails(design):
        failure = design.verification.failures[0]
        remark = Message(
            "The estimator was left out: {failure}.",
            "If it is rounded, raise {--tolerance}.",
            failure=failure,
        )
        bare = Method(candidate.method.entries)
        remarks = (*candidate.remarks, remark)
        return _adopt(replace(candidate, method=bare, remarks=remarks), tolerance, origin)
    bound, request = candidate.dt_upper_bound, candidate.request
    return replace(
        design,
        name=candidate.name,
        request=request if request and _fulfils(design, request) else None,
        dt_upper_bound=bound if bound and design.dt and design.dt <= bound else None,
        remarks=tuple(dict.fromkeys(design.remarks + _rounding_remarks(design, candidate.digits))),
    )


def _only_its_estimator_fails(design: Design) -> bool:
    failures = design.verification.failures
    return bool(failures) and all("estimator" in failure for failure in failures)


def _confirmed(
    polynomial: StabilityPolynomial | None, method: Method
) -> StabilityPolynomial | None:
    """`polynomial`, if the table's own is 1 at its pseudo-extrema and 0 at its zeros."""
    if polynomial is None or polynomial.degree != method.degree:
        return None
    z = np.r_[polynomial.pseudo_extrema, polynomial.zeros]
    expected = np.arange(len(z)) < polynomial.degree - 1
    with np.errstate(all="ignore"):
        errors = np.abs(stability_function(method, z.astype(np.clongdouble)) - expected)
    # Rounding the table moves P too, and by much more in the paired form.
    return polynomial if (errors <= SAME_POLYNOMIAL + error_bound(method, z)).all() else None


def _fulfils(design: Design, request: Request) -> bool:
    """Whether `design` is an answer to `request`, though perhaps not the best."""
    return (
        design.polynomial.degree == request.stages
        and design.order >= request.nonlinear_order
        and design.linear_order >= request.order
        and (design.accuracy or (None, None)) == (request.frequency, request.tolerance)
        and (not request.damping or reverify(replace(design, request=request)).verified)
    )


def _rounding_remarks(design: Design, digits: int) -> tuple[str, ...]:
    """Say so if order conditions are missed by no more than rounding explains."""
    strict = design.verification
    last_digit = 10.0 ** (1 - digits) if digits >= FEWEST_ROUNDED_DIGITS else 0
    explained = min(max(last_digit, OPTIMIZER_TOLERANCE), LARGEST_ROUNDING)
    missed = (*strict.order_residuals, *strict.linear_residuals, strict.row_sum_error)
    loose = strict
    if any(strict.tolerance < residual <= explained for residual in missed):
        loose = verify(design.method, tolerance=explained)
    # Past order 4 the linear conditions, 1/k!, are small enough to be met by chance.
    linear_order = min(loose.linear_order, max(loose.order, MAX_ORDER))
    residuals = (*loose.order_residuals[: loose.order], *loose.linear_residuals[:linear_order])
    if not residuals or (residual := max(*residuals, loose.row_sum_error)) <= ORDER_TOLERANCE:
        return ()
    order = f"order {loose.order}"
    if linear_order > loose.order:
        order += f" ({linear_order} on linear problems)"
    remark = f"The coefficients look rounded: {order} holds only within {residual:.1e}."
    if residual > strict.tolerance:
        power = math.ceil(math.log10(residual))
        remark = Message(
            "{rounded}", "Pass {--tolerance:1e{power}} to accept that.", rounded=remark, power=power
        )
    return (remark,)
