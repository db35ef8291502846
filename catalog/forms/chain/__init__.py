"""The chain form: P factored by its zeros, which needs the least memory."""

from catalog.forms.chain.blocks import build_chain
from catalog.forms.chain.high_order import build_high_order
from catalog.forms.construction import Built, Task
from catalog.forms.form_table import LARGEST_SOUND_STAGE
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.verification.evaluation import largest_stages

# Ordering a longer chain takes as long as finding its polynomial, and on no spectrum that was tried
# did it bring the stages near the limit.
MOST_SOUND_STAGES = 100
# The corrector of orders 3 and 4 is slow, and was never seen to shrink the stages by this factor.
MOST_CORRECTOR_GAIN = 4.0


def build(polynomial: StabilityPolynomial, task: Task) -> Built:
    z, order = task.samples(polynomial), task.request.nonlinear_order
    return Built(
        build_chain(polynomial, z) if order <= 2 else build_high_order(polynomial, order, z)
    )


def may_be_sound(polynomial: StabilityPolynomial, task: Task) -> bool:
    """False where the chain is dear to build, and it is plain that its stages would swell."""
    if polynomial.degree > MOST_SOUND_STAGES:
        return False
    if task.request.nonlinear_order <= 2:
        return True
    z = task.samples(polynomial)
    uncorrected = largest_stages(build_chain(polynomial, z), z).max()
    return bool(uncorrected <= MOST_CORRECTOR_GAIN * LARGEST_SOUND_STAGE)
