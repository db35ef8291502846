"""Following the spectrum through a run, for a few percent of its evaluations."""

import math
from typing import Protocol

import numpy as np

from catalog.common.values import ComplexArray
from catalog.integration.adaptive.arrays import Array
from catalog.integration.adaptive.equation import Equation, Point
from catalog.integration.adaptive.krylov import BREAKDOWN, Krylov
from catalog.integration.adaptive.shapes import DAMPED_HEIGHT, RESOLVED, Cover, cover
from catalog.integration.adaptive.tolerance import Tolerance
from catalog.spectra.differences import Differences

# Products for a first look from noise, for one at a spectrum that is not real, and for an update.
FIRST_STEPS, COMPLEX_STEPS, UPDATE_STEPS = 6, 12, 3
# m steps from noise fall short of the radius by up to about this over m².
SHORTFALL = 2.0
MARGIN = 1.035
# The share of noise in the start of an update, through which new modes are seen.
FRESH = 0.2
# The evaluations between two updates double while the radius moves by less than this share.
STEADY = 0.04
SHORTEST_WAIT, LONGEST_WAIT = 30, 2000
# Where stability does not limit the step, updates are this many times as rare.
CALM = 10
# The shape is looked at again once the radius has changed by this factor.
NEW_SHAPE_AT = 3.0
# Variables whose sizes differ by more than this may be in different units.
MIXED_UNITS, CLEARLY_LESS = 30.0, 0.7
# An error is that of an instability only if its |dt λ| is above the first, and the second's share
# of dt ρ.
STIFF, ROUGH = 2.5, 0.1
# What an instability that nothing explains adds to the radius, its limit, and how it fades.
WIDENING, WIDEST, FADING = 1.1, 1.5, 0.7
MOST_POINTS = 60


class Tracker(Protocol):
    """radius: the spectral radius, as last seen."""

    radius: float

    def cover(self, point: Point, dt: float) -> Cover:
        """What a step of about `dt` from `point` must be stable on."""

    def rejected(self, point: Point, dt: float, error: Array | None) -> None:
        """A step has failed with this error, or without a finite one."""


