"""The shapes of spectrum that the shipped methods were designed and verified for."""

import numpy as np

from catalog.common.values import ComplexArray
from catalog.problems.builtin import builtin_spectrum
from catalog.spectra.spectrum import Source, Spectrum


def _superellipse(power: float) -> ComplexArray:
    angles = np.linspace(0, np.pi, 121)[1:-1]
    across = np.sign(np.cos(angles)) * np.abs(np.cos(angles)) ** (2 / power)
    return np.append((across - 1) / 2 + 1j * np.sin(angles) ** (2 / power), -1)


# Convex polygons in the unit square above the real axis, counterclockwise from 0 to −1.
OUTLINES = {
    "ellipse": _superellipse(2),  # advection with diffusion
    "triangle": np.array([-1 + 1j, -1]),  # complex diffusion
    "oval": _superellipse(2.8),  # upwind schemes of high order
    "dome": np.exp(1j * np.linspace(np.pi / 2, np.pi, 61)),  # waves beside diffusion
    "rectangle": np.array([1j, -1 + 1j, -1]),
}


def outlined_spectrum(name: str) -> Spectrum:
    """`name` is that of a built-in axis, or an outline and its height, as in "ellipse-0.25"."""
    outline, height = name.split("-", 1)
    if outline not in OUTLINES:
        return builtin_spectrum(name)
    # Rounded, so that the last bits of a sine do not give another machine another spectrum.
    x, y = np.round(OUTLINES[outline].real, 9), np.round(OUTLINES[outline].imag, 9)
    words = f"A shape that `solve` has methods for: the {outline} of width 1 and height {height}."
    details = {"outline": outline, "height": float(height)}
    source = Source("generated", details=details, description=words)
    return Spectrum(x + 1j * float(height) * y, name, source)
