"""The Method value: a Shu-Osher table of doubles."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from catalog.common.extras import import_extra
from catalog.common.limits import MAX_STAGES, check_limit
from catalog.common.values import ID_LENGTH, FloatArray, content_hash, frozen
from catalog.errors import InvalidMethod
from catalog.methods.dense import dense_sums
from catalog.methods.planning import Combination, Schedule, Weight, plan_registers
from catalog.methods.series import Series
from catalog.methods.stepping import Limiter, RightHandSide, run_step

if TYPE_CHECKING:
    from scipy.integrate import OdeSolver

TIME_ROUND_OFF = 1e-12


class Entry(NamedTuple):
    """The share of stage l in stage k. Indices start at 1."""

    k: int
    l: int
    alpha: float
    beta: float


class ButcherTableau(NamedTuple):
    A: FloatArray
    b: FloatArray
    c: FloatArray


@dataclass(frozen=True, init=False)
class Method:
    """An explicit Runge-Kutta method of S stages in Shu-Osher form. It has no step of its own.

        Y_1 = U_n
        Y_k = Σ_{l<k} α_kl Y_l + dt β_kl F(t + c_l dt, Y_l),   k = 2, …, S + 1
        U_{n+1} = Y_{S+1}

    entries: the non-zero (k, l, α_kl, β_kl), sorted. The α of a row should sum to 1; whether
    they do is for the verifier to say.
    estimator: the non-zero (l, α_l, β_l), sorted, of an estimate of the local error; or none.

        E = Σ_l α_l Y_l + dt β_l F(t + c_l dt, Y_l),   l = 1, …, S + 1,   with Σ α_l = 0
    """

    entries: tuple[Entry, ...] = field(repr=False)
    estimator: tuple[Weight, ...] = field(repr=False)
    stages: int

    def __init__(
        self,
        entries: Iterable[tuple[int, int, float, float]],
        estimator: Iterable[tuple[int, float, float]] = (),
    ) -> None:
        table = sorted(
            Entry(int(k), int(l), float(alpha) + 0.0, float(beta) + 0.0)
            for k, l, alpha, beta in entries
            if alpha != 0 or beta != 0
        )
        _check_table(table)
        object.__setattr__(self, "entries", tuple(table))
        object.__setattr__(self, "stages", table[-1].k - 1)
        weights = sorted(
            Weight(int(l), float(alpha) + 0.0, float(beta) + 0.0)
            for l, alpha, beta in estimator
            if alpha != 0 or beta != 0
        )
        _check_estimator(weights, self.stages)
        object.__setattr__(self, "estimator", tuple(weights))

    @classmethod
    def from_shu_osher(cls, alpha: ArrayLike, beta: ArrayLike) -> Method:
        """From arrays of shape (S + 1, S) whose rows of α, but for the first, sum to 1."""
        alpha, beta = np.asarray(alpha, dtype=float), np.asarray(beta, dtype=float)
        if alpha.ndim != 2 or alpha.shape != beta.shape or len(alpha) != alpha.shape[1] + 1:
            raise InvalidMethod(
                f"alpha and beta must both have shape (stages + 1, stages), not {alpha.shape} "
                f"and {beta.shape}."
            )
        used = np.argwhere((alpha != 0) | (beta != 0))
        return cls((k + 1, l + 1, alpha[k, l], beta[k, l]) for k, l in used)

    @classmethod
    def from_butcher(cls, A: ArrayLike, b: ArrayLike, embedded: ArrayLike | None = None) -> Method:
        """embedded: the S weights of a pair's other method, or S + 1 if it uses F(U_{n+1})."""
        A, b = np.asarray(A, dtype=float), np.asarray(b, dtype=float).ravel()
        if not len(b) or A.shape != (len(b), len(b)):
            raise InvalidMethod(f"A has shape {A.shape}, but b has {len(b)} weights.")
        beta = np.vstack([A, b])
        alpha = np.zeros_like(beta)
        alpha[1:, 0] = 1
        method = cls.from_shu_osher(alpha, beta)
        if embedded is None:
            return method
        other = np.asarray(embedded, dtype=float).ravel()
        if len(other) not in (len(b), len(b) + 1):
            raise InvalidMethod(f"There are {len(other)} embedded weights for {len(b)} stages.")
        differences = np.append(b, 0)[: len(other)] - other
        return cls(method.entries, ((l, 0, beta) for l, beta in enumerate(differences, start=1)))

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the table, and of the estimator as a row with k = 0."""
        table = [*self.entries, *((0, *weight) for weight in self.estimator)]
        return content_hash("method/1", np.array(table, dtype=float))

    @property
    def id(self) -> str:
        return self.digest[:ID_LENGTH]

    @cached_property
    def rows(self) -> tuple[tuple[Entry, ...], ...]:
        """The entries of Y_2, …, Y_{S+1}."""
        rows: list[list[Entry]] = [[] for _ in range(self.stages)]
        for entry in self.entries:
            rows[entry.k - 2].append(entry)
        return tuple(map(tuple, rows))

    @cached_property
    def alpha(self) -> FloatArray:
        """Shape (S + 1, S), as in NodePy: [i, j] is α_{i+1,j+1}."""
        return self._dense([entry.alpha for entry in self.entries])

    @cached_property
    def beta(self) -> FloatArray:
        """Shape (S + 1, S), as in NodePy: [i, j] is β_{i+1,j+1}."""
        return self._dense([entry.beta for entry in self.entries])

    @cached_property
    def c(self) -> FloatArray:
        """The S stage times, as fractions of the step."""
        times = [0.0]
        for row in self.rows[:-1]:
            times.append(math.fsum(x for _, l, a, b in row for x in (a * times[l - 1], b)))
        # Round-off must not move a time outside the step, where F may not be defined.
        inside = np.clip(times, 0, 1)
        return frozen(np.where(np.abs(inside - times) < TIME_ROUND_OFF, inside, times), np.float64)

    @cached_property
    def butcher(self) -> ButcherTableau:
        """The same method as a Butcher tableau, which amplifies round-off differently."""
        rounded = frozen(self._slope_weights()[:, :-1], np.float64)
        return ButcherTableau(rounded[:-1], rounded[-1], self.c)

    @cached_property
    def embedded(self) -> FloatArray | None:
        """The Butcher weights of U_{n+1} − E. The last of these S + 1 is that of F(U_{n+1})."""
        if not self.estimator:
            return None
        weights = self._slope_weights()
        embedded = weights[-1].copy()
        for l, alpha, beta in self.estimator:
            embedded -= alpha * weights[l - 1]
            embedded[l - 1] -= beta
        return frozen(embedded, np.float64)

    @cached_property
    def series(self) -> Series:
        return Series(*self.butcher[:2])

    @cached_property
    def dense_sums(self) -> tuple[Combination, ...]:
        """The sums over the stages from which `catalog.methods.dense` interpolates in a step."""
        return dense_sums(self.series)

    @cached_property
    def degree(self) -> int:
        """The degree of the stability polynomial, barring exact cancellation."""
        degrees = [0]
        for row in self.rows:
            degrees.append(max(degrees[l - 1] + (beta != 0) for _, l, _, beta in row))
        return degrees[-1]

    @cached_property
    def schedule(self) -> Schedule:
        """One step as operations on as few registers as the table allows."""
        return self.schedule_with(())

    def schedule_with(self, sums: Sequence[Combination]) -> Schedule:
        """One step that also forms `sums`, leaving out their terms in U_{n+1} and F(U_{n+1})."""
        key = tuple(map(tuple, sums))
        if key not in self._schedules:
            rows = [[Weight(*entry[1:]) for entry in row] for row in self.rows]
            inner = [[weight for weight in one if weight.l <= self.stages] for one in sums]
            self._schedules[key] = plan_registers(rows, self.c, inner)
        return self._schedules[key]

    @cached_property
    def _schedules(self) -> dict[tuple[tuple[Weight, ...], ...], Schedule]:
        return {}

    @property
    def registers(self) -> int:
        """The arrays of the state's size that one step holds, with slopes and without estimator."""
        return self.schedule.registers

    @property
    def evaluations(self) -> int:
        """Calls of F in one step. The smaller members of a paired family skip stages."""
        return len({l for _, l, _, beta in self.entries if beta})

    def step(
        self, f: RightHandSide, t: float, u: ArrayLike, dt: float, limiter: Limiter | None = None
    ) -> NDArray[Any]:
        """The state after one step of u' = f(t, u) from `u`, which may have any shape.

        limiter: called as limiter(t, u) on every new stage and on the result. It may change them
            in place, or return what takes their place.
        """
        registers = run_step(self.schedule, f, t, np.asarray(u), dt, limiter)
        return registers[self.schedule.operations[-1].target]

    def step_with_sums(
        self,
        f: RightHandSide,
        t: float,
        u: ArrayLike,
        dt: float,
        sums: Sequence[Combination],
        limiter: Limiter | None = None,
    ) -> tuple[NDArray[Any], list[NDArray[Any]]]:
        """As `step`, and also returns `sums`, such as the estimator, without F(U_{n+1})."""
        schedule = self.schedule_with(sums)
        registers = run_step(schedule, f, t, np.asarray(u), dt, limiter)
        result = registers[schedule.operations[-1].target]
        return result, [
            (0 if at is None else registers[at]) + last.alpha * (last.l > self.stages) * result
            for at, (*_, last) in zip(schedule.sums, sums, strict=True)
        ]

    def scipy_solver(self) -> type[OdeSolver]:
        """A class for `solve_ivp(..., method=method.scipy_solver(), dt=...)`."""
        from catalog.methods.adapters.scipy_solver import solver_class

        solver: type[OdeSolver] = solver_class(self)
        return solver

    def diffrax_solver(self) -> Any:
        """A solver for `diffrax.diffeqsolve`. With an estimator it suits `PIDController`."""
        import_extra("diffrax", extra="jax", purpose="diffrax_solver")
        from catalog.methods.adapters.diffrax_solver import solver_for

        return solver_for(self)

    def _slope_weights(self) -> NDArray[np.longdouble]:
        """At [k − 1, l − 1], the weight of dt F(Y_l) in Y_k − U_n."""
        weights = np.zeros((self.stages + 1, self.stages + 1), dtype=np.longdouble)
        for k, l, alpha, beta in self.entries:
            if l > 1:
                weights[k - 1] += alpha * weights[l - 1]
            weights[k - 1, l - 1] += beta
        return weights

    def _dense(self, values: list[float]) -> FloatArray:
        dense = np.zeros((self.stages + 1, self.stages))
        for entry, value in zip(self.entries, values, strict=True):
            dense[entry.k - 1, entry.l - 1] = value
        return frozen(dense, np.float64)


