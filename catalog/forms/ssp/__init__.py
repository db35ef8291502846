"""The strong-stability-preserving form: every stage is a weighted mean of short Euler steps.

The convex solver finds the best polynomial that any SSP method can have, and so a bound.
`peeling` makes its table at orders 1 and 2, and `fitting` at orders 3 and 4. At order 4 it often
has none, and `climbing` then searches with the polynomial left free.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from catalog.common.messages import Message
from catalog.common.text import round_down
from catalog.common.values import Json
from catalog.errors import DesignFailed, InvalidRequest, NoSuchMethod
from catalog.forms.construction import Built, Found, Solve, Task
from catalog.forms.ssp import powers
from catalog.forms.ssp.climbing import climb
from catalog.forms.ssp.fitting import fit
from catalog.forms.ssp.peeling import peel
from catalog.forms.ssp.rivals import at_largest_step, published_rivals
from catalog.methods.method import Method
from catalog.polynomials.polynomial import Solution, StabilityPolynomial
from catalog.verification.evaluation import stage_moduli

if TYPE_CHECKING:
    from catalog.design.request import Request

# A step this close to an optimum counts as that optimum.
CLOSE = 1e-4
# If the best polynomial has no table, the Euler step that gives one is found in these many trials.
BISECTIONS = 4
MOST_HALVINGS = 12
PEELED_REGISTERS = 4
# A γ_j below this is truly negative, and not just round-off.
NEGATIVE = -1e-13
# Stages this large lift round-off in the stiffest modes to where a nonlinear F feels it.
NOTABLE_STAGE = 1e8

CITATION = """@article{kubatko2014optimal,
  author = {Kubatko, E. J. and Yeager, B. A. and Ketcheson, D. I.},
  title = {Optimal strong-stability-preserving {Runge--Kutta} time discretizations for
           discontinuous {Galerkin} methods},
  journal = {Journal of Scientific Computing},
  volume = {60},
  pages = {313--344},
  year = {2014},
}"""


def find(task: Task, solve: Solve) -> Solution:
    """The largest step that is both stable and SSP, with its method."""
    euler_dt = _euler_dt(task.request)
    optimum = solve(euler_dt=euler_dt)
    found = _with_table(optimum, task)
    if found is None and task.request.nonlinear_order <= 3:
        found = _with_shorter_steps(task, solve)
    elif found is None:
        for method in climb(task, euler_dt, optimum.dt):
            found = at_largest_step(method, task, euler_dt, found.dt if found else 0) or found
    found = _with_published(found, task)
    if found is None:
        raise NoSuchMethod(
            f"No SSP method of order {task.request.order} was found with {task.request.stages} "
            "stages. Try another number of stages, or a lower order."
        )
    notes = [*found.notes, *_stage_notes(found.method, found.polynomial, task, found.dt)]
    if found.dt < (1 - CLOSE) * optimum.dt:
        notes.append(_shortfall_note(found.dt / optimum.dt, task.request))
    free = solve()
    costs_step = found.dt < (1 - CLOSE) * free.dt
    if costs_step:
        notes.append(
            f"The SSP limit binds: without it, {task.request.stages} stages are stable "
            f"{'and accurate ' * bool(task.request.tolerance)}up to dt = {round_down(free.dt):g}."
        )
    return replace(
        found,
        dt_upper_bound=optimum.dt_upper_bound and max(optimum.dt_upper_bound, found.dt),
        notes=tuple(notes),
        details={
            **optimum.details,
            **found.details,
            "binding_limit": "ssp"
            if costs_step
            else free.details.get("binding_limit", "stability"),
        },
    )


def build(polynomial: StabilityPolynomial, task: Task) -> Built:
    if task.dt is None:
        raise InvalidRequest.saying("{--form:ssp} needs a step, and this polynomial has none.")
    advice = Message("Run `optimize` with {--form:ssp}, which chooses the polynomial too.")
    if powers.rounded(polynomial.zeros, task.dt / _euler_dt(task.request)).min() < NEGATIVE:
        raise NoSuchMethod.saying(
            "No method with this polynomial is SSP at its step.", "{advice}", advice=advice
        )
    if (method := _table(polynomial, task)) is None:
        raise NoSuchMethod.saying(
            "No usable SSP table was found for this polynomial.", "{advice}", advice=advice
        )
    return Built(method, _stage_notes(method, polynomial, task, task.dt))


def claims(request: Request, dt: float | None) -> Json:
    return {"euler_dt": request.euler_dt}


def _euler_dt(request: Request) -> float:
    assert request.euler_dt is not None  # the form requires it
    return request.euler_dt


def _table(polynomial: StabilityPolynomial, task: Task) -> Method | None:
    assert task.dt is not None
    ratio, z = task.dt / _euler_dt(task.request), task.samples(polynomial)
    order = task.request.nonlinear_order
    return peel(polynomial, ratio, z) if order <= 2 else fit(polynomial, order, ratio, z)


def _with_table(solution: Solution, task: Task) -> Found | None:
    task.progress(f"building the method at dt = {solution.dt:.6g}")
    method = _table(solution.polynomial, task._replace(dt=solution.dt))
    return Found(**vars(solution), method=method) if method else None


def _with_shorter_steps(task: Task, solve: Solve) -> Found | None:
    """The best polynomial for shorter Euler steps leaves room when the full ones are allowed."""

    def attempt(euler_dt: float) -> Found | None:
        try:
            return _with_table(solve(euler_dt=euler_dt), task)
        except DesignFailed:
            return None

    too_long = _euler_dt(task.request)
    for _ in range(MOST_HALVINGS):
        if best := attempt(short := too_long / 2):
            break
        too_long = short
    else:
        return None
    for _ in range(BISECTIONS):
        if found := attempt(middle := math.sqrt(short * too_long)):
            best, short = found, middle
        else:
            too_long = middle
    return best


def _with_published(found: Found | None, task: Task) -> Found | None:
    """`found`, or a published method that does better, if only by round-off."""
    request = task.request
    for rival in published_rivals(request.stages, request.order):
        if request.nonlinear_order <= 2 and rival.method.registers > PEELED_REGISTERS:
            continue
        to_beat = found.dt if found else 0
        if better := at_largest_step(rival.method, task, _euler_dt(request), to_beat):
            note = f"The best method found is the published {rival.name}: {rival.citation}."
            found = replace(better, notes=(note,), details={"published": rival.name})
    return found


def _shortfall_note(share: float, request: Request) -> str:
    reason = (
        "Round-off would ruin the best SSP method here; fewer stages may avoid that"
        if request.nonlinear_order <= 2
        else f"No method of order {request.order} was found for the polynomial of the upper bound"
    )
    return f"{reason}. This one reaches {math.floor(1e4 * share) / 100:g}% of the bound."


def _stage_notes(
    method: Method, polynomial: StabilityPolynomial, task: Task, dt: float
) -> tuple[str, ...]:
    largest = stage_moduli(method, task._replace(dt=dt).samples(polynomial)).max()
    if largest < NOTABLE_STAGE:
        return ()
    return (
        f"In the stiffest modes a stage can be {largest:.0e} times the solution. On a nonlinear "
        "problem, apply the limiter after every stage, or use fewer stages.",
    )
