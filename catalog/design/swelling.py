"""Stages that magnify stiff modes: how large they get, and what a user should be told."""

from catalog.design.request import Request
from catalog.forms.form_table import FORMS, listed_order
from catalog.methods.method import Method
from catalog.polynomials.sampling import sample_region
from catalog.spectra.region import Region
from catalog.verification.evaluation import largest_stages


def sampled_largest_stage(method: Method, region: Region, dt: float) -> float:
    """For where the verifier has not measured it. This may be a few percent low."""
    return float(largest_stages(method, sample_region(region, dt, method.degree)).max())


def swelling_note(size: float, request: Request, name: str | None) -> str:
    """For a method whose largest stage has this size, and the request that would make it."""
    _, most = FORMS["bounded"].stages[listed_order(request.order, request.linear)]
    if request.stages > most:
        remedy = f"The bounded form avoids that, with up to {most} stages at this order."
    elif request.form == "bounded":
        remedy = "Another number of stages may avoid that."
    else:
        in_python = 'catalog.build(design, form="bounded")'
        command = in_python if name is None else f"rkcat build {name} --form bounded"
        remedy = f"`{command}` makes a method with the same step and small stages."
    return (
        f"The stages swell: they magnify some modes {size:.3g} times. A nonlinear F then sees "
        f"states far from the solution, so a run on rough data may blow up or be wrong. {remedy}"
    )
