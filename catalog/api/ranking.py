"""`best`: the stored and the published methods, ranked on a spectrum."""

from collections.abc import Iterator
from numbers import Integral

from sqlalchemy import Connection

from catalog.api.recommending import (
    Candidate,
    Scored,
    cheaper_rival,
    enough_gain,
    method_of,
    recommend,
    score,
    without_swelling,
)
from catalog.common.limits import MAX_STAGES, check_euler_dt
from catalog.common.options import demand
from catalog.common.values import Json
from catalog.design.literature import action_of, adopt_published
from catalog.design.provenance import ORIGINS
from catalog.design.ranking import TIE
from catalog.published.collection import (
    Published,
    family_members,
    identify,
    published_method,
    published_methods,
)
from catalog.registry import listing, lookup
from catalog.registry.database import Database
from catalog.spectra.region import Region
from catalog.spectra.spectrum import Spectrum
from catalog.verification.removed import removed_excess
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


def best(
    database: Database,
    spectrum: Spectrum,
    order: int | None,
    stages: listing.Selection | None,
    registers: int | None,
    limit: int | None,
    euler_dt: float | None = None,
) -> list[Json]:
    for option, value in (("order", order), ("registers", registers), ("limit", limit)):
        is_count = value is None or (isinstance(value, Integral) and 1 <= value < 10**9)
        demand(option, value, is_count, "a positive whole number")
    if euler_dt is not None:
        check_euler_dt(euler_dt, spectrum.radius)
    wanted = listing.Filter(stages=stages, order=f"{order or 1}..", verified=True)
    with database.reading() as tx:
        candidates = _stored(tx, spectrum, wanted)
        for candidate in _published(order or 1, stages):
            candidates.setdefault(candidate.facts["id"], candidate)
        small = [one for one in candidates.values() if not registers or _size(one) <= registers]
        if euler_dt is not None:
            small = list(_strongly_stable(small, euler_dt))
        region = Region(spectrum)
        scored = _leaders(small, region, limit)
        if euler_dt is not None:
            # Within its SSP step, a method's stages are bounded already.
            choice = _choice_for_limiters(small, region, euler_dt)
        elif (choice := recommend(scored)) is not None:
            choice = without_swelling(choice, scored, small, region, limit)
        if choice is not None:
            others = (one for one in scored if one.candidate is not choice.candidate)
            scored = sorted([*others, choice], key=lambda one: (-one.gain, one.facts["stages"]))
        return [
            _with_ssp_keys(_record(tx, one, spectrum, recommended=one is choice), one, euler_dt)
            for one in scored
        ]


def _stored(tx: Connection, spectrum: Spectrum, wanted: listing.Filter) -> dict[str, Candidate]:
    """One for each table: the design that was made for this spectrum, else the oldest."""
    listed, own_id = listing.facts(tx, wanted, FACTS), spectrum.id
    designs: dict[str, str] = {}
    for digest in sorted(listed, key=lambda digest: listed[digest]["spectrum_id"] != own_id):
        designs.setdefault(listed[digest]["id"], digest)
    return {
        key: Candidate(table, listed[designs[key]], designs[key])
        for key, table in lookup.tables(tx, set(designs))
    }


def _published(order: int, stages: listing.Selection | None) -> Iterator[Candidate]:
    """Besides its usual members, a family offers the largest that `stages` allows."""
    spans = listing.spans("1.." if stages is None else stages, "stages")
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
    return recommend([one for one in scored if _takes_limiter(one, euler_dt)])


def _takes_limiter(scored: Scored, euler_dt: float | None) -> bool | None:
    """A method can be SSP while its table is not written in Euler steps, as a Butcher tableau."""
    if euler_dt is None:
        return None
    return table_coefficient(method_of(scored.candidate)) * euler_dt >= scored.dt * (1 - TIE)


def _with_ssp_keys(record: Json, scored: Scored, euler_dt: float | None) -> Json:
    binding = "ssp" if scored.dt == scored.candidate.ssp_dt else "stability"
    # A design meets both limits at once, and only its search could tell which one held it back.
    if (record["designed_for_id"], record["euler_dt"]) == (record["spectrum_id"], euler_dt):
        binding = record["binding_limit"] or binding
    return record | {
        "euler_dt": euler_dt,
        "binding_limit": None if euler_dt is None else binding,
        "takes_limiter": _takes_limiter(scored, euler_dt),
    }


def _leaders(candidates: list[Candidate], region: Region, limit: int | None) -> list[Scored]:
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


def _record(tx: Connection, scored: Scored, spectrum: Spectrum, *, recommended: bool) -> Json:
    """What was measured on the design's own spectrum does not hold on this one."""
    source = scored.candidate.source
    if isinstance(source, Published):
        only_here: Json = {"action": action_of(source), "created": None, "aliases": []}
        record = adopt_published(source).record() | only_here
    else:
        record = listing.record(tx, source)
    published = None if record["form"] else identify(record["id"], record["stages"])
    return {
        **record,
        "stored": isinstance(source, str),
        "spectrum": spectrum.name,
        "spectrum_id": spectrum.id,
        "spectrum_is_estimate": spectrum.is_estimate,
        "region": "hull",
        "dt": scored.dt,
        "dt_upper_bound": None,
        "gain": scored.gain,
        "excess": None,
        "removed_excess": removed_excess(method_of(scored.candidate), spectrum.cleaning, scored.dt),
        "internal_amplification": None,
        "largest_stage": None,
        "designed_for": record["spectrum"],
        "designed_for_id": record["spectrum_id"],
        "paper": published and published.papers[0].short,
        "recommended": recommended,
    }
