"""Butcher tableaus for SUNDIALS, PETSc and OrdinaryDiffEq.jl, which take no Shu-Osher table."""

from functools import partial

import numpy as np

from catalog.design.design import Design
from catalog.exchange.exports.rendering import render_each
from catalog.exchange.pairs import Pair, pair_of
from catalog.exchange.round_off import check_butcher_form

# ERKStep treats a stage time near 1 as 1. This margin is wider than its own.
LAST_TIME_MARGIN = 1e-8


def _for_julia(design: Design) -> Pair:
    """ExplicitRK computes a first and a last slope. With one stage, the last overwrites the first.

    A second stage that is U_{n+1} costs nothing, since the next step reuses its slope.
    """
    return pair_of(design.method, repeat_result=design.stages == 1)


def _for_erkstep(design: Design) -> Pair:
    """If c_S = 1, ERKStep 6.4 starts the next step from F(Y_S), even where Y_S is not U_{n+1}.

    A last stage that is U_{n+1} makes that right, and its evaluation is the one that is reused.
    """
    A, b, c = design.method.butcher
    is_mistaken = abs(c[-1] - 1) <= LAST_TIME_MARGIN and not np.array_equal(A[-1], b)
    return pair_of(design.method, repeat_result=is_mistaken)


_write = partial(render_each, round_off=check_butcher_form)
write_sundials = partial(_write, "sundials.h", tableau=_for_erkstep)
write_petsc = partial(_write, "petsc.h", tableau=lambda design: pair_of(design.method))
write_ordinarydiffeq = partial(_write, "ordinarydiffeq.jl", tableau=_for_julia)
