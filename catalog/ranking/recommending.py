"""Which of the methods that `best` ranks it recommends."""

import math
from collections import defaultdict
from typing import NamedTuple

from catalog.common.values import FloatArray, Json
from catalog.design.swelling import sampled_largest_stage
from catalog.forms.form_table import LARGEST_SOUND_STAGE
from catalog.methods.method import Method
from catalog.published.collection import Published
from catalog.ranking.gains import LEAST_USEFUL_GAIN, NEAR_BEST, TIE, fewest_stages, rank
from catalog.spectra.region import Region
from catalog.verification.result import HARMFUL_ROUND_OFF, STAGE_ROUND_OFF

# Two designs for one polynomial differ by less than this in gain, even from different solvers.
SAME_GAIN = 1e-3
MOST_TIED = 20


class Candidate(NamedTuple):
    """source: the digest of a stored design, or a published method that the catalog lacks.

    ssp_dt: the step up to which it is SSP, if that is demanded.
    """

    table: Method | FloatArray
    facts: Json
    source: str | Published
    ssp_dt: float = math.inf


class Scored(NamedTuple):
    candidate: Candidate
    dt: float
    gain: float
    binding_limit: str

    @property
    def facts(self) -> Json:
        return self.candidate.facts


def method_of(candidate: Candidate) -> Method:
    table = candidate.table
    return table if isinstance(table, Method) else Method(table.tolist())


def score(
    candidates: list[Candidate], region: Region, limit: int | None, least_gain: float = 0.0
) -> list[Scored]:
    tables, longest = [one.table for one in candidates], [one.ssp_dt for one in candidates]
    ranked = rank(tables, region, limit=limit, least_gain=least_gain, longest=longest)
    return [Scored(candidates[one.index], one.dt, one.gain, one.binding_limit) for one in ranked]


def recommend(scored: list[Scored]) -> Scored | None:
    sound = [one for one in scored if one.gain >= LEAST_USEFUL_GAIN and _is_sound(one.facts)]
    index = fewest_stages((_evaluations(one.facts), one.gain) for one in sound)
    if index is None:
        return None
    # The forms of one polynomial tie in gain, and differ in round-off.
    count, gain = _evaluations(sound[index].facts), sound[index].gain
    tied = (
        one for one in sound if _evaluations(one.facts) == count and one.gain > gain * (1 - TIE)
    )
    return min(tied, key=lambda one: _amplification(one.facts))


def without_swelling(
    choice: Scored,
    scored: list[Scored],
    candidates: list[Candidate],
    region: Region,
    limit: int | None,
) -> Scored:
    """`choice` or, if its stages swell on `region`, a method of the same gain whose stages do not.

    If `limit` may have cut that method off, the `candidates` that are not `scored` are tried too.
    """

    def swells(one: Scored) -> bool:
        return sampled_largest_stage(method_of(one.candidate), region, one.dt) > LARGEST_SOUND_STAGE

    if not swells(choice):
        return choice
    least, known = choice.gain * (1 - SAME_GAIN), {one.facts["id"] for one in scored}
    tied = [one for one in scored if one.gain >= least and _is_sound(one.facts)]
    is_cut = limit is not None and sum(one.gain >= least for one in scored) >= limit
    if is_cut and len(tied) < MOST_TIED:
        others = [one for one in candidates if one.facts["id"] not in known]
        sound = [one for one in others if _is_sound(one.facts)]
        tied += score(sound, region, MOST_TIED - len(tied), least)
    tied.sort(key=lambda one: (_evaluations(one.facts), -one.gain))
    return next((one for one in tied if not swells(one)), choice)


def _evaluations(facts: Json) -> int:
    """The stages that count: a member of a paired family evaluates F in only some of its rows."""
    return int(facts["evaluations"] or facts["stages"])


def _amplification(facts: Json) -> float:
    return float(facts["internal_amplification"] or 0)


def _is_sound(facts: Json) -> bool:
    return _amplification(facts) * STAGE_ROUND_OFF <= HARMFUL_ROUND_OFF


def enough_gain(scored: list[Scored]) -> float:
    """The gain with which a method would be chosen, if it had the fewest stages."""
    return (1 - NEAR_BEST) * max((one.gain for one in scored if _is_sound(one.facts)), default=0)


def cheaper_rival(others: list[Candidate], region: Region, scored: list[Scored]) -> list[Scored]:
    """The method with the fewest stages near the best gain, if the limit has cut it off."""
    choice = recommend(scored)
    by_stages = defaultdict(list)
    for candidate in (one for one in others if _is_sound(one.facts)):
        if choice is not None and _evaluations(candidate.facts) < _evaluations(choice.facts):
            by_stages[_evaluations(candidate.facts)].append(candidate)
    leaders = (score(by_stages[size], region, 1, enough_gain(scored)) for size in sorted(by_stages))
    return next(filter(None, leaders), [])
