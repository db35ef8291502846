"""How a method fares on each spectrum of the site. The figures are those of `best`."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from catalog.common.text import round_down
from catalog.common.values import Json
from catalog.design.design import Design
from catalog.design.meaning import scaling
from catalog.errors import NoStableStep
from catalog.published.collection import published_method
from catalog.ranking.literature import adopt_published, best_of, rivals_of
from catalog.spectra.region import Accuracy, Region
from catalog.spectra.spectrum import Spectrum
from catalog.verification.stable_step import rk4_rate, stable_step
from catalog.verification.wave_error import accurate_step

# The accuracies that a reader can rank by: the fastest wave as a share of ρ, and its tolerance.
LEVELS = ((0.01, 1e-3), (0.1, 1e-4), (0.25, 1e-6))


def steps_on(spectrum: Spectrum, design: Design) -> list[list[Any]]:
    """The `step_entry` by stability alone, and then at each of the `LEVELS`."""
    method, regions = design.method, _regions(spectrum)
    try:
        stable = stable_step(method, regions[0][0])
    except NoStableStep:
        stable = 0.0
    steps = [(region, accurate_step(method, region, stable), rate) for region, rate in regions]
    return [
        step_entry(replace(design, region=region, dt=dt), dt / max(method.evaluations, 1) / rate)
        for region, dt, rate in steps
    ]


@lru_cache(maxsize=1)
def _regions(spectrum: Spectrum) -> list[tuple[Region, float]]:
    """Each with the step per evaluation that RK4 takes on it."""
    demands = [Accuracy(share * spectrum.radius, tolerance) for share, tolerance in LEVELS]
    regions = [Region(spectrum, accuracy=demand) for demand in (None, *demands)]
    return [(region, rk4_rate(region)) for region in regions]


def step_entry(design: Design, gain: float | None) -> list[Any]:
    """What a list shows of a step: its text, its gain, its formula, and if it is an estimate."""
    if design.spectrum is None or not design.dt:
        return [None, gain, None, False]
    text, rule = f"{round_down(design.dt):g}", scaling(design)
    return [text, gain and float(f"{gain:.7g}"), rule and rule.formula, design.spectrum.is_estimate]


def best_published(design: Design) -> Json | None:
    """The name, step and gain of the rival that `optimize` names."""
    if design.region is None or design.request is None:
        return None
    rivals = rivals_of(design.request.order, design.method.evaluations)
    for published, dt, gain in best_of(rivals, design.region, 1, design.euler_dt):
        return {"name": published.name, "id": published.method.id, "dt": dt, "gain": gain}
    return None


def unstored(name: str) -> Design:
    """A published method that the catalog lacks. It has no date, which would differ in each run."""
    design = adopt_published(published_method(name))
    times = ("started", "seconds", "cpu_seconds")
    return replace(
        design, provenance={k: v for k, v in design.provenance.items() if k not in times}
    )
