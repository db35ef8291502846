"""What the core asks of its surroundings. The templates define the same for C and Fortran."""

from typing import Any

import numpy as np
from array_api_compat import array_namespace

from catalog.solver.core.state import HUGE, Run, Rung, Vector


def where(condition: Any, a: Any, b: Any) -> Vector:
    if isinstance(condition, np.ndarray):
        return np.where(condition, a, b)
    if isinstance(condition, bool):
        return a if condition else b
    xp, like = array_namespace(condition), b if isinstance(a, float) else a
    a, b = (xp.full_like(like, one) if isinstance(one, float) else one for one in (a, b))
    return xp.where(condition, a, b)


def maximum(a: Vector, b: Any) -> Vector:
    return np.maximum(a, b) if isinstance(a, np.ndarray) else where(a < b, b, a)


def inner(run: Run, a: Vector, b: Vector) -> Any:
    """An argument of `means`: the real part of conj(a) b, since F need not be holomorphic."""
    return run.equation.space.inner(a, b)


def total(run: Run, a: Vector) -> Any:
    """An argument of `means`: a real vector."""
    return run.equation.space.xp.sum(a)


def mean(run: Run, part: Any) -> float:
    """Over the unknowns of all processes. One that is not finite is HUGE."""
    value = float(part) / run.unknowns
    return value if abs(value) < HUGE else HUGE


def means(run: Run, *parts: Any) -> list[float]:
    """Compiled code forms them all in one loop, and with one global sum."""
    return [mean(run, part) for part in parts]


def make_noise(run: Run, target: int) -> None:
    """It has a share of every mode, and a root mean square of about 1."""
    run.y[target] = run.equation.space.noise


def evaluate(run: Run, t: float, source: int, target: int) -> None:
    """F may write to its argument, and may return the same buffer every time."""
    run.y[target] = None
    run.y[target] = 1 * run.equation(run, t, 1 * run.y[source])


def first_rung(run: Run, order: int) -> int:
    """The place of the first rung that has at least this order."""
    return int(run.shapes.ladder.firsts[order])


def rung_at(run: Run, place: int) -> Rung:
    """The ladder is sorted by order, and then by stages."""
    return run.shapes.ladder.rungs[place]  # type: ignore[no-any-return]


def given_radius(run: Run) -> float:
    """The user's bound on the spectral radius, or −1 if it is no bound."""
    return float(run.shapes.given_radius(run))


def review_shape(run: Run, look: int) -> None:
    """Learn the spectrum's shape from a look at it. That of a compiled solver is fixed."""
    run.shapes.review(run, look)
