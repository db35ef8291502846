"""Growth on the eigenvalues that were given, and that cleaning removed or moved."""

import numpy as np

from catalog.methods.method import Method
from catalog.spectra.curve import Curve
from catalog.spectra.spectrum import Cleaning
from catalog.verification.evaluation import growth
from catalog.verification.precise import PreciseMethod
from catalog.verification.result import DEFAULT_DIGITS
from catalog.verification.scan import climb, resolving_grid


def removed_excess(method: Method, cleaning: Cleaning, dt: float) -> float | None:
    """max |P(dt λ)| − 1 over those eigenvalues, or over their boxes; None if there are none."""
    if not (boxes := cleaning.boxes):
        return None
    points = np.array([_worst_in(method, dt, *box) for box in boxes])
    worst = points[growth(method, dt * points).argmax()]
    return PreciseMethod(method, DEFAULT_DIGITS).excess(dt, worst)


def _worst_in(
    method: Method, dt: float, left: float, right: float, bottom: float, top: float
) -> complex:
    if (left, bottom) == (right, top):
        return complex(left, top)
    # The box's edge above the real axis. By symmetry, |P| is the same on the edge below it.
    edge = Curve(np.array([0, right, right + 1j * top, left + 1j * top, left]))
    at, _ = climb(lambda at: growth(method, dt * edge(at)), *resolving_grid(method, edge, dt))
    return complex(edge(at[0]))
