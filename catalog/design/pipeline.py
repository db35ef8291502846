"""Request → polynomial → method → verification, as pure functions.

The solvers are imported where they are used: a request that a catalog answers needs none.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any, Unpack

from threadpoolctl import threadpool_limits

from catalog.common.calls import public
from catalog.common.limits import check_euler_dt
from catalog.common.options import demand
from catalog.common.values import Progress, silent
from catalog.common.wording import READ_OPTIONS
from catalog.design.design import Design
from catalog.design.keywords import BuildKeywords, OptimizeKeywords
from catalog.design.provenance import Stopwatch
from catalog.design.remarks import for_another_method
from catalog.design.request import ACCURACY_OPTIONS, FORM_OPTIONS, Request
from catalog.design.sources import SpectrumLike, load_spectrum
from catalog.errors import InvalidRequest
from catalog.forms import construction
from catalog.forms.construction import Found, Task
from catalog.problems.descriptions import accuracy_on
from catalog.spectra.region import check_enough_points
from catalog.spectra.spectrum import Spectrum


@public
def optimize(
    spectrum: SpectrumLike,
    *,
    stages: int | None = None,
    name: str | None = None,
    progress: Progress = silent,
    **options: Unpack[OptimizeKeywords],
) -> Design:
    """The verified method with the largest stable step on `spectrum`. It needs no database.

    spectrum: eigenvalues, a `Spectrum`, a built-in name, a file, or a sparse matrix.
    stages: the evaluations of F in a step. It must be given.
    frequency, tolerance: take the largest step that is both stable and accurate for linear waves.
    form: by default the chain, or the bounded form where a chain's stages would swell.
    name: what exports call the design, and a catalog once it stores it.

    `Request` and `load_spectrum` describe the other options, for which None is the default.
    Raises an `InputError` before any work, or a `DesignFailed` after it.
    """
    demand("name", name, isinstance(name, str | None), "text")
    prepared = prepare(spectrum, stages=stages, **options)
    return replace(run(*prepared, any_form="form" not in options, progress=progress), name=name)


def prepare(spectrum: SpectrumLike, **options: Any) -> tuple[Spectrum, Request]:
    """Check the options of `optimize`, and read the files that they name."""
    reading = {name: options.pop(name) for name in READ_OPTIONS & options.keys()}
    if isinstance(options.get("curve"), str | PathLike):
        from catalog.spectra.hull_files import read_hull_files

        options["curve"] = [(z.real, z.imag) for z in read_hull_files(options["curve"]).vertices]
    request = Request.from_options(**options)
    loaded = load_spectrum(spectrum, **reading)
    asked = {name: getattr(request, name) for name in ACCURACY_OPTIONS}
    if accuracy := accuracy_on(loaded, **asked):
        request = replace(request, frequency=accuracy.frequency, points_per_wavelength=None)
    return loaded, request


def check(spectrum: Spectrum, request: Request) -> None:
    """Raise the `InputError` that `run` would, as far as that is known without solving."""
    if request.region != "hull" and spectrum.source.is_enclosure:
        raise InvalidRequest.saying(
            "{--region:{region}} needs eigenvalues, and this spectrum is a polygon around them.",
            "Use {--region:hull}.",
            region=request.region,
        )
    if request.region == "points":
        check_enough_points(spectrum, request.stages - request.order)
    if request.euler_dt is not None:
        check_euler_dt(request.euler_dt, spectrum.radius)
    if request.solver == "ipopt":
        from catalog.polynomials.ipopt.extra import import_cyipopt

        import_cyipopt()


def run(
    spectrum: Spectrum,
    request: Request,
    *,
    start: Design | None = None,
    any_form: bool = False,
    progress: Progress = silent,
) -> Design:
    """Carry out one request.

    start: a design of half the stages, for Ipopt to begin from.
    any_form: its user named no form, so a chain that swells gives way to the bounded form.
    """
    from catalog.design.building import in_default_form, in_named_form
    from catalog.design.optimizers import make_region, solve

    check(spectrum, request)
    stopwatch = Stopwatch()
    with _one_thread():
        region = make_region(spectrum, request)
        task = Task(request, region, progress=progress)
        free_optimum = partial(solve, region, request, start=start, progress=progress)
        solution = construction.find(request.form, task, free_optimum)
        task = task._replace(dt=solution.dt)
        if any_form:
            made = in_default_form(solution.polynomial, task)
        else:
            found = solution.method if isinstance(solution, Found) else None
            made = in_named_form(solution.polynomial, task, found)
    request, built, verification = made
    is_default = any_form or ("form" not in request.differences() and not made.swells)
    return Design(
        method=built.method,
        polynomial=solution.polynomial,
        verification=verification,
        region=region,
        dt=solution.dt,
        dt_upper_bound=solution.dt_upper_bound,
        request=request,
        remarks=(*solution.notes, *built.notes),
        provenance=stopwatch.provenance(
            "optimize",
            spectrum,
            options=request.options(),
            is_default_form=is_default,
            **solution.details,
        ),
    )


@public
def build(design: Design, *, form: str, **options: Unpack[BuildKeywords]) -> Design:
    """Another method for the polynomial of `design`, verified at the same step.

    `Request` describes the options. `order`, `linear` and `digits` default to those of `design`.
    """
    from catalog.design.building import in_named_form

    if not isinstance(design, Design):
        raise InvalidRequest(f"build takes a Design, not a {type(design).__name__}.")
    request = rebuild_request(design, form=form, **options)
    if design.euler_dt not in (None, request.euler_dt):  # the bound held for that Euler step alone
        design = replace(design, dt_upper_bound=None)
    stopwatch = Stopwatch()
    with _one_thread():
        task = Task(request, design.region, design.dt)
        _, built, verification = in_named_form(design.polynomial, task)
    provenance = stopwatch.provenance(
        "build",
        design.spectrum,
        options=request.options(),
        built_from=design.id,
        solver=design.solver,
    )
    if design.accuracy and design.euler_dt == request.euler_dt:
        provenance["binding_limit"] = design.binding_limit
    same_form = (design.form, design.order) == (request.form, verification.order)
    return replace(
        design,
        method=built.method,
        verification=verification,
        request=request,
        remarks=(*for_another_method(design.remarks, same_form=same_form), *built.notes),
        provenance=provenance,
        name=None,
    )


def rebuild_request(design: Design, **options: Any) -> Request:
    """The request that `build` carries out: that of `design`, with these options of the form."""
    old = design.implied_request.options()
    kept = {name: value for name, value in old.items() if name not in FORM_OPTIONS}
    request = Request.from_options(**(kept | options))
    if request.euler_dt is not None and design.spectrum is not None:
        check_euler_dt(request.euler_dt, design.spectrum.radius)
    if request.order > design.linear_order:
        raise InvalidRequest(
            f"This polynomial has order {design.linear_order}, so no method for it has order "
            f"{request.order}. Run `optimize` with that order."
        )
    return request


def _one_thread() -> threadpool_limits:
    """Threads change BLAS's order of summation, and with it the method's last bits and its id."""
    return threadpool_limits(limits=1)
