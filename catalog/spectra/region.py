"""Regions: where |P(dt λ)| ≤ 1 is demanded."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from catalog.common.limits import check_accuracy
from catalog.common.values import ComplexArray
from catalog.errors import InvalidRequest
from catalog.spectra.curve import Curve
from catalog.spectra.spectrum import Spectrum

# Keeps the slope between two eigenvalues finite; relative to ρ, and far below round-off.
NARROWEST_GAP = 1e-150


class Accuracy(NamedTuple):
    """|P(z) − exp(z)| ≤ tolerance |z| for z = dt λ, along a boundary up to |λ| = frequency."""

    frequency: float
    tolerance: float


@dataclass(frozen=True, eq=False)
class Region:
    """A set around a spectrum, unscaled: the inside of `boundary` together with `points`.

    kind:
        "hull": the convex hull of the eigenvalues, their conjugates and 0.
        "points": the eigenvalues alone.
        "alpha" or "curve": the eigenvalues and the inside of `outline`, which is an alpha shape
        or the user's own curve.
    accuracy: what is demanded of a step beside stability, if anything.
    """

    spectrum: Spectrum
    kind: str = "hull"
    outline: Curve | None = None
    accuracy: Accuracy | None = None

    def __post_init__(self) -> None:
        if self.accuracy is not None:
            check_accuracy(*self.accuracy, radius=self.spectrum.radius)
        kinds = ("hull", "points") if self.outline is None else ("alpha", "curve")
        if self.kind not in kinds:
            raise InvalidRequest(f"The region must be {' or '.join(kinds)}, not {self.kind!r}.")

    @cached_property
    def hull(self) -> Curve:
        """The convex hull of the whole region."""
        if self.outline is None:
            return convex_hull(self.spectrum)
        return convex_hull(Spectrum(np.r_[self.spectrum.eigenvalues, self.outline.vertices]))

    @property
    def boundary(self) -> Curve | None:
        """By the maximum principle, stability on this curve is stability inside it."""
        return self.hull if self.kind == "hull" else self.outline

    @cached_property
    def waves(self) -> Curve:
        """The part of the boundary, or else of the hull, on which accuracy is demanded."""
        frequency = self.accuracy.frequency if self.accuracy else self.spectrum.radius
        return (self.boundary or self.hull).up_to(frequency)

    @property
    def points(self) -> ComplexArray:
        """The eigenvalues that `boundary` is not known to enclose."""
        return self.spectrum.eigenvalues[: 0 if self.kind == "hull" else None]


def check_enough_points(spectrum: Spectrum, free_coefficients: int) -> None:
    """Refuse so few eigenvalues that a polynomial can vanish on all of them, at any step."""
    distinct = np.unique(np.round(spectrum.eigenvalues / spectrum.radius, 9))
    count = len(distinct) + np.count_nonzero(distinct.imag)
    if count <= free_coefficients:
        raise InvalidRequest.saying(
            "Too few points for {--region:points}: the polynomial has {free_coefficients} free "
            "coefficients for {count} distinct eigenvalues (conjugates included), so the step has "
            "no bound.",
            "Use {--region:hull}, or fewer stages.",
            free_coefficients=free_coefficients,
            count=count,
        )


def convex_hull(spectrum: Spectrum) -> Curve:
    """The upper boundary of the hull of the eigenvalues, their conjugates and 0.

    It is the least concave majorant of Im over Re. Finding that takes linear time and, unlike
    Qhull, accepts flat spectra. It needs no SciPy, so that ranking methods starts quickly.
    """
    points = spectrum.eigenvalues
    if points[-1].real < 0:
        points = np.append(points, 0)
    highest = points[np.r_[np.diff(points.real) > 0, True]]
    if len(highest) == 1:
        return Curve(np.r_[0, highest])
    return Curve(np.r_[0, _corners(highest, spectrum.radius)[::-1], highest[0].real])


def _corners(points: ComplexArray, radius: float) -> ComplexArray:
    """Of points from left to right, those after which the majorant's slope falls."""
    while True:
        edges = np.diff(points) / radius
        slopes = edges.imag / np.maximum(edges.real, NARROWEST_GAP)
        is_corner = np.r_[True, slopes[:-1] > slopes[1:], True]
        if is_corner.all():
            return points
        points = points[is_corner]
        # Dropping all dents at once is fast. Once a pass drops few, finish point by point.
        if is_corner.mean() > 0.9:
            break
    corners, falling = [complex(points[0])], [np.inf]
    for point in points[1:].tolist():
        while True:
            edge = (point - corners[-1]) / radius
            slope = edge.imag / max(edge.real, NARROWEST_GAP)
            if slope < falling[-1]:
                break
            del corners[-1], falling[-1]
        corners.append(point)
        falling.append(slope)
    return np.array(corners)
