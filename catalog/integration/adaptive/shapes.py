"""The shapes of spectrum that methods are designed for.

They are few, so that a run and its colleagues come back to the same ones and find their methods.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.problems.builtin import builtin_spectrum
from catalog.spectra.region import convex_hull
from catalog.spectra.spectrum import Source, Spectrum


class Outline(NamedTuple):
    """A convex polygon in the unit square above the real axis, counterclockwise from 0 to −1.

    cost: the stages that a unit of its height takes, beside those of an ellipse.
    """

    vertices: ComplexArray
    cost: float

    def gauge(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """The factor by which it must grow to hold the points −x + iy in the last axis."""
        corners = np.r_[0, self.vertices]
        normals = -1j * np.diff(corners)
        # The first edge passes through 0, so a point beyond it is never reached.
        distances = np.maximum((normals.conj() * corners[1:]).real, 1e-30)
        beyond = y[..., None] * normals.imag - x[..., None] * normals.real
        return np.asarray((beyond / distances).max(axis=(-1, -2)))


def _superellipse(power: float) -> ComplexArray:
    angles = np.linspace(0, np.pi, 121)[1:-1]
    across = np.sign(np.cos(angles)) * np.abs(np.cos(angles)) ** (2 / power)
    return np.append((across - 1) / 2 + 1j * np.sin(angles) ** (2 / power), -1)


OUTLINES = {
    "triangle": Outline(np.array([-1 + 1j, -1]), 0.6),  # complex diffusion
    "ellipse": Outline(_superellipse(2), 1.0),  # advection with diffusion
    "oval": Outline(_superellipse(2.8), 1.08),  # upwind schemes of high order
    "dome": Outline(np.exp(1j * np.linspace(np.pi / 2, np.pi, 61)), 1.15),
    "rectangle": Outline(np.array([1j, -1 + 1j, -1]), 1.3),
}
# Height over width. Below the first a spectrum counts as real, and above the last as imaginary.
ASPECTS = [float(f"{2 ** (k / 4):.2g}") for k in range(-40, 25)]
# The stages that a width x takes at order 2 are about √(x / this).
REAL_REACH = 0.8
# This far from the axes in z = dt λ, every method is stable, or as good as.
RESOLVED = 0.3
# Damping makes a method for the real axis stable on an ellipse this many times √(dt ρ) high.
DAMPED_HEIGHT = 0.11
# A run soon gets to this dt ρ, so no shape is chosen for less.
LEAST_REACH = 10.0
# Another shape, whose methods may have to be designed, must promise this share of the work.
WORTHWHILE = 0.9


class Shape(NamedTuple):
    """A spectrum of radius about 1 that stands for its multiples.

    width, height: its extent along the axes. The height is weighed by what it costs.
    """

    spectrum: Spectrum
    width: float
    height: float

    @classmethod
    def of(cls, spectrum: Spectrum, cost: float = 1.0) -> "Shape":
        values = spectrum.eigenvalues / spectrum.radius
        return cls(spectrum, float(-values.real.min()), cost * float(values.imag.max()))


class Cover(NamedTuple):
    """A shape, enlarged until its largest modulus is `radius`."""

    shape: Shape
    radius: float


def cover(eigenvalues: ComplexArray, dt: float, current: Shape | None = None) -> Cover:
    """The cheapest cover of these eigenvalues for steps of about `dt`, unless the `current` shape
    gives one nearly as cheap. Growing modes count by their frequency alone.
    """
    x, y = np.maximum(-eigenvalues.real, 0), np.abs(eigenvalues.imag)
    radius = float(np.hypot(x, y).max())
    dt = max(dt, LEAST_REACH / radius) if radius else dt
    y = np.maximum(y - RESOLVED / dt, 0)
    width = float(x.max())
    aspect = max(DAMPED_HEIGHT / math.sqrt(dt * width), ASPECTS[0]) if width else 0.0
    if (y <= aspect * np.minimum(2 * np.sqrt(x * width), width)).all():
        return Cover(_axis("real-axis"), radius)
    if width <= RESOLVED / dt:
        return Cover(_axis("imaginary-axis"), radius)
    # Only the corners of the hull matter, and a user's spectrum may have millions of points.
    corners = convex_hull(Spectrum(1j * y - np.maximum(x, RESOLVED / dt))).vertices
    x, y, aspects = -corners.real, corners.imag, np.array(ASPECTS)
    choices = []
    for name, outline in OUTLINES.items():
        reaches = dt * outline.gauge(x, y / aspects[:, None])
        stages = np.hypot(np.sqrt(reaches / REAL_REACH), outline.cost * aspects * reaches)
        # Of two covers that cost alike, the smaller stays good when the step gets shorter.
        stages *= reaches**0.05
        for aspect, count, reach in zip(ASPECTS, stages.tolist(), reaches.tolist(), strict=True):
            is_current = current is not None and current.spectrum.name == _name(name, aspect)
            choices.append((count * (WORTHWHILE if is_current else 1), name, aspect, reach))
    _, name, aspect, reach = min(choices)
    shape = _outlined(name, aspect)
    return Cover(shape, reach / dt / shape.width)


def _name(outline: str, aspect: float) -> str:
    return f"{outline}-{aspect:g}"


@cache
def _axis(name: str) -> Shape:
    return Shape.of(builtin_spectrum(name))


@cache
def _outlined(name: str, aspect: float) -> Shape:
    outline = OUTLINES[name]
    # Rounded, so that the last bits of a sine do not give another machine another spectrum.
    x, y = np.round(outline.vertices.real, 9), np.round(outline.vertices.imag, 9)
    words = (
        f"A shape that `solve` covers spectra with: the {name} of width 1 and height {aspect:g}."
    )
    source = Source("generated", details={"outline": name, "height": aspect}, description=words)
    return Shape.of(Spectrum(x + 1j * aspect * y, _name(name, aspect), source), outline.cost)
