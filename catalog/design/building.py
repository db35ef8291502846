"""From a polynomial to a verified method, in the form that a request names or in the default."""

from contextlib import suppress
from typing import NamedTuple

from catalog.common.messages import Message
from catalog.design.request import Request
from catalog.errors import DesignFailed, VerificationFailed
from catalog.forms import construction
from catalog.forms.chain import may_be_sound
from catalog.forms.construction import Built, Task
from catalog.forms.form_table import FORMS, LARGEST_SOUND_STAGE
from catalog.methods.method import Method
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.verification.evaluation import largest_stages
from catalog.verification.result import Verification
from catalog.verification.verify import verify


class Made(NamedTuple):
    """request: with the form that the method has."""

    request: Request
    built: Built
    verification: Verification

    @property
    def swells(self) -> bool:
        return (self.verification.largest_stage or 0) > LARGEST_SOUND_STAGE


def in_named_form(
    polynomial: StabilityPolynomial, task: Task, method: Method | None = None
) -> Made:
    """method: the one that the form's search has made already, if any."""
    return _verified(Built(method) if method else _built(polynomial, task), task)


def in_default_form(polynomial: StabilityPolynomial, task: Task) -> Made:
    """The chain, which needs the least memory, unless its stages swell; then the bounded form.

    task: with the request for a chain. That is also the answer where there is no bounded method.
    """
    if (bounded := task.request.bounded_twin()) is None or bounded == task.request:
        return in_named_form(polynomial, task)
    with suppress(DesignFailed):
        if may_be_sound(polynomial, task):
            chain = _built(polynomial, task)
            # Samples can only understate the largest stage, and they save a verification.
            if largest_stages(chain.method, task.samples(polynomial)).max() <= LARGEST_SOUND_STAGE:
                made = _verified(chain, task)
                if not made.swells:
                    return made
    with suppress(DesignFailed):
        return in_named_form(polynomial, task._replace(request=bounded))
    return in_named_form(polynomial, task)


def _built(polynomial: StabilityPolynomial, task: Task) -> Built:
    task.progress("building the method")
    return construction.build(task.request.form, polynomial, task)


def _verified(built: Built, task: Task) -> Made:
    request = task.request
    task.progress("verifying")
    verification = verify(
        built.method,
        task.region,
        task.dt,
        order=request.nonlinear_order,
        linear_order=request.order,
        damping=request.damping,
        digits=request.digits,
        **construction.claims(request.form, request, task.dt),
    )
    if verification.verified:
        return Made(request, built, verification)
    if FORMS[request.form].is_fragile:
        advice: str = Message(
            "Round-off ruins the {form} form here.", "Use {--form:chain}.", form=request.form
        )
    elif request.solver != "convex":
        advice = Message("Use {--solver:convex}.")
    elif request.region != "hull":
        advice = Message("Use {--region:hull}.")
    else:
        advice = "Run `optimize` with another number of stages."
    raise VerificationFailed.saying(
        "The method failed verification: {failures}.",
        "{advice}",
        failures="; ".join(verification.failures),
        advice=advice,
    )
