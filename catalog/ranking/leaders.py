"""`best` without a catalog: the leading methods on a region, and the one to recommend."""

from collections.abc import Iterable, Iterator, Sequence

from catalog.common.limits import MAX_STAGES
from catalog.design.provenance import ORIGINS
from catalog.published.collection import family_members, published_method, published_methods
from catalog.ranking.gains import TIE
from catalog.ranking.literature import action_of
from catalog.ranking.recommending import (
    Candidate,
    Scored,
    cheaper_rival,
    enough_gain,
    method_of,
    recommend,
    score,
    without_swelling,
)
from catalog.spectra.region import Region
from catalog.verification.ssp import ssp_coefficient, table_coefficient

# Shown wherever they rank: every single classical method, and a member of each family.
YARDSTICKS = (
    *("euler", "heun", "ssprk33", "rk4", "ssprk104", "carpenter-kennedy54"),
    *("ssprk2-s8", "ssprk3-s9", "rkc1-s16", "rkc2-s16"),
)
# The part of a record that ranking and choosing need. The rest is read for the winners alone.
FACTS = (
    "id",
    "spectrum_id",
    "stages",
    "evaluations",
    "action",
    "registers",
    "internal_amplification",
    "ssp_coefficient",
)


def leaders(
    candidates: Iterable[Candidate],
    region: Region,
    *,
    limit: int | None = None,
    registers: int | None = None,
    euler_dt: float | None = None,
) -> tuple[list[Scored], Scored | None]:
    """The ranking that `Catalog.best` describes, and the entry of it to recommend."""
    small = [one for one in candidates if not registers or _size(one) <= registers]
    if euler_dt is not None:
        small = list(_strongly_stable(small, euler_dt))
    scored = _best_and_yardsticks(small, region, limit)
    if euler_dt is not None:
        # Within its SSP step, a method's stages are bounded already.
        choice = _choice_for_limiters(small, region, euler_dt)
    elif (choice := recommend(scored)) is not None:
        choice = without_swelling(choice, scored, small, region, limit)
    if choice is not None:
        scored = [*(one for one in scored if one.candidate is not choice.candidate), choice]
    return sorted(scored, key=lambda one: (-one.gain, one.facts["stages"])), choice


def published_candidates(order: int, spans: Sequence[tuple[int, int]]) -> Iterator[Candidate]:
    """Besides its usual members, a family offers the largest that the `spans` of stages allow."""
    methods = published_methods(order)
    if closed := [high for _, high in spans if high <= MAX_STAGES]:
        methods += family_members(max(closed), order)
    for one in methods:
        method = one.method
        if any(low <= method.stages <= high for low, high in spans):
            known = {"id": method.id, "stages": method.stages, "action": action_of(one)}
            yield Candidate(method, dict.fromkeys(FACTS) | known, one)


def _size(candidate: Candidate) -> int:
    """Its registers, which a catalog of schema 0001 does not list."""
    return int(candidate.facts["registers"] or method_of(candidate).registers)


def _strongly_stable(candidates: list[Candidate], euler_dt: float) -> Iterator[Candidate]:
    for one in candidates:
        listed = one.facts["ssp_coefficient"]
        if coefficient := ssp_coefficient(method_of(one)) if listed is None else listed:
            yield one._replace(ssp_dt=coefficient * euler_dt)


def _choice_for_limiters(
    candidates: list[Candidate], region: Region, euler_dt: float
) -> Scored | None:
    """These are ranked apart, since methods that take no limiter may fill the whole list."""
    in_euler_steps = [one for one in candidates if table_coefficient(method_of(one)) > 0]
    scored = score(in_euler_steps, region, None)
    return recommend([one for one in scored if takes_limiter(one, euler_dt)])


def takes_limiter(scored: Scored, euler_dt: float | None) -> bool | None:
    """A method can be SSP while its table is not written in Euler steps, as a Butcher tableau."""
    if euler_dt is None:
        return None
    return table_coefficient(method_of(scored.candidate)) * euler_dt >= scored.dt * (1 - TIE)


def _best_and_yardsticks(
    candidates: list[Candidate], region: Region, limit: int | None
) -> list[Scored]:
    """The `limit` best; and, if these leave them out, the best published one and the yardsticks."""
    scored = score(candidates, region, limit)
    if len(scored) < len(candidates):
        if scored[-1].gain >= enough_gain(scored):
            scored += cheaper_rival(candidates, region, scored)
        if not any(_is_published(one.candidate) for one in scored):
            scored += score(list(filter(_is_published, candidates)), region, 1)
        missing = {published_method(name).method.id for name in YARDSTICKS}
        missing -= {one.facts["id"] for one in scored}
        scored += score([one for one in candidates if one.facts["id"] in missing], region, None)
    return sorted(scored, key=lambda one: (-one.gain, one.facts["stages"]))


def _is_published(candidate: Candidate) -> bool:
    return candidate.facts["action"] in ORIGINS["published"]
