"""What the step and the gain of a design mean, for `rkcat show`, the exports and the site."""

from typing import NamedTuple

from catalog.common.text import round_down
from catalog.design.design import Design
from catalog.problems.descriptions import cfl_unit
from catalog.spectra.region import Region
from catalog.verification.result import LINEAR_WAVES

RK4_EVALUATIONS = 4


class Scaling(NamedTuple):
    """How a step carries over to another mesh: as a formula such as "1.82 Δx/a", and in full."""

    formula: str
    rule: str


def scaling(design: Design) -> Scaling | None:
    """None without a step, and for a method that is not verified at it."""
    region, dt = design.region, design.dt
    if region is None or dt is None or not design.verified:
        return None
    found = _scaling(region, dt)
    if region.accuracy is None:
        return found
    frequency, tolerance = region.accuracy
    return found._replace(
        rule=f"{found.rule} At that step, waves up to |λ| = "
        f"{_figure(frequency / region.spectrum.radius, 3)} ρ err by at most {tolerance:g} per "
        f"radian. {LINEAR_WAVES}"
    )


def _scaling(region: Region, dt: float) -> Scaling:
    by_radius = f"{_figure(dt * region.spectrum.radius, 4)}/ρ"
    radius = f"ρ is the largest modulus of an eigenvalue (here {region.spectrum.radius:.6g})"
    if region.kind != "hull":
        return Scaling(
            by_radius,
            f"dt = {by_radius}, where {radius}. This holds only if all these eigenvalues are "
            "scaled by one factor. Another mesh has others, which may be unstable.",
        )
    if unit := cfl_unit(region.spectrum):
        by_mesh = f"{_figure(dt / unit.size, 3)} {unit.symbol}"
        return Scaling(
            by_mesh,
            f"dt = {by_mesh}, where {unit.legend}; or dt = {by_radius}, where {radius}. This "
            "holds only for a spectrum of this shape: the same equation and scheme, on a uniform "
            "mesh.",
        )
    return Scaling(
        by_radius,
        f"dt = {by_radius}, where {radius}. This holds only for a spectrum of this shape.",
    )


def gain_in_words(design: Design) -> str | None:
    """For example, "6.3 times RK4's step at 4 times the cost: 37% fewer evaluations"."""
    if not (gain := design.gain):
        return None
    cost = design.method.evaluations / RK4_EVALUATIONS
    saved = round(100 * (1 - 1 / gain))
    if gain >= 10:
        outcome = f"1 evaluation for every {gain:.0f} of RK4's"
    elif gain <= 0.5:
        outcome = f"{_times(1 / gain)} as many evaluations"
    elif saved:
        outcome = f"{abs(saved)}% {'fewer' if saved > 0 else 'more'} evaluations"
    else:
        outcome = "as many evaluations"
    step = "equally accurate step" if design.accuracy else "step"
    price = "the same cost" if cost == 1 else f"{cost:g} times the cost"
    return f"{_times(gain * cost)} RK4's {step} at {price}: {outcome}"


def optimality(design: Design) -> str | None:
    """What `dt_upper_bound` says, which is not a step to take."""
    bound, dt, request = design.dt_upper_bound, design.dt, design.request
    if bound is None or dt is None:
        return None
    order = design.linear_order if request is None else request.order
    damped = ", with this damping," if request is not None and request.damping else ""
    further = ["SSP"] * bool(design.euler_dt) + ["accurate"] * bool(design.accuracy)
    demand = "both " * (len(further) == 1) + " and ".join(["stable", *further])
    share = round_down(100 * min(dt / bound, 1), 5 if dt > 0.999 * bound else 3)
    return (
        f"The step is at least {share:g}% of the best possible. No method with "
        f"{design.polynomial.degree} stages and order {order}{damped} is {demand} here beyond "
        f"{bound:.7g}, which is a bound and not a step to use."
    )


def _times(factor: float) -> str:
    return f"{factor:,.0f} times" if 10 <= factor < 1e9 else f"{factor:.2g} times"


def _figure(value: float, digits: int) -> str:
    return f"{round_down(value, digits):.10g}"
