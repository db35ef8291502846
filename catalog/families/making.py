"""`optimize_family`: from a spectrum and a mesh to a verified family. It needs no database."""

from __future__ import annotations

import os
from dataclasses import asdict, replace
from itertools import accumulate
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from threadpoolctl import threadpool_limits

from catalog.common.calls import public
from catalog.common.limits import MAX_LEVELS, check_limit
from catalog.common.messages import Message, Option
from catalog.common.options import demand
from catalog.common.values import Json, Progress, silent
from catalog.design.provenance import Stopwatch
from catalog.design.sources import SpectrumLike, load_spectrum
from catalog.errors import InvalidRequest, errors_located
from catalog.families import jacobians
from catalog.families.cells import Cells, checked_radii, read_radii
from catalog.families.choosing import Search
from catalog.families.family import NO_BUFFER, Family, Sketch
from catalog.families.family_keywords import OptimizeFamilyKeywords
from catalog.families.family_request import FamilyRequest
from catalog.families.meshes import load_mesh
from catalog.families.supply import Supply
from catalog.spectra.readers.opening import read_file
from catalog.spectra.readers.read_options import ReadOptions
from catalog.spectra.spectrum import Spectrum
from catalog.spectra.union import union


@public
def optimize_family(
    spectrum: SpectrumLike,
    *more: SpectrumLike,
    name: str | None = None,
    progress: Progress = silent,
    **options: Unpack[OptimizeFamilyKeywords],
) -> Family:
    """The verified family that needs the fewest evaluations of cells.

    spectrum: the shape of every cell's spectrum. Several give each level its own, for the cells up
        to its radius; they are then not scaled.

    Give `radii`, `mesh` or `stages`. `OptimizeFamilyKeywords` describes the options.
    Raises an `InputError` before any work, or a `DesignFailed` after it.
    """
    demand("name", name, isinstance(name, str | None), "text")
    job = Job([load_spectrum(source) for source in (spectrum, *more)], dict(options))
    return replace(job.run(progress), name=name)


class Job:
    """The inputs of `optimize_family`, read and checked."""

    def __init__(self, spectra: list[Spectrum], options: Json) -> None:
        self._stopwatch, self._files = Stopwatch(), dict[str, Json]()
        fields = FamilyRequest.__dataclass_fields__
        self.request = FamilyRequest(**{key: options[key] for key in options if key in fields})
        self.spectra = self._nested(spectra)
        self._sketch: Sketch | None = None
        self._mesh: Cells | None = None
        self._jacobian: jacobians.Jacobian | None = None
        _check_relevance(options)
        if "mesh" in options or "radii" in options:
            self._read_problem(**{key: options[key] for key in options if key not in fields})

    def run(self, progress: Progress) -> Family:
        supplies = [Supply(spectrum, self.request, progress) for spectrum in self.spectra]
        with threadpool_limits(limits=1):  # threads would change the last bits, and so the id
            family = Search(self.request, supplies, self._mesh, self._jacobian, progress).best()
        lacks_buffer = self._mesh is not None and self._mesh.pairs is None and family.scheme.offers
        return replace(
            family,
            division=family.division and family.division._replace(sketch=self._sketch),
            remarks=family.remarks + (NO_BUFFER,) * bool(lacks_buffer),
            provenance=self.provenance(),
        )

    def provenance(self) -> Json:
        options = asdict(self.request)
        return self._stopwatch.provenance(
            "family", self.spectra[-1], options=options, **self._files
        )

    def _nested(self, spectra: list[Spectrum]) -> list[Spectrum]:
        """A level also takes coarser cells, so its spectrum is joined with theirs."""
        if len(spectra) == 1:
            return spectra
        check_limit(len(spectra), MAX_LEVELS, "spectra", "Give fewer.")
        if (np.diff([spectrum.radius for spectrum in spectra]) <= 0).any():
            radii = ", ".join(f"{spectrum.radius:.4g}" for spectrum in spectra)
            raise InvalidRequest(f"Give the levels' spectra by rising radius, not as {radii}.")
        stages, levels = self.request.stages or spectra, self.request.max_levels or len(spectra)
        if len(stages) != len(spectra) or levels < len(spectra):
            raise InvalidRequest(f"{len(spectra)} spectra make as many levels, one for each.")
        return list(accumulate(spectra, lambda a, b: replace(union([a, b]), name=b.name)))

    def _read_problem(
        self,
        mesh: Any = None,
        radii: Any = None,
        radii_column: str | int | None = None,
        neighbours: Any = None,
        matrix: Any = None,
        f: Any = None,
        u: Any = None,
        t: float = 0.0,
    ) -> None:
        if mesh is not None:
            found = load_mesh(mesh)
            radii = found.radii / found.radii.max() * self.spectra[-1].radius
            neighbours = found.neighbours if neighbours is None else neighbours
            self._sketch = found.sketch
            self._note_file("mesh", mesh, found.sha256)
        elif isinstance(path := radii, str | os.PathLike):
            radii, digest = read_radii(path, radii_column)
            self._note_file("radii", path, digest)
        count = len(radii := checked_radii(radii))
        if isinstance(path := matrix, str | os.PathLike):
            with errors_located(os.fspath(path)):
                matrix, digest = read_file(Path(path), ReadOptions(matrix=True))
            self._note_file("matrix", path, digest)
        if matrix is not None:
            matrix = jacobians.checked_matrix(matrix, count)
            neighbours = jacobians.neighbours_in(matrix, count)
        self._mesh = Cells(radii, neighbours)
        if matrix is not None:
            self._jacobian = jacobians.of_matrix(matrix, self._mesh)
        elif f is not None:
            self._jacobian = jacobians.of_function(f, t, u, self._mesh)

    def _note_file(self, role: str, path: str | os.PathLike[str], digest: str) -> None:
        self._files[role] = {"file": Path(path).name, "sha256": digest}


def _check_relevance(given: Json) -> None:
    has_cells = "mesh" in given or "radii" in given
    if not has_cells and "stages" not in given:
        raise InvalidRequest.saying("A family needs {--mesh}, {--radii} or {--stages}.")
    for one, other in (("mesh", "radii"), ("matrix", "f")):
        if one in given and other in given:
            raise InvalidRequest.saying(
                "Give {one} or {other}, not both.", one=Option(one), other=Option(other)
            )
    for name, applies, condition in (
        *(
            (name, has_cells, Message("{--mesh} or {--radii}"))
            for name in ("neighbours", "matrix", "f")
        ),
        (
            "radii_column",
            isinstance(given.get("radii"), str | os.PathLike),
            Message("a file of {--radii}"),
        ),
        ("f", "u" in given, Message("{--u}, the state at which to take its Jacobian")),
        *((name, "f" in given, Option("f")) for name in ("u", "t")),
    ):
        if name in given and not applies:
            raise InvalidRequest.saying(
                "{option} needs {condition}.", option=Option(name), condition=condition
            )
    demand("f", given.get("f"), callable(given.get("f", abs)), "a function of (t, u, cells)")
