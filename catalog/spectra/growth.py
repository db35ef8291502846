"""Growing modes in an estimate. Mild growth gets a caution, and strong growth is refused."""

import numpy as np

from catalog.common.values import ComplexArray
from catalog.errors import InvalidSpectrum
from catalog.spectra.spectrum import Source

# Above this rate of growth over ρ, the variables' units may be the cause.
GROWTH_TO_SUGGEST_SCALING = 0.25
# Above this one, the estimate would only reflect those units, or a wrong sign in F.
MAX_GROWTH_RATE = 0.75


def judge_growth(
    modes: ComplexArray, rate: float, source: Source, *, noise: float, drop_unstable: bool
) -> tuple[Source, ComplexArray]:
    """`source` with a caution on any growth, and the points that stand in for the growing modes.

    rate: how far the eigenvalues, or the numerical range, reach into the right half-plane.

    No method is stable on a growing mode, but it must still follow the mode's oscillation. So the
    mode is moved to the imaginary axis, unless it is to be dropped.
    """
    radius = float(np.abs(modes).max())
    growing = modes.real > noise * radius
    if not radius or rate <= noise * radius:
        return source, modes[:0]
    reach = rate / radius
    finding = f"may grow at a rate of up to {rate:.2g} ({reach:.2g} ρ)"
    if drop_unstable and (np.abs(modes[~growing]) <= noise * radius).all():
        raise InvalidSpectrum(
            "every mode grows, so nothing is left to limit the step once they are dropped. Check "
            "the sign of the right-hand side."
        )
    if reach > MAX_GROWTH_RATE and not drop_unstable:
        raise InvalidSpectrum.saying(
            "perturbations {finding}. Check the sign of the right-hand side. If the variables "
            "differ in size or unit, scale them (`scales` in estimate_spectrum).",
            "To leave that part out, pass {--drop-unstable}.",
            finding=finding,
        )
    caution = f"Perturbations {finding} in the equation itself. The right half-plane is left out."
    if reach > GROWTH_TO_SUGGEST_SCALING:
        caution += " If the variables differ in size, scaling them would give a larger step."
    on_axis = modes[:0] if drop_unstable else 1j * np.abs(modes[growing].imag)
    return source.with_caution(caution), on_axis
