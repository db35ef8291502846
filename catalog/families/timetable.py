"""One step of a family, planned as evaluations of F and sums on a few registers.

Every level has its own registers, as large as its cells. They hold Y − U_n or dt F, so U_n costs no
term. The stepper in Python and the exported ones all follow this plan.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple, TypeAlias

from catalog.errors import InvalidMethod
from catalog.families.scheme import Scheme, evaluated_stages
from catalog.methods.method import Method

# A row that uses an older evaluation than this many is formed as a running sum.
LONGEST_MEMORY = 4

# (weight, register)
Terms: TypeAlias = list[tuple[float, int]]


class Evaluation(NamedTuple):
    """`level` evaluates F at t + time dt, and keeps dt F in its register `slope`.

    offers: for each level, the sum of its registers that is added to U_n where F reads its cells.
    sums: what `level` then computes, each as a target and its terms. Only the first term may
        read the target.
    """

    level: int
    time: float
    offers: list[Terms]
    slope: int
    sums: list[tuple[int, Terms]]


class Timetable(NamedTuple):
    """results: for each level, the register in which U_{n+1} − U_n ends."""

    evaluations: list[Evaluation]
    results: list[int]
    registers: int


class _Value(NamedTuple):
    """Y_l − U_n, or dt F(Y_l)."""

    l: int
    is_slope: bool = False


_Sum: TypeAlias = dict[_Value, float]


class _Member:
    """A member's work, evaluation by evaluation. Stages without one are written out where used."""

    def __init__(self, method: Method) -> None:
        self.evaluated, self.result = evaluated_stages(method), _Value(method.stages + 1)
        self.stages: dict[int, _Sum] = {1: {}}
        # What is computed after each evaluation: running sums, and then the next stage.
        self.sums: list[list[tuple[_Value, _Sum]]] = [[] for _ in self.evaluated]
        for k, row in enumerate(method.rows, start=2):
            terms = self.combined({l: alpha for _, l, alpha, _ in row if alpha})
            for _, l, _, beta in (entry for entry in row if entry.beta):
                terms[_Value(l, True)] = terms.get(_Value(l, True), 0.0) + beta
            if k in self.evaluated or k == self.result.l:
                self._plan(_Value(k), terms)
                terms = {_Value(k): 1.0}
            self.stages[k] = terms
        for sums in self.sums:
            sums.sort(key=lambda one: -one[0].l)

    def combined(self, weights: dict[int, float]) -> _Sum:
        total: _Sum = defaultdict(float)
        for l, weight in weights.items():
            for value, share in self.stages[l].items():
                total[value] += weight * share
        return dict(total)

    def needed_for(self, value: _Value) -> int:
        """How many evaluations it takes to have `value`."""
        return sum(l < value.l + value.is_slope for l in self.evaluated)

    def _plan(self, target: _Value, terms: _Sum) -> None:
        last = self.needed_for(target) - 1
        due = {value: self.evaluated.index(value.l) for value in terms}
        if all(at == 0 or at > last - LONGEST_MEMORY for at in due.values()):
            due = dict.fromkeys(terms, last)
        so_far: _Sum = {}
        for at in sorted({*due.values(), last}):
            taken = {value: weight for value, weight in terms.items() if due[value] == at}
            self.sums[at].append((target, so_far | taken))
            so_far = {target: 1.0}


def timetable(scheme: Scheme) -> Timetable:
    members = [_Member(method) for method in scheme.methods]
    sequence = list(_in_order(scheme, members))
    last_use: dict[tuple[int, _Value], tuple[int, int]] = {}
    for event, (level, at, offers) in enumerate(sequence):
        last_use |= {(s, value): (event, -1) for s, terms in enumerate(offers) for value in terms}
        for place, (_, terms) in enumerate(members[level].sums[at]):
            last_use |= {(level, value): (event, place) for value in terms}
    last_use |= {(level, member.result): (len(sequence), 0) for level, member in enumerate(members)}
    held: list[dict[_Value, int]] = [{} for _ in members]

    def place_for(level: int, value: _Value, now: tuple[int, int]) -> int:
        """The register that `value` has, or else the lowest that nothing needs after `now`."""
        live = {one: at for one, at in held[level].items() if last_use.get((level, one), now) > now}
        live.setdefault(value, next(at for at in count() if at not in live.values()))
        held[level] = live
        return live[value]

    def terms_of(level: int, terms: _Sum) -> Terms:
        return [(weight, held[level][value]) for value, weight in terms.items()]

    evaluations, registers = [], 0
    for event, (level, at, offers) in enumerate(sequence):
        k, sums = members[level].evaluated[at], []
        offered = [terms_of(owner, terms) for owner, terms in enumerate(offers)]
        slope = place_for(level, _Value(k, True), (event, -1))
        for place, (value, weights) in enumerate(members[level].sums[at]):
            summands = terms_of(level, weights)
            target = place_for(level, value, (event, place))
            sums.append((target, sorted(summands, key=lambda term: term[1] != target)))
        registers = max(registers, 1 + slope, *(1 + target for target, _ in sums))
        time = float(scheme.methods[level].c[k - 1])
        evaluations.append(Evaluation(level, time, offered, slope, sums))
    results = [held[level][member.result] for level, member in enumerate(members)]
    return Timetable(evaluations, results, registers)


def _in_order(scheme: Scheme, members: list[_Member]) -> Iterator[tuple[int, int, list[_Sum]]]:
    """Each evaluation's level, its place there and its offers, once these have been computed."""
    done = [0] * len(members)

    def upcoming(level: int) -> tuple[int, list[_Sum], list[int]]:
        k = members[level].evaluated[done[level]]
        offers = [one.combined(scheme.seen(level, s, k)) for s, one in enumerate(members)]
        pairs = zip(members, offers, strict=True)
        return k, offers, [max(map(one.needed_for, terms), default=0) for one, terms in pairs]

    waiting = {level: upcoming(level) for level in range(len(members))}
    while waiting:
        ready = [
            (k, level)
            for level, (k, _, needs) in waiting.items()
            if all(need <= have for need, have in zip(needs, done, strict=True))
        ]
        if not ready:
            raise InvalidMethod("The coupling is not explicit: members wait for each other.")
        _, level = min(ready)
        yield level, done[level], waiting.pop(level)[1]
        done[level] += 1
        if done[level] < len(members[level].evaluated):
            waiting[level] = upcoming(level)
