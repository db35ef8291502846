"""Sizes and neighbours of the cells in a mesh file, which meshio reads."""

import contextlib
import hashlib
import io
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from catalog.common.calls import public
from catalog.common.extras import import_extra
from catalog.common.values import FloatArray, IndexArray
from catalog.errors import InvalidRequest, NotFound, errors_located
from catalog.families.family import Sketch

# The corners of each face, in meshio's order of nodes. A triangle repeats its last corner.
FACES = {
    "tetra": "0122 0133 1233 0233",
    "pyramid": "0123 0144 1244 2344 3044",
    "wedge": "0122 3455 0143 1254 2035",
    "hexahedron": "0123 4567 0154 1265 2376 3047",
}
# The corners of a cell come before the further nodes of one of higher order, such as quad9.
CORNERS = {"triangle": 3, "quad": 4, "polygon": None}


class Mesh(NamedTuple):
    """The cells of the highest dimension, in the file's order.

    radii: surface over volume. Times the largest wave speed, that is the radius of upwinding.
    neighbours: a sparse matrix whose row i marks cell i and the cells that share a face with it.
    """

    radii: FloatArray
    neighbours: Any
    sketch: Sketch
    sha256: str


@public
def load_mesh(path: str | os.PathLike[str]) -> Mesh:
    """Read a 2D or 3D mesh in any format of meshio. Curved cells count as straight."""
    meshio = import_extra("meshio", extra="mesh", purpose="A mesh file")
    if not Path(path).is_file():
        raise NotFound(f"There is no mesh file {os.fspath(path)!r:.200}.")
    with errors_located(os.fspath(path)):
        said = io.StringIO()
        try:
            # meshio prints why it cannot read a file, and then exits.
            with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
                mesh = meshio.read(path)
        except (Exception, SystemExit) as error:
            reason = " ".join((said.getvalue() or str(error)).split())
            raise InvalidRequest(
                f"meshio cannot read this mesh ({reason:.200}). Save it as .msh, .vtu or .xdmf."
            ) from error
        with Path(path).open("rb") as file:
            return _measured(mesh, hashlib.file_digest(file, "sha256").hexdigest())


def _measured(mesh: Any, digest: str) -> Mesh:
    owners, faces = _faces(mesh.cells)
    if faces.max() >= len(mesh.points) or faces.min() < 0:
        raise InvalidRequest("a cell names a point that the file does not have.")
    # Some programs write each cell with points of its own.
    points, merged = np.unique(mesh.points.astype(float), axis=0, return_inverse=True)
    points, faces = np.pad(points, [(0, 0), (0, 3 - points.shape[1])]), merged.ravel()[faces]
    corners = points[faces]
    middles = corners.mean(axis=1)
    sums = np.column_stack([np.bincount(owners, part) for part in middles.T])
    centres = sums / np.bincount(owners)[:, None]
    # Each face and the cell's centre span a triangle or a pyramid.
    if is_flat := faces.shape[1] == 2:
        spans = corners[:, 1] - corners[:, 0]
        volumes = np.linalg.norm(np.cross(spans, middles - centres[owners]), axis=1) / 2
    else:
        spans = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]) / 2
        volumes = np.abs((spans * (middles - centres[owners])).sum(axis=1)) / 3
    with np.errstate(all="ignore"):
        radii = np.bincount(owners, np.linalg.norm(spans, axis=1)) / np.bincount(owners, volumes)
    if len(wrong := np.flatnonzero(~(radii * np.ptp(points) < 1e14))):
        raise InvalidRequest(f"cell {wrong[0]} (counted from 0) has no volume. Mend the mesh.")
    numbers = _face_numbers(faces)
    sketch = _outlines(points, owners, faces) if is_flat else None
    sketch = sketch or _cut(points, owners, faces, numbers, centres, int(radii.argmax()))
    return Mesh(radii, _neighbours(owners, faces, numbers), sketch, digest)


