"""Model spectra that reach from −width to 0, and up to ±i height."""

from dataclasses import dataclass

import numpy as np

from catalog.common.values import ComplexArray
from catalog.errors import InvalidRequest

# The polygon through so many points lies within 1e-7 of the ellipse, relative to its axes.
SEGMENTS = 4096


@dataclass(frozen=True, kw_only=True)
class Shape:
    width: float = 2.0
    height: float = 1.0

    def __post_init__(self) -> None:
        if min(self.width, self.height) < 0:
            raise InvalidRequest.saying("{--width} and {--height} must be at least 0.")


class Ellipse(Shape):
    def eigenvalues(self) -> ComplexArray:
        angles = np.linspace(0, np.pi, SEGMENTS + 1)
        # The sine of π is not quite 0.
        heights = self.height * np.sin(np.minimum(angles, angles[::-1]))
        return np.asarray(-self.width * np.sin(angles / 2) ** 2 + 1j * heights)


class Rectangle(Shape):
    def eigenvalues(self) -> ComplexArray:
        side = np.linspace(0, 1, SEGMENTS // 4 + 1)
        up, along = 1j * self.height * side, -self.width * side
        return np.concatenate([up, along + up[-1], up + along[-1]])
