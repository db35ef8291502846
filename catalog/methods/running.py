"""What every run of many steps shares: how many there are, and when it has blown up."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catalog.errors import InvalidRequest

MAX_GROWTH = 1e10


class GrowthLimit:
    """A run has blown up once max |u| passes `max_growth` times its start (or 1, if larger)."""

    def __init__(self, u0: NDArray[Any], max_growth: float = MAX_GROWTH) -> None:
        self._limit = max_growth * max(size(u0), 1)

    def is_passed_by(self, u: NDArray[Any]) -> bool:
        """An overflow, or the root of a negative pressure, ends in NaN. That counts too."""
        return not size(u) < self._limit


def size(u: NDArray[Any]) -> float:
    return float(np.abs(u).max(initial=0))


def count_steps(duration: float, dt: float) -> int:
    """The fewest steps of at most `dt` that cover `duration`, forgiving round-off."""
    if not 0 < dt < math.inf:
        raise InvalidRequest(f"dt must be positive and finite, not {dt}.")
    return math.ceil(duration / dt * (1 - 1e-12))
