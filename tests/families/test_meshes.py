import numpy as np
import pytest

import catalog
from catalog.errors import InputError
from catalog.families.cells import read_radii
from tests.support import require_module

CUBE = [[x, y, z] for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]


def written(path, points, cells):
    require_module("meshio").write_points_cells(path, np.array(points, dtype=float), cells)
    return path


@pytest.mark.parametrize(
    ("kind", "corners", "surface", "volume"),
    [
        ("triangle", [0, 1, 3], 2 + 2**0.5, 1 / 2),
        ("quad", [0, 3, 2, 1], 4, 1),
        ("tetra", [0, 1, 3, 4], (3 + 3**0.5) / 2, 1 / 6),
        ("pyramid", [0, 1, 2, 3, 4], 2 + 2**0.5, 1 / 3),
        ("wedge", [0, 1, 3, 4, 5, 7], 3 + 2**0.5, 1 / 2),
        ("hexahedron", range(8), 6, 1),
    ],
)
def test_a_radius_is_surface_over_volume(kind, corners, surface, volume, tmp_path):
    path = written(tmp_path / "cell.vtu", 0.1 * np.array(CUBE), [(kind, [list(corners)])])
    assert catalog.load_mesh(path).radii == pytest.approx([10 * surface / volume])


@pytest.mark.parametrize("suffix", ["vtu", "vtk", "inp"])
def test_neighbours_share_a_face_and_boundary_elements_are_no_cells(suffix, tmp_path):
    points = [[x, y, 0] for y in (0, 1) for x in (0, 1, 3, 4)]
    cells = [("line", [[0, 1]]), ("quad", [[0, 1, 5, 4], [1, 2, 6, 5]]), ("triangle", [[2, 3, 6]])]
    mesh = catalog.load_mesh(written(tmp_path / f"strip.{suffix}", points, cells))
    assert mesh.radii == pytest.approx([4, 3, 2 * (2 + 2**0.5)])
    assert mesh.neighbours[[1]].toarray().all()
    assert len(mesh.sketch.corners) == 3


def test_cells_meet_across_a_hanging_node(tmp_path):
    points = [[0, 0], [2, 0], [2, 2], [0, 2], [3, 0], [3, 1], [2, 1], [3, 2]]
    quads = [[0, 1, 2, 3], [1, 4, 5, 6], [6, 5, 7, 2]]
    path = written(tmp_path / "tree.vtu", np.pad(points, [(0, 0), (0, 1)]), [("quad", quads)])
    assert catalog.load_mesh(path).neighbours.toarray().all()


def test_a_mesh_that_cannot_be_used_says_why(tmp_path):
    (tmp_path / "words.msh").write_text("not a mesh")
    for path, message in {
        tmp_path / "words.msh": "meshio cannot read",
        tmp_path / "none.vtu": "no mesh file",
        written(tmp_path / "line.vtu", CUBE, [("line", [[0, 1]])]): "no 2D or 3D cells",
        written(tmp_path / "flat.vtu", CUBE, [("tetra", [[0, 1, 2, 3]])]): "has no volume",
    }.items():
        with pytest.raises(InputError, match=message):
            catalog.load_mesh(path)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("1.5\n20\n1.5\n", None),
        ("Mesh of a wing\r\n\r\nRADIUS\r\n1.5\r\n20\r\n\r\n1.5\r\n", None),
        ("cell;radius\n0;1,5\n1;20\n2;1,5\n", "radius"),
        ("cell,radius\n0,1.5\n1,20\n2,1.5\n", None),
    ],
)
def test_radii_keep_their_order_and_repeats_however_they_are_saved(text, column, tmp_path):
    (tmp_path / "radii.csv").write_text(text, newline="")
    assert read_radii(tmp_path / "radii.csv", column)[0].tolist() == [1.5, 20, 1.5]


def test_radii_may_be_an_array_and_a_damaged_one_is_never_skipped(tmp_path):
    np.save(tmp_path / "radii.npy", [2.0, 1.0])
    assert read_radii(tmp_path / "radii.npy", None)[0].tolist() == [2, 1]
    for text in ("radius\nabout 1.5\n2\n3\n", "cell,radius\n1,\n2,\n3,\n"):
        (tmp_path / "radii.csv").write_text(text)
        with pytest.raises(InputError, match="line 2"):
            read_radii(tmp_path / "radii.csv", None)
