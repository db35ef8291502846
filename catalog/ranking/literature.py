"""Published methods as designs, and as the rivals of a design."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from catalog.design.adoption import adopt
from catalog.design.design import Design
from catalog.published.classical import CLASSICAL
from catalog.published.collection import Published, family_members, published_methods
from catalog.ranking.gains import LEAST_USEFUL_GAIN, rank
from catalog.spectra.region import Region
from catalog.verification.result import ORDER_TOLERANCE


class Rival(NamedTuple):
    published: Published
    dt: float
    gain: float


def action_of(published: Published) -> str:
    return "classical" if published.family in CLASSICAL else "published"


def adopt_published(published: Published) -> Design:
    """Verified for its stated order, or failing that."""
    design = adopt(
        published.method,
        action=action_of(published),
        order=published.order,
        tolerance=published.tolerance or ORDER_TOLERANCE,
        citation=published.citation,
        doi=published.papers[0].doi,
        made_for=published.purpose,
        scheme=published.scheme,
        coefficients_from=published.source,
        known_as=dict(published.aliases),
    )
    remarks = []
    if published.tolerance:
        remarks.append(
            f"Few digits were published, so order {published.order} holds only within "
            f"{design.verification.order_residual:.1e}."
        )
    return replace(design, name=published.name, remarks=tuple(remarks))


def rivals_of(order: int, stages: int) -> list[Published]:
    """The published methods of at least this order, but no family member above `stages`.

    The gain of a family such as RKC grows with its stages without end, as that of a design does.
    """
    found = [one for one in published_methods(order) if one.scheme != "formula"]
    for size in (*(2**n for n in range(1, (stages - 1).bit_length())), stages):
        found += family_members(size, order)
    return list({one.name: one for one in found}.values())


def best_of(
    rivals: Sequence[Published], region: Region, limit: int = 1, euler_dt: float | None = None
) -> list[Rival]:
    """The `limit` with the largest gain on `region`, but none that is in effect unstable there.

    With `euler_dt`, a step must be SSP too.
    """
    methods, longest = [one.method for one in rivals], None
    if euler_dt is not None:
        from catalog.verification.ssp import ssp_coefficient

        longest = [euler_dt * ssp_coefficient(method) for method in methods]
    ranked = rank(methods, region, limit=limit, least_gain=LEAST_USEFUL_GAIN, longest=longest)
    return [Rival(rivals[one.index], one.dt, one.gain) for one in ranked]


def comparison_with_published(design: Design) -> str | None:
    """A sentence that sets a design beside the best published method of at least its order."""
    if design.region is None or design.request is None or design.gain is None:
        return None
    order = design.request.order
    kind = f"published {'SSP ' if design.euler_dt else ''}method of order {order} or more"
    best = best_of(rivals_of(order, design.method.evaluations), design.region, 1, design.euler_dt)
    if design.accuracy:
        kind += " at this accuracy"
    if not best:
        return f"No {kind} has a useful step on this spectrum."
    rival, _, gain = best[0]
    factor = round(design.gain / gain, 2)
    verdict = "beats it by a factor of" if factor > 1 else "does not beat it; the factor is"
    return (
        f"The best {kind} is {rival.name} ({rival.papers[0].short}), with a gain of {gain:.3f}. "
        f"{design.name or 'The design'} {verdict} {factor:.2f}."
    )
