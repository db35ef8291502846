"""What the verifier finds of a family, and the tolerances that define "jointly stable"."""

from dataclasses import dataclass

from catalog.verification.result import DEFAULT_DIGITS, VERIFIER_VERSION

# Coupling lets long waves that a scheme hardly damps grow a little. This is 1% in 10,000 steps.
GROWTH_TOLERANCE = 1e-6
# A step that magnifies some state more than this upsets a nonlinear F, even if no mode grows.
MOST_STEP_NORM = 100.0


@dataclass(frozen=True)
class JointCheck:
    """The whole family on one linear problem.

    problem: what it was checked on, in words.
    growth: by how much the worst mode grows in a step, beyond what the problem itself allows.
    step_norm: the most that one step magnifies any state; None where a run was measured.
    """

    problem: str
    growth: float
    step_norm: float | None = None


@dataclass(frozen=True, kw_only=True)
class FamilyVerification:
    """What the verifier measured on a family's doubles. Every number is finite.

    failures: why the family is not verified; empty if it is.
    order_residual: the largest residual of an order condition, those of the coupling included.
    conservation_residual: how far the members are from sharing their weights and their stages.
    checks: on the model problems, and then on the user's Jacobian if there was one.
    excess, internal_amplification: the largest of any member alone, on its own spectrum.
    """

    failures: tuple[str, ...] = ("it has not been checked",)
    order_residual: float | None = None
    conservation_residual: float | None = None
    checks: tuple[JointCheck, ...] = ()
    excess: float | None = None
    internal_amplification: float | None = None
    digits: int = DEFAULT_DIGITS
    verifier_version: int = VERIFIER_VERSION

    @property
    def verified(self) -> bool:
        return not self.failures
