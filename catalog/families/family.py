"""The Family value: members that take one step together, with their verification."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from catalog.common.calls import public
from catalog.common.values import ID_LENGTH, FloatArray, IndexArray, Json, content_hash
from catalog.common.wording import for_python
from catalog.errors import CatalogWarning, InvalidRequest, VerificationFailed
from catalog.families.assignment import Plan, checked_step
from catalog.families.cells import Cells
from catalog.families.levels import SLACK, Ladder, best_step, levels_at
from catalog.families.scheme import Scheme
from catalog.families.timetable import Timetable, timetable
from catalog.families.verdict import FamilyVerification
from catalog.methods.method import Method
from catalog.spectra.spectrum import Spectrum

# Below this saving, a family is not worth its bookkeeping.
LEAST_USEFUL_SAVING = 1.1
# The closing multiplies by dt λ whatever the coupling misses. Beyond this many stages, that lets
# DG's undamped modes grow where levels meet, unless the level reaches one cell farther.
MOST_STAGES_FOR_ONE_BUFFER = 64
NO_BUFFER = (
    "Without the cells' neighbours, levels meet with no buffer between them. That suits a smoothly "
    "graded mesh, but an abrupt one, or diffusion, may be unstable."
)


class Member(NamedTuple):
    """reach: its largest dt ρ in the family. own_reach: the same, alone on a mesh."""

    method: Method
    spectrum: Spectrum
    reach: float
    own_reach: float

    @property
    def evaluations(self) -> int:
        return self.method.evaluations


class Sketch(NamedTuple):
    """A picture of a mesh: polygons whose corners are `points[corners]`, and the cell of each."""

    points: FloatArray
    corners: IndexArray
    cells: IndexArray


class Division(NamedTuple):
    """A mesh, divided among the members. radii: for each level, the largest among its cells."""

    levels: IndexArray
    radii: FloatArray
    sketch: Sketch | None = None

    @property
    def counts(self) -> IndexArray:
        return np.bincount(self.levels, minlength=len(self.radii))


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Family:
    """The result of `optimize_family`, or of an import.

    members: by rising reach. scheme: their tables, and the coupling between them.
    order, conservative: what the verifier is asked to confirm.
    division: the mesh that it was chosen for; None if only stage counts were given.
    remarks, provenance, name: as for a `Design`.
    """

    members: tuple[Member, ...]
    scheme: Scheme
    form: str
    order: int
    conservative: bool
    division: Division | None = None
    verification: FamilyVerification = field(default_factory=FamilyVerification)
    remarks: tuple[str, ...] = ()
    provenance: Json = field(default_factory=dict)
    name: str | None = None

    def __repr__(self) -> str:
        shown = ("id", "name", "evaluations", "order", "dt", "saving", "verified")
        return f"Family({', '.join(f'{key}={getattr(self, key)!r}' for key in shown)})"

    @cached_property
    def digest(self) -> str:
        """SHA-256 of its tables, its claims and its division of a mesh."""
        claims = [*self.reaches, *(member.spectrum.radius for member in self.members)]
        mesh = () if self.division is None else self.division[:2]
        recipe = f"family/1 {self.scheme.digest} {self.order} {self.conservative}"
        return content_hash(recipe, np.concatenate([claims, *mesh]))

    @property
    def id(self) -> str:
        return self.digest[:ID_LENGTH]

    @property
    def verified(self) -> bool:
        return self.verification.verified

    @property
    def spectrum(self) -> Spectrum:
        """That of the finest level."""
        return self.members[-1].spectrum

    @property
    def evaluations(self) -> tuple[int, ...]:
        return tuple(member.evaluations for member in self.members)

    @property
    def reaches(self) -> FloatArray:
        return np.array([member.reach for member in self.members])

    @property
    def radius(self) -> float:
        """That of the stiffest cells, for which `dt` holds."""
        return self.spectrum.radius if self.division is None else float(self.division.radii.max())

    @property
    def dt(self) -> float:
        """The step on its mesh, or without one where the finest cells have the spectrum itself."""
        if self.division is None:
            return self.members[-1].reach / self.spectrum.radius
        return self._stable_step(self.division)

    @property
    def saving(self) -> float | None:
        """The evaluations of cells that the largest member alone would need, over the family's."""
        return None if self.division is None else self._saving(self.division, self.dt)

    @property
    def has_wide_buffer(self) -> NDArray[np.bool_]:
        """For each member, whether its level also takes the neighbours of its buffer."""
        return (np.array(self.evaluations) > MOST_STAGES_FOR_ONE_BUFFER) & self.conservative

    @property
    def has_one_spectrum(self) -> bool:
        return len({member.spectrum.digest for member in self.members}) == 1

    @cached_property
    def timetable(self) -> Timetable:
        return timetable(self.scheme)

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that a user of this family should be told."""
        notes = [*self.spectrum.notes, *self.remarks]
        if (latest := max(member.method.c.max() for member in self.members)) > 1:
            notes.append(f"The stage times run to {latest:.4g}, so F is called after a step's end.")
        if self.saving is not None and self.saving < LEAST_USEFUL_SAVING:
            notes.append(
                "On this mesh one method does as well as a family: too few cells are much larger "
                "than the smallest. `rkcat optimize` designs one."
            )
        return tuple(map(for_python, notes))

    @public
    def assign(self, radii: ArrayLike, *, neighbours: Any = None, dt: float | None = None) -> Plan:
        """Give each cell the cheapest member that is stable on it.

        radii: for each cell, the spectral radius of a mesh made of such cells.
        neighbours: a sparse matrix whose row i marks the cells that cell i reads.
        dt: the step. By default it is the one that needs the fewest evaluations.
        """
        if not self.verified:
            failures = "; ".join(self.verification.failures)
            raise VerificationFailed(f"Only a verified family can run: {failures}.")
        cells = Cells(radii, neighbours)
        division = self.divide(cells, dt)
        if neighbours is None and np.count_nonzero(division.counts) > 1:
            warnings.warn(f"{NO_BUFFER} Give neighbours=.", CatalogWarning, stacklevel=3)
        stable_dt = self._stable_step(division)
        dt = stable_dt if dt is None else float(dt)
        saving = self._saving(division, dt)
        return Plan(
            self.timetable, cells, division.levels, dt=dt, stable_dt=stable_dt, saving=saving
        )

    def divide(self, cells: Cells, dt: float | None = None) -> Division:
        """`assign`, for cells that are checked, and whether or not the family is verified."""
        own_radii = np.array([member.spectrum.radius for member in self.members])
        if not self.has_one_spectrum:
            division = Division(levels_by_spectrum(cells, own_radii), own_radii)
            if dt is not None:
                checked_step(dt, self._stable_step(division))
            return division
        if dt is None:
            dt = best_step(cells.ordered, Ladder(np.array(self.evaluations), self.reaches))
        longest = self.reaches[-1] / cells.radii.max()
        levels = levels_at(min(checked_step(dt, longest), longest), cells.stiffness, self.reaches)
        levels = np.maximum(levels, cells.spread(levels * self.has_wide_buffer[levels]))
        radii = np.zeros(len(self.members))
        np.maximum.at(radii, levels, cells.stiffness)
        return Division(levels, radii)

    def record(self) -> Json:
        """The summary that `--json` prints."""
        division, checks = self.division, self.verification.checks
        cells = [None] * len(self.members) if division is None else division.counts.tolist()
        return {
            "id": self.id,
            "kind": "family",
            "name": self.name,
            "spectrum": self.spectrum.name,
            "spectrum_id": self.spectrum.id,
            "form": self.form,
            "order": self.order,
            "conservative": self.conservative,
            "dt": self.dt,
            "radius": self.radius,
            "saving": self.saving,
            "verified": self.verified,
            "order_residual": self.verification.order_residual,
            "checked_on": [check.problem for check in checks],
            "growth": max((check.growth for check in checks), default=None),
            "step_norm": checks[0].step_norm if checks else None,
            "spectrum_is_estimate": self.spectrum.is_estimate,
            "members": [
                {
                    "id": member.method.id,
                    "evaluations": member.evaluations,
                    "reach": member.reach,
                    "cells": count,
                }
                for member, count in zip(self.members, cells, strict=True)
            ],
        }

    def _stable_step(self, division: Division) -> float:
        return float(1 / (division.radii / self.reaches).max())

    def _saving(self, division: Division, dt: float) -> float:
        largest = self.members[-1]
        alone = largest.evaluations * division.radii.max() / largest.own_reach
        return float(alone * dt * len(division.levels) / (division.counts @ self.evaluations))


def levels_by_spectrum(cells: Cells, radii: FloatArray) -> IndexArray:
    """Where each level has a spectrum of its own, it takes the cells up to that one's radius."""
    if cells.radii.max() > radii[-1] * SLACK:
        raise InvalidRequest(
            f"A cell has the radius {cells.radii.max():.9g}, and the largest spectrum only "
            f"{radii[-1]:.9g}. Give a spectrum for the smallest cells, in the radii's unit."
        )
    return levels_at(1.0, cells.stiffness, radii)
