"""The shape of the spectrum, as the user gives it or as looks at the Jacobian show it."""

import math
from contextlib import suppress
from functools import lru_cache
from numbers import Number
from typing import Any

import numpy as np

from catalog.common.values import ComplexArray
from catalog.design.sources import load_spectrum
from catalog.errors import InvalidSpectrum
from catalog.problems.builtin import BUILTIN_NAMES
from catalog.solver.core.probing import extend
from catalog.solver.core.radius import SURVEY, UPDATE
from catalog.solver.core.state import MOST_PRODUCTS, Run, U
from catalog.solver.core.tuning import TUNING
from catalog.solver.spectrum.ritz import Look
from catalog.solver.table.shipped import TABLE, Ladder
from catalog.spectra.region import convex_hull
from catalog.spectra.spectrum import Spectrum

REAL_AXIS = np.array([-1 + 0j])


@lru_cache(maxsize=64)
def _ladder(points: bytes, order: int | None) -> Ladder:
    return TABLE.ladder(np.frombuffer(points, dtype=np.complex128), order)


def _folded(points: ComplexArray) -> ComplexArray:
    """Growing modes are ordinary here, and count by their frequency alone."""
    return np.asarray(np.minimum(points.real, 0) + 1j * np.abs(points.imag))


class Shape:
    """One that stays as it is. `points` are eigenvalues in units of the spectral radius."""

    def __init__(self, order: int | None, points: ComplexArray = REAL_AXIS) -> None:
        self._order = order
        self.cover(points)

    def cover(self, points: ComplexArray) -> None:
        # Rounded, so that the last bits of an eigenvalue choose no other method.
        points = _folded(points).astype(np.complex128).round(4) + 0
        self.points = points if points.any() else REAL_AXIS
        self.ladder = _ladder(self.points.tobytes(), self._order)

    def review(self, run: Run, kind: int) -> None:
        """It learns nothing from a look."""


class Given(Shape):
    """The user's own spectrum, or a function of (t, u) that returns one."""

    def __init__(self, order: int | None, source: Any) -> None:
        self._order, self._source = order, source
        self._changes = callable(source) and not hasattr(source, "matvec")
        name = source.name if isinstance(source, Spectrum) else source
        self.is_built_in = isinstance(name, str) and name in BUILTIN_NAMES
        self._take(0 if self._changes else source)

    def given_radius(self, run: Run) -> float:
        if self._changes:
            self._take(self._source(*run.equation.for_user(run.t, run.y[U])))
        return self._radius

    def _take(self, source: Any) -> None:
        points, self._radius = unit_hull(source)
        self.cover(points)


def unit_hull(source: Any) -> tuple[ComplexArray, float]:
    """The corners of a spectrum's hull over its radius, and that radius, which may be 0."""
    if isinstance(source, Number | list | tuple) or getattr(source, "ndim", 2) < 2:
        with suppress(TypeError, ValueError):
            values = np.asarray(source, dtype=np.complex128)
            if values.ndim < 2 and values.size and np.isfinite(values).all():
                source = np.ravel(_folded(values))
                if not source.imag.any():
                    return REAL_AXIS, float(np.abs(source).max())
    try:
        spectrum = load_spectrum(source)
    except InvalidSpectrum:
        if not hasattr(source, "shape"):
            raise
        spectrum = load_spectrum(source, drop_unstable=True)
    return convex_hull(spectrum).vertices / spectrum.radius, spectrum.radius


class Estimated(Shape):
    """Real until there is evidence against that. Any other shape holds for a while."""

    def __init__(self, order: int | None) -> None:
        super().__init__(order)
        self._expiry, self._hold, self._is_certain = math.inf, 0, False

    def review(self, run: Run, kind: int) -> None:
        if kind == UPDATE:
            if run.evaluations > self._expiry:
                self._expiry = math.inf
                self.cover(REAL_AXIS)
                # A shape that a survey could vouch for gets another, since this radius seems new.
                run.spectral.surveyed *= not self._is_certain
            return
        if kind == SURVEY and not Look(run.arnoldi).is_real:
            extend(run, MOST_PRODUCTS)
        if not (look := Look(run.arnoldi)).radius:
            return
        points, is_certain = look.outline()
        if kind != SURVEY:
            # Rough data have rough errors too. Points count only if they made this step unstable,
            # and the radius alone would not have.
            radius = run.spectral.radius
            self._is_certain &= is_certain
            points = _folded(points / max(radius, look.radius))
            limit = min(run.dt * radius, TUNING.worthwhile * run.rung.reach)
            if points.any() and TABLE.reach(run.rung, points) < limit:
                self.cover(convex_hull(Spectrum(np.r_[self.points, points])).vertices)
        elif is_certain or not look.is_real:
            self._is_certain = is_certain
            self.cover(points / look.radius)
        # Each trial of a shape lasts twice as long as the one before.
        if self.points.imag.any() and self._expiry == math.inf:
            self._hold = max(2 * self._hold, TUNING.review_after)
            self._expiry = run.evaluations + self._hold
