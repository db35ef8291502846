"""The verifier: the only place where a method is called verified."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from catalog.common.limits import check_digits
from catalog.common.text import round_down
from catalog.errors import InvalidRequest, NoStableStep
from catalog.methods.method import Method
from catalog.methods.series import Tree, rooted_trees, tall_tree
from catalog.spectra.region import Region
from catalog.verification.enclosure import boundary_fault
from catalog.verification.evaluation import HUGE
from catalog.verification.precise import PreciseMethod
from catalog.verification.removed import removed_excess
from catalog.verification.result import (
    DEFAULT_DIGITS,
    EXCESS_TOLERANCE,
    ORDER_TOLERANCE,
    WAVE_ROUND_OFF,
    Verification,
)
from catalog.verification.ssp import ssp_coefficient, ssp_failure
from catalog.verification.stability_region import stability_region_amplification
from catalog.verification.stable_step import gain, stable_step
from catalog.verification.survey import ALWAYS_CONFIRMED, Survey
from catalog.verification.wave_error import accurate_step, worst_waves

# 1/k! falls below any tolerance, so a condition must also hold to this share of it.
RELATIVE_RESIDUAL = 0.1
LOOSEST_TOLERANCE = 1e-2


def verify(
    method: Method,
    region: Region | None = None,
    dt: float | None = None,
    *,
    order: int = 1,
    linear_order: int = 1,
    damping: float = 0.0,
    euler_dt: float | None = None,
    digits: int = DEFAULT_DIGITS,
    tolerance: float = ORDER_TOLERANCE,
) -> Verification:
    """Measure `method`, and check it against the orders and the stability that are claimed for it.

    Stability, and the region's accuracy, are checked if `region` and `dt` are given.
    `tolerance` applies to order conditions.
    With `euler_dt`, each row must also be a weighted mean of Euler steps no longer than that.
    """
    check_digits(digits)
    if not 0 < tolerance <= LOOSEST_TOLERANCE:
        raise InvalidRequest.saying(
            "{--tolerance} must be positive and at most {loosest_tolerance:g}.",
            loosest_tolerance=LOOSEST_TOLERANCE,
        )
    if dt is not None and region is None:
        raise InvalidRequest.saying(
            "A step can only be checked on a spectrum.", "Give {--spectrum} too."
        )
    if dt is not None and not 0 < dt < math.inf:
        raise InvalidRequest.saying("{--dt} must be positive and finite, not {dt}.", dt=dt)
    precise = PreciseMethod(method, digits)
    result = _verify_order(method, precise, order, max(order, linear_order), tolerance)
    result = replace(result, digits=digits)
    if euler_dt is not None and (failure := ssp_failure(method, dt or 0.0, euler_dt)):
        result = replace(result, failures=(*result.failures, failure))
    if region is None or dt is None:
        return result
    result = _verify_stability(result, method, precise, region, float(dt), damping)
    return _verify_accuracy(result, method, precise, region, float(dt))


def _verify_order(
    method: Method, precise: PreciseMethod, order: int, linear_order: int, tolerance: float
) -> Verification:
    def measure(
        trees: Callable[[int], Iterable[Tree]], residual: Callable[[Tree], float] = precise.residual
    ) -> tuple[int, tuple[float, ...]]:
        residuals: list[float] = []
        for k in range(1, method.degree + 2):
            residuals.append(max(map(residual, trees(k))))
            if residuals[-1] > min(tolerance, RELATIVE_RESIDUAL / math.factorial(min(k, 150))):
                break
        return len(residuals) - 1, tuple(residuals)

    found, residuals = measure(rooted_trees)
    linear_found, linear_residuals = measure(lambda k: [tall_tree(k)])
    row_sum_error = precise.row_sum_error()
    failures = []
    if row_sum_error > tolerance:
        failures.append(f"the α of a row miss the sum 1 by {row_sum_error:.2g}")
    if found < order:
        failures.append(f"order {found + 1} has a residual of {residuals[-1]:.2g}")
    elif linear_found < linear_order:
        failures.append(
            f"linear order {linear_found + 1} has a residual of {linear_residuals[-1]:.2g}"
        )
    estimator_order = None
    if method.estimator:
        estimator_order, weights = measure(rooted_trees, precise.estimator_weight)
        if (constant := precise.estimator_sum()) > tolerance:
            failures.append(f"the α of the estimator miss the sum 0 by {constant:.2g}")
        elif not estimator_order:
            failures.append(f"the estimator is {weights[0]:.2g} dt even on u' = 1")
    return Verification(
        failures=tuple(failures),
        order=found,
        linear_order=linear_found,
        order_residuals=residuals,
        linear_residuals=linear_residuals,
        row_sum_error=row_sum_error,
        estimator_order=estimator_order,
        error_norm=precise.error_norm(found),
        registers=method.registers,
        ssp_coefficient=ssp_coefficient(method),
        stability_region_amplification=stability_region_amplification(method),
        tolerance=tolerance,
    )


def _verify_stability(
    result: Verification,
    method: Method,
    precise: PreciseMethod,
    region: Region,
    dt: float,
    damping: float,
) -> Verification:
    survey = Survey(method, precise, region, dt)
    failures = list(result.failures)
    if fault := boundary_fault(region):
        failures.append(f"the region's boundary {fault}")
    excess = survey.excess(0.0)
    stable = excess <= EXCESS_TOLERANCE
    if not stable:
        failures.append(f"|P| exceeds 1 by {excess:.2g} at dt = {dt:.9g}")
    elif damping and (shortfall := survey.excess(damping)) > EXCESS_TOLERANCE:
        failures.append(f"|P| exceeds what damping {damping:g} allows by {shortfall:.2g}")
    internal_amplification = survey.amplification()
    return replace(
        result,
        failures=tuple(failures),
        spectrum_digest=region.spectrum.digest,
        region=region.kind,
        dt=dt,
        excess=excess,
        removed_excess=removed_excess(method, region.spectrum.cleaning, dt),
        internal_amplification=internal_amplification,
        largest_stage=survey.largest_stage(),
        estimator_size=survey.estimator_size(),
        # The stability region was sampled more coarsely, and must not show less than its part.
        stability_region_amplification=max(
            result.stability_region_amplification, internal_amplification if stable else 0
        ),
        smaller_steps_stable=stable and _are_smaller_steps_stable(method, region, dt),
        gain=min(gain(method, region, dt), HUGE),
    )


def _verify_accuracy(
    result: Verification, method: Method, precise: PreciseMethod, region: Region, dt: float
) -> Verification:
    if region.accuracy is None:
        return result
    frequency, tolerance = region.accuracy
    peaks = worst_waves(method, region, dt, np.clongdouble)[:ALWAYS_CONFIRMED]
    error, failures = max(precise.wave_error(dt, wave) for wave in peaks), result.failures
    if error > tolerance + WAVE_ROUND_OFF:
        shorter = round_down(accurate_step(method, region, dt))
        failures += (
            f"linear waves up to the frequency {frequency:g} err by {error:.3g} per radian at "
            f"dt = {dt:.9g}, and by at most {tolerance:g} at "
            + (f"dt = {shorter:g}" if shorter else "no step"),
        )
    return replace(
        result, failures=failures, frequency=frequency, wave_tolerance=tolerance, wave_error=error
    )


def _are_smaller_steps_stable(method: Method, region: Region, dt: float) -> bool:
    try:
        # A hull holds all its smaller copies.
        return region.kind == "hull" or stable_step(method, region) >= dt * (1 - 1e-9)
    except NoStableStep:
        return False
