"""What both solvers demand of |P|, beyond the plain |P| ≤ 1."""

import numpy as np

from catalog.common.values import ComplexArray, FloatArray

# |P| may pass 1 by this. With 0, round-off next to the origin makes every step look unstable;
# with 1e-7, the step grows by 1e-3 at the expense of true stability.
SLACK = 1e-12
# A wave's error per radian may pass its tolerance by this, which is the solver's own round-off.
WAVE_SLACK = 2e-14
# Off the hull, zeros settle on the eigenvalues, where no table of doubles could hit them, unless
# |P| is also held below this on the hull.
GUARD = 100.0


def room(z: ComplexArray, order: int) -> FloatArray:
    """How far below 1 |P(z)| can be, roughly. Next to the origin, the order leaves almost none."""
    even_power = 2 * (order // 2 + 1)
    return np.minimum(-z.real + (np.abs(z) / 2) ** even_power, 1)
