"""The members that a family may have on one spectrum. Each is designed when first needed."""

from contextlib import suppress
from functools import cache, partial

import numpy as np
from scipy.interpolate import PchipInterpolator

from catalog.common.values import Progress
from catalog.design.optimizers import solve
from catalog.design.request import Request
from catalog.errors import DesignFailed, NoStableStep
from catalog.families.family import Member
from catalog.families.family_request import FamilyRequest
from catalog.families.levels import Ladder
from catalog.families.members import bounded_member
from catalog.forms import construction
from catalog.forms.construction import Task
from catalog.polynomials.polynomial import Solution
from catalog.spectra.region import Region
from catalog.spectra.spectrum import Spectrum

# Where members meet, modes lose some of their damping, and most of all under diffusion. These are
# the dampings of a spectrum whose height over its radius is at most the first and at least the
# second of HEIGHTS. The larger costs 4% of the evaluations on the real axis.
DAMPINGS, HEIGHTS = (0.25, 0.05), (0.1, 0.4)
# The reach is computed at every stage count up to this one, and interpolated between its doublings.
FEW_STAGES = 8
# Stage counts that differ by less than this factor are not told apart.
FINEST_SPACING = 1.03


class Supply:
    def __init__(self, spectrum: Spectrum, request: FamilyRequest, progress: Progress) -> None:
        self.spectrum, self._request, self._progress = spectrum, request, progress
        self._region = Region(spectrum)
        self._solution = cache(self._solution)  # type: ignore[method-assign]
        self._bounded = cache(self._bounded)  # type: ignore[method-assign]

    def ladder(self, most: int) -> Ladder:
        """The stage counts up to `most` that are worth having, with estimates of their reaches."""
        fewest, reaches = self._request.fewest_stages, {}
        doublings = FEW_STAGES * 2 ** np.arange(most.bit_length())
        for stages in sorted({*range(fewest, FEW_STAGES), *doublings.tolist(), most}):
            if stages <= most:
                with suppress(DesignFailed):
                    reaches[stages] = self._solution(stages).dt * self.spectrum.radius
        if not reaches:
            raise NoStableStep(f"No method of up to {most} stages is stable on this spectrum.")
        counts, values = np.array(list(reaches)), np.array(list(reaches.values()))
        if len(counts) > 1:
            curve = PchipInterpolator(np.log(counts), np.log(values))
            finely = counts[-1] / FINEST_SPACING ** np.arange(np.log(most) / np.log(FINEST_SPACING))
            counts = np.unique(np.round(finely).astype(int).clip(min=counts[0]))
            values = np.exp(curve(np.log(counts)))
        rises = values > np.maximum.accumulate(np.r_[0, values[:-1]])
        return Ladder(counts[rises], values[rises])

    def member(self, stages: int, largest: int, calm: bool) -> Member:
        """largest: the stages of the family's largest member, which paired ones share."""
        if self._request.form == "bounded":
            return self._bounded(stages, calm)
        solution = self._solution(stages)
        task = Task(self._single(stages, largest), self._region, solution.dt)
        method = construction.build("perk", solution.polynomial, task).method
        return Member(method, self.spectrum, *[solution.dt * self.spectrum.radius] * 2)

    def _bounded(self, stages: int, calm: bool) -> Member:
        solution, request = self._solution(stages), self._request
        hull = self._region.hull.scaled(solution.dt)
        method = bounded_member(
            solution.polynomial, hull, request.order, request.conservative, calm
        )
        return Member(method, self.spectrum, *[solution.dt * self.spectrum.radius] * 2)

    def _solution(self, stages: int) -> Solution:
        """For a member of this many evaluations."""
        self._progress(f"{stages} stages")
        request = self._single(stages)
        optimum = partial(solve, self._region, request, progress=lambda phase: None)
        return construction.find(request.form, Task(request, self._region), optimum)

    def _single(self, stages: int, largest: int | None = None) -> Request:
        order = self._request.order
        if self._request.form == "perk":
            return Request(stages=stages, order=order, form="perk", family_stages=largest)
        height = self.spectrum.eigenvalues.imag.max() / self.spectrum.radius
        damping = round(float(np.interp(height, HEIGHTS, DAMPINGS)), 2)
        degree = stages - self._request.extra_evaluations
        return Request(stages=degree, order=order, linear=True, damping=damping)
