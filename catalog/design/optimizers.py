"""From a request to its region and its polynomial, by the solver that it names."""

import math
from dataclasses import replace

from catalog.common.messages import Message
from catalog.common.text import round_down
from catalog.common.values import Progress
from catalog.design.design import Design
from catalog.design.request import Request
from catalog.errors import NoStableStep, NoSuchMethod, NotConverged
from catalog.polynomials.convex import search as convex
from catalog.polynomials.ipopt import algorithm as ipopt
from catalog.polynomials.polynomial import Solution
from catalog.problems.descriptions import accuracy_on
from catalog.spectra.alpha import AlphaShape, alpha_shape
from catalog.spectra.hull_files import closed_curve
from catalog.spectra.region import Region
from catalog.spectra.spectrum import Spectrum

# Ipopt finds a local optimum. If it is short of the convex one by more than this, the user is told.
NOTABLE_SHORTFALL = 1e-3


def make_region(spectrum: Spectrum, request: Request) -> Region:
    outline = None
    if request.curve is not None:
        outline = closed_curve([complex(*z) for z in request.curve])
    accuracy = accuracy_on(spectrum, request.frequency, request.tolerance)
    if request.region == "alpha":
        # Alpha is given for the scaled spectrum, and the step on the shape itself is not yet known.
        hull = Region(spectrum, accuracy=accuracy)
        on_hull = convex.solve(hull, request.stages, request.order, damping=request.damping)
        outline = alpha_shape(spectrum, on_hull.dt, request.alpha)
    return Region(spectrum, request.region, outline, accuracy)


def solve(
    region: Region,
    request: Request,
    *,
    tail: convex.TailCondition | None = None,
    euler_dt: float | None = None,
    start: Design | None = None,
    progress: Progress,
) -> Solution:
    """`tail` and `euler_dt` are for the convex solver; `start` has half the stages, for Ipopt."""
    if request.solver == "convex":
        solution = convex.solve(
            region,
            request.stages,
            request.order,
            damping=request.damping,
            tail=tail,
            euler_dt=euler_dt,
            max_iterations=request.max_iterations,
            progress=progress,
        )
    elif tail is not None:
        raise NoSuchMethod.saying(
            "{--form:{form}} needs a condition on this polynomial that Ipopt does not impose.",
            "Use {--solver:convex}.",
            form=request.form,
        )
    else:
        solution = _solve_with_ipopt(region, request, start, progress)
    if isinstance(shape := region.outline, AlphaShape):
        return _with_details(solution, alpha=shape.alpha, alpha_scale=shape.scale)
    return solution


def _solve_with_ipopt(
    region: Region, request: Request, start: Design | None, progress: Progress
) -> Solution:
    """Ipopt's result. The convex optimum serves to refuse a hopeless step, and to compare with."""
    dt = _fixed_step(region, request)
    progress("finding the convex optimum, to compare with")
    try:
        optimum = convex.solve(region, request.stages, request.order)
    except NotConverged:
        optimum = None
    if dt and optimum and dt > (optimum.dt_upper_bound or math.inf):
        raise NoStableStep.saying(
            "No polynomial of degree {stages} and order {order} is stable at dt = {dt:.7g}; "
            "{--solver:convex} reaches {reached:g}.",
            "Give a smaller {--dt}, or leave out {--feasibility}.",
            stages=request.stages,
            order=request.order,
            dt=dt,
            reached=round_down(optimum.dt),
        )
    if optimum and request.stages == request.order:  # the Taylor polynomial, with nothing to move
        return Solution(optimum.polynomial, dt or optimum.dt)

    reached = f", which reaches dt = {round_down(optimum.dt):g}" if optimum else ""
    advice = Message("Use {--solver:convex}{reached}.", reached=reached)
    half = ipopt.Stable(start.polynomial, start.dt) if start and start.dt else None
    try:
        solution = ipopt.solve(
            region,
            request.stages,
            request.order,
            dt=dt,
            epsilon=request.epsilon,
            half=half,
            max_iterations=request.max_iterations,
            progress=progress,
        )
    except NotConverged as error:
        raise NotConverged.saying("{error}", "{advice}", error=error, advice=advice) from error
    if optimum and not dt and (shortfall := 1 - solution.dt / optimum.dt) > NOTABLE_SHORTFALL:
        note = Message(
            "Ipopt's step is {shortfall:.2g}% short of the optimum.",
            "{advice}",
            shortfall=100 * shortfall,
            advice=advice,
        )
        solution = replace(solution, notes=(note.of_kind("solver"),))
    if start and solution.details["start"] == ipopt.FROM_HALF:
        solution = _with_details(solution, doubled_from=start.id)
    return _with_details(solution, convex_dt=optimum and optimum.dt)


def _fixed_step(region: Region, request: Request) -> float | None:
    """The step of the feasibility problem: as given, or the paper's linear scaling."""
    if not request.feasibility or request.dt:
        return request.dt
    stages = request.reference_stages
    reference = request.reference_dt or convex.solve(region, stages, request.order).dt
    return reference * request.stages / stages


def _with_details(solution: Solution, **details: object) -> Solution:
    return replace(solution, details=solution.details | details)
