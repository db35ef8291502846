"""Time integration with a design, at a fixed step."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from catalog.common.calls import public
from catalog.common.options import demand
from catalog.design.adoption import as_design
from catalog.design.design import Design
from catalog.errors import BlowUp, CatalogWarning, InvalidRequest
from catalog.integration.accuracy import WatchedSteps
from catalog.methods.method import Method
from catalog.methods.running import MAX_GROWTH, GrowthLimit, count_steps, size
from catalog.methods.stepping import Limiter, RightHandSide


@public
def integrate(
    f: RightHandSide,
    t_span: tuple[float, float],
    u0: ArrayLike,
    design: Design | Method,
    *,
    safety: float = 0.9,
    dt: float | None = None,
    limiter: Limiter | None = None,
    callback: Callable[[float, NDArray[Any]], object] | None = None,
    max_growth: float = MAX_GROWTH,
) -> NDArray[Any]:
    """The state at the end of `t_span`, for u' = f(t, u) from `u0`, which may have any shape.

    The steps are equal, land on the final time, and are at most `safety` times the design's step.
    If the method has an estimator, a step whose error is a tenth of the solution gives a warning.

    dt: the largest step to take instead, as it is; needed for a method without a step.
    limiter: called with t and u on every new stage and on each step's result. It may change u in
        place, or return what takes its place. With the form "ssp", it keeps its bounds.
    callback: called with t and u after each step. It may change u in place.
    max_growth: raise `BlowUp` once max |u| passes this many times its start (or 1, if larger).
    """
    design = as_design(design, "integrate")
    demand("limiter", limiter, limiter is None or callable(limiter), "a function of t and u")
    start, end = map(float, t_span)
    if not math.isfinite(end - start):
        raise InvalidRequest(f"t_span must be finite, not {t_span}.")
    steps = count_steps(abs(end - start), _largest_step(design, safety, dt))
    step = (end - start) / max(steps, 1)
    if design.verification.smaller_steps_stable is False and design.verified:
        warnings.warn(
            f"This method is verified at dt = {design.dt:.6g}, but not at every smaller step, "
            f"such as the {abs(step):.6g} taken here. Design it with region='hull'.",
            CatalogWarning,
            stacklevel=3,
        )

    u = np.array(u0, dtype=np.result_type(np.asarray(u0), 1.0))
    if not np.isfinite(u).all():
        raise InvalidRequest("u0 must be finite.")
    limit, watched = GrowthLimit(u, max_growth), WatchedSteps(design, f, limiter)
    for n in range(1, steps + 1):
        before = start + (n - 1) * step
        with np.errstate(over="ignore", invalid="ignore"):
            # Round-off must not take the last step past the end.
            u = watched.step(before, u, end - before if n == steps else step)
        t = end if n == steps else start + n * step
        if limit.is_passed_by(u):
            raise BlowUp(
                f"The solution blew up at t = {t:.6g}, in step {n} of {steps} (dt = {step:.6g}, "
                f"max |u| = {size(u):.2g}). Lower `safety`, or design for a spectrum that covers "
                "every state of the run: `estimate_spectrum` takes several. With rough data and "
                "a nonlinear F, use catalog.solve. If the solution truly grows so much, raise "
                "`max_growth`."
            )
        if callback is not None:
            callback(t, u)
    return u


def _largest_step(design: Design, safety: float, dt: float | None) -> float:
    if not 0 < safety < math.inf:
        raise InvalidRequest(f"safety must be positive, not {safety}.")
    if dt is not None:
        return dt
    if design.dt is None:
        raise InvalidRequest(
            "This method was made for no spectrum, so it has no step. Pass "
            "dt=0.9 * catalog.verify(method, spectrum).dt."
        )
    return safety * design.dt
