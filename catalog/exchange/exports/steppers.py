"""Self-contained steppers in C, Fortran, Julia and Python.

Each is `Method.schedule` as a table, and one short loop that runs it. So the code is the same at
every stage count, and a thousand stages compile as fast as four.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from catalog.design.design import Design
from catalog.errors import InvalidRequest
from catalog.exchange.exports.rendering import render_each
from catalog.methods.planning import Term

NO_SLOPE = -1


class Instruction(NamedTuple):
    """An `Operation` on one list of registers: the states from 0, and the slopes after them.

    terms: one that reads `target` comes first, so that the sum can grow in place.
    first_term: the number of terms in all earlier instructions.
    """

    time: float
    state: int
    slope: int
    target: int
    terms: list[Term]
    first_term: int
    is_stage: bool


class Program(NamedTuple):
    instructions: list[Instruction]
    states: int
    registers: int
    terms: int


def write_python(designs: Sequence[Design]) -> str:
    if len(designs) > 1:
        raise InvalidRequest.saying(
            "{--format:python} makes a module of one method. Export each on its own."
        )
    return render_each("stepper.py", designs, program=_program)


def _program(design: Design) -> Program:
    schedule = design.method.schedule
    states = schedule.state_registers
    instructions, count = [], 0
    for time, state, slope, target, state_terms, slope_terms, is_stage in schedule.operations:
        terms = sorted(state_terms, key=lambda term: term.register != target)
        terms += [Term(beta, states + register) for beta, register in slope_terms]
        slope = NO_SLOPE if slope is None else states + slope
        instructions.append(Instruction(time, state, slope, target, terms, count, is_stage))
        count += len(terms)
    return Program(instructions, states, schedule.registers, count)


write_c = partial(render_each, "stepper.h", program=_program)
write_fortran = partial(render_each, "stepper.f90", program=_program)
write_julia = partial(render_each, "stepper.jl", program=_program)
