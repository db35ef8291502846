"""A step and its error estimate, planned for the least traffic to memory.

`planning` saves registers. Compiled code is bound by memory instead, so here all sums between two
calls of F are formed in one pass. The result and the estimate are running sums, which take in their
terms only when one is about to be lost: with a three-term recurrence, in every third pass.
"""

from itertools import count
from typing import NamedTuple

from catalog.methods.method import Method
from catalog.methods.planning import Combination, Term, Weight


class Sum(NamedTuple):
    """y[target] = Σ α y[i] over `states`, plus dt Σ β y[j] over `slopes`, element by element."""

    target: int
    states: list[Term]
    slopes: list[Term]


class Pass(NamedTuple):
    """y[slope] = F(t + time dt, y[state]) unless slope is None, and then the sums, in order."""

    time: float
    state: int
    slope: int | None
    sums: list[Sum]


class FusedStep(NamedTuple):
    """U_n is in y[0] and its slope in y[1], where they stay.

    result, error: where U_{n+1} and the estimate end.
    last_weight: the weight of dt F(U_{n+1}), which the estimate still lacks.
    """

    passes: list[Pass]
    registers: int
    result: int
    error: int
    last_weight: float


class _Value(NamedTuple):
    """Y_l, or its slope."""

    l: int
    is_slope: bool = False


_START, _FIRST_SLOPE = _Value(1), _Value(1, is_slope=True)
_RESULT, _ERROR = _Value(-1), _Value(-2)


def fuse(method: Method) -> FusedStep:
    """The plan for a method that has an estimator."""
    last = method.stages + 1
    *rows, last_row = (_weights([Weight(*entry[1:]) for entry in row]) for row in method.rows)
    owed = {_RESULT: last_row, _ERROR: _weights(method.estimator)}
    last_weight = owed[_ERROR].pop(_Value(last, is_slope=True), 0.0)
    if _Value(last) in owed[_ERROR]:
        owed[_ERROR][_RESULT] = owed[_ERROR].pop(_Value(last))
    # For each value, the last pass that needs it. The running sums do not count here.
    ends = {value: k for k, row in enumerate(rows, start=2) for value in row}
    used = {*ends, *last_row, *owed[_ERROR]}
    ends |= {_Value(l): max(ends.get(_Value(l), 0), l + 1) for l in range(2, last)}
    ends |= dict.fromkeys([_START, _FIRST_SLOPE, _RESULT, _ERROR], last + 1)

    places, passes = {_START: 0, _FIRST_SLOPE: 1}, []
    for k in range(2, last + 1):
        state, slope, sums = places[_Value(k - 1)], None, []
        if k > 2 and _Value(k - 1, is_slope=True) in used:
            slope = places[_Value(k - 1, is_slope=True)] = _free(places)
        ending = {value for value in places if ends.get(value, 0) <= k}
        if k < last:
            # Overwrite a value that no running sum still needs. That saves reading a register.
            spent = ending.difference(*owed.values())
            target = min((places[value] for value in spent), default=_free(places))
            sums.append(_sum(target, rows[k - 2], places))
            places[_Value(k)] = target
        for total, weights in owed.items():
            if k == last or not ending.isdisjoint(weights):
                ready = [v for v in weights if k == last or (v in places and v.l > 1)]
                terms = {total: 1.0} if total in places else {}
                terms |= {value: weights.pop(value) for value in ready}
                sums.append(_sum(places.setdefault(total, _free(places)), terms, places))
        places = {value: place for value, place in places.items() if value not in ending}
        passes.append(Pass(float(method.c[k - 2]), state, slope, sums))
    registers = 1 + max(max(one.slope or 0, *(s.target for s in one.sums), 1) for one in passes)
    return FusedStep(passes, registers, places[_RESULT], places[_ERROR], last_weight)


def _weights(combination: Combination) -> dict[_Value, float]:
    states = {_Value(l): alpha for l, alpha, _ in combination if alpha}
    return states | {_Value(l, is_slope=True): beta for l, _, beta in combination if beta}


def _sum(target: int, weights: dict[_Value, float], places: dict[_Value, int]) -> Sum:
    states = [Term(weight, places[v]) for v, weight in weights.items() if not v.is_slope]
    slopes = [Term(weight, places[v]) for v, weight in weights.items() if v.is_slope]
    return Sum(target, states, slopes)


def _free(places: dict[_Value, int]) -> int:
    return next(register for register in count() if register not in places.values())
