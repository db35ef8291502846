"""Checks of the solver's options, which then become a run's."""

import math
import warnings
from typing import Any

import numpy as np

from catalog.common.options import demand
from catalog.common.values import FloatArray
from catalog.errors import CatalogWarning, InvalidRequest
from catalog.solver.core.state import HIGHEST_ORDER, HUGE, LOWEST_ORDER, Run
from catalog.solver.core.tuning import DEFAULT_ATOL, DEFAULT_RTOL, LEAST_RTOL
from catalog.solver.solve_keywords import SolverKeywords
from catalog.solver.spaces import Space
from catalog.solver.spectrum.shapes import Estimated, Given, Shape, unit_hull


def set_limits(run: Run, options: SolverKeywords) -> None:
    """The tolerances, the signs and the limits, for the precision of the run's state."""
    space = run.equation.space
    run.epsilon, run.tiny = float(space.limits.eps), float(space.limits.smallest_normal)
    run.unknowns, run.is_real = space.size, not space.is_complex
    rtol = _per_variable(space, "rtol", options.get("rtol", DEFAULT_RTOL))
    atol = _per_variable(space, "atol", options.get("atol", DEFAULT_ATOL))
    least, xp = LEAST_RTOL * run.epsilon, space.xp
    if xp.any(xp.isinf(rtol)):
        raise InvalidRequest("rtol must be finite and at least 0.")
    if xp.any((rtol < least) & ((rtol > 0) | (atol == 0))):
        message = f"rtol is raised to {least:.1e}, which is all that {space.dtype} can give."
        warnings.warn(message, CatalogWarning, stacklevel=5)
    run.rtol, run.atol = _at_least(space, rtol, least), _at_least(space, atol, run.tiny)

    mask = _per_variable(space, "nonnegative", options.get("nonnegative", False))
    if not xp.all((mask == 0) | (mask == 1)):
        raise InvalidRequest("nonnegative must be True, or a mask that fits the shape of u0.")
    run.is_nonnegative = bool(xp.any(mask == 1))
    if run.is_nonnegative and space.is_complex:
        raise InvalidRequest("nonnegative needs a real state.")
    run.floor = (mask - 1) * float(space.limits.max) if mask.ndim else 0.0

    for name, default in [("first_step", 0.0), ("max_step", HUGE), ("max_evaluations", HUGE)]:
        given: Any = options.get(name)
        is_number = np.ndim(given) == 0 and hasattr(given, "__float__")
        lowest = 1 if name == "max_evaluations" else math.ulp(0)
        holds = given is None or (is_number and float(given) >= lowest)
        demand(name, given, holds, "at least 1" if lowest == 1 else "positive")
        setattr(run, name, default if given is None else min(float(given), HUGE))


def set_shapes(run: Run, options: SolverKeywords) -> None:
    order, spectrum, shape = options.get("order"), options.get("spectrum"), options.get("shape")
    check_order(order)
    run.has_radius = spectrum is not None
    if run.has_radius and shape is not None:
        raise InvalidRequest("Give spectrum or shape, but not both.")
    if run.has_radius:
        run.shapes = Given(order, spectrum)
    else:
        run.shapes = Estimated(order) if shape is None else Shape(order, unit_hull(shape)[0])


def check_order(order: Any) -> None:
    orders = range(LOWEST_ORDER, HIGHEST_ORDER + 1)
    demand("order", order, order is None or order in orders, "from 2 to 5")


def checked_times(name: str, given: Any) -> FloatArray:
    try:
        times = np.array(given, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        times = np.array([math.nan])
    if times.ndim > 1 or np.isnan(times).any():
        raise InvalidRequest(f"{name} must be a list of times, not {given!r:.60}.")
    return times


def _per_variable(space: Space, name: str, value: Any) -> Any:
    try:
        array = space.xp.asarray(value, device=space.device, dtype=space.real_dtype)
        array = space.flat(array, space.real_dtype) if array.ndim else array
    except (TypeError, ValueError, RuntimeError):
        raise InvalidRequest(
            f"{name} must be a number, or an array that fits the shape of u0, {space.shape}."
        ) from None
    if not space.xp.all(array >= 0):
        raise InvalidRequest(f"{name} must be finite and at least 0.")
    return array


def _at_least(space: Space, array: Any, least: float) -> Any:
    """A scalar becomes a float, which saves memory and time."""
    raised = space.xp.maximum(array, space.xp.full_like(array, least))
    return raised if array.ndim else float(raised)
