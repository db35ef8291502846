"""The verifier of families: the only place where one is called verified."""

from collections.abc import Iterator

from catalog.common.limits import check_digits
from catalog.families.conditions import PreciseScheme
from catalog.families.family import Family
from catalog.families.jacobians import Jacobian
from catalog.families.joint import by_eigenvalues
from catalog.families.model import models
from catalog.families.verdict import (
    GROWTH_TOLERANCE,
    MOST_STEP_NORM,
    FamilyVerification,
    JointCheck,
)
from catalog.spectra.region import Region
from catalog.verification.result import DEFAULT_DIGITS, ORDER_TOLERANCE
from catalog.verification.verify import verify

MODELS = "graded model problems"
# A shorter step is stable for one method on a hull, but need not be for a family.
SHARES_OF_THE_STEP = (1.0, 0.85, 0.65, 0.35)


def verify_family(
    family: Family,
    jacobian: Jacobian | None = None,
    *,
    digits: int = DEFAULT_DIGITS,
    stop_early: bool = False,
) -> FamilyVerification:
    """Check the family as a whole, and each member alone.

    jacobian: the user's problem, on the mesh of the family's division.
    stop_early: leave out the other checks once a joint one has failed.
    """
    check_digits(digits)
    checks = [_on_models(family)]
    failures = list(_instabilities(checks[0], MOST_STEP_NORM))
    if jacobian is not None and family.division is not None and not (failures and stop_early):
        checks.append(jacobian.check(family.timetable, family.division.levels, family.dt))
        failures += _instabilities(checks[1], None)  # the norm depends on the user's units
    if failures and stop_early:
        return FamilyVerification(failures=tuple(failures), checks=tuple(checks))

    precise = PreciseScheme(family.scheme, digits)
    if (residual := precise.order_residual(family.order)) > ORDER_TOLERANCE:
        failures.append(f"order {family.order} has a residual of {residual:.2g} where members meet")
    imbalance = precise.conservation_residual()
    if family.conservative and imbalance > ORDER_TOLERANCE:
        failures.append(f"it is not conservative: the members' weights differ by {imbalance:.2g}")
    members = []
    for method, spectrum, reach, own_reach in family.members:
        dt = max(reach, own_reach) / spectrum.radius
        members.append(verify(method, Region(spectrum), dt, order=family.order, digits=digits))
        failures += (f"at {method.evaluations} stages, {why}" for why in members[-1].failures)
    return FamilyVerification(
        failures=tuple(failures),
        order_residual=residual,
        conservation_residual=imbalance,
        checks=tuple(checks),
        excess=max(one.excess or 0.0 for one in members),
        internal_amplification=max(one.internal_amplification or 0.0 for one in members),
        digits=digits,
    )


def _on_models(family: Family) -> JointCheck:
    problems = list(models(family))
    worst = JointCheck(MODELS, -1.0, 0.0)
    for share in SHARES_OF_THE_STEP:
        growth, norm = by_eigenvalues(family.timetable, problems, share)
        worst = JointCheck(MODELS, max(growth, worst.growth), max(norm, worst.step_norm or 0.0))
        if any(_instabilities(worst, MOST_STEP_NORM)):
            break
    return worst


def _instabilities(check: JointCheck, most_norm: float | None) -> Iterator[str]:
    if check.growth > GROWTH_TOLERANCE:
        yield f"on {check.problem}, a mode grows by {check.growth:.2g} in each step"
    elif most_norm and check.step_norm and check.step_norm > most_norm:
        yield f"on {check.problem}, one step magnifies a state {check.step_norm:.3g} times"
