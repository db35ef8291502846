"""`best`: the stored and the published methods, ranked on a spectrum."""

from numbers import Integral

from sqlalchemy import Connection

from catalog.common.limits import check_euler_dt
from catalog.common.options import demand
from catalog.common.values import Json
from catalog.published.collection import Published, identify
from catalog.ranking.leaders import FACTS, leaders, published_candidates, takes_limiter
from catalog.ranking.literature import action_of, adopt_published
from catalog.ranking.recommending import Candidate, Scored, method_of
from catalog.registry import listing, lookup
from catalog.registry.database import Database
from catalog.spectra.region import Region
from catalog.spectra.spectrum import Spectrum
from catalog.verification.removed import removed_excess


def best(
    database: Database,
    region: Region,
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
        check_euler_dt(euler_dt, region.spectrum.radius)
    wanted = listing.Filter(stages=stages, order=f"{order or 1}..", verified=True)
    spans = listing.spans("1.." if stages is None else stages, "stages")
    with database.reading() as tx:
        candidates = _stored(tx, region.spectrum, wanted)
        for candidate in published_candidates(order or 1, spans):
            candidates.setdefault(candidate.facts["id"], candidate)
        scored, choice = leaders(
            candidates.values(), region, limit=limit, registers=registers, euler_dt=euler_dt
        )
        records = (_record(tx, one, region.spectrum, recommended=one is choice) for one in scored)
        return [_with_limits(*pair, region, euler_dt) for pair in zip(records, scored, strict=True)]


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


def _with_limits(record: Json, scored: Scored, region: Region, euler_dt: float | None) -> Json:
    frequency, tolerance = region.accuracy or (None, None)
    demands = {"euler_dt": euler_dt, "frequency": frequency, "wave_tolerance": tolerance}
    binding = scored.binding_limit
    # A design meets its limits at once, and only its search could tell which one held it back.
    if record["designed_for_id"] == record["spectrum_id"] and demands.items() <= record.items():
        binding = record["binding_limit"] or binding
    return {
        **record,
        **demands,
        "binding_limit": binding if euler_dt or tolerance else None,
        "takes_limiter": takes_limiter(scored, euler_dt),
    }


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
