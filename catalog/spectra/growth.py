"""What an estimate makes of growing modes: mild growth is physics, and strong growth a mistake."""

from dataclasses import replace

import numpy as np

from catalog.common.values import ComplexArray
from catalog.errors import InvalidSpectrum
from catalog.spectra.spectrum import Source

# Rates of growth, relative to ρ. Above the first, the units of the variables may be the cause.
# Above the second, the estimate is refused: it would reflect those units, or a wrong sign in F.
NOTABLE_REACH, LARGEST_REACH = 0.25, 0.75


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
    finding = f"erturbations may grow at a rate of up to {rate:.2g} ({reach:.2g} ρ)"
    if drop_unstable and (np.abs(modes[~growing]) <= noise * radius).all():
        raise InvalidSpectrum(
            "every mode grows, so nothing is left to limit the step once they are dropped. Check "
            "the sign of the right-hand side."
        )
    if reach > LARGEST_REACH and not drop_unstable:
        raise InvalidSpectrum(
            f"p{finding}. Check the sign of the right-hand side. If the variables differ in size "
            "or unit, scale them (`scales` in estimate_spectrum). To leave that part out, pass "
            "--drop-unstable (in Python, drop_unstable=True)."
        )
    caution = f"P{finding} in the equation itself. The right half-plane is left out."
    if reach > NOTABLE_REACH:
        caution += " If the variables differ in size, scaling them would give a larger step."
    on_axis = modes[:0] if drop_unstable else 1j * np.abs(modes[growing].imag)
    return replace(source, cautions=(*source.cautions, caution)), on_axis
