"""A step and its further sums, planned for the least traffic to memory.

`methods.planning` saves registers. Compiled code is bound by memory instead, so here all sums
between two calls of F are formed in one pass. The result and the further sums are running sums,
which take in their terms only when one is about to be lost: with a three-term recurrence, in every
third pass.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from catalog.methods.method import Method
from catalog.methods.planning import Combination, Term, Weight
from catalog.solver.core.state import DENSE, ERROR, SLOPE, TANGENT, TRIAL, TRIAL_SLOPE, U

NO_SLOPE = -1


class Sum(NamedTuple):
    """First y[slope] = F(t + time dt, y[state]), unless slope is NO_SLOPE. Then, by elements,

    y[target] = Σ α y[i] over `states`, plus dt Σ β y[j] over `slopes`.
    """

    time: float
    state: int
    slope: int
    target: int
    states: list[Term]
    slopes: list[Term]


class _Value(NamedTuple):
    """Y_l or its slope. With a negative l, it is the running sum in register −l."""

    l: int
    is_slope: bool = False


def end_tangent(method: Method) -> Combination:
    """dt times the slope of the interpolant at the end of a step: U_{n+1} − U_n + Σ (k − 1) W_k."""
    alphas = {1: -1.0, method.stages + 1: 1.0}
    for factor, weights in enumerate(method.dense_sums, start=1):
        for l, alpha, _ in weights:
            alphas[l] = alphas.get(l, 0.0) + factor * alpha
    return [Weight(l, alpha, 0.0) for l, alpha in sorted(alphas.items())]


def fuse(method: Method) -> list[Sum]:
    """The step, with its error estimate less any term in F(U_{n+1}), and with dense output."""
    further = {ERROR: method.estimator, TANGENT: end_tangent(method)}
    further |= dict(enumerate(method.dense_sums, start=DENSE))
    last, result = method.stages + 1, _Value(-TRIAL)
    *rows, last_row = (_weights([Weight(*entry[1:]) for entry in row]) for row in method.rows)
    owed = {result: last_row} | {_Value(-at): _weights(one) for at, one in further.items()}
    for weights in owed.values():
        weights.pop(_Value(last, is_slope=True), None)
        if _Value(last) in weights:
            weights[result] = weights.pop(_Value(last))
    places = {_Value(1): U, _Value(1, is_slope=True): SLOPE}
    # For each value, the last pass that needs it. The running sums do not count here.
    ends = {value: k for k, row in enumerate(rows, start=2) for value in row}
    used = set(ends).union(*owed.values())
    ends |= {_Value(l): max(ends.get(_Value(l), 0), l + 1) for l in range(2, last)}
    ends |= dict.fromkeys([*places, *owed], last + 1)

    def free() -> int:
        return next(at for at in count(TRIAL_SLOPE) if at not in places.values())

    plan = []
    for k in range(2, last + 1):
        state, slope, sums = places[_Value(k - 1)], NO_SLOPE, []
        if k > 2 and _Value(k - 1, is_slope=True) in used:
            slope = places[_Value(k - 1, is_slope=True)] = free()
        ending = {value for value in places if ends.get(value, 0) <= k}
        if k < last:
            # Overwrite a value that no running sum still needs. That saves reading a register.
            spent = ending.difference(*owed.values())
            target = min((places[value] for value in spent), default=free())
            sums.append((target, *_terms(rows[k - 2], places)))
            places[_Value(k)] = target
        for total, weights in owed.items():
            if k == last or not ending.isdisjoint(weights):
                ready = [v for v in weights if k == last or (v in places and v.l > 1)]
                terms = {total: 1.0} if total in places else {}
                terms |= {value: weights.pop(value) for value in ready}
                sums.append((places.setdefault(total, -total.l), *_terms(terms, places)))
        places = {value: place for value, place in places.items() if value not in ending}
        time = float(method.c[k - 2])
        plan.append(Sum(time, state, slope, *sums[0]))
        plan += [Sum(0.0, U, NO_SLOPE, *one) for one in sums[1:]]
    return plan


def method_of(plan: Sequence[Sum], last_weight: float) -> Method:
    """The method that a plan carries out. `last_weight` is that of F(U_{n+1}) in its estimator."""
    held = {U: 1, SLOPE: 1}  # the stage that each register holds, or holds the slope of
    rows: dict[int, dict[int, list[float]]] = defaultdict(lambda: defaultdict(lambda: [0.0, 0.0]))
    latest = 1
    for _, state, slope, target, states, slopes in plan:
        held[slope] = held[state]
        is_running = target < TRIAL_SLOPE
        row = rows[-target if is_running else latest + 1]
        for kind, terms in enumerate((states, slopes)):
            for weight, source in terms:
                if not (is_running and source == target):
                    row[latest + 1 if source == TRIAL else held[source]][kind] = weight
        if not is_running:
            held[target] = latest = latest + 1
    rows[latest + 1], rows[-ERROR][latest + 1][1] = rows[-TRIAL], last_weight
    return Method(
        [(k, l, a, b) for k, row in rows.items() if k > 0 for l, (a, b) in row.items()],
        [(l, a, b) for l, (a, b) in rows[-ERROR].items()],
    )


def _weights(combination: Combination) -> dict[_Value, float]:
    states = {_Value(l): alpha for l, alpha, _ in combination if alpha}
    return states | {_Value(l, is_slope=True): beta for l, _, beta in combination if beta}


def _terms(weights: dict[_Value, float], at: dict[_Value, int]) -> tuple[list[Term], list[Term]]:
    states = [Term(weight, at[v]) for v, weight in weights.items() if not v.is_slope]
    return states, [Term(weight, at[v]) for v, weight in weights.items() if v.is_slope]
