"""What a bounded method should keep to, and how near it comes."""

from typing import NamedTuple

import numpy as np

from catalog.common.values import ComplexArray
from catalog.methods.method import Method
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.verification.evaluation import amplification, stage_values

LARGEST_STAGE = 4.0
# The bound on Σ|b|. Large weights of both signs cancel only on linear problems.
MOST_WEIGHT = 4.0
# How far the table's polynomial may be from P. That is the margin which the solvers leave.
MOST_MISFIT = 1e-8
MOST_REGISTERS = 14


def most_amplification(stages: int) -> float:
    """A three-term recurrence amplifies round-off like S² on a segment."""
    return 3.0 * stages**2 + 20 * stages


class Measures(NamedTuple):
    """At samples of the region. overshoot: how far a stage time lies outside [0, 1]."""

    stages: int
    largest_stage: float
    weight: float
    amplification: float
    overshoot: float
    misfit: float

    @property
    def share(self) -> float:
        """The largest share that any measure has of its bound."""
        return max(
            self.largest_stage / LARGEST_STAGE,
            self.weight / MOST_WEIGHT,
            self.amplification / most_amplification(self.stages),
            (self.overshoot > 0) * (1 + self.overshoot),
            self.misfit / MOST_MISFIT,
        )

    def notes(self) -> tuple[str, ...]:
        missed = [
            f"{what} is {value:.3g}, not at most {bound:g}"
            for what, value, bound in (
                ("the largest stage", self.largest_stage, LARGEST_STAGE),
                ("Σ|b|", self.weight, MOST_WEIGHT),
                ("the amplification", self.amplification, most_amplification(self.stages)),
            )
            if value > bound
        ]
        if self.overshoot > 0:
            missed.append(f"a stage time lies {self.overshoot:.2g} outside [0, 1]")
        if not missed:
            return ()
        return (
            f"No method was found that keeps every bound of the bounded form: {'; '.join(missed)}. "
            "Another number of stages may keep them.",
        )


def measure(method: Method, polynomial: StabilityPolynomial, z: ComplexArray) -> Measures:
    values = stage_values(method, z)
    return Measures(
        method.stages,
        largest_stage=float(np.abs(values).max()),
        weight=float(np.abs(method.butcher.b).sum()),
        amplification=float(amplification(method, z).max()),
        overshoot=float(np.abs(method.c - 0.5).max() - 0.5),
        misfit=float(np.abs(values[-1] - polynomial(z)).max()),
    )
