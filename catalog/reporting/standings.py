"""How a method fares on each spectrum of the site. The figures are those of `best`."""

from dataclasses import replace
from typing import Any

from catalog.common.text import round_down
from catalog.common.values import Json
from catalog.design.design import Design
from catalog.design.meaning import scaling
from catalog.published.collection import published_method
from catalog.ranking.gains import rank
from catalog.ranking.literature import adopt_published, best_of, rivals_of
from catalog.spectra.region import Region

LEVELS: tuple[tuple[float, float], ...] = ()


def steps_on(region: Region, design: Design) -> list[list[Any]]:
    """The `step_entry` by stability alone, and then at each of the `LEVELS`."""
    found = rank([design.method], region)
    return [step_entry(replace(design, region=region, dt=one.dt), one.gain) for one in found]


def step_entry(design: Design, gain: float | None) -> list[Any]:
    """What a list shows of a step: its text, its gain, its formula, and if it is an estimate."""
    if design.spectrum is None or design.dt is None:
        return [None, None, None, False]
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
