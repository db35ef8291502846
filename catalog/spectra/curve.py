"""The upper half of a boundary that is symmetric about the real axis."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from catalog.common.values import ComplexArray, FloatArray, frozen
from catalog.errors import InvalidSpectrum

# Relative to a curve's size. An edge that passes another by less than this only touches it.
TOUCHING = 1e-9


@dataclass(frozen=True, eq=False)
class Curve:
    """A polyline from 0, counterclockwise, to the negative real axis.

    If the region is a segment of an axis, the curve is that segment. A position on the curve is a
    fraction of its length.
    """

    vertices: ComplexArray = field(repr=False)

    def __post_init__(self) -> None:
        vertices = np.asarray(self.vertices, dtype=np.complex128)
        if len(vertices) < 2 or vertices[0] != 0 or not np.isfinite(vertices).all():
            raise InvalidSpectrum("A boundary curve needs finite vertices and must start at 0.")
        distinct = vertices[np.r_[True, np.diff(vertices) != 0]]
        object.__setattr__(self, "vertices", frozen(distinct, np.complex128))

    def __call__(self, positions: ArrayLike) -> ComplexArray:
        """The points at `positions` in [0, 1]."""
        return np.asarray(np.interp(np.asarray(positions, float), self.positions, self.vertices))

    @cached_property
    def length(self) -> float:
        return float(np.abs(np.diff(self.vertices)).sum())

    @cached_property
    def positions(self) -> FloatArray:
        """The position of each vertex."""
        arc = np.r_[0, np.cumsum(np.abs(np.diff(self.vertices)))]
        return frozen(arc / arc[-1], np.float64)

    @cached_property
    def area(self) -> float:
        """Between the curve and the real axis; negative if the curve runs clockwise."""
        return float((self.vertices[:-1].conj() * self.vertices[1:]).imag.sum() / 2)

    @cached_property
    def fault(self) -> str | None:
        """Why the curve and its mirror image are not the boundary of a region; None if they are.

        The curve may touch itself, as it does where the region is as thin as a line.
        """
        size, end = float(np.abs(self.vertices).max()), self.vertices[-1]
        if end.imag and self.vertices.real.any():
            return f"is not closed: it ends at {end:.6g}, off the real axis"
        if (crossing := _crossing(self.vertices / size)) is not None:
            return f"crosses itself at {crossing * size:.6g}"
        if self.area < -TOUCHING * size**2:
            return "runs clockwise, so it leaves out a part of the region"
        return None

    def corners(self, angle: float) -> FloatArray:
        """Positions of both ends, and of the vertices that turn by more than `angle`."""
        edges = np.diff(self.vertices)
        turns = np.abs(np.angle(edges[1:] * edges[:-1].conj()))
        return self.positions[np.r_[True, turns > angle, True]]

    def with_crossings(self, positions: FloatArray, real: float) -> FloatArray:
        """The sorted `positions`, and those at which the curve crosses the line Re = real."""
        offsets = self.vertices.real - real
        edges = np.flatnonzero(np.sign(offsets[:-1]) * np.sign(offsets[1:]) < 0)
        shares = offsets[edges] / (offsets[edges] - offsets[edges + 1])
        found = self.positions[edges] + shares * np.diff(self.positions)[edges]
        return np.union1d(positions, [at for at in found if np.abs(positions - at).min() > 1e-13])

    def up_to(self, modulus: float) -> "Curve":
        """The curve until it first reaches this modulus; all of it if it never does."""
        if not len(beyond := np.flatnonzero(np.abs(self.vertices) >= modulus)):
            return self
        start, end = self.vertices[beyond[0] - 1 : beyond[0] + 1] / modulus
        direction = (end - start) / abs(end - start)
        along = (start * direction.conjugate()).real
        length = np.sqrt(along**2 + 1 - abs(start) ** 2) - along
        return Curve(np.r_[self.vertices[: beyond[0]], modulus * (start + length * direction)])

    def scaled(self, factor: float) -> "Curve":
        return Curve(self.vertices * factor)


def _crossing(vertices: ComplexArray) -> complex | None:
    """A point where two edges cross."""
    if (np.diff(vertices.real) <= 0).all():
        return None
    ends = np.array([vertices[:-1], vertices[1:]])
    ends = ends[:, np.argsort(ends.real.min(axis=0))]
    # Sorted by their left ends, an edge can meet only the next few, up to its own right end.
    reach = np.searchsorted(ends.real.min(axis=0), ends.real.max(axis=0))
    edges = np.arange(len(reach))
    for offset in range(1, len(reach)):
        edges = edges[edges + offset < reach[edges]]
        if not len(edges):
            break
        one, other = ends[:, edges], ends[:, edges + offset]
        sides = np.array([_distances(one, other), _distances(other, one)])
        straddles = (sides.min(axis=1) < -TOUCHING) & (sides.max(axis=1) > TOUCHING)
        for i in np.flatnonzero(straddles.all(axis=0)):
            before, after = sides[0, :, i]
            return complex(one[0, i] + (one[1, i] - one[0, i]) * before / (before - after))
    return None


def _distances(points: ComplexArray, edges: ComplexArray) -> FloatArray:
    """Signed, from the line through each edge."""
    return np.asarray(((points - edges[0]) * np.exp(-1j * np.angle(edges[1] - edges[0]))).imag)