class Estimated:
    """The spectrum from F alone. It errs on the small side, and rejected steps widen it."""

    def __init__(self, f: Equation, tolerance: Tolerance) -> None:
        self._f, self._space, self._tolerance = f, f.space, tolerance
        self.radius = self._surveyed_radius = self._growth = 0.0
        # In units of the radius. A height that Ritz values do not show may also come from an
        # operator that is merely not symmetric, so it counts only once there is more evidence.
        self._points: ComplexArray = np.zeros(0, dtype=np.complex128)
        self._height, self._trusts_height, self._widening = 0.0, False, 1.0
        self._cover: Cover | None = None
        self._covered_reach = 0.0
        self._dominant: Array | None = None
        self._is_weighted = False
        self._wait, self._seen_evaluations, self._seen_at = float(SHORTEST_WAIT), 0, f.start
        self._rejected_at: float | None = None

    def cover(self, point: Point, dt: float) -> Cover:
        if not len(self._points):
            self._survey(point)
        elif self._waited() >= (1 if dt * self.radius > 1 else CALM):
            self._update(point)
        if self._cover is None or dt * self.radius >= self._covered_reach:
            top = [self._points.real.min() / 2 + 1j * self._height] if self._trusts_height else []
            self._covered_reach = max(2 * dt * self.radius, 1)
            current = self._cover and self._cover.shape
            self._cover = cover(np.append(self._points, top), self._covered_reach, current or None)
        ahead = math.exp(min(self._growth * (point.t + dt - self._seen_at), math.log(2)))
        size = self.radius * self._widening * ahead * MARGIN
        return Cover(self._cover.shape, self._cover.radius * size)

    def rejected(self, point: Point, dt: float, error: Array | None) -> None:
        is_repeated, self._rejected_at = self._rejected_at == point.t, point.t
        if dt * self.radius < STIFF and not (is_repeated and self._waited() >= 1):
            return
        if error is not None and self.radius:
            self._diagnose(point, dt, error)
        elif self._seen_at < point.t:
            self._update(point)

    def _survey(self, point: Point) -> None:
        """Size and shape, from noise."""
        self._dominant = None
        self._is_weighted = self._needs_weights(point)
        krylov = self._krylov(point, self._space.noise()).extend_to(FIRST_STEPS)
        if krylov.is_finite and not (krylov.is_real and krylov.is_nearly_normal):
            krylov.extend_to(COMPLEX_STEPS)
        points = krylov.outermost() if krylov.steps else np.zeros(1, dtype=np.complex128)
        self._points, self._covered_reach = np.array([-1 + 0j]), 0.0
        if radius := float(np.abs(points).max()):
            self._points, self._height = points / radius, krylov.hidden_height() / radius
            is_higher = self._height > 1.1 * float(self._points.imag.max())
            self._trusts_height |= is_higher and not krylov.is_real
            radius *= 1 if krylov.is_exhausted else 1 + SHORTFALL / krylov.steps**2
        self._set_radius(point, radius, krylov)
        self._surveyed_radius = radius

    def _needs_weights(self, point: Point) -> bool:
        """Eigenvalues are the same in all units. Those are best in which J has the least norm."""
        xp, sizes = self._space.xp, self._tolerance.sizes(point.u)
        if float(xp.max(sizes)) <= MIXED_UNITS * float(xp.min(sizes)):
            return False
        plain, weighted = (
            self._krylov(point, self._space.noise(), choice).extend_to(UPDATE_STEPS).norm
            for choice in (False, True)
        )
        return weighted < CLEARLY_LESS * plain

    def _update(self, point: Point) -> None:
        """The radius alone, from the last dominant mode."""
        if self._dominant is not None:
            radius = self._follow(point, self._dominant)
            if 1 / NEW_SHAPE_AT < radius / self._surveyed_radius < NEW_SHAPE_AT:
                return
        self._survey(point)

    def _follow(self, point: Point, dominant: Array) -> float:
        space, start = self._space, self._space.noise()
        start = dominant + start * (FRESH * space.norm(dominant) / space.norm(start))
        krylov = self._krylov(point, start).extend_to(UPDATE_STEPS)
        if not krylov.is_finite:
            return 0.0
        if not krylov.is_nearly_normal:
            krylov.extend_to(COMPLEX_STEPS)
        self._widening **= FADING
        self._set_radius(point, krylov.radius, krylov)
        return self.radius

    def _diagnose(self, point: Point, dt: float, error: Array) -> None:
        """Unstable modes fill the error of a step, so Arnoldi's iteration finds them there."""
        start = error / self._tolerance.sizes(point.u) if self._is_weighted else error
        krylov = self._krylov(point, start).extend_to(1)
        if dt * krylov.stiffness < max(STIFF, ROUGH * dt * self.radius):
            return
        if not krylov.extend_to(FIRST_STEPS).is_finite:
            return
        # Two estimates of one eigenvalue differ by the noise of the difference quotients.
        if krylov.radius > self.radius * (1 + BREAKDOWN * math.sqrt(self._space.epsilon)):
            self._set_radius(point, krylov.radius * (1 + SHORTFALL / COMPLEX_STEPS**2), krylov)
        elif self._trusts_height:
            self._widening = min(self._widening * WIDENING, WIDEST)
        self._points = np.r_[self._points, krylov.ritz_values / self.radius]
        self._points = np.delete(self._points, slice(COMPLEX_STEPS, -MOST_POINTS))
        self._height = max(self._height, krylov.hidden_height() / self.radius)
        # Rough data have rough errors too. A height counts once it could have been the cause.
        reach = dt * self.radius
        self._trusts_height |= self._height * reach > RESOLVED + DAMPED_HEIGHT * math.sqrt(reach)
        self._covered_reach = 0.0

    def _set_radius(self, point: Point, radius: float, krylov: Krylov) -> None:
        if self.radius and radius and point.t > self._seen_at:
            change = math.log(radius / self.radius)
            self._growth = change / (point.t - self._seen_at) if change > STEADY / 2 else 0.0
            factor = 2 if abs(change) < STEADY else 1 if abs(change) < 2 * STEADY else 0.5
            self._wait = min(max(factor * self._wait, SHORTEST_WAIT), LONGEST_WAIT)
        self.radius, self._seen_at, self._seen_evaluations = radius, point.t, self._f.evaluations
        self._dominant = krylov.dominant_vector() if radius else None

    def _waited(self) -> float:
        return (self._f.evaluations - self._seen_evaluations) / self._wait

    def _krylov(self, point: Point, start: Array, is_weighted: bool | None = None) -> Krylov:
        xp, sizes = self._space.xp, self._tolerance.sizes(point.u)
        if not (self._is_weighted if is_weighted is None else is_weighted):
            plain = Differences(self._f, *point, xp.max(sizes), xp=xp)
            return Krylov(self._space, plain, start)
        jacobian = Differences(self._f, *point, sizes, xp=xp)
        return Krylov(self._space, lambda v: jacobian(v * sizes) / sizes, start)