def _faces(blocks: list[Any]) -> tuple[IndexArray, IndexArray]:
    """The cell of every face, and its corners: two in 2D, and four in 3D."""
    dimension = max((block.dim for block in blocks if len(block)), default=0)
    if dimension < 2:
        raise InvalidRequest.saying(
            "there are no 2D or 3D cells in it.", "For others, give {--radii}."
        )
    counts, faces = [], []
    for block in (one for one in blocks if one.dim == dimension and len(one)):
        kind = block.type.lower().removeprefix("vtk_lagrange_").rstrip("0123456789")
        kind = {"quadrilateral": "quad", "tetrahedron": "tetra"}.get(kind, kind)
        if kind in FACES:
            local = [list(map(int, face)) for face in FACES[kind].split()]
        elif kind in CORNERS:
            count = CORNERS[kind] or block.data.shape[1]
            local = [[corner, (corner + 1) % count] for corner in range(count)]
        else:
            raise InvalidRequest.saying(
                "cells of the type {type} are not measured.", "Give {--radii}.", type=block.type
            )
        counts.append(np.full(len(block), len(local)))
        faces.append(block.data.astype(np.intp)[:, local].reshape(-1, len(local[0])))
    per_cell = np.concatenate(counts)
    return np.repeat(np.arange(len(per_cell)), per_cell), np.concatenate(faces)


def _face_numbers(faces: IndexArray) -> IndexArray:
    """Equal for the two sides of a face."""
    keys = np.sort(faces)
    keys[:, 1:][keys[:, 1:] == keys[:, :-1]] = -1  # a triangle may repeat any of its corners
    return np.unique(np.sort(keys), axis=0, return_inverse=True)[1].ravel()


def _neighbours(owners: IndexArray, faces: IndexArray, numbers: IndexArray) -> Any:
    """A face with one side may be at a hanging node, so such faces also meet at their corners."""
    is_open = np.bincount(numbers)[numbers] == 1
    cells = np.r_[owners, owners[is_open].repeat(faces.shape[1])]
    shared = np.r_[numbers, numbers.max() + 1 + faces[is_open].ravel()]
    incidence = csr_array((np.ones(len(cells), dtype=bool), (cells, shared)))
    return incidence @ incidence.T


def _outlines(points: FloatArray, owners: IndexArray, edges: IndexArray) -> Sketch:
    """Every cell of a 2D mesh, seen along the axis in which the mesh is thinnest."""
    counts = np.bincount(owners)
    nth = np.minimum(np.arange(counts.max()), counts[:, None] - 1)
    corners = edges[(np.cumsum(counts) - counts)[:, None] + nth, 0]
    return _projected(points, corners, np.arange(len(counts)))


def _cut(
    points: FloatArray,
    owners: IndexArray,
    faces: IndexArray,
    numbers: IndexArray,
    centres: FloatArray,
    finest: int,
) -> Sketch:
    """The faces that show when the cells in front of the finest one are taken away."""
    axis = _thinnest_axis(points)
    is_kept = (centres[:, axis] <= centres[finest, axis] + 1e-9 * np.ptp(points))[owners]
    depths = points[faces, axis].mean(axis=1)
    is_bare = is_kept & (np.bincount(numbers, is_kept)[numbers] == 1)
    shown = np.flatnonzero(is_bare & (depths > centres[owners, axis]))
    shown = shown[np.argsort(depths[shown])]
    return _projected(points, faces[shown], owners[shown])


def _projected(points: FloatArray, corners: IndexArray, cells: IndexArray) -> Sketch:
    used, renumbered = np.unique(corners, return_inverse=True)
    flat = np.delete(points[used], _thinnest_axis(points), axis=1)
    return Sketch(flat, renumbered.reshape(corners.shape), cells)


def _thinnest_axis(points: FloatArray) -> int:
    """Of equal ones, the last."""
    return 2 - int(np.ptp(points, axis=0)[::-1].argmin())