def _check_table(table: list[Entry]) -> None:
    if not table:
        raise InvalidMethod("The Shu-Osher table has no entries.")
    last = table[-1].k
    check_limit(last - 1, MAX_STAGES, "stages", "Check the stage indices k.")
    for k, l, alpha, beta in table:
        if not 1 <= l < k:
            raise InvalidMethod(f"Entry k={k}, l={l} is not explicit: 1 ≤ l < k must hold.")
        if not (math.isfinite(alpha) and math.isfinite(beta)):
            raise InvalidMethod(f"Entry k={k}, l={l} is not finite: alpha={alpha}, beta={beta}.")
    for first, second in pairwise(table):
        if first[:2] == second[:2]:
            raise InvalidMethod(f"Entry k={first.k}, l={first.l} is given twice.")
    if missing := set(range(2, last + 1)) - {entry.k for entry in table}:
        raise InvalidMethod(f"Stage k={min(missing)} has no entries.")


def _check_estimator(weights: list[Weight], stages: int) -> None:
    for l, alpha, beta in weights:
        if not 1 <= l <= stages + 1:
            raise InvalidMethod(f"The estimator has l={l}, but 1 ≤ l ≤ {stages + 1} must hold.")
        if not (math.isfinite(alpha) and math.isfinite(beta)):
            raise InvalidMethod(f"The estimator's l={l} is not finite: alpha={alpha}, beta={beta}.")
    for first, second in pairwise(weights):
        if first.l == second.l:
            raise InvalidMethod(f"The estimator's l={first.l} is given twice.")
