"""One time step, planned as operations on a few registers.

`Method.step`, the adaptive solver and every generated stepper follow this plan.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, product
from typing import NamedTuple, TypeAlias

from catalog.common.values import FloatArray


class Weight(NamedTuple):
    """The term α Y_l + dt β F(Y_l) of a sum over the stages. Indices start at 1."""

    l: int
    alpha: float
    beta: float


Combination: TypeAlias = Sequence[Weight]


class Term(NamedTuple):
    coefficient: float
    register: int


class Operation(NamedTuple):
    """With states in registers y, and slopes in f:

        f[slope] = F(t + time dt, y[state])            unless slope is None
        y[target] = Σ α y[i] + dt Σ β f[j]             over `states` and `slopes`

    The second line may overwrite one of its inputs, so it must run element by element. Its result
    is the next stage if `is_stage`, and otherwise a running sum.
    """

    time: float
    state: int
    slope: int | None
    target: int
    states: tuple[Term, ...]
    slopes: tuple[Term, ...]
    is_stage: bool


@dataclass(frozen=True)
class Schedule:
    """U_n starts in y[0], and U_{n+1} ends in the last operation's target.

    sums: where each further combination of the stages ends; None for one that has no terms.
    """

    operations: tuple[Operation, ...]
    state_registers: int
    slope_registers: int
    sums: tuple[int | None, ...]

    @property
    def registers(self) -> int:
        return self.state_registers + self.slope_registers

    @cached_property
    def kept_slopes(self) -> tuple[bool, ...]:
        """For each operation, whether its slope is still needed after the next call of F.

        Such a slope must be copied, since F may return the same buffer every time.
        """
        kept, needed, needed_later = [], set[int](), set[int]()
        for operation in reversed(self.operations):
            needed |= {register for _, register in operation.slopes}
            kept.append(operation.slope in needed_later)
            if operation.slope is not None:
                needed.discard(operation.slope)
                needed_later = set(needed)
        return tuple(reversed(kept))


def plan_registers(
    rows: Sequence[Combination], times: FloatArray, sums: Sequence[Combination] = ()
) -> Schedule:
    """The plan for Y_2, …, Y_{S+1}, and for further `sums` over Y_1, …, Y_S.

    Each Y_l and F(Y_l) stays in a register until the last row that uses it, and is then added to
    the running sums that want it. Two more devices are used if they save a register: the last row
    is such a sum too, and a row sums the terms that it is the last to use before F is evaluated.
    """
    plans = []
    for early, last_is_sum in product((False, True), repeat=2):
        plans.append(_Planner(rows, sums, early, last_is_sum).plan(times))
        if plans[-1].registers <= 3:  # a stage, its slope and a sum: no plan needs fewer
            break
    return min(plans, key=lambda plan: plan.registers)


class _Planner:
    """Running sums are numbered −1, −2, …, and a row's early part 0, beside the stages."""

    def __init__(
        self,
        rows: Sequence[Combination],
        sums: Sequence[Combination],
        early: bool,
        last_is_sum: bool,
    ) -> None:
        self.rows, self.sum_count, self.early = list(rows), len(sums), early
        running = [*sums, self.rows.pop()] if last_is_sum else sums
        self.state_ends: dict[int, int] = {}
        self.slope_ends: dict[int, int] = {}
        for k, row in enumerate(self.rows, start=2):
            self.state_ends |= {l: k for l, alpha, _ in row if alpha}
            self.slope_ends |= {l: k for l, _, beta in row if beta}
        # due[k][key]: what a running sum takes in just before stage k is formed.
        self.due: dict[int, dict[int, list[Weight]]] = defaultdict(lambda: defaultdict(list))
        for key, weights in zip(count(-1, -1), running):
            for l, alpha, beta in weights:
                if alpha:
                    self.due[self._last_chance(self.state_ends, l)][key].append(Weight(l, alpha, 0))
                if beta:
                    self.due[self._last_chance(self.slope_ends, l)][key].append(Weight(l, 0, beta))
        self.states, self.slopes = {1: 0}, dict[int, int]()
        if last_is_sum:
            key = -len(running)
            rest = self.due[len(rows) + 1].pop(key, [])
            is_begun = any(key in due for due in self.due.values())
            self.rows.append([Weight(key, 1.0, 0)] * is_begun + rest)
            self.state_ends[key] = len(rows) + 1

    def plan(self, times: FloatArray) -> Schedule:
        operations = []
        for k, row in enumerate(self.rows, start=2):
            time, state = float(times[k - 2]), self.states[k - 1]
            ending = self._ending(row, k) if self.early else set()
            if len(ending) > 1 or any(beta for _, _, beta in ending):
                terms = self._terms(sorted(ending))
                for l, alpha, _ in ending:
                    del (self.states if alpha else self.slopes)[l]
                row = [Weight(0, 1.0, 0), *(one for one in _split(row) if one not in ending)]
                target = self.states[0] = _lowest_free(self.states.values())
                operations.append(Operation(time, state, None, target, *terms, is_stage=False))
            if k - 1 in self.slope_ends:
                self.slopes[k - 1] = _lowest_free(self.slopes.values())
            slope = self.slopes.get(k - 1)
            for key, weights in self.due[k].items():
                terms = self._terms([Weight(key, 1.0, 0)] * (key in self.states) + weights)
                target = self.states.setdefault(key, _lowest_free(self.states.values()))
                operations.append(Operation(time, state, slope, target, *terms, is_stage=False))
                slope = None
            terms = self._terms(row)
            self._release(k)
            target = self.states[k] = _lowest_free(self.states.values())
            operations.append(Operation(time, state, slope, target, *terms, is_stage=True))
        return Schedule(
            tuple(operations),
            state_registers=1 + max(operation.target for operation in operations),
            slope_registers=len({operation.slope for operation in operations} - {None}),
            sums=tuple(self.states.get(-1 - i) for i in range(self.sum_count)),
        )

    def _last_chance(self, ends: dict[int, int], l: int) -> int:
        """The last k such that a term of stage l is sure to be held just before Y_k is formed."""
        end = ends.setdefault(l, l + 1)
        return max(end - 1, l + 1) if self.early else end

    def _ending(self, row: Combination, k: int) -> set[Weight]:
        """The terms of Y_k that are older than Y_{k−1}, and that no later row uses."""
        return {
            one
            for one in _split(row)
            if one.l < k - 1 and (self.state_ends if one.alpha else self.slope_ends)[one.l] == k
        }

    def _terms(self, weights: Combination) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
        return (
            tuple(Term(alpha, self.states[l]) for l, alpha, _ in weights if alpha),
            tuple(Term(beta, self.slopes[l]) for l, _, beta in weights if beta),
        )

    def _release(self, k: int) -> None:
        self.slopes = {l: at for l, at in self.slopes.items() if self.slope_ends[l] > k}
        self.states = {
            l: at
            for l, at in self.states.items()
            if self.state_ends.get(l, k + 1 if l < 0 else 0) > k
        }


def _split(row: Combination) -> list[Weight]:
    """A term for each register that the row reads."""
    states = [Weight(l, alpha, 0) for l, alpha, _ in row if alpha]
    return states + [Weight(l, 0, beta) for l, _, beta in row if beta]


def _lowest_free(registers: Iterable[int]) -> int:
    taken = set(registers)
    return next(register for register in count() if register not in taken)
