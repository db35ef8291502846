"""The Verification value, and the tolerances that define "verified"."""

import math
from dataclasses import dataclass, field

from catalog.common.messages import Message

# Raised whenever a change to the checks could change a verdict.
VERIFIER_VERSION = 3
RENEWAL = "`rkcat verify --all` renews what an earlier verifier measured."
DEFAULT_DIGITS = 50
# Rounding a thousand coefficients to doubles moves an order condition by about 1e-14.
ORDER_TOLERANCE = 1e-12
# An optimal polynomial touches |P| = 1, so rounding lands on either side.
EXCESS_TOLERANCE = 1e-10
# A table of doubles holds a wave's error per radian to about this.
WAVE_ROUND_OFF = 1e-13
LINEAR_WAVES = "The accuracy is that of linear waves; a nonlinear problem has further errors."
# The round-off that the paper assumes in each stage.
STAGE_ROUND_OFF = 1e-15
# In small units of time dt^(p+1) is below any round-off, which is no cause for a warning.
NEGLIGIBLE_ROUND_OFF = 1e-12
# In large units of time dt^(p+1) is above any round-off, so this much always gets a warning.
HARMFUL_ROUND_OFF = 1e-6


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What the verifier measured on one table of doubles. Every number is finite.

    failures: why the method is not verified; empty if it is.
    order, linear_order: the highest orders whose conditions all hold within `tolerance`.
    order_residuals, linear_residuals: the largest residual at order 1, 2, …, up to and including
        the first order that fails.
    row_sum_error: the largest |Σ_l α_kl − 1|.
    ssp_coefficient: the radius of absolute monotonicity; 0 unless the method is SSP.
    stability_region_amplification: the paper's measure, max Σ_k |Q_k(z)| wherever |P(z)| ≤ 1.
    registers: the arrays of the state's size that one step holds, without the estimator's.
    estimator_order: q, where the estimate is O(dt^(q+1)); None without an estimator.
    error_norm: the principal error norm, which is the 2-norm of (Φ(t) − 1/γ(t))/σ(t) over the
        rooted trees t of `order` + 1.

    These are None without a spectrum and a step:

    spectrum_digest, region, dt: what stability was checked on; `region` is the kind.
    excess: max |P(dt λ)| − 1 over the region.
    removed_excess: the same over the eigenvalues that cleaning removed or moved, if there are
        any. They were set aside on purpose, so growth there is a note and no failure.
    internal_amplification: max Σ_{k=2..S+1} |Q_k(dt λ)| over the region.
    largest_stage: max |Y_k(dt λ)| over the region and the stages, for Y_1 = 1.
    estimator_size: max |E(dt λ)| over the region.
    smaller_steps_stable: whether every step below dt is stable too.
    gain: dt per evaluation of F, over that of classical RK4 on the same region.

    These are None unless accuracy was demanded, which RK4 must then have too:

    frequency, wave_tolerance: the demand.
    wave_error: max |P(z) − exp(z)|/|z| along the region's boundary, up to that frequency.
    """

    failures: tuple[str, ...]
    order: int
    linear_order: int
    order_residuals: tuple[float, ...]
    linear_residuals: tuple[float, ...]
    row_sum_error: float
    ssp_coefficient: float
    stability_region_amplification: float
    registers: int | None = None
    estimator_order: int | None = None
    error_norm: float | None = None

    spectrum_digest: str | None = None
    region: str | None = None
    dt: float | None = None
    excess: float | None = None
    removed_excess: float | None = None
    internal_amplification: float | None = None
    largest_stage: float | None = None
    estimator_size: float | None = None
    smaller_steps_stable: bool | None = None
    gain: float | None = None

    frequency: float | None = None
    wave_tolerance: float | None = None
    wave_error: float | None = None

    tolerance: float = ORDER_TOLERANCE
    digits: int = DEFAULT_DIGITS
    verifier_version: int = field(default_factory=lambda: VERIFIER_VERSION)

    @property
    def verified(self) -> bool:
        return not self.failures

    @property
    def is_out_of_date(self) -> bool:
        """Whether the verifier has changed since, so that it might judge or measure otherwise."""
        return self.verifier_version < VERIFIER_VERSION

    @property
    def order_residual(self) -> float:
        """By how much the conditions up to `order` are missed."""
        return max(self.order_residuals[: max(self.order, 1)], default=0.0)

    @property
    def round_off(self) -> float:
        """The paper's estimate of the round-off in one step."""
        return self.stability_region_amplification * STAGE_ROUND_OFF

    @property
    def truncation_error(self) -> float | None:
        """dt^(p+1), which the paper sets beside `round_off`."""
        if self.dt is None:
            return None
        try:
            return self.dt ** (self.linear_order + 1)
        except OverflowError:
            return None

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user of the method should be told, though it may be verified."""
        notes = []
        if self.is_out_of_date:
            notes.append(f"This verification is out of date. {RENEWAL}")
        notes += removed_notes(self.removed_excess)
        if self.verified and self.smaller_steps_stable is False:
            notes.append(
                Message("Some smaller steps are unstable.", "With {--region:hull} none would be.")
            )
        if self.round_off > max(self.truncation_error or math.inf, NEGLIGIBLE_ROUND_OFF):
            notes.append(
                f"Round-off may dominate: the amplification times {STAGE_ROUND_OFF:g} is "
                f"{self.round_off:.1e}, and dt^{self.linear_order + 1} is "
                f"{self.truncation_error:.1e} (this takes the solution's time scale to be 1)."
            )
        elif self.round_off > HARMFUL_ROUND_OFF:
            notes.append(
                f"Round-off may spoil the solution: one step's can reach {self.round_off:.1e} of "
                "it. The chain form, or fewer stages, would amplify it less."
            )
        return tuple(notes)


def removed_notes(excess: float | None) -> list[str]:
    """The note for this `removed_excess`, if it needs one."""
    if excess is None or excess <= EXCESS_TOLERANCE:
        return []
    return [
        Message(
            "On the eigenvalues that cleaning removed or moved, |P| exceeds 1 by up to "
            "{excess:.1e}, so such modes grow in every step.",
            "If they are genuine, lower {--noise} to keep them.",
            excess=excess,
        )
    ]
