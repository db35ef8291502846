"""A method as a solver of diffrax.

A step is one `lax.scan` over a table with a row for each call of F. So the compiled program is
the same at every stage count. As in `solve`, the registers hold Y − U_n.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, ClassVar, NamedTuple

import diffrax
import equinox
import jax
import jax.numpy as jnp
import numpy as np

from catalog.common.values import FloatArray
from catalog.methods.adapters import Stepper
from catalog.methods.dense import dense_terms
from catalog.methods.series import Tree, density, rooted_trees

# No published method here has a higher order.
HIGHEST_ORDER = 9
# An order condition counts as met within this.
ORDER_TOLERANCE = 1e-8


class Table(NamedTuple):
    """Call k of F is at the time `times[k]` and the state U_n + `arguments[k]` y.

    updates: then the registers y become `updates[k]` times y, with dt F after them.
    outputs: U_{n+1} − U_n, the error if there is an estimator, and the W_k of dense output, from y.
    ends_at_result: the last call is F(U_{n+1}), which is also the first of the next step.
    """

    times: FloatArray
    arguments: FloatArray
    updates: FloatArray
    outputs: FloatArray
    ends_at_result: bool


class Interpolation(diffrax.AbstractLocalInterpolation):
    t0: Any  # type: ignore[misc]
    t1: Any  # type: ignore[misc]
    y0: Any
    change: Any
    sums: Any

    def evaluate(self, t0: Any, t1: Any = None, left: bool = True) -> Any:
        if t1 is not None:
            return jax.tree.map(jnp.subtract, self.evaluate(t1), self.evaluate(t0))
        theta = (t0 - self.t0) / jnp.where(self.t1 == self.t0, 1, self.t1 - self.t0)
        weights, vectors = zip(*dense_terms(theta, self.change, self.sums), strict=True)
        return _combine([1, *weights], [self.y0, *vectors])


class Solver(diffrax.AbstractSolver[Any]):
    """For a constant step, or for steps that the caller gives.

    The solver's state is F at the start of the step if the step before computed it, else None.
    """

    method: Stepper = equinox.field(static=True)
    term_structure: ClassVar[Any] = diffrax.AbstractTerm
    interpolation_cls: ClassVar[Any] = Interpolation

    def order(self, terms: Any) -> int:
        return _orders(self.method)[0]

    def init(self, terms: Any, t0: Any, t1: Any, y0: Any, args: Any) -> Any:
        if _table(self.method).ends_at_result and not terms.is_vf_expensive(t0, t1, y0, args):
            return jax.tree.map(jnp.asarray, terms.vf(t0, y0, args))
        return None

    def func(self, terms: Any, t0: Any, y0: Any, args: Any) -> Any:
        return terms.vf(t0, y0, args)

    def step(
        self, terms: Any, t0: Any, t1: Any, y0: Any, args: Any, solver_state: Any, made_jump: Any
    ) -> tuple[Any, Any, dict[str, Any], Any, Any]:
        table, control = _table(self.method), terms.contr(t0, t1)
        zero = jax.tree.map(jnp.zeros_like, y0)

        def used(weights: Any, vectors: Sequence[Any], pattern: FloatArray) -> Any:
            """The sum, without the terms that are 0 in every row of `pattern`."""
            places = np.flatnonzero(np.atleast_2d(pattern).any(axis=0)).tolist()
            return _combine(
                [0, *(weights[i] for i in places)], [zero, *(vectors[i] for i in places)]
            )

        # A gradient then keeps one state for each stage, and nothing from inside F.
        @partial(jax.checkpoint, prevent_cse=False)
        def evaluate(t: Any, state: Any) -> tuple[Any, Any]:
            """dt F, and F itself if the next step may need it."""
            if solver_state is None:
                return terms.vf_prod(t, state, args, control), None
            slope = jax.tree.map(_in_precision_of, solver_state, terms.vf(t, state, args))
            return terms.prod(slope, control), slope

        def updated(y: list[Any], update: Any, increment: Any) -> list[Any]:
            return [used(update[r], [*y, increment], table.updates[:, r]) for r in range(len(y))]

        def stage(carry: tuple[list[Any], Any], row: tuple[Any, ...]) -> tuple[Any, None]:
            (y, _), (time, argument, update) = carry, row
            # diffrax sets t1 just before a jump of F, and rounding must not pass it.
            t = jnp.where(time == 1, t1, t0 + time.astype(jnp.result_type(t0)) * (t1 - t0))
            state = jax.tree.map(jnp.add, y0, used(argument, y, table.arguments))
            increment, slope = evaluate(t, state)
            return (updated(y, update, increment), slope), None

        y, slope, done = [zero] * table.outputs.shape[1], solver_state, 0
        if slope is not None:
            if made_jump is not False:
                slope = jax.lax.cond(made_jump, lambda: evaluate(t0, y0)[1], lambda: solver_state)
            y, done = updated(y, table.updates[0], terms.prod(slope, control)), 1
        rows = tuple(part[done:] for part in table[:3])
        (y, slope), _ = jax.lax.scan(stage, (y, slope), rows)
        change, *sums = (used(weights, y, weights) for weights in table.outputs)
        error = sums.pop(0) if self.method.estimator else None
        dense = {"y0": y0, "change": change, "sums": sums}
        return jax.tree.map(jnp.add, y0, change), error, dense, slope, diffrax.RESULTS.successful


class AdaptiveSolver(Solver, diffrax.AbstractAdaptiveSolver[Any]):
    """For a method with an estimator."""

    def error_order(self, terms: Any) -> int:
        return _orders(self.method)[1]


def solver_for(method: Stepper) -> Solver:
    return AdaptiveSolver(method) if method.estimator else Solver(method)


def _in_precision_of(model: Any, value: Any) -> Any:
    return jnp.asarray(value).astype(model.dtype)


def _combine(weights: Sequence[Any], trees: Sequence[Any]) -> Any:
    """Σ weight · tree, with each leaf in the precision that it has in the first tree."""

    def combine_leaves(*leaves: Any) -> Any:
        cast = partial(_in_precision_of, leaves[0])
        return sum(cast(weight) * cast(leaf) for weight, leaf in zip(weights, leaves, strict=True))

    return jax.tree.map(combine_leaves, *trees)


@lru_cache(maxsize=32)
def _table(method: Stepper) -> Table:
    sums = [method.estimator] * bool(method.estimator) + list(method.dense_sums)
    schedule = method.schedule_with(sums)
    states, size = schedule.state_registers, schedule.registers
    times, arguments, updates = [], [], []
    # Each register as a combination of those before the latest call of F, and of its result.
    now, unit = np.zeros((size, size + 1)), np.eye(size + 1)

    def call(time: float, state: int, into: int) -> FloatArray:
        times.append(time)
        arguments.append(unit[state, :size])
        updates.append(unit[:size].copy())
        updates[-1][into] = unit[size]
        return updates[-1]

    for time, state, slope, target, state_terms, slope_terms, _ in schedule.operations:
        if slope is not None:
            now = call(time, state, states + slope)
        terms = [alpha * now[i] for alpha, i in state_terms]
        now[target] = sum(terms + [beta * now[states + j] for beta, j in slope_terms])

    result = schedule.operations[-1].target
    outputs, calls = [unit[result, :size]], len(times)
    for register, weights in zip(schedule.sums, sums, strict=True):
        _, alpha, beta = weights[-1] if weights[-1].l > method.stages else (0, 0.0, 0.0)
        if beta:
            call(1.0, result, states)
        total = alpha * unit[result] + beta * unit[states]
        outputs.append((total if register is None else total + unit[register])[:size])
    return Table(
        np.array(times),
        np.array(arguments),
        np.array(updates),
        np.array(outputs),
        len(times) > calls,
    )


@lru_cache(maxsize=32)
def _orders(method: Stepper) -> tuple[int, int]:
    """The method's order, and the power of dt in its estimate."""

    def order_of(weight_of: Callable[[Tree], Any]) -> int:
        for order in range(HIGHEST_ORDER):
            for tree in rooted_trees(order + 1):
                if abs(density(tree) * weight_of(tree) - 1) > ORDER_TOLERANCE:
                    return order
        return HIGHEST_ORDER

    series, embedded = method.series, method.embedded
    order = order_of(lambda tree: series.of_stages(tree)[-1])
    if embedded is None:
        return order, order + 1
    return order, 1 + min(order, order_of(lambda tree: embedded @ series.of_slopes(tree)))
