"""Stages that magnify stiff modes: how large they get, and what a user should be told."""

from __future__ import annotations

from typing import TYPE_CHECKING

from catalog.forms.form_table import FORMS, LARGEST_SOUND_STAGE, MAX_ORDER
from catalog.methods.method import Method
from catalog.polynomials.sampling import sample_region
from catalog.spectra.region import Region
from catalog.verification.evaluation import largest_stages

if TYPE_CHECKING:
    from catalog.design.design import Design


def sampled_largest_stage(method: Method, region: Region, dt: float) -> float:
    """For where the verifier has not measured it. This may be a few percent low."""
    return float(largest_stages(method, sample_region(region, dt, method.degree)).max())


def swelling_notes(design: Design) -> list[str]:
    if design.region is None or design.dt is None:
        return []
    size = design.verification.largest_stage
    if size is None:
        size = sampled_largest_stage(design.method, design.region, design.dt)
    if size <= LARGEST_SOUND_STAGE:
        return []
    return [
        f"The stages swell: they magnify some modes {size:.3g} times. A nonlinear F then sees "
        f"states far from the solution, so a run on rough data may blow up or be wrong. "
        + _remedy(design)
    ]


def _remedy(design: Design) -> str:
    request = design.request
    order = request.order if request else min(design.linear_order, MAX_ORDER)
    _, most = FORMS["bounded"].stages.get(order, (0, 0))
    if design.polynomial.degree > most:
        return f"The bounded form avoids that, with up to {most} stages at this order."
    if request is not None and request == request.bounded_twin():
        return "Another number of stages may avoid that."
    if design.name is None:
        command = 'catalog.build(design, form="bounded")'
    else:
        command = f"rkcat build {design.name} --form bounded"
    return f"`{command}` makes a method with the same step and small stages."
